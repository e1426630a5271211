"""A pack in the numbered layout, with a sheet or a set of sheets for each charging year."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from arp_inputs.files.books import Book
from arp_inputs.files.labels import charging_year
from arp_inputs.files.sheets import Sheet
from arp_inputs.tables.labelled.layout import Layout
from arp_inputs.tables.labelled.sheet_roles import title_cells
from arp_inputs.tables.labelled.vocabulary import vocabulary_for, years_in
from arp_inputs.tables.models.gathered_inputs import Gathered
from arp_inputs.tables.models.numbered import NumberedPack, tables_on
from arp_inputs.tables.models.packs import Model, Pack
from arp_inputs.tables.numbered_tables import FoundTable
from arp_inputs.tables.table_finding import Tables, choose_a_model, disagreement, named_like
from cdcm_les.base.problems import InputError, Problem, Source, gathering
from cdcm_les.base.years import year_label


def _stated_year(model: Model, tables: Tables) -> tuple[int, Source] | None:
    for table in tables.get(model.identity_table, ()):
        for at in filter(None, table.positions(None, ["Year"], [])):
            if year := charging_year(table.sheet.cell(*at)):
                return year, table.sheet.source(*at)
    return None


def _year_of(sheet: Sheet, tables: Tables, model: Model, layout: Layout) -> int | None:
    """As the sheet's own table of company and year says; or else its name; or else its title."""
    translated = vocabulary_for(model.labels, layout.labels_as_typed).translated
    named, titled = (years_in(translated(text)) for text in (sheet.name, "".join(title_cells(sheet)[:1])))
    if (stated := _stated_year(model, tables)) is None:
        return next((years[0] for years in (named, titled) if len(years) == 1), None)
    year, source = stated
    if len(named) == 1 and named != [year]:
        cause = f"the charging year is {year_label(year)}, but the sheet is named for {year_label(named[0])}"
        raise InputError(Problem("year", cause, "Correct the year or the sheet's name.", source))
    return year


def _too_early(year: int, model: Model, book: Book) -> Problem:
    cause = f"{year_label(year)} is left out, as les-tariffs prices only {year_label(model.first_year)} onwards"
    return Problem("past-year", cause, source=Source(book.name), note=True)


class NumberedYears(Pack):
    """Each year is read as a workbook of its own. A table on a sheet of no year serves the years that lack it."""

    kind = "numbered"
    has_year_columns = True

    def __init__(self, model: Model, book: Book, layout: Layout, by_year: Mapping[int, Tables]) -> None:
        super().__init__(model, book, layout)
        self._packs = {year: NumberedPack(model, book, layout, found, year) for year, found in sorted(by_year.items())}
        self._refuse_if_all_too_old()
        self.left_out = [_too_early(year, model, book) for year in self._packs if year < model.first_year]
        if len(self.left_out) < len(self._packs):
            self._packs = {year: pack for year, pack in self._packs.items() if year >= model.first_year}
        first = next(iter(self._packs.values()))
        self.company, self.version = first.company, first.version

    def _refuse_if_all_too_old(self) -> None:
        """A pack made for an earlier method gets one line, not one for each year."""
        refusals: list[Problem] = []
        for year, pack in self._packs.items():
            with gathering(refusals):
                self.model.tariffs(pack, year, [])
                return
        raise InputError(refusals[0])

    def forecast_years(self) -> Sequence[int]:
        return list(self._packs)

    def for_year(self, year: int | None) -> Pack:
        """A layout file may add a year that has no sheet, all of whose tables are then missing."""
        return self._packs.get(year or 0) or NumberedPack(self.model, self.book, self.layout, {}, year)

    def fill(self, gathered: Gathered, year: int | None) -> None:
        self.for_year(year).fill(gathered, year)


def _refuse_two_models(year: int, homes: Sequence[Sheet], on_sheet: Mapping[Sheet, Tables], file: str) -> None:
    numbers = set.intersection(*(set(on_sheet[sheet]) for sheet in homes))
    differing = sum(bool(disagreement([on_sheet[sheet][number][0] for sheet in homes])) for number in numbers)
    if differing:
        others = {sheet.name for sheet in on_sheet if sheet not in homes}
        problem = choose_a_model([{home.name, *others} for home in homes], file)
        cause = f"the workbook holds {len(homes)} models for {year_label(year)}, with different inputs"
        fix = f"If one is for another year, correct its year. {problem.fix}"
        raise InputError(replace(problem, cause=cause, fix=fix))


def _results_for(year: int, model: Model, layout: Layout, found: Tables, home: Sheet) -> list[FoundTable]:
    """A numbered table of results that is alone on the year's sheet, or on one named for the year or like its sheet.

    Results that are stacked on one sheet are left to be found by their titles.
    """
    results = found.get(model.results_table, [])
    alone = [table for table in results if sum(other.sheet is table.sheet for other in results) == 1]
    years = {table.sheet: _year_of(table.sheet, {}, model, layout) for table in alone}
    its_own = [table for table in alone if table.sheet is home or years[table.sheet] == year]
    undated = [table for table in alone if not years[table.sheet]]
    if its_own or len(undated) < 2:
        return its_own
    twins = named_like(undated, home)
    homes = list(dict.fromkeys(table.sheet for table in found[model.main_table]))
    is_only_its = len(twins) == 1 and all(
        named_like(undated, other)[0] is not twins[0] for other in homes if other is not home
    )
    return twins if is_only_its else []


class _SheetsByYear:
    """The sheets that hold numbered inputs, each with its own tables and its year, if it has one."""

    def __init__(self, model: Model, layout: Layout, found: Tables) -> None:
        self.model, self.layout, self.found = model, layout, found
        inputs = (table for number, same in found.items() if number != model.results_table for table in same)
        self.tables = {sheet: tables_on([sheet], model, layout) for sheet in dict.fromkeys(x.sheet for x in inputs)}
        self.years = {sheet: _year_of(sheet, tables, model, layout) for sheet, tables in self.tables.items()}
        self.homes = [sheet for sheet, tables in self.tables.items() if model.main_table in tables]

    def _tables_of(self, year: int | None) -> Tables:
        sheets = [sheet for sheet in self.years if self.years[sheet] == year]
        return self.tables[sheets[0]] if len(sheets) == 1 else tables_on(sheets, self.model, self.layout)

    def _is_forecast(self, number: int) -> bool:
        """Whether a table holds what each year must have of its own, such as its target revenue."""
        table = self.model.tables.get(number)
        return bool(table and any({*table.inputs, *table.gives} & {*names} for names in self.model.forecasts))

    def for_year(self, year: int) -> Tables:
        """Those on the year's own sheets, and any others from the sheets that have no year."""
        homes = [sheet for sheet in self.homes if self.years[sheet] == year]
        if len(homes) > 1:
            _refuse_two_models(year, homes, self.tables, homes[0].file)
        shared = {n: same for n, same in self._tables_of(None).items() if not self._is_forecast(n)}
        tables = shared | self._tables_of(year)
        tables[self.model.results_table] = _results_for(year, self.model, self.layout, self.found, homes[0])
        return {number: same for number, same in tables.items() if same}


def pack_of_years(model: Model, book: Book, layout: Layout, found: Tables) -> Pack | None:
    """The pack, if the main table is on sheets of different years, and on no sheet whose year is unknown."""
    sheets = _SheetsByYear(model, layout, found)
    years = {sheets.years[sheet] for sheet in sheets.homes}
    if len(years) < 2 or None in years:
        return None
    return NumberedYears(model, book, layout, {year: sheets.for_year(year) for year in years if year})
