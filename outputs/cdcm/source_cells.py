"""Where inputs were read from, written briefly."""

import re
from collections.abc import Iterable, Sequence
from itertools import groupby
from typing import Any

from xlsxwriter.utility import xl_cell_to_rowcol

from cdcm_les.base.problems import Source
from cdcm_les.base.provenance import InputFile
from cdcm_les.dataset import Entry, ModelDataset

NOT_READ = "not from a file"
_CELL = re.compile(r"(.+!)([A-Z]{1,3}\d+)")


def _join(places: list[str]) -> str:
    """Cells in the order given, with each unbroken run along a row or down a column as a range."""
    runs: list[tuple[str, list[str]]] = []
    for place in places:
        match = _CELL.fullmatch(place)
        sheet, cell = match.groups() if match else ("", place)
        if sheet and runs and runs[-1][0] == sheet and _continues(runs[-1][1], cell):
            runs[-1][1].append(cell)
        else:
            runs.append((sheet, [cell]))
    return ", ".join(
        sheet + ", ".join(cells[0] if len(cells) == 1 else f"{cells[0]}:{cells[-1]}" for _, cells in on_sheet)
        for sheet, on_sheet in groupby(runs, key=lambda run: run[0])
    )


def _continues(run: list[str], cell: str) -> bool:
    """Whether `cell` is the next along the run's row, or the next down its column."""
    first_row, first_column = xl_cell_to_rowcol(run[0])
    last = xl_cell_to_rowcol(run[-1])
    row, column = xl_cell_to_rowcol(cell)
    along_row = row == first_row and last == (row, column - 1)
    down_column = column == first_column and last == (row - 1, column)
    return bool(along_row or down_column)


def _sources_of(dataset: ModelDataset[Any], entry: Entry) -> list[Source | None]:
    """Where an input was read from. A target revenue that was added up comes from the cells of its items."""
    if entry[0] == "target_revenue_gbp" and dataset.target_items:
        return [item.source for item in dataset.target_items]
    return [dataset.sources.get(entry)]


def source_cells(dataset: ModelDataset[Any], entries: Iterable[Entry]) -> str:
    """Where some of a dataset's inputs were read from."""
    return in_brief((source for entry in entries for source in _sources_of(dataset, entry)), dataset.files)


def in_brief(cells: Iterable[Source | None], files: Sequence[InputFile]) -> str:
    """Such as "Input!B314:H314". A file is named only if it is not the main workbook, which is the first of `files`."""
    sources = dict.fromkeys(cells)
    workbook = files[0].path.name if files else None
    parts = [
        ("" if file == workbook else f"{file}, ") + _join([source.place for source in in_file])
        for file, in_file in groupby(filter(None, sources), key=lambda source: source.file)
    ]
    if None in sources:
        parts.append(f"others {NOT_READ}" if parts else NOT_READ)
    return "; ".join(parts)
