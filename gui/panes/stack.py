"""The project's panes, one under the other."""

from collections.abc import Callable

from msgspec.structs import replace
from PySide6.QtCore import QTimer
from PySide6.QtGui import QResizeEvent, QShowEvent
from PySide6.QtWidgets import QMenu, QWidget

from graph.edits.panes import splice_panes
from graph.model.panes import Pane
from gui.document.document import Document
from gui.document.worker import Worker
from gui.panes.card import PaneCard
from gui.panes.settings import PaneSettings
from gui.widgets.basics import column, discard, holding, label, scrolling
from solver.studies.curves import Curves, freeze


class PaneStack(QWidget):
    """Keeps a card for each pane, and tells each whether it is in sight: only those are computed."""

    def __init__(self, document: Document, worker: Worker) -> None:
        super().__init__()
        self._document, self._worker = document, worker
        self.cards: list[PaneCard] = []
        self.menu_extensions: list[Callable[[PaneCard, QMenu], None]] = []
        self._empty = label("There is no pane. Add one from the Analyse menu.", "muted", wrap=True)
        self._empty.setMargin(12)
        self._column = column(self._empty, spacing=0)
        self.area = scrolling(holding(self._column))
        self.setLayout(column(self.area))
        bar = self.area.verticalScrollBar()
        bar.valueChanged.connect(self._follow)
        bar.rangeChanged.connect(self._follow_later)
        self._end = 0
        bar.rangeChanged.connect(self._stay_at_end)
        document.replaced.connect(self._clear)
        document.replaced.connect(self._scroll_to_top)
        document.changed.connect(self._follow)

    def add(self, pane: Pane) -> None:
        count = len(self.cards)
        self._document.edit("Add Pane", lambda project: splice_panes(project, count, [pane]))
        self.reveal(count)

    def reveal(self, index: int) -> None:
        def scroll() -> None:
            if index < len(self.cards):
                self.area.verticalScrollBar().setValue(self.cards[index].y())

        QTimer.singleShot(50, self, scroll)  # Once the layout has made room.

    def in_sight(self, card: PaneCard) -> bool:
        top = card.y() - self.area.verticalScrollBar().value()
        return self.isVisible() and -card.height() < top < self.area.viewport().height()

    def restyle(self) -> None:
        for card in self.cards:
            card.show_result()
            card.findings.refresh()

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._follow_later()

    def showEvent(self, event: QShowEvent) -> None:
        self._follow_later()

    def _scroll_to_top(self) -> None:
        self.area.verticalScrollBar().setValue(0)

    def _stay_at_end(self) -> None:
        """So that the last pane's findings, which come after its curves, arrive in sight."""
        bar = self.area.verticalScrollBar()
        was_at_end, self._end = bar.value() == self._end > 0, bar.maximum()
        if was_at_end:
            bar.setValue(self._end)

    def _follow_later(self) -> None:
        QTimer.singleShot(0, self, self._follow)

    def _clear(self, keep: int = 0) -> None:
        for card in self.cards[keep:]:
            card.study.stop()
            self._column.removeWidget(card)
            discard(card)
        del self.cards[keep:]

    def _follow(self) -> None:
        count = len(self._document.project.panes)
        self._clear(keep=count)
        for index in range(len(self.cards), count):
            card = PaneCard(self._document, self._worker, index)
            card.menu_wanted.connect(self._fill_menu)
            card.settings_wanted.connect(self._ask_settings)
            self.cards.append(card)
            card.move(0, index * self.height())  # Until the layout places it.
            self._column.addWidget(card, 1)
            self._follow_later()
        self._empty.setVisible(not count)
        for card in self.cards:
            card.follow(visible=self.in_sight(card))

    def _ask_settings(self, card: PaneCard) -> None:
        dialog = PaneSettings(self._document.project, card.pane, self)
        dialog.chosen.connect(lambda pane: card.replace_with("Change Pane", pane))
        dialog.open()

    def _fill_menu(self, card: PaneCard, menu: QMenu) -> None:
        pane, result = card.pane, card.study.result
        menu.addAction("Settings…", lambda: self._ask_settings(card))
        if isinstance(result, Curves) and card.study.is_current:
            frozen = (*pane.frozen, *(freeze(result.x, curve) for curve in result.curves))
            menu.addAction("Freeze Curves", lambda: card.change("Freeze Curves", frozen=frozen))
        if pane.frozen:
            menu.addAction(
                "Clear Frozen Curves", lambda: card.change("Clear Frozen Curves", frozen=())
            )
        for extend in self.menu_extensions:
            menu.addSeparator()
            extend(card, menu)
        menu.addSeparator()
        menu.addAction(
            "Duplicate", lambda: card.replace_with("Duplicate Pane", pane, replace(pane, frozen=()))
        )
        menu.addAction("Move Up", lambda: self._swap(card.index - 1)).setEnabled(card.index > 0)
        menu.addAction("Move Down", lambda: self._swap(card.index)).setEnabled(
            card.index < len(self.cards) - 1
        )
        menu.addAction("Remove", lambda: card.replace_with("Remove Pane"))

    def _swap(self, upper: int) -> None:
        self._document.edit(
            "Move Pane", lambda p: splice_panes(p, upper, [p.panes[upper + 1], p.panes[upper]], 2)
        )
