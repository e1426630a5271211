"""DCP 229's generic import charge as formulas. With its option set to 0, each table passes its figures on unchanged."""

from edcm_les.categories import LEVELS, USE_LEVELS
from outputs.edcm.workings.layout import ChargeOneRates, SideCharges, by_site
from outputs.workings.formulas import (
    Term,
    anchored,
    entry_at,
    given_or,
    is_so,
    number_or_zero,
    quotient,
    sum_product,
    when,
)
from outputs.workings.tables import FormulaBook, Quantity, Sheet

_WEIGHTED = "weighted by average import, or equally if they have none."


def _average(w: FormulaBook, values: Quantity, members: Term) -> Term:
    """`members` is a range with 1 for each site that counts."""
    kva = w["average_import"].down()
    unweighted = quotient(sum_product(members, values.down()), sum_product(members))
    return quotient(sum_product(members, kva, values.down()), sum_product(members, kva), unweighted)


def _if_generic(w: FormulaBook, s: int, generic: Term, otherwise: Term) -> Term:
    return when(is_so(w["generic"][s], "=", 1), generic, otherwise)


def add_inputs(w: FormulaBook, sheet: Sheet) -> tuple[Quantity, Quantity]:
    """Each site's kW per kVA and network use factors, as they are priced."""

    def is_generic(s: int) -> Term:
        export_kva = w["chargeable"][s] + number_or_zero(w["exempt_export_kva"][s])
        by_capacity = when(is_so(export_kva, ">", w["agreed"][s]), 1, 0)
        return w.one("dcp_229") * given_or(w["dominated"][s], by_capacity)

    table = by_site(sheet, "DCP 229: the sites on the generic charge")
    words = "1 if all export capacity is above import capacity, unless the site's row overrules that or DCP 229 is off."
    generic = table.column("generic", "Generic", words, is_generic, 0)
    words = "generic × has import."
    importing = table.column("importing", "Generic with import", words, lambda s: generic[s] * w["has_import"][s], 0)

    words = f"that of the generic sites with import, {_WEIGHTED}"
    average = sheet.figures("DCP 229: their average load").figure(
        "average_load", "Average kW per kVA", words, _average(w, w["kw_per_kva"], importing.down())
    )
    table = by_site(sheet, "DCP 229: inputs as they are priced")
    load = table.column(
        "priced_load",
        "kW per kVA",
        "the average for a generic site with import, and otherwise the input.",
        lambda s: when(is_so(importing[s], "=", 1), average, w["kw_per_kva"][s]),
    )
    factors = table.columns(
        "priced_factor",
        [f"Network use factor: {level}" for level in USE_LEVELS],
        "Network use factor = the level's minimum for a generic site, and otherwise the input.",
        lambda s, n: _if_generic(w, s, anchored(w["min_use_factor"][n]), number_or_zero(w["use_factor"][s, n])),
    )
    return load, factors


def add_charge_one(w: FormulaBook, sheet: Sheet, own: ChargeOneRates) -> ChargeOneRates:
    average = sheet.figures("DCP 229: the generic sites' charge 1 (¶19.5)").figure(
        "generic_charge_1",
        "Capacity rate\np/kVA/day",
        f"0 if the option leaves it out, and otherwise their average, {_WEIGHTED}",
        w.one("average_charge_1") * _average(w, own.capacity, w["generic"].down()),
    )
    table = by_site(sheet, "DCP 229: charge 1 as it is priced (¶6.2, ¶6.3)")
    words = "that rate for a generic site, and otherwise its own."
    capacity = table.column(
        "priced_capacity_1", "Capacity rate\np/kVA/day", words, lambda s: _if_generic(w, s, average, own.capacity[s])
    )
    words = "0 for a generic site, and otherwise its own."
    super_red = table.column(
        "priced_super_red_1", "Super-red rate\np/kWh", words, lambda s: own.super_red[s] * (1 - w["generic"][s])
    )
    return ChargeOneRates(capacity, super_red)


def add_rates(w: FormulaBook, sheet: Sheet, own: SideCharges) -> SideCharges:
    importing, levels = w["importing"].down(), w["site_level"].down()
    rates = sheet.table("DCP 229: one capacity rate for each level", "Level", LEVELS).column(
        "generic_capacity",
        "Generic rate\np/kVA/day",
        f"the average capacity rate of the generic sites with import that the level supplies, {_WEIGHTED}",
        lambda level: _average(w, own.capacity, importing * is_so(levels, "=", level + 1)),
    )
    by_level = rates.down()
    table = by_site(sheet, "DCP 229: import capacity charges")

    def add_charge(name: str, heading: str, rate: Quantity) -> Quantity:
        return table.column(
            name,
            f"{heading}\np/kVA/day",
            "its level's rate for a generic site with import, and otherwise its own.",
            lambda s: when(is_so(w["importing"][s], "=", 1), entry_at(by_level, w["site_level"][s]), rate[s]),
        )

    return own._replace(
        capacity=add_charge("priced_capacity", "Capacity", own.capacity),
        exceeded=add_charge("priced_exceeded", "Exceeded capacity", own.exceeded),
    )
