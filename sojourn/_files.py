"""The public functions that read and write."""

from dataclasses import dataclass
from os import PathLike
from pathlib import Path

from graph.formats.sources import TEMPLATE_PREFIX, load_source, save_project, template_ids
from graph.project import Project


@dataclass(frozen=True)
class Template:
    id: str
    title: str
    summary: str
    citation: str
    models: list[str]


def load(source: str | PathLike[str]) -> Project:
    """Read a file, or a template given as `template:ID`."""
    return load_source(source if isinstance(source, str) else Path(source))


def save(project: Project, path: str | PathLike[str]) -> None:
    """Write a `.sojourn` file. If that fails, a file that was there stays whole."""
    save_project(project, Path(path))


def templates() -> list[Template]:
    projects = {name: load_source(TEMPLATE_PREFIX + name) for name in template_ids()}
    return [
        Template(name, p.title, p.summary, p.citation, p.model_names)
        for name, p in projects.items()
    ]
