"""Rows of the LES tables that follow from the draft text as written, but that a reader should not take on trust."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from math import isnan

import numpy as np

from cdcm_les.base.axes import COMPONENT_LABELS, COMPONENT_UNITS, COMPONENTS, DECIMAL_PLACES, FIXED, UNITS
from cdcm_les.base.money import pounds
from cdcm_les.base.wording import counted
from cdcm_les.boundaries import BOUNDARIES, les_components
from cdcm_les.checks.results import folds_averages, stand_in_averages
from cdcm_les.les.site_capacity import SiteCapacity
from cdcm_les.model import Calculation

FEW_MPANS = 10
POOLED, GIVEN, NO_AVERAGE = "†", "‡", "#"
FEW, OUTSIDE_BAND, SMALL_SITES, NEGATIVE, ABOVE_ATW = "abcde"
FOOTNOTES = {
    POOLED: "No ATW MPANs are forecast, so the average customer is that of all the tariff's bands together.",
    GIVEN: "The average customer was given, in place of the forecast's.",
    NO_AVERAGE: "No ATW MPANs are forecast, so no capacity or reactive charge is folded into the fixed charge.",
    FEW: f"The fixed charge rests on an average over fewer than {FEW_MPANS} forecast MPANs.",
    OUTSIDE_BAND: "The average capacity folded into the fixed charge is outside the band's own limits.",
    SMALL_SITES: (
        "The smallest sites pay for the average capacity, and so have a higher bill on this tariff than at ATW (taking "
        "usage to be in proportion to capacity)."
    ),
    NEGATIVE: "A demand charge is negative, as a negative residual can make it: the formula has no floor.",
    ABOVE_ATW: "A unit rate is above the ATW rate, as happens when less of a negative residual is passed on.",
}


@dataclass(frozen=True)
class Mark:
    table: str
    tariff: str
    component: str
    mark: str  # a key of FOOTNOTES
    text: str  # this row's own figures, in whole sentences
    figure: str = ""  # the one that matters most, for a footnote


# A boundary, a tariff and a component, then the rest of a Mark.
_Found = tuple[int, int, int, str, str, str]


def _on_averages(calculation: Calculation) -> Iterator[_Found]:
    tariffs, les, stand_ins = calculation.inputs.tariffs, calculation.les, stand_in_averages(calculation)
    applies = les_components(tariffs)[: les.boundaries]
    folded = applies[..., FIXED] & folds_averages(tariffs)
    for b, t in np.argwhere(applies.any(axis=-1)).tolist():
        how, mpans = stand_ins.get(tariffs.names[t]), les.basis[t, FIXED]
        if how == "given" or (how and applies[b, t, FIXED]):
            mark = {"pooled": POOLED, "given": GIVEN, "none": NO_AVERAGE}[how]
            yield b, t, FIXED if applies[b, t, FIXED] else 0, mark, FOOTNOTES[mark], ""
        if folded[b, t] and how != "given" and 0 < mpans < FEW_MPANS:
            count = counted(int(mpans), "MPAN") if mpans.is_integer() else f"{mpans:.2g} MPANs"
            yield b, t, FIXED, FEW, f"The fixed charge rests on a forecast of only {count}.", count


def _on_capacity(site: SiteCapacity) -> Iterator[_Found]:
    at, average = (site.boundary, site.tariff, FIXED), f"{site.average_kva:,.0f} kVA"
    if site.average_outside_band:
        side, limit = ("above", site.up_to_kva) if site.average_kva > site.up_to_kva else ("below", site.smallest_kva)
        text = f"The average capacity folded in, {average}, is {side} the band's limit of {limit:,.0f} kVA."
        yield *at, OUTSIDE_BAND, text, f"{average} against {limit:,.0f}"
    if (extra_gbp := site.extra_gbp(site.smallest_kva)) > 0:
        whole_band = isnan(site.break_even_kva) or site.break_even_kva > site.up_to_kva
        who = "every site" if whole_band else f"below {site.break_even_kva:,.0f} kVA"
        text = f"The bill is higher than at ATW for {who if whole_band else f'sites {who}'}"
        yield *at, SMALL_SITES, f"{text}: by {pounds(extra_gbp)} a year at {site.smallest_kva:,.0f} kVA.", who


def _on_charges(calculation: Calculation) -> Iterator[_Found]:
    les, atw = calculation.rounded.les, calculation.rounded.atw
    demand = les_components(calculation.inputs.tariffs)[: len(les)] & calculation.inputs.tariffs.demand[:, None]

    def charge(value: float, c: int) -> str:
        return f"{value:,.{DECIMAL_PLACES[c]}f} {COMPONENT_UNITS[c]}"

    for b, t, c in np.argwhere(demand & (les < 0)).tolist():
        yield b, t, c, NEGATIVE, f"{COMPONENT_LABELS[c]} is negative: {charge(les[b, t, c], c)}.", ""
    for b, t, c in np.argwhere((demand & (les > atw))[..., UNITS]).tolist():
        text = f"{COMPONENT_LABELS[c]} is {charge(les[b, t, c], c)}, above the ATW rate of {charge(atw[t, c], c)}."
        yield b, t, c, ABOVE_ATW, text, ""


def les_marks(calculation: Calculation, sites: Sequence[SiteCapacity]) -> list[Mark]:
    """Table by table and row by row."""
    found = [*_on_averages(calculation), *(x for site in sites for x in _on_capacity(site)), *_on_charges(calculation)]
    return [
        Mark(BOUNDARIES[b].table, calculation.inputs.tariffs.names[t], COMPONENTS[c], *rest)
        for b, t, c, *rest in sorted(found, key=lambda mark: mark[:2])
    ]
