"""One charge, or the typical bill, of every tariff in a table, with a column for each year or case."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from typing import Any

from les_tariffs.page.task import Task
from les_tariffs.page.views.tables import CHARGES, figure, is_absent, money, one_of
from les_tariffs.page.views.tariffs import MAIN_TABLES

BILL = "bill"
MEASURES = {BILL: "Typical bill, £ a year"} | {name: f"{x.label}, {x.unit}" for name, x in CHARGES.items()}
TABLES = MAIN_TABLES | {"LDNO": "LDNO"}


def shown(measure: str, value: Any) -> str:
    return money(2)(value) if measure == BILL else figure(value, CHARGES[measure].places)


def direction(before: Any, after: Any) -> str:
    """The sign that marks a figure which differs from another."""
    if is_absent(before) or is_absent(after) or before == after:
        return ""
    return "▲" if after > before else "▼"


def side_by_side(task: Task, rows: Iterable[Mapping[str, Any]], across: str, *, from_first: bool) -> dict[str, Any]:
    """`rows` have a table, a tariff, the measures and a column's name under `across`.

    Each figure is marked against the first column's, or else against the one before it.
    """
    tab, measure = one_of(task.get("show"), list(TABLES)), one_of(task.get("charge"), list(MEASURES))
    values: dict[str, dict[str, Any]] = defaultdict(dict)
    columns: dict[str, None] = {}
    for row in rows:
        columns[row[across]] = None
        if row["table"] == tab and not is_absent(row.get(measure)):
            values[row["tariff"]][row[across]] = row[measure]
    names = list(columns)
    against = {name: names[0] if from_first else names[max(n - 1, 0)] for n, name in enumerate(names)}
    lines = {
        tariff: [(shown(measure, own.get(x)), direction(own.get(against[x]), own.get(x))) for x in names]
        for tariff, own in values.items()
    }
    return {"tabs": TABLES, "tab": tab, "measures": MEASURES, "measure": measure, "columns": names, "lines": lines}
