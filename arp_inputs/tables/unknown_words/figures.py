"""Give each number on a sheet the labels around it, by where they stand and whatever they say."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import groupby, pairwise
from typing import NamedTuple

from arp_inputs.files.labels import normalise, tidy
from arp_inputs.files.sheets import Sheet
from arp_inputs.tables.labelled.vocabulary import Vocabulary
from arp_inputs.tables.lines import Lines, Place, is_value, lines_of, runs_of_years, title_of, turned

_MOST_HEADINGS, _MOST_HEADER_ROWS, _MOST_ROW_LABELS = 6, 3, 6
_WELL_LABELLED = 0.9  # the share of a sheet's numbers whose labels tell them from all the others
_REFERENCE = re.compile(r"[A-Za-z]{0,4}[-_. ]?\d+(?:[-_.]\d+)*[a-z]?")  # such as "T01" or "A.3.1"
_UNIT_HEADINGS = ("unit", "units", "uom")


class Text(NamedTuple):
    text: str
    place: Place


@dataclass(frozen=True, eq=False)
class Figure:
    place: Place
    number: float
    row_labels: tuple[Text, ...]
    column_labels: tuple[Text, ...]  # the lowest first
    headings: tuple[Text, ...]  # the nearest first
    unit_text: str = ""  # from a column of units

    @property
    def labels(self) -> tuple[Text, ...]:
        return (*self.row_labels, *self.column_labels, *self.headings)


@dataclass
class _Row:
    number: int
    texts: dict[int, Text] = field(default_factory=dict)
    values: list[int] = field(default_factory=list)  # the columns
    asides: list[int] = field(default_factory=list)  # the columns of references and remarks

    @property
    def last_label_column(self) -> int:
        before_values = self.values[0] - 1
        return max((c for c in (*self.texts, *self.asides) if c <= before_values), default=before_values)


class _Heading(NamedTuple):
    row: int
    indent: int
    label: Text
    is_in_header: bool = False


def _heading_among(texts: dict[int, Text]) -> tuple[int, Text]:
    """How far a row's heading is set in, and its text, which may follow a reference."""
    (indent, first), *others = texts.items()
    return indent, others[0][1] if others and _REFERENCE.fullmatch(first.text) else first


class _Panel:
    """Tables that stand one above another, read from the top down."""

    def __init__(self, rows: Sequence[_Row], sheet: Sheet, is_turned: bool, vocabulary: Vocabulary) -> None:
        self.rows, self.sheet, self.is_turned, self.vocabulary = rows, sheet, is_turned, vocabulary
        self.headings: list[_Heading] = []
        self.header_rows: list[dict[int, Text]] = []  # the lowest last
        self.columns: dict[int, tuple[Text, ...]] = {}
        self.header_is_used = False
        self.is_new_table = False  # a gap or a heading has come since the header was first used
        self.last_values: _Row | None = None
        self.list_members = {(c, label.text) for row in rows if row.values for c, label in row.texts.items()}

    def figures(self) -> Iterator[Figure]:
        next_values: list[_Row | None] = [None] * (len(self.rows) + 1)
        for n in reversed(range(len(self.rows))):
            next_values[n] = self.rows[n] if self.rows[n].values else next_values[n + 1]
        for n, row in enumerate(self.rows):
            follows_gap = n == 0 or self.rows[n - 1].number < row.number - 1
            self.is_new_table |= follows_gap and self.header_is_used
            if row.values:
                yield from self._figures_in(row)
                self.last_values = row
            elif below := next_values[n]:
                self._read_text_row(row, below, follows_gap)

    def _read_text_row(self, row: _Row, below: _Row, follows_gap: bool) -> None:
        """What stands over the next row's values is a header, and what stands to their left is a heading."""
        edge = below.last_label_column
        left = {c: label for c, label in row.texts.items() if c <= edge}
        right = {c: label for c, label in row.texts.items() if c > edge}
        only_units = all(self._is_unit(c, label) for c, label in right.items())
        if left and only_units and not follows_gap and self._is_blank_row(row, below):
            return
        if right:
            self._add_header(row.texts, edge)
        if left:
            indent, label = _heading_among(
                {c: x for c, x in left.items() if c not in below.asides or not right} or left
            )
            if not self.vocabulary.read(label.text).is_note:
                self._add_heading(_Heading(row.number, indent, label, bool(right)), follows_gap)

    def _is_blank_row(self, row: _Row, below: _Row) -> bool:
        """Whether a row with no values is one of a list whose other rows have them."""
        indent, label = next(((c, x) for c, x in row.texts.items() if c not in below.asides), min(row.texts.items()))
        if below.texts and min(below.texts) > indent:
            return False
        has_unit = any(self._is_unit(c, other) for c, other in row.texts.items() if c > indent)
        return has_unit or (indent, label.text) in self.list_members

    def _is_unit(self, column: int, label: Text) -> bool:
        header = self.columns.get(column, ())
        if header and normalise(header[0].text) in _UNIT_HEADINGS and normalise(label.text) not in _UNIT_HEADINGS:
            return True
        return self.vocabulary.read(label.text).is_unit

    def _add_header(self, texts: dict[int, Text], edge: int) -> None:
        """A label in an upper row also heads the columns to its right."""
        if self.header_is_used:  # A heading in the last header's own row was that table's alone.
            self.headings = [old for old in self.headings if not old.is_in_header]
        labels = {c: x for c, x in texts.items() if c > edge or normalise(x.text) in _UNIT_HEADINGS}
        earlier = [] if self.header_is_used else self.header_rows[1 - _MOST_HEADER_ROWS :]
        self.header_rows, self.header_is_used, self.is_new_table = [*earlier, labels], False, False
        self.columns = {}
        for column in sorted({column for row in self.header_rows for column in row}):
            lowest = max(n for n, row in enumerate(self.header_rows) if column in row)
            spanning = ([row[c] for c in row if c <= column][-1:] for row in reversed(self.header_rows[: lowest + 1]))
            self.columns[column] = tuple(label for found in spanning for label in found)

    def _add_heading(self, heading: _Heading, follows_gap: bool) -> None:
        """It ends those set in further. Of those set in as far, it ends all after a gap, and else the last."""
        last_values_row = self.last_values.number if self.last_values else -1
        self.is_new_table |= self.header_is_used
        is_first_of_run = not self.headings or self.headings[-1].row < last_values_row
        if title_of(heading.label.text):
            self.headings = [old for old in self.headings if old.indent < heading.indent]
        elif is_first_of_run:
            self.headings = [old for old in self.headings if old.indent <= heading.indent]
            level = [old for old in self.headings if old.indent == heading.indent]
            ended = level if follows_gap else level[-1:]
            self.headings = [old for old in self.headings if old not in ended]
        self.headings = [*self.headings[1 - _MOST_HEADINGS :], heading]

    def _header_applies(self, row: _Row) -> bool:
        """A later table may share a header, but a lone value does not stand under the first of a long list."""
        headed = [c for c in self.columns if c >= row.values[0] and not self._is_unit(c, self.columns[c][0])]
        if not self.is_new_table or len(row.values) > 1 or len(headed) < 2:
            return True
        lowest = self.columns.get(row.values[0], ())
        return bool(lowest and self.vocabulary.read(lowest[0].text).year)

    def _figures_in(self, row: _Row) -> Iterator[Figure]:
        before = {c: label for c, label in row.texts.items() if c < row.values[-1]}
        first = min(before, default=-1)
        units = {c: x for c, x in row.texts.items() if self._is_unit(c, x) and (c != first or c in self.columns)}
        labels = {c: label for c, label in before.items() if c not in units}
        self._add_outer_labels(row.number, labels)
        headings = tuple(old.label for old in reversed(self.headings) if old.row < row.number)
        columns = self.columns if self._header_applies(row) else {}
        row_labels = tuple(labels.values())[-_MOST_ROW_LABELS:]
        unit_text = next((label.text for label in units.values()), "")
        self.header_is_used = True
        for column in (column for column in row.values if column > first):  # A row's number may come before its label.
            place = Place(self.sheet, column, row.number) if self.is_turned else Place(self.sheet, row.number, column)
            if (number := place.number) is not None:
                yield Figure(place, number, row_labels, columns.get(column, ()), headings, unit_text)

    def _add_outer_labels(self, row: int, labels: dict[int, Text]) -> None:
        """A label to the left of another heads the rows below, until the next in its column."""
        for indent in list(labels)[:-1]:
            self.headings = [old for old in self.headings if old.indent < indent or self._is_above_table(old, indent)]
            self.headings.append(_Heading(row, indent, labels[indent]))

    def _is_above_table(self, heading: _Heading, indent: int) -> bool:
        return (indent, heading.label.text) not in self.list_members and heading.indent <= indent


def _rows(lines: Lines, sheet: Sheet, is_turned: bool) -> list[_Row]:
    """Years like 2024, 2025, 2026 are labels, though they are numbers."""
    years = {at for run in runs_of_years(lines) for at in run}
    rows = []
    for number, cells in lines.items():
        rows.append(row := _Row(number))
        for column, cell in cells.items():
            if is_value(cell, sheet) and (number, column) not in years and not hasattr(cell, "year"):
                row.values.append(column)
            else:
                place = Place(sheet, column, number) if is_turned else Place(sheet, number, column)
                row.texts[column] = Text(tidy(cell), place)
    return rows


def _label_columns(rows: Sequence[_Row], vocabulary: Vocabulary) -> set[int]:
    """Those in which a text, other than a unit, has values to its right."""
    before_values = ((c, x) for row in rows if row.values for c, x in row.texts.items() if c < row.values[-1])
    return {column for column, label in before_values if not vocabulary.read(label.text).is_unit}


def _panel_edges(rows: Sequence[_Row], vocabulary: Vocabulary) -> list[int]:
    """A new panel starts after an empty column, if there are values before it and then labels with values."""
    used = {column for row in rows for column in (*row.texts, *row.values)}
    with_values = {column for row in rows for column in row.values}
    with_labels = _label_columns(rows, vocabulary)
    starts, has_values, after_gap = [0], False, None
    for column in sorted(used):
        if column - 1 not in used and after_gap is None:
            after_gap = column
        if column in with_values:
            has_values, after_gap = has_values or any(starts[-1] <= c < column for c in with_labels), None
        elif column in with_labels and has_values and after_gap is not None:
            starts.append(after_gap)
            has_values = False
    return [*starts, max(used, default=0) + 1]


def _side_by_side(rows: Sequence[_Row], vocabulary: Vocabulary) -> Iterator[list[_Row]]:
    for start, stop in pairwise(_panel_edges(rows, vocabulary)):
        within = range(start, stop)
        parts = (
            _Row(
                row.number, {c: x for c, x in row.texts.items() if c in within}, [c for c in row.values if c in within]
            )
            for row in rows
        )
        yield [part for part in parts if part.texts or part.values]


def _names_of_rows(run: Sequence[_Row], columns: Iterable[int]) -> int:
    """How many of the rows these columns tell apart. A label holds for the rows below, until the next."""
    latest, names = dict.fromkeys(columns, ""), set()
    for row in run:
        latest |= {column: row.texts[column].text for column in latest if column in row.texts}
        names.add(tuple(latest.values()))
    return len(names)


def _labels_by_column(run: Sequence[_Row], vocabulary: Vocabulary) -> dict[int, list[str]]:
    """From left to right, and without any column of units."""
    texts: dict[int, list[str]] = defaultdict(list)
    for row in run:
        for column in (column for column in row.texts if column < row.values[-1]):
            texts[column].append(row.texts[column].text)
    units = {column: sum(vocabulary.read(text).is_unit for text in texts[column]) for column in texts}
    return {column: texts[column] for column in sorted(texts) if 2 * units[column] <= len(texts[column])}


def _drop_asides(run: Sequence[_Row], vocabulary: Vocabulary) -> None:
    """Take from a table's rows any column of references or remarks, which says nothing that their names do not."""
    texts = _labels_by_column(run, vocabulary)
    labels = list(texts)
    references = [c for c in labels if all(map(_REFERENCE.fullmatch, texts[c]))]
    kept = set(labels)
    for column in dict.fromkeys([*references, *reversed([c for c in labels if c not in references][1:])]):
        others = kept - {column}
        is_needed = not others or _names_of_rows(run, others) < _names_of_rows(run, kept)
        if not is_needed and not any(vocabulary.read(text).slots for text in texts[column]):
            kept = others
    for row in run:
        row.asides = [column for column in labels if column not in kept]
        row.texts = {column: label for column, label in row.texts.items() if column not in row.asides}


def _read(lines: Lines, sheet: Sheet, is_turned: bool, vocabulary: Vocabulary) -> list[Figure]:
    panels = list(_side_by_side(_rows(lines, sheet, is_turned), vocabulary))
    for rows in panels:
        # Rows that follow one another have the same difference between their number and their position.
        for _, run in groupby(enumerate(row for row in rows if row.values), lambda pair: pair[1].number - pair[0]):
            _drop_asides([row for _, row in run], vocabulary)
    return [figure for rows in panels for figure in _Panel(rows, sheet, is_turned, vocabulary).figures()]


def _told_apart(figures: Sequence[Figure]) -> int:
    counts = Counter(frozenset(label.text for label in figure.labels) for figure in figures)
    return sum(count == 1 for count in counts.values())


def figures_on(sheet: Sheet, vocabulary: Vocabulary) -> list[Figure]:
    """Read from the top down or, if that tells more of the numbers apart, from left to right."""
    lines = lines_of(sheet)
    upright = _read(lines, sheet, False, vocabulary)
    if _told_apart(upright) >= _WELL_LABELLED * len(upright):
        return upright
    return max(upright, _read(turned(lines), sheet, True, vocabulary), key=_told_apart)
