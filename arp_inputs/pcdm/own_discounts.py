"""The discounts that a PCDM workbook states, found by their headings: a shared workbook numbers them otherwise."""

import re
from collections.abc import Iterator, Sequence

import numpy as np

from arp_inputs.files.labels import normalise
from arp_inputs.files.sheets import Sheet
from arp_inputs.tables.models.packs import Pack
from arp_inputs.tables.old_copies import is_superseded
from cdcm_les.base.axes import LDNO_DISCOUNTS
from cdcm_les.base.problems import Problem
from cdcm_les.base.self_check import UNREADABLE
from cdcm_les.dataset import StatedTariff
from cdcm_les.pcdm.rules import USERS
from cdcm_les.pcdm.run import LV_AND_HV, RESULT_ROWS

_TITLE = re.compile(r"\d*ldnodiscounts[ce]dcm")
_MOST_NOTES = 30  # rows between a title and its headings


def _is_result(sheet: Sheet, header: int) -> bool:
    """The CDCM's table 1037 has the same headings, but is an input, and may be last year's."""
    above = (cell for row in sheet.rows[max(header - _MOST_NOTES, 0) : header] for cell in row[:4])
    return "result" in normalise(sheet.name) or any(_TITLE.match(normalise(cell)) for cell in above)


def _headers(sheets: Sequence[Sheet], headings: Sequence[str]) -> Iterator[tuple[Sheet, int, list[int]]]:
    keys = [normalise(heading) for heading in headings]
    for sheet in (sheet for sheet in sheets if set(keys) <= set(map(normalise, sheet.texts()))):
        for row, cells in enumerate(sheet.rows):
            # Of two copies side by side, the first is the one under the title.
            columns = {normalise(x): column for column, x in reversed(list(enumerate(cells))) if isinstance(x, str)}
            if columns.keys() >= set(keys) and _is_result(sheet, row):
                yield sheet, row, [columns[key] for key in keys]


def _row_named(sheet: Sheet, header: int, first_column: int, name: str) -> int | None:
    """The table at LV and HV has one row, whatever its label."""
    for row in range(header + 1, min(header + 1 + 2 * len(RESULT_ROWS), len(sheet.rows))):
        labels = {normalise(cell).removeprefix("boundary") for cell in sheet.rows[row][:first_column]} - {""}
        if normalise(name).removeprefix("boundary") in labels or (labels and name == LV_AND_HV):
            return row
    return None


def read_own_discounts(pack: Pack, warnings: list[Problem]) -> dict[str, StatedTariff]:
    """They are no input, so a fault is only a warning."""
    book, layout = pack.book, pack.layout
    sheets = [layout.sheet(book, layout.tariff_sheet)] if layout.tariff_sheet else list(book.sheets())
    sheets.sort(key=lambda sheet: (is_superseded(sheet, pack.shown_year), "result" not in normalise(sheet.name)))
    stated, problems = {}, list[Problem]()
    for headings in (LDNO_DISCOUNTS, USERS):
        if (found := next(_headers(sheets, headings), None)) is None:
            continue
        sheet, header, columns = found
        for name in (name for name in RESULT_ROWS if RESULT_ROWS[name] == headings):
            if (row := _row_named(sheet, header, min(columns), name)) is None:
                problems.append(Problem("", f'it has no row for "{name}"', "Put it back.", sheet.source(header, 0)))
            elif None not in (values := [sheet.number(row, column, "a discount", problems) for column in columns]):
                stated[name] = StatedTariff(np.array(values, float), sheet.source(row, columns[0]))
    for first in problems[:1]:
        cause = f"the self-check could not read all of the workbook's own discounts: {first.cause}"
        warnings.append(Problem(UNREADABLE, cause, "Recalculate the workbook, and save it.", first.source))
    return stated
