"""The PCDM's numbered tables, and what workbooks call its costs, assets and levels."""

from arp_inputs.tables.labelled.description import Input
from arp_inputs.tables.models.description import NumberedTable
from arp_inputs.tables.models.records import labelled_inputs, numbered_tables
from cdcm_les.base.axes import CHARGING_LEVELS
from cdcm_les.pcdm.inputs import INPUT_SPECS, VOLTAGES
from cdcm_les.pcdm.rules import ASSET_NAMES, COST_NAMES, LEVELS, LOAD_RELATED, SMART_METERS

CDCM_LEVELS = [f"{level} circuits" if level in ("132kV", "EHV", "HV") else level for level in CHARGING_LEVELS]
BASE_INDEX, CURRENT_INDEX = "Index for 2007/2008", "Index for current year"

# Each table's title, and any labels that help to find it. The inputs' records say which table holds each of them.
TABLES = numbered_tables(INPUT_SPECS, {
    1301: NumberedTable("LV mains usage"),
    1302: NumberedTable("HV mains usage"),
    1310: NumberedTable("Aggregate allowances"),
    1315: NumberedTable("Allowed revenue"),
    1321: NumberedTable("Units distributed"),
    1322: NumberedTable("Losses"),
    1328: NumberedTable("Additional annual income"),
    1329: NumberedTable("Net new connections and reinforcement"),
    1330: NumberedTable("Allocated costs", columns=LEVELS, rows=COST_NAMES),
    1331: NumberedTable("Assets in CDCM model", columns=CDCM_LEVELS),
    1332: NumberedTable("Notional assets in EDCM"),
    1335: NumberedTable("Total costs", columns=["Total costs (£/year)"], rows=COST_NAMES),
    1336: NumberedTable("Smart meter", columns=["Smart meter communications costs (£/year)"]),
    1339: NumberedTable("Price indices", columns=[BASE_INDEX, CURRENT_INDEX]),
    1355: NumberedTable("MEAV data"),
    1369: NumberedTable("Net capex"),
    1380: NumberedTable("Ratio of LV services"),
})  # fmt: skip

# How workbooks arrange the inputs that need it said. An input's names are in its record, so it has none here.
INPUTS = labelled_inputs(INPUT_SPECS, [
    Input("new_connections_gbp", (), qualifiers=[LOAD_RELATED]),
    Input("allocated_costs_gbp", (), closed_axis="item"),
    Input("total_costs_gbp", (), closed_axis="item"),
    Input("asset_quantity", (), units=(), closed_axis="item"),
    Input("lv_services_capex_share", (), qualifiers=["LV services", "LV"]),
])  # fmt: skip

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
