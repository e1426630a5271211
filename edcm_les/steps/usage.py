"""Each site's capacities and peak-time load, allowing for part years and demand-side management (DSM)."""

from dataclasses import dataclass

import numpy as np

from cdcm_les.base.arrays import Array, divide
from edcm_les.categories import CAPACITY_LEVEL, GSP
from edcm_les.inputs import General, Sites


@dataclass(frozen=True)
class Usage:
    """All [site]. Capacities are averages over the year, and zero where the site has none."""

    part_year: Array  # the share of the year for which the site is a customer
    super_red_hours: Array  # those for which it is
    import_kva: Array
    export_kva: Array  # not exempt
    exempt_kva: Array
    super_red_import_kwh: Array
    peak_kw_per_kva: Array  # load over all super-red hours, per kVA of `import_kva`
    firm: Array  # the share of import capacity that is not subject to DSM
    loss_factor: Array


def site_usage(general: General, sites: Sites) -> Usage:
    """What each site is charged on, from its row of table 935.

        part of the year = 1 − days not a customer / days in the year
        own super-red hours = the year's super-red hours − those for which it is not a customer
        average capacity (kVA) = agreed capacity × part of the year
        super-red import (kWh) = kW per kVA × agreed import capacity × own super-red hours
        peak load (kW/kVA) = kW per kVA × own super-red hours / the year's super-red hours / part of the year
        firm share = 1 − capacity subject to DSM / agreed import capacity

    The loss factor is that of the level that supplies the site, and 1 at a GSP. Source: f20/power-models.
    """
    part_year = 1 - sites.days_not_customer / general.days
    own_hours = general.super_red_hours - np.nan_to_num(sites.hours_not_customer)
    agreed_kva = np.nan_to_num(sites.import_kva)
    level = CAPACITY_LEVEL[sites.category]
    return Usage(
        part_year=part_year,
        super_red_hours=own_hours,
        import_kva=agreed_kva * part_year,
        export_kva=sites.chargeable_export_kva * part_year,
        exempt_kva=np.nan_to_num(sites.exempt_export_kva) * part_year,
        super_red_import_kwh=sites.kw_per_kva * agreed_kva * own_hours,
        peak_kw_per_kva=divide(sites.kw_per_kva * own_hours / general.super_red_hours, part_year),
        firm=1 - divide(sites.dsm_kva, agreed_kva),
        loss_factor=np.where(level == GSP, 1.0, general.loss_factor[level]),
    )
