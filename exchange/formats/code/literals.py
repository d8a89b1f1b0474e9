"""A matrix as an expression: a literal, perhaps wrapped, turned or scaled."""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass, replace

from exchange.formats.code.source import (
    closing,
    elements,
    expression,
    split_outside_brackets,
    strings,
)
from graph.errors import SojournError
from graph.expressions.parser import parse, reading_error
from graph.expressions.tree import Sum, symbols

_WRAPPER = re.compile(
    r"(?:\w+\.)*(array|asarray|matrix|mat|Matrix|DataFrame|cs[rc]_(?:matrix|array)|sparse|sym|double|as\.matrix"
    r"|N|MatrixForm|SparseArray|ContinuousMarkovProcess|t|transpose|Transpose|rbind|cbind)\s*(?=[(\[])"
)
_TURNING = ("t", "transpose", "Transpose", "cbind")
_SUFFIX = re.compile(
    r"\s*(?:(\.?'|\.T\b|\.transpose\(\)|//\s*Transpose\b|\|>\s*t\(\))"
    r"|//\s*(?:N|MatrixForm|TableForm|Simplify|FullSimplify|Normal)\b|\.astype\(float\))"
)
_RULES = re.compile(r"\s*/\.\s*\{([^{}]*)\}")
_RESHAPED = re.compile(r"(?:\w+\.)?array\(\[([^\[\]]*)\]\)\.reshape\(\(?(\d+), ?(?:\2|-1)\)?\)")
_ANY_VECTOR = re.compile(r"(c\s*\(|(?:\w+\.)?array\(\[|[\[{(])([^\[\]{}]*?)[\])}]\)?")
_ELEMENT = re.compile(r"(?<![\w.])([^\W\d]\w*)(\(|(\[)?\[)(?P<place>\d+)(?(3)\]\]|[)\]])")
_KEYWORD = re.compile(r"""\s*["']?([\w.]+)["']?\s*=(?!=)(.*)""", re.DOTALL)
_VECTOR = re.compile(r"\s*c\s*\((.*)\)\s*", re.DOTALL)


@dataclass(frozen=True)
class MatrixLiteral:
    rows: list[list[str]]
    names: list[str] | None = None
    factors: tuple[str, ...] = ()
    first_index: int = 0
    start: str = ""
    """As Mathematica gives it: a state's number, or a weight for each."""
    rules: tuple[tuple[str, str], ...] = ()
    """Values that Mathematica puts into it."""

    def turned(self) -> "MatrixLiteral":
        return replace(self, rows=[list(column) for column in zip(*self.rows, strict=True)])


class Variables:
    """What the statements so far have given names to."""

    def __init__(self) -> None:
        self.matrices: dict[str, MatrixLiteral] = {}
        self.texts: dict[str, str] = {}
        """Of all else, as written. Each assignment makes a new dict, so an old one can be kept."""
        self.indexed: set[str] = set()

    def assign(self, name: str, text: str) -> None:
        """What spoke of its old value, as x = 2*x does, keeps that."""
        self.texts, old = dict(self.texts), self.texts.get(name)
        self.texts[name] = self.with_elements(text)
        if old is not None:
            word = re.compile(rf"(?<![\w.]){re.escape(name)}\b")
            self.texts = {
                each: f"({old})".join(word.split(own)) for each, own in self.texts.items()
            }

    def with_elements(self, text: str) -> str:
        """With its value in the place of each lam(1) or lam[0]."""

        def element(found: re.Match[str]) -> str:
            vector = _ANY_VECTOR.fullmatch(self.texts.get(found[1], ""))
            cells = elements(vector[2].replace(";", ","), spaces_divide=True) if vector else []
            if not vector or len(cells) < 2:
                return found[0]
            place = int(found["place"]) - (found[2] != "[" or vector[1][0] == "c")
            if not 0 <= place < len(cells):
                raise SojournError(f"{found[0]} is past the ends of {found[1]}")
            self.indexed.add(found[1])
            return f"({cells[place]})"

        return _ELEMENT.sub(element, text)

    def resolved(self, text: str) -> str:
        return self.texts.get(text.strip(), text).strip()


def read_literal(text: str, known: Variables) -> MatrixLiteral | None:
    """None if the expression is not a matrix times numbers."""
    text = text.strip()
    if found := _atom(text, known):
        literal, rest = found
        while suffix := _SUFFIX.match(rest) or _RULES.match(rest):
            if suffix.re is _RULES:
                rules = (rule.partition("->") for rule in elements(suffix[1], spaces_divide=False))
                literal = replace(
                    literal, rules=(*((a.strip(), b) for a, _, b in rules), *literal.rules)
                )
            elif suffix[1]:
                literal = literal.turned()
            rest = rest[suffix.end() :]
        rest = rest.strip()
        if not rest:
            return literal
        factor = expression("1" + rest) if rest.lstrip(".")[0] in "*/" else ""
        return (
            replace(literal, factors=(*literal.factors, factor.removeprefix("1*")))
            if _is_factor(factor, known)
            else None
        )
    # A factor in front: before a star or, in Mathematica, a space.
    parts = split_outside_brackets(text, "* ")
    for count in range(1, min(len(parts), 12)):
        cut = len("*".join(parts[:count]))
        factor = expression(text[:cut].rstrip(" .*"))
        if _is_factor(factor, known) and _atom(rest := text[cut:].lstrip(" *"), known):
            literal_after = read_literal(rest, known)
            return literal_after and replace(
                literal_after, factors=(factor, *literal_after.factors)
            )
    return None


def _is_factor(text: str, known: Variables) -> bool:
    if reading_error(text) or "[" in text:
        return False
    node = parse(text)
    is_sum = isinstance(node, Sum) and not text.startswith("(")
    return not is_sum and known.matrices.keys().isdisjoint(symbols(node))


def _atom(text: str, known: Variables) -> tuple[MatrixLiteral, str] | None:
    """The matrix with which the text begins, and the text after it."""
    if flat := _RESHAPED.match(text):
        cells, end = elements(flat[1], spaces_divide=False), flat.end()
        literal = _filled(cells, [], {"nrow": flat[2], "byrow": "T"}, known)
    elif wrapper := _WRAPPER.match(text):
        end = closing(text, wrapper.end())
        literal = _called(wrapper[1], text[wrapper.end() + 1 : end - 1], known)
        if literal and wrapper[1] in _TURNING:
            literal = literal.turned()
    elif text[:1] in ("[", "{", "("):
        end = closing(text, 0)
        literal = (
            read_literal(text[1 : end - 1], known) if text[0] == "(" else _bracketed(text[:end])
        )
    elif name := re.match(r"\w+", text):
        literal, end = known.matrices.get(name[0]), name.end()
    else:
        return None
    return (literal, text[end:]) if literal else None


def _bracketed(text: str) -> MatrixLiteral | None:
    inner = text[1:-1].strip()
    if inner[:1] in ("[", "{") or (
        inner[:1] == "("
        and inner[closing(inner, 0) :].lstrip()[:1] == ","
        and "," in inner[: closing(inner, 0)]
    ):
        lines = [part.strip(" \t\n,;") for part in split_outside_brackets(inner, ",;\n ")]
        if not all(line[0] in "[{(" and closing(line, 0) == len(line) for line in lines if line):
            return None
        rows = [elements(line[1:-1], spaces_divide="," not in line) for line in lines if line]
        return _rectangular(rows, 0)
    if text[0] == "{":
        return None
    rows = [elements(line, spaces_divide=True) for line in split_outside_brackets(inner, ";\n")]
    return _rectangular([row for row in rows if row], 1)


def _rectangular(
    rows: list[list[str]], first_index: int, names: list[str] | None = None
) -> MatrixLiteral | None:
    if len(rows) < 2 or max(map(len, rows)) < 2:
        return None
    for number, row in enumerate(rows, 1):
        if len(row) != len(rows[0]):
            raise SojournError(
                f"row {number} of the matrix has {len(row)} entries, and the first has {len(rows[0])}"
            )
    return MatrixLiteral(
        [[expression(cell) for cell in row] for row in rows], names, (), first_index
    )


def _called(function: str, inside: str, known: Variables) -> MatrixLiteral | None:
    given = [part for part in split_outside_brackets(inside, ",") if part.strip()]
    keywords = {found[1]: found[2].strip() for part in given if (found := _KEYWORD.fullmatch(part))}
    plain = [part.strip() for part in given if not _KEYWORD.fullmatch(part)]
    if function in ("rbind", "cbind"):
        vectors = [_VECTOR.fullmatch(known.resolved(part)) for part in plain or keywords.values()]
        if not all(vectors) or (plain and keywords):
            return None
        return _rectangular(
            [elements(v[1], spaces_divide=False) for v in vectors if v], 1, list(keywords) or None
        )
    if function == "ContinuousMarkovProcess":
        generator = read_literal(plain[1], known) if len(plain) == 2 else None
        return generator and replace(generator, start=known.resolved(plain[0]))
    data = keywords.get("data") or (plain.pop(0) if plain else "")
    if vector := _VECTOR.fullmatch(known.resolved(data)):
        return _filled(elements(vector[1], spaces_divide=False), plain, keywords, known)
    if quoted := re.fullmatch(r"""(["'])(.*;.*)\1""", data):
        data = f"[{quoted[2]}]"
    literal = read_literal(data, known)
    names = strings(known.resolved(keywords.get("index") or keywords.get("columns", "")))
    return literal and replace(literal, names=names or literal.names)


def _filled(
    cells: list[str], plain: list[str], keywords: Mapping[str, str], known: Variables
) -> MatrixLiteral | None:
    """R's matrix(), which fills column by column unless it is told otherwise."""
    size = math.isqrt(len(cells))
    order = (name for name in ("nrow", "ncol", "byrow", "dimnames") if name not in keywords)
    given = {**dict(zip(order, plain, strict=False)), **keywords}
    sizes = {known.resolved(given[name]) for name in given if name in ("nrow", "ncol", "nr", "nc")}
    if size * size != len(cells) or any(each.isdigit() and int(each) != size for each in sizes):
        raise SojournError(f"the matrix of {len(cells)} entries is not square")
    by_row = known.resolved(
        next((given[name] for name in given if len(name) > 1 and "byrow".startswith(name)), "F")
    )
    if by_row not in ("T", "TRUE", "F", "FALSE", "1", "0"):
        raise SojournError(f"it cannot be told whether byrow = {by_row} is true")
    listed = re.fullmatch(r"list\s*\((.*)\)", given.get("dimnames", ""), re.DOTALL)
    names = (
        strings(known.resolved(_KEYWORD.sub(r"\2", split_outside_brackets(listed[1], ",")[0])))
        if listed
        else None
    )
    literal = _rectangular(
        [cells[start : start + size] for start in range(0, len(cells), size)], 1, names
    )
    return literal and (literal if by_row in ("T", "TRUE", "1") else literal.turned())
