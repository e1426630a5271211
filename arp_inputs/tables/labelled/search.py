"""Search a workbook's input sheets, and only those, for every input of a model."""

import re
from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from difflib import SequenceMatcher
from functools import cache, cached_property, lru_cache, partial
from itertools import chain, islice

from arp_inputs.files.books import Book
from arp_inputs.files.labels import charging_year, normalise
from arp_inputs.files.sheets import Sheet
from arp_inputs.tables.labelled.dating import dated
from arp_inputs.tables.labelled.defined_names import named_cells
from arp_inputs.tables.labelled.description import Description
from arp_inputs.tables.labelled.layout import Layout
from arp_inputs.tables.labelled.matching import Key
from arp_inputs.tables.labelled.scanning import Found, Scan, Unread, could_name_an_entry, scan_sheet
from arp_inputs.tables.labelled.sheet_roles import (
    Role,
    input_sheets,
    is_named_for_inputs,
    mentions_among,
    names_inputs,
    role_of,
    subjects,
)
from arp_inputs.tables.labelled.taught_units import TaughtUnits
from arp_inputs.tables.labelled.vocabulary import Vocabulary, vocabulary_for
from arp_inputs.tables.lines import Place, is_value, lines_of, title_of
from cdcm_les.base.problems import Problem, Source
from cdcm_les.base.wording import first_few
from cdcm_les.base.years import year_label

_MOST_LABELS_COMPARED = 3000
MAX_SEARCHED_CELLS = 100_000
_LARGE_SHEET_CELLS, _LEAST_NAMED = 5_000, 8
_MOST_CELLS_SCANNED_UNASKED, _SHEETS_NAMED = 30_000, 5
_COVER = re.compile(r"(?<![a-z])cover", re.IGNORECASE)


def is_searchable(sheet: Sheet) -> bool:
    return sheet.filled_cells <= MAX_SEARCHED_CELLS


def _large_and_unsure(roles: Mapping[Sheet, Role]) -> set[Sheet]:
    """The large sheets whose name and title do not say that they hold inputs."""
    unsure = (sheet for sheet in roles if roles[sheet] < Role.INPUT and not is_named_for_inputs(sheet))
    return {sheet for sheet in unsure if sheet.filled_cells > _LARGE_SHEET_CELLS}


def _unrelated(roles: Mapping[Sheet, Role], description: Description, vocabulary: Vocabulary) -> set[Sheet]:
    """The large sheets that are not worth the seconds that each takes to scan.

    They are those whose labels can name no entry and, if the workbook names too few inputs to be a model, all that are
    unmarked. A sheet whose name or title says that it holds inputs is always scanned, for its unknown labels.
    """
    large = _large_and_unsure(roles)
    empty = {sheet for sheet in large if not could_name_an_entry(sheet.texts(), description, vocabulary)}
    unmarked = {sheet for sheet in large - empty if roles[sheet] < Role.MARKED}
    named: set[str] = set()
    for sheet in sorted(filter(is_searchable, roles), key=lambda sheet: sheet.filled_cells) if unmarked else ():
        named.update(name for text in sheet.texts() for name in vocabulary.read(text).names)
        if len(named) >= min(_LEAST_NAMED, len(description.inputs) // 3):
            return empty
    return empty | unmarked


def _repeating(roles: Mapping[Sheet, Role], vocabulary: Vocabulary) -> list[Sheet]:
    """Large sheets, not called inputs, whose every known label is on another sheet of figures, as a calculation's are.

    Scanning would show the same in the end, so they are looked for only where it would take many seconds.
    """
    large = _large_and_unsure(roles)
    if sum(sheet.filled_cells for sheet in large) <= _MOST_CELLS_SCANNED_UNASKED:
        return []
    repeating, seen = [], set[str]()
    for sheet in sorted(roles, key=lambda sheet: (sheet in large, sheet.filled_cells)):
        labels = {normalise(text) for text in (sheet.name, *sheet.texts()) if vocabulary.read(text).slots}
        if sheet in large and labels <= seen:
            repeating.append(sheet)
        elif roles[sheet] > Role.DOUBTED and any(type(cell) is float for row in sheet.rows for cell in row):
            seen |= labels
    return repeating


def _not_read(sheets: Sequence[Sheet], book: Book) -> Problem:
    names = first_few([sheet.name for sheet in sheets], _SHEETS_NAMED)
    cause = f"large sheets that only repeat other sheets' labels were taken for calculations, and not read: {names}"
    fix = "If one holds inputs, list the input sheets in a layout file."
    return Problem("repeating-sheet", cause, fix, Source(book.name), note=True)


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
    sheets: list[Sheet] = field(default_factory=list)  # those that were read
    found: dict[str, dict[Key, list[Found]]] = field(default_factory=lambda: defaultdict(lambda: defaultdict(list)))
    unread: list[Unread] = field(default_factory=list)
    set_aside: list[Found] = field(default_factory=list)
    unread_sheets: list[Sheet] = field(default_factory=list)  # that may hold inputs, though they seem not to
    too_large: list[str] = field(default_factory=list)  # input sheets that were not searched
    unclear_years: list[Problem] = field(default_factory=list)
    warnings: list[Problem] = field(default_factory=list)
    _by_year: dict[str, dict[int | None, list[Found]]] = field(default_factory=dict)

    def add(self, sheet: Sheet, scan: Scan) -> None:
        self.sheets.append(sheet)
        self.unread += scan.unread
        self.set_aside += scan.set_aside + scan.unheaded
        if scan.bare_year:
            self.unclear_years.append(_unclear_year(scan.bare_year))
        for found in scan.found:
            self.found[found.name][found.key].append(found)

    def apply_units(self, units: TaughtUnits) -> None:
        """Give each cell the unit that the layout file gives its table or column."""

        def converted(found: Found) -> Found:
            labels = (clue.label for clue in found.clues)
            over = (x for x in labels if found.name in x.names or not self.description.is_table(x.names))
            texts = [*(label.text for label in over), found.place.sheet.name]
            wanted = self.description.inputs[found.name].units_of(found.key)
            place = units.applied(found.place, found.name, found.key, texts, wanted, found.unit_stated)
            return found._replace(place=place, unit_stated=True) if place else found

        for cells in (cells for entries in self.found.values() for cells in entries.values()):
            cells[:] = map(converted, cells)
        self.warnings += units.warnings

    def add_named(self, named: Found) -> None:
        """A defined name settles which of several labelled cells is the input, or stands in for a missing label."""
        at = named.place.source
        if own := next((found for found in self.all_of(named.name) if found.place.source == at), None):
            rivals = self.found[own.name][own.key]
            rivals[:] = [found for found in rivals if found.place.source == at or found.year != own.year]
        elif not named.doubtful and named.place.sheet in self.sheets:
            self.found[named.name][named.key].append(named)

    def passed_over(self, name: str) -> Found | None:
        """A cell with this input's label, under a heading or on a sheet that is not for inputs."""
        texts = (
            sheet for sheet in self.unread_sheets if any(name in self.vocabulary.read(x).names for x in sheet.texts())
        )
        elsewhere = (found for sheet in texts for found in self._scan(sheet).found)
        return next((found for found in chain(self.set_aside, elsewhere) if found.name == name and found.filled), None)

    @cached_property
    def _scan(self) -> Callable[[Sheet], Scan]:
        return cache(partial(scan_sheet, description=self.description, vocabulary=self.vocabulary))

    def read_sheets(self, roles: Mapping[Sheet, Role], every_one: bool) -> None:
        chosen = list(roles) if every_one else input_sheets(roles, self._scan, self.description, self.vocabulary)
        scans = dated({sheet: self._scan(sheet) for sheet in chosen}, self.vocabulary)
        mentions = mentions_among(scans)
        for sheet, scan in scans.items():
            self.add(
                sheet, replace(scan, found=[x for x in scan.found if x not in mentions] if mentions else scan.found)
            )
        self.unread_sheets = [sheet for sheet in roles if sheet not in scans]

    def all_of(self, name: str) -> Iterator[Found]:
        return (found for candidates in self.found[name].values() for found in candidates)

    def by_year(self, name: str) -> dict[int | None, list[Found]]:
        """An input's cells. Ask only once the search is over."""
        if name not in self._by_year:
            self._by_year[name] = {}
            for found in self.all_of(name):
                self._by_year[name].setdefault(found.year, []).append(found)
        return self._by_year[name]

    def texts(self, labels: Iterable[str], sheets: Iterable[Sheet] | None = None) -> list[Place]:
        """The cell beside each of these labels or, where that is another label or empty, the cell under it."""
        keys, places = set(map(normalise, labels)), []
        for sheet in self.sheets if sheets is None else sheets:
            lines = {} if keys.isdisjoint(map(normalise, sheet.texts())) else lines_of(sheet)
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

    def with_covers(self) -> list[Sheet]:
        """The sheets that may state the company and year: any cover, those read, and what stands in for a cover."""
        sheets = list(filter(is_searchable, self.book.sheets()))
        titled = [x for x in sheets if _COVER.match("".join(subjects(x)[:1])) and not names_inputs(x, self.vocabulary)]
        if covers := [sheet for sheet in sheets if sheet in titled or _COVER.search(sheet.name)]:
            return list(dict.fromkeys([*covers, *self.sheets]))
        dated = (x for x in sheets if any(charging_year(at.content) for at in self.texts(["Charging year"], [x])))
        plain = (sheet for sheet in chain(dated, sheets[:1]) if not names_inputs(sheet, self.vocabulary))
        return list(dict.fromkeys([*self.sheets, *islice(plain, 1)]))

    def _is_unit(self, sheet: Sheet, row: int, column: int) -> bool:
        label = self.vocabulary.read(sheet.cell(row, column))
        return (label.known and not label.slots) or normalise(label.text) in ("text", "name", "date")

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

    def has_text(self, part: str) -> bool:
        """Whether any unknown label includes this text."""
        return any(normalise(part) in normalise(label) for label in self._unknown_labels)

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


def _unmarked(result: Search, roles: Mapping[Sheet, Role]) -> Iterator[Problem]:
    """A user who has taught a sheet's words has seen that it holds inputs, so needs no warning of it."""
    unsure = [x for x in result.sheets if x.name and roles[x] < Role.MARKED and "input" not in x.name.lower()]
    if not unsure or len(result.book.sheet_names) < 2:
        return
    texts: dict[Sheet, set[str]] = defaultdict(set)
    for found in (found for name in list(result.found) for found in result.all_of(name) if found.filled):
        texts[found.place.sheet].update(clue.label.text for clue in found.clues)
    if names := [x.name for x in unsure if x in texts and not any(map(result.vocabulary.translations, texts[x]))]:
        cause = f"inputs were read from {', '.join(names)}, though no name or heading marks an input sheet there"
        fix = 'If that is right, put "inputs" in the name, or list the input sheets in a layout file.'
        yield Problem("unmarked-sheet", cause, fix, Source(result.book.name))


def _roles(result: Search, layout: Layout, named: Iterable[Found]) -> dict[Sheet, Role]:
    """Of the sheets that may hold inputs. A defined name marks its sheet as one that does."""
    book = result.book
    if layout.sheets:
        return {layout.sheet(book, name): Role.INPUT for name in layout.sheets}
    roles = {sheet: role_of(sheet, result.description, result.vocabulary) for sheet in book.sheets()}
    roles |= {x.place.sheet: Role.MARKED for x in named if roles.get(x.place.sheet) is Role.UNMARKED}
    return {sheet: role for sheet, role in roles.items() if role is not Role.OTHER}


def search(book: Book, description: Description, layout: Layout, skip: Collection[Sheet] = ()) -> Search:
    result = Search(book, description, vocabulary_for(description, layout.labels_as_typed))
    named = list(named_cells(book, description, result.vocabulary))
    roles = {sheet: role for sheet, role in _roles(result, layout, named).items() if sheet not in skip}
    result.too_large = [sheet.name for sheet in roles if roles[sheet] >= Role.MARKED and not is_searchable(sheet)]
    repeating = _repeating(roles, result.vocabulary) if layout.labels_as_typed else []
    unrelated = set(repeating) if layout else _unrelated(roles, description, result.vocabulary)
    unrelated -= {found.place.sheet for found in named}  # A defined name needs no label.
    if not_read := [sheet for sheet in repeating if sheet in unrelated]:
        result.warnings.append(_not_read(not_read, book))
    result.read_sheets({x: roles[x] for x in roles if is_searchable(x) and x not in unrelated}, bool(layout.sheets))
    for found in named:
        result.add_named(found)
    if layout.units:
        result.apply_units(TaughtUnits(book, description, layout))
    result.warnings += [*result.unclear_years, *_unmarked(result, roles)]
    return result
