"""Many chains at once, each over its own span of time: their matrices are summed and squared together.

Every term is non-negative, so every entry is right to a small relative error.
"""

import math

import numpy as np

from graph.errors import SojournError
from graph.expressions.evaluate import Floats
from graph.progress import checkpoint

BATCHED_STATES = 256
_TERMS = 15
"""Enough for half a jump on average."""
_CLOCK_MARGIN = 1.0625


def step_matrices(
    moves: Floats, spans: Floats, rewards: Floats, *, twice: bool = False
) -> list[Floats]:
    """The transition probabilities, and the rewards earned; with `twice`, also the integral of those.

    `moves` are rates, by point, source and target. `spans` have a row for each point, and results
    are by point and span. Rewards have a row for each state, and may have a first axis of points.
    """
    points, size, _ = moves.shape
    exits, states = moves.sum(2), np.arange(size)
    longest = spans.max(1)
    clock = np.maximum(_CLOCK_MARGIN * exits.max(1), 1 / np.where(longest > 0, longest, 1))
    most = float((clock * longest).max())
    if not math.isfinite(most):
        raise SojournError("The time multiplied by the fastest rate is too large for a double.")
    # With more steps than a path has jumps, no step needs more than a few terms.
    squarings = math.ceil(math.log2(max(2 * most, size)))
    powers = np.empty((points, _TERMS, size, size))
    powers[:, 0], powers[:, 1] = np.eye(size), moves / clock[:, None, None]
    powers[:, 1, states, states] = 1 - exits / clock[:, None]
    for power in range(2, _TERMS):
        np.matmul(powers[:, power - 1], powers[:, 1], out=powers[:, power])
    spans = spans * 2.0**-squarings
    means = (spans * clock[:, None])[..., None]
    weights = np.cumprod(np.concatenate([np.exp(-means), means / np.arange(1, _TERMS + 2)], 2), 2)
    found = []
    for order in range(3 if twice else 2):
        summed = (weights[..., :_TERMS] @ powers.reshape(points, _TERMS, -1)).reshape(
            *spans.shape, size, size
        )
        found.append(summed @ rewards[..., None, :, :] if order else summed)
        # The time spent before jump k+1 is, on average, the probability of more than k jumps.
        weights = np.cumsum(weights[..., :0:-1], 2)[..., ::-1] / clock[:, None, None]
    for done in range(squarings):
        if twice:
            found[2] += spans[..., None, None] * 2.0**done * found[1] + found[0] @ found[2]
        found[:2] = doubled(found[0], found[1])
    return found


def doubled(step: Floats, earned: Floats) -> tuple[Floats, Floats]:
    checkpoint()
    twice = step @ step
    # Left alone, rounding in a row's sum would double with every squaring.
    twice /= (twice.reshape(-1, step.shape[-1]) @ np.ones(step.shape[-1])).reshape(
        *step.shape[:-1], 1
    )
    return twice, earned + step @ earned
