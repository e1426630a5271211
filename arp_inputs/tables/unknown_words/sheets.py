"""Choose the sheets on which to look for unknown words, so that a large workbook takes no longer than a small one."""

from collections.abc import Collection

from arp_inputs.files.books import Book
from arp_inputs.files.sheets import Sheet
from arp_inputs.tables.labelled.description import Description
from arp_inputs.tables.labelled.layout import Layout
from arp_inputs.tables.labelled.sheet_roles import Role, is_named_for_inputs, role_of

# Five years of every input take about 6,000 cells.
_MOST_INPUT_CELLS = 10_000
_MOST_MARKED_CELLS, _MOST_UNMARKED_CELLS, _MOST_RESULT_CELLS = 60_000, 15_000, 5_000


def _smallest(sheets: list[Sheet], most_cells: int) -> list[Sheet]:
    chosen = []
    for sheet in sorted(sheets, key=lambda sheet: sheet.filled_cells):
        if (most_cells := most_cells - sheet.filled_cells) >= 0:
            chosen.append(sheet)
    return [sheet for sheet in sheets if sheet in chosen]


def _likely_role(sheet: Sheet, description: Description) -> Role:
    """A calculation may copy an input's heading, so that alone does not mark a sheet larger than any of inputs."""
    role = role_of(sheet, description)
    is_suspect = role is Role.MARKED and not is_named_for_inputs(sheet) and sheet.filled_cells > _MOST_INPUT_CELLS
    return Role.UNMARKED if is_suspect else role


def _has_unit_rates(sheet: Sheet) -> bool:
    if sheet.filled_cells > _MOST_RESULT_CELLS:
        return False
    return any("p/kwh" in x.lower().replace(" ", "") for x in sheet.texts())


def likely_sheets(book: Book, description: Description, layout: Layout, skip: Collection[Sheet] = ()) -> list[Sheet]:
    """Those marked as inputs, then the smallest of those not marked as anything, then one that may hold tariffs."""
    named = [layout.sheet(book, name) for name in layout.sheets]
    roles = dict.fromkeys(named, Role.INPUT) or {sheet: _likely_role(sheet, description) for sheet in book.sheets()}
    roles = {sheet: role for sheet, role in roles.items() if sheet not in skip}
    marked = _smallest([x for x in roles if roles[x] >= Role.MARKED], _MOST_MARKED_CELLS)
    unmarked = _smallest([x for x in roles if Role.OTHER < roles[x] < Role.MARKED], _MOST_UNMARKED_CELLS)
    results = [layout.sheet(book, layout.tariff_sheet)] if layout.tariff_sheet else []
    results = results or [x for x in roles if roles[x] is Role.OTHER and _has_unit_rates(x)][-1:]
    return list(dict.fromkeys([*marked, *unmarked, *results]))
