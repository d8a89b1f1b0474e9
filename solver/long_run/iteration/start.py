"""A first guess at the weights, and the order in which to sweep the states."""

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import breadth_first_order

from graph.expressions.evaluate import Floats
from graph.model.chain import Indices
from solver.long_run.iteration.levels import Level


def search_order(
    size: int, sources: Indices, targets: Indices, first: int
) -> tuple[Indices, Indices]:
    """The states by distance from `first`, and the state from which each was reached."""
    graph = csr_array((np.ones(len(sources), dtype=bool), (sources, targets)), shape=(size, size))
    order, parents = breadth_first_order(graph, first)
    return order.astype(np.intp), np.where(parents < 0, first, parents).astype(np.intp)


def first_guess(level: Level, rates: Floats, exits: Floats, parents: Indices) -> Floats:
    """Balance each state against its parent. That is exact for a reversible chain."""
    states, keys = np.arange(level.size), level.sources * level.size + level.targets

    def find(sources: Indices, targets: Indices) -> tuple[Floats, Floats]:
        wanted = sources * level.size + targets
        places = np.minimum(np.searchsorted(keys, wanted), len(keys) - 1)
        return rates[places], keys[places] == wanted

    (there, _), (back, returns) = find(parents, states), find(states, parents)
    weights = np.where(parents == states, 0, there - np.where(returns, back, exits))
    while (parents[parents] != parents).any():
        weights, parents = weights + weights[parents], parents[parents]
    return weights
