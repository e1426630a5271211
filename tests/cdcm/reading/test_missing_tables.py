"""A numbered table that is missing gets a message with the real cause."""

import pytest

from cdcm_les.base.problems import InputError
from les_tariffs.model import read_dataset
from tests.cdcm.reading.arranging import assert_reads_as, source
from tests.support import EXAMPLE, edited_copy, find_row


def retitled(table, title):
    def change(sheet):
        sheet.cell(find_row(sheet, table), 1).value = title

    return change


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (retitled(1059, "1095. Other expenditure"), 'has table 1095, "Other expenditure", in place of table 1059'),
        (retitled(1059, "1058. Costs"), 'has table 1058, "Costs", in place of table 1059'),
        (retitled(1059, "1059. Costs"), 'table 1059 is titled "Costs"'),
        (retitled(1059, None), "this row has its headings and no title"),
    ],
)
def test_a_table_under_another_number_or_title_is_pointed_out(change, words, tmp_path):
    with pytest.raises(InputError, match=words):
        read_dataset(edited_copy(tmp_path / "a.xlsx", change))


def test_a_title_can_be_taught(tmp_path):
    (tmp_path / "layout.toml").write_text('[labels]\n"Costs" = "Other expenditure"\n')
    path = edited_copy(tmp_path / "a.xlsx", retitled(1059, "1059. Costs"))
    assert_reads_as(read_dataset(path, layout=tmp_path / "layout.toml"), source(EXAMPLE))


def test_blanks_in_a_matrix_are_zero_but_a_blank_row_is_warned_of(tmp_path):
    def clear(sheet, keep):
        for cell in sheet[find_row(sheet, 1025, "Domestic Aggregated")][1:]:
            cell.value = cell.value if keep and cell.value else None

    some = read_dataset(edited_copy(tmp_path / "a.xlsx", lambda sheet: clear(sheet, keep=True)))
    assert_reads_as(some, source(EXAMPLE))
    every = read_dataset(edited_copy(tmp_path / "b.xlsx", lambda sheet: clear(sheet, keep=False)))
    assert (some.warnings, [warning.check for warning in every.warnings]) == ((), ["blank-as-zero"])


@pytest.mark.parametrize(("code", "change_gbp"), [("F5", 1e6), ("H4", -1e6)])
def test_a_spare_revenue_row_is_known_by_its_code_whatever_its_description(code, change_gbp, tmp_path):
    def describe(sheet):
        row = next(cell.row for cell in sheet["B"] if cell.value == code)
        sheet.cell(row, 1, "Storm fund"), sheet.cell(row, 5, 1e6)

    target_gbp = read_dataset(edited_copy(tmp_path / "a.xlsx", describe)).inputs.target_revenue_gbp
    assert target_gbp == pytest.approx(source(EXAMPLE).inputs.target_revenue_gbp + change_gbp)
