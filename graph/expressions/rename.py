"""Renames a symbol inside typed text, keeping the rest as it was typed."""

from graph.errors import SojournError
from graph.expressions.tokens import tokenize


def rename_symbol(text: str, old: str, new: str) -> str:
    """
    >>> rename_symbol("2 c*lambda", "λ", "β"), rename_symbol("cλ", "λ", "x")
    ('2 c*β', 'c x')
    """
    try:
        tokens = tokenize(text)
    except SojournError:
        return text
    renamed = [token for token in tokens if token.kind == "SYMBOL" and token.value == old]
    expected = [(token.kind, new if token in renamed else token.value) for token in tokens]
    # The new name may run into its neighbours; use the least padding that keeps them apart.
    for padded in (new, f" {new}", f"{new} ", f" {new} "):
        if (
            _values(result := _spliced(text, [(t.start, t.end) for t in renamed], padded))
            == expected
        ):
            return result
    return _spliced(text, [(token.start, token.end) for token in renamed], f"({new})")


def _spliced(text: str, spans: list[tuple[int, int]], replacement: str) -> str:
    for start, end in reversed(spans):
        text = text[:start] + replacement + text[end:]
    return text.strip() if spans else text


def _values(text: str) -> list[tuple[str, str]] | None:
    try:
        return [(token.kind, token.value) for token in tokenize(text)]
    except SojournError:
        return None
