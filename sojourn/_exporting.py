"""The public function that writes other formats."""

from fractions import Fraction
from os import PathLike
from pathlib import Path

from graph.edits.parameters import set_value
from graph.numbers import exact_text
from graph.panes import RHO
from graph.project import Model, Project
from sojourn._progress_bar import progress_bar
from sojourn._solving import Settings
from solver.exports.catalog import Artist, Source, format_for
from solver.exports.plots import Plot
from solver.exports.report import Report
from solver.question import apply_values


class _ArtistOnDemand:
    """Qt is loaded only if a picture is drawn."""

    def picture(self, subject: Model | Plot, extension: str) -> bytes:
        return self._artist().picture(subject, extension)

    def report(self, report: Report, extension: str) -> bytes:
        return self._artist().report(report, extension)

    @staticmethod
    def _artist() -> Artist:
        from gui.system_check import require_libraries

        require_libraries()
        from gui.exports.artist import windowless_artist

        return windowless_artist()


def with_values(project: Project, values: Settings) -> Project:
    """With the values written into it; ρ last, since it scales the others."""
    project, settings = apply_values(project, values)
    for name in sorted(settings, key=RHO.__eq__):
        value = settings[name]
        project = set_value(
            project, name, exact_text(value) if isinstance(value, Fraction) else str(value)
        )
    return project


@progress_bar()
def export(
    project: Project,
    path: str | PathLike[str],
    *,
    what: str | None = None,
    model: str | None = None,
    pane: int | None = None,
    values: Settings = None,
) -> list[str]:
    """Write the format that the extension names. Returns remarks, such as what it cannot carry.

    Where one extension serves several things, `what` chooses: "diagram", "plot", "report", "matrix"
    or "symbolic". Panes count from 1. Without `model`, a report covers all and the rest the first.
    """
    chosen = format_for(Path(path), what or (None if pane is None else "plot"))
    project = with_values(project, values)
    models = project.models if model is None else (project.model(model),)
    gathered = chosen.gather(Source(project, models, 0 if pane is None else pane - 1))
    remarks = chosen.save(gathered, _ArtistOnDemand(), Path(path))
    if len(models) > 1 and chosen.subject not in ("project", "report", "plot"):
        remarks.insert(0, f"The file holds the first model only, “{models[0].name}”.")
    return remarks
