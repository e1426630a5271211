"""The CDCM's inputs as blocks of labelled rows, in three wordings.

This folder is written from a description of the official workbooks, without sight of the reader or its
synonyms. Keep it that way: do not change a label here to suit the reader.
"""

from dataclasses import dataclass

from cdcm_les.base import axes
from cdcm_les.inputs import INPUT_SPECS

FIXED_INPUTS, CUSTOMER, NETWORK, GENERAL = (
    "Fixed inputs", "Inputs by customer type", "Inputs by network level", "General inputs",
)  # fmt: skip

# Each entry has three wordings: the numbered layout's, an official-sounding one, and an analyst's.
WORDS = {
    "target_revenue_gbp": "CDCM target revenue|Latest forecast of CDCM revenue|Target CDCM revenue",
    "solr_gbp": "Pass-through Supplier of Last Resort Adjustment|Supplier of Last Resort pass-through costs|SoLR costs",
    "bad_debt_gbp": "Pass-through Eligible Bad Debt Adjustment|Eligible bad debt pass-through costs|Bad debt costs",
    "rate_of_return": "Rate of return|Real pre-tax cost of capital|Rate of return (%)",
    "annuity_years": "Annualisation period (years)|Annuity period|Annualisation period",
    "contributed_annuity_proportion": "Annuity proportion for customer-contributed assets|"
    "Annuity proportion for customer contributed assets|Annuity proportion (customer-contributed assets)",
    "power_factor": "Power factor|Power factor for all flows in the network model|Assumed power factor",
    "days": "Days in the charging year|Days in year|Number of days in charging year",
    "direct_transformation_share": "Proportion of relevant load going through 132kV/HV direct transformation|"
    "Proportion of load going through 132kV/HV direct transformation|132kV/HV direct transformation proportion",
    "gsp_peak_mw": "Network model GSP peak demand (MW)|Network model GSP peak demand|GSP peak demand",
    "unmetered_service_assets_gbp_per_mwh": "LV unmetered service model assets|"
    "Service model asset value for unmetered supplies|Unmetered service model asset cost",
    "transmission_exit_gbp": "Transmission exit charges (£/year)|Transmission exit charges|Exit charges",
    "direct_cost_gbp": "Direct cost (£/year)|Direct costs|Direct operating costs",
    "indirect_cost_gbp": "Indirect cost (£/year)|Indirect costs|Indirect operating costs",
    "indirect_cost_proportion": "Indirect cost proportion|Proportion of indirect costs|Indirect cost proportion (%)",
    "network_rates_gbp": "Network rates (£/year)|Network rates|Business rates",
    "coincidence_factor": "Coincidence factor|Coincidence factors|Coincidence factor (%)",
    "load_factor": "Load factor|Load factors|Load factor (%)",
    "service_assets_gbp": "Service model asset cost (£)|Service model asset values|Service model assets",
    "diversity_allowance": "Diversity allowance between top and bottom of network level|Diversity allowance|"
    "Diversity allowances",
    "gross_assets_gbp": "Gross asset cost by network level (£)|Gross asset values|500MW model asset cost",
    "loss_factor": "Loss adjustment factor|Loss adjustment factors to transmission|Line loss factors",
    "kvar_per_kva": "Average kVAr by kVA, by network level|Average kVAr by kVA|Average kVAr/kVA",
    "black": "Black peaking probabilities|Black|Black time band",
    "peaking": "Peaking probabilities by network level|Peaking probabilities|Peaking probability",
    "contributions": "Customer contributions under current connection charging policy|Customer contributions|"
    "Customer contribution percentages",
    "band_hours": "Typical annual hours by distribution time band|Hours in distribution time bands|Annual hours",
    "unmetered_band_hours": "Typical annual hours by special distribution time band|"
    "Hours in unmetered distribution time bands|Annual hours (UMS)",
    "discounts": "Embedded network (LDNO) discount percentages|LDNO discounts|IDNO discounts",
    "volumes": "Volume forecasts for the charging year|Volume forecasts|Forecast volumes",
    "shares": "Volume allocation by band for related MPAN tariffs|Related MPAN volume allocation by band|"
    "Split of related MPAN units by band",
    "company": "Company|DNO name|Licensee",
    "year": "Year|Charging year|Charging year",
    "ATW": "ATW|All-the-way|All the way tariffs",
    "LDNO LV": "LDNO LV|LDNO LV|LDNO LV boundary",
    "LDNO HV": "LDNO HV|LDNO HV|LDNO HV boundary",
    "GSP": "GSPs|GSPs|GSP",
    "LV circuits": "LV circuits|LV circuits|LV",
    "LV": "LV network|LV network|LV",
    "LV Sub": "LV substation|LV substation|LV Sub",
    "HV": "HV network|HV network|HV",
}
VOLUME_WORDS = (
    axes.VOLUME_LABELS,
    ("Rate 1 units", "Rate 2 units", "Rate 3 units", "MPANs", "Import capacity", "Exceeded capacity",
     "Reactive power units"),
    ("Red/black units", "Amber/yellow units", "Green units", "Number of MPANs", "Agreed import capacity",
     "Exceeded capacity", "Reactive units"),
)  # fmt: skip
VOLUME_UNITS = ("MWh", "MWh", "MWh", "MPANs", "kVA", "kVA", "MVArh")
UNITS = {"proportion": "%", "factor": "scalar", "£/year": "£ per year", "£/MPAN": "£", "£/MWh/year": "£ per MWh"}


@dataclass
class Row:
    """`values` is one value, or a value (None where it does not apply) for each tariff or level."""

    label: str
    unit: str
    values: object


@dataclass
class Block:
    sheet: str
    heading: str
    rows: list[Row]


def input_blocks(inputs, company, year, wording, volumes_by):
    tariffs = inputs.tariffs

    def say(key):
        return WORDS[key].split("|")[wording]

    levels = {level: say(level) if level in ("GSP", "LV circuits") else level for level in axes.NETWORK_LEVELS}

    def row(name, label=None, at=(), unit=None):
        spec = INPUT_SPECS[name]
        values, applies = getattr(inputs, name)[at], spec.applies(tariffs)[at]
        unit = unit or UNITS.get(spec.unit, spec.unit)
        if values.ndim == 0:
            return Row(label or say(name), unit, float(values))
        members = next(labels for labels in spec.labels(tariffs) if labels[0] in (*levels, tariffs.names[0]))
        given = {m: float(v) if a else None for m, v, a in zip(members, values, applies, strict=True)}
        if members == tariffs.names:
            return Row(label or say(name), unit, given)
        return Row(label or say(name), unit, {text: given.get(level) for level, text in levels.items()})

    def plain(sheet, heading, *names):
        return Block(sheet, heading or say(names[0]), [row(name) for name in names])

    def listed(heading, name, labels):
        return Block(GENERAL, say(heading), [row(name, label, (n,)) for n, label in enumerate(labels)])

    def volume(label, r, c):
        return row("volumes", label, (r, slice(None), c), VOLUME_UNITS[c])

    routes, components = [say(route) for route in axes.ROUTES], VOLUME_WORDS[wording]
    if volumes_by == "component":
        volumes = [
            Block(CUSTOMER, f"{say('volumes')} - {name}", [volume(route, r, c) for r, route in enumerate(routes)])
            for c, name in enumerate(components)
        ]
    else:
        volumes = [
            Block(CUSTOMER, f"{say('volumes')} - {route}", [volume(name, r, c) for c, name in enumerate(components)])
            for r, route in enumerate(routes)
        ]

    def share(r, c):
        bands = [f"Non-Domestic Aggregated {band}" for band in axes.RESIDUAL_BANDS]
        given = dict(zip(bands, inputs.related_mpan_band_share[r, :, c].tolist(), strict=True))
        return Row(components[c], "%", {name: given.get(name) for name in tariffs.names})

    shares = [
        Block(CUSTOMER, f"{say('shares')} - {route}", [share(r, c) for c in range(3)])
        for r, route in enumerate(routes if tariffs.banded else [])
    ]
    peaking = [row("peaking_probability", band, (slice(None), b)) for b, band in enumerate(axes.TIME_BANDS)]
    contributions = [row("customer_contribution", say(voltage), (v,)) for v, voltage in enumerate(axes.VOLTAGES)]
    return [
        Block(GENERAL, "Model identification", [Row(say("company"), "text", company), Row(say("year"), "text", year)]),
        plain(FIXED_INPUTS, "Fixed assumptions", "annuity_years", "power_factor", "indirect_cost_proportion",
              "contributed_annuity_proportion", "gsp_peak_mw"),
        plain(CUSTOMER, "Load characteristics", "load_factor", "coincidence_factor"),
        *volumes,
        *shares,
        plain(CUSTOMER, None, "service_assets_gbp"),
        *(plain(NETWORK, None, n) for n in ("diversity_allowance", "loss_factor", "kvar_per_kva", "gross_assets_gbp")),
        Block(NETWORK, say("contributions"), contributions),
        Block(NETWORK, say("peaking"), [*peaking, row("black_peaking_probability", say("black"))]),
        listed("band_hours", "band_hours", axes.TIME_BANDS),
        listed("unmetered_band_hours", "unmetered_band_hours", axes.UNMETERED_TIME_BANDS),
        listed("discounts", "ldno_discount", axes.LDNO_DISCOUNTS),
        plain(GENERAL, "Revenue", "target_revenue_gbp", "solr_gbp", "bad_debt_gbp"),
        plain(GENERAL, "Financial and general assumptions", "rate_of_return", "days"),
        plain(GENERAL, "Network model", "direct_transformation_share", "unmetered_service_assets_gbp_per_mwh"),
        plain(GENERAL, "Other expenditure", "transmission_exit_gbp", "direct_cost_gbp", "indirect_cost_gbp",
              "network_rates_gbp"),
    ]  # fmt: skip
