"""Charges that come with no inputs: a schedule, a folder of results, or a file of tariff tables."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path

from arp_inputs.audit.tariff_tables import read_tables
from arp_inputs.billing.result_workbooks import workbook_sites
from arp_inputs.billing.tariffs import read_tariffs
from arp_inputs.files.books import Book
from arp_inputs.files.disk import file_error
from arp_inputs.files.results_folder import files_of
from arp_inputs.schedule import read_schedule
from arp_inputs.schedule.columns import words
from arp_inputs.tables.file_kinds import RESULTS, kind_of
from arp_inputs.tables.lists import find_records
from cdcm_les.audit.charge_set import LES_TABLES, SCHEDULE, TABLES, ChargeSet, Site, StatedRow
from cdcm_les.base.areas import area_named
from cdcm_les.base.problems import InputError, Problem, Source, raise_if_any
from cdcm_les.base.provenance import InputFile
from cdcm_les.base.wording import counted
from cdcm_les.base.years import year_label
from edcm_les.charges import CHARGES, SIDES
from les_billing.billing.sources import EDCM, RUN, TariffSource
from les_schedule.published import EhvSite, Schedule

NO_CHARGES = "no-charges-found"


@dataclass(frozen=True)
class Stated:
    charges: ChargeSet
    schedule: Schedule | None = None  # for its adders and time bands


def _has_lists(folder: Path) -> bool:
    return any((folder / name).is_file() for name in ("tariffs.csv", "edcm.csv"))


def _has_round(folder: Path) -> bool:
    """Whether `publish` wrote a schedule here."""
    return all((folder / name).is_file() for name in ("round.json", "schedule.xlsx"))


def is_results_folder(path: Path) -> bool:
    return _has_lists(path) or _has_round(path)


def is_plainly_schedule(path: Path) -> bool:
    """By its sheets' names. Searching a large schedule for a model's inputs would take many seconds."""
    with suppress(InputError):
        names = [words(name) for name in Book(path).sheet_names]
        return sum(name.startswith("annex") for name in names) > 2 and not any("input" in name for name in names)
    return False


def read_charges(path: Path, solution: str | None = None) -> list[Stated]:
    """One for each year. `solution` picks from a list that has several."""
    if _has_round(path):
        if _has_lists(path):
            cause = "the folder has both the schedule that was published and another command's charges"
            raise file_error(path, "two-results", cause, "Name one file in it, such as schedule.xlsx or tariffs.csv.")
        path /= "schedule.xlsx"
    elif not _has_lists(path) and (path / "tariffs.xlsx").is_file():
        path /= "tariffs.xlsx"
    if path.is_dir():
        return _own_results(read_tariffs(path))
    book = Book(path)
    if kind_of(book) is RESULTS:
        # Tables that are unfit for billing, or have lost their summary, can still be checked.
        with suppress(InputError):
            return _own_results(read_tariffs(path))
    elif any("annex" in words(name) for name in book.sheet_names):
        return [_from_schedule(read_schedule(path), read_tables(book, solution, les_only=True))]
    if tables := read_tables(book, solution):
        return [Stated(tables)]
    try:
        schedule = read_schedule(path)
    except InputError as error:
        if error.problems[0].check != "not-a-schedule":
            raise
        cause = "this is not a schedule of charges, and has no table of tariffs with a title that is known"
        fix = 'Give a published schedule or tariffs.xlsx, or put a title such as "Table 146B.1" above each table.'
        raise file_error(path, NO_CHARGES, cause, fix) from error
    return [_from_schedule(schedule, None)]


def _sites(sites: Iterable[EhvSite]) -> list[Site]:
    return [
        Site(
            site.name,
            frozenset((*site.mpans, *site.imports.msids, *site.exports.msids)),
            dict(zip(CHARGES, [*site.imports.charges.tolist(), *site.exports.charges.tolist()], strict=True)),
            site.residual_band,
        )
        for site in sites
    ]


def _site_warnings(schedule: Schedule) -> Iterator[Problem]:
    sites, amended = schedule.ehv_sites, schedule.amended_ehv_sites
    yield from sites.warnings
    yield from schedule.residual_bands.warnings
    if sites.problems and not sites.absent:
        yield replace(sites.problems[0], cause=f"EHV sites are left out, since {sites.problems[0].cause}")
    if not amended.problems and amended.require():
        cause = f"EHV charges are those of Annex 2, without the {counted(len(amended.require()), 'row')} of Annex 6"
        yield Problem("amended-site", cause, source=Source(schedule.file.path.name), note=True)


def _from_schedule(schedule: Schedule, proposed: ChargeSet | None) -> Stated:
    parts = {"ATW": schedule.tariffs} | ({} if schedule.ldno_tariffs.absent else {"LDNO": schedule.ldno_tariffs})
    raise_if_any(problem for part in parts.values() for problem in part.problems)
    tables = {
        table: {name: StatedRow(row.charges, row.sources) for name, row in part.require().items()}
        for table, part in parts.items()
    }
    les = {table: rows for table, rows in proposed.tables.items() if table in LES_TABLES} if proposed else {}
    charges = ChargeSet(
        SCHEDULE,
        schedule.file.path.name,
        {**tables, **les},
        (schedule.file,),
        schedule.company,
        schedule.area,
        schedule.year,
        proposed.solution if proposed else None,
        () if schedule.ehv_sites.problems else _sites(schedule.ehv_sites.require()),
        [*schedule.warnings, *(warning for part in parts.values() for warning in part.warnings)],
        list(_site_warnings(schedule)),
        schedule.residual_bands.get({}),
    )
    return Stated(charges, schedule)


def _listed_sites(path: Path) -> tuple[list[Site], InputFile]:
    """From what `edcm` or `schedule` wrote."""
    book, problems = Book(path), list[Problem]()
    if book.sheet_names != [""]:
        return _sites(workbook_sites(book)), book.file
    identifiers = [f"{side}_{kind}" for side in SIDES for kind in ("mpans", "msids")]
    columns = ("site", *CHARGES, *identifiers, "annex", "residual_band")
    records = find_records(book.sheets(), dict.fromkeys(columns, ()), CHARGES)
    sites = [
        Site(
            records.text(row, "site").removeprefix("'"),
            frozenset(code for column in identifiers for code in records.text(row, column).split()),
            {
                name: math.nan if (x := records.number(row, name, name, problems, math.nan)) is None else x
                for name in CHARGES
            },
            int(band) if (band := records.text(row, "residual_band")).isdecimal() else None,
        )
        for row in records.rows
        if records.text(row, "annex") != "6"
    ]
    raise_if_any(problems)
    return sites, book.file


def _one_year(source: TariffSource, ehv: TariffSource | None, alone: bool) -> ChargeSet:
    """A file with one year `alone` is read again, to learn each charge's cell."""
    path, files = source.files[0].path, [*source.files, *(ehv.files if ehv else ())]
    tables = {
        table: {name: StatedRow(charges) for name, charges in rows.charges.items()}
        for table, rows in source.prices.tables.items()
    }
    located = read_tables(Book(path)) if alone and tables else None
    sites: list[Site] = []
    if site_list := ehv.files[0].path if ehv else None if source.kind == RUN else _schedule_sites(path.parent):
        sites, file = _listed_sites(site_list)
        files.append(file)
    return ChargeSet(
        TABLES,
        source.name,
        {**tables, **(located.tables if located else {})},
        list(dict.fromkeys(files)),
        source.company,
        source.area or area_named(source.company),
        year_label(source.prices.year),
        source.prices.solution,
        sites,
        list(dict.fromkeys([*source.warnings, *(ehv.warnings if ehv else ())])),
        band_limits=source.prices.band_limits,
    )


def _schedule_sites(folder: Path) -> Path | None:
    return files_of(folder, "schedule").get("ehv-sites.csv")


def _own_results(sources: Sequence[TariffSource]) -> list[Stated]:
    """A year's CDCM and EDCM results go together. If a folder has a schedule's tariffs too, a run's are taken."""
    by_year = defaultdict(list)
    for source in sorted(sources, key=lambda source: (source.kind == EDCM, source.kind != RUN)):
        by_year[source.prices.year].append(source)
    alone = len({source.files[0] for source in sources}) == len(sources)
    return [
        Stated(_one_year(own[0], next((source for source in own if source.kind == EDCM), None), alone))
        for own in by_year.values()
    ]
