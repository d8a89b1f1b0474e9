"""Timing, time limits, and tables of results."""

import gc
import multiprocessing
import statistics
import time
from collections.abc import Callable, Sequence
from typing import Any


def median_seconds(work: Callable[[], object]) -> float:
    return statistics.median(_timings(work))


def least_seconds(work: Callable[[], object]) -> float:
    """For ratios: on a shared machine, medians taken one after the other can differ twofold."""
    return min(_timings(work))


def _timings(work: Callable[[], object]) -> list[float]:
    """Of as many runs as fit in a second, after one to warm up; three at the least."""
    work()
    times: list[float] = []
    while len(times) < 3 or sum(times) < 1:
        times.append(seconds(work))
    return times


def first_seconds(work: Callable[[], object]) -> float:
    """Of a single run, which does not pay for collecting the garbage of the peers' imports."""
    gc.collect()
    return seconds(work)


def seconds(work: Callable[[], object]) -> float:
    started = time.perf_counter()
    work()
    return time.perf_counter() - started


def within(limit: float, function: Callable[..., Any], *arguments: object) -> Any:
    """The result from a process of its own, or None if it took longer than `limit` seconds."""
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        try:
            return pool.apply_async(function, arguments).get(limit)
        except multiprocessing.TimeoutError:
            return None


def span(value: float) -> str:
    return f"{value:.3g} s" if value >= 1 else f"{value * 1000:.3g} ms"


def print_heading(title: str, *columns: str) -> None:
    print(f"\n### {title}\n")
    print_row(columns)
    print("|" + "---|" * len(columns))


def print_row(cells: Sequence[object]) -> None:
    print(f"| {' | '.join(map(str, cells))} |", flush=True)
