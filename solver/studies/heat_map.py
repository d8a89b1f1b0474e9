"""A measure over two parameters."""

from dataclasses import dataclass

import numpy as np

from graph.errors import SojournError
from graph.panes import TIME, Pane
from graph.progress import in_steps
from graph.project import Model, Project
from graph.rates.evaluate import Floats, as_float, exact
from solver.question import Question
from solver.studies.curves import axis_points, fixed_settings, target_level
from solver.sweep import Gaps

_CELLS = 81


@dataclass(frozen=True)
class HeatMap:
    x: Floats
    y: Floats
    values: Floats
    """Indexed [x, y]."""
    level: float | None
    faults: list[str]


def compute_heat_map(project: Project, pane: Pane, model: Model) -> HeatMap:
    if pane.y is None or pane.y.name == pane.x.name:
        raise SojournError("A heat map needs two different parameters.")
    (across, x), (up, y) = (axis_points(project, axis, _CELLS) for axis in (pane.x, pane.y))
    fixed, gaps = fixed_settings(project, pane), Gaps()

    def along(over: str, points: Floats, other: str, others: Floats) -> Floats:
        def row(value: float) -> Floats:
            settings = {**fixed, other: exact(value)}
            return Question(project, model, pane.measure, over, settings).values(points, gaps)

        return np.array(in_steps(row, others.tolist()))

    if across == TIME:
        values = along(across, x, up, y).T
    elif up == TIME:
        values = along(up, y, across, x)
    else:
        settings = {**fixed, up: np.tile(y, _CELLS)}
        question = Question(project, model, pane.measure, across, settings, pane.at)
        values = question.values(np.repeat(x, _CELLS), gaps).reshape(_CELLS, _CELLS)
    if not np.isfinite(values).any():
        raise SojournError(
            gaps.first_cause or "The measure is not finite anywhere in these ranges."
        )
    level = target_level(project, pane)
    faults = [gaps.first_cause] if gaps.first_cause else []
    return HeatMap(x, y, values, None if level is None else as_float(level), faults)


def contour_cells(values: Floats, level: float) -> Floats:
    """Ends of line segments, in pairs, as fractional [x, y] indices. Each cell is two triangles."""
    i, j = np.indices((len(values) - 1, values.shape[1] - 1)).reshape(2, -1)
    halves = [[(i, j), (i + 1, j), (i, j + 1)], [(i + 1, j + 1), (i + 1, j), (i, j + 1)]]
    corners = np.moveaxis(np.array(halves), 3, 0).reshape(-1, 3, 2)
    heights = values[corners[..., 0], corners[..., 1]] - level
    finite = np.isfinite(heights).all(1)
    corners, heights = corners[finite], heights[finite]
    onward, next_heights = np.roll(corners, 1, 1), np.roll(heights, 1, 1)
    cut = (heights < 0) != (next_heights < 0)
    share = heights[cut] / (heights[cut] - next_heights[cut])
    ends: Floats = corners[cut] + share[:, None] * (onward - corners)[cut]
    return ends
