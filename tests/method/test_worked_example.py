"""The worked example in the manual: its figures are the engine's, and a calculator gives each from those printed."""

import les_tariffs
from cdcm_les.base.axes import CAPACITY, EXCEEDED, FIXED, LEVEL, REACTIVE, UNITS, revenue_gbp
from cdcm_les.steps.adders import paying_mpans
from cdcm_les.steps.costs import expenditure_gbp
from cdcm_les.steps.matching import group_units_mwh
from tests.worked_examples import (
    REFERENCE_PAGES,
    as_printed,
    assert_sums_hold,
    on_a_calculator,
    table_after,
    worked_lines,
)

PAGES = [REFERENCE_PAGES / name for name in ("cdcm.md", "les.md")]
TARIFF, GROUP = "LV Site Specific Band 1", "LV MIC Band 1"
HV, HV_BOUNDARY = LEVEL["HV"], 2

CALCULATION = les_tariffs.run()._run.calculation
INPUTS, ALLOCATION, LES, MATCHING = CALCULATION.inputs, CALCULATION.allocation, CALCULATION.les, CALCULATION.matching
T, G = INPUTS.tariffs.names.index(TARIFF), INPUTS.tariffs.groups.index(GROUP)


def _allocation_figures():
    network, peak, costs, coefficients = ALLOCATION.network, ALLOCATION.peak, ALLOCATION.costs, ALLOCATION.coefficients
    family, equivalent, at_hv = (
        INPUTS.tariffs.same_family[T],
        ALLOCATION.volumes.equivalent,
        ALLOCATION.by_level[T, :, HV],
    )
    return {
        "network use": ALLOCATION.losses.use[T, HV],
        "annuity": network.annuity,
        "diversity": network.diversity[HV],
        "model load": INPUTS.gross_assets_gbp[HV - 1] / network.asset_gbp_per_kw[HV] / 1000,
        "assets per kW": network.asset_gbp_per_kw[HV],
        "equivalent MPANs": equivalent[T, FIXED],
        "family's units": family @ ALLOCATION.volumes.units_mwh,
        "family's red units": family @ equivalent[:, 0],
        "load coefficient": coefficients.load_coefficient[T],
        "correction": coefficients.correction[T],
        **{f"{band} pseudo": coefficients.pseudo[T, b, HV] for b, band in enumerate(("red", "amber", "green"))},
        "system peak": peak.system_peak_kw[HV],
        "chargeable": peak.chargeable_kw[HV],
        "replaced": peak.replaced_kw[HV],
        "adjusted peak": peak.adjusted_peak_kw[HV],
        "HV notional assets": costs.network_assets_gbp[HV],
        "all notional assets": costs.network_assets_gbp.sum() + costs.service_assets_gbp.sum(),
        "expenditure": expenditure_gbp(INPUTS),
        "operating rate": costs.opex_rate,
        "cost": costs.gbp_per_kw_year[T, HV],
        "flat rate": at_hv[0] / coefficients.pseudo[T, 0, HV],
        "red rate at HV": at_hv[0],
        "capacity at HV": at_hv[CAPACITY],
        "reactive at HV": at_hv[REACTIVE],
        "service charge": ALLOCATION.by_level[T, FIXED, LEVEL["LV customer"]],
    }


def _matching_figures():
    units_mwh = group_units_mwh(INPUTS, ALLOCATION, MATCHING.counted_volumes)
    return {
        "metered demand MPANs": paying_mpans("bad_debt_gbp", INPUTS),
        "bad debt adder": CALCULATION.adders.by_cost["bad_debt_gbp"][T],
        "revenue before matching": MATCHING.revenue_before_gbp,
        "residual": MATCHING.residual_gbp,
        "group's units": units_mwh[G],
        "all groups' units": units_mwh.sum(),
        "group's MPANs": INPUTS.tariffs.in_group[G] @ MATCHING.counted_volumes[:, FIXED],
        "group's share": MATCHING.group_residual_gbp[G],
        "residual element": MATCHING.elements[T, FIXED],
        "ATW fixed charge": CALCULATION.unrounded.atw[T, FIXED],
        "published ATW fixed charge": CALCULATION.rounded.atw[T, FIXED],
    }


def _les_figures():
    kept, charges, atw = (
        LES.before_folding[HV_BOUNDARY, T],
        LES.before_matching[HV_BOUNDARY],
        ALLOCATION.before_matching,
    )
    return {
        "capacity kept": kept[CAPACITY],
        "reactive kept": kept[REACTIVE],
        "average kVA": LES.average[T, CAPACITY],
        "average kVArh a day": LES.average[T, REACTIVE] * 1000 / INPUTS.days,
        "fixed before matching": charges[T, FIXED],
        "from units": 10 * atw[T, UNITS] @ INPUTS.volumes[0, T, UNITS],
        "revenue at LES": revenue_gbp(charges, LES.basis, INPUTS.days)[T],
        "revenue at ATW": revenue_gbp(atw, LES.basis, INPUTS.days)[T],
        "ratio": LES.ratio[HV_BOUNDARY, T],
        "LES fixed charge": CALCULATION.unrounded.les[HV_BOUNDARY, T, FIXED],
        "in Table 146B.3": CALCULATION.rounded.les[HV_BOUNDARY, T, FIXED],
    }


FIGURES = _allocation_figures() | _matching_figures() | _les_figures()
CHARGE_COLUMNS = {
    "Red": 0, "Amber": 1, "Green": 2, "Fixed": FIXED, "Capacity": CAPACITY, "Exceeded": EXCEEDED, "Reactive": REACTIVE,
}  # fmt: skip


def test_every_figure_is_the_engines():
    printed = {name: result for name, _, result in worked_lines(*PAGES)}
    assert printed.keys() == FIGURES.keys()
    assert {name: as_printed(result) for name, result in printed.items()} == FIGURES


def test_a_calculator_gives_each_figure_from_those_printed_before_it():
    assert_sums_hold(*PAGES)
    last_sum = next(sums[0] for name, sums, _ in worked_lines(*PAGES) if name == "LES fixed charge")
    assert round(on_a_calculator(last_sum), 2) == les_tariffs.run().table("146B.3").loc[TARIFF, "fixed"]


def test_the_tables_by_level_are_the_engines():
    charges, by_level = table_after(PAGES[0], "| Level | Red |"), ALLOCATION.by_level[T]
    assert list(charges) == [*(level for level in LEVEL if by_level[:, LEVEL[level]].any()), "Before matching"]
    for level, row in charges.items():
        expected = by_level[:, LEVEL[level]] if level in LEVEL else ALLOCATION.before_matching[T]
        assert [as_printed(row[heading] or "0.000000") for heading in CHARGE_COLUMNS] == expected.tolist()

    for level, row in table_after(PAGES[0], "| Level | Cost |").items():
        n, costs = LEVEL[level], ALLOCATION.costs
        assert list(map(as_printed, row.values())) == [
            costs.gbp_per_kw_year[T, n], costs.asset_gbp_per_kw_year[n] + costs.operating_gbp_per_kw_year[n],
            ALLOCATION.losses.use[T, n], ALLOCATION.peak.diversity[n],
            ALLOCATION.peak.standing_charge_factor[T, n], *ALLOCATION.coefficients.pseudo[T, :, n],
            INPUTS.kvar_per_kva[n],
        ]  # fmt: skip
