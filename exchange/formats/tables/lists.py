"""Lists of transitions, states and parameters, each found by its headings: on sheets of their own,
or side by side on one."""

import re
import unicodedata
from collections.abc import Iterable, Iterator
from functools import cache
from itertools import islice

from exchange.files.text import at
from exchange.formats.imported import Imported, checked, truth, up_in_down_column
from exchange.formats.tables.rate_units import apply_unit
from exchange.formats.tables.sheets import DATE, Sheet
from graph.errors import SojournError, listing
from graph.expressions.lists import read_number
from graph.expressions.parser import symbol_name

Columns = dict[str, int]

_HEADINGS = {
    "from": "from source src origin start current von quelle de origen desde",
    "to": "to target dst dest destination end next nach ziel vers à a destino hacia",
    "rate": "rate rates intensity weight frequency taux tasa lambda λ q label expression",
    "state": "state states name id zustand état estado",
    "up": "up isup working operational available status",
    "down": "down isdown failed",
    "initial": "initial init isinitial initialweight initialprobability",
    "note": "note notes description comment",
    "parameter": "parameter parameters symbol param variable constant",
    "value": "value values wert valeur valor",
    "role": "role",
}
_MEANINGS = {word: meaning for meaning, words in _HEADINGS.items() for word in words.split()}
_ROWS_SEARCHED = 40


def _meaning(heading: str) -> str | None:
    words = re.sub(r"\(.*\)|\[.*\]|[\s_](per[\s_]|1?/).*|[\W_]", "", heading.casefold())
    return _MEANINGS.get(words) or _MEANINGS.get(re.sub("state|node|transition|name", "", words))


def find_headings(sheet: Sheet) -> tuple[int, Columns] | None:
    """The number of the row of headings, and the column of each."""
    for number, cells in islice(sheet.rows(), _ROWS_SEARCHED):
        columns: Columns = {}
        # The plainest heading wins: "rate" over "label", wherever the two stand.
        for index, cell in sorted(
            enumerate(cells), key=lambda item: item[1].casefold() not in _HEADINGS
        ):
            if meaning := _meaning(cell):
                if (
                    meaning in ("from", "to", "rate")
                    and meaning in columns
                    and cell.casefold() == meaning
                ):
                    raise SojournError(f"{sheet.place(number)}: two columns are headed “{meaning}”")
                columns.setdefault(meaning, index)
        if {"from", "to"} <= columns.keys():
            if "state" in columns and cells[columns["state"]].casefold() in ("id", "name"):
                del columns["state"]  # Beside from and to, these are the transitions' own.
            if "rate" not in columns and "value" in columns and "parameter" not in columns:
                columns["rate"] = columns.pop("value")
            if "rate" in columns:
                return number, columns | {"width": len(cells)}
            if "parameter" in columns and "value" not in columns:
                return number, {**columns, "rate": columns["parameter"], "width": len(cells)}
            raise SojournError(
                f"{sheet.place(number)}: beside from and to, no column is headed “rate”"
            )
        if {"state", "value"} <= columns.keys() and not columns.keys() & {
            "parameter",
            "up",
            "down",
        }:
            columns["parameter"] = columns.pop("state")
        if {"parameter", "value"} <= columns.keys() or _lists_states(columns):
            return number, columns | {"width": len(cells)}
    return None


def _lists_states(columns: Columns) -> bool:
    return "state" in columns and bool(columns.keys() & {"up", "down", "initial"})


def _records(
    sheet: Sheet, heading: int, columns: Columns, wanted: Iterable[str]
) -> Iterator[tuple[int, list[str]]]:
    places = [columns.get(name, -1) for name in wanted]
    headings = None
    for number, cells in sheet.rows():
        if number == heading:
            headings = cells
        if number <= heading or cells == headings:
            continue
        if len(cells) > columns["width"]:
            raise SojournError(
                f"{sheet.place(number)} has more cells than there are headings. "
                "A value with a comma in it must be in quotes"
            )
        record = [cells[place] if 0 <= place < len(cells) else "" for place in places]
        if any(record):
            yield number, record


def read_lists(lists: list[tuple[Sheet, int, Columns]], imported: Imported) -> None:
    """States first, so that their list gives the order."""
    for sheet, heading, columns in lists:
        if _lists_states(columns):
            _read_states(sheet, heading, columns, imported)
        if {"parameter", "value"} <= columns.keys():
            _read_parameters(sheet, heading, columns, imported)
    listed = imported.size
    for sheet, heading, columns in lists:
        if {"from", "to"} <= columns.keys():
            _read_transitions(sheet, heading, columns, imported, listed)


def _read_transitions(
    sheet: Sheet, heading: int, columns: Columns, imported: Imported, listed: int
) -> None:
    titles = next(cells for number, cells in sheet.rows() if number == heading) if heading else []
    factor = apply_unit(titles[columns["rate"]], imported) if titles else ""
    read = {place for name, place in columns.items() if name != "note" or _lists_states(columns)}
    if unread := listing(
        title for place, title in enumerate(titles) if title and place not in read
    ):
        imported.remarks.append(f"These columns are not read: {unread}.")

    @cache
    def rate_in(cell: str) -> str:
        if not cell and sheet.name:
            raise SojournError(
                "the rate is missing, or is a formula that was saved without its value"
            )
        text = checked(sheet.number(cell), "the rate")
        return f"{factor}*({text})" if factor else text

    for number, (source, target, rate) in _records(sheet, heading, columns, ("from", "to", "rate")):
        try:  # Not `at`, which would double the time for a million rows.
            if not (source and target) or DATE in (source, target):
                raise SojournError("a transition needs a state in both “from” and “to”")
            ends = imported.state(source), imported.state(target)
            if listed and max(ends) >= listed:
                raise SojournError(
                    f"“{source if ends[0] >= listed else target}” is not in the list of states"
                )
            imported.add(*ends, rate_in(rate))
        except SojournError as error:
            raise SojournError(f"{sheet.place(number)}: {error}") from None
    _look_for_slips(imported)


def _look_for_slips(imported: Imported) -> None:
    """A misspelt name makes a state of its own, which is then never left or never entered."""
    names, left, entered = imported.names, set(imported.sources), set(imported.targets)
    first_spelling: dict[str, int] = {}
    for place, name in enumerate(names):
        key = unicodedata.normalize("NFKC", name).casefold().rstrip(".,;:")
        twin = first_spelling.setdefault(key, place)
        if twin != place and len(key) > 2 and not {twin, place} <= left & entered:
            raise SojournError(
                f"“{names[twin]}” and “{name}” are nearly the same name. If they are one state, spell it one way"
            )
    for fate, places in (
        ("left", left),
        ("entered", entered | {0, *(p for p, w in imported.initial.items() if w)}),
    ):
        if odd := listing(name for place, name in enumerate(names) if place not in places):
            imported.remarks.append(
                f"Never {fate}: {odd}. If that is not meant, check the spelling."
            )


def _read_states(sheet: Sheet, heading: int, columns: Columns, imported: Imported) -> None:
    for number, (name, up, down, initial, note) in _records(
        sheet, heading, columns, ("state", "up", "down", "initial", "note")
    ):
        with at(sheet.place(number)):
            if not name and not (up or down or initial):
                continue
            if not name or name in imported.places:
                raise SojournError(
                    f"the state “{name}” is listed twice" if name else "a state has no name"
                )
            place = imported.state(name)
            if up or down:
                imported.up[place] = truth(up) if up else up_in_down_column(down)
            if initial:
                imported.initial[place] = (
                    float(truth(initial)) if initial.isalpha() else _weight(sheet.number(initial))
                )
            imported.notes[place] = note


def _weight(text: str) -> float:
    if (weight := read_number(text, "the initial weight")) < 0:
        raise SojournError("an initial weight cannot be negative")
    return weight


def _read_parameters(sheet: Sheet, heading: int, columns: Columns, imported: Imported) -> None:
    for number, (typed, value, role) in _records(
        sheet, heading, columns, ("parameter", "value", "role")
    ):
        with at(sheet.place(number)):
            if (name := symbol_name(typed)) in imported.parameters:
                raise SojournError(f"the parameter {name} is listed twice")
            imported.parameters[name] = checked(sheet.number(value), f"the value of {name}")
            imported.roles[name] = role.casefold()


def headless_columns(sheet: Sheet) -> Columns | None:
    """Three columns without headings are from, to and rate, if the first row fits in with the rest."""
    rows = [cells for _, cells in islice(sheet.rows(), 10_000)]
    if not rows or any(len(cells) != 3 for cells in rows):
        return None
    later = {name for cells in rows[1:] for name in cells[:2]}
    return {"from": 0, "to": 1, "rate": 2, "width": 3} if later & set(rows[0][:2]) else None
