"""The demand pot, the residual and a year's revenue as formulas."""

from collections.abc import Callable

from cdcm_les.base.axes import RESIDUAL_BANDS
from edcm_les.charges import CAPACITY, FIXED, KINDS, SUPER_RED
from edcm_les.steps.residual import UNREDUCED_SHARE
from outputs.edcm.workbook import POT_LABELS
from outputs.edcm.workings.layout import ChargeOneRates, SideCharges, by_site, p_per_day
from outputs.workings.formulas import (
    Term,
    entry_at,
    greatest,
    is_so,
    number_or_zero,
    quotient,
    rounded,
    sum_of,
    sum_where,
    term,
    total,
    when,
)
from outputs.workings.tables import FormulaBook, Quantity, Sheet

_COSTS = (
    "direct_cost_gbp", "indirect_cost_gbp", "network_rates_gbp", "transmission_exit_gbp", "solr_gbp", "bad_debt_gbp"
)  # fmt: skip


def _add_remaining_revenue(w: FormulaBook, sheet: Sheet) -> None:
    table = sheet.figures("The allowed revenue that remains after costs")
    words = "direct, indirect, network rates and transmission exit costs, and both pass-throughs."
    costs = table.figure("costs_gbp", "Costs\n£/year", words, total(w.one(name) for name in _COSTS), 2)
    words = "all sites' revenue for the pot, on the Export sheet."
    exports = table.figure("all_generation_gbp", "Export revenue\n£/year", words, sum_of(w["generation_gbp"].down()), 2)
    words = "the direct rate × relieved assets, whose O&M was paid for in advance."
    relief = table.figure("relief_gbp", "Relief\n£/year", words, w.one("direct_rate") * w.one("relieved_gbp"), 2)
    words = "allowed revenue − costs − export revenue + relief."
    remaining = w.one("allowed_revenue_gbp") - costs - exports + relief
    table.figure("remaining_gbp", "Remaining\n£/year", words, remaining, 2)
    shared = w.one("shared_gbp")
    words = "shared assets ÷ (shared assets + the CDCM's assets without services)."
    share = quotient(shared, shared + w.one("cdcm_ehv_gbp") + w.one("cdcm_lower_gbp"))
    table.figure("edcm_share", "EDCM's share", words, share)


def add_pot(w: FormulaBook) -> None:
    sheet = w.sheet("Demand pot", "What import charges are set to raise")
    _add_remaining_revenue(w, sheet)
    direct_and_rates = w.one("direct_rate") + w.one("rates_rate")
    shared, sole_use = w.one("shared_gbp"), w.one("demand_sole_use_gbp")
    formulas = {
        "exit_gbp": ("the exit rate × the EDCM peak.", w.one("exit_rate") * w.one("edcm_peak_kw")),
        "sole_use_gbp": (
            "(the direct rate + the rates rate) × import sole use assets − relief.",
            direct_and_rates * sole_use - w.one("relief_gbp"),
        ),
        "shared_assets_gbp": ("(the direct rate + the rates rate) × shared assets.", direct_and_rates * shared),
        "indirect_gbp": (
            "the indirect rate × (import sole use assets + shared assets).",
            w.one("indirect_rate") * (sole_use + shared),
        ),
        "other_gbp": ("what remains × the EDCM's share.", w.one("remaining_gbp") * w.one("edcm_share")),
    }
    table = sheet.figures("The demand pot (£/year)")
    parts = [table.figure(f"pot {part}", label, *formulas[part], 2) for part, label in POT_LABELS.items()]
    table.figure("pot_gbp", "Demand pot", "the five parts.", total(parts), 2)


def _add_site_weights(w: FormulaBook, sheet: Sheet, charge_1: ChargeOneRates) -> None:
    def charge_1_gbp(s: int) -> Term:
        capacity = charge_1.capacity[s] * w["average_import"][s] * w.one("days")
        return w["firm"][s] * (capacity + charge_1.super_red[s] * w["import_kwh"][s]) / 100

    table, reducible = by_site(sheet, "Each site's charge 1 revenue and weight"), 1 - UNREDUCED_SHARE
    words = (
        "the firm share × (the capacity rate × average import × days + the super-red rate × super-red import) ÷ 100."
    )
    table.column("charge_1_gbp", "Charge 1 revenue\n£/year", words, charge_1_gbp, 2)
    words = f"{UNREDUCED_SHARE} + {reducible:g} × the proportion exposed to indirect costs."
    share = table.column("residual_share", "Share", words, lambda s: UNREDUCED_SHARE + reducible * w["exposure"][s])
    weight = table.column("weight", "Weight", "the share × part of the year.", lambda s: share[s] * w["part_year"][s])
    table.column(
        "weighted_kwh",
        "Weighted consumption\nkWh",
        "the weight × final consumption.",
        lambda s: weight[s] * number_or_zero(w["consumption_kwh"][s]),
        0,
    )


def _add_bands(w: FormulaBook, sheet: Sheet, residual: Term) -> Term:
    """The range of each band's £/site/year."""
    table = sheet.table("The residual by band", "Band", {band: RESIDUAL_BANDS[band] for (band,) in w["pool"]})
    bands, pools = w["site_band"].down(), w["pool"].down()

    def add_totals(name: str, what: str, places: int) -> tuple[Term, Quantity]:
        """The total of all bands, and that of a band's pool."""
        of_sites = w[name].down()
        words = "the total over the band's sites."
        by_band = table.column(
            f"band {name}", what, words, lambda b: sum_where(bands, term(b), of_sites), places
        ).down()
        pooled = table.column(
            f"pool {name}",
            f"Pool's {what[0].lower()}{what[1:]}",
            "the total over the bands in its pool.",
            lambda b: sum_where(pools, w["pool"][b], by_band),
            places,
        )
        return sum_of(by_band), pooled

    _, pool_weight = add_totals("weight", "Weight", 6)
    all_kwh, pool_kwh = add_totals("weighted_kwh", "Weighted consumption\nkWh", 0)
    return table.column(
        "gbp_per_site",
        "Charge\n£/site/year",
        "the residual × the pool's weighted consumption ÷ that of all four bands ÷ the pool's weight.",
        lambda b: quotient(residual * quotient(pool_kwh[b], all_kwh), pool_weight[b]),
        2,
    ).down()


def add_residual(w: FormulaBook, charge_1: ChargeOneRates) -> None:
    sheet = w.sheet("Residual", "The residual, shared among final demand sites")
    _add_site_weights(w, sheet, charge_1)
    table = sheet.figures("The residual (£/year)")
    raised = table.figure("all_charge_1_gbp", "Charge 1 revenue", "all sites'.", sum_of(w["charge_1_gbp"].down()), 2)
    words = "the pot's other allowed revenue − charge 1 revenue."
    left = table.figure("left_gbp", "Left to raise", words, w.one("pot other_gbp") - raised, 2)
    words = "that amount, or 0 if it is negative and the option is to hold it at zero."
    held = when(is_so(w.one("floor_residual"), "=", 1), greatest(left, 0), left)
    per_site = _add_bands(w, sheet, table.figure("residual_gbp", "Residual", words, held, 2))

    def charge(s: int) -> Term:
        band = w["site_band"][s]
        return when(is_so(band, "=", 0), 0, p_per_day(w, entry_at(per_site, band) * w["residual_share"][s]))

    words = "100 ÷ days × its band's charge × its share. Band 0 pays none."
    by_site(sheet, "Each site's residual charge").column("residual_charge", "Residual charge\np/day", words, charge, 4)


def _yearly_gbp(w: FormulaBook, s: int, charges: list[Term], kwh: Term, kva: Term) -> Term:
    """`charges` are one side's."""
    daily = charges[FIXED] * w["part_year"][s] + charges[CAPACITY] * kva
    return (charges[SUPER_RED] * kwh + daily * w.one("days")) / 100


def add_revenue(w: FormulaBook, imports: SideCharges, with_cdcm: bool) -> None:
    sheet = w.sheet("Revenue", "Forecast revenue")
    totals, table = sheet.figures("All sites (£/year)"), by_site(sheet, "By site (£/year)")
    table.formulas.append(
        "Revenue = (the super-red rate × super-red units + (the fixed charge × part of the year + the capacity rate × "
        "average capacity) × days) ÷ 100. No capacity is forecast to be exceeded."
    )

    def add_side(name: str, heading: str, charge: Callable[[int, int], Term], kwh: str, kva: str) -> Term:
        def revenue(s: int) -> Term:
            return _yearly_gbp(w, s, [charge(s, kind) for kind in range(len(KINDS))], w[kwh][s], w[kva][s])

        by_sites = table.column(f"site {name}", heading, "", revenue, 2)
        return totals.figure(name, heading, "the total of the table below.", sum_of(by_sites.down()), 2)

    imported, exported = ("import_kwh", "average_import"), ("super_red_export_kwh", "average_export")
    before = add_side("unrounded_import_revenue_gbp", "Import before rounding", lambda s, c: imports[c][s], *imported)
    demand = add_side("import_revenue_gbp", "Import", lambda s, c: w["charges"][s, c], *imported)
    generation = add_side("export_revenue_gbp", "Export", lambda s, c: w["charges"][s, len(KINDS) + c], *exported)
    revenue = totals.figure("revenue_gbp", "EDCM revenue", "import + export.", demand + generation, 2)
    words = "import before rounding − the demand pot. It is zero unless a floor binds, or no site can bear a part."
    totals.figure("gap_gbp", "Gap from the pot", words, rounded(before - w.one("pot_gbp"), 2), 2)
    if with_cdcm:
        words = "EDCM revenue − what the CDCM deducts for it."
        totals.figure("against_cdcm_gbp", "Against the CDCM", words, revenue - w.one("cdcm_deduction_gbp"), 2)
