"""A layout of words for the reworded workbooks. Their wording is not ours, so is read from their cells."""

import json

import openpyxl

from cdcm_les.base import axes
from tests.support import REFERENCE

_BANDED = [f"{{}} {band}" for band in axes.RESIDUAL_BANDS]
_RELATED = "Non-Domestic Aggregated (Related MPAN)"
_FAMILIES = ["Non-Domestic Aggregated", _RELATED, "LV Site Specific", "LV Sub Site Specific", "HV Site Specific"]
_GENERATION = [f"{voltage} Generation Site Specific{rp}" for voltage in ("LV", "LV Sub", "HV") for rp in ("", " no RP")]
_SERVICE_COST, _MATRIX, _PEAKING = "Service model asset cost", "Service model matrix", "Peaking probability"
# What the cells of each range mean. A meaning that ends with % is of plain numbers that are meant as percentages.
_ALL = {
    "Money!B4:B6": ["CDCM target revenue", "SoLR", "Bad debt"],
    "Money!B9:B13": ["Rate of return%", "Annuity period", "Annuity proportion", "Power factor", "Days"],
    "Money!B16:B20": ["Transmission exit", "Direct cost", "Indirect cost", "Indirect proportion%", "Network rates"],
    "Money!B22:B22": ["LDNO discount%"],
    "Money!B25:B25": ["LDNO HV: LV Sub user"],
    "Network!B3:B3": ["Diversity allowance%"],
    "Network!B10:B11": ["132kV/HV proportion%", "GSP peak demand"],
    "Network!B13:B21": ["Gross asset cost", *axes.ASSET_LEVELS],
    "Network!B23:B31": [_SERVICE_COST, *(f"LV service model {n}" for n in range(1, 9))],
    "Network!B33:B38": [_SERVICE_COST, *(f"HV service model {n}" for n in range(1, 6))],
    "Network!B40:B40": ["Loss adjustment factor"],
    "Network!B49:B49": ["Customer contribution: LV network%"],
    "Network!B59:B59": ["Customer contribution: LV substation%"],
    "Network!B69:B69": ["Customer contribution: HV network%"],
    "Network!B79:B79": ["Customer contribution: HV substation%"],
    "Network!B89:B89": ["Annual hours"],
    "Network!B94:B94": ["Annual hours, unmetered"],
    "Network!B99:B99": [f"{_PEAKING}: Red%"],
    "Network!B110:B110": [f"{_PEAKING}: Amber%"],
    "Network!B121:B121": [f"{_PEAKING}: Green%"],
    "Network!B132:B132": [f"{_PEAKING}: Black%"],
    "Network!B143:B143": ["Average kVAr by kVA"],
    "Customers!B3:B5": ["Coincidence factor", "Domestic Aggregated", "Domestic Aggregated (Related MPAN)"],
    "Customers!B6:B31": [*(name.format(family) for family in _FAMILIES for name in _BANDED), "Unmetered Supplies"],
    "Customers!B33:B33": ["Load factor"],
    "Customers!B63:B63": ["Rate 1 units"],
    "Customers!B142:B142": ["Rate 2 units"],
    "Customers!B221:B221": ["Rate 3 units"],
    "Customers!B379:B379": ["Import capacity"],
    "Customers!B458:B458": ["Exceeded capacity"],
    "Customers!B616:B616": ["Related MPAN band share"],
    "Kit use!A2:A2": [_MATRIX],
    "Kit use!A19:A24": ["LV Generation Aggregated", "LV Sub Generation Aggregated", *_GENERATION[:4]],
    "Kit use!A26:A27": [_MATRIX, "Unmetered Supplies"],
    "Kit use!A29:A29": [_MATRIX],
    "Kit use!A35:A36": _GENERATION[4:],
}
_PARTLY = {"Finance pack!A5:A5": ["value"], "Finance pack!A24:A24": [f"{_PEAKING}%"], "Sales!A11:A11": [_RELATED]}


def write_layout(path):
    labels, units = {}, {}
    for name, ranges in (("all", _ALL), ("partly", _PARTLY)):
        book = openpyxl.load_workbook(REFERENCE / "packs" / f"WMID-{name}-reworded.xlsx")
        for address, meanings in ranges.items():
            sheet, cells = address.split("!")
            for (cell,), meaning in zip(book[sheet][cells], meanings, strict=True):
                theirs = cell.value.removesuffix(" (£m)").removesuffix(" (%)")
                labels[theirs] = meaning.removesuffix("%")
                if meaning.endswith("%"):
                    units[theirs] = "per cent"
    lines = []
    for heading, table in (("[labels]", labels), ("[units]", units)):
        lines += [heading, *(f"{json.dumps(key)} = {json.dumps(value)}" for key, value in table.items())]
    path.write_text("\n".join(lines), "utf-8")
    return path
