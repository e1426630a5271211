"""Lists on the official model's sheets, where sites may run down or across and headings may be indented."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

from arp_inputs.edcm.lists import in_use, is_placeholder
from arp_inputs.files.books import Book
from arp_inputs.files.labels import normalise, tidy
from arp_inputs.files.merges import Merge
from arp_inputs.files.sheets import Sheet
from arp_inputs.tables.labelled.layout import Given, Layout
from arp_inputs.tables.labelled.units import UNITS, factor
from arp_inputs.tables.lines import Lines, Place, is_value, lines_of, turned
from arp_inputs.tables.lists import HEADER_WITHIN_ROWS, Columns, Records
from cdcm_les.base.problems import InputError, Problem, Source, raise_if_any
from cdcm_les.base.specs import InputSpec
from edcm_les.headings import USE_FACTOR_COLUMNS

# A list's cells, by the short names of its columns.
Fields = dict[str, list[Given]]
# Fewer known headings than this, not counting the names of levels, could be some other table's.
_LEAST_HEADINGS = 4
_HEADING_DEPTH = 6  # how far apart indented headings may start


@dataclass(frozen=True)
class Kind:
    """One kind of list. Its first column holds the names."""

    name: str  # "site" or "location"
    columns: Columns
    specs: Mapping[str, InputSpec]
    optional: Sequence[str] = ()

    def layout_name(self, column: str) -> str:
        return f"{self.name}_{'name' if column == self.name else column}"


@dataclass(frozen=True)
class Candidate:
    sheet: Sheet
    fields: Fields
    repeated: Mapping[str, Source]

    @property
    def length(self) -> int:
        return len(next(iter(self.fields.values())))

    @cached_property
    def contents(self) -> dict[str, list[object]]:
        return {name: [cell.place.content for cell in cells if cell.place] for name, cells in self.fields.items()}

    @cached_property
    def has_records(self) -> bool:
        """A record has both names and numbers. In a list of the headings, a line has only one or the other."""
        lines = ([x for x in line if not is_placeholder(x)] for line in zip(*self.contents.values(), strict=True))
        kinds = [Counter(is_value(cell, self.sheet) for cell in line) for line in lines if line]
        return 2 * sum(kind[True] > 1 and kind[False] > 0 for kind in kinds) > len(kinds)

    def repeats(self, other: "Candidate") -> bool:
        """Whether this is a copy of the other, or of some of its columns."""
        return all(cells == other.contents.get(name) for name, cells in self.contents.items())


def _headings(lines: Lines, kind: Kind, labels: Mapping[str, str]) -> list[tuple[int, int, str]]:
    """The line, position and column of each known heading, in the band of lines that has most of them."""
    names = {normalise(heading): name for name, others in kind.columns.items() for heading in (name, *others)}
    names |= {theirs: names.get(normalise(ours), "") for theirs, ours in labels.items()}
    found = [
        (line, position, name)
        for line, cells in lines.items()
        if line < HEADER_WITHIN_ROWS
        for position, cell in cells.items()
        if isinstance(cell, str) and (name := names.get(normalise(cell)))
    ]
    bands = (
        [one for one in found if top <= one[0] < top + _HEADING_DEPTH] for top in sorted({one[0] for one in found})
    )
    return max(bands, key=lambda band: min(len({one[1] for one in band}), len({one[2] for one in band})), default=[])


def _times(cells: Sequence[object], spec: InputSpec | None) -> float:
    """The factor for a unit stated between a heading and its values, such as MVA for kVA."""
    wanted, *stated = (UNITS.get(re.sub(r"[^\w£%]|year", "", tidy(c).lower())) for c in (spec and spec.unit, *cells))
    return next((times for unit in stated if unit and wanted and (times := factor(unit, wanted))), 1.0)


def _candidate(sheet: Sheet, lines: Lines, across: bool, kind: Kind, labels: Mapping[str, str]) -> Candidate | None:
    def place(line: int, position: int, times: float = 1.0) -> Place:
        return Place(sheet, position, line, times) if across else Place(sheet, line, position, times)

    headings = _headings(lines, kind, labels)
    positions = {name: position for _, position, name in reversed(headings)}
    if len({position for name, position in positions.items() if name not in USE_FACTOR_COLUMNS}) < _LEAST_HEADINGS:
        return None
    header = max(line for line, _, _ in headings)
    below = {n: [cells[p] for p in positions.values() if p in cells] for n, cells in lines.items() if n > header}
    first = next((n for n, cells in below.items() if any(is_value(c, sheet) and c != "-" for c in cells)), 0)
    last = max((n for n, cells in below.items() if not all(map(is_placeholder, cells))), default=0) if first else -1
    fields = {}
    for name in (name for name in kind.columns if name in positions):
        between = [lines[n].get(positions[name], "") for n in below if n < first]
        times = _times(between, kind.specs.get(name))
        fields[name] = [Given.at(place(line, positions[name], times)) for line in range(first, last + 1)]
    repeated = {name: place(line, p).source for line, p, name in headings if p != positions[name]}
    return Candidate(sheet, fields, repeated)


def candidates(sheets: Sequence[Sheet], kind: Kind, labels: Mapping[str, str]) -> list[Candidate]:
    """Each sheet that holds such a list, read whichever way shows more of its columns."""
    found = []
    for sheet in sheets:
        lines = lines_of(sheet)
        ways = (_candidate(sheet, lines, False, kind, labels), _candidate(sheet, turned(lines), True, kind, labels))
        if best := max(filter(None, ways), key=lambda way: len(way.fields), default=None):
            found.append(best)
    return found


@dataclass(frozen=True, eq=False)
class _Patchwork(Sheet):
    cells: Sequence[Sequence[Given]] = ()

    def source(self, row: int, column: int | None = None) -> Source:
        return self.cells[row][column or 0].source

    def merge_over(self, row: int, column: int) -> Merge | None:
        place = self.cells[row][column].place
        return place.sheet.merge_over(place.row, place.column) if place else None


def _as_sheet(cells: Sequence[Sequence[Given]]) -> Sheet:
    """Cells from anywhere as one sheet, whose sources are still the true cells."""
    first = next((given.place.sheet for row in cells for given in row if given.place), Sheet("", "", ()))
    rows = [[given.content for given in row] for row in cells]
    return _Patchwork(first.file, first.name, rows, first.decimal, cells=cells)


def _cut_short(names: Sequence[Place | None], what: str) -> list[Problem]:
    """A range in a layout file does not grow with the list."""
    if len(names) < 2 or names[-2] is None or names[-1] is None:
        return []
    before, last = names[-2], names[-1]
    following = Place(last.sheet, 2 * last.row - before.row, 2 * last.column - before.column)
    if min(following.row, following.column) < 0 or is_placeholder(following.content):
        return []
    cause = f'the layout file\'s list of {what}s stops just before "{tidy(following.content)[:80]}", which is left out'
    return [Problem("list-cut-short", cause, f"If that is a {what}, extend the ranges.", following.source)]


def given_fields(book: Book, layout: Layout, kind: Kind, problems: list[Problem], warnings: list[Problem]) -> Fields:
    given = {c: cells for c in kind.columns if (cells := layout.series(book, kind.layout_name(c), problems))}
    warnings += _cut_short([cell.place for cell in given.get(kind.name, [])], kind.name)
    return given


def as_records(fields: Fields, kind: Kind, where: Source, layout: Layout) -> Records:
    """Every column that a charge depends on must be there. A number typed in the layout file serves every row."""
    fix = "Correct its heading, or give its cells in a layout file: les-tariffs inspect writes one."
    raise_if_any(
        Problem("missing-column", f'the list of {kind.name}s has no "{(*headings, name)[0]}"', fix, where)
        for name, headings in kind.columns.items()
        if name not in fields and name not in kind.optional
    )
    length = len(next(fields[name] for name in kind.columns))
    columns = {n: cells * length if len(cells) == 1 and not cells[0].place else cells for n, cells in fields.items()}
    raise_if_any(
        Problem(
            "layout-value",
            f"{len(cells):,} cells are given for {name}, but the list of {kind.name}s has {length:,} names",
            "Make the ranges the same length.",
            layout.source(kind.layout_name(name)),
        )
        for name, cells in columns.items()
        if len(cells) != length
    )
    if not length:
        raise InputError(Problem(f"no-{kind.name}s", f"the list of {kind.name}s is empty", "Fill it in.", where))
    sheet = _as_sheet(list(zip(*columns.values(), strict=True)))
    read = [column for column, cells in enumerate(columns.values()) if cells[0].place]
    rows = [row for row in range(length) if not all(is_placeholder(sheet.cell(row, column)) for column in read)]
    return in_use(Records(sheet, 0, {name: c for c, name in enumerate(columns)}, rows), f"{kind.name}s")
