"""No name that a user can type makes a workbook invalid, or stops it being written."""

import io
import shutil

import openpyxl
import pytest

import les_tariffs
from outputs.style.excel import BODY, Report
from outputs.style.xlsxwriter_internals import TEXT, LongSheet
from tests.support import EXAMPLE

NAMES = ["<r>A & B</r>", "<r><t>A</t></r>", "😀" * 20, "a" + "😀" * 20, "'quoted'", "=1+1", "History", "tab\there"]


@pytest.mark.parametrize("name", NAMES)
def test_as_a_title_a_sheet_and_a_cell(name):
    report = Report(name)
    for _ in range(2):  # The second sheet must find another name.
        page = report.page(name, name, [20])
        rows = LongSheet(page.sheet)
        rows.add(page.row, rows.pattern([(TEXT, report.format(BODY))]), [name])

    book = openpyxl.load_workbook(io.BytesIO(report.to_bytes()))

    assert [[row[0] for row in sheet.values] for sheet in book] == [[name, name]] * 2
    assert all(len(title.encode("utf-16-le")) <= 2 * 31 for title in book.sheetnames)


def test_text_is_cut_to_what_excel_counts_as_a_full_cell():
    report = Report("Long")
    report.page("Long", "Long", [20]).write(1, 0, "😀" * 20_000, BODY)
    assert openpyxl.load_workbook(io.BytesIO(report.to_bytes())).active["A2"].value == "😀" * 16_383


def test_impact_of_a_file_named_in_emoji(tmp_path):
    workbook = shutil.copy(EXAMPLE, tmp_path / f"{'😀' * 20}.xlsx")
    les_tariffs.impact([workbook]).write(tmp_path / "results")
    assert any("😀" in name for name in openpyxl.load_workbook(tmp_path / "results" / "impact.xlsx").sheetnames)
