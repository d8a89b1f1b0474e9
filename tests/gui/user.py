"""Works the real window with mouse and key events."""

import numpy as np
from PySide6.QtCore import QPoint, Qt, QTimer
from PySide6.QtGui import QColor, QImage, QKeySequence
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QDialog, QMenu

from gui.canvas.shapes import qpoint
from gui.document.worker import Job
from gui.window.main_window import MainWindow

LEFT = Qt.MouseButton.LeftButton
NONE = Qt.KeyboardModifier.NoModifier


def pixels_of(widget, colour):
    image = widget.grab().toImage().convertToFormat(QImage.Format.Format_RGB32)
    return int((np.frombuffer(image.constBits(), np.uint32) == QColor(colour).rgb()).sum())


class User:
    def __init__(self, qtbot):
        self.qtbot, self.window = qtbot, MainWindow()
        self.document, self.canvas, self.workspace = (
            self.window.document,
            self.window.canvas,
            self.window.workspace,
        )
        self.actions = 0
        self.window.resize(1366, 740)
        self.window.show()
        self.activate()

    @property
    def diagram(self):
        return self.document.model.diagram

    @property
    def drawing(self):
        return self.document.model.drawing

    @property
    def edges(self):
        return [(t.source, t.target, t.rate) for t in self.diagram.transitions.values()]

    @property
    def card(self):
        return self.workspace.panes.cards[0]

    @property
    def dialog(self):
        return [dialog for dialog in self.window.findChildren(QDialog) if dialog.isVisible()][-1]

    def activate(self):
        self.window.activateWindow()
        self.qtbot.waitUntil(self.window.isActiveWindow)
        self.canvas.setFocus()

    def settle(self):
        def idle():
            timers = (
                t
                for t in self.window.findChildren(QTimer)
                if t.isSingleShot() and t.interval() < 200
            )
            return not any(job.busy for job in self.window.findChildren(Job)) and not any(
                t.isActive() for t in timers
            )

        self.qtbot.wait(1)
        self.qtbot.waitUntil(idle, timeout=60_000)

    def screen(self, point):
        return qpoint(self.canvas.camera.to_screen(point)).toPoint()

    def state(self, key):
        return self.screen(self.drawing.positions[key])

    def rim(self, key):
        return self.screen(self.canvas.scene.states[key].outline.rim(1j))

    def arc(self, key, t=0.5):
        return self.screen(self.canvas.scene.edges[key].arc.at(t))

    def click(self, at, modifiers=NONE):
        self.actions += 1
        QTest.mouseClick(self.canvas, LEFT, modifiers, at)

    def double_click(self, at):
        self.click(at)
        QTest.mouseDClick(self.canvas, LEFT, NONE, at)
        QTest.mouseRelease(self.canvas, LEFT, NONE, at)

    def drag(self, *path, button=LEFT, on=None, before_release=None):
        self.actions += 1
        widget = on or self.canvas
        QTest.mouseMove(widget, path[0])
        QTest.mousePress(widget, button, NONE, path[0])
        for point in [(path[0] + path[1]) / 2, *path[1:]]:
            self.qtbot.wait(12 if on else 0)  # pyqtgraph drops moves that come too fast.
            QTest.mouseMove(widget, point)
            widget.repaint()
        if before_release:
            before_release()
        QTest.mouseRelease(widget, button, NONE, path[-1])

    def press(self, *keys):
        for key in keys:
            self.actions += 1
            combination = QKeySequence(key)[0]
            QTest.keyClick(
                QApplication.focusWidget(), combination.key(), combination.keyboardModifiers()
            )

    def type(self, text, then="Return"):
        QTest.keyClicks(QApplication.focusWidget(), text)
        self.press(then)

    def fill(self, field, text):
        field.setFocus()
        field.selectAll()
        self.type(text)

    def choose_for_pane(self, card, entry):
        menu = QMenu(self.window)
        card.menu_wanted.emit(card, menu)
        next(action for action in menu.actions() if action.text() == entry).trigger()

    def answer(self, *replies):
        """Deal with the modal dialogs that come next: a button's label, or a path. Returns their texts."""
        texts, waiting = [], list(replies)

        def respond():
            box, reply = QApplication.activeModalWidget(), waiting[0]
            if box is not None:
                waiting.pop(0)
                if isinstance(reply, str):
                    texts.append(box.text())
                    next(button for button in box.buttons() if button.text() == reply).click()
                else:
                    box.focusWidget().setText(str(reply))
                    box.accept()
            if waiting:
                QTimer.singleShot(20, self.window, respond)

        QTimer.singleShot(0, self.window, respond)
        return texts


def at(x, y):
    return QPoint(x, y)
