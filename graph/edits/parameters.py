"""Edits to parameters."""

from collections.abc import Mapping
from dataclasses import replace
from fractions import Fraction

from graph.edits.renaming import rename_symbol_uses
from graph.errors import SojournError
from graph.expressions.parser import symbol_name, symbols_in
from graph.model.panes import RHO
from graph.model.parameters import Role, default_role
from graph.model.project import MEASURE_KEYS, Project
from graph.model.rho import definitions_for_rho
from graph.model.scope import Scope
from graph.model.traversal import Part
from graph.model.uses import used_symbols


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
    user = used_symbols(project).get(name)
    # Without a parameter of that name, a pane's ρ is repair over failure again.
    if user and (name, user) != (RHO, Part.STUDIES):
        raise SojournError(f"{name} is still used by {user.value}.")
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
    if new in used_symbols(project) or new in _measures_in_expressions(project):
        raise SojournError(f"{new} already means something else in this project.")
    before, project = project.parameters, rename_symbol_uses(project, old, new)
    names = {name: new if name == old else name for name in before.definitions}
    definitions = {names[name]: text for name, text in project.parameters.definitions.items()}
    roles = {names[name]: before.role(name) for name in names}
    after = replace(
        before,
        definitions=definitions,
        roles={name: role for name, role in roles.items() if role != default_role(name)},
        reference=None,
    )
    if before.rho_pair:
        repair, failure = (names[name] for name in before.rho_pair)
        if before.reference or after.rho_pair != (repair, failure):
            after = replace(after, reference=(repair, failure))
    return replace(project, parameters=after)


def _measures_in_expressions(project: Project) -> set[str]:
    texts = (measure.expression for model in project.models for measure in model.measures)
    return {name for text in texts for name in symbols_in(text)} & MEASURE_KEYS
