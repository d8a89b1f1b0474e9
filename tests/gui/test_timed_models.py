import sojourn
from graph.model.drawing import of_transitions
from gui.widgets.label_words import clock_states
from tests.support import arrows, close


def opened(user, project):
    user.window.file.adopt(project)
    user.settle()
    return user.workspace


def test_a_clock_says_where_it_runs_and_starts_afresh_in_a_click(user):
    workspace = opened(
        user,
        arrows("a > b: 0.01", "b > x: 0.01", "b > a: after 10 h", "x > b: after 10 h", down=["x"]),
    )
    key = next(
        key
        for key, t in user.diagram.transitions.items()
        if user.diagram.states[t.source].name == "x"
    )
    user.document.select(of_transitions(key))
    assert workspace.inspector._value.text() == "Fixed delay of 10 h. Keeps running in b and x."
    assert len(clock_states(user.document.model, user.document.project.parameters, key)) == 2
    workspace.inspector.afresh.click()
    assert sojourn.solve(user.document.project).unavailability == close(0.009426552687131296, 1e-12)


def test_a_law_is_completed_with_its_argument_names(user):
    user.press("N", "T")
    user.type("weib", then="Down")
    user.press("Return")
    user.type("2", then="Tab")
    user.type("90")
    assert user.diagram.labels == ("weibull(shape=2, scale=90)",)


def test_a_simulated_model_says_so_and_has_a_band(user):
    project = arrows(
        "a > b: weibull(2, 1/λ)",
        "b > x: weibull(2, 1/λ)",
        "b > a: after 1/μ",
        "x > b: after 1/μ",
        down=["x"],
        values={"λ": 0.1, "μ": 0.1},
    )
    user.window.file.adopt(project)
    user.qtbot.waitUntil(
        lambda: user.workspace.headline.value.text().startswith("≈"), timeout=60_000
    )
    user.qtbot.waitUntil(lambda: user.card.study.is_draft, timeout=60_000)
    curve = user.card.study.result.curves[0]
    assert curve.band[0, 0] < curve.y[0] < curve.band[1, 0]


def test_a_safety_function_is_drawn_from_its_sheet_and_changed_by_it(user):
    user.window.commands["safety"].trigger()
    dialog = user.dialog
    for name, text in (("dangerous", "5e-6"), ("beta", "2%")):
        dialog.fields[name].setText(text)
    dialog.accept()
    user.settle()
    assert user.workspace.headline.value.text() == "0.001033\u2002SIL 2"
    assert [pane.sil_bands for pane in user.document.project.panes] == [True, True]
    user.window.commands["rebuild"].trigger()
    dialog = user.dialog
    dialog.voting.setText("2oo3")
    dialog.fields["diagnostic_coverage"].setText("0.6")
    dialog.fields["beta"].setText("0.1")
    dialog.accept()
    project = user.document.project
    assert project.model_names == ["2oo3"]
    assert "λD2" not in project.parameters.definitions
    assert sojourn.solve(project).unavailability == close(0.001122665460678136, 1e-10)


def test_tab_completes_the_start_of_a_law(user):
    user.press("N", "T")
    user.type("logn", then="Tab")
    user.type("8", then="Tab")
    user.type("4")
    assert user.diagram.labels == ("lognormal(mean=8, sd=4)",)
