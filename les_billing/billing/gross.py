"""The gross flow at the boundary under difference and shared metering (DCP 328 §4.33–4.38)."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from cdcm_les.base.arrays import Array
from cdcm_les.base.money import pounds
from cdcm_les.base.problems import InputError, Problem
from les_billing.billing.accounts import Account
from les_billing.billing.lines import Line, total_gbp
from les_billing.billing.network import ROLES, Network
from les_billing.billing.period_flows import PeriodFlows
from les_billing.meters.flows import Flow
from les_billing.meters.meter_data import CHANNELS
from les_schedule.base.uk_clock import in_words

SUPPLIED = "Gross readings, supplied on a non-settlement MPAN (§4.34)"
ADDED_UP = "The settlement meters' readings, added up (§4.38)"
SAME_WITHIN = 0.0005  # kWh or kVArh: half of the last place that meter data is given to


@dataclass(frozen=True)
class GrossCheck:
    """Where the settlement meters do not add up to the gross data that was billed."""

    half_hours: list[int]  # see uk_clock
    channels: list[str]
    supplied: Array
    added_up: Array
    lines: Sequence[Line]  # the bill that adding up would give


def _from_settlement_meters(network: Network, readings: PeriodFlows) -> Flow:
    _, role_inside, *_ = ROLES[network.metering]
    inside = [mpan for mpan in network.with_role(role_inside) if mpan.connected & readings.period]
    return readings.added_up(network.settled) if inside else readings.as_metered(network.settled)


def gross_flow(network: Network, readings: PeriodFlows, accounts: Sequence[Account]) -> tuple[Flow, str]:
    """The flow to bill, and how it was come by."""
    gross = [mpan for mpan in network.with_role("gross") if mpan.connected & readings.period]
    if not any(map(readings.has_data, gross)):
        for mpan in gross:
            cause = f"the gross {mpan} has no readings for {readings.period}"
            readings.warnings.append(Problem("no-gross", cause, "The settlement meters were added up.", mpan.source))
        return _from_settlement_meters(network, readings), ADDED_UP
    for account in accounts:
        for days in account.period.cut_by(mpan.connected for mpan in gross):
            if not any(mpan.connected & days for mpan in gross):
                fix = "Bill those days separately, with --from and --to."
                raise InputError(Problem("no-gross", f"there is no gross MPAN for {days}", fix, gross[0].source))
    return readings.as_metered(gross, dict.fromkeys(account.side for account in accounts)), SUPPLIED


def check_gross(
    network: Network, readings: PeriodFlows, accounts: Sequence[Account], flow: Flow, lines: Sequence[Line]
) -> GrossCheck | None:
    """Set the settlement meters beside the gross data that was billed, if their readings are there too."""
    if not any(map(readings.has_data, network.settled)):
        return None
    try:
        other = _from_settlement_meters(network, readings)
    except InputError as error:
        cause = f"the gross data was not checked against the settlement meters, since {error.problems[0].cause}"
        readings.warnings.append(Problem("gross-unchecked", cause, source=error.problems[0].source))
        return None
    supplied, added = (np.stack([one.ai, one.ae, one.ri, one.re], axis=1) for one in (flow, other))
    rows, columns = np.nonzero(np.abs(supplied - added) > SAME_WITHIN)
    half_hours = (readings.data.start + rows).tolist()
    other_lines = readings.lines(accounts, Flow(other.ai, other.ae, other.ri, other.re))
    if half_hours:
        count = len(set(half_hours))
        when = "the half hour" if count == 1 else f"{count:,} half hours, the first"
        cause = f"the settlement meters do not add up to the gross data in {when} from {in_words(half_hours[0])}"
        fix = (
            f"The gross data was billed, at {pounds(total_gbp(lines), 2)}; adding up would give "
            f"{pounds(total_gbp(other_lines), 2)}. See gross-differences.csv."
        )
        readings.warnings.append(Problem("gross-differs", cause, fix))
    channels = [CHANNELS[column] for column in columns]
    return GrossCheck(half_hours, channels, supplied[rows, columns], added[rows, columns], other_lines)
