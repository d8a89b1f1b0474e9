from dataclasses import replace

import sojourn
from graph.edits.elements import replace_elements
from gui.dialogs.law import LawForm
from tests.gui.user import at
from tests.support import close


def add(user, how, name, failure, repair="10 h", copies=1, needed=1):
    user.workspace.blocks.commands[f"Add in {how}…"].trigger()
    form = user.dialog
    for field, text in ((form.name, name), (form.failure, failure), (form.repair, repair)):
        field.setText(text)
    form.copies.setValue(copies)
    form.needed.setValue(needed)
    form.accept()
    user.settle()


def unavailability(user):
    return sojourn.solve(user.document.project, "System").unavailability


def middle(view, name, offset=0):
    shown = next(each for each in view.shapes.boxes if each.caption == name)
    point = view.camera.to_screen(shown.centre + offset)
    return at(round(point.real), round(point.imag))


def test_a_system_is_drawn_rearranged_and_undone(user):
    user.window.commands["system"].trigger()
    add(user, "Series", "Feed", "90 h")
    add(user, "Parallel", "Diesel", "0.025/h")
    view = user.workspace.blocks.view
    view.select([])
    add(user, "Series", "Pump", "990 h")
    assert unavailability(user) == close(1 - 0.98 * 0.99, 1e-13)
    user.qtbot.waitUntil(lambda: bool(view.values))
    assert view.values[(0,)] == close(0.02, 1e-13)
    user.drag(middle(view, "Pump"), middle(view, "Diesel", 18j), on=view)
    assert unavailability(user) == close(0.1 * 0.2 * 0.01, 1e-13)
    user.activate()
    view.setFocus()
    user.press("Ctrl+D")
    assert unavailability(user) == close(0.1 * 0.2 * 0.01**2, 1e-13)
    user.press("Del")
    for _ in range(3):
        user.document.history.undo()
    assert unavailability(user) == close(1 - 0.98 * 0.99, 1e-13)
    view.opened.emit((1,))
    assert user.document.model.name == "Pump"
    assert user.canvas.isVisible()


def test_an_edit_to_a_part_reaches_the_systems_headline(user):
    user.window.commands["system"].trigger()
    add(user, "Series", "Fan", "90 h", copies=3, needed=2)
    assert user.workspace.headline.value.text() == "0.972"
    part = user.document.project.models[1]
    swapped = replace_elements(
        part,
        {key: replace(state, up=not state.up) for key, state in part.diagram.states.items()},
        {},
    )
    user.document.edit("Swap", lambda project: project.with_model(1, swapped))
    user.qtbot.waitUntil(lambda: user.workspace.headline.value.text() == "0.028")


def test_field_data_give_a_value_an_interval_a_band_and_a_pane(user):
    user.window.file.open("template:one-unit")
    form = LawForm(user.document, "λ", user.window)
    form.law.setCurrentIndex(form.law.findData("observed"))
    form.fields["failures"].setText("2")
    form.fields["time"].setText("1000 h")
    form.accept()
    assert user.document.project.parameters.definitions["λ"] == "0.002"
    # The gamma law of shape 2.5 has its 5% and 95% points at 0.5727 and 5.535.
    user.qtbot.waitUntil(
        lambda: user.workspace.headline.interval.text() == "90% between 0.973 and 0.99714",
        timeout=30_000,
    )
    user.qtbot.waitUntil(lambda: user.card.study.result.curves[0].band is not None, timeout=30_000)
    user.window.commands["uncertainty_pane"].trigger()
    card = user.workspace.panes.cards[-1]
    user.qtbot.waitUntil(lambda: card.view is not None, timeout=30_000)
    assert card.study.result.uncertainty.total == {"λ": close(1, 0.01)}


def test_a_systems_formula_follows_its_blocks(user):
    user.window.commands["system"].trigger()
    add(user, "Series", "Feed", "90 h")
    add(user, "Parallel", "Diesel", "40 h")
    panel = user.workspace.formula
    user.workspace.show_formula()
    user.qtbot.waitUntil(lambda: "Diesel" in str(panel.formula), timeout=20_000)
    user.window.commands["delete"].trigger()
    user.qtbot.waitUntil(
        lambda: "Feed" in str(panel.formula) and "Diesel" not in str(panel.formula)
    )


def test_the_weakest_of_two_in_parallel_is_the_one_that_is_down_most(user):
    user.window.commands["system"].trigger()
    add(user, "Series", "Feed", "900 h")
    add(user, "Parallel", "Diesel", "40 h")
    view = user.workspace.blocks.view
    user.qtbot.waitUntil(lambda: bool(view.values))
    assert [view.root.at(path).model for path in view.weakest] == ["Diesel"]
    user.window.commands["zoom_in"].trigger()
    zoomed = view.camera.zoom
    user.window.commands["fit"].trigger()
    assert zoomed == close(1.25 * view.camera.zoom, 1e-12)
