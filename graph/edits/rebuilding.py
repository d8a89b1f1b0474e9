"""Puts what the builder made into a project."""

from dataclasses import replace

from graph.edits.elements import replace_elements
from graph.edits.fragments import merged_parameters
from graph.edits.models import add_models_from
from graph.edits.parameters import rename_parameter
from graph.errors import SojournError
from graph.project import Project
from graph.scope import Scope


def rebuild_model(project: Project, index: int, built: Project) -> Project:
    """The model keeps its name, notes and measures; rewards stay on states whose names recur."""
    old, new = project.models[index], built.models[0]
    states = {state.name: state.rewards for state in old.diagram.states.values()}
    moves = {
        old.diagram.describe(key): transition.rewards
        for key, transition in old.diagram.transitions.items()
    }
    new = replace_elements(
        new,
        {
            key: replace(state, rewards=states.get(state.name, {}))
            for key, state in new.diagram.states.items()
        },
        {
            key: replace(t, rewards=moves.get(new.diagram.describe(key), {}))
            for key, t in new.diagram.transitions.items()
        },
    )
    new = replace(
        new,
        name=old.name,
        measures=old.measures,
        drawing=replace(new.drawing, notes=old.drawing.notes),
    )
    return replace(
        project.with_model(index, new),
        parameters=merged_parameters(project.parameters, built.parameters),
    )


def with_free_names(project: Project, other: Project) -> tuple[Project, dict[str, str]]:
    """`other`, with each parameter renamed that has another value in `project`; and those renamings."""
    renamed = {}
    for name in list(other.parameters.definitions):
        if name in project.parameters.definitions and _value(project, name) != _value(other, name):
            taken = {*project.parameters.definitions, *other.parameters.definitions}
            stem = f"{name}_" if name[-1].isdigit() else name
            renamed[name] = next(
                new
                for number in range(2, len(taken) + 3)
                if (new := f"{stem}{number}") not in taken
            )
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
