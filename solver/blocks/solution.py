"""A system as a solved model, like any other."""

import numpy as np

from graph.errors import SojournError
from graph.expressions.evaluate import Floats
from graph.lazy import lazy
from solver.blocks.reliability import FirstFailure
from solver.blocks.system import NoValueError, System
from solver.chain.prepared import prepare
from solver.timed.results import Tabled, TabledLongRun, TabledOverTime

METHOD = "the structure of independent blocks"
_NO_FREQUENCY = "A part fails on a calendar, so the system's failure frequency is undefined."


def _tabled(system: System, rows: Floats) -> tuple[Floats, Floats]:
    """The shares of up and down, and the flows between them."""
    return rows[:2], np.repeat(rows[2:] * (np.nan if system.fails_on_a_calendar else 1), 2, 0)


def system_long_run(system: System) -> TabledLongRun:
    chain = prepare(system.model).chain

    def mttf() -> Floats:
        def at_point(each: System) -> Floats:
            try:
                return np.array([FirstFailure(each).mean_time()])
            except SojournError as error:
                run.remarks = tuple(dict.fromkeys((*run.remarks, str(error))))
                return np.array([np.nan])

        return system.each_point(at_point)

    def at_point(each: System) -> Floats:
        try:
            return each.long_run(each.whole)
        except NoValueError as error:
            remarks[str(error)] = None
            return np.full((3, each.count), np.nan)

    remarks: dict[str, None] = {}
    is_apart = system.is_averaged and not system.shares_a_schedule
    rows = system.each_point(at_point) if is_apart else at_point(system)
    run = TabledLongRun(chain, *_tabled(system, rows), mttf, METHOD)
    run.remarks = (*remarks, *[_NO_FREQUENCY] * system.fails_on_a_calendar)
    return run


class SystemOverTime(TabledOverTime):
    """Its means and its reliability are each found only when asked for."""

    def __init__(self, system: System, times: Floats) -> None:
        self.chain, self.times, self.method, self._system = (
            prepare(system.model).chain,
            times,
            METHOD,
            system,
        )

    @lazy
    def moment(self) -> Tabled:
        return Tabled(
            self.chain, *_tabled(self._system, self._system.whole(self._system.at(self.times)))
        )

    @lazy
    def mean(self) -> Tabled:
        def at_point(system: System) -> Floats:
            times = self._own_times
            means = system.accumulated(system.whole, times) / times
            return np.where(times > 0, means, system.whole(system.at(np.zeros(1))))

        return Tabled(self.chain, *_tabled(self._system, self._system.each_point(at_point)))

    @lazy
    def working_and_failed(self) -> Floats:
        try:
            return self._system.each_point(
                lambda system: FirstFailure(system).pairs(self._own_times)
            )
        except NoValueError as error:
            self.remarks = (str(error),)
            return np.full((2, len(self.times)), np.nan)

    @property
    def _own_times(self) -> Floats:
        """In a sweep, all points have the same time."""
        return self.times[:1] if self._system.count > 1 else self.times
