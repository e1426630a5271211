"""Where the cells of a block copied from Excel land in one of our tables."""

import csv
import io
import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import pairwise, takewhile

from arp_inputs.files.cells import NotANumberError, parse_number
from arp_inputs.files.labels import normalise, tidy
from cdcm_les.base.problems import InputError, Problem
from cdcm_les.base.wording import counted, first_few
from cdcm_les.dataset import Entry
from les_tariffs.workflows.editing.input_tables import InputTable

MAX_CHARACTERS = 200_000
_ACCOUNTING_ZERO = re.compile(r"£? ?[-–—]")  # as Excel's Accounting and Comma styles show 0
Block = list[list[str]]


@dataclass
class Pasted:
    texts: dict[Entry, str] = field(default_factory=dict)  # a blank cell changes nothing, so it is not here
    doubts: list[str] = field(default_factory=list)  # sentences about what the user should check


def _refusal(cause: str, fix: str) -> InputError:
    return InputError(Problem("paste", f"nothing was pasted, because {cause}", fix))


def _cell(text: str) -> str:
    return "0" if _ACCOUNTING_ZERO.fullmatch(tidy(text)) else tidy(text)


def _number(cell: str) -> float | None:
    try:
        return parse_number(cell)
    except NotANumberError:
        return None


def _block(text: str) -> Block:
    """The cells, with no empty rows below them or empty columns to their right."""
    if len(text) > MAX_CHARACTERS:
        raise _refusal(f"the block has over {MAX_CHARACTERS:,} characters", "Copy only the table's cells.")
    try:
        lines = [[_cell(cell) for cell in line] for line in csv.reader(io.StringIO(text, newline=""), "excel-tab")]
    except csv.Error:
        raise _refusal("this is not a block of cells", "Copy the cells in Excel, and try again.") from None
    filled = [(r, c) for r, line in enumerate(lines) for c, cell in enumerate(line) if cell]
    if not filled:
        raise _refusal("the copied cells are empty", "Copy some values, and try again.")
    height, width = max(r for r, _ in filled) + 1, max(c for _, c in filled) + 1
    return [(line + [""] * width)[:width] for line in lines[:height]]


def _positions(labels: Sequence[str], given: Sequence[str]) -> list[int | None]:
    """Where each given label stands among ours. A number is no label, though 0.000 looks like the boundary 0000."""
    known = {normalise(label).removesuffix("s"): position for position, label in enumerate(labels)}
    return [known.get(normalise(label).removesuffix("s")) if _has_letters(label) else None for label in given]


def _has_letters(text: str) -> bool:
    return any(map(str.isalpha, text))


def _has_any(positions: Sequence[int | None]) -> bool:
    return any(position is not None for position in positions)


def _transposed(block: Block) -> Block:
    return [list(column) for column in zip(*block, strict=True)]


def _is_wording(line: Sequence[str]) -> bool:
    """Whether a row or column has words and no values. An error such as #N/A stands for a value."""
    filled = [cell for cell in line if cell]
    return bool(filled) and all(_number(cell) is None and not cell.startswith("#") for cell in filled)


def _as_the_table_runs(block: Block, table: InputTable) -> Block:
    """Workbooks give across the page some lists that we give down it, such as the loss factors."""
    labels_across = sum(at is not None for at in _positions(table.rows, block[0]))
    is_a_list_across = labels_across > 1 or (len(block) == 1 and not labels_across)
    return _transposed(block) if is_a_list_across and len(table.columns) == 1 else block


def _headings(block: Block, table: InputTable) -> tuple[list[str] | None, Block]:
    """The row that has our column headings, if any does, and the rows below it. Titles may stand above it."""
    titles = list(takewhile(lambda line: _is_wording(line) or not any(line), block))
    for number, line in enumerate(block[: len(titles) + 1]):
        # A row's label may be a column's too, so it is no heading if values follow it.
        starts_a_row = _has_any(_positions(table.rows, line[:1])) and not _is_wording(line)
        if _has_any(_positions(table.columns, line[1:] if starts_a_row else line)):
            return line, block[number + 1 :]
    return None, block


def _refuse_unknown_labels(lines: Block, kind: str, other_kind: str) -> None:
    """Taken for values, they would push every number into the next row or column."""
    first = next(line for line in lines if any(line))
    if _is_wording(first) and not all(_is_wording(line) for line in lines if any(line)):
        words = first_few([f'"{cell[:60]}"' for cell in first if cell], 3)
        cause = f"the block's first {kind} has words ({words}) that are not this table's {other_kind} labels"
        raise _refusal(cause, f"Copy the values without that {kind}, or use our labels.")


def _by_label(ours: Sequence[str], given: Sequence[str], lines: Block, kind: str, pasted: Pasted) -> list[int | None]:
    """The row or column for each of `lines`. One with no values, such as a heading, has none."""
    has_values = [any(line) for line in lines]
    positions = [at if filled else None for at, filled in zip(_positions(ours, given), has_values, strict=True)]
    found = [at for at in positions if at is not None]
    if repeated := [ours[at] for at in found if found.count(at) > 1]:
        raise _refusal(f'the block has the {kind} "{repeated[0]}" twice', "Copy only one of them.")
    unknown = [
        f'"{x[:60]}"' for x, at, filled in zip(given, positions, has_values, strict=True) if filled and at is None
    ]
    if unknown:
        left_out = f"{counted(len(unknown), kind)} with a label that this table does not have"
        pasted.doubts.append(f"Not pasted: {left_out} ({first_few(unknown, 3)}).")
    return positions


def _in_turn(start: int, count: int, size: int, kind: str) -> list[int | None]:
    if start + count > size:
        cause = f"the block has {counted(count, kind)}, and from this cell the table has only {size - start}"
        raise _refusal(cause, f"Start in another cell, or copy the block with its {kind} labels.")
    return list(range(start, start + count))


def _rows_in_turn(block: Block, table: InputTable, start: int, pasted: Pasted) -> list[int | None]:
    """The workbook may have other rows between ours, such as the headings in table 1053, and so may a copy of it."""
    numbers = table.workbook_rows[start:]
    position = {number - numbers[0]: start + n for n, number in enumerate(numbers)}
    as_in_workbook = [position.get(line) for line in range(len(block))]
    between = [line for line, at in zip(block, as_in_workbook, strict=True) if at is None]
    if numbers and between and not any(map(any, between)):
        return as_in_workbook
    rows = _in_turn(start, len(block), len(table.rows), "row")
    if any(below - above > 1 for above, below in pairwise(numbers[: len(block)])):
        pasted.doubts.append(
            "Your workbook has other rows between these. Check that each value is in its row, or undo the paste and "
            "copy the block with its row labels."
        )
    return rows


def _place(
    block: Block, rows: Sequence[int | None], columns: Sequence[int | None], table: InputTable, pasted: Pasted
) -> None:
    unused = []
    for r, line in zip(rows, block, strict=True):
        for c, cell in zip(columns, line, strict=True):
            if r is None or c is None or not cell:
                continue
            if (r, c) in table.entries:
                pasted.texts[table.entries[r, c]] = cell
            elif _number(cell) != 0:  # A spreadsheet may show a zero in a cell that means nothing.
                unused.append(f"{table.rows[r]}, {table.columns[c]}")
    if unused:
        pasted.doubts.append(f"Not pasted, since the method has no such input: {first_few(unused, 3, '; ', '; ')}.")


def paste(text: str, table: InputTable, row: int, column: int) -> Pasted:
    """Cells go by their labels, if the block has ours, and otherwise from the given cell onwards.

    Raises InputError, so that nothing is pasted, if the block does not fit.
    """
    headings, block = _headings(_as_the_table_runs(_block(text), table), table)
    pasted = Pasted()
    labels = [line[0] for line in block]
    if has_labels := _has_any(_positions(table.rows, labels)):
        block, headings = [line[1:] for line in block], headings and headings[1:]
    if not any(map(any, block)):
        raise _refusal("the block has labels but no values", "Copy the values too.")
    if not headings and (table.columns[1:] or not has_labels):
        _refuse_unknown_labels(block, "row", "column")
    if not has_labels:
        _refuse_unknown_labels(_transposed(block), "column", "row")
    rows = (
        _by_label(table.rows, labels, block, "row", pasted) if has_labels else _rows_in_turn(block, table, row, pasted)
    )
    if headings:
        columns = _by_label(table.columns, headings, _transposed(block), "column", pasted)
    else:
        columns = _in_turn(column, len(block[0]), len(table.columns), "column")
    _place(block, rows, columns, table, pasted)
    return pasted
