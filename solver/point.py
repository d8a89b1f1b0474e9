"""Measures at one set of parameter values."""

import decimal
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from typing import TypeVar

import numpy as np

from graph.project import Model
from graph.rates.evaluate import Floats, Value, as_float
from graph.scope import Scope
from solver.elimination.arithmetic import DECIMALS, DOUBLES, WIDE_RANGE
from solver.evaluation import Evaluation, MeasureError
from solver.long_run import LongRun
from solver.measures import LONG_RUN_KEYS, TIME_KEYS, own_keys
from solver.over_time import OverTime
from solver.prepared import prepare

T = TypeVar("T")
_AFFORDABLE_OPERATIONS = 50_000


def in_doubles(
    model: Model, scope: Scope, rates: list[Value], read: Callable[[Evaluation], T]
) -> T:
    """Read from the long run, with a wider exponent if a double's proves too narrow."""
    prepared = prepare(model)
    if model.large_chain:
        from solver.large.long_run import LargeLongRun  # It needs SciPy, which is slow to import.

        with np.errstate(all="ignore"):
            return read(Evaluation(model, scope, LargeLongRun(prepared, rates)))
    try:
        with np.errstate(over="raise", under="raise", divide="ignore", invalid="ignore"):
            return read(Evaluation(model, scope, LongRun(prepared, rates, DOUBLES)))
    except FloatingPointError:
        with np.errstate(all="ignore"):
            return read(Evaluation(model, scope, LongRun(prepared, rates, WIDE_RANGE)))


def precise_value(model: Model, scope: Scope, key: str, digits: int = 60) -> Value:
    """A long-run measure as a Fraction good to about `digits`, or a double if it is not finite."""
    prepared = prepare(model)
    context = decimal.Context(prec=digits, Emin=decimal.MIN_EMIN, Emax=decimal.MAX_EMAX)
    with decimal.localcontext(context), np.errstate(all="ignore"):
        run = LongRun(prepared, prepared.rate_values(scope), DECIMALS)
        return Evaluation(model, scope, run).value(key)


def is_light(evaluation: Evaluation) -> bool:
    """Whether solving again in many digits costs no more than a few milliseconds."""
    run = evaluation.run
    assert isinstance(run, LongRun)
    if run.chain.factors is not None:
        return False
    operations = sum(run.prepared.plan(circuit).operations for circuit in run.circuits_solved)
    return operations <= _AFFORDABLE_OPERATIONS


def over_time(model: Model, scope: Scope, times: Floats) -> Evaluation:
    prepared = prepare(model)
    return Evaluation(model, scope, OverTime(prepared, prepared.rate_values(scope), times))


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

    def read(evaluation: Evaluation) -> Snapshot:
        snapshot = _snapshot(evaluation, LONG_RUN_KEYS, rates)
        if scope.doubts and is_light(evaluation):
            for key in snapshot.own.keys() - snapshot.faults.keys():
                snapshot.own[key] = number(precise_value(model, scope, key))
        return snapshot

    return in_doubles(model, scope, rates, read)


def time_snapshot(model: Model, scope: Scope, time: float) -> Snapshot:
    with np.errstate(all="ignore"):
        evaluation = over_time(model, scope, np.array([time]))
        return _snapshot(evaluation, TIME_KEYS, prepare(model).rate_values(scope))


def number(value: Value) -> float:
    return as_float(value) if isinstance(value, Fraction) else np.asarray(value).item()


def _snapshot(evaluation: Evaluation, keys: list[str], rates: list[Value]) -> Snapshot:
    built_in = {key: number(evaluation.value(key)) for key in keys}
    own, faults = {}, {}
    for key in own_keys(evaluation.model):
        try:
            own[key] = number(evaluation.value(key))
        except MeasureError as error:
            own[key], faults[key] = np.nan, str(error)
    run, prepared = evaluation.run, prepare(evaluation.model)
    probabilities = run.probabilities().ravel()
    with np.errstate(under="ignore"):
        flows = probabilities[run.chain.sources] * prepared.transition_rates(rates)
    return Snapshot(built_in, own, faults, probabilities, flows, run.method, run.error_estimate)
