"""The CDCM's inputs, with one record for each. `InputSpec` says what the parts of a record mean."""

from dataclasses import dataclass
from math import inf, nan

import numpy as np
from numpy.typing import ArrayLike

from cdcm_les.base import axes
from cdcm_les.base.arrays import Array, Mask, as_array
from cdcm_les.base.specs import EVERY_LAYOUT, Axis, FromTables, InTable, PassThrough, Usual, input_field, specs_of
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


def _headings(levels: tuple[str, ...]) -> list[str]:
    """Levels as the numbered tables name them."""
    return ["GSPs" if level == "GSP" else level for level in levels]


# [voltage, asset level] Customers contribute to assets down to the level at which they connect.
_CONTRIBUTES = [
    [axes.LEVEL[level] <= axes.LEVEL[axes.CONNECTION_LEVEL[voltage]] for level in axes.ASSET_LEVELS]
    for voltage in axes.VOLTAGES
]

# The groups of inputs, which are the causes that `compare` splits a change between.
REVENUE, FINANCE, NETWORK = "allowed revenue", "financial assumptions", "network costs"
OPERATING, LOAD, VOLUMES = "operating costs", "load characteristics", "volumes"
CALENDAR, LDNO, LES = "calendar and time bands", "LDNO discounts", "LES volumes"


@dataclass(frozen=True, eq=False)
class Inputs:
    """One charging year's inputs. Any array may have scenario axes in front of its own; they broadcast."""

    tariffs: TariffSet
    # fmt: off
    target_revenue_gbp: Array = input_field(
        "CDCM target revenue", "£/year", REVENUE, low_allowed=False, usual=Usual(2e7, 5e9),
        note="Allowed revenue less what is raised outside the CDCM. It includes the pass-through amounts.",
        place=FromTables([1001]),
        # Not "allowed revenue" alone: that includes what the EDCM raises.
        names=[
            "CDCM target revenue", "Target revenue", "Target CDCM revenue", "Latest forecast of CDCM revenue",
            "Total CDCM target revenue", "Total CDCM revenue", "CDCM revenue", "Revenue target", "CDCM allowed revenue",
            "Allowed CDCM revenue", "Target net revenue", "Revenue to be recovered through the CDCM",
        ],
    )
    solr_gbp: Array = input_field(
        "Supplier of Last Resort pass-through", "£/year", REVENUE, low=-inf, usual=Usual(1e3, 1e9, or_zero=True),
        passed_through=PassThrough(
            "SoLR", cost="Supplier of Last Resort costs", in_words="Supplier of Last Resort",
            payers="domestic", pays=lambda tariff: tariff.domestic, extra_mpans="extra_solr_mpans",
        ),
        note="Recovered from domestic MPANs.",
        place=FromTables([1001]),
        names=[
            "Supplier of Last Resort pass-through", "Supplier of Last Resort", "Supplier of Last Resort cost", "SoLR",
            "SoLR cost", "SoLR pass-through", "SoLR pass-through cost", "Supplier of Last Resort pass-through cost",
            "Supplier of Last Resort adjustment", "Pass-through SoLR",
        ],
    )
    bad_debt_gbp: Array = input_field(
        "eligible bad debt pass-through", "£/year", REVENUE, low=-inf, usual=Usual(1e3, 1e8, or_zero=True),
        passed_through=PassThrough("bad debt", cost="Eligible bad debt", extra_mpans="extra_bad_debt_mpans"),
        note="Recovered from all metered demand MPANs.",
        place=FromTables([1001]),
        names=[
            "Eligible bad debt pass-through", "Eligible bad debt", "Eligible bad debt cost", "Bad debt",
            "Bad debt cost", "Bad debt pass-through", "Bad debt pass-through cost",
            "Eligible bad debt pass-through cost", "Eligible bad debt adjustment", "Pass-through bad debt",
        ],
    )
    edcm_revenue_gbp: Array = input_field(
        "EDCM revenue", "£/year", REVENUE, low=-inf, default=nan, usual=Usual(1e5, 1e9, or_zero=True),
        listed_in=["template"],
        note="Optional; used only by the EDCM. Already deducted from the target.",
        names=["EDCM revenue", "Revenue raised from the EDCM", "EDCM and certain interconnector revenue"],
    )
    rate_of_return: Array = input_field(
        "rate of return", "proportion", FINANCE, high=1.0, usual=Usual(0.005, 0.15),
        note="Real and pre-tax.",
        place=InTable(1010, columns=["Rate of return"]),
        names=[
            "Rate of return", "Real pre-tax cost of capital", "Pre-tax real cost of capital", "Cost of capital", "WACC",
            "Real pre-tax WACC", "Pre-tax real WACC", "Real pre-tax rate of return", "Pre-tax real rate of return",
            "Pre-tax cost of capital", "Annuity rate of return",
        ],
    )
    annuity_years: Array = input_field(
        "annualisation period", "years", FINANCE, low=1.0, high=200.0, usual=Usual(10, 100),
        note="The period over which asset costs are spread.",
        place=InTable(1010, columns=["Annualisation period (years)"]),
        names=[
            "Annualisation period", "Annualization period", "Annuity period", "Annuity years", "Annuitisation period",
        ],
    )
    contributed_annuity_proportion: Array = input_field(
        "annuity proportion for customer-contributed assets", "proportion", FINANCE, high=1.0, default=0.0,
        blank_is_zero=True, listed_in=EVERY_LAYOUT,
        note="The share of customer-funded assets still charged for. Blank is 0.",
        place=InTable(1010, columns=["Annuity proportion for customer-contributed assets"]),
        names=["Annuity proportion for customer-contributed assets", "Annuity proportion"],
    )
    power_factor: Array = input_field(
        "power factor", "proportion", LOAD, high=1.0, low_allowed=False, usual=Usual(0.7, 1),
        note="Turns kVA into kW.",
        place=InTable(1010, columns=["Power factor"]),
        names=["Power factor", "Assumed power factor", "Power factor for all flows in the network model"],
    )
    days: Array = input_field(
        "number of days in the charging year", "days", CALENDAR, low=365.0, high=366.0,
        note="366 if the year includes 29 February.",
        place=InTable(1010, columns=["Days in the charging year"]),
        names=[
            "Days in the charging year", "Days in year", "Days in charging year", "Days in the year", "Number of days",
            "Days",
        ],
    )
    diversity_allowance: Array = input_field(
        "diversity allowance", "proportion", LOAD, ("level", axes.DIVERSITY_LEVELS), high=2.0,
        usual=Usual(0.007, 1, or_zero=True), blank_is_zero=True,
        note="Between the top and the bottom of the level.",
        place=InTable(
            1017, rows=_headings(axes.DIVERSITY_LEVELS),
            heading="Diversity allowance between top and bottom of network level",
        ),
        names=[
            "Diversity allowance", "Diversity allowance between top and bottom of network level", "Diversity",
            "Diversity allowances between top and bottom of network level",
        ],
    )
    direct_transformation_share: Array = input_field(
        "proportion of load through 132kV/HV transformation", "proportion", NETWORK, high=1.0,
        usual=Usual(0.01, 1, or_zero=True),
        note="The load that bypasses the EHV network.",
        place=InTable(1018, heading="132kV/HV"),
        names=[
            "Proportion of load going through 132kV/HV direct transformation",
            "Proportion of relevant load going through 132kV/HV direct transformation",
            "Proportion of relevant load going through 132kV/HV transformation",
            "Proportion of load going through 132kV/HV transformation", "Proportion of load going through 132kV/HV",
            "Proportion of load through 132kV/HV transformation", "Proportion of load through 132kV/HV",
            "Proportion of load through 132kV/HV direct transformation",
            "Proportion of load through direct 132kV/HV transformation",
            "Share of load through direct 132kV/HV transformation", "Share of load through 132kV/HV",
            "Direct transformation proportion", "Direct transformation share",
            "132kV/HV direct transformation proportion", "132kV/HV direct transformation share", "132kV/HV proportion",
        ],
    )
    gsp_peak_mw: Array = input_field(
        "network model GSP peak demand", "MW", NETWORK, low_allowed=False, usual=Usual(50, 1e4),
        note="The size of the network model, usually 500.",
        place=InTable(1019, heading="Network model GSP peak demand (MW)"),
        names=[
            "Network model GSP peak demand", "GSP peak demand", "GSP peak", "Peak demand at GSP",
            "500MW model GSP peak demand",
        ],
    )
    gross_assets_gbp: Array = input_field(
        "gross asset cost", "£", NETWORK, _ASSET_LEVEL, usual=Usual(5e5, 3e9, or_zero=True),
        note="The cost of the network model's assets at the level.",
        place=InTable(1020, rows=axes.ASSET_LEVELS, heading="Gross assets £"),
        names=[
            "Gross asset cost", "Gross asset", "Gross asset value", "Network model asset cost", "Network model asset",
            "Network model gross asset cost", "500MW model asset cost", "500MW model asset value",
            "500MW model gross asset cost", "500MW model", "500MW network model",
        ],
    )
    service_assets_gbp: Array = input_field(
        "service model asset cost", "£/MPAN", NETWORK, _TARIFF, usual=Usual(50, 2e5, or_zero=True),
        only=lambda tariffs: tariffs.components[:, axes.FIXED],
        note="The service connection of one MPAN.",
        place=FromTables([1022, 1023, 1025, 1028]),
        names=[
            "Service model asset cost", "Service model asset", "Service model asset value", "Service model cost",
            "Service model", "Service asset", "Service asset cost", "Service asset value",
        ],
    )
    unmetered_service_assets_gbp_per_mwh: Array = input_field(
        "unmetered service model asset cost", "£/MWh/year", NETWORK, usual=Usual(5, 2e4, or_zero=True),
        note="For each MWh used in a year.",
        place=FromTables([1022, 1026]),
        names=[
            "Unmetered service model asset cost", "Unmetered service model asset", "Unmetered service asset",
            "Service model asset cost", "Service model asset", "Service model asset value", "Service model cost",
            "Service model", "Service asset", "Service asset cost", "Service asset value",
        ],
    )
    loss_factor: Array = input_field(
        "loss adjustment factor", "factor", LOAD, ("level", axes.LOSS_LEVELS), low=0.5, high=2.0,
        usual=Usual(0.98, 1.3),
        note="To transmission: 1.05 means losses of 5%.",
        place=InTable(1032, columns=axes.LOSS_LEVELS),
        names=[
            "Loss adjustment factor", "Loss adjustment factor to transmission",
            "Loss adjustment factors to transmission", "LAF", "Loss factor", "Line loss factor", "LLF",
        ],
    )
    ldno_discount: Array = input_field(
        "LDNO discount", "proportion", LDNO, ("user", axes.LDNO_DISCOUNTS), high=1.0, usual=Usual(0.01, 0.95),
        note="By the LDNO's boundary and its user's voltage.",
        place=InTable(1037, columns=axes.LDNO_DISCOUNTS),
        names=[
            "LDNO discount", "IDNO discount", "Embedded network (LDNO) discount", "Embedded network discount",
            "Discount",
        ],
    )
    coincidence_factor: Array = input_field(
        "coincidence factor", "proportion", LOAD, _TARIFF, high=1.0, usual=Usual(0.01, 1, or_zero=True),
        only=lambda tariffs: tariffs.demand,
        note="Load at the system peak over the tariff's own peak.",
        place=FromTables([1041]),
        names=["Coincidence factor", "Coincidence", "Coincidence to system peak", "Peak coincidence factor"],
    )
    load_factor: Array = input_field(
        "load factor", "proportion", LOAD, _TARIFF, high=1.0, usual=Usual(0.01, 1, or_zero=True),
        only=lambda tariffs: tariffs.demand,
        note="Average load over the tariff's own peak.",
        place=FromTables([1041]),
        names=["Load factor"],
    )
    volumes: Array = input_field(
        "volume forecast", "by component", VOLUMES, _ROUTE, _TARIFF, _VOLUME,
        only=lambda tariffs: tariffs.on_route[..., None] & _has_volume(tariffs),
        note="ATW volumes include those behind an LES.",
        place=FromTables([1053]),
        names=["Volume forecast", "Volume", "Sales volume", "Sales forecast"],
    )
    related_mpan_band_share: Array = input_field(
        "share of non-domestic related-MPAN units", "proportion", VOLUMES, _ROUTE, ("band", axes.RESIDUAL_BANDS),
        ("component", tuple(axes.COMPONENTS[axes.UNITS])), high=1.0,
        only=lambda tariffs: tariffs.shared_over_bands is not None,
        note="The five bands of a route and rate add up to 100%.",
        place=FromTables([1072]),
        names=[
            "Related MPAN band share", "Volume allocation by band for related MPAN tariffs",
            "Volume allocation by band for related MPAN tarifs", "Volume allocation by band",
            "Related MPAN volume allocation", "Related MPAN allocation", "Related MPAN band allocation",
            "Related MPAN share", "Band share", "Band allocation", "Share of non-domestic related-MPAN units",
            "Share of related MPAN units", "Share of related MPAN volumes", "Allocation of related MPAN volumes",
            "Allocation of related MPAN units", "Related MPAN split", "Split", "Allocation", "Apportionment", "Share",
            "Volume allocation", "Volume split", "Volume share",
        ],
    )
    transmission_exit_gbp: Array = input_field(
        "transmission exit cost", "£/year", OPERATING, usual=Usual(5e5, 2e9),
        note="Charged at the GSP level.",
        place=InTable(1055, heading="Transmission exit charges (£/year)"),
        names=[
            "Transmission exit charges", "Transmission exit charge", "Transmission exit cost", "Transmission exit",
            "Exit charge",
        ],
    )
    direct_cost_gbp: Array = input_field(
        "direct cost", "£/year", OPERATING, usual=Usual(5e5, 2e9),
        note="Counted in full.",
        place=InTable(1059, columns=["Direct cost (£/year)"]),
        names=["Direct cost", "Direct operating cost", "Direct expenditure", "Direct opex"],
    )
    indirect_cost_gbp: Array = input_field(
        "indirect cost", "£/year", OPERATING, usual=Usual(5e5, 2e9),
        note="Before the proportion below.",
        place=InTable(1059, columns=["Indirect cost (£/year)"]),
        names=["Indirect cost", "Indirect operating cost", "Indirect expenditure", "Indirect opex"],
    )
    indirect_cost_proportion: Array = input_field(
        "indirect cost proportion", "proportion", OPERATING, high=1.0, usual=Usual(0.05, 1),
        note="The part of indirect cost that is allocated to assets.",
        place=InTable(1059, columns=["Indirect cost proportion"]),
        names=[
            "Indirect cost proportion", "Proportion of indirect cost", "Indirect cost share", "Indirect proportion",
            "Indirect cost percentage",
        ],
    )
    network_rates_gbp: Array = input_field(
        "cost of network rates", "£/year", OPERATING, usual=Usual(5e5, 2e9),
        note="Business rates.",
        place=InTable(1059, columns=["Network rates (£/year)"]),
        names=["Network rates", "Cost of network rates", "Business rates", "Network business rates"],
    )
    customer_contribution: Array = input_field(
        "customer contribution", "proportion", NETWORK, ("voltage", axes.VOLTAGES), _ASSET_LEVEL, high=1.0,
        blank_is_zero=True,
        only=lambda _: _CONTRIBUTES,
        note="By the user's voltage and the level of the assets.",
        place=InTable(
            1060, rows=["LV network", "LV substation", "HV network"],
            columns=[f"Assets {level}" for level in axes.ASSET_LEVELS],
        ),
        names=[
            "Customer contribution", "Customer contributions under current connection charging policy",
            "Customer contribution rate", "Contribution",
        ],
    )
    band_hours: Array = input_field(
        "number of hours a year", "hours", CALENDAR, _BAND, high=8784.0,
        note="The three bands add up to the hours in the year.",
        place=InTable(1068, columns=axes.TIME_BANDS),
        names=[
            "Annual hours", "Typical annual hours", "Hours", "Number of hours", "Hours in time band", "Time band hours",
        ],
    )
    unmetered_band_hours: Array = input_field(
        "number of unmetered hours a year", "hours", CALENDAR, ("band", axes.UNMETERED_TIME_BANDS), high=8784.0,
        note="The three bands add up to the hours in the year.",
        place=InTable(1066, columns=axes.UNMETERED_TIME_BANDS),
        names=[
            "Annual hours, unmetered", "Annual hours", "Typical annual hours", "Hours", "Number of hours",
            "Hours in time band", "Time band hours",
        ],
    )
    peaking_probability: Array = input_field(
        "peaking probability", "proportion", LOAD, _LEVEL, _BAND, high=1.0,
        note="A level's three bands add up to 100%.",
        place=InTable(1069, rows=_headings(axes.NETWORK_LEVELS), columns=axes.TIME_BANDS),
        names=[
            "Peaking probability", "Probability of peaking", "Peak probability",
            "Red, amber and green peaking probability",
        ],
    )
    black_peaking_probability: Array = input_field(
        "black peaking probability", "proportion", LOAD, _LEVEL, high=1.0, usual=Usual(0.01, 1, or_zero=True),
        blank_is_zero=True,
        note="For unmetered supplies; no more than red and amber together.",
        place=InTable(1069, rows=_headings(axes.NETWORK_LEVELS), columns=["Black peaking probabilities"]),
        names=[
            "Peaking probability, unmetered", "Peaking probability", "Probability of peaking", "Peak probability",
            "Black, yellow and green peaking probability",
        ],
    )
    kvar_per_kva: Array = input_field(
        "average kVAr by kVA", "proportion", LOAD, _LEVEL, high=1.0, usual=Usual(0.01, 0.8, or_zero=True),
        note="Sets the reactive power charges.",
        place=InTable(1092, columns=_headings(axes.NETWORK_LEVELS)),
        names=[
            "Average kVAr by kVA", "kVAr by kVA", "kVAr/kVA", "Average kVAr/kVA", "Average ratio of kVAr to kVA",
            "kVAr to kVA ratio",
        ],
    )
    extra_solr_mpans: Array = input_field(
        "number of extra MPANs sharing SoLR costs", "MPANs", VOLUMES, default=0.0, listed_in=["template"],
        note="Optional: MPANs outside the volume forecast that share the cost.",
        names=["Extra MPANs sharing SoLR costs"],
    )
    extra_bad_debt_mpans: Array = input_field(
        "number of extra MPANs sharing bad debt", "MPANs", VOLUMES, default=0.0, listed_in=["template"],
        note="Optional: MPANs outside the volume forecast that share the cost.",
        names=["Extra MPANs sharing bad debt"],
    )
    given_adders: Array = input_field(
        "given pass-through adder", "p/MPAN/day", REVENUE, _ROUTE, _TARIFF, low=-inf, default=nan,
        only=lambda tariffs: tariffs.on_route & tariffs.components[:, axes.FIXED],
        note="Optional: replaces the calculated adder. Leave blank to calculate it.",
        names=None,
    )
    les_share: Array = input_field(
        "LES share", "proportion", LES, _BOUNDARY, _TARIFF, high=1.0, default=0.0,
        only=listed,
        note="This share of the tariff's ATW volumes is behind an LES, as well as any LES volumes.",
        names=None,
    )
    les_volumes: Array = input_field(
        "LES volume", "by component", LES, _BOUNDARY, _TARIFF, _VOLUME, default=0.0,
        only=lambda tariffs: listed(tariffs)[..., None] & _has_volume(tariffs),
        note="A part of the ATW forecast, as well as any LES share.",
        names=None,
    )
    les_average_volumes: Array = input_field(
        "average customer's volume", "by component, per MPAN", LES, _TARIFF, _VOLUME, default=nan,
        only=lambda tariffs: tariffs.components & ~axes.IS_FIXED.astype(bool),
        note="One average customer's volumes, in place of the forecast's.",
        names=None,
    )
    # fmt: on

    @property
    def hours(self) -> Array:
        """Hours in the charging year."""
        return 24 * self.days


INPUT_SPECS = specs_of(Inputs)
# The parts of the target that adders recover, by the name of the input that gives the amount.
PASS_THROUGHS = {name: spec.passed_through for name, spec in INPUT_SPECS.items() if spec.passed_through}


def build_inputs(tariffs: TariffSet, **values: ArrayLike) -> Inputs:
    """Inputs from arrays or lists by name, with defaults for the optional ones. Run `checks` on the result."""
    defaults = {
        name: np.full(spec.shape(tariffs), spec.default or 0.0)
        for name, spec in INPUT_SPECS.items()
        if spec.default is not None or not spec.applies(tariffs).any()
    }
    return Inputs(tariffs, **{name: as_array(value) for name, value in (defaults | values).items()})
