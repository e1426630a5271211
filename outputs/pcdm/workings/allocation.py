"""Steps 1 to 5 as formulas: 2007/08's revenue, split between network levels."""

from typing import NamedTuple

from cdcm_les.pcdm.inputs import CAPEX_LEVELS, VOLTAGES
from cdcm_les.pcdm.rules import (
    ASSET_NAMES,
    COST_NAMES,
    EXIT_CHARGES,
    HV,
    LEVEL_OF_CAPEX,
    LEVELS,
    LOAD_RELATED,
    LV,
    SMART_METERS,
    SPLIT_LEVELS,
    UNSPLIT_LEVEL,
)
from outputs.workings.formulas import Term, anchored, is_so, quotient, sum_of, sum_product, total
from outputs.workings.tables import FormulaBook, FormulaTable, Quantity, Sheet

TOP = LEVELS.index("EHV&132")
BY_MEAV, TO_SERVICES = 0, 1  # the columns of the rules' "key"


class AllocationRun(NamedTuple):
    """Steps 1 to 5 run twice. Each quantity's name in a run starts with the run's, as in "CDCM share"."""

    name: str
    boundaries: str
    levels: tuple[str, ...]


FOR_CDCM = AllocationRun("CDCM", "LV and HV", SPLIT_LEVELS)
FOR_EDCM = AllocationRun("EDCM", "EHV", LEVELS)


def _by_cost(w: FormulaBook, sheet: Sheet, title: str) -> FormulaTable:
    """With the same rows as the table of rules, so that their columns can be multiplied together."""
    return sheet.table(title, "Cost", {row: COST_NAMES[row] for (row,) in w["is_direct"]})


def _add_assets(w: FormulaBook, sheet: Sheet) -> None:
    values = sheet.table("Step 1: asset values", "Asset", ASSET_NAMES).column(
        "value", "Value\n£", "quantity × unit MEAV.", lambda a: w["asset_quantity"][a] * w["unit_meav_gbp"][a], 0
    )
    table = sheet.table("Step 1: assets and net capex by level", "Level", LEVELS)
    words = "the total value of the level's assets."
    table.column("level_value", "MEAV\n£", words, lambda n: sum_product(values.down(), w["at_level"].down(n)), 0)

    def capex(level: int) -> Term:
        rows = (row for row, name in enumerate(CAPEX_LEVELS) if LEVEL_OF_CAPEX[name] == LEVELS[level])
        return total(w["net_capex_gbp"][row] for row in rows)

    table.column("level_capex", "Net capex\n£", "the input, with EHV and 132kV added together.", capex, 0)

    figures = sheet.figures("Steps 1 and 4: proportions of assets")
    cdcm = sum_of(w["cdcm_assets_gbp"].down())
    words = "the CDCM's notional assets from 132kV to 132kV/HV ÷ (those + the EDCM's)."
    figures.figure("cdcm_share", "CDCM's share of EHV assets", words, cdcm / (cdcm + w.one("edcm_assets_gbp")))
    services = quotient(sum_product(values.down(), w["is_service"].down()), w["level_value"][LV])
    figures.figure("services_share", "Services' share of LV assets", "their value ÷ that of all LV assets.", services)


def _add_given_costs(w: FormulaBook, sheet: Sheet, smart_meters: bool) -> None:
    totals = {row: cell for (row,), cell in w["total_costs_gbp"].items()}
    if smart_meters:
        totals[COST_NAMES.index(SMART_METERS)] = sheet.figures("Step 2: smart meter costs (DCP 395)").figure(
            "smart_meters",
            "In 2007/08 prices\n£/year",
            "the cost × the price index for 2007/08 ÷ that for the current year.",
            w.one("smart_meter_costs_gbp") * w.one("base_price_index") / w.one("current_price_index"),
        )

    def given_gbp(row: int, level: int) -> Term:
        if COST_NAMES[row] == LOAD_RELATED:
            return w["new_connections_gbp"][level]
        return w["allocated_costs_gbp"][row, level]

    table = _by_cost(w, sheet, "Step 2: costs given by level, and what remains (£/year)")
    words = "Each level's amount is the allocated cost, or for load related costs the net new connections cost."
    given = table.columns("given", LEVELS, words, given_gbp, [0] * len(LEVELS))
    table.column(
        "remainder",
        "Remainder",
        "the total cost − the amounts given for the four levels.",
        lambda row: totals[row] - total(given[row, level] for level in range(len(LEVELS))),
        0,
    )


def _add_units(w: FormulaBook, sheet: Sheet) -> None:
    ehv, hv, lv = (w["units_gwh"][voltage] for voltage in range(len(VOLTAGES)))
    words = "losses ÷ (LV units + HV units ÷ 2 + EHV units ÷ 4)."
    loss_rate = sheet.figures("Step 3: losses").figure(
        "loss_rate", "Loss rate", words, w.one("losses_gwh") / (lv + hv / 2 + ehv / 4)
    )
    through_hv = lv + hv * (1 + loss_rate / 2) / (1 + loss_rate)
    above_lv = {HV: through_hv, TOP: through_hv + ehv * (1 + loss_rate / 4) / (1 + loss_rate)}
    words = (
        "LV units; from HV up, + HV units × (1 + loss rate ÷ 2) ÷ (1 + loss rate); "
        "at EHV&132, + EHV units × (1 + loss rate ÷ 4) ÷ (1 + loss rate)."
    )
    table = sheet.table("Step 3: units through each level", "Level", LEVELS)
    table.column("units", "Units\nGWh", words, lambda level: above_lv.get(level, lv), 3)


def _add_revenue(w: FormulaBook, sheet: Sheet) -> None:
    table = sheet.figures("Step 5: the revenue to share")
    operating = w.one("allowed_operating_gbp")
    allowances = w.one("allowed_return_gbp") + w.one("allowed_depreciation_gbp") + operating
    words = "the operating allowance ÷ (return + depreciation + operating allowances)."
    table.figure("operating", "Operating share", words, operating / allowances)
    aside = table.figure(
        "aside",
        "Set aside\n£/year",
        "net incentive revenue + transmission exit charges, which belong to no level.",
        w.one("net_incentive_revenue_gbp") + w["total_costs_gbp"][COST_NAMES.index(EXIT_CHARGES)],
        0,
    )
    table.figure("to_share", "To share\n£/year", "total revenue − set aside.", w.one("total_revenue_gbp") - aside, 0)


def add_common_figures(w: FormulaBook, smart_meters: bool) -> None:
    sheet = w.sheet("Both runs", "Figures that both runs of steps 1 to 5 use")
    _add_assets(w, sheet)
    _add_given_costs(w, sheet, smart_meters)
    _add_units(w, sheet)
    _add_revenue(w, sheet)


def add_shares(table: FormulaTable, name: str, heading: str, amounts: Quantity) -> Quantity:
    whole = sum_of(amounts.down())
    return table.column(name, heading, "the column before ÷ its total.", lambda level: amounts[level] / whole)


def _add_keys(w: FormulaBook, sheet: Sheet, run: AllocationRun) -> None:
    def counted(amounts: Quantity, level: int) -> Term:
        return amounts[level] * w.one("cdcm_share") if run == FOR_CDCM and level == TOP else amounts[level]

    table = sheet.table("Step 1: keys", "Level", LEVELS)
    words = "the level's amount, × the CDCM's share at EHV&132." if run == FOR_CDCM else "the level's whole amount."
    value = table.column(f"{run.name} value", "MEAV counted\n£", words, lambda n: counted(w["level_value"], n), 0)
    add_shares(table, f"{run.name} meav", "Share of MEAV", value)
    capex = table.column(f"{run.name} capex", "Net capex counted\n£", words, lambda n: counted(w["level_capex"], n), 0)
    add_shares(table, f"{run.name} capex share", "Share of net capex", capex)


def _add_costs(w: FormulaBook, sheet: Sheet, run: AllocationRun) -> Quantity:
    def cost_gbp(row: int, level: int) -> Term:
        key = w["key"][row, BY_MEAV] * anchored(w[f"{run.name} meav"][level])
        if level == LV:
            key += w["key"][row, TO_SERVICES]
        return w["given"][row, level] + w["remainder"][row] * key

    words = "The amount given + the remainder × the level's share of it: by MEAV, all to LV for services, or none."
    table = _by_cost(w, sheet, "Step 2: costs by level (£/year)")
    costs = table.columns(f"{run.name} costs_gbp", LEVELS, words, cost_gbp, [0] * len(LEVELS))

    def positive_gbp(level: int) -> Term:
        return is_so(costs.down(level), ">", 0) * costs.down(level)

    table = sheet.table("Step 2: the direct share of costs", "Level", LEVELS)
    direct = table.column(
        f"{run.name} direct_gbp",
        "Direct costs\n£/year",
        "the total of the direct costs that are above zero.",
        lambda level: sum_product(positive_gbp(level), w["is_direct"].down()),
        0,
    )
    words = "the total of all the costs that are above zero."
    every = table.column(f"{run.name} all_gbp", "All costs\n£/year", words, lambda n: sum_product(positive_gbp(n)), 0)
    table.column(f"{run.name} direct", "Direct share", "direct costs ÷ all costs.", lambda n: direct[n] / every[n])
    return costs


def _add_split_costs(w: FormulaBook, sheet: Sheet, costs: Quantity) -> list[Term]:
    """The ranges of costs for the five split levels."""
    table = _by_cost(w, sheet, "Step 4: LV costs split between services and mains (£/year)")
    services = table.column(
        "services_gbp",
        "LV services",
        "the LV cost × services' share of LV assets if its key is MEAV, × 1 if it is LV services, and otherwise 0.",
        lambda row: costs[row, LV] * (w["key"][row, BY_MEAV] * w.one("services_share") + w["key"][row, TO_SERVICES]),
        0,
    )
    mains = table.column("mains_gbp", "LV mains", "the rest.", lambda row: costs[row, LV] - services[row], 0)
    return [services.down(), mains.down(), *(costs.down(level) for level in range(len(LEVELS)) if level != LV)]


def _add_prices(w: FormulaBook, sheet: Sheet, run: AllocationRun, costs: list[Term], capex: list[Term]) -> None:
    """`costs` has a range, and `capex` a share, for each of the run's levels."""
    name, operating = run.name, w.one("operating")
    units = [w["units"][level] for level in (UNSPLIT_LEVEL if run == FOR_CDCM else range(len(LEVELS)))]
    table = sheet.table("Step 5: revenue and price by level", "Level", run.levels)
    words = "step 1's share" + (", with LV's split by services' share of LV net capex." if run == FOR_CDCM else ".")
    net_capex = table.column(f"{name} net_capex", "Share of net capex", words, lambda level: capex[level])
    opex_gbp = table.column(
        f"{name} opex_gbp",
        "Operating costs\n£/year",
        "the total of each cost × (1 − the proportion capitalised).",
        lambda level: sum_product(costs[level], 1 - w["capitalised"].down()),
        0,
    )
    opex = add_shares(table, f"{name} opex", "Share of operating costs", opex_gbp)
    revenue = table.column(
        f"{name} revenue",
        "Revenue\n£/year",
        "((1 − operating share) × share of net capex + operating share × share of operating costs) × the revenue to "
        "share + additional income × share of operating costs.",
        lambda level: (
            ((1 - operating) * net_capex[level] + operating * opex[level]) * w.one("to_share")
            + w.one("additional_income_gbp") * opex[level]
        ),
        0,
    )
    kwh = table.column(f"{name} units_kwh", "Units\nkWh", "step 3's GWh × 1,000,000.", lambda n: units[n] * 1e6, 0)
    words = "100 × revenue ÷ units."
    price = table.column(f"{name} p_per_kwh", "Price\np/kWh", words, lambda level: 100 * revenue[level] / kwh[level])
    whole = sum_of(price.down()) + 100 * w.one("aside") / anchored(kwh[len(run.levels) - 1])
    words = "the price ÷ (all levels' prices + 100 × set aside ÷ the units through EHV&132)."
    table.column(f"{name} share", "Share of the price", words, lambda level: price[level] / whole)


def add_run(w: FormulaBook, run: AllocationRun) -> None:
    sheet = w.sheet(f"{run.boundaries} run", f"Revenue by network level, for the {run.boundaries} boundaries")
    _add_keys(w, sheet, run)
    costs = _add_costs(w, sheet, run)
    capex = [w[f"{run.name} capex share"][level] for level in range(len(LEVELS))]
    if run == FOR_CDCM:
        lv, *above_lv = capex
        services = w.one("lv_services_capex_share")
        _add_prices(w, sheet, run, _add_split_costs(w, sheet, costs), [lv * services, lv * (1 - services), *above_lv])
    else:
        _add_prices(w, sheet, run, [costs.down(level) for level in range(len(LEVELS))], capex)
