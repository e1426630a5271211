"""The data that a user gave, and the days that it covers."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from datetime import date

import numpy as np

from cdcm_les.base.arrays import Array
from cdcm_les.base.problems import InputError, Problem, Source
from cdcm_les.base.wording import first_few
from les_billing.billing.network import Network
from les_billing.meters.meter_data import ACTIVE, MeterData
from les_billing.period import Period
from les_schedule.base.uk_clock import HALF_HOURS_A_DAY

MAX_YEARS = 10
NAMED = 5  # MPANs in one message


@dataclass(frozen=True)
class MonthlyKwh:
    """A month's units of a customer with no half-hourly data."""

    kwh: Array  # [unit rate]
    source: Source | None = None


@dataclass(frozen=True)
class Given:
    data: MeterData = field(default_factory=lambda: MeterData(0, 0, {}))
    kwh: Mapping[tuple[str, str], MonthlyKwh] = field(default_factory=dict)  # by MPAN core and month ("2022-10")
    allow_gaps: bool = False


def check_given(network: Network, given: Given) -> Iterator[Problem]:
    """Warn of data that is not used. Raises InputError for kWh by time band where they cannot serve."""
    if given.kwh and not network.fully_settled:
        cause = f"{network.metering} metering is billed on the boundary's half-hourly flow, not on kWh by time band"
        fix = "Leave out --kwh. If a customer has no half-hourly meter, bill from an MPAN with the role gross."
        raise InputError(Problem("needs-half-hourly", cause, fix, next(iter(given.kwh.values())).source))
    for mpan in network.at_boundary if network.fully_settled else ():
        if given.data.channels(mpan.core):
            cause = f"the readings of the boundary {mpan} were not used, since the network is fully settled"
            yield Problem("boundary-data", cause, "If it is a settlement meter, check the metering.", mpan.source)
    listed = {mpan.core for mpan in network.mpans}
    if strangers := sorted({*given.data.mpans, *(core for core, _ in given.kwh)} - listed):
        cause = f"there is data for MPANs that the network does not list: {first_few(strangers, NAMED)}"
        yield Problem("unlisted-mpan", cause, "It was not used. Add any that are on this network.", network.source)


def days_covered(network: Network, given: Given) -> tuple[Period | None, list[Problem]]:
    """From the first day on which the network's MPANs have data to the last."""
    listed = {mpan.core for mpan in network.mpans}
    months = {month for core, month in given.kwh if core in listed}
    spans = [Period(date.fromisoformat(f"{month}-01")).whole_month for month in months]
    data, warnings = given.data, []
    read = np.zeros(data.length, dtype=bool)
    for (core, channel), series in data.series.items():
        if core in listed and channel in ACTIVE:
            read |= ~np.isnan(series.values)
    if read.any():
        with_readings = np.flatnonzero(read)
        start, stop = data.start + int(with_readings[0]), data.start + int(with_readings[-1]) + 1
        grid = replace(data, start=start, length=stop - start)
        touched, whole = Period(grid.first_day, grid.last_day), Period(*grid.whole_days)
        # Any other part of a day at either end is a gap, and is reported as one.
        if whole and whole != touched and start % HALF_HOURS_A_DAY == stop % HALF_HOURS_A_DAY == 0:
            cause = f"the readings run from midnight to midnight UTC, so the whole UK clock days are {whole}"
            fix = "Only those were billed. Add the readings of the days on either side to bill more."
            warnings.append(Problem("part-days", cause, fix))
            touched = whole
        spans.append(touched)
    if not spans:
        return None, warnings
    return Period(min(span.first for span in spans), max(span.last for span in spans)), warnings


def period_to_bill(
    network: Network, given: Given, first: date | None, last: date | None
) -> tuple[Period, list[Problem]]:
    """The days asked for, with either end that was left out taken from the data."""
    covered, warnings = (Period(), []) if first and last else days_covered(network, given)
    if covered is None:
        cause = "there are no readings for any MPAN of this network"
        if others := sorted({*given.data.mpans, *(core for core, _ in given.kwh)} - {m.core for m in network.mpans}):
            cause += f", only for {first_few(others, NAMED)}"
        fix = "Give meter data with --data, or kWh by time band with --kwh, and check the MPANs."
        raise InputError(Problem("no-data", cause, fix, network.source))
    return checked(Period(first or covered.first, last or covered.last)), warnings


def checked(period: Period) -> Period:
    if not period:
        raise InputError(Problem("wrong-dates", f"the period {period} ends before it starts", "Check --from and --to."))
    if len(period.years) > MAX_YEARS:
        cause = f"the period {period} is in more than {MAX_YEARS} charging years"
        raise InputError(Problem("too-long", cause, "Choose a shorter one with --from and --to."))
    return period
