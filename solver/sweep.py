"""Measures at many points at once."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import partial, reduce

import numpy as np

from graph.errors import SojournError
from graph.expressions.evaluate import Floats, Mask, Value, as_float
from graph.limits import SWEEP_POINTS
from graph.model.chain import Indices, indices
from graph.model.panes import state_of
from graph.model.parameters import Parameters
from graph.model.project import Model
from graph.model.scope import Scope, Settings
from graph.model.uses import models_used
from graph.progress import in_steps
from solver.blocks.system import tree_of
from solver.chain.prepared import SMALLEST_DOUBLE, Prepared, prepare
from solver.chains import timed_values
from solver.evaluation import Evaluation
from solver.interpolation import FEWEST_POINTS, interpolated
from solver.long_run.elimination.plan import Plan, plan_for
from solver.measures import MEASURES
from solver.methods import long_run, over_time
from solver.over_time.batched import BATCHED_STATES
from solver.over_time.solution import MarkovOverTime
from solver.point import in_doubles, without_cancellation
from solver.timed.layout import Method, layout_of, method_of
from solver.timed.values import PointsError
from solver.native.library import has_kernel

_POINTS_AT_ONCE = 1024
"""Enough to hide Python's overhead, and few enough to stay in the cache."""
_NUMBERS_AT_ONCE = 16_000_000
"""128 MB."""
_CACHED_NUMBERS = 120_000
"""Matrices of so many entries in all are multiplied in the cache."""
_Solver = Callable[[Model, Scope, list[Value], Sequence[str], int], Floats]
_TIMED_NUMBERS = 60_000
_COSTLY_STATES, _COSTLY_OPERATIONS = 65, 60_000
"""Below these, solving every point of the long run is as quick as interpolating: the first counts
without the kernel, and the second with it."""
_LONG_RUN_TOLERANCE, _TIME_TOLERANCE = 1e-13, 1e-11


@dataclass
class Gaps:
    """Given to a sweep, this turns points with a bad rate into NaN instead of an error."""

    first_cause: str = ""


def check_points(count: int) -> None:
    if count > SWEEP_POINTS:
        raise SojournError(f"{count:,} points are past the limit of {SWEEP_POINTS:,} in a sweep.")


def sweep_long_run(
    model: Model,
    parameters: Parameters,
    settings: Settings,
    keys: Sequence[str],
    gaps: Gaps | None = None,
) -> Floats:
    """A row for each key. Some settings are arrays, all of one length, with a value a point."""
    if method_of(model, parameters) is not Method.MARKOV:
        return _sweep_timed(model, parameters, settings, keys, None, gaps)
    solve = partial(_each_long_run, model, parameters, keys=keys)
    smooth = None
    if _is_worth_interpolating(prepare(model)):
        smooth = _smooth_sweep(solve, model, parameters, settings, keys, _LONG_RUN_TOLERANCE)
    return solve(settings, gaps=gaps) if smooth is None else smooth


def _is_worth_interpolating(prepared: Prepared) -> bool:
    if prepared.chain.size < _COSTLY_STATES:
        return False
    if prepared.chain.factors is not None or not has_kernel():
        return True
    return sum(plan.operations for plan in _plans(prepared)) >= _COSTLY_OPERATIONS


def _plans(prepared: Prepared) -> list[Plan]:
    classes = prepared.structure().closed_classes
    return [plan_for(prepared.chain, subchain) for subchain in classes if subchain.size > 1]


def _sweep_timed(
    model: Model,
    parameters: Parameters,
    settings: Settings,
    keys: Sequence[str],
    time: float | None,
    gaps: Gaps | None,
) -> Floats:
    batch = max(1, min(_POINTS_AT_ONCE, _TIMED_NUMBERS // prepare(model).chain.size ** 2))

    def solve(chosen: Settings, gaps: Gaps | None = None) -> Floats:
        def run(start: int) -> Floats:
            return _timed_batch(
                model, parameters, _subset(chosen, slice(start, start + batch)), keys, time, gaps
            )

        return np.hstack(in_steps(run, range(0, max(_count(chosen), 1), batch)))

    # Calendars make steps in a curve; racing clocks, and fixed delays at a time, make corners.
    smooth = None
    if (
        method_of(model, parameters) is Method.CLOCKS
        and time is None
        and not layout_of(model, parameters).racing.any()
    ):
        smooth = _smooth_sweep(solve, model, parameters, settings, keys, _TIME_TOLERANCE)
    return solve(settings, gaps) if smooth is None else smooth


def _timed_batch(
    model: Model,
    parameters: Parameters,
    settings: Settings,
    keys: Sequence[str],
    time: float | None,
    gaps: Gaps | None,
) -> Floats:
    count, scope = _count(settings), Scope(parameters, settings)
    if model.blocks:
        tree_of(model, scope)  # What is wrong with its structure is wrong at every point.
    if not count:
        return np.empty((len(keys), 0))
    try:
        with np.errstate(all="ignore"):
            run = (
                long_run(model, scope, count)
                if time is None
                else over_time(model, scope, np.full(count, time), count)
            )
            scope.cancellations.clear()  # A label's lost digits are within these methods' accuracy.
            rows = _rows(Evaluation(model, scope, run), keys, count)
            if gaps is not None and run.remarks and np.isnan(rows).any():
                gaps.first_cause = gaps.first_cause or run.remarks[0]
            return rows
    except PointsError as error:
        _note_gap(error, scope, int(error.points.argmax()), gaps)
        usable, results = (
            np.flatnonzero(~np.broadcast_to(error.points, count)),
            np.full((len(keys), count), np.nan),
        )
        results[:, usable] = _timed_batch(
            model, parameters, _subset(settings, usable), keys, time, gaps
        )
        return results
    except SojournError as error:
        if gaps is None or not model.blocks:
            raise
        # A part has no value at some of the points: find them by halves.
        if count == 1:
            _note_gap(error, scope, 0, gaps)
            return np.full((len(keys), 1), np.nan)
        halves = (_subset(settings, half) for half in (slice(count // 2), slice(count // 2, None)))
        return np.hstack(
            [_timed_batch(model, parameters, half, keys, time, gaps) for half in halves]
        )


def _smooth_sweep(
    solve: Callable[[Settings], Floats],
    model: Model,
    parameters: Parameters,
    settings: Settings,
    keys: Sequence[str],
    tolerance: float,
) -> Floats | None:
    """Only where every rate is smooth too, as checked at each point: a corner or a narrow peak
    could hide between the nodes. The user's own measures may have such corners of their own."""
    swept = {name: value for name, value in settings.items() if isinstance(value, np.ndarray)}
    is_built_in = all(key in MEASURES or state_of(key) is not None for key in keys)
    if (
        len(swept) > 1
        or _count(settings) < FEWEST_POINTS
        or not is_built_in
        or models_used(model, parameters)
    ):
        return None
    ((name, x),) = swept.items()
    prepared = prepare(model)

    def rates(points: Floats) -> Floats:
        scope = Scope(parameters, {**settings, name: points})
        if method_of(model, parameters) is not Method.MARKOV:
            return timed_values(model, scope, len(points)).table()
        values = prepared.multiples.rates(scope) or prepared.rate_values(scope)
        return np.array([value for value in values if isinstance(value, np.ndarray)]).reshape(
            -1, len(points)
        )

    with suppress(SojournError), np.errstate(all="ignore"):
        if not _is_smooth(rates, x):
            return None
        return interpolated(lambda nodes: solve({**settings, name: nodes}), x, tolerance)
    return None


def _is_smooth(rates: Callable[[Floats], Floats], x: Floats) -> bool:
    exact = rates(x)
    return bool((exact > 0).all()) and np.allclose(
        interpolated(rates, x, _LONG_RUN_TOLERANCE), exact, rtol=1e-12, atol=0
    )


def _each_long_run(
    model: Model,
    parameters: Parameters,
    settings: Settings,
    keys: Sequence[str],
    gaps: Gaps | None = None,
) -> Floats:
    prepared = prepare(model)
    count = _count(settings)
    batch = _batch_size(prepared) if count > 1 else 1
    if count <= batch:
        return _batch(model, Scope(parameters, settings), keys, count, gaps, _solve)

    def run(start: int) -> Floats:
        scope = Scope(parameters, _subset(settings, slice(start, start + batch)))
        return _batch(model, scope, keys, min(batch, count - start), gaps, _solve)

    return np.hstack(in_steps(run, range(0, count, batch)))


def sweep_times(model: Model, scope: Scope, times: Floats, keys: Sequence[str]) -> Floats:
    """A row for each key and a column for each time."""
    check_points(len(times))
    batch = max(1, min(4 * _POINTS_AT_ONCE, _NUMBERS_AT_ONCE // prepare(model).chain.size))

    def run(start: int) -> Floats:
        chosen, own = times[start : start + batch], Scope(scope.parameters, scope.settings)
        with np.errstate(all="ignore"):
            return _rows(Evaluation(model, own, over_time(model, own, chosen)), keys, len(chosen))

    return np.hstack(in_steps(run, range(0, max(len(times), 1), batch)))


def sweep_at_time(
    model: Model,
    parameters: Parameters,
    settings: Settings,
    keys: Sequence[str],
    time: float,
    gaps: Gaps | None = None,
) -> Floats:
    """As `sweep_long_run`, for the measures at one time."""
    if method_of(model, parameters) is not Method.MARKOV:
        return _sweep_timed(model, parameters, settings, keys, time, gaps)
    solve = partial(_each_at_time, model, parameters, keys=keys, time=time)
    smooth = _smooth_sweep(solve, model, parameters, settings, keys, _TIME_TOLERANCE)
    return solve(settings, gaps=gaps) if smooth is None else smooth


def _each_at_time(
    model: Model,
    parameters: Parameters,
    settings: Settings,
    keys: Sequence[str],
    time: float,
    gaps: Gaps | None = None,
) -> Floats:
    count, size = _count(settings), prepare(model).chain.size
    batch = max(1, _CACHED_NUMBERS // size**2) if size <= BATCHED_STATES else 1

    def solve(
        model: Model, scope: Scope, rates: list[Value], keys: Sequence[str], count: int
    ) -> Floats:
        with np.errstate(all="ignore"):
            run = MarkovOverTime(
                prepare(model), rates, np.full(count, time), each_its_own=count > 1
            )
            return _rows(Evaluation(model, scope, run), keys, count)

    def run(start: int) -> Floats:
        scope = Scope(parameters, _subset(settings, slice(start, start + batch)))
        return _batch(model, scope, keys, min(batch, count - start), gaps, solve)

    return np.hstack(in_steps(run, range(0, max(count, 1), batch)))


def _count(settings: Settings) -> int:
    count = next(len(value) for value in settings.values() if isinstance(value, np.ndarray))
    check_points(count)
    return count


def _batch_size(prepared: Prepared) -> int:
    if prepared.chain.factors is not None:
        return 1
    if prepared.chain.size < 100:
        return _POINTS_AT_ONCE
    held = 8 * prepared.chain.size + sum(plan.registers for plan in _plans(prepared))
    return max(16, min(_POINTS_AT_ONCE, 2 * _NUMBERS_AT_ONCE // held))


def _subset(settings: Settings, points: slice | Indices) -> Settings:
    return {
        name: value[points] if isinstance(value, np.ndarray) else value
        for name, value in settings.items()
    }


def _rows(evaluation: Evaluation, keys: Sequence[str], count: int) -> Floats:
    rows = np.empty((len(keys), count))
    for index, key in enumerate(keys):
        rows[index] = as_float(evaluation.value(key))
    if evaluation.scope.cancellations:
        cancelled = _cancelled_points(evaluation.scope, count) & np.isfinite(rows).all(0)
        for point in np.flatnonzero(cancelled).tolist():
            rows[:, point] = [without_cancellation(evaluation, point, key) for key in keys]
    return rows


def _batch(
    model: Model, scope: Scope, keys: Sequence[str], count: int, gaps: Gaps | None, solve: _Solver
) -> Floats:
    prepared = prepare(model)
    if not count:
        return np.empty((len(keys), 0))
    with np.errstate(all="ignore"):
        positive = prepared.multiples.rates(scope)
        rates = positive or prepared.rate_values(scope)
    if positive:
        return solve(model, scope, rates, keys, count)
    swept = [index for index, rate in enumerate(rates) if type(rate) is np.ndarray]
    table = np.array([rates[index] for index in swept]) if swept else np.ones((1, count))
    if not scope.cancellations and table.min() >= SMALLEST_DOUBLE and table.max() < np.inf:
        return solve(model, scope, rates, keys, count)

    # Zero, bad and cancelled rates are settled exactly, and zeros change the chain's classes.
    usable = np.ones(count, dtype=bool)
    unsure = ~((table >= SMALLEST_DOUBLE) & (table < np.inf)).all(0) | _cancelled_points(
        scope, count
    )
    for point in np.flatnonzero(unsure).tolist():
        exact = _exact_rates(prepared, scope, point, gaps)
        usable[point] = exact is not None
        if exact is not None and swept:
            table[:, point] = [as_float(exact[index]) for index in swept]
    results = np.full((len(keys), count), np.nan)
    zeros = table == 0
    groups = {b"": np.flatnonzero(usable & ~zeros.any(0)).tolist()}
    for point in np.flatnonzero(usable & zeros.any(0)).tolist():
        groups.setdefault(zeros[:, point].tobytes(), []).append(point)
    for points in map(indices, filter(None, groups.values())):
        for row, index in enumerate(swept):
            rates[index] = table[row, points]
        part = Scope(scope.parameters, _subset(scope.settings, points))
        results[:, points] = solve(model, part, rates, keys, len(points))
    return results


def _solve(
    model: Model, scope: Scope, rates: list[Value], keys: Sequence[str], count: int
) -> Floats:
    return in_doubles(model, scope, rates, lambda evaluation: _rows(evaluation, keys, count))


def _cancelled_points(scope: Scope, count: int) -> Mask:
    return reduce(np.logical_or, scope.cancellations, np.zeros(count, dtype=bool))


def _exact_rates(
    prepared: Prepared, scope: Scope, point: int, gaps: Gaps | None
) -> list[Value] | None:
    try:
        return prepared.rate_values(scope.at(point))
    except SojournError as error:
        _note_gap(error, scope, point, gaps)
        return None


def _note_gap(error: SojournError, scope: Scope, point: int, gaps: Gaps | None) -> None:
    swept = {n: v[point] for n, v in scope.settings.items() if isinstance(v, np.ndarray)}
    where = ", ".join(f"{name} = {value:.6g}" for name, value in swept.items())
    message = f"At {where}: {str(error)[0].lower()}{str(error)[1:]}"
    if gaps is None:
        raise SojournError(message) from None
    gaps.first_cause = gaps.first_cause or message
