"""Whether a sheet says that it is an old copy. That decides only between tables that are alike in form."""

import re

from arp_inputs.files.labels import charging_year
from arp_inputs.files.sheets import Sheet

SUPERSEDED = re.compile(r"\b(old|previous|prior|backup|superseded|last year)\b", re.IGNORECASE)
_YEAR = re.compile(r"(?<!\d)20\d\d ?[/\-–] ?(?:20)?\d\d(?!\d)")
_TITLE_ROWS = 2


def is_superseded(sheet: Sheet, year: int | None) -> bool:
    """By its name or its first line of text, which say so in words or name only years other than `year`."""
    title = next((cell for row in sheet.rows[:_TITLE_ROWS] for cell in row if isinstance(cell, str) and cell), "")
    for text in (sheet.name.replace("_", " "), title):
        years = {charging_year(found) for found in _YEAR.findall(text)} - {None}
        if SUPERSEDED.search(text) or (year and years and year not in years):
            return True
    return False
