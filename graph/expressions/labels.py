"""What the label on an arrow means."""

from dataclasses import dataclass

from graph.errors import SojournError
from graph.expressions.build import inverse, without_means
from graph.expressions.dimensions import Dimensions, dimension_of, power_name
from graph.expressions.parser import parse
from graph.expressions.tokens import NOTHING_HIDDEN, Hidden
from graph.expressions.tree import MEAN, Call, Node, Symbol, Unit, symbols, walk
from graph.expressions.typeset import plain_text
from graph.expressions.units import UNITS


@dataclass(frozen=True, slots=True)
class Rate:
    """The arrow is taken after an exponential time."""

    node: Node
    """The rate, whichever way it was typed."""
    shown: Node
    """As typed, with the word "mean" before a time."""


Label = Rate


def read_label(text: str, of_symbol: Dimensions, hidden: Hidden = NOTHING_HIDDEN) -> Label:
    """Raises SojournError if the text cannot be read, or is neither a rate nor a time.

    >>> label = read_label("8 h", lambda name: Dimension(bare=(name,)))
    >>> plain_text(label.node), plain_text(label.shown)
    ('1/(8 h)', 'mean 8 h')
    """
    return read_rate(parse(text, hidden), of_symbol)


def read_rate(node: Node, of_symbol: Dimensions) -> Rate:
    found = dimension_of(node, of_symbol)
    if not found.has_unit or found.power == -1 or (found.bare and found.power <= 0):
        return Rate(without_means(node), node)
    text = plain_text(node)
    if found.bare:
        raise SojournError(
            f"{found.bare[0]} has no unit, so it may be a rate or a time. For a time write "
            f"“mean {text}”; for a rate, give {found.bare[0]} its unit"
        )
    if found.power != 1:
        what = "a ratio of like units" if not found.power else found.name
        raise SojournError(f"it is {what}, neither a rate nor a time: {_parts(node, of_symbol)}")
    if not isinstance(node, Symbol):
        for name in symbols(node):
            if name[0] in "λμ" and of_symbol(name).power == 1:  # Whoever writes 2μ means a rate.
                raise SojournError(
                    f"{name} is a time, so this is one too. Write “mean {text}” if that is meant, "
                    f"or else divide by {name}"
                )
    return Rate(inverse(without_means(node)), Call(MEAN, (node,)))


def _parts(node: Node, of_symbol: Dimensions) -> str:
    named = {name: of_symbol(name).name for name in symbols(node) if of_symbol(name).has_unit}
    for part in walk(node):
        if isinstance(part, Unit):
            named[part.word] = power_name(UNITS[part.word].power)
    return ", ".join(f"{name} is {what}" for name, what in named.items())
