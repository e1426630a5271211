"""The yearly round: whether it settled, and how the new schedule differs from the last."""

from typing import Any

from les_tariffs.page.task import Task
from les_tariffs.page.views.tables import charge, money, percent, table

_LARGEST = 25


def view(task: Task, result: Any) -> dict[str, Any]:
    passes = {
        "ldno_discounts": ("LDNO discounts used", lambda discounts: ", ".join(map(percent(2), discounts))),
        "edcm_revenue_gbp": ("EDCM revenue", money()),
        "cdcm_target_gbp": ("CDCM target", money()),
        "revenue_gap_gbp": ("Gap in revenue", money()),
    }
    moved = {"last": ("Last year", charge), "new": ("New", charge), "relative_change": ("Change", percent(1, "+"))}
    return {
        "summary": result.summary,
        "passes": table(result.passes, {"pass": "Pass"}, passes),
        "movements": table(
            result.movements,
            {"name": "Tariff or site", "annex": "Annex", "charge": "Charge", "unit": "Unit"},
            moved,
            most=_LARGEST,
        ),
        "dropped": table(
            result.dropped, {"part": "Part", "what": "What", "text": "Text", "place": "Where", "reason": "Why"}
        ),
        "carried": table(result.carried_over, {"part": "Part", "item": "Item", "what": "What", "value": "Value"}),
    }
