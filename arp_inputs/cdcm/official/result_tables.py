"""What a workbook's own tariffs and typical bills share: tables by tariff, each for a year or for the year shown."""

from collections.abc import Iterator, Sequence

import numpy as np

from arp_inputs.cdcm.official.tariff_rows import name_and_band
from arp_inputs.tables.labelled.dating import year_in_name, year_over, year_titles
from arp_inputs.tables.labelled.picking import Picker
from arp_inputs.tables.labelled.scanning import Found, Scan
from arp_inputs.tables.labelled.search import Search
from arp_inputs.tables.labelled.vocabulary import Vocabulary
from arp_inputs.tables.models.packs import Pack
from cdcm_les.base import axes
from cdcm_les.rules import SHARED_RELATED_TARIFF
from cdcm_les.tariffs import TariffSet

ResultTable = list[Found]
# A tariff's route, name and band, as its labels give them.
Row = tuple[str, str, str | None]


def tables_in(cells: Sequence[Found]) -> Iterator[ResultTable]:
    """A table ends where a tariff comes round again."""
    table: dict[object, Found] = {}
    for found in sorted(cells, key=lambda found: found.line):
        earlier = table.get((found.key, found.year))
        if earlier is None or not earlier.filled:
            table[found.key, found.year] = found
        elif found.filled and earlier.line == found.line:  # Side by side: both are kept, so that they must agree.
            table[found.place] = found
        elif found.filled:
            yield list(table.values())
            table = {(found.key, found.year): found}
    if table:
        yield list(table.values())


def cells_by_title(scan: Scan, vocabulary: Vocabulary) -> Iterator[list[Found]]:
    """A sheet's cells, parted wherever a title names a year, so that no table runs on into the next year's."""
    cells = scan.found + scan.unheaded
    titles = year_titles(cells[0].place.sheet, vocabulary) if cells else []
    parts: dict[int | None, list[Found]] = {}
    for found in cells:
        parts.setdefault(None if found.year else year_over(found.place, titles), []).append(found)
    yield from parts.values()


def with_years(tables: Sequence[ResultTable], pack: Pack, vocabulary: Vocabulary) -> list[ResultTable]:
    """Give each table the year of the title over it, or else that in its sheet's name.

    If all the titles name one year, they may be out of date, and give way to the year that the workbook shows.
    """
    sheets = {table[0].place.sheet for table in tables}
    titles = {sheet: year_titles(sheet, vocabulary) for sheet in sheets}
    firsts = [next((found for found in table if found.filled), table[0]).place for table in tables]
    titled = [year_over(first, titles[first.sheet]) for first in firsts]
    titles_count = len(set(titled) - {None}) > 1 or (pack.shown_year is None and len(pack.years) > 1)
    dated = []
    for table, first, title_year in zip(tables, firsts, titled, strict=True):
        is_stacked = (
            len({title.year for title in titles[first.sheet]}) > 1 and sum(x.sheet is first.sheet for x in firsts) > 1
        )
        named = None if is_stacked else year_in_name(first.sheet, vocabulary)
        year = named or (title_year if titles_count else None)
        dated.append([found if found.year or not year else found._replace(year=year) for found in table])
    return dated


def add_tables(search: Search, tables: Sequence[ResultTable]) -> None:
    """A figure that a sheet repeats is no second opinion, and is added once."""
    cells = [found for table in tables for found in table]
    for sheet in dict.fromkeys(found.place.sheet for found in cells):
        distinct: dict[object, Found] = {}
        for found in (found for found in cells if found.place.sheet is sheet):
            distinct.setdefault((found.key, found.year, found.place.content), found)
        search.add(sheet, Scan(list(distinct.values())))


def picker_for(search: Search, pack: Pack, year: int | None) -> Picker:
    return Picker(search, year, pack.shown_year or (year if len(pack.years) < 2 else None))


def tariff_rows(tariffs: TariffSet, listed: set[tuple[str | None, ...]]) -> Iterator[tuple[int, Row]]:
    """Each tariff's position and row, on the routes of which any row is `listed`."""
    routes = {row[0] for row in listed}
    for r, t in np.argwhere(tariffs.on_route).tolist():
        route, (name, band) = axes.ROUTES[r], name_and_band(tariffs.tariffs[t])
        if name == SHARED_RELATED_TARIFF and (route, name, None) not in listed:
            band = axes.RESIDUAL_BANDS[0]  # Some workbooks publish it as "No Residual".
        if route in routes:
            yield t, (route, name, band)
