"""Read any model's template: lists with a row for each entry, and a column for each year or one of values."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

from arp_inputs.files.books import Book
from arp_inputs.files.cells import is_blank
from arp_inputs.files.labels import charging_year, normalise, tidy
from arp_inputs.files.sheets import Sheet
from arp_inputs.tables.format_version import check_version
from arp_inputs.tables.labelled.layout import Index, Layout
from arp_inputs.tables.labelled.vocabulary import years_in
from arp_inputs.tables.lines import Lines, Place, is_value, lines_of
from arp_inputs.tables.models.gathered_inputs import Gathered
from arp_inputs.tables.models.packs import Model, Pack
from arp_inputs.tables.table_finding import heads_other_figures, same_value
from cdcm_les.base.problems import Problem, Source, did_you_mean
from cdcm_les.base.wording import first_few

FORMAT_VERSION = 1
VERSION_LABEL, COMPANY_LABEL, DATA_VERSION_LABEL = "Template version", "Company", "Data version"
_FACTS = set(map(normalise, (VERSION_LABEL, COMPANY_LABEL, DATA_VERSION_LABEL)))
# A list with one column of values has its facts among its rows, under either label.
_LISTED_FACTS = {
    "formatversion": VERSION_LABEL, "version": VERSION_LABEL, "company": COMPANY_LABEL,
    "dataversion": DATA_VERSION_LABEL, "chargingyear": "Year", "year": "Year",
}  # fmt: skip
_ANY_YEAR, _SHOWN = 0, 5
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
        column = self.years.get(year or _ANY_YEAR, self.years.get(_ANY_YEAR))
        return None if column is None else Place(self.sheet, self.number, column)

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


def _is_titled(cells: dict[int, object], title: str) -> bool:
    return any(normalise(cell).startswith(normalise(title)) for cell in cells.values())


def _facts(sheets: dict[Sheet, Lines], title: str) -> dict[str, tuple[str, Source]]:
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
        candidates.append(((bool(facts) and _is_titled(lines[min(lines)], title), pairs), facts))
    return max(candidates, key=lambda candidate: candidate[0])[1]


class TemplatePack(Pack):
    kind = "template"

    def __init__(self, model: Model, book: Book, layout: Layout, listed: Sequence[Sheet]) -> None:
        super().__init__(model, book, layout)
        self.rows: dict[RowKey, _Row] = {}
        self.facts: dict[str, tuple[str, Source]] = {}
        self.problems: list[Problem] = []
        self.doubts: list[Problem] = []  # about what may only mention inputs: told if any input is missing
        self.specs = {name: spec for name, spec in model.specs.items() if name not in model.unlisted}
        usual = [(x.label, x.name) for x in model.inputs if x.name in self.specs]
        usual += [(f"{label} {self.specs[name].unit}", name) for label, name in usual]
        usual += [(text, name) for name, spec in self.specs.items() for text in (name, spec.label)]
        self.names = {normalise(text): name for text, name in usual}
        self.synonyms = {
            (axis, normalise(text)): normalise(ours)
            for axis, labels in model.synonyms.items() for ours in labels for text in labels[ours]
        }  # fmt: skip
        self.known = {k: i for name in self.specs for ts in model.tariff_sets for k, i in self.keys(name, ts).items()}
        sheets, self.title = {sheet: lines_of(sheet) for sheet in listed}, model.template_title
        # Our own sheets go first, so that a value's source is not a copy of it.
        for sheet in sorted(sheets, key=lambda x: not _is_titled(next(iter(sheets[x].values()), {}), self.title)):
            self._read_sheet(sheet, sheets[sheet])
        facts = self.facts or _facts(sheets, self.title)
        version, source = facts.get(normalise(VERSION_LABEL), ("1", None))
        check_version(version, FORMAT_VERSION, "template", source)
        self.company, self.version = (facts.get(normalise(x), ("",))[0] for x in (COMPANY_LABEL, DATA_VERSION_LABEL))
        self.year_text, self.year_source = facts.get("year", ("", None))
        self.stated_year = charging_year(self.year_text)
        self.has_year_columns = not any(_ANY_YEAR in row.years for row in self.rows.values())

    def keys(self, name: str, tariffs: Any) -> dict[RowKey, Index]:
        indices = self.model.indices(name, tariffs)
        return {(name, tuple(map(normalise, self.model.entry_labels(name, tariffs, i)))): i for i in indices}

    def _read_sheet(self, sheet: Sheet, lines: Lines) -> None:
        header, columns, years = 0, dict[str, int](), dict[int, int]()
        is_ours = has_ended = False
        for number, cells in lines.items():
            headings = {normalise(cell): column for column, cell in cells.items() if isinstance(cell, str)}
            if (value := normalise(self.model.value_heading)) and {"input", "level", value} <= headings.keys():
                header, columns, years, has_ended = number, headings, {_ANY_YEAR: headings[value]}, False
            elif {"input", "unit"} <= headings.keys():
                header, columns, years, has_ended = number, headings, self._years(sheet, number, cells), False
            elif years:
                row = _Row(sheet, number, header, columns, years)
                if normalise(row.text("input")) not in self.names:
                    has_ended |= heads_other_figures(sheet, lines, number, years.values())
                self._add(row, has_ended)
            elif not columns:
                if is_ours and headings.keys() & self.names.keys() and any(is_value(x, sheet) for x in cells.values()):
                    fix = 'Put back the row that has "Input", "Unit" and the years.'
                    problem = Problem("missing-column", "the list has no header", fix, sheet.source(number))
                    # A row with its unit is the list's own, and an optional input must not be lost.
                    is_listed = any(normalise(spec.unit) in headings for spec in self.specs.values())
                    (self.problems if is_listed and _is_titled(lines[min(lines)], self.title) else self.doubts).append(
                        problem
                    )
                    is_ours = False
                is_ours |= _is_titled(cells, self.title)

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
        name = self.names.get(normalise(label), "")
        if (fact := _LISTED_FACTS.get(normalise(label))) and (place := row.place(_ANY_YEAR)):
            self.facts.setdefault(normalise(fact), (tidy(place.content), place.source))
            return
        labels = [row.text(keyword) for keyword in self.specs[name].keywords] if name else []
        key = (name, tuple(map(normalise, labels)))
        if name and key not in self.known:
            key = (name, tuple(self.synonyms.get(x, x[1]) for x in zip(self.specs[name].keywords, key[1], strict=True)))
        has_unit = key in self.known and row.has_unit(self.model.unit(name, self.known[key]))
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
                tariffs = self.model.tariff_sets[0]
                known = [
                    ", ".join(self.model.entry_labels(name, tariffs, i)) for i in self.keys(name, tariffs).values()
                ]
                cause, fix = f'"{label}" has no entry "{", ".join(labels)}"', did_you_mean(", ".join(labels), known)
                fix = fix if fix.startswith("Did") else "Correct its labels, or remove the row."
            else:
                cause, fix = (
                    f'"{label[:80]}" is not an input',
                    did_you_mean(label, (self.specs[x].label for x in self.specs)),
                )
            check = "unknown-tariff" if name and "tariff" in self.specs[name].keywords else "unknown-row"
            self.problems.append(Problem(check, cause, fix, row.source))

    def is_filled(self, key: RowKey, year: int | None) -> bool:
        place = self.rows[key].place(year) if key in self.rows else None
        return place is not None and not is_blank(place.content)

    def forecast_years(self) -> Sequence[int]:
        if not self.has_year_columns:
            return super().forecast_years()
        years = {year for row in self.rows.values() for year in row.years}
        return [year for year in sorted(years) if any(self.is_filled(key, year) for key in self.rows)] or sorted(years)

    def fill(self, gathered: Gathered, year: int | None) -> None:
        gathered.problems += self.problems
        missing = defaultdict(list)
        for name in self.specs:
            spec, keys, start = self.specs[name], self.keys(name, gathered.tariffs), len(gathered.problems)
            for key, index in (entry for entry in keys.items() if (name, entry[1]) not in gathered.given):
                row = self.rows.get(key)
                if row is None or (place := row.place(year)) is None:
                    if not spec.may_be_left_out(self.kind):
                        missing[name].append(gathered.describe(name, index))
                elif self.has_year_columns and not row.has_unit(self.model.unit(name, index)):
                    cause = f'the unit of {gathered.describe(name, index)} has been changed to "{row.text("unit")}"'
                    fix = f'Put back "{self.model.unit(name, index)}", and give the values in that unit.'
                    gathered.problems.append(Problem("unit", cause, fix, row.source))
                elif spec.default is None or not place.is_empty:
                    gathered.take(name, index, place)
            for key in (key for key in self.rows if key[0] == name and key not in keys):
                if (place := self.rows[key].place(year)) and place.number:
                    cause = f"this {spec.label} is for an entry that this year does not have"
                    gathered.problems.append(Problem("unknown-tariff", cause, "Clear the cell.", place.source))
            gathered.faults.setdefault(name, []).extend(gathered.problems[start:])
        gathered.problems += self.doubts if missing else []
        for name, entries in missing.items():
            cause = f"there is no row, or no column for this year, for {first_few(entries, _SHOWN, '; ')}"
            fix = "Copy it from a new template, which les-tariffs template writes."
            gathered.blame(name, [Problem("missing-input", cause, fix, Source(self.book.name))])
