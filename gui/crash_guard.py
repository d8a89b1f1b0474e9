"""An unexpected exception is logged and shown, and the program carries on so that work can be saved."""

import logging
import sys
import traceback
from contextlib import suppress
from logging.handlers import RotatingFileHandler
from pathlib import Path
from types import TracebackType

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QApplication

from gui.document import recovery
from gui.widgets import messages
from gui.window.main_window import MainWindow


def log_path() -> Path:
    return recovery.data_folder() / "sojourn.log"


def install_crash_guard() -> None:
    logger = logging.getLogger("gui")
    with suppress(OSError):
        recovery.data_folder().mkdir(parents=True, exist_ok=True)
        handler = RotatingFileHandler(
            log_path(), maxBytes=1_000_000, backupCount=1, encoding="utf-8"
        )
        handler.setFormatter(logging.Formatter("%(asctime)s %(levelname)s %(message)s"))
        logger.addHandler(handler)
    shown: set[str] = set()

    def report(
        kind: type[BaseException], error: BaseException, trace: TracebackType | None
    ) -> None:
        logger.error("Unexpected exception", exc_info=(kind, error, trace))
        details = "".join(traceback.format_exception(kind, error, trace))
        if details in shown:  # A fault in painting would otherwise bury the window in messages.
            return
        shown.add(details)
        text = (
            f"Something went wrong inside Sojourn: {kind.__name__}: {error}\n\n"
            f"Your work is still open and can be saved. The details are in {log_path()}."
        )
        for window in MainWindow.open_windows:
            window.recovery.write_now()
        QTimer.singleShot(
            0,
            lambda: messages.tell(
                QApplication.activeWindow() or next(iter(MainWindow.open_windows), None),
                text,
                details,
            ),
        )

    sys.excepthook = report
