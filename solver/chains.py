"""Hands each kind of chain to its solver. Those for clocks need SciPy, which is slow to import."""

from functools import partial
from typing import cast

import numpy as np

from graph.errors import SojournError
from graph.expressions.evaluate import Floats, Value, as_float
from graph.limits import TIMED_STATES
from graph.model.project import Model
from graph.model.scope import Scope
from graph.progress import in_steps
from solver.calendars import solution as calendars
from solver.calendars import varying
from solver.chain.prepared import prepare
from solver.evaluation import Evaluation
from solver.over_time.solution import MarkovOverTime
from solver.point import in_doubles
from solver.solved import LongRun, OverTime, Solved
from solver.timed.embedded import limiting_shares
from solver.timed.layout import Method, layout_of, method_of
from solver.timed.results import TabledLongRun, TabledOverTime, undefined_long_run
from solver.timed.values import TimedValues


def timed_values(model: Model, scope: Scope, count: int = 1) -> TimedValues:
    with np.errstate(all="ignore"):
        return TimedValues(layout_of(model, scope.in_force), scope, count)


def _solvable(model: Model, scope: Scope, count: int) -> TimedValues:
    values = timed_values(model, scope, count)
    if values.layout.why_simulated:
        raise SojournError(
            f"“{model.name}” can only be simulated, which is too rough for this: {values.layout.why_simulated}.",
            about=model.name,
        )
    if values.chain.size > TIMED_STATES:
        raise SojournError(
            f"With clocks, calendars or t, the limit is {TIMED_STATES:,} states. Simulate “{model.name}” instead.",
            about=model.name,
        )
    return values


def timed_long_run(model: Model, scope: Scope, count: int) -> LongRun:
    values = _solvable(model, scope, count)
    if values.layout.method is Method.CLOCKS:
        from solver.clocks.long_run import solve_long_run

        return solve_long_run(values)
    if values.layout.method is Method.VARYING:
        return undefined_long_run(values.chain, count, varying.NO_LONG_RUN)
    return calendars.solve_long_run(values)


def chain_over_time(model: Model, scope: Scope, times: Floats, count: int = 1) -> OverTime:
    """Many times for one set of values, or one time for each of `count` points."""
    if not (times >= 0).all():
        raise SojournError(f"A time cannot be negative ({times.min():g}).")
    method = method_of(model, scope.in_force)
    if method is Method.MARKOV:
        prepared = prepare(model)
        if count > 1 and prepared.multiples.rates(scope) is None:
            # Rates may be zero or bad at some points. A chain without calendars is the simplest that has them.
            values = timed_values(model, scope, count)
            return TabledOverTime(
                values.chain, times, partial(calendars.follow, values, times), MarkovOverTime.method
            )
        return MarkovOverTime(prepared, prepared.rate_values(scope), times, each_its_own=count > 1)
    values = _solvable(model, scope, count)
    if method is Method.CALENDARS:
        return TabledOverTime(
            values.chain, times, partial(calendars.follow, values, times), calendars.METHOD
        )
    if method is Method.CLOCKS:
        from solver.clocks import over_time as renewal

        follow, name = renewal.follow, renewal.METHOD
    else:
        follow, name = varying.follow, varying.METHOD
        if count > 1 and not np.ptp(times) and varying.shares_calendars(values):
            together = partial(varying.follow_each, values, float(times[0]))
            return TabledOverTime(values.chain, times, together, name)

    def each_point(absorbing: bool) -> tuple[Floats, Floats, Floats, Floats]:
        rows = times.reshape(count, -1)
        parts = in_steps(
            lambda point: follow(timed_values(model, scope.at(point)), rows[point], absorbing),
            range(count),
        )
        shares, flows, spent, passages = map(np.hstack, zip(*parts, strict=True))
        return shares, flows, spent, passages

    return TabledOverTime(values.chain, times, each_point, name)


def jump_times(model: Model, scope: Scope, stop: float, *, kinks: bool = False) -> list[float]:
    """Those at which a calendar moves or a rate switches; with `kinks`, the first few that fixed delays make."""
    method = method_of(model, scope.in_force)
    if method is Method.CLOCKS and kinks:
        values = timed_values(model, scope)
        delays = (
            values.of(clock).get(name, np.empty(0))
            for clock in values.layout.clocks
            for name in ("time", "low", "high")
        )
        return [
            multiple * float(time) for delay in delays for time in delay for multiple in range(1, 9)
        ]
    return (
        []
        if method in (Method.MARKOV, Method.CLOCKS)
        else varying.break_times(timed_values(model, scope), stop)[0]
    )


def counted_frequency(model: Model, scope: Scope, run: Solved, counted: str) -> Value | None:
    """The model's own frequency measure of that name, if it has one."""
    if any((each.name, each.kind) == (counted, "frequency") for each in model.measures):
        return Evaluation(model, scope, run).earned(counted)
    return None


def chain_long_run(model: Model, scope: Scope, count: int, counted: str = "") -> Floats:
    """The availability, the unavailability and the failure frequency at each point; or in the place
    of the last, the measure `counted`."""

    def read(run: LongRun) -> Floats:
        own = counted_frequency(model, scope, run, counted)
        values = (
            run.share(run.up),
            run.share(run.down),
            run.share(run.failures) if own is None else own,
        )
        return np.array([np.broadcast_to(as_float(value), count) for value in values])

    prepared = prepare(model)
    if method_of(model, scope.in_force) is not Method.MARKOV:
        return read(timed_long_run(model, scope, count))
    rates = prepared.multiples.rates(scope)
    if rates:
        return in_doubles(model, scope, rates, lambda found: read(cast(LongRun, found.run)))
    # Rates may be zero at some points, which this way sorts out.
    values = timed_values(model, scope, count)
    shares = limiting_shares(values.moves(), values.chain.initial).T
    return read(
        TabledLongRun(
            values.chain,
            shares,
            shares[values.chain.sources] * values.rates.T,
            lambda: shares[0],
            "",
        )
    )
