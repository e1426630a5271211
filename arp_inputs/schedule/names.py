"""Published tariff names, matched to ours."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from functools import lru_cache

from arp_inputs.files.labels import normalise, tidy
from arp_inputs.files.sheets import Sheet
from arp_inputs.schedule.columns import words
from cdcm_les.rules import ALL_TARIFFS
from cdcm_les.tariffs import Tariff, route_name

# In order: each pattern is replaced in the name's `words`. Nothing that could tell two tariffs apart is dropped.
_SPELLINGS = (
    (r"\bor (ct|current transformer)( metered)?\b|\bwith residual( charges?)?\b|\btariff\b|\bnote \d\b", ""),
    (r"\blow voltage\b", "lv"),
    (r"\bhigh voltage\b", "hv"),
    (r"\blvs\b|\blv sub ?station\b", "lv sub"),
    (r"^lv (?=(non ?)?domestic|unmetered|ums)", ""),
    (r"\b(ums|un ?metered( supply| supplies)?)\b", "unmetered supplies"),
    (r"\b(no|without) (rp|reactive( power)?)( charges?)?\b", "no rp charge"),
    (r"\b(no|non|without|zero) residual( charges?)?\b|\bnon ?final demand\b", "no residual"),
    (r"\b(residual |charging )+band", "band"),
    (r"\bmpans\b", "mpan"),
    (r"\bagg\b", "aggregated"),
    (r"\bgen\b", "generation"),
)
_TARIFFS = {normalise(name): tariff for name, tariff in ALL_TARIFFS.items()}
_BOUNDARIES = {normalise(name): name for name in ("LV", "HV", "HVplus", "EHV", "132kV/EHV", "132kV", "0000")}
_LDNO = re.compile(r"(?:[li]dno|qno)[\s:-]*(hv ?plus|132 ?kv ?/ ?ehv|132 ?kv|0000|ehv|hv|lv)\b(.*)", re.IGNORECASE)
BEFORE_2021 = re.compile(r"domestic (unrestricted|two rate)|\b(nhh|hh metered)\b")


@dataclass(frozen=True)
class Name:
    published: str
    route: str
    tariff: Tariff | None  # None if it is not one of ours
    rest: str  # as published, without the route

    @property
    def ours(self) -> str:
        return route_name(self.route, self.tariff.name if self.tariff else self.rest)


@lru_cache(maxsize=4096)
def identify(published: str) -> Name:
    published = rest = tidy(published)
    route = "ATW"
    if match := _LDNO.fullmatch(published):
        route, rest = f"LDNO {_BOUNDARIES[normalise(match[1])]}", match[2].lstrip(" :-–")
    text = words(re.sub("[¹²³⁴]", "", rest))
    for pattern, ours in _SPELLINGS:
        text = " ".join(re.sub(pattern, ours, text).split())
    return Name(published, route, _TARIFFS.get(normalise(text)), rest)


def name_column(sheet: Sheet, rows: Iterable[int]) -> int:
    """The column that holds most of our tariffs' names."""
    known = [
        column
        for row in rows
        for column, cell in enumerate(sheet.rows[row])
        if isinstance(cell, str) and cell and identify(cell).tariff
    ]
    return max(sorted(set(known)), key=known.count, default=0)
