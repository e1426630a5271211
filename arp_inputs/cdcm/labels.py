"""What workbooks call the CDCM's inputs.

Case, spacing, punctuation and a plural ending do not count, and a label may string several of these together with
units, a year and fillers: "LDNO LV: Rate 1 units (MWh), 2023/24".
"""

from collections.abc import Iterator

from arp_inputs.cdcm.revenue_table import RIIO_ED1, RIIO_ED2, TOTAL, Item
from arp_inputs.files.labels import normalise
from arp_inputs.tables.labelled.description import Input
from cdcm_les.base.axes import NETWORK_LEVELS
from cdcm_les.rules import ALL_TARIFFS


def item_name(item: Item) -> str:
    """The two licences' tables share some items, and number the EDCM's differently."""
    return "item " + normalise(item.label.removeprefix("1. "))


def _item_inputs() -> Iterator[Input]:
    names: dict[str, list[str]] = {}
    for item in (item for item in (*RIIO_ED1, *RIIO_ED2) if item is not TOTAL):
        label = item.label + ("*" if " " in item.label else "")  # "Return" must not stand for every "Return on…"
        names.setdefault(name := item_name(item), []).append(label)
        gives = [item.gives] if item.gives else ["target_revenue_gbp"] if item.role == "required" else []
        yield Input(name, names[name], units=["factor" if item.role == "index" else "£"], gives=gives)


# "Fixed input" is a sheet's title, which must not be taken for the fixed charge.
FILLERS = [
    "network level", "level", "network", "voltage", "tariff", "tariff name", "name", "customer type", "user type",
    "tariff component", "component", "time band", "timeband", "distribution time band", "band", "route", "DNO", "CDCM",
    "ARP", "demand tariff", "demand user", "generation tariff", "or CT", "with residual", "item", "parameter",
    "description", "during", "within", "under", "current", "estimated", "applicable", "residual band", "asset",
    "Fixed input",
]  # fmt: skip
OTHER_SHEETS = [
    "Cover", "Version control", "Model map", "Index", "Named ranges", "Standing charge factors",
    "Load & loss characteristics", "Customer contributions", "Volume adjustments", "Pseudo-load coefficients",
    "System peak demand", "Service model assets", "Unit costs", "Initial unit rates", "Service model charges",
    "Unit rate charges", "Capacity charges", "Reactive power charges", "Fixed charges", "SoLR & bad debt adders",
    "Revenue matching", "Rounding", "Net revenue summary", "Tariff summary", "Output to other models", "Tariffs",
    "LES volumes", "LES averages",
]  # fmt: skip
_TARIFF_NAMES = {tariff.name_without_band: list(tariff.also_called) for tariff in ALL_TARIFFS.values()}
# Some workbooks list these, with no volumes.
_NOT_PRICED = {
    "HV Sub Site Specific": ["HV Substation Site Specific"],
    "HV Sub Generation Site Specific": ["HV Substation Generation Site Specific"],
    "HV Sub Generation Site Specific no RP charge": [],
}
SYNONYMS: dict[str, dict[str, list[str]]] = {
    "tariff": {
        **_TARIFF_NAMES,
        **{name: others for name, others in _NOT_PRICED.items() if name not in _TARIFF_NAMES},
    },
    "residual_band": {
        "No Residual": ["Non-final demand", "Band 0"],
        "Band 1": [],
        "Band 2": [],
        "Band 3": [],
        "Band 4": [],
    },
    "route": {
        "ATW": ["All-the-way", "All-the-way customer", "All-the-way user"],
        "LDNO LV": ["IDNO LV", "LV LDNO", "LV boundary", "LDNO LV boundary", "LDNO LV connection", "LDNO at LV"],
        "LDNO HV": ["IDNO HV", "HV LDNO", "HV boundary", "LDNO HV boundary", "LDNO HV connection", "LDNO at HV"],
    },
    "component": {
        "Rate 1 units": ["Rate 1", "Unit rate 1", "Red", "Red/black", "Unit charge 1", "Red/black unit charge"],
        "Rate 2 units": ["Rate 2", "Unit rate 2", "Amber", "Amber/yellow", "Unit charge 2", "Amber/yellow unit charge"],
        "Rate 3 units": ["Rate 3", "Unit rate 3", "Green", "Unit charge 3", "Green unit charge"],
        "MPANs": ["MPAN", "MPAN count", "Customers", "Customer numbers", "Customer count", "Fixed", "Fixed charge"],
        "Import capacity": [
            "Capacity", "Agreed capacity", "Maximum import capacity", "Agreed import capacity", "Capacity charge",
        ],
        "Exceeded capacity": [
            "Excess capacity", "Exceeded import capacity", "Exceeded capacity charge", "Excess capacity charge",
        ],
        "Reactive power units": [
            "Reactive", "Reactive power", "Excess reactive power", "Reactive energy", "Reactive power charge",
        ],
    },
    "level": {
        "GSP": ["Grid supply point", "Transmission exit level"],
        "132kV": ["132kV circuit"],
        "132kV/EHV": ["132/EHV", "132kV/EHV transformation", "132kV to EHV"],
        "EHV": ["EHV circuit"],
        "EHV/HV": ["EHV/HV transformation", "EHV to HV"],
        "132kV/HV": ["132/HV", "132kV/HV transformation", "132kV/HV direct transformation", "132kV to HV"],
        "HV": ["HV circuit"],
        "HV/LV": ["HV/LV transformation", "HV to LV"],
        "LV circuits": ["LV", "LV circuit"],
    },
    "voltage": {
        "LV": ["LV network", "LV user", "LV network user", "LV customer", "LV end user", "LV service"],
        "LV Sub": ["LV substation", "LV Sub user", "LV substation user", "LV Sub customer", "LV Sub end user", "LVS"],
        "HV": ["HV network", "HV user", "HV network user", "HV customer", "HV end user", "HV service"],
        "HV Sub": ["HV substation", "HV Sub user"],
    },
    "time_band": {
        "Red": ["Red/black", "Rate 1", "Unit rate 1"],
        "Amber": ["Amber/yellow", "Rate 2", "Unit rate 2"],
        "Green": ["Rate 3", "Unit rate 3"],
    },
    "unmetered_time_band": {
        "Black": ["Red/black", "Rate 1", "Unit rate 1"],
        "Yellow": ["Amber/yellow", "Rate 2", "Unit rate 2"],
        "Green": ["Rate 3", "Unit rate 3"],
    },
    "service_model": {f"{voltage} service model {n}": [] for voltage in ("LV", "HV") for n in range(1, 31)},
}  # fmt: skip
INPUTS = [
    # Not "allowed revenue" alone: that includes what the EDCM raises.
    Input(
        "target_revenue_gbp", ["CDCM target revenue", "Target revenue", "Target CDCM revenue",
        "Latest forecast of CDCM revenue", "Total CDCM target revenue", "Total CDCM revenue", "CDCM revenue",
        "Revenue target", "CDCM allowed revenue", "Allowed CDCM revenue", "Target net revenue",
        "Revenue to be recovered through the CDCM"],
    ),
    Input(
        "solr_gbp", ["Supplier of Last Resort pass-through", "Supplier of Last Resort", "Supplier of Last Resort cost",
        "SoLR", "SoLR cost", "SoLR pass-through", "SoLR pass-through cost", "Supplier of Last Resort pass-through cost",
        "Supplier of Last Resort adjustment", "Pass-through SoLR"],
    ),
    Input(
        "bad_debt_gbp", ["Eligible bad debt pass-through", "Eligible bad debt", "Eligible bad debt cost", "Bad debt",
        "Bad debt cost", "Bad debt pass-through", "Bad debt pass-through cost", "Eligible bad debt pass-through cost",
        "Eligible bad debt adjustment", "Pass-through bad debt"],
    ),
    Input(
        "edcm_revenue_gbp", ["EDCM revenue", "Revenue raised from the EDCM", "EDCM and certain interconnector revenue"],
    ),
    Input(
        "rate_of_return", ["Rate of return", "Real pre-tax cost of capital", "Pre-tax real cost of capital",
        "Cost of capital", "WACC", "Real pre-tax WACC", "Pre-tax real WACC", "Real pre-tax rate of return",
        "Pre-tax real rate of return", "Pre-tax cost of capital", "Annuity rate of return"],
    ),
    Input(
        "annuity_years", ["Annualisation period", "Annualization period", "Annuity period", "Annuity years",
        "Annuitisation period"],
    ),
    Input(
        "contributed_annuity_proportion", ["Annuity proportion for customer-contributed assets", "Annuity proportion"],
        qualifiers=["Customer-contributed", "Contributed"], required=True,
    ),
    Input("power_factor", ["Power factor", "Assumed power factor", "Power factor for all flows in the network model"]),
    Input(
        "days", ["Days in the charging year", "Days in year", "Days in charging year", "Days in the year",
        "Number of days", "Days"],
    ),
    Input(
        "loss_factor", ["Loss adjustment factor", "Loss adjustment factor to transmission",
        "Loss adjustment factors to transmission", "LAF", "Loss factor", "Line loss factor", "LLF"],
    ),
    Input(
        "diversity_allowance", ["Diversity allowance", "Diversity allowance between top and bottom of network level",
        "Diversity", "Diversity allowances between top and bottom of network level"],
    ),
    Input(
        "direct_transformation_share", ["Proportion of load going through 132kV/HV direct transformation",
        "Proportion of relevant load going through 132kV/HV direct transformation",
        "Proportion of relevant load going through 132kV/HV transformation",
        "Proportion of load going through 132kV/HV transformation", "Proportion of load going through 132kV/HV",
        "Proportion of load through 132kV/HV transformation", "Proportion of load through 132kV/HV",
        "Proportion of load through 132kV/HV direct transformation",
        "Proportion of load through direct 132kV/HV transformation",
        "Share of load through direct 132kV/HV transformation", "Share of load through 132kV/HV",
        "Direct transformation proportion", "Direct transformation share", "132kV/HV direct transformation proportion",
        "132kV/HV direct transformation share", "132kV/HV proportion"],
        axes=["level"], optional=["level"], keys=[("132kV/HV",)],
    ),
    Input(
        "gsp_peak_mw", ["Network model GSP peak demand", "GSP peak demand", "GSP peak", "Peak demand at GSP",
        "500MW model GSP peak demand"],
        axes=["level"], optional=["level"], keys=[("GSP",)],
    ),
    Input(
        "gross_assets_gbp", ["Gross asset cost", "Gross asset", "Gross asset value", "Network model asset cost",
        "Network model asset", "Network model gross asset cost", "500MW model asset cost", "500MW model asset value",
        "500MW model gross asset cost", "500MW model", "500MW network model"],
    ),
    Input(
        "service_assets_gbp", ["Service model asset cost", "Service model asset", "Service model asset value",
        "Service model cost", "Service model", "Service asset", "Service asset cost", "Service asset value"],
        axes=["tariff", "residual_band", "voltage"], optional=["residual_band", "voltage"], units=["£/MPAN", "£"],
    ),
    Input(
        "unmetered_service_assets_gbp_per_mwh", ["Unmetered service model asset cost", "Unmetered service model asset",
        "Unmetered service asset", "Service model asset cost", "Service model asset", "Service model asset value",
        "Service model cost", "Service model", "Service asset", "Service asset cost", "Service asset value"],
        qualifiers=["Unmetered", "Unmetered Supplies", "Unmetered supply", "UMS", "LV UMS", "LV Unmetered"],
        needs_unit=True, axes=["tariff", "residual_band"], optional=["tariff", "residual_band"], units=["£/MWh", "£"],
    ),
    Input(
        "service_model_gbp", ["Service model asset cost", "Service model asset", "Service model asset value",
        "Service model cost"],
        axes=["service_model", "voltage"], optional=["voltage"], units=["£"],
    ),
    Input(
        "service_model_share", ["Matrix of applicability of service models*",
        "Matrix of applicability of LV service models*", "Matrix of applicability of HV service models*",
        "Applicability of service models*", "Service model applicability", "Service model matrix"],
        axes=["tariff", "residual_band", "service_model"], optional=["residual_band"], closed_axis="service_model",
        gives=["service_assets_gbp", "unmetered_service_assets_gbp_per_mwh"], units=["%"],
    ),
    Input(
        "ldno_discount", ["LDNO discount", "IDNO discount", "Embedded network (LDNO) discount",
        "Embedded network discount", "Discount"],
        axes=["route", "voltage"],
        keys=[("LDNO LV", "LV"), ("LDNO HV", "LV"), ("LDNO HV", "LV Sub"), ("LDNO HV", "HV")],
    ),
    Input(
        "coincidence_factor", ["Coincidence factor", "Coincidence", "Coincidence to system peak",
        "Peak coincidence factor"],
        axes=["tariff", "residual_band"], optional=["residual_band"],
    ),
    Input("load_factor", ["Load factor"], axes=["tariff", "residual_band"], optional=["residual_band"]),
    Input(
        "volumes", ["Volume forecast", "Volume", "Sales volume", "Sales forecast"],
        unnamed=True, axes=["route", "tariff", "residual_band", "component"], optional=["residual_band"],
        defaults={"route": "ATW"}, closed_axis="tariff", units=["MWh"],
        unit_of={"MPANs": "MPANs", "Import capacity": "kVA", "Exceeded capacity": "kVA",
                 "Reactive power units": "MVArh"},
    ),
    Input(
        "related_mpan_band_share", ["Related MPAN band share", "Volume allocation by band for related MPAN tariffs",
        "Volume allocation by band for related MPAN tarifs", "Volume allocation by band",
        "Related MPAN volume allocation", "Related MPAN allocation", "Related MPAN band allocation",
        "Related MPAN share", "Band share", "Band allocation", "Share of non-domestic related-MPAN units",
        "Share of related MPAN units", "Share of related MPAN volumes", "Allocation of related MPAN volumes",
        "Allocation of related MPAN units", "Related MPAN split", "Split", "Allocation", "Apportionment", "Share",
        "Volume allocation", "Volume split", "Volume share"],
        qualifiers=["Related MPAN", "Related MPAN volume", "Non-domestic related MPAN volume"],
        axes=["route", "tariff", "residual_band", "component"], optional=["route", "tariff", "component"],
        units=["%", "MWh"], unit_of={"MPANs": "MPANs"},
    ),
    Input(
        "transmission_exit_gbp", ["Transmission exit charges", "Transmission exit charge", "Transmission exit cost",
        "Transmission exit", "Exit charge"],
        axes=["level"], optional=["level"], keys=[("GSP",)],
    ),
    Input("direct_cost_gbp", ["Direct cost", "Direct operating cost", "Direct expenditure", "Direct opex"]),
    Input("indirect_cost_gbp", ["Indirect cost", "Indirect operating cost", "Indirect expenditure", "Indirect opex"]),
    Input(
        "indirect_cost_proportion", ["Indirect cost proportion", "Proportion of indirect cost", "Indirect cost share",
        "Indirect proportion", "Indirect cost percentage"],
    ),
    Input("network_rates_gbp", ["Network rates", "Cost of network rates", "Business rates", "Network business rates"]),
    Input(
        "customer_contribution", ["Customer contribution",
        "Customer contributions under current connection charging policy", "Customer contribution rate",
        "Contribution"],
    ),
    Input(
        "band_hours", ["Annual hours", "Typical annual hours", "Hours", "Number of hours", "Hours in time band",
        "Time band hours"],
        qualifiers=["Metered", "Standard", "Non-UMS"], axes=["time_band"],
    ),
    Input(
        "unmetered_band_hours", ["Annual hours, unmetered", "Annual hours", "Typical annual hours", "Hours",
        "Number of hours", "Hours in time band", "Time band hours"],
        qualifiers=["Unmetered", "Unmetered Supplies", "UMS", "Special", "Black"], axes=["unmetered_time_band"],
    ),
    Input(
        "peaking_probability", ["Peaking probability", "Probability of peaking", "Peak probability",
        "Red, amber and green peaking probability"],
        qualifiers=["Metered", "Standard", "Non-UMS"], axes=["level", "time_band"],
    ),
    Input(
        "black_peaking_probability", ["Peaking probability, unmetered", "Peaking probability", "Probability of peaking",
        "Peak probability", "Black, yellow and green peaking probability"],
        qualifiers=["Unmetered", "Unmetered Supplies", "UMS", "Special", "Black"],
        axes=["level", "unmetered_time_band"], keys=[(level, "Black") for level in NETWORK_LEVELS],
    ),
    Input(
        "kvar_per_kva", ["Average kVAr by kVA", "kVAr by kVA", "kVAr/kVA", "Average kVAr/kVA",
        "Average ratio of kVAr to kVA", "kVAr to kVA ratio"],
    ),
    Input("extra_solr_mpans", ["Extra MPANs sharing SoLR costs"]),
    Input("extra_bad_debt_mpans", ["Extra MPANs sharing bad debt"]),
    *_item_inputs(),
]  # fmt: skip
VOLUME_NAMES = tuple(SYNONYMS["component"])
NO_DIVERSITY = {"132kV/EHV", "EHV/HV", "HV/LV", "LV circuits"}
