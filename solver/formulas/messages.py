"""What passes between the program and the process that derives formulas, as JSON."""

import json
from typing import TypeVar

import msgspec

from graph.model.diagram import State, Transition
from graph.model.parameters import Parameters
from graph.model.project import OwnMeasure

Polynomial = list[tuple[str, tuple[int, ...]]]
"""Each term's coefficient in digits, and the powers of the variables."""
Factors = list[tuple[Polynomial, int]]


class Request(msgspec.Struct):
    name: str
    states: dict[int, State]
    transitions: dict[int, Transition]
    measures: tuple[OwnMeasure, ...]
    parameters: Parameters
    measure: str
    fixed: dict[str, str]
    """Expressions to put in the place of parameters."""
    in_rho: bool
    claim: str = ""
    """A formula to compare with the result."""


class Reply(msgspec.Struct):
    progress: float | None = None
    error: str = ""
    variables: list[str] = []
    """Symbols, and the parts of rates that are not rational, as text."""
    expanded: tuple[Factors, Factors] = ([], [])
    factored: tuple[Factors, Factors] = ([], [])
    claim_holds: bool = False


Message = TypeVar("Message", Request, Reply)


def as_line(message: Request | Reply) -> bytes:
    # Not msgspec's JSON, which refuses the half of a surrogate pair that a pasted name can hold.
    return json.dumps(msgspec.to_builtins(message, str_keys=True)).encode() + b"\n"


def from_line(line: bytes, kind: type[Message]) -> Message:
    return msgspec.convert(json.loads(line), kind, str_keys=True)
