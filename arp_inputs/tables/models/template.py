"""Read any model's template: lists with a row for each entry, and a column for each year or one of values."""

from collections.abc import Collection, Mapping, Sequence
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
from cdcm_les.base.specs import InputSpec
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

    @property
    def has_amounts(self) -> bool:
        return any(Place(self.sheet, self.number, column).number for column in self.years.values())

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


def _input_names(model: Model, specs: Mapping[str, InputSpec]) -> dict[str, str]:
    """Each input's name, by what the "Input" column may say: its usual name, with its unit or not, or its label."""
    usual = [(one.label, one.name) for one in model.inputs if one.name in specs]
    with_unit = [(f"{label} {specs[name].unit}", name) for label, name in usual]
    own = [(text, name) for name, spec in specs.items() for text in (name, spec.label)]
    return {normalise(text): name for text, name in (*usual, *with_unit, *own)}


def _label_synonyms(model: Model) -> dict[tuple[str, str], str]:
    """Our label, by an axis and another label for the same thing on it. All labels are normalised."""
    return {
        (axis, normalise(text)): normalise(ours)
        for axis, labels in model.synonyms.items()
        for ours, others in labels.items()
        for text in others
    }


class TemplatePack(Pack):
    kind = "template"

    def __init__(self, model: Model, book: Book, layout: Layout, listed: Sequence[Sheet]) -> None:
        super().__init__(model, book, layout)
        self.rows: dict[RowKey, _Row] = {}
        self.facts: dict[str, tuple[str, Source]] = {}
        self.problems: list[Problem] = []
        self.doubts: list[Problem] = []  # about what may only mention inputs: told if any input is missing
        self.specs = {name: spec for name, spec in model.specs.items() if name not in model.unlisted}
        self.names, self.synonyms = _input_names(model, self.specs), _label_synonyms(model)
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
                    self._report_no_header(sheet, lines, number, headings)
                    is_ours = False
                is_ours |= _is_titled(cells, self.title)

    def _report_no_header(self, sheet: Sheet, lines: Lines, number: int, texts: Collection[str]) -> None:
        """A row gives an input under our title, but no header has come before it."""
        fix = 'Put back the row that has "Input", "Unit" and the years.'
        problem = Problem("missing-column", "the list has no header", fix, sheet.source(number))
        # A row that has a unit, on a sheet of ours, is surely the list's own, and an optional input must not be lost.
        has_unit = any(normalise(spec.unit) in texts for spec in self.specs.values())
        if has_unit and _is_titled(lines[min(lines)], self.title):
            self.problems.append(problem)
        else:
            self.doubts.append(problem)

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
        """Keep a row of a list as a fact or an entry, report it as unknown, or pass it over as the user's own."""
        label = row.text("input")
        if (fact := _LISTED_FACTS.get(normalise(label))) and (place := row.place(_ANY_YEAR)):
            self.facts.setdefault(normalise(fact), (tidy(place.content), place.source))
            return
        name = self.names.get(normalise(label), "")
        labels = [row.text(keyword) for keyword in self.specs[name].keywords] if name else []
        key = self._key(name, labels)
        has_unit = key in self.known and row.has_unit(self.model.unit(name, self.known[key]))
        # Without its unit, a row that has no figures or is below the list only mentions the input, as a note does.
        if not has_unit and (after_list or not row.has_figures):
            return
        if key in self.known:
            self._keep(key, row, ", ".join([label, *labels]))
        elif label and "total" not in label.lower() and row.has_amounts:
            self.problems.append(self._unknown_entry(name, labels, row) if name else self._unknown_input(row))

    def _key(self, name: str, labels: Sequence[str]) -> RowKey:
        """The labels as they stand or, if they name no entry, with our own in place of any synonyms."""
        as_typed = tuple(map(normalise, labels))
        if not name or (name, as_typed) in self.known:
            return name, as_typed
        along = zip(self.specs[name].keywords, as_typed, strict=True)
        return name, tuple(self.synonyms.get((axis, text), text) for axis, text in along)

    def _keep(self, key: RowKey, row: _Row, in_words: str) -> None:
        """An entry may be copied to another list, and then the row that has more years is kept."""
        first = self.rows.setdefault(key, row)
        if first is row or row.repeats(first):
            return
        if first.repeats(row):
            self.rows[key] = row
        else:
            cause = f'"{in_words}" is also at {first.source.place}'
            self.problems.append(Problem("repeated-row", cause, "Keep one of them.", row.source))

    def _unknown_input(self, row: _Row) -> Problem:
        label = row.text("input")
        fix = did_you_mean(label, (spec.label for spec in self.specs.values()))
        return Problem("unknown-row", f'"{label[:80]}" is not an input', fix, row.source)

    def _unknown_entry(self, name: str, labels: Sequence[str], row: _Row) -> Problem:
        latest, entry = self.model.tariff_sets[0], ", ".join(labels)
        known = [", ".join(self.model.entry_labels(name, latest, index)) for index in self.model.indices(name, latest)]
        nearest = did_you_mean(entry, known)
        fix = nearest if nearest.startswith("Did") else "Correct its labels, or remove the row."
        check = "unknown-tariff" if "tariff" in self.specs[name].keywords else "unknown-row"
        return Problem(check, f'"{row.text("input")}" has no entry "{entry}"', fix, row.source)

    def is_filled(self, key: RowKey, year: int | None) -> bool:
        place = self.rows[key].place(year) if key in self.rows else None
        return place is not None and not is_blank(place.content)

    def forecast_years(self) -> Sequence[int]:
        if not self.has_year_columns:
            return super().forecast_years()
        years = {year for row in self.rows.values() for year in row.years}
        return [year for year in sorted(years) if any(self.is_filled(key, year) for key in self.rows)] or sorted(years)

    def _take_entries(self, name: str, gathered: Gathered, year: int | None) -> list[str]:
        """Read one input. Returns, in words, the entries that it needs and that have no cell."""
        spec, missing = self.specs[name], []
        for key, index in self.keys(name, gathered.tariffs).items():
            if (name, index) in gathered.given:
                continue
            row, unit = self.rows.get(key), self.model.unit(name, index)
            if row is None or (place := row.place(year)) is None:
                if not spec.may_be_left_out(self.kind):
                    missing.append(gathered.describe(name, index))
            elif self.has_year_columns and not row.has_unit(unit):
                cause = f'the unit of {gathered.describe(name, index)} has been changed to "{row.text("unit")}"'
                fix = f'Put back "{unit}", and give the values in that unit.'
                gathered.problems.append(Problem("unit", cause, fix, row.source))
            elif spec.default is None or not place.is_empty:
                gathered.take(name, index, place)
        return missing

    def _refuse_other_years_entries(self, name: str, gathered: Gathered, year: int | None) -> None:
        """Such as a volume for a residual band in a year that has no bands."""
        own = self.keys(name, gathered.tariffs)
        for key, row in self.rows.items():
            if key[0] == name and key not in own and (place := row.place(year)) and place.number:
                cause = f"this {self.specs[name].label} is for an entry that this year does not have"
                gathered.problems.append(Problem("unknown-tariff", cause, "Clear the cell.", place.source))

    def fill(self, gathered: Gathered, year: int | None) -> None:
        gathered.problems += self.problems
        missing = {}
        for name in self.specs:
            with gathered.reading(name):
                if entries := self._take_entries(name, gathered, year):
                    missing[name] = entries
                self._refuse_other_years_entries(name, gathered, year)
        gathered.problems += self.doubts if missing else []
        for name, entries in missing.items():
            cause = f"there is no row, or no column for this year, for {first_few(entries, _SHOWN, '; ')}"
            fix = "Copy it from a new template, which les-tariffs template writes."
            gathered.blame(name, [Problem("missing-input", cause, fix, Source(self.book.name))])
