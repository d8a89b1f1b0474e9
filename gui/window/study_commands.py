"""Commands that add panes and what goes on them."""

from dataclasses import replace

from PySide6.QtWidgets import QMenu

from graph.edits.panes import suggested_axis
from graph.edits.symbolizing import symbolize
from graph.model.panes import RHO, TIME, Pane
from gui.dialogs.reference_settings import ReferenceSettings
from gui.document.document import Document
from gui.panes.card import PaneCard
from gui.panes.settings import PaneSettings
from gui.panes.stack import PaneStack
from gui.window.commands import Commands
from solver.studies.findings import pane_references


class StudyCommands:
    def __init__(self, commands: Commands, document: Document, panes: PaneStack) -> None:
        self._document, self._panes = document, panes
        add = commands.add
        add("add_pane", "New &Plot…", self._add_plot, "Ctrl+P", icon="plot")
        add(
            "time_pane",
            "Plot Against &Time",
            lambda: panes.add(Pane(x=suggested_axis(document.project, TIME))),
        )
        add(
            "sensitivity_pane",
            "&Sensitivity",
            lambda: panes.add(Pane("sensitivity", measure="unavailability")),
        )
        add("heat_map_pane", "&Heat Map…", self._add_heat_map)
        add(
            "symbolize",
            "Make the &Numbers Parameters",
            lambda: document.edit("Make Parameters", lambda p: symbolize(p, document.model_index)),
        )
        panes.menu_extensions.append(self._offer_references)

    def _ask(self, pane: Pane) -> None:
        dialog = PaneSettings(self._document.project, pane, self._panes.window())
        dialog.chosen.connect(self._panes.add)
        dialog.open()

    def _add_plot(self) -> None:
        project = self._document.project
        name = (
            RHO if project.parameters.has_rho else next(iter(project.parameters.definitions), TIME)
        )
        self._ask(Pane(x=suggested_axis(project, name)))

    def _add_heat_map(self) -> None:
        project = self._document.project
        first, second, *_ = (
            *reversed(project.parameters.rho_pair or ()),
            *project.parameters.definitions,
            TIME,
            RHO,
        )
        self._ask(
            Pane(
                "heatmap",
                measure="nines",
                x=suggested_axis(project, first),
                y=suggested_axis(project, second),
            )
        )

    def _offer_references(self, card: PaneCard, menu: QMenu) -> None:
        document, pane = self._document, card.pane
        if pane.kind == "curves" and pane.at is None:
            menu.addAction(
                "Add Reference Values…",
                lambda: ReferenceSettings(document, pane, card.window()).open(),
            )
        if shown := pane_references(document.project, pane):
            kept = tuple(
                reference for reference in document.project.references if reference not in shown
            )
            menu.addAction(
                "Remove Reference Values",
                lambda: document.edit(
                    "Remove Reference Values", lambda p: replace(p, references=kept)
                ),
            )
