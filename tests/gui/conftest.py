import gc
import threading

import pytest
from PySide6.QtCore import QEvent, QSettings
from PySide6.QtWidgets import QApplication

from gui.application import make_application
from gui.window.main_window import MainWindow
from tests.gui.user import User


def close_windows():
    for window in list(MainWindow.open_windows):
        window.document.flush()
        window.document.history.setClean()
        window.close()
    QApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)


@pytest.fixture(autouse=True)
def desktop(qapp, tmp_path, monkeypatch):
    """Settings of its own for each test, and a failure if it leaves a window or thread behind."""
    make_application()
    QSettings.setDefaultFormat(QSettings.Format.IniFormat)
    QSettings.setPath(
        QSettings.Format.IniFormat, QSettings.Scope.UserScope, str(tmp_path / "settings")
    )
    monkeypatch.setattr("gui.document.recovery.data_folder", lambda: tmp_path / "data")
    gc.disable()  # As in the program: a collection on the worker could destroy Qt objects.
    yield
    close_windows()
    qapp.clipboard().clear()
    gc.collect(0)
    gc.enable()
    assert [widget for widget in qapp.topLevelWidgets() if widget.isVisible()] == []
    assert [thread for thread in threading.enumerate() if thread.name.startswith("sojourn")] == []


@pytest.fixture
def user(qtbot):
    return User(qtbot)


@pytest.fixture
def grida(user):
    """With 3-out-of-4 in view."""
    user.window.file.open("template:grida-cold-standby")
    user.document.show_model(1)
    user.settle()
    return user
