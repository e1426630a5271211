"""One tariff's steps, each with the cells that it uses."""

import re
from collections import defaultdict
from typing import Any

from les_tariffs.page.task import Task
from les_tariffs.page.views.charts import waterfall
from les_tariffs.page.views.tables import CHARGES, figure, is_absent, money, records

_WORKBOOK_CELL = re.compile(r"('.*'|\w+)![A-Z]+\d+")
_EXTRA_PLACES = 2  # so that the rounding can be seen


def view(task: Task, result: Any) -> dict[str, Any]:
    steps, inputs = records(result.steps), defaultdict(list)
    repair = task.for_job("repair")
    for row in records(result.inputs):
        link = repair.link(at=row["source"]) if _WORKBOOK_CELL.fullmatch(row["source"]) else ""
        inputs[row["step"]].append(row | {"value": figure(row["value"]), "link": link})
    charges = [x for x in CHARGES.values() if any(step[x.name] and not is_absent(step[x.name]) for step in steps)]
    charges = charges or list(CHARGES.values())[:1]
    chosen = next((charge for charge in charges if charge.name == task.get("charge")), charges[0])
    for step in steps:
        extra = 0 if step is steps[-1] else _EXTRA_PLACES
        step["charges"] = [figure(step[x.name], x.places + extra) if step[x.name] or step["subtotal"] else ""
                           for x in charges]  # fmt: skip
        step["inputs"] = inputs[step["step"]]
    parts = [
        (step["step"], step[chosen.name])
        for step in steps
        if not is_absent(step[chosen.name]) and (step[chosen.name] or step is steps[-1])
    ]
    mix = result.by_boundary
    unit = next(iter(mix["unit"]), "")
    return {
        "steps": steps,
        "charges": charges,
        "chosen": chosen,
        "final": steps[-1]["charges"][charges.index(chosen)],
        "chart": waterfall(
            f"What each step adds: {chosen.label.lower()}, in {chosen.unit}",
            parts,
            lambda value: figure(value, chosen.places + 1, "+"),
            totals=[step["step"] for step in steps if step["subtotal"]],
            shown_total=lambda value: figure(value, chosen.places + 1),
        ),
        "mix_unit": "£ a year for an average customer" if unit.startswith("£") else "unit rate 1, in p/kWh",
        "boundaries": list(mix["boundary"].unique()),
        "mix": {
            part: [money(2)(amount) if unit.startswith("£") else figure(amount, 3) for amount in rows["amount"]]
            for part, rows in mix.groupby("part", sort=False)
            if rows["amount"].any()
        },
    }
