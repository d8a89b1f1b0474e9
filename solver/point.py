"""Measures at one set of parameter values."""

import decimal
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from typing import TypeVar

import numpy as np

from graph.errors import SojournError
from graph.expressions.evaluate import Floats, Value, as_float
from graph.model.project import Model
from graph.model.scope import Scope
from solver.chain.prepared import prepare
from solver.evaluation import Evaluation, ExactEvaluation, MeasureError
from solver.long_run.elimination.arithmetic import DECIMALS, DOUBLES, WIDE_RANGE
from solver.long_run.elimination.plan import is_cheap_exactly
from solver.long_run.solution import MarkovLongRun
from solver.measures import LONG_RUN_KEYS, TIME_KEYS, own_keys
from solver.over_time.solution import MarkovOverTime

T = TypeVar("T")
_AFFORDABLE_OPERATIONS = 50_000
"""About 30 ms in decimal arithmetic."""


def in_doubles(
    model: Model, scope: Scope, rates: list[Value], read: Callable[[Evaluation], T]
) -> T:
    """Read from the long run, with a wider exponent if a double's proves too narrow."""
    prepared = prepare(model)
    if model.large_chain:
        from solver.long_run.large import LargeLongRun  # It needs SciPy, which is slow to import.

        with np.errstate(all="ignore"):
            return read(Evaluation(model, scope, LargeLongRun(prepared, rates)))
    try:
        with np.errstate(over="raise", under="raise", divide="ignore", invalid="ignore"):
            return read(Evaluation(model, scope, MarkovLongRun(prepared, rates, DOUBLES)))
    except FloatingPointError:
        with np.errstate(all="ignore"):
            return read(Evaluation(model, scope, MarkovLongRun(prepared, rates, WIDE_RANGE)))


def precise_value(model: Model, scope: Scope, key: str, digits: int = 60) -> Value:
    """A long-run measure as a Fraction good to about `digits`, or a double if it is not finite."""
    prepared = prepare(model)
    context = decimal.Context(prec=digits, Emin=decimal.MIN_EMIN, Emax=decimal.MAX_EMAX)
    with decimal.localcontext(context), np.errstate(all="ignore"):
        run = MarkovLongRun(prepared, prepared.rate_values(scope), DECIMALS)
        return Evaluation(model, scope, run).value(key)


def is_cheap_in_decimals(evaluation: Evaluation) -> bool:
    """Whether solving again in many digits costs no more than a few milliseconds."""
    run = evaluation.run
    if not isinstance(run, MarkovLongRun) or run.chain.factors is not None:
        return False
    return is_cheap_exactly(run.chain, run.subchains_solved, _AFFORDABLE_OPERATIONS)


def without_cancellation(evaluation: Evaluation, point: int, key: str) -> float:
    """A measure at one point, worked out again because doubles lost its digits."""
    try:
        if is_cheap_in_decimals(evaluation):
            return number(precise_value(evaluation.model, evaluation.scope.at(point), key))
        with np.errstate(all="ignore"):
            return number(ExactEvaluation(evaluation, point).value(key))
    except SojournError:  # Exactly on a pole, which rounding had just missed.
        return np.nan


def over_time(model: Model, scope: Scope, times: Floats) -> Evaluation:
    prepared = prepare(model)
    return Evaluation(model, scope, MarkovOverTime(prepared, prepared.rate_values(scope), times))


@dataclass(frozen=True)
class Snapshot:
    """All measures in the long run, or at one time. NaN stands for undefined."""

    built_in: dict[str, float]
    own: dict[str, float]
    faults: dict[str, str]
    """Why each own measure that has no value has none."""
    probabilities: Floats
    flows: Floats
    """How often each transition is taken."""
    method: str
    error_estimate: float | None


def long_run_snapshot(model: Model, scope: Scope) -> Snapshot:
    rates = prepare(model).rate_values(scope)
    return in_doubles(model, scope, rates, lambda evaluation: _snapshot(evaluation, LONG_RUN_KEYS))


def time_snapshot(model: Model, scope: Scope, time: float) -> Snapshot:
    with np.errstate(all="ignore"):
        evaluation = over_time(model, scope, np.array([time]))
        return _snapshot(evaluation, TIME_KEYS)


def number(value: Value) -> float:
    return as_float(value) if isinstance(value, Fraction) else np.asarray(value).item()


def _snapshot(evaluation: Evaluation, keys: list[str]) -> Snapshot:
    built_in = {key: number(evaluation.value(key)) for key in keys}
    own, faults = {}, {}
    for key in own_keys(evaluation.model):
        try:
            own[key] = number(evaluation.value(key))
            if evaluation.scope.cancellations:
                own[key] = without_cancellation(evaluation, 0, key)
        except MeasureError as error:
            own[key], faults[key] = np.nan, str(error)
    run = evaluation.run
    probabilities, flows = run.probabilities().ravel(), run.flows()
    return Snapshot(built_in, own, faults, probabilities, flows, run.method, run.error_estimate)
