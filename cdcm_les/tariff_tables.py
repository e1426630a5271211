"""One network's tariffs arranged as the tables that are published."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from cdcm_les.base.arrays import Array, Mask
from cdcm_les.base.axes import FIXED, ROUTES
from cdcm_les.boundaries import BOUNDARIES, CDCM_BOUNDARIES, les_components, listed
from cdcm_les.model import Calculation
from cdcm_les.steps.final_tariffs import Tariffs
from cdcm_les.tariffs import Tariff, TariffSet, route_name


@dataclass(frozen=True)
class TariffRow:
    name: str  # as published, such as "LDNO LV: Domestic Aggregated"
    tariff: Tariff
    index: tuple[int, int]  # (route or boundary, tariff) in the arrays of `Tariffs`
    charges: Array  # [component] NaN where a charge does not apply


class RebateRow(NamedTuple):
    boundary: str
    tariff: str
    gbp: float  # for each customer, each year


def tariff_tables(tariffs: TariffSet, prices: Tariffs) -> dict[str, list[TariffRow]]:
    """Rows by table name: ATW, LDNO, 146B.1–3 and the five EHV tables."""
    tables: dict[str, list[TariffRow]] = {"ATW": [], "LDNO": []} | {boundary.table: [] for boundary in BOUNDARIES}
    routes = np.where(tariffs.components, prices.routes, np.nan)
    for route, t in np.argwhere(tariffs.on_route).tolist():
        name = route_name(ROUTES[route], tariffs.names[t])
        tables["LDNO" if route else "ATW"].append(TariffRow(name, tariffs.tariffs[t], (route, t), routes[route, t]))
    les = np.where(les_components(tariffs), prices.les, np.nan)
    for b, t in np.argwhere(listed(tariffs)).tolist():
        tables[BOUNDARIES[b].table].append(TariffRow(tariffs.names[t], tariffs.tariffs[t], (b, t), les[b, t]))
    return tables


def on_average_usage(calculation: Calculation) -> Mask:
    """[tariff] Aggregated tariffs are rebated on average usage (§4.51), but related MPANs only if there is one."""
    tariffs = calculation.inputs.tariffs
    no_average = tariffs.kind["related"] & (calculation.les.basis[..., FIXED] == 0)
    return np.asarray(tariffs.where(lambda tariff: tariff.settled_in_aggregate) & ~no_average)


def rebate_rows(calculation: Calculation) -> list[RebateRow]:
    """For the tariffs whose rebate is on average usage."""
    tariffs = calculation.inputs.tariffs
    rebated = listed(tariffs)[:CDCM_BOUNDARIES] & on_average_usage(calculation)
    return [
        RebateRow(BOUNDARIES[b].name, tariffs.names[t], float(calculation.rebates_gbp[b, t]))
        for b, t in np.argwhere(rebated).tolist()
    ]
