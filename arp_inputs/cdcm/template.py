"""Read our own input workbook: lists with a row for each entry and a column for each year (docs/workbooks.md)."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

from arp_inputs.cdcm.entry_names import indices_of, labels_of, unit_of
from arp_inputs.cdcm.gathered_inputs import Readings
from arp_inputs.cdcm.packs import Pack
from arp_inputs.files.books import Book
from arp_inputs.files.cells import is_blank
from arp_inputs.files.labels import charging_year, normalise, tidy
from arp_inputs.files.sheets import Sheet
from arp_inputs.tables.file_kinds import TEMPLATE_TITLE
from arp_inputs.tables.format_version import check_version
from arp_inputs.tables.labelled.layout import Index, Layout
from arp_inputs.tables.labelled.vocabulary import years_in
from arp_inputs.tables.lines import Lines, Place, is_value, lines_of
from arp_inputs.tables.table_finding import heads_other_figures, same_value
from cdcm_les.base.problems import Problem, Source, did_you_mean
from cdcm_les.inputs import INPUT_SPECS, LES
from cdcm_les.tariffs import BANDED, UNBANDED, TariffSet

FORMAT_VERSION = 1
VERSION_LABEL, COMPANY_LABEL, DATA_VERSION_LABEL = "Template version", "Company", "Data version"
LISTED_INPUTS = tuple(name for name, spec in INPUT_SPECS.items() if spec.group != LES)
_NAMES = {normalise(INPUT_SPECS[name].label): name for name in LISTED_INPUTS}
_FACTS = set(map(normalise, (VERSION_LABEL, COMPANY_LABEL, DATA_VERSION_LABEL)))
_SHOWN = 5
# An input's name and its normalised labels.
RowKey = tuple[str, tuple[str, ...]]


@dataclass(frozen=True)
class _Row:
    sheet: Sheet
    number: int
    header: int
    columns: dict[str, int]
    years: dict[int, int]

    def text(self, heading: str) -> str:
        return tidy(self.sheet.cell(self.number, self.columns[heading])) if heading in self.columns else ""

    @property
    def source(self) -> Source:
        return self.sheet.source(self.number, self.columns["input"])

    def place(self, year: int | None) -> Place | None:
        return Place(self.sheet, self.number, self.years[year]) if year and year in self.years else None

    @property
    def has_figures(self) -> bool:
        return any(
            not is_blank(cell := self.sheet.cell(self.number, c)) and is_value(cell, self.sheet)
            for c in self.years.values()
        )

    def has_unit(self, unit: str) -> bool:
        return normalise(self.text("unit").replace("£", "gbp")) == normalise(unit.replace("£", "gbp"))

    def repeats(self, other: "_Row") -> bool:
        """As a calculation sheet does: in another list, with the same values."""
        pairs = ((self.place(year), other.place(year)) for year in self.years)
        elsewhere = (self.sheet, self.header) != (other.sheet, other.header)
        return elsewhere and all(ours and theirs and same_value(ours, theirs) for ours, theirs in pairs)


def _is_titled(cells: dict[int, object]) -> bool:
    return any(normalise(cell).startswith(normalise(TEMPLATE_TITLE)) for cell in cells.values())


def _facts(sheets: dict[Sheet, Lines]) -> dict[str, tuple[str, Source]]:
    """The version, company and data version: from the sheet under our title that has most of them, each in a pair."""
    candidates = []
    for sheet, lines in sheets.items():
        facts: dict[str, tuple[str, Source]] = {}
        pairs = 0
        for row, cells in sorted(lines.items(), key=lambda line: len(line[1])):
            for (_, label), (column, value) in pairwise(cells.items()):
                if isinstance(label, str) and normalise(label) in _FACTS - facts.keys():
                    facts[normalise(label)] = tidy(value), sheet.source(row, column)
                    pairs += len(cells) == 2
        candidates.append(((bool(facts) and _is_titled(lines[min(lines)]), pairs), facts))
    return max(candidates, key=lambda candidate: candidate[0])[1]


def _keys(name: str, tariffs: TariffSet) -> dict[RowKey, Index]:
    return {(name, tuple(map(normalise, labels_of(name, tariffs, i)))): i for i in indices_of(name, tariffs)}


class TemplatePack(Pack):
    kind = "template"

    def __init__(self, book: Book, layout: Layout) -> None:
        super().__init__(book, layout)
        self.rows: dict[RowKey, _Row] = {}
        self.problems: list[Problem] = []
        self.doubts: list[Problem] = []  # about what may only mention inputs: told if any input is missing
        self.known = {
            key: index for name in LISTED_INPUTS for ts in (BANDED, UNBANDED) for key, index in _keys(name, ts).items()
        }
        sheets = {sheet: lines_of(sheet) for sheet in book.sheets()}
        # Our own sheets go first, so that a value's source is not a copy of it.
        for sheet in sorted(sheets, key=lambda sheet: not _is_titled(next(iter(sheets[sheet].values()), {}))):
            self._read_sheet(sheet, sheets[sheet])
        self.facts = _facts(sheets)
        version, source = self.facts.get(normalise(VERSION_LABEL), ("1", None))
        check_version(version, FORMAT_VERSION, "template", source)
        self.company, self.version = (
            self.facts.get(normalise(x), ("",))[0] for x in (COMPANY_LABEL, DATA_VERSION_LABEL)
        )

    def _read_sheet(self, sheet: Sheet, lines: Lines) -> None:
        header, columns, years = 0, dict[str, int](), dict[int, int]()
        is_ours = has_ended = False
        for number, cells in lines.items():
            headings = {normalise(cell): column for column, cell in cells.items() if isinstance(cell, str)}
            if {"input", "unit"} <= headings.keys():
                header, columns, years, has_ended = number, headings, self._years(sheet, number, cells), False
            elif years:
                row = _Row(sheet, number, header, columns, years)
                if normalise(row.text("input")) not in _NAMES:
                    has_ended |= heads_other_figures(sheet, lines, number, years.values())
                self._add(row, has_ended)
            elif not columns:
                if is_ours and headings.keys() & _NAMES.keys() and any(is_value(x, sheet) for x in cells.values()):
                    fix = 'Put back the row that has "Input", "Unit" and the years.'
                    problem = Problem("missing-column", "the list has no header", fix, sheet.source(number))
                    # A row with its unit is the list's own, and an optional input must not be lost.
                    is_listed = any(normalise(spec.unit) in headings for spec in INPUT_SPECS.values())
                    (self.problems if is_listed and _is_titled(lines[min(lines)]) else self.doubts).append(problem)
                    is_ours = False
                is_ours |= _is_titled(cells)

    def _years(self, sheet: Sheet, number: int, cells: dict[int, object]) -> dict[int, int]:
        """A heading that only mentions a year, such as "Change on 2022/23", is the user's own if that has a column."""
        years: dict[int, int] = {}
        listed = set(map(charging_year, cells.values()))
        for column, cell in cells.items():
            year, source = charging_year(cell), sheet.source(number, column)
            if year in years:
                cause = f"there are two columns for {tidy(cell)}"
                self.problems.append(Problem("repeated-column", cause, "Change the year of one, or remove it.", source))
            elif year:
                years[year] = column
            elif tidy(cell)[:1].isdigit() or {*years_in(tidy(cell))} - listed:
                cause = f'a column is headed "{tidy(cell)[:40]}"'
                self.problems.append(Problem("year", cause, "Write a charging year like 2022/23.", source))
        return years

    def _add(self, row: _Row, after_list: bool) -> None:
        """A row with no unit only mentions its input if it has no figures, or is under other headings."""
        label = row.text("input")
        name = _NAMES.get(normalise(label), "")
        labels = [row.text(keyword) for keyword in INPUT_SPECS[name].keywords] if name else []
        key = (name, tuple(map(normalise, labels)))
        has_unit = key in self.known and row.has_unit(unit_of(name, self.known[key]))
        if not has_unit and (after_list or not row.has_figures):
            return
        if key in self.rows:
            first = self.rows[key]
            if first.repeats(row) and not row.repeats(first):  # which has more years
                self.rows[key] = row
            elif not row.repeats(first):
                cause = f'"{", ".join([label, *labels])}" is also at {first.source.place}'
                self.problems.append(Problem("repeated-row", cause, "Keep one of them.", row.source))
        elif key in self.known:
            self.rows[key] = row
        elif (
            label
            and "total" not in label.lower()
            and any(Place(row.sheet, row.number, c).number for c in row.years.values())
        ):
            if name:
                known = [", ".join(labels_of(name, BANDED, index)) for index in indices_of(name, BANDED)]
                cause, fix = f'"{label}" has no entry "{", ".join(labels)}"', did_you_mean(", ".join(labels), known)
                fix = fix if fix.startswith("Did") else "Correct its labels, or remove the row."
            else:
                cause, fix = (
                    f'"{label[:80]}" is not an input',
                    did_you_mean(label, (INPUT_SPECS[x].label for x in LISTED_INPUTS)),
                )
            check = "unknown-tariff" if name and "tariff" in INPUT_SPECS[name].keywords else "unknown-row"
            self.problems.append(Problem(check, cause, fix, row.source))

    def _filled(self, key: RowKey, year: int | None) -> bool:
        place = self.rows[key].place(year) if key in self.rows else None
        return place is not None and not is_blank(place.content)

    def forecast_years(self) -> Sequence[int]:
        years = {year for row in self.rows.values() for year in row.years}
        return [year for year in sorted(years) if any(self._filled(key, year) for key in self.rows)] or sorted(years)

    def listed_tariffs(self, year: int | None) -> TariffSet | None:
        banded, unbanded = (_keys("volumes", tariffs).keys() for tariffs in (BANDED, UNBANDED))
        counts = [sum(self._filled(key, year) for key in keys) for keys in (banded - unbanded, unbanded - banded)]
        return None if not any(counts) else BANDED if counts[0] >= counts[1] else UNBANDED

    def fill(self, readings: Readings, year: int | None) -> None:
        readings.problems += self.problems
        missing = defaultdict(list)
        for name in LISTED_INPUTS:
            spec, keys, start = INPUT_SPECS[name], _keys(name, readings.tariffs), len(readings.problems)
            for key, index in (entry for entry in keys.items() if (name, entry[1]) not in readings.given):
                row = self.rows.get(key)
                if row is None or (place := row.place(year)) is None:
                    if name != "given_adders":
                        missing[name].append(spec.describe(readings.tariffs, index))
                elif not row.has_unit(unit_of(name, index)):
                    cause = (
                        f'the unit of {spec.describe(readings.tariffs, index)} has been changed to "{row.text("unit")}"'
                    )
                    fix = f'Put back "{unit_of(name, index)}", and give the values in that unit.'
                    readings.problems.append(Problem("unit", cause, fix, row.source))
                elif spec.default is None or not place.is_empty:
                    readings.take(name, index, place.sheet, place.row, place.column)
            for key in (key for key in self.rows if key[0] == name and key not in keys):
                if (place := self.rows[key].place(year)) and place.number:
                    cause = f"this {spec.label} is for an entry that this year does not have"
                    readings.problems.append(Problem("unknown-tariff", cause, "Clear the cell.", place.source))
            readings.faults[name] = readings.problems[start:]
        readings.problems += self.doubts if missing else []
        for name, entries in missing.items():
            more = f" and {len(entries) - _SHOWN:,} more" if len(entries) > _SHOWN else ""
            cause = f"there is no row, or no column for this year, for {'; '.join(entries[:_SHOWN])}{more}"
            fix = "Copy it from a new template, which les-tariffs template writes."
            readings.blame(name, [Problem("missing-input", cause, fix, Source(self.book.name))])
