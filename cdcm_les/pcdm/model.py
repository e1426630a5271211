"""The PCDM (DCUSA Schedule 29). An LDNO's discount is the share of a tariff for the levels that it provides.

Steps 1 to 5 are in `allocation`. The source of steps 6 and 7 is the same: the PCDM of f20/power-models.
"""

from dataclasses import dataclass

import numpy as np

from cdcm_les.base.arrays import Array, as_array, stack
from cdcm_les.pcdm.allocation import Allocation, allocate, asset_values_gbp, shares
from cdcm_les.pcdm.inputs import Inputs
from cdcm_les.pcdm.rules import ASSETS, EHV_AND_132, HV, LDNO_NETWORKS, LV, UPPER_LEVELS

# Tables of ones and zeros: [asset, upper level], and then two of [boundary, upper level].
AT_UPPER_LEVEL = as_array([[asset.upper_level == level for level in UPPER_LEVELS] for asset in ASSETS])
_PROVIDED = as_array([[level in ldno.provides for level in UPPER_LEVELS] for ldno in LDNO_NETWORKS.values()])
_JOINED = as_array([[level == ldno.joins for level in UPPER_LEVELS] for ldno in LDNO_NETWORKS.values()])


@dataclass(frozen=True, eq=False)
class Calculation:
    """Nothing is rounded."""

    inputs: Inputs
    for_cdcm: Allocation
    for_edcm: Allocation
    upper_meav: Array  # [upper level] share of asset value
    ldno_discount: Array  # [axes.LDNO_DISCOUNTS] for the CDCM's table 1037
    ehv_discount: Array  # [rules.BOUNDARIES, rules.USERS] table 1181: boundaries run from 0000 to HVplus


def lv_and_hv_discounts(inputs: Inputs, run: Allocation) -> Array:
    """[discount] Step 6. The four discounts of the CDCM's table 1037, as proportions.

    Each level below stands for its share of the price, in the run for the CDCM. The DNO keeps the direct costs of the
    share of its mains that LDNOs use (tables 1301 and 1302):

        LV avoided = LV mains × (1 − LV mains usage × direct share at LV)
        HV avoided = HV × (1 − HV mains usage × direct share at HV)
        LV = LV services + LV mains

        LV boundary, LV user     = LV services + LV avoided
        HV boundary, LV user     = LV + HV/LV + HV avoided
        HV boundary, LV Sub user = (HV/LV + HV avoided) / (1 − LV)
        HV boundary, HV user     = HV avoided / (1 − LV − HV/LV)
    """
    services, mains, substations, hv, _ = np.moveaxis(run.share, -1, 0)
    lv_avoided = mains * (1 - inputs.lv_mains_usage * run.direct[..., LV])
    hv_avoided = hv * (1 - inputs.hv_mains_usage * run.direct[..., HV])
    lv = services + mains
    return stack(
        [
            services + lv_avoided,
            lv + substations + hv_avoided,
            (substations + hv_avoided) / (1 - lv),
            hv_avoided / (1 - lv - substations),
        ]
    )


def upper_level_shares(inputs: Inputs) -> Array:
    """[upper level] Step 7. The proportions in which EHV&132 is split into its four upper levels.

    share = the upper level's asset value (£) / that of all four (£)
    """
    return shares(asset_values_gbp(inputs) @ AT_UPPER_LEVEL)


def ehv_discounts(run: Allocation, upper_meav: Array) -> Array:
    """[boundary, user] Step 7. The twenty discounts of table 1181, as proportions.

    Each level below stands for its share of the price, in the run for the EDCM:

        avoided = LV + HV/LV + HV + the upper levels that the LDNO provides
                  + the circuits that it joins × (1 − direct share at EHV&132)
        unused = the levels below the user's own, which its all-the-way tariff does not pay for
        discount = 1 − max(0, (1 − avoided) / (1 − unused))

    The maximum stops a discount at 100%, which it would pass if the revenue set aside were negative.
    """
    lv, substations, hv, ehv_and_132 = np.moveaxis(run.share, -1, 0)
    below_ehv = lv + substations + hv
    upper = ehv_and_132[..., None] * upper_meav
    indirect = 1 - run.direct[..., EHV_AND_132, None]
    avoided = below_ehv[..., None] + upper @ _PROVIDED.T + indirect * (upper @ _JOINED.T)
    unused = stack([as_array(0), lv, lv + substations, below_ehv])
    still_paid = (1 - avoided[..., :, None]) / (1 - unused[..., None, :])
    return as_array(1 - np.maximum(0, still_paid))


def calculate(inputs: Inputs) -> Calculation:
    """Every step. Inputs that `checks` would refuse give NaN."""
    for_cdcm, for_edcm = allocate(inputs, for_cdcm=True), allocate(inputs, for_cdcm=False)
    upper_meav = upper_level_shares(inputs)
    discounts = lv_and_hv_discounts(inputs, for_cdcm), ehv_discounts(for_edcm, upper_meav)
    return Calculation(inputs, for_cdcm, for_edcm, upper_meav, *discounts)
