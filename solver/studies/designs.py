"""Searches unit sizes, spares and crews for the cheapest design that meets a target."""

import math
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Literal

import numpy as np

from graph.builder.system import build_project
from graph.edits.parameters import define
from graph.errors import SojournError
from graph.expressions.evaluate import exact
from graph.limits import EDITOR_STATES
from graph.model.project import Project
from graph.model.recipe import Subsystem, System
from graph.numbers import rounded, shortest
from graph.progress import in_steps

Standby = Literal["cold", "warm", "hot"]
_MOST_CANDIDATES = 100_000
"""A few seconds' work."""


@dataclass(frozen=True)
class Unit:
    """A kind of unit on offer. Without rates of its own, it has the search's."""

    size: float
    cost: float
    failure: float | None = None
    repair: float | None = None


@dataclass(frozen=True, kw_only=True)
class Search:
    demand: float
    units: tuple[Unit, ...]
    crew_cost: float
    target: float
    failure: float = 0.01
    repair: float = 0.2
    standby: Standby = "cold"
    dormant: float = 0.001
    most_spares: int = 10
    most_crews: int = 4


@dataclass(frozen=True)
class Design:
    """One candidate of a design search.

    Attributes
    ----------
    size : float
        Of each unit.
    needed, spares, crews : int
    cost, availability, unavailability, nines : float
    meets_target : bool

    Examples
    --------
    >>> import sojourn
    >>> found = sojourn.designs(demand=2, units=[(1, 10)], crew_cost=5, target=0.99)
    >>> found.cheapest.cost, found.cheapest.project().model_names
    (35.0, ['2-out-of-3 of size 1, 1 crew'])
    """

    size: float
    needed: int
    spares: int
    crews: int
    cost: float
    availability: float
    unavailability: float
    meets_target: bool
    _unit: Unit = field(repr=False)
    _search: Search = field(repr=False)

    @property
    def nines(self) -> float:
        return abs(math.log10(self.unavailability)) if self.unavailability else math.inf

    def __str__(self) -> str:
        crews = "1 crew" if self.crews == 1 else f"{self.crews} crews"
        return f"{self.needed}-out-of-{self.needed + self.spares} of size {shortest(self.size)}, {crews}"

    def project(self) -> Project:
        """The design as an ordinary model."""
        search, spares = self._search, self.spares
        part = Subsystem(
            needed=self.needed, units=self.needed + spares, crews=self.crews,
            hot=spares if search.standby == "hot" else 0, warm=spares if search.standby == "warm" else 0,
        )  # fmt: skip
        built = build_project(System(subsystems=(part,)), str(self))
        values = dict(zip(("λ", "μ", "λd"), _rates(search, self._unit), strict=True))
        return define(
            built, {name: shortest(values[name]) for name in built.parameters.definitions}
        )


@dataclass(frozen=True)
class Designs:
    """The outcome of a design search.

    Attributes
    ----------
    candidates : list of Design
        By cost, the more available first.
    front : list of Design
        Those that nothing beats in both cost and availability.
    cheapest : Design or None
        Of those that meet the target.

    Examples
    --------
    >>> import sojourn
    >>> found = sojourn.designs(demand=2, units=[(1, 10)], crew_cost=5, target=0.99)
    >>> [design.cost for design in found.front[:3]]
    [25.0, 30.0, 35.0]
    """

    candidates: list[Design]
    front: list[Design]
    cheapest: Design | None


def search_designs(search: Search) -> Designs:
    _check(search)
    choices = [
        (unit, spares, crews)
        for unit in search.units
        for spares in range(search.most_spares + 1)
        for crews in range(1, min(search.most_crews, _needed(search, unit) + spares) + 1)
    ]
    candidates = in_steps(lambda choice: _design(search, *choice), choices)
    candidates.sort(key=lambda design: (design.cost, design.unavailability))
    front: list[Design] = []
    for design in candidates:
        if not front or design.unavailability < front[-1].unavailability:
            front.append(design)
    return Designs(
        candidates, front, next((design for design in front if design.meets_target), None)
    )


def _needed(search: Search, unit: Unit) -> int:
    return math.ceil(exact(search.demand) / exact(unit.size))


def _rates(search: Search, unit: Unit) -> tuple[float, float, float]:
    return unit.failure or search.failure, unit.repair or search.repair, search.dormant


def _check(search: Search) -> None:
    if not search.units:
        raise SojournError("Give at least one unit size with its cost.")
    given = [
        rate for unit in search.units for rate in (unit.failure, unit.repair) if rate is not None
    ]
    positive = [
        search.demand,
        search.failure,
        search.repair,
        *given,
        *(unit.size for unit in search.units),
    ]
    if not all(1e-100 < value < 1e100 for value in positive):
        raise SojournError("The demand, the sizes and the rates must be finite and above zero.")
    if not all(
        0 <= value < 1e100
        for value in (search.crew_cost, search.dormant, *(unit.cost for unit in search.units))
    ):
        raise SojournError(
            "Costs and the dormant failure rate must be finite, and cannot be negative."
        )
    if not 0 < search.target < 1:
        raise SojournError("The target is an availability between 0 and 1, such as 0.99999.")
    if (
        search.most_spares < 0
        or search.most_crews < 1
        or search.standby not in ("cold", "warm", "hot")
    ):
        raise SojournError(
            "Allow zero or more spares, which are cold, warm or hot, and at least one crew."
        )
    if len(search.units) * (search.most_spares + 1) * search.most_crews > _MOST_CANDIDATES:
        raise SojournError(f"That is more than the limit of {_MOST_CANDIDATES:,} candidates.")
    for unit in search.units:
        if _needed(search, unit) + search.most_spares >= EDITOR_STATES:
            raise SojournError(
                f"Units of size {unit.size:g} would need more than the limit of {EDITOR_STATES:,} states."
            )


def _design(search: Search, unit: Unit, spares: int, crews: int) -> Design:
    """Each is a ladder, whose weights are products: far quicker than building and planning it."""
    needed, (failure, repair, dormant) = _needed(search, unit), _rates(search, unit)
    failed = np.arange(needed + spares)
    idle = (
        np.maximum(spares - failed, 0)
        * {"cold": 0, "warm": dormant, "hot": failure}[search.standby]
    )
    ratios = (np.minimum(needed + spares - failed, needed) * failure + idle) / (
        np.minimum(failed + 1, crews) * repair
    )
    # The ratios only fall, so from the likeliest state outwards nothing can overflow.
    peak = int((ratios > 1).sum())
    weights = np.concatenate(
        [np.cumprod(1 / ratios[:peak][::-1])[::-1], [1], np.cumprod(ratios[peak:])]
    )
    up, down = float(weights[: spares + 1].sum()), float(weights[spares + 1 :].sum())
    cost = exact(unit.cost) * (needed + spares) + exact(search.crew_cost) * crews
    meets = Fraction(down / (up + down)) <= (1 - exact(search.target)) * Fraction(1 + 1e-13)
    return Design(
        unit.size,
        needed,
        spares,
        crews,
        float(cost),
        up / (up + down),
        down / (up + down),
        meets,
        unit,
        search,
    )


def verdict(found: Designs) -> str:
    if found.cheapest is None:
        return "No design meets the target. Allow more spares or crews."
    return f"The cheapest that meets the target is {found.cheapest}, at a cost of {rounded(found.cheapest.cost, 10)}."
