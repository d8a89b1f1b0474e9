import math
import random

import mpmath
import numpy as np
import pytest
from scipy.linalg import expm

import sojourn
from graph.model.panes import Axis, Pane
from solver.studies.curves import compute_curves
from tests.support import arrows, close

pytestmark = pytest.mark.usefixtures("either_way")


def inspected(rate="λ", test="every T", **values):
    return arrows(f"ok > x: {rate}", f"x > ok: {test}", down=["x"], values=values)


def mean_down(x):
    with mpmath.workdps(60):
        return float(1 + mpmath.expm1(-mpmath.mpf(x)) / x)


def test_a_sweep_of_the_interval_keeps_tiny_answers():
    intervals = np.geomspace(1e-3, 1e5, 50)
    found = sojourn.sweep(inspected(λ=1e-12, T=1), "T", intervals, "unavailability")
    assert found == close([mean_down(1e-12 * each) for each in intervals], 1e-12)
    over_mission = sojourn.sweep(
        inspected(λ=1e-3, T=1), "T", [7, 100, 130, 5000], "mean_unavailability", at=1000
    )
    expected = [
        (
            1000 // each * each * mean_down(each / 1e3)
            + 1000 % each * mean_down(1000 % each / 1e3 or 1)
        )
        / 1000
        for each in (7, 100, 130, 5000)
    ]
    assert over_mission == close(expected, 1e-12)


@pytest.mark.parametrize("seed", range(10))
def test_random_calendars_against_stepping_by_the_hour(seed):
    rng, size = random.Random(seed), 4
    rates, labels = np.zeros((size, size)), []
    for state in range(size):
        rates[state, (state + 1) % size] = rate = round(rng.uniform(0.01, 0.2), 3)
        labels.append(f"s{state} > s{(state + 1) % size}: {rate}")
    rates -= np.diag(rates.sum(1))
    calendars = []
    for interval, first in (
        (2, rng.randint(0, 5)),
        (rng.choice([3, 4, 6]), rng.randint(1, 9)),
        (0, 6),
    ):
        jump = np.eye(size)
        for source in rng.sample(range(size), 2):
            target = rng.choice([each for each in range(size) if each != source])
            jump[source, [source, target]] = 0.25, 0.75
            labels.append(
                f"s{source} > s{target}: "
                + (f"every {interval} from {first}" if interval else "at 6")
                + " with 0.75"
            )
        calendars.append((interval, first, jump))
    hour = expm(np.block([[rates, np.eye(size)], [np.zeros((size, 2 * size))]]))[:size]
    now, values, downs = np.eye(size)[0], [], []
    for t in range(1200):
        for interval, first, jump in calendars:
            if t >= first and ((t - first) % interval == 0 if interval else t == first):
                now = now @ jump
        values.append(now[-1])
        now, spent = np.split(now @ hour, 2)
        downs.append(spent[-1])
    times = [1, 6, 12, 37, 1000]
    solution = sojourn.solve(arrows(*labels, down=["s3"]), at=times)
    assert [each.unavailability for each in solution.at] == close([values[t] for t in times], 1e-10)
    assert [each.mean_unavailability for each in solution.at] == close(
        [np.mean(downs[:t]) for t in times], 1e-10
    )
    assert solution.unavailability == close(np.mean(downs[-12:]), 1e-10)


def test_the_mttf_of_a_pair_that_is_tested():
    # Each period it survives with R, and lives the integral of R(t) on average.
    project = arrows("two > one: 2e-7", "one > x: 1e-7", "one > two: every 1000", down=["x"])
    with mpmath.workdps(40):
        lost = -mpmath.expm1(mpmath.mpf("-1e-4"))
        expected = (2 * lost + mpmath.expm1(mpmath.mpf("-2e-4")) / 2) * 10**7 / lost**2
    assert sojourn.solve(project).mttf == close(float(expected), 1e-11)


def test_intervals_without_a_common_period_have_a_mission_only():
    project = arrows("ok > x: 0.01", "x > ok: every 1", "x > ok: every sqrt(2)", down=["x"])
    solution = sojourn.solve(project, at=3.5)
    assert math.isnan(solution.availability)
    assert "no common period" in solution.remarks[0]
    assert solution.at[0].unavailability == close(-math.expm1(-0.005), 1e-12)
    with pytest.raises(sojourn.SojournError, match="past the limit"):
        sojourn.solve(project, at=1e9)


def test_the_saw_tooth_has_vertical_edges_and_its_mean():
    curves = compute_curves(
        inspected(λ=1e-3, T=7), Pane(measure="unavailability", x=Axis("time", 0, 7000))
    )
    y = curves.curves[0].y
    assert (np.abs(y / -math.expm1(-0.007) - 1) < 1e-7).sum() == 1000
    assert curves.means == close([mean_down(0.007)], 1e-10)


@pytest.mark.parametrize(
    ("rate", "hazard"),
    [
        ("0.5/sqrt(t)/100", 0.1),
        ("3e-18 t^2", 1e-12),
        ("1e-3(1 + 1e3 during(10, 10.001))", 0.101),
        ("1e-3 t during(0, 10)", 0.05),
    ],
)
def test_rates_in_t(rate, hazard):
    solution = sojourn.solve(arrows(f"ok > x: {rate}", down=["x"]), at=100)
    assert solution.at[0].unreliability == close(-math.expm1(-hazard), 1e-9)
    assert math.isnan(solution.mttf)


def test_stiff_rates_in_t():
    # With a repair this quick, the unavailability is λ(t − 1/μ)/μ but for terms in its square.
    project = arrows("ok > x: 1e-12 t", "x > ok: 1e4", down=["x"])
    assert sojourn.solve(project, at=1e4).at[0].unavailability == close(
        1e-12 * (1e4 - 1e-4) / 1e4, 1e-9
    )


@pytest.mark.parametrize(("needed", "channels"), [(1, 1), (2, 4), (5, 8), (8, 8)])
def test_voting_without_a_common_cause_is_binomial(needed, channels):
    def down(t):
        p = -mpmath.expm1(-1e-5 * t)
        return sum(
            math.comb(channels, k) * p**k * (1 - p) ** (channels - k)
            for k in range(channels - needed + 1, channels + 1)
        )

    found = sojourn.safety(
        f"{needed}oo{channels}", dangerous=1e-5, test_interval=1000, repair_time=8, mission=1000
    )
    assert found.pfd == close(float(mpmath.quad(down, [0, 1000])) / 1000, 1e-10)


def test_staggered_tests_are_two_channels_half_a_period_apart():
    def down(t):
        return mpmath.expm1(-1e-5 * t) * mpmath.expm1(-1e-5 * (t + 500))

    found = sojourn.safety(
        "1oo2", dangerous=1e-5, test_interval=1000, repair_time=1e-9, staggered=True
    )
    assert found.pfd == close(float(mpmath.quad(down, [0, 500])) / 500, 1e-9)


def test_a_safety_function_is_saved_with_its_description(tmp_path):
    found = sojourn.safety(
        "2oo3",
        dangerous="5000 FIT",
        beta="10%",
        test_interval="10 years",
        repair_time="8 h",
        time_unit="year",
    )
    assert "over 0.1" in found.warnings[0]
    assert found.pfh == close(
        sojourn.safety("2oo3", dangerous=5e-6, beta=0.1, test_interval=87600, repair_time=8).pfh,
        1e-11,
    )
    sojourn.save(found.project, tmp_path / "a.sojourn")
    assert sojourn.load(tmp_path / "a.sojourn").models[0].safety == found.project.models[0].safety


@pytest.mark.parametrize(
    ("rate", "hazard"),
    [
        ("k t", lambda k: k * 50),
        ("k (1 + 9 during(2, 3))", lambda k: k * 19),
        ("during(0, 1000 k)", lambda k: np.minimum(1000 * k, 10)),
        ("k exp(-t) + during(4, 5)", lambda k: 1 - k * np.expm1(-10)),
    ],
)
def test_rates_in_t_against_a_parameter(rate, hazard):
    k = np.geomspace(1e-12, 0.1, 12)
    project = arrows(f"ok > x: {rate}", down=["x"], values={"k": 1e-3})
    found = sojourn.sweep(project, "k", k, "unreliability", at=10)
    assert found == close(-np.expm1(-hazard(k)), 1e-9)


def test_a_stiff_rate_in_t_beside_a_calendar_against_a_parameter():
    mu = np.geomspace(1, 1e4, 5)
    project = arrows(
        "ok > x: t/100", "x > ok: μ", "ok > off: at 9 with 0.25", down=["x", "off"], values={"μ": 1}
    )

    def by_quadrature(mu):
        def inflow(s):
            return s / 100 * mpmath.exp(-mu * (9 - s) - (81 - s * s) / 200)

        return 0.25 + 0.75 * float(mpmath.quad(inflow, [0, 9 - 5 / mu, 9 - 1 / mu, 9]))

    found = sojourn.sweep(project, "μ", mu, "unavailability", at=9)
    assert found == close([by_quadrature(each) for each in mu], 1e-8)


def test_a_rate_in_t_that_turns_negative_at_some_points_names_one():
    project = arrows("ok > x: k - t", down=["x"], values={"k": 20})
    with pytest.raises(sojourn.SojournError, match=r"At k = 5: .*negative"):
        sojourn.sweep(project, "k", [20, 5, 30], "unreliability", at=10)


@pytest.mark.parametrize(
    ("rate", "time", "hazard"),
    [
        ("1e-6 + 0.01 max(0, min(t - 5000, 5010 - t))", 8760, 0.25876),
        ("1e-6 + 0.01 max(0, 1 - ((t - 1234)/12)^2)", 87600, 0.2476),
        ("exp(-(t - 5000)^2)", 8760, math.sqrt(math.pi)),
        ("1e-6 max(0, t - 500)", 1000, 0.125),
        ("1e-3(1 - exp(-t/100))", 1000, 0.9 + 0.1 * math.exp(-10)),
        ("1e-3 log(1 + t)", 100, 1e-3 * (101 * math.log(101) - 100)),
        ("1e-30 t", 10, 5e-29),
    ],
)
def test_pulses_and_rates_that_set_out_from_zero(rate, time, hazard):
    found = sojourn.solve(arrows(f"ok > x: {rate}", down=["x"]), at=[time]).at[0]
    assert found.unreliability == close(-math.expm1(-hazard), 1e-9)


def test_a_pulse_that_moves_with_the_sweep():
    project = arrows("ok > x: max(0, 1 - (t - c)^2)", down=["x"], values={"c": 5})
    found = sojourn.sweep(project, "c", [0, 300, 999, 1000, 2000], "reliability", at=1000)
    assert found == close(np.exp(-np.array([2, 4, 4, 2, 0]) / 3), 1e-9)
