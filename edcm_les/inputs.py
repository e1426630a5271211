"""The EDCM's inputs, each number with its label, unit and allowed range."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from math import inf, nan
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from cdcm_les.base.arrays import Array, Mask, as_array
from cdcm_les.base.specs import InputSpec, specs_of
from edcm_les.categories import ASSET_LEVELS, LEVELS, USE_LEVELS
from edcm_les.options import ResidualOptions

Index = NDArray[np.intp]
Method = Literal["FCP", "LRIC"]
NOWHERE = -1  # in place of a location's index
IDENTIFIERS = {
    "import_llfc": "Import LLFC",
    "import_mpans": "Import MPANs",
    "export_llfc": "Export LLFC",
    "export_mpans": "Export MPANs",
}


def number(label: str, unit: str, levels: tuple[str, ...] = (), **limits: Any) -> dict[str, InputSpec]:
    return {"spec": InputSpec(label, unit, axes=(("level", levels),) if levels else (), **limits)}


@dataclass(frozen=True, eq=False)
class General:
    """Inputs for the whole network. An array runs along its spec's levels."""

    days: float = field(metadata=number("number of days in the charging year", "days", low=365, high=366, whole=True))
    super_red_hours: float = field(metadata=number("number of super-red hours", "hours", high=8784, low_allowed=False))
    allowed_revenue_gbp: float = field(metadata=number("allowed revenue", "£/year", low_allowed=False))
    direct_cost_gbp: float = field(metadata=number("direct cost", "£/year"))
    indirect_cost_gbp: float = field(metadata=number("indirect cost", "£/year"))
    network_rates_gbp: float = field(metadata=number("cost of network rates", "£/year"))
    transmission_exit_gbp: float = field(metadata=number("transmission exit cost", "£/year"))
    solr_gbp: float = field(metadata=number("Supplier of Last Resort pass-through", "£/year", low=-inf))
    bad_debt_gbp: float = field(metadata=number("eligible bad debt pass-through", "£/year", low=-inf))
    om_rate_gbp_per_kw: float = field(metadata=number("O&M charging rate", "£/kW/year"))
    gp_gbp: float = field(metadata=number("average adjusted GP", "£/year", low=-inf))
    gl_gbp: float = field(metadata=number("GL term", "£/year", low=-inf))
    cdcm_generation_2005_2010_kva: float = field(metadata=number("2005-2010 CDCM generation capacity", "kVA"))
    cdcm_generation_post_2010_kva: float = field(metadata=number("post-2010 CDCM generation capacity", "kVA"))
    direct_asset_rate_gbp_per_kw: float = field(metadata=number("override asset rate for 132kV/HV", "£/kW", default=0))
    diversity: Array = field(metadata=number("diversity allowance", "proportion", LEVELS, high=5))
    cdcm_peak_kw: Array = field(metadata=number("CDCM system peak", "kW", LEVELS))
    loss_factor: Array = field(metadata=number("loss adjustment factor", "factor", LEVELS, low=0.5, high=2))
    cdcm_assets_gbp: Array = field(metadata=number("CDCM notional asset value", "£", ASSET_LEVELS))
    max_use_factor: Array = field(metadata=number("maximum network use factor", "factor", USE_LEVELS))
    min_use_factor: Array = field(metadata=number("minimum network use factor", "factor", USE_LEVELS))


@dataclass(frozen=True, eq=False)
class Locations:
    """FCP network groups or LRIC nodes, with their flows at maximum demand. Load is negative kW."""

    method: Method
    names: tuple[str, ...]
    link: Index  # FCP's parent group, or LRIC's linked location
    charge_1: Array = field(metadata=number("charge 1", "£/kVA/year", low=-inf))  # LRIC's local charge
    remote_charge_1: Array = field(metadata=number("remote charge 1", "£/kVA/year", low=-inf))  # LRIC only
    kw: Array = field(metadata=number("active power flow", "kW", low=-inf))
    kvar: Array = field(metadata=number("reactive power flow", "kVAr", low=-inf))
    generation_kw: Array = field(metadata=number("active generation", "kW", low=-inf, default=0))  # FCP only
    generation_kvar: Array = field(metadata=number("reactive generation", "kVAr", low=-inf, default=0))


def _capacity(label: str) -> dict[str, InputSpec]:
    return number(label, "kVA", high=1e7, default=nan)


@dataclass(frozen=True, eq=False)
class Sites:
    """An entry for each site. A capacity is NaN where the site has none, and so has no such charges."""

    names: tuple[str, ...]
    identifiers: Mapping[str, tuple[str, ...]]  # by IDENTIFIERS, only to be shown beside the charges
    location: Index
    category: Index  # into CATEGORIES
    generation_dominated: Array  # 1 or 0 to overrule the capacities under DCP 229, else NaN
    import_kva: Array = field(metadata=_capacity("import capacity"))
    exempt_export_kva: Array = field(metadata=_capacity("exempt export capacity"))
    export_pre_2005_kva: Array = field(metadata=_capacity("pre-2005 export capacity"))
    export_2005_2010_kva: Array = field(metadata=_capacity("2005-2010 export capacity"))
    export_post_2010_kva: Array = field(metadata=_capacity("post-2010 export capacity"))
    sole_use_assets_gbp: Array = field(metadata=number("value of sole use assets", "£"))
    capitalised_om: Array = field(metadata=number("capitalised O&M percentage", "proportion", high=1, default=0))
    use_factor: Array = field(metadata=number("network use factor", "factor", USE_LEVELS, default=nan))  # [site, level]
    kw_per_kva: Array = field(metadata=number("super-red kW per kVA", "kW/kVA", low=-1, high=2))
    kvar_per_kva: Array = field(metadata=number("super-red kVAr per kVA", "kVAr/kVA", low=-5, high=5))
    exposure: Array = field(metadata=number("proportion exposed to indirect costs", "proportion", high=1))
    dsm_kva: Array = field(metadata=number("capacity subject to DSM", "kVA", default=0))
    super_red_export_kwh: Array = field(metadata=number("super-red export", "kWh", default=0))
    gsp_credit_kw: Array = field(metadata=number("capacity eligible for GSP credits", "kW", default=0))
    credit_proportion: Array = field(
        metadata=number("proportion eligible for credits", "proportion", high=1, default=0)
    )
    band: Array = field(metadata=number("residual band", "0 to 4", high=4, whole=True))
    days_not_customer: Array = field(metadata=number("number of days not a customer", "days", default=0))
    hours_not_customer: Array = field(metadata=number("number of super-red hours not a customer", "hours", default=nan))
    consumption_kwh: Array = field(metadata=number("final consumption", "kWh/year", default=nan))

    @cached_property
    def has_import(self) -> Mask:
        return np.isfinite(self.import_kva)

    @cached_property
    def _exports_kva(self) -> Array:
        return as_array([self.export_pre_2005_kva, self.export_2005_2010_kva, self.export_post_2010_kva])

    @cached_property
    def has_export(self) -> Mask:
        """Whether the site has export charges: exempt capacity has none."""
        return np.asarray(np.isfinite(self._exports_kva).any(axis=0))

    @cached_property
    def chargeable_export_kva(self) -> Array:
        return as_array(np.nansum(self._exports_kva, axis=0))

    @cached_property
    def total_export_kva(self) -> Array:
        return as_array(self.chargeable_export_kva + np.nan_to_num(self.exempt_export_kva))


@dataclass(frozen=True, eq=False)
class Inputs:
    general: General
    locations: Locations
    sites: Sites
    options: ResidualOptions = field(default_factory=ResidualOptions)


GENERAL_SPECS, LOCATION_SPECS, SITE_SPECS = specs_of(General), specs_of(Locations), specs_of(Sites)
