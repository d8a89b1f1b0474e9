"""Tells what a table is: lists with headings, a matrix, or a bare list of transitions."""

from exchange.files.text import decode_any
from exchange.formats.imported import Imported, ImportOptions
from exchange.formats.tables.lists import find_headings, headless_columns, read_lists
from exchange.formats.tables.matrix import find_matrix, read_matrix
from exchange.formats.tables.sheets import Sheet, text_sheets, workbook_sheets
from graph.errors import SojournError


def read_text_table(data: bytes, options: ImportOptions) -> Imported:
    imported = Imported()
    readings = text_sheets(decode_any(data, options.encoding, imported.remarks))
    headed = (sheet for sheet in readings if (found := find_headings(sheet)) and "from" in found[1])
    shaped = (sheet for sheet in readings if find_matrix(sheet) or headless_columns(sheet))
    return _read([next(headed, None) or next(shaped, readings[0])], imported, options)


def read_workbook(data: bytes, options: ImportOptions) -> Imported:
    return _read(workbook_sheets(data), Imported(), options)


def _read(sheets: list[Sheet], imported: Imported, options: ImportOptions) -> Imported:
    headings = [find_headings(sheet) for sheet in sheets]
    lists = [(sheet, *found) for sheet, found in zip(sheets, headings, strict=True) if found]
    with_transitions = [sheet.name for sheet, _, columns in lists if "from" in columns]
    if len(with_transitions) > 1:
        raise SojournError(f"more than one sheet lists transitions: {', '.join(with_transitions)}")
    if with_transitions:
        read_lists(lists, imported)
        if not imported.rates and not imported.places:
            raise SojournError("there is nothing under its headings")
        return imported
    for sheet in (sheet for sheet, found in zip(sheets, headings, strict=True) if not found):
        matrix, columns = find_matrix(sheet), headless_columns(sheet)
        if (
            matrix
            and columns
            and not matrix.has_diagonal
            and any(
                cells[i] not in ("0", "-") for i, (_, cells) in enumerate(matrix.rows) if cells[i]
            )
        ):
            raise SojournError(
                f"{sheet.place(matrix.rows[0][0])}: three rows of three could be a matrix or a list of "
                "transitions. Add the headings from, to and rate, or the names of the states"
            )
        if matrix:
            read_lists(lists, imported)
            read_matrix(matrix, imported, transpose=options.transpose)
            return imported
        if columns:
            imported.remarks.append(
                "Its three columns have no headings, and are taken as from, to and rate."
            )
            read_lists([*lists, (sheet, 0, columns)], imported)
            return imported
    raise SojournError(
        "it has neither the headings from, to and rate nor the shape of a square matrix"
    )
