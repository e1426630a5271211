from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given

from cdcm_les.checks.results import result_warnings, revenue_gaps_gbp
from cdcm_les.editing import edit, with_les_share
from cdcm_les.inputs import INPUT_SPECS
from cdcm_les.model import calculate
from cdcm_les.options import Options
from tests.cdcm.networks import BANDED, UNBANDED, networks, options, random_network, rich_networks, seeds, tariff_sets


def billed_gbp(calculation):
    """Every customer's bill at its unrounded tariff, added up apart from the engine's own revenue code."""
    inputs, prices = calculation.inputs, calculation.unrounded
    behind_les = inputs.les_share[..., None] * inputs.volumes[0]
    direct = inputs.volumes.copy()
    direct[0] -= behind_les.sum(axis=0)
    to_gbp = np.array([10, 10, 10, *[inputs.days / 100] * 3, 10])
    return (direct * prices.routes * to_gbp).sum() + (behind_les * prices.les * to_gbp).sum()


def gap_warnings(calculation):
    return [warning for warning in result_warnings(calculation) if warning.check == "revenue-gap"]


@given(rich_networks, options("B", "draft"))
def test_a_positive_residual_is_recovered_exactly(inputs, chosen):
    calculation = calculate(inputs, chosen)
    if calculation.matching.residual_gbp > 0:
        assert billed_gbp(calculation) == pytest.approx(inputs.target_revenue_gbp, abs=0.01)
        assert not gap_warnings(calculation)


@given(networks, options("B", "draft"))
def test_revenue_meets_the_target_unless_a_floor_binds_and_then_the_gap_is_reported(inputs, chosen):
    calculation = calculate(inputs, chosen)
    gap = billed_gbp(calculation) - inputs.target_revenue_gbp
    gaps = revenue_gaps_gbp(calculation)

    assert gap == pytest.approx(sum(gaps.values()) - gaps["rounding"], abs=0.01)
    if abs(gap) > 1:
        at_floor = (calculation.unrounded.atw[inputs.tariffs.demand, :3] == 0).all(axis=1).any()
        assert gap > 0
        assert at_floor or chosen.negative_charges == "floor"
        assert gap_warnings(calculation)


@pytest.mark.parametrize("tariffs", [BANDED, UNBANDED])
def test_a_target_below_the_capacity_charges_cannot_be_met(tariffs):
    calculation = calculate(random_network(1, tariffs, target_over_cost=0.02))
    gap = billed_gbp(calculation) - calculation.inputs.target_revenue_gbp
    assert gap > 1e6
    assert f"£{gap:,.0f} above the target" in str(gap_warnings(calculation)[0])


def test_a_band_with_only_related_mpans_has_nobody_to_pay_its_residual():
    inputs = edit(random_network(4), "volumes", 0, {"tariff": "Non-Domestic Aggregated Band 4"})
    calculation = calculate(inputs)
    shortfall = inputs.target_revenue_gbp - billed_gbp(calculation)
    assert f"£{shortfall:,.0f} below the target" in str(gap_warnings(calculation)[0])


@given(networks)
def test_matching_never_makes_an_atw_demand_charge_negative(inputs):
    assert calculate(inputs).rounded.atw[inputs.tariffs.demand].min() >= 0


@given(networks, options("A", "B", "draft"))
def test_with_no_les_volumes_atw_and_ldno_tariffs_are_the_baseline(inputs, chosen):
    baseline = calculate(inputs, Options("A"))
    without = calculate(with_les_share(inputs, 0), chosen)
    np.testing.assert_array_equal(without.rounded.routes, baseline.rounded.routes)


@given(seeds, tariff_sets, options("A", "B", "draft"))
def test_a_batch_equals_its_scenarios_run_one_by_one(seed, tariffs, chosen):
    each = [random_network(seed + n, tariffs, richness) for n, richness in enumerate((0.1, 0.8, 1.6))]
    batch = calculate(replace(each[0], **{n: np.stack([getattr(i, n) for i in each]) for n in INPUT_SPECS}), chosen)
    for n, inputs in enumerate(each):
        single = calculate(inputs, chosen)
        np.testing.assert_array_equal(batch.rounded.routes[n], single.rounded.routes)
        np.testing.assert_array_equal(batch.rounded.les[n], single.rounded.les)
        np.testing.assert_array_equal(batch.rebates_gbp[n], single.rebates_gbp)
        assert batch.revenue.total_gbp[n] == pytest.approx(single.revenue.total_gbp, abs=0.01)


@pytest.mark.parametrize("tariffs", [BANDED, UNBANDED])
@pytest.mark.parametrize("name", INPUT_SPECS)
def test_any_one_input_may_have_scenario_axes_alone(name, tariffs):
    inputs = random_network(2, tariffs, target_over_cost=0.7)
    if not INPUT_SPECS[name].applies(tariffs).any():
        inputs = random_network(2, BANDED)
    if not np.nan_to_num(getattr(inputs, name)).any():
        inputs = edit(inputs, name, 0.5, {})
    factors = np.array([[0.9, 0.95, 1.0], [0.8, 0.85, 0.99]])
    batch = calculate(edit(inputs, name, factors, {}, scale=True))
    single = calculate(edit(inputs, name, 0.85, {}, scale=True))
    for prices, expected in ((batch.rounded.routes, single.rounded.routes), (batch.rounded.les, single.rounded.les)):
        np.testing.assert_array_equal(np.broadcast_to(prices, (2, 3, *expected.shape))[1, 1], expected)


@given(networks, options("A"))
def test_rebates_are_never_negative(inputs, chosen):
    calculation = calculate(inputs, chosen)
    assert calculation.rebates_gbp.min() >= 0
    assert calculation.revenue.les_reduction_gbp.min() >= 0
