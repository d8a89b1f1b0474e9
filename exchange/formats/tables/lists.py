"""Lists of transitions, states and parameters: on sheets of their own, side by side, or one under
the other."""

import math
import unicodedata
from collections.abc import Iterator, Mapping
from contextlib import AbstractContextManager
from dataclasses import dataclass, field
from itertools import dropwhile, islice

from exchange.files.text import at
from exchange.formats.conditions import initial_weight, set_condition
from exchange.formats.imported import Imported
from exchange.formats.tables.headings import Columns, columns_of, heading_unit, may_begin_headings
from exchange.formats.tables.parameter_rows import parameter_row, unknown_unit_remark
from exchange.formats.tables.sheets import Region, Row, Sheet
from graph.errors import SojournError
from graph.expressions.parser import is_plain_number


@dataclass
class Listing:
    """The rows under one row of headings."""

    sheet: Sheet
    first: int
    """The number of the row of headings, or of the row before the first."""
    titles: list[str]
    columns: Columns
    last: float = math.inf
    units: Mapping[int, str] = field(default_factory=dict)
    """Those that the user gave, by column."""

    def records(self, imported: Imported, *wanted: str) -> Iterator[tuple[int, list[str]]]:
        """Taking cells from it claims their columns."""
        places = [self.columns.get(name, -1) for name in wanted]
        self.sheet.claims.append(Region(self.first, self.last, {*places}, self.titles))
        for number, cells in self.sheet.rows():
            if number > self.last:
                break
            if number <= self.first or cells == self.titles:
                continue
            if (
                len(cells) > len(self.titles)
                and not self.sheet.name
                and all(cells[len(self.titles) :])
                and cells[len(self.titles)][0].isdigit()
            ):
                cause = "has more cells than there are headings. A value with a comma in it must be in quotes"
                imported.fault("", SojournError(f"{self.sheet.place(number)} {cause}"))
                continue
            record = [cells[place] if 0 <= place < len(cells) else "" for place in places]
            if cells[0].startswith("# ") and len(cells) == 1:
                imported.skip("lines", f"“{cells[0]}”")
            elif any(record):
                yield number, record

    def noting(self, imported: Imported, number: int, meaning: str) -> AbstractContextManager[None]:
        return imported.noting(self.sheet.place(number), self.cell(number, meaning))

    def cell(self, number: int, meaning: str) -> tuple[str, int, int]:
        return self.sheet.name, number, self.columns.get(meaning, 0)

    def unit_text(self, meaning: str) -> str:
        index = self.columns[meaning]
        return self.units.get(index) or (self.titles[index] if index < len(self.titles) else "")


def find_listings(sheet: Sheet) -> list[Listing]:
    """A list ends where another begins, or at lines of text that no further row of it follows."""
    listings: list[Listing] = []
    previous, last_record = 0, 0
    for count, (number, cells) in enumerate(sheet.rows()):
        if count >= len(sheet.top) and not listings:
            break
        first = next(filter(None, cells))
        is_text = len(cells) - cells.count("") == 1
        may_head = (
            not listings
            or number > previous + 1
            or last_record < previous
            or may_begin_headings(first)
        )
        if (
            may_head
            and not (listings and cells == listings[-1].titles)
            and not any(map(is_plain_number, cells))
        ):
            with at(sheet.place(number)):
                columns = columns_of(cells)
            if columns:
                if listings:
                    listings[-1].last = last_record
                listings.append(Listing(sheet, number, cells, columns))
        # A lone word right under a list is a row that lacks its other cells.
        if not is_text or (listings and last_record == number - 1 and " " not in first):
            last_record = number
        previous = number
    if listings:
        listings[-1].last = last_record
    return listings


def headless_listing(sheet: Sheet) -> Listing | None:
    """Three columns without headings are from, to and rate, if the first row fits in with the rest."""
    rows: list[Row] = list(dropwhile(lambda row: len(row[1]) == 1, islice(sheet.rows(), 10_000)))
    if not rows or any(len(cells) != 3 for _, cells in rows):
        return None
    later = {name for _, cells in rows[1:] for name in cells[:2]}
    if not later & set(rows[0][1][:2]):
        return None
    return Listing(sheet, rows[0][0] - 1, [""] * 3, {"from": 0, "to": 1, "rate": 2})


def read_states(listing: Listing, imported: Imported) -> None:
    for number, (name, up, down, initial, note) in listing.records(
        imported, "state", "up", "down", "initial", "note"
    ):
        if not (name or up or down or initial):
            continue
        with listing.noting(imported, number, "state"):
            if not name or name in imported.places:
                raise SojournError(
                    f"the state “{name}” is listed twice" if name else "a state has no name"
                )
            place = imported.state(name)
            imported.notes[place] = note
            set_condition(imported, place, up or down, asks_down=not up)
            with listing.noting(imported, number, "initial"):
                imported.initial[place] = initial_weight(listing.sheet.number(initial or "0"))


def read_parameters(listing: Listing, imported: Imported) -> None:
    wanted = ("parameter", "value", "unit", "role", "description", "source")
    unit = heading_unit(listing.unit_text("value"), imported)
    for number, cells in listing.records(imported, *wanted):
        if not any(cells[:2]):
            continue
        with listing.noting(imported, number, "value"):
            record = dict(zip(("name", *wanted[1:]), cells, strict=True))
            row, unknown = parameter_row(listing.sheet, record, unit)
            imported.define(row.name, row.value)
            imported.parameters = row.annotating(imported.parameters)
            if unknown:
                imported.remark(unknown_unit_remark(row.name, unknown))


def look_for_slips(imported: Imported) -> None:
    names, left, entered = imported.names, set(imported.sources), set(imported.targets)
    first_spelling: dict[str, int] = {}
    for place, name in enumerate(names):
        key = unicodedata.normalize("NFKC", name).casefold().rstrip(".,;:")
        twin = first_spelling.setdefault(key, place)
        if twin != place and len(key) > 2 and not {twin, place} <= left & entered:
            raise SojournError(
                f"“{names[twin]}” and “{name}” are nearly the same name. If they are one state, spell it one way"
            )
        if twin != place and len(key) > 2:
            imported.remark(f"“{names[twin]}” and “{name}” are taken as two states.")
