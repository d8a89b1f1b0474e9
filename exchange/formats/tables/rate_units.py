"""The unit that the heading of a column of rates names."""

import re

from exchange.formats.imported import Imported
from graph.expressions.units import TIME_WORDS, TimeUnit

_STATED = re.compile(r"[(\[]\s*(.+?)\s*[)\]]|[\s_](per[\s_].+|1?/.+)")
_PER = re.compile(r"(?:[a-z]*\s*(?:per[\s_]|/)|1\s*/)\s*([a-z]+)|([a-z]+)\s*(?:\^\s*-1|⁻¹|-1)")
_WORDS: dict[str, TimeUnit] = TIME_WORDS | {
    "s": "second",
    "min": "minute",
    "d": "day",
    "y": "year",
    "a": "year",
}
_HOURLY_MULTIPLES = {"fit": "1e-9", "fits": "1e-9", "fpmh": "1e-6", "per million hours": "1e-6"}


def apply_unit(heading: str, imported: Imported) -> str:
    """Sets the time unit, and returns the factor by which the rates must be multiplied, if any."""
    stated = _STATED.search(heading.casefold())
    if stated is None:
        return ""
    text = stated[1] or stated[2]
    if factor := _HOURLY_MULTIPLES.get(text):
        imported.remarks.append(
            f"“{heading}”: every rate is multiplied by {factor}, to give it per hour."
        )
        return factor
    per = _PER.fullmatch(text)
    if per and (unit := _WORDS.get(per[1] or per[2])):
        imported.time_unit = unit
    else:
        imported.remarks.append(
            f"The unit in “{heading}” is not known, so the rates are taken as per hour."
        )
    return ""
