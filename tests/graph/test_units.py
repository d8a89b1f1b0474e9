import math
from datetime import timedelta

import numpy as np
import pytest

import sojourn
from exchange.formats.tables.parameter_rows import pasted_parameters
from graph.edits import elements, parameters
from graph.edits.new_symbols import update_parameters
from graph.expressions.parser import parse
from graph.expressions.typeset import plain_text
from graph.model.parameters import Parameters
from graph.model.scope import Scope
from tests.support import close, unit

VALUES = {"λ": "2/year", "T": "8 h", "U": "2 d", "c": "0.5", "x": "4", "μ": "3 h"}


def mttf(label, **keys):
    return sojourn.solve(unit(label, **keys)).mttf


@pytest.mark.parametrize(
    ("labels", "hours"),
    [
        (
            "1/(10 min)|10 min|10min|600 s|600 seconds|mean 10 minutes|6/h|6 per hour|6 h^-1|6 h⁻¹",
            1 / 6,
        ),
        ("500 FIT|500FIT|0.5 fpmh|5×10⁻⁷/h|1 per 2e6 hrs|2 per 4×10^6 h|500/(1e9 h)", 2e6),
        ("2/year|2 per year|2/yr|2/y|200%/yr|6 months|0.5 Years|1/(182.5 d)|(1+1)/year", 4380),
        (
            "2 wk|14 days|1 week + 7 d|max(1 day, 2 weeks)|(1/2) (4 wk)|sqrt(28 d·7 d)|335 h + 1",
            336,
        ),
        ("1/day + 1/(12 h)|2(mean 16 h)|0.125", 8),
    ],
)
def test_ways_to_write_a_rate_or_a_time(labels, hours):
    for label in labels.split("|"):
        assert mttf(label) == close(hours, 1e-15), label
        node = parse(label)
        assert mttf(plain_text(node)) == close(hours, 1e-15), plain_text(node)
        if label != "0.125" and "+ 1" not in label[-3:]:
            assert mttf(label, time_unit="day") == close(hours / 24, 1e-15), label


@pytest.mark.parametrize(
    ("label", "hours"),
    [
        ("cλ", 8760),
        ("c/T", 16),
        ("2T", 16),
        ("mean x T", 32),
        ("λ^2 T", 4380**2 / 8),
        ("(x) h", 4),
        ("x/d", 6),
        ("x T/U", 1.5),
        ("μ", 3),
        ("2/μ", 1.5),
    ],
)
def test_symbols_bring_their_units(label, hours):
    assert mttf(label, parameters=VALUES) == close(hours, 1e-15)


@pytest.mark.parametrize(
    ("label", "cause"),
    [
        ("λ + T", "λ is a rate and T is a time"),
        ("T/U", "ratio.*T is a time, U is a time"),
        ("T U", "a time squared"),
        ("λ^2", "a rate squared"),
        ("x T", "“mean x·T”.*give x its unit"),
        ("2μ", "divide by μ"),
        ("mean λ", "must be a time"),
        ("exp(-T)", "must be a plain number"),
        ("1/8 h", r"\(1/8\) h or 1/\(8 h\)"),
        ("1/2×10^5 h", r"1/\(2·10\^5 h\)"),
        ("5×10−6", r"5×10\^-6 or 5×\(10\)−6"),
        ("2.5·10-5/h", r"10\^-5"),
        ("5x10-6", r"10\^-6"),
        ("10-4", r"10\^-4"),
        ("2×105 h", r"2×10\^5 h"),
        ("2 yr-1", r"2 yr\^-1"),
        ("x FIT", "only after a number"),
    ],
)
def test_what_is_neither_a_rate_nor_a_time_is_refused(label, cause):
    with pytest.raises(sojourn.SojournError, match=cause):
        mttf(label, parameters=VALUES)


def test_arithmetic_near_ten_is_still_arithmetic():
    assert [mttf("(10-6)c", parameters=VALUES), mttf("2×100"), mttf("12-10")] == [0.5, 0.005, 0.5]


@pytest.mark.parametrize(
    ("label", "name", "rate"),
    [
        ("8 h", "h", 24),
        ("2/year", "year", 2 / 3),
        ("2 per x", "per", 24),
        ("mean x", "mean", 12),
        ("2h-1", "h", 5),
        ("2x10-1", "x10", 5),
    ],
)
def test_a_parameter_hides_a_word(label, name, rate, tmp_path):
    project = unit(label, parameters={name: "3", "x": "4"})
    assert sojourn.solve(project).mttf == close(1 / rate, 1e-15)
    assert sojourn.solve(parameters.rename_parameter(project, name, "z")).mttf == close(
        1 / rate, 1e-15
    )
    assert sojourn.check(project, f"1/({label})", "mttf").equal
    assert sojourn.solve(
        unit(label, parameters={"x": "4"})
        if name in ("h", "year") and "-" not in label
        else project,
        values={name: 3},
    ).mttf == close(1 / rate, 1e-15)


def test_a_new_value_is_the_kind_of_thing_that_the_old_one_was():
    project = unit("2λ", "R", parameters={"λ": "0.01", "R": "90 min"})
    for values in (
        {"R": 8, "λ": "1000 h"},
        {"R": "8", "λ": "1/(1000 h)"},
        {"R": "3/day", "λ": 0.001},
    ):
        solution = sojourn.solve(project, values=values)
        assert (solution.mttf, solution.mean_down_time) == close((500, 8), 1e-15)
    assert sojourn.sweep(project, "R", [2, "1 d"], "mean_down_time") == close([2, 24], 1e-15)
    assert parameters.set_value(project, "R", "8").parameters.definitions["R"] == "8 h"
    assert sojourn.sensitivity(project, "mean_down_time", values={"R": "2 h"}).elasticities[
        "R"
    ] == close(1, 1e-12)


def test_units_in_times_ranges_and_levels():
    project = unit("λ", "MTTR", parameters={"λ": "2/year", "MTTR": "8 h"}, time_unit="day")
    assert sojourn.solve(project, at="6 months").at[0].reliability == close(math.exp(-1), 1e-13)
    assert sojourn.roots(project, "λ", "1 FIT", "1/d", measure="mttf", equals="2 years") == close(
        [1 / 730], 1e-13
    )
    for level in ("60 min", "1", "1 h/year"):
        (found,) = sojourn.roots(
            project, "MTTR", "1 s", "1 wk", measure="downtime_per_year", equals=level
        )
        assert found * 24 == close(4380 / 8759, 1e-12)
    for wrong in ({"at": "2/year"}, {"values": {"ρ": "8 h"}}):
        with pytest.raises(sojourn.SojournError, match="must be"):
            sojourn.solve(project, **wrong)


def test_closed_forms_stay_exact():
    project = unit("2/year", "MTTR", parameters={"MTTR": "20 min"})
    assert sojourn.formula(project).text == "4380/(MTTR + 4380)"
    assert sojourn.formula(project, "unavailability", fixed=["MTTR"]).text == "1/13141"
    assert sojourn.check(project, "(6 months)/(6 months + MTTR)").equal


@pytest.mark.parametrize(
    ("failure", "repair", "values"),
    [
        ("MTBF", "MTTR", {"MTBF": "1 year", "MTTR": "8 h"}),
        ("1/MTTF_a", "1/MDT", {"MTTF_a": "900", "MDT": "7"}),
        ("λ", "μ", {"λ": "300 FIT", "μ": "2 d"}),
        ("λ", "1/R", {"λ": "0.01", "μ": "1/R", "R": "8"}),
        ("1/MTBF", "μ", {"MTBF": "50", "μ": "1/(8 h)"}),
    ],
)
def test_rho_is_repair_over_failure_whichever_way_they_are_written(failure, repair, values):
    project = unit(failure, repair, parameters=values)
    assert sojourn.sweep(project, "ρ", [3, 99]) == close([0.75, 0.99], 1e-15)
    assert sojourn.formula(project, in_rho=True).text == "ρ/(ρ + 1)"
    assert sojourn.formula(project, values={"ρ": 3}).text == "3/4" or "R" in values
    changed = parameters.set_value(project, "ρ", "99")
    assert (sojourn.solve(changed).availability, Scope(changed.parameters).value("ρ")) == close(
        (0.99, 99), 1e-15
    )
    assert sojourn.solve(changed).mttf == sojourn.solve(project).mttf
    for name in values:
        renamed = parameters.rename_parameter(project, name, "z")
        assert sojourn.sweep(renamed, "ρ", [3]) == close([0.75], 1e-15), name


def test_setting_rho_moves_the_time_and_keeps_its_unit():
    project = unit("λ", "μ", parameters={"λ": "0.001", "μ": "1/MTTR", "MTTR": "90 min"})
    assert parameters.set_value(project, "ρ", "2000").parameters.definitions == {
        "λ": "0.001",
        "μ": "1/MTTR",
        "MTTR": "30 min",
    }


@pytest.mark.parametrize(
    ("typed", "doubled"),
    [
        ("36 h", "72 h"),
        ("2500 FIT", "5000 FIT"),
        ("2 per year", "4/year"),
        ("1/(8 h)", "1/(4 h)"),
        ("3", "6"),
    ],
)
def test_a_value_keeps_its_unit(typed, doubled):
    known = Parameters({"x": typed}, time_unit="day")
    assert known.text_for("x", 2 * Scope(known).value("x"), 3) == doubled


def typed_on_an_arrow(project, label):
    return update_parameters(
        project,
        project.with_model(0, elements.change_transitions(project.models[0], [0], rate=label)),
    )


def test_a_new_symbol_is_a_placeholder_until_it_is_set_or_accepted(caplog):
    project = typed_on_an_arrow(unit("", "1/(10 min)"), "c/MTBF")
    assert project.parameters.definitions == {"c": "0.99", "MTBF": "100 h"}
    assert sojourn.solve(project).placeholders == ["c", "MTBF"]
    assert "c = 0.99, MTBF = 100 h" in caplog.text
    assert sojourn.solve(project, values={"c": 1}).placeholders == ["MTBF"]
    settled = parameters.accept(parameters.set_value(project, "c", "0.99"), ["MTBF"])
    assert sojourn.solve(settled).placeholders == []
    assert typed_on_an_arrow(project, "1").parameters.definitions == {}
    assert list(typed_on_an_arrow(settled, "1").parameters.definitions) == ["c", "MTBF"]


def test_only_the_placeholders_behind_a_result_are_named(caplog):
    profit = {"name": "profit", "kind": "expression", "expression": "C0 availability"}
    project = unit(
        "λ",
        "μ",
        parameters={"λ": "1", "μ": "2", "C0": "5"},
        placeholders=["μ", "C0"],
        measures=[profit],
    )
    sojourn.sweep(project, "ρ", [1])
    assert caplog.text == ""
    sojourn.sweep(project, "ρ", [1], "profit")
    assert "C0 = 5" in caplog.text
    assert "μ" not in caplog.text


def test_a_name_for_a_time_keeps_the_time():
    project = typed_on_an_arrow(unit("36 h"), "MTBF")
    assert (project.parameters.definitions, project.parameters.placeholders) == (
        {"MTBF": "36 h"},
        set(),
    )


def test_a_unit_in_use_cannot_become_a_parameter():
    project = unit("λ", "8 h", parameters={"λ": "1"})
    for edit in (
        lambda: parameters.add_parameter(project, "h"),
        lambda: parameters.rename_parameter(project, "λ", "h"),
    ):
        with pytest.raises(sojourn.SojournError, match="in use as a unit"):
            edit()
    assert list(typed_on_an_arrow(project, "λ h").parameters.definitions) == ["λ"]
    assert list(typed_on_an_arrow(project, "λ year").parameters.definitions) == ["λ"]


def test_a_check_needs_no_values():
    project = unit("2λ", "μ")
    assert sojourn.check(project, "μ/(2λ + μ)").equal
    assert sojourn.check(project, "ρ/(2 + ρ)").equal
    assert "made up" in sojourn.check(project, "μ/(λ + μ)").message


@pytest.mark.parametrize(
    ("text", "rows"),
    [
        (
            "lambda\t2\tper year\tPump\tOREDA\nMTTR\t8\th\n",
            [("λ", "2/yr", "", "Pump", "OREDA"), ("MTTR", "8 h", "", "", "")],
        ),
        (
            "Source\tSymbol\tValue\tUnit\nVendor\tλ\t2,5\tfailures/10^6 h",
            [("λ", "2.5e-6/h", "", "", "Vendor")],
        ),
        ("c\t99\t%\nn\t3\t-", [("c", "0.99", "", "", ""), ("n", "3", "", "", "")]),
        (
            "λ\t500 FIT\tThe pump's failure rate",
            [("λ", "500 FIT", "", "The pump's failure rate", "")],
        ),
        ("MTTR (days)\t2", [("MTTR", "2 d", "", "", "")]),
        ("lambda\t500\tFIT", [("λ", "500 FIT", "", "", "")]),
        ("λ = 0.001\nmu = 1/8", [("λ", "0.001", "", "", ""), ("μ", "1/8", "", "", "")]),
    ],
)
def test_rows_pasted_from_a_spreadsheet(text, rows):
    assert pasted_parameters(text) == (rows, [])


def test_a_parameter_hides_a_word_in_a_description():
    part = sojourn.Subsystem(units=2, failure="2d", repair="1")
    assert sojourn.solve(sojourn.build(part, values={"d": 0.001})).mttf == close(251_000, 1e-14)


@pytest.mark.parametrize(
    "value", ["1/day", "1 per day", timedelta(days=1), np.timedelta64(1440, "m")]
)
def test_more_ways_to_give_a_time(value):
    project = unit("1", "MTTR", parameters={"MTTR": "8 h"})
    assert sojourn.solve(project, values={"MTTR": value}).mean_down_time == close(24, 1e-15)
    for points in ([value], np.array([value])):
        assert sojourn.sweep(project, "MTTR", points, "mean_down_time") == close([24], 1e-15)


def test_durations_are_times_and_dates_are_not():
    project, days = unit("0.01"), np.array([1, 2], "timedelta64[D]")
    assert [each.t for each in sojourn.solve(project, at=days).at] == [24, 48]
    assert sojourn.sweep(project, "t", days, "reliability") == close(np.exp([-0.24, -0.48]), 1e-12)
    for bad in (np.array([1], "timedelta64[M]"), np.array(["2026-01-01"], "datetime64[D]")):
        with pytest.raises(sojourn.SojournError):
            sojourn.sweep(project, "t", bad)


def test_a_level_in_minutes_per_year():
    project = unit("1/(1 year - 5 min)", "MTTR", parameters={"MTTR": "8 h"})
    found = sojourn.roots(
        project, "MTTR", "1 s", "1 h", measure="downtime_per_year", equals="5 min per year"
    )
    assert found == close([5 / 60], 1e-12)


def test_a_data_sheet_takes_a_mean_time_for_a_rate_and_a_rate_for_an_interval():
    found = sojourn.safety("1oo1", dangerous="20 years", test_interval="2/year", repair_time="1 s")
    assert found.pfd == close(1 + math.expm1(-1 / 40) * 40, 1e-5)
