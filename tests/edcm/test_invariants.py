from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import les_tariffs
from arp_inputs.edcm.workbook import read_edcm
from edcm_les.inputs import SITE_SPECS
from edcm_les.model import calculate
from edcm_les.run import pot_gaps_gbp, price
from tests.edcm.helpers import FCP, LRIC, both_methods, edited

dataset_of = cache(read_edcm)
either_way = pytest.mark.parametrize("reading", [None, "average", "zero"])
networks = given(st.sampled_from([FCP, LRIC]), st.integers(0, 10**6))


def picked(sites, order):
    arrays = ("location", "category", "generation_dominated", *SITE_SPECS)
    return replace(sites, names=tuple(sites.names[s] for s in order), **{n: getattr(sites, n)[order] for n in arrays})


def varied(workbook, seed):
    """The example, with other loads, part years, DSM, exposures and categories."""
    inputs, random = dataset_of(workbook).inputs, np.random.default_rng(seed)
    sites, count = inputs.sites, len(inputs.sites.names)
    away = random.random(count) * (random.random(count) < 0.3)
    sites = replace(
        sites,
        category=random.permutation(sites.category),
        use_factor=3 * random.random(sites.use_factor.shape),
        kw_per_kva=random.random(count) * (random.random(count) < 0.8),
        exposure=random.random(count),
        dsm_kva=np.nan_to_num(sites.import_kva) * random.random(count),
        days_not_customer=364 * away,
        hours_not_customer=260 * away * random.random(count),
    )
    return replace(inputs, sites=sites)


def billed_gbp(inputs, charges):
    """A year's import bills, from the sites' own inputs and not the model's working."""
    sites, general = inputs.sites, inputs.general
    kva, days = np.nan_to_num(sites.import_kva), general.days - sites.days_not_customer
    kwh = sites.kw_per_kva * kva * (general.super_red_hours - sites.hours_not_customer)
    return (charges[:, 0] * kwh + charges[:, 1] * days + charges[:, 2] * kva * days).sum() / 100


@either_way
@networks
def test_unrounded_demand_revenue_meets_the_pot(reading, workbook, seed):
    inputs = varied(workbook, seed)
    calculation = calculate(inputs, reading)
    assert billed_gbp(inputs, calculation.unrounded) == pytest.approx(calculation.pot.total_gbp, rel=1e-12)


@either_way
@networks
def test_site_order_changes_nothing(reading, workbook, seed):
    inputs = varied(workbook, seed)
    order = np.random.default_rng(seed).permutation(len(inputs.sites.names))
    shuffled = calculate(replace(inputs, sites=picked(inputs.sites, order)), reading)
    np.testing.assert_array_equal(shuffled.rounded, calculate(inputs, reading).rounded[order])


@both_methods
@either_way
def test_a_floor_that_binds_is_reported_to_the_pound(workbook, reading):
    # The reader refuses DSM above capacity, but nothing else pushes both of a site's rates below zero.
    dataset = dataset_of(workbook)
    sites = replace(dataset.inputs.sites, dsm_kva=np.nan_to_num(dataset.inputs.sites.import_kva) * 20)
    run = price(replace(dataset, inputs=replace(dataset.inputs, sites=sites)), reading)
    excess = billed_gbp(replace(dataset.inputs, sites=sites), run.calculation.unrounded) - run.calculation.pot.total_gbp
    assert excess > 1000
    assert pot_gaps_gbp(run.calculation)["import rates floored at zero"] == pytest.approx(excess)
    assert f"Demand revenue is £{excess:,.0f} above the pot: import rates floored at zero." in map(str, run.warnings)


def test_the_super_red_rate_makes_up_for_a_floored_capacity_rate(tmp_path):
    result = les_tariffs.edcm(edited(tmp_path, {"935!Q8": -1}))
    assert result.charges.import_capacity[1] == 0
    assert result.summary["unrounded_import_revenue_gbp"] == result.summary["demand_pot_gbp"]
    assert any('negative for "Works 2", so it is floored' in warning for warning in result.warnings)


@pytest.mark.parametrize(("column", "reason"), [("X", "residual with no banded"), ("S", "indirect costs with no")])
def test_costs_that_no_site_bears_are_reported(tmp_path, column, reason):
    result = les_tariffs.edcm(edited(tmp_path, {f"935!{column}{row}": 0 for row in range(7, 67)}))
    short = result.summary["demand_pot_gbp"] - result.summary["unrounded_import_revenue_gbp"]
    assert any(f"£{short:,.0f} below the pot: {reason}" in warning for warning in result.warnings)


def test_a_negative_residual_is_reported(tmp_path):
    warnings = les_tariffs.edcm(edited(tmp_path, {"11!F11": 200e6})).warnings
    assert any("residual is negative" in warning and "import fixed charge" in warning for warning in warnings)
