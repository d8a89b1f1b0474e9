"""Setting ρ by rewriting the repair parameters."""

import re
from fractions import Fraction

from graph.expressions.parser import symbols_in
from graph.model.panes import RHO
from graph.model.parameters import Parameters
from graph.model.scope import Scope, Settings
from graph.numbers import exact_text

_SCALED = re.compile(r"\(([0-9./e-]+)\)·\((.+)\)")


def definitions_for_rho(
    parameters: Parameters, rho: Fraction, settings: Settings | None = None
) -> dict[str, str]:
    """The definitions that must change for ρ to take this value.

    A formula such as μ = 1/MTTR is kept, with a factor in front of it.
    """
    if RHO in parameters.definitions:
        return {RHO: exact_text(rho)}
    settings = settings or {}
    wanted = Scope(parameters, {**settings, RHO: rho})
    names = [name for name in parameters.definitions if parameters.role(name) != "neither"]
    changed: dict[str, str] = {}
    # Whatever follows from a changed parameter may then be right, or wrong, so go round again.
    for _ in range(len(names) + 1):
        before = dict(changed)
        scope = Scope(parameters, {**settings, **changed})
        for name in names:
            if scope.value(name) == wanted.value(name):
                continue
            current = changed.get(name) or settings.get(name, parameters.definitions[name])
            formula = current if isinstance(current, str) and symbols_in(current) else ""
            if formula and (scaled := _SCALED.fullmatch(formula)) and _is_whole(scaled[2]):
                formula = scaled[2]
            unscaled = scope.evaluate(formula) if formula else None
            if isinstance(unscaled, Fraction) and unscaled:
                factor = wanted.exact(name) / unscaled
                changed[name] = formula if factor == 1 else f"({exact_text(factor)})·({formula})"
            else:
                changed[name] = exact_text(wanted.exact(name))
        if changed == before:
            break
    return changed


def _is_whole(formula: str) -> bool:
    """False for what lies between the outer brackets of (2)·(a)+(b)."""
    return bool(symbols_in(formula))
