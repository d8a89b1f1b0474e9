"""Writes PRISM's explicit files."""

import numpy as np

from exchange.formats.numeric import entries, lines_as_bytes, numeric_chain
from graph.model.project import Model
from graph.model.scope import Scope
from graph.numbers import shortest


def prism_files(model: Model, scope: Scope) -> dict[str, bytes]:
    """By what follows the base name."""
    numbers = numeric_chain(model, scope)
    size, label = numbers.chain.size, {"init": "0", "up": "2", "down": "3"}
    files = {
        ".tra": lines_as_bytes(
            [
                f"{size} {numbers.rates.nnz}",
                *(f"{a} {b} {shortest(r)}" for a, b, r in entries(numbers.rates)),
            ]
        ),
        ".lab": lines_as_bytes(
            ['0="init" 1="deadlock" 2="up" 3="down"']
            + [
                f"{state}: {' '.join(label[name] for name in numbers.labels(state))}"
                for state in range(size)
            ]
        ),
        ".sta": lines_as_bytes(["(s)", *(f"{state}:({state})" for state in range(size))]),
    }
    for index, (name, by_state) in enumerate(numbers.in_states.items(), 1):
        of_states = [f"{state} {shortest(by_state[state])}" for state in np.flatnonzero(by_state)]
        of_moves = [
            f"{a} {b} {shortest(flow / numbers.rates[a, b])}"
            for a, b, flow in entries(numbers.flows[name])
        ]
        for kind, rows in (("State", of_states), ("Transition", of_moves)):
            if rows:
                heading = [
                    f'# Reward structure "{name}"',
                    f"# {kind} rewards",
                    f"{size} {len(rows)}",
                ]
                files[f"{index if len(numbers.in_states) > 1 else ''}.{kind[0].lower()}rew"] = (
                    lines_as_bytes(heading + rows)
                )
    return files
