"""Sweeps of a chain with clocks, calendars or rates in t, or of a system, point for point."""

from collections.abc import Sequence

import numpy as np

from graph.errors import SojournError
from graph.expressions.evaluate import Floats
from graph.model.parameters import Parameters
from graph.model.project import Model
from graph.model.scope import Scope, Settings
from solver.blocks.system import outline_of
from solver.chain.prepared import prepare
from solver.evaluation import Evaluation
from solver.methods import long_run, over_time
from solver.solved import Solved
from solver.sweeps.points import Gaps, count_of, in_batches, note_gap, rows_of, subset
from solver.timed.layout import Method, method_of
from solver.timed.values import PointsError

_ENTRIES_AT_ONCE = 120_000
"""Of the points' dense matrices, which then stay in the cache."""
_AVERAGED_AT_ONCE = 64
"""Of a system with calendars, each of whose points takes hundreds of times."""


def sweep_timed(
    model: Model,
    parameters: Parameters,
    settings: Settings,
    keys: Sequence[str],
    time: float | None,
    gaps: Gaps | None,
) -> Floats:
    # What is wrong with a system's structure is wrong at every point, and is raised here.
    parts = (
        [each.first.model for each in outline_of(model, parameters).likenesses]
        if model.blocks
        else []
    )

    def solve(scope: Scope, count: int) -> Floats:
        with np.errstate(all="ignore"):
            if time is None:
                run: Solved = long_run(model, scope, count)
            else:
                run = over_time(model, scope, np.full(count, time), count)
            scope.cancellations.clear()  # A label's lost digits are within these methods' accuracy.
            rows = rows_of(Evaluation(model, scope, run), keys, count)
        if gaps is not None and run.remarks and np.isnan(rows).any():
            gaps.first_cause = gaps.first_cause or run.remarks[0]
        return rows

    def batch(chosen: Settings) -> Floats:
        count, scope = count_of(chosen), Scope(parameters, chosen)
        rows = np.full((len(keys), count), np.nan)
        try:
            return solve(scope, count) if count else rows
        except PointsError as error:
            note_gap(error, scope, int(error.points.argmax()), gaps)
            usable = np.flatnonzero(~np.broadcast_to(error.points, count))
            rows[:, usable] = batch(subset(chosen, usable))
        except SojournError as error:
            if gaps is None or not model.blocks:
                raise
            if count == 1:
                note_gap(error, scope, 0, gaps)
            else:  # A part has no value at some of the points: find them by halves.
                for half in slice(count // 2), slice(count // 2, None):
                    rows[:, half] = batch(subset(chosen, half))
        return rows

    if any(method_of(each, parameters) is Method.CALENDARS for each in parts):
        return in_batches(batch, settings, _AVERAGED_AT_ONCE)
    return in_batches(batch, settings, _ENTRIES_AT_ONCE // prepare(model).chain.size ** 2)
