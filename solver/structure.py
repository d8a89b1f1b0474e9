"""Turns every long-run question about any chain into one about irreducible chains."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from graph.chain import Chain, Indices, indices
from graph.rates.evaluate import Floats, Mask
from solver.connectivity import reachable, strong_components


@dataclass(frozen=True, eq=False)
class Circuit:
    """An irreducible chain: some of the real states first, then helper nodes."""

    states: Indices
    size: int
    sources: Indices
    targets: Indices
    transitions: Indices
    """The real transitions behind the first edges."""
    constants: Floats
    """The rates of the edges after those."""


class Structure:
    """The classes of a chain when only the `active` transitions have a positive rate."""

    def __init__(self, chain: Chain, active: Mask) -> None:
        self._size, self._up, self._initial = chain.size, chain.up, chain.initial
        moving = active & (chain.sources != chain.targets)
        self.reached = reachable(
            chain.size, chain.sources[moving], chain.targets[moving], chain.initial > 0
        )
        self.active = active
        self.transitions = np.flatnonzero(moving & self.reached[chain.sources])
        self.sources = chain.sources[self.transitions]
        self.targets = chain.targets[self.transitions]
        self.failures = self.transitions[chain.up[self.sources] & ~chain.up[self.targets]]

    @cached_property
    def class_of(self) -> Indices:
        """For each state, which closed class it is in; -1 if the long run is never spent there."""
        component = strong_components(self._size, self.sources, self.targets)
        closed = np.zeros(self._size, dtype=bool)
        closed[component[self.reached]] = True
        left = component[self.sources] != component[self.targets]
        closed[component[self.sources[left]]] = False
        numbered: Indices = np.where(closed, np.cumsum(closed) - 1, -1)[component]
        return numbered

    @cached_property
    def recurrent_up(self) -> Indices:
        return np.flatnonzero((self.class_of >= 0) & self._up)

    @cached_property
    def recurrent_down(self) -> Indices:
        return np.flatnonzero((self.class_of >= 0) & ~self._up)

    @cached_property
    def closed_classes(self) -> list[Circuit]:
        count = int(self.class_of.max()) + 1
        members, edges = (
            _grouped(self.class_of, count),
            _grouped(self.class_of[self.sources], count),
        )
        node = np.zeros(self._size, dtype=np.intp)
        circuits = []
        for states, inside in zip(members, edges, strict=True):
            node[states] = np.arange(len(states))
            ends = node[self.sources[inside]], node[self.targets[inside]]
            circuits.append(
                Circuit(states, len(states), *ends, self.transitions[inside], np.empty(0))
            )
        return circuits

    @cached_property
    def absorption(self) -> Circuit:
        """Each closed class is one node, which leads at rate 1 to a restart node, the last. The
        class nodes' weights are in proportion to the probabilities of ending in each."""
        passing = self.reached & (self.class_of < 0)
        count, classes = int(passing.sum()), len(self.closed_classes)
        node = np.where(passing, np.cumsum(passing) - 1, count + self.class_of)
        restart = count + classes
        returns = [(count + index, restart, 1.0) for index in range(classes)]
        return self._circuit(passing, node, restart, self._initial > 0, returns)

    @cached_property
    def first_failure(self) -> Circuit | None:
        """All down states are one node, the last, which restarts the system at its initial
        weights. None if failure is not certain."""
        from_up = self._up[self.sources]
        sources, targets = self.sources[from_up], self.targets[from_up]
        starts = (self._initial > 0) & self._up
        working = reachable(self._size, sources, targets, starts) & self._up
        if (working & ~reachable(self._size, targets, sources, ~self._up)).any():
            return None
        failed = int(working.sum())
        node = np.where(working, np.cumsum(working) - 1, failed)
        return self._circuit(working, node, failed, starts, [])

    def _circuit(
        self,
        kept: Mask,
        node: Indices,
        last: int,
        starts: Mask,
        extra: list[tuple[int, int, float]],
    ) -> Circuit:
        edges = kept[self.sources]
        sources = [node[self.sources[edges]], np.full(starts.sum(), last)]
        targets = [node[self.targets[edges]], node[starts]]
        return Circuit(
            np.flatnonzero(kept),
            last + 1,
            np.concatenate([*sources, indices([source for source, _, _ in extra])]),
            np.concatenate([*targets, indices([target for _, target, _ in extra])]),
            self.transitions[edges],
            np.append(self._initial[starts], [rate for _, _, rate in extra]),
        )


def _grouped(labels: Indices, count: int) -> list[Indices]:
    """The places that bear each label from 0 on."""
    order = np.argsort(labels, kind="stable")
    return np.split(order, np.searchsorted(labels[order], np.arange(count)))[1:]
