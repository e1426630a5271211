"""An EDCM's charges for each site, and a PCDM's discounts."""

from collections.abc import Callable
from functools import partial
from typing import Any

from les_tariffs.page.task import Task
from les_tariffs.page.views.tables import figure, money, percent, table


def _to(places: int) -> Callable[[Any], str]:
    return partial(figure, places=places)


_CHARGES = {
    "super_red": ("super-red, p/kWh", _to(3)),
    "fixed": ("fixed, p/day", _to(2)),
    "capacity": ("capacity, p/kVA/day", _to(2)),
    "exceeded_capacity": ("exceeded, p/kVA/day", _to(2)),
}


def edcm_view(task: Task, result: Any) -> dict[str, Any]:
    charges = {
        f"{side}_{name}": (f"{side.capitalize()} {heading}", shown)
        for side in ("import", "export")
        for name, (heading, shown) in _CHARGES.items()
    }
    shares = {"installed_kva": ("Installed kVA", figure), "paid_gbp": ("Pays a year", money(2))}
    moved = {
        "before_gbp": ("Without DCP 229", money()),
        "after_gbp": ("With it", money()),
        "change_gbp": ("Change", money(0, "+")),
    }
    return {
        "summary": result.summary,
        "charges": table(result.charges, {"site": "Site"}, {"residual_band": ("Residual band", figure)} | charges),
        "customers": table(result.embedded, {"network": "Network", "customer": "Customer", "side": "Side"}, shares),
        "generic": table(result.generic_changes, {"site": "Site", "generic": "Generic rate"}, moved),
    }


def pcdm_view(task: Task, result: Any) -> dict[str, Any]:
    allocation = {"p_per_kwh": ("p/kWh", _to(4)), "allocation": ("Share of revenue", percent(2))}
    return {
        "summary": result.summary,
        "discounts": table(
            result.discounts, {"boundary": "LDNO boundary", "user": "User"}, {"discount": ("Discount", percent(3))}
        ),
        "allocation": table(result.allocation, {"run": "For the", "level": "Level"}, allocation),
    }
