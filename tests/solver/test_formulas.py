import math
import random
from fractions import Fraction

import psutil
import pytest

import sojourn
from benchmarks.chains import shared_repairer
from graph.model.scope import Scope
from graph.progress import CancelledError, watched
from tests.papers import FORMULAS, GRIDA_43, GRIDA_47
from tests.support import Exact, chain, close, random_chain, with_expression

GRIDA = sojourn.load("template:grida-cold-standby")


def value_of(formula, **values):
    """Python's own reading of the Python notation, in exact numbers."""
    import ast
    import operator

    operations = {
        ast.Add: operator.add,
        ast.Sub: operator.sub,
        ast.Mult: operator.mul,
        ast.Div: operator.truediv,
        ast.Pow: operator.pow,
    }

    def read(node):
        match node:
            case ast.BinOp(left, operation, right):
                return operations[type(operation)](read(left), read(right))
            case ast.UnaryOp(ast.USub(), operand):
                return -read(operand)
            case ast.Call(ast.Name(name), arguments):
                return {"min": min, "exp": math.exp}[name](*map(read, arguments))
        return Fraction(values[node.id] if isinstance(node, ast.Name) else node.value)

    return read(ast.parse(formula.python, mode="eval").body)


@pytest.mark.parametrize(
    ("template", "model", "measure", "printed"), FORMULAS, ids=lambda text: text[:20]
)
def test_every_legible_formula_of_the_papers(template, model, measure, printed):
    project, rng = sojourn.load(f"template:{template}"), random.Random(1)
    assert sojourn.check(project, printed, measure, model=model).equal
    assert not sojourn.check(project, f"{printed} + 1e-30", measure, model=model).equal
    formula = sojourn.formula(project, measure, model=model)
    values = {
        name: Fraction(rng.getrandbits(60), rng.getrandbits(60))
        for name in project.parameters.definitions
    }
    expected = Scope(project.parameters, values).evaluate(printed)
    assert value_of(formula, **values) == value_of(formula.factored, **values) == expected


def test_notations_lowest_terms_and_the_leading_term():
    formula = sojourn.formula(GRIDA, model="3-out-of-4", in_rho=True)
    assert formula.text == "(ρ^4 + 3ρ^3)/(ρ^4 + 3ρ^3 + 9ρ^2 + 18ρ + 18)"
    assert (
        formula.factored.latex
        == r"\frac{\rho^{3} (\rho + 3)}{(\rho^{2} + 6) (\rho^{2} + 3 \rho + 3)}"
    )
    assert formula.matlab.startswith("(rho.^4 + 3.*rho.^3)./(")
    assert "positive" in formula.assumptions
    assert (
        sojourn.formula(GRIDA, "unavailability", model="3-out-of-4", in_rho=True).for_large_rho.text
        == "9/ρ^2"
    )
    assert sojourn.formula(chain("0>1 2a(a+b), 1>0 4b(a+b)", [1])).text == "2b/(a + 2b)"


def test_signs_read_as_in_a_paper():
    duplex = sojourn.load("template:duplex-imperfect-coverage")
    assert sojourn.formula(duplex, "mttf").text == "(μ + 2cλ + λ)/(2λμ − 2cλμ + 2λ^2)"
    assert sojourn.formula(chain("0>1 (1-c)λ", [1]), "mttf").factored.text == "1/(λ(1 − c))"
    assert sojourn.formula(with_expression("-2x(x+1)"), "f").factored.text == "−2·x·(x + 1)"
    assert sojourn.formula(with_expression("x-x"), "f").factored.text == "0"


def test_gridas_equation_47_fails_and_43_passes():
    assert sojourn.check(GRIDA, f"A = {GRIDA_43}", model="6-out-of-8").equal
    wrong = sojourn.check(GRIDA, GRIDA_47, model="6-out-of-8")
    assert (wrong.equal, wrong.over, wrong.x[133]) == (False, "ρ", close(10, 1e-14))
    assert (round(wrong.typed[133], 5), round(wrong.diagram[133], 5)) == (0.97077, 0.83653)
    assert "by up to 0.242" in wrong.message


@pytest.mark.parametrize("seed", range(25))
def test_random_chains_of_any_structure(seed):
    size, rng = 2 + seed % 6, random.Random(seed)
    edges, down, initial = random_chain(seed, size, 1 + seed % 3)
    values = {name: Fraction(rng.randint(1, 99), 7) for name in "abc"}
    rates = [(rng.randint(1, 3), rng.choice("abc")) for _ in edges]
    project = chain(
        [(a, b, f"{k}{s}") for (a, b, _), (k, s) in zip(edges, rates, strict=True)],
        down,
        initial,
        dict.fromkeys("abc", "1"),
        size,
    )
    exact = Exact(
        size,
        [(a, b, k * values[s]) for (a, b, _), (k, s) in zip(edges, rates, strict=True)],
        down,
        initial,
    )
    expected = {
        "unavailability": sum(exact.long_run()[s] for s in down),
        "P(1)": exact.long_run()[1],
        "failure_frequency": exact.failure_frequency(),
    }
    for measure, value in (
        expected | ({"mttf": exact.mttf()} if exact.mttf() < math.inf else {})
    ).items():
        assert value_of(sojourn.formula(project, measure), **values) == value
        assert sojourn.sweep(project, "a", [float(values["a"])], measure, values=values)[
            0
        ] == close(float(value), 1e-12)


def test_a_chain_that_runs_in_stages_and_an_own_measure():
    project = shared_repairer((9, 9))
    assert float(value_of(sojourn.formula(project, "unavailability", in_rho=True), ρ=20)) == close(
        sojourn.solve(project).unavailability, 1e-13
    )
    munda = sojourn.load("template:munda-mixed-standby")
    profit = sojourn.formula(munda, "profit", model="As printed")
    assert float(value_of(profit, **munda.parameters.definitions)) == close(
        -112.8401441111487, 1e-15
    )


def test_fixed_parameters_and_rates_that_are_not_rational():
    project = chain(
        "0>1 exp(-x)λ, 1>0 min(n,2)μ", [1], parameters={"x": "1", "n": "3", "λ": "0.5", "μ": "2"}
    )
    formula = sojourn.formula(project)
    assert "min(n, 2)" in formula.assumptions
    assert value_of(formula, **project.parameters.definitions) == close(
        4 / (4 + 0.5 / math.e), 1e-15
    )
    assert sojourn.formula(project, fixed=["n", "mu"], values={"x": 2}).text == "4/(λ·exp(−2) + 4)"
    assert value_of(sojourn.formula(project, in_rho=True), ρ=4) == close(
        4 / (4 + 0.5 / math.e), 1e-15
    )


@pytest.mark.parametrize(
    ("edges", "measure", "cause"),
    [
        ("0>1 λ", "nines", "logarithm"),
        ("0>2 λ, 0>1 λ", "mttf", "infinite"),
        ("0>1 3+", "mttf", "0 → 1 cannot be read"),
        ("0>1 -2", "mttf", "negative"),
        ("0>1 1/(a-a)", "mttf", "zero"),
        ("0>1 λ", "reliability", "time"),
    ],
)
def test_what_has_no_formula_says_why(edges, measure, cause):
    with pytest.raises(sojourn.SojournError, match=cause):
        sojourn.formula(chain(edges, [1]), measure)


def test_an_exploding_formula_ends_at_a_limit_or_when_cancelled():
    monster = chain([(a, b, f"r{a}_{b}") for a in range(12) for b in range(12) if a != b], [1])
    with pytest.raises(sojourn.SojournError, match=r"limit of 0\.3 s"):
        sojourn.formula(monster, time_limit=0.3)
    with pytest.raises(sojourn.SojournError, match="limit of 20 MB"):
        sojourn.formula(monster, memory_limit=20)

    def cancel(_):
        raise CancelledError

    with watched(cancel), pytest.raises(CancelledError):
        sojourn.formula(monster)
    assert sojourn.formula(GRIDA, "mttf", model="1-out-of-2").text == "(μ + 2λ)/λ^2"
    assert (
        len(
            [
                child
                for child in psutil.Process().children()
                if "formulas" in "".join(child.cmdline())
            ]
        )
        <= 2
    )


def test_the_command(command):
    status, output, _ = command("formula", "template:one-unit", "--derivation")
    assert status == 0
    for line in ("μ/(μ + λ)", "−λ, λ", "dP1/dt = −μ·P1 + λ·P0", "λ·P0 = μ·P1", "P0 + P1 = 1"):
        assert f" {line}\n" in output
    assert command("formula", "template:one-unit", "--check", "rho/(rho+2)")[0] == 1
