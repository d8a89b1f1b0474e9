"""The live list of problems. A click selects the culprit."""

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QListWidget, QListWidgetItem

from gui.document.live_results import LiveResults
from gui.document.remedies import with_remedy
from gui.icons import icon
from gui.theme import theme

_MOST_LISTED = 300
"""Filling a longer list would be felt at each edit."""


class ProblemsPanel(QListWidget):
    chosen = Signal(object)

    def __init__(self, results: LiveResults) -> None:
        super().__init__()
        self.setAccessibleName("Problems")
        self.setWordWrap(True)
        self.setSpacing(2)
        self._results = results
        results.problems_changed.connect(self.refresh)
        self.itemClicked.connect(self._choose)
        self.itemActivated.connect(self._choose)
        self.refresh()

    def refresh(self) -> None:
        self.clear()
        problems = self._results.problems
        for problem in problems[:_MOST_LISTED]:
            sign = (
                icon("error", theme().error)
                if problem.is_error
                else icon("warning", theme().warning)
            )
            QListWidgetItem(sign, with_remedy(problem.message, problem.remedy), self)
        if not 0 < len(problems) <= _MOST_LISTED:
            text = f"… and {len(problems) - _MOST_LISTED:,} more." if problems else "No problems."
            QListWidgetItem(text, self).setFlags(Qt.ItemFlag.NoItemFlags)

    def _choose(self, item: QListWidgetItem) -> None:
        if item.flags() & Qt.ItemFlag.ItemIsEnabled:
            self.chosen.emit(self._results.problems[self.row(item)])
