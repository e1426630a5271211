"""What the user's changes do to one tariff, to every tariff of a table, and to revenue."""

from collections import defaultdict
from collections.abc import Mapping
from typing import Any

import les_tariffs
from cdcm_les.audit.attribution import PARTS
from cdcm_les.base.wording import capitalised
from les_tariffs.page.task import Task
from les_tariffs.page.views.charts import waterfall
from les_tariffs.page.views.side_by_side import BILL, direction, shown
from les_tariffs.page.views.tables import CHARGES, figure, money, one_of, records
from les_tariffs.page.views.tariffs import MAIN_TABLES
from les_tariffs.workflows.editing.editor import revenue_movements
from outputs.audit.compare import PART_COLUMNS

_HALF_A_PENNY = 0.005


def _moved(measure: str, row: Mapping[str, Any]) -> dict[str, str]:
    before, after = shown(measure, row["old"]), shown(measure, row["new"])
    change = money(2, "+")(row["change"]) if measure == BILL else figure(row["change"], CHARGES[measure].places, "+")
    if before == after:
        return {"before": before, "after": after, "change": "", "sign": ""}
    return {"before": before, "after": after, "change": change, "sign": direction(row["old"], row["new"])}


def _causes(bill: Mapping[str, Any]) -> Any:
    steps = [(capitalised(part), bill[column]) for part, column in zip(PARTS, PART_COLUMNS, strict=True)]
    steps = [(cause, amount) for cause, amount in steps if abs(amount) >= _HALF_A_PENNY]
    return steps and waterfall(
        "Why the typical bill moved",
        steps,
        money(2, "+"),
        start=("Before", bill["old"]),
        end=("After", bill["new"]),
        shown_total=money(2),
    )


def effect(task: Task, after: Any) -> dict[str, Any]:
    """`after` is the task's result."""
    before = task.changed(changes="").result()
    comparison = les_tariffs.compare(before, after)
    table = one_of(task.get("show"), list(MAIN_TABLES))
    charges, bills = (records(frame[frame["table"] == table]) for frame in (comparison.tariffs, comparison.bills))
    by_tariff: dict[str, dict[str, dict[str, str]]] = defaultdict(dict)
    for row in charges:
        by_tariff[row["tariff"]][row["component"]] = _moved(row["component"], row)
    for row in bills:
        by_tariff[row["tariff"]][BILL] = _moved(BILL, row)
    tariff = one_of(task.get("bill"), list(by_tariff))
    bill = next((row for row in bills if row["tariff"] == tariff), None)
    columns = {
        name: (x.label.removesuffix(" charge").replace("rate ", "rate\N{NO-BREAK SPACE}"), x.unit)
        for name, x in CHARGES.items()
    }
    columns = {name: heading for name, heading in columns.items() if any(name in own for own in by_tariff.values())}
    return {
        "tables": MAIN_TABLES,
        "table": table,
        "tariff": tariff,
        "columns": {BILL: ("Typical bill", "a year"), **columns},
        "by_tariff": by_tariff,
        "causes": _causes(bill) if bill else "",
        "revenue": revenue_movements(before.summary, after.summary),
    }
