"""The points of a sweep: some settings are arrays, all of one length, with a value for each point."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import reduce

import numpy as np

from graph.errors import SojournError
from graph.expressions.evaluate import Floats, Mask, as_float
from graph.limits import SWEEP_POINTS
from graph.model.chain import Indices
from graph.model.scope import Scope, Settings
from graph.progress import in_steps
from solver.evaluation import Evaluation
from solver.point import without_cancellation

POINTS_AT_ONCE = 1024
"""Enough to hide Python's overhead, and few enough to stay in the cache."""
NUMBERS_AT_ONCE = 16_000_000
"""128 MB."""


@dataclass
class Gaps:
    """Given to a sweep, this turns points with a bad rate into NaN instead of an error."""

    first_cause: str = ""


def check_points(count: int) -> None:
    if count > SWEEP_POINTS:
        raise SojournError(f"{count:,} points are past the limit of {SWEEP_POINTS:,} in a sweep.")


def count_of(settings: Settings) -> int:
    count = next(len(value) for value in settings.values() if isinstance(value, np.ndarray))
    check_points(count)
    return count


def subset(settings: Settings, points: slice | Indices) -> Settings:
    return {
        name: value[points] if isinstance(value, np.ndarray) else value
        for name, value in settings.items()
    }


def in_batches(solve: Callable[[Settings], Floats], settings: Settings, most: int) -> Floats:
    """The columns of at most so many points at a time, side by side."""
    batch, count = max(1, min(most, POINTS_AT_ONCE)), count_of(settings)
    if count <= batch:
        return solve(settings)
    batches = [subset(settings, slice(first, first + batch)) for first in range(0, count, batch)]
    return np.hstack(in_steps(solve, batches))


def rows_of(evaluation: Evaluation, keys: Sequence[str], count: int) -> Floats:
    rows = np.empty((len(keys), count))
    for index, key in enumerate(keys):
        rows[index] = as_float(evaluation.value(key))
    if evaluation.scope.cancellations:
        cancelled = cancelled_points(evaluation.scope, count) & np.isfinite(rows).all(0)
        for point in np.flatnonzero(cancelled).tolist():
            rows[:, point] = [without_cancellation(evaluation, point, key) for key in keys]
    return rows


def cancelled_points(scope: Scope, count: int) -> Mask:
    return reduce(np.logical_or, scope.cancellations, np.zeros(count, dtype=bool))


def note_gap(error: SojournError, scope: Scope, point: int, gaps: Gaps | None) -> None:
    swept = {n: v[point] for n, v in scope.settings.items() if isinstance(v, np.ndarray)}
    where = ", ".join(f"{name} = {value:.6g}" for name, value in swept.items())
    message = f"At {where}: {str(error)[0].lower()}{str(error)[1:]}"
    if gaps is None:
        raise SojournError(message) from None
    gaps.first_cause = gaps.first_cause or message
