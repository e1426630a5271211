"""Warnings about inputs that are allowed but unlikely: totals that don't add up, and slips of units.

Each usual range, here or in an input's record, holds every distributor's 2021/22 and 2022/23 inputs with room to
spare, and is narrow enough that a slip of 100 or 1,000 times falls outside it.
"""

from collections.abc import Iterator
from functools import cache

import numpy as np

from cdcm_les.base.arrays import Array, Mask, as_array, indices
from cdcm_les.base.axes import ASSET_LEVELS, CAPACITY, EXCEEDED, FIXED, NETWORK_LEVELS, REACTIVE, ROUTES, UNITS
from cdcm_les.base.specs import rough_figure
from cdcm_les.boundaries import BOUNDARY_NAMES
from cdcm_les.checks.signatures import Finding
from cdcm_les.inputs import INPUT_SPECS, Inputs
from cdcm_les.les.charges import les_volumes
from cdcm_les.tariffs import TariffSet, route_name

USUAL_P_PER_KWH = (0.8, 20.0)
USUAL_KWH_PER_KVA_HOUR = (0.001, 10.0)
# A new site may well have capacity long before it has load.
USUAL_IDLE_KVA = 50_000
HIGHEST_USUAL_LES_SHARE = 0.2
_HIGHEST_USUAL_MVARH_PER_MWH = 5
_PROBABILITY_ROUNDING = 0.002  # how far from 100% a level's rounded probabilities may add up


def _first(mask: Mask) -> Iterator[tuple[tuple[int, ...], str]]:
    """The first entry at fault, and words for the rest: one slip in a whole table should give one warning."""
    if mask.any():
        first, *others = indices(mask)
        yield first, f" (and {len(others)} more like it)" if others else ""


def probabilities_total(inputs: Inputs) -> Iterator[Finding]:
    totals = inputs.peaking_probability.sum(axis=1)
    for (level,), more in _first((totals > 0) & (np.abs(totals - 1) > _PROBABILITY_ROUNDING)):
        cause = f"the peaking probabilities for {NETWORK_LEVELS[level]} add up to {totals[level]:.2%}{more}"
        yield ("peaking_probability", (level, 0)), cause, "They are used as given: make them add up to 100%."


def no_probabilities(inputs: Inputs) -> Iterator[Finding]:
    # [network level] The GSP's cost is transmission exit; every other level's comes from its assets.
    has_costs = np.append(inputs.transmission_exit_gbp, inputs.gross_assets_gbp) > 0
    for (level,), more in _first(has_costs & ~inputs.peaking_probability.any(axis=1)):
        cause = f"{NETWORK_LEVELS[level]} has costs but no peaking probabilities{more}"
        yield ("peaking_probability", (level, 0)), cause, "Give them, or its costs fall evenly on every hour."


def hours_total(inputs: Inputs) -> Iterator[Finding]:
    for name, bands in (("band_hours", "red, amber and green"), ("unmetered_band_hours", "black, yellow and green")):
        total = getattr(inputs, name).sum()
        if abs(total - inputs.hours) > 1.5:  # Rounding each to a whole hour can lose this much.
            cause = f"the {bands} hours add up to {total:,.6g}, but {inputs.days:g} days have {inputs.hours:,.6g}"
            yield (name, (0,)), cause, "They were scaled to fit the year: check them and the number of days."


def _unusual(inputs: Inputs, measure: str) -> Iterator[Finding]:
    """Each input of one `InputSpec.measure` that is outside the usual range in its record."""
    for name, spec in INPUT_SPECS.items():
        if spec.measure == measure and (found := spec.unusual(getattr(inputs, name), inputs.tariffs)):
            index, cause, fix = found
            yield (name, index), cause, fix


def unusual_percentage(inputs: Inputs) -> Iterator[Finding]:
    return _unusual(inputs, "percentage")


def unusual_amount(inputs: Inputs) -> Iterator[Finding]:
    return _unusual(inputs, "amount")


def unusual_value(inputs: Inputs) -> Iterator[Finding]:
    return _unusual(inputs, "value")


def no_network_assets(inputs: Inputs) -> Iterator[Finding]:
    """Scotland has no 132kV distribution, but every area has the HV and LV levels."""
    missing = (inputs.gross_assets_gbp == 0) & np.isin(ASSET_LEVELS, ("HV", "HV/LV", "LV circuits"))
    for index, more in _first(missing):
        cause = f"{INPUT_SPECS['gross_assets_gbp'].describe(inputs.tariffs, index)} is 0{more}"
        yield ("gross_assets_gbp", index), cause, "Every network has assets at that level: give their cost."


def _demand_mwh(volumes: Array, tariffs: TariffSet) -> float:
    return float(volumes[:, tariffs.demand, UNITS].sum())


def unusual_average_price(inputs: Inputs) -> Iterator[Finding]:
    """Target revenue over demand units shows a slip in the scale of either. £10/MWh is 1 p/kWh."""
    mwh, (low, high) = _demand_mwh(inputs.volumes, inputs.tariffs), USUAL_P_PER_KWH
    if mwh > 0 and not low <= (price := float(inputs.target_revenue_gbp) / mwh / 10) <= high:
        cause = (
            f"the target revenue is {rough_figure(price)} p/kWh over {rough_figure(mwh)} MWh of demand; "
            f"{low:g} to {high:g} p/kWh is usual"
        )
        yield ("target_revenue_gbp", ()), cause, "Check that revenue is in pounds and units are in MWh."


@cache
def _usual_mwh_per_mpan(tariffs: TariffSet) -> Array:
    """[low or high, tariff]"""
    return as_array([tariff.usual_mwh_per_mpan for tariff in tariffs.tariffs]).T


def _volume_tables(inputs: Inputs) -> Iterator[tuple[str, Array]]:
    """The name and values of each input of volumes that is in use, as [route or boundary, tariff, component]."""
    yield "volumes", inputs.volumes
    if inputs.les_volumes.any():
        yield "les_volumes", inputs.les_volumes


def _tariff(inputs: Inputs, name: str, index: tuple[int, ...]) -> str:
    """A row of one of `_volume_tables` in words. `index` is its route or boundary, then its tariff."""
    tariff = inputs.tariffs.names[index[1]]
    if name == "volumes":
        return route_name(ROUTES[index[0]], tariff)
    return f"{tariff} behind the {BOUNDARY_NAMES[index[0]]} LES boundary"


def unusual_consumption(inputs: Inputs) -> Iterator[Finding]:
    """Units for each MPAN outside the tariff's usual range, or above it for an average customer that was given."""
    low, high = _usual_mwh_per_mpan(inputs.tariffs)
    fix = "Check that units are in MWh, not kWh or GWh, and check the number of MPANs."
    for name, volumes in _volume_tables(inputs):
        mpans = volumes[..., FIXED]
        mwh_per_mpan = volumes[..., UNITS].sum(axis=-1) / np.where(mpans >= 1, mpans, np.nan)
        for index, more in _first((mwh_per_mpan > 0) & ((mwh_per_mpan < low) | (mwh_per_mpan > high))):
            cause = (
                f"{_tariff(inputs, name, index)} has {rough_figure(mwh_per_mpan[index])} MWh a year "
                f"for each MPAN{more}; {low[index[1]]:,g} to {high[index[1]]:,g} is usual"
            )
            yield (name, (*index, int(np.argmax(volumes[index][UNITS])))), cause, fix
    averages = np.nan_to_num(inputs.les_average_volumes[:, UNITS])
    for (t,), more in _first(averages.sum(axis=1) > high):
        cause = (
            f"the average customer on {inputs.tariffs.names[t]} has {rough_figure(averages[t].sum())} MWh a year{more}"
        )
        yield ("les_average_volumes", (t, int(np.argmax(averages[t])))), cause, "Check that units are in MWh, not kWh."


def unusual_capacity(inputs: Inputs) -> Iterator[Finding]:
    """Capacity that is out of proportion to the average load, or that is less than the exceeded capacity."""
    low, high = USUAL_KWH_PER_KVA_HOUR
    for name, volumes in _volume_tables(inputs):
        mwh, kva = volumes[..., UNITS].sum(axis=-1), volumes[..., CAPACITY]
        mean_kw = mwh * 1000 / inputs.hours
        idle = (mean_kw < low * kva) & (kva > USUAL_IDLE_KVA)
        sites = inputs.tariffs.components[:, CAPACITY] & (mwh >= 1)
        for index, more in _first(sites & (idle | (mean_kw > high * kva))):
            cause = (
                f"{_tariff(inputs, name, index)} has {rough_figure(kva[index])} kVA of capacity "
                f"for an average load of {rough_figure(mean_kw[index])} kW{more}"
            )
            yield (name, (*index, CAPACITY)), cause, "Check that capacity is in kVA and units are in MWh."
        for index, more in _first(sites & (kva > 0) & (volumes[..., EXCEEDED] > kva)):
            cause = f"{_tariff(inputs, name, index)} has more exceeded capacity than agreed capacity{more}"
            yield (name, (*index, EXCEEDED)), cause, "Give the year's average in kVA, not kVA-days."


def unusual_reactive_units(inputs: Inputs) -> Iterator[Finding]:
    for name, volumes in _volume_tables(inputs):
        mwh, mvarh = volumes[..., UNITS].sum(axis=-1), volumes[..., REACTIVE]
        for index, more in _first((mwh >= 1) & (mvarh > _HIGHEST_USUAL_MVARH_PER_MWH * mwh)):
            reactive, active = rough_figure(mvarh[index]), rough_figure(mwh[index])
            cause = f"{_tariff(inputs, name, index)} has {reactive} MVArh for {active} MWh"
            yield (name, (*index, REACTIVE)), cause + more, "Check that reactive units are in MVArh, not kVArh."


def units_without_mpans(inputs: Inputs) -> Iterator[Finding]:
    charged = inputs.tariffs.demand & inputs.tariffs.components[:, FIXED]
    for name, volumes in _volume_tables(inputs):
        mwh = volumes[..., UNITS].sum(axis=-1)
        for index, more in _first(charged & (mwh >= 1) & (volumes[..., FIXED] == 0)):
            cause = f"{_tariff(inputs, name, index)} has {rough_figure(mwh[index])} MWh but no MPANs{more}"
            yield (name, (*index, FIXED)), cause, "Give its MPANs, or it raises nothing in fixed charges."


def large_les_share(inputs: Inputs) -> Iterator[Finding]:
    behind = _demand_mwh(les_volumes(inputs), inputs.tariffs)
    atw = _demand_mwh(inputs.volumes[:1], inputs.tariffs)  # ATW is the first route
    if behind > HIGHEST_USUAL_LES_SHARE * atw * (1 + 1e-9) > 0:
        name = "les_share" if inputs.les_share.any() else "les_volumes"
        values = getattr(inputs, name)
        cause = f"{behind / atw:.0%} of ATW demand is behind an LES"
        yield (name, indices(values == values.max())[0]), cause, "If you meant a share such as 0.5%, write 0.5%."


PLAUSIBILITY = (
    probabilities_total, no_probabilities, hours_total, unusual_percentage, unusual_amount, unusual_value,
    no_network_assets, unusual_average_price, unusual_consumption, unusual_capacity, unusual_reactive_units,
    units_without_mpans, large_les_share,
)  # fmt: skip
