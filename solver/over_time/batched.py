"""One time, and many sets of rates: the matrices of all points are summed and squared together."""

import math

import numpy as np

from graph.errors import SojournError
from graph.expressions.evaluate import Floats
from graph.model.chain import Indices
from graph.progress import checkpoint
from solver.chain.structure import totals

BATCHED_STATES = 256
_TERMS = 16
_BLOCK = 4
"""The series is a polynomial in this power of the matrix (Paterson and Stockmeyer, 1973)."""
_CLOCK_MARGIN = 1.0625


def step_matrices(
    sources: Indices, targets: Indices, rates: Floats, spans: Floats, rewards: Floats
) -> Floats:
    """For each point, [[transition probabilities, rewards earned], [0, I]] over its span of time.

    Rates have a row for each point. Rewards have a row for each state, and may have a first axis
    of points. Every term is non-negative, and every entry right to a small relative error.
    """
    points, (size, columns) = len(rates), rewards.shape[-2:]
    whole, diagonal = size + columns, np.arange(size + columns)
    places = (np.arange(points)[:, None] * whole + sources) * whole + targets
    moves = totals(places.ravel(), (rates * spans[:, None]).ravel(), points * whole**2)
    moves = moves.reshape(points, whole, whole)
    exits = moves.sum(2)
    jumps = _CLOCK_MARGIN * float(exits.max())
    if not math.isfinite(jumps):
        raise SojournError("The time multiplied by the fastest rate is too large for a double.")
    moves[:, :size, size:] = rewards * spans[:, None, None]
    # With more steps than a path has jumps, no step needs more than a few terms.
    squarings = math.ceil(math.log2(max(2 * jumps, size, 2)))
    moves[:, diagonal, diagonal] = jumps - exits
    step = _exponential(moves * 2.0**-squarings) * math.exp(-jumps * 2.0**-squarings)
    for done in range(squarings):
        # Left alone, rounding in a row's sum would double with every squaring.
        step = normalised(step, size) if done % 4 == 0 else step
        step = step @ step
        checkpoint()
    return normalised(step, size)


def normalised(step: Floats, size: int) -> Floats:
    step[:, :size, :size] /= step[:, :size, :size] @ np.ones((size, 1))
    step[:, size:, size:] = np.eye(step.shape[1] - size)
    return step


def _exponential(matrices: Floats) -> Floats:
    powers = np.empty((_BLOCK, *matrices.shape))
    powers[0], powers[1] = np.eye(matrices.shape[1]), matrices
    for power in range(2, _BLOCK):
        np.matmul(powers[power - 1], matrices, out=powers[power])
    factors = np.array([1 / math.factorial(k) for k in range(_TERMS)]).reshape(-1, _BLOCK)
    blocks = (factors @ powers.reshape(_BLOCK, -1)).reshape(-1, *matrices.shape)
    total: Floats = blocks[-1]
    highest = powers[-1] @ matrices
    for block in blocks[-2::-1]:
        total = total @ highest + block
    return total
