"""Commands on the file, its history and its list of models."""

from functools import partial
from pathlib import Path

from PySide6.QtCore import QSettings
from PySide6.QtWidgets import QMenu, QWidget

from graph.edits import models
from gui.dialogs.gallery import Gallery
from gui.document.document import Document
from gui.document.project_file import ProjectFile, recent_files
from gui.widgets.basics import filled_menu, literal
from gui.widgets.messages import ask_text
from gui.window.commands import Commands


class ProjectCommands:
    def __init__(
        self, commands: Commands, document: Document, file: ProjectFile, window: QWidget
    ) -> None:
        self._commands, self._document, self._file, self._window = commands, document, file, window
        add, history = commands.add, document.history
        add("new", "&New", file.new, "Ctrl+N", icon="new")
        add("open", "&Open…", file.choose_and_open, "Ctrl+O", icon="open")
        add("templates", "&Templates…", self._choose_template, "Ctrl+T", icon="templates")
        add("save", "&Save", file.save, "Ctrl+S", icon="save")
        add("save_as", "Save &As…", file.save_as, "Ctrl+Shift+S")
        add("close", "&Close Window", window.close, "Ctrl+W")
        add("undo", "&Undo", history.undo, "Ctrl+Z", icon="undo")
        add("redo", "&Redo", history.redo, "Ctrl+Shift+Z", "Ctrl+Y", icon="redo")
        history.indexChanged.connect(self._name_steps)
        self._name_steps()
        add("add_model", "&New Model", self._add_model, "Ctrl+M", icon="add")
        add("rename_model", "&Rename Model…", self._rename_model)
        add("duplicate_model", "&Duplicate Model", self._duplicate_model)
        add("delete_model", "De&lete Model", self._delete_model, when=self._has_several)
        add(
            "next_model", "Next Model", lambda: self._step(1), "Ctrl+PgDown", when=self._has_several
        )
        add(
            "previous_model",
            "Previous Model",
            lambda: self._step(-1),
            "Ctrl+PgUp",
            when=self._has_several,
        )
        self.recent = filled_menu("Open &Recent", window, self._list_recent)

    def _name_steps(self) -> None:
        history = self._document.history
        for name, text, possible in (
            ("undo", history.undoText(), history.canUndo()),
            ("redo", history.redoText(), history.canRedo()),
        ):
            self._commands[name].setText(f"&{name.capitalize()} {literal(text)}".strip())
            self._commands[name].setEnabled(possible)

    def _list_recent(self, menu: QMenu) -> None:
        paths = recent_files()
        for path in map(Path, paths):
            menu.addAction(
                literal(f"{path.name}  —  {path.parent}"),
                partial(self._file.open, str(path)),
            )
        menu.addSeparator()
        menu.addAction("Clear List", lambda: QSettings().remove("recent")).setEnabled(bool(paths))

    def _choose_template(self) -> None:
        gallery = Gallery(self._window)
        gallery.chosen.connect(self._file.open)
        gallery.open()

    def _has_several(self) -> bool:
        return len(self._document.project.models) > 1

    def _step(self, by: int) -> None:
        self._document.show_model(
            (self._document.model_index + by) % len(self._document.project.models)
        )

    def _add_model(self) -> None:
        self._document.edit(
            "New Model", models.add_empty_model, show=len(self._document.project.models)
        )

    def _duplicate_model(self) -> None:
        document = self._document
        document.edit(
            "Duplicate Model",
            lambda p: models.duplicate_model(p, document.model_index),
            show=len(document.project.models),
        )

    def _rename_model(self) -> None:
        document = self._document
        name = ask_text(self._window, "Rename Model", "New name", document.model.name)
        if name is not None:
            document.edit(
                "Rename Model",
                lambda project: models.rename_model(project, document.model_index, name),
            )

    def _delete_model(self) -> None:
        self._document.edit(
            "Delete Model", lambda project: models.delete_model(project, self._document.model_index)
        )
