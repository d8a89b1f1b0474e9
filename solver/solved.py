"""What measures, studies and reports know of a solved model, whichever method solved it.

Each value is one number, or an array with one for each point of a sweep or each time. States and
transitions are given by their places in the model's chain.
"""

from abc import ABC, abstractmethod
from fractions import Fraction
from typing import Any

import numpy as np

from graph.expressions.evaluate import Floats, Value
from graph.model.chain import Indices

ZERO = Fraction(0)
INFINITE: Value = np.float64(np.inf)  # type: ignore[assignment]
UNDEFINED: Value = np.float64(np.nan)  # type: ignore[assignment]

Weight = Any
"""A probability or a flow times a factor that all share, in a form that only its solution can
read. It may lie far outside the range of a double. None is exactly zero."""


class Solved(ABC):
    method: str
    error_estimate: float | None = None
    """Relative; None where the method is direct."""
    remarks: tuple[str, ...] = ()
    """What must be said beside its values, such as why some are undefined."""

    @abstractmethod
    def time_share(self, states: Indices) -> Value:
        """The probability of being in one of the states."""

    @abstractmethod
    def frequency(self, transitions: Indices) -> Value:
        """How often one of the transitions is taken, per unit of time."""

    @abstractmethod
    def probabilities(self) -> Floats:
        """Of each state, where there is a single point."""

    @abstractmethod
    def flows(self) -> Floats:
        """The frequency of each transition, where there is a single point."""


class LongRun(Solved):
    up: Weight
    down: Weight
    total: Weight
    failures: Weight
    """The flow from up states to down states."""

    @abstractmethod
    def ratio(self, above: Weight, below: Weight) -> Value: ...

    @abstractmethod
    def log10_ratio(self, above: Weight, below: Weight) -> Value:
        """Neither is zero."""

    @abstractmethod
    def mean_time_to_failure(self) -> Value: ...

    def share(self, weight: Weight) -> Value:
        return self.ratio(weight, self.total)


class OverTime(Solved):
    """Each pair is two rows that add up to 1, neither found from the other."""

    times: Floats

    @property
    @abstractmethod
    def mean(self) -> Solved:
        """Its shares and frequencies are the means over [0, t]."""

    @abstractmethod
    def mean_failure_frequency(self) -> Value: ...

    @property
    @abstractmethod
    def up_and_down(self) -> Floats: ...

    @property
    @abstractmethod
    def mean_up_and_down(self) -> Floats:
        """Over [0, t]."""

    @property
    @abstractmethod
    def working_and_failed(self) -> Floats:
        """With no way out of a down state."""

    @abstractmethod
    def failure_frequency(self) -> Value: ...
