"""Line icons in the theme's colours."""

from functools import cache

from PySide6.QtCore import QObject, Qt
from PySide6.QtGui import QAction, QIcon, QPainter, QPixmap
from PySide6.QtSvg import QSvgRenderer
from PySide6.QtWidgets import QAbstractButton

from gui.theme import blend, theme
from resources import ICONS


def icon(name: str, colour: str | None = None) -> QIcon:
    return _tinted(name, colour or theme().line, blend(theme().line, theme().window, 0.62).name())


def set_icon(target: QAction | QAbstractButton, name: str) -> None:
    target.setProperty("icon_name", name)
    target.setIcon(icon(name))


def refresh_icons(root: QObject) -> None:
    targets: list[QAction | QAbstractButton] = [
        *root.findChildren(QAction),
        *root.findChildren(QAbstractButton),
    ]
    for target in targets:
        if name := target.property("icon_name"):
            target.setIcon(icon(name))


def icon_pixmap(name: str, size: int, colour: str = "") -> QPixmap:
    svg = (ICONS / f"{name}.svg").read_bytes().replace(b"currentColor", colour.encode())
    pixmap = QPixmap(size, size)
    pixmap.fill(Qt.GlobalColor.transparent)
    with QPainter(pixmap) as painter:
        QSvgRenderer(svg).render(painter)
    return pixmap


@cache
def _tinted(name: str, colour: str, disabled: str) -> QIcon:
    result = QIcon()
    for size in (20, 40, 64):
        result.addPixmap(icon_pixmap(name, size, colour))
        result.addPixmap(icon_pixmap(name, size, disabled), QIcon.Mode.Disabled)
    return result
