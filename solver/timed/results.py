"""Solutions that are plain arrays, with a column for each point or time."""

from collections.abc import Callable

import numpy as np

from graph.expressions.evaluate import Floats, Value
from graph.lazy import lazy
from graph.model.chain import Chain, Indices
from solver.solved import LongRun, OverTime, Solved, Weight


def failing_arrows(chain: Chain) -> Indices:
    return np.flatnonzero(chain.up[chain.sources] & ~chain.up[chain.targets])


class Tabled(Solved):
    def __init__(self, chain: Chain, shares: Floats, flows: Floats, method: str = "") -> None:
        self.chain, self._shares, self._flows, self.method = chain, shares, flows, method

    def time_share(self, states: Indices) -> Floats:
        share: Floats = np.minimum(self._shares[states].sum(0), 1)
        return share

    def frequency(self, transitions: Indices) -> Floats:
        flow: Floats = self._flows[transitions].sum(0)
        return flow

    def probabilities(self) -> Floats:
        return self._shares[:, 0]

    def flows(self) -> Floats:
        return self._flows[:, 0]

    def pair(self) -> Floats:
        pair = np.array([self._shares[self.chain.up].sum(0), self._shares[~self.chain.up].sum(0)])
        shares: Floats = pair / pair.sum(0)
        return shares


class PlainLongRun(LongRun):
    """Its weights are probabilities."""

    total = np.float64(1)

    def ratio(self, above: Weight, below: Weight) -> Value:
        quotient: Floats = above / below
        return quotient

    def log10_ratio(self, above: Weight, below: Weight) -> Value:
        logarithm: Floats = np.log10(above / below)
        return logarithm


class TabledLongRun(Tabled, PlainLongRun):
    def __init__(
        self, chain: Chain, shares: Floats, flows: Floats, mttf: Callable[[], Floats], method: str
    ) -> None:
        super().__init__(chain, shares, flows, method)
        self.up, self.down = self.pair()
        self.failures, self._mttf = self.frequency(failing_arrows(chain)), mttf

    def mean_time_to_failure(self) -> Value:
        return self._mttf()


def undefined_long_run(chain: Chain, count: int, reason: str) -> TabledLongRun:
    shares, flows = (np.full((size, count), np.nan) for size in (chain.size, len(chain.sources)))
    run = TabledLongRun(chain, shares, flows, lambda: shares[0], "none")
    run.up = run.down = run.failures = shares[0]
    run.remarks = (reason,)
    return run


Follower = Callable[[bool], tuple[Floats, Floats, Floats, Floats]]
"""Given whether down states are absorbing: the probabilities and the flows at each time, and the
time spent in each state and the passages of each arrow up to it."""


class TabledOverTime(OverTime):
    def __init__(self, chain: Chain, times: Floats, follow: Follower, method: str) -> None:
        self.chain, self.times, self._follow, self.method = chain, times, follow, method

    @lazy
    def _tables(self) -> tuple[Tabled, Tabled]:
        shares, flows, spent, passages = self._follow(False)
        times = np.where(self.times > 0, self.times, 1)
        # At the start, a mean is the value there.
        means = (
            np.where(self.times > 0, spent / times, shares),
            np.where(self.times > 0, passages / times, flows),
        )
        return Tabled(self.chain, shares, flows), Tabled(self.chain, *means)

    @lazy
    def moment(self) -> Tabled:
        return self._tables[0]

    @lazy
    def mean(self) -> Tabled:
        return self._tables[1]

    @lazy
    def up_and_down(self) -> Floats:
        return self.moment.pair()

    @lazy
    def mean_up_and_down(self) -> Floats:
        return self.mean.pair()

    @lazy
    def working_and_failed(self) -> Floats:
        return Tabled(self.chain, *self._follow(True)[:2]).pair()

    def failure_frequency(self) -> Value:
        return self.frequency(failing_arrows(self.chain))

    def mean_failure_frequency(self) -> Value:
        return self.mean.frequency(failing_arrows(self.chain))

    def time_share(self, states: Indices) -> Value:
        return self.moment.time_share(states)

    def frequency(self, transitions: Indices) -> Value:
        return self.moment.frequency(transitions)

    def probabilities(self) -> Floats:
        return self.moment.probabilities()

    def flows(self) -> Floats:
        return self.moment.flows()
