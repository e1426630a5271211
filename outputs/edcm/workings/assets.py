"""The assets that each site uses, and the costs that they carry, as formulas."""

from collections.abc import Sequence

from edcm_les.categories import (
    ASSET_LEVELS,
    DIRECT_TRANSFORMATION,
    GSP,
    LEVELS,
    LOWER_LEVELS,
    SERVICE_LEVELS,
    USE_LEVELS,
)
from edcm_les.steps.assets import EHV_INTENSITY
from outputs.edcm.workings.layout import by_site
from outputs.workings.formulas import (
    Term,
    anchored,
    entry_at,
    is_so,
    number_or_zero,
    quotient,
    span,
    sum_product,
    total,
    when,
    within,
)
from outputs.workings.tables import FormulaBook, Quantity, Sheet

_USED = range(len(USE_LEVELS))
_RATE_PLACES = 8  # for a year's cost per £ of assets, which is about 0.01


def _add_asset_rates(w: FormulaBook, sheet: Sheet) -> Quantity:
    def rate(level: int) -> Term:
        at = LEVELS.index(USE_LEVELS[level])
        calculated = quotient(w["cdcm_assets_gbp"][level], w["cdcm_peak_kw"][at] * w["loss_factor"][at])
        if level != DIRECT_TRANSFORMATION:
            return calculated
        override = w.one("direct_asset_rate_gbp_per_kw")
        return when(is_so(override, "=", 0), calculated, override)

    words = "the CDCM's assets ÷ (its system peak × the loss factor). An override other than 0 replaces 132kV/HV's."
    return sheet.table("Asset rates", "Level", USE_LEVELS).column("asset_rate", "Asset rate\n£/kW", words, rate)


def _add_average_assets(w: FormulaBook, sheet: Sheet) -> Quantity:
    rates = _add_asset_rates(w, sheet)
    for_capacity, for_peak_load = (
        [w[name].down(level) for level in _USED] for name in ("for_capacity", "for_peak_load")
    )

    def average(s: int, level: int) -> Term:
        row = w["category_row"][s]
        kw_per_kva = entry_at(for_capacity[level], row) + entry_at(for_peak_load[level], row) * w["peak"][s]
        return kw_per_kva * anchored(rates[level]) * w["site_loss_factor"][s]

    words = (
        "kW per kVA × the asset rate × the site's loss factor. kW per kVA is the category's figure at the level that "
        "supplies the site, and the site's peak load at the levels above that it uses."
    )
    table = by_site(sheet, "Assets if every network use factor were 1 (£/kVA)")
    return table.columns("average_assets", USE_LEVELS, words, average)


def _add_shared_assets(w: FormulaBook, sheet: Sheet, factors: Quantity) -> None:
    average = _add_average_assets(w, sheet)

    def collared(s: int, level: int) -> Term:
        low, high = anchored(w["min_use_factor"][level]), anchored(w["max_use_factor"][level])
        return within(number_or_zero(factors[s, level]), low, high)

    def assets(s: int, by_level: Quantity) -> Term:
        return sum_product(span(average[s, level] for level in _USED), span(by_level[s, level] for level in _USED))

    table = by_site(sheet, "Shared assets")
    words = "Collared factor = the network use factor, held between the level's minimum and maximum."
    held = table.columns("collared_factor", [f"Collared factor: {level}" for level in USE_LEVELS], words, collared)
    words = "each level's assets above × its network use factor, added up."
    table.column("notional", "Notional assets\n£/kVA", words, lambda s: assets(s, factors))
    table.column("collared", "Collared assets\n£/kVA", "the same, with collared factors.", lambda s: assets(s, held))


def _add_sole_use_assets(w: FormulaBook, sheet: Sheet, dcp_229: bool) -> None:
    table, assets = by_site(sheet, "Sole use assets (¶14.4)"), w["sole_use_assets_gbp"]
    import_kva = w["average_import"]
    if dcp_229:
        words = "average import, or 0 on the generic charge."
        import_kva = table.column(
            "sole_use_import", "Import counted\nkVA", words, lambda s: w["average_import"][s] * (1 - w["generic"][s]), 2
        )
    per_kva = table.column(
        "sole_use_per_kva",
        "Assets\n£/kVA",
        "sole use assets ÷ (import + chargeable export + exempt export capacity). Nobody pays for the exempt share.",
        lambda s: quotient(assets[s], import_kva[s] + w["average_export"][s] + w["average_exempt"][s]),
    )
    words = "that × the side's capacity."
    table.column("import_sole_use", "For import\n£", words, lambda s: per_kva[s] * import_kva[s], 2)
    table.column("export_sole_use", "For export\n£", words, lambda s: per_kva[s] * w["average_export"][s], 2)


def add_assets(w: FormulaBook, factors: Quantity, dcp_229: bool) -> None:
    sheet = w.sheet("Assets", "The assets that each site uses")
    _add_shared_assets(w, sheet, factors)
    _add_sole_use_assets(w, sheet, dcp_229)


def _add_totals(w: FormulaBook, sheet: Sheet) -> None:
    table = sheet.figures("All sites together")

    def add_total(name: str, heading: str, words: str, *factors: str) -> None:
        table.figure(name, heading, f"the total of {words}", sum_product(*(w[one].down() for one in factors)), 0)

    add_total("shared_gbp", "Shared assets\n£", "notional assets × average import.", "notional", "average_import")
    words = "those assets × part of the year."
    add_total("demand_sole_use_gbp", "Import sole use assets\n£", words, "import_sole_use", "part_year")
    add_total("generation_sole_use_gbp", "Export sole use assets\n£", words, "export_sole_use", "part_year")
    words = "import sole use assets × part of the year × the capitalised O&M percentage."
    add_total("relieved_gbp", "Relieved assets\n£", words, "import_sole_use", "part_year", "capitalised_om")
    words = "peak load × loss factor × average import."
    add_total("edcm_peak_kw", "EDCM peak\nkW", words, "peak", "site_loss_factor", "average_import")


def _add_network_assets(w: FormulaBook, sheet: Sheet) -> None:
    table = sheet.figures("The whole network's assets (£)")

    def add_group(name: str, heading: str, levels: Sequence[str]) -> Term:
        assets = total(w["cdcm_assets_gbp"][ASSET_LEVELS.index(level)] for level in levels)
        return table.figure(name, heading, f"the CDCM's notional assets at {', '.join(levels)}.", assets, 0)

    ehv = add_group("cdcm_ehv_gbp", "CDCM EHV", USE_LEVELS)
    other = add_group("cdcm_lower_gbp", "CDCM HV and LV", LOWER_LEVELS)
    other += add_group("cdcm_services_gbp", "CDCM services", SERVICE_LEVELS)
    edcm = w.one("shared_gbp") + w.one("demand_sole_use_gbp") + w.one("generation_sole_use_gbp")
    all_ehv = table.figure("ehv_gbp", "All EHV", "CDCM EHV + the sites' shared and sole use assets.", ehv + edcm, 0)
    table.figure("all_assets_gbp", "All assets", "all EHV + CDCM HV and LV + CDCM services.", all_ehv + other, 0)
    words = f"all EHV + (CDCM HV and LV + CDCM services) ÷ {EHV_INTENSITY}, since they cost more to run."
    table.figure("operated_gbp", "Weighted assets", words, all_ehv + other / EHV_INTENSITY, 0)


def add_cost_rates(w: FormulaBook) -> None:
    sheet = w.sheet("Cost rates", "The network's costs, for each kW and each £ of assets")
    _add_totals(w, sheet)
    _add_network_assets(w, sheet)
    table = sheet.figures("Cost rates")
    table.figure(
        "exit_rate",
        "Exit rate\n£/kW/year",
        "the transmission exit cost ÷ (the CDCM's system peak at the GSP + the EDCM peak).",
        quotient(w.one("transmission_exit_gbp"), w["cdcm_peak_kw"][GSP] + w.one("edcm_peak_kw")),
    )
    for name, cost, words, assets in (
        ("direct", "direct_cost_gbp", "the direct cost ÷ weighted assets.", "operated_gbp"),
        ("indirect", "indirect_cost_gbp", "the indirect cost ÷ weighted assets.", "operated_gbp"),
        ("rates", "network_rates_gbp", "the cost of network rates ÷ all assets.", "all_assets_gbp"),
    ):
        heading = f"{name.capitalize()} rate\n£/£/year"
        table.figure(f"{name}_rate", heading, words, quotient(w.one(cost), w.one(assets)), _RATE_PLACES)
