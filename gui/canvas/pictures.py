"""A diagram as a picture, away from the canvas."""

from PySide6.QtCore import QSize
from PySide6.QtGui import QColor, QImage, QPainter

from graph.edits.elements import everything
from graph.project import Model
from gui.canvas.camera import fitting
from gui.canvas.painting import Style, paint_parts
from gui.canvas.scene import Scene
from gui.theme import theme


def thumbnail(model: Model, size: QSize, ratio: float) -> QImage:
    image = QImage(size * ratio, QImage.Format.Format_ARGB32_Premultiplied)
    image.setDevicePixelRatio(ratio)
    image.fill(QColor(theme().surface))
    scene = Scene(model)
    with QPainter(image) as painter:
        painter.setTransform(
            fitting(scene.bounds, complex(size.width(), size.height()), 1.0, 8).transform
        )
        paint_parts(painter, scene, everything(model), Style(theme()))
    return image
