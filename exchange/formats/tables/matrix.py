"""A rate matrix, with or without names and diagonal."""

import re
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache

from exchange.files.text import at
from exchange.formats.imported import Imported, checked
from exchange.formats.tables.sheets import Row, Sheet
from graph.errors import Remedy, SojournError, listing
from graph.expressions.evaluate import Value, as_float, evaluate
from graph.expressions.parser import parse, reading_error, symbols_in
from graph.numbers import rounded

_BLANKS = ("", "-", "–", "—", "−", "*", ".", "·", "0", "0.0")
_NUMBER = re.compile(r"[-−+]?[\d.,]+(?:[eE][-−+]?\d+)?")
_TOLERANCE = 1e-5
"""Printed diagonals are rounded. They are only checked, never used."""
_MOST_TITLE_ROWS = 8


@dataclass(frozen=True)
class Matrix:
    sheet: Sheet
    names: list[str]
    rows: list[Row]
    """The entries alone, with the columns in the order of the rows."""

    @property
    def has_diagonal(self) -> bool:
        return any(
            cells[index].startswith(("-", "−")) for index, (_, cells) in enumerate(self.rows)
        )


def find_matrix(sheet: Sheet) -> Matrix | None:
    rows: list[Row] = []
    widest = 0
    for row in sheet.rows():
        rows.append(row)
        widest = max(widest, len(row[1]))
        if len(rows) > widest + 2 * _MOST_TITLE_ROWS:
            return None
    for skipped in range(min(_MOST_TITLE_ROWS, len(rows))):
        if matrix := _square(sheet, rows[skipped:]):
            return matrix
        if sum(map(bool, rows[skipped][1])) > 1:
            break
    return None


def _square(sheet: Sheet, rows: list[Row]) -> Matrix | None:
    used = sorted({index for _, cells in rows for index, cell in enumerate(cells) if cell})
    grid = [[cells[index] if index < len(cells) else "" for index in used] for _, cells in rows]
    numbers, top, side = [number for number, _ in rows], grid[0], [cells[0] for cells in grid]
    height, width = len(grid), len(used)

    def matrix(names: list[str], entries: list[list[str]]) -> Matrix:
        return Matrix(
            sheet, names, list(zip(numbers[height - len(entries) :], entries, strict=True))
        )

    if (
        min(height, width) > 2
        and not _is_diagonal(top[0])
        and _are_names(side[1:])
        and _are_names(top[1:])
    ):
        exact = set(top[1:]) == set(side[1:])
        across, down = (
            [name if exact else name.casefold() for name in names[1:]] for names in (top, side)
        )
        if sorted(across) == sorted(set(down)):
            order = [across.index(name) + 1 for name in down]
            return matrix(side[1:], [[cells[index] for index in order] for cells in grid[1:]])
        if (
            not top[0]
            and 2 * len(set(across) & set(down)) >= len(down)
            and not _may_be_generator_of_symbols(grid)
        ):
            odd = listing(sorted(set(across) ^ set(down)))
            raise SojournError(
                f"{sheet.place(numbers[0])}: these head a row or a column of the matrix, but not both: {odd}"
            )
    if height == width + 1 > 2 and _are_names(top) and (width != 3 or _may_be_generator(grid[1:])):
        return matrix(top, grid[1:])
    if height + 1 == width > 2 and _are_names(side):
        return matrix(side, [cells[1:] for cells in grid])
    if height == width > 1 and _may_be_generator(grid):
        return matrix([str(index) for index in range(height)], grid)
    return None


def _may_be_generator(grid: list[list[str]]) -> bool:
    return all(
        cells[index] in _BLANKS or _is_diagonal(cells[index]) for index, cells in enumerate(grid)
    )


def _may_be_generator_of_symbols(grid: list[list[str]]) -> bool:
    """Without names and diagonal, its first row and column could pass for names."""
    return len(grid) == len(grid[0]) and not any(cells[index] for index, cells in enumerate(grid))


def _is_diagonal(cell: str) -> bool:
    return bool(_NUMBER.fullmatch(cell)) or _is_negation(cell)


def _is_negation(cell: str) -> bool:
    return cell.startswith(("-", "−")) and (
        bool(_NUMBER.fullmatch(cell)) or not reading_error(cell)
    )


def _are_names(cells: list[str]) -> bool:
    """States may be numbered, but not with fractions or below zero."""
    fractional = any(_NUMBER.fullmatch(cell) and not cell.isdigit() for cell in cells)
    return (
        all(cells)
        and len(set(cells)) == len(cells)
        and not fractional
        and not any(map(_is_negation, cells))
    )


def read_matrix(matrix: Matrix, imported: Imported, *, transpose: bool) -> None:
    sheet, size = matrix.sheet, len(matrix.names)
    entries: dict[tuple[int, int], str] = {}
    for row, (number, cells) in enumerate(matrix.rows):
        with at(sheet.place(number)):
            for column, cell in enumerate(cells):
                if cell not in _BLANKS and _size(text := checked(sheet.number(cell), "the rate")):
                    if row != column and not symbols_in(text) and _size(text) < 0:
                        raise SojournError(
                            f"the rate {text} in column {matrix.names[column]} is negative"
                        )
                    entries[(column, row) if transpose else (row, column)] = text
    if any((index, index) in entries for index in range(size)):
        _check_balance(matrix, entries, "column" if transpose else "row")
    elif not transpose:
        imported.may_be_transposed = True
        imported.remarks.append(
            "With no diagonal to go by, each row is taken as the rates out of its state."
        )
    listed = imported.size
    places = [imported.state(name) for name in matrix.names]
    if listed and imported.size > listed:
        raise SojournError(f"“{imported.names[listed]}” is not in the list of states")
    for (source, target), text in sorted(entries.items()):
        if source != target:
            imported.add(places[source], places[target], text)


@lru_cache(maxsize=65_536)
def _size(text: str) -> float:
    """With each symbol at a value that has no relation to any other's."""

    def arbitrary(name: str) -> Value:
        return Fraction(200 + int.from_bytes(name.encode(), "big") * 7919 % 601, 1009)

    return float(as_float(evaluate(parse(text), arbitrary)))


def _check_balance(matrix: Matrix, entries: dict[tuple[int, int], str], line: str) -> None:
    size = len(matrix.names)
    sums, scales = [[0.0] * size, [0.0] * size], [[0.0] * size, [0.0] * size]
    for ends, text in entries.items():
        for side, index in enumerate(ends):
            sums[side][index] += _size(text)
            scales[side][index] += abs(_size(text))
    by_row, by_column = (
        [abs(s) / (scale or 1) for s, scale in zip(*side, strict=True)]
        for side in zip(sums, scales, strict=True)
    )
    if max(by_column) <= _TOLERANCE and max(by_row) > 100 * max(by_column) + 1e-13:
        other = "column" if line == "row" else "row"
        raise SojournError(
            f"its {other}s add up to zero and its {line}s do not, so the matrix is transposed",
            remedy=Remedy.TRANSPOSE if line == "row" else Remedy.DO_NOT_TRANSPOSE,
        )
    if any(all(abs(total - 1) < _TOLERANCE for total in side) for side in sums):
        raise SojournError(
            "its entries add up to 1, so they are the probabilities of a discrete-time chain, not rates"
        )
    for index, imbalance in enumerate(by_row):
        if imbalance > _TOLERANCE:
            numeric = not any(
                symbols_in(text) for (source, _), text in entries.items() if source == index
            )
            total = (
                f"adds up to {rounded(sums[0][index])}, not to zero"
                if numeric
                else "does not add up to zero"
            )
            where = f" ({matrix.sheet.place(matrix.rows[index][0])})" if line == "row" else ""
            raise SojournError(f"the {line} of state {matrix.names[index]}{where} {total}")
