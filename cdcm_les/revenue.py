"""Forecast revenue from a set of final tariffs, and Solution A's rebates (§4.51–4.53)."""

from dataclasses import dataclass

import numpy as np

from cdcm_les.arrays import Array, excel_round
from cdcm_les.axes import revenue_gbp
from cdcm_les.boundaries import listed
from cdcm_les.final_tariffs import Tariffs
from cdcm_les.inputs import Inputs
from cdcm_les.les import LesCharges
from cdcm_les.options import Options


@dataclass(frozen=True)
class Revenue:
    """All in £ a year."""

    by_route_gbp: Array  # [route, tariff] with LES volumes priced as ATW
    les_reduction_gbp: Array  # [boundary, tariff] what LES tariffs, or rebates, take off that

    @property
    def total_gbp(self) -> Array:
        total: Array = self.by_route_gbp.sum(axis=(-2, -1)) - self.les_reduction_gbp.sum(axis=(-2, -1))
        return total


def _les_saving_gbp(tariffs: Tariffs, volumes: Array, days: Array) -> Array:
    """[boundary, tariff] The bill at the ATW tariff less the bill at the LES tariff."""
    at_atw = revenue_gbp(tariffs.atw[..., None, :, :], volumes, days[..., None])
    return at_atw - revenue_gbp(tariffs.les, volumes, days[..., None])


def forecast_revenue(inputs: Inputs, les: LesCharges, tariffs: Tariffs, options: Options) -> Revenue:
    saving = _les_saving_gbp(tariffs, les.volumes, inputs.days)
    by_route = revenue_gbp(tariffs.routes, inputs.volumes, inputs.days[..., None])
    return Revenue(by_route, np.maximum(saving, 0.0) if options.rules.rebated else saving)


def average_rebates_gbp(inputs: Inputs, les: LesCharges, rounded: Tariffs) -> Array:
    """[boundary, tariff] £/customer/year on average usage, to the penny and never negative."""
    saving = _les_saving_gbp(rounded, les.average[..., None, :, :], inputs.days)
    return excel_round(np.maximum(saving, 0.0) * listed(inputs.tariffs)[: les.boundaries], 2)
