"""Writes a project as the text of a `.sojourn` file."""

import msgspec
from msgspec.structs import replace

from exchange.project import schema
from exchange.project.json_text import dump_json
from graph.model.drawing import Point
from graph.model.project import Model, Project, ReportOptions


def project_to_bytes(project: Project) -> bytes:
    parameters = project.parameters
    pair = parameters.reference and parameters.rho_pair
    record = schema.ProjectRecord(
        format=schema.FORMAT,
        version=schema.VERSION,
        title=project.title,
        summary=project.summary,
        citation=project.citation,
        time_unit=project.time_unit,
        parameters=dict(parameters.definitions),
        roles=dict(parameters.roles),
        placeholders=[name for name in parameters.definitions if name in parameters.placeholders],
        descriptions=dict(parameters.descriptions),
        sources=dict(parameters.sources),
        uncertainty=dict(parameters.laws),
        rho=schema.RhoRecord(*pair) if pair else None,
        models=[_model(model) for model in project.models],
        # A copy is written out even where the range is the default, which may change.
        panes=tuple(replace(pane, x=replace(pane.x)) for pane in project.panes),
        references=project.references,
        notes=project.notes,
        mission=project.mission,
        headline=project.headline,
        report=None if project.report == ReportOptions() else project.report,
    )
    # Half a surrogate pair, which a clipboard can hold, becomes its JSON escape.
    return (dump_json(msgspec.to_builtins(record)) + "\n").encode("utf-8", "backslashreplace")


def _pair(point: Point) -> tuple[float, float]:
    return point.real, point.imag


def _model(model: Model) -> schema.ModelRecord:
    model.require_diagram("A project file")
    diagram, drawing = model.diagram, model.drawing
    states = [
        schema.StateRecord(
            state.name,
            state.up,
            state.initial or False,
            _pair(drawing.positions[key]) if key in drawing.positions else None,
            state.note,
            dict(state.rewards),
        )
        for key, state in diagram.states.items()
    ]
    transitions = [
        schema.TransitionRecord(
            diagram.states[transition.source].name,
            diagram.states[transition.target].name,
            transition.rate,
            drawing.bends.get(key),
            _pair(drawing.label_offsets[key]) if key in drawing.label_offsets else None,
            dict(transition.rewards),
        )
        for key, transition in diagram.transitions.items()
    ]
    notes = [schema.NoteRecord(note.text, _pair(note.position)) for note in drawing.notes.values()]
    recipe = None if model.recipe is None else dict(model.recipe)
    return schema.ModelRecord(
        model.name,
        None if model.blocks else states,
        transitions,
        model.measures,
        notes,
        recipe,
        model.safety,
        model.blocks,
    )
