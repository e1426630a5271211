"""Warnings about general inputs and flows that are allowed, but look to be in the wrong unit or of the wrong sign."""

from collections.abc import Iterator

import numpy as np

from cdcm_les.base.money import pounds
from cdcm_les.base.problems import Problem
from edcm_les.categories import USE_LEVELS
from edcm_les.dataset import Dataset
from edcm_les.inputs import GENERAL_SPECS
from edcm_les.steps.assets import asset_rates_gbp_per_kw

_COSTS = ("direct_cost_gbp", "indirect_cost_gbp", "network_rates_gbp", "transmission_exit_gbp")
# Wide enough to catch only a slip of a thousand times or more.
_LEAST_SHARE_OF_REVENUE = 1e-3
_ASSET_RATE_GBP_PER_KW = (2, 5000)
_LEAST_GSP_SHARE_OF_PEAK = 0.1


def slips_of_unit(dataset: Dataset) -> Iterator[Problem]:
    general, sources, locations = dataset.inputs.general, dataset.general_sources, dataset.inputs.locations
    for name in _COSTS:
        if 0 < (gbp := getattr(general, name)) < _LEAST_SHARE_OF_REVENUE * general.allowed_revenue_gbp:
            cause = f"{GENERAL_SPECS[name].describe()} is only £{gbp:,.10g} a year"
            yield Problem("unit-slip", cause, "Check that it is in pounds.", sources.get((name, 0)))

    rates, (low, high) = asset_rates_gbp_per_kw(general), _ASSET_RATE_GBP_PER_KW
    for level in np.flatnonzero((rates > 0) & ((rates < low) | (rates > high))).tolist():
        cause = f"assets at {USE_LEVELS[level]} come to {pounds(rates[level], 4)} per kW of system peak"
        fix = "Check that the assets are in pounds and the peak in kW."
        yield Problem("unit-slip", cause, fix, sources.get(("cdcm_assets_gbp", level)))
    if general.cdcm_peak_kw[0] < _LEAST_GSP_SHARE_OF_PEAK * general.cdcm_peak_kw.max():
        cause = "the CDCM system peak at GSP is far below that at lower levels"
        yield Problem("unit-slip", cause, "Check that it is in kW.", sources.get(("cdcm_peak_kw", 0)))

    if locations.method == "LRIC" and (locations.kw > 0).any() and (locations.kw >= 0).all():
        cause = "no location has a negative kW, so all are taken to be generation, with a power factor of 1"
        yield Problem("flow-sign", cause, "Write load as negative kW.", dataset.location_source(0, "kw"))
