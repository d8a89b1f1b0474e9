import math
import threading

import numpy as np
import pytest
from PySide6.QtCore import QPointF, Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

import sojourn
from graph.model.drawing import of_states, of_transitions
from graph.model.panes import Axis, Pane
from graph.progress import checkpoint
from gui.document.worker import Job
from gui.theme import theme
from tests.gui.user import LEFT, at, pixels_of
from tests.sojourn.test_command_line import three_out_of_four
from tests.support import chain, close


def place(view, x, y):
    return view.mapFromScene(view.plot.vb.mapViewToScene(QPointF(x, y)))


def add_pane(user, command):
    user.window.commands[command].trigger()
    return user.dialog


def last_card(user):
    user.qtbot.wait(80)
    user.settle()
    return user.workspace.panes.cards[-1]


def test_gridas_three_models_are_tabs_and_curves(grida):
    tabs = grida.workspace.tabs
    assert [tabs.tabText(i) for i in range(tabs.count())] == [
        "1-out-of-2",
        "3-out-of-4",
        "6-out-of-8",
    ]
    assert all(pixels_of(grida.card.view, colour) > 100 for colour in theme().curves[:3])
    assert "ρ = 23.61<" in grida.card.findings.text()
    assert "ρ = 23.609121441117" in grida.card.findings.toolTip()
    assert len(grida.card.view.found.data) == 2
    QTest.mouseClick(tabs, LEFT, pos=tabs.tabRect(2).center())
    assert len(grida.canvas.scene.states) == 9


@pytest.mark.parametrize("template", sojourn.templates(), ids=lambda template: template.id)
def test_every_pane_of_every_template_draws(user, template):
    user.window.file.open(f"template:{template.id}")
    user.settle()
    for card in user.workspace.panes.cards:
        user.workspace.panes.area.verticalScrollBar().setValue(card.y())
        user.settle()
        lines = getattr(card.view, "lines", None)  # A histogram has bars instead.
        colour = lines[-1].opts["pen"].color() if lines else card.view.colours.curve(0)
        assert pixels_of(card.view, colour) > 100
    assert (user.window.file.path, user.window.isWindowModified()) == (None, False)


def test_dragging_the_marker_sets_rho_in_one_step(grida):
    view = grida.card.view
    grida.drag(
        place(view, math.log10(20), 0.5),
        place(view, 1.7, 0.5),
        place(view, 2, 0.5),
        on=view.viewport(),
    )
    grida.settle()
    assert float(grida.workspace.parameters.rho.field.text()) == close(100, 0.04)
    assert grida.document.project.parameters.definitions["λ"] == "0.01"
    assert grida.document.history.count() == 1


def test_a_slider_drag_moves_the_marker_in_one_step(grida):
    slider = grida.workspace.parameters.rows["μ"].slider
    start = at(
        round(7 + (slider.width() - 14) * slider.value() / slider.maximum()), slider.height() // 2
    )
    grida.drag(start, start + at(8, 0), start + at(16, 0), on=slider)
    grida.settle()
    mu = float(grida.document.project.parameters.definitions["μ"])
    assert mu > 0.4
    assert 10 ** grida.card.view.marker.value() == close(100 * mu, 1e-12)
    assert grida.document.history.count() == 1


def test_hovering_reads_values(grida):
    view = grida.card.view
    QTest.mouseMove(view.viewport(), place(view, 0.5, 0.5))
    x = grida.card.study.result.x
    shown = [
        f"{three_out_of_four(rho):.6g}" in view.readout.text()
        and f"ρ = {rho:.5g}<" in view.readout.text()
        for rho in x
    ]
    assert view.readout.isVisible()
    assert x[shown].tolist() == [close(10**0.5, 0.04)]


@pytest.mark.parametrize(("scale", "sign"), [("unavailability", 1), ("nines", -1)])
def test_the_y_axis_switches(grida, scale, sign):
    QTest.mouseClick(grida.card.scales[scale], LEFT)
    grida.settle()
    x, y = grida.card.view.lines[0].getData()
    assert y == close(-sign * np.log10(100**x + 10**x + 1), 1e-13)


def test_the_table_copies_at_full_precision(grida):
    QTest.mouseClick(grida.card.as_table, LEFT)
    grida.card.table.setFocus()
    grida.press("Ctrl+A", "Ctrl+C")
    lines = QApplication.clipboard().text().splitlines()
    assert (len(lines), lines[0]) == (401, "ρ\t1-out-of-2\t3-out-of-4\t6-out-of-8")
    assert float(lines[1].split("\t")[2]) == close(4 / 49, 1e-15)


def test_a_frozen_curve_stays_through_an_edit(user):
    user.document.load(chain("0>1 λ, 1>0 μ", [1]))
    user.settle()
    user.choose_for_pane(user.card, "Freeze Curves")
    user.double_click(user.arc(0))
    user.type("2lambda")
    user.settle()
    (x, now), (_, before) = (line.getData() for line in user.card.view.lines)
    assert now == close(10**x / (10**x + 2), 1e-14)
    assert before == close(10**x / (10**x + 1), 1e-14)


def test_without_a_pair_for_rho_the_pane_offers_other_parameters(user):
    user.document.load(chain("0>1 a, 1>0 b", [1]))
    user.settle()
    assert "role" in user.card.message.text()
    menu = user.card._other_axis.menu()
    menu.aboutToShow.emit()
    assert [action.text() for action in menu.actions()] == ["a", "b", "time"]
    menu.actions()[1].trigger()
    user.settle()
    x, y = user.card.view.lines[0].getData()
    assert y == close(x / (x + 1), 1e-14)


def test_a_new_plot_with_a_family_a_target_and_reference_values(grida):
    dialog = add_pane(grida, "add_pane")
    dialog.measure.setCurrentText("Reliability")
    dialog.across.name.setCurrentText("time")
    dialog.models.item(0).setCheckState(Qt.CheckState.Checked)
    dialog.family.setCurrentText("λ")
    dialog.fixed.setText("nu = 0")
    dialog.members.setText("0.01, 0.02")
    dialog.target.setText("2/exp(1)")
    dialog.confirm.click()
    assert "no parameter “nu”" in dialog.fault.text()
    dialog.fixed.setText("mu = 0")
    dialog.confirm.click()
    card = last_card(grida)
    assert [finding.x for finding in card.study.findings] == close([100, 50], 1e-12)
    grida.choose_for_pane(card, "Add Reference Values…")
    grida.dialog.points.setPlainText("100\t0.7\n")
    grida.dialog.confirm.click()
    grida.settle()
    assert card.study.comparisons[0].difference == close(2 / math.e - 0.7, 1e-12)
    assert len(card.view.printed.data) == 1


def test_sensitivity_and_heat_map_panes(grida):
    grida.window.commands["sensitivity_pane"].trigger()
    bars = last_card(grida)
    assert all(pixels_of(bars.view, colour) > 1000 for colour in theme().curves[:2])
    dialog = add_pane(grida, "heat_map_pane")
    dialog.target.setText("3")
    dialog.confirm.click()
    x, y = (side[:-1] for side in last_card(grida).view.contours[0].getData())  # A gap ends it.
    assert len(x) > 20
    assert 1 - three_out_of_four(10 ** (y - x)) == close(np.full(len(x), 1e-3), 1e-3)


def test_measures_are_defined_from_the_selection(grida):
    for selection, name, expression in (
        (of_states(1, 2, 3, 4), "busy", ""),
        (of_transitions(0), "visits", ""),
        (of_states(), "profit", "C0*availability - busy"),
    ):
        grida.document.select(selection)
        dialog = add_pane(grida, "measure")
        dialog.name.setText(name)
        dialog.expression.setText(expression)
        dialog.confirm.click()
    panel = grida.workspace.measures
    grida.workspace.details.setCurrentWidget(panel)
    grida.activate()
    grida.fill(panel.time, "0")
    grida.settle()
    idle = 20**4 / (20**4 + 3 * 20**3 + 9 * 20**2 + 18 * 20 + 18)
    assert [row[1] for row in panel.rows.rows[:3]] == close(
        [1 - idle, 0.03 * idle, three_out_of_four(20) - 1 + idle], 1e-13
    )
    assert [row[2] for row in panel.rows.rows[:3]] == [0, 0.03, 1]


def test_only_the_newest_request_counts_and_it_runs_off_the_gui_thread(user, qtbot):
    job, results, running = Job(user.window.workers[0], user.window), [], threading.Event()
    job.done.connect(results.append)

    def endless():
        running.set()
        while True:
            checkpoint()

    job.start(endless)
    qtbot.waitUntil(running.is_set)
    job.start(lambda: "skipped")
    job.start(threading.current_thread)
    user.settle()
    assert [thread.name for thread in results] == ["sojourn-worker"]


def test_a_long_study_shows_progress_and_can_be_cancelled(user, qtbot, monkeypatch):
    def endless(*_):
        while True:
            checkpoint(0.25)

    monkeypatch.setattr("gui.panes.study.compute_pane", endless)
    user.card.replace_with("Change", Pane(x=Axis("time", 0, 1)))
    qtbot.waitUntil(
        lambda: user.card.busy_bar.isVisible() and user.card.busy_bar._bar.value() == 250
    )
    assert user.card.message.text() == "Computing…"
    user.card.busy_bar.cancel()
    user.settle()
    assert user.card.message.text() == "Cancelled."


def test_a_new_panes_findings_arrive_in_sight_and_the_next_project_starts_at_the_top(grida):
    panes = grida.workspace.panes
    for pane in (Pane(), Pane(), Pane(target="0.999")):
        panes.add(pane)
        card = last_card(grida)
    grida.qtbot.waitUntil(lambda: "reaches" in card.findings.text())
    last_card(grida)
    assert card.findings.visibleRegion().boundingRect().height() == card.findings.height() > 0
    grida.window.file.adopt(sojourn.load("template:munda-mixed-standby"))
    last_card(grida)
    assert panes.area.verticalScrollBar().value() == 0
