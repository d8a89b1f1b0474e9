"""A legend under the plot that wraps to its width and never covers a curve."""

from typing import Any, NamedTuple

import pyqtgraph as pg
from PySide6.QtCore import QLineF, QPointF, Qt
from PySide6.QtGui import QColor, QFontMetricsF, QPainter, QPen

from gui.theme import Theme, text_font

_LINE, _SAMPLE, _GAP = 16, 22, 12
"""Pixels: a line's height, the sample of the pen, and the space between entries."""
_MOST_LINES = 6
"""The legend must leave room for the plot."""


class Entry(NamedTuple):
    label: str
    pen: QPen | None
    """None for the diamond of printed values."""


class Legend(pg.GraphicsWidget):  # type: ignore[misc]
    def __init__(self, colours: Theme) -> None:
        super().__init__()
        self._colours, self._font = colours, text_font(11)
        self.entries: list[Entry] = []
        self._placed: list[tuple[Entry, float, float]] = []
        self._flow()

    def list_entries(self, entries: list[Entry]) -> None:
        if entries != self.entries:
            self.entries = entries
            self._flow()

    def resizeEvent(self, event: Any) -> None:
        self._flow()

    def paint(self, painter: QPainter, *_: Any) -> None:
        painter.setFont(self._font)
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        for (text, pen), x, y in self._placed:
            if pen:
                sample = QPen(pen)
                sample.setCosmetic(False)
                painter.setPen(sample)
                painter.drawLine(QLineF(x, y, x + _SAMPLE - 5, y))
            painter.setPen(QColor(self._colours.text))
            if pen is None:
                painter.drawPolygon(
                    [QPointF(x + 8 + dx, y + dy) for dx, dy in ((-4, 0), (0, -4), (4, 0), (0, 4))]
                )
            painter.drawText(QPointF(x + _SAMPLE, y + 4), text)

    def _flow(self) -> None:
        metrics, room = QFontMetricsF(self._font), max(self.width(), 100) - 8
        self._placed, x, line = [], 0.0, 0
        for entry in self.entries:
            text = metrics.elidedText(entry.label, Qt.TextElideMode.ElideMiddle, room - _SAMPLE)
            width = _SAMPLE + metrics.horizontalAdvance(text)
            if x and x + width > room:
                x, line = 0.0, line + 1
            if line < _MOST_LINES:
                self._placed.append((entry._replace(label=text), x + 6, (line + 0.5) * _LINE))
            x += width + _GAP
        height = _LINE * min(line + 1, _MOST_LINES) if self.entries else 0
        self.setMinimumHeight(height)
        self.setMaximumHeight(height)
        self.update()
