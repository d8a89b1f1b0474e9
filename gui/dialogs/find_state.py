"""Finds a state by part of its name or note."""

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QListWidget, QListWidgetItem, QWidget

from graph.errors import SojournError
from graph.model.diagram import Diagram, searchable
from gui.widgets.basics import column, named
from gui.widgets.form import FormDialog, line

_MOST_SHOWN = 200
"""Filling a longer list would be felt at each key."""


class FindState(FormDialog):
    chosen = Signal(int)

    def __init__(self, diagram: Diagram, parent: QWidget) -> None:
        super().__init__(parent, "Find State", "Show")
        self._diagram = diagram
        self.query = line("Name", placeholder="Part of a name or note")
        self.matches = named(QListWidget(), "Matches")
        self.query.textChanged.connect(self._search)
        self.matches.itemDoubleClicked.connect(self.accept)
        self.lay_out(column(self.query, self.matches))
        self._search("")

    def submit(self) -> None:
        if not self.matches.count():
            raise SojournError("No state matches.")
        self.chosen.emit(self.matches.currentItem().data(Qt.ItemDataRole.UserRole))

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() in (Qt.Key.Key_Up, Qt.Key.Key_Down) and self.query.hasFocus():
            self.matches.keyPressEvent(event)
        else:
            super().keyPressEvent(event)

    def _search(self, text: str) -> None:
        wanted = searchable(text.strip())
        ranked = sorted(
            (name != wanted, wanted not in name, key)
            for key, state in self._diagram.states.items()
            if wanted in (name := searchable(state.name)) or wanted in searchable(state.note)
        )
        self.matches.clear()
        for *_, key in ranked[:_MOST_SHOWN]:
            QListWidgetItem(self._diagram.states[key].name, self.matches).setData(
                Qt.ItemDataRole.UserRole, key
            )
        self.matches.setCurrentRow(0)
