"""A private network's EDCM inputs, from its embedded customers' half-hourly data (DCP 328 §4.42)."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from cdcm_les.base.arrays import Array, Mask, as_array, divide
from cdcm_les.base.problems import InputError, Problem, raise_if_any
from edcm_les.les.embedded import Customer, Network
from les_billing.meters.flows import add_up
from les_billing.meters.meter_data import ACTIVE, MeterData
from les_billing.period import Period
from les_schedule.published import TimeBandTables


@dataclass(frozen=True)
class BoundaryFlows:
    """The customers added up, with no losses, and import netted against export in each half hour."""

    network: Network  # with its customers' own units filled in
    super_red_kw: float  # mean import over super-red hours
    super_red_kvar: float  # mean reactive import less export, over the same hours
    super_red_kwh: Array  # [side]
    consumption_kwh: float  # a year's import
    warnings: tuple[Problem, ...]

    def site_values(self, agreed_import_kva: float) -> dict[str, float]:
        """The boundary's inputs, by their names in `edcm_les.inputs.Sites`."""
        return {
            "kw_per_kva": float(divide(self.super_red_kw, agreed_import_kva)),
            "kvar_per_kva": float(divide(self.super_red_kvar, agreed_import_kva)),
            "super_red_export_kwh": float(self.super_red_kwh[1]),
            "consumption_kwh": self.consumption_kwh,
        }


def _covered(network: Network, data: MeterData) -> tuple[MeterData, Period]:
    """The network's own readings, over the whole clock days from its first to its last. None may be missing."""
    problems = []
    for customer in network.customers:
        channel = ACTIVE[customer.side]
        if not customer.mpan:
            cause, fix = f'"{customer.name}" has no MPAN, so its data cannot be found', "Fill in its mpan."
        elif channel not in data.channels(customer.mpan):
            cause, fix = f'the data has no {channel} readings for "{customer.name}" ({customer.mpan})', "Add them."
        else:
            continue
        problems.append(Problem("missing-readings", cause, fix, customer.source))
    raise_if_any(problems)

    data = data.only(customer.mpan for customer in network.customers)
    present = np.flatnonzero(np.any([np.isfinite(series.values) for series in data.series.values()], axis=0))
    span = replace(data, start=data.start + int(present[0]), length=int(present[-1] - present[0]) + 1)
    period = Period(*span.whole_days)
    if not period:
        cause = f'the data for "{network.name}" does not cover one whole day'
        raise InputError(Problem("missing-readings", cause, "Give a year's data.", network.source))
    data = data.days(period.first, period.last)
    try:
        data.check_active(data.mpans)
    except InputError as error:
        raise InputError(replace(problem, fix="Add the readings.") for problem in error.problems) from error
    return data, period


def _with_units(customer: Customer, data: MeterData, super_red: Array, by_band: Sequence[Array]) -> Customer:
    """`super_red` and each of `by_band` weigh each half hour, so as to give a year's units."""
    kwh = data.values(customer.mpan, ACTIVE[customer.side])
    band_kwh = as_array([kwh @ weights for weights in by_band]) if by_band else customer.band_kwh
    return replace(customer, super_red_kwh=float(kwh @ super_red), band_kwh=band_kwh)


def boundary_flows(
    network: Network, data: MeterData, bands: TimeBandTables, *, days: float, super_red_hours: float
) -> BoundaryFlows:
    """Data for a year stands as it is. Other data is scaled to the `days` and `super_red_hours` being charged for."""
    data, period = _covered(network, data)
    in_super_red: Mask = bands.super_red.require().band_of(data.starts_utc) == 0
    hours = int(in_super_red.sum()) / 2
    if not hours:
        cause = f'the data for "{network.name}" ({period}) has no super-red hours'
        raise InputError(Problem("missing-super-red-hours", cause, "Give a year's data.", network.source))

    flow = add_up(data, data.mpans)
    warnings, per_day, per_hour = list(flow.warnings), 1.0, 1.0
    if period.days not in (365, 366) or days < 365:
        per_day, per_hour = days / period.days, super_red_hours / hours
        cause = (
            f'the data for "{network.name}" covers {period.days:,} days ({period}) and {hours:g} super-red hours, '
            f"so it was scaled to {days:g} days and {super_red_hours:g} super-red hours"
        )
        warnings.append(Problem("data-scaled", cause, "Check that it is typical of the year.", network.source))

    super_red, by_band = as_array(in_super_red) * per_hour, []
    if any(customer.tariff for customer in network.customers) and not bands.metered.absent:
        band = bands.metered.require().band_of(data.starts_utc)
        by_band = [as_array(band == index) * per_day for index in range(3)]
    customers = tuple(_with_units(customer, data, super_red, by_band) for customer in network.customers)
    return BoundaryFlows(
        network=replace(network, customers=customers),
        super_red_kw=float(flow.ai[in_super_red].sum() / hours),
        super_red_kvar=float((flow.ri - flow.re)[in_super_red].sum() / hours),
        super_red_kwh=as_array([flow.ai @ super_red, flow.ae @ super_red]),
        consumption_kwh=float(flow.ai.sum() * (1.0 if period.days in (365, 366) else max(days, 365) / period.days)),
        warnings=tuple(warnings),
    )
