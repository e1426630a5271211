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
    """Marks on rows whose average customer is not the forecast's own, or rests on very few MPANs."""
    tariffs, les, stand_ins = calculation.inputs.tariffs, calculation.les, stand_in_averages(calculation)
    applies = les_components(tariffs)[: les.boundaries]  # [boundary, tariff, component]
    folded = applies[..., FIXED] & folds_averages(tariffs)
    for boundary, tariff in np.argwhere(applies.any(axis=-1)).tolist():
        stand_in, mpans = stand_ins.get(tariffs.names[tariff]), les.basis[tariff, FIXED]
        if stand_in == "given" or (stand_in and applies[boundary, tariff, FIXED]):
            mark = {"pooled": POOLED, "given": GIVEN, "none": NO_AVERAGE}[stand_in]
            component = FIXED if applies[boundary, tariff, FIXED] else COMPONENTS.index("unit_rate_1")
            yield boundary, tariff, component, mark, FOOTNOTES[mark], ""
        if folded[boundary, tariff] and stand_in != "given" and 0 < mpans < FEW_MPANS:
            count = counted(int(mpans), "MPAN") if mpans.is_integer() else f"{mpans:.2g} MPANs"
            yield boundary, tariff, FIXED, FEW, f"The fixed charge rests on a forecast of only {count}.", count


def _on_capacity(site: SiteCapacity) -> Iterator[_Found]:
    """Marks on a fixed charge whose average capacity is outside its band, or leaves small sites worse off."""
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
    """Marks on LES demand charges that are negative, and on unit rates that are above the ATW rate."""
    les, atw = calculation.rounded.les, calculation.rounded.atw
    demand = les_components(calculation.inputs.tariffs)[: len(les)] & calculation.inputs.tariffs.demand[:, None]

    def charge(value: float, component: int) -> str:
        return f"{value:,.{DECIMAL_PLACES[component]}f} {COMPONENT_UNITS[component]}"

    for boundary, tariff, component in np.argwhere(demand & (les < 0)).tolist():
        at_les = charge(les[boundary, tariff, component], component)
        yield boundary, tariff, component, NEGATIVE, f"{COMPONENT_LABELS[component]} is negative: {at_les}.", ""
    for boundary, tariff, component in np.argwhere((demand & (les > atw))[..., UNITS]).tolist():
        at_les, at_atw = charge(les[boundary, tariff, component], component), charge(atw[tariff, component], component)
        text = f"{COMPONENT_LABELS[component]} is {at_les}, above the ATW rate of {at_atw}."
        yield boundary, tariff, component, ABOVE_ATW, text, ""


def les_marks(calculation: Calculation, sites: Sequence[SiteCapacity]) -> list[Mark]:
    """Every mark on the LES tables, table by table and row by row."""
    on_capacity = (mark for site in sites for mark in _on_capacity(site))
    found = [*_on_averages(calculation), *on_capacity, *_on_charges(calculation)]
    return [
        Mark(BOUNDARIES[boundary].table, calculation.inputs.tariffs.names[tariff], COMPONENTS[component], *rest)
        for boundary, tariff, component, *rest in sorted(found, key=lambda mark: mark[:2])
    ]
