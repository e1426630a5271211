"""The comparisons that the findings and the sheets draw from an assessment's rows."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from math import isnan, nan
from typing import TypeVar

from cdcm_les import rules
from cdcm_les.impact.assessment import AreaImpact, Bill, Margin, Usage, les_connection

DOMESTIC = rules.DOMESTIC.name
_GENERATION = {name for name, tariff in rules.ALL_TARIFFS.items() if tariff.kind == "generation"}
Row = TypeVar("Row", Bill, Usage, Margin)


def change(new_gbp: float, old_gbp: float) -> float:
    """As a share of the old amount; NaN if that is nothing."""
    return new_gbp / old_gbp - 1 if old_gbp else nan


def span(values: Iterable[float]) -> tuple[float, float]:
    """The lowest and the highest; NaN if there are none."""
    known = [value for value in values if not isnan(value)]
    return min(known, default=nan), max(known, default=nan)


def mean(values: Iterable[float]) -> float:
    """The mean of the values that are not NaN; NaN if there are none."""
    known = [value for value in values if not isnan(value)]
    return sum(known) / len(known) if known else nan


def first(rows: Iterable[Row], value: Callable[[Row], float]) -> float:
    """The value of the first row; NaN if there is none, as for a tariff with no customers."""
    return next(map(value, rows), nan)


def demand_bills(areas: Iterable[AreaImpact], prefix: str = "", tariff: str | None = None) -> Iterator[Bill]:
    """Demand tariffs' bills on the connections that start with `prefix`: "ATW", "LDNO" or "LES"."""
    for area in areas:
        for bill in area.bills:
            if bill.connection.startswith(prefix) and bill.tariff not in _GENERATION and tariff in (None, bill.tariff):
                yield bill


def generator_bills(areas: Iterable[AreaImpact], tariff: str | None = None) -> Iterator[Bill]:
    """Generation tariffs' bills behind an LES. A bill below zero is a credit."""
    bills = (bill for area in areas for bill in area.bills if bill.tariff in _GENERATION)
    return (bill for bill in bills if bill.connection.startswith("LES") and tariff in (None, bill.tariff))


def demand_tariffs(areas: Sequence[AreaImpact]) -> list[str]:
    """The demand tariffs that have a typical customer in any area, in published order."""
    billed = {bill.tariff for bill in demand_bills(areas, "ATW")}
    names = dict.fromkeys(name for area in areas for name in area.run.dataset.inputs.tariffs.names)
    return [name for name in names if name in billed]


def les_bills(areas: Iterable[AreaImpact], boundary: str, tariff: str | None = None) -> Iterator[Bill]:
    return (bill for bill in demand_bills(areas, "LES", tariff) if bill.connection == les_connection(boundary))


def b_against_baseline(bill: Bill) -> float:
    return change(bill.solution_b_gbp, bill.baseline_gbp)


def draft_against_baseline(bill: Bill) -> float:
    return change(bill.draft_gbp, bill.baseline_gbp)


def next_year_against_baseline(bill: Bill) -> float:
    return change(bill.solution_a_next_year_gbp, bill.baseline_gbp)


def a_against_b(bill: Bill) -> float:
    """Solution A's bill less B's, as a share of the ATW bill, since an LES bill may be close to nothing."""
    return (bill.solution_a_gbp - bill.solution_b_gbp) / abs(bill.baseline_gbp) if bill.baseline_gbp else nan


def domestic_a_less_b_gbp(area: AreaImpact, boundary: str, usage: float) -> float:
    """A domestic LES customer's yearly bill under A less that under B, at `usage` times the average units."""
    rows = (row for row in area.usage if (row.tariff, row.boundary, row.usage) == (DOMESTIC, boundary, usage))
    return first(rows, lambda row: row.a_less_b_gbp)


def demand_margins(areas: Iterable[AreaImpact], boundary: str, tariff: str | None = None) -> Iterator[Margin]:
    """Demand tariffs' margins at one boundary, under Solution B."""
    for area in areas:
        for row in area.margins:
            wanted = row.tariff not in _GENERATION and tariff in (None, row.tariff)
            if wanted and (row.boundary, row.solution) == (boundary, "B"):
                yield row
