"""The EDCM's inputs, with one record for each number. `InputSpec` says what the parts of a record mean."""
# ruff: noqa: RUF009 - each call makes a field

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from math import inf, nan
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from cdcm_les.base.arrays import Array, Mask, as_array
from cdcm_les.base.specs import InTable, input_field, specs_of
from edcm_les.categories import ASSET_LEVELS, LEVELS, USE_LEVELS
from edcm_les.options import ResidualOptions

Index = NDArray[np.intp]
Method = Literal["FCP", "LRIC"]
NOWHERE = -1  # in place of a location's index
# Our own list of sites may leave out any column that has a default, but the industry's must have most of them.
_THEIRS = ("numbered", "official")
IDENTIFIERS = {
    "import_llfc": "Import LLFC",
    "import_mpans": "Import MPANs",
    "export_llfc": "Export LLFC",
    "export_mpans": "Export MPANs",
}


def level_names(level: str) -> tuple[str, ...]:
    """Our name for a level and then, if it differs, the industry's."""
    return (level, f"{level} circuits") if level in ("132kV", "EHV", "HV") else (level,)


def _headings(levels: tuple[str, ...]) -> list[str]:
    return [level_names(level)[-1] for level in levels]


def _number(label: str, unit: str, levels: tuple[str, ...] = (), **record: Any) -> Any:
    """A field with its record. It is one number, or one for each of `levels`."""
    along = [("level", levels)] if levels else []
    return input_field(label, unit, "", *along, **record)


@dataclass(frozen=True, eq=False)
class General:
    """Inputs for the whole network. An array runs along its spec's levels."""

    # fmt: off
    days: float = _number(
        "number of days in the charging year", "days", low=365, high=366, whole=True,
        place=InTable(1110, columns=["Days in year"]),
        names=[
            "Days in year", "Number of days in the charging year", "Days in charging year", "Number of days", "Days",
        ],
    )
    super_red_hours: float = _number(
        "number of super-red hours", "hours", high=8784, low_allowed=False,
        place=InTable(1110, columns=["Annual hours in super-red"]),
        names=[
            "Annual hours in super-red", "Number of super-red hours", "Super-red hours", "Hours in super-red",
            "Hours in super-red time band",
        ],
    )
    allowed_revenue_gbp: float = _number(
        "allowed revenue", "£/year", low_allowed=False,
        place=InTable(
            1101, columns=["The amount of money that the DNO wants to raise from use of system charges (£/year)"]
        ),
        names=[
            "The amount of money that the DNO wants to raise from use of system charges", "Allowed revenue",
            "Target revenue", "Total revenue to be raised from use of system charges",
        ],
    )
    direct_cost_gbp: float = _number(
        "direct cost", "£/year",
        place=InTable(1101, columns=["Direct cost (£/year)"]),
        names=["Direct cost"],
    )
    indirect_cost_gbp: float = _number(
        "indirect cost", "£/year",
        place=InTable(1101, columns=["Indirect cost (£/year)"]),
        names=["Indirect cost"],
    )
    network_rates_gbp: float = _number(
        "cost of network rates", "£/year",
        place=InTable(1101, columns=["Network rates (£/year)"]),
        names=["Network rates", "Cost of network rates"],
    )
    transmission_exit_gbp: float = _number(
        "transmission exit cost", "£/year",
        place=InTable(1101, columns=["Transmission exit charges (£/year)"]),
        names=["Transmission exit charges", "Transmission exit cost", "Transmission exit charge"],
    )
    solr_gbp: float = _number(
        "Supplier of Last Resort pass-through", "£/year", low=-inf,
        place=InTable(1101, columns=["Pass-through Supplier of Last Resort Adjustment (£/year)"]),
        names=[
            "Pass-through Supplier of Last Resort Adjustment", "Supplier of Last Resort pass-through",
            "Supplier of Last Resort", "Supplier of Last Resort adjustment", "SoLR pass-through",
        ],
    )
    bad_debt_gbp: float = _number(
        "eligible bad debt pass-through", "£/year", low=-inf,
        place=InTable(1101, columns=["Pass-through Eligible Bad Debt Adjustment (£/year)"]),
        names=[
            "Pass-through Eligible Bad Debt Adjustment", "Eligible bad debt pass-through", "Eligible bad debt",
            "Eligible bad debt adjustment", "Bad debt pass-through",
        ],
    )
    om_rate_gbp_per_kw: float = _number(
        "O&M charging rate", "£/kW/year",
        place=InTable(1101, columns=["O&M charging rate based on FBPQ data (£/kW/year)"]),
        names=["O&M charging rate based on FBPQ data", "O&M charging rate", "O&M rate"],
    )
    gp_gbp: float = _number(
        "average adjusted GP", "£/year", low=-inf,
        place=InTable(1118, columns=["Average adjusted GP (£/year)"]),
        names=["Average adjusted GP", "GP term"],
    )
    gl_gbp: float = _number(
        "GL term", "£/year", low=-inf,
        place=InTable(1118, columns=["GL term from the DG incentive revenue calculation (£/year)"]),
        names=["GL term from the DG incentive revenue calculation", "GL term"],
    )
    cdcm_generation_2005_2010_kva: float = _number(
        "2005-2010 CDCM generation capacity", "kVA",
        place=InTable(1118, columns=["Total CDCM generation capacity 2005-2010 (kVA)"]),
        names=["Total CDCM generation capacity 2005-2010", "2005-2010 CDCM generation capacity"],
    )
    cdcm_generation_post_2010_kva: float = _number(
        "post-2010 CDCM generation capacity", "kVA",
        place=InTable(1118, columns=["Total CDCM generation capacity post-2010 (kVA)"]),
        names=["Total CDCM generation capacity post-2010", "Post-2010 CDCM generation capacity"],
    )
    direct_asset_rate_gbp_per_kw: float = _number(
        "override asset rate for 132kV/HV", "£/kW", default=0, blank_is_zero=True,
        place=InTable(1132, columns=["132kV/HV"]),
        names=[
            "Override notional asset rate for 132kV/HV", "Override asset rate for 132kV/HV",
            "Override notional asset rate",
        ],
    )
    diversity: Array = _number(
        "diversity allowance", "proportion", LEVELS, high=5,
        place=InTable(1105, columns=_headings(LEVELS)),
        names=[
            "Diversity allowance between level exit and GSP Group", "Diversity allowance",
            "Cumulative diversity allowance",
        ],
    )
    cdcm_peak_kw: Array = _number(
        "CDCM system peak", "kW", LEVELS,
        place=InTable(1122, columns=_headings(LEVELS)),
        names=[
            "Forecast system simultaneous maximum load (kW) from CDCM users", "CDCM system peak",
            "Forecast system simultaneous maximum load", "System simultaneous maximum load", "System peak",
            "Forecast system simultaneous maximum load from CDCM users",
        ],
    )
    loss_factor: Array = _number(
        "loss adjustment factor", "factor", LEVELS, low=0.5, high=2,
        place=InTable(1135, columns=_headings(LEVELS)),
        names=[
            "Loss adjustment factor to transmission for each network level", "Loss adjustment factor",
            "Loss adjustment factor to transmission", "LAF",
        ],
    )
    cdcm_assets_gbp: Array = _number(
        "CDCM notional asset value", "£", ASSET_LEVELS,
        place=InTable(1131, columns=_headings(ASSET_LEVELS)),
        names=["Assets in CDCM model", "CDCM notional asset value", "CDCM notional assets", "CDCM assets"],
    )
    max_use_factor: Array = _number(
        "maximum network use factor", "factor", USE_LEVELS,
        place=InTable(1133, columns=_headings(USE_LEVELS)),
        names=["Maximum network use factor", "Network use factor cap", "NUF cap", "Maximum NUF"],
    )
    min_use_factor: Array = _number(
        "minimum network use factor", "factor", USE_LEVELS,
        place=InTable(1134, columns=_headings(USE_LEVELS)),
        names=["Minimum network use factor", "Network use factor collar", "NUF collar", "Minimum NUF"],
    )
    # fmt: on


@dataclass(frozen=True, eq=False)
class Locations:
    """FCP network groups or LRIC nodes, with their flows at maximum demand. Load is negative kW."""

    method: Method
    names: tuple[str, ...]
    link: Index  # FCP's parent group, or LRIC's linked location
    charge_1: Array = _number("charge 1", "£/kVA/year", low=-inf)  # LRIC's local charge
    remote_charge_1: Array = _number("remote charge 1", "£/kVA/year", low=-inf)  # LRIC only
    kw: Array = _number("active power flow", "kW", low=-inf)
    kvar: Array = _number("reactive power flow", "kVAr", low=-inf)
    generation_kw: Array = _number("active generation", "kW", low=-inf, default=0)  # FCP only
    generation_kvar: Array = _number("reactive generation", "kVAr", low=-inf, default=0)


@dataclass(frozen=True, eq=False)
class Sites:
    """An entry for each site. A capacity is NaN where the site has none, and so has no such charges."""

    names: tuple[str, ...]
    identifiers: Mapping[str, tuple[str, ...]]  # by IDENTIFIERS, only to be shown beside the charges
    location: Index
    category: Index  # into CATEGORIES
    generation_dominated: Array  # 1 or 0 to overrule the capacities under DCP 229, else NaN
    # fmt: off
    import_kva: Array = _number(
        "import capacity", "kVA", high=1e7, default=nan, listed_in=_THEIRS,
        names=["Maximum import capacity (kVA)", "Maximum import capacity"],
    )
    exempt_export_kva: Array = _number("exempt export capacity", "kVA", high=1e7, default=nan, listed_in=_THEIRS)
    export_pre_2005_kva: Array = _number(
        "pre-2005 export capacity", "kVA", high=1e7, default=nan, listed_in=_THEIRS,
        names=["Non-exempt pre-2005 export capacity (kVA)", "Non-exempt pre-2005 export capacity"],
    )
    export_2005_2010_kva: Array = _number(
        "2005-2010 export capacity", "kVA", high=1e7, default=nan, listed_in=_THEIRS,
        names=["Non-exempt 2005-2010 export capacity (kVA)", "Non-exempt 2005-2010 export capacity"],
    )
    export_post_2010_kva: Array = _number(
        "post-2010 export capacity", "kVA", high=1e7, default=nan, listed_in=_THEIRS,
        names=["Non-exempt post-2010 export capacity (kVA)", "Non-exempt post-2010 export capacity"],
    )
    sole_use_assets_gbp: Array = _number(
        "value of sole use assets", "£",
        names=["Sole use asset MEAV (£)", "Sole use asset MEAV"],
    )
    capitalised_om: Array = _number(
        "capitalised O&M percentage", "proportion", high=1, default=0, listed_in=_THEIRS,
        names=["Percentage of sole use assets where Customer is entitled to reduction for capitalised O&M"],
    )
    use_factor: Array = _number(  # [site, level]
        "network use factor", "factor", USE_LEVELS, default=nan, listed_in=_THEIRS,
    )
    kw_per_kva: Array = _number(
        "super-red kW per kVA", "kW/kVA", low=-1, high=2,
        names=["Super-red kW import divided by kVA capacity"],
    )
    kvar_per_kva: Array = _number(
        "super-red kVAr per kVA", "kVAr/kVA", low=-5, high=5,
        names=["Super-red kVAr import divided by kVA capacity"],
    )
    exposure: Array = _number(
        "proportion exposed to indirect costs", "proportion", high=1,
        names=[
            "Proportion exposed to indirect cost allocation and fixed adder",
            "Proportion exposed to indirect cost allocation",
        ],
    )
    dsm_kva: Array = _number("capacity subject to DSM", "kVA", default=0, listed_in=_THEIRS)
    super_red_export_kwh: Array = _number(
        "super-red export", "kWh", default=0, listed_in=_THEIRS,
        names=["Super-red units exported (kWh)", "Super-red units exported"],
    )
    gsp_credit_kw: Array = _number(
        "capacity eligible for GSP credits", "kW", default=0, listed_in=_THEIRS,
        names=["Capacity eligible for GSP generation credits (kW)", "Capacity eligible for GSP generation credits"],
    )
    credit_proportion: Array = _number(
        "proportion eligible for credits", "proportion", high=1, default=0, listed_in=_THEIRS,
        names=["Proportion eligible for charge 1 credits"],
    )
    band: Array = _number(
        "residual band", "0 to 4", high=4, whole=True,
        names=["Demand charging status and band", "Residual charging band"],
    )
    days_not_customer: Array = _number(
        "number of days not a customer", "days", default=0, listed_in=_THEIRS,
        names=["Days for which not a customer"],
    )
    hours_not_customer: Array = _number(
        "number of super-red hours not a customer", "hours", default=nan, listed_in=_THEIRS,
        names=["Hours in super-red for which not a customer"],
    )
    consumption_kwh: Array = _number(
        "final consumption", "kWh/year", default=nan, listed_in=_THEIRS,
        names=["Final consumption units per year"],
    )
    # fmt: on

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
