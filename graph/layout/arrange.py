"""The whole arrangement."""

from dataclasses import replace

from graph.layout.geometry import GRID, STATE_HEIGHT
from graph.layout.layers import layered_positions
from graph.layout.routing import Router
from graph.model.drawing import Drawing
from graph.model.project import Model, Project

MOST_ROUTED_TRANSITIONS = 600
"""Past this a diagram is read by zooming in, and routing would only delay opening it."""


def arranged(model: Model) -> Model:
    drawing = Drawing(layered_positions(model.diagram), notes=model.drawing.notes)
    return routed(replace(model, drawing=drawing))


def routed(model: Model) -> Model:
    """New bends and label places for the states where they are."""
    if len(model.diagram.transitions) > MOST_ROUTED_TRANSITIONS:
        return model
    router = Router(model.diagram, model.drawing.positions)
    bends = router.bends()
    drawing = replace(model.drawing, bends=bends, label_offsets=router.label_offsets(bends))
    return replace(model, drawing=drawing)


def placed(model: Model) -> Model:
    """States without a position get one; those that have one stay."""
    known = model.drawing.positions
    if len(known) == len(model.diagram.states):
        return model
    if not known:
        return arranged(model)
    missing = [state for state in model.diagram.states if state not in known]
    left = min(point.real for point in known.values())
    below = max(point.imag for point in known.values()) + STATE_HEIGHT + 3 * GRID
    new = {state: complex(left + 10 * GRID * index, below) for index, state in enumerate(missing)}
    return replace(model, drawing=replace(model.drawing, positions={**known, **new}))


def with_positions(project: Project) -> Project:
    return replace(project, models=tuple(map(placed, project.models)))
