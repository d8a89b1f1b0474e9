"""Parameter values, with some overridden or swept and ρ applied."""

from __future__ import annotations

from collections.abc import Mapping
from fractions import Fraction

import numpy as np

from graph.errors import SojournError
from graph.expressions.evaluate import Mask, Value, divide, evaluate, exact, multiply
from graph.expressions.parser import parse
from graph.model.panes import RHO
from graph.model.parameters import Parameters

Settings = Mapping[str, Value | str]
"""Output name → a value, an array with one value for each point, or an expression."""


class _ParameterError(SojournError):
    """Already names its parameter, so those that depend on it pass it on unchanged."""


class Scope:
    def __init__(self, parameters: Parameters, settings: Settings | None = None) -> None:
        self.parameters = parameters
        self.settings: Settings = settings or {}
        self.cancellations: list[Mask] = []
        self._values: dict[str, Value] = {}
        self._resolving: list[str] = []
        self._unscaled: Scope | None = None
        if RHO in self.settings and RHO not in parameters.definitions:
            parameters.require_rho_pair()
            others = {name: value for name, value in self.settings.items() if name != RHO}
            self._unscaled = Scope(parameters, others)
            self._unscaled.cancellations = self.cancellations

    def evaluate(self, text: str) -> Value:
        return evaluate(parse(text), self.value, self.cancellations)

    def value(self, name: str) -> Value:
        found = self._values.get(name)
        if found is not None:
            return found
        if name in self._resolving:
            circle = " → ".join([*self._resolving[self._resolving.index(name) :], name])
            raise _ParameterError(f"{name} is defined in a circle: {circle}", about=name)
        self._resolving.append(name)
        try:
            found = self._values[name] = self._resolve(name)
        except RecursionError:
            raise _ParameterError(
                f"{name} is defined through too many other parameters", about=name
            ) from None
        finally:
            self._resolving.pop()
        return found

    def exact(self, name: str) -> Fraction:
        """The value of a parameter that is not being swept."""
        value = self.value(name)
        assert isinstance(value, Fraction)
        return value

    def at(self, point: int) -> Scope:
        """One point of a sweep, in exact numbers."""
        settings = {
            name: exact(value[point]) if isinstance(value, np.ndarray) else value
            for name, value in self.settings.items()
        }
        return Scope(self.parameters, settings)

    def _resolve(self, name: str) -> Value:
        definition = self.settings.get(name, self.parameters.definitions.get(name))
        if definition is None:
            if name == RHO and self.parameters.rho_pair:
                repair, failure = self.parameters.rho_pair
                return divide(self.value(repair), self._reference(self, failure))
            raise _ParameterError(f"{name} has no value", about=name)
        if self._unscaled is not None and (role := self.parameters.role(name)) != "neither":
            return self._unscaled.value(name) if role == "failure" else self._scaled(name)
        if not isinstance(definition, str):
            return definition
        try:
            return self.evaluate(definition)
        except _ParameterError:
            raise
        except SojournError as error:
            raise _ParameterError(
                f"{name} = “{definition}” has no value: {error}", about=name
            ) from None

    def _scaled(self, name: str) -> Value:
        assert self._unscaled is not None
        repair, failure = self.parameters.require_rho_pair()
        if name == repair:
            return multiply(self.value(RHO), self._reference(self._unscaled, failure))
        share = divide(self._unscaled.value(name), self._reference(self._unscaled, repair))
        return multiply(share, self.value(repair))

    @staticmethod
    def _reference(scope: Scope, name: str) -> Value:
        value = scope.value(name)
        if type(value) is Fraction and not value:
            raise _ParameterError(f"ρ has no meaning while {name} is 0")
        return value
