"""Read the round's workbooks, hold them to one area and year, and gather what they have to say."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import replace
from pathlib import Path

from arp_inputs.edcm.workbook import edcm_dataset, open_edcm
from arp_inputs.pcdm.description import read_pcdm
from arp_inputs.schedule import read_schedule
from cdcm_les.base.areas import area_named
from cdcm_les.base.arrays import excel_round
from cdcm_les.base.problems import InputError, Problem, Source, inspectable
from cdcm_les.base.provenance import InputFile, Provenance
from cdcm_les.base.self_check import SelfCheck
from cdcm_les.base.years import year_label
from cdcm_les.checks.results import ADDERS_GAP
from cdcm_les.dataset import Dataset
from cdcm_les.pcdm.run import Dataset as PcdmDataset
from cdcm_les.run import Run, ScheduleAdders
from edcm_les.dataset import Dataset as EdcmDataset
from les_billing.publish.checks import schedule_warnings
from les_billing.publish.new_schedule import NewSchedule
from les_billing.schedule.published import PublishedAdder
from les_tariffs.workflows.cdcm.other_files import schedule_adders

# About LES tariffs alone, which a schedule without DCP 328 does not have.
_LES_CHECKS = ("no-les-volumes", "averages-", "negative-les-charge")
# The loop is meant to overrule the EDCM's copies of the CDCM's figures, and the CDCM's self-check has its own line.
_SAID_ELSEWHERE = ("cdcm-differs", "cdcm-self-check", "year")


def _mismatches(model: str, company: str, year: str, file: InputFile, cdcm: Dataset) -> tuple[Problem, ...]:
    """Another area's model is an error. Another year's may be meant, as a start on the new year's."""
    source, area, ours = Source(file.path.name), area_named(company), area_named(cdcm.company)
    if area and ours and area != ours:
        cause = f"the {model} is for the area {area}, but the CDCM workbook is for {ours}"
        raise InputError(Problem("other-area", cause, "Give the same area's workbooks.", source))
    cause = f"the {model} is for {year}, but the schedule is for {cdcm.year}"
    fix = f"Give the {model} for {cdcm.year} before publishing."
    return () if year == cdcm.year else (Problem("other-year", cause, fix, source),)


def pcdm_for(cdcm: Dataset, path: Path, layout: Path | None) -> PcdmDataset:
    try:
        pcdm = read_pcdm(path, cdcm.year, layout)
    except InputError as error:
        if not any(problem.check == "year" for problem in error.problems):
            raise
        pcdm = read_pcdm(path, None, layout)
    return replace(pcdm, warnings=(*_mismatches("PCDM", pcdm.company, pcdm.year, pcdm.files[0], cdcm), *pcdm.warnings))


@inspectable()
def edcm_for(
    cdcm: Run, path: Path, layout: Path | None, sites: Path | None, locations: Path | None, linked: bool
) -> EdcmDataset:
    """If `linked`, the workbook need not hold what the CDCM gives. Its year stays its own."""
    pack, theirs = open_edcm(path, layout), cdcm.dataset
    draft = pack.draft(pack.choose_year(theirs.year if theirs.start_year in pack.years else None))
    edcm = edcm_dataset(draft, sites, locations, cdcm if linked else None)
    year = year_label(draft.year) if draft.year else theirs.year
    own = (problem for problem in edcm.warnings if problem.check not in _SAID_ELSEWHERE)
    return replace(edcm, year=year, warnings=(*_mismatches("EDCM", edcm.company, year, edcm.files[0], theirs), *own))


def _is_rounded_copy(adder: PublishedAdder, atw: PublishedAdder | None) -> bool:
    if atw is None or atw is adder:
        return False
    return all(part in (same := atw.parts.get(name, 0.0), excel_round(same, 2)) for name, part in adder.parts.items())


def adders_for(cdcm: Dataset, path: Path) -> tuple[ScheduleAdders, Mapping[str, PublishedAdder]]:
    """Annex 7's totals, and its rows. Some schedules round an LDNO row's adder there, but not in the charge itself."""
    adders, rows = schedule_adders(cdcm, path), read_schedule(path).adders.require()
    rows = {name: row for name, row in rows.items() if not _is_rounded_copy(row, rows.get(name.rpartition(": ")[2]))}
    return replace(adders, totals={name: total for name, total in adders.totals.items() if name in rows}), rows


def _model_warnings(schedule: NewSchedule) -> Iterator[Problem]:
    last = schedule.last
    for problem in last.cdcm.warnings:
        # What the CDCM finds missing from its adders is what the MPANs at EHV boundaries pay.
        made_up = last.ldno_revenue and not last.cdcm.adders and problem.cause.endswith(ADDERS_GAP)
        if not made_up and (schedule.proposed or not problem.check.startswith(_LES_CHECKS)):
            yield problem
    for run in (last.pcdm, last.edcm):
        yield from run.warnings if run else ()
    if last.edcm and schedule.linked and math.isnan(last.assumed_outside_gbp):
        cause = "the CDCM's target is held, since its workbook does not say what EDCM revenue it deducts"
        yield Problem(
            "target-held", cause, "Add that revenue to the workbook, so that the round can update the target."
        )


def round_provenance(schedule: NewSchedule, files: list[InputFile], checks: Mapping[str, SelfCheck]) -> Provenance:
    """`checks` are of the workbooks' own inputs, which the round may have changed."""
    last = schedule.last
    read = [file for run in (last.cdcm, last.pcdm, last.edcm) if run for file in run.dataset.files]
    warnings = [*_model_warnings(schedule), *schedule_warnings(schedule)]
    return Provenance(list(dict.fromkeys([*read, *files])), list(dict.fromkeys(warnings)), checks)
