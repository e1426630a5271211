"""The IDs in the LES tables of a schedule that was published under Solution B."""

import re
from collections.abc import Iterator

from arp_inputs.files.labels import tidy
from arp_inputs.files.sheets import Sheet
from arp_inputs.schedule.columns import words
from arp_inputs.schedule.names import identify
from arp_inputs.schedule.tariffs import ID_HEADING, codes_at
from les_schedule.identifiers import Codes


def read_les_ids(sheet: Sheet) -> Iterator[tuple[str, Codes]]:
    """Our name for each tariff of one table, and its IDs."""
    column = None
    for row, cells in enumerate(sheet.rows):
        name = identify(tidy(sheet.cell(row, 0))[:200])
        if name.tariff and column is not None:
            yield name.ours, codes_at(sheet, row, column)
        elif words(sheet.cell(row, 0)) == "tariff name":
            column = next((c for c, cell in enumerate(cells) if re.search(ID_HEADING, words(cell))), None)
