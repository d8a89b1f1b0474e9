"""A 400-point curve of the availability over time."""

from functools import partial

import numpy as np
from scipy.linalg import expm

import sojourn
from benchmarks.chains import SHAPES, shared_repairer
from benchmarks.generators import chain_of, generator
from benchmarks.measuring import least_seconds, print_heading, print_row, span
from graph.expressions.evaluate import Floats, Mask

TIMES = np.linspace(0, 1000, 400)


def _by_expm(rates: Floats, up: Mask, times: Floats) -> Floats:
    return np.array([expm(rates * t)[0] @ up for t in times])


def run() -> None:
    print_heading(
        "A(t) at 400 times", "States", "Sojourn", "scipy.linalg.expm", "Largest difference", "Lead"
    )
    for size, units in SHAPES.items():
        project = shared_repairer(units)
        every = 1 if size < 100 else 10 if size < 1000 else 100
        peer = partial(
            _by_expm, generator(project, 20), chain_of(project).up, TIMES[every // 2 :: every]
        )
        ours = partial(sojourn.sweep, project, "t", TIMES)
        our_time, peer_time = least_seconds(ours), least_seconds(peer) * every
        difference = np.abs(ours()[every // 2 :: every] - peer()).max()
        print_row(
            [
                size,
                span(our_time),
                span(peer_time),
                f"{difference:.0e}",
                f"{peer_time / our_time:.1f}×",
            ]
        )
