"""Annex 3: closed tariffs, in a table for aggregated tariffs and another for site-specific ones."""

import math
import re

from arp_inputs.files.labels import tidy
from arp_inputs.files.sheets import Sheet
from arp_inputs.schedule.columns import TARIFF_CHARGES, charge, printed, words
from arp_inputs.schedule.names import identify
from cdcm_les.base.arrays import as_array
from les_schedule.publish.previous import PreservedRow, PreservedTable

# The template's prompts, such as "[Add notes]" and "[xx:xx]", which many distributors leave in.
_PROMPT = re.compile(r"\[(add|xx)|^time periods$", re.IGNORECASE)


def _column(headings: list[str], pattern: str) -> int | None:
    return next((column for column, text in enumerate(headings) if re.search(pattern, text)), None)


def _table(sheet: Sheet, header: int, end: int) -> PreservedTable:
    headings = list(map(words, sheet.rows[header]))
    ids, classes = _column(headings, "llfc|tariff id"), _column(headings, r"^pcs?$|profile class")
    columns = [_column(headings, heading.pattern) for heading in TARIFF_CHARGES]
    notes_from = next((row for row in range(header, end) if words(sheet.cell(row, 0)).startswith("note")), end)
    rows = []
    for row in range(header + 1, notes_from):
        closed, profile = ("" if column is None else printed(sheet.cell(row, column)) for column in (ids, classes))
        charges = as_array([math.nan if c is None else charge(sheet, row, c, "", []) for c in columns])
        name = identify(tidy(sheet.cell(row, 0)))
        if closed or (name.published and (abs(charges) > 0).any()):
            ours = name.ours if name.tariff else None
            rows.append(PreservedRow(name.published, ours, closed, profile, charges, sheet.source(row, 0)))
    texts = (printed(cell).strip() for row in range(notes_from, end) for cell in sheet.rows[row][1:])
    return PreservedTable(tuple(rows), tuple(text for text in texts if text and not _PROMPT.search(text)))


def read_preserved(sheet: Sheet) -> tuple[PreservedTable, PreservedTable]:
    headers = [
        row
        for row, cells in enumerate(sheet.rows)
        if any(re.match(r"(closed )?(llfc|duos tariff id)", words(cell)) for cell in cells[:3])
        and any("fixed" in words(cell) for cell in cells[2:])
    ]
    kinds: tuple[list[PreservedTable], list[PreservedTable]] = ([], [])
    for header, end in zip(headers, [*headers[1:], len(sheet.rows)], strict=False):
        site_specific = any("capacity" in words(cell) for cell in sheet.rows[header])
        kinds[site_specific].append(_table(sheet, header, end))
    aggregated, specific = (
        PreservedTable(tuple(row for x in tables for row in x.rows), tuple(note for x in tables for note in x.notes))
        for tables in kinds
    )
    return aggregated, specific
