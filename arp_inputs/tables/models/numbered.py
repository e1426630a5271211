"""Read any model's numbered layout: tables headed like "1053. Volume forecasts"."""

from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from functools import cache, partial
from itertools import product

import numpy as np

from arp_inputs.files.books import Book
from arp_inputs.files.labels import charging_year, normalise, tidy
from arp_inputs.files.sheets import Sheet
from arp_inputs.tables.labelled.layout import Index, Layout
from arp_inputs.tables.labelled.taught_headings import taught_headings
from arp_inputs.tables.lines import Place
from arp_inputs.tables.models.description import IDENTITY, Labels
from arp_inputs.tables.models.gathered_inputs import DUST, Gathered
from arp_inputs.tables.models.packs import Model, Pack
from arp_inputs.tables.numbered_tables import FoundTable
from arp_inputs.tables.old_copies import is_superseded
from arp_inputs.tables.table_finding import Form, Tables, disagreement, find_tables, several_models, title_numbers
from cdcm_les.base.problems import InputError, Problem

_INPUT_SHEETS = ("input", "inputs")
_NEARLY_ALL = 0.8


def _synonyms(model: Model, layout: Layout, table: FoundTable, form: Form) -> Iterator[tuple[str, str]]:
    """The table's unusual labels, each with the absent one that means the same in the model's vocabulary."""
    filled = {key: at[-1] for key, at in table.rows.items() if table.has_numbers(at[-1])}
    rows = [row for key, row in filled.items() if form.rows and not form.own_row(key)]
    columns = [at[0] for key, at in table.columns.items() if key not in form.headings]
    for texts, usual, present in (
        (map(table.label, rows), form.rows, filled),
        ((table.sheet.cell(table.header_row or 0, column) for column in columns), form.columns, table.columns),
    ):
        for text in texts:
            if absent := {label for label in usual if normalise(label) not in present}:
                from arp_inputs.tables.labelled.vocabulary import vocabulary_for  # Slow, and seldom needed.

                read = vocabulary_for(model.labels, layout.labels_as_typed).read
                if len(same := [label for label in absent if read(text).stands_for(read(label))]) == 1:
                    yield normalise(text), same[0]


def find_numbered_tables(model: Model, book: Book, layout: Layout) -> Tables:
    return tables_on([layout.sheet(book, name) for name in layout.sheets] or list(book.sheets()), model, layout)


def tables_on(sheets: Sequence[Sheet], model: Model, layout: Layout) -> Tables:
    if layout.labels_as_typed:
        sheets = [sheet for sheet in sheets if title_numbers(sheet) & model.forms.keys()]
    taught = taught_headings(sheets, model.labels, layout, model.is_numbered_label)
    found = find_tables(sheets, model.forms, taught)
    for number in found.keys() & model.tables.keys():
        form = model.forms[number]
        if synonyms := {a: b for table in found[number] for a, b in _synonyms(model, layout, table, form)}:
            found |= find_tables(sheets, {number: form}, taught | synonyms)
    return found


def _has_none_of(labels: Labels, present: Collection[str]) -> bool:
    """As a table has that was stored before an input was added to it."""
    return labels is not None and not any(normalise(label) in present for label in labels)


def read_input(
    gathered: Gathered, name: str, table: FoundTable, rows: Labels, columns: Labels, start: Index = ()
) -> None:
    """Fill an input, or the part of it whose index begins with `start`."""
    spec = gathered.model.specs[name]
    is_optional = spec.may_be_left_out("numbered") and not spec.blank_is_zero
    if is_optional and (_has_none_of(rows, table.rows) or _has_none_of(columns, table.columns)):
        return
    entries = np.ndindex(gathered.array(name).shape[len(start) :])
    row_of, column_of = (cache(partial(find, problems=gathered.problems)) for find in (table.row, table.column))
    for rest, (row_label, column_label) in zip(entries, product(rows or [""], columns or [""]), strict=True):
        index = (*start, *rest)
        if (name, index) in gathered.given or (gathered.given and not gathered.applies(name, index)):
            continue
        row, column = row_of(row_label), column_of(column_label)
        if row is None or column is None:
            continue
        place = gathered.taught_unit(name, index, table, row, column) or Place(table.sheet, row, column)
        if not (is_optional and place.is_empty):
            gathered.take(name, index, place, gathered.may_be_blank(name, index))


def other_rows(table: FoundTable, known: Sequence[str], gathered: Gathered) -> list[int]:
    keys = set(map(normalise, (*known, "Total", "Totals")))
    return [
        row
        for key, rows in table.rows.items()
        for row in rows
        if key not in keys and not any(gathered.uses(Place(table.sheet, row, at[0])) for at in table.columns.values())
    ]


def has_amounts(table: FoundTable, row: int) -> bool:
    return any(abs(place.number or 0) > DUST for place in table.places(row))


class NumberedPack(Pack):
    kind = "numbered"

    def __init__(self, model: Model, book: Book, layout: Layout, found: Tables, year: int | None = None) -> None:
        """`year` is given if these tables are one year's, in a pack of several."""
        super().__init__(model, book, layout)
        self.found, self.is_one_of_several = found, bool(year)
        inputs = {number: same for number, same in found.items() if number != model.results_table}
        if not layout.gives_inputs and (problem := several_models(inputs, model.main_table, book.name)):
            raise InputError(problem)
        self.year_problems: list[Problem] = []
        is_guest = model.identity_table not in found and model.host_identity_table in found
        has_no_need = year and model.identity_table not in found  # Its sheet's name or title gives the year.
        if not has_no_need and (
            table := self.table(model.host_identity_table if is_guest else model.identity_table, self.year_problems)
        ):
            table.positions(None, ["Year"], self.year_problems)
            cells = table.positions(None, IDENTITY, [])
            self.company, self.year_text, self.version = (tidy(table.sheet.cell(*at)) if at else "" for at in cells)
            self.stated_year = charging_year(self.year_text)
            self.year_source = table.sheet.source(*cells[1]) if cells[1] else None
        self.stated_year = year or self.stated_year

    def no_year(self) -> Problem:
        return next(iter(self.year_problems), super().no_year())

    def _strays(self, tables: Collection[FoundTable]) -> Iterator[Problem]:
        """Tables that stand in for those of the main sheet, which are unfinished or gone, and may be old copies."""
        held = Counter(sheet for x in tables for sheet in dict.fromkeys(same.sheet for same in self.found[x.number]))
        homes = [sheet for sheet, count in held.most_common() if 2 * count > len(tables)]
        # A whole copy holds more than the input sheet that has lost a table.
        home = next((sheet for sheet in homes if normalise(sheet.name) in _INPUT_SHEETS), homes[0] if homes else None)
        if home is None or all(table.sheet is home for table in tables):
            return
        at_home = tables_on([home], self.model, self.layout)
        is_spread = bool(self.layout.sheets) or held[home] < _NEARLY_ALL * len(tables)
        for table in (table for table in tables if table.sheet is not home):
            if same := at_home.get(table.number):
                is_doubtful = not same[0].cells or bool(disagreement([table, same[0]]))
            else:
                is_doubtful = not is_spread or is_superseded(table.sheet, self.stated_year)
            if is_doubtful:
                cause = f'table {table.number} was read from this sheet, as "{home.name}" lacks figures for it'
                fix = f'Check that they are this year\'s, and put them on "{home.name}".'
                yield Problem("stray-table", cause, fix, table.source)

    def _needed_tables(self, gathered: Gathered) -> dict[int, FoundTable]:
        """A table is needed only for what a layout file has not given."""
        tables: dict[int, FoundTable] = {}
        missing: dict[int, Problem] = {}
        inputs = {
            n: [x for x in (*one.inputs, *one.gives) if gathered.lacks(x)] for n, one in self.model.tables.items()
        }
        for number in (number for number, names in inputs.items() if names):
            if number in self.found:
                with gathered.reading(*inputs[number]):
                    if table := self.table(number, gathered.problems):
                        tables[number] = table
            elif not self.model.tables[number].optional:
                self.table(number, problems := list[Problem]())
                missing[number] = problems[0]
        if missing:
            from arp_inputs.tables.models.missing_tables import real_causes  # Seldom needed.

            for number, problem in real_causes(self, missing).items():
                with gathered.reading(*inputs[number]):
                    gathered.problems.append(problem)
        return tables

    def fill(self, gathered: Gathered, year: int | None) -> None:
        gathered.blame("year", () if self.layout.year else self.year_problems)
        tables = self._needed_tables(gathered)
        gathered.warnings.extend(self._strays(tables.values()))
        for number, table in tables.items():
            for name, (rows, columns) in self.model.tables[number].inputs.items():
                with gathered.reading(name):
                    read_input(gathered, name, table, rows, columns)
        self.model.read_tables(self, tables, gathered)
