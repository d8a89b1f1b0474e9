"""A cached picture of part of a scene, so that a frame costs little however large the diagram."""

import time

from PySide6.QtCore import QPointF, QRectF, QSize, Qt
from PySide6.QtGui import QPainter, QPixmap

from graph.model.drawing import NOTHING, Point, Selection
from gui.canvas.camera import Camera
from gui.canvas.painting import Style, paint_parts
from gui.canvas.scene import Scene

_QUICK_SECONDS = 0.012
"""Painting that fits within a frame."""


class Layer:
    """Its picture is painted again when the content changes, or when the view has come to rest."""

    def __init__(self) -> None:
        self._pixmap = QPixmap()
        self._content: object = None
        self._camera = Camera()
        self._seconds = 0.0

    def paint(
        self,
        painter: QPainter,
        scene: Scene,
        style: Style,
        camera: Camera,
        size: Point,
        *,
        only: Selection | None = None,
        hidden: Selection = NOTHING,
        hurry: bool = False,
    ) -> None:
        """Paint in screen coordinates. In a `hurry`, a picture that is slow to make is stretched
        to the new view instead."""
        ratio = painter.device().devicePixelRatioF()
        content = scene, style, only, hidden, size, ratio
        stretch = hurry and self._seconds > _QUICK_SECONDS
        if content != self._content or (camera != self._camera and not stretch):
            started = time.perf_counter()
            self._content, self._camera = content, camera
            self._pixmap = QPixmap(QSize(round(size.real * ratio), round(size.imag * ratio)))
            self._pixmap.setDevicePixelRatio(ratio)
            self._pixmap.fill(Qt.GlobalColor.transparent)
            parts = scene.near(camera.visible(size).adjusted(-8, -8, 8, 8)) - hidden
            with QPainter(self._pixmap) as inner:
                inner.setTransform(camera.transform)
                paint_parts(inner, scene, parts if only is None else parts & only, style)
            self._seconds = time.perf_counter() - started
        if camera == self._camera:
            painter.drawPixmap(QPointF(), self._pixmap)
            return
        target = camera.transform.mapRect(self._camera.visible(size))
        painter.drawPixmap(target, self._pixmap, QRectF(self._pixmap.rect()))
