"""A system in an engineer's terms. It is kept in the project file as it is."""

from collections.abc import Mapping
from typing import Any

import msgspec

from graph.errors import SojournError
from graph.panes import Record
from graph.rates.lists import readable

MOST_SUBSYSTEMS = 26
MOST_STAGES = 50
_MOST_UNITS = 10**9


class Subsystem(Record, frozen=True, kw_only=True):
    """`units` alike units, of which `needed` must work. Rates are text, such as "λ" or "1/MTTR";
    an empty one switches its feature off."""

    name: str = ""
    needed: int = 1
    units: int = 2
    hot: int = 0
    warm: int = 0
    """How many of the spares are hot and how many warm. The rest are cold."""
    crews: int = 1
    failure: str = "λ"
    repair: str = "μ"
    dormant: str = "λd"
    coverage: str = ""
    recovery: str = "δ"
    activation: str = ""
    common_cause: str = ""
    maintenance: str = ""
    maintenance_end: str = "η"
    maintenance_is_up: bool = False
    life_stages: int = 1
    repair_stages: int = 1


class System(Record, frozen=True, kw_only=True):
    subsystems: tuple[Subsystem, ...] = (Subsystem(),)
    """In order of priority, for shared crews and for use."""
    needed: int | None = None
    """How many subsystems must be up: None for all of them (series), 1 for parallel."""
    shared_crews: int | None = None
    """None leaves each subsystem its own."""
    spare_subsystems_cold: bool = False
    fail_while_down: bool = True


def system_from(recipe: Mapping[str, Any]) -> System:
    try:
        return msgspec.convert(recipe, System)
    except msgspec.ValidationError as error:
        raise SojournError(f"The description of the system cannot be read: {error}.") from None


def subsystem_names(system: System) -> list[str]:
    return [
        part.name.strip() or chr(ord("A") + index) for index, part in enumerate(system.subsystems)
    ]


def check_system(system: System) -> None:
    count = len(system.subsystems)
    if not 1 <= count <= MOST_SUBSYSTEMS:
        raise SojournError(f"A system has 1 to {MOST_SUBSYSTEMS} subsystems.")
    if system.needed is not None and not 1 <= system.needed <= count:
        raise SojournError(
            f"{system.needed} subsystems are needed, but it must be from 1 to the {count} that there are."
        )
    if (system.shared_crews or 0) < 0:
        raise SojournError("The number of crews cannot be negative.")
    names = subsystem_names(system)
    if len(set(names)) < count:
        raise SojournError("Two subsystems have the same name.")
    for name, part in zip(names, system.subsystems, strict=True):
        try:
            _check_subsystem(part)
        except SojournError as error:
            raise SojournError(f"{name}: {error}" if count > 1 else str(error)) from None


def _check_subsystem(part: Subsystem) -> None:
    if part.needed < 1 or not 1 <= part.units <= _MOST_UNITS:
        raise SojournError(
            f"There must be from 1 to {_MOST_UNITS:,} units, and at least one must be needed."
        )
    if part.needed > part.units:
        raise SojournError(f"{part.needed} units are needed, but there are only {part.units}.")
    if min(part.hot, part.warm, part.crews) < 0:
        raise SojournError("The numbers of spares and crews cannot be negative.")
    if part.hot + part.warm > part.units - part.needed:
        raise SojournError(
            f"{part.hot + part.warm} spares are hot or warm, but there are only {part.units - part.needed} spares."
        )
    if not all(1 <= stages <= MOST_STAGES for stages in (part.life_stages, part.repair_stages)):
        raise SojournError(f"The number of stages must be from 1 to {MOST_STAGES}.")
    for what, text, used in (
        ("failure rate", part.failure, True),
        ("repair rate", part.repair, True),
        ("dormant failure rate", part.dormant, part.warm),
        ("coverage", part.coverage, part.coverage),
        ("recovery rate", part.recovery, part.coverage),
        ("activation rate", part.activation, part.activation),
        ("common-cause factor", part.common_cause, part.common_cause),
        ("maintenance rate", part.maintenance, part.maintenance),
        ("rate at which maintenance ends", part.maintenance_end, part.maintenance),
    ):
        if used:
            readable(text, f"The {what}")


def own_symbols(index: int) -> dict[str, str]:
    """For one of several subsystems: λA and μA, then λB and μB."""
    letter = chr(ord("A") + index % MOST_SUBSYSTEMS)
    return {"failure": f"λ{letter}", "repair": f"μ{letter}", "dormant": f"λd{letter}"}
