"""A chain as a reader finds it, before it is known which states are up."""

from __future__ import annotations

from array import array
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import overload

import numpy as np

from graph.errors import SojournError
from graph.expressions.evaluate import Mask
from graph.expressions.parser import is_plain_number, reading_error
from graph.expressions.units import TimeUnit
from graph.limits import IMPORTED_STATES
from graph.model.drawing import Point

_CONDITIONS = dict.fromkeys(("up", "ok", "working", "operational"), True) | dict.fromkeys(
    ("down", "failed"), False
)


@dataclass(frozen=True)
class ImportOptions:
    up: str | None = None
    down: str | None = None
    """Labels or names of states, separated by commas."""
    initial: str | None = None
    transpose: bool = False
    encoding: str | None = None


class Numbered(Sequence[str]):
    """The names "0", "1"… without a million strings."""

    def __init__(self, count: int) -> None:
        self._numbers = range(count)

    def __len__(self) -> int:
        return len(self._numbers)

    def __iter__(self) -> Iterator[str]:
        return map(str, self._numbers)

    @overload
    def __getitem__(self, index: int) -> str: ...
    @overload
    def __getitem__(self, index: slice) -> Sequence[str]: ...
    def __getitem__(self, index: int | slice) -> str | Sequence[str]:
        return (
            [*map(str, self._numbers[index])]
            if isinstance(index, slice)
            else str(self._numbers[index])
        )


def check_state_count(count: int) -> None:
    if count > IMPORTED_STATES:
        raise SojournError(f"its {count:,} states are past the limit of {IMPORTED_STATES:,}")


@dataclass
class Rewards:
    states: dict[int, str] = field(default_factory=dict)
    transitions: dict[int, str] = field(default_factory=dict)


class Imported:
    def __init__(self, states: int = 0) -> None:
        """With a count the states are numbered; without, they are named as they come."""
        check_state_count(states)
        self._count = states
        self.places: dict[str, int] = {}
        self.sources, self.targets, self.rate_ids = array("i"), array("i"), array("i")
        self.rates: dict[str, int] = {}
        self.labels: dict[str, list[int]] = defaultdict(list)
        self.up: dict[int, bool] = {}
        self.initial: dict[int, float] = {}
        self.notes: dict[int, str] = {}
        self.positions: dict[int, Point] = {}
        self.parameters: dict[str, str] = {}
        self.roles: dict[str, str] = {}
        self.rewards: dict[str, Rewards] = defaultdict(Rewards)
        self.time_unit: TimeUnit = "hour"
        self.may_be_transposed = False
        """A matrix that has no diagonal to tell its direction by."""
        self.remarks: list[str] = []
        """What was assumed, for the user to see."""

    @property
    def size(self) -> int:
        return self._count or len(self.places)

    @property
    def names(self) -> Sequence[str]:
        return Numbered(self._count) if self._count else list(self.places)

    def state(self, name: str) -> int:
        place = self.places.setdefault(name, len(self.places))
        if place >= IMPORTED_STATES:
            check_state_count(place + 1)
        return place

    def find(self, name: str) -> int | None:
        if self._count:
            return (
                int(name)
                if name.isascii() and name.isdigit() and len(name) < 9 and int(name) < self._count
                else None
            )
        return self.places.get(name)

    def add(self, source: int, target: int, rate: str) -> None:
        rate_id = self.rates.get(rate)
        if rate_id is None:
            rate_id = self.rates[checked(rate, "the rate")] = len(self.rates)
        self.sources.append(source)
        self.targets.append(target)
        self.rate_ids.append(rate_id)

    def mask(self, states: Sequence[int]) -> Mask:
        chosen = np.zeros(self.size, dtype=bool)
        chosen[states] = True
        return chosen


def checked(text: str, what: str) -> str:
    if text.casefold() in ("", "n/a", "na", "null", "none", "tbd"):
        raise SojournError(f"{what} is missing")
    if not is_plain_number(text) and (cause := reading_error(text)):
        raise SojournError(f"{what} “{text[:60]}” cannot be read: {cause}")
    return text


def truth(text: str) -> bool:
    """Whether a cell or attribute says up."""
    word = text.strip().casefold()
    if word in _CONDITIONS:
        return _CONDITIONS[word]
    if word in ("true", "yes", "y", "1", "1.0", "x", "wahr", "ja", "vrai"):
        return True
    if word in ("false", "no", "n", "0", "0.0", "falsch", "nein", "faux"):
        return False
    raise SojournError(f"“{text}” says neither up nor down")


def up_in_down_column(text: str) -> bool:
    """Yes and no answer the heading, but a condition such as "ok" means what it says."""
    return _CONDITIONS.get(text.strip().casefold(), not truth(text))
