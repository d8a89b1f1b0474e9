"""A small plot of a density."""

import numpy as np
from PySide6.QtCore import QPointF, Qt
from PySide6.QtGui import QColor, QPainter, QPaintEvent, QPen
from PySide6.QtWidgets import QWidget

from graph.expressions.evaluate import Floats
from gui.theme import blend, text_font, theme

_CAPTION = 14


class Sparkline(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.heights: Floats = np.zeros(2)
        self._ends = "", ""
        self.setAccessibleName("Density")
        self.setFixedHeight(48)

    def show_density(self, heights: Floats, left: str, right: str) -> None:
        heights = np.nan_to_num(heights, posinf=0)
        self.heights, self._ends = heights / (heights.max() or 1), (left, right)
        self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        colours, floor = theme(), self.height() - _CAPTION
        across = np.linspace(1, self.width() - 1, len(self.heights))
        points = [
            QPointF(x, floor - height * (floor - 2))
            for x, height in zip(across, self.heights, strict=True)
        ]
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setPen(QPen(QColor(colours.accent), 1.3))
            painter.setBrush(blend(colours.surface, colours.accent, 0.2))
            painter.drawPolygon([QPointF(across[0], floor), *points, QPointF(across[-1], floor)])
            painter.setFont(text_font(10))
            painter.setPen(QColor(colours.muted))
            for text, side in zip(
                self._ends, (Qt.AlignmentFlag.AlignLeft, Qt.AlignmentFlag.AlignRight), strict=True
            ):
                painter.drawText(self.rect(), side | Qt.AlignmentFlag.AlignBottom, text)
