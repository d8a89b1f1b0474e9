"""A 400-point sweep of the unavailability over ρ."""

import warnings
from collections.abc import Callable
from functools import partial
from itertools import cycle

import numpy as np
from quantecon import gth_solve
from scipy.sparse import csc_array
from scipy.sparse.linalg import splu

import sojourn
from benchmarks import storm
from benchmarks.chains import SHAPES, shared_repairer
from benchmarks.generators import chain_of, exact_unavailability, generator
from benchmarks.measuring import least_seconds, print_heading, print_row, seconds, span, within
from graph.expressions.evaluate import Floats
from graph.model.project import Project

RHO = np.geomspace(1, 1000, 400)
_CHECKED = [0, 133, 266, 399]
_STORM_SECONDS = 20
_Peer = Callable[[Floats], Floats]


def _peers(project: Project) -> dict[str, _Peer]:
    """Each is handed Q = F + ρ·R ready made, and takes the quickest way that we know from there."""
    down = (~chain_of(project).up).astype(float)
    repair = generator(project, 2) - generator(project, 1)
    failure = generator(project, 1) - repair
    failure[np.abs(failure) < 1e-15] = 0
    reduced = [np.ascontiguousarray(part.T[1:, 1:]) for part in (failure, repair)]
    inflow = -failure[0, 1:]
    pattern = csc_array(np.abs(reduced[0]) + np.abs(reduced[1]))
    places = pattern.indices, np.repeat(np.arange(len(inflow)), np.diff(pattern.indptr))
    entries = [part[places] for part in reduced]

    def share(weights: list[Floats]) -> Floats:
        table = np.array(weights)
        result: Floats = table @ down[1:] / (1 + table.sum(1))
        return result

    def lapack(points: Floats) -> Floats:
        return share(
            [np.linalg.solve(q, inflow) for q in reduced[0] + points[:, None, None] * reduced[1]]
        )

    def superlu(points: Floats) -> Floats:
        weights = []
        for rho in points:
            pattern.data = entries[0] + rho * entries[1]
            weights.append(splu(pattern).solve(inflow))
        return share(weights)

    def gth(points: Floats) -> Floats:
        result: Floats = (
            np.array(
                [gth_solve(q, overwrite=True) for q in failure + points[:, None, None] * repair]
            )
            @ down
        )
        return result

    return {"numpy.linalg.solve": lapack, "SuperLU": superlu, "gth_solve": gth}


def _error(values: Floats | list[float], truth: Floats) -> str:
    return f"{np.abs(np.asarray(values) / truth - 1).max():.0e}"


def run() -> None:
    print_heading(
        "Sweep of 400 points: time, and worst relative error",
        "States", "Sojourn", "first call", "numpy.linalg.solve", "SuperLU", "gth_solve", "Storm", "Storm exact", "Lead",
    )  # fmt: skip
    for size, units in SHAPES.items():
        project = shared_repairer(units)
        truth = np.array([exact_unavailability(project, rho) for rho in RHO[_CHECKED]])
        first = seconds(partial(sojourn.sweep, project, "ρ", RHO, "unavailability"))
        ours = least_seconds(
            partial(_sweep_anew, project, cycle([RHO, RHO * 1.001, RHO * 1.002]).__next__)
        )
        cells = [
            f"{span(ours)}, {_error(sojourn.sweep(project, 'ρ', RHO, 'unavailability')[_CHECKED], truth)}",
            span(first),
        ]
        timed, fastest = RHO[:: 1 if size < 100 else 40], np.inf
        for peer in _peers(project).values():
            with warnings.catch_warnings(action="ignore"):
                spent = least_seconds(partial(peer, timed)) * len(RHO) / len(timed)
                cells.append(f"{span(spent)}, {_error(peer(RHO[_CHECKED]), truth)}")
            fastest = min(fastest, spent)
        for exact in (False, True):
            found = within(_STORM_SECONDS, storm.long_run, units, RHO[_CHECKED].tolist(), exact)
            cells.append(
                f"{span(found[0] * len(RHO))}, {_error(found[1], truth)}" if found else "timed out"
            )
            fastest = min(fastest, found[0] * len(RHO) if found else np.inf)
        print_row([size, *cells, f"{fastest / ours:.1f}×"])


def _sweep_anew(project: Project, points: Callable[[], Floats]) -> None:
    sojourn.sweep(project, "ρ", points(), "unavailability")
