"""Finds the generator among the statements of a script, or in what a program printed."""

import re

from exchange.files.text import decode_any
from exchange.formats.code.literals import MatrixLiteral, Variables, read_literal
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
from exchange.formats.stated_units import StatedUnit, stated_unit, unit_of_title
from exchange.formats.tables.matrix import read_matrix
from exchange.formats.tables.matrix_finding import Matrix
from exchange.formats.tables.sheets import Region, grid_sheet
from graph.errors import SojournError
from graph.expressions.parser import parse, reading_error, symbol_name, symbols_in
from graph.expressions.tree import Symbol

_ASSIGNMENT = re.compile(r"([\w.]+(?:\s*,\s*[\w.]+)*)\s*(?:<-|:?=(?!=))(.*)", re.DOTALL)
_LOOKS_LIKE_CODE = re.compile(
    r"\[\s*\[[^\[\]]+\]\s*,?\s*(?:#.*\s*)?\[|\{\s*\{[^{}]+\}\s*,\s*\{|(?:=|\A)[^\n\[\]\"]*\[[^\[\]]*[;\n][^\[\]]*\]"
    r"|\b(?:matrix|rbind|cbind)\s*\(|(?m:^\s*\[[^\[\]]+,[^\[\]]+\]\s*\n\s*\[)"
)
_PRINTED = re.compile(r"(?m)^\s*(?:\w+ =\s*$|1(?:\.0+)?e[-+]\d+ \*\s*$|Columns? \d+|\[,1\])")
_DIAGONAL = re.compile(
    r"fill_diagonal|^diag\s*\(|-=?\s*(?:\w+\.)?diag\s*\(|DiagonalMatrix|diag_indices"
)
_HARMLESS = re.compile(
    r"(?:import|from|library|require|clear|clc|close|format|syms|print|disp)\b|[\w.]+$|.*\bsymbols\s*\("
)
_LISTS = ("transitions", "edges")
_GENERATORS = ("q", "generator", "gen", "qmatrix", "rates")


def is_code(text: str) -> bool:
    return bool(_LOOKS_LIKE_CODE.search(text) or _PRINTED.search(text))


def read_code(data: bytes, options: ImportOptions, imported: Imported) -> None:
    text = decode_any(data, options.encoding, imported.remarks)
    if _PRINTED.search(text) and not re.search(
        r"(?m)^(?!\s*\[,?\d+,?\]).*[\[{]", re.sub(r"\[,\d+\]", "", text)
    ):
        _read_printed(text, options, imported)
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

    def take(self, statement: Statement) -> None:
        text, known = statement.text, self._known
        if statement.comment:
            self._comments.append(statement)
        if not text or _DIAGONAL.search(text):
            return
        assignment = _ASSIGNMENT.fullmatch(text)
        name, value = (assignment[1], assignment[2].strip()) if assignment else ("ans", text)
        if naming := re.fullmatch(
            r"(?:(?:row|col|dim)names\s*\(\w+\)\s*(?:<-|=)\s*)+(?:list\s*\()?(c\(.*?\)|\w+).*",
            text,
            re.DOTALL,
        ):
            known.texts["names"] = known.resolved(naming[1])
        elif not assignment and _HARMLESS.match(text):
            return
        elif literal := read_literal(value, known):
            known.matrices[name] = literal
            self._lost.pop(name, None)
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
                # x = 2*x speaks of the value that x had.
                around = re.split(rf"(?<![\w.]){re.escape(each)}\b", own.strip())
                known.texts[each] = f"({known.texts.get(each, each)})".join(around)
        elif (
            changed := re.match(r"(\w+)\s*(?:[(\[].*[)\]]\s*)?(?:[-+*/]?=|<-)", text, re.DOTALL)
        ) and (changed[1] in known.matrices or changed[1] in known.texts):
            self._lost[changed[1]] = text
        elif "symbols" not in value:
            self._imported.skip("statements", f"“{' '.join(text.split())}”")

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
        self._require_followed(name)
        self._define([*literal.factors, *(cell for row in literal.rows for cell in row)])
        unit = self._stated_unit(name)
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
            _add_matrix(literal.rows, names, unit, options, imported)
        scale_rates(imported, literal.factors)
        self._describe_states()
        for other in self._known.texts:
            imported.skip("variables", other)

    def _require_followed(self, name: str) -> None:
        if name in self._lost:
            raise SojournError(
                f"“{self._lost[name]}” changes {name}, and code is not run. Write the result out"
            )

    def _define(self, texts: list[str]) -> None:
        """The parameters that the texts use, and that the script gives a value."""
        spellings = {expression(name): name for name in self._known.texts}
        by_symbol = {
            symbol_name(text): name
            for text, name in spellings.items()
            if not reading_error(text) and isinstance(parse(text), Symbol)
        }
        for text in texts:
            for symbol in symbols_in(text):
                if name := by_symbol.pop(symbol, None):
                    self._require_followed(name)
                    value = expression(self._known.texts.pop(name))
                    self._imported.define(symbol, checked(value, f"the value of {name}"))
                    texts.append(value)

    def _stated_unit(self, matrix: str) -> StatedUnit | None:
        """A comment on one value may give the unit in which it was measured, not that in which it stands."""
        general = None
        for text, comment in self._comments:
            is_general = not text or re.match(rf"{re.escape(matrix)}\s*(=|<-)", text)
            unit = unit_of_title(comment) if is_general else None
            if unit and unit.unit and general is None:
                general = self._imported.state_unit(unit, comment)
            elif stated_unit(comment):
                self._imported.skip("comments", f"“{comment}”")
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


def _add_matrix(
    rows: list[list[str]],
    names: list[str] | None,
    unit: StatedUnit | None,
    options: ImportOptions,
    imported: Imported,
) -> None:
    size = len(rows)
    if len(rows[0]) != size:
        raise SojournError(
            f"its matrix has {size} rows and {len(rows[0])} columns, so it is not square"
        )
    if names and len(set(names)) != size:
        raise SojournError(
            f"its matrix has {size} rows, and {len(set(names))} different names for them"
        )
    sheet = grid_sheet(rows)
    matrix = Matrix(
        sheet,
        names or [str(place) for place in range(size)],
        list(enumerate(rows, 1)),
        list(range(size)),
        Region(1, size, range(size)),
    )
    if not names:
        imported.remark(f"Its states have no names, and are numbered from 0 to {size - 1}.")
    read_matrix(matrix, imported, unit, transpose=options.transpose)


def _read_printed(text: str, options: ImportOptions, imported: Imported) -> None:
    """MATLAB and R print a wide matrix as blocks of columns, one under the other."""
    blocks: list[list[list[str]]] = []
    factors, names, unit, variables = [], None, None, 0
    for line in filter(None, map(str.strip, text.splitlines())):
        cells = line.split()
        if re.fullmatch(r"\w+ =", line):
            variables += 1
        elif variables > 1:
            imported.skip("lines", f"“{line}”")
        elif re.fullmatch(r"\S+ \*", line):
            factors.append(cells[0])
        elif re.fullmatch(r"Columns? \d+.*|(\[,\d+\]\s*)+", line):
            blocks.append([])
        elif all(
            re.fullmatch(r"-?[\d.]+(e[-+]?\d+)?|\[\d+,\]", cell) for cell in cells[1:]
        ) and re.match(
            r"-?[\d.]+(e[-+]?\d+)?$|\S+$" if len(cells) > 1 and blocks else r"-?[\d.]", cells[0]
        ):
            blocks = blocks or [[]]
            blocks[-1].append(cells)
        elif stated := unit_of_title(line):
            unit = imported.state_unit(stated, line)
        elif not re.fullmatch(r">+ ?(print\()?\w*\)?", line):
            imported.skip("lines", f"“{line}”")
    if (
        not blocks
        or not blocks[0]
        or len({len(block) for block in blocks}) > 1
        or any(len({*map(len, block)}) > 1 for block in blocks)
    ):
        raise SojournError(
            "it looks like a printed matrix, but its rows or blocks differ in length"
        )
    if not re.match(r"-?[\d.]", blocks[0][0][0]):
        names = [cells[0].strip("[,]") for cells in blocks[0]]
    start = 1 if names else 0
    rows = [
        [expression(cell) for cells in parts for cell in cells[start:]]
        for parts in zip(*blocks, strict=True)
    ]
    _add_matrix(rows, names, unit, options, imported)
    scale_rates(imported, factors)
