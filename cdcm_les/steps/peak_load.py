"""Step 5: each level's peak load, adjusted for the part that standing charges pay for."""

from dataclasses import dataclass
from functools import cache

import numpy as np

from cdcm_les.base.arrays import Array, as_array, divide, edited, product, sum_product
from cdcm_les.base.axes import CAPACITY, EXCEEDED, FIXED, LEVEL, NETWORK_LEVELS, UNITS
from cdcm_les.inputs import Inputs
from cdcm_les.steps.load_coefficients import LoadCoefficients
from cdcm_les.steps.losses import Losses
from cdcm_les.steps.network_model import NetworkModel
from cdcm_les.steps.volumes import Volumes
from cdcm_les.tariffs import TariffSet

FactorTable = dict[tuple[str, str], dict[str, float]]

# The share of a level's costs that goes on standing charges, by (kind, voltage). It is zero where not shown.
STANDING_CHARGE_FACTORS: FactorTable = {
    ("aggregated", "LV"): {"LV circuits": 1},
    ("related", "LV"): {"LV circuits": 1},
    ("site-specific", "LV"): {"HV": 0.2, "HV/LV": 1, "LV circuits": 1},
    ("site-specific", "LV Sub"): {"HV": 1, "HV/LV": 1},
    ("site-specific", "HV"): {"EHV": 0.2, "EHV/HV": 1, "132kV/HV": 1, "HV": 1},
}
# These are multiplied by the share of load through 132kV/HV transformation.
DIRECT_TRANSFORMATION_FACTORS: FactorTable = {("site-specific", "HV"): {"132kV": 0.2}}
_LV_CIRCUITS = LEVEL["LV circuits"]
_IS_LV_CIRCUITS = np.array([level == "LV circuits" for level in NETWORK_LEVELS])


@dataclass(frozen=True)
class PeakLoad:
    standing_charge_factor: Array  # [tariff, level]
    maximum_kw: Array  # [tariff] its customers' own maximum loads, added up
    kw_per_mpan: Array  # the maximum load of the average customer on any aggregated demand tariff
    system_peak_kw: Array  # [level]
    chargeable_kw: Array  # [level] maximum load that pays standing charges
    replaced_kw: Array  # [level] the part of the system peak for which that stands
    diversity: Array  # [level]
    adjusted_peak_kw: Array  # [level]


@cache
def _factor_tables(tariffs: TariffSet) -> Array:
    """[table, tariff, level]"""
    return as_array(
        [
            [[table.get((t.kind, t.voltage), {}).get(level, 0) for level in NETWORK_LEVELS] for t in tariffs.tariffs]
            for table in (STANDING_CHARGE_FACTORS, DIRECT_TRANSFORMATION_FACTORS)
        ]
    )


def standing_charge_factors(inputs: Inputs) -> Array:
    """[tariff, level] The proportion of a level's costs that is in a tariff's capacity or fixed charge.

        factor = STANDING_CHARGE_FACTORS + DIRECT_TRANSFORMATION_FACTORS × share of load through 132kV/HV

    Source: power-models.
    """
    constant, direct = _factor_tables(inputs.tariffs)
    return as_array(constant + product(direct, inputs.direct_transformation_share[..., None, None]))


def maximum_load_kw(inputs: Inputs, volumes: Volumes) -> Array:
    """[tariff] The maximum loads of a tariff's customers, added up, in kW.

        site-specific demand: (capacity + exceeded capacity) (kVA) × power factor
        aggregated and unmetered demand: units (MWh) × 1000 / hours in the year / load factor

    Related MPANs and generation have none.

    Source: power-models.
    """
    kind = inputs.tariffs.kind
    agreed_kw = (volumes.equivalent[..., CAPACITY] + volumes.equivalent[..., EXCEEDED]) * inputs.power_factor[..., None]
    estimated_kw = divide(volumes.units_mwh * (1000 / inputs.hours[..., None]), inputs.load_factor)
    return agreed_kw * kind["site-specific"] + estimated_kw * (kind["aggregated"] | kind["unmetered"])


def load_at_peak_kw(inputs: Inputs, losses: Losses, volumes: Volumes, coefficients: LoadCoefficients) -> Array:
    """[tariff, level] What each tariff adds to each level's peak, in kW.

        peak = Σ over time bands of (units (MWh) × pseudo load coefficient) × network use × 1000 / hours in the year

    Source: power-models.
    """
    weighted_mwh = sum_product("...tb,...tbl->...tl", volumes.equivalent[..., UNITS], coefficients.pseudo)
    return product(weighted_mwh, losses.use, 1000 / inputs.hours[..., None, None])


def peak_load(
    inputs: Inputs, losses: Losses, network: NetworkModel, volumes: Volumes, coefficients: LoadCoefficients
) -> PeakLoad:
    """Each level's peak in kW, with the part that pays standing charges measured by customers' maximum loads.

        chargeable = Σ over tariffs of maximum load × standing charge factor × network use
        replaced = Σ over tariffs of peak × standing charge factor
        adjusted peak = system peak − replaced + chargeable / (1 + diversity)

    The diversity of LV circuits is worked out here, and is not the network model's:

        1 + diversity = (chargeable + unmetered maximum load) / (replaced + unmetered peak)

    Source: power-models.
    """
    aggregated, unmetered = inputs.tariffs.kind["aggregated"], inputs.tariffs.kind["unmetered"]
    peak_kw = load_at_peak_kw(inputs, losses, volumes, coefficients)
    factor, maximum_kw = standing_charge_factors(inputs), maximum_load_kw(inputs, volumes)
    chargeable_kw = sum_product("...t,...tl->...l", maximum_kw, product(factor, losses.use))
    replaced_kw = sum_product("...tl,...tl->...l", peak_kw, factor)

    # `x @ unmetered` adds x up over the unmetered tariffs.
    lv_maximum_kw = chargeable_kw[..., _LV_CIRCUITS] + maximum_kw @ unmetered
    lv_peak_kw = replaced_kw[..., _LV_CIRCUITS] + peak_kw[..., _LV_CIRCUITS] @ unmetered
    diversity = edited(network.diversity, _IS_LV_CIRCUITS, divide(lv_maximum_kw, lv_peak_kw, default=1.0) - 1)

    system_peak_kw = peak_kw.sum(axis=-2)
    adjusted_kw = system_peak_kw - replaced_kw + divide(chargeable_kw, 1 + diversity)
    kw_per_mpan = divide(maximum_kw @ aggregated, volumes.equivalent[..., FIXED] @ aggregated)
    return PeakLoad(factor, maximum_kw, kw_per_mpan, system_peak_kw, chargeable_kw, replaced_kw, diversity, adjusted_kw)
