"""Forecast revenue from a set of final tariffs."""

from dataclasses import dataclass

import numpy as np

from cdcm_les.base.arrays import Array
from cdcm_les.base.axes import revenue_gbp
from cdcm_les.inputs import Inputs
from cdcm_les.les.charges import LesCharges
from cdcm_les.les.rebates import les_saving_gbp
from cdcm_les.options import Options
from cdcm_les.steps.final_tariffs import Tariffs


@dataclass(frozen=True)
class Revenue:
    """All in £ a year."""

    by_route_gbp: Array  # [route, tariff] with LES volumes priced as ATW
    les_reduction_gbp: Array  # [boundary, tariff] what LES tariffs, or rebates, take off that

    @property
    def total_gbp(self) -> Array:
        total: Array = self.by_route_gbp.sum(axis=(-2, -1)) - self.les_reduction_gbp.sum(axis=(-2, -1))
        return total


def forecast_revenue(inputs: Inputs, les: LesCharges, tariffs: Tariffs, options: Options) -> Revenue:
    """What the tariffs raise from the forecast volumes, in £ a year.

        revenue = Σ over routes of charges × volumes − Σ over boundaries of (ATW − LES charges) × LES volumes

    Under Solution A the saving is a rebate, which is never negative for any tariff at any boundary.

    Source: §4.51 and §4.52 for the rebates, and §4.62 for LES tariffs.
    """
    saving = les_saving_gbp(tariffs.atw, tariffs.les, les.volumes, inputs.days)
    by_route = revenue_gbp(tariffs.routes, inputs.volumes, inputs.days[..., None])
    return Revenue(by_route, np.maximum(saving, 0.0) if options.rules.rebated else saving)
