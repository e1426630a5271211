"""Step 1: loss factors, and how much of each network level a user's kW uses."""

from dataclasses import dataclass

import numpy as np

from cdcm_les.base.arrays import Array, as_array, prepend, product, take
from cdcm_les.base.axes import LEVEL, LOSS_LEVELS, NETWORK_LEVELS
from cdcm_les.inputs import Inputs

# By voltage (LV, LV Sub, HV): the level a user connects at, and the lowest one its generation relieves.
_OWN_LEVEL = np.array([LEVEL["LV circuits"], LEVEL["HV/LV"], LEVEL["HV"]])
_DEMAND_USES = np.arange(len(NETWORK_LEVELS)) <= _OWN_LEVEL[:, None]
_GENERATION_USES = np.arange(len(NETWORK_LEVELS)) < _OWN_LEVEL[:, None]
_LOSS_INDEX = [LOSS_LEVELS.index("EHV/HV" if level == "132kV/HV" else level) for level in NETWORK_LEVELS[1:]]
_ROUTE_SLOPE = as_array([{"132kV/EHV": -1, "EHV": -1, "EHV/HV": -1, "132kV/HV": 1}.get(x, 0) for x in NETWORK_LEVELS])
_ROUTE_BASE = as_array([level != "132kV/HV" for level in NETWORK_LEVELS])


@dataclass(frozen=True)
class Losses:
    loss_factor: Array  # [level]
    route: Array  # [level] share of load that passes through the level
    use: Array  # [tariff, level] kW at the level per kW at the user
    use_as_demand: Array  # [tariff, level] the same, with generation treated as demand (¶88)


def network_use(inputs: Inputs) -> Losses:
    tariffs = inputs.tariffs
    loss_factor = prepend(1.0, take(inputs.loss_factor, _LOSS_INDEX))
    route = _ROUTE_BASE + product(_ROUTE_SLOPE, inputs.direct_transformation_share[..., None])
    by_voltage = product(_DEMAND_USES, take(loss_factor, _OWN_LEVEL)[..., None], (route / loss_factor)[..., None, :])
    use_as_demand = take(by_voltage, tariffs.voltage, axis=-2)
    use = product(use_as_demand, tariffs.demand[:, None] | _GENERATION_USES[tariffs.voltage])
    return Losses(loss_factor, route, use, use_as_demand)
