"""A real window for the benchmarks, with settings of its own."""

import os
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache

from PySide6.QtCore import QEventLoop, QTimer
from PySide6.QtWidgets import QApplication

from graph.model.project import Project
from gui.application import make_application, tune_interpreter
from gui.document.worker import Job
from gui.window.main_window import MainWindow


@cache
def isolate() -> "tempfile.TemporaryDirectory[str]":
    home = tempfile.TemporaryDirectory()
    os.environ.update(XDG_CONFIG_HOME=home.name, XDG_DATA_HOME=home.name)
    if not (os.environ.get("DISPLAY") or os.environ.get("WAYLAND_DISPLAY")):
        os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
    return home


@cache
def application() -> QApplication:
    isolate()
    made = make_application()
    tune_interpreter(made)
    return made


def pause(milliseconds: int) -> None:
    loop = QEventLoop()
    QTimer.singleShot(milliseconds, loop.quit)
    loop.exec()


def wait_for(condition: Callable[[], object]) -> None:
    deadline = time.monotonic() + 30
    while not condition():
        if time.monotonic() > deadline:
            raise TimeoutError
        application().processEvents(QEventLoop.ProcessEventsFlag.WaitForMoreEvents)


def settle(window: MainWindow) -> None:
    """Idle for a while, since searches start after a rest and their findings move the panes."""
    idle = 0
    while idle < 8:
        pause(50)
        idle = 0 if any(job.busy for job in window.findChildren(Job)) else idle + 1


@contextmanager
def window_on(project: Project, size: tuple[int, int] = (1366, 740)) -> Iterator[MainWindow]:
    application()
    window = MainWindow()
    window.resize(*size)
    window.file.adopt(project)
    window.show()
    settle(window)
    try:
        yield window
    finally:
        window.document.history.setClean()
        window.close()
        pause(50)
