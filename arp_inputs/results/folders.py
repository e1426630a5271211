"""Tariffs from a results folder, which `run`, `schedule` and `edcm` may share. Its CSV files are what is read."""

from collections.abc import Callable, Collection, Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import numpy as np

from arp_inputs.files.books import Book
from arp_inputs.files.disk import file_error
from arp_inputs.files.labels import charging_year
from arp_inputs.results.lists import Summary, read_list, read_summary, residual_band, tariff_rows
from arp_inputs.results.record import files_of, read_record
from arp_inputs.results.schedule_folders import schedule_results
from arp_inputs.results.stated import AGAIN, OwnResults, distinct_sites, known_rebates, tables_of
from arp_inputs.results.workbooks import Cover, find_cover, workbook_results, workbook_sites
from cdcm_les.audit.charge_set import Tables
from cdcm_les.base.arrays import Array
from cdcm_les.base.axes import COMPONENTS
from cdcm_les.base.problems import InputError, Problem, Source, raise_if_any
from cdcm_les.base.years import year_label
from cdcm_les.options import SOLUTIONS
from edcm_les.charges import CHARGES, EXPORT, IMPORT
from les_schedule.published import EhvSide, EhvSite

Files = Mapping[str, Path]
_LISTS = {"run": "tariffs.csv", "schedule": "tariffs.csv", "edcm": "edcm.csv"}


def _check_lists_are_claimed(folder: Path, claimed: Collection[Path | None], only: Path | None) -> None:
    """Refuse a tariffs.csv or edcm.csv that no command is known to have written."""
    for path in (folder / name for name in set(_LISTS.values())):
        if path.is_file() and path not in claimed and only in (None, path):
            cause = "there is no summary.json to say whose tariffs these are, or for which year"
            raise file_error(path, "no-summary", cause, "Give the workbook that came with it, or its whole folder.")


def folder_results(folder: Path, only: Path | None = None) -> list[OwnResults]:
    """The results of each command that wrote in the folder, or `only` those that go with one of its CSV files."""
    readers: dict[str, Callable[[Path, Files], list[OwnResults]]] = {
        "run": _run,
        "schedule": _schedule,
        "edcm": _edcm,
    }
    files = {command: files_of(folder, command) for command in readers}
    lists = {command: files[command].get(name) for command, name in _LISTS.items()}
    _check_lists_are_claimed(folder, lists.values(), only)
    wanted = [command for command in readers if files[command] and (only is None or lists[command] == only)]
    found = [results for command in wanted for results in readers[command](folder, files[command])]
    # A command that was tried on its fictional example must not lend its time bands or sites to real tariffs.
    real = {file.origin.command for file in read_record(folder).values() if file.origin.real}
    companies = {results.company for results in found if results.command in real}
    return [results for results in found if not companies or results.company in companies]


def _summary(folder: Path, files: Files, name: str) -> Summary:
    if name not in files:
        raise file_error(folder, "no-summary", f"there is no {name} to say which year the tariffs are for", AGAIN)
    return read_summary(files[name])


def _cover(files: Files, name: str) -> Cover | None:
    """The cover of the named workbook; None if it is absent, unreadable or not ours."""
    with suppress(InputError):
        return find_cover(Book(files[name])) if name in files else None
    return None


def _schedule(folder: Path, files: Files) -> list[OwnResults]:
    return [schedule_results(folder, files, _summary(folder, files, "summary.json"))]


def _run(folder: Path, files: Files) -> list[OwnResults]:
    """What `run` wrote, a year at a time: from tariffs.csv, checked against tariffs.xlsx, or else from that alone."""
    cover, in_workbook = _cover(files, "tariffs.xlsx"), []
    with suppress(InputError):  # Its faults matter only if it is named.
        in_workbook = workbook_results(cover) if cover else []
    if "tariffs.csv" not in files:
        return workbook_results(cover) if cover else []
    if "summary.json" not in files and len(in_workbook) == 1:  # The first release's reconcile wrote over it.
        found = [_with_lists(replace(in_workbook[0], name=str(folder)), files)]
    else:
        summary = _summary(folder, files, "summary.json")
        if isinstance(years := summary.facts.get("years"), dict):
            summaries = [Summary(facts if isinstance(facts, dict) else {}, summary.file) for facts in years.values()]
            found = list(_years(folder, files, summaries))
        else:
            found = [_with_lists(_summarised_run(folder, summary), files)]
    return [_checked(results, in_workbook, folder, files) for results in found]


def _summarised_run(folder: Path, summary: Summary) -> OwnResults:
    results, solution = summary.results("run", folder), str(summary.facts.get("solution"))
    if "residual_gbp" not in summary.facts or solution not in SOLUTIONS:
        raise summary.fault("this is not the summary of tariffs.csv: another command has written over it")
    return replace(results, solution=solution)


def _tables(path: Path) -> Tables:
    return tables_of(tariff_rows(read_list(path, ("table", "tariff"), COMPONENTS)))


def _with_lists(results: OwnResults, files: Files) -> OwnResults:
    """The results, with the tables of tariffs.csv and any rebates of rebates.csv."""
    listed = read_list(files["tariffs.csv"], ("table", "tariff"), COMPONENTS)
    results = replace(results, tables=tables_of(tariff_rows(listed)), files=(listed.file, *results.files))
    return _with_rebates(results, files.get("rebates.csv"))


def _with_rebates(results: OwnResults, path: Path | None) -> OwnResults:
    if not path or not SOLUTIONS[str(results.solution)].rebated:
        return results
    listed = read_list(path, ("boundary", "tariff"), ("gbp_per_customer_year",))
    rebates = known_rebates(
        (listed.text(row, "boundary"), listed.text(row, "tariff"), float(gbp[0]), listed.records.sheet.source(row))
        for row, gbp in listed.numbers.items()
    )
    return replace(results, rebates_gbp=rebates, files=(*results.files, listed.file))


def _years(folder: Path, files: Files, summaries: list[Summary]) -> Iterator[OwnResults]:
    """Each year's tariffs are in the folder's tariffs.csv and in its own, so an edit to just one is refused."""
    listed = read_list(files["tariffs.csv"], ("year", "table", "tariff"), COMPONENTS)
    raise_if_any(
        Problem("bad-year", "the run has no such year", AGAIN, listed.records.source(row, "year"))
        for row in listed.numbers
        if charging_year(listed.text(row, "year")) not in {summary.year for summary in summaries}
    )
    for summary in summaries:
        results, own = _summarised_run(folder, summary), year_label(summary.year).replace("/", "-")
        tables = tables_of(tariff_rows(listed, summary.year))
        if (path := files.get(f"{own}/tariffs.csv")) and (row := _first_difference(tables, _tables(path))):
            cause = f"{row} differs from that in {listed.file.path}"
            raise file_error(path, "edited-tariffs", cause, f"Make the two agree, or give the folder {path.parent}.")
        results = replace(results, tables=tables, files=(listed.file, *results.files))
        yield _with_rebates(results, files.get(f"{own}/rebates.csv"))


def _by_row(tables: Tables) -> dict[str, Array]:
    return {f"{table}, {tariff}": row.charges for table, rows in tables.items() for tariff, row in rows.items()}


def _first_difference(tables: Tables, others: Tables) -> str | None:
    """The first row, as "table, tariff", that differs or is on one side only; None if there is none."""
    one, other = _by_row(tables), _by_row(others)
    for row in one | other:
        if row not in one or row not in other or not np.array_equal(one[row], other[row], equal_nan=True):
            return row
    return None


def _two_versions(what: str, used: Path, workbook: Path) -> Problem:
    cause = f"{what} differs from that in {workbook.name}, so one of the two has been edited"
    return Problem("edited-tariffs", cause, "This file was used. To use the workbook, name it.", Source(str(used)))


def _checked(results: OwnResults, in_workbook: list[OwnResults], folder: Path, files: Files) -> OwnResults:
    """The results, with a warning where an edit has no effect: in the workbook, or on rebates worked out earlier."""
    path = files["tariffs.csv"]
    other = next((one for one in in_workbook if one.start_year == results.start_year), None)
    if other:
        row = _first_difference(results.tables, other.tables)
        warnings = [_two_versions(row, path, files["tariffs.xlsx"])] if row else []
        if other.rebates_gbp and "rebates.csv" in files and other.rebates_gbp != results.rebates_gbp:
            warnings.append(_two_versions("a rebate", files["rebates.csv"], files["tariffs.xlsx"]))
        results, edited = replace(results, warnings=(*results.warnings, *warnings)), bool(row)
    else:
        as_written = read_record(folder)[path.relative_to(folder).as_posix()]
        edited = as_written.sha256 not in ("", results.files[0].sha256)
    if edited and results.rebates_gbp:
        cause = "the tariffs have been edited, but the rebates on average usage are not worked out again"
        stale = Problem("edited-tariffs", cause, "Check those in rebates.csv, which were used.", Source(str(path)))
        results = replace(results, rebate_warnings=(stale,))
    return results


def _edcm(folder: Path, files: Files) -> list[OwnResults]:
    """What `edcm` wrote: charges from edcm.csv, and the sites' LLFCs and MPANs, which only the workbook has."""
    cover, in_workbook = _cover(files, "edcm.xlsx"), {}
    if "edcm.csv" not in files:
        return workbook_results(cover) if cover else []
    with suppress(InputError):
        in_workbook = {site.name: site for site in (workbook_sites(cover.book) if cover else ())}
    summary = _summary(folder, files, "edcm-summary.json")
    listed, sites, edited = read_list(files["edcm.csv"], ("site",), CHARGES, ("residual_band",)), [], []
    for row, charges in listed.numbers.items():
        name, place = listed.text(row, "site"), listed.records.sheet.source(row)
        unknown = EhvSide("", "", (), charges[IMPORT])
        known = in_workbook.get(name, EhvSite(name, unknown, replace(unknown, charges=charges[EXPORT]), None, place))
        sides = replace(known.imports, charges=charges[IMPORT]), replace(known.exports, charges=charges[EXPORT])
        sites.append(EhvSite(name, *sides, residual_band(listed, row), place))
        if not np.array_equal(sites[-1].charges, known.charges):
            edited.append(_two_versions(f"a charge of {name}", listed.file.path, files["edcm.xlsx"]))
    results = summary.results("edcm", folder)
    files_read = (listed.file, *results.files)
    return [replace(results, files=files_read, sites=distinct_sites(sites), site_warnings=tuple(edited))]
