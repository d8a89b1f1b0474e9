"""The units of time that a project can count in, and the words for them."""

from fractions import Fraction
from typing import Literal

TimeUnit = Literal["second", "minute", "hour", "day", "week", "month", "year"]
HOURS_A_YEAR = 8760
"""365 days, as reliability handbooks count."""
HOURS: dict[TimeUnit, Fraction] = {
    "second": Fraction(1, 3600),
    "minute": Fraction(1, 60),
    "hour": Fraction(1),
    "day": Fraction(24),
    "week": Fraction(168),
    "month": Fraction(HOURS_A_YEAR, 12),
    "year": Fraction(HOURS_A_YEAR),
}
_SHORT: dict[str, TimeUnit] = {"sec": "second", "h": "hour", "hr": "hour", "yr": "year"}
UNIT_WORDS: dict[str, TimeUnit] = {
    word: unit for unit in HOURS for word in (unit, f"{unit}s")
} | _SHORT
