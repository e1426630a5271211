"""`pcdm --workings`, recalculated by LibreOffice after every saved result has been spoiled."""

import re
from dataclasses import replace
from functools import cache

import numpy as np
import pytest

import les_tariffs
from arp_inputs.pcdm.description import read_pcdm
from cdcm_les.pcdm.inputs import INPUT_SPECS
from cdcm_les.pcdm.run import price_pcdm
from outputs.pcdm.workings import AGREES, DIFFERS, as_workbook, build_workings
from tests import libreoffice
from tests.libreoffice import needs_libreoffice, values
from tests.pcdm.helpers import EXAMPLE, EXAMPLES, REAL, WITH_DCP_395, stated_discounts
from tests.support import needs_reference
from tests.workings import assert_fit_for_an_auditor, live_check, table, typed_inputs


@cache
def run_of(path):
    return price_pcdm(read_pcdm(path))


@cache
def workbook_of(path):
    return as_workbook(build_workings(run_of(path)), run_of(path))


@cache
def changed_run():
    """Every input is changed, a cost at each level is negative, and incentives take two discounts to their cap."""
    dataset, random = read_pcdm(WITH_DCP_395), np.random.default_rng(22)
    changed = {name: getattr(dataset.inputs, name) for name in INPUT_SPECS}
    changed = {name: np.asarray(old * random.uniform(0.6, 1, old.shape)) for name, old in changed.items()}
    changed["new_connections_gbp"] = -np.abs(changed["new_connections_gbp"])
    changed["net_incentive_revenue_gbp"] = np.asarray(-2e7)
    return price_pcdm(replace(dataset, inputs=replace(dataset.inputs, **changed)))


def discounts(sheets):
    rows = [*table(sheets, "Discounts", "Discounts at the LV"), *table(sheets, "Discounts", "Discounts at the EHV")]
    return [discount for row in rows for discount in row[1:]]


def recalculate(cases, folder, **more):
    return libreoffice.recalculated({case.id: workbook_of(*case.values) for case in cases} | more, folder)


def assert_recalculated(content, path):
    sheets = values(content)
    assert discounts(sheets) == pytest.approx(stated_discounts(path), abs=1e-12, rel=0)
    assert live_check(sheets) == AGREES
    libreoffice.assert_same_values(content, workbook_of(path))


@pytest.fixture(scope="module")
def examples(tmp_path_factory):
    changed = libreoffice.all_overtyped(workbook_of(WITH_DCP_395), typed_inputs(build_workings(changed_run())))
    return recalculate(EXAMPLES, tmp_path_factory.mktemp("workings"), changed=changed)


@needs_libreoffice
def test_the_examples_recalculate_to_their_own_results(examples):
    for case in EXAMPLES:
        assert_recalculated(examples[case.id], *case.values)


@needs_libreoffice
@needs_reference
def test_every_real_pcdm_recalculates_to_its_own_results(tmp_path):
    recalculated = recalculate(REAL, tmp_path)
    for case in REAL:
        assert_recalculated(recalculated[case.id], *case.values)


@needs_libreoffice
def test_the_formulas_follow_a_change_to_every_input(examples):
    sheets, calculation = values(examples["changed"]), changed_run().calculation
    assert (calculation.for_cdcm.costs_gbp < 0).any()
    assert calculation.ehv_discount.max() == 1
    expected = [*calculation.ldno_discount, *calculation.ehv_discount.ravel()]
    assert discounts(sheets) == pytest.approx(expected, abs=1e-12, rel=0)
    assert live_check(sheets) == DIFFERS


def test_every_stage_is_the_engines():
    workings, calculation = build_workings(changed_run()), changed_run().calculation
    for name, run in (("CDCM", calculation.for_cdcm), ("EDCM", calculation.for_edcm)):
        for stage in ("meav", "costs_gbp", "direct", "net_capex", "opex", "units_kwh", "p_per_kwh", "share"):
            cells = [cell.value for cell in workings[f"{name} {stage}"].values()]
            assert cells == pytest.approx(getattr(run, stage).ravel(), rel=1e-12), (name, stage)


def test_it_is_fit_for_an_auditor():
    assert_fit_for_an_auditor(build_workings(run_of(WITH_DCP_395)), workbook_of(WITH_DCP_395))


def test_inputs_name_the_cells_that_hold_them():
    _, where, *numbers = next(x for x in table(values(workbook_of(EXAMPLE)), "Inputs", "Assets") if x[0] == "33kV pole")
    row = int(re.fullmatch(r"Input!B(\d+):C\1", where)[1])
    assert values(EXAMPLE.read_bytes())["Input"][row - 1][1:3] == numbers


def test_three_commands_workings_share_a_folder(cli, tmp_path):
    def titles():
        books = {path.name: values(path.read_bytes()) for path in (tmp_path / "results").rglob("*workings.xlsx")}
        return {name: sheets["Cover"][0][0].partition(":")[0] for name, sheets in books.items()}

    assert cli("run", "--workings").status == 0
    assert "Kept workings.xlsx (the results of run)" in cli("pcdm", "--workings").out
    les_tariffs.edcm().write("results", workings=True)
    expected = {
        "run-workings.xlsx": "Workings",
        "pcdm-workings.xlsx": "PCDM workings",
        "workings.xlsx": "EDCM workings",
    }
    assert titles() == expected

    # Each command's old workings go with its old results, and the others' stay.
    assert cli("pcdm").status == cli("run").status == 0
    assert titles() == {"workings.xlsx": "EDCM workings"}
    assert cli("edcm").status == 0
    assert titles() == {}
