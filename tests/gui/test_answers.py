from dataclasses import replace

import pytest
from PySide6.QtCore import Qt

import sojourn
from graph.model.drawing import of_states
from graph.model.panes import Pane
from tests.gui.user import at
from tests.support import arrows, plant


@pytest.fixture
def engineer(user):
    user.window.file.adopt(plant(), modified=False)
    user.settle()
    return user


def test_a_cause_is_lit_by_a_click(engineer):
    engineer.window.commands["causes"].trigger()
    panel = engineer.window.workspace.causes
    engineer.qtbot.waitUntil(lambda: len(panel.rows.rows) == 2)
    assert panel.rows.rows[0][0] == "Chillers"
    panel.table.selectRow(1)
    lit = {engineer.diagram.states[key].name for key in engineer.document.selection.states}
    assert lit == {"UPS×2", "UPS×2 Chillers", "UPS×2 Chillers×2", "UPS×2 Chillers×3"}


def test_what_it_would_take_is_applied(engineer):
    engineer.window.commands["requirement"].trigger()
    dialog = engineer.dialog
    dialog.parameter.setCurrentText("MTTR")
    engineer.qtbot.waitUntil(lambda: dialog.answer.text().startswith("MTTR = 22.64 h"))
    dialog.accept()
    # The root is 22.6377 h. It is rounded down, so that the target is met.
    assert engineer.document.project.parameters.definitions["MTTR"] == "22.637 h"
    assert sojourn.solve(engineer.document.project).nines > 5


def test_a_model_without_repair_starts_on_reliability(user):
    user.window.file.adopt(arrows("ok > x: 0.001", down=["x"], mission="100 h"), modified=False)
    headline = user.window.workspace.headline
    user.qtbot.waitUntil(lambda: headline.value.text() == "0.904837")
    assert headline.caption.text() == "Reliability over 100 h"
    user.window.file.new()
    assert not user.window.workspace.measures.time.text()


def test_typing_after_making_a_state_names_it(user):
    user.double_click(at(200, 200))
    user.press(*"FAILED", "Return")
    assert [(state.name, state.up) for state in user.diagram.states.values()] == [("failed", True)]
    user.double_click(at(400, 200))
    user.press("D")
    user.qtbot.waitUntil(lambda: not user.diagram.states[1].up)


def test_a_new_label_does_not_cover_another(user):
    for place in (at(150, 150), at(290, 150), at(250, 260)):
        user.double_click(place)
    for source, target, text in ((0, 1, "2lambda"), (1, 0, "mu"), (0, 2, "2lambda(1-c)")):
        user.drag(user.rim(source), user.state(target))
        user.type(text)
    first, second, new = (edge.label_rect for edge in user.canvas.scene.edges.values())
    assert not new.intersects(first)
    assert not new.intersects(second)


def test_tables_sort_and_filter_and_a_state_brings_out_its_arrows(engineer):
    workspace = engineer.window.workspace
    workspace.filter.setText("upsx2")
    workspace.states.sortByColumn(3, Qt.SortOrder.AscendingOrder)
    names = [engineer.diagram.states[key].name for key in workspace.states.elements.keys]
    assert names == ["UPS×2 Chillers×3", "UPS×2 Chillers×2", "UPS×2 Chillers", "UPS×2"]
    engineer.document.select(of_states(0))
    assert len(engineer.canvas.style_in_use.focus) == 4


def test_panes_spread_over_the_window_and_go_back(engineer):
    engineer.document.edit("Panes", lambda project: replace(project, panes=(Pane(),) * 4))
    panes = engineer.window.workspace.panes
    panes.spread()
    engineer.qtbot.waitUntil(
        lambda: len({(card.x(), card.y()) for card in panes.cards if card.x()}) == 2
    )
    panes.spread(2)
    engineer.qtbot.waitUntil(lambda: panes.cards[2].width() > 0.7 * engineer.window.width())
    panes.gather()
    assert engineer.canvas.isVisible()


def test_build_offers_to_change_a_built_model_and_its_name_follows(engineer):
    engineer.window.commands["build"].trigger()
    dialog = engineer.dialog
    dialog.add_subsystem()
    assert dialog.forms[2].texts["failure"].text() == "λC"
    dialog.accept()
    assert engineer.document.project.model_names == ["3 subsystems in series"]
