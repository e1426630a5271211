"""Search a workbook's input sheets, and only those, for every input of a model."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from difflib import SequenceMatcher
from functools import cached_property, lru_cache
from itertools import islice
from typing import Literal

from arp_inputs.books import Book
from arp_inputs.grid import Place, is_value, lines_of, title_of
from arp_inputs.labelled.description import Description
from arp_inputs.labelled.layout import Layout
from arp_inputs.labelled.matching import Key
from arp_inputs.labelled.scanning import Found, Scan, Unread, scan_sheet
from arp_inputs.labelled.vocabulary import Vocabulary, vocabulary_for, years_in
from arp_inputs.labels import normalise, tidy
from arp_inputs.sheets import Sheet
from cdcm_les.problems import Problem, Source
from cdcm_les.years import year_label

Role = Literal["input", "other", "unknown"]
_TITLE_CELLS, _MOST_LABELS_COMPARED = 6, 3000
MAX_SEARCHED_CELLS = 100_000
_INPUT = re.compile(r"input|^arp(?![a-z])", re.IGNORECASE)
_OTHER = re.compile(r"calc|working|output|result|summary|check|\b(old|previous|prior|backup)\b", re.IGNORECASE)


def title_cells(sheet: Sheet) -> list[str]:
    """The first few pieces of text on a sheet."""
    texts = (tidy(cell) for row in sheet.rows[:12] for cell in row if isinstance(cell, str))
    return list(islice(filter(None, texts), _TITLE_CELLS))


def is_searchable(sheet: Sheet) -> bool:
    return sum(len(row) - row.count("") for row in sheet.rows) <= MAX_SEARCHED_CELLS


def _role_of_name(name: str, description: Description) -> Role:
    if normalise(name) in map(normalise, description.other_sheets) or _OTHER.search(name.replace("_", " ")):
        return "other"
    return "input" if _INPUT.search(name.strip()) else "unknown"


def role_of(book: Book, name: str, description: Description) -> Role:
    """By a sheet's name or, if it has been renamed, by its headings or its title."""
    if (role := _role_of_name(name, description)) != "unknown":
        return role
    if not is_searchable(sheet := book.sheet(name)):
        return "unknown"
    kinds = {title.kind for text in sheet.texts() if (title := title_of(text))}
    titles = [text for text in title_cells(sheet)[:2] if len(text.split()) <= 8 and not title_of(text)]
    roles = [_role_of_name(text, description) for text in titles]
    if kinds & {"section", "output"} or roles[:1] == ["other"]:
        return "other"
    return "input" if "input" in kinds or "input" in roles else "unknown"


def _unclear_year(heading: Place) -> Problem:
    year = int(heading.number or 0)
    ending, starting = year_label(year - 1), year_label(year)
    cause = f"the values for {year} and the years after it were not read, as {year} could mean {ending} or {starting}"
    fix = f'Write each year like {ending}, or give each a line like "{year}" = "{ending}" in a layout file\'s [labels].'
    return Problem("unclear-year", cause, fix, heading.source)


@dataclass
class Search:
    book: Book
    description: Description
    vocabulary: Vocabulary
    roles: dict[str, Role]
    sheets: list[Sheet] = field(default_factory=list)  # those that were read
    found: dict[str, dict[Key, list[Found]]] = field(default_factory=lambda: defaultdict(lambda: defaultdict(list)))
    unread: list[Unread] = field(default_factory=list)
    passed_over: list[Found] = field(default_factory=list)  # set aside, or on a sheet that may not be an input sheet
    too_large: list[str] = field(default_factory=list)  # input sheets that were not searched
    unclear_years: list[Problem] = field(default_factory=list)
    warnings: list[Problem] = field(default_factory=list)

    def add(self, sheet: Sheet, scan: Scan) -> None:
        year = years_in(sheet.name)
        self.sheets.append(sheet)
        self.unread += scan.unread
        self.passed_over += scan.set_aside
        if scan.bare_year:
            self.unclear_years.append(_unclear_year(scan.bare_year))
        for found in scan.found:
            dated = replace(found, year=year[0]) if len(year) == 1 and not found.year else found
            self.found[found.name][found.key].append(dated)

    def all_of(self, name: str) -> Iterator[Found]:
        return (found for candidates in self.found[name].values() for found in candidates)

    def texts(self, labels: Iterable[str], sheets: Iterable[Sheet] | None = None) -> list[Place]:
        """The cell beside each of these labels or, where that is another label or empty, the cell under it."""
        keys, places = set(map(normalise, labels)), []
        for sheet in self.sheets if sheets is None else sheets:
            lines = lines_of(sheet)
            for row, cells in lines.items():
                for column in (c for c, cell in cells.items() if isinstance(cell, str) and normalise(cell) in keys):
                    right = [(row, c) for c in cells if c > column][:3]
                    below = [(r, column) for r in range(row + 1, row + 9) if column in lines.get(r, ())][:3]
                    places += [
                        Place(sheet, *next(iter(side)))
                        for side in (
                            [at for at in cells_ if not self._is_unit(sheet, *at)] for cells_ in (right, below)
                        )
                        if side
                    ]
        return places

    def _is_unit(self, sheet: Sheet, row: int, column: int) -> bool:
        label = self.vocabulary.read(sheet.cell(row, column))
        return (label.known and not label.slots) or normalise(label.text) in ("text", "name", "date")

    def text(self, labels: Iterable[str], sheets: Iterable[Sheet] | None = None) -> str:
        return next((tidy(place.content) for place in self.texts(labels, sheets)), "")

    @cached_property
    def _unknown_labels(self) -> dict[str, Place]:
        labels: dict[str, Place] = {}
        for sheet in self.sheets:
            for row, cells in lines_of(sheet).items():
                for column, cell in cells.items():
                    if not is_value(cell, sheet) and not (label := self.vocabulary.read(cell)).known:
                        labels.setdefault(label.text[:120], Place(sheet, row, column))
        return dict(islice(labels.items(), _MOST_LABELS_COMPARED))

    def unknown_label(self, text: str) -> Place | None:
        return next((at for label, at in self._unknown_labels.items() if normalise(label) == normalise(text)), None)

    def nearest(self, wanted: Sequence[str], most: int = 3) -> list[tuple[str, Source]]:
        """The workbook's unknown labels that are most like any of these."""
        return nearest_labels(wanted, self._unknown_labels, most)


@lru_cache(maxsize=4096)
def _long_words(text: str) -> frozenset[str]:
    return frozenset(re.findall(r"[a-z]{5,}", text.lower())) - {"input", "inputs", "level", "network"}


def nearest_labels(wanted: Sequence[str], labels: dict[str, Place], most: int = 3) -> list[tuple[str, Source]]:
    scores: dict[str, float] = {}
    for target in wanted:
        matcher = SequenceMatcher(b=normalise(target), autojunk=False)
        for text in labels:
            title = title_of(text)
            matcher.set_seq1(key := normalise(title.text if title else text))
            score = 0.7 if len(normalise(target)) > 6 and normalise(target) in key and len(key) < 70 else 0.0
            shared = _long_words(target) & _long_words(text) if len(text) < 70 else ()
            score = max(score, 0.6 + 0.02 * len(shared))
            if matcher.real_quick_ratio() > 0.6 and matcher.quick_ratio() > 0.6:
                score = max(score, matcher.ratio())
            if score > max(0.6, scores.get(text, 0.0)):
                scores[text] = score
    return [(text, labels[text].source) for text in sorted(scores, key=lambda text: -scores[text])[:most]]


def _inputs_in(scan: Scan) -> set[str]:
    return {found.name for found in scan.found if found.filled}


def search(book: Book, description: Description, layout: Layout | None = None) -> Search:
    layout = layout or Layout()
    vocabulary = vocabulary_for(description, layout.labels)
    chosen = [layout.sheet(book, name).name for name in layout.sheets]
    roles: dict[str, Role] = {
        name: ("input" if name in chosen else "other") if chosen else role_of(book, name, description)
        for name in book.sheet_names
    }
    sheets = [book.sheet(name) for name in roles if roles[name] != "other"]
    scans = {sheet.name: scan_sheet(sheet, description, vocabulary) for sheet in filter(is_searchable, sheets)}
    result = Search(book, description, vocabulary, roles)
    result.too_large = [name for name in roles if roles[name] == "input" and name not in scans]
    on_input_sheets = {name for sheet in scans if roles[sheet] == "input" for name in _inputs_in(scans[sheet])}
    for name, scan in scans.items():
        inputs = _inputs_in(scan)
        # A sheet that does not say what it is may be a calculation, unless it alone holds several inputs.
        if roles[name] == "input" or not on_input_sheets or (len(inputs) > 1 and not inputs & on_input_sheets):
            result.add(book.sheet(name), scan)
        else:
            result.passed_over += scan.found
    result.warnings += result.unclear_years
    unsure = [sheet.name for sheet in result.sheets if roles[sheet.name] == "unknown" and _inputs_in(scans[sheet.name])]
    if any(unsure) and len(book.sheet_names) > 1:
        cause = f"inputs were read from {', '.join(unsure)}, though no name or heading marks an input sheet there"
        fix = 'If that is right, put "inputs" in the name, or list the input sheets in a layout file.'
        result.warnings.append(Problem("unmarked-sheet", cause, fix, Source(book.name)))
    return result
