"""What the user's changes do to one tariff, to every tariff of a table, and to revenue."""

from collections import defaultdict
from typing import Any

from markupsafe import Markup

from cdcm_les.audit.attribution import PARTS
from cdcm_les.audit.movements import Movement
from cdcm_les.base.wording import capitalised
from les_tariffs.page.task import Task
from les_tariffs.page.views.charts import waterfall
from les_tariffs.page.views.side_by_side import BILL, direction, shown
from les_tariffs.page.views.tables import CHARGES, figure, money, one_of
from les_tariffs.page.views.tariffs import MAIN_TABLES
from les_tariffs.workflows.editing.effect import effect_on

_HALF_A_PENNY = 0.005


def _before_and_after(measure: str, moved: Movement) -> dict[str, str]:
    before, after = shown(measure, moved.old), shown(measure, moved.new)
    return {"before": before, "after": after, "sign": "" if before == after else direction(moved.old, moved.new)}


def _change(measure: str, moved: Movement) -> str:
    return money(2, "+")(moved.change) if measure == BILL else figure(moved.change, CHARGES[measure].places, "+")


def _causes(bill: Movement | None) -> Markup:
    if bill is None or bill.parts is None:
        return Markup()
    steps = [
        (capitalised(cause), gbp) for cause, gbp in zip(PARTS, bill.parts, strict=True) if abs(gbp) >= _HALF_A_PENNY
    ]
    if not steps:
        return Markup()
    start, end = ("Before", bill.old), ("After", bill.new)
    return waterfall("Why the typical bill moved", steps, money(2, "+"), start=start, end=end, shown_total=money(2))


def effect(task: Task, after: Any) -> dict[str, Any]:
    """`after` is the task's result."""
    table = one_of(task.get("show"), list(MAIN_TABLES))
    found = effect_on(table, task.changed(changes="").result(), after)
    moved: dict[str, dict[str, Movement]] = defaultdict(dict)
    for charge in found.charges:
        moved[charge.tariff][charge.component] = charge
    for bill in found.bills:
        moved[bill.tariff][BILL] = bill
    tariff = one_of(task.get("bill"), list(moved))
    columns = {
        name: (charge.label.removesuffix(" charge").replace("rate ", "rate\N{NO-BREAK SPACE}"), charge.unit)
        for name, charge in CHARGES.items()
        if any(name in own for own in moved.values())
    }
    return {
        "tables": MAIN_TABLES,
        "table": table,
        "tariff": tariff,
        "columns": {BILL: ("Typical bill", "a year"), **columns},
        "by_tariff": {name: {x: _before_and_after(x, own[x]) for x in own} for name, own in moved.items()},
        "changes": {measure: _change(measure, movement) for measure, movement in moved[tariff].items()},
        "causes": _causes(moved[tariff].get(BILL)),
        "revenue": found.revenue_gbp,
    }
