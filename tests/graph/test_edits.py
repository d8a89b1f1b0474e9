from dataclasses import replace

import pytest

import sojourn
from graph.diagram import Diagram, State, Transition
from graph.drawing import of_states
from graph.edits import elements, measures, models, parameters, placement
from graph.edits.fragments import copy_fragment, paste_fragment
from graph.edits.new_symbols import follow_symbols
from graph.edits.panes import suggested_axis
from graph.edits.renaming import follow_state_names
from graph.layout.arrange import with_positions
from graph.panes import TIME, Axis, Pane
from graph.project import Model, OwnMeasure, Project
from solver.measures import MEASURES
from solver.studies.curves import compute_curves
from tests.support import chain


@pytest.fixture
def munda():
    return sojourn.load("template:munda-mixed-standby")


@pytest.mark.parametrize(("old", "new"), [("λ", "x"), ("α1", "mu"), ("C0", "revenue"), ("λ1", "e")])
def test_renaming_a_parameter_changes_no_curve(munda, old, new):
    renamed = parameters.rename_parameter(munda, old, new)
    assert old not in {
        *renamed.used_symbols,
        *renamed.parameters.definitions,
        *parameters.studied_symbols(renamed),
    }
    for before, after in zip(munda.panes, renamed.panes, strict=True):
        curves = compute_curves(munda, before).curves, compute_curves(renamed, after).curves
        assert [c.y.tolist() for c in curves[0]] == [c.y.tolist() for c in curves[1]]


def test_names_in_use_are_guarded(munda):
    for edit in (
        lambda: parameters.rename_parameter(munda, "λ", "beta"),
        lambda: parameters.rename_parameter(munda, "λ", "profit"),
        lambda: parameters.remove_parameter(munda, "C3"),
        lambda: measures.remove_measure(munda.models[0], "visits"),
        lambda: models.rename_model(munda, 0, "As printed"),
        lambda: elements.rename_state(munda.models[0], 0, "S1"),
    ):
        with pytest.raises(sojourn.SojournError):
            edit()


def test_renaming_a_measure_carries_its_uses(munda):
    rewards = measures.rewards_of(munda.models[0], "visits")
    renamed = measures.set_measure(munda, 0, "visits", OwnMeasure("calls", "frequency"), rewards)
    before, after = (sojourn.solve(p, "As described").measures for p in (munda, renamed))
    assert (after["calls"], after["profit"]) == (before["visits"], before["profit"])


def test_studies_follow_their_model():
    hindi = sojourn.load("template:hindi-power-supply")
    assert models.rename_model(hindi, 0, "Alike").panes[0].models == ("Alike",)
    without = models.delete_model(hindi, 0)
    assert (len(without.panes), without.references) == (1, ())


def test_a_fragment_brings_its_parameters_and_measures(munda):
    model = munda.models[0]
    fragment = copy_fragment(munda, model, elements.everything(model))
    pasted, added = paste_fragment(Project(), 0, fragment, 0j)
    assert (len(added.states), len(added.transitions)) == (13, 22)
    ours, theirs = sojourn.solve(pasted), sojourn.solve(munda, model.name)
    assert (ours.availability, ours.measures["visits"]) == (
        theirs.availability,
        theirs.measures["visits"],
    )
    twice, _ = paste_fragment(pasted, 0, copy_fragment(munda, model, of_states(0, 1)), 0j)
    assert [state.name for state in twice.models[0].diagram.states.values()][-2:] == ["S13", "S14"]


def test_align_and_distribute():
    model = with_positions(chain("0>1 1, 1>2 1")).models[0]
    model = placement.place(model, {0: 0j, 1: 20 + 100j, 2: 200 + 20j})
    states = frozenset({0, 1, 2})
    model = placement.distribute(
        placement.align(model, states, placement.DOWN), states, placement.ACROSS
    )
    assert model.drawing.positions == {0: 40j, 1: 100 + 40j, 2: 200 + 40j}


def test_no_own_measure_can_shadow_a_built_in_one(munda):
    for name in MEASURES:
        with pytest.raises(sojourn.SojournError, match="already a measure"):
            measures.set_measure(munda, 0, None, OwnMeasure(name, "share"), ({0: "1"}, {}))


def test_a_pane_follows_a_renamed_state():
    before = replace(chain("0>1 1, 1>0 1"), panes=(Pane(measure="P(1)"),))
    after = before.with_model(0, elements.rename_state(before.models[0], 1, "worn"))
    assert follow_state_names(before, after).panes[0].measure == "P(worn)"


@pytest.mark.parametrize(
    ("text", "name", "value"),
    [("1/MTTR", "MTTR", "24"), ("2x", "x", "1/48"), ("2/year", "year", "365"), ("x+1", "x", "1")],
)
def test_a_new_symbol_gets_the_value_that_is_meant(text, name, value):
    before = replace(chain("0>1 1/24, 1>0 μ", parameters={"μ": "1/24"}), time_unit="day")
    on_the_arrow = before.with_model(
        0, elements.change_transitions(before.models[0], [0], rate=text)
    )
    for after in (parameters.set_value(before, "μ", text), on_the_arrow):
        assert follow_symbols(before, after).parameters.definitions[name] == value


def test_adding_a_model_leaves_rho_as_it_was():
    project = chain("0>1 λ1, 1>0 μ1", parameters={"λ1": "1", "μ1": "2"})
    assert models.add_models_from(
        project, sojourn.load("template:one-unit")
    ).parameters.rho_pair == ("μ1", "λ1")


@pytest.mark.parametrize(
    ("repair", "expected"), [("0.01", Axis(TIME, 0, 3000)), ("2", Axis(TIME, 0.05, 3000, log=True))]
)
def test_the_time_axis_shows_both_the_quickest_and_the_slowest_rate(repair, expected):
    states = [State("up"), State("down", up=False)]
    diagram = Diagram.numbered(states, [Transition(0, 1, "0.001"), Transition(1, 0, repair)])
    assert suggested_axis(Project((Model("Unit", diagram),)), TIME) == expected
