"""Charges that come with no inputs: a schedule, a folder of results, or a file of tariff tables."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path

from arp_inputs.audit.tariff_tables import read_tables
from arp_inputs.files.books import Book
from arp_inputs.files.disk import file_error
from arp_inputs.results.opening import read_own_results
from arp_inputs.results.stated import OwnResults
from arp_inputs.schedule import read_schedule
from arp_inputs.schedule.columns import words
from arp_inputs.tables.file_kinds import RESULTS, kind_of
from cdcm_les.audit.charge_set import LES_TABLES, SCHEDULE, TABLES, ChargeSet, Site, StatedRow
from cdcm_les.base.problems import InputError, Problem, Source, gathering, raise_if_any
from cdcm_les.base.wording import counted
from cdcm_les.base.years import year_label
from edcm_les.charges import CHARGES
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
    """Whether its sheets' names show a schedule. Searching a large one for a model's inputs takes many seconds."""
    with suppress(InputError):
        names = [words(name) for name in Book(path).sheet_names]
        return sum(name.startswith("annex") for name in names) > 2 and not any("input" in name for name in names)
    return False


def read_charges(path: Path, solution: str | None = None) -> list[Stated]:
    """The charges in a file or folder, a set for each year. `solution` picks from a list that has several."""
    if _has_round(path):
        if _has_lists(path):
            cause = "the folder has both the schedule that was published and another command's charges"
            raise file_error(path, "two-results", cause, "Name one file in it, such as schedule.xlsx or tariffs.csv.")
        path /= "schedule.xlsx"
    elif not _has_lists(path) and (path / "tariffs.xlsx").is_file():
        path /= "tariffs.xlsx"
    if path.is_dir():
        if ours := read_own_results(path):
            return _by_year(ours)
        fix = "Give a published schedule, a workbook of tariffs, or the results folder of run, edcm or schedule."
        raise file_error(path, "no-tariffs", "the folder has no tariffs.csv or edcm.csv", fix)
    return _from_file(path, solution)


def _from_file(path: Path, solution: str | None) -> list[Stated]:
    """Read a file as our own results, as a schedule or as titled tables, whichever it turns out to be."""
    book, faults_as_ours = Book(path), list[Problem]()
    if kind_of(book) is RESULTS:
        # Tables that are unfit for billing, or have lost their summary, can still be checked.
        with gathering(faults_as_ours):
            if ours := read_own_results(path):
                return _by_year(ours)
    elif any("annex" in words(name) for name in book.sheet_names):
        return [_from_schedule(read_schedule(path), read_tables(book, solution, les_only=True))]
    if tables := read_tables(book, solution):
        return [Stated(tables)]
    raise_if_any(faults_as_ours)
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
    """A schedule's charges, with the LES tables among those `proposed` in the same file."""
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


def _one_year(results: OwnResults, edcm: OwnResults | None) -> ChargeSet:
    """One year of our own results as a set of charges, with the EHV sites of `edcm` if it is given."""
    parts = (results, edcm) if edcm else (results,)
    return ChargeSet(
        TABLES,
        results.name,
        results.tables,
        list(dict.fromkeys(file for part in parts for file in part.files)),
        results.company,
        results.area,
        year_label(results.start_year),
        results.solution,
        _sites(parts[-1].sites),
        list(dict.fromkeys(warning for part in parts for warning in part.warnings)),
        parts[-1].site_warnings,
        band_limits=results.schedule.residual_bands.get({}) if results.schedule else {},
    )


def _by_year(found: Sequence[OwnResults]) -> list[Stated]:
    """A year's CDCM and EDCM results go together. If a folder has a schedule's tariffs too, a run's are taken."""
    years: dict[int, dict[str, OwnResults]] = defaultdict(dict)
    for results in found:
        years[results.start_year][results.command] = results
    return [
        Stated(_one_year(own.get("run") or own.get("schedule") or own["edcm"], own.get("edcm")))
        for own in years.values()
    ]
