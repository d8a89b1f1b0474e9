"""A project's parameters, their roles, and the pair that defines ρ."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

from graph.errors import Remedy, SojournError
from graph.lazy import lazy
from graph.model.panes import RHO

Role = Literal["failure", "repair", "neither"]
ROLES: tuple[Role, ...] = ("failure", "repair", "neither")


def default_role(name: str) -> Role:
    return "failure" if name.startswith("λ") else "repair" if name.startswith("μ") else "neither"


def starting_value(name: str) -> str:
    """A value that gives a new symbol a sensible curve at once."""
    known = {
        "c": "0.99", "p": "0.5", "q": "0.5", "n": "3", "k": "2", RHO: "20",
        "e": repr(math.e), "π": repr(math.pi),
    }  # fmt: skip
    prefixes = {"λ": "0.01", "μ": "0.2", "MTTF": "100", "MTBF": "100", "MTTR": "5", "fail": "0.01"}
    by_prefix = (value for prefix, value in prefixes.items() if name.startswith(prefix))
    return known.get(name) or next(by_prefix, "1" if name.isascii() else "0.1")


@dataclass(frozen=True)
class Parameters:
    definitions: Mapping[str, str] = field(default_factory=dict)
    """Output name → a number or an expression, as typed."""
    roles: Mapping[str, Role] = field(default_factory=dict)
    """Only those that differ from the default."""
    reference: tuple[str, str] | None = None
    """The (repair, failure) pair chosen for ρ."""

    def role(self, name: str) -> Role:
        return self.roles.get(name) or default_role(name)

    def with_role(self, role: Role) -> list[str]:
        return [name for name in self.definitions if self.role(name) == role]

    @lazy
    def rho_pair(self) -> tuple[str, str] | None:
        """The (repair, failure) pair in force, if there is one."""
        repairs, failures = self.with_role("repair"), self.with_role("failure")
        if not (repairs and failures):
            return None
        repair, failure = self.reference or ("μ", "λ")
        return (
            repair if repair in repairs else repairs[0],
            failure if failure in failures else failures[0],
        )

    @property
    def has_rho(self) -> bool:
        return RHO in self.definitions or self.rho_pair is not None

    def require_rho_pair(self) -> tuple[str, str]:
        if self.rho_pair is None:
            roles: tuple[Role, ...] = ("failure", "repair")
            missing = " or ".join(role for role in roles if not self.with_role(role))
            raise SojournError(
                f"ρ is repair over failure, and no parameter has the role {missing}. "
                "Use λ and μ in the rates, or set the parameters' roles.",
                remedy=Remedy.OTHER_AXIS,
            )
        return self.rho_pair
