"""Symbols become parameters as they are typed, with the value most likely to be meant."""

from collections.abc import Iterator
from fractions import Fraction

from graph.edits.parameters import define, remove_parameter
from graph.errors import SojournError
from graph.expressions.parser import symbols_in
from graph.expressions.units import HOURS, UNIT_WORDS
from graph.model.panes import RHO
from graph.model.parameters import starting_value
from graph.model.project import Project
from graph.model.scope import Scope
from graph.model.uses import SOLVED_PARTS, used_symbols
from graph.numbers import exact_text


def missing_parameters(project: Project) -> list[str]:
    """Symbols that a result needs, and that have no value."""
    parameters = project.parameters
    missing = [n for n in used_symbols(project, SOLVED_PARTS) if n not in parameters.definitions]
    # Beside λ and μ, ρ already has a meaning.
    return [name for name in missing if name != RHO or not parameters.rho_pair]


def first_value(project: Project, name: str) -> str:
    """A word such as "year" is its length in the project's unit, so that 2/year means what it says."""
    unit = UNIT_WORDS.get(name)
    return exact_text(HOURS[unit] / HOURS[project.time_unit]) if unit else starting_value(name)


def with_all_defined(project: Project) -> Project:
    missing = missing_parameters(project)
    return (
        define(project, {name: first_value(project, name) for name in missing})
        if missing
        else project
    )


def update_parameters(before: Project, after: Project) -> Project:
    """New symbols become parameters. One that came about that way and was never given a value
    of its own leaves with its last use, so that a slip of the finger leaves nothing behind."""
    if missing := missing_parameters(after):
        after = with_all_defined(after)
    if len(missing) == 1 and missing[0] not in UNIT_WORDS:
        for old, new in _rewritten_numbers(before, after):
            if value := _value_that_keeps(before, after, missing[0], old, new):
                after = define(after, {missing[0]: exact_text(value)})
    parameters = after.parameters
    for name in used_symbols(before).keys() - used_symbols(after).keys():
        if (
            parameters.definitions.get(name) == first_value(after, name)
            and name not in parameters.roles
        ):
            after = remove_parameter(after, name)
    return after


def _rewritten_numbers(before: Project, after: Project) -> Iterator[tuple[str, str]]:
    """Each number, in a parameter or on a transition, that is now a formula."""
    definitions = after.parameters.definitions
    pairs = [
        (text, definitions.get(name, "")) for name, text in before.parameters.definitions.items()
    ]
    for old, new in zip(before.models, after.models, strict=False):
        kept = old.diagram.transitions.keys() & new.diagram.transitions.keys()
        pairs += [
            (old.diagram.transitions[key].rate, new.diagram.transitions[key].rate) for key in kept
        ]
    return ((old, new) for old, new in pairs if symbols_in(new) and not symbols_in(old))


def _value_that_keeps(
    before: Project, after: Project, name: str, old: str, new: str
) -> Fraction | None:
    """So that writing 1/MTTR for 0.125 changes no result. Only for a multiple or its inverse."""
    try:
        wanted = Scope(before.parameters).evaluate(old)
        at_one = Scope(after.parameters, {name: Fraction(1)}).evaluate(new)
        if not (
            isinstance(wanted, Fraction) and isinstance(at_one, Fraction) and wanted and at_one
        ):
            return None
        for value in (wanted / at_one, at_one / wanted):
            if (
                name in symbols_in(new)
                and Scope(after.parameters, {name: value}).evaluate(new) == wanted
            ):
                return value
    except SojournError:
        pass
    return None
