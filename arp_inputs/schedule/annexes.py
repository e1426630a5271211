"""Which sheet holds each annex: found by its number, else by its subject, else by what is on it."""

import re
from collections.abc import Callable, Iterable, Sequence, Sized
from dataclasses import dataclass, field, replace
from typing import TypeVar

from arp_inputs.files.books import Book
from arp_inputs.files.sheets import Sheet
from arp_inputs.schedule.columns import ADDER_HEADING, EHV_CHARGES, TARIFF_CHARGES, is_header, words
from arp_inputs.schedule.names import identify
from arp_inputs.tables.lists import HEADER_WITHIN_ROWS
from cdcm_les.base.problems import InputError, Problem, Source
from les_schedule.published import LeftOut, Part

T = TypeVar("T")

MAX_ROWS = 20_000
# The template has 15 sheets. A model has many more, and reading them all only to refuse it would be slow.
_MOST_SHEETS_SEARCHED = 20
_NUMBERED = re.compile(r"\b(?:annexe?|anx|appendix) ?0?(\d+(?: ?[ab]\b)?)")
_NEVER = re.compile(r"calculator|preserved|overview|lookup|nodal|mapping")


@dataclass
class PartProblems:
    problems: list[Problem] = field(default_factory=list)
    warnings: list[Problem] = field(default_factory=list)
    left_out: list[LeftOut] = field(default_factory=list)
    _faulty_rows: int = 0

    def leave_out(self, what: str, faults: Sequence[Problem], labels: Iterable[str] = (), faulty: bool = True) -> None:
        """Announce a row that is not used. It is not `faulty` if it is only empty."""
        self._faulty_rows += faulty
        self.left_out += [LeftOut(fault, tuple(labels)) for fault in faults]
        self.warnings += [replace(fault, fix=f"{fault.fix} The results leave out {what}.".strip()) for fault in faults]

    def part(self, value: T) -> Part[T]:
        """Where bad rows outnumber good ones, the fault is the table's, and no row can be trusted."""
        if isinstance(value, Sized) and self._faulty_rows > len(value):
            return Part(problems=tuple(dict.fromkeys([*(row.problem for row in self.left_out), *self.problems])))
        problems, warnings = tuple(dict.fromkeys(self.problems)), tuple(dict.fromkeys(self.warnings))
        return Part(None if problems else value, problems, warnings, left_out=tuple(self.left_out))


def _top(sheet: Sheet) -> range:
    return range(min(len(sheet.rows), HEADER_WITHIN_ROWS))


def _lists_tariffs(sheet: Sheet, ldno: bool) -> bool:
    if not any(is_header(sheet, row, TARIFF_CHARGES) for row in _top(sheet)):
        return False
    names = (identify(cell) for row in sheet.rows[:MAX_ROWS] for cell in row[:8] if isinstance(cell, str))
    return any(name.tariff and (name.route != "ATW") == ldno for name in names)


def _lists_sites(sheet: Sheet) -> bool:
    return any(is_header(sheet, row, EHV_CHARGES) for row in _top(sheet))


def _has_heading(sheet: Sheet, pattern: str) -> bool:
    return any(re.search(pattern, words(cell)) for row in _top(sheet) for cell in sheet.rows[row][1:])


@dataclass(frozen=True)
class _Annex:
    subject: str
    name_words: str
    fits: Callable[[Sheet], bool]
    any_name: bool = True  # what is on the sheet is enough to tell it from the others


_ANNEXES = {
    "Annex 1": _Annex("LV, HV and unmetered charges", r"\blv\b.*\bhv\b", lambda sheet: _lists_tariffs(sheet, False)),
    "Annex 2": _Annex("EHV charges", r"^(?!.*\b(new|amended)\b).*\b(ehv|edcm)\b", _lists_sites, any_name=False),
    "Annex 2a": _Annex("EHV import charges", "$^", lambda sheet: True, any_name=False),
    "Annex 2b": _Annex("EHV export charges", "$^", lambda sheet: True, any_name=False),
    "Annex 4": _Annex("LDNO charges", r"\b[li]dno", lambda sheet: _lists_tariffs(sheet, True)),
    "Annex 6": _Annex("new or amended EHV sites", r"\b(new|amended)\b.*\behv", _lists_sites, any_name=False),
    "Annex 7": _Annex("pass-through adders", r"pass ?through|adder", lambda s: _has_heading(s, ADDER_HEADING)),
    "residual bands": _Annex("", r"residual|\btcr\b", lambda s: _has_heading(s, "threshold|boundar"), any_name=False),
}


class Annexes:
    def __init__(self, book: Book) -> None:
        self.book = book
        self._found: dict[str, list[Sheet]] = {}

    def sheets(self, annex: str) -> list[Sheet]:
        """The sheets that could be this annex; one, if all is well."""
        if annex not in self._found:
            self._found[annex] = self._search(annex)
        return self._found[annex]

    def _search(self, annex: str) -> list[Sheet]:
        wanted = _ANNEXES[annex]
        numbers = {name: _NUMBERED.search(words(name)) for name in self.book.sheet_names}
        free = [name for name, number in numbers.items() if not number and not _NEVER.search(words(name))]
        named = [name for name, number in numbers.items() if number and f"Annex {number[1].replace(' ', '')}" == annex]
        pool = free if annex.startswith("Annex") else self.book.sheet_names
        by_subject = [name for name in pool if re.search(wanted.name_words, words(name))]
        by_contents = free if wanted.any_name and len(free) <= _MOST_SHEETS_SEARCHED else []
        for names in (named, by_subject, by_contents):
            sheets = [self.book.sheet(name) for name in names]
            if fitting := [sheet for sheet in sheets if wanted.fits(sheet)]:
                return fitting
            if sheets and names is named:
                return sheets[:1]  # its reader says what is wrong with it
        return [self.book.sheet(name) for name in by_subject[:1] if name in free and not wanted.any_name]

    def part(self, annex: str, read: Callable[[Sheet, PartProblems], T]) -> Part[T]:
        found, source = PartProblems(), Source(self.book.name)
        try:
            sheets = self.sheets(annex)
            if not sheets:
                subject = f" ({_ANNEXES[annex].subject})" if _ANNEXES[annex].subject else ""
                fix = f'If the workbook has it, start that sheet\'s name with "{annex.capitalize()}".'
                missing = Problem("missing-annex", f"there is no sheet for {annex}{subject}", fix, source)
                return Part(problems=(missing,), absent=True)
            if len(sheets) > 1:
                cause = f"{annex} could be " + " or ".join(f'"{sheet.name}"' for sheet in sheets)
                raise InputError(Problem("repeated-annex", cause, "Save a copy with only one of those sheets.", source))
            if any(cell != "" for row in sheets[0].rows[MAX_ROWS:] for cell in row):
                cause, fix = f"the sheet has over {MAX_ROWS:,} rows", "Delete the rows below the table."
                raise InputError(Problem("too-large", cause, fix, sheets[0].source(MAX_ROWS)))
            return found.part(read(sheets[0], found))
        except InputError as error:
            return Part(problems=(*(row.problem for row in found.left_out), *found.problems, *error.problems))
