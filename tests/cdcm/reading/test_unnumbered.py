"""Numbered workbooks without their table numbers: the only wording for the label reader that we did not write."""

import re
from functools import cache

import pytest

import les_tariffs
from arp_inputs.files.books import Book
from arp_inputs.files.cells import Unreadable
from cdcm_les.options import Options
from cdcm_les.run import self_check
from les_tariffs.pricing import price
from tests.cdcm.reading.arranging import assert_reads_as, find, pack_of, save, source
from tests.cdcm.reading.test_official import checks, error_of
from tests.edcm.helpers import FCP, LRIC, charges, results
from tests.support import DATA, EXAMPLE, REFERENCE, VINTAGES, needs_reference, workbooks

WHOLE = REFERENCE / "whole"


def without_number(cell):
    if isinstance(cell, Unreadable):
        return "#VALUE!"
    return re.sub(r"^\d{3,4}\. ", "", cell) if isinstance(cell, str) else cell


def unnumbered(path):
    return {name: dict(cells) for name, cells in _unnumbered(path).items()}


@cache
def _unnumbered(path):
    return {
        sheet.name: {
            (r, c): without_number(cell) for r, row in enumerate(sheet.rows) for c, cell in enumerate(row) if cell != ""
        }
        for sheet in Book(path).sheets()
    }


def reads_as(sheets, original):
    dataset = pack_of(sheets).dataset()
    assert_reads_as(dataset, source(original))
    assert not self_check(price(dataset, Options()).calculation, dataset.own_tariffs).differences
    assert dataset.own_tariffs.keys() == source(original).own_tariffs.keys()
    assert (dataset.year, dataset.warnings) == (source(original).year, ())


@pytest.mark.parametrize("path", workbooks(*VINTAGES))
def test_inputs_and_tariffs_alone(path):
    reads_as(unnumbered(path), path)


@needs_reference
@pytest.mark.parametrize("renamed", [False, True])
@pytest.mark.parametrize(
    ("name", "original"),
    [
        ("SEPD-2021-22", REFERENCE / "cdcm/2021-22/SEPD.xlsx"),
        ("SEPD-2022-23-compact", REFERENCE / "cdcm/2022-23/SEPD.xlsx"),
        ("SEPD-2022-23-extra-sheets", REFERENCE / "cdcm/2022-23/SEPD.xlsx"),
        ("example-2027-28", DATA / "cdcm-2027-28.xlsx"),
    ],
)
def test_whole_workbooks(name, original, renamed):
    sheets = unnumbered(WHOLE / f"cdcm-{name}.xlsx")
    if renamed:
        sheets = {"Calc" if x == "Input" else f"Input {n}": sheets[x] for n, x in enumerate(reversed(sheets))}
    reads_as(sheets, original)


@needs_reference
@pytest.mark.parametrize(("name", "original"), [("fcp", FCP), ("lric", LRIC)])
def test_whole_edcm_workbooks(name, original, tmp_path):
    result = les_tariffs.edcm(save(unnumbered(WHOLE / f"edcm-example-{name}.xlsx"), tmp_path / "edcm.xlsx"))
    assert charges(result) == results(original)
    assert (result.summary["self_check"]["cells"], result.warnings) == (480, [])


@needs_reference
def test_other_rules_fail_the_self_check():
    dataset = pack_of(unnumbered(WHOLE / "cdcm-SEPD-2021-22-other-rules.xlsx")).dataset()
    assert len(self_check(price(dataset, Options()).calculation, dataset.own_tariffs).differences) == 21


@needs_reference
def test_hv_sub_tariffs_are_left_out_unless_they_have_volumes():
    sheets = unnumbered(WHOLE / "cdcm-SEPD-2021-22-hv-sub.xlsx")
    # Its own tariffs are all #VALUE!.
    assert [warning.check for warning in pack_of(sheets).dataset().warnings] == ["tariffs-left-out", "own-tariffs"]
    sheets["Input"][find(sheets["Input"], "HV Sub Site Specific")[-1][0], 1] = 5.0
    assert checks(error_of(sheets)) == {"unknown-tariff"}


@needs_reference
def test_a_label_that_both_models_of_a_workbook_have_is_told_by_the_rows_around_it():
    dataset = pack_of(unnumbered(WHOLE / "cdcm-SEPD-2022-23-with-pcdm.xlsx")).dataset()
    original = source(REFERENCE / "cdcm/2022-23/SEPD.xlsx")
    assert dataset.inputs.network_rates_gbp == pytest.approx(original.inputs.network_rates_gbp, rel=1e-12)
    assert len(dataset.own_tariffs) == len(original.own_tariffs)
    assert not self_check(price(dataset, Options()).calculation, dataset.own_tariffs).differences


@needs_reference
def test_two_models_are_named_in_one_line():
    [problem] = error_of(unnumbered(WHOLE / "cdcm-two-models.xlsx")).problems
    assert problem.check == "several-models"


@needs_reference
def test_a_pcdm_is_named_in_one_line(tmp_path):
    with pytest.raises(les_tariffs.InputError, match=r"\A.*this is a price control disaggregation model.*\Z"):
        les_tariffs.run(save(unnumbered(WHOLE / "pcdm-SEPD-2022-23.xlsx"), tmp_path / "pcdm.xlsx"))


@pytest.mark.parametrize(
    ("table", "cell", "check"),
    [
        (0, -1.0, "out-of-range"), (0, "tbc", "not-a-number"), (0, "", "blank-cell"),
        (1, -1.0, "out-of-range"), (1, "tbc", "not-a-number"),
    ],
)  # fmt: skip
def test_a_bad_cell_among_the_service_models(table, cell, check):
    """Table 0 is the costs, and 1 is the matrix, in which a blank is zero."""
    sheets = unnumbered(EXAMPLE)
    row, column = find(sheets["Input"], "LV service model 2")[table]
    sheets["Input"][row + 1, column] = cell
    assert checks(error_of(sheets)) == {check}


def test_a_service_model_with_an_unknown_name_is_not_left_out():
    sheets = unnumbered(EXAMPLE)
    sheets["Input"] |= dict.fromkeys(find(sheets["Input"], "LV service model 1"), "Small house")
    assert "Small house" in str(error_of(sheets))
