"""The files that describe the round, and what `publish` prints. The schedule itself is in `schedule.py`."""

import math
from collections.abc import Sequence

from cdcm_les.base.axes import LDNO_DISCOUNTS
from cdcm_les.base.money import pounds
from cdcm_les.base.provenance import Provenance
from cdcm_les.base.wording import counted
from les_schedule.publish.checks import without_ids
from les_schedule.publish.dropped import Dropped
from les_schedule.publish.new_schedule import NewSchedule
from les_schedule.yearly_round.loop import Pass
from les_schedule.yearly_round.revenue import revenue_groups
from outputs.publish.round_workbook import outcome_text, round_workbook
from outputs.publish.schedule import schedule_standing
from outputs.style.cover import provenance_json
from outputs.style.plain_text import json_bytes
from outputs.style.terminal import print_table, say

FORMAT_VERSION = 1


def _known(amount: float) -> float | None:
    return None if math.isnan(amount) else amount


def pass_summary(its: Pass) -> dict[str, object]:
    return {
        "ldno_discounts": its.assumed_discounts.tolist(),
        "pcdm_discounts": its.found_discounts.tolist() if its.pcdm else None,
        "edcm_revenue_gbp": its.edcm_gbp,
        "edcm_assets_gbp": float(its.pcdm.calculation.inputs.edcm_assets_gbp) if its.pcdm else None,
        "ldno_revenue_gbp": its.ldno_gbp,
        "revenue_outside_cdcm_gbp": _known(its.assumed_outside_gbp),
        "cdcm_target_gbp": float(its.cdcm.calculation.inputs.target_revenue_gbp),
        "discount_gap": its.discount_gap,
        "revenue_gap_gbp": its.revenue_gap_gbp,
    }


def round_summary(schedule: NewSchedule, provenance: Provenance) -> dict[str, object]:
    last = schedule.last
    return {
        "format_version": FORMAT_VERSION,
        "company": schedule.company,
        "year": schedule.year,
        "solution": last.cdcm.calculation.options.solution if schedule.proposed else None,
        "status": schedule_standing(schedule, provenance)[0],
        "one_pass": not schedule.linked,
        "passes": len(schedule.passes),
        "settled": last.settled,
        **pass_summary(last),
        "ldno_discount_names": list(LDNO_DISCOUNTS),
        "revenue": {
            group.name: {"forecast_gbp": group.total_gbp, "target_gbp": _known(group.target_gbp), **group.parts_gbp}
            for group in revenue_groups(last)
        },
        "history": list(map(pass_summary, schedule.passes)),
        "without_ids": without_ids(schedule),
        "self_checks": {model: check.status for model, check in provenance.self_checks.items()},
        **provenance_json(provenance),
    }


def round_files(
    schedule: NewSchedule, provenance: Provenance, choices: Sequence[tuple[str, str]], dropped: Sequence[Dropped]
) -> dict[str, bytes]:
    return {
        "round.xlsx": round_workbook(schedule, provenance, choices, dropped),
        "round.json": json_bytes(round_summary(schedule, provenance)),
    }


def print_round(schedule: NewSchedule, provenance: Provenance, dropped: Sequence[Dropped]) -> None:
    proposed = ", proposed under DCP 328" if schedule.proposed else ""
    say(f"{schedule.company}, {schedule.year}{proposed}. {outcome_text(schedule)}")
    tariffs = f"{len(schedule.annex_1)} all-the-way tariffs, {len(schedule.annex_4)} LDNO tariffs"
    say(f"The schedule has {tariffs} and {len(schedule.sites):,} EHV sites.")
    status, caution = schedule_standing(schedule, provenance)
    say(f"It is marked {status}. {caution}".strip())
    if dropped:
        items = counted(len(dropped), "item")
        say(f"round.xlsx lists {items} of the previous schedule's wording and formats as dropped.")
    say()
    discounts = zip(LDNO_DISCOUNTS, schedule.last.assumed_discounts.tolist(), strict=True)
    print_table(("LDNO discount", "Used"), ((user, f"{discount:.4%}") for user, discount in discounts))
    say()
    rows = (
        [x.name, *("" if math.isnan(y) else pounds(y) for y in (x.total_gbp, x.target_gbp, x.total_gbp - x.target_gbp))]
        for x in revenue_groups(schedule.last)
    )
    print_table(("Revenue", "Forecast", "Target", "Difference"), rows)
    say()
