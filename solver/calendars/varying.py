"""A model whose rates change with time, followed from each edge or calendar event to the next."""

import warnings
from fractions import Fraction
from itertools import pairwise

import numpy as np

from graph.errors import SojournError
from graph.expressions.evaluate import Floats, as_float
from graph.expressions.labels import Rate, edges_of
from graph.expressions.tree import NOW, symbols
from graph.progress import checkpoint
from solver.calendars.schedule import AT_THE_INSTANT, schedules
from solver.calendars.stepping import advanced
from solver.chain.prepared import rate_error
from solver.chain.structure import totals
from solver.timed.values import TimedValues

METHOD = "integration from one edge or event to the next"
NO_LONG_RUN = (
    "A rate changes with the time t, so long-run measures are "
    "undefined. Ask for a time, or set a mission time."
)
_TOLERANCE = 1e-12
_FEWEST_STEPS = 200
"""Between two edges, so that a short pulse in a rate is not stepped over."""


def break_times(values: TimedValues, stop: float) -> tuple[list[float], dict[float, list[int]]]:
    """Those at which a rate switches or a calendar moves; and which calendars move at each."""
    moving: dict[float, list[int]] = {}
    for _, units, schedule in schedules(values):
        for time, calendar in schedule.events(Fraction(stop * AT_THE_INSTANT / units[0])):
            moving.setdefault(float(time * Fraction(units[0])), []).append(calendar)
    rates = (label for label in values.layout.labels if isinstance(label, Rate))
    edges = {
        float(as_float(values.scope.value_of(edge)))
        for label in rates
        for edge in edges_of(label.node)
    }
    return sorted({*moving, *(edge for edge in edges if edge <= stop)}), moving


def follow(
    values: TimedValues, times: Floats, absorbing: bool
) -> tuple[Floats, Floats, Floats, Floats]:
    """For one set of values."""
    chain, size = values.chain, values.chain.size
    course = _Integration(values, absorbing)
    breaks, moving = break_times(values, float(times.max(initial=0)))
    now = np.concatenate([chain.initial / chain.initial.sum(), np.zeros(size + len(chain.sources))])
    found = np.empty((len(times), len(now)))
    for start, stop in pairwise([*sorted({0.0, *breaks}), np.inf]):
        checkpoint()
        for calendar in moving.get(start, ()):
            now = course.moved(now, calendar)
        inside = (times * AT_THE_INSTANT >= start) & (times * AT_THE_INSTANT < stop)
        wanted = np.append(np.maximum(times[inside], start), stop if stop < np.inf else start)
        reached = course.advance(now, start, wanted)
        found[inside], now = reached[:-1], reached[-1]
    shares, spent, passages = np.split(found.T, [size, 2 * size])
    return shares, shares[chain.sources] * course.rates_at(times).T, spent, passages


class _Integration:
    """Its state is the probabilities, the time spent in each state, and each arrow's passages."""

    def __init__(self, values: TimedValues, absorbing: bool) -> None:
        self._values, self._chain = values, values.chain
        self._open = values.chain.up[values.chain.sources] | (not absorbing)
        labels = enumerate(values.layout.labels)
        self._varying = [
            (place, label) for place, label in labels if isinstance(label, Rate) and label.varies
        ]
        self._is_stepwise = all(NOW not in symbols(label.node) for _, label in self._varying)

    def rates_at(self, times: Floats) -> Floats:
        """A row for each time."""
        rates = np.repeat(self._values.rates, len(times), 0)
        for place, label in self._varying:
            rate = np.zeros(len(times)) + as_float(self._values.scope.rate_at(label, times))
            if (is_bad := ~(rate >= 0) | ((rate == np.inf) & (times > 0))).any():
                what = "negative" if rate[is_bad][0] < 0 else "not a finite number"
                raise rate_error(self._chain, place, f"it is {what} at t = {times[is_bad][0]:.6g}")
            rates[:, self._chain.rate_ids == place] = rate[:, None]
        return np.where(self._open, rates, 0)

    def moved(self, now: Floats, calendar: int) -> Floats:
        chain, size, timer = self._chain, self._chain.size, self._values.layout.calendars[calendar]
        arrows = timer.arrows[self._open[timer.arrows]]
        taken = now[chain.sources[arrows]] * self._values.shares[0, arrows]
        staying = np.where(
            np.isin(np.arange(size), chain.sources[arrows]), self._values.staying(timer)[0], 1
        )
        after = np.concatenate(
            [now[:size] * staying + totals(chain.targets[arrows], taken, size), now[size:]]
        )
        after[2 * size + arrows] += taken
        return after

    def advance(self, now: Floats, start: float, times: Floats) -> Floats:
        size, stop = self._chain.size, float(times.max())
        if stop == start:
            return np.tile(now, (len(times), 1))
        if not self._is_stepwise:
            return self._integrated(now, start, times)
        rates = self.rates_at(np.array([(start + stop) / 2]))
        rows = np.tile(now[:size], (1, len(times), 1))
        shares, spent = (
            part[0] for part in advanced(rows, self._values.moves(rates), times[None] - start)
        )
        return np.hstack(
            [shares, now[size:] + np.hstack([spent, spent[:, self._chain.sources] * rates])]
        )

    def _integrated(self, now: Floats, start: float, times: Floats) -> Floats:
        from scipy.integrate import ODEintWarning, odeint  # Slow to import.

        chain, size, stop = self._chain, self._chain.size, float(times.max())
        # Rates are taken just inside the ends: they may switch there, or be infinite at 0.
        first, last = max(start, 1e-60 * stop), np.nextafter(stop, 0)

        def change(state: Floats, time: float) -> Floats:
            checkpoint()
            flows = state[chain.sources] * self.rates_at(np.array([min(max(time, first), last)]))[0]
            moving = flows * (chain.sources != chain.targets)
            return np.concatenate(
                [
                    totals(chain.targets, moving, size) - totals(chain.sources, moving, size),
                    state[:size],
                    flows,
                ]
            )

        ordered, places = np.unique(np.append(np.maximum(times, first), first), return_inverse=True)
        with warnings.catch_warnings(action="error", category=ODEintWarning):
            try:
                found = odeint(
                    change, now, ordered, rtol=_TOLERANCE, atol=1e-45, tcrit=[stop], mxstep=200_000,
                    h0=first * 0.1 if not start else 1e-14 * stop, hmax=(stop - start) / _FEWEST_STEPS,
                )  # fmt: skip
            except ODEintWarning:
                raise SojournError(
                    f"The rates in t cannot be followed to 1e-8 between t = {start:g} and {stop:g}."
                ) from None
        reached: Floats = np.maximum(found[places[:-1]], 0)
        return reached
