"""Storm as a peer, on files that we export. Each function runs in a process of its own, under a
time limit, and times the solving alone."""

import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import stormpy

import sojourn
from graph.model.project import Project


def _unavailability(path: Path, number_type: type) -> tuple[float, Any]:
    if path.suffix == ".prism":
        model = stormpy.build_model[number_type](
            stormpy.parse_prism_program(path, prism_compatibility=True)
        )
    else:
        model = stormpy.build_model_from_drn[number_type](path)
    query = stormpy.parse_properties('LRA=? ["down"]')[0]
    started = time.perf_counter()
    result = stormpy.model_checking(model, query)
    return time.perf_counter() - started, result.get_value(model.initial_states[0])


def long_run(make: Callable[[], Project], points: list[float]) -> tuple[float, list[float]]:
    """Seconds a point, and the unavailabilities."""
    runs = []
    with tempfile.TemporaryDirectory() as folder:
        for rho in points:
            sojourn.export(make(), path := Path(folder) / "chain.drn", values={"ρ": rho})
            runs.append(_unavailability(path, float))
    return sum(spent for spent, _ in runs) / len(runs), [float(value) for _, value in runs]


def of_file(path: Path) -> tuple[float, float]:
    spent, value = _unavailability(path, float)
    return spent, float(value)


def formula_seconds(path: Path) -> float:
    return _unavailability(path, stormpy.RationalFunction)[0]
