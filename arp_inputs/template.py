"""Read our own input workbook: lists with a row for each entry and a column for each year (docs/workbooks.md)."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

from arp_inputs.books import Book
from arp_inputs.cells import is_blank
from arp_inputs.entries import indices_of, labels_of, unit_of
from arp_inputs.format_version import check_version
from arp_inputs.grid import Place, is_value, lines_of
from arp_inputs.kinds import TEMPLATE_TITLE
from arp_inputs.labelled.layout import Index, Layout
from arp_inputs.labelled.vocabulary import years_in
from arp_inputs.labels import charging_year, normalise, tidy
from arp_inputs.packs import Pack
from arp_inputs.readings import Readings
from arp_inputs.sheets import Sheet
from cdcm_les.inputs import INPUT_SPECS, LES
from cdcm_les.problems import Problem, Source, did_you_mean
from cdcm_les.tariffs import BANDED, UNBANDED, TariffSet

FORMAT_VERSION = 1
VERSION_LABEL, COMPANY_LABEL, DATA_VERSION_LABEL = "Template version", "Company", "Data version"
LISTED_INPUTS = tuple(name for name, spec in INPUT_SPECS.items() if spec.group != LES)
_NAMES = {normalise(INPUT_SPECS[name].label): name for name in LISTED_INPUTS}
_SHOWN = 5
# An input's name and its normalised labels.
RowKey = tuple[str, tuple[str, ...]]


@dataclass(frozen=True)
class _Row:
    sheet: Sheet
    number: int
    columns: dict[str, int]
    years: dict[int, int]

    def text(self, heading: str) -> str:
        return tidy(self.sheet.cell(self.number, self.columns[heading])) if heading in self.columns else ""

    @property
    def source(self) -> Source:
        return self.sheet.source(self.number, self.columns["input"])

    def place(self, year: int | None) -> Place | None:
        return Place(self.sheet, self.number, self.years[year]) if year and year in self.years else None


def _keys(name: str, tariffs: TariffSet) -> dict[RowKey, Index]:
    return {(name, tuple(map(normalise, labels_of(name, tariffs, i)))): i for i in indices_of(name, tariffs)}


class TemplatePack(Pack):
    kind = "template"

    def __init__(self, book: Book, layout: Layout) -> None:
        super().__init__(book, layout)
        self.rows: dict[RowKey, _Row] = {}
        self.problems: list[Problem] = []
        self.facts: dict[str, tuple[str, Source]] = {}
        self.known = {key for name in LISTED_INPUTS for tariffs in (BANDED, UNBANDED) for key in _keys(name, tariffs)}
        for sheet in book.sheets():
            self._read_sheet(sheet)
        version, source = self.facts.get(normalise(VERSION_LABEL), ("1", None))
        check_version(version, FORMAT_VERSION, "template", source)
        self.company, self.version = (
            self.facts.get(normalise(x), ("",))[0] for x in (COMPANY_LABEL, DATA_VERSION_LABEL)
        )

    def _read_sheet(self, sheet: Sheet) -> None:
        columns: dict[str, int] = {}
        years: dict[int, int] = {}
        is_ours = False  # and not a sheet of the user's own workings
        for number, cells in lines_of(sheet).items():
            headings = {normalise(cell): column for column, cell in cells.items() if isinstance(cell, str)}
            if {"input", "unit"} <= headings.keys():
                columns, years = headings, self._years(sheet, number, cells)
            elif columns:
                self._add(_Row(sheet, number, columns, years))
            else:
                for label in {*map(normalise, (VERSION_LABEL, COMPANY_LABEL, DATA_VERSION_LABEL))} & headings.keys():
                    if (column := next((c for c in cells if c > headings[label]), None)) is not None:
                        self.facts.setdefault(label, (tidy(cells[column]), sheet.source(number, column)))
                is_ours |= any(text.startswith(normalise(TEMPLATE_TITLE)) for text in headings)
                if is_ours and headings.keys() & _NAMES.keys() and any(is_value(x, sheet) for x in cells.values()):
                    fix = 'Put back the row that has "Input", "Unit" and the years.'
                    self.problems.append(Problem("missing-column", "the list has no header", fix, sheet.source(number)))
                    return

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

    def _add(self, row: _Row) -> None:
        label = row.text("input")
        name = _NAMES.get(normalise(label), "")
        labels = [row.text(keyword) for keyword in INPUT_SPECS[name].keywords] if name else []
        key = (name, tuple(map(normalise, labels)))
        if key in self.rows:
            cause = f'"{", ".join([label, *labels])}" is also at {self.rows[key].source.place}'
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
                elif normalise(row.text("unit").replace("£", "gbp")) != normalise(
                    unit_of(name, index).replace("£", "gbp")
                ):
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
        for name, entries in missing.items():
            more = f" and {len(entries) - _SHOWN:,} more" if len(entries) > _SHOWN else ""
            cause = f"there is no row, or no column for this year, for {'; '.join(entries[:_SHOWN])}{more}"
            fix = "Copy it from a new template, which les-tariffs template writes."
            readings.blame(name, [Problem("missing-input", cause, fix, Source(self.book.name))])
