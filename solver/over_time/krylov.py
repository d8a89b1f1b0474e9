"""Large stiff chains over time, by shift-and-invert Arnoldi (van den Eshof and Hochbruck, 2006).

Its work does not grow with the fastest rate. Each state is scaled by about its own probability, so
that the error is relative in every entry.
"""

import numpy as np

from graph.expressions.evaluate import Floats
from graph.model.chain import Indices
from graph.progress import checkpoint
from solver.chain.factorised import Factorised, InaccurateError

_TOLERANCE = 2e-10
_COUNTED = 1e-200
_MOST_VECTORS, _CHECK_EVERY = 72, 6
_STEPS_IN_A_SPAN = 10
"""The shift is so many times the inverse of the span."""
_MOST_FACTORISATIONS = 40


def follow(
    start: Floats, sources: Indices, targets: Indices, rates: Floats, times: Floats, rewards: Floats
) -> tuple[Floats, Floats]:
    """Probabilities and accumulated rewards at positive times. Raises InaccurateError."""
    probabilities, accumulated = (
        np.empty((len(times), len(start))),
        np.empty((len(times), rewards.shape[1])),
    )
    now, so_far, longest = 0.0, np.zeros(rewards.shape[1]), np.inf
    for _ in range(_MOST_FACTORISATIONS):
        ahead = times[times > now]
        if not len(ahead):
            return probabilities, accumulated
        checkpoint(1 - len(ahead) / len(times))
        # One shift serves times up to a few-fold apart.
        end = min(ahead[ahead - now <= 5 * (ahead.min() - now) + 3 * now].max(), now + longest)
        inside = (times > now) & (times <= end)
        try:
            reached, spent = _span(
                start, sources, targets, rates, np.append(times[inside], end) - now
            )
        except InaccurateError:
            longest = (end - now) / 8
            continue
        earned = so_far + spent @ rewards
        probabilities[inside], accumulated[inside] = reached[:-1], earned[:-1]
        start, so_far, now, longest = reached[-1], earned[-1], end, longest * 3
    raise InaccurateError


def _span(
    start: Floats, sources: Indices, targets: Indices, rates: Floats, times: Floats
) -> tuple[Floats, Floats]:
    """Probabilities, and the time spent in each state. The last time is the latest."""
    shift = _STEPS_IN_A_SPAN / times[-1]
    system = Factorised(sources, targets, rates, np.full(len(start), shift))
    scale, ahead = start.copy(), start
    for _ in range(_STEPS_IN_A_SPAN):
        ahead = system.solve(shift * ahead, 1e-3)
        scale = np.maximum(scale, ahead)
    scale = np.maximum(scale, _COUNTED)
    basis, projected = (
        np.empty((_MOST_VECTORS + 1, len(start))),
        np.zeros((_MOST_VECTORS + 1, _MOST_VECTORS)),
    )
    length = np.linalg.norm(start / scale)
    basis[0], earlier = start / scale / length, None
    for count in range(1, _MOST_VECTORS + 1):
        vector = system.solve(shift * scale * basis[count - 1]) / scale
        for _ in range(2):  # Once is not enough to keep the basis orthogonal.
            parts = basis[:count] @ vector
            vector -= parts @ basis[:count]
            projected[:count, count - 1] += parts
        projected[count, count - 1] = rest = np.linalg.norm(vector)
        basis[count] = vector / (rest or 1)
        if count % _CHECK_EVERY == 0 or rest < 1e-14:
            found = (
                _evolved(projected[:count, :count], times * shift)
                @ basis[:count]
                * (length * scale)
            )
            # A probability that falls far below its scale has lost its digits, which shows here.
            allowed = _TOLERANCE * np.maximum(found, 1e20 * _COUNTED)
            if earlier is not None and (np.abs(found - earlier) <= allowed).all():
                found = np.maximum(found, 0)
                return found[0], found[1] * times[:, None]
            earlier = found
            if not rest:
                break
    raise InaccurateError


def _evolved(projected: Floats, times: Floats) -> Floats:
    """The first basis vector after each time, and its mean up to then. Times are in units of the shift."""
    values, vectors = np.linalg.eig(projected)
    decay = 1 - 1 / values.astype(complex)
    # One mode is the long run, and rounding must not let any grow.
    decay = np.where(np.abs(decay) < 1e-13, 0, np.where(decay.real > 1, -1e16, decay))
    exponents = np.outer(times, decay)
    means = np.where(exponents == 0, 1, np.expm1(exponents) / exponents)
    weights = np.linalg.solve(vectors, np.eye(len(values))[0])
    evolved: Floats = ((np.array([np.exp(exponents), means]) * weights) @ vectors.T).real
    return evolved
