"""LES boundaries and the levels that each leaves out (Schedule 16 ¶88b; Schedules 17 and 18 ¶28.5)."""

from dataclasses import dataclass
from functools import cache

import numpy as np

from cdcm_les.base.arrays import Array, Mask, product
from cdcm_les.base.axes import CHARGING_LEVELS, FIXED, LEVEL, UNITS, VOLTAGES
from cdcm_les.options import Options
from cdcm_les.tariffs import TariffSet


@dataclass(frozen=True)
class Boundary:
    """Where an LES meets the distributor's network. It also excludes what the boundaries below it exclude."""

    name: str
    table: str
    also_excludes: tuple[str, ...]
    voltages: tuple[str, ...] = VOLTAGES
    generation_fixed_charge: bool = True


BOUNDARIES = (
    Boundary("LV", "146B.1", ("LV customer",), ("LV",), generation_fixed_charge=False),
    Boundary("LV Sub", "146B.2", ("LV circuits",), ("LV",), generation_fixed_charge=False),
    Boundary("HV", "146B.3", ("HV/LV",)),
    Boundary("EHV/HV", "LES EHV/HV", ("HV",)),
    Boundary("EHV", "LES EHV", ("EHV/HV", "132kV/HV")),
    Boundary("132kV/EHV", "LES 132kV/EHV", ("EHV",)),
    Boundary("132kV", "LES 132kV", ("132kV/EHV",)),
    Boundary("GSP", "LES GSP", ("132kV",)),
)
BOUNDARY_NAMES = tuple(boundary.name for boundary in BOUNDARIES)
CDCM_BOUNDARIES = 3  # LV, LV Sub and HV: those of Tables 146B.1–3


@cache
def levels_kept(options: Options) -> Mask:
    """[boundary, charging level] The levels whose costs stay in each boundary's tariffs.

    A level is kept unless this boundary, or one below it, excludes it. Source: ¶88b and ¶28.5.
    """
    newly_excluded = np.array([[level in b.also_excludes for level in CHARGING_LEVELS] for b in BOUNDARIES])
    if options.direct_transformation == "from-132kv":
        newly_excluded[:, LEVEL["132kV/HV"]] = [name == "132kV" for name in BOUNDARY_NAMES]
    if options.hv_customer_costs == "exclude":
        newly_excluded[:, LEVEL["HV customer"]] = True
    return ~np.logical_or.accumulate(newly_excluded, axis=0)


@cache
def listed(tariffs: TariffSet) -> Mask:
    """[boundary, tariff] The tariffs in each boundary's table."""
    return np.array([[t.voltage in b.voltages and not t.atw_only for t in tariffs.tariffs] for b in BOUNDARIES])


@cache
def les_components(tariffs: TariffSet) -> Mask:
    """[boundary, tariff, component] The charges in each table: unit rates and, for most, a fixed charge."""
    applies = np.zeros((len(BOUNDARIES), *tariffs.components.shape), dtype=bool)
    applies[..., UNITS] = True
    generation_pays = np.array([boundary.generation_fixed_charge for boundary in BOUNDARIES])
    applies[..., FIXED] = tariffs.components[:, FIXED] & (tariffs.demand | generation_pays[:, None])
    return applies & listed(tariffs)[..., None]


def even_share(share: Array, tariffs: TariffSet) -> Array:
    """[boundary, tariff] A third of `share` at each of LV, LV Sub and HV, where the table lists the tariff."""
    split = (np.arange(len(BOUNDARIES)) < CDCM_BOUNDARIES)[:, None] & listed(tariffs)
    return product(share[..., None, None] / CDCM_BOUNDARIES, split)
