"""The public functions that read and write."""

import logging
from dataclasses import dataclass
from os import PathLike
from pathlib import Path

from graph.edits.symbolizing import symbolize
from graph.formats.sources import (
    TEMPLATE_PREFIX,
    import_source,
    load_source,
    save_project,
    template_ids,
)
from graph.importing.imported import ImportOptions
from graph.project import Project
from sojourn._progress_bar import progress_bar


@dataclass(frozen=True)
class Template:
    id: str
    title: str
    summary: str
    citation: str
    models: list[str]


def load(
    source: str | PathLike[str],
    *,
    up: str | None = None,
    down: str | None = None,
    initial: str | None = None,
    transpose: bool = False,
    encoding: str | None = None,
    name_rates: bool = False,
) -> Project:
    """Read a file in any format that Sojourn knows, or a template given as `template:ID`.

    `up`, `down` and `initial` are labels or names of states, separated by commas. Whatever had to be
    assumed about the file goes to the logger "sojourn" as a warning. `name_rates` makes a parameter
    (λ1, μ1…) of each different number among the rates.
    """
    options = ImportOptions(up, down, initial, transpose, encoding)
    with progress_bar():
        project, remarks = import_source(
            source if isinstance(source, str) else Path(source), options
        )
    for index in range(len(project.models) * name_rates):
        project = symbolize(project, index)
    for remark in remarks:
        logging.getLogger("sojourn").warning("%s: %s", source, remark)
    return project


def save(project: Project, path: str | PathLike[str]) -> None:
    """Write a `.sojourn` file. If that fails, a file that was there stays whole."""
    save_project(project, Path(path))


def templates() -> list[Template]:
    projects = {name: load_source(TEMPLATE_PREFIX + name) for name in template_ids()}
    return [
        Template(name, p.title, p.summary, p.citation, p.model_names)
        for name, p in projects.items()
    ]
