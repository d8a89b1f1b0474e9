"""Run as a program: starts as the editor does, and reports once the first curve is painted."""

import gc
import signal
import sys
from typing import Any

from benchmarks.memory import peak_megabytes


def report_and_quit() -> None:
    from PySide6.QtWidgets import QApplication

    print(peak_megabytes(), flush=True)
    QApplication.closeAllWindows()


def peer() -> None:
    """The least that any pyqtgraph program takes to show a curve."""
    import pyqtgraph as pg

    application = pg.mkQApp()
    plot = pg.plot([0, 1])
    application.processEvents()
    plot.repaint()
    report_and_quit()


def editor() -> None:
    from gui.startup import load_qt

    gc.disable()  # As `main` would, before any of these imports.
    load_qt()
    from PySide6.QtCore import QTimer

    from gui.panes.plotting.line import Line
    from sojourn._cli import main

    paint = Line.paint

    def paint_once(*arguments: Any) -> None:
        paint(*arguments)
        Line.paint = paint  # type: ignore[method-assign]
        QTimer.singleShot(0, report_and_quit)

    Line.paint = paint_once  # type: ignore[method-assign,assignment]
    main(["template:grida-cold-standby"])


if __name__ == "__main__":
    signal.alarm(30)  # A curve that never shows must fail the benchmark, not hang it.
    {"peer": peer, "editor": editor}[sys.argv[1]]()
