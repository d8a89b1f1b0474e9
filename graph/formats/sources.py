"""Opens whatever a user names as a source: a file, or `template:ID`."""

import hashlib
from pathlib import Path

from graph.errors import SojournError
from graph.formats.project_reader import project_from_text
from graph.formats.project_writer import project_to_bytes
from graph.formats.reading import decode, read_bytes
from graph.formats.writing import write_atomically
from graph.project import Project
from resources import TEMPLATES

EXTENSION = ".sojourn"
TEMPLATE_PREFIX = "template:"


def template_ids() -> list[str]:
    return sorted(path.stem for path in TEMPLATES.glob(f"*{EXTENSION}"))


def load_source(source: str | Path) -> Project:
    if isinstance(source, str) and source.startswith(TEMPLATE_PREFIX):
        name = source.removeprefix(TEMPLATE_PREFIX)
        if name not in template_ids():
            raise SojournError(
                f"There is no template “{name}”. There are: {', '.join(template_ids())}."
            )
        return load_project(TEMPLATES / f"{name}{EXTENSION}")
    return load_project(Path(source))


def load_project(path: Path) -> Project:
    try:
        return project_from_text(decode(read_bytes(path)))
    except SojournError as error:
        raise SojournError(f"Cannot open {path}: {error}.") from None


def save_project(project: Project, path: Path) -> None:
    write_atomically(path, project_to_bytes(project))


def fingerprint(path: Path | None) -> str:
    """Of the file's contents; empty if there is none to read."""
    try:
        return hashlib.sha256(read_bytes(path)).hexdigest() if path else ""
    except SojournError:
        return ""
