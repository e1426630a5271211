"""Step 1: loss factors, and how much of each network level a user's kW uses."""

from dataclasses import dataclass

import numpy as np

from cdcm_les.base.arrays import Array, as_array, prepend, product, take
from cdcm_les.base.axes import CONNECTION_LEVEL, LEVEL, LOSS_LEVELS, NETWORK_LEVELS, VOLTAGES
from cdcm_les.inputs import Inputs

_OWN_LEVEL = np.array([LEVEL[CONNECTION_LEVEL[voltage]] for voltage in VOLTAGES])  # [voltage]
# [voltage, level] Demand uses every level down to its own. Generation relieves only those above its own (¶71).
_DEMAND_USES = np.array([[LEVEL[level] <= own for level in NETWORK_LEVELS] for own in _OWN_LEVEL])
_GENERATION_USES = np.array([[LEVEL[level] < own for level in NETWORK_LEVELS] for own in _OWN_LEVEL])
# [level below GSP] Where its loss factor is among the inputs. 132kV/HV has none of its own, and takes EHV/HV's.
_LOSS_INDEX = [LOSS_LEVELS.index("EHV/HV" if level == "132kV/HV" else level) for level in NETWORK_LEVELS[1:]]
# [level] Load reaches HV either by direct transformation, or through the three levels that this bypasses.
_IS_DIRECT = as_array([level == "132kV/HV" for level in NETWORK_LEVELS])
_IS_BYPASSED = as_array([level in ("132kV/EHV", "EHV", "EHV/HV") for level in NETWORK_LEVELS])


@dataclass(frozen=True)
class Losses:
    loss_factor: Array  # [level]
    route: Array  # [level] share of load that passes through the level
    use: Array  # [tariff, level] kW at the level per kW at the user
    use_as_demand: Array  # [tariff, level] the same, with generation treated as demand (¶88)


def share_through_level(direct_share: Array) -> Array:
    """[level] The proportion of load that passes through each level.

    With q the proportion that is transformed directly from 132kV to HV, it is q at 132kV/HV; 1 − q at 132kV/EHV, EHV
    and EHV/HV; and 1 at every other level.

    Source: power-models.
    """
    with_none_direct = 1 - _IS_DIRECT
    return with_none_direct + product(_IS_DIRECT - _IS_BYPASSED, direct_share[..., None])


def network_use(inputs: Inputs) -> Losses:
    """The kW at each level for one kW at the user, which is zero at a level that the user does not use.

        use = user's loss factor / level's loss factor × share of load through the level

    A user's loss factor is that of the level at which it connects, and the GSP's is 1. For reactive power, generation
    uses its own level too.

    Source: ¶68 and ¶71 for the loss factors, and ¶88 for reactive power.
    """
    tariffs = inputs.tariffs
    loss_factor = prepend(1.0, take(inputs.loss_factor, _LOSS_INDEX))
    route = share_through_level(inputs.direct_transformation_share)
    users_loss_factor = take(loss_factor, _OWN_LEVEL)
    by_voltage = product(_DEMAND_USES, users_loss_factor[..., None], (route / loss_factor)[..., None, :])
    use_as_demand = take(by_voltage, tariffs.voltage, axis=-2)
    is_used = tariffs.demand[:, None] | _GENERATION_USES[tariffs.voltage]
    return Losses(loss_factor, route, product(use_as_demand, is_used), use_as_demand)
