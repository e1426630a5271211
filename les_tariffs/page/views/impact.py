"""An impact assessment's answers, revenue by area, and one tariff's typical bills."""

from collections import Counter
from dataclasses import replace
from typing import Any

from les_tariffs.page.task import Task
from les_tariffs.page.views.charts import bar_chart
from les_tariffs.page.views.tables import figure, money, one_of, records, table

_SOLUTIONS = {"solution_a": "Solution A", "solution_b": "Solution B", "draft": "Draft text"}


def view(task: Task, result: Any) -> dict[str, Any]:
    revenue, bills, sites = result.revenue, result.bills, result.site_sizes
    areas = list(bills["area"].unique())
    bills = bills[bills["area"] == (area := one_of(task.get("area"), areas))]
    tariffs = list(bills["tariff"].unique())
    bills = bills[bills["tariff"] == (tariff := one_of(task.get("bill"), tariffs))]
    baseline = {"baseline_gbp": ("Without DCP 328", money())}
    changes = {f"{name}_change_gbp": (f"{label}: change", money(0, "+")) for name, label in _SOLUTIONS.items()}
    total = ["Total", "", *(shown(result.total[name]) for name, (_, shown) in (baseline | changes).items())]
    if areas[1:]:
        title = "Change in revenue under Solution A, in £ a year"
        bars = [(row["area"], row["solution_a_change_gbp"]) for row in records(revenue) if row["area"] in areas]
    else:
        title = "Change in revenue, in £ a year"
        bars = [(label, records(revenue)[0][f"{name}_change_gbp"]) for name, label in _SOLUTIONS.items()]
    sizes = {
        "average_kva": ("Average kVA", lambda kva: figure(kva, 0)),
        "break_even_kva": ("Break-even kVA", lambda kva: figure(kva, 0)),
        "smallest_atw_gbp": ("Smallest site, ATW", money()),
        "smallest_les_gbp": ("Smallest site, LES", money()),
    }
    return {
        "areas": areas,
        "area": area,
        "tariffs": tariffs,
        "tariff": tariff,
        "findings": records(result.findings),
        "revenue": replace(table(revenue, {"area": "Area", "year": "Year"}, baseline | changes), total=total),
        "self_checks": Counter(result.self_check_statuses.values()),
        "revenue_chart": bar_chart(title, bars, money(0, "+")),
        "bills": table(
            bills,
            {"connection": "Connection"},
            {f"{name}_gbp": (label, money(2)) for name, label in {"baseline": "Without DCP 328", **_SOLUTIONS}.items()},
        ),
        "bills_chart": bar_chart(
            "Typical bill under Solution B, in £ a year",
            zip(bills["connection"], bills["solution_b_gbp"], strict=True),
            money(2),
        ),
        "sites": table(
            sites[sites["area"] == area],
            {"tariff": "Tariff", "boundary": "Boundary"},
            sizes,
            {"who_pays_more": "Who pays more"},
        ),
    }
