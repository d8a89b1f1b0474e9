"""Puts what the builder made into a project."""

import re
from dataclasses import replace

from graph.builder.system import as_built, system_title
from graph.edits.elements import replace_elements
from graph.edits.fragments import merged_parameters
from graph.edits.models import rename_model
from graph.errors import SojournError
from graph.model.diagram import State
from graph.model.parameters import Parameters
from graph.model.project import Model, Project, unused_name
from graph.model.recipe import system_from


def rebuild_model(project: Project, index: int, built: Project) -> Project:
    """The model keeps its notes and measures, and a name that the user chose.
    States that recur keep their rewards, and the
    names that the user gave them."""
    old, new = project.models[index], built.models[0]
    names = _built_names(old, project.parameters)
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
    project = replace(project.with_model(index, new), parameters=parameters)
    if not _has_given_name(old):
        return project
    others = (name for name in project.model_names if name != old.name)
    return rename_model(project, index, unused_name(built.models[0].name, others))


def _built_names(model: Model, parameters: Parameters) -> dict[int, str]:
    """What the builder called each state. That is known while the arrows are as it drew them."""
    return {
        key: state.name
        for key, state in (as_built(model, parameters) or model.diagram).states.items()
    }


def _has_given_name(model: Model) -> bool:
    try:
        title = system_title(system_from(model.recipe or {}))
    except SojournError:
        return False
    return re.fullmatch(rf"{re.escape(title)}( \d+)?", model.name) is not None
