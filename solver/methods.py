"""Hands a model that is no plain Markov chain to its solver."""

from contextlib import suppress

from graph.errors import SojournError
from graph.expressions.evaluate import Floats
from graph.model.project import Model
from graph.model.scope import Scope
from solver.blocks.solution import SystemOverTime, system_long_run
from solver.blocks.system import System
from solver.chains import chain_over_time, jump_times, timed_long_run
from solver.solved import LongRun, OverTime
from solver.timed.layout import Method, layout_of, method_of

_INSTANT_KEYS = ("availability", "unavailability", "nines", "failure_frequency")


def long_run(model: Model, scope: Scope, count: int) -> LongRun:
    return (
        system_long_run(System(model, scope, count))
        if model.blocks
        else timed_long_run(model, scope, count)
    )


def over_time(model: Model, scope: Scope, times: Floats, count: int = 1) -> OverTime:
    """Many times for one set of values, or one time for each of `count` points."""
    if model.blocks:
        return SystemOverTime(System(model, scope, count), times)
    return chain_over_time(model, scope, times, count)


def all_jump_times(model: Model, scope: Scope, stop: float) -> list[float]:
    chains = (
        [(kind.model, kind.scope) for kind in System(model, scope).kinds]
        if model.blocks
        else [(model, scope)]
    )
    return [time for chain in chains for time in jump_times(*chain, stop)]


def is_costly(model: Model, scope: Scope, key: str, *, at_a_time: bool) -> bool:
    """Whether each point of a sweep takes milliseconds or more, so that searches and curves should use few."""
    with suppress(SojournError):
        if model.blocks:
            system = System(model, scope)
            is_batched = system.methods == {Method.MARKOV} and key in _INSTANT_KEYS
            return not is_batched if at_a_time else system.is_averaged or key == "mttf"
        method = method_of(model, scope.in_force)
        if method is Method.CALENDARS:  # Each point may have a schedule of its own.
            return at_a_time and len(layout_of(model, scope.in_force).calendars) > 1
        if method is Method.VARYING:
            return at_a_time and bool(layout_of(model, scope.in_force).calendars)
        return at_a_time and method is not Method.MARKOV
    return False
