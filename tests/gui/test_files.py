import logging
import sys

import pytest
from PySide6.QtCore import QMimeData, QPointF, Qt, QUrl
from PySide6.QtGui import QDragEnterEvent, QDropEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

import sojourn
from gui.crash_guard import install_crash_guard, log_path
from gui.document.project_file import recent_files
from tests.gui.user import LEFT, NONE, User
from tests.support import chain, ladder


@pytest.fixture
def path(tmp_path):
    return tmp_path / "work.sojourn"


def saved_states(path):
    return len(sojourn.load(path).models[0].diagram.states)


def test_save_as_new_and_open_recent(user, path):
    user.press("N", "T")
    QTest.keyClicks(user.canvas.editor.widget, "3lambda+")
    assert user.window.isWindowModified()
    user.answer(path.with_suffix(""))
    user.press("Ctrl+S")
    assert (user.window.isWindowModified(), recent_files()) == (False, [str(path)])
    assert user.window.windowTitle().startswith("work.sojourn")
    positions = user.drawing.positions
    user.activate()
    user.press("Ctrl+N")
    assert not user.diagram.states
    menu = user.window._command_sets[0].recent
    menu.aboutToShow.emit()
    menu.actions()[0].trigger()
    assert (user.edges, user.drawing.positions) == ([(0, 1, "3lambda+")], positions)


@pytest.mark.parametrize("command", ["new", "close"])
def test_a_question_comes_before_work_is_discarded(user, path, command):
    user.press("N")
    asked = user.answer("Cancel")
    user.window.commands[command].trigger()
    assert (asked, len(user.diagram.states), user.window.isVisible()) == (
        ["Save the changes to “Untitled”?"],
        1,
        True,
    )
    user.answer("Save", path)
    user.window.commands[command].trigger()
    assert saved_states(path) == 1


def test_a_failed_save_says_so_and_keeps_the_work_modified(user, tmp_path):
    user.press("N")
    assert not user.window.file.write(tmp_path / "missing" / "work.sojourn")
    assert "no such file or directory" in user.dialog.text()
    assert user.window.isWindowModified()


def test_a_broken_or_oversized_file_leaves_the_project_alone(grida, path):
    project = grida.document.project
    path.write_text('{"format": "sojourn", "version": 1,\n "models": [}')
    grida.window.file.open(str(path))
    assert "line 2" in grida.dialog.text()
    sojourn.save(chain(ladder(5001)), path)
    grida.window.file.open(str(path))
    assert "5,000" in grida.dialog.text()
    assert grida.document.project is project


def test_saving_asks_if_the_file_changed_on_disk(user, path):
    user.window.file.write(path)
    user.press("N")
    sojourn.save(chain(ladder(3)), path)
    asked = user.answer("Cancel")
    assert not user.window.file.save()
    assert ("changed on disk" in asked[0], saved_states(path)) == (True, 3)
    user.answer("Overwrite")
    assert user.window.file.save()
    assert saved_states(path) == 1


def test_a_dropped_file_opens_and_is_arranged(user, path, qtbot):
    sojourn.save(chain(ladder(3)), path)
    data = QMimeData()
    data.setUrls([QUrl.fromLocalFile(path)])
    copy = Qt.DropAction.CopyAction
    QApplication.sendEvent(user.window, QDragEnterEvent(QPointF(400, 300), copy, data, LEFT, NONE))
    QApplication.sendEvent(user.window, QDropEvent(QPointF(400, 300), copy, data, LEFT, NONE))
    qtbot.waitUntil(lambda: user.window.file.path == path)
    assert len(set(user.drawing.positions.values())) == 3


def test_the_gallery_opens_an_untitled_copy(user):
    user.press("Ctrl+T")
    rows = [user.dialog.list.item(row) for row in range(user.dialog.list.count())]
    assert "papers" in rows[0].text()
    titles = [row.data(Qt.ItemDataRole.AccessibleTextRole) for row in rows if not row.text()]
    assert sorted(titles) == sorted(each.title for each in sojourn.templates())
    user.dialog.confirm.click()
    assert (user.document.model.name, user.window.file.path) == ("1-out-of-2", None)


def test_recovery_leaves_a_running_windows_copy_alone_and_goes_with_a_save(user, qtbot, path):
    user.press("N")
    qtbot.waitUntil(user.window.recovery.copy.exists)
    other = User(qtbot)
    other.window.recovery.offer_left_behind(lambda _: pytest.fail("it was offered"))
    user.window.file.write(path)
    qtbot.waitUntil(lambda: not user.window.recovery.copy.exists())


def test_work_left_behind_is_kept_until_it_is_restored(user, qtbot):
    user.press("N", "N")
    recovery = user.window.recovery
    qtbot.waitUntil(recovery.copy.exists)
    orphan = recovery.copy.rename(recovery.copy.with_stem("orphan"))
    other = User(qtbot)
    for answer in ("Not Now", "Restore"):
        assert orphan.exists()
        other.answer(answer)
        other.window.recovery.offer_left_behind(lambda _: other.window.recovery)
    assert (len(other.diagram.states), other.window.isWindowModified()) == (2, True)
    assert (orphan.exists(), other.window.recovery.copy.exists()) == (False, True)


@pytest.mark.parametrize(
    "content", [b"", b"\xff\x00\x01", b"[]\n{}", b'{"path": null, "on_disk": ""}\n{"format"']
)
def test_broken_recovery_data_is_set_aside(user, content):
    broken = user.window.recovery.copy.with_stem("old")
    broken.write_bytes(content)
    user.window.recovery.offer_left_behind(lambda _: pytest.fail("it was offered"))
    assert "cannot be read" in user.dialog.text()
    assert (broken.exists(), broken.with_suffix(".broken").read_bytes()) == (False, content)


@pytest.mark.qt_no_exception_capture
def test_an_unexpected_exception_is_logged_and_shown_and_work_can_be_saved(
    user, qtbot, path, monkeypatch
):
    monkeypatch.setattr(sys, "excepthook", sys.excepthook)
    monkeypatch.setattr(logging.getLogger("gui"), "handlers", [])
    install_crash_guard()
    user.press("N")
    monkeypatch.setattr("graph.edits.elements.add_state", lambda *_: 1 / 0)
    user.press("N")
    qtbot.waitUntil(lambda: QApplication.activeModalWidget() is not None)
    assert "ZeroDivisionError" in user.dialog.text()
    logging.getLogger("gui").handlers[0].close()
    assert "add_state" in log_path().read_text("utf-8")
    assert user.window.file.write(path)
    assert saved_states(path) == 1
