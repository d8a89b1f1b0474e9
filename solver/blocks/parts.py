"""The values of a system's parts. All parts of one model are solved as one sweep."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from graph.errors import SojournError
from graph.expressions.dimensions import require_power
from graph.expressions.evaluate import Value, as_float
from graph.expressions.parser import parse
from graph.expressions.units import time_word
from graph.model.parameters import Parameters
from graph.model.project import Model
from graph.model.scope import Scope
from graph.model.uses import needed_parameters, parameters_behind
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


def kinds_of(parts: list[Part], scope: Scope) -> list[Kind]:
    alike: dict[tuple[str, Overrides], list[Part]] = defaultdict(list)
    for part in parts:
        alike[part.model.name, part.overrides].append(part)
    behind: dict[str, list[str]] = {}
    kinds = []
    for (name, overrides), group in alike.items():
        model = group[0].model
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
            kinds.append(Kind(model, group, *_overridden(scope, overrides, behind[name])))
        except SojournError as error:
            raise SojournError(
                f"The values of the block “{group[0].title}” cannot be used: {error}."
            ) from None
    return kinds


def _overridden(
    scope: Scope, overrides: Overrides, needed: list[str]
) -> tuple[Parameters, dict[str, Value]]:
    """Each value is worked out among those outside its block. What is defined through it follows."""
    parameters, settings = scope.in_force, dict[str, Value]()
    for level, values in enumerate(overrides or ((),), 1):
        given = {name: _value(scope, parameters, name, text) for name, text in values}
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
    return parameters, settings


def _value(scope: Scope, parameters: Parameters, name: str, text: str) -> Value:
    fitted = parameters.fitted(name, text)
    if power := parameters.power(name):
        require_power(
            power, parse(fitted, parameters.hidden), parameters.dimension_of(fitted), name
        )
    return scope.evaluate(fitted)


def together(kinds: list[Kind], count: int) -> Iterator[tuple[list[Kind], Scope]]:
    """Kinds that differ only in numbers, and a scope with `count` points for each in turn."""
    groups: dict[object, list[Kind]] = defaultdict(list)
    for kind in kinds:
        groups[kind.model.name, id(kind.parameters), frozenset(kind.settings)].append(kind)
    for group in groups.values():
        settings: dict[str, Value] = {"": np.zeros(len(group) * count)}
        for name in group[0].settings:
            table = np.empty((len(group), count))
            for place, kind in enumerate(group):
                table[place] = as_float(kind.settings[name])
            is_fixed = all(
                type(kind.settings[name]) is Fraction
                and kind.settings[name] == group[0].settings[name]
                for kind in group
            )
            settings[name] = group[0].settings[name] if is_fixed else table.ravel()
        yield group, Scope(group[0].parameters, settings)
