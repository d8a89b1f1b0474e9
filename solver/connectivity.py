"""Which states lead to which. SciPy takes a fifth of a second to import, which the editor's start
cannot spare, so it is kept for chains that are too large for networkx."""

from typing import Any

import networkx as nx
import numpy as np

from graph.chain import Indices
from graph.rates.evaluate import Mask

_MOST_FOR_NETWORKX = 1000


def reachable(size: int, sources: Indices, targets: Indices, starts: Mask) -> Mask:
    seeds = np.flatnonzero(starts)
    ends = np.append(sources, np.full(len(seeds), size)), np.append(targets, seeds)
    found = np.zeros(size + 1, dtype=bool)
    if len(sources) <= _MOST_FOR_NETWORKX:
        found[list(nx.descendants(_digraph([size], *ends), size))] = True
    else:
        from scipy.sparse.csgraph import breadth_first_order

        found[breadth_first_order(_sparse(size + 1, *ends), size, return_predecessors=False)] = True
    return found[:size]


def strong_components(size: int, sources: Indices, targets: Indices) -> Indices:
    """A number below `size` for each state, the same for states that lead to each other."""
    component = np.arange(size)
    if len(sources) <= _MOST_FOR_NETWORKX:
        for members in nx.strongly_connected_components(_digraph([], sources, targets)):
            component[list(members)] = min(members)
    else:
        from scipy.sparse.csgraph import connected_components

        component[:] = connected_components(_sparse(size, sources, targets), connection="strong")[1]
    return component


def _digraph(nodes: list[int], sources: Indices, targets: Indices) -> "nx.DiGraph[int]":
    graph: nx.DiGraph[int] = nx.DiGraph()
    graph.add_nodes_from(nodes)
    graph.add_edges_from(zip(sources.tolist(), targets.tolist(), strict=True))
    return graph


def _sparse(size: int, sources: Indices, targets: Indices) -> Any:
    from scipy.sparse import csr_array

    return csr_array((np.ones(len(sources), dtype=bool), (sources, targets)), shape=(size, size))
