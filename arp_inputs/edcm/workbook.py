"""The way in to every EDCM workbook."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path

from arp_inputs.cdcm.workbook import is_cdcm
from arp_inputs.edcm.general import Values, build_general, overruled, read_general
from arp_inputs.edcm.labelled import find_labelled
from arp_inputs.edcm.locations import find_locations, read_locations
from arp_inputs.edcm.numbered import find_numbered, find_results
from arp_inputs.edcm.places import Places
from arp_inputs.edcm.sites import find_sites, read_sites
from arp_inputs.edcm.template import find_template, is_template
from arp_inputs.files.books import Book
from arp_inputs.files.labels import charging_year, normalise, tidy
from arp_inputs.files.sheets import Sheet
from arp_inputs.tables.file_kinds import CDCM, EDCM, kind_of
from arp_inputs.tables.labelled.layout import Layout, read_layout
from arp_inputs.tables.lists import Records
from cdcm_les.base.arrays import as_array
from cdcm_les.base.problems import InputError, Problem, Source, raise_if_any
from cdcm_les.base.provenance import InputFile
from cdcm_les.base.years import year_label
from cdcm_les.dataset import StatedTariff
from cdcm_les.run import Run as CdcmRun
from edcm_les.charges import CHARGE_LABELS, CHARGES
from edcm_les.checks.inputs import general_errors, link_loops, site_errors
from edcm_les.dataset import Dataset, Locate
from edcm_les.from_cdcm import cdcm_warnings, shared_inputs
from edcm_les.inputs import Inputs

FIRST_YEAR = 2022
# What no other model has.
_EDCM_ONLY = ("super_red_hours", "max_use_factor", "min_use_factor")


def _is_hardly_edcm(places: Places) -> bool:
    has_lists = any(places.lists.get(name) or len(places.fields.get(name, ())) > 4 for name in ("sites", "locations"))
    return places.layout == "official" and not has_lists and not any(name in _EDCM_ONLY for name, _ in places.general)


def find_places(book: Book, layout_path: Path | None = None) -> Places:
    """A layout file that does more than choose sheets is for reading by label."""
    layout = read_layout(layout_path, "EDCM") if layout_path else Layout()
    by_label = any(layout.inputs.values()) or layout.labels or layout.year or layout.company or layout.years
    if not by_label and (places := find_numbered(book, layout)):
        return places
    if layout_path is None and is_template(book):
        places = find_template(book)
        find_results(book, layout, places)
        return places
    places = find_labelled(book, layout_path)
    if layout_path is None and (not places.general or _is_hardly_edcm(places)):
        kind = CDCM if is_cdcm(book) else kind_of(book)
        if kind and kind is not EDCM:
            raise InputError(kind.instead_of(EDCM, book))
        if any(normalise(name) in ("", "general") for name in book.sheet_names):
            return find_template(book)  # which says what its list of general inputs lacks
    return places


def _replace_list(places: Places, name: str, path: Path, find: Callable[[Sequence[Sheet]], Records]) -> list[InputFile]:
    places.faults[name] = []
    places.lists.pop(name, None)
    places.lists.pop("results", None)  # They follow from the workbook's own lists.
    with places.looking_for(name):
        book = Book(path)
        places.lists[name] = find(list(book.sheets()))
        return [book.file]
    return []


def _too_early(start: int, source: Source) -> list[Problem]:
    cause = f"the charging year is {year_label(start)}, before the EDCM had residual bands"
    fix = f"Only {year_label(FIRST_YEAR)} and later can be priced."
    return [Problem("year", cause, fix, source)] if start < FIRST_YEAR else []


def _year(places: Places, file: str, problems: list[Problem]) -> str:
    cell, source = places.texts.get("year", ("", Source(file)))
    start = charging_year(cell)
    if start is None:
        cause = f'the charging year is "{tidy(cell)[:40]}"' if tidy(cell) else "the charging year is missing"
        problems.extend(places.faults_of("year") or [Problem("year", cause, "Write it like 2022/23.", source)])
    else:
        problems += _too_early(start, source)
    return year_label(start or 0)


def _locate(records: Records) -> Locate:
    return lambda position, column: records.source(records.rows[position], column)


def _own_charges(places: Places) -> dict[str, StatedTariff]:
    """The workbook's results. They only serve as a check, so a fault in them is a warning."""
    problems, stated = list(places.faults_of("results")), {}
    if records := places.lists.get("results"):
        for row in records.rows:
            labelled = zip(CHARGES, CHARGE_LABELS, strict=True)
            charges = [records.number(row, c, f"the {label.lower()}", problems, 0.0) or 0.0 for c, label in labelled]
            stated[records.text(row, "site")] = StatedTariff(as_array(charges), records.source(row, "site"))
    if problems:
        cause = f"the charges were not checked against the workbook's own results, because {problems[0].cause}"
        places.warnings.append(replace(problems[0], check="own-tariffs", cause=cause))
    return {} if problems else stated


def _with_cdcm(dataset: Dataset, cdcm: CdcmRun, warnings: list[Problem]) -> Dataset:
    theirs, deduction = cdcm.dataset, float(cdcm.calculation.inputs.edcm_revenue_gbp)
    source = Source(theirs.files[0].path.name)
    if math.isnan(deduction):
        cause = "the CDCM does not say what revenue it deducts for the EDCM"
        warnings.append(Problem("no-deduction", cause, "The EDCM workbook's own allowed revenue is used.", source))
    return replace(
        dataset,
        year=theirs.year,
        files=(*dataset.files, *theirs.files),
        warnings=(*dataset.warnings, *cdcm_warnings(cdcm, dataset.year), *warnings),
        changes=(f"The inputs shared with the CDCM come from {source}", *(f"In the CDCM, {c}" for c in theirs.changes)),
        cdcm_deduction_gbp=None if math.isnan(deduction) else deduction,
    )


def read_edcm(
    path: Path,
    *,
    sites: Path | None = None,
    locations: Path | None = None,
    layout: Path | None = None,
    cdcm: CdcmRun | None = None,
) -> Dataset:
    """Checked inputs. The lists and the CDCM, where given, replace the workbook's. Raises InputError with all found."""
    book = Book(path)
    places, files = find_places(book, layout), [book.file]
    files += places.files
    if layout is None and _is_hardly_edcm(places):
        cause = "this does not look like an EDCM workbook: no sites, locations or network use factors were found"
        fix = "If it is one, --inspect lists what is missing, and writes a layout file in which to give it."
        raise InputError(Problem("not-an-edcm-workbook", cause, fix, Source(book.name)))
    for name, given, find in (("locations", locations, find_locations), ("sites", sites, find_sites)):
        files += _replace_list(places, name, given, find) if given else []

    own, faults = read_general(places, book.name)
    shared: Values = shared_inputs(cdcm.calculation) if cdcm else {}
    problems = [problem for name in faults if name not in shared for problem in faults[name]]
    year = cdcm.dataset.year if cdcm and "year" not in places.texts else _year(places, book.name, problems)
    if cdcm:  # The results take its year.
        problems += _too_early(int(cdcm.dataset.year[:4]), Source(cdcm.dataset.files[0].path.name))
    if missing := places.faults_of("locations") + places.faults_of("sites"):
        raise InputError(problems + missing)
    site_rows, location_rows = places.lists["sites"], places.lists["locations"]
    if not site_rows.rows:
        source = site_rows.sheet.source(site_rows.header_row)
        raise InputError([*problems, Problem("no-sites", "the list of sites is empty", "Add a row for each.", source)])

    nodes = read_locations(location_rows, problems)
    customers, readable = read_sites(site_rows, nodes.names, problems)
    company, data_version = (tidy(places.texts.get(name, ("",))[0]) for name in ("company", "data_version"))
    own_charges = _own_charges(places)
    dataset = Dataset(
        inputs=Inputs(build_general({**own, **shared}), nodes, customers),
        company=company or (cdcm.dataset.company if cdcm else path.stem),
        year=year,
        data_version=data_version,
        files=tuple(files),
        general_sources={entry: at.source for entry, at in places.general.items() if entry[0] not in shared},
        site_source=_locate(site_rows),
        location_source=_locate(location_rows),
        warnings=tuple(places.warnings),
        own_charges=own_charges,
        as_saved=None if any(faults.values()) else Inputs(build_general(own), nodes, customers),
    )
    raise_if_any([*problems, *link_loops(dataset), *site_errors(dataset, readable), *general_errors(dataset, readable)])
    return _with_cdcm(dataset, cdcm, overruled(own, shared, places)) if cdcm else dataset
