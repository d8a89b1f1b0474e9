"""PRISM's explicit files and Storm's DRN: the chain in numbers."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.sparse import csr_array

from graph.chain import Chain
from graph.generator import total_rate, transitions_at
from graph.numbers import shortest
from graph.project import Model
from graph.rates.code import STORM, ascii_name
from graph.rates.evaluate import Floats, as_float
from graph.rates.tree import symbols
from graph.scope import Scope
from solver.prepared import prepare


@dataclass(frozen=True)
class _Numbers:
    chain: Chain
    rates: Any
    """With parallel transitions added up, and a loop on each absorbing state, as both tools need."""
    in_states: dict[str, Floats]
    flows: dict[str, Any]
    """For each measure, the rates multiplied by their rewards."""

    def labels(self, state: int) -> list[str]:
        return ["init"] * bool(self.chain.initial[state]) + [
            "up" if self.chain.up[state] else "down"
        ]


def _numbers(model: Model, scope: Scope) -> _Numbers:
    prepared = prepare(model)
    chain = prepared.chain
    rates = prepared.transition_rates(prepared.rate_values(scope))

    def matrix(values: Floats) -> Any:
        kept = values != 0
        return csr_array(
            (values[kept], (chain.sources[kept], chain.targets[kept])), shape=(chain.size,) * 2
        )

    in_states, flows = {}, {}
    for name, groups in chain.rewards.items():
        by_state, by_transition = np.zeros(chain.size), np.zeros(len(rates))
        for group in groups:
            by_state[group.states] = by_transition[group.transitions] = as_float(
                scope.evaluate(group.reward)
            )
        in_states[ascii_name(name)], flows[ascii_name(name)] = (
            by_state,
            matrix(rates * by_transition),
        )
    stuck = np.flatnonzero(np.bincount(chain.sources, rates, chain.size) == 0)
    loops = csr_array((np.ones(len(stuck)), (stuck, stuck)), shape=(chain.size,) * 2)
    return _Numbers(chain, matrix(rates) + loops, in_states, flows)


def _entries(matrix: Any) -> Iterable[tuple[int, int, float]]:
    listed = matrix.sorted_indices().tocoo()
    return zip(listed.row.tolist(), listed.col.tolist(), listed.data.tolist(), strict=True)


def _file(lines: Iterable[str]) -> bytes:
    return "".join(f"{line}\n" for line in lines).encode()


def prism_files(model: Model, scope: Scope) -> dict[str, bytes]:
    """By what follows the base name."""
    numbers = _numbers(model, scope)
    size, label = numbers.chain.size, {"init": "0", "up": "2", "down": "3"}
    files = {
        ".tra": _file(
            [
                f"{size} {numbers.rates.nnz}",
                *(f"{a} {b} {shortest(r)}" for a, b, r in _entries(numbers.rates)),
            ]
        ),
        ".lab": _file(
            ['0="init" 1="deadlock" 2="up" 3="down"']
            + [
                f"{state}: {' '.join(label[name] for name in numbers.labels(state))}"
                for state in range(size)
            ]
        ),
        ".sta": _file(["(s)", *(f"{state}:({state})" for state in range(size))]),
    }
    for index, (name, by_state) in enumerate(numbers.in_states.items(), 1):
        of_states = [f"{state} {shortest(by_state[state])}" for state in np.flatnonzero(by_state)]
        of_moves = [
            f"{a} {b} {shortest(flow / numbers.rates[a, b])}"
            for a, b, flow in _entries(numbers.flows[name])
        ]
        for kind, rows in (("State", of_states), ("Transition", of_moves)):
            if rows:
                heading = [
                    f'# Reward structure "{name}"',
                    f"# {kind} rewards",
                    f"{size} {len(rows)}",
                ]
                files[f"{index if len(numbers.in_states) > 1 else ''}.{kind[0].lower()}rew"] = (
                    _file(heading + rows)
                )
    return files


def _drn_heading(size: int, parameters: Iterable[str], rewards: Iterable[str]) -> list[str]:
    return [
        "@type: CTMC", "@parameters", " ".join(parameters), "@reward_models", " ".join(rewards),
        "@nr_states", str(size), "@nr_choices", str(size), "@model",
    ]  # fmt: skip


def drn_bytes(model: Model, scope: Scope) -> bytes:
    """DRN has no reward for a single transition, so each becomes what it earns per unit of time."""
    numbers = _numbers(model, scope)
    rewards = [
        by_state + numbers.flows[name].sum(1) for name, by_state in numbers.in_states.items()
    ]
    lines, exits, state = (
        _drn_heading(numbers.chain.size, (), numbers.in_states),
        numbers.rates.sum(1),
        -1,
    )
    for source, target, rate in _entries(numbers.rates):
        if source != state:
            state = source
            earned = (
                f" [{', '.join(shortest(reward[state]) for reward in rewards)}]" if rewards else ""
            )
            lines += [
                f"state {state} !{shortest(exits[state])}{earned} {' '.join(numbers.labels(state))}",
                "\taction 0",
            ]
        lines.append(f"\t\t{target} : {shortest(rate)}")
    return _file(lines)


def symbolic_drn_bytes(model: Model, scope: Scope) -> bytes:
    numbers, diagram = _numbers(model, scope), model.diagram
    place = {key: index for index, key in enumerate(diagram.states)}
    names: dict[str, None] = {}

    def rate(source: int, target: int) -> str:
        node = total_rate(diagram, transitions_at(diagram, source, target))
        names.update(dict.fromkeys(map(STORM.name, symbols(node))) if node else {})
        return STORM.write(node).replace(" ", "") if node else "1"

    lines = []
    for key in diagram.states:
        targets = sorted(diagram.graph.succ[key].keys() - {key}) or [key]
        lines += [
            f"state {place[key]} !{rate(key, key)} {' '.join(numbers.labels(place[key]))}",
            "\taction 0",
        ]
        lines += [f"\t\t{place[target]} : {rate(key, target)}" for target in targets]
    return _file(_drn_heading(len(place), names, ()) + lines)
