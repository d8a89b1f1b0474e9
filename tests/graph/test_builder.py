import json
import math
import re
from fractions import Fraction

import networkx as nx
import pytest

import sojourn
from graph.builder.system import build_project
from graph.expressions.parser import parse
from graph.model.recipe import system_from
from sojourn import Subsystem
from tests.support import close


def labelled(model):
    graph = nx.MultiDiGraph()
    for key, state in model.diagram.states.items():
        graph.add_node(key, kind=(state.up, key in model.diagram.initial_weights))
    graph.add_edges_from(
        (t.source, t.target, {"rate": parse(t.rate)}) for t in model.diagram.transitions.values()
    )
    return graph


def is_the_same_graph(built, template, name):
    graphs = labelled(built.models[0]), labelled(sojourn.load(f"template:{template}").model(name))
    return nx.is_isomorphic(*graphs, dict.__eq__, lambda a, b: list(a.values()) == list(b.values()))


def unit(letter, **fields):
    return Subsystem(**{"units": 1, "failure": f"λ{letter}", "repair": f"μ{letter}"} | fields)


@pytest.mark.parametrize(("needed", "units"), [(1, 2), (3, 4), (6, 8)])
def test_gridas_graphs(needed, units):
    assert is_the_same_graph(
        sojourn.build(Subsystem(needed=needed, units=units)),
        "grida-cold-standby",
        f"{needed}-out-of-{units}",
    )


def test_hindis_distinct_sources():
    built = sojourn.build(*map(unit, "ABC"), needed=1, shared_crews=1, spare_subsystems_cold=True)
    assert is_the_same_graph(built, "hindi-power-supply", "Distinct sources")
    assert not is_the_same_graph(
        sojourn.build(*map(unit, "ABC"), needed=1, shared_crews=1),
        "hindi-power-supply",
        "Distinct sources",
    )


@pytest.mark.parametrize("needed", [1, 2, 3])
def test_independent_subsystems_multiply(needed):
    parts = [
        unit("A", units=3, needed=2, coverage="c"),
        unit("B", units=2, warm=1, repair_stages=2),
        unit("C", maintenance="θ"),
    ]
    values = {"λA": 0.3, "μB": 0.07, "λC": 0.02}
    a, b, c = (
        sojourn.solve(sojourn.build(part, values=dict([value]))).availability
        for part, value in zip(parts, values.items(), strict=True)
    )
    expected = {
        3: a * b * c,
        1: 1 - (1 - a) * (1 - b) * (1 - c),
        2: a * b + a * c + b * c - 2 * a * b * c,
    }
    assert sojourn.solve(sojourn.build(*parts, needed=needed, values=values)).availability == close(
        expected[needed], 1e-13
    )


@pytest.mark.parametrize("crews", [1, 2, 7])
@pytest.mark.parametrize("fail_while_down", [True, False])
def test_ladders_agree_with_the_birth_death_formula(crews, fail_while_down):
    # Three in use, then one hot, two warm and one cold spare.
    running, warm = [4, 4, 4, 4, 3, 2, 1], [2, 2, 1, 0, 0, 0, 0]
    weights = [Fraction(1)]
    for failed in range(7 if fail_while_down else 5):
        weights.append(
            weights[-1]
            * Fraction(10 * running[failed] + warm[failed], 200 * min(failed + 1, crews))
        )
    built = sojourn.build(
        Subsystem(needed=3, units=7, hot=1, warm=2, crews=crews), fail_while_down=fail_while_down
    )
    assert list(sojourn.solve(built).states.values()) == close(
        [float(w / sum(weights)) for w in weights], 1e-14
    )


@pytest.mark.parametrize(
    ("fields", "measure", "formula"),
    [
        (
            {"hot": 1, "coverage": "c"},
            "unavailability",
            "(2(1-c)λ/δ + 2λ²/μ²)/(1 + 2λ/μ + 2(1-c)λ/δ + 2λ²/μ²)",
        ),
        ({"activation": "σ"}, "unavailability", "(λ/σ + λ²/μ²)/(1 + λ/μ + λ/σ + λ²/μ²)"),
        ({"hot": 1, "common_cause": "β"}, "mttf", "(λ + μ + 2(1-β)λ)/((2-β)λ(λ+μ) - 2(1-β)λμ)"),
        ({"units": 1, "maintenance": "θ"}, "availability", "1/(1 + λ/μ + θ/η)"),
        (
            {"units": 1, "maintenance": "θ", "maintenance_is_up": True},
            "availability",
            "(1 + θ/η)/(1 + λ/μ + θ/η)",
        ),
        # One unit's availability depends on the means alone.
        ({"units": 1, "life_stages": 3, "repair_stages": 4}, "availability", "μ/(λ+μ)"),
        (
            {"hot": 1, "crews": 2, "life_stages": 2, "repair_stages": 3},
            "unavailability",
            "(λ/(λ+μ))²",
        ),
        # Gnedenko's cold pair, with the Laplace transform of an Erlang repair time.
        ({"repair_stages": 3}, "mttf", "(1 + 1/(1 - (3μ/(3μ+λ))³))/λ"),
    ],
)
def test_features_against_textbook_formulas(fields, measure, formula):
    assert sojourn.check(sojourn.build(Subsystem(**fields)), formula, measure).equal


@pytest.mark.parametrize(
    ("parts", "cause"),
    [
        ([Subsystem(needed=5, units=4)], "5 units are needed, but there are only 4"),
        ([Subsystem(units=10**9)], "5,000 states"),
        ([Subsystem(units=4)] * 20, "5,000 states"),
        ([Subsystem(hot=2)], "only 1 spares"),
        ([Subsystem(failure="1/2λ")], "ambiguous"),
        ([Subsystem(units="two")], "int"),
        ([], "1 to 26"),
    ],
)
def test_refusals(parts, cause):
    with pytest.raises(sojourn.SojournError, match=cause):
        sojourn.build(*parts)


def test_the_command_keeps_the_description(command, tmp_path):
    path = tmp_path / "built.sojourn"
    assert (
        command(
            "build", "--needed", 3, "--units", 4, "--standby", "cold", "--crews", 1, "-o", path
        )[0]
        == 0
    )
    assert is_the_same_graph(
        build_project(system_from(sojourn.load(path).models[0].recipe)),
        "grida-cold-standby",
        "3-out-of-4",
    )
    units = ["--subsystem", "units=1"] * 3
    command(
        "build",
        *units,
        "--combine",
        "parallel",
        "--shared-crews",
        1,
        "--spare-subsystems-cold",
        "-o",
        path,
    )
    assert is_the_same_graph(sojourn.load(path), "hindi-power-supply", "Distinct sources")


@pytest.mark.parametrize("standby", ["cold", "warm", "hot"])
def test_each_design_is_what_its_model_gives(standby):
    found = sojourn.designs(
        demand=0.9,
        units=[(0.3, 7), (1, 20, 0.5, 0.3)],
        crew_cost=2,
        target=0.999,
        standby=standby,
        most_spares=3,
        most_crews=3,
    )
    assert {design.needed for design in found.candidates} == {1, 3}
    for design in found.candidates:
        assert sojourn.solve(design.project()).unavailability == close(design.unavailability, 1e-13)
        beaten = any(
            o.cost <= design.cost and o.unavailability < design.unavailability
            for o in found.candidates
        )
        assert beaten != (design in found.front)
    assert found.cheapest.cost == min(
        design.cost for design in found.candidates if design.availability >= 0.999
    )


def test_the_design_command(command):
    arguments = [
        "design",
        "--demand",
        3,
        "--unit",
        "1:10",
        "--crew-cost",
        100,
        "--json",
        "--target",
    ]
    answer = json.loads(command(*arguments, 0.97)[1])
    assert answer["cheapest"] == "3-out-of-4 of size 1, 1 crew"
    assert answer["models"][1]["nines"] == close(-math.log10(1 - 0.9788379491217057), 1e-13)
    assert json.loads(command(*arguments, "0.9999", "--most-spares", 1)[1])["cheapest"] is None


def test_a_plant_in_its_own_units():
    ups = sojourn.Subsystem(units=2, hot=1, failure="1/150000", repair="8 h")
    chillers = sojourn.Subsystem(needed=2, units=3, hot=1, failure="0.5/year", repair="24 h")
    solution = sojourn.solve(sojourn.build(ups, chillers, shared_crews=1))
    assert (round(solution.downtime_per_year * 60, 2), solution.placeholders) == (5.91, [])


@pytest.mark.parametrize(
    ("life", "values"),
    [("1000 h", {}), ("MTBF", {"MTBF": 1000}), ("L", {"L": "1000 h"}), ("mean L", {"L": 1000})],
)
def test_several_units_fail_sooner_than_one(life, values):
    project = sojourn.build(sojourn.Subsystem(needed=4, units=4, failure=life), values=values)
    assert sojourn.solve(project).mttf == close(250, 1e-14)


@pytest.mark.parametrize(
    ("fields", "system", "option"),
    [
        ({"dormant": "0.005"}, {}, "dormant"),
        ({"recovery": "6"}, {}, "recovery"),
        ({"units": 1, "coverage": "c"}, {}, "coverage"),
        ({"hot": 1, "activation": "σ"}, {}, "activation"),
        ({"common_cause": "β"}, {}, "common cause"),
        ({"maintenance_is_up": True}, {}, "maintenance is up"),
        ({"crews": 2}, {"shared_crews": 1}, "crews"),
        ({}, {"spare_subsystems_cold": True}, "spare subsystems cold"),
        (
            {
                "units": 3,
                "warm": 1,
                "hot": 1,
                "dormant": "1",
                "coverage": "c",
                "recovery": "6",
                "common_cause": "β",
                "crews": 2,
            },
            {},
            None,
        ),
    ],
)
def test_an_option_without_effect_is_named(fields, system, option, caplog):
    sojourn.build(sojourn.Subsystem(**fields), **system)
    assert re.findall("“(.*)” has no effect", caplog.text) == ([option] if option else [])


def test_a_common_cause_across_subsystems():
    one = sojourn.Subsystem(units=1)
    apart = sojourn.build(one, one, needed=1, shared_common_cause="β", values={"β": 0.1})
    together = sojourn.build(sojourn.Subsystem(hot=1, crews=2, common_cause="β"), values={"β": 0.1})
    assert sojourn.formula(apart, "mttf").text == sojourn.formula(together, "mttf").text
    assert sojourn.formula(apart).text == sojourn.formula(together).text
    # Unlike units, never repaired: the shock is a tenth of the lesser rate, and each keeps its own total.
    parts = (sojourn.Subsystem(units=1, crews=0, failure=rate) for rate in ("1", "3"))
    unlike = sojourn.build(*parts, needed=1, shared_common_cause="0.1")
    assert sojourn.solve(unlike).mttf == close(1 + 1 / 3 - 1 / 3.9, 1e-14)


@pytest.mark.parametrize("stages", [2, 5])
@pytest.mark.parametrize("share", [0, 0.3])
def test_a_common_cause_leaves_the_mean_of_an_erlang_life(stages, share):
    part = sojourn.Subsystem(units=1, life_stages=stages, common_cause="β")
    assert sojourn.solve(sojourn.build(part, values={"λ": 0.01, "β": share})).mttf == close(
        100, 1e-13
    )


def test_a_design_search_takes_units_and_says_what_it_makes_up(caplog):
    asked = {"demand": 1, "units": [(1, 1)], "crew_cost": 1, "target": 0.9, "most_spares": 0}
    found = sojourn.designs(**asked, failure="2/year", repair="20 h", dormant=0.1)
    assert found.cheapest.unavailability == close(20 / 4400, 1e-14)
    assert sojourn.solve(found.cheapest.project()).unavailability == close(20 / 4400, 1e-14)
    assert [record.message for record in caplog.records] == [
        "The dormant failure rate has no effect, since the spares are cold."
    ]
    assert sojourn.solve(sojourn.designs(**asked).cheapest.project()).placeholders == ["λ", "μ"]
    assert "made up" in caplog.text
