"""The Help menu's commands."""

from PySide6.QtWidgets import QApplication, QMessageBox, QWidget

from gui.dialogs.manual import Manual
from gui.dialogs.shortcuts import show_shortcuts
from gui.window.commands import Commands


def add_help_commands(commands: Commands, window: QWidget) -> None:
    about = (
        f"<h3>Sojourn {QApplication.applicationVersion()}</h3>"
        "<p>An editor for Markov availability models, under the MIT licence.</p>"
        "<p>It uses Qt through PySide6 and FLINT under the LGPL, and the fonts Inter and STIX "
        "under the SIL Open Font License.</p>"
    )
    commands.add("manual", "&Manual", lambda: Manual(window).show(), "F1")
    commands.add(
        "shortcuts", "&Shortcuts", lambda: show_shortcuts(window, commands.values()), "Ctrl+/"
    )
    commands.add(
        "about", "&About Sojourn", lambda: QMessageBox.about(window, "About Sojourn", about)
    )
