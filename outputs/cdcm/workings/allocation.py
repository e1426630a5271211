"""Steps 1 to 6 as formulas: from the inputs to each level's yearly cost per kW."""

from cdcm_les.base.axes import (
    CAPACITY,
    CONNECTION_LEVEL,
    DIVERSITY_LEVELS,
    EXCEEDED,
    FIXED,
    LEVEL,
    LOSS_LEVELS,
    NETWORK_LEVELS,
    ROUTES,
    TIME_BANDS,
    UNMETERED_TIME_BANDS,
    VOLTAGES,
    VOLUME_LABELS,
)
from cdcm_les.steps.peak_load import DIRECT_TRANSFORMATION_FACTORS, STANDING_CHARGE_FACTORS
from cdcm_les.steps.volumes import discount_index
from outputs.cdcm.workings.tables import Workings
from outputs.workings.formulas import ZERO, Operand, Term, is_so, quotient, span, sum_product, term, total, when
from outputs.workings.tables import FormulaTable

BANDS = range(len(TIME_BANDS))
_OWN_LEVEL = [LEVEL[CONNECTION_LEVEL[voltage]] for voltage in VOLTAGES]
_LV_CIRCUITS = LEVEL["LV circuits"]


def add_network(w: Workings) -> None:
    sheet, tariffs = w.sheet("Network", "Losses, network use and the network model"), w.tariffs.tariffs
    rate, years, direct = w.one("rate_of_return"), w.one("annuity_years"), w.one("direct_transformation_share")
    table = sheet.figures("Hours and annuity")
    table.figure("hours", "Hours", "24 × days.", 24 * w.one("days"), 0)
    annuity = when(is_so(rate, "=", 0), 1 / years, rate / (1 - (1 + rate) ** -years))
    table.figure("annuity", "Annuity rate", "rate of return / (1 − (1 + rate of return) ^ −years).", annuity)

    def loss_factor(level: int) -> Operand:
        name = "EHV/HV" if level == LEVEL["132kV/HV"] else NETWORK_LEVELS[level]
        return w["loss_factor"][LOSS_LEVELS.index(name)] if level else 1

    def diversity(level: int) -> Term:
        name = "132kV/EHV" if level == LEVEL["132kV/HV"] else NETWORK_LEVELS[level]
        product = term(1)
        for above in range(DIVERSITY_LEVELS.index(name) + 1):
            product *= 1 + w["diversity_allowance"][above]
        return product - 1

    shares = {"132kV/EHV": 1 - direct, "EHV": 1 - direct, "EHV/HV": 1 - direct, "132kV/HV": direct}
    table = sheet.table("The network model", "Level", NETWORK_LEVELS)
    loss = table.column("level_loss", "Loss factor", "the input; 1 at GSP, and EHV/HV's at 132kV/HV.", loss_factor)
    route = table.column(
        "route", "Share of load", "what passes through the level, allowing for direct 132kV/HV transformation.",
        lambda n: shares.get(NETWORK_LEVELS[n], 1),
    )  # fmt: skip
    words = "the product of (1 + diversity allowance) from GSP to the level, less 1; 132kV/EHV's at 132kV/HV."
    spread = table.column("model_diversity", "Diversity", words, diversity)
    load = table.column(
        "model_load", "Model load\nMW", "GSP peak demand / (1 + GSP diversity) / loss factor × share of load.",
        lambda n: w.one("gsp_peak_mw") / (1 + spread[0]) / loss[n] * route[n],
    )  # fmt: skip
    scale = w.one("asset_scale")
    assets = "gross asset cost" if scale.constant else "gross asset cost × its factor"
    table.column(
        "asset_per_kw", "Assets\n£/kW", f"{assets} / model load / 1,000.",
        lambda n: quotient(w["gross_assets_gbp"][n - 1] * scale, load[n]) / 1000,
    )  # fmt: skip
    by_voltage = sheet.table("Network use by voltage (kW at the level per kW used)", "Voltage", VOLTAGES).columns(
        "use_by_voltage", NETWORK_LEVELS,
        "Share of load × the user's loss factor / the level's loss factor, down to the user's own level (¶68).",
        lambda v, n: route[n] * loss[_OWN_LEVEL[v]] / loss[n] if n <= _OWN_LEVEL[v] else 0,
    )  # fmt: skip

    def use(t: int, level: int) -> Term:
        voltage = VOLTAGES.index(tariffs[t].voltage)
        return ZERO if tariffs[t].kind == "generation" and level == _OWN_LEVEL[voltage] else by_voltage[voltage, level]

    words = "That of the tariff's voltage. Generation has none at its own level (¶71)."
    sheet.by_tariff("Network use by tariff").columns("use", NETWORK_LEVELS, words, use)


def discount(w: Workings, route: int, t: int, component: int) -> Term:
    """The LDNO discount on one charge."""
    tariff = w.tariffs.tariffs[t]
    if (index := discount_index(ROUTES[route], tariff.voltage)) is None:
        return ZERO
    if tariff.kind == "generation":
        return term(component == FIXED)
    return w["ldno_discount"][index]


def add_volumes(w: Workings) -> None:
    table = w.sheet("Volumes", "Volumes, allowing for LDNO discounts").by_tariff("Equivalent volumes")
    volumes = table.columns(
        "equivalent", VOLUME_LABELS,
        "Volume × (1 − LDNO discount), added over ATW, LDNO LV and LDNO HV. LDNO generation has no discount, except "
        "100% on its fixed charge.",
        lambda t, c: total(w["volumes"][r, t, c] * (1 - discount(w, r, t, c)) for r in range(len(ROUTES))),
    )  # fmt: skip
    table.column("units", "All units\nMWh", "rates 1 to 3 together.", lambda t: total(volumes[t, b] for b in BANDS))


def _add_intensities(w: Workings, shares: FormulaTable, intensities: FormulaTable) -> None:
    """Six bands: the three metered ones, then the three unmetered."""
    hours = [[w[name][b] for b in BANDS] for name in ("band_hours", "unmetered_band_hours")]
    share = shares.column(
        "share_of_year", "Share of the year", "the band's hours / the hours of all three bands.",
        lambda b: quotient(hours[b // 3][b % 3], total(hours[b // 3])),
    )  # fmt: skip

    def intensity(level: int, band: int) -> Term:
        red, amber, green = (w["peaking_probability"][level, b] for b in BANDS)
        black = w["black_peaking_probability"][level]
        probability = (red, amber, green, black, red + amber - black, green)[band]
        given = total([red, amber, green, black if band >= len(BANDS) else ZERO])
        return when(is_so(given, "=", 0), 1, quotient(probability, share[band]))

    words = (
        "Peaking probability / share of the year; 1 at a level with no probabilities. Yellow's probability is "
        "red + amber − black."
    )
    intensities.columns("intensity", list(shares.rows.values()), words, intensity)


def add_load_coefficients(w: Workings) -> None:
    sheet, tariffs = w.sheet("Load coefficients", "Pseudo load coefficients"), w.tariffs
    bands = [*TIME_BANDS, *(f"{band} (unmetered)" for band in UNMETERED_TIME_BANDS)]
    shares = sheet.table("Time bands", "Band", bands)
    _add_intensities(w, shares, sheet.table("Peaking intensity", "Level", NETWORK_LEVELS))
    first_band = [len(BANDS) if tariff.kind == "unmetered" else 0 for tariff in tariffs.tariffs]

    table = sheet.by_tariff("Load coefficients and their correction")
    coefficient = table.column(
        "load_coefficient", "Load coefficient", "coincidence factor / load factor; −1 for generation.",
        lambda t: quotient(w["coincidence_factor"][t], w["load_factor"][t]) if tariffs.demand[t] else -1,
    )  # fmt: skip
    at_peak = table.column(
        "at_peak", "At peak rate\nMWh", "load coefficient × all units.",
        lambda t: coefficient[t] * w["units"][t] if tariffs.demand[t] else 0,
    )  # fmt: skip
    in_rate_1 = table.column(
        "in_rate_1", "At rate 1 pace\nMWh", "rate 1 units / rate 1's share of the year.",
        lambda t: quotient(w["equivalent"][t, 0], w["share_of_year"][first_band[t]]) if tariffs.demand[t] else 0,
    )  # fmt: skip

    def correction(t: int) -> Operand:
        kind, family = tariffs.tariffs[t].kind, w.tariffs_in(tariffs.same_family[t])
        top, bottom = total(at_peak[x] for x in family), total(in_rate_1[x] for x in family)
        return -1 if kind == "generation" else quotient(top, bottom, tariffs.tariffs[t].correction_if_unused)

    words = "the first MWh column / the second, each added over the tariff's bands and related MPAN; −1 for generation."
    corrected = table.column("correction", "Correction", words, correction)

    def add_band(band: int) -> None:
        sheet.by_tariff(f"Pseudo load coefficients for unit rate {band + 1}", None, band).columns(
            "pseudo", NETWORK_LEVELS, "Correction × peaking intensity.",
            lambda t, n: corrected[t] * w["intensity"][n, first_band[t] + band],
        )  # fmt: skip

    for band in BANDS:
        add_band(band)


def add_peak_load(w: Workings) -> None:
    sheet, tariffs = w.sheet("Peak load", "Peak load at each level"), w.tariffs.tariffs
    volumes, hours, use = w["equivalent"], w.one("hours"), w["use"]
    peak = sheet.by_tariff("Contribution to the peak (kW)").columns(
        "peak", NETWORK_LEVELS,
        "Units × pseudo load coefficient, added over the three rates, × network use × 1,000 / hours.",
        lambda t, n: total(volumes[t, b] * w["pseudo"][b, t, n] for b in BANDS) * use[t, n] * 1000 / hours,
    )  # fmt: skip

    def standing(t: int, level: int) -> Term:
        fixed, direct = (
            factors.get((tariffs[t].kind, tariffs[t].voltage), {}).get(NETWORK_LEVELS[level], 0)
            for factors in (STANDING_CHARGE_FACTORS, DIRECT_TRANSFORMATION_FACTORS)
        )
        return fixed + direct * w.one("direct_transformation_share")

    def maximum_kw(t: int) -> Term:
        if tariffs[t].kind == "site-specific":
            return (volumes[t, CAPACITY] + volumes[t, EXCEEDED]) * w.one("power_factor")
        estimated = tariffs[t].kind in ("aggregated", "unmetered")
        return quotient(w["units"][t] * 1000 / hours, w["load_factor"][t]) if estimated else ZERO

    table = sheet.by_tariff("Standing charge factors and maximum demand")
    words = "The method sets the factors: the part of a level's cost that goes on fixed or capacity charges."
    factor = table.columns("standing", NETWORK_LEVELS, words, standing)
    words = (
        "(import + exceeded capacity) × power factor if site-specific; all units × 1,000 / hours / load factor if "
        "aggregated or unmetered."
    )
    maximum = table.column("maximum_kw", "Maximum demand\nkW", words, maximum_kw)

    def down(name: str, *level: int) -> Term:
        return span(w[name][(t, *level)] for t in range(len(tariffs)))

    table = sheet.table("Peak load", "Level", NETWORK_LEVELS)
    system = table.column(
        "system_peak", "System peak\nkW", "all tariffs' contributions.",
        lambda n: total(peak[t, n] for t in range(len(tariffs))),
    )  # fmt: skip
    chargeable = table.column(
        "chargeable", "Chargeable\nkW", "maximum demand × standing charge factor × network use, over all tariffs.",
        lambda n: sum_product(down("maximum_kw"), down("standing", n), down("use", n)),
    )  # fmt: skip
    replaced = table.column(
        "replaced", "Replaced\nkW", "contribution to the peak × standing charge factor, over all tariffs.",
        lambda n: sum_product(down("peak", n), span(factor[t, n] for t in range(len(tariffs)))),
    )  # fmt: skip
    unmetered = w.tariffs_in(w.tariffs.kind["unmetered"])
    lv_maximum = chargeable[_LV_CIRCUITS] + total(maximum[t] for t in unmetered)
    lv_peak = replaced[_LV_CIRCUITS] + total(peak[t, _LV_CIRCUITS] for t in unmetered)
    diversity = table.column(
        "diversity", "Diversity",
        "the network model's; at LV circuits, (chargeable + unmetered maximum) / (replaced + unmetered peak) − 1.",
        lambda n: quotient(lv_maximum, lv_peak, 1) - 1 if n == _LV_CIRCUITS else w["model_diversity"][n],
    )  # fmt: skip
    table.column(
        "adjusted_peak", "Adjusted peak\nkW", "system peak − replaced + chargeable / (1 + diversity).",
        lambda n: system[n] - replaced[n] + quotient(chargeable[n], 1 + diversity[n]),
    )  # fmt: skip


def add_costs(w: Workings) -> None:
    sheet, tariffs = w.sheet("Costs", "Yearly cost of each level"), w.tariffs
    levels, annuity, proportion = range(len(NETWORK_LEVELS)), w.one("annuity"), w.one("contributed_annuity_proportion")
    network = sheet.table("Notional network assets", "Level", NETWORK_LEVELS).column(
        "network_assets", "Assets\n£", "assets per kW × adjusted peak.",
        lambda n: w["asset_per_kw"][n] * w["adjusted_peak"][n],
    )  # fmt: skip
    service = sheet.by_tariff("Notional service assets").column(
        "service_assets", "Assets\n£", "service model asset cost × MPANs, or × all units if unmetered.",
        lambda t: w.one("unmetered_service_assets_gbp_per_mwh") * w["units"][t]
        if tariffs.kind["unmetered"][t]
        else w["service_assets_gbp"][t] * w["equivalent"][t, FIXED],
    )  # fmt: skip

    table = sheet.figures("Operating costs per £ of assets")
    in_full = w.one("direct_cost_gbp") + w.one("network_rates_gbp")
    indirect = w.one("indirect_cost_gbp") * w.one("indirect_cost_proportion")
    words = "direct cost + network rates + indirect cost × its proportion."
    spending = table.figure("spending", "Operating costs\n£/year", words, in_full + indirect)
    assets = total([*(network[n] for n in levels), *(service[t] for t in range(len(tariffs)))])
    assets = table.figure("all_assets", "All assets\n£", "notional network and service assets.", assets)
    opex = table.figure("opex_rate", "Operating rate", "operating costs / all assets.", quotient(spending, assets))
    words = "operating rate + annuity rate × the annuity proportion for customer-contributed assets."
    table.figure("service_rate", "Service asset rate", words, opex + annuity * proportion)

    table = sheet.table("Costs by level (£/kW/year)", "Level", NETWORK_LEVELS)
    asset = table.column(
        "asset_cost", "Asset cost", "assets per kW × annuity rate.", lambda n: w["asset_per_kw"][n] * annuity
    )
    operating = table.column(
        "operating_cost", "Operating cost",
        "operating rate × notional assets / adjusted peak; at GSP, transmission exit cost / adjusted peak.",
        lambda n: quotient(opex * network[n] if n else w.one("transmission_exit_gbp"), w["adjusted_peak"][n]),
    )  # fmt: skip
    sheet.table("Costs after customer contributions (£/kW/year)", "Voltage", VOLTAGES).columns(
        "cost", NETWORK_LEVELS,
        "Asset cost × (1 − customer contribution × (1 − annuity proportion)) + operating cost.",
        lambda v, n: asset[n] * (1 - w["customer_contribution"][v, n - 1] * (1 - proportion)) + operating[n],
    )  # fmt: skip
