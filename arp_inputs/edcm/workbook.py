"""An EDCM workbook's checked inputs, with any lists or CDCM run that replace its own."""

import math
import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from arp_inputs.cdcm.description import CDCM
from arp_inputs.edcm.description import EDCM
from arp_inputs.edcm.locations import find_locations, read_locations
from arp_inputs.edcm.sites import find_sites, read_sites
from arp_inputs.edcm.whole_network import only_some_sites
from arp_inputs.files.books import Book
from arp_inputs.files.sheets import Sheet
from arp_inputs.tables.lists import Records
from arp_inputs.tables.models.gathered_inputs import Gathered
from arp_inputs.tables.models.opening import open_pack
from arp_inputs.tables.models.packs import Draft, Lists, Pack
from cdcm_les.base.arrays import Array, as_array
from cdcm_les.base.problems import InputError, Problem, Source, gathering, raise_if_any
from cdcm_les.base.provenance import InputFile
from cdcm_les.base.years import year_label
from cdcm_les.dataset import StatedTariff
from cdcm_les.run import Run as CdcmRun
from edcm_les.charges import CHARGE_LABELS, CHARGES
from edcm_les.checks.inputs import general_errors, link_loops, site_errors
from edcm_les.dataset import Dataset
from edcm_les.from_cdcm import cdcm_warnings, shared_inputs
from edcm_les.inputs import GENERAL_SPECS, General, Inputs

FIRST_YEAR = 2022
_OVERRIDE = "direct_asset_rate_gbp_per_kw"
Values = Mapping[str, Array]
# Pasted figures are often rounded, which is not worth a warning.
_SAME = 1e-6


def open_edcm(path: Path, layout: Path | None = None) -> Pack:
    """A CDCM workbook has many of the same labels, so it is looked for too."""
    pack = open_pack([EDCM] if layout else [EDCM, CDCM], path, layout)
    if pack.model is not EDCM:
        raise InputError(CDCM.kind.instead_of(EDCM.kind, pack.book))
    return pack


def _own_values(gathered: Gathered) -> Values:
    """NaN where a value could not be read, so that it sets off no other check."""
    values = {name: gathered.array(name).copy() for name in GENERAL_SPECS}
    for name, index in ((x, index) for x in EDCM.required for index in gathered.indices(x)):
        if (name, index) not in gathered.sources or GENERAL_SPECS[name].fault(values[name][index]):
            values[name][index] = math.nan
    return values


def _general(values: Values) -> General:
    typed: dict[str, Any] = {name: v if GENERAL_SPECS[name].levels else float(v) for name, v in values.items()}
    return General(**typed)


def _overruled(own: Values, shared: Values, gathered: Gathered) -> list[Problem]:
    """A warning for each input that the workbook has, and that the CDCM gives another value."""
    warnings = []
    for name, theirs in shared.items():
        ours, theirs = own[name], as_array(theirs)
        differ = [x for x in gathered.indices(name) if abs(ours[x] - theirs[x]) > _SAME * abs(theirs[x])]
        if differ:
            at, more = differ[0], f" (and differs at {len(differ) - 1} more levels)" if differ[1:] else ""
            cause = f"{gathered.describe(name, at)} is {ours[at]:,.10g} here but {theirs[at]:,.10g} in the CDCM{more}"
            warnings.append(Problem("cdcm-differs", cause, "The CDCM's is used.", gathered.sources[name, at]))
    return warnings


def _replace_list(lists: Lists, name: str, path: Path, find: Callable[[Sequence[Sheet]], Records]) -> list[InputFile]:
    lists.faults[name] = []
    lists.records.pop(name, None)
    lists.records.pop("results", None)  # They follow from the workbook's own lists.
    with gathering(lists.faults[name]):
        book = Book(path)
        lists.records[name] = find(list(book.sheets()))
        return [book.file]
    return []


def _too_early(start: int, source: Source) -> list[Problem]:
    cause = f"the charging year is {year_label(start)}, before the EDCM had residual bands"
    fix = f"Only {year_label(FIRST_YEAR)} and later can be priced."
    return [Problem("year", cause, fix, source)] if start < FIRST_YEAR else []


def _locate(records: Records, position: int, column: str) -> Source:
    return records.source(records.rows[position], column)


def _own_charges(lists: Lists) -> dict[str, StatedTariff]:
    """The workbook's results. They only serve as a check, so a fault in them is a warning."""
    problems, stated = list(lists.faults["results"]), {}
    if records := lists.records.get("results"):
        for row in records.rows:
            labelled = zip(CHARGES, CHARGE_LABELS, strict=True)
            charges = [records.number(row, c, f"the {label.lower()}", problems, 0.0) or 0.0 for c, label in labelled]
            stated[records.text(row, "site")] = StatedTariff(as_array(charges), records.source(row, "site"))
    if problems:
        cause = f"the charges were not checked against the workbook's own results, because {problems[0].cause}"
        lists.warnings.append(replace(problems[0], check="own-tariffs", cause=cause))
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


def read_edcm(path: Path, *, layout: Path | None = None, **replacements: Any) -> Dataset:
    pack = open_edcm(path, layout)
    return edcm_dataset(pack.draft(pack.choose_year(None)), **replacements)


def _pass_over_unset_override(gathered: Gathered) -> None:
    """Some models show an error in the override until it is filled in. If it is needed, a later check asks for it."""
    errors = [x for x in gathered.faults.get(_OVERRIDE, ()) if re.search(r" is (the|an) error\b", x.cause)]
    for error in errors:
        gathered.faults[_OVERRIDE].remove(error)
        gathered.problems.remove(error)
        gathered.warnings.append(replace(error, cause=f"{error.cause}, so no override is used", fix="", note=True))


def _general_problems(draft: Draft, shared: Values, cdcm: CdcmRun | None) -> list[Problem]:
    """A fault is no problem in an input that the CDCM supplies."""
    pack, gathered = draft.pack, draft.gathered
    supplied = {*shared, *(["year"] if cdcm and not pack.year_text else [])}
    needed = {problem for name, faults in gathered.faults.items() if name not in supplied for problem in faults}
    excused = {problem for name in supplied for problem in gathered.faults.get(name, ())} - needed
    problems = [problem for problem in gathered.problems if problem not in excused]
    problems += _too_early(draft.year or FIRST_YEAR, pack.year_source or Source(pack.book.name))
    if cdcm:  # The results take its year.
        problems += _too_early(int(cdcm.dataset.year[:4]), Source(cdcm.dataset.files[0].path.name))
    return problems


def _both_lists(lists: Lists, problems: Sequence[Problem]) -> tuple[Records, Records]:
    """The sites and the locations. If either is lacking, raises InputError with that and the other problems."""
    if missing := lists.faults["locations"] + lists.faults["sites"]:
        raise InputError([*problems, *missing])
    sites = lists.records["sites"]
    if not sites.rows:
        source = sites.sheet.source(sites.header_row)
        raise InputError([*problems, Problem("no-sites", "the list of sites is empty", "Add a row for each.", source)])
    return sites, lists.records["locations"]


def edcm_dataset(
    draft: Draft, sites: Path | None = None, locations: Path | None = None, cdcm: CdcmRun | None = None
) -> Dataset:
    """Checked inputs. The lists and the CDCM, where given, replace the workbook's. Raises InputError with all found."""
    draft.refuse_briefly()
    pack, gathered, lists, files = draft.pack, draft.gathered, draft.pack.lists, list(draft.pack.files)
    if not sites:
        raise_if_any(only_some_sites(pack.book))
    for name, given, find in (("locations", locations, find_locations), ("sites", sites, find_sites)):
        files += _replace_list(lists, name, given, find) if given else []
    _pass_over_unset_override(gathered)
    own, faults = _own_values(gathered), gathered.faults
    shared: Values = shared_inputs(cdcm.calculation) if cdcm else {}
    problems = _general_problems(draft, shared, cdcm)
    site_rows, location_rows = _both_lists(lists, problems)
    nodes = read_locations(location_rows, problems)
    customers, readable = read_sites(site_rows, nodes.names, problems)
    own_charges = _own_charges(lists)
    dataset = Dataset(
        inputs=Inputs(_general({**own, **shared}), nodes, customers),
        company=pack.layout.company or pack.company or (cdcm.dataset.company if cdcm else pack.company_name),
        year=cdcm.dataset.year if cdcm and not draft.year else year_label(draft.year or 0),
        data_version=pack.version,
        files=tuple(files),
        general_sources={
            (name, sum(index)): at for (name, index), at in gathered.sources.items() if name not in shared
        },
        site_source=partial(_locate, site_rows),
        location_source=partial(_locate, location_rows),
        warnings=tuple(dict.fromkeys([*lists.warnings, *gathered.warnings, *site_rows.notes, *location_rows.notes])),
        own_charges=own_charges,
        as_saved=None if any(map(faults.get, GENERAL_SPECS)) else Inputs(_general(own), nodes, customers),
    )
    raise_if_any([*problems, *link_loops(dataset), *site_errors(dataset, readable), *general_errors(dataset, readable)])
    return _with_cdcm(dataset, cdcm, _overruled(own, shared, gathered)) if cdcm else dataset
