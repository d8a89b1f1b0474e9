"""Beside a field in which a rate is typed: how it reads so far, and completions."""

import html
import re
from collections.abc import Callable, Iterable

from PySide6.QtCore import QEvent, QObject, QPoint, Qt
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QFrame, QLineEdit, QListWidget, QListWidgetItem

from graph.expressions.parser import reading_error, symbols_in
from graph.expressions.symbols import GREEK, GREEK_NAMES
from gui.theme import theme
from gui.widgets.basics import column, label, math_html

_WIDTH = 250
_MOST_COMPLETIONS = 6
_LAST_WORD = re.compile(r"\\?[^\W\d_]\w*$")


def completions(typed: str, known: Iterable[str]) -> list[tuple[str, str]]:
    """(symbol, its spelling on a plain keyboard) for what begins with `typed`."""
    stem = typed.removeprefix("\\")
    spelled = {name: "".join(GREEK_NAMES.get(letter, letter) for letter in name) for name in known}
    letters = {letter: name for name, letter in GREEK.items()}
    return [
        (symbol, spelling)
        for symbol, spelling in (spelled | letters).items()
        if typed not in (symbol, spelling)
        and (symbol.startswith(stem) or spelling.startswith(stem.replace("_", "")))
    ][:_MOST_COMPLETIONS]


class RateHelper(QObject):
    """It is no pop-up, so Enter, Tab and clicks go where they always do unless ↓ has chosen an entry."""

    def __init__(self, field: QLineEdit, known: Callable[[], Iterable[str]]) -> None:
        super().__init__(field)
        self._field, self._known = field, known
        self._frame: QFrame | None = None
        field.textEdited.connect(self.refresh)
        field.installEventFilter(self)

    def refresh(self) -> None:
        text = self._field.text()
        if not text.strip():
            self._close()
            return
        frame = self._frame or self._make_frame()
        self._reading.setText(self._describe(text))
        self._list.clear()
        word = _LAST_WORD.search(text[: self._field.cursorPosition()])
        for symbol, spelling in completions(word[0], self._known()) if word else ():
            item = QListWidgetItem(
                symbol if symbol == spelling else f"{symbol}    {spelling}", self._list
            )
            item.setData(Qt.ItemDataRole.UserRole, symbol)
        self._list.setVisible(self._list.count() > 0)
        self._list.setFixedHeight(self._list.count() * max(self._list.sizeHintForRow(0), 0) + 2)
        listed = self._list.height() + 3 if self._list.count() else 0
        frame.resize(_WIDTH, self._reading.heightForWidth(_WIDTH - 14) + listed + 14)
        window = self._field.window()
        top = self._field.mapTo(window, QPoint(0, 0))
        # Above, where it is least likely to cover the state that the next arrow starts from.
        y = top.y() - frame.height() - 3
        if y < 0:
            y = top.y() + self._field.height() + 3
        frame.move(max(0, min(top.x(), window.width() - _WIDTH)), y)
        frame.show()
        frame.raise_()

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() in (QEvent.Type.FocusOut, QEvent.Type.Hide):
            self._close()
        elif self._frame and isinstance(event, QKeyEvent) and event.type() == QEvent.Type.KeyPress:
            key, count = event.key(), self._list.count()
            if count and key in (Qt.Key.Key_Down, Qt.Key.Key_Up):
                step = 1 if key == Qt.Key.Key_Down else -1 if self._list.currentRow() >= 0 else 0
                self._list.setCurrentRow((self._list.currentRow() + step) % count)
                return True
            if (
                key in (Qt.Key.Key_Return, Qt.Key.Key_Enter, Qt.Key.Key_Tab)
                and self._list.currentRow() >= 0
            ):
                self._complete(self._list.currentItem())
                return True
            if key in (Qt.Key.Key_Return, Qt.Key.Key_Enter, Qt.Key.Key_Escape):
                self._close()
        return False

    def _describe(self, text: str) -> str:
        colours = theme()
        if cause := reading_error(text):
            return f"<span style='color: {colours.error}'>{html.escape(cause[0].upper() + cause[1:])}</span>"
        known = set(self._known())
        new = html.escape(", ".join(name for name in symbols_in(text) if name not in known))
        remark = f"<span style='color: {colours.muted}'> &nbsp; new: {new}</span>"
        return math_html(text) + (remark if new else "")

    def _complete(self, item: QListWidgetItem) -> None:
        end = self._field.cursorPosition()
        if word := _LAST_WORD.search(self._field.text()[:end]):
            self._field.setSelection(word.start(), end - word.start())
            self._field.insert(item.data(Qt.ItemDataRole.UserRole))

    def _make_frame(self) -> QFrame:
        self._frame = QFrame(self._field.window())
        self._frame.setObjectName("floating")
        self._reading = label(wrap=True, rich=True)
        self._list = QListWidget()
        self._list.setAccessibleName("Completions")
        self._list.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self._list.itemClicked.connect(self._complete)
        self._frame.setFocusProxy(self._field)
        self._frame.setLayout(column(self._reading, self._list, spacing=3, margin=6))
        return self._frame

    def _close(self) -> None:
        if self._frame:
            self._frame.hide()
            self._frame.deleteLater()
            self._frame = None
