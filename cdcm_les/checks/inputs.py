"""Named checks on one network's input values, whichever file or edit they came from."""

from collections.abc import Iterator, Mapping
from math import inf

import numpy as np

from cdcm_les.base.arrays import Array, Mask, indices
from cdcm_les.base.axes import ATW_ROUTE, NETWORK_LEVELS, ROUTES, UNITS, VOLUME_LABELS
from cdcm_les.base.problems import Problem, Source
from cdcm_les.base.specs import InputSpec
from cdcm_les.checks.plausibility import PLAUSIBILITY
from cdcm_les.checks.signatures import Check, Finding
from cdcm_les.dataset import Entry
from cdcm_les.inputs import INPUT_SPECS, Inputs
from cdcm_les.les.charges import les_volumes


def outside_range(spec: InputSpec, values: Array) -> Mask:
    """Entries that an input may not hold. Scenario axes are kept."""
    inside = np.isfinite(values) & (values <= spec.high)
    inside &= values >= spec.low if spec.low_allowed else values > spec.low
    not_given = np.isnan(values) & (spec.default is not None and np.isnan(spec.default))
    return np.asarray(~inside & ~not_given)


def _allowed(spec: InputSpec) -> str:
    """An input's range in words, to follow "it must be"."""
    if spec.high < inf:
        low = f"between {spec.low:g} and" if spec.low_allowed else f"above {spec.low:g} and at most"
        return f"{low} {spec.high:g}"
    if spec.low > -inf:
        return f"{spec.low:g} or more" if spec.low_allowed else f"above {spec.low:g}"
    return "a finite number"


def out_of_range(inputs: Inputs) -> Iterator[Finding]:
    for name, spec in INPUT_SPECS.items():
        values = getattr(inputs, name)
        for index in indices(outside_range(spec, values) & spec.applies(inputs.tariffs)):
            value = values[index]
            percentage = spec.unit in ("proportion", "factor") and max(1, spec.low * 100) < value <= spec.high * 100
            fix = f"If it is a percentage, write {value:.10g}%." if percentage else "Correct the value."
            cause = f"{spec.describe(inputs.tariffs, index)} is {value:.10g}; it must be {_allowed(spec)}"
            yield (name, index), cause, fix


def whole_days(inputs: Inputs) -> Iterator[Finding]:
    if 365 < inputs.days < 366:
        yield ("days", ()), f"the charging year has {inputs.days:g} days", "Write 365 or 366."


def zero_load_factor(inputs: Inputs) -> Iterator[Finding]:
    """Peak load is found by dividing units by the load factor, so a demand tariff with units needs one."""
    tariffs = inputs.tariffs
    has_units = inputs.volumes[..., UNITS].sum(axis=(0, 2)) > 0  # [tariff] over all routes and rates
    needed = np.where(tariffs.kind["related"], has_units & (inputs.coincidence_factor > 0), has_units)
    for index in indices(tariffs.demand & needed & (inputs.load_factor == 0)):
        cause = f"the load factor for {tariffs.names[index[0]]} is 0, but the tariff has units"
        yield ("load_factor", index), cause, "Give a load factor above 0."


def empty_time_band(inputs: Inputs) -> Iterator[Finding]:
    """A time band needs hours if any level may peak in it. The first band, red or black, always needs them."""
    black = inputs.black_peaking_probability
    red, amber, green = inputs.peaking_probability.T
    for name, peaks in (
        ("band_hours", (red, amber, green)),
        ("unmetered_band_hours", (black, red + amber - black, green)),
    ):
        needed = np.any(peaks, axis=1) | [True, False, False]  # [time band]
        for index in indices((getattr(inputs, name) == 0) & needed):
            cause = f"{INPUT_SPECS[name].describe(inputs.tariffs, index)} is 0, so its costs cannot be charged"
            yield (name, index), cause, "Give the hours in that time band."


def no_demand(inputs: Inputs) -> Iterator[Finding]:
    if not inputs.volumes[:, inputs.tariffs.demand, UNITS].any():
        yield ("volumes", (0, 0, 0)), "no demand tariff has any units", "Fill in the volume forecast."


def no_rate_1_units(inputs: Inputs) -> Iterator[Finding]:
    """The correction divides by a family's rate 1 units; without any, its unit rates would come out as zero."""
    tariffs = inputs.tariffs
    family_units = tariffs.same_family @ inputs.volumes[..., UNITS].sum(axis=0)  # [tariff, rate]
    corrected = (tariffs.kind["aggregated"] | tariffs.kind["site-specific"]) & (tariffs.correction_if_unused == 0)
    first_of_family = np.argmax(tariffs.same_family, axis=1) == np.arange(len(tariffs))
    for (tariff,) in indices(corrected & first_of_family & (family_units[:, 0] == 0)):
        cause = f"{tariffs.tariffs[tariff].family} has no rate 1 units, so its unit rates carry no network costs"
        yield ("volumes", (0, tariff, 0)), cause, "Check the volume forecast before using these tariffs."


def related_shares(inputs: Inputs) -> Iterator[Finding]:
    """Where related MPANs have units, the shares that spread them over the residual bands must add up to 1."""
    if (related := inputs.tariffs.shared_over_bands) is None:
        return
    totals = inputs.related_mpan_band_share.sum(axis=1)  # [route, rate]
    has_units = inputs.volumes[:, related, UNITS] > 0
    for route, rate in indices(has_units & (np.abs(totals - 1) > 1e-3)):
        cause = f"the {ROUTES[route]} related-MPAN band shares of rate {rate + 1} add up to {totals[route, rate]:.6g}"
        yield ("related_mpan_band_share", (route, 0, rate)), cause, "Make the five shares add up to 1."


def les_above_forecast(inputs: Inputs) -> Iterator[Finding]:
    """LES volumes, over all boundaries, cannot exceed the ATW forecast. The largest is named as the one at fault."""
    by_boundary = les_volumes(inputs)  # [boundary, tariff, component]
    behind, atw = by_boundary.sum(axis=0), inputs.volumes[ATW_ROUTE]
    over = (behind > atw * (1 + 1e-9)) & (atw >= 0)
    for (tariff,) in indices(over.any(axis=1)):
        component = int(np.argmax(over[tariff]))
        boundary = int(np.argmax(by_boundary[:, tariff, component]))
        given_as_volume = inputs.les_volumes[boundary, tariff, component] != 0
        entry = ("les_volumes", (boundary, tariff, component)) if given_as_volume else ("les_share", (boundary, tariff))
        cause = (
            f"LES volumes for {inputs.tariffs.names[tariff]} add up to {behind[tariff, component]:,.10g} "
            f"in {VOLUME_LABELS[component]}, above the ATW forecast of {atw[tariff, component]:,.10g}"
        )
        yield entry, cause, "LES volumes are a part of the ATW forecast: lower them, or raise the forecast."


def black_above_red_and_amber(inputs: Inputs) -> Iterator[Finding]:
    red_and_amber = inputs.peaking_probability[:, :2].sum(axis=1)
    for index in indices(inputs.black_peaking_probability > red_and_amber + 1e-6):
        cause = f"the black peaking probability for {NETWORK_LEVELS[index[0]]} is above red and amber together"
        yield ("black_peaking_probability", index), cause, "That makes yellow's negative: check the three values."


ERRORS: tuple[Check, ...] = (
    out_of_range, whole_days, zero_load_factor, empty_time_band, no_demand, related_shares, les_above_forecast,
)  # fmt: skip
WARNINGS: tuple[Check, ...] = (no_rate_1_units, black_above_red_and_amber, *PLAUSIBILITY)


def run_checks(checks: tuple[Check, ...], inputs: Inputs, sources: Mapping[Entry, Source]) -> list[Problem]:
    """What ERRORS or WARNINGS find, each at its source cell if it has one."""
    with np.errstate(all="ignore"):
        return [
            Problem(check.__name__.replace("_", "-"), cause, fix, sources.get(entry))
            for check in checks
            for entry, cause, fix in check(inputs)
        ]
