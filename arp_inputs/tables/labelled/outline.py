"""The headings and column headers in force as a sheet is read from the top down."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import groupby, takewhile
from typing import NamedTuple

from arp_inputs.files.sheets import Sheet
from arp_inputs.tables.labelled.matching import Clue, in_a_run
from arp_inputs.tables.labelled.vocabulary import Label, Vocabulary, unit_only
from arp_inputs.tables.lines import Lines, is_value, turned

_MOST_HEADINGS, _MOST_HEADER_ROWS, MOST_ROW_LABELS = 12, 6, 12


@dataclass
class Line:
    """A row's labels, which come before its first value, and the columns that hold values."""

    number: int
    labels: dict[int, Label]
    values: list[int]
    units: list[Label]  # after the values
    clues: dict[int, Clue] = field(default_factory=dict)  # the labels, as members of their columns' lists
    units_below: dict[int, Label] = field(default_factory=dict)  # by column, from a row of units that ends the table

    @cached_property
    def filled(self) -> set[int]:
        return set(self.values)


def split_lines(lines: Lines, sheet: Sheet, vocabulary: Vocabulary) -> list[Line]:
    result = []
    for number, cells in lines.items():
        line = Line(number, {}, [], [])
        for column, cell in cells.items():
            if is_value(cell, sheet):
                line.values.append(column)
            elif not (line.labels and line.values):
                line.labels[column], line.values = vocabulary.read(cell), []  # A row number may come first.
            elif (label := vocabulary.read(cell)).is_unit:
                line.units.append(label)
        if line.values:
            line.labels, line.units = dict(list(line.labels.items())[-MOST_ROW_LABELS:]), line.units[:MOST_ROW_LABELS]
        result.append(line)
    # Lines that follow one another have the same difference between their number and their position.
    for _, group in groupby(enumerate(result), lambda pair: pair[1].number - pair[0]):
        _read_together([line for _, line in group])
    return result


def _read_together(lines: list[Line]) -> None:
    lists: dict[int, list[Line]] = defaultdict(list)
    for line in lines:
        for column in line.labels:
            lists[column].append(line)
    for column, members in lists.items():
        for line, clue in zip(members, in_a_run([line.labels[column] for line in members]), strict=True):
            line.clues[column] = clue
    units = {column: label for column, label in lines[-1].labels.items() if label.is_unit}
    if len(lines) > 1 and not lines[-1].values and units.keys() & {*lines[-2].values}:
        for line in takewhile(lambda line: line.values, reversed(lines[:-1])):
            line.units_below = units


def panels(lines: Lines, sheet: Sheet, vocabulary: Vocabulary) -> Iterator[Lines]:
    """Tables that stand side by side, each with labels of its own, as separate sheets."""
    columns = turned(lines)
    last_value = {row: max((c for c in cells if is_value(cells[c], sheet)), default=-1) for row, cells in lines.items()}
    panel: Lines = {}
    has_labels = has_values = False
    pending: Lines = {}  # columns of text since the last column with values
    for column, cells in columns.items():
        texts = {row: vocabulary.read(cell) for row, cell in cells.items() if not is_value(cell, sheet)}
        if len(texts) < len(cells):
            panel |= pending | {column: cells}
            pending, has_values = {}, has_labels
            continue
        pending[column] = cells
        if any(label.slots and not label.is_unit and last_value[row] > column for row, label in texts.items()):
            gaps = [start for start in pending if start - 1 not in columns]
            if has_values and gaps:
                yield turned(panel | {c: pending.pop(c) for c in list(pending) if c < gaps[-1]})
                panel, has_values = {}, False
            has_labels = True
    yield turned(panel | pending)


@dataclass
class Heading:
    row: int
    indent: int
    label: Label


class ColumnClues(NamedTuple):
    own: tuple[Clue, ...]  # the column's own label, and any units under it
    upper: tuple[Clue, ...]  # those of the header's higher rows
    is_known: bool
    says_something: bool


@dataclass(eq=False)
class Header:
    """Header rows with no values between them. A label in an upper row spans the columns to its right."""

    rows: list[dict[int, Label]] = field(default_factory=list)
    columns: dict[int, list[Clue]] = field(default_factory=dict)  # the lowest label first
    slots: frozenset[str] = frozenset()
    lines_under: int = 0
    interrupted: bool = False  # an empty line has come since the first line under it
    stands_apart: bool = False  # an empty line has come since its last row
    is_inherited: bool = False  # the heading of another table has come since then
    _said: dict[int, ColumnClues | None] = field(default_factory=dict)

    def add(self, labels: dict[int, Label]) -> None:
        self.rows = [*self.rows[1 - _MOST_HEADER_ROWS :], labels]
        self.slots = frozenset(slot for row in self.rows for label in row.values() for slot in label.slots)
        clues = [dict(zip(row, in_a_run(list(row.values())), strict=True)) for row in self.rows]
        self.columns, self._said, self.stands_apart = {}, {}, False
        spans: list[Clue | None] = [None] * len(clues)
        for column in sorted({column for row in clues for column in row}):
            levels = [level for level, row_clues in enumerate(clues) if column in row_clues]
            for level in range(levels[0], len(clues)):
                spans[level] = clues[level].get(column)
            self.columns[column] = [clue for clue in reversed(spans[: levels[-1] + 1]) if clue]

    @property
    def is_one_year(self) -> bool:
        return self.slots == {"year"} and len(self.columns) == 1

    def said_of(self, column: int) -> ColumnClues | None:
        """What it says of a column. None if it is a list of things, and this column's label is none of them."""
        if column not in self._said:
            self._said[column] = self._read_column(self.columns[column])
        return self._said[column]

    def _read_column(self, clues: Sequence[Clue]) -> ColumnClues | None:
        depth = next((n for n, clue in enumerate(clues) if not clue.label.is_unit), len(clues) - 1)
        units = tuple(Clue(unit_only(clue.label)) for clue in clues[:depth])
        lowest = clues[depth]
        if lowest.label.known:
            upper = tuple(clue for clue in clues if clue is not lowest)
            return ColumnClues((*units, lowest), upper, clues[0].label.known, bool(clues[0].label.slots))
        if self.slots - {"year"} and len(self.rows) == 1:
            return None
        # An unknown label still gives its unit, and leaves in force the year above it.
        upper = (*(clue for clue in clues if clue.label.year), *clues[:depth])
        is_known, says_something = (upper[0].label.known, bool(upper[0].label.slots)) if upper else (False, False)
        return ColumnClues((*units, Clue(unit_only(lowest.label))), upper, is_known, says_something)


class Outline:
    def __init__(self) -> None:
        self.headings: list[Heading] = []
        self.headers: list[Header] = []  # the latest first
        self.last_values_row = -1
        self.is_after_gap = False  # an empty line has come since the last values

    def add_header(self, labels: dict[int, Label]) -> None:
        slots = {slot for label in labels.values() for slot in label.slots}
        latest = self.headers[0] if self.headers else None
        if latest is None or not _is_next_row(latest, labels):
            latest = Header()
        latest.add(labels)
        # A header outlives a later one only if it lists something else: tariffs at the top, then a table of levels.
        older = [
            header
            for header in self.headers
            if header is not latest
            and not header.slots & (slots if labels.keys() & header.columns.keys() else slots - {"year"})
            and (not labels.keys() & header.columns.keys() or (header.slots and "name" not in header.slots))
        ]
        self.headers = [latest, *older[:_MOST_HEADER_ROWS]]

    def add_heading(self, row: int, indent: int, label: Label) -> None:
        if label.is_note:
            if label.units and self.headings:
                self.headings = [*self.headings[1 - _MOST_HEADINGS :], Heading(row, self.headings[-1].indent, label)]
            return
        if label.is_title:
            self.headings = [heading for heading in self.headings if not heading.label.set_aside]
        last = self.headings[-1] if self.headings else None
        fresh = last is not None and last.row > self.last_values_row
        if not (last and fresh and not label.is_title and not label.known and last.row == row - 1):
            self._close(indent, label, fresh)
        self.headings = [*self.headings[1 - _MOST_HEADINGS :], Heading(row, indent, label)]
        self.headers = [header for header in self.headers if not _ends(header, label)]
        for header in self.headers if label.names else ():
            header.is_inherited |= header.lines_under > 0

    def _close(self, indent: int, label: Label, fresh: bool) -> None:
        """Drop the headings that a new one ends. At the same indent, "Rate 2" ends "Rate 1" but not "LDNO LV"."""
        self.close_deeper(indent)
        level = [n for n, heading in enumerate(self.headings) if heading.indent == indent]
        alike = [n for n in level if self.headings[n].label.slots & label.slots]
        if label.is_title or not label.known:
            keep = level[:1]
        elif alike:
            keep = alike[-1:]
        elif not fresh:
            # The innermost heading was this one's sibling, unless it names the input that they are both parts of.
            keep = [n for n in level if label.names or not label.slots or not self.headings[n].label.known][:1]
            keep = keep or [
                n for n in level[-1:] if not (self.headings[n].label.names or self.headings[n].label.is_title)
            ]
        else:
            keep = []
        del self.headings[keep[0] if keep else len(self.headings) :]

    def close_deeper(self, indent: int) -> None:
        self.headings = [heading for heading in self.headings if heading.indent <= indent]

    def passed_gap(self) -> None:
        self.is_after_gap = True
        for header in self.headers:
            header.stands_apart = True
            header.interrupted |= header.lines_under > 0

    def passed_values(self, row: int) -> None:
        self.last_values_row, self.is_after_gap = row, False
        for header in self.headers:
            header.lines_under += 1


def _is_next_row(header: Header, labels: dict[int, Label]) -> bool:
    """Whether a row of labels is one more of a header's. "Charging year | 2023/24", above a gap, is in no table's."""
    if header.lines_under or (header.is_one_year and header.stands_apart):
        return False
    return len(labels) == 1 or not _repeats(header, labels)


def _repeats(header: Header, labels: dict[int, Label]) -> bool:
    """Whether a row lists the same kind of thing as the last, which therefore headed an empty table."""
    rows = (labels, header.rows[-1])
    mine, theirs = ({axis for label in row.values() if not label.is_unit for axis in label.axes} for row in rows)
    return bool(mine) and mine == theirs


def _ends(header: Header, heading: Label) -> bool:
    """A header that names inputs belongs to its own table, and so ends at the heading of another."""
    if "name" not in header.slots or not header.lines_under or (heading.known and not heading.names):
        return False
    return not any(heading.names & clue.label.names for clues in header.columns.values() for clue in clues)
