"""Each check on input values finds its fault, and none fires on real inputs."""

import re
from dataclasses import replace
from functools import cache
from pathlib import Path

import numpy as np
import pytest

import les_tariffs
from cdcm_les.base.problems import InputError
from cdcm_les.checks.inputs import ERRORS, WARNINGS, run_checks
from cdcm_les.inputs import INPUT_SPECS
from les_tariffs.model import read_dataset
from tests.support import EXAMPLE, VINTAGES, edited_copy, workbooks

dataset_of = cache(read_dataset)
NAMES = dataset_of(EXAMPLE).inputs.tariffs.names
LV_1, NO_MPANS = NAMES.index("LV Site Specific Band 1"), NAMES.index("LV Site Specific No Residual")
ALL = np.s_[...]
USUAL_AMOUNTS, USUAL_PROPORTIONS = (
    [name for name, spec in INPUT_SPECS.items() if spec.usual and spec.measure == measure]
    for measure in ("amount", "percentage")
)


def changed(inputs, name, index, value):
    values = getattr(inputs, name).copy()
    values[index] = value
    return replace(inputs, **{name: values})


def scaled(inputs, name, index, factor):
    return changed(inputs, name, index, getattr(inputs, name)[index] * factor)


def found(inputs):
    return {p.check for p in run_checks(ERRORS, inputs, {}) or run_checks(WARNINGS, inputs, {})}


@pytest.mark.parametrize("path", workbooks(*VINTAGES))
def test_real_inputs_set_off_nothing(path):
    assert found(dataset_of(path).inputs) == set()


@pytest.mark.parametrize("path", workbooks("2022-23"))
def test_every_slip_of_units_in_a_whole_input_is_noticed(path):
    inputs = dataset_of(path).inputs
    slips = [(name, ALL, factor) for name in USUAL_AMOUNTS for factor in (1e-6, 1e6)]
    slips += [(name, ALL, 1e-3) for name in USUAL_AMOUNTS if name not in ("solr_gbp", "bad_debt_gbp")]
    slips += [(name, ALL, factor) for name in (*USUAL_PROPORTIONS, "peaking_probability") for factor in (0.01, 100)]
    slips += [
        ("volumes", at, factor)
        for at in (np.s_[..., :3], np.s_[..., 3], np.s_[..., 4], np.s_[0, 0, :3])
        for factor in (1e-3, 1e3)
    ]
    slips += [("volumes", np.s_[..., 6], 1e3), ("gsp_peak_mw", ALL, 1e3), ("band_hours", ALL, 0.5)]
    missed = [slip for slip in slips if getattr(inputs, slip[0]).any() and not found(scaled(inputs, *slip))]
    assert missed == []


FAULTS = [
    ("out-of-range", "volumes", (0, 0, 0), -1),
    ("out-of-range", "load_factor", 0, 45),
    ("whole-days", "days", ALL, 365.25),
    ("zero-load-factor", "load_factor", 0, 0),
    ("empty-time-band", "band_hours", 0, 0),
    ("no-demand", "volumes", np.s_[..., :3], 0),
    ("related-shares", "related_mpan_band_share", (0, 1, 0), 0.5),
    ("les-above-forecast", "les_volumes", (0, 0, 0), 1e9),
    ("no-rate-1-units", "volumes", np.s_[:, :2, 0], 0),
    ("black-above-red-and-amber", "black_peaking_probability", 3, 0.95),
    ("probabilities-total", "peaking_probability", (3, 0), 0.59),
    ("hours-total", "band_hours", 0, 790),
    ("hours-total", "unmetered_band_hours", 2, 5000),
    ("hours-total", "days", ALL, 366),
    ("unusual-percentage", "rate_of_return", ALL, 0.35),
    ("unusual-percentage", "diversity_allowance", 0, 1.5),
    ("unusual-amount", "direct_cost_gbp", ALL, 32),
    ("unusual-amount", "solr_gbp", ALL, 4),
    ("unusual-value", "loss_factor", 6, 0.914),
    ("no-network-assets", "gross_assets_gbp", 7, 0),
    ("unusual-average-price", "target_revenue_gbp", ALL, 4.3e9),
    ("unusual-consumption", "volumes", (1, 0, 0), 1e7),
    ("unusual-consumption", "les_average_volumes", (NO_MPANS, 0), 20_000),
    ("unusual-consumption", "les_volumes", np.s_[0, 0, :4], (1.2, 3.1, 4.2, 2800)),
    ("unusual-capacity", "volumes", (0, LV_1, 4), 250),
    ("unusual-capacity", "volumes", (0, LV_1, 5), 4300 * 365),
    ("unusual-reactive-units", "volumes", (0, LV_1, 6), 4.1e7),
    ("units-without-mpans", "volumes", (0, LV_1, 3), 0),
    ("large-les-share", "les_share", (0, 0), 0.9),
]


@pytest.mark.parametrize(("check", "name", "index", "value"), FAULTS)
def test_each_fault_sets_off_its_own_check_alone(check, name, index, value):
    assert found(changed(dataset_of(EXAMPLE).inputs, name, index, value)) == {check}


def test_a_level_needs_probabilities_only_if_it_has_costs():
    inputs = changed(dataset_of(EXAMPLE).inputs, "peaking_probability", 5, 0)
    inputs = changed(inputs, "black_peaking_probability", 5, 0)

    assert found(inputs) == {"no-probabilities"}
    assert found(changed(inputs, "gross_assets_gbp", 4, 0)) == set()


def test_a_slip_in_a_whole_table_gives_one_warning_at_its_first_cell(tmp_path):
    def in_millions(sheet):
        for (cell,) in sheet["B94:B101"]:
            cell.value /= 1e6

    warnings = les_tariffs.run(edited_copy(tmp_path / "book.xlsx", in_millions)).warnings

    assert [warning for warning in warnings if "asset cost" in warning] == [
        "book.xlsx, Input!B94: the gross asset cost for 132kV is £110 (and 7 more like it); £500,000 to "
        "£3,000,000,000 is usual. Check that it is in pounds, not thousands or millions of pounds."
    ]


def test_a_percentage_without_its_sign_is_an_error_that_says_so(tmp_path):
    path = edited_copy(tmp_path / "book.xlsx", lambda sheet: sheet.cell(62, 2, 3.5))
    with pytest.raises(InputError, match=r"Input!B62: the rate of return is 3\.5; .* write 3\.5%"):
        les_tariffs.run(path)


def test_every_check_is_in_the_manual():
    page = (Path(__file__).parents[2] / "docs" / "reference" / "checks.md").read_text(encoding="utf-8")
    names = {check.__name__.replace("_", "-") for check in (*ERRORS, *WARNINGS)}
    assert names - set(re.findall(r"`([a-z0-9-]+)`", page)) == set()
