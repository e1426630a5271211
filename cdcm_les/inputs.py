"""The CDCM's inputs, each with its label, unit, axes and allowed range."""

from dataclasses import dataclass
from math import inf, nan
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from cdcm_les.base import axes
from cdcm_les.base.arrays import Array, Mask, as_array
from cdcm_les.base.specs import Axis, input_field, specs_of
from cdcm_les.boundaries import BOUNDARY_NAMES, listed
from cdcm_les.tariffs import TariffSet

_TARIFF: Axis = ("tariff", None)
_ROUTE: Axis = ("route", axes.ROUTES)
_VOLUME: Axis = ("component", axes.COMPONENTS)
_BOUNDARY: Axis = ("boundary", BOUNDARY_NAMES)
_LEVEL: Axis = ("level", axes.NETWORK_LEVELS)
_ASSET_LEVEL: Axis = ("level", axes.ASSET_LEVELS)
_BAND: Axis = ("band", axes.TIME_BANDS)


def _has_volume(tariffs: TariffSet) -> Mask:
    """[tariff, component] MPANs are counted even where there is no fixed charge."""
    return np.where(axes.IS_FIXED, True, tariffs.components)


def _share(label: str, group: str, *along: Axis, **limits: Any) -> Any:
    return input_field(label, "proportion", group, *along, high=1.0, **limits)


REVENUE, FINANCE, NETWORK = "allowed revenue", "financial assumptions", "network costs"
OPERATING, LOAD, VOLUMES = "operating costs", "load characteristics", "volumes"
CALENDAR, LDNO, LES = "calendar and time bands", "LDNO discounts", "LES volumes"


@dataclass(frozen=True, eq=False)
class Inputs:
    """One charging year's inputs. Any array may have scenario axes in front of its own; they broadcast."""

    tariffs: TariffSet
    target_revenue_gbp: Array = input_field("CDCM target revenue", "£/year", REVENUE, low_allowed=False)
    solr_gbp: Array = input_field("Supplier of Last Resort pass-through", "£/year", REVENUE, low=-inf)
    bad_debt_gbp: Array = input_field("eligible bad debt pass-through", "£/year", REVENUE, low=-inf)
    # Already deducted from the target; only the EDCM uses it.
    edcm_revenue_gbp: Array = input_field("EDCM revenue", "£/year", REVENUE, low=-inf, default=nan)
    rate_of_return: Array = _share("rate of return", FINANCE)
    annuity_years: Array = input_field("annualisation period", "years", FINANCE, low=1.0, high=200.0)
    contributed_annuity_proportion: Array = _share(
        "annuity proportion for customer-contributed assets", FINANCE, default=0.0
    )
    power_factor: Array = _share("power factor", LOAD, low_allowed=False)
    days: Array = input_field("number of days in the charging year", "days", CALENDAR, low=365.0, high=366.0)
    diversity_allowance: Array = input_field(
        "diversity allowance", "proportion", LOAD, ("level", axes.DIVERSITY_LEVELS), high=2.0
    )
    direct_transformation_share: Array = _share("proportion of load through 132kV/HV transformation", NETWORK)
    gsp_peak_mw: Array = input_field("network model GSP peak demand", "MW", NETWORK, low_allowed=False)
    gross_assets_gbp: Array = input_field("gross asset cost", "£", NETWORK, _ASSET_LEVEL)
    service_assets_gbp: Array = input_field(
        "service model asset cost", "£/MPAN", NETWORK, _TARIFF, only=lambda t: t.components[:, axes.FIXED]
    )
    unmetered_service_assets_gbp_per_mwh: Array = input_field(
        "unmetered service model asset cost", "£/MWh/year", NETWORK
    )
    loss_factor: Array = input_field(
        "loss adjustment factor", "factor", LOAD, ("level", axes.LOSS_LEVELS), low=0.5, high=2.0
    )
    ldno_discount: Array = _share("LDNO discount", LDNO, ("user", axes.LDNO_DISCOUNTS))
    coincidence_factor: Array = _share("coincidence factor", LOAD, _TARIFF, only=lambda t: t.demand)
    load_factor: Array = _share("load factor", LOAD, _TARIFF, only=lambda t: t.demand)
    volumes: Array = input_field(
        "volume forecast", "by component", VOLUMES, _ROUTE, _TARIFF, _VOLUME,
        only=lambda t: t.on_route[..., None] & _has_volume(t),
    )  # fmt: skip
    related_mpan_band_share: Array = _share(
        "share of non-domestic related-MPAN units", VOLUMES,
        _ROUTE, ("band", axes.RESIDUAL_BANDS), ("component", tuple(axes.COMPONENTS[axes.UNITS])),
        only=lambda t: t.shared_over_bands is not None,
    )  # fmt: skip
    transmission_exit_gbp: Array = input_field("transmission exit cost", "£/year", OPERATING)
    direct_cost_gbp: Array = input_field("direct cost", "£/year", OPERATING)
    indirect_cost_gbp: Array = input_field("indirect cost", "£/year", OPERATING)
    indirect_cost_proportion: Array = _share("indirect cost proportion", OPERATING)
    network_rates_gbp: Array = input_field("cost of network rates", "£/year", OPERATING)
    customer_contribution: Array = _share(
        "customer contribution", NETWORK, ("voltage", axes.VOLTAGES), _ASSET_LEVEL,
        only=lambda _: np.tri(len(axes.ASSET_LEVELS))[:-4:-1],  # LV Sub stops at HV/LV, and HV at HV
    )  # fmt: skip
    band_hours: Array = input_field("number of hours a year", "hours", CALENDAR, _BAND, high=8784.0)
    unmetered_band_hours: Array = input_field(
        "number of unmetered hours a year", "hours", CALENDAR, ("band", axes.UNMETERED_TIME_BANDS), high=8784.0
    )
    peaking_probability: Array = _share("peaking probability", LOAD, _LEVEL, _BAND)
    black_peaking_probability: Array = _share("black peaking probability", LOAD, _LEVEL)
    kvar_per_kva: Array = _share("average kVAr by kVA", LOAD, _LEVEL)
    extra_solr_mpans: Array = input_field("number of extra MPANs sharing SoLR costs", "MPANs", VOLUMES, default=0.0)
    extra_bad_debt_mpans: Array = input_field("number of extra MPANs sharing bad debt", "MPANs", VOLUMES, default=0.0)
    given_adders: Array = input_field(
        "given pass-through adder", "p/MPAN/day", REVENUE, _ROUTE, _TARIFF, low=-inf, default=nan,
        only=lambda t: t.on_route & t.components[:, axes.FIXED],
    )  # fmt: skip
    # LES volumes are this share of each ATW tariff's volumes plus `les_volumes`.
    les_share: Array = _share("LES share", LES, _BOUNDARY, _TARIFF, default=0.0, only=listed)
    les_volumes: Array = input_field(
        "LES volume", "by component", LES, _BOUNDARY, _TARIFF, _VOLUME, default=0.0,
        only=lambda t: listed(t)[..., None] & _has_volume(t),
    )  # fmt: skip
    # One average customer's volumes, in place of the forecast's.
    les_average_volumes: Array = input_field(
        "average customer's volume", "by component, per MPAN", LES, _TARIFF, _VOLUME, default=nan,
        only=lambda t: t.components & ~axes.IS_FIXED.astype(bool),
    )  # fmt: skip

    @property
    def hours(self) -> Array:
        """Hours in the charging year."""
        return 24 * self.days


INPUT_SPECS = specs_of(Inputs)


def build_inputs(tariffs: TariffSet, **values: ArrayLike) -> Inputs:
    """Inputs from arrays or lists by name, with defaults for the optional ones. Run `checks` on the result."""
    defaults = {
        name: np.full(spec.shape(tariffs), spec.default or 0.0)
        for name, spec in INPUT_SPECS.items()
        if spec.default is not None or not spec.applies(tariffs).any()
    }
    return Inputs(tariffs, **{name: as_array(value) for name, value in (defaults | values).items()})
