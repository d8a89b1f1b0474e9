"""All measures of a model at one set of values, in the long run or at one time."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from graph.errors import SojournError
from graph.expressions.evaluate import Floats, Value, as_float
from graph.expressions.units import HOURS_A_YEAR
from graph.model.project import Model
from graph.model.safety import PFH
from graph.model.scope import Scope
from graph.numbers import rounded
from solver.blocks.solution import SystemOverTime, system_long_run
from solver.blocks.system import System
from solver.calendars.varying import NO_LONG_RUN
from solver.chain.prepared import prepare
from solver.chains import timed_values
from solver.evaluation import Evaluation, MeanEvaluation, MeasureError
from solver.measures import LONG_RUN_KEYS, MEASURES, TIME_KEYS, is_probability, own_keys
from solver.methods import long_run, over_time
from solver.point import in_doubles, number, without_cancellation
from solver.simulation.estimates import (
    FEWEST_FAILURES,
    Effort,
    Shortfall,
    estimate_long_run,
    estimate_over_time,
    half_width,
)
from solver.solved import OverTime
from solver.timed.layout import Method, method_of
from solver.timed.results import undefined_long_run

ON_ITS_OWN = Effort(precision=0.01, events=2e7)
"""For a model that is simulated because it cannot be solved."""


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
    means: dict[str, float] = field(default_factory=dict)
    """Of the own measures, over [0, t]."""
    intervals: dict[str, tuple[float, float]] = field(default_factory=dict)
    """95% bounds, where it was simulated."""
    remarks: tuple[str, ...] = ()


def long_run_snapshot(model: Model, scope: Scope) -> Snapshot:
    method = method_of(model, scope.in_force)
    if method is Method.MARKOV:
        rates = prepare(model).rate_values(scope)
        return in_doubles(
            model, scope, rates, lambda evaluation: _snapshot(evaluation, LONG_RUN_KEYS)
        )
    if method is Method.SIMULATED:
        return simulated_long_run(model, scope, ON_ITS_OWN)
    with np.errstate(all="ignore"):
        found = _snapshot(Evaluation(model, scope, long_run(model, scope, 1)), LONG_RUN_KEYS)
        if system := _system_with_pfh(model, scope):
            found.own[PFH] = float(system_long_run(system).failures[0])
    return found


def _system_with_pfh(model: Model, scope: Scope) -> System | None:
    """A system's PFH counts what its parts' do, and every failure of a part that has none."""
    if model.blocks and PFH not in own_keys(model):
        system = System(model, scope, counted=PFH)
        if any(PFH in own_keys(family.first.model) for family in system.families):
            return system
    return None


def time_snapshot(model: Model, scope: Scope, time: float) -> Snapshot:
    if method_of(model, scope.in_force) is Method.SIMULATED:
        return simulated_times(model, scope, np.array([time]), ON_ITS_OWN)[0]
    with np.errstate(all="ignore"):
        times = np.array([time])
        found = _snapshot(Evaluation(model, scope, over_time(model, scope, times)), TIME_KEYS)
        if system := _system_with_pfh(model, scope):
            run = SystemOverTime(system, times)
            found.own[PFH] = number(run.failure_frequency())
            found.means[PFH] = number(run.mean_failure_frequency())
    return found


def simulated_long_run(
    model: Model, scope: Scope, effort: Effort, keys: Sequence[str] = LONG_RUN_KEYS
) -> Snapshot:
    model.require_chain("Simulation")
    values = timed_values(model, scope)
    with np.errstate(all="ignore"):
        if values.layout.varies:
            run = undefined_long_run(values.chain, 1, NO_LONG_RUN)
            return _snapshot(Evaluation(model, scope, run), keys)
        run, shortfalls = estimate_long_run(values, effort)
        found = _snapshot(Evaluation(model, scope, run), keys, is_simulated=True)
    bounds: dict[str, tuple[float, float]] = {}
    if few := shortfalls.get("unavailability"):
        down, often = min(1, few.most_failures / few.histories), few.most_failures / few.exposure
        bounds = dict.fromkeys(("mean_down_time", *found.own), (-math.inf, math.inf))
        bounds |= {
            "unavailability": (0, down),
            "availability": (1 - down, 1),
            "nines": (-math.log10(down), math.inf),
        }
        bounds |= {
            "downtime_per_year": (0, HOURS_A_YEAR * down),
            "failure_frequency": (0, often),
            "mean_down_time": (0, math.inf),
        }
        bounds |= dict.fromkeys(("mean_up_time", "mean_cycle_time"), ((1 - down) / often, math.inf))
    if few := shortfalls.get("mttf"):
        bounds["mttf"] = few.exposure / few.most_failures, math.inf
    return _with_bounds(
        found, bounds, list(shortfalls.values()), values.layout.why_simulated, effort
    )


def simulated_times(model: Model, scope: Scope, times: Floats, effort: Effort) -> list[Snapshot]:
    if not (times >= 0).all():
        raise SojournError(f"A time cannot be negative ({times.min():g}).")
    values, (rising, places) = timed_values(model, scope), np.unique(times, return_inverse=True)
    snapshots = []
    with np.errstate(all="ignore"):
        for run, few in zip(*estimate_over_time(values, rising, effort), strict=True):
            found, bounds = (
                _snapshot(Evaluation(model, scope, run), TIME_KEYS, is_simulated=True),
                {},
            )
            if few:
                down = few.most_failures / few.histories
                bounds = {
                    "unavailability": (0.0, down),
                    "availability": (1 - down, 1.0),
                    "nines": (-math.log10(down), math.inf),
                }
                failures = round(found.built_in["unreliability"] * few.histories)
                if failures < FEWEST_FAILURES:
                    ever = replace(few, failures=failures).most_failures / few.histories
                    bounds |= dict.fromkeys(("unreliability", "mean_unavailability"), (0.0, ever))
                    bounds |= dict.fromkeys(("reliability", "mean_availability"), (1 - ever, 1.0))
                    bounds |= dict.fromkeys(
                        ("expected_failures", "failure_frequency", "mean_failure_frequency"),
                        (0.0, math.inf),
                    )
            snapshots.append(
                _with_bounds(
                    found, bounds, [few] if few else [], values.layout.why_simulated, effort
                )
            )
    return [snapshots[place] for place in places]


def _with_bounds(
    found: Snapshot,
    bounds: dict[str, tuple[float, float]],
    few: list[Shortfall],
    why: str,
    effort: Effort,
) -> Snapshot:
    """A measure that has only a bound has no value."""
    remarks = [*([f"It is simulated, since {why}."] if why else []), *found.remarks]
    if few:
        key = next(iter(bounds.keys() & {"unavailability"}), "mttf")
        bound = (
            f"the MTTF is above {rounded(bounds[key][0], 2)}"
            if key == "mttf"
            else f"the unavailability is below {rounded(bounds[key][1], 2)}"
        )
        remarks.append(
            f"Too few failures were seen ({few[0].failures}) for an estimate. With 95% confidence, {bound}."
        )
    elif (down := found.built_in.get("unavailability", 0)) and np.ptp(
        found.intervals["unavailability"]
    ) / 2 > 1.2 * effort.precision * down:
        reached = np.ptp(found.intervals["unavailability"]) / 2 / down
        remarks.append(
            f"Within its limit on events, it reached a precision of {reached:.1%}, not {effort.precision:.1%}."
        )
    built_in, own = (
        {key: math.nan if key in bounds else value for key, value in each.items()}
        for each in (found.built_in, found.own)
    )
    return replace(
        found,
        built_in=built_in,
        own=own,
        intervals=found.intervals | bounds,
        remarks=tuple(remarks),
    )


def _snapshot(
    evaluation: Evaluation, keys: Sequence[str], *, is_simulated: bool = False
) -> Snapshot:
    intervals = {}

    def first(key: str, value: Value) -> float:
        numbers = np.ravel(as_float(value))
        if is_simulated:
            width = half_width(numbers) if len(numbers) > 1 and np.isfinite(numbers).all() else 0
            low, high = float(numbers[0] - width), float(numbers[0] + width)
            intervals[key] = (
                (max(low, 0) if key in MEASURES else low),
                (min(high, 1) if is_probability(key) else high),
            )
        return float(numbers[0])

    built_in = {key: first(key, evaluation.built_in(MEASURES[key])) for key in keys}
    run, own, faults, means = evaluation.run, {}, {}, {}
    averaged = MeanEvaluation(evaluation) if isinstance(run, OverTime) else None
    for key in own_keys(evaluation.model):
        try:
            own[key] = first(key, evaluation.value(key))
            if evaluation.scope.cancellations and not is_simulated:
                own[key] = without_cancellation(evaluation, 0, key)
        except MeasureError as error:
            own[key], faults[key] = np.nan, str(error)
        if averaged:
            means[key] = (
                math.nan if key in faults else float(np.ravel(as_float(averaged.value(key)))[0])
            )
    probabilities, flows = run.probabilities().ravel(), run.flows()
    return Snapshot(
        built_in,
        own,
        faults,
        probabilities,
        flows,
        run.method,
        run.error_estimate,
        means,
        intervals,
        run.remarks,
    )
