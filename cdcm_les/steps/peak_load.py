"""Step 5: each level's peak load, adjusted for the part that standing charges pay for."""

from dataclasses import dataclass
from functools import cache

import numpy as np

from cdcm_les.base.arrays import Array, as_array, divide, edited, product, sum_product
from cdcm_les.base.axes import CAPACITY, EXCEEDED, NETWORK_LEVELS, UNITS
from cdcm_les.inputs import Inputs
from cdcm_les.steps.load_coefficients import LoadCoefficients
from cdcm_les.steps.losses import Losses
from cdcm_les.steps.network_model import NetworkModel
from cdcm_les.steps.volumes import Volumes
from cdcm_les.tariffs import TariffSet

FactorTable = dict[tuple[str, str], dict[str, float]]

# By (kind, voltage); zero where not shown.
STANDING_CHARGE_FACTORS: FactorTable = {
    ("aggregated", "LV"): {"LV circuits": 1},
    ("related", "LV"): {"LV circuits": 1},
    ("site-specific", "LV"): {"HV": 0.2, "HV/LV": 1, "LV circuits": 1},
    ("site-specific", "LV Sub"): {"HV": 1, "HV/LV": 1},
    ("site-specific", "HV"): {"EHV": 0.2, "EHV/HV": 1, "132kV/HV": 1, "HV": 1},
}
# These are multiplied by the share of load through 132kV/HV transformation.
DIRECT_TRANSFORMATION_FACTORS: FactorTable = {("site-specific", "HV"): {"132kV": 0.2}}
_IS_LV_CIRCUITS = np.array([level == "LV circuits" for level in NETWORK_LEVELS])


@dataclass(frozen=True)
class PeakLoad:
    standing_charge_factor: Array  # [tariff, level]
    maximum_kw: Array  # [tariff]
    system_peak_kw: Array  # [level]
    chargeable_kw: Array  # [level]
    replaced_kw: Array  # [level]
    diversity: Array  # [level]
    adjusted_peak_kw: Array  # [level]


@cache
def _factor_tables(tariffs: TariffSet) -> Array:
    return as_array(
        [
            [[table.get((t.kind, t.voltage), {}).get(level, 0) for level in NETWORK_LEVELS] for t in tariffs.tariffs]
            for table in (STANDING_CHARGE_FACTORS, DIRECT_TRANSFORMATION_FACTORS)
        ]
    )


def peak_load(
    inputs: Inputs, losses: Losses, network: NetworkModel, volumes: Volumes, coefficients: LoadCoefficients
) -> PeakLoad:
    kind = inputs.tariffs.kind
    kw_per_mwh = 1000 / inputs.hours[..., None]
    units_at_peak = sum_product("...tb,...tbl->...tl", volumes.equivalent[..., UNITS], coefficients.pseudo)
    peak = product(units_at_peak, losses.use, kw_per_mwh[..., None])
    constant, direct = _factor_tables(inputs.tariffs)
    factor = constant + product(direct, inputs.direct_transformation_share[..., None, None])

    agreed_kw = (volumes.equivalent[..., CAPACITY] + volumes.equivalent[..., EXCEEDED]) * inputs.power_factor[..., None]
    estimated_kw = divide(volumes.units_mwh * kw_per_mwh, inputs.load_factor)
    maximum_kw = agreed_kw * kind["site-specific"] + estimated_kw * (kind["aggregated"] | kind["unmetered"])
    chargeable = sum_product("...t,...tl->...l", maximum_kw, product(factor, losses.use))
    replaced = sum_product("...tl,...tl->...l", peak, factor)

    lv_maximum = chargeable[..., -1] + maximum_kw @ kind["unmetered"]
    lv_peak = replaced[..., -1] + peak[..., -1] @ kind["unmetered"]
    diversity = edited(network.diversity, _IS_LV_CIRCUITS, divide(lv_maximum, lv_peak, 1.0) - 1)
    system_peak = peak.sum(axis=-2)
    adjusted = system_peak - replaced + divide(chargeable, 1 + diversity)
    return PeakLoad(factor, maximum_kw, system_peak, chargeable, replaced, diversity, adjusted)
