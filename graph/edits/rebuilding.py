"""Puts what the builder made into a project."""

from contextlib import suppress
from dataclasses import replace
from itertools import count

from graph.builder.system import build_diagram
from graph.edits.elements import replace_elements
from graph.edits.fragments import merged_parameters
from graph.edits.models import add_models_from
from graph.edits.parameters import rename_parameter
from graph.errors import SojournError
from graph.model.diagram import State
from graph.model.project import Model, Project
from graph.model.recipe import system_from
from graph.model.scope import Scope
from graph.model.uses import used_symbols


def rebuild_model(project: Project, index: int, built: Project) -> Project:
    """The model keeps its name, notes and measures. States that recur keep their rewards, and the
    names that the user gave them."""
    old, new = project.models[index], built.models[0]
    names = _built_names(old)
    states = {names[key]: state for key, state in old.diagram.states.items()}
    moves = {
        (names[t.source], names[t.target]): t.rewards for t in old.diagram.transitions.values()
    }
    fresh = new.diagram.states

    def carried_over(state: State) -> State:
        before = states.get(state.name)
        if before is None:
            return state
        # A new state may have come to bear the name that the user chose.
        is_taken = before.name in new.diagram.ids_by_name and before.name not in states
        return replace(state, name=state.name if is_taken else before.name, rewards=before.rewards)

    new = replace_elements(
        new,
        {key: carried_over(state) for key, state in fresh.items()},
        {
            key: replace(t, rewards=moves.get((fresh[t.source].name, fresh[t.target].name), {}))
            for key, t in new.diagram.transitions.items()
        },
    )
    drawing = replace(new.drawing, notes=old.drawing.notes)
    new = replace(new, name=old.name, measures=old.measures, drawing=drawing)
    parameters = merged_parameters(project.parameters, built.parameters)
    return replace(project.with_model(index, new), parameters=parameters)


def _built_names(model: Model) -> dict[int, str]:
    """What the builder called each state. That is known while the arrows are as it drew them."""
    diagram = model.diagram
    with suppress(SojournError):
        built = build_diagram(system_from(model.recipe or {}))
        if list(built.graph.edges) == list(diagram.graph.edges):
            diagram = built if built.states.keys() == diagram.states.keys() else diagram
    return {key: state.name for key, state in diagram.states.items()}


def with_free_names(project: Project, other: Project) -> tuple[Project, dict[str, str]]:
    """`other`, with each parameter renamed that means something else in `project`; and those
    renamings."""
    measures = {name for model in project.models for name in model.measures_by_symbol}
    defined, renamed = project.parameters.definitions, {}
    for name in list(other.parameters.definitions):
        if name in measures or (name in defined and _value(project, name) != _value(other, name)):
            taken = {*defined, *measures, *other.parameters.definitions, *used_symbols(other)}
            taken.update(name for model in other.models for name in model.measures_by_symbol)
            stem = f"{name}_" if name[-1].isdigit() else name
            renamed[name] = next(new for n in count(2) if (new := f"{stem}{n}") not in taken)
            other = rename_parameter(other, name, renamed[name])
    return other, renamed


def add_with_own_values(project: Project, other: Project) -> Project:
    """Its models give the same numbers as they did on their own."""
    return add_models_from(project, with_free_names(project, other)[0])


def _value(project: Project, name: str) -> object:
    try:
        return Scope(project.parameters).value(name)
    except SojournError:
        return project.parameters.definitions[name]
