"""Step 9 as formulas: the final tariffs, their revenue, and a check against the engine's own figures."""

import math

from cdcm_les.base.axes import DECIMAL_PLACES, FIXED, ROUTES
from cdcm_les.boundaries import BOUNDARIES, BOUNDARY_NAMES, CDCM_BOUNDARIES, les_components, listed
from cdcm_les.run import Run
from cdcm_les.tariff_tables import TariffRow, on_average_usage, tariff_tables
from outputs.cdcm.workings.allocation import discount
from outputs.cdcm.workings.charges import CHARGE_HEADINGS, COMPONENTS, les_before_matching, revenue_gbp
from outputs.cdcm.workings.matching import EVERY_BOUNDARY, EVERY_ROUTE, residual_scale
from outputs.cdcm.workings.tables import Workings
from outputs.workings.formulas import (
    ZERO,
    Term,
    absolute,
    greatest,
    is_so,
    rounded,
    span,
    sum_product,
    total,
    typed,
    when,
)
from outputs.workings.tables import Sheet

_ROUNDING = "Rounded once: p/kWh and p/kVArh to three places and the rest to two, with halves away from zero."


def _adders(w: Workings, route: int, t: int, component: int) -> Term:
    return w["charged_adders"][t, route] if component == FIXED else ZERO


def _add_unrounded_route(w: Workings, sheet: Sheet, r: int) -> None:
    words = "(Charge before matching + residual element) × (1 − LDNO discount)"
    words = (words if r else "Charge before matching + residual element") + " + the adders, on the fixed charge."
    sheet.by_tariff(f"{ROUTES[r]} tariffs before rounding", w.tariffs.on_route[r], r).columns(
        "unrounded_routes", CHARGE_HEADINGS, words,
        lambda t, c: (w["before_matching"][t, c] + w["elements"][t, c]) * (1 - discount(w, r, t, c))
        + _adders(w, r, t, c),
    )  # fmt: skip


def _add_unrounded_les(w: Workings, sheet: Sheet, b: int) -> None:
    floored = w.options.negative_charges == "floor"

    def charge(t: int, c: int) -> Term:
        if not les_components(w.tariffs)[b, t, c]:
            return ZERO
        whole = les_before_matching(w, b, t, c) + residual_scale(w, b, t) * w["elements"][t, c] + _adders(w, 0, t, c)
        return greatest(whole, 0) if floored and w.tariffs.demand[t] else whole

    residual = "ratio × the ATW residual element (§4.50, §4.61)"
    residual = residual if w.options.rules.pays_residual else "no residual element (¶95)"
    words = f"LES charge before matching + {residual} + the full adders, on the fixed charge."
    table = sheet.by_tariff(f"{BOUNDARIES[b].name} boundary: tariffs before rounding", listed(w.tariffs)[b], b)
    if floored:
        words += " Demand charges are floored at zero."
    table.columns("unrounded_les", CHARGE_HEADINGS[: FIXED + 1], words, charge)


def _add_rounded(w: Workings, sheet: Sheet, kind: str, index: int, title: str) -> None:
    """`kind` is "routes" or "les", as in the engine's `Tariffs`."""
    rows = (w.tariffs.on_route if kind == "routes" else listed(w.tariffs))[index]
    sheet.by_tariff(title, rows, index).columns(
        kind, CHARGE_HEADINGS, _ROUNDING,
        lambda t, c: _rounded_charge(w, kind, index, t, c), DECIMAL_PLACES,
    )  # fmt: skip


def _rounded_charge(w: Workings, kind: str, index: int, t: int, c: int) -> Term:
    charge = rounded(w[f"unrounded_{kind}"][index, t, c], DECIMAL_PLACES[c])
    applies = w.tariffs.components[t, c] if kind == "routes" else les_components(w.tariffs)[index, t, c]
    # A charge that applies is shown even if the method makes it zero.
    return Term("0", 0.0) if applies and charge.constant else charge


def add_tariffs(w: Workings) -> None:
    sheet = w.sheet("Unrounded", "Proposed tariffs before rounding")
    for r in EVERY_ROUTE:
        _add_unrounded_route(w, sheet, r)
    for b in EVERY_BOUNDARY:
        _add_unrounded_les(w, sheet, b)
    sheet = w.sheet("ATW and LDNO", "All-the-way and LDNO tariffs, as proposed")
    for r in EVERY_ROUTE:
        _add_rounded(w, sheet, "routes", r, f"{ROUTES[r]} tariffs")
    for b, boundary in enumerate(BOUNDARIES):
        if b < CDCM_BOUNDARIES:
            sheet = w.sheet(f"Table {boundary.table}", f"Table {boundary.table}: proposed LES tariffs")
        elif b == CDCM_BOUNDARIES:
            sheet = w.sheet("LES above HV", "Proposed LES tariffs at boundaries above HV")
        _add_rounded(w, sheet, "les", b, f"{boundary.name} boundary: LES tariffs")


def _saving_gbp(w: Workings, b: int, t: int, volumes: list[Term]) -> Term:
    if not listed(w.tariffs)[b, t]:
        return ZERO
    saving = revenue_gbp(w, lambda c: w["routes"][0, t, c] - w["les"][b, t, c], lambda c: volumes[c])
    return greatest(saving, 0) if w.options.rules.rebated else saving


def add_revenue(w: Workings) -> None:
    sheet, rebated = w.sheet("Revenue", "Forecast revenue from the rounded tariffs"), w.options.rules.rebated
    if rebated:
        sheet.by_tariff("Rebates (£/customer/year)", on_average_usage(w.calculation)).columns(
            "rebates", [f"{name} boundary" for name in BOUNDARY_NAMES[:CDCM_BOUNDARIES]],
            "(ATW tariff − LES tariff) × an average customer's volumes, never below zero, to the penny (§4.51).",
            lambda t, b: rounded(_saving_gbp(w, b, t, [w["average"][t, c] for c in COMPONENTS]), 2),
            [2] * CDCM_BOUNDARIES,
        )  # fmt: skip
    by_route = sheet.by_tariff("Revenue by route (£/year)").columns(
        "route_revenue", ROUTES, "Tariff × volume forecast, with LES volumes at ATW tariffs.",
        lambda t, r: revenue_gbp(w, lambda c: w["routes"][r, t, c], lambda c: w["volumes"][r, t, c]),
    )  # fmt: skip
    reduction = sheet.by_tariff(f"{'Rebates' if rebated else 'Reduction'} on LES volumes (£/year)").columns(
        "les_reduction", [f"{name} boundary" for name in BOUNDARY_NAMES],
        "(ATW tariff − LES tariff) × LES volumes" + (", never below zero (§4.53)." if rebated else "."),
        lambda t, b: _saving_gbp(w, b, t, [w["behind_les"][b, t, c] for c in COMPONENTS]),
    )  # fmt: skip
    tariffs = range(len(w.tariffs))
    gross = total(by_route[t, r] for r in EVERY_ROUTE for t in tariffs)
    less = total(reduction[t, b] for b in EVERY_BOUNDARY for t in tariffs)
    table = sheet.figures("Revenue against the target (£/year)")
    revenue = table.figure("revenue", "Forecast revenue", "the total by route − that on LES volumes.", gross - less)
    table.figure("surplus", "Surplus", "forecast revenue − target revenue.", revenue - w.one("target_revenue_gbp"))


def add_checks(w: Workings, run: Run) -> None:
    calculation = run.calculation
    sheet = w.sheet("Checks", "This workbook's formulas against the figures that les-tariffs calculated")
    summary = sheet.figures("Summary")
    counts: list[Term] = []

    def add_table(name: str, rows: list[TariffRow], kind: str) -> None:
        table = sheet.table(f"{name}: the tariffs in tariffs.csv", "Tariff", [row.name for row in rows], len(counts))
        engine = table.columns(
            "engine", CHARGE_HEADINGS, "These are fixed numbers, which do not follow the inputs.",
            lambda r, c: ZERO if math.isnan(rows[r].charges[c]) else typed(rows[r].charges[c]), DECIMAL_PLACES,
        )  # fmt: skip

        def differences(r: int) -> Term:
            live = span(w[kind][(*rows[r].index, c)] for c in COMPONENTS)
            return sum_product(_as_numbers(is_so(live, "<>", span(engine[(*table.prefix, r, c)] for c in COMPONENTS))))

        words = "the number of charges that the formulas give otherwise."
        found = table.column("differences", "Differences", words, differences, 0)
        counts.extend(found[(*table.prefix, r)] for r in table.rows)

    for name, rows in tariff_tables(w.tariffs, calculation.rounded).items():
        add_table(name, rows, "routes" if name in ("ATW", "LDNO") else "les")
    if run.ehv_ldno:
        add_table("LDNO above HV", run.ehv_ldno.rows(), "ehv_ldno")
    charges = summary.figure("charges_differ", "Charges that differ", "all differences below.", total(counts), 0)
    words = "what les-tariffs calculated."
    revenue = summary.figure(
        "engine_revenue", "Forecast revenue\n£/year", words, typed(float(calculation.revenue.total_gbp))
    )
    summary.figure(
        "failures", "Failures", "charges that differ, + 1 if forecast revenue differs by over a penny.",
        charges + when(is_so(absolute(w.one("revenue") - revenue), ">", 0.01), 1, 0), 0,
    )  # fmt: skip


def _as_numbers(comparison: Term) -> Term:
    """SUMPRODUCT adds up TRUE and FALSE only once they have been negated twice."""
    return Term(f"--({comparison.text})", comparison.value, sources=comparison.sources)
