"""What workbooks call the PCDM's inputs, and the numbered tables that hold them."""

from arp_inputs.tables.labelled.description import Input
from arp_inputs.tables.models.description import NumberedTable
from cdcm_les.base.axes import CHARGING_LEVELS
from cdcm_les.pcdm.inputs import CAPEX_LEVELS, VOLTAGES
from cdcm_les.pcdm.rules import ASSET_NAMES, COST_NAMES, LEVELS, LOAD_RELATED, SMART_METERS

CDCM_LEVELS = [f"{level} circuits" if level in ("132kV", "EHV", "HV") else level for level in CHARGING_LEVELS]
CAPEX_ROWS = [level.replace("HV/LV", "LV/HV") for level in CAPEX_LEVELS]
BASE_INDEX, CURRENT_INDEX = "Index for 2007/2008", "Index for current year"


def _single(title: str, name: str, heading: str) -> NumberedTable:
    return NumberedTable(title, {name: (None, None)}, columns=[heading])


TABLES = {
    1301: _single("LV mains usage", "lv_mains_usage", "DNO LV mains usage"),
    1302: _single("HV mains usage", "hv_mains_usage", "DNO HV mains usage"),
    1310: NumberedTable("Aggregate allowances", {
        "allowed_return_gbp": (None, ["Aggregate return"]),
        "allowed_depreciation_gbp": (None, ["Aggregate depreciation"]),
        "allowed_operating_gbp": (None, ["Aggregate operating"]),
    }),
    1315: NumberedTable("Allowed revenue", {
        "total_revenue_gbp": (None, ["Total revenue"]),
        "net_incentive_revenue_gbp": (None, ["Net incentive revenue"]),
    }),
    1321: NumberedTable("Units distributed", {"units_gwh": (VOLTAGES, None)}, columns=["Units distributed (GWh)"]),
    1322: _single("Losses", "losses_gwh", "Losses (GWh)"),
    1328: _single("Additional annual income", "additional_income_gbp", "DCP 117/DCP 231 additional annual income (£)"),
    1329: NumberedTable("Net new connections and reinforcement", {"new_connections_gbp": (None, LEVELS)}),
    1330: NumberedTable("Allocated costs", gives=["allocated_costs_gbp"], columns=LEVELS, rows=COST_NAMES),
    1331: NumberedTable("Assets in CDCM model", gives=["cdcm_assets_gbp"], columns=CDCM_LEVELS),
    1332: _single("Notional assets in EDCM", "edcm_assets_gbp", "All notional assets in EDCM (£)"),
    1335: NumberedTable("Total costs", gives=["total_costs_gbp"], columns=["Total costs (£/year)"], rows=COST_NAMES),
    1336: NumberedTable(
        "Smart meter", gives=["smart_meter_costs_gbp"], columns=["Smart meter communications costs (£/year)"]
    ),
    1339: NumberedTable(
        "Price indices", gives=["base_price_index", "current_price_index"], columns=[BASE_INDEX, CURRENT_INDEX]
    ),
    1355: NumberedTable("MEAV data", {
        "asset_quantity": (ASSET_NAMES, ["Asset quantity"]), "unit_meav_gbp": (ASSET_NAMES, ["Unit MEAV (£)"]),
    }),
    1369: NumberedTable(
        "Net capex", {"net_capex_gbp": (CAPEX_ROWS, None)}, columns=["Net capex analysis pre-DCP 118 (£)"]
    ),
    1380: _single("Ratio of LV services", "lv_services_capex_share", "LV"),
}  # fmt: skip

INPUTS = [
    Input("lv_mains_usage", ["DNO LV mains usage", "LV mains usage", "LV mains split"]),
    Input("hv_mains_usage", ["DNO HV mains usage", "HV mains usage", "HV split"]),
    Input("cdcm_assets_gbp", ["Assets in CDCM model", "Assets in CDCM", "CDCM notional assets"]),
    Input("edcm_assets_gbp", ["All notional assets in EDCM", "Notional assets in EDCM", "EDCM notional assets"]),
    Input("smart_meter_costs_gbp", ["Smart meter communications cost", "Smart meter communication cost"]),
    Input("base_price_index", [BASE_INDEX, "Index for 2007/08", "Price index for 2007/08"]),
    Input("current_price_index", [CURRENT_INDEX, "Price index for current year", "Price index for the current year"]),
    Input("allowed_return_gbp", ["Aggregate return", "Aggregate return allowance"]),
    Input("allowed_depreciation_gbp", ["Aggregate depreciation", "Aggregate depreciation allowance"]),
    Input("allowed_operating_gbp", ["Aggregate operating", "Aggregate operating allowance"]),
    Input("total_revenue_gbp", ["Total revenue", "Total allowed revenue"]),
    Input("net_incentive_revenue_gbp", ["Net incentive revenue"]),
    Input("additional_income_gbp", ["Additional annual income", "DCP 117/DCP 231 additional annual income"]),
    Input("units_gwh", ["Units distributed"]),
    Input("losses_gwh", ["Losses", "Network losses"]),
    Input("new_connections_gbp", ["Net new connections and reinforcement cost"], qualifiers=[LOAD_RELATED]),
    Input("allocated_costs_gbp", ["Allocated cost"], closed_axis="item"),
    Input("total_costs_gbp", ["Total cost"], closed_axis="item"),
    Input("asset_quantity", ["Asset quantity", "Asset count"], units=(), closed_axis="item"),
    Input("unit_meav_gbp", ["Unit MEAV", "MEAV per unit"]),
    Input("net_capex_gbp", ["Net capex", "Net capex analysis pre-DCP 118", "Net capex analysis"]),
    Input("lv_services_capex_share", [
        "Net capex: ratio of LV services to LV total", "Ratio of LV services to LV total",
        "LV services share of LV net capex",
    ], qualifiers=["LV services", "LV"]),
]  # fmt: skip

_SHORTER = {
    LOAD_RELATED: ["Load related new connections & reinforcement"],
    SMART_METERS: ["Smart Meter Communication Licence Costs"],
    "Inspections, & Maintenance": ["Inspection & maintenance"],
    "Engineering Mgt & Clerical Support": ["Engineering management & clerical support"],
    "System Mapping - Cartographical": ["System mapping"],
    "Property Mgt": ["Property management"],
    "Excluded services & de minimis": ["Excluded services"],
    "Non activity costs and reconciling amounts - Ofgem licence fees": ["Ofgem licence fees"],
}
SYNONYMS = {
    "item": {name: [name.split(" (")[0], *_SHORTER.get(name, ())] for name in (*COST_NAMES, *ASSET_NAMES)},
    "level": {
        **{level: [theirs] for level, theirs in zip(CHARGING_LEVELS, CDCM_LEVELS, strict=True)},
        "LV": [], "HV/LV": ["LV/HV"], "EHV&132": ["EHV and 132kV"],
    },
    "voltage": {VOLTAGES[0]: ["EHV", "EHV and 132kV", "EHV including 132kV"], "HV": [], "LV": []},
}  # fmt: skip
