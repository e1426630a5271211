"""Units as workbooks state them, and the factor between two of the same kind."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache


@dataclass(frozen=True)
class Unit:
    kind: str
    power: int = 0  # of ten


_PREFIXES = {"k": 3, "m": 6, "g": 9, "t": 12}
_MULTIPLES = {
    "": 0, "k": 3, "000": 3, "000s": 3, "thousand": 3, "thousands": 3,
    "m": 6, "mn": 6, "million": 6, "millions": 6, "bn": 9, "billion": 9,
}  # fmt: skip
_PER = {"": "", "mpan": "/MPAN", "customer": "/MPAN", "user": "/MPAN", "mwh": "/MWh", "kw": "/kW", "kva": "/kVA"}
COUNTED = ("mpans", "customers")
_RATIOS = "% percent percentage proportion ratio factor scalar fraction decimal index"

# By their letters, digits, £ and %, in lower case and with no "per".
UNITS: dict[str, Unit] = {
    **{
        prefix + base: Unit(base, power)
        for prefix, power in _PREFIXES.items()
        for base in ("wh", "w", "va", "var", "varh")
    },
    **{
        pound + multiple + per: Unit("£" + kind, power)
        for pound in ("£", "gbp", "pounds")
        for multiple, power in _MULTIPLES.items()
        for per, kind in _PER.items()
    },
    "£kwh": Unit("£/MWh", 3),
    **{
        text: Unit("count", power)
        for multiple, power in _MULTIPLES.items()
        for things in (*COUNTED, "")
        for text in (multiple + things, things + multiple)
        if things or len(multiple) > 2
    },
    **{pence + per: Unit(f"p/{per}") for pence in ("p", "pence") for per in ("kwh", "kvarh", "mpanday", "kvaday")},
    "pday": Unit("p/mpanday"),
    **{word + ending: Unit("ratio") for word in _RATIOS.split() for ending in ("", "s")},
    **dict.fromkeys(("hours", "hrs", "h"), Unit("hours")),
    **dict.fromkeys(("years", "yrs"), Unit("years")),
    **dict.fromkeys(("flag", "flags", "binary", "boolean"), Unit("flag")),
    "days": Unit("days"),
    "mpan": Unit("count"),
}


@cache
def unit_named(text: str) -> Unit:
    return UNITS[re.sub(r"[^\w£%]", "", text.lower())]


def combined(units: Sequence[Unit]) -> tuple[Unit, ...]:
    """The units in one label, with a bare multiple applied to the rest: "thousand MWh" is GWh."""
    multiples = [unit for unit in units if unit.kind == "count" and unit.power]
    others = [unit for unit in units if unit not in multiples]
    if len(multiples) == 1 and others:
        return tuple(Unit(unit.kind, unit.power + multiples[0].power) for unit in others)
    return tuple(units)


def factor(stated: Unit, wanted: Unit) -> float | None:
    """What turns a number in the stated unit into the wanted one; None if they measure different things."""
    if stated.kind == wanted.kind:
        return 10.0 ** (stated.power - wanted.power)
    if stated.kind == "count" and stated.power and wanted.kind == "£":  # a bare "thousands" over money
        return 10.0 ** (stated.power - wanted.power)
    return None
