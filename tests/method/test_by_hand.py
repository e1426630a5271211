"""Each step on a network so small that its figures can be worked by hand. They need no other model's results."""

from dataclasses import replace

import numpy as np
import pytest

from cdcm_les.base.axes import CAPACITY, EXCEEDED, FIXED, LEVEL, ROUTES, UNITS, VOLTAGES, gbp_per_price_volume
from cdcm_les.boundaries import even_share, les_components
from cdcm_les.editing import edit
from cdcm_les.inputs import INPUT_SPECS, PASS_THROUGHS, build_inputs
from cdcm_les.les.site_capacity import capacity_limits_kva, site_capacities
from cdcm_les.model import calculate
from cdcm_les.options import Options
from cdcm_les.rules import ALL_TARIFFS
from cdcm_les.steps.matching import solve_unit_adder
from cdcm_les.steps.network_model import annuity_rate
from cdcm_les.steps.surplus import factor_in_words, largest_asset_scale
from cdcm_les.steps.volumes import discount_index
from tests.cdcm.networks import BANDED, UNBANDED

approx = pytest.approx
DOMESTIC, RELATED = "Domestic Aggregated", "Domestic Aggregated (Related MPAN)"
SHARED, UNMETERED = "Non-Domestic Aggregated (Related MPAN)", "Unmetered Supplies"
SITE, GENERATOR = "LV Site Specific Band 1", "LV Generation Site Specific"
HV, LV_CIRCUITS, LV_CUSTOMER = LEVEL["HV"], LEVEL["LV circuits"], LEVEL["LV customer"]
# 1,000 kW all year, for 1,000 customers.
FLAT = [876, 2628, 5256, 1000]


def network(tariffs=BANDED, volumes=None, **values):
    """Only HV has assets, at £876/kW over 10 years with no return. That is £87.60/kW/year, or 1 p/kWh on flat load.

    There are no losses, diversity, contributions or operating costs. Red is a tenth of the year and has every peak.
    So the only charge before matching is 10 p/kWh in red, which raises £87,600 from the domestic tariff's flat load.
    """
    given = {name: np.zeros(spec.shape(tariffs)) for name, spec in INPUT_SPECS.items() if spec.default is None}
    given |= {
        "target_revenue_gbp": 87_600, "annuity_years": 10, "power_factor": 1, "days": 365, "gsp_peak_mw": 1,
        "gross_assets_gbp": [0, 0, 0, 0, 0, 876_000, 0, 0], "loss_factor": [1] * 7,
        "coincidence_factor": tariffs.demand, "load_factor": tariffs.demand,
        "band_hours": [876, 2628, 5256], "unmetered_band_hours": [438, 3066, 5256],
        "peaking_probability": [[1, 0, 0]] * 9, "black_peaking_probability": [0.5] * 9, "kvar_per_kva": [0.2] * 9,
    }  # fmt: skip
    for name, row in ({DOMESTIC: FLAT} | (volumes or {})).items():
        given["volumes"][0, tariffs.names.index(name), : len(row)] = row
    return build_inputs(tariffs, **given | values)


def changed(inputs, name, value, **where):
    return edit(inputs, name, value, where)


def at(name, tariffs=BANDED):
    return tariffs.names.index(name)


def test_the_small_network_is_as_described():
    calculation = calculate(network())
    assert calculation.unrounded.atw[at(DOMESTIC)] == approx([10, 0, 0, 0, 0, 0, 0])
    assert calculation.revenue.total_gbp == approx(87_600)


@pytest.mark.parametrize(("rate", "years", "expected"), [(0.1, 2, 0.121 / 0.21), (0.1, 1, 1.1), (0, 8, 0.125)])
def test_annuity(rate, years, expected):
    assert annuity_rate(np.array(float(rate)), np.array(float(years))) == approx(expected)


@pytest.mark.parametrize(
    ("tariffs", "name", "correction"),
    [
        (UNBANDED, "LV Site Specific", 1),
        (UNBANDED, "LV Sub Site Specific", 1),
        (UNBANDED, "HV Site Specific", 1),
        (UNBANDED, UNMETERED, 1),
        (UNBANDED, "Non-Domestic Aggregated", 0),
        (BANDED, SITE, 0),
        (BANDED, UNMETERED, 1),
        (BANDED, GENERATOR, -1),
    ],
)
def test_the_correction_of_a_tariff_that_nobody_is_on(tariffs, name, correction):
    assert calculate(network(tariffs)).allocation.coefficients.correction[at(name, tariffs)] == correction


def test_an_unused_site_specific_tariff_has_unit_rates_in_2021_22_but_not_with_bands():
    # A fifth of HV's cost is in the capacity charge, which leaves 8 of the 10 p/kWh.
    assert calculate(network(UNBANDED)).unrounded.atw[at("LV Site Specific", UNBANDED), 0] == approx(8)
    assert calculate(network()).unrounded.atw[at(SITE), 0] == 0


def test_a_level_with_no_peaking_probabilities_is_charged_evenly():
    inputs = changed(network(), "peaking_probability", 0, level="HV")
    assert calculate(inputs).unrounded.atw[at(DOMESTIC), UNITS] == approx([1, 1, 1])
    assert calculate(inputs).allocation.peak.system_peak_kw[HV] == approx(1000)


def test_a_part_of_contributed_assets_is_still_charged_for():
    inputs = network(contributed_annuity_proportion=0.25, unmetered_service_assets_gbp_per_mwh=400)
    inputs = changed(changed(inputs, "customer_contribution", 0.8), "service_assets_gbp", 1460)
    by_level = calculate(inputs).allocation.by_level
    assert by_level[at(DOMESTIC), 0, HV] == approx(10 * (1 - 0.8 * 0.75))
    # A quarter of a 10% annuity on £1,460 is £36.50 a year, and on £400 is £10 a MWh.
    assert by_level[at(DOMESTIC), FIXED, LV_CUSTOMER] == approx(10)
    assert by_level[at(UNMETERED), UNITS, LV_CUSTOMER] == approx([1, 1, 1])
    # A fifth of £87.60/kW/year is 4.8 p/day, and exceeded capacity has no contribution.
    assert by_level[at(SITE), [CAPACITY, EXCEEDED], HV] == approx([4.8 * 0.4, 4.8])


def test_lv_circuits_have_no_diversity_if_nobody_uses_them():
    inputs = network(volumes={DOMESTIC: [0] * 4, "HV Site Specific Band 1": [*FLAT, 2000]})
    assert calculate(inputs).allocation.peak.diversity[LV_CIRCUITS] == 0


def test_extra_mpans_share_a_pass_through_and_only_domestic_mpans_pay_for_failed_suppliers():
    inputs = network(volumes={SITE: [0, 0, 0, 250]}, solr_gbp=7300, bad_debt_gbp=3650)
    adders = calculate(replace(inputs, extra_solr_mpans=np.array(1000.0), extra_bad_debt_mpans=np.array(750.0))).adders
    assert adders.calculated[[at(DOMESTIC), at(SITE), at(RELATED), at(GENERATOR)]] == approx([1 + 0.5, 0.5, 0, 0])


def test_a_positive_residual_is_shared_by_units_and_charged_by_mpan():
    volumes = {RELATED: [0, 0, 8760], SITE: [0, 0, 4380, 10], UNMETERED: [0, 0, 4380]}
    inputs = network(volumes=volumes)
    before = calculate(inputs).matching.revenue_before_gbp
    matching = calculate(replace(inputs, target_revenue_gbp=before + 21_900)).matching
    # The domestic group has four sixths of the units, and each of the others one sixth.
    assert matching.elements[at(DOMESTIC)] == approx([0, 0, 0, 14_600 / 3650, 0, 0, 0])
    assert matching.elements[at(SITE), FIXED] == approx(3650 / 36.5)
    assert matching.elements[at(UNMETERED), UNITS] == approx([3650 / 43_800] * 3)
    assert not matching.elements[at(RELATED)].any()
    assert matching.unmatched_gbp == approx(0, abs=1e-6)


def test_a_negative_residual_takes_the_fixed_charge_to_zero_with_its_adder_and_then_the_unit_rates():
    # The adder is 1 p/day. Of the £12,410 to return, it makes room for £3,650, and red units return 1 p/kWh.
    calculation = calculate(network(solr_gbp=3650, target_revenue_gbp=87_600 + 3650 - 12_410))
    assert calculation.matching.elements[at(DOMESTIC)] == approx([-1, 0, 0, -1, 0, 0, 0])
    assert calculation.unrounded.atw[at(DOMESTIC)] == approx([9, 0, 0, 0, 0, 0, 0])


def test_what_the_floors_cannot_return_is_unmatched():
    # Only the £87,600 in unit rates can go; the £4,800 from capacity charges on a No Residual tariff cannot.
    volumes = {"LV Site Specific No Residual": [0, 0, 0, 1, 100_000 / 365]}
    matching = calculate(network(volumes=volumes, target_revenue_gbp=1000)).matching
    assert (matching.residual_gbp, matching.unmatched_gbp) == approx((1000 - 92_400, -3800))


def test_a_group_with_less_than_one_mpan_still_pays_by_the_day():
    matching = calculate(network(volumes={DOMESTIC: [*FLAT[:3], 0.1]}, target_revenue_gbp=87_600 + 365)).matching
    assert matching.elements[at(DOMESTIC)] == approx([0, 0, 0, 1000, 0, 0, 0])


def test_with_no_units_the_unit_adder_is_zero():
    assert not solve_unit_adder(np.array(500.0), np.zeros(3), np.array([5, 1, 0.2])).any()


@pytest.mark.parametrize(("residual_gbp", "expected"), [(43_800, [0.5, 0.5, 0.5]), (-43_800, [-5, 0, 0])])
def test_in_2021_22_the_residual_is_one_adder_on_demand_units(residual_gbp, expected):
    matching = calculate(network(UNBANDED, target_revenue_gbp=87_600 + residual_gbp)).matching
    assert matching.group_residual_gbp == approx([residual_gbp])
    assert matching.elements[at(DOMESTIC, UNBANDED)] == approx([*expected, 0, 0, 0, 0])
    assert not matching.elements[~UNBANDED.demand].any()


def test_shared_related_units_are_discounted_by_route_and_lose_their_les_part():
    shares = np.zeros((3, 5, 3))
    shares[0, 1], shares[1, 2] = 1, 1  # ATW units go to band 1, and LDNO LV units to band 2
    inputs = network(volumes={SHARED: [0, 0, 2000]}, related_mpan_band_share=shares, ldno_discount=[0.25, 0, 0, 0])
    inputs = changed(inputs, "volumes", 1000, tariff=SHARED, route="LDNO LV", component="unit_rate_3")
    inputs = changed(inputs, "les_share", 0.755, tariff=SHARED, boundary="LV")
    matching = calculate(replace(inputs, target_revenue_gbp=np.array(97_600.0)), Options("draft")).matching
    # 8,760, 490 and 750 MWh share £10,000.
    groups = [BANDED.groups.index(name) for name in ("Domestic", "LV no MIC Band 1", "LV no MIC Band 2")]
    assert matching.group_residual_gbp[groups] == approx([8760, 490, 750])


@pytest.mark.parametrize(
    ("solution", "atw_fixed", "les_fixed", "revenue_gbp"),
    [
        ("A", 30, 15, 284_700 - 400 * (87.60 + 54.75)),  # £109,500 over 1,000 MPANs, then 400 rebates
        ("B", 49.5, 24.75, 284_700),  # LES tariffs forgo £35,040, so £144,540 over 600 + 400 / 2 MPANs
        ("draft", 66, 0, 284_700),  # the same over 600 MPANs
    ],
)
def test_the_three_solutions(solution, atw_fixed, les_fixed, revenue_gbp):
    """HV/LV costs as much as HV, so the ratio at the HV boundary is a half. 40% of customers are behind it."""
    inputs = network(gross_assets_gbp=[0, 0, 0, 0, 0, 876_000, 876_000, 0], target_revenue_gbp=175_200 + 109_500)
    calculation = calculate(changed(inputs, "les_share", 0.4, boundary="HV"), Options(solution))
    les = calculation.unrounded.les[2, at(DOMESTIC)]
    assert calculation.les.ratio[2, at(DOMESTIC)] == approx(0.5)
    assert (calculation.unrounded.atw[at(DOMESTIC), FIXED], les[FIXED], les[0]) == approx((atw_fixed, les_fixed, 10))
    assert calculation.unrounded_revenue.total_gbp == approx(revenue_gbp)


def test_with_every_customer_behind_an_les_nobody_is_left_to_pay_the_drafts_residual():
    inputs = network(target_revenue_gbp=100_000)
    inputs = replace(inputs, les_share=np.outer([0.1, 0.2, 0.7, 0, 0, 0, 0, 0], np.arange(len(BANDED)) == at(DOMESTIC)))
    matching = calculate(inputs, Options("draft")).matching
    assert not matching.counted_volumes.any()
    assert matching.unmatched_gbp == approx(12_400)


def test_les_volumes_are_a_share_and_a_volume_and_those_above_hv_are_never_left_out():
    inputs = changed(network(), "les_share", 0.1, boundary="LV")
    inputs = changed(inputs, "les_volumes", 7, boundary="LV", tariff=DOMESTIC, component="fixed")
    assert calculate(inputs, boundaries=3).les.volumes[:, at(DOMESTIC), FIXED] == approx([107, 0, 0])
    for name in ("les_share", "les_volumes"):
        assert calculate(changed(inputs, name, 0.1, boundary="EHV/HV"), boundaries=3).les.boundaries == 8


def test_an_even_share_is_a_third_at_each_boundary_that_lists_the_tariff():
    shares = even_share(np.array(0.3), BANDED)
    assert shares[:, at(DOMESTIC)] == approx([0.1, 0.1, 0.1, 0, 0, 0, 0, 0])
    assert shares[:, at("HV Site Specific Band 1")] == approx([0, 0, 0.1, 0, 0, 0, 0, 0])


# Ten sites, each of 200 kVA with 20 kVA exceeded and 100 kVArh a day.
SITES = {SITE: [*FLAT[:3], 10, 2000, 200, 365]}


@pytest.mark.parametrize(("exceeded_capacity", "kva"), [("omit", 200), ("fold", 220)])
def test_capacity_and_reactive_power_are_folded_into_the_fixed_charge(exceeded_capacity, kva):
    les = calculate(network(volumes=SITES), Options(exceeded_capacity=exceeded_capacity)).les
    # Capacity is 4.8 p/kVA/day, and reactive power 0.8 p/kWh × 0.2. A band with no MPANs takes the others' average.
    for name in (SITE, "LV Site Specific Band 4"):
        assert les.before_matching[0, at(name)] == approx([8, 0, 0, 4.8 * kva + 0.16 * 100, 0, 0, 0])


def test_a_given_average_replaces_only_that_part_of_one_tariffs_average():
    inputs = changed(network(volumes=SITES), "les_average_volumes", 50, tariff=SITE, component="capacity")
    les = calculate(inputs).les
    assert les.basis[at(SITE)] == approx([87.6, 262.8, 525.6, 1, 50, 20, 36.5])
    assert les.basis[at(DOMESTIC), :4] == approx(FLAT)
    assert les.before_matching[0, at(SITE), FIXED] == approx(4.8 * 50 + 16)


def test_a_tariff_that_raises_nothing_has_a_ratio_of_one():
    assert calculate(network()).les.ratio[:, at(SITE)] == approx([1] * 8)


def test_rebates_are_to_the_penny_and_never_a_charge():
    volumes = {DOMESTIC: [*FLAT[:3], 700], GENERATOR: [10, 0, 0, 1]}
    inputs = network(volumes=volumes, gross_assets_gbp=[0, 0, 0, 0, 0, 876_000, 876_000, 0])
    inputs = changed(inputs, "les_share", 1, boundary="HV", tariff=GENERATOR)
    target_gbp = calculate(inputs, Options("A")).matching.revenue_before_gbp
    calculation = calculate(replace(inputs, target_revenue_gbp=target_gbp), Options("A"))
    # The HV boundary saves 10 p/kWh on 876 MWh / 700 customers. It would cost the generator £1,000 of its credit.
    assert calculation.rebates_gbp[:3, at(DOMESTIC)].tolist() == [0, 0, 125.14]
    assert calculation.rebates_gbp[2, at(GENERATOR)] == 0
    assert calculation.revenue.total_gbp == approx(175_200 - 2000)
    assert calculate(calculation.inputs, Options("B")).revenue.les_reduction_gbp[2, at(GENERATOR)] == approx(-1000)


def test_a_floor_lifts_les_demand_charges_and_leaves_credits():
    """At the EHV/HV boundary the tariff keeps only EHV, which peaks in green, so its ratio is a half.

    Red and green units return the £30,660 at 0.5 p/kWh, and the LES tariff takes half of that off both rates.
    """
    peaks = [[0, 0, 1] if level == "EHV" else [1, 0, 0] for level in list(LEVEL)[:9]]
    assets = [0, 0, 876_000, 0, 0, 876_000, 0, 0]
    inputs = network(gross_assets_gbp=assets, peaking_probability=peaks, target_revenue_gbp=175_200 - 30_660)
    kept, floored = (calculate(inputs, Options(negative_charges=x)).unrounded.les[3] for x in ("keep", "floor"))
    assert kept[at(DOMESTIC), UNITS] == approx([-0.25, 0, 1 / 0.6 - 0.25])
    assert floored[at(DOMESTIC), UNITS] == approx([0, 0, 1 / 0.6 - 0.25])
    assert floored[at(GENERATOR), 2] == kept[at(GENERATOR), 2] == approx(-1 / 0.6)


@pytest.mark.parametrize(
    ("target_gbp", "factor"), [(4800, 1), (4799, 0.9997), (4560, 0.95), (1201, 0.2502), (0.1, None)]
)
def test_the_largest_factor_on_assets_that_leaves_no_surplus(target_gbp, factor):
    # Capacity charges on a No Residual tariff raise £4,800 × the factor, and every other charge can fall to zero.
    volumes = {"LV Site Specific No Residual": [0, 0, 0, 1, 100_000 / 365]}
    assert largest_asset_scale(network(volumes=volumes, target_revenue_gbp=target_gbp), Options()) == factor


def test_a_factor_is_shown_to_four_places_or_all_that_it_has():
    assert [factor_in_words(factor) for factor in (0.83, 0.8312, 0.83125)] == ["0.8300", "0.8312", "0.83125"]


@pytest.mark.parametrize(
    ("name", "limits"),
    [(SITE, (0, 80)), ("LV Site Specific Band 2", (80, 150)), ("LV Sub Site Specific Band 4", (231, np.inf)),
     ("LV Site Specific No Residual", (0, np.inf)), ("LV Site Specific", (0, np.inf))],
)  # fmt: skip
def test_a_bands_limits_of_capacity(name, limits):
    assert capacity_limits_kva(ALL_TARIFFS[name], {"LV MIC": (80, 150, 231)}) == limits
    assert capacity_limits_kva(ALL_TARIFFS[name], {}) == (0, np.inf)


def test_a_site_smaller_than_the_average_pays_more_on_the_les_tariff():
    inputs = network(volumes=SITES)
    calculation = calculate(replace(inputs, target_revenue_gbp=calculate(inputs).matching.revenue_before_gbp))
    prices = calculation.rounded
    sites = site_capacities(
        inputs, calculation.les, prices.atw, prices.les, {"LV MIC": (80, 150, 231), "HV": (1, 2, 3)}
    )
    assert len(sites) == 5 * 8  # the five LV bands at every boundary: the other tariffs have no average capacity
    site = next(x for x in sites if (x.boundary, x.tariff) == (0, at(SITE)))
    # Each kVA brings £35.04 of units and, at ATW, £17.52 of capacity, £1.752 exceeded and £0.292 of reactive power.
    assert (site.above_kva, site.up_to_kva, site.average_kva) == (0, 80, 200)
    assert (site.atw.fixed_gbp, site.atw.gbp_per_kva) == approx((0, 35.04 + 19.564))
    assert (site.les.fixed_gbp, site.les.gbp_per_kva) == approx((9.76 * 365, 35.04))
    assert site.extra_gbp(100) == approx(3562.40 - 1956.40)
    assert site.break_even_kva == approx(3562.40 / 19.564)


@pytest.mark.parametrize("tariffs", [BANDED, UNBANDED], ids=["banded", "2021"])
def test_two_axes_of_scenarios_give_what_each_scenario_gives_alone(tariffs):
    """The targets run from a surplus that reaches both floors to a shortfall, and one scenario has a given average."""
    site = SITE if tariffs.banded else "LV Site Specific"
    inputs = network(tariffs, {site: SITES[SITE], UNMETERED: FLAT[:3]}, solr_gbp=3650)
    inputs = changed(changed(inputs, "les_share", 0.1, boundary="HV"), "service_assets_gbp", 500)

    def priced(growth, target_gbp, average_kva):
        each = edit(inputs, "volumes", growth, {"tariff": DOMESTIC}, scale=True)
        each = changed(each, "les_average_volumes", average_kva, tariff=site, component="capacity")
        each = changed(changed(each, "target_revenue_gbp", target_gbp), "solr_gbp", 3650 * np.asarray(growth))
        return calculate(each, Options(negative_charges="floor"))

    growth, targets_gbp, averages_kva = np.array([[1.0], [2.0]]), [60e3, 200e3, 500e3], [np.nan, 50, np.nan]
    batch = priced(growth, targets_gbp, averages_kva)
    for g, n in np.ndindex(2, 3):
        alone = priced(growth[g, 0], targets_gbp[n], averages_kva[n])
        np.testing.assert_allclose(batch.unrounded.routes[g, n], alone.unrounded.routes, atol=1e-9)
        np.testing.assert_allclose(batch.unrounded.les[g, n], alone.unrounded.les, atol=1e-9)
        assert batch.matching.unmatched_gbp[g, n] == approx(alone.matching.unmatched_gbp, abs=1e-6)
        assert batch.revenue.total_gbp[g, n] == approx(alone.revenue.total_gbp)


@pytest.mark.parametrize("name", ["band_hours", "peaking_probability", "diversity_allowance", "given_adders"])
def test_one_input_alone_may_have_scenarios(name):
    inputs = changed(network(volumes=SITES, diversity_allowance=[0.1] * 8), "given_adders", 2, tariff=DOMESTIC)
    factors = np.linspace(0.5, 1, getattr(inputs, name).size).reshape(getattr(inputs, name).shape)
    scenarios = np.stack([getattr(inputs, name), getattr(inputs, name) * factors])
    batch = calculate(replace(inputs, **{name: scenarios})).unrounded
    for n, values in enumerate(scenarios):
        alone = calculate(replace(inputs, **{name: values})).unrounded
        np.testing.assert_allclose(batch.routes[n], alone.routes, atol=1e-9)
        np.testing.assert_allclose(batch.les[n], alone.les, atol=1e-9)


def test_network_use_allows_for_losses_and_direct_transformation():
    """These cancel out of the unit rates, but the EDCM takes the peak loads that follow from them."""
    inputs = network(direct_transformation_share=0.25, loss_factor=[1, 1, 1, 1.25, 1.25, 1.25, 1.5])
    allocation = calculate(inputs).allocation
    use = [1.5, 1.5, 1.5 * 0.75, 1.5 * 0.75, 1.2 * 0.75, 1.2 * 0.25, 1.2, 1.2, 1]
    assert allocation.losses.use[at(DOMESTIC)] == approx(use)
    assert allocation.peak.system_peak_kw == approx(1000 * np.array(use))


def test_only_the_charges_that_a_tariff_has_are_other_than_zero():
    inputs = network(volumes=SITES, gross_assets_gbp=[876_000] * 8, bad_debt_gbp=3650, target_revenue_gbp=5e6)
    inputs = replace(inputs, given_adders=np.where(BANDED.components[:, FIXED], 2.0, np.nan) * np.ones((3, 1)))
    prices = calculate(inputs).unrounded
    assert not prices.routes[~(BANDED.on_route[..., None] & BANDED.components)].any()
    assert not prices.les[~les_components(BANDED)].any()
    assert prices.les[:3, at(GENERATOR), FIXED] == approx([0, 0, 2])


def test_a_given_average_is_one_customer_even_if_nobody_is_on_the_tariff():
    inputs = changed(network(), "les_average_volumes", 0.5, tariff=SITE, component="capacity")
    calculation = calculate(inputs)
    assert calculation.les.before_folding[0, at(SITE), CAPACITY] == approx(4.8)
    assert calculation.les.before_matching[0, at(SITE), FIXED] == approx(2.4)
    prices = calculation.rounded
    assert {site.average_kva for site in site_capacities(inputs, calculation.les, prices.atw, prices.les, {})} == {0.5}


def test_a_pass_through_need_not_have_extra_mpans(monkeypatch):
    monkeypatch.setitem(PASS_THROUGHS, "bad_debt_gbp", replace(PASS_THROUGHS["bad_debt_gbp"], extra_mpans=""))
    assert calculate(network(bad_debt_gbp=3650, extra_bad_debt_mpans=1000)).adders.calculated[at(DOMESTIC)] == approx(1)


def test_each_route_and_voltage_has_its_own_discount():
    found = [[discount_index(route, voltage) for voltage in VOLTAGES] for route in ROUTES]
    assert found == [[None, None, None], [0, None, None], [1, 2, 3]]


def test_a_penny_on_each_charge_raises_these_pounds_a_year_from_one_of_its_volume():
    assert gbp_per_price_volume(np.array(366.0)) == approx([10, 10, 10, 3.66, 3.66, 3.66, 10])
