"""From a slider move to the repainted curve, and from launch to the first one."""

import os
import statistics
import subprocess
import sys
import time
from functools import partial

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QEvent, QObject, QTimer

import sojourn
from benchmarks.chains import SHAPES, shared_repairer
from benchmarks.desktop import application, isolate, pause, wait_for, window_on
from benchmarks.measuring import median_seconds, print_heading, print_row, span
from graph.edits.placement import set_label
from gui.panels.sliders import ValueSlider
from gui.panes.card import PaneCard
from gui.panes.stack import PaneStack
from gui.window.main_window import MainWindow

_MOVES = 40


class _PaintWatcher(QObject):
    def __init__(self, cards: list[PaneCard]) -> None:
        super().__init__()
        self._cards = {card.view.viewport(): card for card in cards if card.view}
        self.painted: set[int] = set()
        for viewport in self._cards:
            viewport.installEventFilter(self)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() == QEvent.Type.Paint and self._cards[watched].study.is_current:
            self.painted.add(self._cards[watched].index)
        return False


def _shows_its_plot(card: PaneCard, panes: PaneStack) -> bool:
    return panes.in_sight(card) and bool(card.view and card.view.viewport().visibleRegion())


def _slider_to_paint(window: MainWindow) -> tuple[float, float]:
    """The median time until every pane in sight is painted anew, and the longest time for which
    the window did not run its timers."""
    panes = window.workspace.panes
    cards = [card for card in panes.cards if _shows_its_plot(card, panes)]
    assert cards
    watcher = _PaintWatcher(cards)
    painted = watcher.painted
    beats = [time.perf_counter()]
    heart = QTimer(interval=1)
    heart.timeout.connect(lambda: beats.append(time.perf_counter()))
    slider, times = (
        next(
            each
            for each in reversed(window.findChildren(ValueSlider))
            if each.isVisible() and each.isEnabled()
        ),
        [],
    )
    heart.start()
    slider.setSliderDown(True)
    for _ in range(
        _MOVES
        if len(window.document.model.diagram.states) < 100 and not window.document.model.blocks
        else 7
    ):
        painted.clear()
        started = time.perf_counter()
        slider.setValue(slider.value() + 2)
        wait_for(lambda: len(painted) == len(cards))
        times.append(time.perf_counter() - started)
        pause(10)
    slider.setSliderDown(False)
    heart.stop()
    return statistics.median(times), float(np.diff(beats).max())


def _label_to_paint(window: MainWindow) -> float:
    watcher, times = _PaintWatcher(window.workspace.panes.cards[:1]), []
    for multiple in range(2, 13):
        watcher.painted.clear()
        started = time.perf_counter()
        window.document.edit_model("Set Rate", partial(set_label, key=0, text=f"{multiple}.5λ"))
        wait_for(lambda: bool(watcher.painted))
        times.append(time.perf_counter() - started)
        pause(500)
    return statistics.median(times)


def _bare_repaint() -> float:
    plot, x = pg.PlotWidget(), np.linspace(0, 1, 400)
    plot.resize(420, 500)
    curves = [plot.plot(x, x, pen=pg.mkPen(width=2), antialias=True) for _ in range(3)]
    plot.show()
    pause(200)

    def redraw() -> None:
        for curve in curves:
            curve.setData(x, x ** np.random.default_rng().uniform(1, 3))
        plot.viewport().repaint()

    spent = median_seconds(redraw)
    plot.close()
    return spent


def _launch(program: str) -> tuple[float, float]:
    os.environ.pop("PYTHONDONTWRITEBYTECODE", None)  # An installed program is compiled already.
    runs = []
    for _ in range(5):
        started = time.perf_counter()
        with subprocess.Popen(
            [sys.executable, "-m", "benchmarks.launch", program], stdout=subprocess.PIPE
        ) as process:
            assert process.stdout
            megabytes = float(process.stdout.readline())
            runs.append((time.perf_counter() - started, megabytes))
    return sorted(runs)[2]


def run() -> None:
    isolate()
    print_heading("Launch to the first curve", "Program", "Time", "Peak memory")
    for name, program in (("Sojourn", "editor"), ("A bare pyqtgraph window", "peer")):
        spent, megabytes = _launch(program)
        print_row([name, span(spent), f"{megabytes:.0f} MB"])
    print_heading(
        f"Slider to repainted curves ({application().platformName()})",
        "Project",
        "Median",
        "Longest stall",
    )
    projects = {t.id: sojourn.load(f"template:{t.id}") for t in sojourn.templates()}
    for name, project in (projects | {"1,024 states": shared_repairer(SHAPES[1024])}).items():
        with window_on(project) as window:
            print_row([name, *map(span, _slider_to_paint(window))])
    with window_on(shared_repairer(SHAPES[1024])) as window:
        print_row(["1,024 states, from an edit of one label", span(_label_to_paint(window)), ""])
    print_row(["A bare pyqtgraph window redrawing three curves", span(_bare_repaint()), ""])
