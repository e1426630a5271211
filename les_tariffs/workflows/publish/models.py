"""Read the round's workbooks, hold them to one area and year, and gather what they have to say."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import replace
from pathlib import Path

from arp_inputs.edcm.workbook import edcm_dataset, open_edcm
from arp_inputs.schedule import read_schedule
from cdcm_les.base.problems import Problem, inspectable
from cdcm_les.base.provenance import InputFile, Provenance
from cdcm_les.base.self_check import SelfCheck
from cdcm_les.base.years import year_label
from cdcm_les.checks.results import ADDERS_GAP
from cdcm_les.dataset import Dataset
from cdcm_les.run import Run, ScheduleAdders
from edcm_les.dataset import Dataset as EdcmDataset
from les_schedule.publish.checks import schedule_warnings
from les_schedule.publish.new_schedule import NewSchedule
from les_schedule.published import PublishedAdder
from les_tariffs.other_files import model_warnings, schedule_adders

# About LES tariffs alone, which a schedule without DCP 328 does not have.
_LES_CHECKS = ("no-les-volumes", "averages-", "negative-les-charge")
# The loop is meant to overrule the EDCM's copies of the CDCM's figures, and the CDCM's self-check has its own line.
_SAID_ELSEWHERE = ("cdcm-differs", "cdcm-self-check", "year")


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
    mismatches = model_warnings(theirs, "EDCM", edcm.company, year, edcm.files[0])
    return replace(edcm, year=year, warnings=(*mismatches, *own))


def adders_for(cdcm: Dataset, path: Path) -> tuple[ScheduleAdders, Mapping[str, PublishedAdder]]:
    """Annex 7's totals, and the rows that they come from."""
    adders, rows = schedule_adders(cdcm, path), read_schedule(path).adders.require()
    return adders, {name: rows[name] for name in adders.totals}


def _run_warnings(schedule: NewSchedule) -> Iterator[Problem]:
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
    warnings = [*_run_warnings(schedule), *schedule_warnings(schedule)]
    return Provenance(list(dict.fromkeys([*read, *files])), list(dict.fromkeys(warnings)), checks)
