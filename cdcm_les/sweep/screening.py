"""Apply the input checks to a batch.

The checks take one network at a time, which is too slow for every draw. So each has a screen that picks out the
scenarios that might fail, and the check itself has the last word on those. A check with no screen sees them all.
A screen is named after its check, and returns [scenario] whether the check might fail.
"""

from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from cdcm_les.base.arrays import Mask, as_array, product
from cdcm_les.base.axes import ATW_ROUTE, UNITS
from cdcm_les.checks import inputs as checks
from cdcm_les.checks.signatures import Check, Finding
from cdcm_les.inputs import INPUT_SPECS, Inputs


def _varying(inputs: Inputs) -> list[str]:
    """The names of the inputs that have a scenario axis."""
    return [name for name, spec in INPUT_SPECS.items() if getattr(inputs, name).ndim > len(spec.axes)]


def one_scenario(inputs: Inputs, index: int) -> Inputs:
    """One network from a batch that has one scenario axis."""
    return replace(inputs, **{name: getattr(inputs, name)[index, ...] for name in _varying(inputs)})


def _out_of_range(inputs: Inputs) -> Mask:
    suspect = np.zeros((), dtype=bool)
    for name in _varying(inputs):
        spec, values = INPUT_SPECS[name], getattr(inputs, name)
        if checks.outside_range(spec, as_array([values.min(), values.max()])).any() or np.isnan(values.min()):
            wrong = checks.outside_range(spec, values) & spec.applies(inputs.tariffs)
            suspect = suspect | wrong.reshape(len(values), -1).any(axis=1)
    return suspect


def _whole_days(inputs: Inputs) -> Mask:
    return np.asarray(inputs.days % 1 != 0)


def _zero_load_factor(inputs: Inputs) -> Mask:
    has_units = inputs.volumes[..., UNITS].sum(axis=(-3, -1)) > 0  # [scenario, tariff] over all routes and rates
    matters = inputs.tariffs.demand & (~inputs.tariffs.kind["related"] | (inputs.coincidence_factor > 0))
    return np.asarray((has_units & matters & (inputs.load_factor == 0)).any(axis=-1))


def _empty_time_band(inputs: Inputs) -> Mask:
    return np.asarray(((inputs.band_hours == 0) | (inputs.unmetered_band_hours == 0)).any(axis=-1))


def _no_demand(inputs: Inputs) -> Mask:
    return np.asarray(inputs.volumes[..., ATW_ROUTE, 0, 0] == 0)  # Any domestic rate 1 units are enough to pass.


def _related_shares(inputs: Inputs) -> Mask:
    if (related := inputs.tariffs.shared_over_bands) is None:
        return np.asarray(False)
    has_units = inputs.volumes[..., related, UNITS] > 0
    uneven = np.abs(inputs.related_mpan_band_share.sum(axis=-2) - 1) > 1e-6
    return np.asarray((has_units & uneven).any(axis=(-2, -1)))


def _les_above_forecast(inputs: Inputs) -> Mask:
    atw = inputs.volumes[..., ATW_ROUTE, :, :]  # [scenario, tariff, component]
    behind = product(inputs.les_share.sum(axis=-2)[..., None], atw) + inputs.les_volumes.sum(axis=-3)
    return np.asarray((behind > atw * (1 + 1e-12)).any(axis=(-2, -1)))


SCREENS: dict[Check, Callable[[Inputs], Mask]] = {
    checks.out_of_range: _out_of_range,
    checks.whole_days: _whole_days,
    checks.zero_load_factor: _zero_load_factor,
    checks.empty_time_band: _empty_time_band,
    checks.no_demand: _no_demand,
    checks.related_shares: _related_shares,
    checks.les_above_forecast: _les_above_forecast,
}


def batch_errors(inputs: Inputs, count: int) -> Iterator[tuple[int, Check, list[Finding]]]:
    """For each of ERRORS that a scenario fails, the first such scenario and what is wrong with it.

    Inputs with no scenario axis are taken to be in range already.
    """
    for check in checks.ERRORS:
        suspect = SCREENS[check](inputs) if check in SCREENS else np.True_
        for index in np.flatnonzero(np.broadcast_to(suspect, count)).tolist():
            if findings := list(check(one_scenario(inputs, index))):
                yield index, check, findings
                break
