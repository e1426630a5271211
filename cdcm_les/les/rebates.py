"""What an LES tariff saves against the ATW tariff, and Solution A's rebates (§4.51–4.53)."""

import numpy as np

from cdcm_les.base.arrays import Array, excel_round
from cdcm_les.base.axes import revenue_gbp
from cdcm_les.boundaries import listed
from cdcm_les.inputs import Inputs
from cdcm_les.les.charges import LesCharges


def les_saving_gbp(atw: Array, les: Array, volumes: Array, days: Array) -> Array:
    """[boundary, tariff] What these volumes save, in £ a year.

        saving = the bill at the ATW tariff − the bill at the LES tariff

    Source: §4.51, parts b to d.
    """
    return revenue_gbp(atw[..., None, :, :], volumes, days[..., None]) - revenue_gbp(les, volumes, days[..., None])


def average_rebates_gbp(inputs: Inputs, charges: LesCharges, atw: Array, les: Array) -> Array:
    """[boundary, tariff] Solution A's rebate at these rounded tariffs, in £/customer/year and to the penny.

        rebate = max(the saving on the average customer's volumes, 0)

    Source: §4.51, and §4.53 for export MPANs.
    """
    saving = les_saving_gbp(atw, les, charges.average[..., None, :, :], inputs.days)
    return excel_round(np.maximum(saving, 0.0) * listed(inputs.tariffs)[: charges.boundaries], 2)
