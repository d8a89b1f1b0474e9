"""Starts the editor."""

import gc
import signal
import sys
from pathlib import Path

from PySide6.QtCore import QTimer
from PySide6.QtGui import QIcon
from PySide6.QtWidgets import QApplication

from gui.appearance import appearance
from gui.crash_guard import install_crash_guard
from gui.document.recovery import Recovery
from gui.icons import icon_pixmap
from gui.window.main_window import MainWindow
from resources import VERSION


def make_application() -> QApplication:
    application = QApplication.instance() or QApplication(["sojourn"])
    assert isinstance(application, QApplication)
    application.setOrganizationName("sojourn")
    application.setApplicationName("sojourn")
    application.setApplicationVersion(VERSION)
    application.setDesktopFileName("sojourn")
    application.setWindowIcon(QIcon(icon_pixmap("sojourn", 128)))
    appearance()
    return application


def tune_interpreter(application: QApplication) -> None:
    # Painting gives up the interpreter's lock at every Qt call; it must get it back quickly.
    sys.setswitchinterval(0.0002)
    # A collection that happened to run on the worker would destroy Qt objects on the wrong thread.
    gc.disable()
    gc.freeze()
    timer = QTimer(application, interval=500)
    timer.timeout.connect(_collect)
    timer.start()


def _collect() -> None:
    young, middle, old = gc.get_count()
    if young > 2000:
        gc.collect(2 if old > 20 else 1 if middle > 5 else 0)


def open_first_window(source: str | None) -> MainWindow:
    window = MainWindow()
    window.show()
    if source:
        window.exchange.open_any(source)
    QTimer.singleShot(0, window, lambda: _offer_recovery(window, is_free=source is None))
    return window


def _offer_recovery(window: MainWindow, *, is_free: bool) -> None:
    """Restored work takes this window if it is free or shows the same file, and a new one otherwise."""

    def place(path: Path | None) -> Recovery:
        is_same = path is not None and path == window.file.path
        chosen = window if (is_free or is_same) and not window.file.modified else MainWindow()
        chosen.show()
        return chosen.recovery

    window.recovery.offer_left_behind(place)


def run_editor(source: str | None) -> int:
    application = make_application()
    install_crash_guard()
    tune_interpreter(application)
    signal.signal(
        signal.SIGINT, signal.SIG_DFL
    )  # Unsaved work is then offered back, as after a crash.
    open_first_window(source)
    return application.exec()
