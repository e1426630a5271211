"""Lists on the official model's sheets, where sites may run down or across and headings may be indented."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from arp_inputs.edcm.lists import in_use, is_placeholder
from arp_inputs.files.books import Book
from arp_inputs.files.labels import normalise, tidy
from arp_inputs.files.merges import Merge
from arp_inputs.files.sheets import Sheet
from arp_inputs.tables.labelled.layout import Given, Layout
from arp_inputs.tables.labelled.surroundings import moved_addresses
from arp_inputs.tables.labelled.taught_headings import taught_headings
from arp_inputs.tables.labelled.units import UNITS, Unit, factor
from arp_inputs.tables.lines import Lines, Place, is_value, lines_of, turned
from arp_inputs.tables.lists import HEADER_WITHIN_ROWS, Columns, Records
from arp_inputs.tables.models.packs import Pack
from cdcm_les.base.problems import InputError, Problem, Source, raise_if_any
from cdcm_les.base.specs import InputSpec
from edcm_les.headings import USE_FACTOR_COLUMNS

# A list's cells, by the short names of its columns.
Fields = dict[str, list[Given]]
# Fewer known headings than this, not counting the names of levels, could be some other table's.
_LEAST_HEADINGS = 4
_HEADING_DEPTH = 6  # how far apart indented headings may start
_UNIT_IN_HEADING = re.compile(r"[(\[]([^()\[\]]+)[)\]]$")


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


def _unit(text: object) -> Unit | None:
    return UNITS.get(re.sub(r"[^\w£%]|year", "", tidy(text).lower()))


def _units_wanted(spec: InputSpec | None) -> list[Unit]:
    return list(filter(None, [_unit(spec.unit)])) if spec else []


def _columns_by_heading(kind: Kind) -> dict[str, str]:
    """By normalised heading. One that is known may also end with another multiple of its unit: "(MVA)" for "(kVA)"."""
    exact = {normalise(heading): name for name, others in kind.columns.items() for heading in (name, *others)}
    multiples = {
        normalise(_UNIT_IN_HEADING.sub("", heading) + text): name
        for name, headings in kind.columns.items()
        for wanted in _units_wanted(kind.specs.get(name))
        for text, unit in UNITS.items()
        if unit.kind == wanted.kind != "ratio"
        for heading in headings
    }
    return multiples | exact


class ListFinder:
    """Finds one kind of list on a pack's sheets, in our words and in any that its layout file teaches."""

    def __init__(self, pack: Pack, kind: Kind) -> None:
        self.pack, self.kind, self._ours = pack, kind, _columns_by_heading(kind)

    def _headings(self, lines: Lines, names: Mapping[str, str]) -> list[tuple[int, int, str]]:
        """The line, position and column of each known heading, in the band of lines that has most of them."""
        found = [
            (line, position, name)
            for line, cells in lines.items()
            if line < HEADER_WITHIN_ROWS
            for position, cell in cells.items()
            if isinstance(cell, str) and (name := names.get(normalise(cell)))
        ]
        tops = sorted({line for line, _, _ in found})
        bands = ([one for one in found if top <= one[0] < top + _HEADING_DEPTH] for top in tops)
        return max(bands, key=lambda band: min(len({x[1] for x in band}), len({x[2] for x in band})), default=[])

    def _in_its_unit(self, name: str, place: Place, heading: object, between: Sequence[object]) -> Place:
        """As the layout file says; or else as is stated in the heading, or between the heading and the values."""
        wanted = _units_wanted(self.kind.specs.get(name))
        stated = filter(None, map(_unit, (*between, *_UNIT_IN_HEADING.findall(tidy(heading)))))
        times = next((times for unit in stated for usual in wanted if (times := factor(unit, usual))), None)
        place = replace(place, times=times or 1.0)
        if not self.pack.units:
            return place
        texts = [tidy(heading), *self.kind.columns[name][:1]]
        return self.pack.units.applied(place, self.kind.layout_name(name), (), texts, wanted, bool(times)) or place

    def _candidate(self, sheet: Sheet, lines: Lines, across: bool, names: Mapping[str, str]) -> Candidate | None:
        def place(line: int, position: int) -> Place:
            return Place(sheet, position, line) if across else Place(sheet, line, position)

        headings = self._headings(lines, names)
        starts = {name: (line, position) for line, position, name in reversed(headings)}
        if (
            len({position for name, (_, position) in starts.items() if name not in USE_FACTOR_COLUMNS})
            < _LEAST_HEADINGS
        ):
            return None
        header = max(line for line, _, _ in headings)
        records = _record_lines(sheet, lines, header, [position for _, position in starts.values()])
        fields = {}
        for name in (name for name in self.kind.columns if name in starts):
            line, at = starts[name]
            between = [lines[n].get(at, "") for n in range(header + 1, records.start) if n in lines]
            fields[name] = self._column(name, [place(n, at) for n in records], lines[line][at], between)
        repeated = {name: place(line, at).source for line, at, name in headings if at != starts[name][1]}
        return Candidate(sheet, fields, repeated)

    def _column(self, name: str, cells: Sequence[Place], heading: object, between: Sequence[object]) -> list[Given]:
        """A layout file's "per cent" leaves alone the cells that show a percentage, so each cell is asked about."""
        if self.pack.units or not cells:
            return [Given.at(self._in_its_unit(name, cell, heading, between)) for cell in cells]
        times = self._in_its_unit(name, cells[0], heading, between).times
        return [Given.at(Place(cell.sheet, cell.row, cell.column, times)) for cell in cells]

    def candidates(self, sheets: Sequence[Sheet]) -> list[Candidate]:
        """Each sheet that holds such a list, read whichever way shows more of its columns."""
        taught = taught_headings(sheets, self.pack.model.labels, self.pack.layout, self._ours.__contains__)
        names = self._ours | {theirs: self._ours.get(normalise(ours), "") for theirs, ours in taught.items()}
        found = []
        for sheet in sheets:
            if not any(names.get(normalise(text)) for text in sheet.texts()):
                continue
            lines = lines_of(sheet)
            ways = (self._candidate(sheet, lines, False, names), self._candidate(sheet, turned(lines), True, names))
            if best := max(filter(None, ways), key=lambda way: len(way.fields), default=None):
                found.append(best)
        return found


def _record_lines(sheet: Sheet, lines: Lines, header: int, positions: Sequence[int]) -> range:
    """From the first line under the header that has a figure, to the last that is more than placeholders."""
    below = {n: [cells[at] for at in positions if at in cells] for n, cells in lines.items() if n > header}
    first = next((n for n, cells in below.items() if any(is_value(x, sheet) and x != "-" for x in cells)), None)
    if first is None:
        return range(0)
    return range(first, max((n for n, cells in below.items() if not all(map(is_placeholder, cells))), default=0) + 1)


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
    for column, cells in given.items():
        problems += list(moved_addresses(book, layout, cells, kind.layout_name(column)))[:1]
    warnings += _cut_short([cell.place for cell in given.get(kind.name, [])], kind.name)
    return given


def as_records(fields: Fields, kind: Kind, where: Source, layout: Layout) -> Records:
    """Every column that a charge depends on must be there. A number typed in the layout file serves every row."""
    fix = "Correct its heading, or say what its words mean in a layout file: les-tariffs inspect writes one."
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
