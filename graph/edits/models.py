"""Edits to a project's list of models."""

from dataclasses import replace

from msgspec.structs import replace as replace_record

from graph.edits.fragments import merged_parameters
from graph.errors import SojournError
from graph.model.project import Model, Project, unused_name


def add_model(project: Project, model: Model) -> Project:
    named = replace(model, name=unused_name(model.name, project.model_names))
    return replace(project, models=(*project.models, named))


def add_empty_model(project: Project) -> Project:
    return add_model(project, Model(f"Model {len(project.models) + 1}"))


def add_models_from(project: Project, other: Project) -> Project:
    """They take the place of a lone empty model. The project's parameters keep their values."""
    only = project.models[0]
    blank = len(project.models) == 1 and not (
        only.diagram.states or only.drawing.notes or only.measures
    )
    grown = replace(project, models=()) if blank else project
    for model in other.models:
        grown = add_model(grown, model)
    if blank:
        grown = _rename_in_studies(grown, only.name, grown.models[0].name)
    return replace(grown, parameters=merged_parameters(project.parameters, other.parameters))


def duplicate_model(project: Project, index: int) -> Project:
    model = project.models[index]
    return add_model(project, replace(model, name=f"{model.name} copy"))


def rename_model(project: Project, index: int, name: str) -> Project:
    model, name = project.models[index], name.strip()
    if not name:
        raise SojournError("A model needs a name.")
    if name != model.name and name in project.model_names:
        raise SojournError(f"Another model is already called “{name}”.")
    return _rename_in_studies(
        project.with_model(index, replace(model, name=name)), model.name, name
    )


def delete_model(project: Project, index: int) -> Project:
    """Panes and reference values that were about this model alone go with it."""
    if len(project.models) == 1:
        raise SojournError("A project needs at least one model.")
    name = project.models[index].name
    project = replace(
        project,
        models=(*project.models[:index], *project.models[index + 1 :]),
        panes=tuple(pane for pane in project.panes if pane.models != (name,)),
        references=tuple(
            reference for reference in project.references if reference.models != (name,)
        ),
    )
    return _rename_in_studies(project, name, None)


def _rename_in_studies(project: Project, old: str, new: str | None) -> Project:
    def renamed(names: tuple[str, ...]) -> tuple[str, ...]:
        return tuple(filter(None, (new if name == old else name for name in names)))

    return replace(
        project,
        panes=tuple(replace_record(pane, models=renamed(pane.models)) for pane in project.panes),
        references=tuple(replace_record(r, models=renamed(r.models)) for r in project.references),
    )
