"""The list of sites."""

import math
import re
from collections.abc import Iterable, Sequence

import numpy as np

from arp_inputs.edcm.labels import SITE_COLUMNS
from arp_inputs.edcm.lists import find_list, number_in, unique_names
from arp_inputs.edcm.locations import locate
from arp_inputs.files.labels import normalise
from arp_inputs.files.sheets import Sheet
from arp_inputs.tables.lists import Records
from cdcm_les.base.arrays import Mask, as_array
from cdcm_les.base.axes import RESIDUAL_BANDS
from cdcm_les.base.problems import Problem
from edcm_les.categories import CATEGORIES
from edcm_les.headings import USE_FACTOR_COLUMNS
from edcm_les.inputs import IDENTIFIERS, SITE_SPECS, Sites

REQUIRED = ("site", "location", "category", "import_kva", *(n for n, x in SITE_SPECS.items() if x.default is None))
# What no charge depends on today, and inputs that are newer than the industry's own lists. Those must have the rest.
EXTRAS = ("generation_dominated", *IDENTIFIERS, *(n for n, x in SITE_SPECS.items() if x.may_be_left_out("numbered")))
_BANDS = {normalise(label): float(band) for band, label in enumerate(RESIDUAL_BANDS)} | {"nonfinaldemand": 0.0}
_YES_OR_NO = dict.fromkeys(("yes", "y", "true", "1"), 1.0) | dict.fromkeys(("no", "n", "false", "0"), 0.0)


def find_sites(sheets: Iterable[Sheet]) -> Records:
    return find_list(sheets, SITE_COLUMNS, REQUIRED, "sites")


def _category(records: Records, row: int, name: str, problems: list[Problem]) -> int:
    """Spreadsheets drop leading zeros, so 11 is category 0011."""
    text = records.text(row, "category")
    digits = re.fullmatch(r"'?(\d{1,4})(?:[.,]0{1,2})?", text, re.ASCII)
    if digits and digits[1].zfill(4) in CATEGORIES:
        return CATEGORIES.index(digits[1].zfill(4))
    cause = f'"{text[:40]}" is not a known customer category' if text else "the customer category is blank"
    fix = f"Use one of: {', '.join(sorted(CATEGORIES))}."
    problems.append(Problem("unknown-category", f'for "{name}", {cause}', fix, records.source(row, "category")))
    return 0


def _dominated(records: Records, row: int, name: str, problems: list[Problem]) -> float:
    text = records.text(row, "generation_dominated")
    if text and text.casefold() not in _YES_OR_NO:
        cause = f'for "{name}", generation dominated is "{text[:40]}"'
        fix = "Write yes or no, or leave it blank to go by the capacities."
        problems.append(Problem("not-yes-or-no", cause, fix, records.source(row, "generation_dominated")))
    return _YES_OR_NO.get(text.casefold(), math.nan)


def _numbers(records: Records, row: int, name: str, problems: list[Problem]) -> dict[str, float | list[float]]:
    numbers: dict[str, float | list[float]] = {}
    for column, spec in SITE_SPECS.items():
        if spec.levels:
            by_level = enumerate(USE_FACTOR_COLUMNS)
            numbers[column] = [number_in(records, row, c, spec, problems, level, name) for level, c in by_level]
        elif column == "band" and (label := normalise(records.cell(row, column))) in _BANDS:
            numbers[column] = _BANDS[label]
        else:
            numbers[column] = number_in(records, row, column, spec, problems, of=name)
    return numbers


def read_sites(records: Records, locations: Sequence[str], problems: list[Problem]) -> tuple[Sites, Mask]:
    """The sites, and which of their rows were read without a problem."""
    names = unique_names(records, "site", problems)
    location = locate(records, "location", locations, problems)
    categories, dominated, numbers, readable = [], [], [], []
    for row, name in zip(records.rows, names, strict=True):
        before = len(problems)
        categories.append(_category(records, row, name, problems))
        dominated.append(_dominated(records, row, name, problems))
        numbers.append(_numbers(records, row, name, problems))
        readable.append(len(problems) == before)
    sites = Sites(
        names=names,
        identifiers={column: tuple(records.text(row, column) for row in records.rows) for column in IDENTIFIERS},
        location=location,
        category=np.array(categories, dtype=np.intp),
        generation_dominated=as_array(dominated),
        **{column: as_array([row[column] for row in numbers]) for column in SITE_SPECS},
    )
    return sites, np.array(readable)
