"""Commands that make models from descriptions."""

from graph.edits.models import add_models_from
from graph.edits.rebuilding import add_with_own_values, rebuild_model
from graph.errors import SojournError
from graph.expressions.evaluate import as_float
from graph.model.project import Project
from graph.model.recipe import System, system_from
from graph.model.scope import Scope
from graph.numbers import shortest
from gui.dialogs.builder import Builder
from gui.dialogs.design_search import DesignSearch
from gui.window.commands import Commands
from gui.window.workspace import Workspace
from solver.studies.designs import Design

_REBUILDING = (
    "Rebuilding replaces this model's diagram, with any changes made by hand. It can be undone."
)


class BuildingCommands:
    def __init__(self, commands: Commands, workspace: Workspace) -> None:
        self._window, self._workspace, self._document = (
            commands.window,
            workspace,
            workspace.canvas.document,
        )
        self._search: DesignSearch | None = None
        commands.add("build", "&Build…", self._build, "Ctrl+B", icon="build")
        commands.add(
            "rebuild",
            "Change the Description…",
            self._rebuild,
            when=lambda: self._document.model.recipe is not None,
        )
        commands.add("design", "Cheapest &Design…", self._search_designs)

    def _build(self) -> None:
        dialog = Builder(System(), self._workspace.background, self._window)
        dialog.built.connect(self._add)
        dialog.open()

    def _add(self, built: Project) -> None:
        self._document.edit(
            "Build",
            lambda project: add_models_from(project, built),
            show=len(self._document.project.models),
        )

    def _rebuild(self) -> None:
        try:
            system = system_from(self._document.model.recipe or {})
        except SojournError as error:
            self._document.refused.emit(str(error))
            return
        dialog = Builder(system, self._workspace.background, self._window, _REBUILDING)
        dialog.built.connect(self._replace)
        dialog.open()

    def _replace(self, built: Project) -> None:
        index = self._document.model_index
        self._document.edit(
            "Rebuild", lambda project: rebuild_model(project, index, built), show=index
        )
        self._workspace.canvas.fit()

    def _search_designs(self) -> None:
        if self._search is None:  # Kept, so that what was typed is still there next time.
            parameters = self._document.project.parameters
            try:
                repair, failure = (
                    shortest(as_float(Scope(parameters).value(name)))
                    for name in parameters.require_rho_pair()
                )
            except SojournError:
                repair, failure = "0.2", "0.01"
            self._search = DesignSearch(self._workspace.background, failure, repair, self._window)
            self._search.chosen.connect(self._open_design)
        self._search.show()
        self._search.raise_()

    def _open_design(self, design: Design) -> None:
        document = self._document
        document.edit(
            "Open Design",
            lambda project: add_with_own_values(project, design.project()),
            show=len(document.project.models),
        )
