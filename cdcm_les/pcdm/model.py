"""The PCDM (DCUSA Schedule 29). An LDNO's discount is the share of a tariff for the levels that it provides."""

from dataclasses import dataclass

import numpy as np

from cdcm_les.base.arrays import Array, as_array, prepend, stack
from cdcm_les.pcdm.allocation import Allocation, allocate, asset_values_gbp, shares
from cdcm_les.pcdm.inputs import Inputs
from cdcm_les.pcdm.rules import ASSETS, UPPER_LEVELS

AT_UPPER_LEVEL = as_array([[asset.upper_level == level for level in UPPER_LEVELS] for asset in ASSETS])
# [boundary, upper level] The levels that the LDNO provides, and the circuits of which it avoids only indirect costs.
_PROVIDED = as_array([[1, 1, 1, 1], [1, 1, 1, 0], [1, 1, 0, 0], [1, 0, 0, 0], [0, 0, 0, 0]])
_AT_BOUNDARY = as_array([[0, 0, 0, 0], [0, 0, 0, 1], [0, 0, 0, 0], [0, 1, 0, 0], [0, 0, 0, 0]])


@dataclass(frozen=True, eq=False)
class Calculation:
    """Nothing is rounded."""

    inputs: Inputs
    for_cdcm: Allocation
    for_edcm: Allocation
    upper_meav: Array  # [upper level] share of asset value
    ldno_discount: Array  # [axes.LDNO_DISCOUNTS] for the CDCM's table 1037
    ehv_discount: Array  # [rules.BOUNDARIES, rules.USERS] table 1181: boundaries run from 0000 to HVplus


def _lv_and_hv_discounts(inputs: Inputs, run: Allocation) -> Array:
    """Step 6. The DNO keeps the direct costs of the share of its mains that LDNOs use."""
    services, mains, substations, hv_network, _ = np.moveaxis(run.share, -1, 0)
    lv = services + mains
    hv = hv_network * (1 - inputs.hv_mains_usage * run.direct[..., 2])
    return stack([
        services + mains * (1 - inputs.lv_mains_usage * run.direct[..., 0]),
        lv + substations + hv,
        (substations + hv) / (1 - lv),
        hv / (1 - lv - substations),
    ])  # fmt: skip


def _ehv_discounts(run: Allocation, upper_meav: Array) -> Array:
    """Step 7."""
    unused = prepend(0.0, np.cumsum(run.share[..., :-1], axis=-1))  # [user] the levels below its own
    upper = run.share[..., -1:] * upper_meav
    avoided = unused[..., -1:] + upper @ _PROVIDED.T + (1 - run.direct[..., -1:]) * (upper @ _AT_BOUNDARY.T)
    return as_array(1 - np.maximum(0, (1 - avoided[..., None]) / (1 - unused[..., None, :])))


def calculate(inputs: Inputs) -> Calculation:
    """Inputs that `checks` would refuse give NaN."""
    for_cdcm, for_edcm = allocate(inputs, for_cdcm=True), allocate(inputs, for_cdcm=False)
    upper_meav = shares(asset_values_gbp(inputs) @ AT_UPPER_LEVEL)
    discounts = _lv_and_hv_discounts(inputs, for_cdcm), _ehv_discounts(for_edcm, upper_meav)
    return Calculation(inputs, for_cdcm, for_edcm, upper_meav, *discounts)
