"""Walk a sheet, giving each cell the labels of its row, its column and the headings above it."""

import re
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, field, replace
from itertools import groupby, islice
from typing import NamedTuple

from arp_inputs.files.labels import normalise
from arp_inputs.files.sheets import Sheet
from arp_inputs.tables.labelled.description import Description
from arp_inputs.tables.labelled.matching import Clue, Key, Match, matches
from arp_inputs.tables.labelled.outline import MOST_ROW_LABELS, Header, Line, Outline, panels, split_lines
from arp_inputs.tables.labelled.vocabulary import Label, Vocabulary, unit_only
from arp_inputs.tables.lines import Lines, Place, is_value, lines_of, runs_of_years, turned
from cdcm_les.base.years import year_label

_CLEARLY_MORE = 1.2
_UNIT_WITHIN_ROWS = 3  # above the first value
_TRIAL_YEAR = 2000  # before any that is priced
_REFERENCE = re.compile(r"[A-Za-z]{0,4}[-./_]?\d[\w\-./]*")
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


class _Hit(NamedTuple):
    """A column of one row that its labels identify."""

    column: int
    match: Match
    own: tuple[Clue, ...]
    outer: tuple[Clue, ...]
    header: Header | None
    doubtful: bool  # under a header that is unknown
    set_aside: bool


class _Neighbours(NamedTuple):
    """The filled lines next to one, however far away."""

    before: Line | None
    after: Line | None


def _naming_columns(labels: dict[int, Label], neighbours: _Neighbours) -> list[int]:
    """The columns of the labels that say what a row is. Failing those, its first label if that is at least known.

    "MPANs" is a unit, unless it comes first or stands in a list with others like "Import capacity".
    """
    first = min(labels, default=-1)
    listed = {
        column
        for line in filter(None, neighbours)
        for column, label in line.labels.items()
        if label.axes and not label.is_unit
    }
    columns = [c for c, label in labels.items() if label.slots and (not label.is_unit or c == first or c in listed)]
    return columns or ([first] if labels and labels[first].known else [])


def _say_something(labels: dict[int, Label]) -> bool:
    return any(label.slots for label in labels.values())


def _is_outdented(labels: dict[int, Label], after: Line | None, edge: int) -> bool:
    """Whether a row of text starts to the left of the row of values after it, and so heads that row."""
    return bool(labels and after and after.values and min(after.labels, default=edge + 1) > min(labels))


def _starts_table(line: Line, neighbours: _Neighbours, edge: int) -> bool:
    """Whether a row of text names an input after a gap, and has a header or that input's entries straight under it."""
    before, after = neighbours
    if (before and before.number == line.number - 1) or not after or after.number > line.number + 1:
        return False
    if not any(label.names for label in line.labels.values()) or not _say_something(after.labels):
        return False
    is_header = not after.values and all(column > edge for column, label in after.labels.items() if label.slots)
    return is_header or (bool(after.values) and not any(x.names and not x.is_unit for x in after.labels.values()))


def _row_units(line: Line, labels: dict[int, Label]) -> list[Label]:
    """The labels after a row's first, and any after its values, that state a unit."""
    others = (label for label in (*list(labels.values())[1:], *line.units) if label.is_unit or not label.known)
    return [label for label in others if label.units and not label.is_note]


def _stands_alone(hit: _Hit, own: list[Clue] | None, first_under_heading: bool) -> bool:
    """A row that says nothing itself is read only as the first under a header or heading that names an input."""
    if hit.header and not hit.header.lines_under and "name" in hit.header.slots:
        return True
    return own is not None and first_under_heading


def _is_set_aside(header: Header, clues: Sequence[Clue]) -> bool:
    """Whether a column is last year's, or belongs to a contents page or a change log."""
    return any(clue.label.set_aside for clue in clues) or (clues[0].label.lists and not header.interrupted)


class _Walk:
    """One pass down a sheet, or down one of the tables that stand side by side on it."""

    def __init__(self, description: Description, sheet: Sheet, is_turned: bool, scan: Scan) -> None:
        self.description, self.sheet, self.is_turned, self.scan = description, sheet, is_turned, scan
        self.outline = Outline()
        self.last_blank: Line | None = None  # the latest row that was an input left blank
        # A block is what stands under one heading, and is known by that heading's row.
        self.defaulted: list[tuple[int, Found]] = []  # by block: cells under an unknown heading that lack a label
        self.explicit: set[tuple[int, str]] = set()  # the blocks and inputs that have a cell which is in no such doubt
        self.unknown_lines: list[tuple[int, Header | None, Line, Unread]] = []
        self.listed: dict[tuple[int, Header | None], dict[int, Found]] = {}  # a cell of each column of a closed list
        self.foreign: set[int] = set()

    def place(self, line: int, column: int, times: float = 1.0) -> Place:
        return Place(self.sheet, column, line, times) if self.is_turned else Place(self.sheet, line, column, times)

    def run(self, lines: Sequence[Line]) -> None:
        next_values: list[Line | None] = [None] * (len(lines) + 1)
        for n in reversed(range(len(lines))):
            next_values[n] = lines[n] if lines[n].values else next_values[n + 1]
        last_values: Line | None = None
        self.foreign = _foreign_lines(lines, self.description)
        for n, line in enumerate(lines):
            neighbours = _Neighbours(lines[n - 1] if n else None, lines[n + 1] if n + 1 < len(lines) else None)
            if neighbours.before and neighbours.before.number < line.number - 1:
                self.outline.passed_gap()
            if line.values:
                self._row(line, line.labels, neighbours, line.values)
                self.outline.passed_values(line.number)
                last_values = line
            else:
                self._text(line, neighbours, next_values[n], last_values)
        self._finish()

    @staticmethod
    def _last_label_column(line: Line, below: Line | None, above: Line | None) -> int:
        """Where a row of text stops being labels and starts being a header, going by the nearest rows of values."""
        model = below or above
        edge = max(model.labels, default=model.values[0] - 1) if model else min(line.labels)
        if above and above.number == line.number - 1 and line.labels.keys() & above.labels.keys():
            return max(edge, *above.labels)
        return edge

    @staticmethod
    def _labels_and_header(line: Line, edge: int) -> tuple[dict[int, Label], dict[int, Label]]:
        labels = {column: label for column, label in islice(line.labels.items(), MOST_ROW_LABELS) if column <= edge}
        header = {column: label for column, label in line.labels.items() if column > edge}
        is_only_a_unit = len(header) == 1 and next(iter(header.values())).is_unit
        return (line.labels, {}) if labels and is_only_a_unit else (labels, header)

    def _text(self, line: Line, neighbours: _Neighbours, below: Line | None, above: Line | None) -> None:
        """A row with no values is a header, a heading, or an input left blank.

        `below` and `above` are the nearest rows that have values.
        """
        edge = self._last_label_column(line, below, above)
        labels, header = self._labels_and_header(line, edge)
        heads_rows = _is_outdented(labels, neighbours.after, edge)
        if _say_something(labels) and not _say_something(header) and not _starts_table(line, neighbours, edge):
            nearest = above if above and above.number == line.number - 1 else below or above
            self._row(line, labels, neighbours, nearest.values[:1] if nearest and not heads_rows else [])
        if header:
            self.outline.add_header(header)
        if labels and not heads_rows and self._continues(line, labels, neighbours.before):
            self.last_blank = line
        else:
            self._add_headings(line, labels)

    def _add_headings(self, line: Line, labels: dict[int, Label]) -> None:
        self._close_other_table(list(labels.values())[:1], min(labels, default=0))
        for n, (column, label) in enumerate(labels.items()):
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

    def _close_headings(self, labels: dict[int, Label], naming: Sequence[int]) -> None:
        """A row ends the headings that are set in further than it is, unless it is the first row under them."""
        outline = self.outline
        unused = [heading for heading in outline.headings if heading.row > outline.last_values_row]
        if not unused:
            outline.close_deeper(min(labels))
        elif naming:
            for heading in unused:
                heading.indent = min(heading.indent, max(naming))
            outline.close_deeper(max(naming))

    def _close_other_table(self, labels: Collection[Label], indent: int) -> None:
        """After a gap, labels that cannot be part of a table end it, and so take neither its name nor its unit."""
        outline = self.outline
        for n, heading in enumerate(outline.headings if outline.is_after_gap else ()):
            is_finished = heading.row < outline.last_values_row and heading.indent >= indent
            if is_finished and not heading.label.is_title and self._is_foreign_to(heading.label, labels):
                del outline.headings[n:]
                return

    def _is_foreign_to(self, table: Label, labels: Collection[Label]) -> bool:
        """Whether labels name another input than the table's or, naming none, only entries of a kind that it lacks."""
        if not self.description.is_table(table.names):
            return False
        if names := {name for label in labels if not label.is_unit for name in label.names}:
            return names.isdisjoint(table.names)
        its_axes = {axis for name in table.names for axis in self.description.inputs[name].axes}
        phrases = [phrase for label in labels for phrase in label.phrases]
        return bool(phrases) and all(its_axes.isdisjoint(x.meanings) and not x.qualifies & table.names for x in phrases)

    def _open_headings(self, line: Line, labels: dict[int, Label], naming: Sequence[int]) -> None:
        """A label to the left of a row's own also heads the rows below, unless it is only a reference like A017."""
        for column in (column for column in labels if naming and column < naming[-1]):
            replaces_one = any(heading.indent == column for heading in self.outline.headings)
            if labels[column].known or (replaces_one and not _REFERENCE.fullmatch(labels[column].text)):
                self.outline.add_heading(line.number, column, labels[column])

    def _own_clues(self, line: Line, labels: dict[int, Label], neighbours: _Neighbours) -> list[Clue] | None:
        """A row's own labels, the last first. None if it has labels, but none that is known."""
        naming = _naming_columns(labels, neighbours)
        if line.values and labels:
            self._close_other_table([labels[column] for column in naming], min(labels))
            self._close_headings(labels, naming)
            self._open_headings(line, labels, naming)
        if labels and not naming:
            return None
        return [line.clues[column] for column in reversed(naming)]

    def _heading_clues(self, line: Line, labels: dict[int, Label]) -> list[Clue]:
        """The nearest first. An empty row that names an input may start a new table, and inherits no entry."""
        may_start_table = not line.values and any(label.names and not label.is_unit for label in labels.values())
        headings = (heading.label for heading in reversed(self.outline.headings))
        return [Clue(label) for label in headings if not (may_start_table and label.phrases)]

    def _as_plain_list(self, column: int, row: tuple[Clue, ...], outer: tuple[Clue, ...]) -> list[_Hit]:
        """A row with one value may be in a plain list, which only happens to be under an earlier table's header."""
        headers = self._headers_over(column)
        years = [header for header in headers if header.slots == {"year"}]
        lists = [header for header in headers if header not in years]
        if not lists or not all(x.is_inherited and x.slots and "year" not in x.slots for x in lists):
            return []
        return self._cell_hits(column, years, row, outer, has_value=True)

    def _headers_over(self, column: int) -> list[Header]:
        return [header for header in self.outline.headers if column in header.columns]

    def _row_hits(self, line: Line, labels: dict[int, Label], own: Sequence[Clue], at: list[int]) -> list[_Hit]:
        """Those of the cells in the columns `at`, and of the empty ones under a header."""
        units = _row_units(line, labels)
        # A cell of the units column is the row's own unit, and lends its meaning only if nothing else gives one.
        row = (*own, *(Clue(unit_only(label)) for label in units))
        outer = (*self._heading_clues(line, labels), *map(Clue, units))
        if len(at) == 1 and (hits := self._as_plain_list(at[0], row, outer)):
            return hits
        start = min(labels, default=-1)
        headed = (column for header in self.outline.headers for column in header.columns if column > start)
        hits = []
        for column in sorted({*at, *headed} - {column for column, label in labels.items() if label.known}):
            below = (Clue(unit_only(line.units_below[column])),) if column in line.units_below else ()
            hits += self._cell_hits(column, self._headers_over(column), row + below, outer, column in at)
        return hits

    def _row(self, line: Line, labels: dict[int, Label], neighbours: _Neighbours, at: list[int]) -> None:
        """Identify the cells of a row, which has values in the columns `at` or would have if it were filled in."""
        outline = self.outline
        first_under_heading = bool(outline.headings) and outline.headings[-1].row > outline.last_values_row
        own = self._own_clues(line, labels, neighbours)
        hits = self._row_hits(line, labels, own or (), at)
        names_an_input_entry_or_year = any(clue.label.slots for clue in own or ())
        if not names_an_input_entry_or_year:
            hits = [hit for hit in hits if _stands_alone(hit, own, first_under_heading)]
        # If the row has a value under a header that we know, those under unknown headers are something else.
        if any(hit.header and not hit.doubtful and not hit.set_aside for hit in hits):
            hits = [hit for hit in hits if not hit.doubtful]
        is_aside = self._is_aside(line, labels)
        self._keep(line, hits, is_aside, own or [])
        has_only_unknown_labels = own is None
        if has_only_unknown_labels and line.values and not is_aside:
            self._note_unknown(line, labels)

    def _is_aside(self, line: Line, labels: dict[int, Label]) -> bool:
        over = (*labels.values(), *(heading.label for heading in self.outline.headings))
        return line.number in self.foreign or any(label.set_aside for label in over)

    def _note_unknown(self, line: Line, labels: dict[int, Label]) -> None:
        column, label = next(iter(labels.items()))
        values = tuple(self.place(line.number, column) for column in line.values)
        unread = Unread(label.text, self.place(line.number, column), line.number, values)
        self.unknown_lines.append((self._block, self._header, line, unread))

    def _cell_hits(
        self, column: int, headers: Sequence[Header], row: tuple[Clue, ...], outer: tuple[Clue, ...], has_value: bool
    ) -> list[_Hit]:
        """By the latest header that helps to identify the cell or, failing that, by its row alone."""
        is_aside = bool(headers) and _is_set_aside(headers[0], headers[0].columns[column])
        for header in headers:
            clues = header.said_of(column)
            if clues is None or not (header is headers[0] or clues.says_something):
                continue
            own, further = (*row, *clues.own), (*clues.upper, *outer)
            if found := self._matches(own, further):
                return [_Hit(column, match, own, further, header, not clues.is_known, is_aside) for match in found]
        is_doubtful = bool(headers) and not headers[0].columns[column][0].label.known
        found = self._matches(row, outer) if has_value else ()
        return [_Hit(column, match, row, outer, None, is_doubtful, is_aside) for match in found]

    def _matches(self, own: tuple[Clue, ...], outer: tuple[Clue, ...]) -> Sequence[Match]:
        # Without their years, the columns of a multi-year pack all ask the same question.
        own, outer = (tuple([clue for clue in clues if clue.label.matters]) for clues in (own, outer))
        return matches(self.description, own, outer)

    @property
    def _block(self) -> int:
        return next((h.row for h in reversed(self.outline.headings) if not h.label.is_note), -1)

    @property
    def _header(self) -> Header | None:
        return self.outline.headers[0] if self.outline.headers else None

    def _found(self, line: Line, hit: _Hit, headings: tuple[Label, ...]) -> Found:
        match, clues = hit.match, hit.own + hit.outer
        place = self.place(line.number, hit.column, match.times)
        # With no header and no unit, a figure beside a title or among unknown words may be a page number.
        may_be_listed = (
            not hit.header and not match.unit_stated and any(x.is_title or not x.known for x in line.labels.values())
        )
        return Found(
            name=match.spec.name,
            key=match.key,
            year=next((clue.label.year for clue in clues if clue.label.year), None),
            place=place,
            filled=hit.column in line.filled and not place.is_empty,
            labels=tuple([clue.label.text for clue in hit.own if clue.label.slots]),
            line=line.number,
            unit_stated=match.unit_stated,
            shared_name=match.shared_name,
            doubtful=hit.doubtful or may_be_listed,
            headings=headings,
            clues=clues,
        )

    def _keep(self, line: Line, hits: list[_Hit], is_aside: bool, own: list[Clue]) -> None:
        headings = tuple(h.label for h in self.outline.headings if not h.label.is_note)
        block, row_axes = self._block, {axis for clue in own for axis in clue.label.axes}
        across: dict[Header, Found] = {}
        for hit in hits:
            found, closed_axis = self._found(line, hit, headings), hit.match.spec.closed_axis
            if is_aside or hit.set_aside:
                self.scan.set_aside.append(found)
                continue
            if hit.match.defaulted and headings and not headings[-1].known:
                self.defaulted.append((block, found))
            else:
                self.scan.found.append(found)
                self.explicit.add((block, found.name))
            if closed_axis in row_axes:
                self.listed.setdefault((block, self._header), {})[hit.column] = found
            elif hit.header and closed_axis in hit.header.slots:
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
        for block, header, line, unread in self.unknown_lines:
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


def _scan(sheet: Sheet, lines: Lines, is_turned: bool, description: Description, vocabulary: Vocabulary) -> Scan:
    scan = Scan()
    for panel in panels(lines, sheet, vocabulary):
        _Walk(description, sheet, is_turned, scan).run(split_lines(panel, sheet, vocabulary))
    return scan


def scan_sheet(sheet: Sheet, description: Description, vocabulary: Vocabulary) -> Scan:
    """Values under years like 2025 are left out, unless a layout file says which charging years those are."""
    lines, unclear = lines_of(sheet), []
    _spread_merged_units(lines, sheet, vocabulary)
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


def _spread_merged_units(lines: Lines, sheet: Sheet, vocabulary: Vocabulary) -> None:
    """A unit that is merged across columns of values is the unit of each."""

    def heads_values(row: int, column: int) -> bool:
        below = (lines.get(row + n, {}).get(column) for n in range(1, _UNIT_WITHIN_ROWS + 1))
        return any(cell is not None and is_value(cell, sheet) for cell in below)

    for merge in sheet.merges:
        cells = lines.get(merge.top, {})
        text = cells.get(merge.left)
        if merge.right == merge.left or text is None or any(is_value(cell, sheet) for cell in cells.values()):
            continue
        if vocabulary.read(text).is_unit and heads_values(merge.bottom, merge.left):
            repeated = {column: text for column in merge.columns if heads_values(merge.bottom, column)}
            lines[merge.top] = dict(sorted((cells | repeated).items()))


def _with_years(lines: Lines, years: dict[tuple[int, int], int]) -> Lines:
    lines = {row: dict(cells) for row, cells in lines.items()}
    for (row, column), year in years.items():
        lines[row][column] = year_label(year)
    return lines


def could_name_an_entry(texts: Iterable[str], description: Description, vocabulary: Vocabulary) -> bool:
    """Whether a sheet's texts name an input, or have a label for every axis of an input that needs no name."""
    said = {slot for text in texts for slot in vocabulary.read(text).slots}
    unnamed = (spec for spec in description.inputs.values() if spec.unnamed and len(said) > 1)
    return "name" in said or any(said.union(spec.optional, spec.defaults).issuperset(spec.axes) for spec in unnamed)


def _either_way(sheet: Sheet, lines: Lines, description: Description, vocabulary: Vocabulary) -> Scan:
    """Read from the top down or, if that identifies clearly more, from left to right."""
    texts = {cell for cells in lines.values() for cell in cells.values() if isinstance(cell, str)}
    if not could_name_an_entry(texts, description, vocabulary):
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
