"""One tariff's steps, each with the cells that it uses."""

import re
from collections import defaultdict
from typing import Any

from markupsafe import Markup

from les_tariffs.page.task import Task
from les_tariffs.page.views.charts import waterfall
from les_tariffs.page.views.tables import CHARGES, Charge, figure, is_absent, money, one_of, records

_WORKBOOK_CELL = re.compile(r"('.*'|\w+)![A-Z]+\d+")
_EXTRA_PLACES = 2  # so that the rounding can be seen
Step = dict[str, Any]  # a row of the result's steps


def _adds_to(step: Step, charge: Charge) -> bool:
    return bool(step[charge.name]) and not is_absent(step[charge.name])


def _inputs_by_step(task: Task, result: Any) -> dict[str, list[dict[str, Any]]]:
    """Each with a link to its cell on the sheet, if it comes from one."""
    repair, inputs = task.for_job("repair"), defaultdict(list)
    for row in records(result.inputs):
        link = repair.link(at=row["source"]) if _WORKBOOK_CELL.fullmatch(row["source"]) else ""
        inputs[row["step"]].append(row | {"value": figure(row["value"]), "link": link})
    return inputs


def _figures(step: Step, charges: list[Charge], *, is_final: bool) -> list[str]:
    extra = 0 if is_final else _EXTRA_PLACES
    return [figure(step[x.name], x.places + extra) if step[x.name] or step["subtotal"] else "" for x in charges]


def _chart(steps: list[Step], charge: Charge) -> Markup:
    """The final tariff has its bar even if it is zero, so long as it has this charge."""
    *earlier, final = steps
    drawn = [step for step in earlier if _adds_to(step, charge)]
    if not is_absent(final[charge.name]):
        drawn.append(final)
    return waterfall(
        f"What each step adds: {charge.label.lower()}, in {charge.unit}",
        [(step["step"], step[charge.name]) for step in drawn],
        lambda value: figure(value, charge.places + 1, "+"),
        totals=[step["step"] for step in drawn if step["subtotal"]],
        shown_total=lambda value: figure(value, charge.places + 1),
    )


def _by_boundary(mix: Any) -> dict[str, Any]:
    in_pounds = next(iter(mix["unit"]), "").startswith("£")
    shown = money(2) if in_pounds else lambda amount: figure(amount, 3)
    parts = mix.groupby("part", sort=False)
    return {
        "mix_unit": "£ a year for an average customer" if in_pounds else "unit rate 1, in p/kWh",
        "boundaries": list(mix["boundary"].unique()),
        "mix": {part: list(map(shown, rows["amount"])) for part, rows in parts if rows["amount"].any()},
    }


def view(task: Task, result: Any) -> dict[str, Any]:
    steps, inputs = records(result.steps), _inputs_by_step(task, result)
    charges = [x for x in CHARGES.values() if any(_adds_to(step, x) for step in steps)] or list(CHARGES.values())[:1]
    chosen = CHARGES[one_of(task.get("charge"), [charge.name for charge in charges])]
    for step in steps:
        step["charges"] = _figures(step, charges, is_final=step is steps[-1])
        step["inputs"] = inputs[step["step"]]
    return {
        "steps": steps,
        "charges": charges,
        "chosen": chosen,
        "final": steps[-1]["charges"][charges.index(chosen)],
        "chart": _chart(steps, chosen),
        **_by_boundary(result.by_boundary),
    }
