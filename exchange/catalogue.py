"""Every format that can be read or written, defined once.

An export is gathered first, which may be slow and needs no Qt, and then written. Pictures are drawn
by an `Artist`, which the window or the command line supplies.
"""

import gzip
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Literal, Protocol

from exchange.files.reading import marked_encoding, read_bytes, read_start, split_name
from exchange.files.spreadsheet import delimited_bytes, workbook_bytes
from exchange.files.writing import write_atomically
from exchange.formats import drn, scripts
from exchange.formats.code.reader import is_code, read_code
from exchange.formats.foreign import refuse_foreign
from exchange.formats.graphs.dot import dot_text, is_dot, read_dot
from exchange.formats.graphs.graphml import graphml_bytes, read_graphml
from exchange.formats.graphs.mermaid import (
    flowchart_text,
    is_mermaid,
    read_mermaid,
    state_diagram_text,
)
from exchange.formats.imported import Fault, Imported, ImportOptions
from exchange.formats.prism.language import prism_program
from exchange.formats.prism.reader import is_tra, read_companions, read_tra
from exchange.formats.prism.writer import prism_files, set_aside_companions
from exchange.formats.tables import writer as tables
from exchange.formats.tables.markup import is_latex, is_markdown, read_latex, read_markdown
from exchange.formats.tables.reader import has_transition_headings, read_text_table, read_workbook
from exchange.formats.tikz import tikz_document, tikz_fragment
from exchange.project.writer import project_to_bytes
from exchange.reports.blocks import Report
from exchange.reports.content import gather_report
from exchange.reports.latex import report_latex
from exchange.reports.pgfplots import plot_document, plot_fragment
from exchange.reports.plots import Plot, gather_plot
from graph.errors import SojournError
from graph.layout.arrange import placed
from graph.model.explicit import as_shown, in_plain_numbers
from graph.model.parameters import Parameters
from graph.model.project import Model, Project
from graph.model.scope import Scope
from graph.model.uses import models_used
from solver.chain.prepared import prepare
from solver.chains import timed_values

Subject = Literal[
    "project", "model", "report", "diagram", "plot", "matrix", "symbolic", "flowchart"
]
Written = bytes | str | dict[str, bytes]


_CARRY_LABELS = (".csv", ".tsv", ".xlsx", ".graphml", ".dot", ".gv", ".mmd")
"""Lists and graphs. All other formats assume exponential times."""


class Artist(Protocol):
    def picture(self, subject: Model | Plot, extension: str) -> bytes: ...
    def report(self, report: Report, extension: str) -> bytes: ...


@dataclass(frozen=True)
class Source:
    project: Project
    models: tuple[Model, ...]
    """A report is about all of these, any other export about the one in view."""
    pane: int = 0
    in_view: int = 0

    @property
    def model(self) -> Model:
        return self.models[self.in_view]

    @property
    def scope(self) -> Scope:
        return Scope(self.project.parameters)


@dataclass(frozen=True)
class Format:
    subject: Subject
    extension: str
    description: str
    write: Callable[[Any, Artist], Written]
    """From what was gathered. Several files come by what follows their shared base name."""
    loses: str = ""
    takes_large_chains: bool = False

    def gather(self, source: Source) -> Any:
        project, model = source.project, source.model
        if not self.takes_large_chains:
            model.require_diagram(f"Export to {self.extension}")
        if self.subject == "project":
            return project
        prepared = prepare(model)
        if self.subject == "report":
            return gather_report(project, [placed(each) for each in source.models], model)
        if self.subject == "plot":
            if not 0 <= source.pane < len(project.panes):
                raise SojournError(
                    f"There is no pane {source.pane + 1}; the project has {len(project.panes)}."
                )
            return gather_plot(project, project.panes[source.pane], model)
        if self.subject == "diagram":
            return as_shown(placed(model), project.parameters)
        model.require_chain(f"Export to {self.extension}")
        if (used := models_used(model, project.parameters)) and self.extension not in (
            ".tra",
            ".drn",
        ):
            raise SojournError(
                f"“{model.name}” uses a result of “{used[0]}”, which this format cannot carry."
            )
        # Whoever reads the file should not be the one to find a bad rate.
        if (
            self.subject in ("model", "flowchart")
            and self.extension in _CARRY_LABELS
            and not model.large_chain
        ):
            timed_values(model, source.scope)
        else:
            prepared.rate_values(source.scope)
        return Source(project, (placed(model),))

    def save(self, gathered: Any, artist: Artist, path: Path) -> list[str]:
        """Returns what the user should know about the result."""
        written = self.write(gathered, artist)
        stem, extension = split_name(path)
        packed = path.suffix.lower() == ".gz"
        if isinstance(written, dict):
            files = {
                path
                if end == extension
                else path.with_name(stem + end + (".gz" if packed else "")): data
                for end, data in written.items()
            }
        else:
            files = {
                path: written.encode("utf-8", "replace") if isinstance(written, str) else written
            }
        for target, data in files.items():
            write_atomically(target, gzip.compress(data, 6, mtime=0) if packed else data)
        others = [target.name for target in files if target != path]
        unit = gathered.project.time_unit if isinstance(gathered, Source) else "hour"
        remarks = [] if unit == "hour" else [f"Its rates are per {unit}."]
        if isinstance(written, dict) and (stale := set_aside_companions(path, files)):
            remarks.append(
                f"These belonged to an older model, and now end in .old: {', '.join(stale)}."
            )
        if others:
            remarks.append(f"Written beside it: {', '.join(others)}.")
        return [*remarks, self.loses] if self.loses else remarks


def _lists(source: Source) -> dict[str, tables.Table]:
    return {
        "States": tables.state_table(source.model),
        "Parameters": tables.parameter_table(source.project.parameters),
    }


def _in_numbers(write: Callable[[Model, Scope], Written]) -> Callable[[Source, Artist], Written]:
    return lambda source, _: write(source.model, source.scope)


def _of_model(write: Callable[..., bytes | str]) -> Callable[[Source, Artist], bytes | str]:
    return lambda source, _: write(source.model, source.project.parameters)


def _as_code(write: Callable[[Model, Parameters], Written]) -> Callable[[Source, Artist], Written]:
    """For languages that know no units."""

    def plain(source: Source, _: Artist) -> Written:
        project = in_plain_numbers(replace(source.project, models=(source.model,)))
        return write(project.models[0], project.parameters)

    return plain


def _delimited(extension: str, mark: str) -> list[Format]:
    name = extension[1:].upper()
    return [
        Format(
            "model",
            extension,
            f"{name} lists",
            lambda s, _: delimited_bytes(
                tables.side_by_side(
                    tables.transition_table(s.model, s.project.time_unit), *_lists(s).values()
                ),
                mark,
            ),
            _NO_MEASURES,
        ),
        Format(
            "matrix",
            extension,
            f"{name} matrix",
            lambda s, _: delimited_bytes(tables.matrix_table(s.model, s.project.parameters), mark),
            "A matrix carries no parameter values, measures or layout, nor which states are up or initial.",
        ),
        Format(
            "plot",
            extension,
            f"{name} data",
            lambda plot, _: delimited_bytes(plot.sheets()["Data"], mark),
            "",
            True,
        ),
    ]


def _pictures(extension: str) -> list[Format]:
    def draw(subject: Model | Plot, artist: Artist) -> bytes:
        return artist.picture(subject, extension)

    name = extension[1:].upper()
    return [
        Format("diagram", extension, name, draw),
        Format("plot", extension, name, draw, "", True),
    ]


_NO_MEASURES = "This format carries no measures, layout or panes."
_NUMBERS_ONLY = (
    "This format carries rates and rewards as numbers, "
    "and no state names, initial weights, expression measures or layout."
)
_SCRIPT = "The script computes the long run. It carries no measures of your own, layout or panes."

FORMATS = (
    Format("project", ".sojourn", "Sojourn project", lambda project, _: project_to_bytes(project)),
    *_pictures(".svg"),
    *_pictures(".pdf"),
    *_pictures(".png"),
    Format("diagram", ".tikz", "TikZ picture", lambda model, _: tikz_fragment(model)),
    Format("report", ".html", "HTML", lambda report, artist: artist.report(report, ".html")),
    Format("report", ".pdf", "PDF", lambda report, artist: artist.report(report, ".pdf")),
    Format("report", ".tex", "LaTeX", lambda report, _: report_latex(report)),
    Format("diagram", ".tex", "TikZ document", lambda model, _: tikz_document(model)),
    *_delimited(".csv", ","),
    *_delimited(".tsv", "\t"),
    Format(
        "model",
        ".xlsx",
        "Workbook of lists",
        lambda s, _: workbook_bytes(
            {"Transitions": tables.transition_table(s.model, s.project.time_unit), **_lists(s)}
        ),
        _NO_MEASURES,
    ),
    Format(
        "matrix",
        ".xlsx",
        "Workbook with a matrix",
        lambda s, _: workbook_bytes(
            {"Matrix": tables.matrix_table(s.model, s.project.parameters), **_lists(s)}
        ),
        _NO_MEASURES,
    ),
    Format("plot", ".tikz", "TikZ picture", lambda plot, _: plot_fragment(plot), "", True),
    Format("plot", ".tex", "TikZ document", lambda plot, _: plot_document(plot), "", True),
    Format("plot", ".xlsx", "XLSX data", lambda plot, _: workbook_bytes(plot.sheets()), "", True),
    Format(
        "model",
        ".tra",
        "PRISM explicit files",
        _in_numbers(prism_files),
        f"{_NUMBERS_ONLY} Give PRISM the switch -ctmc, or it may take the chain for a discrete-time one.",
        True,
    ),
    Format(
        "model",
        ".drn",
        "Storm DRN",
        _in_numbers(drn.drn_bytes),
        f"{_NUMBERS_ONLY} A transition's reward becomes the equivalent reward of its source state.",
        True,
    ),
    Format(
        "symbolic",
        ".drn",
        "Storm DRN with symbols",
        _as_code(drn.symbolic_drn_bytes),
        "This format carries no parameter values, state names, initial weights, measures or layout.",
    ),
    *(
        Format(
            "model",
            extension,
            "PRISM language",
            _as_code(prism_program),
            "This format carries no initial weights, expression measures or layout; state names are comments.",
        )
        for extension in (".prism", ".sm")
    ),
    Format(
        "model",
        ".graphml",
        "GraphML",
        _of_model(graphml_bytes),
        "This format carries no measures, bends or panes.",
    ),
    *(
        Format(
            "model",
            extension,
            "Graphviz DOT",
            _of_model(dot_text),
            "This format carries no measures, bends or panes.",
        )
        for extension in (".dot", ".gv")
    ),
    Format("model", ".mmd", "Mermaid state diagram", _of_model(state_diagram_text), _NO_MEASURES),
    Format("flowchart", ".mmd", "Mermaid flowchart", _of_model(flowchart_text), _NO_MEASURES),
    Format("model", ".m", "MATLAB or Octave script", _as_code(scripts.matlab_script), _SCRIPT),
    Format("model", ".py", "Python script", _as_code(scripts.python_script), _SCRIPT),
)


def format_for(
    path: Path,
    subject: str | None = None,
    among: Sequence[Format] = FORMATS,
    preferred: Format | None = None,
) -> Format:
    """Without a subject, the first that has the extension."""
    possible = [each for each in among if subject in (None, each.subject)]
    for each in (*filter(None, [preferred]), *possible):
        if each.extension == split_name(path)[1]:
            return each
    extensions = ", ".join(dict.fromkeys(each.extension for each in possible))
    raise SojournError(
        f"Cannot write {f'a {subject} to ' if subject else ''}{path.name}. Use one of: {extensions}."
    )


@dataclass(frozen=True)
class Reader:
    description: str
    extensions: tuple[str, ...]
    read: Callable[[bytes, ImportOptions, Imported], None]
    recognises: Callable[[str], object] = lambda _: False
    """From the start of a file, as text."""
    companions: Callable[[Path, Imported], None] | None = None


_TABLES = Reader("Tables and matrices", (".csv", ".tsv", ".txt", ".tab"), read_text_table)
READERS = (
    Reader("Workbooks", (".xlsx", ".xlsm"), read_workbook, lambda text: text.startswith("PK\3\4")),
    Reader("GraphML", (".graphml",), read_graphml, re.compile(r"\s*<[^\0]*?<?graphml\b").match),
    Reader("Graphviz DOT", (".dot", ".gv"), read_dot, is_dot),
    Reader("Mermaid", (".mmd", ".mermaid"), read_mermaid, is_mermaid),
    Reader("Storm DRN", (".drn",), drn.read_drn, re.compile(r"(?m)^@type:").search),
    Reader("PRISM explicit files", (".tra",), read_tra, is_tra, read_companions),
    Reader("LaTeX matrices", (".tex",), read_latex, is_latex),
    Reader("Markdown tables", (".md",), read_markdown, is_markdown),
    Reader("Matrices in code", (".m", ".py", ".r", ".wl"), read_code, is_code),
    _TABLES,
)
"""In the order in which they are asked whether they know a file."""


def reader_for(start: bytes, extension: str = "") -> Reader | None:
    """By how the file begins, and failing that by its extension. None for a project."""
    text = start.decode(marked_encoding(start) or "utf-8", "replace").lstrip("\ufeff")
    if re.match(r'\s*\{\s*"', text) and (
        extension == ".sojourn" or re.search(r'"(format|models)"\s*:', text)
    ):
        return None
    refuse_foreign(start, text, extension)
    named = next((reader for reader in READERS if extension in reader.extensions), None)
    if named and named.recognises(text):
        return named
    # Names and notes in a table may hold anything, so its headings count for most.
    if named is _TABLES and has_transition_headings(text) and not is_markdown(text):
        return named
    known = next((reader for reader in READERS if reader.recognises(text)), named)
    return known or (None if extension == ".sojourn" else _TABLES)


def reader_of_file(path: Path) -> Reader | None:
    return reader_for(read_start(path), split_name(path)[1])


def read_chain(source: Path | bytes, options: ImportOptions) -> Imported:
    """A file, or pasted text. What is wrong with it is among its faults."""
    imported = Imported()
    try:
        data = source if isinstance(source, bytes) else read_bytes(source)
        reader = reader_of_file(source) if isinstance(source, Path) else reader_for(data[: 1 << 18])
        if reader is None:
            raise SojournError("it is a Sojourn project. Save it as a file, and open that")
        if not data.strip():
            raise SojournError("it is empty")
        reader.read(data, options, imported)
        if reader.companions and isinstance(source, Path):
            reader.companions(source, imported)
    except SojournError as error:
        imported.faults.append(Fault("", str(error)))
        imported.remedy = imported.remedy or error.remedy
    if options.sheet is not None and imported.grid is None:
        imported.remark("It has no sheets, so the one that is named is not used.")
    return imported
