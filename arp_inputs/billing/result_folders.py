"""Tariffs from a results folder, which `run`, `schedule` and `edcm` may share. Its CSV files are what is read."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import numpy as np

from arp_inputs.billing.result_lists import Summary, read_list, read_summary, residual_band, tariff_rows
from arp_inputs.billing.result_tariffs import AGAIN, ehv_tariffs, known_rebates, tables_of
from arp_inputs.billing.result_workbooks import Cover, find_cover, workbook_sites, workbook_tariffs
from arp_inputs.billing.schedule_folders import schedule_tariffs
from arp_inputs.files.books import Book
from arp_inputs.files.disk import file_error
from arp_inputs.files.labels import charging_year
from arp_inputs.files.results_folder import files_of, read_record
from cdcm_les.base.axes import COMPONENTS
from cdcm_les.base.problems import InputError, Problem, Source, raise_if_any
from cdcm_les.base.years import year_label
from cdcm_les.options import SOLUTIONS
from edcm_les.charges import CHARGES, EXPORT, IMPORT
from les_billing.billing.prices import Table, YearPrices
from les_billing.billing.sources import EDCM, RUN, TariffSource, failed_self_check
from les_schedule.published import EhvSide, EhvSite

Files = Mapping[str, Path]
_LISTS = {"run": "tariffs.csv", "schedule": "tariffs.csv", "edcm": "edcm.csv"}


def folder_tariffs(folder: Path, only: Path | None = None) -> list[TariffSource]:
    """Those of each command that wrote there, or `only` those that go with one of its CSV files."""
    readers: dict[str, Callable[[Path, Files], list[TariffSource]]] = {
        "run": _run,
        "schedule": _schedule,
        "edcm": _edcm,
    }
    files = {command: files_of(folder, command) for command in readers}
    lists = {command: files[command].get(name) for command, name in _LISTS.items()}
    for path in (folder / name for name in set(_LISTS.values())):
        if path.is_file() and path not in lists.values() and only in (None, path):
            cause = "there is no summary.json to say whose tariffs these are, or for which year"
            raise file_error(path, "no-summary", cause, "Give the workbook that came with it, or its whole folder.")
    wanted = [command for command in readers if files[command] and (only is None or lists[command] == only)]
    sources = [(command, source) for command in wanted for source in readers[command](folder, files[command])]
    # A command that was tried on its fictional example must not lend its time bands or sites to real tariffs.
    real = {file.origin.command for file in read_record(folder).values() if file.origin.real}
    companies = {source.company for command, source in sources if command in real}
    return [source for _, source in sources if not companies or source.company in companies]


def _summary(folder: Path, files: Files, name: str) -> Summary:
    if name not in files:
        raise file_error(folder, "no-summary", f"there is no {name} to say which year the tariffs are for", AGAIN)
    return read_summary(files[name])


def _cover(files: Files, name: str) -> Cover | None:
    with suppress(InputError):
        return find_cover(Book(files[name])) if name in files else None
    return None


def _source(kind: str, folder: Path, summary: Summary, prices: YearPrices) -> TariffSource:
    warnings = (failed_self_check(Source(str(folder))),) if summary.failed else ()
    return TariffSource(kind, str(folder), summary.company, prices, (summary.file,), summary.area, warnings)


def _schedule(folder: Path, files: Files) -> list[TariffSource]:
    return [schedule_tariffs(folder, files, _summary(folder, files, "summary.json"))]


def _run(folder: Path, files: Files) -> list[TariffSource]:
    cover, in_workbook = _cover(files, "tariffs.xlsx"), []
    with suppress(InputError):  # Its faults matter only if it is named.
        in_workbook = workbook_tariffs(cover) if cover else []
    if "tariffs.csv" not in files:
        return workbook_tariffs(cover) if cover else []
    if "summary.json" not in files and len(in_workbook) == 1:  # The first release's reconcile wrote over it.
        sources = [_with_lists(replace(in_workbook[0], name=str(folder)), files)]
    elif isinstance(years := (summary := _summary(folder, files, "summary.json")).facts.get("years"), dict):
        summaries = [Summary(facts if isinstance(facts, dict) else {}, summary.file) for facts in years.values()]
        sources = list(_years(folder, files, summaries))
    else:
        sources = [_with_lists(_run_source(folder, summary), files)]
    return [_checked(source, in_workbook, folder, files) for source in sources]


def _run_source(folder: Path, summary: Summary) -> TariffSource:
    year, solution = summary.year, str(summary.facts.get("solution"))
    if "residual_gbp" not in summary.facts or solution not in SOLUTIONS:
        raise summary.fault("this is not the summary of tariffs.csv: another command has written over it")
    return _source(RUN, folder, summary, YearPrices(year, solution=solution))


def _tables(path: Path) -> dict[str, Table]:
    listed = read_list(path, ("table", "tariff"), COMPONENTS)
    return tables_of(tariff_rows(listed), listed.source)


def _with_lists(source: TariffSource, files: Files) -> TariffSource:
    listed = read_list(files["tariffs.csv"], ("table", "tariff"), COMPONENTS)
    prices = replace(source.prices, tables=tables_of(tariff_rows(listed), listed.source))
    return _with_rebates(replace(source, prices=prices, files=(listed.file, *source.files)), files.get("rebates.csv"))


def _with_rebates(source: TariffSource, path: Path | None) -> TariffSource:
    if not path or not SOLUTIONS[str(source.prices.solution)].rebated:
        return source
    listed = read_list(path, ("boundary", "tariff"), ("gbp_per_customer_year",))
    rebates = known_rebates(
        (listed.text(row, "boundary"), listed.text(row, "tariff"), float(gbp[0]), listed.records.sheet.source(row))
        for row, gbp in listed.numbers.items()
    )
    return replace(source, prices=replace(source.prices, rebates_gbp=rebates), files=(*source.files, listed.file))


def _years(folder: Path, files: Files, summaries: list[Summary]) -> Iterator[TariffSource]:
    """Each year's tariffs are in the folder's tariffs.csv and in its own, so an edit to just one is refused."""
    listed = read_list(files["tariffs.csv"], ("year", "table", "tariff"), COMPONENTS)
    raise_if_any(
        Problem("bad-year", "the run has no such year", AGAIN, listed.records.source(row, "year"))
        for row in listed.numbers
        if charging_year(listed.text(row, "year")) not in {summary.year for summary in summaries}
    )
    for summary in summaries:
        source, own = _run_source(folder, summary), year_label(summary.year).replace("/", "-")
        tables = tables_of(tariff_rows(listed, summary.year), listed.source)
        if (path := files.get(f"{own}/tariffs.csv")) and (row := _first_difference(tables, _tables(path))):
            cause = f"{row} differs from that in {listed.file.path}"
            raise file_error(path, "edited-tariffs", cause, f"Make the two agree, or give the folder {path.parent}.")
        source = replace(source, prices=replace(source.prices, tables=tables), files=(listed.file, *source.files))
        yield _with_rebates(source, files.get(f"{own}/rebates.csv"))


def _first_difference(tables: Mapping[str, Table], others: Mapping[str, Table]) -> str | None:
    one, other = ({(t, name): row for t in x for name, row in x[t].charges.items()} for x in (tables, others))
    for key in one | other:
        if key not in one or key not in other or not np.array_equal(one[key], other[key], equal_nan=True):
            return ", ".join(key)
    return None


def _two_versions(what: str, used: Path, workbook: Path) -> Problem:
    cause = f"{what} differs from that in {workbook.name}, so one of the two has been edited"
    return Problem("edited-tariffs", cause, "This file was used. To use the workbook, name it.", Source(str(used)))


def _checked(source: TariffSource, in_workbook: list[TariffSource], folder: Path, files: Files) -> TariffSource:
    """Say where an edit has no effect: in the workbook, or on the rebates that were worked out before it."""
    prices, path = source.prices, files["tariffs.csv"]
    other = next((one.prices for one in in_workbook if one.prices.year == prices.year), None)
    if other:
        row = _first_difference(prices.tables, other.tables)
        warnings = [_two_versions(row, path, files["tariffs.xlsx"])] if row else []
        if other.rebates_gbp and "rebates.csv" in files and other.rebates_gbp != prices.rebates_gbp:
            warnings.append(_two_versions("a rebate", files["rebates.csv"], files["tariffs.xlsx"]))
        source, edited = replace(source, warnings=(*source.warnings, *warnings)), bool(row)
    else:
        edited = read_record(folder)[path.relative_to(folder).as_posix()].sha256 not in ("", source.files[0].sha256)
    if edited and prices.rebates_gbp:
        cause = "the tariffs have been edited, but the rebates on average usage are not worked out again"
        stale = Problem("edited-tariffs", cause, "Check those in rebates.csv, which were used.", Source(str(path)))
        source = replace(source, prices=replace(prices, rebate_warnings=(stale,)))
    return source


def _edcm(folder: Path, files: Files) -> list[TariffSource]:
    """Only the workbook has the sites' LLFCs and MPANs."""
    cover, in_workbook = _cover(files, "edcm.xlsx"), {}
    if "edcm.csv" not in files:
        return workbook_tariffs(cover) if cover else []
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
    ehv = replace(ehv_tariffs(sites, listed.source), warnings=tuple(edited))
    source = _source(EDCM, folder, summary, YearPrices(summary.year, ehv=ehv))
    return [replace(source, files=(listed.file, *source.files))]
