"""Whose schedule it is and for which year, from the annexes' titles and the overview."""

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import date, datetime, timedelta

from arp_inputs.files.labels import charging_year, tidy
from arp_inputs.files.sheets import Sheet
from arp_inputs.schedule.annexes import Annexes
from arp_inputs.schedule.columns import words
from cdcm_les.base.areas import area_named
from cdcm_les.base.problems import InputError, Problem, Source, gathering
from cdcm_les.base.years import year_label
from les_schedule.band_periods import MONTHS

_TITLE = re.compile(r"(.*?)[\s,:–-]*\beffective\b:? ?(?:from|between|on|date)?:? ?(.*)", re.IGNORECASE)
_DATE = re.compile(r"(\d\d?)(?:st|nd|rd|th)?[ ./-]+(\d\d?|[a-z]{3,9})[ .,/-]+(\d{4}|\d\d)\b")
_YEAR = re.compile(r"(?<![\d/-])20\d\d ?[/–-] ?(?:20)?\d\d(?![\d/-])")
# An independent distributor may give only the letter of the GSP group: "Some Networks in J".
_GROUP_LETTER = re.compile(r"(?:(?i:\b(?:in|for|area|group|region|zone))\s+|[-–(,] ?)([A-P])\)?(?: (?i:area))?$")
_NOT_FINAL = re.compile(r"\b(provisional|proposed|indicative|draft)\b")
_TITLE_ROWS = 15


@dataclass(frozen=True)
class ScheduleHeading:
    company: str
    area: str | None
    start_year: int
    warnings: tuple[Problem, ...]


def parse_date(cell: object) -> date | None:
    """The date that a cell starts with: day first, ISO, or Excel's count of days."""
    if isinstance(cell, date):
        return cell.date() if isinstance(cell, datetime) else cell
    text = tidy(cell).casefold()
    with suppress(ValueError):
        if re.match(r"20\d\d-\d\d-\d\d", text):
            return date.fromisoformat(text[:10])
        if re.match(r"[45]\d{4}\b", text):
            return date(1899, 12, 30) + timedelta(days=int(text[:5]))
        if match := _DATE.match(text):
            day, month, year = match.groups()
            number = int(month) if month.isdigit() else [name[:3].lower() for name in MONTHS].index(month[:3]) + 1
            return date(2000 + int(year) % 100, number, int(day))
    return None


@dataclass(frozen=True)
class _Statement:
    """What one place in the file says."""

    company: str
    start_year: int
    effective: date | None
    source: Source
    status: str = ""  # if it says that the charges are not final


def _year_of(day: date) -> int:
    return day.year - (day.month < 4)


def _title(sheet: Sheet) -> _Statement | None:
    cells = [(r, c, tidy(cell)) for r, row in enumerate(sheet.rows[:_TITLE_ROWS]) for c, cell in enumerate(row) if cell]
    for row, column, text in cells:
        if (match := _TITLE.match(text[:300])) and (day := parse_date(match[2])):
            status = _NOT_FINAL.search(match[2].casefold())
            return _Statement(match[1], _year_of(day), day, sheet.source(row, column), status[0] if status else "")
    for row, column, text in cells:
        if (stated := _YEAR.search(text[:300])) and (year := charging_year(stated[0])):
            company = re.split(r" [-–] |(?i:\beffective\b)", text[: stated.start()])[0].strip(" -–,:")
            return _Statement(company, year, None, sheet.source(row, column))
    return None


def _overview(sheet: Sheet) -> _Statement | None:
    for row in range(min(len(sheet.rows), _TITLE_ROWS)):
        headings = list(map(words, sheet.rows[row]))
        for column, text in enumerate(headings):
            if text in ("year", "charging year") and (year := charging_year(sheet.cell(row + 1, column))):
                names = [c for c, other in enumerate(headings) if other.startswith("company")]
                company = tidy(sheet.cell(row + 1, names[-1])) if names else ""
                return _Statement(company, year, None, sheet.source(row + 1, column))
    return None


def read_heading(annexes: Annexes) -> ScheduleHeading:
    book = annexes.book
    sheets: list[Sheet] = []
    faults: list[Problem] = []
    for annex in ("Annex 1", "Annex 4", "Annex 2", "Annex 7"):
        with gathering(faults):
            sheets += annexes.sheets(annex)[:1]
    overviews = [book.sheet(name) for name in book.sheet_names if words(name) == "overview"]
    statements = [found for found in (*map(_overview, overviews), *map(_title, sheets)) if found]
    # A model's table of tariffs looks like an annex, but has neither an annex's name nor an effective date.
    published = any("annex" in words(sheet.name) for sheet in sheets) or any(s.effective for s in statements)
    if not sheets or not published:
        cause = "this is not a schedule of charges: no table of charges is named as an annex or has an effective date"
        fix = "Give the workbook that the distributor publishes with its charging statement."
        raise InputError(faults or [Problem("not-a-schedule", cause, fix, Source(book.name))])
    if not statements:
        cause = "no title gives the charging year, so this may not be a schedule of charges"
        fix = 'If it is one, put a title such as "Some Networks - Effective from 1 April 2022" above the table.'
        raise InputError(Problem("missing-year", cause, fix, sheets[0].source(0)))

    company = next((statement.company for statement in statements if statement.company), "")
    return ScheduleHeading(company, _area(company, sheets), statements[0].start_year, tuple(_doubts(statements)))


def _area(company: str, sheets: Sequence[Sheet]) -> str | None:
    """From the company's name, or else from the names of the sheets."""
    letter = _GROUP_LETTER.search(company)
    area = area_named(f"{company} _{letter[1]}" if letter else company)
    return area or area_named(" ".join(sheet.name for sheet in sheets).replace("_", " _"))


def _doubts(statements: Sequence[_Statement]) -> Iterator[Problem]:
    """Titles that are not for the first one's year, that start after 1 April, or that are not final."""
    year = statements[0].start_year
    if other := next((statement for statement in statements if statement.start_year != year), None):
        cause = f"this title is not for {year_label(year)}, which {statements[0].source.place} gives and which is used"
        yield Problem("mixed-years", cause, "Check that every sheet is for one year.", other.source)
    elif late := next((s for s in statements if s.effective and s.effective != date(year, 4, 1)), None):
        cause = f"these charges start on {late.effective:%d/%m/%Y}, not on 1 April"
        yield Problem("part-year", cause, "Do not use them for earlier days.", late.source)
    if marked := next((statement for statement in statements if statement.status), None):
        # `publish` calls a schedule provisional if it is faulty or not whole. The other words are a choice.
        cause, faulty = f"these charges are {marked.status}, not final", marked.status == "provisional"
        fix = "Check why before you rely on them." if faulty else ""
        yield Problem("not-final", cause, fix, marked.source, note=not faulty)
