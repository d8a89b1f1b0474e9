"""Finds any measure by its key: built in, a state's probability, or the user's own."""

from fractions import Fraction

from graph.chain import indices
from graph.errors import SojournError, listing
from graph.panes import RHO, state_of
from graph.project import Model, OwnMeasure
from graph.rates.evaluate import Value, add, evaluate, multiply
from graph.rates.parser import parse, reading_error, symbol_name
from graph.scope import Scope
from solver.long_run import LongRun
from solver.measures import MEASURES, own_keys
from solver.over_time import OverTime
from solver.prepared import prepare

_ALIASES = {"MTTF": "mttf", "MTSF": "mttf", "mtsf": "mttf"}


class MeasureError(SojournError):
    """One measure has no value; the others may."""


class Evaluation:
    def __init__(self, model: Model, scope: Scope, run: LongRun | OverTime) -> None:
        self.model, self.scope, self.run = model, scope, run
        self._values: dict[str, Value] = {}
        self._resolving: list[str] = []

    def value(self, key: str) -> Value:
        if key not in self._values:
            self._values[key] = self._find(key)
        return self._values[key]

    def _find(self, key: str) -> Value:
        if built_in := MEASURES.get(key):
            if isinstance(self.run, LongRun):
                if built_in.long_run is None:
                    raise MeasureError(f"{built_in.label} needs a time.")
                return built_in.long_run(self.run)
            if built_in.at_time is None:
                raise MeasureError(
                    f"{built_in.label} is a long-run measure; it has no value at a time."
                )
            return built_in.at_time(self.run)
        if (state := state_of(key)) is not None:
            place = prepare(self.model).state_places.get(state)
            if place is None:
                raise MeasureError(f"“{self.model.name}” has no state “{state}”.")
            return self.run.time_share(indices([place]))
        if own := own_measure(self.model, key):
            return self._own(own)
        known = listing([*own_keys(self.model), *MEASURES, "P(state)"], most=40)
        raise MeasureError(f"“{self.model.name}” has no measure “{key}”. It has: {known}.")

    def _own(self, measure: OwnMeasure) -> Value:
        if measure.name in self._resolving:
            circle = " → ".join([*self._resolving, measure.name])
            raise MeasureError(f"The measure {measure.name} is defined in a circle: {circle}.")
        self._resolving.append(measure.name)
        try:
            if measure.kind == "expression":
                return self.expression(measure.expression)
            return self.earned(measure.name)
        except MeasureError:
            raise
        except (SojournError, RecursionError) as error:
            cause = str(error).rstrip(".")
            raise MeasureError(f"The measure {measure.name} has no value: {cause}.") from None
        finally:
            self._resolving.pop()

    def expression(self, text: str) -> Value:
        return evaluate(parse(text), self._lookup, self.scope.doubts)

    def earned(self, name: str) -> Value:
        earned: list[Value] = [Fraction(0)]
        for group in self.run.chain.rewards.get(name, ()):
            reward = self.scope.evaluate(group.reward)
            if len(group.states):
                earned.append(multiply(reward, self.run.time_share(group.states)))
            if len(group.transitions):
                earned.append(multiply(reward, self.run.frequency(group.transitions)))
        return add(earned, self.scope.doubts)

    def _lookup(self, name: str) -> Value:
        key = measure_named(self.model, name)
        if key is None or (name in self.scope.parameters.definitions or name == RHO):
            if key is not None and name not in _ALIASES:
                raise SojournError(f"{name} is both a measure and a parameter")
            return self.scope.value(name)
        return self.value(key)


def own_measure(model: Model, key: str) -> OwnMeasure | None:
    try:
        return None if reading_error(key) else model.measures_by_symbol.get(symbol_name(key))
    except SojournError:
        return None


def measure_named(model: Model, symbol: str) -> str | None:
    """The key of the measure that a symbol in an expression stands for."""
    if symbol in MEASURES:
        return symbol
    own = model.measures_by_symbol.get(symbol)
    return own.name if own else _ALIASES.get(symbol)
