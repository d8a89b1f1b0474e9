"""Takes every picture in docs/images from the running program."""

import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
sys.path.insert(0, str(ROOT))

from PySide6.QtGui import QImage  # noqa: E402
from PySide6.QtWidgets import QDialog, QWidget  # noqa: E402

import sojourn  # noqa: E402
from benchmarks.desktop import settle, window_on  # noqa: E402
from gui.window.main_window import MainWindow  # noqa: E402


def save(window: MainWindow, name: str, widget: QWidget | None = None) -> None:
    settle(window)
    image = (widget or window).grab().toImage().convertToFormat(QImage.Format.Format_RGB888)
    image.save(str(ROOT / "docs" / "images" / f"{name}.png"), quality=0)


def dialog(window: MainWindow, command: str) -> QDialog:
    window.commands[command].trigger()
    return next(each for each in window.findChildren(QDialog) if each.isVisible())


def main() -> None:
    for template in sojourn.templates():
        if template.citation:
            with window_on(sojourn.load(f"template:{template.id}")) as window:
                window.workspace.details.setCurrentWidget(window.workspace.notes)
                save(window, template.id)
    for name in ("data-centre", "partial-stroke-test"):
        with window_on(sojourn.load(f"template:{name}")) as window:
            save(window, name)
    with window_on(sojourn.load("template:grida-cold-standby")) as window:
        window.document.show_model(1)
        window.workspace.formula.in_rho.setChecked(True)
        window.workspace.show_formula()
        save(window, "editor")
        for command in ("design", "build"):
            opened = dialog(window, command)
            if command == "build":
                opened.add_subsystem()  # type: ignore[attr-defined]
            save(window, command, opened)
            opened.close()


if __name__ == "__main__":
    main()
