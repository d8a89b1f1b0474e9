"""Internal: the version, and where the files that ship with the program are."""

from pathlib import Path

VERSION = "0.1.0"

_FOLDER = Path(__file__).parent
TEMPLATES = _FOLDER / "templates"
ICONS = _FOLDER / "icons"
FONTS = _FOLDER / "fonts"
