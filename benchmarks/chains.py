"""The chains that the benchmarks solve."""

from itertools import product

from graph.diagram import Diagram, State, Transition
from graph.parameters import Parameters
from graph.project import Model, Project

SHAPES = {9: (2, 2), 49: (6, 6), 210: (4, 5, 6), 1024: (3, 3, 3, 3, 3)}
"""States → the units in each subsystem."""


def shared_repairer(units: tuple[int, ...], *, symbolic: bool = False) -> Project:
    """Subsystems of parallel units in series. One repairer serves the first that has a failure.

    Each subsystem has rates of its own. Unless `symbolic`, they are multiples of λ and μ.
    """
    counts = list(product(*(range(size + 1) for size in units)))
    place = {failed: index for index, failed in enumerate(counts)}
    states = [
        State("-".join(map(str, failed)), up=all(f < n for f, n in zip(failed, units, strict=True)))
        for failed in counts
    ]
    definitions = {"λ": "0.01", "μ": "0.2"}
    failure = [f"{1 + 0.25 * k}λ" for k in range(len(units))]
    repair = [f"{1 + 0.5 * k}μ" for k in range(len(units))]
    if symbolic:
        failure, repair = ([f"{s}{k + 1}" for k in range(len(units))] for s in "λμ")
        definitions = dict.fromkeys(failure, "0.01") | dict.fromkeys(repair, "0.2")
    transitions = []
    for failed in counts:
        for k, size in enumerate(units):
            after = [place.get((*failed[:k], failed[k] + d, *failed[k + 1 :])) for d in (1, -1)]
            if after[0] is not None:
                transitions.append(
                    Transition(place[failed], after[0], f"{size - failed[k]}*{failure[k]}")
                )
            if after[1] is not None and not any(failed[:k]):
                transitions.append(Transition(place[failed], after[1], repair[k]))
    model = Model("Shared repairer", Diagram.numbered(states, transitions))
    return Project((model,), Parameters(definitions))
