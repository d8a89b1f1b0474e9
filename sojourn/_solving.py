"""The public functions that give measures."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from graph.errors import SojournError
from graph.project import Model, Project
from graph.rates.evaluate import Floats
from graph.scope import Scope
from sojourn._progress_bar import progress_bar
from solver.point import Snapshot, long_run_snapshot, time_snapshot
from solver.prepared import prepare
from solver.question import Question, apply_values, axis_name

Settings = Mapping[str, Any] | None


@dataclass(frozen=True)
class Values:
    """The measures at time `t`, each an attribute named by its key. NaN stands for undefined."""

    t: float
    states: dict[str, float]
    measures: dict[str, float]
    _built_in: dict[str, float]

    def __getattr__(self, key: str) -> float:
        try:
            return float(self.__dict__["_built_in"][key])
        except KeyError:
            raise AttributeError(f"there is no measure {key!r} here") from None

    def __dir__(self) -> list[str]:
        return [*super().__dir__(), *self._built_in]

    def as_dict(self) -> dict[str, Any]:
        return {"t": self.t, **self._built_in, "states": self.states, "measures": self.measures}


@dataclass(frozen=True)
class Solution(Values):
    """The long run (`t` is infinite), and in `at` the times that were asked for."""

    name: str
    at: list[Values]
    method: str
    error_estimate: float | None
    """Relative. None where the method is direct."""

    def as_dict(self) -> dict[str, Any]:
        values = super().as_dict()
        del values["t"]
        at = [moment.as_dict() for moment in self.at]
        how = {"method": self.method, "error_estimate": self.error_estimate}
        return {"name": self.name, **values, "at": at, **how}


@progress_bar()
def solve(
    project: Project,
    model: str | None = None,
    values: Settings = None,
    *,
    at: float | Iterable[float] = (),
) -> Solution:
    """Every measure of a model. `values` overrides parameters, or ρ, with numbers or expressions."""
    chosen = project.model(model)
    project, settings = apply_values(project, values)
    scope = Scope(project.parameters, settings)
    times = finite_points([at] if isinstance(at, Real) else list(at), "time")  # type: ignore[arg-type]
    long_run = long_run_snapshot(chosen, scope)
    for fault in long_run.faults.values():
        raise SojournError(fault)
    moments = [_values(chosen, t, time_snapshot(chosen, scope, t)) for t in times.tolist()]
    return Solution(
        *_parts(chosen, math.inf, long_run),
        chosen.name,
        moments,
        long_run.method,
        long_run.error_estimate,
    )


def sweep(
    project: Project,
    over: str,
    points: ArrayLike,
    measure: str = "availability",
    model: str | None = None,
    values: Settings = None,
    *,
    at: float | None = None,
) -> Floats:
    """A measure at each of `points`, which are values of ρ, of a parameter, or of `"t"`.

    It is the long-run measure unless the points are times or `at` gives one.
    """
    x = finite_points(points, over)
    return question(project, over, measure, model, values, at).values(x.ravel()).reshape(x.shape)


def question(
    project: Project, over: str, measure: str, model: str | None, values: Settings, at: float | None
) -> Question:
    chosen, name = project.model(model), axis_name(project, over)
    project, settings = apply_values(project, values, swept=name)
    time = None if at is None else float(finite_points(at, "time"))
    return Question(project, chosen, measure, name, settings, time)


def finite_points(points: ArrayLike, name: str) -> Floats:
    try:
        x = np.asarray(points, dtype=float)
    except (TypeError, ValueError):
        raise SojournError(f"The values of {name} must be numbers.") from None
    if not np.isfinite(x).all():
        raise SojournError(f"The values of {name} must be finite numbers.")
    return x


def _parts(
    model: Model, t: float, snapshot: Snapshot
) -> tuple[float, dict[str, float], dict[str, float], dict[str, float]]:
    states = dict(zip(prepare(model).chain.names, snapshot.probabilities.tolist(), strict=True))
    return t, states, snapshot.own, snapshot.built_in


def _values(model: Model, t: float, snapshot: Snapshot) -> Values:
    return Values(*_parts(model, t, snapshot))
