"""Progress on a terminal, for work that turns out to be long."""

import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager

from graph.progress import is_watched, watched

_QUIET_SECONDS = 0.5
_WIDTH = 30
_ERASE = "\r" + " " * (_WIDTH + 12) + "\r"


@contextmanager
def progress_bar() -> Iterator[None]:
    if is_watched() or not (sys.stderr and sys.stderr.isatty()):
        yield
        return
    due = time.monotonic() + _QUIET_SECONDS
    shown = False

    def draw(done: float) -> None:
        nonlocal due, shown
        if done >= 1 and shown:
            sys.stderr.write(_ERASE)
            shown = False
        elif done < 1 and time.monotonic() >= due:
            due, shown = time.monotonic() + 0.1, True
            sys.stderr.write(f"\r[{'#' * int(done * _WIDTH):<{_WIDTH}}] {done:4.0%} ")
            sys.stderr.flush()

    try:
        with watched(draw):
            yield
    finally:
        draw(1)
