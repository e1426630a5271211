"""Every year of a pack: its revenue, its tariffs and bills side by side, and the drafted commentary."""

from typing import Any

from les_tariffs.page.task import Task
from les_tariffs.page.views.side_by_side import BILL, side_by_side
from les_tariffs.page.views.tables import records


def view(task: Task, result: Any) -> dict[str, Any]:
    bills = result.typical_bills.rename(columns={"bill_gbp": BILL})
    return {
        "summaries": [one.summary for one in result.results.values()],
        "commentary": result.commentary,
        "compared": side_by_side(task, [*records(result.tariffs), *records(bills)], "year", from_first=False),
    }
