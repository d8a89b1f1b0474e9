"""States and transitions, held in a networkx graph."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

import networkx as nx

from graph.lazy import lazy


@dataclass(frozen=True, slots=True)
class State:
    name: str
    up: bool = True
    initial: float = 0.0
    """A weight. Where no state has one, the first state is initial."""
    note: str = ""
    rewards: Mapping[str, str] = field(default_factory=dict)
    """Measure name → what a unit of time here adds to it."""


@dataclass(frozen=True, slots=True)
class Transition:
    source: int
    target: int
    rate: str = ""
    """As typed, readable or not."""
    rewards: Mapping[str, str] = field(default_factory=dict)
    """Measure name → what each passage adds to it."""


class Diagram:
    """A frozen MultiDiGraph. An edit makes a new one, so the solver's thread needs no lock.

    Nodes are state ids with a `state` attribute; edge keys are transition ids, and edges have a
    `transition` attribute. Ids ascend in the order that the user sees.
    """

    def __init__(
        self,
        states: Mapping[int, State] | None = None,
        transitions: Mapping[int, Transition] | None = None,
    ) -> None:
        self.states: Mapping[int, State] = dict(states or {})
        self.transitions: Mapping[int, Transition] = dict(sorted((transitions or {}).items()))
        graph: nx.MultiDiGraph[int] = nx.MultiDiGraph()
        graph.add_nodes_from((key, {"state": state}) for key, state in self.states.items())
        for key, transition in self.transitions.items():
            graph.add_edge(transition.source, transition.target, key, transition=transition)
        self.graph: nx.MultiDiGraph[int] = nx.freeze(graph)

    @classmethod
    def numbered(cls, states: Iterable[State], transitions: Iterable[Transition]) -> Diagram:
        """Ids are places in the two lists."""
        return cls(dict(enumerate(states)), dict(enumerate(transitions)))

    def relabelled(self, changed: Mapping[int, Transition]) -> Diagram:
        """With these in the place of transitions between the same states. The two graphs share all
        else, which is safe as both are frozen, and spares a large diagram most of an edit's time."""
        old: Any = self.graph
        graph: Any = nx.MultiDiGraph()
        graph._node, graph._adj, graph._pred = old._node, dict(old._adj), dict(old._pred)
        for key, each in changed.items():
            parallel = {**graph._adj[each.source][each.target], key: {"transition": each}}
            graph._adj[each.source] = {**graph._adj[each.source], each.target: parallel}
            graph._pred[each.target] = {**graph._pred[each.target], each.source: parallel}
        diagram = Diagram()
        diagram.states, diagram.transitions = self.states, {**self.transitions, **changed}
        diagram.graph = nx.freeze(graph)
        return diagram

    @lazy
    def ids_by_name(self) -> Mapping[str, int]:
        return {state.name: key for key, state in self.states.items()}

    @lazy
    def initial_weights(self) -> Mapping[int, float]:
        weights = {key: state.initial for key, state in self.states.items() if state.initial}
        return weights or dict.fromkeys(list(self.states)[:1], 1.0)

    @lazy
    def labels(self) -> tuple[str, ...]:
        """Each different one, as typed."""
        return tuple(dict.fromkeys(transition.rate for transition in self.transitions.values()))

    @lazy
    def state_rewards(self) -> tuple[tuple[str, str], ...]:
        """Each different pair of a measure's name and a reward."""
        return _rewards(self.states.values())

    @lazy
    def transition_rewards(self) -> tuple[tuple[str, str], ...]:
        return _rewards(self.transitions.values())

    def touching(self, states: Iterable[int]) -> set[int]:
        """The transitions into or out of any of these states."""
        chosen = list(states)
        edges = [*self.graph.in_edges(chosen, keys=True), *self.graph.out_edges(chosen, keys=True)]
        return {key for _, _, key in edges}

    def describe(self, transition: int) -> str:
        found = self.transitions[transition]
        return f"{self.states[found.source].name} → {self.states[found.target].name}"


def _rewards(elements: Iterable[State | Transition]) -> tuple[tuple[str, str], ...]:
    return tuple(dict.fromkeys(pair for element in elements for pair in element.rewards.items()))


def searchable(text: str) -> str:
    """Keyboards have no ×."""
    return text.casefold().replace("×", "x")
