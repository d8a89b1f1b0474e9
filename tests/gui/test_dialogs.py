from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

import sojourn
from graph.edits.time_unit import change_time_unit
from graph.model.drawing import of_states
from gui.theme import theme
from tests.exchange.test_importing import CLEAN, UNAVAILABILITY
from tests.graph.test_builder import is_the_same_graph
from tests.gui.test_panes import place
from tests.gui.user import LEFT, pixels_of
from tests.papers import GRIDA_43, GRIDA_47
from tests.support import chain, close


def opened(user, command):
    user.window.commands[command].trigger()
    user.settle()
    return user.dialog


def choose(button, index):
    button.menu().aboutToShow.emit()
    button.menu().actions()[index].trigger()


def test_the_formula_follows_edits_and_copies(grida):
    panel = grida.workspace.formula
    grida.window.commands["formula"].trigger()
    panel.in_rho.click()
    panel.steps.click()
    grida.settle()
    assert "ρ4 + 3ρ3 + 9ρ2 + 18ρ + 18" in panel.text.toPlainText()
    assert "Kolmogorov" in panel.text.toPlainText()
    grida.document.select(of_states(2))
    grida.window.commands["toggle_up"].trigger()
    assert panel.formula is None
    grida.settle()
    choose(panel.copying, 2)
    assert QApplication.clipboard().text().startswith("(ρ**4 + 3*ρ**3 + 9*ρ**2)/(")


def test_editing_and_plotting_go_on_while_a_formula_explodes(user, qtbot):
    user.document.load(
        chain(
            [
                (a, b, f"λ{a}_{b}" if a < b else f"μ{a}_{b}")
                for a in range(11)
                for b in range(11)
                if a != b
            ],
            [1],
        )
    )
    panel = user.workspace.formula
    user.window.commands["formula"].trigger()
    qtbot.waitUntil(panel.busy_bar.isVisible)
    user.fill(user.workspace.parameters.rho.field, "7")
    qtbot.waitUntil(lambda: user.card.study.is_current and user.card.study.result.current == 7)
    assert panel.job.busy
    panel.busy_bar.cancel()
    assert "Cancelled" in panel.text.toPlainText()


def test_checking_a_formula_shows_both_curves(grida):
    grida.document.show_model(2)
    dialog = opened(grida, "check")
    for formula, verdict in ((GRIDA_43, "✓"), (GRIDA_47, "✗")):
        dialog.typed.setText(formula)
        QTest.keyClick(dialog.typed, Qt.Key.Key_Return)
        grida.settle()
        assert dialog.verdict.text().startswith(verdict)
    assert all(pixels_of(dialog.view, colour) > 100 for colour in theme().curves[:2])


def test_building_and_changing_the_description(user):
    dialog = opened(user, "build")
    dialog.forms[0].standby.setCurrentIndex(dialog.forms[0].standby.findData("cold"))
    dialog.forms[0].counts["needed"].setValue(3)
    user.settle()
    assert ("only 2" in dialog.fault.text(), dialog.confirm.isEnabled()) == (True, False)
    dialog.forms[0].counts["units"].setValue(4)
    user.settle()
    assert (dialog.count.text(), len(dialog.preview.scene.states)) == ("5 states, 8 transitions", 5)
    dialog.confirm.click()
    assert is_the_same_graph(user.document.project, "grida-cold-standby", "3-out-of-4")
    dialog = opened(user, "rebuild")
    assert dialog.forms[0].counts["units"].value() == 4
    dialog.add_subsystem()
    user.settle()
    dialog.confirm.click()
    assert (len(user.diagram.states), list(user.document.project.parameters.definitions)) == (
        15,
        ["λA", "λB", "μA", "μB"],
    )


def test_numbers_in_the_form_become_parameters_and_enter_rebuilds(user):
    dialog = opened(user, "build")
    dialog.forms[0].texts["failure"].setText("1/year")
    dialog.forms[0].texts["repair"].setText("24 h")
    user.settle()
    dialog.confirm.click()
    dialog = opened(user, "rebuild")
    field = dialog.forms[0].texts["repair"]
    field.setText("12 h")
    user.settle()
    QTest.keyClick(field, Qt.Key.Key_Return)
    assert user.document.project.parameters.definitions == {"λ": "1/year", "MTTR": "12 h"}
    assert user.diagram.labels[0] == "2λ"


def test_a_clicked_design_opens_with_its_own_numbers(grida):
    dialog = opened(grida, "design")
    dialog.fields["failure"].clear()
    QTest.keyClicks(dialog.fields["failure"], "0.02")
    grida.settle()
    design = dialog.found.cheapest
    assert str(design) in dialog.verdict.text()
    QTest.mouseClick(
        dialog.view.viewport(), LEFT, pos=place(dialog.view, design.cost, design.nines)
    )
    assert grida.document.model.name == str(design)
    assert sojourn.solve(grida.document.project, str(design)).unavailability == close(
        design.unavailability, 1e-13
    )
    assert grida.document.project.parameters.definitions["λ"] == "0.01"


def test_importing_asks_which_states_are_up(user, tmp_path):
    (path := tmp_path / "pumps.csv").write_text(CLEAN)
    user.answer(path)
    dialog = opened(user, "import")
    assert not dialog.confirm.isEnabled()
    dialog.states.item(2).setCheckState(Qt.CheckState.Unchecked)
    user.settle()
    dialog.confirm.click()
    assert sojourn.solve(user.document.project).unavailability == close(UNAVAILABILITY, 1e-14)
    assert user.document.project.parameters.definitions == {
        "λ1": "0.02",
        "λ2": "0.0015",
        "μ1": "0.2",
    }
    assert (user.window.isWindowModified(), user.window.file.path) == (True, None)


def test_pasting_a_transposed_matrix_offers_to_turn_it(user):
    QApplication.clipboard().setText("\ta\tb\na\t-λ\tμ\nb\tλ\t-μ\n")
    dialog = opened(user, "paste")
    assert "transposed" in dialog.fault.text()
    dialog.transposed.click()
    user.settle()
    dialog.states.item(1).setCheckState(Qt.CheckState.Unchecked)
    user.settle()
    dialog.confirm.click()
    assert user.edges == [(0, 1, "λ"), (1, 0, "μ")]


def test_a_failed_import_leaves_the_project_untouched(grida, tmp_path):
    project = grida.document.project
    (path := tmp_path / "bad.csv").write_text(CLEAN.replace("0.0015", "oops)"))
    grida.window.exchange.open_any(str(path))
    grida.settle()
    assert "Line 4" in grida.dialog.fault.text()
    grida.dialog.accept()
    assert grida.document.project is project


def test_exporting_from_the_menu(grida, tmp_path):
    for command, name, start in (
        ("diagram", "d.pdf", b"%PDF"),
        ("plot", "p.xlsx", b"PK"),
        ("report", "r.html", b"<!DOCTYPE"),
        ("model", "m.drn", b"@type"),
    ):
        if command == "report":
            grida.window.commands["export_report"].trigger()
            grida.dialog.presets["paper"].click()
            grida.dialog.accept()
            grida.answer(tmp_path / name)
            grida.qtbot.waitUntil((tmp_path / name).exists, timeout=60_000)
            assert "matrix" in grida.document.project.report.appendices
        else:
            grida.answer(tmp_path / name)
            grida.window.commands[f"export_{command}"].trigger()
        grida.settle()
        assert (tmp_path / name).read_bytes().startswith(start)
    assert "no state names" in grida.dialog.text()
    grida.window.commands["copy_image"].trigger()
    assert QApplication.clipboard().image().width() > 1500


def test_hourly_rates_pasted_into_a_yearly_project_are_converted(user):
    user.document.edit("Set Time Unit", lambda project: change_time_unit(project, "year"))
    QApplication.clipboard().setText("from,to,rate (per hour),state,up\na,b,1,a,1\nb,a,3,b,0\n")
    dialog = opened(user, "paste")
    user.settle()
    dialog.confirm.click()
    assert sojourn.solve(user.document.project).mttf == close(1 / 8760, 1e-15)
