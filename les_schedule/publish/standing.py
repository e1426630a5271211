"""Whether a new schedule is final, and the remarks that say why not."""

import re
from collections.abc import Iterable

from cdcm_les.base.pairing import OTHER_AREA, OTHER_YEAR
from cdcm_les.base.problems import Problem

FINAL, PROVISIONAL, PROPOSED = "Final", "Provisional", "Proposed"
NOT_CALCULATED = "Not calculated."
# What the schedule lacks, by the check that warns of it.
_LACKING = {
    "no-edcm": "Annex 2's charges",
    "no-pcdm": "Annex 4's tariffs at EHV boundaries",
    "preserved-tariff": "some of Annex 3's charges",
    "no-id": "some IDs",
    "no-super-red": "the super-red times",
    "no-sheet": "a sheet that no model gives",
}
_CAUTIONS = {
    "not-settled": "The models did not settle on these charges.",
    OTHER_YEAR: "Some charges rest on another year's model.",
    OTHER_AREA: "The IDs and time bands are another area's.",
}
# How each of our remarks starts. They are true of one schedule alone, so the next year's must not take them for notes.
_OUR_REMARKS = re.compile(
    r"Proposed under DCP 328|The models did not settle|A model's self-check|Some charges rest on|The IDs and time bands"
    r"|This schedule lacks|EHV charges for \S+ were not calculated|These come from an EDCM|Not calculated\.$"
    r"|The tariffs at EHV boundaries were not|Carried over from the schedule for|These are the factors for"
    r"|No (line loss factors|configurations) are given here|.*\bDCP 328\b"
)


def is_our_remark(text: str) -> bool:
    return bool(_OUR_REMARKS.match(text))


def standing(warnings: Iterable[Problem], *, proposed: bool, self_check_failed: bool) -> tuple[str, str]:
    """The status in every title, and the caution above it. A schedule is final only if there is no caution."""
    found = {problem.check for problem in warnings if not problem.note}
    cautions = ["Proposed under DCP 328: these are not charges in force."] if proposed else []
    cautions += [text for check, text in _CAUTIONS.items() if check in found]
    if self_check_failed:
        cautions.append("A model's self-check failed or is incomplete.")
    if lacking := [what for check, what in _LACKING.items() if check in found]:
        cautions.append(f"This schedule lacks {'; '.join(lacking)}.")
    return PROPOSED if proposed else PROVISIONAL if cautions else FINAL, " ".join(cautions)
