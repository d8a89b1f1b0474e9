"""What passes between the program and the process that derives formulas, as JSON."""

import msgspec

Polynomial = list[tuple[str, tuple[int, ...]]]
"""Each term's coefficient in digits, and the powers of the variables."""
Factors = list[tuple[Polynomial, int]]


class Request(msgspec.Struct):
    project: str
    """The text of a project file with one model."""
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
