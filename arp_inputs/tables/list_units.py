"""A list's figures are in set units. A cell that gives them in thousands or millions of those is refused."""

import re
from collections.abc import Sequence

from cdcm_les.base.problems import Problem, Source

UNIT_HEADINGS = ("unit", "units", "uom", "unitofmeasure")
_UNITS = {unit.lower(): unit for unit in ("kWh", "MWh", "GWh", "kVA", "MVA", "kVArh", "MVArh")}
# A unit after a figure is that figure's own, as in "Sites over 1 MVA", and "£/MWh" is a price.
_UNIT = re.compile(rf"(?<![a-z\d/])(?<!\d )(?:{'|'.join(_UNITS)})(?![a-z])")


def unit_ending(name: str) -> list[str]:
    """The unit that a column's name ends in, if any: kWh for "red_kwh"."""
    return [unit for key, unit in _UNITS.items() if name.endswith(f"_{key}")]


def other_unit(text: str, allowed: Sequence[str], source: Source) -> list[Problem]:
    """The problem, if a text names a multiple of an allowed unit, and not that unit itself."""
    named = [_UNITS[key] for key in _UNIT.findall(text.lower())]
    for unit in allowed:
        multiples = [other for other in named if other[1:] == unit[1:]]
        if multiples and unit not in multiples:
            cause = f'"{text[:60]}" says that figures are in {multiples[0]}, but they must be in {unit}'
            return [Problem("bad-unit", cause, f"Convert them to {unit}, and correct this cell.", source)]
    return []
