"""What a rate is once it has been read."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field
from fractions import Fraction

FUNCTIONS = ("min", "max", "exp", "log", "sqrt")
MEAN = "mean"
"""As a call: the rate of an exponential time with that mean."""
NOW, DURING = "t", "during"
LAWS = ("weibull", "lognormal", "uniform", "erlang", "triangular", "observed")
SCHEDULES = ("after", "every", "at")
WITH, NAMED = "with", ":"
TIMED = (*LAWS, *SCHEDULES, WITH, NAMED)
"""Calls that make a whole label a clock or a calendar, and have no value."""


@dataclass(frozen=True, slots=True)
class Number:
    value: Fraction
    text: str = field(compare=False)


@dataclass(frozen=True, slots=True)
class Symbol:
    name: str


@dataclass(frozen=True, slots=True)
class Unit:
    word: str


@dataclass(frozen=True, slots=True)
class Sum:
    terms: tuple[tuple[bool, Node], ...]
    """Each term with whether it is subtracted. A negation is a sum of one term."""


@dataclass(frozen=True, slots=True)
class Product:
    factors: tuple[tuple[bool, Node], ...]
    """Each factor with whether it divides. The first never does."""


@dataclass(frozen=True, slots=True)
class Power:
    base: Node
    exponent: Node


@dataclass(frozen=True, slots=True)
class Call:
    function: str
    arguments: tuple[Node, ...]
    names: tuple[str, ...] = ()
    """Of a law's arguments, "" where none was typed; or the one name of a named clock."""


Node = Number | Symbol | Unit | Sum | Product | Power | Call


def children(node: Node) -> tuple[Node, ...]:
    match node:
        case Sum(parts) | Product(parts):
            return tuple(part for _, part in parts)
        case Power(base, exponent):
            return base, exponent
        case Call(_, arguments):
            return arguments
    return ()


def walk(node: Node) -> Iterator[Node]:
    """Every node, in reading order."""
    pending = [node]
    while pending:
        current = pending.pop()
        yield current
        pending.extend(reversed(children(current)))


def symbols(node: Node) -> tuple[str, ...]:
    """The names used, each once, in reading order."""
    return tuple(dict.fromkeys(part.name for part in walk(node) if isinstance(part, Symbol)))


def is_timed(node: Node) -> bool:
    return isinstance(node, Call) and node.function in TIMED
