import math
import random

import mpmath
import numpy as np
import pytest

import sojourn
from graph.edits.time_unit import change_time_unit
from tests.support import arrows, close

pytestmark = pytest.mark.usefixtures("either_way")

mpmath.mp.dps = 40
DENSITIES = {
    "weibull(0.5, 3)": lambda t: mpmath.exp(-mpmath.sqrt(t / 3)) / (2 * mpmath.sqrt(3 * t)),
    "weibull(shape=7, scale=9)": lambda t: (
        7 / t * (t / 9) ** 7 * mpmath.exp(-((t / 9) ** 7)) if t < 99 else 0
    ),
    "lognormal(median=4, sigma=2)": lambda t: mpmath.npdf(mpmath.log(t / 4), 0, 2) / t,
    "lognormal(median=4, sigma=0.1)": lambda t: mpmath.npdf(mpmath.log(t / 4), 0, 0.1) / t,
    "erlang(0.7, 7)": lambda t: (
        t**-0.3 * mpmath.exp(-t / 10) / (mpmath.gamma(0.7) * mpmath.mpf(10) ** 0.7)
    ),
    "uniform(2, 9)": lambda t: mpmath.mpf(1) / 7 if 2 < t < 9 else 0,
}


def integral(function):
    return mpmath.quad(
        function,
        [0, 1e-4, 0.01, 0.3, 1, 2, 3, 4, 5, 7, 9, 12, 30, 1e2, 1e3, 1e4, 1e5, 1e7, 1e9, 1e12],
    )


def standby(rate, label):
    return arrows(
        f"two > one: {rate}",
        f"one > none: {rate}",
        f"one > two: {label}",
        f"none > one: {label}",
        down=["none"],
    )


@pytest.mark.parametrize("rate", [1e-11, 0.01, 3])
@pytest.mark.parametrize("label", DENSITIES)
def test_cold_standby_against_its_laplace_transform(label, rate):
    density, lam = DENSITIES[label], mpmath.mpf(rate)
    missed = integral(lambda t: -mpmath.expm1(-lam * t) / lam * density(t)) * lam
    down = integral(lambda t: (t + mpmath.expm1(-lam * t) / lam) / lam * density(t)) * lam
    solution = sojourn.solve(standby(rate, label))
    assert solution.unavailability == close(float(down / (down + 1 / lam)), 1e-9)
    assert solution.mttf == close(float((1 + 1 / missed) / lam), 1e-9)


@pytest.mark.parametrize("label", DENSITIES)
def test_a_race_against_its_integrals(label):
    project = arrows(
        f"a > x: {label}",
        "a > b: weibull(3, 5)",
        "a > b: 0.3",
        "a > b: after 7",
        "b > a: 1",
        "x > a: 1",
        down=["x"],
    )
    wins = integral(
        lambda t: DENSITIES[label](t) * mpmath.exp(-0.3 * t - (t / 5) ** 3) if t < 7 else 0
    )
    solution = sojourn.solve(project)
    assert solution.states["x"] / (solution.states["x"] + solution.states["b"]) == close(
        float(wins), 1e-9
    )


@pytest.mark.parametrize("seed", range(12))
def test_a_law_of_shape_one_is_the_exponential_chain(seed):
    rng, size = random.Random(seed), 3 + seed % 4
    plain, timed = [], []
    for state in range(size):
        for target in {(state + 1) % size, rng.randrange(size)} - {state}:
            mean = f"{10 ** rng.uniform(-1, 3):.3g}"
            plain.append(f"s{state} > s{target}: 1/{mean}")
            timed.append(
                f"s{state} > s{target}: "
                + rng.choice([f"weibull(1, {mean})", f"erlang(1, {mean})", f"1/{mean}"])
            )
    ours, theirs = (
        sojourn.solve(arrows(*each, down=[f"s{size - 1}"]), at=[3, 200]) for each in (timed, plain)
    )
    assert ours.states == close(theirs.states, 1e-9)
    assert [ours.mttf, ours.failure_frequency] == close(
        [theirs.mttf, theirs.failure_frequency], 1e-9
    )
    for key in ("unavailability", "unreliability", "mean_unavailability", "expected_failures"):
        assert [getattr(each, key) for each in ours.at] == close(
            [getattr(each, key) for each in theirs.at], 1e-6
        )


@pytest.mark.parametrize("seed", range(8))
def test_an_erlang_clock_is_the_builders_stages(seed):
    rng = random.Random(seed)
    units, stages = rng.randint(2, 6), rng.randint(2, 4)
    shared = {
        "units": units,
        "needed": rng.randint(1, units - 1),
        "hot": rng.randint(0, 1),
        "failure": f"{10 ** rng.uniform(-4, -1):.3g}",
    }
    ours, theirs = (
        sojourn.solve(sojourn.build(sojourn.Subsystem(**shared, **repair)), at=60)
        for repair in (
            {"repair": f"erlang({stages}, 8)"},
            {"repair": "1/8", "repair_stages": stages},
        )
    )
    for key in ("unavailability", "mttf", "mean_down_time"):
        assert getattr(ours, key) == close(getattr(theirs, key), 1e-9)
    assert ours.at[0].unreliability == close(theirs.at[0].unreliability, 1e-6)


@pytest.mark.parametrize("t", [4, 10, 10.001, 20, 37.5, 300, 8760])
def test_a_fixed_repair_over_time_and_at_its_kinks(t):
    # Up at t with k repairs behind it: k failures in the t − 10k hours that it ran.
    rate = mpmath.mpf("0.05")
    up = sum(
        mpmath.exp(-rate * (t - 10 * k)) * (rate * (t - 10 * k)) ** k / math.factorial(k)
        for k in range(int(t // 10) + 1)
    )
    project = arrows("ok > x: 0.05", "x > ok: after 10", down=["x"])
    assert sojourn.solve(project, at=t).at[0].unavailability == close(float(1 - up), 1e-6)


def test_sweeps_roots_and_sensitivity():
    project = arrows(
        "ok > x: λ", "x > ok: after MTTR", down=["x"], values={"λ": 0.01, "MTTR": "8 h"}
    )
    rho = np.geomspace(1, 1000, 400)
    assert sojourn.sweep(project, "ρ", rho, "unavailability") == close(1 / (1 + rho), 1e-10)
    assert sojourn.roots(project, "MTTR", 1, 100, equals=0.9) == close([100 / 9], 1e-10)
    assert sojourn.sensitivity(project).elasticities == close(
        {"λ": 1 / 1.08, "MTTR": 1 / 1.08}, 1e-9
    )


@pytest.mark.parametrize(
    ("label", "cause"),
    [
        ("weibull(2, -5)", "scale must be above 0"), ("after 8 with 1.2", "over 1"), ("uniform(5, 2)", "lower end"),
        ("weibull(2 h, 5)", "plain number"), ("after 2/h", "must be a time"), ("erlang(2)", "write erlang"),
        ("lognormal(mean=1, ef=1)", "above 1"), ("after 3", "run out together"), ("x: every 3", "only a clock"),
    ],
)  # fmt: skip
def test_bad_laws_are_refused_with_the_reason(label, cause):
    with pytest.raises(sojourn.SojournError, match=cause):
        sojourn.solve(arrows("ok > x: 1", f"x > ok: {label}", "x > ok: other: after 3", down=["x"]))


@pytest.mark.parametrize("name", ["a.tra", "a.drn", "a.prism", "a.m", "a.py"])
def test_what_assumes_exponential_times_names_the_arrow(name, tmp_path):
    with pytest.raises(sojourn.SojournError, match=r"after 10.*one → two"):
        sojourn.export(standby(0.01, "after 10"), tmp_path / name)


@pytest.mark.parametrize("unit", ["hour", "year"])
@pytest.mark.parametrize("name", ["a.csv", "a.xlsx", "a.dot", "a.graphml", "a.mmd", "a.sojourn"])
@pytest.mark.parametrize(
    "label",
    ["crew: lognormal(mean=R, sd=2) with 0.9", "every R from 3", "0.1t + 0.2 + during(1, R)"],
)
def test_lists_and_graphs_carry_the_labels_in_any_unit(label, name, unit, tmp_path):
    project = arrows("ok > x: 0.1", f"x > ok: {label}", down=["x"], values={"R": 4})
    sojourn.export(change_time_unit(project, unit), tmp_path / name)
    assert sojourn.solve(sojourn.load(tmp_path / name), at="9 h").at[0].unavailability == close(
        sojourn.solve(project, at=9).at[0].unavailability, 1e-8
    )


def test_the_builder_says_where_a_clock_is_not_exact():
    with pytest.raises(sojourn.SojournError, match="2 crews"):
        sojourn.build(sojourn.Subsystem(units=3, crews=2, repair="after 8 h"))
    with pytest.raises(sojourn.SojournError, match="several units age"):
        sojourn.build(sojourn.Subsystem(hot=1, failure="weibull(2, 100)"))


def test_the_age_of_replacement_is_right_at_every_point_of_a_curve():
    ages = np.geomspace(10, 5000, 400)
    project = arrows(
        "ok > x: weibull(2, 1000)", "ok > pm: after T", "x > ok: 1/50", "pm > ok: 1/5",
        down=["x", "pm"], values={"T": 100},
    )  # fmt: skip
    up = 500 * math.sqrt(math.pi) * np.array([math.erf(age / 1000) for age in ages])
    down = 5 - 45 * np.expm1(-((ages / 1000) ** 2))
    assert sojourn.sweep(project, "T", ages, "unavailability") == close(down / (up + down), 1e-10)


def test_a_race_of_fixed_times_keeps_its_step():
    times = np.linspace(1.003, 3, 400)
    project = arrows(
        "ok > x: after T", "ok > spare: after 2", "x > ok: 1", "spare > ok: 1",
        down=["x"], values={"T": 1},
    )  # fmt: skip
    expected = np.where(times < 2, 1 / (1 + times), 0)
    assert sojourn.sweep(project, "T", times, "unavailability") == close(expected, 1e-12)


def test_sensitivity_at_a_time_with_a_fixed_repair():
    project = arrows("ok > x: λ", "x > ok: after R", down=["x"], values={"λ": 0.01, "R": 10})
    # It has long settled to λR/(1 + λR).
    found = sojourn.sensitivity(project, "unavailability", at=550).elasticities
    assert found == close({"λ": 1 / 1.1, "R": 1 / 1.1}, 1e-4)
