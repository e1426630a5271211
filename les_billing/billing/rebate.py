"""Solution A's annual rebate to the operator of a fully settled network (DCP 328 §4.50–4.58)."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from itertools import groupby

from cdcm_les.base.arrays import excel_round
from cdcm_les.base.problems import InputError, Problem, gathering, raise_if_any
from cdcm_les.base.years import year_label
from cdcm_les.options import SOLUTIONS
from les_billing.billing.accounts import Account, cdcm_account, cdcm_tariff
from les_billing.billing.final_demand import decide_final_demand
from les_billing.billing.lines import Line, charge, total_gbp
from les_billing.billing.network import Mpan, Network
from les_billing.billing.network_bill import Bills, brief, in_order, part_months, table_warnings
from les_billing.billing.payers import embedded
from les_billing.billing.period_flows import PeriodFlows
from les_billing.billing.prices import Prices, YearPrices, check_years
from les_billing.billing.supplied_data import Given, check_given
from les_billing.period import DAY, Period
from les_schedule.base.uk_clock import day_in_words

YEARS_BACK, YEARS_BACK_IN_SCOTLAND = 6, 5
AVERAGE, OWN = "average usage", "own usage"
_OLD_REBATES = "old-rebates"


@dataclass(frozen=True)
class Rebate:
    """One customer's rebate for one charging year. Amounts are in £, and NaN where the basis has no such figure."""

    account: Account  # the first, if the customer's details changed
    days: int
    basis: str
    a_year_gbp: float
    billed_gbp: float
    les_gbp: float
    rebate_gbp: float

    @property
    def year(self) -> int:
        return self.account.period.year

    @property
    def capped(self) -> bool:
        return self.les_gbp > self.billed_gbp


@dataclass(frozen=True)
class ClaimDates:
    implementation: date
    request: date
    scotland: bool

    @property
    def years_back(self) -> int:
        return YEARS_BACK_IN_SCOTLAND if self.scotland else YEARS_BACK

    @property
    def earliest(self) -> date:
        """The first day that may be claimed for (§4.58). From 29 February, the limit falls on 1 March."""
        month = self.request.replace(year=self.request.year - self.years_back, day=1)
        return max(self.implementation, month + (self.request.day - 1) * DAY)

    def __str__(self) -> str:
        return (
            f"the later of the implementation date, {day_in_words(self.implementation)}, and {self.years_back} years "
            f"before the request of {day_in_words(self.request)}"
        )


@dataclass(frozen=True)
class Claim:
    network: Network
    period: Period
    dates: ClaimDates
    rebates: Sequence[Rebate]
    billed_lines: Sequence[Line]  # behind the rebates on own usage
    les_lines: Sequence[Line]
    warnings: tuple[Problem, ...]

    def total_gbp(self, year: int | None = None) -> float:
        return _total_gbp(rebate for rebate in self.rebates if year in (None, rebate.year))


def check_eligible(network: Network) -> None:
    if not network.fully_settled:
        cause = f"there is no rebate under {network.metering} metering"
        raise InputError(Problem("no-rebate", cause, "Only a fully settled network may claim (§4.56).", network.source))
    if network.edcm:
        cause = f"there is no rebate where the boundary is {network.boundary}"
        fix = "Under both solutions, its customers' suppliers pay LES tariffs (§4.27): see les-tariffs bill."
        raise InputError(Problem("no-rebate", cause, fix, network.source))


def claimable(asked: Period, dates: ClaimDates) -> tuple[Period, list[Problem]]:
    """The days asked for that are neither too old nor still to come."""
    period = asked & Period(dates.earliest, dates.request)
    limits = []
    if asked.first < dates.earliest:
        limits.append(f"a claim reaches back to {day_in_words(dates.earliest)}: {dates}")
    if asked.last > dates.request:
        limits.append(f"a claim cannot run past the date of the request, {day_in_words(dates.request)}")
    if not period:
        fix = f"Nothing can be claimed for {asked}. Check --implementation-date and --request-date."
        raise InputError(Problem("out-of-time", limit, fix) for limit in limits)
    return period, [Problem("out-of-time", limit, f"The claim is for {period}.") for limit in limits]


def claim_rebate(network: Network, asked: Period, dates: ClaimDates, prices: Prices, given: Given) -> Claim:
    check_eligible(network)
    period, warnings = claimable(asked, dates)
    check_years(prices, period)
    network, doubts = decide_final_demand(network, period, prices)
    warnings += [*doubts, *check_given(network, given)]
    readings = PeriodFlows(network, period, given, prices)
    rebates, billed, les = rebates_due(network, readings)
    if not rebates:
        cause = f"no customer is connected in the period {period}"
        raise InputError(Problem("nobody-to-bill", cause, "Check their from and to dates.", network.source))
    warnings += [
        *table_warnings(billed, prices),
        *readings.warnings,
        *part_months(billed, period),
        *_part_years(period),
    ]
    return Claim(network, period, dates, rebates, in_order(billed), in_order(les), brief(warnings))


def with_rebate(bills: Bills, prices: Prices, given: Given) -> Bills:
    """Under Solution A, the comparison with a single supplier is only fair once the rebate is counted."""
    network = bills.network
    if not SOLUTIONS[bills.solution].rebated or not network.fully_settled or network.edcm:
        return bills
    readings = PeriodFlows(network, bills.period, given, prices)
    try:
        rebates, _, _ = rebates_due(network, readings, bills.lines)
    except InputError as error:
        cause = f"the comparison leaves out the operator's rebate, since {error.problems[0].cause}"
        fix = "To count it, add the tariffs of a run under Solution A."
        if error.problems[0].check == "tariff-not-in-table":
            fix = error.problems[0].fix
        return replace(bills, warnings=(*bills.warnings, Problem("no-rebate", cause, fix)))
    doubts = (warning for warning in readings.warnings if warning.check in (_OLD_REBATES, "edited-tariffs"))
    return replace(bills, rebate_gbp=_total_gbp(rebates), warnings=(*bills.warnings, *dict.fromkeys(doubts)))


def _total_gbp(rebates: Iterable[Rebate]) -> float:
    return sum(round(100 * rebate.rebate_gbp) for rebate in rebates) / 100


def _part_years(period: Period) -> Iterator[Problem]:
    for part in period.by_year():
        if part != (year := Period.charging_year(part.year)):
            cause = f"the claim covers {part.days} of the {year.days} days of {year_label(part.year)}"
            yield Problem("part-year", cause, "A claim is for 1 April to 31 March unless the distributor agrees.")


def rebates_due(
    network: Network, readings: PeriodFlows, bills: Sequence[Line] | None = None
) -> tuple[list[Rebate], list[Line], list[Line]]:
    """Every customer's rebates, and the lines at ATW and at LES tariffs behind those on own usage.

    If the customers' `bills` at ATW are given, their meters are not measured again.
    """
    payers = embedded(network, readings.period, readings.prices, "A")
    bases = _choose_bases(network, payers.accounts, readings.prices)
    readings.warnings += (*bases.warnings, *payers.warnings, *bases.old_results)
    if bills is None:
        try:
            bills = readings.own_meter_lines(bases.own, payers.accounts)
        except InputError as error:
            why_data_is_needed = bases.old_results or _no_averages(bases.own)
            raise InputError([*why_data_is_needed, *error.problems]) from error
    at_atw, at_les = list[Line](), list[Line]()
    for (account, days), lines in groupby(bills, lambda line: (line.account, line.period)):
        if les_account := bases.at_les.get((account.mpan, account.side, account.period)):
            at_atw += lines
            at_les += charge(les_account, days, at_atw[-1].usage)
    rebates = [_on_average_usage(network, accounts, readings.prices) for accounts in bases.average.values()]
    rebates += _on_own_usage(at_atw, at_les)
    return sorted(rebates, key=lambda rebate: (rebate.year, rebate.account.mpan.core)), at_atw, at_les


@dataclass
class _Bases:
    """The customers' accounts at ATW, by whether their rebates rest on average usage or on their own."""

    average: dict[tuple[int, str, str], list[Account]] = field(default_factory=dict)  # by year, core and tariff
    own: list[Account] = field(default_factory=list)
    at_les: dict[tuple[Mpan, str, Period], Account] = field(default_factory=dict)  # `own`, at the LES tariffs
    warnings: list[Problem] = field(default_factory=list)  # about the average rebates that are used
    old_results: list[Problem] = field(default_factory=list)  # results that lack averages which they should have


def _choose_bases(network: Network, accounts: Iterable[Account], prices: Prices) -> _Bases:
    """Aggregated tariffs are rebated on average usage (§4.51), if the run has an average for them."""
    bases, problems = _Bases(), list[Problem]()
    for account in accounts:
        tariff, year = cdcm_tariff(account.tariff), prices[account.period.year]
        assert tariff
        with gathering(problems):
            at_les = cdcm_account(network, account.mpan, account.side, account.period, year, network.les_table)
            if tariff.settled_in_aggregate and (network.boundary, account.tariff) in year.rebates_gbp:
                bases.average.setdefault((year.year, account.mpan.core, account.tariff), []).append(account)
                bases.warnings += year.rebate_warnings
            elif tariff.settled_in_aggregate and (tariff.kind == "aggregated" or not year.rebates_gbp):
                cause = f"there is no {year_label(year.year)} rebate for {account.tariff} at {network.boundary}"
                fix = "Add --tariffs with the folder of les-tariffs run --solution A, or that year's own tariffs.xlsx."
                problems.append(Problem("missing-tariffs", cause, fix))
            else:
                bases.own.append(account)
                bases.at_les[account.mpan, account.side, account.period] = at_les
                if tariff.settled_in_aggregate:
                    bases.old_results += _lacks_averages(year)
    raise_if_any(problems)
    return bases


def _lacks_averages(year: YearPrices) -> list[Problem]:
    """A warning for results that were written before related MPANs and generators had average rebates.

    Such results list no generator. Later ones always do, and leave out only a tariff with no forecast to average.
    """
    if any((tariff := cdcm_tariff(name)) and tariff.kind == "generation" for _, name in year.rebates_gbp):
        return []
    cause = (
        f"the {year_label(year.year)} results have no average rebates for related MPANs or aggregated generators, "
        "so theirs rest on their own meter data"
    )
    return [Problem(_OLD_REBATES, cause, "They are due on average usage (§4.51): price that year again.")]


def _no_averages(on_own_usage: Iterable[Account]) -> Iterator[Problem]:
    """Why data is wanted for tariffs that usually need none."""
    for name, year in dict.fromkeys((account.tariff, account.period.year) for account in on_own_usage):
        if (tariff := cdcm_tariff(name)) and tariff.settled_in_aggregate:
            cause = f"{name} has no average usage, since the {year_label(year)} forecast has no such MPANs"
            yield Problem("no-average", cause, "Its rebate rests on its own usage: give that with --kwh or --data.")


def _on_average_usage(network: Network, accounts: list[Account], prices: Prices) -> Rebate:
    account, days = accounts[0], sum(account.period.days for account in accounts)
    a_year = max(0.0, prices[account.period.year].rebates_gbp[network.boundary, account.tariff])
    rebate = float(excel_round(a_year * days / Period.charging_year(account.period.year).days, 2))
    return Rebate(account, days, AVERAGE, a_year, float("nan"), float("nan"), rebate)


def _by_customer(lines: Iterable[Line]) -> dict[tuple[int, str, str], list[Line]]:
    """By charging year, core and side."""
    customers = defaultdict(list)
    for line in lines:
        customers[line.period.year, line.account.mpan.core, line.account.side].append(line)
    return customers


def _on_own_usage(billed: Sequence[Line], les: Sequence[Line]) -> Iterator[Rebate]:
    """The cap holds for each MPAN's import or export over the year, so no export is ever charged (§4.51, §4.53)."""
    les_lines = _by_customer(les)
    for customer, at_atw in _by_customer(billed).items():
        accounts = list(dict.fromkeys(line.account for line in at_atw))
        account = replace(accounts[0], tariff=", then ".join(dict.fromkeys(one.tariff for one in accounts)))
        paid, due = total_gbp(at_atw), total_gbp(les_lines[customer])
        days = sum(one.period.days for one in accounts)
        yield Rebate(account, days, OWN, float("nan"), paid, due, max(0.0, round(paid - due, 2)))
