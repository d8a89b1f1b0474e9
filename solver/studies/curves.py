"""The curves of a pane."""

import time
from contextlib import suppress
from dataclasses import dataclass, field, replace
from fractions import Fraction

import numpy as np
from msgspec.structs import replace as replace_record

from graph.errors import SojournError
from graph.expressions.evaluate import Floats, as_float
from graph.expressions.parser import symbol_name
from graph.model.panes import ALL_STATES, RHO, TIME, FrozenCurve, Pane, axis_symbol, state_key
from graph.model.project import Model, Project
from graph.model.scope import Scope
from graph.numbers import exact_text, shortest
from graph.progress import in_steps, show_draft, wants_drafts
from solver.chains import timed_values
from solver.function import MeasureFunction, axis_name, overruled
from solver.measures import MEASURES, complement_of, label_of
from solver.methods import all_jump_times
from solver.native.library import LANES, has_kernel
from solver.simulation.estimates import Effort
from solver.studies.intervals import in_step, other_interval, step_in_words
from solver.studies.simulated import is_simulated, simulated_curve
from solver.studies.study import (
    StudyKind,
    Table,
    axis_points,
    axis_title,
    fixed_settings,
    in_own_unit,
    target_level,
)
from solver.sweeps.points import Gaps
from solver.timed.layout import Method, method_of

POINTS = 400
"""About one for each pixel of a pane."""
_MOST_EDGES = 5000
_SIMULATED_POINTS, _COSTLY_POINTS = 13, 40
_ROUGH_EFFORTS = (Effort(precision=0.3, events=2e5), Effort(precision=0.1, events=1e6))
_FINAL_EFFORT = Effort(precision=0.02, events=5e6)
_DRAFTED_STATES = 1100
_DRAFT_POINTS, _KERNEL_DRAFT_POINTS = (3, 7, 19), (LANES, 3 * LANES)
_QUICK_POINT_SECONDS = 0.02
"""At this speed, the whole curve follows within a second or two."""
MOST_STATE_CURVES = 40
"""More could not be told apart."""
AVAILABILITY_SCALES = ("availability", "unavailability", "nines")


@dataclass(frozen=True)
class Series:
    """What one curve plots."""

    label: str
    function: MeasureFunction
    member: int
    """Its place in the pane's family of curves."""


@dataclass(frozen=True)
class Curve:
    series: Series
    y: Floats
    complement: Floats | None = None
    band: Floats | None = None
    """Its lower and upper edge."""


@dataclass(frozen=True)
class Curves:
    x: Floats
    curves: list[Curve] = field(default_factory=list)
    faults: list[str] = field(default_factory=list)
    """Why a curve, or a part of one, is missing."""
    current: float | None = None
    """The project's own value of what is on the x axis."""
    level: float | None = None
    means: list[float] = field(default_factory=list)
    """Of curves with saw-teeth, over the times shown."""


def shown_models(project: Project, pane: Pane) -> list[Model]:
    if pane.models:
        return [project.model(name) for name in pane.models]
    blocks = {
        block.model for model in project.models if model.blocks for _, block in model.blocks.walk()
    }
    drawn = [model for model in project.models if not model.is_empty and model.name not in blocks]
    return drawn or list(project.models[:1])


def pane_series(project: Project, pane: Pane) -> list[Series]:
    models, over = shown_models(project, pane), axis_name(project, pane.x.name)
    fixed = fixed_settings(project, pane)
    series = []
    for model in models:
        base = MeasureFunction(project, model, pane.measure, over, fixed, pane.at)
        measures = [("", pane.measure)]
        if pane.measure == ALL_STATES:
            names = [state.name for state in model.diagram.states.values()][:MOST_STATE_CURVES]
            measures = [(name, state_key(name)) for name in names] or [("", "availability")]
        for member, (value, function) in enumerate(_family(base, pane)):
            for state, key in measures:
                parts = [model.name if len(models) > 1 else "", state, value]
                label = ", ".join(filter(None, parts)) or model.name
                series.append(Series(label, replace(function, measure=key), member))
    return series


def _family(function: MeasureFunction, pane: Pane) -> list[tuple[str, MeasureFunction]]:
    if pane.family is None:
        return [("", function)]
    name = axis_name(function.project, pane.family.name)
    if name == function.over:
        raise SojournError(f"{name} cannot be both the x axis and the family of curves.")
    scope = Scope(function.project.parameters, function.settings)
    return [
        (f"t = {value}", replace(function, at=as_float(scope.quantity(value, 1, "The time"))))
        if name == TIME
        else (f"{name} = {value}", replace(function, settings={**function.settings, name: value}))
        for value in pane.family.values
    ]


def compute_curves(project: Project, pane: Pane) -> Curves:
    """A model that cannot be solved loses its own curves only. With none left, that is an error."""
    is_slow = any(
        len(model.diagram.states) > _DRAFTED_STATES for model in shown_models(project, pane)
    )
    if wants_drafts() and Method.SIMULATED in methods_of(project, shown_models(project, pane)):
        for effort in _ROUGH_EFFORTS:
            show_draft(_curves(project, pane, POINTS, effort))
    elif is_slow and wants_drafts() and pane.x.name != TIME:
        for points in _KERNEL_DRAFT_POINTS if has_kernel() else _DRAFT_POINTS:
            started = time.monotonic()
            draft = _curves(project, pane, points)
            show_draft(
                replace(draft, faults=[f"A first look, from {points} points.", *draft.faults])
            )
            if time.monotonic() - started < points * _QUICK_POINT_SECONDS:
                break
    return _curves(project, pane, POINTS)


def methods_of(project: Project, models: list[Model]) -> set[Method]:
    found = set()
    for model in models:
        with suppress(SojournError):
            found.add(method_of(model, project.parameters))
    return found


def _with_edges(x: Floats, functions: list[MeasureFunction]) -> tuple[Floats, list[str]]:
    """With each time at which a curve jumps, and the instant before it."""
    edges: set[float] = set()
    for function in functions:
        with suppress(SojournError):
            scope = Scope(function.project.parameters, function.settings)
            edges.update(all_jump_times(function.model, scope, float(x[-1])))
    if len(edges) > _MOST_EDGES:
        return x, [f"It jumps {len(edges):,} times, too often to be drawn, so peaks may be missed."]
    inside = np.array([edge for edge in edges if edge > x[0]])
    return np.union1d(x, np.minimum([inside, inside * (1 - 1e-11)], x[-1])), []


def _curves(project: Project, pane: Pane, points: int, effort: Effort = _FINAL_EFFORT) -> Curves:
    models = shown_models(project, pane)
    if pane.x.name == RHO and not project.parameters.has_rho and not models[0].blocks:
        # There can be no curve, and what is wrong with the diagram may be why.
        timed_values(models[0], Scope(project.parameters, pane.fixed))
    over, x = axis_points(project, pane.x, points)
    groups: dict[tuple[str, int], list[Series]] = {}
    for series in pane_series(project, pane):
        groups.setdefault((series.function.model.name, series.member), []).append(series)
    curves: list[Curve] = []
    varied = [over, *([pane.family.name] if pane.family else [])]
    faults = dict.fromkeys(overruled(project.parameters, pane.fixed, varied))
    functions, means, plain_x = [group[0].function for group in groups.values()], [], x
    if any(function.is_costly for function in functions):
        x = plain_x = axis_points(project, pane.x, min(points, _COSTLY_POINTS))[1]
    for function in functions:
        if (other := other_interval(function)) and len(steps := in_step(other, x.min(), x.max())):
            x = plain_x = (
                np.unique(steps[np.abs(np.log(x[:, None] / steps)).argmin(1)])
                if x.min() > 0
                else steps
            )
            faults[f"{step_in_words(function, other)}."] = None
            break
    if functions[0].is_over_time:
        x, remarks = _with_edges(x, functions)
        faults |= dict.fromkeys(remarks)
    mean_key = f"mean_{pane.measure}"
    has_teeth = len(x) > len(plain_x) and mean_key in MEASURES

    def solve(group: list[Series]) -> None:
        function, gaps = group[0].function, Gaps()
        complement = complement_of(function.measure)
        keys = [series.function.measure for series in group] + ([complement] if complement else [])
        try:
            if is_simulated(function):
                for series in group:
                    y, *band = simulated_curve(series.function, x, effort, _SIMULATED_POINTS)
                    curves.append(
                        Curve(
                            replace(series, label=f"{series.label} (simulated)"),
                            y,
                            band=np.array(band),
                        )
                    )
                faults[
                    f"Simulated at {_SIMULATED_POINTS} points, with a 95% band. "
                    "Gaps are where too few failures were seen."
                ] = None
                return
            if has_teeth and not function.model.blocks:  # A chain's means come with its values.
                *found, mean = function.rows(x, [*keys, mean_key], gaps)
                rows = np.array(found)
            else:
                rows = function.rows(x, keys, gaps)
                mean = function.rows(x[-1:], [mean_key], gaps)[0] if has_teeth else x[:0]
            means.extend(mean[-1:].tolist())
        except SojournError as error:
            fault = str(error)
        else:
            fault = gaps.first_cause or _why_nothing_shows(rows[: len(group)], pane)
            if not np.isnan(rows).all():
                other = rows[-1] if complement else None
                curves.extend(Curve(s, row, other) for s, row in zip(group, rows, strict=False))
        if fault:
            faults[f"{function.model.name}: {fault}" if len(models) > 1 else fault] = None

    in_steps(solve, list(groups.values()))
    if not curves:
        raise SojournError("\n".join(faults))
    if pane.measure == ALL_STATES and any(
        len(m.diagram.states) > MOST_STATE_CURVES for m in models
    ):
        faults[f"Only the first {MOST_STATE_CURVES} states are shown."] = None
    try:
        level = target_level(project, pane)
    except SojournError:  # The findings say why.
        level = None
    current = current_value(project, pane, over)
    return Curves(
        x, curves, list(faults), current, None if level is None else as_float(level), means
    )


def is_adjustable(project: Project, pane: Pane) -> bool:
    """Whether dragging the marker can set the x value without overwriting a formula."""
    parameters, name = project.parameters, pane.x.name
    if name in parameters.definitions:
        return name not in pane.fixed and not parameters.is_formula(name)
    return name == RHO and not {RHO, *(parameters.rho_pair or ())} & pane.fixed.keys()


def with_scale(project: Project, pane: Pane, measure: str) -> Pane:
    """The pane on another of the three scales of availability, with its target carried over."""
    target = pane.target
    with suppress(SojournError):
        if (level := target_level(project, pane)) is not None and measure != pane.measure:
            scope = Scope(project.parameters, {"x": level})
            down = scope.evaluate(
                {"availability": "1 - x", "nines": "10^-x"}.get(pane.measure, "x")
            )
            formula = {"availability": "1 - x", "nines": "-log(x)/log(10)"}.get(measure, "x")
            value = Scope(project.parameters, {"x": down}).evaluate(formula)
            assert isinstance(value, Fraction)
            target = exact_text(value) if value.denominator < 10**30 else shortest(as_float(value))
    best = pane.best
    if (measure == "unavailability") != (pane.measure == "unavailability"):
        best = "max" if best == "min" else "min" if best == "max" else ""
    return replace_record(
        pane, measure=measure, log_values=measure == "unavailability", target=target, best=best
    )


def _why_nothing_shows(rows: Floats, pane: Pane) -> str:
    if not np.isfinite(rows).any():
        return f"It is {'undefined' if np.isnan(rows).all() else 'infinite'} over the whole range."
    if pane.log_values and not (rows > 0).any():
        return "It is never above zero, so a logarithmic axis cannot show it."
    return ""


def current_value(project: Project, pane: Pane, name: str) -> float | None:
    try:
        return float(as_float(Scope(project.parameters, pane.fixed).value(name)))
    except SojournError:
        return None


def rescaled(values: Floats, source: str, target: str) -> Floats | None:
    """Values of one measure as another's, where the two say the same thing."""
    if source == target:
        return values
    if source not in AVAILABILITY_SCALES or target not in AVAILABILITY_SCALES:
        return None
    with np.errstate(all="ignore"):
        down = {"availability": 1 - values, "nines": 10.0**-values}.get(source, values)
        return {"availability": 1 - down, "nines": -np.log10(down)}.get(target, down)


def curve_style(pane: Pane, result: Curves, index: int, colours: int) -> tuple[int, int]:
    """Which colour and which dashes. In a family, colour tells the member and dashes the model."""
    series = result.curves[index].series
    if pane.family and series.function.measure == pane.measure:
        models = list(dict.fromkeys(curve.series.function.model.name for curve in result.curves))
        return series.member % colours, models.index(series.function.model.name)
    return index % colours, index // colours


def frozen_curves(pane: Pane) -> list[tuple[str, Floats, Floats]]:
    """Label, x and y of those that belong on the pane's present axes."""
    curves = (
        (c, rescaled(np.array(c.y, dtype=float), c.measure, pane.measure)) for c in pane.frozen
    )
    return [
        (c.label, np.array(c.x), y) for c, y in curves if y is not None and c.over == pane.x.name
    ]


def freeze(x: Floats, curve: Curve) -> FrozenCurve:
    """An availability is kept as its complement, so that every scale can show it in full."""
    function, y = curve.series.function, curve.y
    measure = function.measure
    if measure == "availability" and curve.complement is not None:
        measure, y = "unavailability", curve.complement
    values = tuple(value if np.isfinite(value) else None for value in y.tolist())
    label = f"{curve.series.label} (frozen)"
    return FrozenCurve(label, symbol_name(function.over), measure, tuple(x.tolist()), values)


def _table(project: Project, pane: Pane, result: Curves) -> Table:
    x = in_own_unit(project, pane.x, result.x)
    headings = [axis_title(project, pane.x), *(curve.series.label for curve in result.curves)]
    return headings, np.transpose([x, *(curve.y for curve in result.curves)]).tolist()


KIND = StudyKind(
    "Curves",
    compute=lambda project, pane, _: compute_curves(project, pane),
    subject=lambda pane: f"{label_of(pane.measure)} against {axis_symbol(pane.x.name)}",
    table=_table,
    compares_models=True,
    is_live=True,
)
