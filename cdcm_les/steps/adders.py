"""Step 8, first part: pass-through adders for Supplier of Last Resort costs and bad debt."""

from dataclasses import dataclass

import numpy as np

from cdcm_les.base.arrays import Array, Mask, divide, product
from cdcm_les.base.axes import FIXED
from cdcm_les.inputs import Inputs


@dataclass(frozen=True)
class Adders:
    """All in p/MPAN/day."""

    solr: Array  # [tariff]
    bad_debt: Array  # [tariff]
    charged: Array  # [route, tariff] their sum, or the adders given directly


def pass_through_adders(inputs: Inputs) -> Adders:
    tariffs = inputs.tariffs
    mpans = inputs.volumes[..., FIXED].sum(axis=-2)

    def spread(amount_gbp: Array, payers: Mask, extra_mpans: Array) -> Array:
        return product(divide(100 * amount_gbp / inputs.days, mpans @ payers + extra_mpans)[..., None], payers)

    metered_demand = tariffs.demand & tariffs.components[:, FIXED]
    solr = spread(inputs.solr_gbp, metered_demand & tariffs.where(lambda t: t.domestic), inputs.extra_solr_mpans)
    bad_debt = spread(inputs.bad_debt_gbp, metered_demand, inputs.extra_bad_debt_mpans)
    charged = np.where(np.isnan(inputs.given_adders), (solr + bad_debt)[..., None, :], inputs.given_adders)
    return Adders(solr, bad_debt, charged)
