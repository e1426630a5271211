"""The corners of each step, as changes to the network of docs/reference/edcm-examples.md, worked out by hand."""

from dataclasses import replace

import numpy as np
import pytest
from pytest import approx  # noqa: PT013 - it is on most lines

from edcm_les.categories import ASSET_LEVELS, LEVELS
from edcm_les.charges import CAPACITY, EXCEEDED, EXPORT, FIXED, IMPORT, SUPER_RED
from edcm_les.inputs import NOWHERE
from edcm_les.model import calculate
from edcm_les.options import ResidualOptions
from tests.edcm.three_sites import DEPOT, FARM, FCP, GENERAL, WORKS, by_level, locations, network

AWAY = {"days_not_customer": 73, "hours_not_customer": 50}  # It is a customer for 0.8 of the year.


def test_a_part_year_scales_every_capacity_and_asset_total():
    calculation = calculate(network(Farm=AWAY, Works=AWAY))
    usage, assets = calculation.usage, calculation.assets
    assert [usage.import_kva[FARM], usage.export_kva[FARM], usage.exempt_kva[FARM]] == approx([1_600, 7_200, 800])
    assert assets.export_sole_use_gbp[FARM] == approx(450_000)
    assert assets.generation_sole_use_gbp == approx(450_000 * 0.8)
    assert assets.demand_sole_use_gbp == approx(400_000 * 0.8)
    assert assets.relieved_gbp == approx(100_000 * 0.8)
    assert usage.firm[WORKS] == 0.8  # DSM is compared with the agreed capacity.


def test_a_part_year_exporter_counts_for_that_part_in_the_generic_rate_and_in_revenue():
    calculation = calculate(network(Farm=AWAY))
    incentives = 9_000 * 4_000 / 14_000 + 4_000 * 3_200 / 15_200
    generic = (0.9 * (1 - 3_200 / 7_200) + incentives / 7_200) / 3.65
    fixed = 450_000 * (1_200_000 / 119_890_000 + 1_760_000 / 87_890_000) / 3.65
    assert calculation.unrounded[FARM, EXPORT] == approx([-1.557, fixed, generic - 2 * 450 / 7_200, generic])
    assert calculation.exports.revenue_gbp == approx(-1.557 * 5_000 + (0.14 * 7_200 + fixed * 0.8) * 3.65)
    assert calculation.revenue_gbp(np.ones((3, 8)))[[DEPOT, FARM]] == approx(
        np.array([[3_000, 2.92, 14_600, 0, 0, 2.92, 0, 0], [0, 2.92, 5_840, 0, 5_000, 2.92, 26_280, 0]])
    )


def test_exceeded_capacity_adds_back_a_part_year_sites_use_for_each_day_that_it_is_a_customer():
    charges = calculate(network(Depot={"dsm_kva": 2_500})).unrounded[DEPOT]
    assert charges[EXCEEDED] - charges[CAPACITY] == approx(0.5 * 3 * 0.4 * 150 / 292)


def test_a_site_with_no_import_has_no_import_charges():
    calculation = calculate(network(Farm={"import_kva": np.nan, "band": 0}))
    assert calculation.unrounded[FARM, IMPORT].tolist() == [0, 0, 0, 0]
    assert calculation.assets.export_sole_use_gbp[FARM] == approx(540_000)


@pytest.mark.parametrize(
    ("exit_gbp", "super_red", "floor_gbp"), [(-365_000, 3 - 0.315 * 292 / 60, 0), (-730_000, 0, 9_198 - 9_000)]
)
def test_a_negative_capacity_rate_comes_off_the_super_red_rate_as_far_as_zero(exit_gbp, super_red, floor_gbp):
    # The depot's only part is exit, at -1 or -2 p/kW/day × 0.3 × 1.05. It takes 60 kWh/kVA in its 292 days.
    general = {"transmission_exit_gbp": exit_gbp, "min_use_factor": np.zeros(5)}
    imports = calculate(network(general=general, Depot={"exposure": 0, "use_factor": {}})).imports
    assert imports.charges[DEPOT, [SUPER_RED, CAPACITY, EXCEEDED]] == approx([super_red, 0, 0])
    assert imports.floor_gbp == approx(floor_gbp, abs=1e-6)
    assert imports.floored.tolist() == [False, True, False]


def test_a_site_at_the_gsp_has_no_losses():
    loss_factor = by_level(LEVELS, {"GSP": 1.5, "EHV": 1.05}, 1.02)
    assert calculate(network(general={"loss_factor": loss_factor})).usage.loss_factor.tolist() == [1.05, 1.05, 1]


@pytest.mark.parametrize(("override", "rate"), [(0, 20), (75, 75)])
def test_the_override_replaces_only_the_asset_rate_for_132kv_to_hv(override, rate):
    assets = GENERAL.cdcm_assets_gbp + by_level(ASSET_LEVELS, {"132kV/HV": 2e6}, 0)
    inputs = network(general={"cdcm_assets_gbp": assets, "direct_asset_rate_gbp_per_kw": override})
    assert calculate(inputs).assets.rate_gbp_per_kw == approx([0, 50, 100, 5.628, rate])


def charge_1(places, site=WORKS, **changes):
    """Local, remote and credit in £/kVA/year."""
    found = calculate(network(places, **changes)).charge_one
    local, remote = found.capacity_p_per_kva_day[site] * 3.65, found.super_red_p_per_kwh[site] * 2.5
    return approx([local, remote, found.credit_gbp_per_kva_year[site]])


@pytest.mark.parametrize(
    ("rows", "expected"),
    [
        pytest.param([(1, 2, 0, 0), (3, 8, 0, 0)], [2, 5, 7], id="no flows weigh equally"),
        pytest.param([(1, 2, 0, 0), (3, 8, -4, 3)], [3, 10, 11], id="one flow has all the weight"),
        pytest.param([(1, 2, 4, 3), (1, 2, 4, 3)], [1, 2, 3], id="net generation has a power factor of 1"),
        pytest.param([*[(1, 2, -5, 0)] * 7, (9, 2, -5, 0), (99, 99, -5, 0)], [2, 2, 4], id="only eight count"),
    ],
)
def test_lric(rows, expected):
    assert expected == charge_1(locations("LRIC", *rows))


@pytest.mark.parametrize(
    ("kw", "kvar", "expected"),
    [
        pytest.param(0.8, 0.9, [3.65, 2 * 1.25 + 0.35, 6.65], id="kVAr is held to 0.6"),
        pytest.param(0.8, -0.9, [3.65, 2 * 0.35 + 1.25, 6.65], id="and to -0.6"),
        pytest.param(1.25, 0.5, [3.65, 3 * 0.8, 6.65], id="and to 0 above capacity"),
        pytest.param(0.1, 0.5, [3.65, 2 * 3.8 + 0, 6.65], id="a negative share is zero"),
        pytest.param(0, -0.5, [3.65 + 0.3, 3 * 0.8, 6.65], id="with no kW the reactive effect is local"),
    ],
)
def test_fcp_by_the_sites_load(kw, kvar, expected):
    assert expected == charge_1(FCP, Works={"kw_per_kva": kw, "kvar_per_kva": kvar})


def test_fcp_adds_generation_to_the_flow_and_stops_at_the_grandparent():
    groups = locations("FCP", (-1, 0, 0, 0), (2, 0, -9_000, -4_000), (1, 0, 0, 0), (50, 0, 0, 0))
    groups = replace(groups, generation_kw=np.array([0, 5_000, 0, 0]), generation_kvar=np.array([0, 1_000, 0, 0]))
    assert charge_1(groups) == [0, 2 * (0.8 + 0.6 / 4) + 1, 3]


def test_fcp_with_a_purely_reactive_flow():
    assert charge_1(locations("FCP", (0, 0, 0, 0), (2, 0, 0, -500))) == [0, 2 * (0 + 1 / 4), 2]


@pytest.mark.parametrize("places", [FCP, network().locations], ids=["FCP", "LRIC"])
def test_a_site_with_no_location_has_no_charge_1(places):
    assert charge_1(places, Works={"location": NOWHERE}) == [0, 0, 0]


def residual(options=None, allowed_revenue_gbp=15e6, **sites):
    inputs = network(general={"allowed_revenue_gbp": allowed_revenue_gbp}, **sites)
    return calculate(replace(inputs, options=options or ResidualOptions())).residual


@pytest.mark.parametrize(("held", "expected"), [(False, [-85_500, 0]), (True, [0, 85_500])])
def test_a_negative_residual_is_held_at_zero_only_if_asked(held, expected):
    found = residual(ResidualOptions(floor_residual=held), 15e6 - 7_490_029)  # Nothing remains after costs.
    assert [found.total_gbp, found.surplus_gbp] == approx(expected, abs=1e-6)


def test_holding_at_zero_leaves_a_positive_residual_alone():
    found = residual(ResidualOptions(floor_residual=True))
    assert [found.total_gbp, found.surplus_gbp] == approx([194_754.02, 0])


def test_pooled_bands_have_one_charge():
    found = residual(ResidualOptions(pools=((1, 2),)))
    assert found.gbp_per_site == approx([0, 194_754.02 / 2.72, 194_754.02 / 2.72, 0, 0])


def test_band_0_pays_no_residual_and_its_consumption_does_not_count():
    found = residual(Farm={"band": 0})
    assert found.weighted_kwh == approx([0, 9e6, 40e6, 0, 0])
    assert found.p_per_day * 3.65 == approx([194_754.02 * 40 / 49, 194_754.02 * 9 / 49 / 0.8, 0])


GENERATOR = {"export_pre_2005_kva": 1_000, "exempt_export_kva": 10_000}


@pytest.mark.parametrize(
    ("changes", "generic"),
    [
        pytest.param({}, [False, False, True], id="by capacity"),
        pytest.param({"Depot": {"exempt_export_kva": 5_000}}, [False, False, True], id="equal capacities"),
        pytest.param({"Depot": {"exempt_export_kva": 5_001}}, [False, True, True], id="exempt export counts"),
        pytest.param({"Farm": {"import_kva": np.nan}}, [False, False, True], id="no import"),
        pytest.param(
            {"Works": {"generation_dominated": 1}, "Farm": {"generation_dominated": 0}},
            [True, False, False],
            id="overruled",
        ),
    ],
)
def test_which_sites_are_generation_dominated(changes, generic):
    assert calculate(network(**changes), "average").generic.tolist() == generic
    assert not calculate(network(**changes)).generic.any()


@pytest.mark.parametrize(("reading", "capacity_rate"), [("average", 12 / 16), ("zero", 0)])
def test_generic_sites_share_their_load_and_charge_1(reading, capacity_rate):
    calculation = calculate(network(Works=GENERATOR, Depot=GENERATOR), reading)
    # Their average import capacities are 10,000, 4,000 and 2,000 kVA.
    assert calculation.inputs.sites.kw_per_kva == approx([(8_000 + 1_600) / 16_000] * 3)
    assert calculation.charge_one.capacity_p_per_kva_day == approx([capacity_rate] * 3)
    assert calculation.charge_one.super_red_p_per_kwh.tolist() == [0, 0, 0]
    assert calculation.assets.notional_gbp_per_kva == approx([0.5 * (0.6 * 50 + 80) * 1.05, 0.5 * 80 * 1.05, 0])
    assert calculation.assets.import_sole_use_gbp.tolist() == [0, 0, 0]
    assert calculation.assets.export_sole_use_gbp == approx([200_000 / 11, 100_000 / 11, 540_000])


def test_generic_sites_at_one_level_have_one_rate_and_other_sites_keep_their_own():
    imports = calculate(network(Works=GENERATOR, Depot=GENERATOR), "average").imports
    works, depot, farm = imports.capacity_parts.sum(axis=1)
    at_ehv = (works * 10_000 + depot * 4_000) / 14_000
    assert imports.charges[:, CAPACITY] == approx([at_ehv, at_ehv, farm])
    assert imports.charges[:, EXCEEDED] == approx([at_ehv, at_ehv, farm])

    calculation = calculate(network(Depot=GENERATOR), "zero")
    charges = calculation.imports.charges
    assert charges[:, CAPACITY] == approx(calculation.imports.capacity_parts.sum(axis=1))
    assert charges[WORKS, SUPER_RED] == approx(2)
    assert calculation.inputs.sites.kw_per_kva[WORKS] == 0.8
    assert calculation.charge_one.capacity_p_per_kva_day == approx([1, 0, 0])
    assert charges[DEPOT, FIXED] == calculation.residual.p_per_day[DEPOT]


def test_generic_sites_with_no_import_capacity_are_averaged_equally():
    none = {"import_kva": 0, "band": 0}
    calculation = calculate(network(Depot=GENERATOR | none, Farm=none), "average")
    assert calculation.inputs.sites.kw_per_kva == approx([0.8, 0.2, 0.2])
    assert calculation.charge_one.capacity_p_per_kva_day == approx([1, 0.5, 0.5])


def test_generic_sites_at_three_levels_each_keep_their_own_rate():
    calculation = calculate(network(Works=GENERATOR | {"category": "0100"}, Depot=GENERATOR), "average")
    assert calculation.generic_charge_1 == "average"
    assert calculation.imports.charges[:, CAPACITY] == approx(calculation.imports.capacity_parts.sum(axis=1))


def test_lric_weighs_equally_only_for_the_site_whose_locations_have_no_flow():
    assert charge_1(locations("LRIC", (1, 2, -4, 3), (3, 8, 0, 0)), site=DEPOT) == [3, 8, 11]


def test_a_rate_of_exactly_zero_is_not_said_to_be_floored():
    imports = calculate(network(Farm={"location": NOWHERE, "exposure": 0})).imports
    assert imports.charges[FARM, [SUPER_RED, CAPACITY]].tolist() == [0, 0]
    assert not imports.floored.any()


def test_a_residual_of_under_a_pound_is_not_taken_for_a_negative_one():
    remaining_gbp = 85_500.5 * 80_370_000 / 3_007_200
    found = residual(ResidualOptions(floor_residual=True), 15e6 - 7_490_029 + remaining_gbp)
    assert [found.total_gbp, found.surplus_gbp] == approx([0.5, 0])


def test_the_parts_that_a_build_up_shows():
    calculation = calculate(network())
    assert calculation.exports.generic_p_per_kva_day == approx((0.5 + 4 / 9) / 3.65)
    assert calculation.exports.gsp_credit_p_per_kva_day == approx([0, 0, -0.1])
    assert calculation.imports.sole_use_p_per_day * 3.65 == approx([5_000, 3_000, 3_000])
    assert calculation.residual.weighted_sites == approx([0, 1.72, 1, 0, 0])
