"""Where each command appears."""

from PySide6.QtCore import QPoint, QSize, Qt
from PySide6.QtWidgets import QMainWindow, QMenu, QToolBar, QToolButton

from graph.model.drawing import Selection
from gui.window.commands import Commands

_LINING_UP = ("align_row", "align_column", "spread_across", "spread_down")
_CLIPBOARD = ("cut", "copy", "paste", "duplicate", "delete")
MODEL_COMMANDS = (
    "add_model",
    "rename_model",
    "duplicate_model",
    "delete_model",
    "build",
    "safety",
    "system",
    "rebuild",
)
_MENUS = {
    "&File": [
        "new new_window open recent templates",
        "save save_as",
        "import export",
        "close quit",
    ],
    "&Edit": [
        "undo redo",
        "cut copy copy_image paste duplicate delete",
        "select_all next_transition find",
        "select_tool state_tool transition_tool",
    ],
    "&Model": [
        "new_state extend connect note",
        "edit_text toggle_up make_initial add_return reverse",
        "arrange route straighten line_up",
        " ".join(MODEL_COMMANDS),
    ],
    "&Analyse": [
        "causes requirement",
        "add_pane time_pane sensitivity_pane uncertainty_pane heat_map_pane",
        "measure mission parameter parameter_table symbolize",
        "formula check simulate",
        "design",
    ],
    "&View": [
        "fit zoom_in zoom_out actual_size",
        "snap shade",
        "show_left show_right show_bottom pane_grid",
        "next_model previous_model focus_canvas",
        "theme",
    ],
    "&Help": ["manual shortcuts", "about"],
}


def add_menus(window: QMainWindow, commands: Commands, recent: QMenu) -> None:
    submenus = {
        "recent": recent,
        "export": commands.menu(
            "&Export", "export_diagram", "export_plot", "export_report", "export_model"
        ),
        "line_up": commands.menu("Line Up", *_LINING_UP),
        "theme": commands.menu("&Theme", "theme_system", "theme_light", "theme_dark"),
    }
    for title, groups in _MENUS.items():
        names = " - ".join(groups).split()
        window.menuBar().addMenu(
            commands.menu(title, *(submenus.get(name, name) for name in names))
        )


def add_toolbar(window: QMainWindow, commands: Commands) -> None:
    toolbar = QToolBar("Tools", window, movable=False, iconSize=QSize(20, 20))
    toolbar.toggleViewAction().setVisible(False)
    groups = (
        "new open save", "undo redo", "select_tool state_tool transition_tool note toggle_up",
        "templates build", "arrange fit shade", "add_pane",
    )  # fmt: skip
    commands.fill(toolbar, " - ".join(groups).split())
    for name in ("templates", "build", "arrange", "fit", "add_pane"):
        button = toolbar.widgetForAction(commands[name])
        assert isinstance(button, QToolButton)
        button.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
    window.addToolBar(toolbar)


def canvas_entries(selection: Selection) -> list[str]:
    if not selection:
        return ["new_state", "note", "paste", "select_all", "-", "arrange", "fit"]
    entries = ["edit_text"] if len(selection) == 1 else []
    if selection.states:
        entries += ["toggle_up", "make_initial", "-"]
        entries += _LINING_UP if len(selection.states) > 1 else ("extend", "connect")
    if selection.transitions:
        entries += ["-", "add_return", "reverse", "straighten"]
    return [*entries, "-", "measure", "-", *_CLIPBOARD]


def pop_up(commands: Commands, entries: list[str] | tuple[str, ...], position: QPoint) -> None:
    menu = commands.menu("", *entries)
    menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    menu.popup(position)
