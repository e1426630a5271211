"""Whether another file is for the same area and year as a CDCM workbook."""

import re

from cdcm_les.base.areas import area_named
from cdcm_les.base.problems import Problem, Source

OTHER_AREA, OTHER_COMPANY, OTHER_YEAR = "other-area", "other-company", "other-year"
CHECK_FILES = "Check that these are the files you meant."


def _letters(name: str) -> str:
    return re.sub(r"[\W_]", "", name.casefold())


def other_area(subject: str, company: str, ours: str, source: Source, area: str | None = None) -> list[Problem]:
    """A warning if another file seems to be for a different area from the CDCM workbook's.

    `subject` is such as "the PCDM is", and `ours` is the CDCM's company. If either area is unknown, the companies'
    names are compared instead, and one must contain the other.
    """
    area, our_area = area or area_named(company), area_named(ours)
    if area and our_area:
        cause = f"{subject} for the area {area}, but the CDCM workbook is for {our_area}"
        return [] if area == our_area else [Problem(OTHER_AREA, cause, CHECK_FILES, source)]
    shorter, longer = sorted((_letters(company), _letters(ours)), key=len)
    cause = f'the area may differ: {subject} for "{company}" and the CDCM workbook for "{ours}"'
    return [] if shorter and shorter in longer else [Problem(OTHER_COMPANY, cause, CHECK_FILES, source)]


def other_year(subject: str, year: str, ours: str, source: Source, fix: str = CHECK_FILES) -> list[Problem]:
    """A warning if another file's year is not `ours`, the CDCM's. A file that names no year goes with any."""
    cause = f"{subject} for {year}, but the CDCM workbook is for {ours}"
    return [] if year in ("", ours) else [Problem(OTHER_YEAR, cause, fix, source)]
