"""The chains that the benchmarks solve."""

from itertools import product

from graph.model.diagram import Diagram, State, Transition
from graph.model.drawing import Drawing
from graph.model.parameters import Parameters
from graph.model.project import Model, Project

SHAPES = {9: (2, 2), 49: (6, 6), 210: (4, 5, 6), 1024: (3, 3, 3, 3, 3)}
"""States → the units in each subsystem."""


def shared_repairer(units: tuple[int, ...]) -> Project:
    """Subsystems of parallel units in series. One repairer serves the first that has a failure.

    Each subsystem has rates of its own, which are multiples of λ and μ.
    """
    counts = list(product(*(range(size + 1) for size in units)))
    place = {failed: index for index, failed in enumerate(counts)}
    states = [
        State("-".join(map(str, failed)), up=all(f < n for f, n in zip(failed, units, strict=True)))
        for failed in counts
    ]
    transitions = []
    for failed in counts:
        for k, size in enumerate(units):
            worse, better = (
                place.get((*failed[:k], failed[k] + step, *failed[k + 1 :])) for step in (1, -1)
            )
            if worse is not None:
                rate = f"{(size - failed[k]) * (1 + 0.3 * k):g}λ"
                transitions.append(Transition(place[failed], worse, rate))
            if better is not None and not any(failed[:k]):
                transitions.append(Transition(place[failed], better, f"{1 + 0.5 * k:g}μ"))
    model = Model("Shared repairer", Diagram.numbered(states, transitions))
    return Project((model,), Parameters({"λ": "0.01", "μ": "0.2"}))


def lattice(columns: int, rows: int) -> Project:
    """A drawn grid in which each state has four transitions."""
    cells = list(product(range(columns), range(rows)))
    states = [State(f"S{index}", up=x + y < 6) for index, (x, y) in enumerate(cells)]
    transitions = []
    for index, (x, y) in enumerate(cells):
        for dx, dy, rate in ((1, 0, "3λ"), (0, 1, "2λ"), (-1, 0, "μ"), (0, -1, "2μ")):
            inside = 0 <= x + dx < columns and 0 <= y + dy < rows
            transitions.append(
                Transition(index, index + (1 if inside else -1) * (dx * rows + dy), rate)
            )
    drawing = Drawing({index: complex(140 * x, 120 * y) for index, (x, y) in enumerate(cells)})
    model = Model("Lattice", Diagram.numbered(states, transitions), drawing)
    return Project((model,), Parameters({"λ": "0.01", "μ": "0.2"}))


def units_with_crews(units: int, crews: int, *, own_symbols: bool = False) -> Project:
    """Units that all differ, of which two may fail. The crews serve the first that have failed."""
    states = [
        State(f"{failed:0{units}b}", up=failed.bit_count() <= 2) for failed in range(2**units)
    ]
    failure = [f"λ{k}" if own_symbols else f"{1 + 0.3 * k:g}λ" for k in range(units)]
    repair = [f"μ{k}" if own_symbols else f"{1 + 0.5 * k:g}μ" for k in range(units)]
    transitions = []
    for failed in range(2**units):
        waiting = [k for k in range(units) if failed >> k & 1]
        transitions += [
            Transition(failed, failed | 1 << k, failure[k])
            for k in range(units)
            if k not in waiting
        ]
        transitions += [Transition(failed, failed ^ 1 << k, repair[k]) for k in waiting[:crews]]
    values = {"λ": "0.01", "μ": "0.2"}
    if own_symbols:
        values = {f"λ{k}": f"{k + 3}e-3" for k in range(units)} | {
            f"μ{k}": f"0.{k + 2}" for k in range(units)
        }
    return Project((Model("Crews", Diagram.numbered(states, transitions)),), Parameters(values))
