"""`pcdm` as users meet it: its files, layouts, checks and self-check."""

import json

import openpyxl
import pytest

import les_tariffs
from tests import support
from tests.cdcm.reading.arranging import save
from tests.cdcm.reading.test_unnumbered import unnumbered
from tests.pcdm.helpers import EXAMPLE, EXAMPLES, REAL, WITH_DCP_395, edited, stated_discounts
from tests.support import REFERENCE, edited_copy, find_row, needs_reference, read_csv


def assert_gives(result, original):
    assert result.discounts.discount.tolist() == pytest.approx(stated_discounts(original), abs=1e-12, rel=0)
    assert result.warnings == []


def refusal(path, price=les_tariffs.pcdm):
    with pytest.raises(les_tariffs.InputError) as error:
        price(path)
    return error.value


def test_the_files(cli, tmp_path):
    outcome, folder = cli("pcdm", "--strict"), tmp_path / "results"
    assert (outcome.status, "Warning" in outcome.out, "self-check passed" in outcome.out) == (0, False, True)
    rows, stated = read_csv(folder / "pcdm.csv"), pytest.approx(stated_discounts(EXAMPLE), abs=1e-12, rel=0)
    assert [float(row["discount"]) for row in rows] == stated
    assert [(rows[n]["boundary"], rows[n]["user"]) for n in (0, 3, 4, 23)] == [
        ("LV", "LV user"), ("HV", "HV user"), ("0000", "LV demand"), ("HVplus", "HV generation"),
    ]  # fmt: skip
    assert [row["discount"] for row in json.loads((folder / "pcdm-summary.json").read_text())["discounts"]] == stated
    sheet = openpyxl.load_workbook(folder / "pcdm.xlsx")["Discounts"]
    assert [x for row in sheet.values for x in row if isinstance(x, int | float)] == stated
    assert "a file of results" in str(refusal(folder / "pcdm.xlsx"))


@pytest.mark.parametrize("path", [*EXAMPLES, *REAL[::9]])
def test_by_label(path, tmp_path):
    result = les_tariffs.pcdm(save(unnumbered(path), tmp_path / "plain.xlsx"))
    assert_gives(result, path)
    assert result.summary["self_check"]["cells"] == 24


@needs_reference
@pytest.mark.parametrize("name", ["pcdm-SEPD-2022-23", "cdcm-SEPD-2022-23-with-pcdm"])
def test_whole_workbooks_by_label(name, tmp_path):
    path = save(unnumbered(REFERENCE / "whole" / f"{name}.xlsx"), tmp_path / "plain.xlsx")
    assert_gives(les_tariffs.pcdm(path), REFERENCE / "pcdm" / "2022-23" / "SEPD.xlsx")


@pytest.mark.parametrize("path", EXAMPLES)
def test_its_template_and_layout_file(path, tmp_path):
    assert_gives(les_tariffs.pcdm(les_tariffs.template(path).write(tmp_path)[0]), path)
    inspection = les_tariffs.inspect(path)
    assert (inspection.model, inspection.problems) == ("PCDM", [])
    assert_gives(les_tariffs.pcdm(path, layout=inspection.write(tmp_path)[-1]), path)


def test_a_layout_file_mends_a_label(tmp_path):
    path, layout = edited(tmp_path, {(1335, "Faults", 1): "Repairs"}), tmp_path / "layout.toml"
    assert {problem.check for problem in refusal(path).problems} == {"missing-row", "unknown-row"}
    layout.write_text('[labels]\n"Repairs" = "Faults"\n')
    assert_gives(les_tariffs.pcdm(path, layout=layout), EXAMPLE)


@pytest.mark.parametrize("numbered", [True, False])
@pytest.mark.parametrize(("table", "label"), [(1335, "Stores"), (1355, "33kV pole")])
def test_a_row_of_the_users_own_is_not_passed_over(table, label, numbered, tmp_path):
    def change(sheet):
        sheet.insert_rows(row := find_row(sheet, table, label))
        sheet.cell(row, 1, "Batteries"), sheet.cell(row, 2, 5000)

    path = edited_copy(tmp_path / "extra.xlsx", change, EXAMPLE)
    [problem] = refusal(path if numbered else save(unnumbered(path), tmp_path / "plain.xlsx")).problems
    assert '"Batteries" is not a row' in problem.cause


@pytest.mark.parametrize(
    ("cells", "words"),
    [
        ({(1301, None, 2): 12}, "Input!B11: the DNO LV mains usage is 12; it must be 1 or less"),
        ({(1310, None, c): 0 for c in (2, 3, 4)}, "(table 1310) add up to 0"),
        ({(1321, "LV", 2): 0}, "Input!B33: the units distributed at LV (table 1321) add up to 0"),
        ({(1331, None, c): None for c in range(3, 8)}, "(table 1331) add up to 0"),
        ({(1369, x, 2): 0 for x in ("LV", "LV/HV", "HV", "EHV", "132kV")}, "(table 1369) add up to 0"),
        ({(1339, None, 3): 0}, "the price index for the current year is 0; it must be above 0"),
        ({(1315, None, 2): 255}, "the total revenue (table 1315) is £255, which leaves nothing"),
        ({(1335, "Faults", 2): "tbc"}, 'the total cost for Faults is "tbc"'),
        ({(1300, None, 3): "2019/20"}, "has the rules of 2021/22 onwards"),
    ],
)
def test_bad_input_is_named(cells, words, tmp_path):
    assert words in str(refusal(edited(tmp_path, cells, WITH_DCP_395)))


@pytest.mark.parametrize(
    ("cell", "value", "check"),
    [
        ((1332, None, 2), 210.6, "unusual-edcm-share"),
        ((1322, None, 2), 1_300_000, "unusual-losses"),
        ((1336, None, 2), 2.94, "unusual-amounts"),
        ((1310, None, 2), 340, "unusual-amounts"),
        ((1339, None, 3), 1.9, "unusual-price-index"),
        ((1369, "LV", 2), -500e6, "discount-out-of-range"),
        ((1300, None, 3), "2023/24", "unused-value"),
    ],
)
def test_a_slip_is_warned_of(cell, value, check, tmp_path):
    result = les_tariffs.pcdm(edited(tmp_path, {cell: value}, WITH_DCP_395))
    assert check in [warning.check for warning in result.warning_details]


def test_dcp_395_needs_its_tables_from_2024(tmp_path):
    assert_gives(les_tariffs.pcdm(edited(tmp_path, {(1300, None, 3): "2023/24"})), EXAMPLE)
    message = str(refusal(edited(tmp_path, {(1300, None, 3): "2024/25"})))
    assert "table 1336" in message
    assert "table 1339" in message


def test_a_failed_self_check_is_status_1_if_strict(cli, tmp_path):
    path = edited(tmp_path, {(1301, None, 2): 0.1200001})
    outcome = cli("pcdm", path, "--strict")
    assert (outcome.status, cli("pcdm", path).status) == (1, 0)
    assert "SELF-CHECK FAILED: 1 of the 24 cells" in outcome.out


def with_both_models(path, change=lambda sheet: None):
    """The example CDCM, with the PCDM's tables in place of its table 1037."""

    def combine(sheet):
        sheet.delete_rows(start := find_row(sheet, 1037), find_row(sheet, 1041) - start)
        for row in [[], *list(openpyxl.load_workbook(EXAMPLE)["Input"].values)[7:]]:
            sheet.append(row)
        change(sheet)

    return edited_copy(path, combine, support.EXAMPLE)


def test_it_may_share_a_workbook_with_the_cdcm(tmp_path):
    path = with_both_models(tmp_path / "both.xlsx")
    assert_gives(les_tariffs.pcdm(path), EXAMPLE)
    discounts = les_tariffs.load(path)._dataset.inputs.ldno_discount
    assert discounts == pytest.approx(stated_discounts(EXAMPLE)[:4], abs=1e-12)


def test_a_fault_in_the_pcdm_stops_the_cdcm_that_needs_it(tmp_path):
    path = with_both_models(tmp_path / "both.xlsx", lambda sheet: sheet.cell(find_row(sheet, 1301) + 3, 2, "tbc"))
    [problem] = refusal(path, les_tariffs.load).problems
    assert "DNO LV mains usage" in problem.cause


def test_volumes_at_ehv_boundaries_are_left_out_of_the_cdcm(tmp_path):
    def change(sheet):
        sheet.insert_rows(row := find_row(sheet, 1053, "LDNO HV: Domestic Aggregated"))
        sheet.cell(row, 1, "LDNO EHV: Domestic Aggregated"), sheet.cell(row, 2, 5000)

    result = les_tariffs.run(edited_copy(tmp_path / "ehv.xlsx", change))
    assert not result.self_check_failed
    assert "ehv-volumes" in [warning.check for warning in result.warning_details]
