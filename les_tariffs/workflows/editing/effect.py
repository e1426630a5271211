"""What some changes do to revenue, and to the charges and typical bills of one table of tariffs."""

from dataclasses import dataclass

from cdcm_les.audit.attribution import attribute
from cdcm_les.audit.movements import Movement
from les_tariffs.results import Result


@dataclass(frozen=True)
class Effect:
    charges: list[Movement]
    bills: list[Movement]  # each split by cause, as in `compare`
    revenue_gbp: dict[str, tuple[float, float, float]]  # each amount a year: before, after, and the change


def effect_on(table: str, before: Result, after: Result) -> Effect:
    """Only one table is worked out, so that it can follow every edit."""
    old, new = before._run.calculation, after._run.calculation
    split = attribute(old, new, table)
    amounts = {
        "Target": (old.inputs.target_revenue_gbp, new.inputs.target_revenue_gbp),
        "Forecast": (old.revenue.total_gbp, new.revenue.total_gbp),
        "Residual": (old.matching.residual_gbp, new.matching.residual_gbp),
    }
    revenue = {label: (float(was), float(now), float(now - was)) for label, (was, now) in amounts.items()}
    return Effect(split.charges, split.bills, revenue)
