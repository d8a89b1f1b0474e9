"""Measures against parameters, or against time, for a model of any kind."""

from collections.abc import Sequence
from contextlib import suppress

import numpy as np

from graph.errors import SojournError
from graph.expressions.evaluate import Floats
from graph.model.parameters import Parameters
from graph.model.project import Model
from graph.model.scope import Scope, Settings
from graph.progress import in_steps
from solver.chain.prepared import prepare
from solver.evaluation import Evaluation
from solver.methods import over_time
from solver.sweeps.interpolation import interpolated
from solver.sweeps.markov import sweep_markov
from solver.sweeps.points import (
    NUMBERS_AT_ONCE,
    POINTS_AT_ONCE,
    Gaps,
    check_points,
    count_of,
    rows_of,
)
from solver.sweeps.smoothness import tolerance_for
from solver.sweeps.timed import sweep_timed
from solver.timed.layout import Method, method_of


def sweep(
    model: Model,
    parameters: Parameters,
    settings: Settings,
    keys: Sequence[str],
    time: float | None = None,
    gaps: Gaps | None = None,
) -> Floats:
    """A row for each key and a column for each point: at one time, or else in the long run."""
    count_of(settings)  # Which refuses too many.
    each_point = sweep_markov if method_of(model, parameters) is Method.MARKOV else sweep_timed
    # Whatever goes wrong here comes up again below, with the point at which it does.
    with suppress(SojournError), np.errstate(all="ignore"):
        if tolerance := tolerance_for(model, parameters, settings, keys, time):
            name, x = next(item for item in settings.items() if isinstance(item[1], np.ndarray))

            def solve(nodes: Floats) -> Floats:
                return each_point(model, parameters, {**settings, name: nodes}, keys, time, None)

            found = interpolated(solve, np.asarray(x), tolerance)
            if gaps is None or not np.isnan(found).any():
                return found
    return each_point(model, parameters, settings, keys, time, gaps)


def sweep_times(model: Model, scope: Scope, times: Floats, keys: Sequence[str]) -> Floats:
    """A row for each key and a column for each time."""
    check_points(len(times))
    batch = max(1, min(4 * POINTS_AT_ONCE, NUMBERS_AT_ONCE // prepare(model).chain.size))

    def run(start: int) -> Floats:
        chosen, own = times[start : start + batch], Scope(scope.parameters, scope.settings)
        with np.errstate(all="ignore"):
            return rows_of(Evaluation(model, own, over_time(model, own, chosen)), keys, len(chosen))

    return np.hstack(in_steps(run, range(0, max(len(times), 1), batch)))
