"""Finds the causes in a model of any kind."""

import math
from dataclasses import replace

import numpy as np

from graph.errors import SojournError
from graph.model.project import Model
from graph.model.scope import Scope
from solver.blocks.system import System
from solver.chain.prepared import prepare
from solver.methods import over_time
from solver.snapshots import long_run_snapshot
from solver.studies.causes.of_chain import (
    ChainCauses,
)
from solver.studies.causes.of_system import causes_of_system
from solver.studies.causes.ranking import Causes
from solver.timed.layout import Method, method_of


def find_causes(model: Model, scope: Scope, time: float | None = None) -> Causes:
    """In the long run; with calendars or rates in t, over a mission of that `time` if there is one."""
    model.require_diagram("Finding the causes")
    if model.blocks:
        return causes_of_system(System(model, scope), time)
    snapshot = long_run_snapshot(model, scope)
    if time is not None and method_of(model, scope.in_force) in (Method.CALENDARS, Method.VARYING):
        with np.errstate(all="ignore"):
            mean = over_time(model, scope, np.array([time])).mean
            shares, flows = mean.probabilities(), mean.flows()
        down = {"unavailability": float(shares[~prepare(model).chain.up].sum())}
        snapshot = replace(snapshot, built_in=down, probabilities=shares, flows=flows)
    if math.isnan(snapshot.built_in["unavailability"]):
        raise SojournError(" ".join(snapshot.remarks), about=model.name)
    with np.errstate(all="ignore"):
        return ChainCauses(model, scope, snapshot).causes()
