from dataclasses import replace

import pytest
from PySide6.QtGui import QGuiApplication
from PySide6.QtWidgets import QPushButton

import sojourn
from graph.edits.measures import set_measure
from graph.edits.panes import suggested_axis
from graph.model.drawing import of_states
from graph.model.panes import Pane
from graph.model.parameters import Parameters
from graph.model.project import OwnMeasure, Project
from tests.support import close, unit, with_expression


def opened(user, project):
    user.window.file.adopt(project)
    user.settle()
    return user.workspace


def definitions(user):
    return user.document.project.parameters.definitions


def test_mean_times_give_a_curve_and_are_marked_until_accepted(user):
    user.press("N", "T")
    user.type("MTBF")
    user.press("B")
    user.type("MTTR")
    user.document.select(of_states(1))
    user.press("D")
    user.settle()
    assert user.card.study.result.curves[0].y[0] == close(0.5, 1e-15)
    assert [edge.rate for edge in user.canvas.scene.edges.values()] == ["mean MTBF", "mean MTTR"]
    headline, rows = user.workspace.headline, user.workspace.parameters.rows
    assert "MTBF, MTTR are placeholders" in headline.caution.text()
    assert [row.field.property("made_up") for row in rows.values()] == [True, True]
    rows["MTBF"].accepting.trigger()
    assert "MTTR is a placeholder" in headline.caution.text()
    headline.caution.linkActivated.emit("accept")
    assert not headline.caution.isVisible()
    assert not rows["MTTR"].field.property("made_up")


def test_a_slider_and_an_axis_keep_the_unit(user):
    project = unit("λ", "MTTR", parameters={"λ": "2500 FIT", "MTTR": "36 h"})
    workspace = opened(
        user, replace(project, panes=(Pane(x=suggested_axis(project, "λ"), target="0.9999"),))
    )
    assert list(workspace.parameters.rows) == ["λ", "MTTR"]
    slider = workspace.parameters.rows["λ"].slider
    slider.setValue(slider.maximum() // 2)
    assert definitions(user)["λ"] == "1000 FIT"
    user.settle()
    axis = user.card.view.x_axis
    ((step, ticks),) = axis.tickValues(*axis.range, 400)
    assert ("(FIT)" in axis.labelText, "1000" in axis.tickStrings(ticks, 1, step)) == (True, True)
    assert "λ = 2778 FIT" in user.card.findings.text()


@pytest.mark.parametrize(
    ("answer", "mttf"), [("Convert", 2e6 / 8760), ("Relabel", 2e6), ("Cancel", 2e6)]
)
def test_changing_the_unit_asks_about_bare_numbers(user, answer, mttf):
    box = opened(user, unit("5e-7")).parameters.unit
    user.answer(answer)
    box.setCurrentText("year")
    box.activated.emit(box.currentIndex())
    assert sojourn.solve(user.document.project).mttf == close(mttf, 1e-15)
    assert (
        box.currentText()
        == user.document.project.time_unit
        == ("hour" if answer == "Cancel" else "year")
    )


def test_pasting_into_a_project_of_another_unit_converts(user):
    opened(user, unit("λ", "0.25", parameters={"λ": "5e-7"}))
    user.press("Ctrl+A", "Ctrl+C")
    opened(user, Project(parameters=Parameters(time_unit="year")))
    user.press("Ctrl+V")
    solution = sojourn.solve(user.document.project)
    assert (solution.mttf, solution.mean_down_time) == close((2e6 / 8760, 4 / 8760), 1e-15)


def test_the_table_takes_rows_from_a_spreadsheet(user):
    workspace = opened(user, sojourn.build(sojourn.Subsystem(units=1)))
    assert not workspace.details.isTabVisible(workspace.details.indexOf(workspace.parameter_table))
    user.window.commands["parameter_table"].trigger()
    QGuiApplication.clipboard().setText(
        "lambda\t2\tper year\tPump\tOREDA\nmu\t8\thours\nspare\t3\n"
    )
    user.press("Ctrl+V")
    known = user.document.project.parameters
    assert known.definitions == {"λ": "2/yr", "μ": "1/(8 h)", "spare": "3"}
    assert (known.descriptions, known.sources, known.placeholders) == (
        {"λ": "Pump"},
        {"λ": "OREDA"},
        set(),
    )
    workspace.parameter_table.go_to("λ", "Source")
    QGuiApplication.clipboard().setText("Vendor\nSite log\n")
    user.press("Ctrl+V")
    assert user.document.project.parameters.sources == {"λ": "Vendor", "μ": "Site log"}
    user.document.history.setIndex(0)
    assert user.document.project.parameters.placeholders == {"λ", "μ"}


def test_a_problem_offers_its_fix(user):
    workspace = opened(user, unit("1/(10 min)", parameters={"min": "1"}, version=1))
    assert "may not be the model" in workspace.headline.caution.text()
    workspace.problems.findChild(QPushButton).click()
    user.settle()
    assert (workspace.results.snapshot.built_in["mttf"], definitions(user)) == (
        close(1 / 6, 1e-15),
        {},
    )
    assert not workspace.headline.caution.isVisible()


def test_the_builder_starts_with_running_spares_and_says_what_has_no_effect(user):
    user.window.commands["build"].trigger()
    dialog = user.dialog
    (form,) = dialog.forms
    assert "active redundancy" in form.standby.currentText()
    form.features["activation"].setChecked(True)
    user.settle()
    assert "“activation” has no effect" in dialog.remarks.text()
    assert "ends the MTTF" in form.stops.text()
    dialog.reject()


def test_the_formula_follows_a_changed_measure(user):
    workspace = opened(user, with_expression("2x"))
    workspace.show_formula()
    workspace.formula.measure.setCurrentIndex(workspace.formula.measure.findData("f"))
    workspace.formula.measure.activated.emit(0)
    user.settle()
    user.document.edit(
        "Measure", lambda p: set_measure(p, 0, "f", OwnMeasure("f", "expression", "3x"), ({}, {}))
    )
    user.settle()
    assert workspace.formula.formula.text == "3·x"
