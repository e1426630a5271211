"""What workbooks call the CDCM's levels, components and other labels. Inputs and tariffs have their own records.

Case, spacing, punctuation and a plural ending do not count, and a label may string several of these together with
units, a year and fillers: "LDNO LV: Rate 1 units (MWh), 2023/24".
"""

from collections.abc import Iterator

from arp_inputs.cdcm.revenue_table import RIIO_ED1, RIIO_ED2, TOTAL, Item
from arp_inputs.files.labels import normalise
from arp_inputs.tables.labelled.description import Input
from arp_inputs.tables.models.records import labelled_inputs
from cdcm_les.base.axes import NETWORK_LEVELS
from cdcm_les.inputs import INPUT_SPECS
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
_UNMETERED = ["Unmetered", "Unmetered Supplies", "UMS", "Special", "Black"]
_METERED = ["Metered", "Standard", "Non-UMS"]
_BY_TARIFF = ["tariff", "residual_band"]
# How workbooks arrange the inputs that are more than a grid along their own axes, and the figures from which some
# inputs are worked out. An input's names are in its record, so it has none here.
_HINTS = [
    Input("contributed_annuity_proportion", (), qualifiers=["Customer-contributed", "Contributed"]),
    Input("direct_transformation_share", (), axes=["level"], optional=["level"], keys=[("132kV/HV",)]),
    Input("gsp_peak_mw", (), axes=["level"], optional=["level"], keys=[("GSP",)]),
    Input(
        "service_assets_gbp", (), axes=[*_BY_TARIFF, "voltage"], optional=["residual_band", "voltage"],
        units=["£/MPAN", "£"],
    ),
    Input(
        "unmetered_service_assets_gbp_per_mwh", (),
        qualifiers=["Unmetered", "Unmetered Supplies", "Unmetered supply", "UMS", "LV UMS", "LV Unmetered"],
        needs_unit=True, axes=_BY_TARIFF, optional=_BY_TARIFF, units=["£/MWh", "£"],
    ),
    Input(
        "ldno_discount", (), axes=["route", "voltage"],
        keys=[("LDNO LV", "LV"), ("LDNO HV", "LV"), ("LDNO HV", "LV Sub"), ("LDNO HV", "HV")],
    ),
    Input("coincidence_factor", (), axes=_BY_TARIFF, optional=["residual_band"]),
    Input("load_factor", (), axes=_BY_TARIFF, optional=["residual_band"]),
    Input(
        "volumes", (), unnamed=True, axes=["route", *_BY_TARIFF, "component"], optional=["residual_band"],
        defaults={"route": "ATW"}, closed_axis="tariff", units=["MWh"],
        unit_of={
            "MPANs": "MPANs", "Import capacity": "kVA", "Exceeded capacity": "kVA", "Reactive power units": "MVArh",
        },
    ),
    Input(
        "related_mpan_band_share", (),
        qualifiers=["Related MPAN", "Related MPAN volume", "Non-domestic related MPAN volume"],
        axes=["route", *_BY_TARIFF, "component"], optional=["route", "tariff", "component"],
        units=["%", "MWh"], unit_of={"MPANs": "MPANs"},
    ),
    Input("transmission_exit_gbp", (), axes=["level"], optional=["level"], keys=[("GSP",)]),
    Input("band_hours", (), qualifiers=_METERED, axes=["time_band"]),
    Input("unmetered_band_hours", (), qualifiers=_UNMETERED, axes=["unmetered_time_band"]),
    Input("peaking_probability", (), qualifiers=_METERED, axes=["level", "time_band"]),
    Input(
        "black_peaking_probability", (), qualifiers=_UNMETERED, axes=["level", "unmetered_time_band"],
        keys=[(level, "Black") for level in NETWORK_LEVELS],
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
        axes=[*_BY_TARIFF, "service_model"], optional=["residual_band"], closed_axis="service_model",
        gives=["service_assets_gbp", "unmetered_service_assets_gbp_per_mwh"], units=["%"],
    ),
    *_item_inputs(),
]  # fmt: skip
INPUTS = labelled_inputs(INPUT_SPECS, _HINTS)
VOLUME_NAMES = tuple(SYNONYMS["component"])
NO_DIVERSITY = {"132kV/EHV", "EHV/HV", "HV/LV", "LV circuits"}
