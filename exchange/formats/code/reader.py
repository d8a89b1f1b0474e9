"""Finds the generator among the statements of a script, or in what a program printed."""

import re
from collections import defaultdict

from exchange.files.text import decode_any
from exchange.formats.code.literals import MatrixLiteral, Variables, read_literal
from exchange.formats.code.matrix import add_matrix
from exchange.formats.code.printed import read_printed
from exchange.formats.code.source import (
    Statement,
    elements,
    expression,
    split_outside_brackets,
    statements,
    strings,
)
from exchange.formats.conditions import initial_weight, set_condition
from exchange.formats.imported import (
    Imported,
    ImportOptions,
    check_state_count,
    checked,
    scale_rates,
)
from exchange.formats.stated_units import StatedUnit, stated_unit
from exchange.formats.titles import unit_of_title
from graph.errors import SojournError
from graph.expressions.parser import is_plain_number, parse, reading_error, symbol_name, symbols_in
from graph.expressions.tree import Symbol

_ASSIGNMENT = re.compile(
    r"([\w.]+(?:\s*,\s*[\w.]+)*)\s*(?::\s*[\w.]+\s*(?==))?(?:<-|:?=(?!=))(.*)", re.DOTALL
)
_LOOKS_LIKE_CODE = re.compile(
    r"\[\s*\[[^\[\]]+\]\s*,?\s*(?:#.*\s*)?\[|\{\s*\{[^{}]+\}\s*,\s*\{|(?:=|\A)[^\n\[\]\"]*\[[^\[\]]*[;\n][^\[\]]*\]"
    r"|\b(?:matrix|rbind|cbind|np\.array)\s*\(|(?m:^\s*\[[^\[\]]+,[^\[\]]+\]\s*\n\s*\[)"
)
_PRINTED = re.compile(
    r"(?m)^\s*(?:\w+ =(?: \d+×\d+)?\s*$|(?:## *)?\d+ x \d+ sparse|\(\d+, ?\d+\)\s+-?[\d.]|## +\[,1\]"
    r"|1(?:\.0+)?e[-+]\d+ \*\s*$|Columns? \d+|\[,1\])"
)
_DIAGONAL = re.compile(
    r"fill_diagonal|^diag\s*\(|-=?\s*(?:\w+\.)?diag\s*\(|DiagonalMatrix|diag_indices"
)
_HARMLESS = re.compile(
    r"(?:import|from|library|require|clear|clc|close|format|syms|print|disp)\b|[\w.]+$|.*\bsymbols\s*\("
)
_CONTROL = re.compile(
    r"(?:if|If|elif|else|elseif|for|For|Do|while|While|switch|case|try|def|function)\b"
)
_CONVERSIONS = re.compile(
    r"(?<![\d.])(?:7|12|24|52|60|168|365(?:\.25)?|730|3600|876[06]|86400)(?![\d.])|\de\+?\d"
)
_LISTS = ("transitions", "edges")
_GENERATORS = ("q", "generator", "gen", "qmatrix", "rates")


def is_code(text: str) -> bool:
    return bool(_LOOKS_LIKE_CODE.search(text) or _PRINTED.search(text))


def read_code(data: bytes, options: ImportOptions, imported: Imported) -> None:
    text = decode_any(data, options.encoding, imported.remarks)
    if _PRINTED.search(text) and not re.search(r"[\[{]", re.sub(r"\[,\d+\]|\[\d+,\]", "", text)):
        read_printed(text, options, imported)
        return
    # MATLAB prints a symbolic matrix as a bracket a line.
    text = re.sub(
        r"(?m)(?:^[ \t]*\[[^\[\]\n]+\][ \t]*(?:\r?\n|\Z)){2,}",
        lambda found: f"[{found[0]}]\n",
        text,
    )
    script = _Script(imported)
    for statement in statements(text):
        script.take(statement)
    script.finish(options)


class _Script:
    """Takes the statements in order, and then makes a chain of what they define."""

    def __init__(self, imported: Imported) -> None:
        self._imported, self._known = imported, Variables()
        self._lost: dict[str, str] = {}
        """Variables that a statement changes in a way that we cannot follow."""
        self._comments: list[Statement] = []
        self._before_branch: set[str] = set()
        """Variables that were set before an if, a loop or a function, which may or may not set them again."""
        self._as_it_was: dict[str, tuple[dict[str, str], dict[str, str]]] = {}
        """For each matrix, the variables and the lost ones at the time when it was made."""

    def take(self, statement: Statement) -> None:
        text, known = statement.text, self._known
        if statement.comment:
            self._comments.append(statement)
        if not text or _DIAGONAL.search(text):
            return
        if _CONTROL.match(text):
            self._before_branch = {*known.texts, *known.matrices}
            for name in self._before_branch.intersection(
                re.findall(r"(\w+)\s*(?:[-+*/]?=(?!=)|<-| in )", text)
            ):
                self._lost[name] = text
            self._imported.skip("statements", f"“{' '.join(text.split())}”")
            return
        assignment = _ASSIGNMENT.fullmatch(text)
        name, value = (
            (assignment[1], assignment[2].strip())
            if assignment
            else ("ans", text.removeprefix("return "))
        )
        if name in self._before_branch and name != "ans":
            self._lost[name] = text
            return
        if naming := re.fullmatch(
            r"(?:(?:row|col|dim)names\s*\(\w+\)\s*(?:<-|=)\s*)+(?:list\s*\()?(c\(.*?\)|\w+).*",
            text,
            re.DOTALL,
        ):
            known.assign("names", known.resolved(naming[1]))
        elif not assignment and _HARMLESS.match(text):
            return
        elif literal := read_literal(known.with_elements(value), known):
            self._take_matrix(name, literal, value)
        elif (
            assignment
            and name not in known.matrices
            and not _HARMLESS.match(value if "symbols" in value else "")
        ):
            names, values = (
                name.split(","),
                split_outside_brackets(
                    value.strip("()") if "," in name else value, "," if "," in name else ""
                ),
            )
            for each, own in zip(map(str.strip, names), values, strict=False):
                if each in self._before_branch:
                    self._lost[each] = text
                known.assign(each, own.strip())
        elif (
            changed := re.match(r"(\w+)\s*(?:[(\[].*[)\]]\s*)?(?:[-+*/]?=|<-)", text, re.DOTALL)
        ) and (changed[1] in known.matrices or changed[1] in known.texts):
            self._lost[changed[1]] = text
        elif "symbols" not in value:
            self._imported.skip("statements", f"“{' '.join(text.split())}”")

    def _take_matrix(self, name: str, literal: MatrixLiteral, value: str) -> None:
        """Its entries keep the values that their variables have now, or had in the matrix that it comes from."""
        words, known = set(re.findall(r"[\w.]+", value)), self._known
        texts, lost = known.texts, {k: v for k, v in self._lost.items() if k != name or k in words}
        for source in words & self._as_it_was.keys():
            earlier, lost_then = self._as_it_was[source]
            if source in lost or any(earlier.get(w, texts.get(w)) != texts.get(w) for w in words):
                lost_then = lost_then | {name: lost.get(source, value)}
            texts, lost = texts | earlier, lost_then
        self._lost.pop(name, None)
        known.matrices[name], self._as_it_was[name] = literal, (texts, lost)

    def _go_back_to(self, matrix: str) -> None:
        """Symbols that had no value then may get one afterwards."""
        known, (texts, lost) = self._known, self._as_it_was[matrix]
        for name in texts:
            if known.texts[name] != texts[name] or self._lost.get(name) != lost.get(name):
                self._imported.skip("values, which are given after the matrix,", name)
        self._lost = {name: text for name, text in self._lost.items() if name not in texts} | lost
        known.texts = known.texts | texts | dict(known.matrices[matrix].rules)

    def finish(self, options: ImportOptions) -> None:
        imported, matrices = self._imported, self._known.matrices
        if not matrices:
            raise SojournError(
                "it looks like code, but holds no matrix that is written out in full"
            )
        name = min(matrices, key=lambda each: each.casefold() not in (*_GENERATORS, *_LISTS))
        literal = matrices[name]
        for other in matrices.keys() - {name}:
            imported.skip("further matrices", other)
        self._go_back_to(name)
        self._require_followed(name)
        entries = [*literal.factors, *(cell for row in literal.rows for cell in row)]
        self._define(entries)
        unit = self._stated_unit(name, entries)
        is_list = (
            name.casefold() in _LISTS
            and len(literal.rows[0]) == 3
            and all(cell.isdigit() for row in literal.rows for cell in row[:2])
        )
        count = 0 if is_list else len(literal.rows)
        names = literal.names or self._names(count)
        if is_list:
            self._add_list(literal, names, unit)
        else:
            add_matrix(literal.rows, names, unit, options, imported)
        scale_rates(imported, literal.factors)
        self._describe_states()
        if literal.start.isdigit() and 0 < int(literal.start) <= imported.size:
            imported.initial = {int(literal.start) - 1: 1}
        elif literal.start:
            self._known.texts["start"] = literal.start
            weights = map(initial_weight, map(expression, self._vector("start")))
            imported.initial = dict(enumerate(weights))
        for other in self._known.texts:
            if other not in self._known.indexed:
                imported.skip("variables", other)

    def _require_followed(self, name: str) -> None:
        if name in self._lost:
            raise SojournError(
                f"“{self._lost[name]}” changes {name}, and code is not run. Write the result out"
            )

    def _define(self, texts: list[str]) -> None:
        """The parameters that the texts use, and that the script gives a value."""
        by_symbol = defaultdict(list)
        for name in self._known.texts:
            if not reading_error(text := expression(name)) and isinstance(parse(text), Symbol):
                by_symbol[symbol_name(text)].append(name)
        for text in texts:
            for symbol in symbols_in(text):
                if names := by_symbol.pop(symbol, None):
                    name, *twins = names
                    if twins:
                        raise SojournError(
                            f"{name} and {twins[0]} would both be {symbol}. Rename one"
                        )
                    self._require_followed(name)
                    value = expression(self._known.texts.pop(name))
                    self._imported.define(symbol, checked(value, f"the value of {name}"))
                    texts.append(value)

    def _stated_unit(self, matrix: str, expressions: list[str]) -> StatedUnit | None:
        """A comment on one value may give the unit in which it was measured, not that in which it
        stands. Such comments count only if they agree, and nothing looks like a conversion."""
        general, of_values = None, {}
        for text, comment in self._comments:
            is_general = not text or re.match(rf"{re.escape(matrix)}\s*(=|<-)", text)
            unit = unit_of_title(comment)
            if is_general and unit and unit.unit and general is None:
                general = self._imported.state_unit(unit, comment)
            elif not is_general and unit and re.fullmatch(r"[\w.]+\s*(=|<-)\s*[\d.e-]+", text):
                of_values[comment] = unit
            elif stated_unit(comment):
                of_values[comment] = StatedUnit()
        units = {general, *of_values.values()} - {None}
        formulas = " ".join(text for text in expressions if not is_plain_number(text))
        if len(units) == 1 and not _CONVERSIONS.search(formulas):
            for comment, unit in of_values.items():
                if unit.unit and unit.scale == 1:
                    return self._imported.state_unit(unit, comment)
        for comment in of_values:
            self._imported.skip("comments, whose units the code does not apply,", f"“{comment}”")
        return general

    def _names(self, count: int) -> list[str] | None:
        for name, text in self._known.texts.items():
            listed = strings(text)
            if (
                listed
                and count in (0, len(listed))
                and re.search("name|state|label", name, re.IGNORECASE)
            ):
                del self._known.texts[name]
                return listed
        return None

    def _add_list(
        self, literal: MatrixLiteral, names: list[str] | None, unit: StatedUnit | None
    ) -> None:
        imported = self._imported
        ends = [(int(source), int(target)) for source, target, _ in literal.rows]
        first = min(literal.first_index, *map(min, ends))
        count = max(len(self._vector("up", keep=True)), max(map(max, ends)) + 1 - first)
        check_state_count(count)
        for place in range(count):
            imported.state(names[place] if names and place < len(names) else str(place + first))
        for (source, target), (_, _, rate) in zip(ends, literal.rows, strict=True):
            imported.add(
                source - first, target - first, imported.with_unit(rate, unit or StatedUnit())
            )

    def _vector(self, name: str, *, keep: bool = False) -> list[str]:
        found = re.fullmatch(
            r"(?:[\w.]*\()?[\[({]?([^\[\](){}]*)[\])}]*", self._known.texts.get(name, "")
        )
        cells = elements(found[1].replace(";", ","), spaces_divide=True) if found else []
        if keep or len(cells) != self._imported.size:
            return cells if keep else []
        self._known.texts.pop(name, None)
        return cells

    def _describe_states(self) -> None:
        imported = self._imported
        up = self._vector("up", keep=True)
        # [0, 1] could as well list the states that are up.
        if any(cell.isalpha() for cell in up) or len(up) > 2:
            for place, cell in enumerate(self._vector("up")):
                set_condition(imported, place, cell)
        for name in ("initial", "p0", "pi0", "P0"):
            for place, cell in enumerate(self._vector(name)):
                imported.initial[place] = initial_weight(expression(cell))
