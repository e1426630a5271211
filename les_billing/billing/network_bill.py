"""Bill a private network for a period."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from cdcm_les.base.axes import EXCEEDED
from cdcm_les.base.problems import InputError, Problem
from les_billing.billing.final_demand import decide_final_demand
from les_billing.billing.gross import SUPPLIED, GrossCheck, check_gross, gross_flow
from les_billing.billing.lines import Line, total_gbp
from les_billing.billing.network import Network
from les_billing.billing.payers import Sharing, who_pays
from les_billing.billing.period_flows import PeriodFlows
from les_billing.billing.prices import Prices, check_years
from les_billing.billing.single_supplier import single_supplier_lines
from les_billing.billing.supplied_data import NAMED, Given, check_given
from les_billing.period import Period

OWN_METERS = "Each customer's own meter"
# Warnings that a large network may have for every MPAN.
_ROUTINE = ("reactive-estimated", "not-half-hourly", "kwh-pro-rata", "part-month")


class MonthCompared(NamedTuple):
    month: str
    billed_gbp: float
    single_supplier_gbp: float  # NaN where that is not known
    difference_gbp: float


@dataclass(frozen=True)
class Bills:
    network: Network
    period: Period
    solution: str
    basis: str  # the data billed on, in words
    lines: Sequence[Line]  # by month, supplier and MPAN
    single_supplier: Sequence[Line] | None
    gross_check: GrossCheck | None
    sharing: Sequence[Sharing]
    warnings: tuple[Problem, ...]
    rebate_gbp: float | None = None  # what the operator could claim for the same days, where that is known

    def comparison(self) -> list[MonthCompared]:
        billed, single = by_month(self.lines), by_month(self.single_supplier or ())
        rows = []
        for month in (days.month for days in self.period.months()):
            paid = total_gbp(billed[month])
            alone = float("nan") if self.single_supplier is None else total_gbp(single[month])
            rows.append(MonthCompared(month, paid, alone, round(paid - alone, 2) + 0.0))  # never -0.0
        return rows


def by_month(lines: Iterable[Line]) -> dict[str, list[Line]]:
    months = defaultdict(list)
    for line in lines:
        months[line.period.month].append(line)
    return months


def bill_network(network: Network, period: Period, prices: Prices, given: Given, solution: str) -> Bills:
    check_years(prices, period)
    network, warnings = decide_final_demand(network, period, prices)
    warnings += check_given(network, given)
    payers = who_pays(network, period, prices, solution)
    if not payers.accounts:
        cause = f"no MPAN with a tariff is connected in the period {period}"
        raise InputError(Problem("nobody-to-bill", cause, "Check their from and to dates.", network.source))
    readings, check = PeriodFlows(network, period, given, prices), None
    if network.fully_settled:
        basis, lines = OWN_METERS, readings.own_meter_lines(payers.accounts)
        single = single_supplier_lines(network, readings, payers.accounts)
    else:
        # One supplier already pays the ordinary tariff on the gross flow (§4.31), so the two bills are one.
        flow, basis = gross_flow(network, readings, payers.accounts)
        single = lines = readings.lines(payers.accounts, flow)
        readings.warn_of_unbilled("the boundary", payers.accounts, flow, network.source)
        if basis == SUPPLIED:
            check = check_gross(network, readings, payers.accounts, flow, lines)
    warnings += table_warnings([*lines, *(single or ())], prices)
    warnings += [*payers.warnings, *readings.warnings, *readings.outside_connections(), *part_months(lines, period)]
    single = None if single is None else in_order(single)
    return Bills(network, period, solution, basis, in_order(lines), single, check, payers.sharing, brief(warnings))


def in_order(lines: Iterable[Line]) -> list[Line]:
    def place(line: Line) -> tuple[int, int, str, str]:
        return line.period.first.year, line.period.first.month, line.account.mpan.supplier, line.account.mpan.core

    return sorted(lines, key=place)


def table_warnings(lines: Iterable[Line], prices: Prices) -> Iterator[Problem]:
    """Those from reading the tables that were used."""
    for year, name in dict.fromkeys((line.period.year, line.account.table) for line in lines):
        if table := prices[year].tables.get(name):
            yield from table.warnings


def part_months(lines: Iterable[Line], period: Period) -> Iterator[Problem]:
    """Exceeded capacity is a monthly charge, so part of a month may not give its share of the whole month's."""
    exceeded: dict[tuple[str, str, Period], list[Line]] = defaultdict(list)
    for line in lines:
        if line.component == EXCEEDED:
            exceeded[line.account.mpan.core, line.account.side, line.period.whole_month].append(line)
    for (_, _, month), own in exceeded.items():
        billed, mpan = month & period, own[0].account.mpan
        if billed != month:
            cause = f"only {billed} is billed in {month.month}, so exceeded capacity is that of those days alone"
            yield Problem("part-month", cause, "A whole month's bill charges its largest excess for every day.")
        elif any(line.quantity for line in own):
            days = sum(line.period.days for line in own)
            if len({line.account.capacity_kva for line in own}) > 1:
                cause = f"{mpan} exceeded its capacity in {month.month}, when that capacity changed"
                yield Problem("part-month", cause, "Each capacity is set against the peak of its own days.")
            elif days < month.days:
                cause = f"{mpan} exceeded its capacity in {month.month}, when it was connected for {days} days"
                yield Problem("part-month", cause, "The excess is charged for those days only.")


def brief(warnings: Iterable[Problem]) -> tuple[Problem, ...]:
    """Each warning once, and only the first few of a routine kind, so that the others are not lost among them."""
    kinds = defaultdict(list)
    for warning in dict.fromkeys(warnings):
        kinds[warning.check].append(warning)
    for check in _ROUTINE:
        if (more := len(kinds[check]) - NAMED) > 1:
            kinds[check][NAMED:] = [Problem(check, f"there are {more:,} more like the last")]
    return tuple(warning for kind in kinds.values() for warning in kind)
