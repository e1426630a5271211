"""The residual bands sheet, with thresholds either in two columns or written as "80 to 150"."""

import re

from arp_inputs.files.cells import is_blank
from arp_inputs.files.labels import tidy
from arp_inputs.files.sheets import Sheet
from arp_inputs.schedule.annexes import PartProblems
from arp_inputs.schedule.columns import words
from cdcm_les.base.problems import InputError, Problem, Source

# The first that fits a row's label names its group.
_GROUPS = (
    ("EHV", r"\b(ehv|edcm)\b|extra high"),
    ("HV", r"\bhv\b|high voltage"),
    ("LV no MIC", r"\b(no|non|without( an?)?) (mic|maximum)|non ?domestic aggregated"),
    ("LV MIC", r"\bmic\b|maximum import|site specific"),
)
_RANGE = re.compile(r"(?:.*(?:\bto|[-–<≤]=?) ?)?(\d[\d,]*(?:\.\d+)?) ?(?:kwh|kva)?", re.IGNORECASE)


def read_residual_bands(sheet: Sheet, found: PartProblems) -> dict[str, tuple[float, float, float]]:
    header, upper = _upper_column(sheet)
    numbers = [c for c, cell in enumerate(sheet.rows[header]) if re.search(r"\bband$", words(cell))]
    limits: dict[str, dict[int, tuple[float, Source]]] = {}
    group = None
    for row in range(header + 1, len(sheet.rows)):
        label = " ".join(filter(None, map(words, sheet.rows[row][: numbers[-1] + 1 if numbers else upper])))
        if re.sub(r"band|[\d ]", "", label):  # otherwise the label above is merged down over this row
            group = next((name for name, pattern in _GROUPS if re.search(pattern, label)), None)
        stated = tidy(sheet.cell(row, numbers[-1])) if numbers else ""
        band = re.fullmatch(r"([1-3])", stated) or re.search(r"\bband ?([1-3])\b", label)
        if not band or is_blank(sheet.cell(row, upper)):
            continue
        source, text = sheet.source(row, upper), tidy(sheet.cell(row, upper))
        if not group or not (limit := _RANGE.fullmatch(text[:80])):
            cause = f'"{text[:60]}" is not a band\'s upper limit' if group else "the band's group is not known"
            fix = "Each of LV no MIC, LV MIC, HV and EHV needs a number for bands 1 to 3."
            found.problems.append(Problem("residual-band", cause, fix, source))
            continue
        value = float(limit[1].replace(",", ""))
        first, there = limits.setdefault(group, {}).setdefault(int(band[1]), (value, source))
        if first != value:
            cause = f"{group} band {band[1]} ends at {value:g} here but at {first:g} in {there.place}"
            found.problems.append(Problem("residual-band", cause, "Correct one of them.", source))

    bands = {}
    for name, given in limits.items():
        if len(given) == 3 and given[1][0] < given[2][0] < given[3][0]:
            bands[name] = (given[1][0], given[2][0], given[3][0])
        else:
            cause, fix = f"{name} lacks three rising limits", "Give upper limits for bands 1, 2 and 3."
            found.problems.append(Problem("residual-band", cause, fix, next(iter(given.values()))[1]))
    if not limits and not found.problems:
        found.problems.append(Problem("missing-table", "the sheet lists no residual bands", "", sheet.source(header)))
    return bands


def _upper_column(sheet: Sheet) -> tuple[int, int]:
    for pattern in (r"^upper\b", r"^(band |boundary )?(thresholds?|boundar(y|ies))\b"):
        for row, cells in enumerate(sheet.rows):
            for column, cell in enumerate(cells):
                if column and re.search(pattern, words(cell)):
                    return row, column
    cause, fix = "no column holds the residual bands' limits", 'Head that column "Upper threshold".'
    raise InputError(Problem("missing-column", cause, fix, sheet.source(0)))
