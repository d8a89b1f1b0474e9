"""Storm as a peer. Each function runs in a process of its own, under a time limit."""

import time
from typing import Any

import numpy as np
import stormpy

from benchmarks.chains import shared_repairer
from benchmarks.generators import ExactEdges, chain_of, exact_edges


def _model(edges: ExactEdges, down: list[int], size: int, *, exact: bool) -> Any:
    builder = stormpy.ExactSparseMatrixBuilder() if exact else stormpy.SparseMatrixBuilder()
    for source, target, rate in edges:
        builder.add_next_value(
            source, target, stormpy.Rational(str(rate)) if exact else float(rate)
        )
    labels = stormpy.StateLabeling(size)
    for name, states in (("init", [0]), ("down", down)):
        labels.add_label(name)
        labels.set_states(name, stormpy.BitVector(size, states))
    parts = stormpy.SparseExactModelComponents if exact else stormpy.SparseModelComponents
    components = parts(
        transition_matrix=builder.build(), state_labeling=labels, rate_transitions=True
    )
    return (stormpy.SparseExactCtmc if exact else stormpy.SparseCtmc)(components)


def long_run(units: tuple[int, ...], points: list[float], exact: bool) -> tuple[float, list[float]]:
    """Seconds a point for solving alone, and the unavailabilities."""

    project = shared_repairer(units)
    chain = chain_of(project)
    formula = stormpy.parse_properties('LRA=? ["down"]')[0]
    spent, values = 0.0, []
    for rho in points:
        model = _model(
            exact_edges(project, rho), np.flatnonzero(~chain.up).tolist(), chain.size, exact=exact
        )
        started = time.perf_counter()
        result = stormpy.model_checking(model, formula)
        spent += time.perf_counter() - started
        values.append(float(result.at(0)))
    return spent / len(points), values
