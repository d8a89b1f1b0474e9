"""A system's probabilities and failure frequency from those of its parts.

Groups without shared parts are counted up directly; the rest becomes a binary decision diagram. Both
probabilities are carried throughout, so neither is found from the other.
"""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from graph.errors import SojournError
from graph.progress import checkpoint
from solver.blocks.tree import Gate, Part, parts_in

_MOST_NODES = 200_000
_DOWN, _UP = 0, 1


class Odds(NamedTuple):
    """Numbers, arrays that broadcast, or anything else that can be added and multiplied."""

    up: Any
    down: Any
    frequency: Any


_Counts = tuple[list[Any], list[Any]]
"""For each number of hits short of a threshold, and then for all that reach it: its probability. And for
each short of it: the sum over the members of their frequency times that probability among the others."""


def _joined(one: _Counts, other: _Counts, threshold: int) -> _Counts:
    chances: list[Any] = [None] * min(len(one[0]) + len(other[0]) - 1, threshold + 1)
    flows: list[Any] = [None] * min(len(one[1]) + len(other[1]), threshold)

    def gain(totals: list[Any], place: int, amount: Any) -> None:
        totals[place] = amount if totals[place] is None else totals[place] + amount

    for i, first in enumerate(one[0]):
        for j, second in enumerate(other[0]):
            gain(chances, min(i + j, threshold), first * second)
    for flowing, rest in ((one[1], other[0]), (other[1], one[0])):
        for i, flow in enumerate(flowing):
            for j, chance in enumerate(rest[: threshold - i]):
                gain(flows, i + j, flow * chance)
    return chances, flows


def at_least(needed: int, members: list[tuple[Odds, int]]) -> Odds:
    """Of independent members, each with its number of copies. It counts whichever are fewer: those
    that must be up, or those that must be down."""
    failing = sum(copies for _, copies in members) - needed + 1
    counts_ups, threshold = needed < failing, min(needed, failing)
    total = None
    for odds, copies in members:
        power: _Counts = (
            [odds.down, odds.up] if counts_ups else [odds.up, odds.down],
            [odds.frequency],
        )
        while copies:
            checkpoint()
            if copies % 2:
                total = power if total is None else _joined(total, power, threshold)
            if copies := copies // 2:
                power = _joined(power, power, threshold)
    assert total is not None
    short, reached = sum(total[0][1:threshold], total[0][0]), total[0][threshold]
    up, down = (reached, short) if counts_ups else (short, reached)
    return Odds(up, down, total[1][threshold - 1])


class Structure:
    def __init__(self, root: Part | Gate, shared: set[Part]) -> None:
        self._root, self._shared = root, shared
        self._variables: dict[Part | Gate, int] = {}
        self._nodes: list[tuple[int, int, int]] = [
            (_MOST_NODES, _DOWN, _DOWN),
            (_MOST_NODES, _UP, _UP),
        ]
        """A variable, and the nodes that follow if it is down and if it is up."""
        self._numbers: dict[tuple[int, int, int], int] = {}
        self._choices: dict[tuple[int, int, int], int] = {}
        try:
            self._top = self._built(root)
        except RecursionError:
            raise SojournError("Too many blocks stand in groups with shared parts.") from None

    def odds(self, parts: Mapping[Part, Odds]) -> Odds:
        variables = [_independent(node, parts) for node in self._variables]
        if self._root in self._variables:
            return variables[0]
        found: dict[int, Odds] = {}
        for number in sorted(self._reached()):
            variable, low, high = self._nodes[number]
            found[number] = _decided(variables[variable], found.get(low), found.get(high))
        return found[self._top]

    def _reached(self) -> set[int]:
        reached, waiting = set(), [self._top]
        while waiting:
            if (number := waiting.pop()) > _UP and number not in reached:
                reached.add(number)
                waiting += self._nodes[number][1:]
        return reached

    def _built(self, node: Part | Gate) -> int:
        if isinstance(node, Part) or self._shared.isdisjoint(parts_in(node)):
            return self._node(self._variables.setdefault(node, len(self._variables)), _DOWN, _UP)
        members: list[Part | Gate] = []
        for member in node.members:
            # Each copy is a variable of its own.
            members += (
                [Gate(1, [member], is_one_copy=True) for _ in range(member.copies)]
                if isinstance(member, Part) and member.copies > 1
                else [member]
            )
        tops = [self._built(member) for member in members]
        # For each number that are still needed among the members from here on.
        row = {0: _UP}
        for place in reversed(range(len(tops))):
            wanted = range(max(1, node.needed - place), min(node.needed, len(tops) - place) + 1)
            row = {0: _UP} | {
                k: self._choice(tops[place], row.get(k, _DOWN), row.get(k - 1, _DOWN))
                for k in wanted
            }
        return row[node.needed]

    def _node(self, variable: int, low: int, high: int) -> int:
        if low == high:
            return low
        number = self._numbers.setdefault((variable, low, high), len(self._nodes))
        if number == len(self._nodes):
            if number >= _MOST_NODES:
                raise SojournError(
                    f"Its shared parts make a decision diagram of over {_MOST_NODES:,} nodes."
                )
            self._nodes.append((variable, low, high))
        return number

    def _choice(self, test: int, low: int, high: int) -> int:
        if test <= _UP or low == high:
            return high if test == _UP else low
        key = test, low, high
        if key not in self._choices:
            variable = min(self._nodes[number][0] for number in key)
            sides = (
                [self._nodes[n][side] if self._nodes[n][0] == variable else n for n in key]
                for side in (1, 2)
            )
            self._choices[key] = self._node(variable, *(self._choice(*side) for side in sides))
        return self._choices[key]


def _independent(node: Part | Gate, parts: Mapping[Part, Odds]) -> Odds:
    if isinstance(node, Part):
        return parts[node]
    if node.is_one_copy:
        return _independent(node.members[0], parts)
    return at_least(
        node.needed,
        [
            (_independent(each, parts), each.copies if isinstance(each, Part) else 1)
            for each in node.members
        ],
    )


def _decided(own: Odds, low: Odds | None, high: Odds | None) -> Odds:
    """None is down for sure on the low side, and up for sure on the high."""
    if low is None:
        return own if high is None else at_least(2, [(own, 1), (high, 1)])
    if high is None:
        return at_least(1, [(own, 1), (low, 1)])
    importance = low.down - high.down
    if isinstance(importance, np.ndarray):  # The smaller pair has the digits.
        importance = np.maximum(np.where(low.down < 0.5, importance, high.up - low.up), 0)
    up, down, frequency = (own.down * a + own.up * b for a, b in zip(low, high, strict=True))
    return Odds(up, down, frequency + own.frequency * importance)
