"""What holds at given times, for one set of rates."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from graph.chain import Indices
from graph.errors import SojournError
from graph.rates.evaluate import Floats, Mask, Value
from solver.prepared import Prepared, zero_rates
from solver.uniformization import Course, follow


class OverTime:
    method, error_estimate = "uniformization", None

    def __init__(self, prepared: Prepared, rates: Sequence[Value], times: Floats) -> None:
        if not (times >= 0).all():
            raise SojournError(f"A time cannot be negative ({times.min():g}).")
        self.chain = chain = prepared.chain
        self.times = times
        self.structure = prepared.structure(zero_rates(rates))
        self.rates = prepared.transition_rates(rates)
        scaled = chain.initial / chain.initial.max()
        self._start = scaled / scaled.sum()
        self._up_and_down = np.column_stack([chain.up, ~chain.up]).astype(float)

    @cached_property
    def _course(self) -> Course:
        return self._follow(slice(None))

    @cached_property
    def up_and_down(self) -> Floats:
        return _shares(self._course.probabilities @ self._up_and_down)

    @cached_property
    def mean_up_and_down(self) -> Floats:
        spent = self._course.accumulated
        return _shares(np.where(spent.any(1, keepdims=True), spent, self.up_and_down.T))

    @cached_property
    def working_and_failed(self) -> Floats:
        """With no way out of a down state."""
        course = self._follow(self.chain.up[self.structure.sources])
        return _shares(course.probabilities @ self._up_and_down)

    def time_share(self, states: Indices) -> Floats:
        share: Floats = np.minimum(self._course.probabilities[:, states].sum(1), 1.0)
        return share

    def frequency(self, transitions: Indices) -> Floats:
        leaving = np.bincount(
            self.chain.sources[transitions], self.rates[transitions], self.chain.size
        )
        return self._course.probabilities @ leaving

    def probabilities(self) -> Floats:
        """A row for each state."""
        return self._course.probabilities.T

    def _follow(self, kept: slice | Mask) -> Course:
        structure = self.structure
        edges = structure.sources[kept], structure.targets[kept]
        rates = self.rates[structure.transitions[kept]]
        with np.errstate(under="ignore"):
            return follow(self._start, *edges, rates, self.times, self._up_and_down)


def _shares(pairs: Floats) -> Floats:
    """Two rows that add up to 1, neither found from the other."""
    return pairs.T / (pairs[:, 0] + pairs[:, 1])
