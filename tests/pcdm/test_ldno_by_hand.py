"""LDNO tariffs at the EHV boundaries, from the example CDCM's tariffs and made-up discounts."""

from functools import cache

import numpy as np
import pytest

import les_tariffs
from cdcm_les.base.axes import FIXED
from cdcm_les.editing import edit
from cdcm_les.model import calculate
from cdcm_les.pcdm.ldno_tariffs import extra_mpans, ldno_tariffs

DISCOUNTS = np.arange(1, 21).reshape(5, 4) / 20  # 0000's are 5% to 20%, and HVplus's 85% to 100%.


@cache
def cdcm():
    return les_tariffs.run()._run.calculation


def position(name):
    return cdcm().inputs.tariffs.names.index(name)


@pytest.mark.parametrize(
    ("tariff", "discount"),
    [
        ("Domestic Aggregated", 0.05),
        ("Unmetered Supplies", 0.05),
        ("LV Sub Site Specific Band 1", 0.10),
        ("LV Generation Site Specific", 0.10),
        ("HV Site Specific Band 1", 0.15),
        ("LV Sub Generation Site Specific", 0.15),
        ("HV Generation Site Specific", 0.20),
    ],
)
def test_all_but_the_adders_are_discounted(tariff, discount):
    t, adders = position(tariff), np.zeros(7)
    adders[FIXED] = cdcm().adders.charged[0, t]
    expected = (cdcm().unrounded.atw[t] - adders) * (1 - discount) + adders
    tariffs = ldno_tariffs(cdcm(), DISCOUNTS)
    assert tariffs.discount[0, t] == discount
    assert tariffs.unrounded[0, t] == pytest.approx(expected)


def test_a_given_adder_replaces_only_its_own_tariffs_and_is_reported_apart_in_revenue():
    t = position("Domestic Aggregated")
    tariffs = ldno_tariffs(cdcm(), np.ones((5, 4)), {"LDNO EHV: Domestic Aggregated": 2.0})
    usual = cdcm().adders.charged[0, t]
    assert tariffs.unrounded[:, t, FIXED].tolist() == [usual, usual, usual, 2, usual]
    volumes = np.zeros_like(tariffs.unrounded)
    volumes[3, t] = 1_000
    revenue = tariffs.revenue(volumes)
    assert [revenue.total_gbp.sum(), revenue.adders_gbp.sum()] == pytest.approx([7_300, 7_300])


def test_rows_run_from_hvplus_to_0000_without_the_tariffs_that_have_no_reactive_charge():
    tariffs = ldno_tariffs(cdcm(), DISCOUNTS)
    rows, t = tariffs.rows(), position("Domestic Aggregated")
    assert (len(rows), rows[0].name, rows[0].index) == (5 * 29, "LDNO HVplus: Domestic Aggregated", (4, t))
    assert rows[0].tariff.name == "Domestic Aggregated"
    assert np.isnan(rows[0].charges).tolist() == [False] * 4 + [True] * 3
    assert tariffs.rows(rounded=False)[0].charges[0] == pytest.approx(0.15 * cdcm().unrounded.atw[t, 0])
    assert rows[0].charges[0] == round(0.15 * cdcm().unrounded.atw[t, 0], 3)
    assert not tariffs.unrounded[:, position("HV Generation Site Specific no RP charge")].any()


def test_only_metered_demand_mpans_share_the_pass_through_costs():
    tariffs = cdcm().inputs.tariffs
    volumes = np.zeros((5, len(tariffs), 7))
    for tariff, mpans in (
        ("Domestic Aggregated", 100), ("HV Site Specific Band 1", 10), ("HV Generation Site Specific", 1),
        ("Unmetered Supplies", 1_000),
    ):  # fmt: skip
        volumes[:2, position(tariff), FIXED] = mpans
    assert extra_mpans(tariffs, volumes) == {"extra_solr_mpans": 200, "extra_bad_debt_mpans": 220}


def test_the_adder_is_the_atw_tariffs_and_only_a_fixed_charge_takes_one():
    where = {"route": "ATW", "tariff": "Domestic Aggregated"}
    calculation = calculate(edit(cdcm().inputs, "given_adders", 2.5, where))
    calculation = calculate(edit(calculation.inputs, "given_adders", 9.0, where | {"route": "LDNO LV"}))
    tariffs = ldno_tariffs(calculation, DISCOUNTS, {"LDNO 0000: Unmetered Supplies": 1.0})
    assert tariffs.adders[0, [position("Domestic Aggregated"), position("Unmetered Supplies")]].tolist() == [2.5, 0]
