"""Part of a sheet as a user would see it in Excel, and a workbook's outline."""

import re
from collections.abc import Collection, Iterator, Mapping
from itertools import groupby
from typing import NamedTuple

from arp_inputs.files.books import Book
from arp_inputs.files.labels import tidy
from arp_inputs.files.sheets import Sheet, column_letters, column_number
from arp_inputs.tables.lines import Place, is_value, lines_of
from outputs.style.plain_text import csv_bytes

ROWS, COLUMNS = 120, 40
_CELL = r"\$?([A-Za-z]{1,3})\$?([1-9]\d{0,6})"
_RANGE = re.compile(rf"{_CELL}(?::{_CELL})?")
# An amount within a label or a note. Whole numbers as short as "132kV", "Band 1" and "2022/23" name things.
_AMOUNT = re.compile(r"£ ?\d[\d,.]*|\d[\d,.]* ?%|\d+(?:[.,]\d+)+|\d{5,}|\d+(?= ?(?:[kMG](?:W|VA)|m\b|million|MPAN))")

Position = tuple[str, int, int]  # a sheet's name, and a row and a column counted from zero


class Area(NamedTuple):
    sheet: Sheet
    rows: range
    columns: range

    def __str__(self) -> str:
        first, last = (f"{column_letters(self.columns[n])}{self.rows[n] + 1}" for n in (0, -1))
        return sheet_prefix(self.sheet.name) + (first if first == last else f"{first}:{last}")

    def positions(self) -> Iterator[Position]:
        return ((self.sheet.name, row, column) for row in self.rows for column in self.columns)


class GridCell(NamedTuple):
    content: float | str
    read_as: str  # the input that was read from it, in words
    proposed: bool


class Grid(NamedTuple):
    sheet: str
    prefix: str  # of its cells' addresses
    columns: list[str]
    rows: dict[int, list[GridCell]]  # by Excel's row number
    focus: str  # such as "C173"
    sheets: dict[str, str]  # each sheet's first cell
    neighbours: dict[str, str]  # a cell in the part of the sheet that lies "above", "below", "left" or "right"


def sheet_prefix(name: str) -> str:
    quoted = name if name.replace("_", "").isalnum() else "'" + name.replace("'", "''") + "'"
    return f"{quoted}!" if name else ""


def address_of(place: Place) -> str:
    return f"{sheet_prefix(place.sheet.name)}{column_letters(place.column)}{place.row + 1}"


def area_at(book: Book, address: str) -> Area | None:
    """The cells that an address such as "'General inputs'!H93:J93" names, if the workbook has that sheet."""
    name, _, cells = address.rpartition("!")
    names = [x for x in (name, name[1:-1], name[1:-1].replace("''", "'")) if x in book.sheet_names]
    if not names or not (match := _RANGE.fullmatch(cells)):
        return None
    top, bottom = sorted((int(match[2]), int(match[4] or match[2])))
    left, right = sorted((column_number(match[1]), column_number(match[3] or match[1])))
    return Area(book.sheet(names[0]), range(top - 1, bottom), range(left, right + 1))


def _content(cell: object) -> float | str:
    return cell if isinstance(cell, float) else tidy(cell)[:200]


def grid_around(book: Book, area: Area, read: Mapping[Position, str], proposed: Collection[Position]) -> Grid:
    sheet, row, column = area.sheet, area.rows[0], area.columns[0]
    height, width = len(sheet.rows), max(map(len, sheet.rows), default=0)
    top, left = max(0, row - ROWS // 3), 0 if column < COLUMNS * 3 // 4 else column - COLUMNS // 4
    rows = range(top, min(top + ROWS, max(height, row + 1, 30)))
    columns = range(left, min(left + COLUMNS, max(width, column + 1, 10)))

    def cell(r: int, c: int) -> GridCell:
        return GridCell(_content(sheet.cell(r, c)), read.get((sheet.name, r, c), ""), (sheet.name, r, c) in proposed)

    beyond = {
        "above": (top > 0, top - 1, column),
        "below": (rows.stop < height, rows.stop, column),
        "left": (left > 0, row, left - 1),
        "right": (columns.stop < width, row, columns.stop),
    }
    prefix = sheet_prefix(sheet.name)
    return Grid(
        sheet.name, prefix, list(map(column_letters, columns)), {r + 1: [cell(r, c) for c in columns] for r in rows},
        f"{column_letters(column)}{row + 1}", {name: f"{sheet_prefix(name)}A1" for name in book.sheet_names},
        {side: f"{prefix}{column_letters(c)}{r + 1}" for side, (exists, r, c) in beyond.items() if exists},
    )  # fmt: skip


def _outline_rows(sheet: Sheet) -> Iterator[tuple[str, str, str, str]]:
    for row, cells in lines_of(sheet).items():
        # Neighbouring values make one run; each label is its own.
        keys = {c: (True, c - n) if is_value(cells[c], sheet) else (False, c) for n, c in enumerate(cells)}
        for (are_values, _), (first, *rest) in groupby(cells, keys.__getitem__):
            address = ":".join(f"{column_letters(column)}{row + 1}" for column in (first, *rest[-1:]))
            label = "" if are_values else _AMOUNT.sub("#", tidy(cells[first]))
            yield sheet.name, address, "values" if are_values else "label", label


def outline_csv(book: Book) -> bytes:
    return csv_bytes(("sheet", "cells", "holds", "label"), (x for sheet in book.sheets() for x in _outline_rows(sheet)))
