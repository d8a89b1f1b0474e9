"""Run as a program: starts as the editor does, and reports once the first curve is painted."""

import resource
import sys
from typing import Any


def report_and_quit() -> None:
    from PySide6.QtWidgets import QApplication

    print(resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024, flush=True)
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
    import pyqtgraph as pg

    from sojourn._cli import main

    paint = pg.PlotCurveItem.paint

    def paint_once(*arguments: Any) -> None:
        paint(*arguments)
        pg.PlotCurveItem.paint = paint
        pg.QtCore.QTimer.singleShot(0, report_and_quit)

    pg.PlotCurveItem.paint = paint_once
    main(["template:grida-cold-standby"])


if __name__ == "__main__":
    {"peer": peer, "editor": editor}[sys.argv[1]]()
