"""Curves of a model that can only be simulated."""

import numpy as np

from graph.expressions.evaluate import Floats, exact
from graph.model.panes import state_of
from graph.model.scope import Scope
from graph.progress import in_steps
from solver.chain.prepared import prepare
from solver.evaluation import MeasureError
from solver.function import MeasureFunction
from solver.measures import LONG_RUN_KEYS
from solver.simulation.estimates import Effort
from solver.snapshots import Snapshot, simulated_long_run, simulated_times
from solver.timed.layout import Method, method_of


def is_simulated(function: MeasureFunction) -> bool:
    return method_of(function.model, function.project.parameters) is Method.SIMULATED


def simulated_rows(function: MeasureFunction, x: Floats, effort: Effort) -> Floats:
    """The estimates, and their lower and upper 95% bounds."""
    model, key = function.model, function.measure

    def at_point(value: float) -> Snapshot:
        scope = function.scope(exact(value))
        if function.time is None:
            return simulated_long_run(model, scope, effort, [key] if key in LONG_RUN_KEYS else [])
        return simulated_times(model, scope, np.array([function.time]), effort)[0]

    def read(snapshot: Snapshot) -> tuple[float, ...]:
        if (state := state_of(key)) in prepare(model).state_places:
            return snapshot.probabilities[prepare(model).state_places[state or ""]], np.nan, np.nan
        if key not in snapshot.built_in | snapshot.own:
            raise MeasureError(f"“{model.name}” has no value for “{key}” here.", about=model.name)
        return (snapshot.built_in | snapshot.own)[key], *snapshot.intervals.get(
            key, (np.nan, np.nan)
        )

    if function.is_over_time:
        snapshots = simulated_times(
            model, Scope(function.project.parameters, function.settings), x, effort
        )
    else:
        snapshots = in_steps(at_point, x.tolist())
    return np.array([read(snapshot) for snapshot in snapshots]).T


def simulated_curve(function: MeasureFunction, x: Floats, effort: Effort, points: int) -> Floats:
    """Simulated at a few of the points, and joined by straight lines."""
    places = np.linspace(0, len(x) - 1, points).round().astype(int)
    rows = simulated_rows(function, x[places], effort)
    rows[1:, np.isnan(rows[0])] = np.nan
    return np.array([np.interp(np.arange(len(x)), places, row) for row in rows])
