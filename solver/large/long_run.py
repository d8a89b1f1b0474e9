"""The long run of an imported chain that is too large for a diagram."""

import math
from collections.abc import Sequence

import numpy as np

from graph.chain import Indices
from graph.rates.evaluate import Value
from solver.elimination.arithmetic import WIDE_RANGE, Number
from solver.elimination.plan import plan_elimination
from solver.elimination.wide import Wide
from solver.large.iteration import iterate
from solver.lazy import lazy
from solver.long_run import LongRun
from solver.prepared import Prepared
from solver.structure import Circuit

_MOST_ELIMINATED = 400


class LargeLongRun(LongRun):
    def __init__(self, prepared: Prepared, rates: Sequence[Value]) -> None:
        super().__init__(prepared, rates, WIDE_RANGE)
        self._rates = prepared.transition_rates(rates)

    @lazy
    def weights(self) -> Number:
        classes = self.structure.closed_classes
        weights = WIDE_RANGE.zeros((self.chain.size,))
        endings = (
            self.solve(self.structure.absorption)[-1 - len(classes) : -1]
            if len(classes) > 1
            else Wide(np.ones(1))
        )
        ends = np.flatnonzero(self.structure.class_of >= 0)
        weights[ends] = endings[self.structure.class_of[ends]]
        for index, circuit in enumerate(classes):
            if circuit.size > 1:
                inside = self.solve(circuit)
                weights[circuit.states] = inside * (endings[index] / inside.sum(0))
        return weights

    def weight(self, states: Indices) -> Number:
        return super().weight(states[self.structure.class_of[states] >= 0])

    def flow(self, transitions: Indices) -> Number:
        recurrent = self.structure.class_of[self.chain.sources[transitions]] >= 0
        taken = transitions[recurrent & self.structure.active[transitions]]
        return (
            (self.weights[self.chain.sources[taken]] * Wide(self._rates[taken])).sum(0)
            if len(taken)
            else None
        )

    def solve(self, circuit: Circuit) -> Number:
        rates = np.append(self._rates[circuit.transitions], circuit.constants)
        if circuit.size <= _MOST_ELIMINATED:
            edges = zip(
                circuit.sources.tolist(), circuit.targets.tolist(), range(len(rates)), strict=True
            )
            found = plan_elimination(circuit.size, tuple(edges), len(rates)).weights(
                list(Wide(rates)), WIDE_RANGE
            )
            return WIDE_RANGE.table(list(found))[:, 0]
        first = int(self.chain.initial[circuit.states].argmax()) if len(circuit.states) else 0
        outcome = iterate(circuit.size, circuit.sources, circuit.targets, rates, first)
        if outcome.error_estimate >= (self.error_estimate or 0):
            self.method, self.error_estimate = outcome.method, outcome.error_estimate
        powers = np.maximum(outcome.log_weights / math.log(2), -1e8)
        return Wide.from_log2(powers)
