"""The public functions that search and differentiate."""

from dataclasses import replace
from fractions import Fraction

from graph.errors import SojournError
from graph.project import Project
from graph.scope import Scope
from sojourn._solving import Settings, question
from solver.question import apply_values, setting
from solver.studies.optimum import Optimum, find_optimum
from solver.studies.roots import Roots, find_roots
from solver.studies.sensitivity import Sensitivity, find_sensitivity


def roots(
    project: Project,
    over: str,
    start: float,
    stop: float,
    *,
    measure: str = "availability",
    equals: float | str | None = None,
    versus: str | None = None,
    model: str | None = None,
    values: Settings = None,
    at: float | None = None,
) -> list[float]:
    """Every point from `start` to `stop`, ascending, at which the measure `equals` a level, or
    equals that of the model `versus`. Poles are left out, as are stretches of equality."""
    return search(project, over, start, stop, measure, equals, versus, model, values, at).roots


def search(
    project: Project,
    over: str,
    start: float,
    stop: float,
    measure: str,
    equals: float | str | None,
    versus: str | None,
    model: str | None,
    values: Settings,
    at: float | None,
) -> Roots:
    if (equals is None) == (versus is None):
        raise SojournError("Give either a level that the measure equals, or a model versus which.")
    asked = question(project, over, measure, model, values, at)
    if versus is not None:
        return find_roots(asked, replace(asked, model=project.model(versus)), start, stop)
    level = setting("the level", equals)
    if isinstance(level, str):
        level = Scope(asked.project.parameters, asked.settings).evaluate(level)
    assert isinstance(level, Fraction)
    return find_roots(asked, level, start, stop)


def best(
    project: Project,
    over: str,
    start: float,
    stop: float,
    *,
    measure: str = "availability",
    minimize: bool = False,
    model: str | None = None,
    values: Settings = None,
    at: float | None = None,
) -> Optimum:
    """Where from `start` to `stop` the measure is greatest, or least, and its value there."""
    asked = question(project, over, measure, model, values, at)
    return find_optimum(asked, start, stop, greatest=not minimize)


def sensitivity(
    project: Project,
    measure: str = "unavailability",
    *,
    model: str | None = None,
    values: Settings = None,
) -> Sensitivity:
    """The derivative and elasticity of a long-run measure for every parameter."""
    chosen = project.model(model)
    project, settings = apply_values(project, values)
    return find_sensitivity(chosen, project.parameters, settings, measure)
