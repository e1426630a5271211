"""Tables 146B.1–3 and the other tariffs, with each charge linked to its build-up."""

from collections import defaultdict
from typing import Any
from urllib.parse import urlencode

from cdcm_les.boundaries import BOUNDARIES, CDCM_BOUNDARIES
from cdcm_les.checks.marks import FOOTNOTES
from les_tariffs.page.task import Task
from les_tariffs.page.views.tables import CHARGES, figure, is_absent, money, records, table

TABLE_TITLES = {
    "ATW": "All-the-way (ATW) tariffs",
    "LDNO": "Tariffs for licensed networks (LDNOs)",
    **{b.table: f"Table {b.table}: LES tariffs at the {b.name} boundary" for b in BOUNDARIES[:CDCM_BOUNDARIES]},
    **{b.table: f"LES tariffs at the {b.name} boundary" for b in BOUNDARIES[CDCM_BOUNDARIES:]},
}
# Those that other views offer, by their short names.
MAIN_TABLES = {"ATW": "All-the-way"} | {b.table: f"{b.table}: LES at {b.name}" for b in BOUNDARIES[:CDCM_BOUNDARIES]}
_TABS = {
    "": ("Tables 146B.1–3", [b.table for b in BOUNDARIES[:CDCM_BOUNDARIES]]),
    "ehv": ("LES at EHV boundaries", [b.table for b in BOUNDARIES[CDCM_BOUNDARIES:]]),
    "atw": ("All-the-way", ["ATW"]),
    "ldno": ("LDNO", ["LDNO"]),
    "rebates": ("Rebates", []),
}


def _tariff_table(task: Task, name: str, tariffs: list[dict[str, Any]], marks: list[dict[str, Any]]) -> dict[str, Any]:
    charges = [charge for charge in CHARGES.values() if not all(is_absent(row[charge.name]) for row in tariffs)]
    marked = defaultdict(list)
    for mark in marks:
        marked[mark["tariff"]].append(mark)
    build_up = task.changed("build-up", tariff="", boundary="" if name in ("ATW", "LDNO") else name).address()
    rows = [
        {
            "tariff": row["tariff"],
            "signs": " ".join(dict.fromkeys(mark["mark"] for mark in marked[row["tariff"]])),
            "remarks": " ".join(mark["text"] for mark in marked[row["tariff"]]),
            "link": f"{build_up}&{urlencode({'tariff': row['tariff']})}",
            "charges": [(charge.name, figure(row[charge.name], charge.places)) for charge in charges],
        }
        for row in tariffs
    ]
    signs = {mark["mark"] for mark in marks}
    footnotes = {sign: note for sign, note in FOOTNOTES.items() if sign in signs}
    return {"name": name, "title": TABLE_TITLES[name], "charges": charges, "rows": rows, "footnotes": footnotes}


def view(task: Task, result: Any) -> dict[str, Any]:
    tariffs, marks, rebates = records(result.tariffs), records(result.marks), result.rebates
    tabs = {key: title for key, (title, names) in _TABS.items() if names or len(rebates)}
    tab = task.get("show") if task.get("show") in tabs else ""
    tables = [
        _tariff_table(task, name, *([row for row in rows if row["table"] == name] for rows in (tariffs, marks)))
        for name in _TABS[tab][1]
    ]
    yearly = {"gbp_per_customer_year": ("Rebate for each customer, a year", money(2))}
    return {
        "summary": result.summary,
        "figure": figure,
        "tabs": tabs,
        "tab": tab,
        "tables": tables,
        "rebates": table(rebates, {"boundary": "Boundary", "tariff": "Tariff"}, yearly),
    }
