"""Opening, dragging and zooming large diagrams, beside Qt's own scene with stock items."""

import statistics
import tempfile
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path

from PySide6.QtCore import QPoint, QPointF, Qt
from PySide6.QtGui import QPainter, QWheelEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QGraphicsScene, QGraphicsView, QWidget

import sojourn
from benchmarks.chains import lattice
from benchmarks.desktop import application, pause, settle, window_on
from benchmarks.measuring import print_heading, print_row, seconds, span
from graph.edits.elements import everything, toggle_up
from graph.model.drawing import of_states
from graph.model.project import Project
from gui.canvas.canvas import Canvas
from gui.canvas.scene import Scene
from gui.canvas.shapes import qpoint

_FRAMES = 40
_LEFT = Qt.MouseButton.LeftButton


def _frames(widget: QWidget, step: Callable[[int], object]) -> str:
    def frame(number: int) -> None:
        step(number)
        widget.repaint()

    times = [seconds(partial(frame, number)) for number in range(_FRAMES)]
    return f"{span(statistics.median(times))} ({span(max(times))})"


def _drag(canvas: Canvas, *, select_all: bool = False) -> str:
    middle = canvas.camera.to_diagram(canvas.extent / 2)
    key, shape = min(
        canvas.scene.states.items(), key=lambda item: abs(item[1].outline.centre - middle)
    )
    canvas.document.select(everything(canvas.document.model) if select_all else of_states(key))
    start = qpoint(canvas.camera.to_screen(shape.outline.centre)).toPoint()
    QTest.mousePress(canvas, _LEFT, pos=start)
    canvas.repaint()
    result = _frames(
        canvas, lambda number: QTest.mouseMove(canvas, start + QPoint(6 + 2 * number, number))
    )
    assert canvas.pointer.gesture is not None
    QTest.keyClick(canvas, Qt.Key.Key_Escape)
    QTest.mouseRelease(canvas, _LEFT, pos=start)
    QTest.keyClick(canvas, Qt.Key.Key_Escape)
    return result


def _zoom(canvas: Canvas) -> str:
    def turn(number: int) -> None:
        at, notch = QPointF(canvas.rect().center()), QPoint(0, 60 if number < _FRAMES / 2 else -60)
        control, buttons = Qt.KeyboardModifier.ControlModifier, Qt.MouseButton.NoButton
        application().sendEvent(
            canvas,
            QWheelEvent(
                at, at, QPoint(), notch, buttons, control, Qt.ScrollPhase.NoScrollPhase, False
            ),
        )

    canvas.repaint()
    return _frames(canvas, turn)


def _stock_zoom(project: Project) -> str:
    ours, scene = Scene(project.models[0]), QGraphicsScene()
    for edge in ours.edges.values():
        scene.addPath(edge.path)
        scene.addPolygon(edge.head)
        scene.addSimpleText(edge.rate).setPos(edge.label_rect.topLeft())
    for shape in ours.states.values():
        scene.addEllipse(shape.rect)
        scene.addSimpleText(shape.state.name).setPos(shape.rect.center())
    view = QGraphicsView(scene)
    view.setRenderHint(QPainter.RenderHint.Antialiasing)
    view.resize(720, 440)
    view.show()
    pause(100)
    view.fitInView(ours.bounds, Qt.AspectRatioMode.KeepAspectRatio)
    result = _frames(
        view.viewport(),
        lambda number: view.scale(*[1.2 ** (0.5 if number < _FRAMES / 2 else -0.5)] * 2),
    )
    view.close()
    return result


def run() -> None:
    print_heading(
        "The canvas, with everything in view: median (and longest) frame",
        "States", "Transitions", "Open", "Edit", "Drag one", "Drag all", "Zoom", "Zoom in QGraphicsView",
    )  # fmt: skip
    for columns, rows in ((25, 20), (100, 50)):
        # No plot: waiting for 400 points of the larger lattice would take minutes.
        project = replace(lattice(columns, rows), panes=())
        with tempfile.TemporaryDirectory() as folder, window_on(Project()) as window:
            path, canvas = Path(folder) / "large.sojourn", window.canvas
            sojourn.save(project, path)
            opening = seconds(partial(window.file.open, str(path))) + seconds(window.repaint)
            settle(window)
            edit = partial(window.document.edit_model, "Edit", partial(toggle_up, keys=[1]))
            editing = seconds(edit) + seconds(window.repaint)
            settle(window)
            cells = [
                span(opening),
                span(editing),
                _drag(canvas),
                _drag(canvas, select_all=True),
                _zoom(canvas),
            ]
        diagram = project.models[0].diagram
        print_row([len(diagram.states), len(diagram.transitions), *cells, _stock_zoom(project)])
