"""The generator matrix in symbols, an entry at a time."""

from fractions import Fraction

from graph.diagram import Diagram
from graph.numbers import exact_text
from graph.rates.parser import parse
from graph.rates.tree import Node, Number, Product, Sum


def transitions_at(diagram: Diagram, row: int, column: int) -> list[int]:
    """Those that make up an entry; on the diagonal, all that leave the state. Loops never count."""
    edges = diagram.graph.out_edges(row, keys=True)
    return sorted(key for _, target, key in edges if target != row and column in (row, target))


def total_rate(diagram: Diagram, transitions: list[int]) -> Node | None:
    """Their sum, with like terms collected: λ + 2λ is 3λ."""
    multiples: dict[Node | None, Fraction] = {}
    for key in transitions:
        factor, rest = _split(parse(diagram.transitions[key].rate))
        multiples[rest] = multiples.get(rest, 0) + factor
    if len(transitions) == 1:
        return parse(diagram.transitions[transitions[0]].rate)
    terms: list[tuple[bool, Node]] = []
    for rest, factor in multiples.items():
        number = Number(factor, exact_text(factor))
        if rest is None or factor == 1:
            terms += rest.terms if isinstance(rest, Sum) else [(False, rest or number)]
        else:
            factors = rest.factors if isinstance(rest, Product) else ((False, rest),)
            terms.append((False, Product(((False, number), *factors))))
    return (
        None
        if not terms
        else terms[0][1]
        if len(terms) == 1 and not terms[0][0]
        else Sum(tuple(terms))
    )


def generator_entry(diagram: Diagram, row: int, column: int) -> Node | None:
    """None is zero. Raises SojournError if a rate cannot be read."""
    total = total_rate(diagram, transitions_at(diagram, row, column))
    return Sum(((True, total),)) if total is not None and row == column else total


def _split(rate: Node) -> tuple[Fraction, Node | None]:
    if isinstance(rate, Number):
        return rate.value, None
    if (
        isinstance(rate, Product)
        and isinstance(first := rate.factors[0][1], Number)
        and not rate.factors[1][0]
    ):
        rest = rate.factors[1:]
        return first.value, rest[0][1] if len(rest) == 1 else Product(rest)
    return Fraction(1), rate
