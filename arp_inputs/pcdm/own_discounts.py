"""The discounts that a PCDM workbook states, found by their headings: a shared workbook numbers them otherwise."""

import re
from collections.abc import Callable, Iterator, Sequence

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
_KeyOf = Callable[[object], str]


def _in_our_words(pack: Pack) -> _KeyOf:
    """Gives a cell's normalised text, with any taught words replaced."""
    if not pack.layout.labels_as_typed:
        return normalise
    from arp_inputs.tables.labelled.vocabulary import vocabulary_for  # Slow to import, and most runs teach nothing.

    vocabulary = vocabulary_for(pack.model.labels, pack.layout.labels_as_typed)
    return lambda cell: normalise(vocabulary.translated(cell))


def _is_result(sheet: Sheet, header: int, key_of: _KeyOf) -> bool:
    """The CDCM's table 1037 has the same headings, but is an input, and may be last year's."""
    above = (cell for row in sheet.rows[max(header - _MOST_NOTES, 0) : header] for cell in row[:4])
    return "result" in key_of(sheet.name) or any(_TITLE.match(key_of(cell)) for cell in above)


def _headers(
    sheets: Sequence[Sheet], headings: Sequence[str], key_of: _KeyOf
) -> Iterator[tuple[Sheet, int, list[int]]]:
    keys = [normalise(heading) for heading in headings]
    for sheet in (sheet for sheet in sheets if set(keys) <= set(map(key_of, sheet.texts()))):
        for row, cells in enumerate(sheet.rows):
            # Of two copies side by side, the first is the one under the title.
            columns = {key_of(x): column for column, x in reversed(list(enumerate(cells))) if isinstance(x, str)}
            if columns.keys() >= set(keys) and _is_result(sheet, row, key_of):
                yield sheet, row, [columns[key] for key in keys]


def _row_named(sheet: Sheet, header: int, first_column: int, name: str, key_of: _KeyOf) -> int | None:
    """The table at LV and HV has one row, whatever its label."""
    for row in range(header + 1, min(header + 1 + 2 * len(RESULT_ROWS), len(sheet.rows))):
        labels = {key_of(cell).removeprefix("boundary") for cell in sheet.rows[row][:first_column]} - {""}
        if normalise(name).removeprefix("boundary") in labels or (labels and name == LV_AND_HV):
            return row
    return None


def read_own_discounts(pack: Pack, warnings: list[Problem]) -> dict[str, StatedTariff]:
    """They are no input, so a fault is only a warning."""
    book, layout = pack.book, pack.layout
    sheets = [layout.sheet(book, layout.tariff_sheet)] if layout.tariff_sheet else list(book.sheets())
    sheets.sort(key=lambda sheet: (is_superseded(sheet, pack.shown_year), "result" not in normalise(sheet.name)))
    key_of = _in_our_words(pack)
    stated, problems = {}, list[Problem]()
    for headings in (LDNO_DISCOUNTS, USERS):
        if (found := next(_headers(sheets, headings, key_of), None)) is None:
            continue
        sheet, header, columns = found
        for name in (name for name in RESULT_ROWS if RESULT_ROWS[name] == headings):
            if (row := _row_named(sheet, header, min(columns), name, key_of)) is None:
                problems.append(Problem("", f'it has no row for "{name}"', "Put it back.", sheet.source(header, 0)))
            elif None not in (values := [sheet.number(row, column, "a discount", problems) for column in columns]):
                stated[name] = StatedTariff(np.array(values, float), sheet.source(row, columns[0]))
    for first in problems[:1]:
        cause = f"the self-check could not read all of the workbook's own discounts: {first.cause}"
        warnings.append(Problem(UNREADABLE, cause, "Recalculate the workbook, and save it.", first.source))
    return stated
