"""A state, transition or note, measured and ready to paint."""

from dataclasses import dataclass
from itertools import pairwise

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QFontMetricsF, QPainterPath, QPolygonF

from graph.layout.geometry import LABEL_HEIGHT, Arc, Outline, arc, loop, outline
from graph.model.diagram import State
from graph.model.drawing import Note, Point
from gui.canvas.lettering import Lettering, plain_lettering, rate_lettering
from gui.theme import text_font

INITIAL_ARROW = 26.0
NOTE_FLAGS = int(Qt.TextFlag.TextWordWrap)
NOTE_PADDING = 8.0
_NOTE_WIDTH = 260.0
_HEAD_LENGTH = 11.0


def qpoint(point: Point) -> QPointF:
    return QPointF(point.real, point.imag)


def point_of(point: QPointF) -> Point:
    return complex(point.x(), point.y())


def box(centre: Point, width: float, height: float) -> QRectF:
    return QRectF(centre.real - width / 2, centre.imag - height / 2, width, height)


def arrow_head(tip: Point, direction: Point) -> QPolygonF:
    back = -_HEAD_LENGTH * (direction / abs(direction) if direction else 1)
    corners = (tip, tip + back * (1 + 0.38j), tip + back * 0.8, tip + back * (1 - 0.38j))
    return QPolygonF([qpoint(corner) for corner in corners])


@dataclass(frozen=True, slots=True)
class StateShape:
    state: State
    outline: Outline
    entry: Point
    """Where the initial arrow comes from; zero if there is none."""
    rect: QRectF
    bounds: QRectF

    @property
    def name(self) -> Lettering:
        return plain_lettering(self.state.name, self.outline.width - 8)


def state_shape(state: State, position: Point, entry: Point) -> StateShape:
    shape = outline(state, position)
    bounds = rect = box(position, shape.width, shape.height)
    if entry:
        bounds = rect.united(box(shape.rim(entry) + entry * INITIAL_ARROW, 8, 8))
    return StateShape(state, shape, entry, rect, bounds)


EdgeInputs = tuple[Outline, Outline | None, float, str, Point]
"""Source, target (None for a loop), bend, rate and the label's offset."""


@dataclass(frozen=True, slots=True)
class EdgeShape:
    inputs: EdgeInputs
    arc: Arc
    path: QPainterPath
    head: QPolygonF
    label: Lettering
    label_rect: QRectF
    bounds: QRectF

    @property
    def rate(self) -> str:
        return self.inputs[3]

    def distance(self, point: Point) -> float:
        corners = [self.arc.at(step / 16) for step in range(17)]
        return min(_to_segment(point, a, b) for a, b in pairwise(corners))


def edge_shape(inputs: EdgeInputs) -> EdgeShape:
    source, target, bend, rate, offset = inputs
    curve = loop(source, bend) if target is None else arc(source, target, bend)
    direction = curve.end - curve.at(
        1 - min(0.4, _HEAD_LENGTH / (3 * abs(curve.end - curve.second) + 1))
    )
    # The line stops inside the head, so that a thick one does not blunt the tip.
    stop = curve.end - (0.6 * _HEAD_LENGTH * direction / abs(direction) if direction else 0)
    path = QPainterPath(qpoint(curve.start))
    path.cubicTo(qpoint(curve.first), qpoint(curve.second), qpoint(stop))
    label = rate_lettering(rate)
    width = max(label.width + 4, 16)
    label_rect = box(curve.label_centre(width) + offset, width, LABEL_HEIGHT)
    bounds = path.boundingRect().adjusted(-8, -8, 8, 8).united(label_rect)
    return EdgeShape(
        inputs, curve, path, arrow_head(curve.end, direction), label, label_rect, bounds
    )


@dataclass(frozen=True, slots=True)
class NoteShape:
    note: Note
    bounds: QRectF


def note_shape(note: Note) -> NoteShape:
    room = QRectF(0, 0, _NOTE_WIDTH, 1e5)
    size = QFontMetricsF(text_font()).boundingRect(room, NOTE_FLAGS, note.text).size()
    padding = 2 * NOTE_PADDING
    position = note.position
    return NoteShape(
        note,
        QRectF(position.real, position.imag, size.width() + padding + 1, size.height() + padding),
    )


def _to_segment(point: Point, start: Point, end: Point) -> float:
    along = ((point - start) / (end - start)).real if end != start else 0
    return abs(point - start - (end - start) * min(1, max(0, along)))
