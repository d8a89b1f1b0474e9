"""Sensitivity, a measure at one time against a parameter, and the first look at a large curve."""

import time
from functools import partial

import numpy as np
from scipy.linalg import expm

import sojourn
from benchmarks.chains import SHAPES, shared_repairer, units_with_crews
from benchmarks.generators import chain_of, generator
from benchmarks.measuring import (
    first_seconds,
    least_seconds,
    print_heading,
    print_row,
    span,
)
from graph.expressions.evaluate import Floats, Mask
from graph.model.panes import Pane
from graph.progress import drafted
from solver.studies.curves import compute_curves

_RHO, _TIME = np.geomspace(1, 1000, 400), 100


def _sensitivity(units: int) -> None:
    project = units_with_crews(units, 2, own_symbols=True)
    ours = partial(sojourn.sensitivity, project, "unavailability")
    first = first_seconds(ours)
    rates = sojourn.generator(project).toarray()
    solve = partial(np.linalg.solve, np.ascontiguousarray(rates.T[1:, 1:]), -rates[0, 1:])
    peer = 4 * units * least_seconds(solve)
    print_row(
        [
            2**units,
            2 * units,
            span(first),
            span(least_seconds(ours)),
            span(peer),
            f"{first / peer:.1f}",
        ]
    )


def _by_expm(failure: Floats, repair: Floats, down: Mask, points: Floats) -> Floats:
    return np.array([expm((failure + rho * repair) * _TIME)[0] @ down for rho in points])


def _at_one_time(size: int) -> None:
    project = shared_repairer(SHAPES[size])
    repair = generator(project, 2) - generator(project, 1)
    every = 1 if size < 100 else 20
    peer = partial(
        _by_expm, generator(project, 1) - repair, repair, ~chain_of(project).up, _RHO[::every]
    )
    ours = partial(sojourn.sweep, project, "ρ", _RHO, "unavailability", at=_TIME)
    our_time, peer_time = least_seconds(ours), least_seconds(peer) * every
    difference = np.abs(ours()[::every] / peer() - 1).max()
    print_row(
        [size, span(our_time), span(peer_time), f"{difference:.0e}", f"{peer_time / our_time:.1f}×"]
    )


def _first_look(crews: int) -> None:
    project, drafts, started = units_with_crews(12, crews), [], time.perf_counter()
    with drafted(lambda _: drafts.append(time.perf_counter() - started)):
        compute_curves(project, Pane())
    print_row([f"12 units, {crews} crews", span(drafts[0]), span(time.perf_counter() - started)])


def run() -> None:
    print_heading(
        "Sensitivity",
        "States",
        "Parameters",
        "First",
        "Repeated",
        "LAPACK, central differences",
        "Cost, first",
    )
    for units in (8, 10):
        _sensitivity(units)
    print_heading(
        "Unavailability at one time, at 400 values of ρ",
        "States",
        "Sojourn",
        "expm",
        "Relative difference",
        "Lead",
    )
    for size in (9, 49, 210):
        _at_one_time(size)
    print_heading("A curve of 4,096 states", "Chain", "First look", "Whole curve")
    for crews in (2, 12):
        _first_look(crews)
