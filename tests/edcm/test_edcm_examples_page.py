"""The worked examples in the manual: their figures are the engine's, and a calculator gives each from those printed."""

from edcm_les.categories import USE_LEVELS
from edcm_les.charges import EXPORT, IMPORT
from edcm_les.model import calculate
from edcm_les.steps.assets import gsp_peak_kw
from tests.edcm.three_sites import DEPOT, FARM, FCP, WORKS, network
from tests.worked_examples import REFERENCE_PAGES, as_printed, assert_sums_hold, table_after, worked_lines

PAGE = REFERENCE_PAGES / "edcm-examples.md"
KINDS = ("super-red rate", "fixed charge", "capacity rate", "exceeded capacity rate")
PARTS = ("charge 1 part", "exit part", "indirect part", "assets part")


def site_figures(calculation):
    usage, charge_1, assets = calculation.usage, calculation.charge_one, calculation.assets
    return {
        "depot's part of the year": usage.part_year[DEPOT],
        "depot's import": usage.import_kva[DEPOT],
        "depot's super-red import": usage.super_red_import_kwh[DEPOT],
        "depot's peak load": usage.peak_kw_per_kva[DEPOT],
        "works' super-red import": usage.super_red_import_kwh[WORKS],
        "works' firm share": usage.firm[WORKS],
        "North's capacity rate": charge_1.capacity_p_per_kva_day[WORKS],
        "North's super-red rate": charge_1.super_red_p_per_kwh[WORKS],
        "North's credit": charge_1.credit_gbp_per_kva_year[FARM],
        "South's super-red rate": charge_1.super_red_p_per_kwh[DEPOT],
        "works' notional assets": assets.notional_gbp_per_kva[WORKS],
        "works' collared assets": assets.collared_gbp_per_kva[WORKS],
        "depot's notional assets": assets.notional_gbp_per_kva[DEPOT],
        "depot's collared assets": assets.collared_gbp_per_kva[DEPOT],
        "farm's import sole use assets": assets.import_sole_use_gbp[FARM],
        "works' residual charge": calculation.residual.p_per_day[WORKS],
        "depot's residual charge": calculation.residual.p_per_day[DEPOT],
        "farm's residual charge": calculation.residual.p_per_day[FARM],
        **dict(zip(PARTS, calculation.imports.capacity_parts[WORKS], strict=True)),
        **dict(zip(KINDS, calculation.unrounded[WORKS, IMPORT], strict=True)),
        **{f"export {kind}": x for kind, x in zip(KINDS, calculation.unrounded[FARM, EXPORT], strict=True)},
    }


def network_figures(calculation):
    assets, rates, pot = calculation.assets, calculation.rates, calculation.pot
    return {
        **{f"asset rate at {x}": assets.rate_gbp_per_kw[USE_LEVELS.index(x)] for x in ("132kV/EHV", "EHV")},
        "shared assets": assets.shared_gbp,
        "SD": assets.demand_sole_use_gbp,
        "SG": assets.generation_sole_use_gbp,
        "relieved assets": assets.relieved_gbp,
        "EDCM peak": gsp_peak_kw(calculation.usage),
        "exit rate": rates.exit_gbp_per_kw,
        "direct rate": rates.direct,
        "indirect rate": rates.indirect,
        "rates rate": rates.network_rates,
        "export revenue": calculation.exports.revenue_gbp,
        "transmission exit": pot.exit_gbp,
        "indirect costs": pot.indirect_gbp,
        "costs of shared assets": pot.shared_assets_gbp,
        "costs of sole use assets": pot.sole_use_gbp,
        "other allowed revenue": pot.other_gbp,
        "demand pot": pot.total_gbp,
        "charge 1 revenue": calculation.residual.charge_1_gbp,
        "residual": calculation.residual.total_gbp,
    }


def fcp_figures(charge_1):
    return {
        "works' FCP capacity rate": charge_1.capacity_p_per_kva_day[WORKS],
        "works' FCP super-red rate": charge_1.super_red_p_per_kwh[WORKS],
        "farm's FCP capacity rate": charge_1.capacity_p_per_kva_day[FARM],
        "farm's FCP super-red rate": charge_1.super_red_p_per_kwh[FARM],
        "farm's FCP credit": charge_1.credit_gbp_per_kva_year[FARM],
    }


def test_every_figure_is_the_engines():
    calculation = calculate(network())
    figures = site_figures(calculation) | network_figures(calculation) | fcp_figures(calculate(network(FCP)).charge_one)
    assert {name: as_printed(result) for name, _, result in worked_lines(PAGE)} == figures


def test_a_calculator_gives_each_figure_from_those_printed_before_it():
    assert_sums_hold(PAGE)


def test_the_rounded_charges_are_the_engines():
    rounded = calculate(network()).rounded
    printed = [[as_printed(x).expected for x in row.values()] for row in table_after(PAGE, "| Site and side").values()]
    assert printed == [*rounded[:, IMPORT].tolist(), rounded[FARM, EXPORT].tolist()]
    assert not rounded[[WORKS, DEPOT], EXPORT].any()
