"""A pane's result, whatever its kind, and that result as a table."""

import math
from collections.abc import Sequence

import numpy as np

from graph.formats.spreadsheet import Cell
from graph.panes import TIME, Pane
from graph.project import Model, Project
from solver.measures import label_of
from solver.studies.curves import Curves, compute_curves, fixed_settings, shown_models
from solver.studies.findings import Comparison, Finding
from solver.studies.heat_map import HeatMap, compute_heat_map
from solver.studies.sensitivity import Sensitivity, find_sensitivity

PaneResult = Curves | Sensitivity | HeatMap
Table = tuple[list[str], Sequence[Sequence[Cell]]]


def pane_models(project: Project, pane: Pane, in_view: Model) -> list[Model]:
    if pane.kind == "curves":
        return shown_models(project, pane)
    return [project.model(pane.models[0]) if pane.models else in_view]


def compute_pane(project: Project, pane: Pane, in_view: Model) -> PaneResult:
    if pane.kind == "curves":
        return compute_curves(project, pane)
    (model,) = pane_models(project, pane, in_view)
    if pane.kind == "heatmap":
        return compute_heat_map(project, pane, model)
    return find_sensitivity(model, project.parameters, fixed_settings(project, pane), pane.measure)


def axis_symbol(name: str) -> str:
    return "t" if name == TIME else name


def pane_title(pane: Pane) -> str:
    measure, x = label_of(pane.measure), axis_symbol(pane.x.name)
    if pane.kind == "sensitivity":
        subject = f"Sensitivity: {measure}"
    elif pane.kind == "heatmap" and pane.y:
        subject = f"{measure} over {x} and {axis_symbol(pane.y.name)}"
    else:
        subject = f"{measure} against {x}"
    return f"{pane.title}: {subject}" if pane.title else subject


def pane_conditions(pane: Pane) -> str:
    held = [f"{name} = {value}" for name, value in pane.fixed.items()]
    at = [f"t = {pane.at:g}"] if pane.at is not None and pane.x.name != TIME else []
    return f"At {', '.join(at + held)}" if at or held else ""


def pane_table(pane: Pane, result: PaneResult) -> Table:
    x = axis_symbol(pane.x.name)
    if isinstance(result, Sensitivity):
        rows = [
            (name, result.derivatives[name], result.elasticities[name]) for name in result.ranked()
        ]
        return ["Parameter", "Derivative", "Elasticity"], rows
    if isinstance(result, HeatMap):
        assert pane.y is not None
        columns = [
            np.repeat(result.x, len(result.y)),
            np.tile(result.y, len(result.x)),
            result.values.ravel(),
        ]
        return [x, axis_symbol(pane.y.name), label_of(pane.measure)], np.transpose(columns).tolist()
    columns = [result.x, *(curve.y for curve in result.curves)]
    return [x, *(curve.series.label for curve in result.curves)], np.transpose(columns).tolist()


def findings_table(pane: Pane, findings: list[Finding]) -> Table:
    rows = [
        (f.what, f.remark if f.x is None else f.x, "" if f.y is None else f.y) for f in findings
    ]
    return ["Found", axis_symbol(pane.x.name), label_of(pane.measure)], rows


def comparisons_table(comparisons: list[Comparison]) -> Table:
    rows: list[list[Cell]] = []
    for comparison in comparisons:
        reference = comparison.reference
        about_y, missing = reference.printed == "y", math.isnan(comparison.computed)
        place = f", {axis_symbol(reference.over)} = {reference.x}" if about_y else ""
        rows.append(
            [
                comparison.model,
                reference.source + place,
                reference.y if about_y else reference.x,
                "none" if missing else comparison.computed,
                "" if missing else comparison.difference,
            ]
        )
    return ["Model", "Reference", "Printed", "Computed", "Difference"], rows
