"""A model whose rates change with time, followed from each edge or calendar event to the next."""

import warnings
from fractions import Fraction
from itertools import pairwise
from typing import Any

import numpy as np

from graph.errors import SojournError
from graph.expressions.evaluate import Floats, as_float
from graph.expressions.labels import Rate
from graph.expressions.tree import NOW, symbols
from graph.progress import checkpoint
from solver.calendars.schedule import AT_THE_INSTANT, schedules
from solver.calendars.stepping import advanced
from solver.chain.prepared import rate_error
from solver.chain.structure import row_totals
from solver.timed.values import PointsError, TimedValues

METHOD = "integration from one edge or event to the next"
NO_LONG_RUN = (
    "A rate changes with the time t, so long-run measures are "
    "undefined. Ask for a time, or set a mission time."
)
_TOLERANCE = 1e-12
_FEWEST_STEPS = 200
"""Between two edges, so that a short pulse in a rate is not stepped over."""


def shares_breaks(values: TimedValues) -> bool:
    """Whether rates switch and calendars move at the same times at every point."""
    return not any(
        np.ptp(row)
        for label in values.of_labels
        for name, row in label.items()
        if name.split()[0] in ("edge", "first", "interval")
    )


def break_times(values: TimedValues, stop: float) -> tuple[list[float], dict[float, list[int]]]:
    """Those at which a rate switches or a calendar moves; and which calendars move at each."""
    moving: dict[float, list[int]] = {}
    for _, units, schedule in schedules(values):
        for time, calendar in schedule.events(Fraction(stop * AT_THE_INSTANT / units[0])):
            moving.setdefault(float(time * Fraction(units[0])), []).append(calendar)
    edges = {
        float(row[0])
        for label in values.of_labels
        for name, row in label.items()
        if name.startswith("edge")
    }
    return sorted({*moving, *(edge for edge in edges if edge <= stop)}), moving


def follow(
    values: TimedValues, times: Floats, absorbing: bool
) -> tuple[Floats, Floats, Floats, Floats]:
    """For points that share their breaks: a column for each point's times in turn."""
    chain, size = values.chain, values.chain.size
    course = _Integration(values, absorbing)
    breaks, moving = break_times(values, float(times.max(initial=0)))
    now = np.zeros((values.count, 2 * size + len(chain.sources)))
    now[:, :size] = chain.initial / chain.initial.sum()
    found = np.empty((values.count, len(times), now.shape[1]))
    for start, stop in pairwise([*sorted({0.0, *breaks}), np.inf]):
        checkpoint()
        for calendar in moving.get(start, ()):
            now = course.moved(now, calendar)
        inside = (times * AT_THE_INSTANT >= start) & (times * AT_THE_INSTANT < stop)
        wanted = np.append(np.maximum(times[inside], start), stop if stop < np.inf else start)
        reached = course.advance(now, start, wanted)
        found[:, inside], now = reached[:, :-1], reached[:, -1]
    shares, spent, passages = np.split(found.reshape(-1, now.shape[1]).T, [size, 2 * size])
    rates = course.rates_at(times).reshape(shares.shape[1], -1).T
    return shares, shares[chain.sources] * rates, spent, passages


class _Integration:
    """Its state has a row for each point: the probabilities, the time spent in each state, and each
    arrow's passages."""

    def __init__(self, values: TimedValues, absorbing: bool) -> None:
        self._values, self._chain = values, values.chain
        self._open = values.chain.up[values.chain.sources] | (not absorbing)
        self._varying = [
            (place, label, values.chain.rate_ids == place)
            for place, label in enumerate(values.layout.labels)
            if isinstance(label, Rate) and label.varies
        ]
        self._is_stepwise = all(NOW not in symbols(label.node) for _, label, _ in self._varying)

    def rates_at(self, times: Floats) -> Floats:
        """By point, time and arrow."""
        rates = np.repeat(self._values.rates[:, None], len(times), 1)
        for place, label, arrows in self._varying:
            found = as_float(self._values.scope.rate_at(label, times[:, None]))
            rate = (np.zeros((len(times), len(rates))) + found).T
            if (is_bad := ~(rate >= 0) | ((rate == np.inf) & (times > 0))).any():
                point, moment = np.argwhere(is_bad)[0]
                what = "negative" if rate[point, moment] < 0 else "not a finite number"
                cause = rate_error(self._chain, place, f"it is {what} at t = {times[moment]:.6g}")
                raise PointsError(cause, np.asarray(is_bad.any(1)))
            rates[..., arrows] = rate[..., None]
        return np.where(self._open, rates, 0)

    def moved(self, now: Floats, calendar: int) -> Floats:
        chain, size, timer = self._chain, self._chain.size, self._values.layout.calendars[calendar]
        arrows = timer.arrows[self._open[timer.arrows]]
        taken = now[:, chain.sources[arrows]] * self._values.shares[:, arrows]
        has_arrows = np.isin(np.arange(size), chain.sources[arrows])
        after = now.copy()
        after[:, :size] *= np.where(has_arrows, self._values.staying(timer), 1)
        after[:, :size] += row_totals(chain.targets[arrows], taken, size)
        after[:, 2 * size + arrows] += taken
        return after

    def advance(self, now: Floats, start: float, times: Floats) -> Floats:
        """By point and time."""
        size, stop = self._chain.size, float(times.max())
        reached = np.repeat(now[:, None], len(times), 1)
        if stop == start:
            return reached
        if not self._is_stepwise:
            return self._integrated(now, start, times)
        rates = self.rates_at(np.array([(start + stop) / 2]))
        spans = np.tile(times - start, (len(now), 1))
        shares, spent = advanced(reached[..., :size], self._values.moves(rates[:, 0]), spans)
        reached[..., :size] = shares
        reached[..., size:] += np.concatenate([spent, spent[..., self._chain.sources] * rates], 2)
        return reached

    def _integrated(self, now: Floats, start: float, times: Floats) -> Floats:
        from scipy.integrate import ODEintWarning, odeint  # Slow to import.

        chain, size, stop = self._chain, self._chain.size, float(times.max())
        # Rates are taken just inside the ends: they may switch there, or be infinite at 0.
        first, last = max(start, 1e-60 * stop), np.nextafter(stop, 0)
        is_move = chain.sources != chain.targets

        def change(state: Floats, time: float) -> Floats:
            checkpoint()
            shares = state.reshape(now.shape)[:, :size]
            rates = self.rates_at(np.array([min(max(time, first), last)]))[:, 0]
            flows = shares[:, chain.sources] * rates
            into, out_of = (
                row_totals(ends, flows * is_move, size) for ends in (chain.targets, chain.sources)
            )
            return np.hstack([into - out_of, shares, flows]).ravel()

        # Points do not act on each other, so their Jacobian is a band.
        band: dict[str, Any] = {"ml": now.shape[1] - 1, "mu": size - 1} if len(now) > 1 else {}
        ordered, places = np.unique(np.append(np.maximum(times, first), first), return_inverse=True)
        with warnings.catch_warnings(action="error", category=ODEintWarning):
            try:
                found = odeint(
                    change, now.ravel(), ordered, rtol=_TOLERANCE, atol=1e-45, tcrit=[stop],
                    mxstep=200_000, h0=first * 0.1 if not start else 1e-14 * stop,
                    hmax=(stop - start) / _FEWEST_STEPS, **band,
                )  # fmt: skip
            except ODEintWarning:
                raise SojournError(
                    f"The rates in t cannot be followed to 1e-8 between t = {start:g} and {stop:g}."
                ) from None
        reached: Floats = np.maximum(found[places[:-1]], 0).reshape(len(times), *now.shape)
        return reached.transpose(1, 0, 2)
