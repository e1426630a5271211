"""Warnings about inputs that are allowed but unlikely: totals that don't add up, and slips of units.

Each usual range holds every distributor's 2021/22 and 2022/23 inputs with room to spare, and is narrow enough that
a slip of 100 or 1,000 times falls outside it.
"""

from collections.abc import Iterator
from functools import cache

import numpy as np

from cdcm_les.base.arrays import Array, Mask, as_array, indices
from cdcm_les.base.axes import CAPACITY, EXCEEDED, FIXED, NETWORK_LEVELS, REACTIVE, ROUTES, UNITS
from cdcm_les.boundaries import BOUNDARY_NAMES
from cdcm_les.checks.signatures import Finding
from cdcm_les.inputs import INPUT_SPECS, Inputs
from cdcm_les.les.charges import les_volumes
from cdcm_les.tariffs import TariffSet, route_name

# The lowest and highest usual values, and whether zero is usual too.
Usual = tuple[float, float, bool]

USUAL_PROPORTIONS: dict[str, Usual] = {
    "rate_of_return": (0.005, 0.15, False),
    "power_factor": (0.7, 1, False),
    "diversity_allowance": (0.007, 1, True),
    "direct_transformation_share": (0.01, 1, True),
    "ldno_discount": (0.01, 0.95, False),
    "coincidence_factor": (0.01, 1, True),
    "load_factor": (0.01, 1, True),
    "indirect_cost_proportion": (0.05, 1, False),
    "black_peaking_probability": (0.01, 1, True),
    "kvar_per_kva": (0.01, 0.8, True),
}
USUAL_AMOUNTS: dict[str, Usual] = {
    "target_revenue_gbp": (2e7, 5e9, False),
    "solr_gbp": (1e3, 1e9, True),
    "bad_debt_gbp": (1e3, 1e8, True),
    "edcm_revenue_gbp": (1e5, 1e9, True),
    "transmission_exit_gbp": (5e5, 2e9, False),
    "direct_cost_gbp": (5e5, 2e9, False),
    "indirect_cost_gbp": (5e5, 2e9, False),
    "network_rates_gbp": (5e5, 2e9, False),
    "gross_assets_gbp": (5e5, 3e9, True),
    "service_assets_gbp": (50, 2e5, True),
    "unmetered_service_assets_gbp_per_mwh": (5, 2e4, True),
}
USUAL_OTHERS: dict[str, Usual] = {
    "annuity_years": (10, 100, False),
    "gsp_peak_mw": (50, 10_000, False),
    "loss_factor": (0.98, 1.3, False),
}
USUAL_P_PER_KWH = (0.8, 20.0)
USUAL_KWH_PER_KVA_HOUR = (0.001, 10.0)
# A new site may well have capacity long before it has load.
USUAL_IDLE_KVA = 50_000
HIGHEST_USUAL_LES_SHARE = 0.2


def _first(mask: Mask) -> Iterator[tuple[tuple[int, ...], str]]:
    """The first entry at fault, and words for the rest: one slip in a whole table should give one warning."""
    if mask.any():
        first, *others = indices(mask)
        yield first, f" (and {len(others)} more like it)" if others else ""


def _figure(value: float) -> str:
    return f"{value:,.0f}" if 1000 <= abs(value) < 1e15 else f"{value:.4g}"


def probabilities_total(inputs: Inputs) -> Iterator[Finding]:
    totals = inputs.peaking_probability.sum(axis=1)
    for (level,), more in _first((totals > 0) & (np.abs(totals - 1) > 0.002)):
        cause = f"the peaking probabilities for {NETWORK_LEVELS[level]} add up to {totals[level]:.2%}{more}"
        yield ("peaking_probability", (level, 0)), cause, "They are used as given: make them add up to 100%."


def no_probabilities(inputs: Inputs) -> Iterator[Finding]:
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


def _unusual(inputs: Inputs, ranges: dict[str, Usual], fix: str) -> Iterator[Finding]:
    for name, (low, high, zero_is_usual) in ranges.items():
        spec, values = INPUT_SPECS[name], getattr(inputs, name)
        odd = ((np.abs(values) < low) | (np.abs(values) > high)) & ~((np.abs(values) < 1e-9) & zero_is_usual)
        for index, more in _first(odd & spec.applies(inputs.tariffs)) if odd.any() else ():
            value, lowest, highest = (
                f"{_figure(100 * x)}%" if spec.unit == "proportion" else "£" * ("£" in spec.unit) + _figure(x)
                for x in (values[index], low, high)
            )
            cause = f"{spec.describe(inputs.tariffs, index)} is {value}{more}; {lowest} to {highest} is usual"
            yield (name, index), cause, fix


def unusual_percentage(inputs: Inputs) -> Iterator[Finding]:
    return _unusual(inputs, USUAL_PROPORTIONS, "Check it: 3.5% is written 3.5% or 0.035.")


def unusual_amount(inputs: Inputs) -> Iterator[Finding]:
    return _unusual(inputs, USUAL_AMOUNTS, "Check that it is in pounds, not thousands or millions of pounds.")


def unusual_value(inputs: Inputs) -> Iterator[Finding]:
    return _unusual(inputs, USUAL_OTHERS, "Check the value and its units.")


def no_network_assets(inputs: Inputs) -> Iterator[Finding]:
    """Scotland has no 132kV distribution, but every area has the HV and LV levels."""
    missing = inputs.gross_assets_gbp == 0
    missing[:-3] = False
    for index, more in _first(missing):
        cause = f"{INPUT_SPECS['gross_assets_gbp'].describe(inputs.tariffs, index)} is 0{more}"
        yield ("gross_assets_gbp", index), cause, "Every network has assets at that level: give their cost."


def _demand_mwh(volumes: Array, tariffs: TariffSet) -> float:
    return float(volumes[:, tariffs.demand, UNITS].sum())


def unusual_average_price(inputs: Inputs) -> Iterator[Finding]:
    mwh, (low, high) = _demand_mwh(inputs.volumes, inputs.tariffs), USUAL_P_PER_KWH
    if mwh > 0 and not low <= (price := float(inputs.target_revenue_gbp) / mwh / 10) <= high:
        cause = (
            f"the target revenue is {_figure(price)} p/kWh over {_figure(mwh)} MWh of demand; "
            f"{low:g} to {high:g} p/kWh is usual"
        )
        yield ("target_revenue_gbp", ()), cause, "Check that revenue is in pounds and units are in MWh."


@cache
def _usual_mwh_per_mpan(tariffs: TariffSet) -> Array:
    """[low or high, tariff]"""
    return as_array([tariff.usual_mwh_per_mpan for tariff in tariffs.tariffs]).T


def _volume_tables(inputs: Inputs) -> Iterator[tuple[str, Array]]:
    yield "volumes", inputs.volumes
    if inputs.les_volumes.any():
        yield "les_volumes", inputs.les_volumes


def _tariff(inputs: Inputs, name: str, index: tuple[int, ...]) -> str:
    tariff = inputs.tariffs.names[index[1]]
    if name == "volumes":
        return route_name(ROUTES[index[0]], tariff)
    return f"{tariff} behind the {BOUNDARY_NAMES[index[0]]} LES boundary"


def unusual_consumption(inputs: Inputs) -> Iterator[Finding]:
    low, high = _usual_mwh_per_mpan(inputs.tariffs)
    fix = "Check that units are in MWh, not kWh or GWh, and check the number of MPANs."
    for name, volumes in _volume_tables(inputs):
        mpans = volumes[..., FIXED]
        each = volumes[..., UNITS].sum(axis=-1) / np.where(mpans >= 1, mpans, np.nan)
        for index, more in _first((each > 0) & ((each < low) | (each > high))):
            cause = (
                f"{_tariff(inputs, name, index)} has {_figure(each[index])} MWh a year for each MPAN{more}; "
                f"{low[index[1]]:,g} to {high[index[1]]:,g} is usual"
            )
            yield (name, (*index, int(np.argmax(volumes[index][UNITS])))), cause, fix
    averages = np.nan_to_num(inputs.les_average_volumes[:, UNITS])
    for (t,), more in _first(averages.sum(axis=1) > high):
        cause = f"the average customer on {inputs.tariffs.names[t]} has {_figure(averages[t].sum())} MWh a year{more}"
        yield ("les_average_volumes", (t, int(np.argmax(averages[t])))), cause, "Check that units are in MWh, not kWh."


def unusual_capacity(inputs: Inputs) -> Iterator[Finding]:
    low, high = USUAL_KWH_PER_KVA_HOUR
    for name, volumes in _volume_tables(inputs):
        mwh, kva = volumes[..., UNITS].sum(axis=-1), volumes[..., CAPACITY]
        mean_kw = mwh * 1000 / inputs.hours
        idle = (mean_kw < low * kva) & (kva > USUAL_IDLE_KVA)
        sites = inputs.tariffs.components[:, CAPACITY] & (mwh >= 1)
        for index, more in _first(sites & (idle | (mean_kw > high * kva))):
            cause = (
                f"{_tariff(inputs, name, index)} has {_figure(kva[index])} kVA of capacity "
                f"for an average load of {_figure(mean_kw[index])} kW{more}"
            )
            yield (name, (*index, CAPACITY)), cause, "Check that capacity is in kVA and units are in MWh."
        for index, more in _first(sites & (kva > 0) & (volumes[..., EXCEEDED] > kva)):
            cause = f"{_tariff(inputs, name, index)} has more exceeded capacity than agreed capacity{more}"
            yield (name, (*index, EXCEEDED)), cause, "Give the year's average in kVA, not kVA-days."


def unusual_reactive_units(inputs: Inputs) -> Iterator[Finding]:
    for name, volumes in _volume_tables(inputs):
        mwh, mvarh = volumes[..., UNITS].sum(axis=-1), volumes[..., REACTIVE]
        for index, more in _first((mwh >= 1) & (mvarh > 5 * mwh)):
            cause = f"{_tariff(inputs, name, index)} has {_figure(mvarh[index])} MVArh for {_figure(mwh[index])} MWh"
            yield (name, (*index, REACTIVE)), cause + more, "Check that reactive units are in MVArh, not kVArh."


def units_without_mpans(inputs: Inputs) -> Iterator[Finding]:
    charged = inputs.tariffs.demand & inputs.tariffs.components[:, FIXED]
    for name, volumes in _volume_tables(inputs):
        mwh = volumes[..., UNITS].sum(axis=-1)
        for index, more in _first(charged & (mwh >= 1) & (volumes[..., FIXED] == 0)):
            cause = f"{_tariff(inputs, name, index)} has {_figure(mwh[index])} MWh but no MPANs{more}"
            yield (name, (*index, FIXED)), cause, "Give its MPANs, or it raises nothing in fixed charges."


def large_les_share(inputs: Inputs) -> Iterator[Finding]:
    behind, atw = (_demand_mwh(volumes, inputs.tariffs) for volumes in (les_volumes(inputs), inputs.volumes[:1]))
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
