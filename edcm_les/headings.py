"""The headings of our own input workbook, which its writer and its reader share."""

import re

from cdcm_les.base.specs import InputSpec
from cdcm_les.base.wording import capitalised
from edcm_les.categories import USE_LEVELS
from edcm_les.inputs import IDENTIFIERS, LOCATION_SPECS, SITE_SPECS, Method

FORMAT_VERSION = 1
VERSION, COMPANY, YEAR, DATA_VERSION = "Format version", "Company", "Charging year", "Data version"
GENERAL_COLUMNS = ("Input", "Level", "Unit", "Value")
USE_FACTOR_COLUMNS = tuple("use_factor_" + re.sub(r"\W", "_", level.lower()) for level in USE_LEVELS)


def _heading(spec: InputSpec) -> str:
    return f"{capitalised(spec.label)} ({spec.unit})"


def _site_headings() -> dict[str, str]:
    headings = {"site": "Site", "location": "Location", "category": "Customer category"}
    for name, spec in SITE_SPECS.items():
        if spec.levels:
            headings |= {c: f"Network use factor, {at}" for c, at in zip(USE_FACTOR_COLUMNS, spec.levels, strict=True)}
        else:
            headings[name] = _heading(spec)
    return headings | {"generation_dominated": "Generation dominated (yes or no)"} | IDENTIFIERS


def _location_headings(link: dict[str, str], *numbers: str) -> dict[str, str]:
    return {"location": "Location"} | link | {name: _heading(LOCATION_SPECS[name]) for name in numbers}


# Each list's headings, by the column's short name, which serves as a heading too.
SITE_HEADINGS = _site_headings()
LOCATION_HEADINGS: dict[Method, dict[str, str]] = {
    "FCP": _location_headings({"parent": "Parent group"}, "charge_1", "kw", "kvar", "generation_kw", "generation_kvar"),
    "LRIC": _location_headings({"linked": "Linked location"}, "charge_1", "remote_charge_1", "kw", "kvar"),
}
LINK_COLUMN: dict[Method, str] = {"FCP": "parent", "LRIC": "linked"}
