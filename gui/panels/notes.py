"""The project's title, citation and notes."""

from dataclasses import replace

from PySide6.QtWidgets import QWidget

from gui.document.document import Document
from gui.widgets.basics import column, row
from gui.widgets.fields import Field, TextArea


class NotesPanel(QWidget):
    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document = document
        self.title, self.citation = Field("Title"), Field("Citation")
        self.text = TextArea(
            "Notes", "Assumptions, sources, and whatever else belongs with this project"
        )
        for field in (self.title, self.citation):
            field.setPlaceholderText(field.accessibleName())
        self.setLayout(column(row(self.title, self.citation), self.text, margin=6))
        self.title.committed.connect(
            lambda text: document.edit("Edit Title", lambda p: replace(p, title=text))
        )
        self.citation.committed.connect(
            lambda text: document.edit("Edit Citation", lambda p: replace(p, citation=text))
        )
        self.text.edited.connect(
            lambda text: document.edit(
                "Edit Notes", lambda p: replace(p, notes=text), gesture="notes"
            )
        )
        document.changed.connect(self._refresh)

    def _refresh(self) -> None:
        project = self._document.project
        self.title.show_text(project.title)
        self.citation.show_text(project.citation)
        self.text.show_text(project.notes)
