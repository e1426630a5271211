"""Export and import charges as formulas, before and after rounding."""

from edcm_les.charges import CAPACITY, DECIMAL_PLACES, KINDS, SUPER_RED
from edcm_les.steps.imports import CAPACITY_WEIGHT
from outputs.edcm.workings.layout import CHARGE_HEADINGS, ChargeOneRates, SideCharges, by_site, p_per_day
from outputs.workings.formulas import Term, greatest, quotient, rounded, sum_of, sum_product, total
from outputs.workings.tables import FormulaBook, Quantity, Sheet


def _add_generic_export_rate(w: FormulaBook, sheet: Sheet) -> Term:
    table, part_year = sheet.figures("The generic export capacity rate"), w["part_year"].down()
    words = "all sites' average chargeable export."
    whole = table.figure("all_export_kva", "All export\nkVA", words, sum_of(w["average_export"].down()), 0)
    words = "the total of that capacity × part of the year."
    middle = table.figure(
        "kva_2005_2010", "2005-2010\nkVA", words, sum_product(w["export_2005_2010_kva"].down(), part_year), 0
    )
    recent = table.figure(
        "kva_post_2010", "Post-2010\nkVA", words, sum_product(w["export_post_2010_kva"].down(), part_year), 0
    )
    incentives = table.figure(
        "incentives",
        "Incentives\n£/year",
        "GP × the EDCM's share of all post-2010 capacity + GL × its share of all 2005-2010 capacity.",
        w.one("gp_gbp") * quotient(recent, recent + w.one("cdcm_generation_post_2010_kva"))
        + w.one("gl_gbp") * quotient(middle, middle + w.one("cdcm_generation_2005_2010_kva")),
        2,
    )
    return table.figure(
        "generic_rate",
        "Generic rate\np/kVA/day",
        "100 ÷ days × (the O&M charging rate × (1 − 2005-2010 ÷ all export) + incentives ÷ all export).",
        p_per_day(w, w.one("om_rate_gbp_per_kw") * (1 - quotient(middle, whole)) + quotient(incentives, whole)),
    )


def add_exports(w: FormulaBook) -> None:
    sheet = w.sheet("Export", "Export charges before rounding")
    generic, kva = _add_generic_export_rate(w, sheet), w["average_export"]
    table = by_site(sheet, "Export charges")
    chargeable = table.column(
        "chargeable_share",
        "Chargeable share",
        "chargeable export ÷ (chargeable + exempt export).",
        lambda s: quotient(kva[s], kva[s] + w["average_exempt"][s]),
    )
    gsp_credit = table.column(
        "gsp_credit",
        "GSP credit\np/kVA/day",
        "−100 ÷ days × the exit rate × capacity eligible for GSP credits ÷ average chargeable export.",
        lambda s: -p_per_day(w, w.one("exit_rate") * quotient(w["gsp_credit_kw"][s], kva[s])),
    )
    super_red = table.column(
        "export_super_red",
        "Super-red\np/kWh",
        "−100 × the proportion eligible × charge 1's credit ÷ super-red hours × the chargeable share.",
        lambda s: -(100 * w["credit_proportion"][s] * w["credit"][s] / w.one("super_red_hours") * chargeable[s]),
    )
    fixed = table.column(
        "export_fixed",
        "Fixed\np/day",
        "100 ÷ days × export sole use assets × (the direct rate + the rates rate).",
        lambda s: p_per_day(w, w["export_sole_use"][s] * (w.one("direct_rate") + w.one("rates_rate"))),
    )
    words = "the generic rate + the GSP credit, if the site has export."
    capacity = table.column(
        "export_capacity", "Capacity\np/kVA/day", words, lambda s: (generic + gsp_credit[s]) * w["has_export"][s]
    )
    words = "the generic rate, if the site has export."
    table.column(
        "export_exceeded_capacity", "Exceeded capacity\np/kVA/day", words, lambda s: generic * w["has_export"][s]
    )

    def revenue_gbp(s: int) -> Term:
        daily = rounded(capacity[s], DECIMAL_PLACES[CAPACITY]) * kva[s] + fixed[s] * w["part_year"][s]
        units = rounded(super_red[s], DECIMAL_PLACES[SUPER_RED]) * w["super_red_export_kwh"][s]
        return (units + daily * w.one("days")) / 100

    words = "a year of the rounded super-red and capacity rates, and of the unrounded fixed charge."
    table.column("generation_gbp", "Revenue for the pot\n£/year", words, revenue_gbp, 2)


def _add_spreading_rates(w: FormulaBook, sheet: Sheet) -> None:
    drivers = by_site(sheet, "What indirect costs follow").column(
        "indirect_driver",
        "Driver\nkW/kVA",
        f"the proportion exposed to indirect costs × ({CAPACITY_WEIGHT} + peak load).",
        lambda s: w["exposure"][s] * (CAPACITY_WEIGHT + w["peak"][s]),
    )
    table, kva = sheet.figures("Charges that raise two parts of the pot"), w["average_import"].down()
    words = "the pot's indirect costs ÷ the total of driver × average import."
    rate = quotient(w.one("pot indirect_gbp"), sum_product(drivers.down(), kva))
    table.figure("indirect_per_kw", "Indirect charge\n£/kW/year", words, rate)
    words = "the pot's direct costs and rates on shared assets ÷ the total of collared assets × average import."
    rate = quotient(w.one("pot shared_assets_gbp"), sum_product(w["collared"].down(), kva))
    table.figure("cost_per_collared", "Asset charge\n£/£/year", words, rate, 8)


def _add_capacity_parts(w: FormulaBook, sheet: Sheet, charge_1: ChargeOneRates) -> Quantity:
    table = by_site(sheet, "The parts of the capacity rate in p/kVA/day (¶19.5)")
    words = "the firm share × charge 1's capacity rate."
    parts = [
        table.column("part charge 1", "Charge 1", words, lambda s: w["firm"][s] * charge_1.capacity[s]),
        table.column(
            "part exit",
            "Transmission exit",
            "100 ÷ days × the exit rate × peak load × loss factor.",
            lambda s: p_per_day(w, w.one("exit_rate") * w["peak"][s] * w["site_loss_factor"][s]),
        ),
        table.column(
            "part indirect",
            "Indirect costs",
            "100 ÷ days × the indirect charge × the driver.",
            lambda s: p_per_day(w, w.one("indirect_per_kw") * w["indirect_driver"][s]),
        ),
        table.column(
            "part assets",
            "Direct costs and rates",
            "100 ÷ days × the asset charge × collared assets.",
            lambda s: p_per_day(w, w.one("cost_per_collared") * w["collared"][s]),
        ),
    ]
    return table.column("before_floor", "Total", "the four parts.", lambda s: total(part[s] for part in parts))


def add_imports(w: FormulaBook, sheet: Sheet, charge_1: ChargeOneRates, kw_per_kva: Quantity) -> SideCharges:
    _add_spreading_rates(w, sheet)
    parts, firm, has_import = _add_capacity_parts(w, sheet, charge_1), w["firm"], w["has_import"]
    table = by_site(sheet, "Import charges")
    table.formulas.append("A site with no import capacity has none of the four charges.")
    daily_use = table.column(
        "daily_use",
        "Daily use\nkWh/kVA/day",
        "kW per kVA × own super-red hours ÷ (days × part of the year).",
        lambda s: quotient(kw_per_kva[s] * w["own_hours"][s], w.one("days") * w["part_year"][s]),
    )
    words = "what brings a negative total of the parts up to zero."
    added = table.column("added_by_floor", "Added by the floor\np/kVA/day", words, lambda s: greatest(-parts[s], 0))
    sole_use = table.column(
        "sole_use_charge",
        "Sole use charge\np/day",
        "100 ÷ days × import sole use assets × ((1 − capitalised O&M percentage) × the direct rate + the rates rate).",
        lambda s: p_per_day(
            w, w["import_sole_use"][s] * ((1 - w["capitalised_om"][s]) * w.one("direct_rate") + w.one("rates_rate"))
        ),
    )
    super_red = table.column(
        "import_super_red",
        "Super-red\np/kWh",
        "the firm share × charge 1's super-red rate − what the floor added ÷ daily use, but never below zero.",
        lambda s: greatest(firm[s] * charge_1.super_red[s] - quotient(added[s], daily_use[s]), 0) * has_import[s],
    )
    words = "the sole use charge + the site's residual charge."
    fixed = table.column(
        "import_fixed", "Fixed\np/day", words, lambda s: (sole_use[s] + w["residual_charge"][s]) * has_import[s], 4
    )
    words = "the total of the parts, but never below zero."
    capacity = table.column(
        "import_capacity", "Capacity\np/kVA/day", words, lambda s: greatest(parts[s], 0) * has_import[s]
    )

    def exceeded_rate(s: int) -> Term:
        whole_charge_1 = charge_1.capacity[s] + charge_1.super_red[s] * daily_use[s]
        return capacity[s] + (1 - firm[s]) * whole_charge_1 * has_import[s]

    words = "capacity + (1 − the firm share) × (charge 1's capacity rate + its super-red rate × daily use)."
    exceeded = table.column("import_exceeded", "Exceeded capacity\np/kVA/day", words, exceeded_rate)
    return SideCharges(super_red, fixed, capacity, exceeded)


def add_rounded(w: FormulaBook, imports: SideCharges) -> None:
    unrounded = [*imports, *(w[f"export_{kind}"] for kind in KINDS)]
    words = (
        "Super-red rates are rounded to three places and the rest to two, with halves away from zero. "
        "A charge that a site does not have is zero."
    )
    by_site(w.sheet("Charges", "Each site's charges"), "Charges").columns(
        "charges", CHARGE_HEADINGS, words, lambda s, c: rounded(unrounded[c][s], DECIMAL_PLACES[c]), DECIMAL_PLACES
    )
