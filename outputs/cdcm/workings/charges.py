"""Step 7 and the LES charges as formulas: every charge before revenue matching."""

from collections.abc import Callable

from cdcm_les.base.axes import (
    CAPACITY,
    CHARGING_LEVELS,
    COMPONENT_LABELS,
    COMPONENT_UNITS,
    EXCEEDED,
    FIXED,
    LEVEL,
    NETWORK_LEVELS,
    REACTIVE,
    VOLTAGES,
    VOLUME_LABELS,
)
from cdcm_les.boundaries import BOUNDARIES, BOUNDARY_NAMES, les_components, levels_kept, listed
from outputs.cdcm.workings.allocation import BANDS
from outputs.cdcm.workings.tables import Workings
from outputs.workings.formulas import (
    ZERO,
    Term,
    absolute,
    count_numbers,
    given_or,
    is_so,
    quotient,
    span,
    sum_product,
    total,
    typed,
    when,
)
from outputs.workings.tables import Sheet

CHARGE_HEADINGS = [f"{label}\n{unit}" for label, unit in zip(COMPONENT_LABELS, COMPONENT_UNITS, strict=True)]
COMPONENTS, LEVELS = range(len(COMPONENT_LABELS)), range(len(CHARGING_LEVELS))
_STANDING = "standing charge factor × network use × cost × 100 / days / (1 + diversity)"
_WORDS = (
    *[
        "Pseudo load coefficient × cost × network use × (1 − standing charge factor) × 100 / hours (¶68, ¶71). "
        "Unmetered, at LV customer: service model asset cost × service asset rate / 10."
    ] * len(BANDS),
    f"Aggregated demand: {_STANDING} × maximum demand per MPAN. At the customer levels: service model asset cost × "
    "service asset rate × 100 / days.",
    f"Power factor × {_STANDING}.",
    "As the capacity charge, on costs before customer contributions.",
    "Cost × network use × kVAr by kVA × power factor × 100 / hours. Demand: × (1 − standing charge factor) × load "
    "coefficient, without sign. Generation: with the network use of demand at its voltage (¶88).",
)  # fmt: skip


def revenue_gbp(w: Workings, price: Callable[[int], Term], volume: Callable[[int], Term]) -> Term:
    """£ a year from a price and a volume for each component."""
    metered = total(price(c) * volume(c) for c in (*BANDS, REACTIVE))
    daily = total(price(c) * volume(c) for c in (FIXED, CAPACITY, EXCEEDED))
    return 10 * metered + daily * w.one("days") / 100


def _at_customer_level(w: Workings, t: int, component: int, level: int) -> Term:
    tariff = w.tariffs.tariffs[t]
    if level != LEVEL["HV customer" if tariff.voltage == "HV" else "LV customer"]:
        return ZERO
    if tariff.kind == "unmetered":
        return w.one("unmetered_service_assets_gbp_per_mwh") * w.one("service_rate") / 10
    return w["service_assets_gbp"][t] * w.one("service_rate") * 100 / w.one("days") if component == FIXED else ZERO


def _at_network_level(w: Workings, t: int, component: int, level: int) -> Term:
    tariff = w.tariffs.tariffs[t]
    voltage = VOLTAGES.index(tariff.voltage)
    cost, use, factor = w["cost"][voltage, level], w["use"][t, level], w["standing"][t, level]
    if component in BANDS:
        return w["pseudo"][component, t, level] * cost * use * (1 - factor) * 100 / w.one("hours")
    if component == REACTIVE:
        if tariff.kind == "generation":
            flow = cost * w["use_by_voltage"][voltage, level]
        else:
            flow = absolute(cost * use * (1 - factor) * w["load_coefficient"][t])
        return flow * w["kvar_per_kva"][level] * w.one("power_factor") * 100 / w.one("hours")
    if component == EXCEEDED:
        cost = w["asset_cost"][level] + w["operating_cost"][level]
    per_kw = quotient(factor * use * cost * 100 / w.one("days"), 1 + w["diversity"][level])
    if component == FIXED:
        return per_kw * w.one("kw_per_mpan") if tariff.kind == "aggregated" else ZERO
    return per_kw * w.one("power_factor")


def add_charges_by_level(w: Workings) -> None:
    sheet, tariffs = w.sheet("Charges by level", "Charges before revenue matching, level by level"), w.tariffs
    aggregated = w.tariffs_in(tariffs.kind["aggregated"])
    sheet.figures("Aggregated demand").figure(
        "kw_per_mpan", "Maximum demand\nkW/MPAN", "maximum demand / MPANs, with related MPANs left out.",
        quotient(total(w["maximum_kw"][t] for t in aggregated), total(w["equivalent"][t, FIXED] for t in aggregated)),
    )  # fmt: skip

    def add_component(c: int) -> None:
        table = sheet.by_tariff(f"{COMPONENT_LABELS[c]} by level ({COMPONENT_UNITS[c]})", tariffs.components[:, c], c)
        table.columns(
            "by_level", CHARGING_LEVELS, _WORDS[c],
            lambda t, n: (_at_network_level if n < len(NETWORK_LEVELS) else _at_customer_level)(w, t, c, n),
        )  # fmt: skip

    for c in COMPONENTS:
        add_component(c)
    table = sheet.by_tariff("ATW charges before matching")
    before = table.columns(
        "before_matching", CHARGE_HEADINGS, "Each charge added up over all levels (¶88a).",
        lambda t, c: total(w["by_level"][c, t, n] for n in LEVELS),
    )  # fmt: skip
    table.column(
        "revenue_before", "Revenue\n£/year", "charges × equivalent volumes.",
        lambda t: revenue_gbp(w, lambda c: before[t, c], lambda c: w["equivalent"][t, c]),
    )  # fmt: skip


def _add_averages(w: Workings, sheet: Sheet) -> None:
    volumes, given = w["volumes"], w["les_average_volumes"]

    def basis(t: int, c: int) -> Term:
        bands = w.tariffs_in(w.tariffs.same_but_for_band[t])
        if volumes[0, t, c].constant:
            return ZERO
        no_mpans = is_so(volumes[0, t, FIXED], "=", 0)
        forecast, mpans = (when(no_mpans, total(volumes[0, x, k] for x in bands), volumes[0, t, k]) for k in (c, FIXED))
        customer = 1 if c == FIXED else given_or(given[t, c], quotient(forecast, mpans))
        return when(is_so(count_numbers(given[t, x] for x in COMPONENTS), ">", 0), customer, forecast)

    table = sheet.by_tariff("Volumes behind the averages and the ratio")
    words = (
        "The tariff's ATW forecast (¶88c, ¶88d) or, with no ATW MPANs, the forecast for all its bands together. "
        "Where any average is given: one customer, with the forecast's averages for the rest."
    )
    used = table.columns("basis", VOLUME_LABELS, words, basis)
    table.column(
        "atw_revenue", "ATW revenue\n£/year", "ATW charges before matching × these volumes.",
        lambda t: revenue_gbp(w, lambda c: w["before_matching"][t, c], lambda c: used[t, c]),
    )  # fmt: skip
    sheet.by_tariff("An average customer's volumes").columns(
        "average", VOLUME_LABELS, "Each volume above / MPANs.", lambda t, c: quotient(used[t, c], used[t, FIXED])
    )


def _add_boundary(w: Workings, sheet: Sheet, b: int) -> None:
    boundary, applies = BOUNDARIES[b], les_components(w.tariffs)[b]
    table = sheet.by_tariff(f"{boundary.name} boundary: charges before matching", listed(w.tariffs)[b], b)
    mask = span(w["kept"][b, n] for n in LEVELS)
    kept = table.columns(
        "before_folding", CHARGE_HEADINGS, "Each charge added up over the levels kept (¶88b; ¶28.5 above HV).",
        lambda t, c: sum_product(span(w["by_level"][c, t, n] for n in LEVELS), mask)
        if w.tariffs.components[t, c]
        else 0,
    )  # fmt: skip
    folded = (CAPACITY, EXCEEDED) if w.options.exceeded_capacity == "fold" else (CAPACITY,)

    def fixed(t: int) -> Term:
        capacity = total(kept[b, t, c] * w["average"][t, c] for c in folded)
        reactive = kept[b, t, REACTIVE] * w["average"][t, REACTIVE] * 1000 / w.one("days")
        return kept[b, t, FIXED] + capacity + reactive if applies[t, FIXED] else ZERO

    capacity_charges = "each capacity charge" if len(folded) > 1 else "capacity charge"
    words = (
        f"fixed charge + {capacity_charges} × average kVA + reactive power charge × average "
        "MVArh × 1,000 / days (¶88c, ¶88d; ¶28.5A and ¶28.5B above HV)."
    )
    table.column("folded_fixed", "Folded fixed charge\np/MPAN/day", words, fixed)
    revenue = table.column(
        "les_revenue", "LES revenue\n£/year", "unit rates and folded fixed charge × the volumes behind the ratio.",
        lambda t: revenue_gbp(w, lambda c: les_before_matching(w, b, t, c), lambda c: w["basis"][t, c]),
    )  # fmt: skip
    table.column(
        "ratio", "Ratio", "LES revenue / ATW revenue; 1 if there is no ATW revenue (§4.75, §4.77).",
        lambda t: quotient(revenue[b, t], w["atw_revenue"][t], 1),
    )  # fmt: skip


def les_before_matching(w: Workings, b: int, t: int, component: int) -> Term:
    if component in BANDS:
        return w["before_folding"][b, t, component]
    return w["folded_fixed"][b, t] if component == FIXED else ZERO


def add_les_charges(w: Workings) -> None:
    sheet, kept = w.sheet("LES charges", "LES charges before revenue matching"), levels_kept(w.options)
    sheet.table("Levels kept at each boundary", "Boundary", BOUNDARY_NAMES).columns(
        "kept", CHARGING_LEVELS,
        "1 if the level's costs stay in the tariff, and 0 if they are excluded (¶88b; ¶28.5 above HV; and the options "
        "on the Cover sheet).",
        lambda b, n: typed(kept[b, n]), [0] * len(LEVELS),
    )  # fmt: skip
    _add_averages(w, sheet)
    for b in range(len(BOUNDARIES)):
        _add_boundary(w, sheet, b)
