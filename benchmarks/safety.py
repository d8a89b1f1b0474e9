"""PFDavg of a 1oo2 function against 400 test intervals, beside RePyability and PyPFD."""

from functools import partial

import mpmath
import networkx as nx
import numpy as np
import surpyval
from PyPFD import PyPFDMarkov
from repyability import RepairableRBD

import sojourn
from benchmarks.measuring import (
    first_seconds,
    least_seconds,
    print_heading,
    print_row,
    span,
)
from graph.expressions.evaluate import Floats

_RATE = 2e-6
_INTERVALS = np.geomspace(730, 43800, 400).round()
_SAMPLED = slice(10, None, 20)


def _exact(interval: float) -> float:
    with mpmath.workdps(30):
        return float(mpmath.quad(lambda t: mpmath.expm1(-_RATE * t) ** 2, [0, interval]) / interval)


def _by_repyability(intervals: Floats) -> Floats:
    life, edges = (
        surpyval.Exponential.from_params([_RATE]),
        [("s", "a"), ("s", "b"), ("a", "t"), ("b", "t")],
    )

    def pfd(interval: float) -> float:
        channel = {
            "reliability": life,
            "repairability": "instant",
            "inspection": {"interval": interval},
        }
        return float(RepairableRBD(edges, {"a": channel, "b": dict(channel)}).mean_unavailability())

    return np.array([pfd(each) for each in intervals.tolist()])


def _by_pypfd(intervals: Floats) -> Floats:
    """Its Markov solver, on the same three states. It steps by the hour."""
    step = [[1 - 2 * _RATE, 2 * _RATE, 0], [0, 1 - _RATE, _RATE], [0, 0, 1]]
    return np.array(
        [
            PyPFDMarkov.markov_cal_Ntest(step, [1, 1, 0], [[[1, 0, 0]] * 3], [int(each)])["pfdavg"]
            for each in intervals
        ]
    )


def run() -> None:
    q: list[list[object]] = [[0, "2λ", 0], ["every T", 0, "λ"], ["every T", 0, 0]]
    graph: nx.DiGraph[int] = nx.DiGraph(
        (a, b, {"rate": rate}) for a, row in enumerate(q) for b, rate in enumerate(row) if rate
    )
    project = sojourn.from_networkx(
        graph, down=[2], initial=[0], values={"λ": _RATE, "T": 8760}, time_unit="hour"
    )
    ours = partial(sojourn.sweep, project, "T", _INTERVALS, "unavailability")
    first, again = first_seconds(ours), least_seconds(ours)
    truth = np.array([_exact(each) for each in _INTERVALS[_SAMPLED]])
    print_heading(
        "PFDavg at 400 test intervals",
        "Solver",
        "Time",
        "Worst relative error at 20",
        "Lead, first",
        "repeated",
    )
    print_row(
        [
            "Sojourn",
            f"{span(first)} first, {span(again)} repeated",
            f"{np.abs(ours()[_SAMPLED] / truth - 1).max():.0e}",
            "",
            "",
        ]
    )
    for name, peer in (("RePyability", _by_repyability), ("PyPFD", _by_pypfd)):
        spent = 20 * least_seconds(partial(peer, _INTERVALS[_SAMPLED]))
        error = np.abs(peer(_INTERVALS[_SAMPLED]) / truth - 1).max()
        print_row(
            [name, span(spent), f"{error:.0e}", f"{spent / first:.0f}×", f"{spent / again:.0f}×"]
        )
