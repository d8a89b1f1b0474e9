"""A list of transitions, whose rates may stand in several columns and units."""

from collections.abc import Mapping
from dataclasses import replace
from functools import cache

from exchange.formats.imported import Imported, checked
from exchange.formats.stated_units import StatedUnit, unit_of_cell
from exchange.formats.tables.headings import RATE_COLUMNS, heading_unit
from exchange.formats.tables.lists import Listing
from exchange.formats.tables.sheets import DATE, FORMULA
from graph.errors import SojournError
from graph.expressions.parser import is_plain_number


class _RateColumn:
    """Turns the cells of one column into labels."""

    def __init__(
        self, listing: Listing, meaning: str, imported: Imported, general: StatedUnit | None
    ) -> None:
        self._sheet, self._imported = listing.sheet, imported
        heading = listing.unit_text(meaning)
        unit = heading_unit(heading, imported)
        self._is_time = meaning.endswith("time")
        if unit is None or (general and not unit.unit):
            scale = unit.scale if unit else 1
            self._unit = replace(
                general or StatedUnit(), scale=scale * (general or StatedUnit()).scale
            )
            if (
                self._is_time
            ):  # Beside rates per year, a time is in years, but not in millionths of one.
                self._unit = StatedUnit()
        else:
            # "Rate (years)" can only mean per year.
            unit = unit if self._is_time or unit.power < 0 else replace(unit, power=-unit.power)
            self._unit = imported.state_unit(unit, heading)
        self.label = cache(self._label)

    def _label(self, cell: str, stated: str) -> str:
        imported = self._imported
        text = checked(self._sheet.number(cell), "the rate", imported.parameters.hidden)
        unit = unit_of_cell(stated) if stated else StatedUnit()
        if unit.unit:  # Spelled out, since it may differ from row to row.
            text = imported.with_unit(text, unit, spelled_out=True)
        else:
            text = imported.with_unit(
                text, replace(self._unit, scale=self._unit.scale * unit.scale)
            )
        is_bare = self._is_time and not imported.parameters.dimension_of(text).has_unit
        return f"mean {text}" if is_bare else text


_EMPTY = ("", "-", "–", "—")


def read_transitions(
    listing: Listing, imported: Imported, general: StatedUnit | None, listed: int
) -> None:
    """`general` is the unit that a title states, and `listed` the number of states that have a list."""
    sheet, columns = listing.sheet, listing.columns
    present = [meaning for meaning in RATE_COLUMNS if meaning in columns]
    if not present:
        has_probabilities = any("prob" in title.casefold() for title in listing.titles)
        cause = ". Probabilities are not rates" if has_probabilities else ""
        raise SojournError(
            f"{sheet.place(listing.first)}: beside from and to, no column is headed “rate”{cause}"
        )
    readers = {meaning: _RateColumn(listing, meaning, imported, general) for meaning in present}
    lone, has_pairs, lone_returns = present[0] if len(present) == 1 else "", False, []
    wanted = ("from", "to", "rate unit", "rate value", *present)
    for number, (source, target, unit, value, *cells) in listing.records(imported, *wanted):
        meaning = "to" if source else "from"
        try:  # Not `noting`, which would double the time for a million rows.
            if not (source and target) or DATE in (source, target) or FORMULA in (source, target):
                raise SojournError("a transition needs a state in both “from” and “to”")
            ends = imported.state(source), imported.state(target)
            if listed and max(ends) >= listed:
                meaning, name = ("from", source) if ends[0] >= listed else ("to", target)
                raise SojournError(f"“{name}” is not in the list of states")
            filled = (
                {lone: cells[0]}
                if lone
                else _filled(listing, imported, dict(zip(present, cells, strict=True)))
            )
            for meaning, cell in filled.items():
                label = readers[meaning].label(value or cell, unit)
                if value and not is_plain_number(cell):
                    label = imported.equation(cell, label) if cell else label
                elif value:
                    label = readers[meaning].label(cell, unit)
                    imported.skip("columns", listing.unit_text("rate value"))
                is_return = len(filled) > 1 and meaning.startswith("back")
                imported.add(*(ends[::-1] if is_return else ends), label)
            has_pairs |= len(filled) > 1
            if not lone and len(filled) == 1 and meaning.startswith("back"):
                lone_returns.append((number, meaning))
        except SojournError as error:
            imported.fault(sheet.place(number), error, listing.cell(number, meaning))
    if has_pairs:
        there, back = (listing.titles[columns[meaning]] for meaning in (present[0], present[-1]))
        imported.remark(
            f"Each row is two transitions: “{there}” leads from “from” to “to”, and “{back}” back."
        )
        for number, meaning in lone_returns:
            with listing.noting(imported, number, meaning):
                raise SojournError("a repair without a failure beside it could lead either way")


def _filled(listing: Listing, imported: Imported, cells: Mapping[str, str]) -> dict[str, str]:
    """At most one column for each direction: a rate, if there is one, and else a time."""
    filled: dict[str, str] = {}
    for pair in (RATE_COLUMNS[:2], RATE_COLUMNS[2:]):
        given = [meaning for meaning in pair if cells.get(meaning, "") not in _EMPTY]
        filled |= {meaning: cells[meaning] for meaning in given[:1]}
        for meaning in given[1:]:
            imported.skip("columns, where a rate stands beside them,", listing.unit_text(meaning))
    return filled or {next(iter(cells)): ""}
