"""The arithmetic, against the spreadsheets of f20/power-models and a second implementation's stages."""

from dataclasses import replace

import numpy as np
import pytest

from arp_inputs.pcdm.description import read_pcdm
from cdcm_les.pcdm.inputs import INPUT_SPECS
from cdcm_les.pcdm.model import calculate
from cdcm_les.pcdm.run import price_pcdm
from tests.pcdm.helpers import EXAMPLE, EXAMPLES, REAL, WITH_DCP_395, stated_discounts
from tests.support import DATA, read_csv


def discounts(calculation):
    return [*calculation.ldno_discount, *calculation.ehv_discount.ravel()]


@pytest.mark.parametrize("path", [*EXAMPLES, *REAL])
def test_results_and_stages(path):
    run = price_pcdm(read_pcdm(path))
    calculation = run.calculation
    assert discounts(calculation) == pytest.approx(stated_discounts(path), abs=1e-12, rel=0)
    assert (run.self_check.status, run.self_check.cells, run.warnings) == ("passed", 24, ())

    expected = {}
    for row in read_csv(DATA / "pcdm.stages.csv" if path == EXAMPLE else path.with_suffix(".stages.csv")):
        expected.setdefault((row["run"], row["stage"]), []).append(float(row["value"]))
    assert calculation.upper_meav == pytest.approx(expected.pop(("EDCM", "upper_meav")), rel=1e-10)
    assert len(expected) == 14
    for (name, stage), values in expected.items():
        allocation = calculation.for_cdcm if name == "CDCM" else calculation.for_edcm
        assert getattr(allocation, stage.replace("allocation", "share")) == pytest.approx(values, rel=1e-10), stage


@pytest.mark.parametrize(
    "name", ["lv_mains_usage", "hv_mains_usage", "cdcm_assets_gbp", "edcm_assets_gbp", "lv_services_capex_share"]
)
def test_what_moves_only_the_lv_and_hv_discounts(name):
    inputs = read_pcdm(EXAMPLE).inputs
    before, after = calculate(inputs), calculate(replace(inputs, **{name: getattr(inputs, name) / 2}))
    assert (before.ehv_discount == after.ehv_discount).all()
    assert (before.ldno_discount != after.ldno_discount).any()


def test_the_cdcms_assets_at_other_levels_are_ignored():
    inputs = read_pcdm(EXAMPLE).inputs
    every_level = np.where(inputs.cdcm_assets_gbp, inputs.cdcm_assets_gbp, 1e9)
    assert discounts(calculate(replace(inputs, cdcm_assets_gbp=every_level))) == discounts(calculate(inputs))


def test_any_input_may_have_scenarios():
    inputs = read_pcdm(WITH_DCP_395).inputs
    for name in INPUT_SPECS:
        values = getattr(inputs, name)
        batch = calculate(replace(inputs, **{name: np.stack([values, values * 0.9])}))
        alone = calculate(replace(inputs, **{name: np.asarray(values * 0.9)}))
        assert np.broadcast_to(batch.ldno_discount, (2, 4))[1] == pytest.approx(alone.ldno_discount), name
        assert np.broadcast_to(batch.ehv_discount, (2, 5, 4))[1] == pytest.approx(alone.ehv_discount), name
