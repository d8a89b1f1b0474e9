"""The parameters and ρ, each with a slider and a field."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

from PySide6.QtWidgets import QMenu, QWidget

from graph.edits import parameters as edits
from graph.edits.new_symbols import first_value
from graph.errors import SojournError
from graph.expressions.evaluate import as_float
from graph.expressions.parser import symbols_in
from graph.expressions.units import HOURS
from graph.model.panes import RHO
from graph.model.parameters import ROLES
from graph.model.project import Project
from graph.model.scope import Scope
from graph.numbers import rounded
from gui.document.document import Document
from gui.panels.sliders import ValueSlider
from gui.widgets.basics import (
    column,
    discard,
    heading,
    holding,
    label,
    math_html,
    menu_button,
    restyle,
    row,
    scrolling,
    tool_button,
    tooltip,
)  # fmt: skip
from gui.widgets.fields import Field
from gui.widgets.form import choice
from gui.widgets.messages import ask_text


class ParameterRow(QWidget):
    """Lives as long as its name does, so that a drag or typing survives the edits that it causes."""

    def __init__(self, document: Document, name: str) -> None:
        super().__init__()
        self._document, self.name = document, name
        self._shown: object = None
        self.symbol = label(math_html(name), rich=True)
        self.slider, self.field = ValueSlider(name), Field(f"Value of {name}")
        self.field.setFixedWidth(72)
        self.slider.setMinimumWidth(40)
        self.more = menu_button("more", f"Role and name of {name}", self._fill_menu)
        self.setLayout(row(self.symbol, self.slider, self.field, self.more, spacing=4))
        self.slider.moved_to.connect(lambda text: self._set(text, self.slider.gesture))
        self.field.committed.connect(self._set)

    def refresh(self, scope: Scope) -> None:
        parameters = scope.parameters
        definition = parameters.definitions.get(self.name)
        value: float | None = None
        try:
            value = as_float(scope.value(self.name))
            tip = (
                f"{self.name} = {definition} = {rounded(value)}"
                if symbols_in(definition or "")
                else ""
            )
        except SojournError as error:
            tip = str(error)
        role = parameters.role(self.name)
        if (definition, value, tip, role) == self._shown:
            return
        self._shown = definition, value, tip, role
        self.field.show_text(
            rounded(value) if definition is None and value is not None else definition or ""
        )
        self.field.setToolTip(tooltip(tip))
        restyle(self.field, "bad", value is None)
        self.symbol.setToolTip(
            tooltip(self.name if role == "neither" else f"{self.name}: a {role} rate")
        )
        # A slider would overwrite a formula.
        self.slider.show_value(
            None if symbols_in(definition or "") else value, is_rate=role != "neither"
        )

    def _set(self, text: str, gesture: object = None) -> None:
        self._document.edit(
            f"Set {self.name}",
            lambda project: edits.set_value(project, self.name, text),
            gesture=gesture,
        )

    def _fill_menu(self, menu: QMenu) -> None:
        parameters, name, edit = self._document.project.parameters, self.name, self._document.edit

        def option(
            text: str, step: str, change: Callable[[Project], Project], chosen: bool
        ) -> None:
            action = menu.addAction(text, lambda: edit(step, change))
            action.setCheckable(True)
            action.setChecked(chosen)

        if name not in parameters.definitions:
            for other in (*parameters.with_role("repair"), *parameters.with_role("failure")):
                text, chosen = (
                    f"{other} ({parameters.role(other)})",
                    other in (parameters.rho_pair or ()),
                )
                option(text, "Define ρ", partial(edits.use_for_rho, name=other), chosen)
            return
        for role in ROLES:
            text = "Neither" if role == "neither" else f"{role.capitalize()} Rate"
            option(
                text,
                "Set Role",
                partial(edits.set_role, name=name, role=role),
                parameters.role(name) == role,
            )
        menu.addSeparator()
        menu.addAction("Rename…", self._rename)
        menu.addAction(
            "Remove", lambda: edit("Remove Parameter", lambda p: edits.remove_parameter(p, name))
        )

    def _rename(self) -> None:
        if new := ask_text(self.window(), "Rename Parameter", "New name", self.name):
            self._document.edit(
                "Rename Parameter", lambda project: edits.rename_parameter(project, self.name, new)
            )


class ParametersPanel(QWidget):
    """Adds and discards rows as parameters come and go, and refreshes the others in place."""

    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document = document
        self._shown: object = None
        self.rows: dict[str, ParameterRow] = {}
        self.rho = ParameterRow(document, RHO)
        self._rho_meaning = label(rich=True)
        self._hint = label("Each symbol that you type in a rate appears here.", "muted", wrap=True)
        self._list = column(self._hint, spacing=3)
        self._area = scrolling(holding(column(self._list, None, spacing=0)))
        self._area.setMinimumHeight(24)
        self.unit = choice("Time unit", {unit: unit for unit in HOURS})
        self.unit.activated.connect(
            lambda: document.edit(
                "Set Time Unit", lambda project: replace(project, time_unit=self.unit.currentData())
            )
        )
        top = row(heading("Parameters"), None, tool_button("add", "Add a parameter", self.add))
        layout = column(
            top,
            self._area,
            self._rho_meaning,
            self.rho,
            row(label("Rates are per", "muted"), self.unit, None),
            spacing=4,
        )
        layout.setContentsMargins(10, 5, 4, 8)
        layout.setStretchFactor(self._area, 1000)
        layout.insertStretch(layout.count() - 1, 1)
        self.setLayout(layout)
        document.changed.connect(self._refresh)

    def add(self) -> None:
        if typed := ask_text(self.window(), "Add Parameter", "Name, such as MTTR or lambda2"):
            self._document.edit(
                "Add Parameter",
                lambda p: edits.define(
                    p, {(name := edits.new_parameter_name(p, typed)): first_value(p, name)}
                ),
            )

    def focus_on(self, name: str) -> None:
        if found := self.rows.get(name):
            self._area.ensureWidgetVisible(found)
            found.field.setFocus()
            found.field.selectAll()

    def _refresh(self) -> None:
        project = self._document.project
        parameters = project.parameters
        self.unit.setCurrentText(project.time_unit)
        if parameters is self._shown:
            return
        self._shown = parameters
        if not self.rows or list(self.rows) != list(parameters.definitions):
            self._rebuild(list(parameters.definitions))
        pair = None if RHO in parameters.definitions else parameters.rho_pair
        self.rho.setVisible(pair is not None)
        self._rho_meaning.setVisible(pair is not None)
        if pair:
            self._rho_meaning.setText(math_html(RHO, 15) + " = " + math_html("/".join(pair), 15))
        scope = Scope(parameters)
        for each in (*self.rows.values(), *([self.rho] if pair else [])):
            each.refresh(scope)

    def _rebuild(self, names: list[str]) -> None:
        old = self.rows
        for each in old.values():
            self._list.removeWidget(each)
        self.rows = {
            name: old.pop(name) if name in old else ParameterRow(self._document, name)
            for name in names
        }
        for each in old.values():
            discard(each)
        everything = [*self.rows.values(), self.rho]
        width = min(76, max(each.symbol.sizeHint().width() for each in everything))
        for each in everything:
            each.symbol.setFixedWidth(max(width, 16))
        for each in self.rows.values():
            self._list.addWidget(each)
        self._hint.setVisible(not names)
        height = len(names) * (self.rho.sizeHint().height() + self._list.spacing())
        self._area.setMaximumHeight(height + 4 if names else 60)
