"""Internal: the version, and where the files that ship with the program are."""

from pathlib import Path

VERSION = "0.2.0"

_FOLDER = Path(__file__).parent
TEMPLATES = _FOLDER / "templates"
ICONS = _FOLDER / "icons"
FONTS = _FOLDER / "fonts"
# A wheel or bundle carries the manual inside this package; a checkout has it beside it.
MANUAL = _FOLDER / "manual" if (_FOLDER / "manual").is_dir() else _FOLDER.parent / "docs"
