"""Each site's capacities, category, band and peak load as formulas."""

from collections.abc import Collection

from outputs.edcm.workings.layout import by_site
from outputs.workings.formulas import (
    Term,
    count_numbers,
    count_where,
    entry_at,
    is_number,
    is_so,
    number_or_zero,
    position_in,
    quotient,
    span,
    sum_of,
    when,
)
from outputs.workings.tables import FormulaBook, Quantity, Sheet

_CHARGEABLE = ("export_pre_2005_kva", "export_2005_2010_kva", "export_post_2010_kva")


def add_capacities(w: FormulaBook, sheet: Sheet) -> None:
    table = by_site(sheet, "Capacities")
    words = "1 if the site has an import capacity, and otherwise 0."
    table.column("has_import", "Has import", words, lambda s: when(is_number(w["import_kva"][s]), 1, 0), 0)
    table.column(
        "has_export",
        "Has export",
        "1 if it has an export capacity that is not exempt, and otherwise 0.",
        lambda s: when(is_so(count_numbers(w[name][s] for name in _CHARGEABLE), ">", 0), 1, 0),
        0,
    )
    words = "1 − days not a customer ÷ days in the year."
    part = table.column("part_year", "Part of the year", words, lambda s: 1 - w["days_not_customer"][s] / w.one("days"))
    words = "the import capacity, or 0."
    agreed = table.column("agreed", "Agreed import\nkVA", words, lambda s: number_or_zero(w["import_kva"][s]), 2)
    chargeable = table.column(
        "chargeable",
        "Chargeable export\nkVA",
        "the three export capacities that are not exempt.",
        lambda s: sum_of(span(w[name][s] for name in _CHARGEABLE)),
        2,
    )
    words = "the capacity × part of the year."
    table.column("average_import", "Average import\nkVA", words, lambda s: agreed[s] * part[s], 2)
    table.column("average_export", "Average chargeable export\nkVA", words, lambda s: chargeable[s] * part[s], 2)
    table.column(
        "average_exempt",
        "Average exempt export\nkVA",
        words,
        lambda s: number_or_zero(w["exempt_export_kva"][s]) * part[s],
        2,
    )


def add_classes(w: FormulaBook, sheet: Sheet, boundaries: Collection[int]) -> None:
    """`boundaries` are the sites that are private networks."""
    table = by_site(sheet, "Category and residual band")
    row = table.column(
        "category_row",
        "Category row",
        "where the site's category is on the Categories sheet, counting from 1.",
        lambda s: position_in(w.one("category_names"), w["category"][s]),
        0,
    )
    levels, factors = w["category_level"].down(), w["category_loss_factor"].down()
    table.column("site_level", "Level number", "the category's.", lambda s: entry_at(levels, row[s]), 0)
    table.column("site_loss_factor", "Loss factor", "the category's.", lambda s: entry_at(factors, row[s]))

    def band(s: int) -> Term:
        if s not in boundaries:
            return w["band"][s]
        by_capacity = 1 + count_where(is_so(w["band_limit"].down(), "<", w["agreed"][s]))
        return when(is_so(w["band"][s], "=", 0), 0, by_capacity)

    words = "the input."
    if boundaries:
        words += " A private network that is not in band 0 takes the band of its agreed import capacity (§4.42)."
    table.column("site_band", "Residual band", words, band, 0)


def add_load(w: FormulaBook, sheet: Sheet, kw_per_kva: Quantity) -> None:
    table, year_hours = by_site(sheet, "Super-red load"), w.one("super_red_hours")
    hours = table.column(
        "own_hours",
        "Own super-red hours",
        "the year's super-red hours − those for which the site is not a customer.",
        lambda s: year_hours - number_or_zero(w["hours_not_customer"][s]),
        2,
    )
    words = "kW per kVA × agreed import × own super-red hours."
    table.column("import_kwh", "Super-red import\nkWh", words, lambda s: kw_per_kva[s] * w["agreed"][s] * hours[s], 0)
    table.column(
        "peak",
        "Peak load\nkW/kVA",
        "kW per kVA × own super-red hours ÷ the year's ÷ part of the year.",
        lambda s: quotient(kw_per_kva[s] * hours[s] / year_hours, w["part_year"][s]),
    )
    words = "1 − capacity subject to DSM ÷ agreed import."
    table.column("firm", "Firm share", words, lambda s: 1 - quotient(w["dsm_kva"][s], w["agreed"][s]))
