"""The sheet of gestures and keys. The keys come from the actions themselves."""

import html
from collections.abc import Iterable

from PySide6.QtCore import Qt
from PySide6.QtGui import QAction, QKeySequence
from PySide6.QtWidgets import QDialog, QTextBrowser, QWidget

from gui.theme import theme
from gui.widgets.basics import column, named

_GESTURES = (
    ("New state", "Double-click the canvas"),
    ("Move", "Drag the body; arrow keys (Shift: finely)"),
    ("Connect", "Drag from the rim, to a state or to empty canvas"),
    ("Loop", "Drag from the rim, away and back"),
    ("Rate or name", "Double-click, Enter or F2"),
    ("Next unset rate", "Tab"),
    ("Complete a symbol", "↓, then Enter"),
    ("Bend", "Drag the line"),
    ("Reconnect", "Select it, then drag an end"),
    ("Move a label", "Drag it"),
    ("Select several", "Shift+click, or drag a band"),
    ("Select the next state", "Alt+arrow (Shift adds it)"),
    ("Leave the grid", "Hold Alt while dragging"),
    ("Zoom", "Ctrl+wheel"),
    ("Pan", "Space-drag, middle-drag or the wheel"),
    ("Cancel", "Esc"),
)


def show_shortcuts(parent: QWidget, actions: Iterable[QAction]) -> None:
    keys = [
        (action.iconText(), action.shortcut().toString(QKeySequence.SequenceFormat.NativeText))
        for action in actions
        if not action.shortcut().isEmpty()
    ]
    keys.sort(key=lambda entry: "Ctrl" in entry[1])
    half = (len(keys) + 1) // 2
    columns = (
        _table("With the mouse", _GESTURES),
        _table("Keys", keys[:half]),
        _table("", keys[half:]),
    )
    sheet = named(QTextBrowser(), "Shortcuts")
    sheet.setHtml(f"<table cellpadding=10><tr><td>{'</td><td>'.join(columns)}</td></tr></table>")
    dialog = QDialog(parent)
    dialog.setWindowTitle("Shortcuts")
    dialog.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    dialog.setLayout(column(sheet))
    dialog.resize(1120, 650)
    dialog.show()


def _table(title: str, rows: Iterable[tuple[str, str]]) -> str:
    cells = "".join(
        f"<tr><td>{html.escape(what)}</td><td style='color: {theme().muted}'>{html.escape(how)}</td></tr>"
        for what, how in rows
    )
    return f"<h3>{title or '&nbsp;'}</h3><table cellpadding=2>{cells}</table>"
