"""A menu that keeps the keyboard while it is open."""

from PySide6.QtCore import QEvent
from PySide6.QtWidgets import QMenu


class Menu(QMenu):
    def event(self, event: QEvent) -> bool:
        # The canvas still has the focus, so its one-letter shortcuts would edit behind the menu.
        if event.type() == QEvent.Type.ShortcutOverride:
            event.accept()
            return True
        return super().event(event)
