"""What `reconcile` calls each line and place, on the screen and in its workbook alike."""

import re
from collections.abc import Sequence
from functools import lru_cache

from cdcm_les.audit.charge_set import LES_TABLES
from cdcm_les.audit.reconciliation import NOT_CALCULATED, NOT_PUBLISHED, Line
from cdcm_les.base.problems import Source
from cdcm_les.base.wording import in_words
from outputs.audit.movement_labels import CHARGES
from outputs.style.plain_text import as_published

ONE_SIDED = {NOT_PUBLISHED: "Calculated, but not published", NOT_CALCULATED: "Published, but not calculated"}
# Most figures are on both sides, and a tariff's bands share their rates.
_as_published = lru_cache(maxsize=256)(as_published)


def charge_label(line: Line) -> str:
    charge = CHARGES[line.component]
    return f"{charge.label} ({charge.unit})"


def tariff_name(line: Line) -> str:
    return f"{line.table}: {line.tariff}" if line.table in LES_TABLES else line.tariff


def figures(line: Line) -> list[str]:
    """The calculated figure, the published one, and their difference."""
    places = CHARGES[line.component].places if line.component else 0
    return [_as_published(value, places) for value in (line.calculated, line.published, line.difference)]


def table_names(tables: Sequence[str]) -> str:
    """Such as "ATW, LDNO and Table 146B.1"."""
    return in_words([f"Table {name}" if name[0].isdigit() else name for name in tables])


def short_place(source: Source | None) -> str | None:
    """Such as "Annex 1, D20": a sheet's full name would double the width of the page."""
    if source is None:
        return None
    sheet, mark, cell = source.place.rpartition("!")
    if not mark:
        return source.place
    name = sheet.strip("'")
    annex = re.match(r"Annex [0-9]+", name)
    return f"{annex[0] if annex else name}, {cell}"
