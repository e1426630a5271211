"""What the industry's spreadsheets call each input. Case, spacing and punctuation do not matter."""

import re

from arp_inputs.tables.labelled.description import Input
from arp_inputs.tables.lists import Columns
from arp_inputs.tables.models.description import NumberedTable
from edcm_les.categories import ASSET_LEVELS, USE_LEVELS
from edcm_les.charges import CHARGE_LABELS, CHARGE_UNITS, CHARGES
from edcm_les.headings import LOCATION_HEADINGS, SITE_HEADINGS, USE_FACTOR_COLUMNS
from edcm_les.inputs import GENERAL_SPECS, LOCATION_SPECS, SITE_SPECS, Method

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
# Each general input's table in the numbered layout, and its label there.
_GENERAL: dict[str, tuple[int, str]] = {
    "days": (1110, "Days in year"),
    "super_red_hours": (1110, "Annual hours in super-red"),
    "allowed_revenue_gbp": (
        1101,
        "The amount of money that the DNO wants to raise from use of system charges (£/year)",
    ),
    "direct_cost_gbp": (1101, "Direct cost (£/year)"),
    "indirect_cost_gbp": (1101, "Indirect cost (£/year)"),
    "network_rates_gbp": (1101, "Network rates (£/year)"),
    "transmission_exit_gbp": (1101, "Transmission exit charges (£/year)"),
    "solr_gbp": (1101, "Pass-through Supplier of Last Resort Adjustment (£/year)"),
    "bad_debt_gbp": (1101, "Pass-through Eligible Bad Debt Adjustment (£/year)"),
    "om_rate_gbp_per_kw": (1101, "O&M charging rate based on FBPQ data (£/kW/year)"),
    "gp_gbp": (1118, "Average adjusted GP (£/year)"),
    "gl_gbp": (1118, "GL term from the DG incentive revenue calculation (£/year)"),
    "cdcm_generation_2005_2010_kva": (1118, "Total CDCM generation capacity 2005-2010 (kVA)"),
    "cdcm_generation_post_2010_kva": (1118, "Total CDCM generation capacity post-2010 (kVA)"),
    "direct_asset_rate_gbp_per_kw": (1132, "Override notional asset rate for 132kV/HV (£/kW)"),
    "diversity": (1105, "Diversity allowance between level exit and GSP Group"),
    "cdcm_peak_kw": (1122, "Forecast system simultaneous maximum load (kW) from CDCM users"),
    "loss_factor": (1135, "Loss adjustment factor to transmission for each network level"),
    "cdcm_assets_gbp": (1131, "Assets in CDCM model (£)"),
    "max_use_factor": (1133, "Maximum network use factor"),
    "min_use_factor": (1134, "Minimum network use factor"),
}
# Other names, for sheets that are searched by label.
_OTHER_NAMES: dict[str, tuple[str, ...]] = {
    "days": ("Days in charging year", "Number of days", "Days"),
    "super_red_hours": ("Super-red hours", "Hours in super-red", "Hours in super-red time band"),
    "allowed_revenue_gbp": ("Target revenue", "Total revenue to be raised from use of system charges"),
    "transmission_exit_gbp": ("Transmission exit charge",),
    "solr_gbp": ("Supplier of Last Resort", "Supplier of Last Resort adjustment", "SoLR pass-through"),
    "bad_debt_gbp": ("Eligible bad debt", "Eligible bad debt adjustment", "Bad debt pass-through"),
    "om_rate_gbp_per_kw": ("O&M rate",),
    "gp_gbp": ("GP term",),
    "direct_asset_rate_gbp_per_kw": ("Override notional asset rate",),
    "diversity": ("Cumulative diversity allowance",),
    "cdcm_peak_kw": ("Forecast system simultaneous maximum load", "System simultaneous maximum load", "System peak"),
    "loss_factor": ("Loss adjustment factor to transmission", "LAF"),
    "cdcm_assets_gbp": ("CDCM notional assets", "CDCM assets"),
    "max_use_factor": ("Network use factor cap", "NUF cap", "Maximum NUF"),
    "min_use_factor": ("Network use factor collar", "NUF collar", "Minimum NUF"),
}

_SITES: dict[str, tuple[str, ...]] = {
    "site": ("Name", "Site name", "Tariff name"),
    "location": ("FCP network group", "LRIC location", "Network group", "LRIC/FCP location", "Location name/ID"),
    "category": ("Customer category (network level)",),
    "import_kva": ("Maximum import capacity (kVA)", "Maximum import capacity"),
    "export_pre_2005_kva": ("Non-exempt pre-2005 export capacity (kVA)", "Non-exempt pre-2005 export capacity"),
    "export_2005_2010_kva": ("Non-exempt 2005-2010 export capacity (kVA)", "Non-exempt 2005-2010 export capacity"),
    "export_post_2010_kva": ("Non-exempt post-2010 export capacity (kVA)", "Non-exempt post-2010 export capacity"),
    "sole_use_assets_gbp": ("Sole use asset MEAV (£)", "Sole use asset MEAV"),
    "capitalised_om": ("Percentage of sole use assets where Customer is entitled to reduction for capitalised O&M",),
    "kw_per_kva": ("Super-red kW import divided by kVA capacity",),
    "kvar_per_kva": ("Super-red kVAr import divided by kVA capacity",),
    "exposure": (
        "Proportion exposed to indirect cost allocation and fixed adder",
        "Proportion exposed to indirect cost allocation",
    ),
    "super_red_export_kwh": ("Super-red units exported (kWh)", "Super-red units exported"),
    "gsp_credit_kw": (
        "Capacity eligible for GSP generation credits (kW)", "Capacity eligible for GSP generation credits",
    ),
    "credit_proportion": ("Proportion eligible for charge 1 credits",),
    "band": ("Demand charging status and band", "Residual charging band"),
    "days_not_customer": ("Days for which not a customer",),
    "hours_not_customer": ("Hours in super-red for which not a customer",),
    "consumption_kwh": ("Final consumption units per year",),
    "import_llfc": ("LLFC import",),
    "export_llfc": ("LLFC export",),
    "import_mpans": ("Import MPANs/MSIDs",),
    "export_mpans": ("Export MPANs/MSIDs",),
}  # fmt: skip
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


def level_names(level: str) -> tuple[str, ...]:
    return (level, f"{level} circuits") if level in ("132kV", "EHV", "HV") else (level,)


def _site_columns() -> Columns:
    others = _SITES | {
        column: (*level_names(level), *(f"Network use factor {name}" for name in level_names(level)))
        for column, level in zip(USE_FACTOR_COLUMNS, USE_LEVELS, strict=True)
    }
    labels = {name: (spec.label,) for name, spec in SITE_SPECS.items()}
    return {name: (ours, *others.get(name, ()), *labels.get(name, ())) for name, ours in SITE_HEADINGS.items()}


def _location_columns(method: Method) -> Columns:
    labels = {name: (spec.label,) for name, spec in LOCATION_SPECS.items()}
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


def _general_input(name: str) -> Input:
    label = _GENERAL[name][1]
    names = (re.sub(r" \([^()]*\)$", "", label), GENERAL_SPECS[name].label, *_OTHER_NAMES.get(name, ()))
    names += (re.sub(r" \([^()]*\)", "", label),)
    return (
        Input(name, names, ["level"], keys=[("132kV/HV",)], optional=["level"])
        if "132kV/HV" in label
        else Input(name, names)
    )


def _table(number: int) -> NumberedTable:
    """Each has one row, with a column for each of its inputs or for each level."""
    columns = {
        name: [level_names(x)[-1] for x in GENERAL_SPECS[name].levels] or ["132kV/HV" if number == 1132 else label]
        for name, (own, label) in _GENERAL.items()
        if own == number
    }
    return NumberedTable(_TITLES[number], {name: (None, x) for name, x in columns.items()}, optional=number == 1132)


TABLES = {number: _table(number) for number in _TITLES}
INPUTS = [_general_input(name) for name in GENERAL_SPECS]
SYNONYMS = {"level": {level: level_names(level) for level in ("GSP", *ASSET_LEVELS)}}
SITE_COLUMNS = _site_columns()
LOCATION_COLUMNS = {method: _location_columns(method) for method in LOCATION_HEADINGS}
RESULT_COLUMNS = _result_columns()
