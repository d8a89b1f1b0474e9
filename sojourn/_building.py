"""The public functions that build models and search designs."""

from collections.abc import Iterable, Sequence

import msgspec

from graph.builder.description import Subsystem, System, system_from
from graph.builder.system import build_project
from graph.project import Project
from sojourn._exporting import with_values
from sojourn._progress_bar import progress_bar
from sojourn._solving import Settings
from solver.studies.designs import Designs, Search, Standby, Unit, search_designs


def build(
    *subsystems: Subsystem,
    needed: int | None = None,
    shared_crews: int | None = None,
    spare_subsystems_cold: bool = False,
    fail_while_down: bool = True,
    name: str = "",
    values: Settings = None,
) -> Project:
    """A project with the system's diagram. The subsystems are in series unless fewer are `needed`."""
    system = System(
        subsystems=subsystems,
        needed=needed,
        shared_crews=shared_crews,
        spare_subsystems_cold=spare_subsystems_cold,
        fail_while_down=fail_while_down,
    )
    checked = system_from(
        msgspec.to_builtins(system, enc_hook=lambda number: number.item())
    )  # numpy's integers
    return with_values(build_project(checked, name), values)


@progress_bar()
def designs(
    *,
    demand: float,
    units: Iterable[Sequence[float]],
    crew_cost: float,
    target: float,
    failure: float = 0.01,
    repair: float = 0.2,
    standby: Standby = "cold",
    dormant: float = 0.001,
    most_spares: int = 10,
    most_crews: int = 4,
) -> Designs:
    """Every design that meets the demand, the Pareto front, and the cheapest that meets the target.

    Each of `units` is (size, cost), or (size, cost, failure rate, repair rate).
    """
    search = Search(
        demand=demand,
        units=tuple(Unit(*unit) for unit in units),
        crew_cost=crew_cost,
        target=target,
        failure=failure,
        repair=repair,
        standby=standby,
        dormant=dormant,
        most_spares=most_spares,
        most_crews=most_crews,
    )
    return search_designs(search)
