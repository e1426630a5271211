"""A workbook in any layout, which holds one charging year or several, and the hooks by which a model reads its own."""

import calendar
from abc import ABC, abstractmethod
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from types import SimpleNamespace
from typing import TYPE_CHECKING, Any, NamedTuple, TypeVar, cast

import numpy as np

from arp_inputs.files.books import Book
from arp_inputs.files.labels import charging_year, normalise
from arp_inputs.files.sheets import Sheet
from arp_inputs.tables.file_kinds import has_title
from arp_inputs.tables.labelled.layout import Given, Layout
from arp_inputs.tables.labelled.taught_headings import taught_headings
from arp_inputs.tables.lines import Place
from arp_inputs.tables.lists import Records
from arp_inputs.tables.models.description import ModelDescription
from arp_inputs.tables.models.gathered_inputs import Gathered
from arp_inputs.tables.numbered_tables import FoundTable
from arp_inputs.tables.old_copies import is_superseded
from arp_inputs.tables.table_finding import Tables, disagreement, find_tables, named_like, one_table, untitled_lists
from cdcm_les.base.problems import InputError, Problem, Source, gathering, raise_if_any
from cdcm_les.base.self_check import UNREADABLE
from cdcm_les.base.years import year_label
from cdcm_les.dataset import ModelDataset, StatedBill, StatedTariff

if TYPE_CHECKING:
    from arp_inputs.tables.labelled.taught_units import TaughtUnits
    from arp_inputs.tables.models.label_reader import LabelReader

T = TypeVar("T")

# The check of a problem which says that the workbook was built another way, and so explains any others.
OTHER_TABLES = "other-tables"
_LEAST_SHARE = 1 / 3  # Another model, or a budget, may share a few labels with this one.
_REPEATS = ("repeated-table", "repeated-row", "repeated-column", "repeated-input", "conflicting-values")


def days_in(year: int) -> int:
    return 365 + calendar.isleap(year + 1)


def in_words(years: Iterable[int]) -> str:
    *others, last = map(year_label, years)
    return f"{', '.join(others)} and {last}" if others else last


@dataclass
class Lists:
    """Lists of any length, such as the EDCM's sites. A fault in one is no error if something else supplies it."""

    records: dict[str, Records] = field(default_factory=dict)
    columns: dict[str, list[Given]] = field(default_factory=dict)  # by name in a layout file, even of part of a list
    sheets: set[Sheet] = field(default_factory=set)  # not to be searched for other inputs
    faults: dict[str, list[Problem]] = field(default_factory=lambda: defaultdict(list))
    warnings: list[Problem] = field(default_factory=list)


class ListColumn(NamedTuple):
    name: str  # in a layout file
    heading: str
    each: str  # what a row is: "site"
    optional: bool
    cells: Sequence[Given]


@dataclass(frozen=True)
class Draft:
    """One year as far as it could be read, faults and all."""

    pack: "Pack"
    year: int | None
    gathered: Gathered
    own_results: dict[str, StatedTariff] = field(default_factory=dict)
    own_bills: dict[str, StatedBill] = field(default_factory=dict)

    @property
    def share_found(self) -> float:
        """The proportion of the required inputs of which anything was read."""
        return len({name for name, _ in self.gathered.sources} & self.pack.model.required) / len(
            self.pack.model.required
        )

    def refuse_if_doubtful(self) -> None:
        """A file that is hardly a model gets one line, not one for each input."""
        pack, model = self.pack, self.pack.model
        if pack.kind == "official" and not pack.layout and len(pack.years) < 2 and (doubt := model.doubt(self)):
            cause = f"this does not look like {model.kind.name}: {doubt}"
            fix = "If it is one, les-tariffs inspect lists the rest, and writes a layout file in which to give them."
            raise InputError(Problem(model.kind.check, cause, fix, Source(pack.book.name)))

    def refuse_if_repeated(self) -> None:
        """A second copy of the inputs is one cause, however many tables it repeats."""
        faults, required = self.gathered.faults, self.pack.model.required
        repeated = [name for name in required if any(x.check in _REPEATS for x in faults.get(name, ()))]
        if len(repeated) > max(1, _LEAST_SHARE * len(required)):
            first = next(x for name in faults if name in repeated for x in faults[name] if x.check in _REPEATS)
            if self.pack.kind == "official":  # Only the cells can tell a copy from a column of other figures.
                cause = f"{len(repeated)} inputs are given twice, as if the workbook held a second copy of its inputs"
                fix = "Remove the copy, or the other figures beside the same labels."
                raise InputError([Problem("repeated-inputs", cause, fix, first.source), *self.gathered.problems])
            cause = f"the workbook holds a second copy of its inputs: for example, {first.cause}"
            fix = "Delete one copy, or move it to another workbook. les-tariffs inspect lists every repeat."
            raise InputError(Problem("repeated-inputs", cause, fix, first.source))

    def refuse_briefly(self) -> None:
        """Raise InputError with the one cause of many problems, if there is one."""
        raise_if_any(problem for problem in self.gathered.problems if problem.check == OTHER_TABLES)
        self.refuse_if_repeated()
        self.refuse_if_doubtful()

    def _inputs(self) -> Any:
        try:
            return self.pack.model.build(self.gathered)
        except InputError as error:
            if self.pack.kind != "official" and not self.pack.layout:
                raise
            raise InputError(map(self.gathered.with_units_line, error.problems)) from None

    def dataset(self) -> ModelDataset[Any]:
        """Raises InputError with every problem found."""
        self.refuse_briefly()
        pack, gathered = self.pack, self.gathered
        return ModelDataset(
            inputs=self._inputs(),
            company=pack.company_name,
            year=year_label(self.year or 0),
            data_version=pack.for_year(self.year).version,
            layout=pack.kind,
            files=pack.files,
            sources=gathered.sources,
            warnings=tuple(dict.fromkeys(gathered.warnings)),
            own_tariffs=self.own_results,
            own_bills=self.own_bills,
            revenue_items=tuple(gathered.revenue_items),
        )


class Model(ModelDescription):
    """A description, and hooks for what data cannot say. A plain model overrides none of them."""

    def tariffs(self, pack: "Pack", year: int | None, problems: list[Problem]) -> Any:
        """The tariffs along which the year's inputs run."""

    def read_tables(self, pack: "Pack", tables: Mapping[int, FoundTable], gathered: Gathered) -> None:
        """Read what numbered tables only help to give."""

    def read_labels(self, reader: "LabelReader") -> None:
        """Read `own_inputs` by label."""

    def reads_by_label(self, layout: Layout) -> bool:
        """Whether this layout file asks for reading by label, whatever the workbook."""
        return False

    def template_sheets(self, book: Book) -> list[Sheet]:
        """The sheets to read, if the workbook is our template."""
        return list(book.sheets()) if has_title(book, self.template_title) else []

    def find_lists(self, pack: "Pack") -> Lists:
        return Lists()

    def list_columns(self, pack: "Pack") -> Sequence[ListColumn]:
        """What `inspect` shows of the lists."""
        return ()

    def finish(self, draft: Draft) -> None:
        """Check what was read, and add the workbook's own results."""
        draft.gathered.check_ranges()
        if (form := self.forms.get(self.results_table)) and form.rows:
            draft.own_results.update(draft.pack.own_results({x: [x] for x in form.rows}, draft.gathered.warnings) or {})

    def doubt(self, draft: Draft) -> str:
        """Why the workbook seems not to be this model, if it does."""
        doubtful = 0 < draft.share_found < _LEAST_SHARE and draft.gathered.problems
        found = round(draft.share_found * len(self.required))
        return f"only {found} of the {len(self.required)} inputs were found" if doubtful else ""

    def build(self, gathered: Gathered) -> Any:
        """The checked inputs, as an attribute each, or an InputError with every problem."""
        raise_if_any(gathered.problems)
        return SimpleNamespace(**{name: gathered.array(name) for name in self.specs})


class Pack(ABC):
    """Years are the calendar years in which charging years start."""

    kind: str
    company = version = year_text = ""
    # The year of whatever has no year of its own, as the workbook states it.
    stated_year: int | None = None
    year_source: Source | None = None
    has_year_columns = False
    left_out: Sequence[Problem] = ()  # a note for each year that it holds, but that `years` does not list
    is_one_of_several = False  # years, each with sheets of its own

    def __init__(self, model: Model, book: Book, layout: Layout) -> None:
        self.model, self.book, self.layout = model, book, layout
        self.files = (book.file, *([layout.file] if layout.file else []))
        self.found: Tables = {}  # in the numbered layout
        self._done: dict[Callable[[Pack], Any], Any] = {}

    def once(self, search: Callable[["Pack"], T]) -> T:
        """The result of a search of the whole workbook, which is done only once however many years ask for it."""
        if search not in self._done:
            self._done[search] = search(self)
        return cast(T, self._done[search])

    @abstractmethod
    def fill(self, gathered: Gathered, year: int | None) -> None:
        """Read every entry that `gathered.given` does not hold."""

    def forecast_years(self) -> Sequence[int]:
        """The years that have values of their own."""
        return [self.shown_year] if self.shown_year else []

    def for_year(self, year: int | None) -> "Pack":
        """The part of the workbook that holds a year's inputs, if each year has sheets of its own."""
        return self

    def unclear_years(self) -> list[Problem]:
        """Columns of values that were not read because their headings could mean either of two charging years."""
        return []

    def unknown_labels(self) -> list[tuple[str, Source]]:
        """Labels on input sheets that have values but mean nothing to the reader."""
        return []

    @cached_property
    def lists(self) -> Lists:
        return self.model.find_lists(self)

    @cached_property
    def units(self) -> "TaughtUnits | None":
        """The layout file's [units]. Raises InputError if one is not understood."""
        if not self.layout.units:
            return None
        from arp_inputs.tables.labelled.taught_units import TaughtUnits  # Slow to import, and seldom needed.

        return TaughtUnits(self.book, self.model.labels, self.layout)

    @property
    def company_name(self) -> str:
        return self.layout.company or self.company or self.book.file.path.stem

    @property
    def shown_year(self) -> int | None:
        return self.layout.year or self.stated_year

    @property
    def years(self) -> list[int]:
        years = {*self.forecast_years(), *self.layout.years}
        return sorted(years or ([self.shown_year] if self.shown_year else []))

    def choose_year(self, asked: str | None) -> int | None:
        """The year asked for, or else the one that the workbook shows. None if nothing says."""
        years, source = self.years, Source(self.book.name)
        if asked is None:
            if len(years) > 1 and self.shown_year not in years:
                fix = f"Choose one, like --year {year_label(years[0])}; run also takes --year all."
                raise InputError(Problem("year", f"the workbook holds {in_words(years)}", fix, source))
            return self.shown_year if len(years) > 1 else next(iter(years), None)
        year = charging_year(asked)
        if years and year not in years:
            cause = f'the workbook holds only {in_words(years)}, not "{asked}"'
            fix = f"Leave the year out, or give {year_label(years[0])}." if len(years) == 1 else "Give one of them."
            fix += " To price every year, use run --year all, or run_years." if normalise(asked) == "all" else ""
            raise InputError([Problem("year", cause, fix, source), *self.unclear_years()])
        if year is None:
            raise InputError(Problem("year", f'the year asked for is "{asked}"', "Write it like 2022/23.", source))
        return year

    def no_year(self) -> Problem:
        if self.year_source:
            cause = (
                f'the charging year is "{self.year_text[:40]}"' if self.year_text else "the charging year is missing"
            )
            return Problem("year", cause, "Write it like 2022/23.", self.year_source)
        fix = f'Give it {"with --year, or " if self.model.forecasts else ""}as year = "2022/23" in a layout file.'
        return Problem("year", "the workbook does not say which charging year it is for", fix, Source(self.book.name))

    def table(self, number: int, problems: list[Problem]) -> FoundTable | None:
        table = one_table(self.found, number, self.model.forms[number].title, self.book.name, problems)
        if table and table.header_row is None:
            cause = f"table {number} has no row of column headings"
            problems.append(Problem("missing-column", cause, "Put it back, above the values.", table.source))
            return None
        return table

    def results_table(self) -> FoundTable | None:
        """The workbook's own results, by their number or their headings. Raises InputError if two tables differ."""
        book, layout, number = self.book, self.layout, self.model.results_table
        form, tables = self.model.forms[number], self.found.get(number, [])
        sheets = [layout.sheet(book, layout.tariff_sheet)] if layout.tariff_sheet else list(book.sheets())
        if layout.tariff_sheet or ((layout or not self.found) and not self.is_one_of_several):
            taught = taught_headings(sheets, self.model.labels, layout, self.model.is_numbered_label)
            tables = find_tables(sheets, {number: form}, taught).get(number, [])
        if form.least_figures and not any(table.cells for table in tables):
            # A list is known by the heading of its names, and those of most of its figures.
            untitled = untitled_lists(sheets, replace(form, title="results"), form.least_figures + 2)
            tables = [table for table in untitled if table.cells] or tables
        if layout.sheets and disagreement(tables):
            tables = named_like(tables, layout.sheet(book, layout.sheets[0]))
        if disagreement(tables):
            tables = [table for table in tables if not is_superseded(table.sheet, self.shown_year)] or tables
        if problem := disagreement(tables):
            fix = 'Name the sheet to check against, as tariff_sheet = "…" in a layout file.'
            raise InputError(replace(problem, fix=fix))
        return next(iter(tables), None)

    def own_results(
        self, rows: Mapping[str, Sequence[str]], warnings: list[Problem], table: FoundTable | None = None
    ) -> dict[str, StatedTariff] | None:
        """Each row by any of its labels; None if there is no table. It is no input, so a fault is only a warning."""
        stated, problems = {}, list[Problem]()
        with gathering(problems):
            table = table or self.results_table()
        if table and not table.cells:
            problems.append(Problem("", "it has no figures", "Recalculate the workbook.", table.source))
        for name, labels in rows.items() if table and table.cells else ():
            assert table
            label = next((label for label in labels if normalise(label) in table.rows), name)
            cells = table.positions([label], list(self.model.forms[self.model.results_table].columns), problems)
            values = [
                at and table.sheet.number(*at, f"a {self.model.result_name} for {name}", problems, np.nan)
                for at in cells
            ]
            if cells[0] and None not in values:
                source = table.sheet.source(cells[0][0], table.label_column)
                sources = tuple(at and table.sheet.source(*at) for at in cells)
                stated[name] = StatedTariff(np.array(values, float), source, sources)
        if problems:
            what = "leaves out part of" if stated else "was not run, as it could not read"
            cause = f"the self-check {what} the workbook's own tariff table: {problems[0].cause}"
            warnings.append(replace(problems[0], check=UNREADABLE, cause=cause))
        return stated if table or problems else None

    def is_one_of_rivals(self, name: str, cell: Place) -> bool:
        """Whether this is one of several cells that have the same entry's labels, between which an address chooses."""
        return False

    def _layout_faults(self, gathered: Gathered) -> None:
        layout = self.layout
        gathered.problems += layout.unknown_inputs([*self.model.specs, *self.model.list_names])
        if layout.year and self.stated_year and layout.year != self.stated_year:
            given, stated = year_label(layout.year), year_label(self.stated_year)
            cause = f"the year is given as {given}, but the workbook says {stated}"
            gathered.warnings.append(Problem("layout-overrides", cause, "Check which is right.", layout.source("year")))
        if not self.has_year_columns and len(self.years) > 1:
            cause = f"the layout file has tables for {in_words(layout.years)}, but this workbook holds one year"
            fix = "Put that year's entries under [inputs], and remove the rest."
            gathered.problems.append(Problem("year", cause, fix, layout.source("years")))

    def gather(self, year: int | None) -> Draft:
        """The inputs alone, before they are checked."""
        gathered = Gathered(self.model, units=self.units)
        gathered.blame("year", [] if year else [self.no_year()])
        gathered.tariffs = self.model.tariffs(self.for_year(year), year, gathered.problems)
        self._layout_faults(gathered)
        if self.layout.gives_inputs:
            from arp_inputs.tables.models.layout_entries import take_layout  # Slow to import, and seldom needed.

            take_layout(self, gathered, year)
        self.fill(gathered, year)
        gathered.check_merges()
        gathered.warnings += self.units.warnings if self.units else ()
        return Draft(self, year, gathered)

    def draft(self, year: int | None) -> Draft:
        self.model.finish(draft := self.gather(year))
        return draft

    def dataset(self, year: str | None = None) -> ModelDataset[Any]:
        return self.draft(self.choose_year(year)).dataset()
