"""The years of cells that have none in their own labels, from the names of their sheets and the titles over them."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from itertools import islice
from typing import NamedTuple

from arp_inputs.files.labels import tidy
from arp_inputs.files.sheets import Sheet
from arp_inputs.tables.labelled.scanning import Found, Scan, Unread
from arp_inputs.tables.labelled.vocabulary import Vocabulary, years_in
from arp_inputs.tables.lines import Place

_TITLE_CELLS = 3  # A title stands near the start of its row, as does the year in "Charging year | 2023/24".
_REMARKS = ("note", "source", "based on")


class _YearTitle(NamedTuple):
    row: int
    column: int
    year: int


def year_in_name(sheet: Sheet, vocabulary: Vocabulary) -> int | None:
    years = years_in(vocabulary.translated(sheet.name))
    return years[0] if len(years) == 1 else None


def year_titles(sheet: Sheet, vocabulary: Vocabulary) -> list[_YearTitle]:
    """Each text that names one year, in a row with no figures. A row of years heads columns, and is no title."""
    titles = []
    for row, cells in enumerate(sheet.rows):
        if not any(type(cell) is float for cell in cells):
            texts = ((column, cell) for column, cell in enumerate(cells) if cell and type(cell) is str)
            dated = [
                _YearTitle(row, column, year)
                for column, text in islice(texts, _TITLE_CELLS)
                if (year := vocabulary.read(text).about_year) and not tidy(text).lower().startswith(_REMARKS)
            ]
            titles += dated
    return titles


def year_over(place: Place, titles: Sequence[_YearTitle]) -> int | None:
    """That of the nearest title above. Of titles side by side, the last that starts at or before the cell."""
    above = [title for title in titles if title.row < place.row]
    nearest = [title for title in above if title.row == above[-1].row]
    before = [title for title in nearest if title.column <= place.column]
    return before[-1].year if before else nearest[0].year if nearest else None


def _undated(scan: Scan) -> list[Found]:
    return [found for found in scan.found if found.filled and not found.year]


def title_year(sheet: Sheet, scan: Scan, vocabulary: Vocabulary) -> int | None:
    """The year that a sheet names above its first figure, if it names only one there."""
    top = min((found.place.row for found in scan.found if found.filled), default=0)
    years = {title.year for title in year_titles(sheet, vocabulary) if title.row < top} if top else set()
    return years.pop() if len(years) == 1 else None


def _mostly_repeated(cells: Sequence[Found]) -> bool:
    """Whether there are more than three cells for every two entries."""
    return 3 * len({(found.name, found.key) for found in cells}) < 2 * len(cells)


def _with_years(scan: Scan, titles: Sequence[_YearTitle]) -> Scan:
    def found_in_year(found: Found) -> Found:
        return found if found.year else found._replace(year=year_over(found.place, titles))

    def unread_in_year(unread: Unread) -> Unread:
        return unread if unread.year else replace(unread, year=year_over(unread.values[0], titles))

    return replace(scan, found=list(map(found_in_year, scan.found)), unread=list(map(unread_in_year, scan.unread)))


def in_year(scan: Scan, year: int) -> Scan:
    return _with_years(scan, [_YearTitle(-1, 0, year)])


def _rival_years(years: Mapping[Sheet, int], scans: Mapping[Sheet, Scan]) -> Iterable[Sheet]:
    """The sheets most of whose inputs are also on a sheet of another year.

    A title that tells no sheets apart dates nothing: a pack's fixed inputs may be under the name of its first year.
    """
    years_of: dict[str, set[int]] = defaultdict(set)
    inputs = {
        x: {found.name for found in scans[x].found if found.filled and found.year in (None, years[x])} for x in years
    }
    for sheet, year in years.items():
        for name in inputs[sheet]:
            years_of[name].add(year)
    return [sheet for sheet in years if 2 * sum(len(years_of[name]) > 1 for name in inputs[sheet]) > len(inputs[sheet])]


def dated(scans: Mapping[Sheet, Scan], vocabulary: Vocabulary) -> dict[Sheet, Scan]:
    """The scans of a workbook's input sheets, which may be a sheet for each year or years stacked on one sheet."""
    result = dict(scans)
    years: dict[Sheet, int] = {}
    for sheet, scan in scans.items():
        titles = year_titles(sheet, vocabulary) if _mostly_repeated(_undated(scan)) else []
        if len({title.year for title in titles}) > 1:
            result[sheet] = _with_years(scan, titles)
        elif year := year_in_name(sheet, vocabulary):
            result[sheet], years[sheet] = in_year(scan, year), year
        elif len(scans) > 1 and (year := title_year(sheet, scan, vocabulary)):
            years[sheet] = year
    for sheet in _rival_years(years, scans):
        result[sheet] = in_year(result[sheet], years[sheet])
    return result
