"""What the industry's spreadsheets call the EDCM's tables and columns. Case, spacing and punctuation do not matter."""

from arp_inputs.tables.labelled.description import Input
from arp_inputs.tables.lists import Columns
from arp_inputs.tables.models.description import NumberedTable
from arp_inputs.tables.models.records import labelled_inputs, numbered_tables
from edcm_les.categories import ASSET_LEVELS, USE_LEVELS
from edcm_les.charges import CHARGE_LABELS, CHARGE_UNITS, CHARGES
from edcm_les.headings import LOCATION_HEADINGS, SITE_HEADINGS, USE_FACTOR_COLUMNS
from edcm_les.inputs import GENERAL_SPECS, LOCATION_SPECS, SITE_SPECS, Method, level_names

_TITLES = {
    1101: "Financial information",
    1105: "Diversity allowance",
    1110: "Calendar",
    1118: "Generation data",
    1122: "simultaneous maximum load",
    1131: "Assets in CDCM model",
    1132: "Override notional asset rate",
    1133: "Maximum network use factor",
    1134: "Minimum network use factor",
    1135: "Loss adjustment factor",
}
# The columns of the list of sites that are not numbers. The names of the others are in their records.
_SITES: dict[str, tuple[str, ...]] = {
    "site": ("Name", "Site name", "Tariff name"),
    "location": ("FCP network group", "LRIC location", "Network group", "LRIC/FCP location", "Location name/ID"),
    "category": ("Customer category (network level)",),
    "import_llfc": ("LLFC import",),
    "export_llfc": ("LLFC export",),
    "import_mpans": ("Import MPANs/MSIDs",),
    "export_mpans": ("Export MPANs/MSIDs",),
}
_LOCATIONS: dict[Method, dict[str, tuple[str, ...]]] = {
    "FCP": {
        "location": ("Location name/ID", "Location name", "Network group"),
        "parent": ("Parent location (if any)", "Parent location"),
        "kw": ("Maximum demand run: load kW",),
        "kvar": ("Maximum demand run: load kVAr",),
        "generation_kw": ("Maximum demand run: generation kW",),
        "generation_kvar": ("Maximum demand run: generation kVAr",),
    },
    "LRIC": {
        "location": ("Location name/ID", "Location name"),
        "linked": ("Linked location (if any)",),
        "charge_1": ("Local charge 1 £/kVA/year", "Local charge 1"),
        "kw": ("Maximum demand run: kW",),
        "kvar": ("Maximum demand run: kVAr",),
    },
}
# Columns that the industry's lists have and the method does not use.
UNUSED_HEADINGS = (
    "Not used", "Level", "Demand or Generation", "Import charge in previous charging year (£/year)",
    "Export charge in previous charging year (£/year)", "Notes", "Note", "Comments", "Comment",
)  # fmt: skip


def _site_columns() -> Columns:
    others = _SITES | {
        column: (*level_names(level), *(f"Network use factor {name}" for name in level_names(level)))
        for column, level in zip(USE_FACTOR_COLUMNS, USE_LEVELS, strict=True)
    }
    labels = {name: (*(spec.names or ()), spec.label) for name, spec in SITE_SPECS.items()}
    return {name: (ours, *others.get(name, ()), *labels.get(name, ())) for name, ours in SITE_HEADINGS.items()}


def _location_columns(method: Method) -> Columns:
    labels = {name: (*(spec.names or ()), spec.label) for name, spec in LOCATION_SPECS.items()}
    return {
        name: (ours, *_LOCATIONS[method].get(name, ()), *labels.get(name, ()))
        for name, ours in LOCATION_HEADINGS[method].items()
    }


def _result_columns() -> Columns:
    columns: dict[str, tuple[str, ...]] = {"site": _SITES["site"]}
    for name, label, unit in zip(CHARGES, CHARGE_LABELS, CHARGE_UNITS, strict=True):
        labels = (label, label.replace("charge", "rate"))
        columns[name] = (*labels, *(f"{text} ({unit})" for text in labels))
    return columns


TABLES = numbered_tables(GENERAL_SPECS, {number: NumberedTable(title) for number, title in _TITLES.items()})
INPUTS = labelled_inputs(
    GENERAL_SPECS, [Input("direct_asset_rate_gbp_per_kw", (), ["level"], keys=[("132kV/HV",)], optional=["level"])]
)
SYNONYMS = {"level": {level: level_names(level) for level in ("GSP", *ASSET_LEVELS)}}
SITE_COLUMNS = _site_columns()
LOCATION_COLUMNS = {method: _location_columns(method) for method in LOCATION_HEADINGS}
RESULT_COLUMNS = _result_columns()
