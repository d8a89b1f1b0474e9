"""The few results that are always in sight."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QSizePolicy, QWidget

from graph.numbers import duration, near_one, rounded
from gui.document.document import Document
from gui.document.live_results import LiveResults
from gui.theme import text_font
from gui.widgets.basics import column, label, row


class Headline(QWidget):
    def __init__(self, document: Document, results: LiveResults) -> None:
        super().__init__()
        self._document, self._results = document, results
        self.caption, self.value = label(tone="muted"), label()
        self.details, self.own = label(tone="muted"), label(tone="muted")
        self.value.setFont(text_font(26, strong=True))
        self.value.setAccessibleName("Availability")
        self.value.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        for part in (self.caption, self.value, self.details, self.own):
            # Fixed, so that a longer number does not lay the whole window out again.
            part.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        self.setLayout(
            row(column(self.caption, self.value, self.details, self.own, spacing=1), margin=10)
        )
        results.changed.connect(self._refresh)
        document.changed.connect(self._refresh)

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
