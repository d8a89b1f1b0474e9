"""A tab for each model."""

from PySide6.QtCore import QPoint, QSize, Qt, Signal
from PySide6.QtWidgets import QTabBar

from gui.document.document import Document
from gui.widgets.basics import literal


class ModelTabs(QTabBar):
    menu_requested = Signal(QPoint)

    def __init__(self, document: Document) -> None:
        super().__init__(expanding=False, drawBase=False)
        self._document = document
        self.setAccessibleName("Models")
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.CustomContextMenu)
        self.customContextMenuRequested.connect(self._request_menu)
        self.currentChanged.connect(document.show_model)
        document.changed.connect(self._refresh)

    def minimumSizeHint(self) -> QSize:
        return super().minimumSizeHint().boundedTo(self.sizeHint())

    def _refresh(self) -> None:
        names = [literal(name) for name in self._document.project.model_names]
        self.blockSignals(True)
        if names != [self.tabText(index) for index in range(self.count())]:
            while self.count():
                self.removeTab(0)
            for name in names:
                self.addTab(name)
        self.setCurrentIndex(self._document.model_index)
        self.blockSignals(False)

    def _request_menu(self, position: QPoint) -> None:
        if (index := self.tabAt(position)) >= 0:
            self._document.show_model(index)
        self.menu_requested.emit(self.mapToGlobal(position))
