"""The few results that are always in sight."""

import html

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QSizePolicy, QWidget

from graph.edits.parameters import accept
from graph.errors import listing
from graph.model.uses import placeholders_behind
from graph.numbers import duration, near_one, rounded
from gui.document.document import Document
from gui.document.live_results import LiveResults
from gui.theme import text_font, theme
from gui.widgets.basics import column, label, named, row


class Headline(QWidget):
    problems_wanted = Signal()

    def __init__(self, document: Document, results: LiveResults) -> None:
        super().__init__()
        self._document, self._results = document, results
        self.caption, self.value = label(tone="muted"), label()
        self.details, self.own = label(tone="muted"), label(tone="muted")
        self.caution = named(label(rich=True, wrap=True), "Cautions")
        self.caution.setFont(text_font(12))
        self.caution.linkActivated.connect(self._follow_link)
        self.caution.setTextInteractionFlags(Qt.TextInteractionFlag.LinksAccessibleByMouse)
        self.value.setFont(text_font(26, strong=True))
        self.value.setAccessibleName("Availability")
        self.value.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        for part in (self.caption, self.value, self.details, self.own):
            # Fixed, so that a longer number does not lay the whole window out again.
            part.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        self.setLayout(
            row(
                column(self.caption, self.value, self.details, self.own, self.caution, spacing=1),
                margin=10,
            )
        )
        results.changed.connect(self._refresh)
        results.problems_changed.connect(self._show_cautions)
        document.changed.connect(self._refresh)
        document.changed.connect(self._show_cautions)

    def _made_up(self) -> list[str]:
        return placeholders_behind(self._document.model, self._document.project.parameters, {})

    def _show_cautions(self) -> None:
        lines = []
        if names := self._made_up():
            what = "is a placeholder" if len(names) == 1 else "are placeholders"
            words = f"{html.escape(listing(names, 6))} {what}, not data."
            lines.append(
                f"<span style='color: {theme().warning}'>{words}</span> <a href='accept'>Accept</a>"
            )
        if any(problem.is_grave for problem in self._results.problems):
            words = "This may not be the model that you meant."
            lines.append(
                f"<span style='color: {theme().error}'>{words}</span> <a href='problems'>Why</a>"
            )
        self.caution.setText("<br>".join(lines))
        self.caution.setVisible(bool(lines))

    def restyle(self) -> None:
        self._show_cautions()

    def _follow_link(self, link: str) -> None:
        if link == "accept":
            self._document.edit(
                "Accept Placeholders", lambda project: accept(project, self._made_up())
            )
        else:
            self.problems_wanted.emit()

    def _refresh(self) -> None:
        project, model = self._document.project, self._document.model
        snapshot = self._results.snapshot
        self.caption.setText(
            f"Availability of {model.name}" if len(project.models) > 1 else "Availability"
        )
        self.own.setVisible(bool(model.measures))
        if snapshot is None:
            self.value.setText("—")
            waiting = "See the problems below." if self._results.fault else "Computing…"
            self.details.setText(waiting if model.diagram.states else "Results appear as you draw.")
            self.own.clear()
            return
        values = snapshot.built_in
        self.value.setText(near_one(values["availability"], values["unavailability"]))
        unit = "h" if project.time_unit == "hour" else f"{project.time_unit}s"
        self.details.setText(
            f"{rounded(values['nines'], 3)} nines · {duration(values['downtime_per_year'])} down a year"
            f" · MTTF {rounded(values['mttf'], 4)} {unit}"
        )
        self.own.setText(
            " · ".join(
                f"{key} {rounded(value, 4)}" for key, value in [*snapshot.own.items()][::-1][:2]
            )
        )
