"""How last year's tables showed their figures: each column's number format, and the columns of Annex 7."""

import re
from collections import Counter, defaultdict
from collections.abc import Mapping

from arp_inputs.files.sheets import Sheet
from arp_inputs.publish.presentation import Presentation
from arp_inputs.publish.wording import header_rows
from arp_inputs.schedule.columns import ADDER_HEADING, words
from les_schedule.publish.previous import OldColumn


def read_columns(sheet: Sheet, shown: Presentation) -> tuple[OldColumn, ...]:
    """Each heading of the sheet's first table, with the format that most of the numbers under it have."""
    headers = header_rows(sheet)
    if not headers:
        return ()
    formats: defaultdict[int, Counter[str]] = defaultdict(Counter)
    for row in range(headers[0] + 1, len(sheet.rows)):
        for column, cell in enumerate(sheet.rows[row]):
            if isinstance(cell, int | float):
                formats[column][shown.number_formats.get((row, column), "")] += 1
    return tuple(
        OldColumn(cell.strip(), _commonest(formats.get(column, {})), bool(re.search(ADDER_HEADING, words(cell))))
        for column, cell in enumerate(sheet.rows[headers[0]])
        if isinstance(cell, str) and cell.strip()
    )


def _commonest(counts: Mapping[str, int]) -> str:
    return max(counts, key=counts.__getitem__, default="")
