"""Paints a block diagram, for the window, thumbnails and exported pictures."""

from collections.abc import Collection, Mapping

from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPen

from graph.layout.blocks import BlockLayout, Box
from graph.model.blocks import Path
from graph.numbers import rounded
from gui.canvas.lettering import plain_lettering
from gui.canvas.shapes import box, qpoint
from gui.theme import Theme


def area_of(layout: BlockLayout) -> QRectF:
    return QRectF(0, 0, layout.size.real, layout.size.imag).adjusted(-8, -8, 8, 8)


def rect_of(shown: Box) -> QRectF:
    return box(shown.centre, shown.size.real, shown.size.imag)


def paint_blocks(
    painter: QPainter, layout: BlockLayout, colours: Theme,
    selected: Collection[Path] = (), values: Mapping[Path, float] | None = None, weakest: Collection[Path] = (),
) -> None:  # fmt: skip
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    values = values or {}
    painter.setPen(QPen(QColor(colours.line), 1.4))
    for wire in layout.wires:
        painter.drawPolyline([qpoint(point) for point in wire])
    for shown in layout.boxes:
        is_chosen, value = shown.path in selected, values.get(shown.path)
        figure = "" if value is None else f"U = {rounded(value, 3)}"
        if shown.block.model:
            rim, fill = (
                (colours.down_rim, colours.down_fill)
                if shown.path in weakest
                else (colours.up_rim, colours.up_fill)
            )
            painter.setPen(
                QPen(QColor(colours.accent if is_chosen else rim), 3.2 if is_chosen else 1.6)
            )
            painter.setBrush(QColor(fill))
            painter.drawRoundedRect(rect_of(shown), 6, 6)
            painter.setPen(QColor(colours.text))
            caption = shown.caption + (" (shared)" if shown.block.same else "")
            plain_lettering(caption, shown.size.real - 10).paint(
                painter, shown.centre - (8j if figure else 0)
            )
            painter.setPen(QColor(colours.muted))
            plain_lettering(figure, shown.size.real - 10, 11).paint(painter, shown.centre + 10j)
        elif is_chosen or shown.caption:
            pen = QPen(
                QColor(colours.accent if is_chosen else colours.border),
                2 if is_chosen else 1,
                Qt.PenStyle.DashLine,
            )
            painter.setPen(pen)
            painter.setBrush(Qt.BrushStyle.NoBrush)
            painter.drawRoundedRect(rect_of(shown).adjusted(4, 0, -4, 0), 8, 8)
            if shown.caption:
                painter.setPen(QColor(colours.text))
                text = " · ".join(filter(None, (shown.caption, figure)))
                plain_lettering(text, shown.size.real - 14, 12).paint(
                    painter, shown.corner + shown.size.real / 2 + 9j
                )
