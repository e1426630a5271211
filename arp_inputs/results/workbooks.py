"""Tariffs from tariffs.xlsx or edcm.xlsx alone. Everything is found by its label, since the layouts change."""

import re
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from arp_inputs.files.books import Book
from arp_inputs.files.cells import is_blank
from arp_inputs.files.labels import charging_year, normalise, tidy
from arp_inputs.files.sheets import Sheet
from arp_inputs.results.stated import (
    AGAIN,
    Command,
    OwnResults,
    Row,
    distinct_sites,
    known_rebates,
    table_named,
    tables_of,
)
from arp_inputs.tables.lists import HEADER_WITHIN_ROWS
from cdcm_les.base.areas import area_named
from cdcm_les.base.arrays import Array, as_array
from cdcm_les.base.axes import COMPONENT_LABELS, COMPONENTS
from cdcm_les.base.problems import InputError, Problem, Source, raise_if_any
from cdcm_les.base.provenance import failed_self_check
from cdcm_les.base.years import year_label
from cdcm_les.boundaries import BOUNDARY_NAMES, CDCM_BOUNDARIES
from cdcm_les.options import SOLUTIONS
from edcm_les.charges import CHARGE_LABELS, CHARGES, EXPORT, IMPORT, SIDES
from les_schedule.published import EhvSide, EhvSite

# Each column's heading starts like this, once normalised.
_CHARGES = dict(
    zip(
        COMPONENTS,
        ("unitrate1|red", "unitrate2|amber", "unitrate3|green", "fixed", "capacity", "exceeded", "reactive"),
        strict=True,
    )
)
_EHV_CHARGES = dict(zip(CHARGES, map(normalise, CHARGE_LABELS), strict=True))
_IDENTIFIERS = {f"{side} {key}": side + key for side in SIDES for key in ("uniqueidentifier", "llfc", "mpans")}
_COVER_ROWS = 2000  # as many as are read
_BAND = {"band": "residual(charging)?band"}
_YEAR = re.compile(r"\b20\d\d/\d\d\b")
_ALARM = re.compile("self-check (failed|incomplete)", re.IGNORECASE)


@dataclass(frozen=True)
class _Listing:
    """A table on a sheet."""

    sheet: Sheet
    header: int
    columns: Mapping[str, int]

    def rows(self) -> Iterator[int]:
        """The rows of data. Notes and headings, which fill only the sheet's first column, are left out."""
        rows = self.sheet.rows
        return (row for row in range(self.header + 1, len(rows)) if not all(map(is_blank, rows[row][1:])))

    def text(self, row: int, name: str) -> str:
        return tidy(self.sheet.cell(row, self.columns[name])) if name in self.columns else ""

    def numbers(self, row: int, names: Sequence[str], problems: list[Problem]) -> Array:
        """NaN for an empty cell."""
        values = (self.sheet.number(row, self.columns[name], name, problems, np.nan) for name in names)
        return as_array([np.nan if value is None else value for value in values])

    def source(self, row: int, name: str) -> Source:
        return self.sheet.source(row, self.columns[name])


def _listing(sheet: Sheet, required: Mapping[str, str], optional: Mapping[str, str] | None = None) -> _Listing | None:
    """The table under the first row that has all the `required` headings, which are patterns by column name.

    If two headings match one pattern, the first is used.
    """
    for row, cells in enumerate(sheet.rows[:HEADER_WITHIN_ROWS]):
        columns: dict[str, int] = {}
        for column, cell in enumerate(cells):
            for name, pattern in {**required, **(optional or {})}.items():
                if isinstance(cell, str) and re.match(pattern, normalise(cell)):
                    columns.setdefault(name, column)
        if required.keys() <= columns.keys():
            return _Listing(sheet, row, columns)
    return None


def _required(sheet: Sheet, required: Mapping[str, str], optional: Mapping[str, str] | None = None) -> _Listing:
    """As `_listing`, but raises InputError if there is no such table."""
    if listing := _listing(sheet, required, optional):
        return listing
    cause = "the table's headings have been changed or removed"
    raise InputError(Problem("missing-column", cause, "Put them back, or write the tariffs again.", sheet.source(0)))


def _sheet_key(name: str) -> str:
    return re.sub("table|proposed", "", normalise(name))


def _sheet(book: Book, name: str) -> Sheet | None:
    return next((book.sheet(own) for own in book.sheet_names if _sheet_key(own) == name), None)


@dataclass(frozen=True)
class Cover:
    book: Book
    sheet: Sheet
    lines: Sequence[Sequence[str]]  # the text of each row's filled cells

    def fact(self, *labels: str) -> str:
        """The text beside the first row with one of these normalised labels, or "" if there is none."""
        return next((line[1] for line in self.lines if len(line) > 1 and normalise(line[0]) in labels), "")

    def missing(self, what: str) -> InputError:
        return InputError(Problem("bad-summary", f"the cover gives no {what}", AGAIN, self.sheet.source(0)))

    @property
    def year(self) -> int:
        if year := charging_year(self.fact("chargingyear")):
            return year
        raise self.missing("charging year")

    @property
    def solution(self) -> str:
        stated = normalise(self.fact("solution").partition(":")[0])
        for name, solution in SOLUTIONS.items():
            if stated in (normalise(name), normalise(solution.description.partition(":")[0])):
                return name
        raise self.missing("solution")

    def failed(self, year: int) -> bool:
        """Whether the cover reports a failed or incomplete self-check for this year.

        With several years, such a report starts with the years that it is about.
        """
        alarms = (_ALARM.search(" ".join(line)) for line in self.lines if len(line) > 1)
        named = [_YEAR.findall(alarm.string[: alarm.start()]) for alarm in alarms if alarm]
        if not named:  # An earlier release put the CDCM's failure among the EDCM's warnings.
            return any(_ALARM.search(line[0]) for line in self.lines if line)
        return any(not years or year_label(year) in years for years in named)

    def results(self, command: Command, start_year: int) -> OwnResults:
        """Whose results these are, as yet with no charges."""
        company, name = self.fact("company"), str(self.book.file.path)
        warnings = (failed_self_check(Source(name)),) if self.failed(start_year) else ()
        solution = self.solution if command == "run" else None
        return OwnResults(
            command, name, company, area_named(company), start_year, (self.book.file,), warnings, solution
        )


def find_cover(book: Book) -> Cover | None:
    """The cover of any workbook that we wrote."""
    sheet = _sheet(book, "cover") or book.sheet(book.sheet_names[0])
    cover = Cover(book, sheet, [[tidy(cell) for cell in row if not is_blank(cell)] for row in sheet.rows[:_COVER_ROWS]])
    return cover if normalise(cover.fact("calculatedby")).startswith("lestariffs") else None


def workbook_results(cover: Cover) -> list[OwnResults]:
    """The results in a workbook of `run` or `edcm`, one for each year. Empty if it is some other command's."""
    book = cover.book
    if cover.fact("chargingyears") and (charges := _sheet(book, "charges")):
        return _years(cover, charges)
    if cover.fact("solution") and (years := _YEAR.findall(cover.fact("chargingyears"))):
        return [_forecast_year(cover, year) for year in years]
    if any(table_named(_sheet_key(name)) for name in book.sheet_names) and cover.fact("solution"):
        return [_one_year(cover)]
    if sites := workbook_sites(book):
        return [replace(cover.results("edcm", cover.year), sites=distinct_sites(sites))]
    return []


def _one_year(cover: Cover) -> OwnResults:
    """A tariffs.xlsx for one year, which has a sheet for each table and, under Solution A, one of rebates."""
    book, rows, problems = cover.book, [], list[Problem]()
    for name in book.sheet_names:
        if table := table_named(_sheet_key(name)):
            listing = _required(book.sheet(name), {"tariff": "tariff", **_CHARGES})
            for row in listing.rows():
                sources = [listing.source(row, component) for component in COMPONENTS]
                rows.append(
                    Row(
                        table,
                        listing.text(row, "tariff"),
                        listing.numbers(row, COMPONENTS, problems),
                        listing.source(row, "tariff"),
                        sources,
                    )
                )
    rebates = []
    if SOLUTIONS[cover.solution].rebated and (sheet := _sheet(book, "rebates")):
        boundaries = BOUNDARY_NAMES[:CDCM_BOUNDARIES]
        listing = _required(sheet, {"tariff": "tariff", **{name: normalise(f"{name} boundary") for name in boundaries}})
        for row in listing.rows():
            for boundary, gbp in zip(boundaries, listing.numbers(row, boundaries, problems).tolist(), strict=True):
                rebates.append((boundary, listing.text(row, "tariff"), gbp, listing.source(row, boundary)))
    raise_if_any(problems)
    return replace(cover.results("run", cover.year), tables=tables_of(rows), rebates_gbp=known_rebates(rebates))


def _forecast_year(cover: Cover, year: str) -> OwnResults:
    """A forecast has a sheet for each year, with each table under a heading like "Table 146B.1: …", and no rebates."""
    if not (sheet := _sheet(cover.book, normalise(f"tariffs {year}"))):
        cause = f"the cover lists {year}, but there is no sheet of its tariffs"
        raise InputError(Problem("missing-table", cause, AGAIN, Source(cover.book.name)))
    listing = _required(sheet, {"tariff": "tariff", **_CHARGES})
    table, rows, problems, filled = "", [], list[Problem](), set(listing.rows())
    for row in range(listing.header + 1, len(sheet.rows)):
        name = listing.text(row, "tariff")
        if row in filled:
            sources = [listing.source(row, component) for component in COMPONENTS]
            charges = listing.numbers(row, COMPONENTS, problems)
            rows.append(Row(table, name, charges, listing.source(row, "tariff"), sources))
        else:
            table = table_named(_sheet_key(name.partition(":")[0])) or table
    raise_if_any(problems)
    return replace(cover.results("run", int(year[:4])), tables=tables_of(rows))


def _years(cover: Cover, sheet: Sheet) -> list[OwnResults]:
    """As earlier releases wrote several years: a row for each charge and a column for each year, with no rebates."""
    years = _YEAR.findall(cover.fact("chargingyears"))
    labels = {name: f"{name}(name)?$" for name in ("table", "tariff", "charge")}
    listing, problems = _required(sheet, labels | {year: normalise(year) for year in years}), list[Problem]()
    components = [normalise(label) for label in COMPONENT_LABELS]
    # By table and tariff, then by component: the sheet's row, and [year] its charges.
    cells: dict[tuple[str, str], dict[int, tuple[int, Array]]] = defaultdict(dict)
    for row in listing.rows():
        table, tariff, charge = (listing.text(row, label) for label in labels)
        if normalise(charge) not in components or components.index(normalise(charge)) in cells[table, tariff]:
            cause = f'"{charge[:80]}" is not a known charge, or is listed twice'
            problems.append(Problem("repeated-row", cause, AGAIN, listing.source(row, "charge")))
        else:
            cells[table, tariff][components.index(normalise(charge))] = row, listing.numbers(row, years, problems)
    raise_if_any(problems)

    def rows(column: int) -> Iterator[Row]:
        for (table, tariff), own in cells.items():
            first, absent = min(row for row, _ in own.values()), np.full(len(years), np.nan)
            entries = [own.get(component, (first, absent)) for component in range(len(COMPONENTS))]
            charges = as_array([values[column] for _, values in entries])
            if not np.isnan(charges).all():
                yield Row(
                    table,
                    tariff,
                    charges,
                    sheet.source(first),
                    [listing.source(row, years[column]) for row, _ in entries],
                )

    return [replace(cover.results("run", int(year[:4])), tables=tables_of(rows(n))) for n, year in enumerate(years)]


def workbook_sites(book: Book) -> list[EhvSite]:
    """The EHV sites of an edcm.xlsx."""
    if not (sheet := _sheet(book, "annex2")):
        return []
    listing = _required(sheet, {"name": "name$", **_EHV_CHARGES}, _IDENTIFIERS | _BAND)
    sites, bands, problems = [], _built_up_bands(book), list[Problem]()
    for row in listing.rows():
        name, charges, sides = listing.text(row, "name"), listing.numbers(row, CHARGES, problems), []
        for side, own in zip(SIDES, (IMPORT, EXPORT), strict=True):
            identifier, llfc, mpans = (listing.text(row, key) for key in _IDENTIFIERS if key.startswith(side))
            sides.append(EhvSide(identifier, llfc, tuple(re.findall(r"\b\d{13}\b", mpans)), charges[own]))
        band = listing.text(row, "band") or bands.get(name, "")
        sites.append(EhvSite(name, sides[0], sides[1], int(band) if band.isdecimal() else None, sheet.source(row)))
    raise_if_any(problems)
    return sites


def _built_up_bands(book: Book) -> dict[str, str]:
    """Each site's residual band, from the import build-up sheet: Annex 2 had no column for it in 2022/23."""
    sheet = _sheet(book, "importbuildup")
    listing = sheet and _listing(sheet, {"site": "site$", **_BAND})
    return {listing.text(row, "site"): listing.text(row, "band") for row in listing.rows()} if listing else {}
