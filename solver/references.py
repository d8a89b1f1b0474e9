"""One model's long-run result in an expression of another."""

from contextvars import ContextVar

import numpy as np

from graph.errors import SojournError
from graph.expressions.evaluate import Floats, Value, exact
from graph.model.scope import Scope
from graph.model.uses import linked_model
from solver.evaluation import measure_named
from solver.sweeps.sweep import sweep

_asking: ContextVar[tuple[str, ...]] = ContextVar("asking", default=())
_known: dict[tuple[str, str], tuple[object, Value]] = {}
_MOST_KNOWN = 256
_ANY = "\0"
"""A setting that nothing uses, which makes one point a sweep."""


def find_result(scope: Scope, key: str, name: str) -> Value:
    model = linked_model(scope.parameters, name)
    if name in _asking.get():
        raise SojournError(
            f"these models use each other's results in a circle: {' → '.join([*_asking.get(), name])}"
        )
    is_swept = any(isinstance(value, np.ndarray) for value in scope.settings.values())
    asked = scope.parameters, dict(scope.settings)
    if not is_swept and (known := _known.get((key, name))) and known[0] == asked:
        return known[1]
    token = _asking.set((*_asking.get(), name))
    try:
        settings = scope.settings if is_swept else {**scope.settings, _ANY: np.zeros(1)}
        row: Floats = sweep(model, scope.parameters, settings, [measure_named(model, key) or key])[
            0
        ]
    except SojournError as error:
        raise SojournError(str(error).removeprefix(f"At {_ANY} = 0: ").rstrip(".")) from None
    finally:
        _asking.reset(token)
    if is_swept:
        return row
    number = float(np.ravel(row)[0])
    if not np.isfinite(number):
        raise SojournError(
            f"the {key} of “{name}” is {'undefined' if np.isnan(number) else 'infinite'}"
        )
    if len(_known) >= _MOST_KNOWN:
        _known.clear()
    _known[key, name] = asked, exact(number)
    return exact(number)


Scope.find_result = find_result
