"""The states and the transitions as editable table models."""

from collections.abc import Callable
from typing import Any, ClassVar

from PySide6.QtCore import QAbstractTableModel, Qt
from PySide6.QtGui import QColor

from graph.edits import elements
from graph.errors import SojournError
from graph.expressions.evaluate import as_float
from graph.model.drawing import Keys, Selection
from graph.model.project import Model
from graph.model.scope import Scope
from graph.numbers import rounded, shortest
from gui.document.document import Document
from gui.document.live_results import LiveResults
from gui.theme import theme
from gui.widgets.basics import tooltip
from gui.widgets.tables import EXACT, ROOT, Index, Role
from solver.problems import rate_problem

Change = tuple[str, Callable[[Model], Model]]


class ElementModel(QAbstractTableModel):
    """A row for each element. It resets only when rows come or go, so that an open editor survives."""

    headings: ClassVar[tuple[str, ...]]
    editable: ClassVar[tuple[str, ...]]
    widths: ClassVar[tuple[int, ...]]

    def __init__(self, document: Document, results: LiveResults) -> None:
        super().__init__()
        self.document, self.results = document, results
        self.shown = document.model
        self.keys: list[int] = []
        document.changed.connect(self._follow)
        results.changed.connect(self._repaint)

    def keys_of(self, selection: Selection) -> Keys:
        raise NotImplementedError

    def selecting(self, keys: Keys) -> Selection:
        raise NotImplementedError

    def value(self, row: int, heading: str) -> str | float | bool:
        raise NotImplementedError

    def change(self, key: int, heading: str, value: Any) -> Change:
        raise NotImplementedError

    def rowCount(self, parent: Index = ROOT) -> int:
        return 0 if parent.isValid() else len(self.keys)

    def columnCount(self, parent: Index = ROOT) -> int:
        return len(self.headings)

    def headerData(
        self, section: int, orientation: Qt.Orientation, role: int = Role.DisplayRole
    ) -> Any:
        return (
            self.headings[section]
            if (orientation, role) == (Qt.Orientation.Horizontal, Role.DisplayRole)
            else None
        )

    def flags(self, index: Index) -> Qt.ItemFlag:
        flags, heading = super().flags(index), self.headings[index.column()]
        if heading == "Up":
            return flags | Qt.ItemFlag.ItemIsUserCheckable
        return flags | Qt.ItemFlag.ItemIsEditable if heading in self.editable else flags

    def data(self, index: Index, role: int = Role.DisplayRole) -> Any:
        if role not in (Role.DisplayRole, Role.EditRole, Role.CheckStateRole, EXACT):
            return None
        value = self.value(index.row(), self.headings[index.column()])
        if isinstance(value, bool):
            ticked = Qt.CheckState.Checked if value else Qt.CheckState.Unchecked
            return ticked if role == Role.CheckStateRole else "up" if value else "down"
        if role == Role.CheckStateRole:
            return None
        return value if isinstance(value, str) or role == EXACT else rounded(value, 10)

    def setData(self, index: Index, value: Any, role: int = Role.EditRole) -> bool:
        if role == Role.CheckStateRole:
            value = Qt.CheckState(value) == Qt.CheckState.Checked
        return self.document.edit_model(
            *self.change(self.keys[index.row()], self.headings[index.column()], value)
        )

    def _follow(self) -> None:
        model = self.document.model
        keys = (
            self.keys
            if model.diagram is self.shown.diagram
            else sorted(self.keys_of(elements.everything(model)))
        )
        if keys == self.keys:
            self.shown = model
            self._repaint()
        else:
            self.beginResetModel()
            self.shown, self.keys = model, keys
            self.endResetModel()

    def _repaint(self) -> None:
        if self.keys:
            self.dataChanged.emit(
                self.index(0, 0),
                self.index(len(self.keys) - 1, len(self.headings) - 1),
                [Role.DisplayRole],
            )


class StatesModel(ElementModel):
    headings = ("Name", "Up", "Initial", "Probability", "Note")
    editable = ("Name", "Initial", "Note")
    widths = (130, 76, 60, 130)

    def keys_of(self, selection: Selection) -> Keys:
        return selection.states

    def selecting(self, keys: Keys) -> Selection:
        return Selection(states=keys)

    def value(self, row: int, heading: str) -> str | float | bool:
        diagram, key = self.shown.diagram, self.keys[row]
        if heading == "Probability":
            snapshot = self.results.matching(self.shown)
            return float(snapshot.probabilities[row]) if snapshot else ""
        if heading == "Initial":
            return shortest(diagram.initial_weights[key]) if key in diagram.initial_weights else ""
        state = diagram.states[key]
        return state.name if heading == "Name" else state.up if heading == "Up" else state.note

    def setData(self, index: Index, value: Any, role: int = Role.EditRole) -> bool:
        if self.headings[index.column()] == "Name":
            return self.document.rename_state(self.keys[index.row()], value)
        return super().setData(index, value, role)

    def change(self, key: int, heading: str, value: Any) -> Change:
        if heading == "Initial":
            return "Set Initial Weight", lambda model: elements.set_initial_weight(
                model, key, value
            )
        return "Edit State", lambda model: elements.change_states(
            model, [key], **{heading.lower(): value}
        )


class TransitionsModel(ElementModel):
    headings = ("From", "To", "Rate", "Value", "Long-run frequency")
    editable = ("From", "To", "Rate")
    widths = (110, 110, 130, 120)

    def keys_of(self, selection: Selection) -> Keys:
        return selection.transitions

    def selecting(self, keys: Keys) -> Selection:
        return Selection(transitions=keys)

    def value(self, row: int, heading: str) -> str | float | bool:
        diagram = self.shown.diagram
        transition = diagram.transitions[self.keys[row]]
        if heading in ("From", "To"):
            return diagram.states[
                transition.source if heading == "From" else transition.target
            ].name
        if heading == "Rate":
            return transition.rate
        if heading == "Value":
            scope = Scope(self.document.project.parameters)
            return "?" if self._problem(row) else float(as_float(scope.rate(transition.rate)))
        snapshot = self.results.matching(self.shown)
        return float(snapshot.flows[row]) if snapshot else ""

    def data(self, index: Index, role: int = Role.DisplayRole) -> Any:
        about_rate = self.headings[index.column()] in ("Rate", "Value")
        if (
            about_rate
            and role in (Role.ForegroundRole, Role.ToolTipRole)
            and (problem := self._problem(index.row()))
        ):
            return QColor(theme().error) if role == Role.ForegroundRole else tooltip(problem)
        return super().data(index, role)

    def change(self, key: int, heading: str, value: Any) -> Change:
        if heading == "Rate":
            return "Set Rate", lambda model: elements.change_transitions(
                model, [key], rate=value.strip()
            )

        def reconnect(model: Model) -> Model:
            state, transition = model.diagram.ids_by_name.get(value), model.diagram.transitions[key]
            if state is None:
                raise SojournError(f"There is no state “{value}”.")
            ends = (state, transition.target) if heading == "From" else (transition.source, state)
            return elements.reconnect(model, key, *ends)

        return "Reconnect", reconnect

    def _problem(self, row: int) -> str | None:
        rate = self.shown.diagram.transitions[self.keys[row]].rate
        return rate_problem(rate, Scope(self.document.project.parameters))
