"""One model's result in an expression, as in mttf("Pump"). It is read as a symbol of that spelling."""

import re

RESULT = re.compile(r'(\w+)\(\s*(?:"([^"]*)"|“([^”]*)”)\s*\)')


def may_quote(text: str) -> bool:
    return '"' in text or "“" in text


def result_symbol(key: str, model: str) -> str:
    return f"{key}(“{model}”)" if '"' in model else f'{key}("{model}")'


def result_of(symbol: str) -> tuple[str, str] | None:
    """The measure's key and the model's name."""
    found = RESULT.fullmatch(symbol) if symbol.endswith(")") else None
    return (found[1], found[2] if found[3] is None else found[3]) if found else None
