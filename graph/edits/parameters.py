"""Edits to parameters."""

from collections.abc import Mapping
from dataclasses import replace
from fractions import Fraction
from functools import partial

from graph.edits.renaming import rekeyed, rename_in_studies, rewrite_expressions
from graph.errors import SojournError
from graph.panes import RHO
from graph.parameters import Role, default_role
from graph.project import Project
from graph.rates.parser import symbol_name, symbols_in
from graph.rates.rename import rename_symbol
from graph.rho import definitions_for_rho
from graph.scope import Scope


def define(project: Project, definitions: Mapping[str, str]) -> Project:
    merged = {**project.parameters.definitions, **definitions}
    return replace(project, parameters=replace(project.parameters, definitions=merged))


def set_value(project: Project, name: str, text: str) -> Project:
    """A parameter takes the text as it is. ρ takes its value, by scaling the repair parameters."""
    if name in project.parameters.definitions:
        return define(project, {name: text.strip()})
    try:
        rho = Scope(project.parameters).evaluate(text)
    except SojournError as error:
        raise SojournError(f"ρ cannot be “{text}”: {error}.") from None
    if not isinstance(rho, Fraction) or rho <= 0:
        raise SojournError("ρ must be above zero. To switch a repair off, set its rate to 0.")
    return define(project, definitions_for_rho(project.parameters, rho))


def set_role(project: Project, name: str, role: Role) -> Project:
    parameters = project.parameters
    roles = {n: r for n, r in {**parameters.roles, name: role}.items() if r != default_role(n)}
    reference = parameters.reference
    if reference and name in reference and role != parameters.role(name):
        reference = None
    return replace(project, parameters=replace(parameters, roles=roles, reference=reference))


def use_for_rho(project: Project, name: str) -> Project:
    parameters = project.parameters
    repair, failure = parameters.require_rho_pair()
    pair = (name, failure) if parameters.role(name) == "repair" else (repair, name)
    return replace(project, parameters=replace(parameters, reference=pair))


def remove_parameter(project: Project, name: str) -> Project:
    if name in project.used_symbols:
        raise SojournError(f"{name} is still used by a rate, a measure or another parameter.")
    if name in studied_symbols(project) - {RHO}:
        raise SojournError(f"{name} is still used by a pane or a reference value.")
    parameters = set_role(project, name, default_role(name)).parameters
    definitions = {n: text for n, text in parameters.definitions.items() if n != name}
    reference = None if name in (parameters.reference or ()) else parameters.reference
    return replace(
        project, parameters=replace(parameters, definitions=definitions, reference=reference)
    )


def new_parameter_name(project: Project, typed: str) -> str:
    name = symbol_name(typed)
    if name in project.parameters.definitions:
        raise SojournError(f"There is already a parameter {name}.")
    if any(name in model.measures_by_symbol for model in project.models):
        raise SojournError(f"{name} is the name of a measure.")
    return name


def rename_parameter(project: Project, old: str, typed: str) -> Project:
    """Every rate, reward, measure and study follows. The role and the meaning of ρ stay."""
    if symbol_name(typed) == old:
        return project
    new = new_parameter_name(project, typed)
    rewrite = partial(rename_symbol, old=old, new=new)
    before = project.parameters
    definitions = {n: rewrite(text) for n, text in rekeyed(before.definitions, old, new).items()}
    roles = rekeyed({name: before.role(name) for name in before.definitions}, old, new)
    after = replace(
        before,
        definitions=definitions,
        roles={name: role for name, role in roles.items() if role != default_role(name)},
        reference=None,
    )
    if before.rho_pair:
        repair, failure = (new if name == old else name for name in before.rho_pair)
        if before.reference or after.rho_pair != (repair, failure):
            after = replace(after, reference=(repair, failure))
    models = tuple(rewrite_expressions(model, rewrite) for model in project.models)
    return rename_in_studies(replace(project, models=models, parameters=after), old, new, rewrite)


def studied_symbols(project: Project) -> set[str]:
    names: set[str] = set()
    for pane in project.panes:
        names |= {pane.x.name, *pane.fixed, *symbols_in(pane.target)}
        names |= {part.name for part in (pane.y, pane.family) if part}
    for reference in project.references:
        names |= {reference.over, *reference.values}
    return names
