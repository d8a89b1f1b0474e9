"""The values of a system's parts. All parts of one model are solved as one sweep."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from graph.errors import SojournError
from graph.expressions.dimensions import require_power
from graph.expressions.evaluate import Floats, Value, as_float, multiply
from graph.expressions.parser import parse
from graph.expressions.units import time_word
from graph.model.parameters import Parameters
from graph.model.project import Model
from graph.model.scope import Scope
from graph.model.uses import needed_parameters, parameters_behind
from solver.blocks.likeness import Likeness
from solver.blocks.tree import Overrides, Part
from solver.timed.layout import Method, layout_of, method_of


@dataclass(frozen=True, eq=False)
class Kind:
    """The parts that have the same model and the same values."""

    model: Model
    parts: list[Part]
    parameters: Parameters
    settings: dict[str, Value]

    @property
    def scope(self) -> Scope:
        return Scope(self.parameters, self.settings)

    @property
    def method(self) -> Method:
        return method_of(self.model, self.parameters)


@dataclass(frozen=True, eq=False)
class Family:
    """Parts that are alike, with the values of the first."""

    likeness: Likeness
    first: Kind
    inverted: frozenset[str]
    """The values that were typed as times for rates, or the reverse."""

    def kinds(self) -> Iterator[Kind]:
        first, factors = self.first, self.likeness.factors
        yield first
        for place, parts in enumerate(self.likeness.kinds[1:], 1):
            own = {
                name: multiply(
                    first.settings[name],
                    (numbers[place] / numbers[0]) ** (-1 if name in self.inverted else 1),
                )
                for name, numbers in factors.items()
            }
            yield Kind(first.model, parts, first.parameters, first.settings | own)

    def table(self, name: str, count: int) -> Floats:
        """A value, with a row for each kind and a column for each point."""
        value, ratios = as_float(self.first.settings[name]), self.likeness.ratios.get(name)
        if ratios is not None:
            value = value / ratios if name in self.inverted else value * ratios
        return np.broadcast_to(value, (len(self.likeness.kinds), count))


def families_of(likenesses: list[Likeness], scope: Scope) -> list[Family]:
    behind: dict[str, list[str]] = {}
    families = []
    for likeness in likenesses:
        part = likeness.first
        model, name = part.model, part.model.name
        if name not in behind:
            behind[name] = [
                each
                for each in parameters_behind(model, scope.in_force)
                if each in scope.parameters.definitions
            ]
            if method_of(model, scope.in_force) is Method.SIMULATED:
                why = layout_of(model, scope.in_force).why_simulated
                raise SojournError(
                    f"“{name}” can only be simulated, since {why}. A system cannot pass its sampling error on."
                )
        try:
            parameters, settings, inverted = _overridden(scope, part.overrides, behind[name])
        except SojournError as error:
            raise SojournError(
                f"The values of the block “{part.title}” cannot be used: {error}."
            ) from None
        families.append(
            Family(likeness, Kind(model, likeness.kinds[0], parameters, settings), inverted)
        )
    return families


def _overridden(
    scope: Scope, overrides: Overrides, needed: list[str]
) -> tuple[Parameters, dict[str, Value], frozenset[str]]:
    """Each value is worked out among those outside its block. What is defined through it follows."""
    parameters, settings = scope.in_force, dict[str, Value]()
    for level, values in enumerate(overrides or ((),), 1):
        given = {name: _value(scope, parameters, name, text) for name, text in values}
        inverted = frozenset(name for name, text in values if parameters.is_inverse(name, text))
        # A time for a bare parameter makes it one, as it would on the command line.
        times = [
            name
            for name, text in values
            if not parameters.power(name) and parameters.dimension_of(text).power == 1
        ]
        if times:
            parameters = parameters.with_definitions(
                dict.fromkeys(times, f"1 {time_word(parameters.time_unit, parameters.hidden)}")
            )
        names = needed if level >= len(overrides) else list(parameters.definitions)
        settings = {
            name: scope.value(name)
            for name in names
            if name not in given
            and (
                name in settings
                or not parameters.is_formula(name)
                or given.keys().isdisjoint(needed_parameters(parameters.definitions, [name]))
            )
        } | given
        scope = Scope(parameters, settings)
    return parameters, settings, inverted


def _value(scope: Scope, parameters: Parameters, name: str, text: str) -> Value:
    fitted = parameters.fitted(name, text)
    if power := parameters.power(name):
        require_power(
            power, parse(fitted, parameters.hidden), parameters.dimension_of(fitted), name
        )
    return scope.evaluate(fitted)


def together(families: list[Family], count: int) -> Iterator[tuple[list[Family], Scope, int]]:
    """Those that differ only in numbers; a scope with `count` points for each of their kinds in
    turn; and how many points that makes."""
    groups: dict[object, list[Family]] = defaultdict(list)
    for family in families:
        kind = family.first
        groups[kind.model.name, id(kind.parameters), frozenset(kind.settings)].append(family)
    for group in groups.values():
        points = count * sum(len(family.likeness.kinds) for family in group)
        settings: dict[str, Value] = {"": np.zeros(points)}
        for name, value in group[0].first.settings.items():
            is_fixed = all(
                type(family.first.settings[name]) is Fraction
                and family.first.settings[name] == value
                and name not in family.likeness.ratios
                for family in group
            )
            tables = (family.table(name, count) for family in group)
            settings[name] = value if is_fixed else np.concatenate(list(tables)).ravel()
        yield group, Scope(group[0].first.parameters, settings), points
