"""The public functions that derive and check formulas."""

from collections.abc import Iterable
from fractions import Fraction

from graph.errors import SojournError
from graph.numbers import exact_text
from graph.project import Project
from graph.scope import Scope
from sojourn._solving import Settings
from solver.formulas.checking import Check, check_formula
from solver.formulas.formula import Formula, Options, derive
from solver.formulas.process import Limits
from solver.question import apply_values, parameter_name


def formula(
    project: Project,
    measure: str = "availability",
    *,
    model: str | None = None,
    values: Settings = None,
    fixed: Iterable[str] = (),
    in_rho: bool = False,
    time_limit: float = Limits.seconds,
    memory_limit: float = Limits.megabytes,
) -> Formula:
    """A long-run measure as an exact rational function.

    Parameters stay symbols, except those given `values` and those named in `fixed`, which take the
    project's. The limits are in seconds and megabytes.
    """
    chosen = project.model(model)
    project, options = _options(project, values, fixed, in_rho, Limits(time_limit, memory_limit))
    return derive(chosen, project.parameters, measure, options)


def check(
    project: Project,
    text: str,
    measure: str = "availability",
    *,
    model: str | None = None,
    values: Settings = None,
    fixed: Iterable[str] = (),
    time_limit: float = Limits.seconds,
    memory_limit: float = Limits.megabytes,
) -> Check:
    """Whether the formula in `text` equals the diagram's and, if not, by how much it differs."""
    chosen = project.model(model)
    project, options = _options(project, values, fixed, False, Limits(time_limit, memory_limit))
    return check_formula(project, chosen, measure, text, options)


def _options(
    project: Project, values: Settings, fixed: Iterable[str], in_rho: bool, limits: Limits
) -> tuple[Project, Options]:
    if not (limits.seconds > 0 and limits.megabytes > 0):
        raise SojournError("A limit must be above zero.")
    project, settings = apply_values(project, values)
    scope = Scope(project.parameters, settings)
    names = [
        parameter_name(project, name) for name in ([fixed] if isinstance(fixed, str) else fixed)
    ]
    given = {name: scope.value(name) for name in names} | settings
    texts = {
        name: exact_text(value) if isinstance(value, Fraction) else str(value)
        for name, value in given.items()
    }
    return project, Options(texts, in_rho, limits)
