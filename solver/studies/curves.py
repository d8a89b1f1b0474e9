"""The curves of a pane."""

from contextlib import suppress
from dataclasses import dataclass, field, replace
from fractions import Fraction

import numpy as np
from msgspec.structs import replace as replace_record

from graph.errors import SojournError
from graph.numbers import exact_text, shortest
from graph.panes import ALL_STATES, RHO, TIME, Axis, FrozenCurve, Pane, state_key
from graph.progress import in_steps
from graph.project import Model, Project
from graph.rates.evaluate import Floats, as_float
from graph.rates.parser import symbol_name, symbols_in
from graph.scope import Scope, Settings
from solver.measures import complement_of
from solver.prepared import prepare
from solver.question import Question, axis_name, parameter_name, spaced
from solver.sweep import Gaps

POINTS = 400
MOST_STATE_CURVES = 40
AVAILABILITY_SCALES = ("availability", "unavailability", "nines")


@dataclass(frozen=True)
class Series:
    """What one curve plots."""

    label: str
    question: Question
    member: int
    """Its place in the pane's family of curves."""


@dataclass(frozen=True)
class Curve:
    series: Series
    y: Floats
    complement: Floats | None = None


@dataclass(frozen=True)
class Curves:
    x: Floats
    curves: list[Curve] = field(default_factory=list)
    faults: list[str] = field(default_factory=list)
    """Why a curve, or a part of one, is missing."""
    current: float | None = None
    """The project's own value of what is on the x axis."""
    level: float | None = None


def shown_models(project: Project, pane: Pane) -> list[Model]:
    if pane.models:
        return [project.model(name) for name in pane.models]
    drawn = [model for model in project.models if model.diagram.states or model.large_chain]
    return drawn or list(project.models[:1])


def fixed_settings(project: Project, pane: Pane) -> Settings:
    return {parameter_name(project, name): value for name, value in pane.fixed.items()}


def axis_points(project: Project, axis: Axis, count: int) -> tuple[str, Floats]:
    name = axis_name(project, axis.name)
    if name == RHO and not project.parameters.has_rho:
        project.parameters.require_rho_pair()
    if not axis.start < axis.stop:
        raise SojournError(f"The range of {name} must rise: {axis.start:g} to {axis.stop:g}.")
    return name, spaced(axis.start, axis.stop, count, log=axis.log)


def pane_series(project: Project, pane: Pane) -> list[Series]:
    models, over = shown_models(project, pane), axis_name(project, pane.x.name)
    fixed = fixed_settings(project, pane)
    series = []
    for model in models:
        base = Question(project, model, pane.measure, over, fixed, pane.at)
        measures = [("", pane.measure)]
        if pane.measure == ALL_STATES:
            names = [state.name for state in model.diagram.states.values()][:MOST_STATE_CURVES]
            measures = [(name, state_key(name)) for name in names] or [("", "availability")]
        for member, (value, question) in enumerate(_family(base, pane)):
            for state, key in measures:
                parts = [model.name if len(models) > 1 else "", state, value]
                label = ", ".join(filter(None, parts)) or model.name
                series.append(Series(label, replace(question, measure=key), member))
    return series


def _family(question: Question, pane: Pane) -> list[tuple[str, Question]]:
    if pane.family is None:
        return [("", question)]
    name = axis_name(question.project, pane.family.name)
    if name == question.over:
        raise SojournError(f"{name} cannot be both the x axis and the family of curves.")
    scope = Scope(question.project.parameters, question.settings)
    return [
        (f"t = {value}", replace(question, at=as_float(scope.evaluate(value))))
        if name == TIME
        else (f"{name} = {value}", replace(question, settings={**question.settings, name: value}))
        for value in pane.family.values
    ]


def compute_curves(project: Project, pane: Pane) -> Curves:
    """A model that cannot be solved loses its own curves only. With none left, that is an error."""
    models = shown_models(project, pane)
    if not project.parameters.has_rho:  # What is wrong with the diagram comes first.
        prepare(models[0]).rate_values(Scope(project.parameters, pane.fixed))
    over, x = axis_points(project, pane.x, POINTS)
    groups: dict[tuple[str, int], list[Series]] = {}
    for series in pane_series(project, pane):
        groups.setdefault((series.question.model.name, series.member), []).append(series)
    curves: list[Curve] = []
    faults: dict[str, None] = {}

    def solve(group: list[Series]) -> None:
        question, gaps = group[0].question, Gaps()
        complement = complement_of(question.measure)
        keys = [series.question.measure for series in group] + ([complement] if complement else [])
        try:
            rows = question.rows(x, keys, gaps)
        except SojournError as error:
            fault = str(error)
        else:
            fault = gaps.first_cause or _why_nothing_shows(rows[: len(group)], pane)
            if not np.isnan(rows).all():
                other = rows[-1] if complement else None
                curves.extend(Curve(s, row, other) for s, row in zip(group, rows, strict=False))
        if fault:
            faults[f"{question.model.name}: {fault}" if len(models) > 1 else fault] = None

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
    return Curves(x, curves, list(faults), current, None if level is None else as_float(level))


def is_adjustable(project: Project, pane: Pane) -> bool:
    """Whether dragging the marker can set the x value without overwriting a formula."""
    parameters, name = project.parameters, pane.x.name
    if name in parameters.definitions:
        return name not in pane.fixed and not symbols_in(parameters.definitions[name])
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


def target_level(project: Project, pane: Pane) -> Fraction | None:
    if not pane.target.strip():
        return None
    try:
        level = Scope(project.parameters, pane.fixed).evaluate(pane.target)
    except SojournError as error:
        raise SojournError(f"The target “{pane.target}” has no value: {error}.") from None
    assert isinstance(level, Fraction)
    return level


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
    if pane.family and series.question.measure == pane.measure:
        models = list(dict.fromkeys(curve.series.question.model.name for curve in result.curves))
        return series.member % colours, models.index(series.question.model.name)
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
    question, y = curve.series.question, curve.y
    measure = question.measure
    if measure == "availability" and curve.complement is not None:
        measure, y = "unavailability", curve.complement
    values = tuple(value if np.isfinite(value) else None for value in y.tolist())
    label = f"{curve.series.label} (frozen)"
    return FrozenCurve(label, symbol_name(question.over), measure, tuple(x.tolist()), values)
