"""What holds at given times, for one set of rates."""

from collections.abc import Sequence

import numpy as np

from graph.errors import SojournError
from graph.expressions.evaluate import Floats, Mask, Value
from graph.lazy import lazy
from graph.model.chain import Indices
from solver.chain.prepared import Prepared, zero_rates
from solver.over_time.batched import step_matrices
from solver.over_time.uniformization import Transient, uniformize
from solver.solved import OverTime


class MarkovOverTime(OverTime):
    method = "uniformization"

    def __init__(
        self,
        prepared: Prepared,
        rates: Sequence[Value],
        times: Floats,
        *,
        each_its_own: bool = False,
    ) -> None:
        """With `each_its_own`, rates may be arrays, with a value for each time."""
        if not (times >= 0).all():
            raise SojournError(f"A time cannot be negative ({times.min():g}).")
        self.chain = chain = prepared.chain
        self.times = times
        self.structure = prepared.structure(zero_rates(rates))
        self.rates = (
            prepared.rate_table(rates, len(times))
            if each_its_own
            else prepared.transition_rates(rates)
        )
        scaled = chain.initial / chain.initial.max()
        self._start = scaled / scaled.sum()
        self._up_and_down = np.column_stack([chain.up, ~chain.up]).astype(float)

    @lazy
    def _transient(self) -> Transient:
        return self._solve(slice(None))

    @lazy
    def up_and_down(self) -> Floats:
        return _shares(self._transient.probabilities @ self._up_and_down)

    @lazy
    def mean_up_and_down(self) -> Floats:
        spent = self._transient.accumulated
        return _shares(np.where(spent.any(1, keepdims=True), spent, self.up_and_down.T))

    @lazy
    def working_and_failed(self) -> Floats:
        transient = self._solve(self.chain.up[self.structure.sources])
        return _shares(transient.probabilities @ self._up_and_down)

    def time_share(self, states: Indices) -> Floats:
        share: Floats = np.minimum(self._transient.probabilities[:, states].sum(1), 1.0)
        return share

    def frequency(self, transitions: Indices) -> Floats:
        sources, rates = self.chain.sources[transitions], self.rates[..., transitions]
        if rates.ndim == 1:
            return self._transient.probabilities @ np.bincount(sources, rates, self.chain.size)
        flow: Floats = (self._transient.probabilities[:, sources] * rates).sum(1)
        return flow

    def failure_frequency(self) -> Floats:
        return self.frequency(self.structure.failures)

    def probabilities(self) -> Floats:
        return self._transient.probabilities.ravel()

    def flows(self) -> Floats:
        return self.probabilities()[self.chain.sources] * self.rates

    def _solve(self, kept: slice | Mask) -> Transient:
        structure = self.structure
        edges = structure.sources[kept], structure.targets[kept]
        rates = self.rates[..., structure.transitions[kept]]
        with np.errstate(under="ignore"):
            if rates.ndim > 1:
                size = self.chain.size
                ends = (
                    self._start
                    @ step_matrices(*edges, rates, self.times, self._up_and_down)[:, :size]
                )
                return Transient(ends[:, :size], ends[:, size:])
            return uniformize(self._start, *edges, rates, self.times, self._up_and_down)


def _shares(pairs: Floats) -> Floats:
    """Two rows that add up to 1, neither found from the other."""
    return pairs.T / (pairs[:, 0] + pairs[:, 1])
