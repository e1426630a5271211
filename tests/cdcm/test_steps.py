"""Single steps and options, against figures worked by hand or taken from the example's expected results."""

from decimal import ROUND_HALF_UP, Decimal

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import les_tariffs
from cdcm_les.base.arrays import excel_round
from cdcm_les.base.axes import CHARGING_LEVELS
from cdcm_les.steps.matching import solve_unit_adder
from tests.support import EXAMPLE, read_csv

LEVELS = {
    (row["tariff"], row["component"]): {level: float(row[level]) for level in CHARGING_LEVELS}
    for row in read_csv(EXAMPLE.with_suffix(".levels.csv"))
}
MODEL = les_tariffs.load(EXAMPLE)
VALUES = MODEL.inputs.set_index(["input", "entry"])["value"]


def total(tariff, component, *without):
    return sum(value for level, value in LEVELS[tariff, component].items() if level not in without)


def charge(result, table, tariff, component="fixed"):
    return result.unrounded_tariffs.set_index(["table", "tariff"]).loc[(table, tariff), component]


def mpans(*prefixes):
    return sum(
        value
        for entry, value in VALUES["volumes"].items()
        if entry.endswith("fixed") and "Related" not in entry and entry.split(", ")[1].startswith(prefixes)
    )


METERED_MPANS = mpans("Domestic", "Non-Domestic", "LV Site", "LV Sub Site", "HV Site")


@pytest.mark.parametrize(
    ("value", "places", "expected"),
    [(2.675, 2, 2.68), (-2.675, 2, -2.68), (1.0005 - 1, 3, 0.001), (0.5, 0, 1), (2.5, 0, 3), (2.67499999, 2, 2.67)],
)
def test_halves_round_away_from_zero(value, places, expected):
    assert excel_round(value, places) == expected


def test_rounding_never_gives_minus_zero():
    assert not np.signbit(excel_round(-0.0004, 3))


@given(st.integers(-(10**11), 10**11))
def test_rounding_agrees_with_decimal_arithmetic(thousandths):
    exact = Decimal(thousandths) / 1000
    assert excel_round(float(exact), 2) == float(exact.quantize(Decimal("0.01"), ROUND_HALF_UP))


@pytest.mark.parametrize(
    ("amount_gbp", "expected"),
    [
        (6000, [1, 1, 1]),  # 600 MWh at 1 p/kWh
        (-2100, [-0.5, -0.5, -0.2]),  # green returns £600 at its floor, and the other 300 MWh £1,500
        (-5600, [-3, -1, -0.2]),  # amber returns £2,000 at its floor too, and red's 100 MWh £3,000
        (-99999, [-5, -1, -0.2]),
    ],
)
def test_unit_adder_stops_at_each_rates_floor(amount_gbp, expected):
    adders = solve_unit_adder(np.array(float(amount_gbp)), np.array([100.0, 200, 300]), np.array([5, 1, 0.2]))
    assert adders == pytest.approx(expected)


def test_exceeded_capacity_can_be_folded_in():
    tariff = "LV Site Specific Band 2"
    kva_each = VALUES["volumes", f"ATW, {tariff}, exceeded_capacity"] / VALUES["volumes", f"ATW, {tariff}, fixed"]
    omitted, folded = (charge(MODEL.run("draft", exceeded_capacity=x), "146B.2", tariff) for x in ("omit", "fold"))
    assert folded - omitted == pytest.approx(total(tariff, "exceeded_capacity", "LV circuits") * kva_each)


def test_hv_customer_costs_can_be_excluded():
    tariff = "HV Site Specific Band 1"
    kept, excluded = (charge(MODEL.run("draft", hv_customer_costs=x), "146B.3", tariff) for x in ("keep", "exclude"))
    assert kept - excluded == pytest.approx(LEVELS[tariff, "fixed"]["HV customer"])


@pytest.mark.parametrize(
    ("table", "stays"), [("LES EHV/HV", 0), ("LES EHV", 1), ("LES 132kV/EHV", 1), ("LES 132kV", 0)]
)
def test_direct_transformation_can_stay_in_below_132kv(table, stays):
    key = ("Domestic Aggregated", "unit_rate_1")
    moved = charge(MODEL.run("draft", direct_transformation="from-132kv"), table, *key)
    assert moved - charge(MODEL.run("draft"), table, *key) == pytest.approx(stays * LEVELS[key]["132kV/HV"])


def test_negative_les_charges_are_kept_with_a_warning_or_floored_with_the_over_recovery():
    poor = MODEL.set("target_revenue_gbp", 2.2e8)
    kept, floored = poor.run(les_share=0.1), poor.run(les_share=0.1, negative_charges="floor")
    demand = ~kept.tariffs["tariff"].str.contains("Generation")
    before, after = (result.tariffs.select_dtypes("number") for result in (kept, floored))

    assert (before[demand] < 0).any(axis=None)
    assert any("negative" in warning for warning in kept.warnings)
    assert after[demand].equals(before[demand].clip(lower=0))
    assert after[~demand].equals(before[~demand])
    over = floored.summary["unrounded_revenue_gbp"] - kept.summary["unrounded_revenue_gbp"]
    assert over > 1000
    assert any(f"£{over:,.0f} above the target" in warning for warning in floored.notes)


def test_averages_can_be_given_for_a_tariff_with_no_mpans(tmp_path):
    tariff = "LV Site Specific No Residual"
    (tmp_path / "averages.csv").write_text(f"tariff,capacity_kva,reactive_mvarh\n{tariff},100,3.65\n")
    result = MODEL.run(les_averages=tmp_path / "averages.csv")

    bad_debt = 100 * VALUES["bad_debt_gbp", ""] / 365 / METERED_MPANS
    by_hand = (
        100 * total(tariff, "capacity") + 10 * total(tariff, "reactive") + bad_debt
    )  # 3.65 MVArh is 10 kVArh a day
    assert charge(result, "146B.1", tariff) == pytest.approx(by_hand)
    assert not any(tariff in note for note in result.notes if "pooled" in note)


def test_extra_mpans_dilute_an_adder_and_the_shortfall_is_reported():
    solr = VALUES["solr_gbp", ""]
    diluted = MODEL.set("extra_solr_mpans", mpans("Domestic")).run()
    fall = charge(MODEL.run(), "ATW", "Domestic Aggregated") - charge(diluted, "ATW", "Domestic Aggregated")
    assert fall == pytest.approx(100 * solr / 2 / 365 / mpans("Domestic"))
    assert any(f"£{solr / 2:,.0f} below the target" in warning for warning in diluted.notes)


def test_a_given_adder_replaces_the_calculated_one_and_changes_nothing_else():
    tariff = "Non-Domestic Aggregated Band 1"
    before, after = MODEL.run(), MODEL.set("given_adders", 2.0, tariff=tariff).run()
    rise = 2 - 100 * VALUES["bad_debt_gbp", ""] / 365 / METERED_MPANS
    change = (after.unrounded_tariffs["fixed"] - before.unrounded_tariffs["fixed"]).fillna(0)
    assert change.tolist() == pytest.approx((rise * before.tariffs["tariff"].str.endswith(tariff)).tolist())


def test_a_zero_rate_of_return_is_straight_line_depreciation():
    at_zero, near_zero = (MODEL.set("rate_of_return", rate).run().tariffs for rate in (0, 1e-12))
    assert at_zero.equals(near_zero)
