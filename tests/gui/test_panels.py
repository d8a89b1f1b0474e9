from dataclasses import replace

from PySide6.QtCore import Qt
from PySide6.QtGui import QTextDocument
from PySide6.QtTest import QTest
from PySide6.QtWidgets import (
    QAbstractButton,
    QAbstractItemView,
    QApplication,
    QComboBox,
    QHeaderView,
    QLineEdit,
    QSlider,
)

from graph.edits import models
from graph.model.drawing import of_states, of_transitions
from gui.appearance import appearance
from gui.theme import DARK, LIGHT, theme
from resources import MANUAL
from tests.gui.user import LEFT, User, pixels_of


def cell(table, row, column):
    return table.visualRect(table.model().index(row, column)).center()


def test_tables_edit_the_model_and_share_its_selection(grida):
    table = grida.workspace.transitions
    grida.workspace.details.setCurrentWidget(table)
    grida.click(grida.arc(2))
    assert table.selected_keys == {2}
    QTest.mouseClick(table.viewport(), LEFT, pos=cell(table, 1, 2))
    assert grida.document.selection == of_transitions(1)
    table.setFocus()
    grida.press("F2")
    grida.type("2mu")
    grida.qtbot.waitUntil(lambda: grida.canvas.scene.edges[1].rate == "2mu")
    assert table.model().index(1, 3).data() == "0.4"
    states = grida.workspace.states.model()
    states.setData(states.index(2, 1), Qt.CheckState.Checked.value, Qt.ItemDataRole.CheckStateRole)
    states.setData(states.index(1, 2), "1/2")
    assert grida.diagram.states[2].up
    assert grida.diagram.initial_weights == {0: 1, 1: 0.5}


def test_the_generator_matrix(grida):
    panel = grida.workspace.matrix
    grida.workspace.details.setCurrentWidget(panel)
    assert [panel.matrix.index(1, column).data() for column in range(4)] == [
        "μ",
        "−(μ + 3λ)",
        "3λ",
        "0",
    ]
    panel.numbers.click()
    assert panel.matrix.index(1, 1).data() == "-0.23"
    QTest.mouseClick(panel.table.viewport(), LEFT, pos=cell(panel.table, 1, 2))
    assert grida.document.selection == of_transitions(2)


def test_the_inspector_edits_the_state_that_was_being_typed_on(grida):
    grida.click(grida.state(1))
    inspector = grida.workspace.inspector
    inspector.name.setFocus()
    QTest.keyClicks(inspector.name, "x")
    grida.canvas.setFocus()
    grida.click(grida.state(2))
    assert [state.name for state in grida.diagram.states.values()][1:3] == ["xS1", "S2"]


def test_a_parameter_can_be_a_formula_that_rho_leaves_in_place(grida):
    panel = grida.workspace.parameters
    grida.fill(panel.rows["μ"].field, "1/MTTR")
    assert (panel.rows["MTTR"].field.text(), panel.rows["μ"].slider.isEnabled()) == ("5 h", False)
    grida.fill(panel.rho.field, "40")
    assert [row.field.text() for row in (panel.rows["μ"], panel.rows["MTTR"], panel.rho)] == [
        "1/MTTR",
        "2.5 h",
        "40",
    ]
    grida.fill(panel.rho.field, "-1")
    assert (panel.rho.field.text(), "above zero" in grida.workspace.overlays.notice.text()) == (
        "40",
        True,
    )


def test_models_are_added_duplicated_and_deleted(grida):
    for name in ("duplicate_model", "add_model", "previous_model", "delete_model"):
        grida.window.commands[name].trigger()
    assert grida.document.project.model_names[3:] == ["Model 5"]
    grida.press("Ctrl+Z")
    assert grida.document.model.name == "3-out-of-4 copy"


def test_markup_shows_as_typed(grida):
    name = '<b>R&D</b> "予備" <img src=x>'
    grida.document.edit("Rename", lambda project: models.rename_model(project, 1, name))
    grida.document.rename_state(0, name)
    grida.document.edit("Title", lambda project: replace(project, title=name))
    grida.card.change("Title", title=name)
    grida.document.select(of_transitions(0))
    grida.settle()

    def shown(markup):
        document = QTextDocument()
        document.setHtml(markup)
        return document.toPlainText()

    assert name in shown(grida.card.findings.text())
    assert name in shown(grida.card.view.read_at(1, 0.5))
    assert grida.workspace.tabs.tabText(1) == name.replace("&", "&&")
    labels = [w for w in grida.window.findChildren(type(grida.card.message)) if name in w.text()]
    assert name.replace("&", "&&") in grida.workspace.headline.caption.text()
    assert len(labels) == 2
    assert {label.textFormat() for label in labels} == {Qt.TextFormat.PlainText}


def test_themes_follow_the_system_unless_one_is_chosen(grida, monkeypatch):
    hints = QApplication.styleHints()
    monkeypatch.setattr(hints, "colorScheme", lambda: Qt.ColorScheme.Dark)
    hints.colorSchemeChanged.emit(Qt.ColorScheme.Dark)
    assert theme() is DARK
    assert pixels_of(grida.canvas, DARK.up_fill) > 1000
    assert pixels_of(grida.card.view, DARK.curves[0]) > 100
    grida.window.commands["theme_light"].trigger()
    assert (theme(), appearance().mode) == (LIGHT, "Light")


def test_the_layout_is_remembered(user, qtbot):
    user.workspace.left.setSizes([300, 380])
    sizes = user.workspace.left.sizes()
    user.press("Ctrl+3")
    user.window.close()
    again = User(qtbot)
    assert (again.workspace.left.sizes(), again.workspace.details.isVisible()) == (sizes, False)


def test_controls_have_accessible_names_and_the_window_fits_a_small_screen(grida):
    grida.document.select(of_states(0))
    for kind in (QLineEdit, QSlider, QComboBox, QAbstractButton, QAbstractItemView):
        for widget in grida.workspace.findChildren(kind):
            if widget.isVisible() and not isinstance(widget, QHeaderView):
                assert widget.accessibleName() or widget.text(), widget
    assert grida.window.minimumSizeHint().width() < 1024
    assert grida.window.minimumSizeHint().height() < 640


def test_shortcuts_are_unique_and_on_the_sheet(user):
    keys = [
        key.toString() for action in user.window.commands.values() for key in action.shortcuts()
    ]
    assert len(keys) == len(set(keys))
    user.press("Ctrl+/")
    assert "Add the Way Back" in user.dialog.layout().itemAt(0).widget().toPlainText()


def test_help_opens_every_page_of_the_manual(user):
    user.press("F1")
    manual = user.dialog
    assert manual.contents.count() == len(list(MANUAL.glob("*.md"))) - 1
    for row in range(manual.contents.count()):
        manual.contents.setCurrentRow(row)
        assert manual.page.toPlainText().startswith(manual.contents.item(row).text())
    titles = [manual.contents.item(row).text() for row in range(manual.contents.count())]
    manual.contents.setCurrentRow(titles.index("Templates"))
    assert manual.page.toHtml().count("<img") == 5
