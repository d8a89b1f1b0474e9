"""Numbers in a description or on arrows become parameters, and no result changes by it."""

import pytest
from msgspec.structs import replace as replace_record

import sojourn
from exchange.reports.assumptions import assumptions
from graph.edits.models import duplicate_model
from graph.edits.placement import set_label
from graph.edits.rebuilding import add_described, change_description
from graph.edits.symbolizing import symbolize
from graph.model.project import Project
from graph.model.recipe import Subsystem, System, system_from
from tests.support import close, drawn

UPS = Subsystem(name="UPS", units=2, hot=1, failure="150000 h", repair="8 h")
CHILLERS = Subsystem(name="Chillers", needed=2, units=3, hot=1, failure="0.5/year", repair="24 h")
PLANT = System(subsystems=(UPS, CHILLERS), shared_crews=1)
NAMED = {
    "MTBF_UPS": "150000 h",
    "MTTR_UPS": "8 h",
    "λChillers": "0.5/year",
    "MTTR_Chillers": "24 h",
}


def in_numbers():
    return sojourn.build(UPS, CHILLERS, shared_crews=1)


def with_chiller_repair(project, text):
    system = system_from(project.models[0].recipe)
    ups, chillers = system.subsystems
    parts = ups, replace_record(chillers, repair=text)
    return change_description(project, 0, replace_record(system, subsystems=parts))


@pytest.mark.parametrize(
    "make", [lambda: add_described(Project(), PLANT), lambda: symbolize(in_numbers(), 0)]
)
def test_the_plant_gets_a_parameter_for_each_value(make):
    project = make()
    assert project.parameters.definitions == NAMED
    assert project.parameters.rho_formula == "1/(λChillers·MTTR_Chillers)"
    assert 60 * sojourn.solve(project).downtime_per_year == pytest.approx(5.91, abs=0.005)
    needed = sojourn.roots(project, "MTTR_Chillers", 1, 99, measure="nines", equals=5)
    assert needed == pytest.approx([22.64], abs=0.005)


def test_the_first_plot_goes_to_the_plant():
    axis = add_described(Project(), PLANT).panes[0].x
    assert axis.start < 730 / 10 < 730 * 10 < axis.stop


def test_a_number_typed_over_a_parameter_is_its_value():
    changed = with_chiller_repair(add_described(Project(), PLANT), "12 h")
    assert changed.parameters.definitions == NAMED | {"MTTR_Chillers": "12 h"}


@pytest.mark.parametrize("rate", ["1/24", "1/day"])
def test_a_rate_typed_over_a_time_is_a_rate_and_takes_its_place(rate):
    changed = with_chiller_repair(add_described(Project(), PLANT), rate)
    assert 60 * sojourn.solve(changed).downtime_per_year == pytest.approx(5.91, abs=0.005)
    assert changed.parameters.definitions.keys() ^ NAMED.keys() == {"MTTR_Chillers", "μChillers"}


def test_but_not_if_another_model_would_change_with_it():
    project = duplicate_model(add_described(Project(), PLANT), 0)
    changed = with_chiller_repair(project, "12 h")
    first, copy = (sojourn.solve(changed, name).downtime_per_year for name in changed.model_names)
    assert 60 * copy == pytest.approx(5.91, abs=0.005)
    assert first < copy / 3


@pytest.mark.parametrize(
    "fields",
    [
        {"warm": 1, "dormant": "9000 h", "coverage": "0.9", "recovery": "10 min"},
        {"hot": 1, "common_cause": "5%", "maintenance": "1/month", "maintenance_end": "2 h"},
        {
            "activation": "6",
            "coverage": "1",
            "recovery": "3",
            "common_cause": "0",
            "failure": "1/2000",
        },
        {"repair": "after 8 h", "life_stages": 2},
    ],
)
def test_naming_changes_no_result(fields):
    part = Subsystem(**{"units": 3, "failure": "2/year", "repair": "8 h"} | fields)
    named = add_described(Project(), System(subsystems=(part,)))
    assert not named.parameters.placeholders
    assert sojourn.solve(named).unavailability == close(
        sojourn.solve(sojourn.build(part)).unavailability, 1e-12
    )


def test_written_multiples_share_their_symbol():
    project = drawn(
        "a > b: 3(0.5/year)", "b > failed: 0.5/year", "b > a: 1/(8 h)", "failed > b: 2/(8 h)"
    )
    assert symbolize(project, 0).models[0].diagram.labels == ("3λ1", "λ1", "μ1", "2μ1")


def test_a_report_does_not_state_rates_that_have_been_changed():
    project = in_numbers()
    changed = set_label(project.models[0], 0, "1/year")
    before, after = (" ".join(assumptions(project, m)) for m in (project.models[0], changed))
    assert ("150000 h" in before, "150000 h" in after, "shared crew" in after) == (
        True,
        False,
        True,
    )


def test_a_report_without_rho_has_a_plot(tmp_path):
    sojourn.export(in_numbers(), tmp_path / "plant.html")
    text = (tmp_path / "plant.html").read_text()
    assert "Unavailability" in text.partition("What causes")[0]
    assert "repair over failure" not in text
