"""What `run` takes from other files: a schedule's pass-through adders, and a PCDM's discounts."""

from pathlib import Path

import numpy as np

from arp_inputs.files.labels import normalise
from arp_inputs.pcdm.description import read_pcdm
from arp_inputs.schedule import read_schedule
from cdcm_les.base.areas import area_named
from cdcm_les.base.axes import LDNO_DISCOUNTS
from cdcm_les.base.problems import InputError, Problem, Source, raise_if_any
from cdcm_les.dataset import Dataset
from cdcm_les.pcdm.run import price_pcdm
from cdcm_les.run import EhvDiscounts, ScheduleAdders
from les_tariffs.base import PathName

# Distributors stop their loop early: the real CDCMs' discounts are up to 0.00007 from their PCDMs'.
MATERIAL_DISCOUNT = 1e-4


def _other_area(dataset: Dataset, kind: str, company: str, area: str | None, source: Source) -> list[Problem]:
    """Refuse another area's file. Where the names do not show the areas, a difference is only a warning."""
    fix, ours = "Check that these are the files you meant.", area_named(dataset.company)
    if ours and area:
        if ours != area:
            cause = f"the {kind} is for the area {area}, but the CDCM workbook is for {ours}"
            raise InputError(Problem("other-area", cause, fix, source))
        return []
    one, other = sorted((normalise(dataset.company), normalise(company)), key=len)
    cause = f'the area may differ: the {kind} is for "{company}" and the CDCM workbook for "{dataset.company}"'
    return [] if one and one in other else [Problem("other-company", cause, fix, source)]


def schedule_adders(dataset: Dataset, path: PathName) -> ScheduleAdders:
    """Annex 7 of a schedule, which must be for the dataset's year and area."""
    schedule = read_schedule(path)
    source = Source(schedule.file.path.name)
    warnings = _other_area(dataset, "schedule", schedule.company, schedule.area, source)
    problems = list(schedule.adders.problems)
    if schedule.year != dataset.year:
        cause = f"the schedule is for {schedule.year}, but the CDCM workbook is for {dataset.year}"
        problems.insert(0, Problem("other-year", cause, "Give that year's schedule: adders change each year.", source))
    raise_if_any(problems)
    rows = schedule.adders.require()
    return ScheduleAdders(
        {name: row.total for name, row in rows.items()},
        {name: row.source for name, row in rows.items()},
        schedule.file,
        (*warnings, *schedule.adders.warnings),
    )


def ehv_discounts(dataset: Dataset, path: PathName) -> EhvDiscounts:
    """Table 1181 from a PCDM of the dataset's area: for its year or, with a warning, the only year that it has."""
    try:
        read = read_pcdm(Path(path), dataset.year)
    except InputError as error:
        if not any("year" in problem.check for problem in error.problems):
            raise
        read = read_pcdm(Path(path))
    source = Source(read.files[0].path.name)
    warnings = _other_area(dataset, "PCDM", read.company, area_named(read.company), source)
    if read.year != dataset.year:
        cause = f"the PCDM is for {read.year}, but its discounts are applied to the tariffs of {dataset.year}"
        warnings.append(Problem("other-year", cause, "Give that year's PCDM before publishing them.", source))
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
    return EhvDiscounts(run.calculation.ehv_discount, read.files, (*warnings, *run.warnings), run.self_check)
