"""What one customer pays in a year, on each route and behind each LES boundary."""

from dataclasses import dataclass

import numpy as np

from cdcm_les.base.arrays import Array, divide
from cdcm_les.base.axes import FIXED, revenue_gbp
from cdcm_les.inputs import Inputs
from cdcm_les.model import Calculation


@dataclass(frozen=True)
class Bills:
    """£ a year at the rounded tariffs. An entry means nothing where its table does not list the tariff."""

    routes_gbp: Array  # [route, tariff]
    les_gbp: Array  # [boundary, tariff] under Solution A, the ATW bill less the rebate


def typical_customer(inputs: Inputs) -> Array:
    """[tariff, component] ATW volumes per MPAN; NaN for a tariff with no ATW MPANs."""
    atw = inputs.volumes[..., 0, :, :]
    return divide(atw, atw[..., FIXED, None], default=np.nan)


def yearly_bills(calculation: Calculation, customer: Array) -> Bills:
    """The bills of a customer on each tariff, whose volumes are [tariff, component]."""
    volumes, days = customer[..., None, :, :], calculation.inputs.days[..., None]
    routes = revenue_gbp(calculation.rounded.routes, volumes, days)
    les = revenue_gbp(calculation.rounded.les, volumes, days)
    if calculation.options.rules.rebated:
        # An aggregated tariff's rebate is the same whatever the customer uses (§4.51, §7.10).
        atw = routes[..., :1, :]
        aggregated = calculation.inputs.tariffs.kind["aggregated"]
        les = np.where(aggregated, atw - calculation.rebates_gbp, np.minimum(atw, les))
    return Bills(routes, les)
