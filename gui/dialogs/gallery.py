"""The templates, each with a picture, a sentence and its citation."""

import html

from PySide6.QtCore import QSize, Qt, Signal
from PySide6.QtWidgets import QListWidget, QListWidgetItem, QWidget

from exchange.sources import TEMPLATE_PREFIX, load_source, template_ids
from graph.expressions.labels import timing_of
from graph.model.explicit import as_shown
from graph.model.project import Project
from gui.canvas.preview import Preview
from gui.theme import text_font, theme
from gui.widgets.basics import holding, label, named, row
from gui.widgets.form import FormDialog

_THUMBNAIL = QSize(220, 112)

_PURPOSES = _PAPERS, _TEXTBOOK, _CLOCKS, _TESTS, _SYSTEMS = (
    "From papers", "Textbook models", "Fixed and distributed times", "Proof tests and missions", "Whole plants",
)  # fmt: skip


def _purpose(project: Project) -> str:
    timings = {timing_of(text) for model in project.models for text in model.diagram.labels}
    purposes = (
        (project.citation, _PAPERS),
        (any(model.blocks for model in project.models), _SYSTEMS),
        ("calendar" in timings or project.mission, _TESTS),
        ("clock" in timings, _CLOCKS),
    )
    return next((purpose for applies, purpose in purposes if applies), _TEXTBOOK)


class Gallery(FormDialog):
    chosen = Signal(str)

    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent, "Templates", "Open a Copy")
        self.list = named(QListWidget(), "Templates")
        self.list.setVerticalScrollMode(QListWidget.ScrollMode.ScrollPerPixel)
        self.list.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        projects = {name: load_source(TEMPLATE_PREFIX + name) for name in template_ids()}
        for name, project in sorted(
            projects.items(), key=lambda item: _PURPOSES.index(_purpose(item[1]))
        ):
            if not self.list.findItems(_purpose(project), Qt.MatchFlag.MatchExactly):
                title = QListWidgetItem(_purpose(project), self.list)
                title.setFlags(Qt.ItemFlag.NoItemFlags)
                title.setFont(text_font(15, strong=True))
                title.setSizeHint(QSize(0, 34))
            item = QListWidgetItem(self.list)
            item.setData(Qt.ItemDataRole.UserRole, TEMPLATE_PREFIX + name)
            item.setData(Qt.ItemDataRole.AccessibleTextRole, project.title)
            item.setSizeHint(QSize(0, _THUMBNAIL.height() + 14))
            self.list.setItemWidget(item, self._entry(project))
        self.list.setCurrentRow(1)
        self.list.itemDoubleClicked.connect(self.accept)
        self.lay_out(self.list)
        self.resize(800, 620)

    def submit(self) -> None:
        self.chosen.emit(self.list.currentItem().data(Qt.ItemDataRole.UserRole))

    def _entry(self, project: Project) -> QWidget:
        shown = project.models[0 if project.models[0].blocks else (len(project.models) - 1) // 2]
        picture = Preview(as_shown(shown, project.parameters))
        picture.setFixedSize(_THUMBNAIL)
        title, summary, citation = map(
            html.escape, (project.title, project.summary, project.citation)
        )
        text = (
            f"<p style='margin: 0'><b>{title}</b></p><p style='margin: 3px 0'>{summary}</p>"
            f"<p style='margin: 0; font-size: 11px; color: {theme().muted}'>{citation}</p>"
        )
        layout = row(picture, label(text, wrap=True, rich=True), spacing=14, margin=7)
        layout.setStretch(1, 1)
        entry = holding(layout)
        entry.setAttribute(Qt.WidgetAttribute.WA_TransparentForMouseEvents)
        return entry
