"""Text and workbooks as rows of trimmed cells, however they were saved."""

import csv
import io
import re
import unicodedata
import warnings
import zipfile
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from itertools import islice

from exchange.files.spreadsheet import unguarded
from graph.errors import SojournError
from graph.lazy import lazy
from graph.limits import FILE_BYTES
from graph.progress import checkpoint

Row = tuple[int, list[str]]
"""Its number in the file, and its cells."""

DATE = "\ufffedate"
_INVISIBLE = dict.fromkeys(map(ord, "\ufeff\u200b\u2060\u200e\u200f\x1a\x00"))
_SEPARATOR_LINE = re.compile(r'\A\s*"?sep=(.)"?[^\r\n]*', re.IGNORECASE)
_DECIMAL_COMMA = re.compile(
    r"[-−+]?(?:0,\d+|\d+,(?:\d{1,2}|\d{4,})|\d+,\d+[eE][-−+]?\d+|[\d.]+\.\d{3},\d+)"
)
_DECIMAL_POINT = re.compile(
    r"[-−+]?(?:0?\.\d+|\d+\.(?:\d{1,2}|\d{4,})|\d+\.\d+[eE][-−+]?\d+|[\d,]+,\d{3}\.\d+)"
)
_GROUPED = re.compile(r"[-−+]?[1-9]\d{0,2}([.,' \u00a0\u202f’])\d{3}(?:\1\d{3})*(?:(?!\1)[.,]\d+)?")
_WITH_COMMA = re.compile(r"[-−+]?\d*,\d+(?:[eE][-−+]?\d+)?")


@dataclass(frozen=True)
class Sheet:
    name: str
    read: Callable[[], Iterable[Row]]
    may_use_decimal_commas: bool = False

    def rows(self) -> Iterator[Row]:
        """Those that are not empty, without the empty cells at their ends."""
        for number, cells in self.read():
            cells = [_trimmed(cell) for cell in cells]
            while cells and not cells[-1]:
                cells.pop()
            if cells and not (cells[0].startswith("# ") and len(cells) == 1):
                yield number, cells

    def place(self, number: int) -> str:
        return f"sheet “{self.name}”, row {number}" if self.name else f"line {number}"

    def number(self, cell: str) -> str:
        """A rate or value with a decimal point. What is no plain number is left to the grammar."""
        if cell == DATE:
            raise SojournError(
                "a cell holds a date, as happens when 1/3 is typed into a spreadsheet"
            )
        if grouped := _GROUPED.fullmatch(cell):
            mark = grouped[1]
            if mark in ".," and sum(map(cell.count, ".,")) == 1:
                return self._three_decimals(cell, mark)
            return cell.replace(mark, "").replace(",", ".")
        return cell.replace(",", ".") if _WITH_COMMA.fullmatch(cell) else cell

    def _three_decimals(self, cell: str, mark: str) -> str:
        """1,250 and 1.250 are decimals only if the rest of the file leaves no doubt."""
        commas, points = self._decimal_marks
        if (
            (commas and not points)
            if mark == ","
            else not (commas or (self.may_use_decimal_commas and not points))
        ):
            return cell.replace(",", ".")
        whole = cell.replace(mark, "")
        raise SojournError(f"“{cell}” is ambiguous: write {whole} or {cell}0")

    @lazy
    def _decimal_marks(self) -> tuple[bool, bool]:
        cells = {cell for _, row in islice(self.rows(), 100_000) for cell in row}
        return any(map(_DECIMAL_COMMA.fullmatch, cells)), any(map(_DECIMAL_POINT.fullmatch, cells))


def _trimmed(cell: str) -> str:
    if not (cell.isascii() and cell.isprintable()):
        cell = unicodedata.normalize("NFC", cell.translate(_INVISIBLE)).replace("\u00a0", " ")
    cell = cell.strip()
    if cell.startswith('="') and cell.endswith(
        '"'
    ):  # How some programs keep Excel from converting.
        return cell[2:-1]
    return unguarded(cell)


def text_sheets(text: str) -> list[Sheet]:
    """The text as each separator would cut it, the likeliest first."""
    if declared := _SEPARATOR_LINE.match(text):
        return [_delimited(text[declared.end() :], declared[1])]
    lines = [line for line in text[:100_000].splitlines()[:200] if line.strip()]
    found = {mark: sum(mark in line for line in lines) for mark in "\t;|,"}
    marks = [mark for mark in found if found[mark] > len(lines) / 2] or [
        max(found, key=found.__getitem__)
    ]
    others = [mark for mark in found if mark not in marks and found[mark]]
    return [_delimited(text, mark) for mark in (*(m for m in marks + others if found[m]), " ")]


def _delimited(text: str, mark: str) -> Sheet:
    data = text.encode("utf-8", "replace")  # A StringIO would take four bytes a character.

    def read() -> Iterator[Row]:
        stream = io.BytesIO(data)
        lines: Iterable[str] = io.TextIOWrapper(stream, "utf-8", newline="")
        reader = csv.reader(
            map(str.strip, lines) if mark == " " else lines, delimiter=mark, skipinitialspace=True
        )
        try:
            for cells in reader:
                if not reader.line_num & 0xFFFF:
                    checkpoint(stream.tell() / len(data))
                yield reader.line_num, cells
        except csv.Error as error:
            raise SojournError(f"line {reader.line_num}: {error}") from None

    return Sheet("", read, may_use_decimal_commas=mark == ";")


def workbook_sheets(data: bytes) -> list[Sheet]:
    import openpyxl  # Slow to import.

    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            unpacked = sum(entry.file_size for entry in archive.infolist())
        if unpacked > FILE_BYTES:
            raise SojournError(f"it unpacks to more than the limit of {FILE_BYTES >> 20} MB")
        with warnings.catch_warnings(
            action="ignore"
        ):  # About styles and extensions that we do not read.
            workbook = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
            tables = {}
            for sheet in workbook.worksheets:
                sheet.reset_dimensions()
                numbered = enumerate(sheet.iter_rows(values_only=True), 1)
                tables[sheet.title] = [(n, [*map(_cell_text, row)]) for n, row in numbered if row]
    except SojournError:
        raise
    except Exception as error:  # openpyxl raises whatever its parsers do.
        raise SojournError(f"it is not a readable XLSX workbook ({error})") from None
    return [Sheet(title, rows.copy) for title, rows in tables.items()]


def _cell_text(value: object) -> str:
    if isinstance(value, float):
        # A stored number is never ambiguous, so keep 1.125 from looking like a grouped 1125.
        text = repr(value).removesuffix(".0")
        return text + "0" if _GROUPED.fullmatch(text) else text
    if value is None or isinstance(value, str | int):
        return "" if value is None else str(value)
    return DATE
