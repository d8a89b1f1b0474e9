"""The public functions that build models and search designs."""

from collections.abc import Iterable, Sequence

import msgspec

from graph.builder.system import build_project
from graph.model.project import Project
from graph.model.recipe import Subsystem, System, system_from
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
    """Make the diagram of a system from its description.

    Parameters
    ----------
    *subsystems : Subsystem
        In order of priority, for shared crews and for use.
    needed : int, optional
        How many must be up: all by default (series), 1 for parallel.
    shared_crews : int, optional
        Crews that serve all subsystems, in place of their own.
    spare_subsystems_cold : bool
        While the system is up, only the first that are needed can fail.
    fail_while_down : bool
        Units go on failing while the system is down.
    name : str
        Of the model.
    values : mapping, optional
        Numbers or expressions in the place of parameters, or of ρ, which is applied last.

    Returns
    -------
    Project
        With one model, which keeps the description.

    Raises
    ------
    SojournError
        If the description contradicts itself, or gives over 5,000 states.

    Notes
    -----
    The states that can be reached are explored from the one in which all units are new.

    Examples
    --------
    >>> import sojourn
    >>> project = sojourn.build(sojourn.Subsystem(units=2, hot=1))
    >>> print(sojourn.formula(project, "mttf"))
    (μ + 3λ)/(2λ^2)
    """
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
    """Find the cheapest mix of unit size, spares and crews that meets a target.

    Parameters
    ----------
    demand : float
        The capacity that must be supplied.
    units : iterable of sequence
        Each is (size, cost), or (size, cost, failure rate, repair rate).
    crew_cost : float
    target : float
        An availability.
    failure, repair : float
        The rates of units that have none of their own.
    standby : {"cold", "warm", "hot"}
    dormant : float
        The failure rate of a warm spare.
    most_spares, most_crews : int

    Returns
    -------
    Designs

    Raises
    ------
    SojournError
        If a value is out of range, or there are over 100,000 candidates.

    Notes
    -----
    Each candidate is a birth–death chain, which is solved by its product formula.

    Examples
    --------
    >>> import sojourn
    >>> found = sojourn.designs(demand=2, units=[(1, 10)], crew_cost=5, target=0.99)
    >>> print(found.cheapest)
    2-out-of-3 of size 1, 1 crew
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
