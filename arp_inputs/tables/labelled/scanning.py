"""Walk a sheet, giving each cell the labels of its row, its column and the headings above it."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import lru_cache
from itertools import groupby, islice
from typing import NamedTuple

from arp_inputs.files.labels import normalise
from arp_inputs.files.sheets import Sheet
from arp_inputs.tables.labelled.description import Description
from arp_inputs.tables.labelled.matching import Clue, Key, Match, matches
from arp_inputs.tables.labelled.outline import MOST_ROW_LABELS, Header, Line, Outline, panels, split_lines
from arp_inputs.tables.labelled.vocabulary import Label, Vocabulary
from arp_inputs.tables.lines import Lines, Place, is_value, lines_of, runs_of_years, turned
from cdcm_les.base.years import year_label

_CLEARLY_MORE = 1.2
_TRIAL_YEAR = 2000  # before any that is priced
_NO_ENTRY = re.compile(
    r"\b((sub)?totals?|sum|all|average|notes?|comments?|source|ref|reference|count|constant)\b", re.I
)


class Found(NamedTuple):
    """A cell whose labels name an entry."""

    name: str
    key: Key
    year: int | None
    place: Place
    filled: bool
    labels: tuple[str, ...]
    line: int  # its row or, on a sheet that is read turned, its column
    unit_stated: bool
    shared_name: bool
    doubtful: bool = False  # the figure may be something else's: a page number, or a calculation's result
    headings: tuple[Label, ...] = ()
    clues: tuple[Clue, ...] = ()  # every label over it, the nearest first


@dataclass(frozen=True)
class Unread:
    """An unknown label that has values. `among` is the input on whose closed axis it stands, if any."""

    text: str
    place: Place
    line: int
    values: tuple[Place, ...]
    among: str = ""
    year: int | None = None


@dataclass
class Scan:
    found: list[Found] = field(default_factory=list)
    unread: list[Unread] = field(default_factory=list)
    set_aside: list[Found] = field(default_factory=list)
    unheaded: list[Found] = field(default_factory=list)  # known only by their axes, under an unknown heading
    bare_year: Place | None = None  # the first of some headings like 2025, whose values were not read

    @property
    def score(self) -> int:
        return len({(x.name, x.key, x.year) for x in (*self.found, *self.set_aside, *self.unheaded) if x.filled})


@dataclass(frozen=True)
class _Hit:
    column: int
    match: Match
    own: tuple[Clue, ...]
    outer: tuple[Clue, ...]
    header: Header | None
    doubtful: bool  # under a header that is unknown
    set_aside: bool


class _Walk:
    def __init__(self, description: Description, sheet: Sheet, is_turned: bool, scan: Scan) -> None:
        self.description, self.sheet, self.is_turned, self.scan = description, sheet, is_turned, scan
        self.outline = Outline()
        self.last_blank: Line | None = None
        self.defaulted: list[tuple[int, Found]] = []
        self.explicit: set[tuple[int, str]] = set()
        self.unknown_lines: list[tuple[int, Line, Unread]] = []
        self.listed: dict[tuple[int, Header | None], dict[int, Found]] = {}
        self.unknown_headers: list[Header | None] = []
        self.foreign: set[int] = set()

    def place(self, line: int, column: int, times: float = 1.0) -> Place:
        return Place(self.sheet, column, line, times) if self.is_turned else Place(self.sheet, line, column, times)

    def run(self, lines: Sequence[Line]) -> None:
        next_values: list[Line | None] = [None] * (len(lines) + 1)
        for n in reversed(range(len(lines))):
            next_values[n] = lines[n] if lines[n].values else next_values[n + 1]
        last: Line | None = None
        self.foreign = _foreign_lines(lines, self.description)
        for n, line in enumerate(lines):
            before, after = (lines[m] if 0 <= m < len(lines) else None for m in (n - 1, n + 1))
            if before and before.number < line.number - 1:
                self.outline.passed_gap()
            if line.values:
                self._values(line, line.labels, (before, after), line.values)
                self.outline.passed_values(line.number)
                last = line
            else:
                self._text(line, (before, after), next_values[n], last)
        self._finish()

    def _text(self, line: Line, around: Sequence[Line | None], below: Line | None, above: Line | None) -> None:
        """A row with no values is a header, a heading, or an input left blank."""
        model = below or above
        edge = max(model.labels, default=model.values[0] - 1) if model else min(line.labels)
        if above and self.outline.last_values_row == line.number - 1 and line.labels.keys() & above.labels.keys():
            edge = max(edge, *above.labels)
        left = {column: label for column, label in islice(line.labels.items(), MOST_ROW_LABELS) if column <= edge}
        right = {column: label for column, label in line.labels.items() if column > edge}
        if left and len(right) == 1 and next(iter(right.values())).is_unit:
            left, right = line.labels, {}
        after = around[1]
        heads_rows = bool(left and after and after.values and min(after.labels, default=edge + 1) > min(left))
        if any(label.slots for label in left.values()) and not any(label.slots for label in right.values()):
            nearest = above if above and self.outline.last_values_row == line.number - 1 else model
            self._values(line, left, around, [] if heads_rows or not nearest else nearest.values[:1])
        if right:
            self.outline.add_header(right)
        if left and not heads_rows and self._continues(line, left, around[0]):
            self.last_blank = line
            return
        for n, (column, label) in enumerate(left.items()):
            if n == 0 or label.known:
                self.outline.add_heading(line.number, column, label)

    def _continues(self, line: Line, labels: dict[int, Label], before: Line | None) -> bool:
        """Whether a row is one more of the same list as the row above it, which has values or was left blank too."""
        if before is None or before.number != line.number - 1:
            return False
        pairs = [(label, before.labels[c]) for c, label in labels.items() if c in before.labels]
        if before.values:
            return any(label.slots & above.slots for label, above in pairs)
        return before is self.last_blank and any(label.axes & above.axes for label, above in pairs)

    def _row_clues(self, line: Line, labels: dict[int, Label], around: Sequence[Line | None]) -> list[Clue] | None:
        """A row's own labels, or None if it has none that is known. Those to the left also head the rows below."""
        # "MPANs" is a unit unless it comes first, or stands in a list with "Import capacity".
        listed = {
            c for other in around if other for c, label in other.labels.items() if label.axes and not label.is_unit
        }
        main = [c for c, label in labels.items() if label.slots and (not label.is_unit or c in {min(labels), *listed})]
        main = main or [c for c, label in labels.items() if label.known and c == min(labels)]
        if line.values and labels:
            # A heading may be set in further than its rows; it holds until they have been read.
            if main or self.outline.last_values_row > max((h.row for h in self.outline.headings), default=-1):
                fresh = [h for h in self.outline.headings if h.row > self.outline.last_values_row]
                for heading in fresh:
                    heading.indent = min(heading.indent, max(main or labels))
                self.outline.close_deeper(min(labels) if not fresh else max(main or labels))
            for column in (column for column in labels if main and column < main[-1]):
                if labels[column].known or any(h.indent == column for h in self.outline.headings):
                    self.outline.add_heading(line.number, column, labels[column])
        if not main:
            return None if labels else []
        return [line.clues[column] for column in reversed(main)]

    def _values(self, line: Line, labels: dict[int, Label], around: Sequence[Line | None], at: list[int]) -> None:
        outline = self.outline
        first_under_heading = bool(outline.headings) and outline.headings[-1].row > outline.last_values_row
        own = self._row_clues(line, labels, around)
        units = [label for label in (*list(labels.values())[1:], *line.units) if label.is_unit or not label.known]
        units = [label for label in units if label.units and not label.is_note]
        # An empty row with a name may be the next heading, to which those before it lend nothing.
        opens = not line.values and any(label.names and not label.is_unit for label in labels.values())
        headings = [Clue(h.label) for h in reversed(outline.headings) if not (opens and h.label.phrases)]
        # A cell of the units column is the row's own unit, and lends its meaning only if nothing else gives one.
        row = (*(own or ()), *(Clue(unit_only(label)) for label in units))
        outer = (*headings, *map(Clue, units))
        aside = any(x.set_aside for x in (*labels.values(), *(h.label for h in outline.headings)))
        aside |= line.number in self.foreign
        start = min(labels, default=-1)
        columns = {*at, *(column for header in outline.headers for column in header.columns if column > start)}
        hits = [
            hit
            for column in sorted(columns - {c for c, label in labels.items() if label.known})
            for below in [(Clue(unit_only(line.units_below[column])),) if column in line.units_below else ()]
            for hit in self._hits(column, row + below, outer, column in at)
            if (own and any(clue.label.slots for clue in own)) or self._stands_alone(hit, own, first_under_heading)
        ]
        if any(hit.header and not hit.doubtful and not hit.set_aside for hit in hits):
            hits = [hit for hit in hits if not hit.doubtful]
        self._keep(line, hits, aside, own or [])
        if own is None and line.values and not aside:
            column, label = next(iter(labels.items()))
            values = tuple(self.place(line.number, column) for column in line.values)
            unread = Unread(label.text, self.place(line.number, column), line.number, values)
            self.unknown_lines.append((self._block, line, unread))
            self.unknown_headers.append(outline.headers[0] if outline.headers else None)

    @staticmethod
    def _stands_alone(hit: _Hit, own: list[Clue] | None, first_under_heading: bool) -> bool:
        """A row that says nothing itself is read only as the first under a header or heading that names an input."""
        if hit.header and not hit.header.lines_under and "name" in hit.header.slots:
            return True
        return own is not None and first_under_heading

    def _hits(self, column: int, row: tuple[Clue, ...], outer: tuple[Clue, ...], alone: bool) -> list[_Hit]:
        """By the latest header that helps to identify the cell or, failing that, by its row alone."""
        above = [(header, header.columns[column]) for header in self.outline.headers if column in header.columns]
        aside = bool(above) and any(clue.label.set_aside for clue in above[0][1])
        aside |= bool(above) and above[0][1][0].label.lists and not above[0][0].interrupted
        doubtful = bool(above) and not above[0][1][0].label.known
        for header, clues in above:
            # The lowest label that says something is the column's own; a row of units may lie under it.
            depth = next((n for n, clue in enumerate(clues) if not clue.label.is_unit), len(clues) - 1)
            own = [Clue(unit_only(clue.label)) for clue in clues[:depth]] + [clues[depth]]
            if not clues[depth].label.known:
                if header.slots - {"year"} and len(header.rows) == 1:
                    continue
                upper = [clue for clue in clues if clue.label.year]
                own, clues = [Clue(unit_only(clue.label)) for clue in own], upper + clues[:depth]
            further = (*(clue for clue in clues if clue is not own[-1]), *outer)
            found = self._matches((*row, *own), further)
            if found and (header is above[0][0] or any(clue.label.slots for clue in clues[:1])):
                unsure = not clues or not clues[0].label.known
                return [_Hit(column, match, (*row, *own), further, header, unsure, aside) for match in found]
        found = self._matches(row, outer) if alone else []
        return [_Hit(column, match, row, outer, None, doubtful, aside) for match in found]

    def _matches(self, own: tuple[Clue, ...], outer: tuple[Clue, ...]) -> Sequence[Match]:
        # Without their years, the columns of a multi-year pack all ask the same question.
        return matches(self.description, tuple(filter(_matters, own)), tuple(filter(_matters, outer)))

    @property
    def _block(self) -> int:
        return next((h.row for h in reversed(self.outline.headings) if not h.label.is_note), -1)

    def _keep(self, line: Line, hits: list[_Hit], aside: bool, own: list[Clue]) -> None:
        headings = tuple(h.label for h in self.outline.headings if not h.label.is_note)
        filled, block = set(line.values), self._block
        row_axes = {axis for clue in own for axis in clue.label.axes}
        across: dict[Header, Found] = {}
        listing = any(label.is_title or not label.known for label in line.labels.values())
        for hit in hits:
            match, spec = hit.match, hit.match.spec
            year = next((clue.label.year for clue in (*hit.own, *hit.outer) if clue.label.year), None)
            place = self.place(line.number, hit.column, match.times)
            texts = tuple(clue.label.text for clue in hit.own if clue.label.slots)
            has_value = hit.column in filled and not place.is_empty
            found = Found(
                spec.name, match.key, year, place, has_value, texts, line.number, match.unit_stated, match.shared_name,
                hit.doubtful or (listing and not hit.header and not match.unit_stated), headings,
                (*hit.own, *hit.outer),
            )  # fmt: skip
            if aside or hit.set_aside:
                self.scan.set_aside.append(found)
                continue
            if match.defaulted and headings and not headings[-1].known:
                self.defaulted.append((block, found))
            else:
                self.scan.found.append(found)
                self.explicit.add((block, spec.name))
            if spec.closed_axis in row_axes:
                self.listed.setdefault((block, self.outline.headers[0] if self.outline.headers else None), {})[
                    hit.column
                ] = found
            elif spec.closed_axis and hit.header and spec.closed_axis in hit.header.slots:
                across[hit.header] = found
        for header, found in across.items():
            self._unknown_columns(line, header, found, {hit.column for hit in hits})

    def _unknown_columns(self, line: Line, header: Header, found: Found, read: set[int]) -> None:
        for column in (column for column in line.values if column in header.columns and column not in read):
            labels = [clue.label for clue in header.columns[column] if not clue.label.is_unit]
            if labels and not labels[0].known and not labels[0].set_aside and not _NO_ENTRY.search(labels[0].text):
                place = self.place(line.number, column)
                self.scan.unread.append(Unread(labels[0].text, place, line.number, (place,), found.name, found.year))

    def _finish(self) -> None:
        for block, found in self.defaulted:
            (self.scan.found if (block, found.name) in self.explicit else self.scan.unheaded).append(found)
        for (block, line, unread), header in zip(self.unknown_lines, self.unknown_headers, strict=True):
            self.scan.unread.append(unread)
            listed = {} if _NO_ENTRY.search(unread.text) else self.listed.get((block, header), {})
            for column, place in zip(line.values, unread.values, strict=True):
                if peer := listed.get(column):
                    self.scan.unread.append(replace(unread, values=(place,), among=peer.name, year=peer.year))


def _foreign_lines(lines: Sequence[Line], description: Description) -> set[int]:
    """Those of each unbroken run that is mostly another model's list, as the PCDM's costs include network rates."""
    theirs, foreign = set(map(normalise, description.other_rows)), set[int]()
    for _, group in groupby(enumerate(lines), lambda pair: pair[1].number - pair[0]) if theirs else ():
        run = {line.number: line.labels.values() for _, line in group}
        listed = sum(any(normalise(label.text) in theirs for label in labels) for labels in run.values())
        if 2 * listed > max(len(run), len(theirs)):
            foreign.update(run)
    return foreign


def _matters(clue: Clue) -> bool:
    return bool(clue.label.names or clue.label.phrases or clue.label.units)


@lru_cache(maxsize=256)
def unit_only(label: Label) -> Label:
    return Label("", True, units=label.units)


def _scan(sheet: Sheet, lines: Lines, is_turned: bool, description: Description, vocabulary: Vocabulary) -> Scan:
    scan = Scan()
    for panel in panels(lines, sheet, vocabulary):
        _Walk(description, sheet, is_turned, scan).run(split_lines(panel, sheet, vocabulary))
    return scan


def scan_sheet(sheet: Sheet, description: Description, vocabulary: Vocabulary) -> Scan:
    """Values under years like 2025 are left out, unless a layout file says which charging years those are."""
    lines, unclear = lines_of(sheet), []
    for run in runs_of_years(lines):
        years = {at: vocabulary.read(sheet.cell(*at)).year or 0 for at in run}
        if all(years.values()):
            lines = _with_years(lines, years)
        else:
            unclear.append(run)
    scan = _either_way(sheet, lines, description, vocabulary)
    values = {(found.place.row, found.place.column) for found in scan.found} if unclear else set()
    headings = [at for run in unclear if values.isdisjoint(run) for at in run]
    if not headings:
        return scan
    # They head a forecast only if, when they are read as years, some entry has several values under them.
    trial = _either_way(sheet, _with_years(lines, dict.fromkeys(headings, _TRIAL_YEAR)), description, vocabulary)
    under = [(found.name, found.key) for found in trial.found if found.year == _TRIAL_YEAR and found.filled]
    if len(under) == len(set(under)):
        return scan
    found = [found for found in trial.found if found.year != _TRIAL_YEAR]
    return replace(trial, found=found, bare_year=Place(sheet, *headings[0]))


def _with_years(lines: Lines, years: dict[tuple[int, int], int]) -> Lines:
    lines = {row: dict(cells) for row, cells in lines.items()}
    for (row, column), year in years.items():
        lines[row][column] = year_label(year)
    return lines


def _either_way(sheet: Sheet, lines: Lines, description: Description, vocabulary: Vocabulary) -> Scan:
    """Read from the top down or, if that identifies clearly more, from left to right."""
    texts = {cell for cells in lines.values() for cell in cells.values() if isinstance(cell, str)}
    said = {slot for text in texts for slot in vocabulary.read(text).slots}
    if "name" not in said and len(said) < 2:
        return Scan(unread=_scan(sheet, dict(islice(lines.items(), 500)), False, description, vocabulary).unread)
    upright = _scan(sheet, lines, False, description, vocabulary)
    if _CLEARLY_MORE * upright.score >= sum(
        is_value(cell, sheet) for cells in lines.values() for cell in cells.values()
    ):
        return upright
    sideways = _scan(sheet, turned(lines), True, description, vocabulary)
    if sideways.score <= _CLEARLY_MORE * upright.score:
        return upright
    # A unit that only the other reading saw must not be lost: kept beside this one, it shows as a conflict.
    no_unit = {(x.name, x.key, x.place) for x in sideways.found if not x.unit_stated}
    scaled = (x for x in upright.found if x.place.times != 1)
    sideways.found += [x for x in scaled if (x.name, x.key, replace(x.place, times=1.0)) in no_unit]
    return sideways
