"""What one customer pays in a year, on each route and behind each LES boundary."""

from dataclasses import dataclass

import numpy as np

from cdcm_les.base.arrays import Array, divide
from cdcm_les.base.axes import FIXED, revenue_gbp
from cdcm_les.boundaries import BOUNDARIES, CDCM_BOUNDARIES, listed
from cdcm_les.inputs import Inputs
from cdcm_les.model import Calculation
from cdcm_les.tariff_tables import on_average_usage


@dataclass(frozen=True)
class Bills:
    """£ a year at the rounded tariffs. An entry means nothing where its table does not list the tariff."""

    routes_gbp: Array  # [route, tariff]
    les_gbp: Array  # [boundary, tariff] under Solution A, the ATW bill less any rebate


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
        atw, on_average = routes[..., :1, :], on_average_usage(calculation)[..., None, :]
        net = np.where(on_average, atw - calculation.rebates_gbp, np.minimum(atw, les))
        # At EHV boundaries suppliers pay the LES tariff under either solution (§4.45, §4.49).
        les = np.where(np.arange(les.shape[-2])[:, None] < CDCM_BOUNDARIES, net, les)
    return Bills(routes, les)


def typical_bills(calculation: Calculation) -> dict[tuple[str, str], float]:
    """£ a year, by table and tariff, all the way and at each LES boundary. A tariff with no ATW MPANs has none.

    typical bill = the rounded charges × the tariff's ATW volumes ÷ its ATW MPANs
    """
    tariffs = calculation.inputs.tariffs
    bills = yearly_bills(calculation, typical_customer(calculation.inputs))
    has_customers = calculation.inputs.volumes[0, :, FIXED] > 0
    by_table = {"ATW": (bills.routes_gbp[0], has_customers)}
    for b, boundary in enumerate(BOUNDARIES):
        by_table[boundary.table] = (bills.les_gbp[b], has_customers & listed(tariffs)[b])
    return {
        (table, tariffs.names[t]): float(gbp[t])
        for table, (gbp, has_bill) in by_table.items()
        for t in np.flatnonzero(has_bill).tolist()
    }
