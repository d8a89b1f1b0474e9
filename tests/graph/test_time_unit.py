"""Changing the project's unit of time."""

import math
from dataclasses import replace

import pytest

import sojourn
from graph.edits import parameters
from graph.edits.time_unit import change_time_unit, has_bare_numbers
from graph.model.panes import Axis, FrozenCurve, Pane
from tests.support import close, unit, with_measure


def test_changing_the_unit_converts_or_relabels():
    project = unit("λ", "1/4", parameters={"λ": "5e-7"})
    converted, relabelled = (change_time_unit(project, "year", convert=c) for c in (True, False))
    assert (sojourn.solve(converted).mttf, sojourn.solve(relabelled).mttf) == close(
        (2e6 / 8760, 2e6), 1e-15
    )
    assert (converted.parameters.definitions["λ"], converted.models[0].diagram.labels[1]) == (
        "5e-7/h",
        "1/(4 h)",
    )
    assert (has_bare_numbers(project), has_bare_numbers(converted)) == (True, False)


def test_a_pane_keeps_its_place_when_the_unit_changes():
    frozen = FrozenCurve("old", "time", "mttf", (48.0,), (72.0,))
    pane = Pane(measure="mttf", x=Axis("MTTR", 12, 48), at=24.0, target="240", frozen=(frozen,))
    project = replace(unit("1/year", "MTTR", parameters={"MTTR": "8 h"}), panes=(pane,))
    (moved,) = change_time_unit(project, "day").panes
    assert (moved.x, moved.at, moved.target) == (Axis("MTTR", 0.5, 2), 1, "240 h")
    assert (moved.frozen[0].x, moved.frozen[0].y) == ((2,), (3,))
    assert change_time_unit(project, "day", convert=False).panes[0].x == moved.x


@pytest.mark.parametrize(
    ("expression", "value"),
    [
        ("exp(-100/mttf)", math.exp(-1)),
        ("8760 failure_frequency", 876 / 11),
        ("mttf/8760", 1 / 87.6),
    ],
)
def test_converting_keeps_a_measure_that_is_a_plain_number(expression, value):
    converted = change_time_unit(with_measure(expression), "day")
    assert sojourn.solve(converted).measures["z"] == close(value, 1e-14)


@pytest.mark.parametrize("law", ["observed(failures=2, time=200)", "uniform(0.1/day, 0.3/day)"])
def test_converting_keeps_what_a_law_says(law):
    project = parameters.set_law(unit("F n", "0.1", parameters={"F": "0.01", "n": "2"}), "F", law)
    before, after = (
        sojourn.uncertainty(each, samples=64).mean
        for each in (project, change_time_unit(project, "day"))
    )
    assert after == close(before, 1e-12)
