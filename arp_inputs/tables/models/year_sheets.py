"""Slips in a pack that has a sheet for each year and is read by label. Each would otherwise lose a year."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from arp_inputs.files.sheets import Sheet
from arp_inputs.tables.labelled.dating import year_in_name
from arp_inputs.tables.labelled.search import Search
from cdcm_les.base.problems import Problem
from cdcm_les.base.years import year_label

_NEARLY_ALL = 0.9


def year_sheets(search: Search, main_inputs: Sequence[str]) -> dict[Sheet, int]:
    """The sheets on which the main forecast is for one year alone, if there are several."""
    years: dict[Sheet, set[int | None]] = defaultdict(set)
    for found in (found for name in main_inputs for found in search.all_of(name) if found.filled):
        years[found.place.sheet].add(found.year)
    alone = {sheet: year for sheet, its_own in years.items() for year in its_own if year and len(its_own) == 1}
    return alone if len(alone) > 1 else {}


def copied_titles(search: Search, years: dict[Sheet, int]) -> Iterator[Problem]:
    """A sheet that was copied for another year and renamed, but whose title was left as it was."""
    for sheet, year in years.items():
        named = year_in_name(sheet, search.vocabulary)
        if named and named != year and list(years.values()).count(year) > 1:
            cause = f"the sheet is named for {year_label(named)}, but its headings say {year_label(year)}"
            yield Problem("year", cause, "Correct its headings or its name.", sheet.source(0, 0))


def of_no_year(search: Search, years: dict[Sheet, int]) -> Iterator[Problem]:
    """A sheet that names nearly every input that a year's sheet does, but no year."""

    def named_on(sheet: Sheet) -> set[str]:
        return {name for text in sheet.texts() for name in search.vocabulary.read(text).names}

    usual = named_on(next(iter(years))) if years else set()
    for sheet in (x for x in (*search.sheets, *search.unread_sheets) if usual and x not in years):
        if len(named_on(sheet) & usual) >= _NEARLY_ALL * len(usual):
            cause = "this sheet looks like one year's inputs, but nothing says which year, so it was not priced"
            fix = "Put its year in its name or title. If it is no forecast, list the other sheets in a layout file."
            yield Problem("sheet-of-no-year", cause, fix, sheet.source(0, 0))
