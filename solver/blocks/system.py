"""A system at one set of values, or at each point of a sweep: in the long run, over time and on average."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager

import numpy as np

from graph.errors import SojournError
from graph.expressions.evaluate import Floats, as_float
from graph.lazy import lazy
from graph.limits import PERIOD_EVENTS
from graph.model.project import Model
from graph.model.scope import Scope
from graph.progress import in_steps
from solver.blocks.integration import integrals
from solver.blocks.parts import Kind, kinds_of, together
from solver.blocks.structure import Odds, Structure
from solver.blocks.tree import Part, Tree
from solver.calendars.schedule import Schedule, simplest
from solver.calendars.solution import periodic_shares
from solver.chains import chain_long_run, chain_over_time, jump_times, timed_values
from solver.timed.layout import Method, layout_of
from solver.timed.results import Tabled, failing_arrows

Parts = dict[Part, Odds]
Reader = Callable[[Parts], Floats]
"""Any rows of numbers that follow from the parts' values at the same moments."""


class NoValueError(SojournError):
    """These measures are undefined for this system; others may not be."""


_trees: dict[str, tuple[object, Tree, Structure]] = {}
_MOST_TREES = 32


def tree_of(model: Model, scope: Scope) -> tuple[Tree, Structure]:
    asked = model.blocks, scope.parameters.linked, scope.parameters.definitions.keys()
    known = _trees.get(model.name)
    if known is None or known[0] != asked:
        if len(_trees) >= _MOST_TREES:
            _trees.clear()
        tree = Tree(model, scope.parameters)
        known = _trees[model.name] = asked, tree, Structure(tree.root, tree.shared)
    return known[1:]


class System:
    def __init__(self, model: Model, scope: Scope, count: int = 1) -> None:
        self.model, self.scope, self.count = model, scope, count
        self.tree, self.structure = tree_of(model, scope)
        self.kinds = kinds_of(self.tree.parts, scope)

    def whole(self, parts: Parts) -> Floats:
        return np.array(np.broadcast_arrays(*self.structure.odds(parts)))

    def each_point(self, find: Callable[["System"], Floats]) -> Floats:
        """Columns side by side."""
        if self.count == 1 and not any(
            isinstance(value, np.ndarray) for value in self.scope.settings.values()
        ):
            return find(self)
        return np.hstack(
            in_steps(
                lambda point: find(System(self.model, self.scope.at(point))), range(self.count)
            )
        )

    @lazy
    def periodic(self) -> list[Kind]:
        return [kind for kind in self.kinds if kind.method is Method.CALENDARS]

    @property
    def is_averaged(self) -> bool:
        """Whether its long run is an integral, which is found for one set of values at a time."""
        return sum(part.copies for kind in self.periodic for part in kind.parts) > 1

    def long_run(self, read: Reader) -> Floats:
        """Parts on calendars are down together more often than chance would have it, so it is the
        product that is averaged. With one such part alone, that comes to the product of averages."""
        if any(kind.method is Method.VARYING for kind in self.kinds):
            raise NoValueError(
                "A part's rate changes with the time t, so long-run measures are undefined."
            )
        return self._over_a_period(read) if self.is_averaged else read(self._steady(self.kinds))

    def at(self, times: Floats) -> Parts:
        """Many times for one set of values, or one time for each point."""
        parts: Parts = {}
        groups = (
            together(self.kinds, self.count)
            if self.count > 1
            else (([kind], kind.scope) for kind in self.kinds)
        )
        for group, scope in groups:
            with _naming(group[0]):
                count = self.count * len(group) if self.count > 1 else 1
                run = chain_over_time(group[0].model, scope, np.tile(times, len(group)), count)
                rows = [
                    *run.up_and_down,
                    np.broadcast_to(as_float(run.failure_frequency()), len(times) * len(group)),
                ]
            _share_out(np.array(rows), group, parts)
        return parts

    def accumulated(self, read: Reader, times: Floats) -> Floats:
        """The integrals from 0, for one set of values."""
        return self.integrated(lambda nodes: read(self.at(nodes)), times)

    def integrated(self, values: Callable[[Floats], Floats], times: Floats) -> Floats:
        stop = float(times.max())
        breaks = [
            time
            for kind in self.kinds
            for time in jump_times(kind.model, kind.scope, stop, kinks=True)
        ]
        has_clocks = any(kind.method is Method.CLOCKS for kind in self.kinds)
        return integrals(
            values, times, np.array(breaks), self.quickest, 1e-7 if has_clocks else 1e-11
        )

    @lazy
    def quickest(self) -> float:
        values = (timed_values(kind.model, kind.scope) for kind in self.kinds)
        return 1 / (max(float(each.moves().sum(2).max()) for each in values) or 1)

    @lazy
    def fails_on_a_calendar(self) -> bool:
        """Several parts may then fail at one instant, which frequencies do not add up."""
        layouts = (layout_of(kind.model, kind.parameters) for kind in self.kinds)
        return any(
            np.isin(timer.arrows, failing_arrows(each.chain)).any()
            for each in layouts
            for timer in each.calendars
        )

    @lazy
    def schedule(self) -> tuple[Schedule, float]:
        """Of all its parts' calendars, and its unit of time."""
        values = [timed_values(kind.model, kind.scope) for kind in self.periodic]
        calendars = [
            (float(each.of(timer)["first"][0]), float(each.of(timer).get("interval", [0])[0]))
            for each in values
            for timer in each.layout.calendars
        ]
        unit = max((interval for _, interval in calendars), default=0) or 1.0
        schedule = Schedule(
            tuple(
                {
                    (simplest(first / unit), simplest(interval / unit))
                    for first, interval in calendars
                }
            )
        )
        return schedule, unit

    def _steady(self, kinds: list[Kind]) -> Parts:
        parts: Parts = {}
        for group, scope in together(kinds, self.count):
            with _naming(group[0]):
                rows = chain_long_run(group[0].model, scope, self.count * len(group))
            _share_out(rows, group, parts)
        return parts

    def _over_a_period(self, read: Reader) -> Floats:
        steady = self._steady([kind for kind in self.kinds if kind not in self.periodic])
        values = [timed_values(kind.model, kind.scope) for kind in self.periodic]
        schedule, unit = self.schedule
        if not schedule.repeats:
            return read(self._steady(self.kinds))
        if schedule.period is None:
            raise NoValueError(
                f"Its parts' intervals have no common period of up to {PERIOD_EVENTS:,} events, so long-run "
                "measures are undefined. Set a mission time."
            )
        start, period = schedule.settling, float(schedule.period) * unit
        breaks = [
            float(time - start) * unit
            for time, _ in schedule.events(start + schedule.period, start)
        ]

        def in_regime(times: Floats) -> Floats:
            parts = dict(steady)
            for kind, each in zip(self.periodic, values, strict=True):
                shares = periodic_shares(each, times + float(start) * unit)
                moment = Tabled(each.chain, shares, shares[each.chain.sources] * each.rates.T)
                _share_out(
                    np.array([*moment.pair(), moment.frequency(failing_arrows(each.chain))]),
                    [kind],
                    parts,
                )
            return read(parts)

        return (
            integrals(in_regime, np.array([period]), np.array(breaks), self.quickest, 1e-11)
            / period
        )


@contextmanager
def _naming(kind: Kind) -> Iterator[None]:
    try:
        yield
    except SojournError as error:
        raise SojournError(f"In “{kind.model.name}”: {error}") from None


def _share_out(rows: Floats, group: list[Kind], parts: Parts) -> None:
    for kind, own in zip(group, rows.reshape(3, len(group), -1).transpose(1, 0, 2), strict=True):
        parts.update(dict.fromkeys(kind.parts, Odds(*own)))
