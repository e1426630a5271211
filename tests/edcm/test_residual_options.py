"""Holding a negative residual at zero, and pooling bands."""

from dataclasses import replace

import numpy as np
import openpyxl
import pytest

import les_tariffs
from arp_inputs.edcm.workbook import read_edcm
from edcm_les.options import residual_options
from edcm_les.run import price
from tests.edcm.helpers import FCP, charges, edited, refusal, results


def with_bands(dataset, band):
    return replace(dataset, inputs=replace(dataset.inputs, sites=replace(dataset.inputs.sites, band=band)))


def test_a_floored_residual_over_recovers_by_what_it_was(cli, tmp_path):
    path = edited(tmp_path, {"11!F11": 200e6})
    plain, floored = les_tariffs.edcm(path), les_tariffs.edcm(path, floor_residual=True)
    assert any("--floor-residual" in warning for warning in plain.warnings)
    summary, surplus = floored.summary, -plain.summary["residual_gbp"]
    assert (summary["residual_gbp"], summary["surplus_gbp"]) == (0, surplus)
    assert summary["unrounded_import_revenue_gbp"] - summary["demand_pot_gbp"] == pytest.approx(surplus, abs=0.02)
    assert floored.build_up.import_fixed.equals(floored.build_up.fixed_sole_use)
    assert floored.charges.drop(columns="import_fixed").equals(plain.charges.drop(columns="import_fixed"))

    assert f"£{surplus:,.0f} above the pot" in cli("edcm", path, "--floor-residual").out
    sheet = openpyxl.load_workbook(tmp_path / "results" / "edcm.xlsx", data_only=True)["Revenue"]
    assert {row[0]: row[1] for row in sheet.values}["Residual"] == pytest.approx(0, abs=0.01)


def test_the_floor_leaves_a_positive_residual_alone():
    result = les_tariffs.edcm(FCP, floor_residual=True)
    assert (charges(result), result.warnings, result.notes) == (results(FCP), [], [])


def test_pooled_bands_are_charged_as_one_band():
    dataset = read_edcm(FCP)
    band = dataset.inputs.sites.band
    pooled, merged = price(dataset, pool_bands="2,3"), price(with_bands(dataset, np.where(band == 3, 2, band)))
    assert pooled.calculation.unrounded == pytest.approx(merged.calculation.unrounded)
    assert (pooled.calculation.rounded != price(dataset).calculation.rounded).any()
    assert (pooled.self_check.status, pooled.warnings) == ("passed", ())


@pytest.mark.parametrize("sites", [0, 1])
def test_a_band_with_too_few_sites_is_named_until_it_is_pooled(sites):
    dataset = read_edcm(FCP)
    band = dataset.inputs.sites.band.copy()
    band[np.flatnonzero(band == 3)[sites:]] = 4
    [warning] = price(thin := with_bands(dataset, band)).warnings
    assert (warning.check, "band 3 has" in warning.cause, "--pool-bands 2,3" in warning.fix) == (
        "thin-band",
        True,
        True,
    )
    assert price(thin, pool_bands="2,3").warnings == ()


@pytest.mark.parametrize("given", ["2,3", "3 2", "2+3", "2-3", "Bands 2 and 3", (2, 3), ["2", "3"], [(2, 3)], ["2, 3"]])
def test_ways_to_name_a_pool(given):
    assert residual_options(pool_bands=given).pools == ((2, 3),)


@pytest.mark.parametrize("given", ["2", "0,1", "2,5", "23", "2,2", "all", 2, ["1,2", "2,3"]])
def test_what_is_no_pool(given):
    assert "like" in refusal(FCP, pool_bands=given)


def test_the_cdcm_may_be_a_loaded_model():
    model = les_tariffs.load().scale("target_revenue_gbp", 1.05)
    assert charges(les_tariffs.edcm(cdcm=model)) == charges(les_tariffs.edcm(cdcm=model.run()))
    assert charges(les_tariffs.edcm(cdcm=model)) != charges(les_tariffs.edcm())
