"""Makes expressions in code."""

from collections.abc import Callable, Iterable
from fractions import Fraction

from graph.expressions.tree import Call, Node, Number, Power, Product, Sum, Symbol
from graph.numbers import exact_text

ZERO, ONE = Number(Fraction(0), "0"), Number(Fraction(1), "1")


def number_node(value: Fraction | int) -> Node:
    size = abs(Fraction(value))
    text = exact_text(size)
    node: Node = Number(size, text)
    if "/" in text:
        above, below = text.split("/")
        node = quotient(
            Number(Fraction(size.numerator), above), Number(Fraction(size.denominator), below)
        )
    return negated(node) if value < 0 else node


def negated(node: Node) -> Node:
    return Sum(((True, node),))


def quotient(above: Node, below: Node) -> Node:
    return above if below == ONE else Product(((False, above), (True, below)))


def quotient_parts(node: Node) -> tuple[Node, Node] | None:
    """Above and below, if it is one thing over another."""
    if isinstance(node, Product) and [divides for divides, _ in node.factors] == [False, True]:
        return node.factors[0][1], node.factors[1][1]
    return None


def raised(base: Node, exponent: int) -> Node:
    return ONE if exponent == 0 else base if exponent == 1 else Power(base, number_node(exponent))


def product_of(nodes: Iterable[Node]) -> Node:
    factors: list[tuple[bool, Node]] = []
    for node in nodes:
        if isinstance(node, Product) and not any(divides for divides, _ in node.factors):
            factors += node.factors
        elif node != ONE:
            factors.append((False, node))
    return Product(tuple(factors)) if len(factors) > 1 else factors[0][1] if factors else ONE


def sum_of(terms: Iterable[tuple[bool, Node]]) -> Node:
    """Each term with whether it is subtracted."""
    listed = tuple(terms)
    return (
        ZERO
        if not listed
        else listed[0][1]
        if len(listed) == 1 and not listed[0][0]
        else Sum(listed)
    )


def substituted(node: Node, replace: Callable[[str], Node]) -> Node:
    match node:
        case Symbol(name):
            return replace(name)
        case Sum(parts) | Product(parts):
            return type(node)(tuple((flag, substituted(part, replace)) for flag, part in parts))
        case Power(base, exponent):
            return Power(substituted(base, replace), substituted(exponent, replace))
        case Call(function, arguments):
            return Call(function, tuple(substituted(argument, replace) for argument in arguments))
    return node
