from itertools import combinations

import pytest
from PySide6.QtCore import QPointF, Qt
from PySide6.QtGui import QWheelEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

import sojourn
from exchange.project.writer import project_to_bytes
from graph.edits.elements import change_transitions
from graph.layout.arrange import arranged
from graph.model.drawing import NOTHING, of_states, of_transitions
from gui.canvas.layer import Layer
from gui.canvas.scene import Scene
from gui.theme import theme
from tests.gui.user import User, at, pixels_of
from tests.sojourn.test_command_line import three_out_of_four
from tests.support import chain, close

FAILURES = ["3lambda", "3lambda", "2lambda", "lambda"]


def assert_shows_three_out_of_four(user):
    user.settle()
    x, y = user.card.view.lines[0].getData()
    assert (len(x), x[0], x[-1]) == (400, 0, 3)
    assert y == close(three_out_of_four(10**x), 1e-13)
    assert user.card.view.isVisible()
    assert pixels_of(user.card.view, theme().curves[0]) > 300
    assert user.workspace.headline.value.text() == "0.978838"


def test_drawing_three_out_of_four_with_the_mouse(user):
    for index in range(5):
        user.double_click(at(100 + 120 * index, 120))
    for index, rate in enumerate(FAILURES):
        user.drag(user.rim(index), user.state(index + 1))
        user.type(rate)
        user.drag(user.rim(index + 1), user.state(index))
        user.type("mu")
    user.drag(user.state(2) - at(45, 70), user.state(4) + at(45, 70))
    user.press("D")
    assert user.actions <= 25
    assert_shows_three_out_of_four(user)

    drawn = project_to_bytes(user.document.project)
    steps = user.document.history.count()
    user.press(*["Ctrl+Z"] * steps)
    assert not user.diagram.states
    assert not user.document.project.parameters.definitions
    user.press(*["Ctrl+Shift+Z"] * steps)
    assert project_to_bytes(user.document.project) == drawn


def test_drawing_it_with_the_keyboard_alone(user):
    user.press("N")
    for index, rate in enumerate(FAILURES):
        user.press("T")
        user.type(rate)
        user.press("B")
        user.type("mu")
        user.press("Alt+Right", *["D"] * (index > 0))
    assert_shows_three_out_of_four(user)
    user.press("C", *["Left"] * 4, "Return")
    user.type("1")
    assert user.edges[-1] == (4, 0, "1")


def test_drawing_first_and_labelling_with_tab(user):
    user.double_click(at(100, 100))
    user.drag(user.rim(0), at(300, 100))
    user.drag(user.rim(1), at(300, 300), user.state(1))
    user.press("Esc", "Tab")
    user.type("a", then="Tab")
    user.type("b", then="Tab")
    assert user.edges == [(0, 1, "a"), (1, 1, "b")]
    assert user.canvas.editor.widget is None


def test_an_unreadable_rate_stays_marked_and_the_curve_goes(user):
    user.document.load(chain("0>1 λ, 1>0 μ", [1]))
    user.settle()
    assert pixels_of(user.canvas, theme().error) == 0
    user.double_click(user.arc(0))
    user.type("1/2lambda")
    assert not user.card.study.is_current
    user.settle()
    assert user.edges[0] == (0, 1, "1/2lambda")
    assert pixels_of(user.canvas, theme().error) > 20
    assert not user.card.view.isVisible()
    assert "(1/2)λ or 1/(2λ)" in user.card.message.text()
    assert user.workspace.headline.value.text() == "—"
    user.document.select(NOTHING)
    problems = user.workspace.problems
    QTest.mouseClick(
        problems.viewport(),
        Qt.MouseButton.LeftButton,
        pos=problems.visualItemRect(problems.item(0)).center(),
    )
    assert user.document.selection == of_transitions(0)


def test_completion_and_new_symbols(grida):
    grida.double_click(grida.arc(0))
    grida.type("2bet", then="Down")
    grida.press("Return", "Return")
    assert grida.edges[0][2] == "2β"
    assert list(grida.workspace.parameters.rows) == ["λ", "μ", "β"]
    grida.press("F2")
    grida.type("3lambda")
    assert list(grida.workspace.parameters.rows) == ["λ", "μ"]


def test_moving_snaps_is_one_step_and_solves_nothing(grida):
    started = []
    grida.card.study.solving.busy_changed.connect(started.append)
    grida.workspace.results.changed.connect(lambda: started.append(True))
    before = grida.drawing.positions[1]
    grida.drag(grida.state(1), grida.screen(before + 43j), grida.screen(before + 3 + 83j))
    assert grida.drawing.positions[1] == before + 80j
    grida.press("Down", "Down", "Shift+Right")
    assert grida.drawing.positions[1] == before + 1 + 120j
    grida.press("Ctrl+Z", "Ctrl+Z")
    grida.settle()
    assert (grida.drawing.positions[1], started) == (before, [])


@pytest.mark.parametrize("grip", ["state", "rim", "arc"])
def test_escape_cancels_a_gesture(grida, grip):
    grida.drag(getattr(grida, grip)(1), at(300, 380), before_release=lambda: grida.press("Esc"))
    assert grida.document.history.count() == 0


def test_bending_reconnecting_reversing_and_moving_a_label(grida):
    middle = grida.arc(0)
    grida.drag(middle, middle - at(0, 60))
    assert (grida.arc(0) - middle + at(0, 60)).manhattanLength() <= 4
    label = grida.canvas.scene.edges[0].label_rect.center()
    start = grida.screen(complex(label.x(), label.y()))
    grida.drag(start, start + at(50, 0))
    assert grida.drawing.label_offsets[0].real == pytest.approx(
        50 / grida.canvas.camera.zoom, abs=1
    )
    grida.drag(grida.arc(0, 1), grida.state(3))
    assert grida.edges[0] == (0, 3, "3λ")
    grida.press("R")
    assert grida.edges[0] == (3, 0, "3λ")


def test_zoom_keeps_the_point_under_the_pointer_and_pan_follows_it(grida):
    spot, zoom = grida.state(3), grida.canvas.camera.zoom
    control, phase = Qt.KeyboardModifier.ControlModifier, Qt.ScrollPhase.NoScrollPhase
    wheel = QWheelEvent(
        QPointF(spot),
        QPointF(spot),
        at(0, 0),
        at(0, 240),
        Qt.MouseButton.NoButton,
        control,
        phase,
        False,
    )
    QApplication.sendEvent(grida.canvas, wheel)
    assert grida.canvas.camera.zoom > 1.3 * zoom
    moved = grida.state(3) - spot
    assert abs(moved.x()) <= 1  # The pointer is on a whole pixel, and the state is not.
    assert abs(moved.y()) <= 1
    spot = grida.state(3)
    grida.drag(at(50, 50), at(80, 60), button=Qt.MouseButton.MiddleButton)
    QTest.keyPress(grida.canvas, Qt.Key.Key_Space)
    grida.drag(grida.state(3), grida.state(3) + at(10, 30))
    QTest.keyRelease(grida.canvas, Qt.Key.Key_Space)
    assert grida.state(3) == spot + at(40, 40)
    grida.press("F")
    assert grida.canvas.camera.zoom == zoom


def test_copying_between_windows_and_duplicating(grida, qtbot):
    grida.click(grida.state(0))
    grida.click(grida.state(1), Qt.KeyboardModifier.ShiftModifier)
    grida.press("Ctrl+D")
    assert grida.edges[-2:] == [(5, 6, "3λ"), (6, 5, "μ")]
    assert abs(grida.drawing.positions[5] - grida.drawing.positions[0]) >= 60
    grida.press("Ctrl+X")
    assert len(grida.diagram.states) == 5
    other = User(qtbot)
    other.press("Ctrl+V")
    assert other.edges == [(0, 1, "3λ"), (1, 0, "μ")]
    assert other.document.project.parameters.definitions == {"λ": "0.01", "μ": "0.2"}


def test_notes_renaming_and_finding(grida):
    grida.press("Shift+N")
    grida.type("<b>cold</b> & dark")
    assert [note.text for note in grida.drawing.notes.values()] == ["<b>cold</b> & dark"]
    grida.double_click(grida.state(4))
    grida.type("S0")
    assert "already called" in grida.workspace.overlays.notice.text()
    grida.press("Return")
    grida.type("All failed")
    grida.press("Esc", "Ctrl+F")
    QTest.keyClicks(grida.dialog.query, "all f\r")
    assert grida.document.selection == of_states(4)


def test_results_on_the_diagram(grida):
    grida.press("Ctrl+R")
    shading = grida.canvas.style_in_use.shading
    assert list(shading.depths.values()) == sorted(shading.depths.values(), reverse=True)
    assert shading.weights[0] == pytest.approx(shading.weights[1])
    assert shading.weights[0] > shading.weights[6]
    assert pixels_of(grida.canvas, theme().up_fill) == 0


def test_a_ladder_is_arranged_on_one_line_with_long_arrows_bent_round_it():
    model = arranged(chain("0>1 1, 1>2 1, 2>3 1, 3>0 1, 2>0 1").models[0])
    xs = [position.real for position in model.drawing.positions.values()]
    assert xs == sorted(set(xs))
    assert {position.imag for position in model.drawing.positions.values()} == {0}
    assert model.drawing.bends.keys() == {3, 4}
    assert_tidy(model)


def assert_tidy(model):
    scene = Scene(model)
    boxes = [edge.label_rect for edge in scene.edges.values()] + [
        state.rect for state in scene.states.values()
    ]
    assert not any(a.intersects(b) for a, b in combinations(boxes, 2))
    for key, transition in model.diagram.transitions.items():
        for other in scene.states.keys() - {transition.source, transition.target}:
            assert all(
                scene.states[other].outline.distance(scene.edges[key].arc.at(i / 40)) > 0
                for i in range(41)
            )


@pytest.mark.parametrize("template", sojourn.templates(), ids=lambda template: template.id)
def test_nothing_overlaps_in_a_template_as_shipped_or_arranged(template):
    for model in sojourn.load(f"template:{template.id}").models:
        assert_tidy(model)
        assert_tidy(arranged(model))


def test_letters_go_to_an_open_menu_and_not_to_the_diagram(grida):
    grida.click(grida.state(1))
    before = grida.document.project
    menu = grida.window.menuBar().actions()[0].menu()
    menu.popup(grida.window.pos())
    QTest.keyClick(menu, Qt.Key.Key_D)
    QTest.keyClick(menu, Qt.Key.Key_E)
    opened = QApplication.activePopupWidget()
    opened.close()
    menu.close()
    assert opened.title() == "&Export"
    assert grida.document.project is before


def test_a_drag_back_from_a_new_arrows_head_draws_the_way_back(grida):
    grida.click(grida.arc(0))
    before = list(grida.edges)
    grida.drag(grida.arc(0, 1), grida.state(0))
    assert [edge[:2] for edge in grida.edges] == [*(edge[:2] for edge in before), (1, 0)]


def test_a_new_label_is_painted_as_a_whole_repaint_would(grida):
    grida.canvas.grab()
    grida.document.edit_model(
        "Set Rate", lambda model: change_transitions(model, [1], rate="after 8 h")
    )
    patched = grida.canvas.grab().toImage()
    assert grida.canvas.scene.difference is not None
    grida.canvas._layer = Layer()
    assert patched == grida.canvas.grab().toImage()
