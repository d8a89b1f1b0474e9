"""Every format that can be read, defined once."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from graph.errors import SojournError
from graph.formats.reading import read_bytes
from graph.importing import drn, graphs, prism, tables
from graph.importing.imported import Imported, ImportOptions


@dataclass(frozen=True)
class Reader:
    description: str
    extensions: tuple[str, ...]
    read: Callable[[bytes, ImportOptions], Imported]
    companions: Callable[[Path, Imported], None] | None = None


READERS = (
    Reader("Tables and matrices", (".csv", ".tsv", ".txt", ".tab"), tables.read_text_table),
    Reader("Workbooks", (".xlsx", ".xlsm"), tables.read_workbook),
    Reader(
        "PRISM explicit files",
        (".tra",),
        lambda data, _: prism.read_transitions(data),
        prism.read_companions,
    ),
    Reader("Storm DRN", (".drn",), lambda data, _: drn.read_drn(data)),
    Reader("GraphML", (".graphml",), graphs.read_graphml),
    Reader("Graphviz DOT", (".dot", ".gv"), graphs.read_dot),
)
_UNREADABLE = {
    ".xls": "save it as XLSX or CSV", ".ods": "save it as XLSX or CSV",
    ".lab": "open the .tra file beside it", ".sta": "open the .tra file beside it",
    ".prism": "export it from PRISM with -exportmodel", ".sm": "export it from PRISM with -exportmodel",
}  # fmt: skip


def split_name(path: Path) -> tuple[str, str]:
    """Stem and extension, without a final .gz."""
    bare = Path(path.stem) if path.suffix.lower() == ".gz" else path
    return bare.stem, bare.suffix.lower()


def reader_for(path: Path) -> Reader | None:
    """None for a project file, whatever it is called."""
    _, extension = split_name(path)
    if extension in _UNREADABLE:
        raise SojournError(f"Sojourn does not read {extension} files; {_UNREADABLE[extension]}")
    return next((reader for reader in READERS if extension in reader.extensions), None)


def read_chain(path: Path, reader: Reader, options: ImportOptions) -> Imported:
    data = read_bytes(path)
    if not data or data.isspace():
        raise SojournError("it is empty")
    imported = reader.read(data, options)
    if reader.companions:
        reader.companions(path, imported)
    return imported
