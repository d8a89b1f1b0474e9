"""Cuts source code into statements, lists and expressions, in ways that suit all four languages."""

import re
from typing import NamedTuple

from exchange.formats.imported import without_words
from graph.errors import SojournError
from graph.expressions.symbols import GREEK

_STRING = r"""(?<![\w\])}.'])'[^'\n]*'|"[^"\n]*\""""
_PIECE = re.compile(
    r"(?P<block>\"\"\".*?\"\"\"|\'\'\'.*?\'\'\'|%\{[ \t]*\n.*?%\})|"
    rf"(?P<string>{_STRING})|(?P<comment>\(\*.*?\*\)|[%#][^\n]*)|(?P<more>\.\.\.[^\n\],]*\n|\\\n)",
    re.DOTALL,
)
_TOKEN = re.compile(rf"{_STRING}|.", re.DOTALL)
_GREEK = re.compile(r"\\\[(?:Capital|Curly)?(\w+)\]")


class Statement(NamedTuple):
    text: str
    comment: str = ""


def split_outside_brackets(text: str, marks: str) -> list[str]:
    parts, depth, start = [], 0, 0
    for token in _TOKEN.finditer(text):
        if token[0] in ("(", "[", "{"):
            depth += 1
        elif token[0] in (")", "]", "}"):
            depth -= 1
        elif depth == 0 and len(token[0]) == 1 and token[0] in marks:
            parts.append(text[start : token.start()])
            start = token.end()
    return [*parts, text[start:]]


def closing(text: str, start: int) -> int:
    """Just past the bracket that closes the one at `start`."""
    depth = 0
    for token in _TOKEN.finditer(text, start):
        depth += {"(": 1, "[": 1, "{": 1, ")": -1, "]": -1, "}": -1}.get(token[0], 0)
        if depth == 0:
            return token.end()
    raise SojournError(f"“{text[start]}” is never closed")


def statements(text: str) -> list[Statement]:
    """Each with the comments on its lines. A comment on a line of its own is one without text."""
    comments: list[str] = []

    def without_comment(found: re.Match[str]) -> str:
        if comment := found["comment"] or found["block"]:
            comments.append(" ".join(comment.strip("%#(*){}\"' \t").split()))
            return f"\0{len(comments) - 1}\0"
        return " " if found["more"] else found[0]

    text = _GREEK.sub(lambda found: GREEK.get(found[1].lower(), found[1]), text.replace("\0", ""))
    text = re.sub(
        r"(?m)^\s*(?:>>>?|\.\.\.(?= )|> |(?:In|Out) ?\[\d+\]:?=?:?)",
        "",
        text.replace("\r\n", "\n").replace("\r", "\n"),
    )
    # What a program printed comes on the lines after "Q =".
    text = re.sub(r"(=|<-)[ \t]*\n\s*", r"\1 ", _PIECE.sub(without_comment, text))
    found = []
    for line in split_outside_brackets(text, "\n"):
        comment = "; ".join(comments[int(number)] for number in re.findall("\0(\\d+)\0", line))
        parts = [part.strip() for part in split_outside_brackets(re.sub("\0\\d+\0", "", line), ";")]
        found += [Statement(part, comment) for part in parts if part] or (
            [Statement("", comment)] if comment else []
        )
    return found


def elements(text: str, *, spaces_divide: bool) -> list[str]:
    """Of one row. Where spaces divide, as in MATLAB, "a -b" is two elements and "a - b" one."""
    if re.search(r"\.\.\.|…", text):
        raise SojournError("it leaves entries out with dots. Print the matrix in full")
    parts = [part.strip() for part in split_outside_brackets(text, ",")]
    if not spaces_divide:
        return parts[:-1] if not parts[-1] else parts
    cells: list[str] = []
    for part in parts:
        joined = ""
        for word in filter(None, split_outside_brackets(part, " \t\n")):
            continues = re.match(r"[*/^]|\.[*/^]|[-+]$", word) or joined.endswith(tuple("+-*/^"))
            if joined and not continues:
                cells.append(joined)
                joined = ""
            joined += word
        cells += [joined] if joined else []
    return cells


def expression(text: str) -> str:
    """In our own spelling."""
    text = re.sub(r"\b(?:np|numpy|math|sp|sympy)\.", "", " ".join(text.split()))
    text = re.sub(r"\.([*/^])(?!\^)", r"\1", text.replace("*^", "e").replace(".e", "e"))
    text = re.sub(r"\b(Exp|Log|Sqrt|Min|Max)\[", lambda found: f"{found[1].lower()}[", text)
    text = re.sub(r"\b(?:Rational|Fraction)\((\d+), ?(\d+)\)", r"(\1/\2)", text)
    text = re.sub(r"Subscript\[(\w+), ?(\w+)\]", r"\1_\2", text)
    text = re.sub(
        r"(?<=\d)[`L](?!\w)|(?<=\d)_(?=\d{3}\b)|(?<=[^\W_])_+\b|(?<=\d)\.(?![\de])", "", text
    )
    text = re.sub(r"\b[^\W\d]\w*(?:\.\w+)+", lambda found: found[0].replace(".", "_"), text)
    text = without_words(text)
    # A stored 1.125 is no grouped thousand.
    return text + "0" if re.fullmatch(r"-?[1-9]\d{0,2}\.\d{3}", text) else text


def strings(text: str) -> list[str] | None:
    """Of a list that holds nothing else."""
    inner = re.fullmatch(r"(?:c\s*\(|[\[({])(.*)[\])}]", text.strip(), re.DOTALL)
    if not inner or re.sub(_STRING, "", inner[1]).strip(" \t\n,;"):
        return None
    return [found[1:-1] for found in re.findall(_STRING, inner[1])] or None
