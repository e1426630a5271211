"""What `run` takes from other files: a schedule's pass-through adders, and a PCDM's discounts."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from arp_inputs.pcdm.description import read_pcdm
from arp_inputs.schedule import read_schedule
from cdcm_les.base.arrays import excel_round
from cdcm_les.base.axes import LDNO_DISCOUNTS
from cdcm_les.base.pairing import OTHER_AREA, other_area, other_year
from cdcm_les.base.problems import InputError, Problem, Source, raise_if_any
from cdcm_les.base.provenance import InputFile
from cdcm_les.dataset import Dataset
from cdcm_les.pcdm.run import Dataset as PcdmDataset
from cdcm_les.pcdm.run import price_pcdm
from cdcm_les.run import EhvDiscounts, ScheduleAdders
from les_schedule.published import PublishedAdder, Schedule
from les_tariffs.base import PathName

# Distributors stop their loop early: the real CDCMs' discounts are up to 0.00007 from their PCDMs'.
MATERIAL_DISCOUNT = 1e-4


def model_warnings(dataset: Dataset, model: str, company: str, year: str, file: InputFile) -> list[Problem]:
    """Another area's PCDM or EDCM is refused. Another year's may be meant, as a start on the new year's."""
    source, subject = Source(file.path.name), f"the {model} is"
    found = other_area(subject, company, dataset.company, source) if company else []
    raise_if_any(problem for problem in found if problem.check == OTHER_AREA)
    return found + other_year(subject, year, dataset.year, source, f"Give that year's {model} before publishing.")


def adder_faults(schedule: Schedule) -> list[Problem]:
    """With a row of Annex 7 left out, its calculated adder would pass for the published one."""
    return [*schedule.adders.problems, *(row.problem for row in schedule.adders.left_out)]


def _repeats(adder: PublishedAdder, atw: PublishedAdder | None) -> bool:
    """Some schedules round an LDNO row's adder to 0.01 in Annex 7, but not in the charge itself: SEPD's do."""
    return atw is not None and all(
        min(abs(part - (same := atw.parts.get(name, 0.0))), abs(part - float(excel_round(same, 2)))) < 1e-9
        for name, part in adder.parts.items()
    )


def annex_7(schedule: Schedule) -> ScheduleAdders:
    """An LDNO row that only repeats its ATW row gives way to it."""
    rows = schedule.adders.require()
    return ScheduleAdders(
        {name: row.total for name, row in rows.items() if not _repeats(row, rows.get(name.partition(": ")[2]))},
        {name: row.source for name, row in rows.items()},
        schedule.file,
        schedule.adders.warnings,
    )


def schedule_adders(dataset: Dataset, path: PathName) -> ScheduleAdders:
    """Annex 7 of a schedule, which must be whole, and for the dataset's year and area."""
    schedule = read_schedule(path)
    source, subject = Source(schedule.file.path.name), "the schedule is"
    area = other_area(subject, schedule.company, dataset.company, source, schedule.area)
    year = other_year(subject, schedule.year, dataset.year, source, "Give that year's schedule: adders change yearly.")
    raise_if_any([*(problem for problem in area if problem.check == OTHER_AREA), *year, *adder_faults(schedule)])
    adders = annex_7(schedule)
    return replace(adders, warnings=(*area, *adders.warnings))


def pcdm_for(dataset: Dataset, path: PathName, layout: Path | None = None) -> PcdmDataset:
    """A PCDM of the dataset's area: for its year or, with a warning, the only year that it has."""
    try:
        read = read_pcdm(Path(path), dataset.year, layout)
    except InputError as error:
        if not any("year" in problem.check for problem in error.problems):
            raise
        read = read_pcdm(Path(path), None, layout)
    warnings = model_warnings(dataset, "PCDM", read.company, read.year, read.files[0])
    return replace(read, warnings=(*warnings, *read.warnings))


def ehv_discounts(dataset: Dataset, path: PathName) -> EhvDiscounts:
    """Table 1181, from a PCDM."""
    read, warnings = pcdm_for(dataset, path), []
    run = price_pcdm(read)
    ours, theirs = dataset.inputs.ldno_discount, run.calculation.ldno_discount
    worst = int(np.abs(ours - theirs).argmax())
    if abs(ours[worst] - theirs[worst]) > MATERIAL_DISCOUNT:
        cause = (
            f'the discount for "{LDNO_DISCOUNTS[worst]}" is {ours[worst]:.3%} here and {theirs[worst]:.3%} in the '
            "PCDM; the CDCM's own discounts are used at the LV and HV boundaries"
        )
        fix = "Bring table 1037 up to date, or use les-tariffs publish to run the models together."
        warnings.append(Problem("ldno-discounts-differ", cause, fix, dataset.sources.get(("ldno_discount", (worst,)))))
    return EhvDiscounts(run.calculation.ehv_discount, read.files, (*run.warnings, *warnings), run.self_check)
