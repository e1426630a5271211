"""What users put beside a table, under it or on another sheet neither changes the results nor stops them."""

import datetime
import re

import openpyxl
import pandas as pd
import pytest

import les_tariffs
from cdcm_les.pcdm.rules import COST_NAMES
from tests.support import DATA, EXAMPLE, find_row

MODELS = {
    "run": (EXAMPLE, "tariffs"),
    "pcdm": (DATA / "pcdm-2027-28.xlsx", "discounts"),
    "edcm": (DATA / "edcm-fcp.xlsx", "charges"),
}
ITEMS = ["Rate of return", "Network rates (£/year)", "DNO LV mains usage", "Losses (GWh)", "Postage", "Stationery"]


def put(sheet, rows, top, left=1):
    for r, row in enumerate(rows):
        for c, value in enumerate(row):
            sheet.cell(top + r, left + c, value)


def last_years(sheet):
    def old(cell):
        return cell * 0.9 if isinstance(cell, int | float) else cell and re.sub(r"20\d\d/20\d\d", "2021/2022", cell)

    return [[row[0] if isinstance(row[0], int) else old(row[0]), *map(old, row[1:])] for row in sheet.values]


def contents_beside(book):
    sheet = book.worksheets[0]
    titles = [cell.value for cell in sheet["A"] if re.match(r"\d{4}\. ", str(cell.value))]
    put(sheet, [["Table", "Page"], *([title, n + 2] for n, title in enumerate(titles))], 4, sheet.max_column + 3)


def log_beside(book):
    sheet = book.worksheets[0]
    put(sheet, [["Item", "Was", "Now"], *([item, 1.5, 2.5] for item in ITEMS * 2)], 4, sheet.max_column + 3)


def checks_under(book):
    sheet = book.worksheets[0]
    put(sheet, [["Checks"], ["Errors found", 0], ["Signed off", datetime.date(2021, 12, 1)]], sheet.max_row + 3)


def old_results_on_a_sheet(book):
    rows = last_years(book.worksheets[-1])
    put(book.create_sheet("Sheet7", 0), rows, 1)


def old_results_under(book):
    sheet = book.worksheets[-1]
    put(sheet, last_years(sheet)[3:], sheet.max_row + 3)


def old_results_beside(book):
    sheet = book.worksheets[-1]
    put(sheet, last_years(sheet)[3:], 4, sheet.max_column + 2)


def without_numbers(book):
    for cell in (cell for sheet in book for row in sheet.iter_rows() for cell in row if isinstance(cell.value, str)):
        cell.value = re.sub(r"^\d{4}\. ", "", cell.value)


def priced(tmp_path, command, *changes):
    book = openpyxl.load_workbook(MODELS[command][0])
    for change in changes:
        change(book)
    book.save(tmp_path / "model.xlsx")
    return getattr(les_tariffs, command)(tmp_path / "model.xlsx")


def assert_unchanged(result, command, capsys):
    source, table = MODELS[command]
    clean = getattr(les_tariffs, command)(source)
    pd.testing.assert_frame_equal(getattr(result, table), getattr(clean, table))
    assert len(result.warnings) == len(clean.warnings)
    result.show()
    assert "the self-check passed" in capsys.readouterr().out


@pytest.mark.parametrize("command", MODELS)
@pytest.mark.parametrize(
    "change", [contents_beside, log_beside, checks_under, old_results_on_a_sheet, old_results_under, old_results_beside]
)
def test_a_neighbour_changes_nothing(tmp_path, capsys, command, change):
    assert_unchanged(priced(tmp_path, command, change), command, capsys)


def pcdm_costs_under(book):
    sheet = book["Input"]
    rows = [["Total costs (£/year)"], [], [None, "Total costs (£/year)"], *([name, 1e6] for name in COST_NAMES)]
    put(sheet, rows, sheet.max_row + 3)


@pytest.mark.parametrize("change", [contents_beside, log_beside, pcdm_costs_under])
def test_nor_does_it_without_table_numbers(tmp_path, capsys, change):
    assert_unchanged(priced(tmp_path, "run", change, without_numbers), "run", capsys)


@pytest.mark.parametrize(
    ("rows", "down", "left"),
    [
        ([["Revised", *[0.3] * 9]], 2, 1),
        ([[None, "132kV"], ["Revised", 0.3]], -1, 13),
    ],
)
def test_another_version_of_an_input_is_not_passed_over(tmp_path, rows, down, left):
    def change(book):
        put(book["Input"], rows, book["Input"].max_row + down, left)

    with pytest.raises(les_tariffs.InputError, match="table 1092 has 2"):
        priced(tmp_path, "run", change)


@pytest.mark.parametrize(("name", "is_deleted"), [("Last year", True), ("2021-22", True), ("Sheet2", False)])
def test_a_copy_that_stands_in_for_a_lost_table_is_warned_of(tmp_path, name, is_deleted):
    def change(book):
        sheet = book["Input"]
        top = find_row(sheet, 1059)
        put(book.create_sheet(name), last_years(sheet)[top - 1 : top + 3], 1)
        for cell in sheet[top + 3][1:]:
            cell.value = None
        if is_deleted:
            sheet.delete_rows(top, 4)

    assert any("table 1059 was read from this sheet" in x for x in priced(tmp_path, "run", change).warnings)


def moving(*numbers):
    def change(book):
        sheet, other = book["Input"], book.create_sheet("Comparison")
        for number in numbers:
            top = find_row(sheet, number)
            titles = (cell.row for cell in sheet["A"][top:] if re.match(r"\d{4}\. ", str(cell.value)))
            end = next(titles, sheet.max_row + 1)
            put(other, list(sheet.values)[top - 1 : end - 1], other.max_row + 2)
            sheet.delete_rows(top, end - top)

    return change


@pytest.mark.parametrize(("numbers", "warnings"), [([1059], 1), ([1017, 1020, 1032, 1041, 1053, 1055, 1059], 0)])
def test_a_table_on_another_sheet_is_warned_of_unless_they_are_spread(tmp_path, numbers, warnings):
    assert sum("read from this sheet" in x for x in priced(tmp_path, "run", moving(*numbers)).warnings) == warnings


def test_a_whole_copy_does_not_hide_a_lost_table(tmp_path):
    def change(book):
        book.copy_worksheet(book["Input"])
        book["Input"].delete_rows(find_row(book["Input"], 1059), 4)

    [warning] = [x for x in priced(tmp_path, "run", change).warnings if "read from this sheet" in x]
    assert "table 1059" in warning


def inputs_under(book):
    sheet = book.worksheets[0]
    put(sheet, last_years(sheet), sheet.max_row + 3)


def inputs_beside(book):
    sheet = book.worksheets[0]
    put(sheet, last_years(sheet), 1, sheet.max_column + 2)


def in_the_same_year(book):
    for cell in (cell for row in book.worksheets[0].iter_rows() for cell in row if isinstance(cell.value, str)):
        cell.value = cell.value.replace("2021/2022", "2022/2023").replace("2021/22", "2022/23")


@pytest.mark.parametrize(
    ("command", "changes"),
    [
        *((command, [change]) for command in MODELS for change in (inputs_under, inputs_beside)),
        ("run", [inputs_under, in_the_same_year, without_numbers]),
    ],
)
def test_a_second_copy_of_the_inputs_is_named_first(tmp_path, command, changes):
    with pytest.raises(les_tariffs.InputError) as error:
        priced(tmp_path, command, *changes)
    first, *others = error.value.problems
    assert "a second copy of its inputs" in first.cause
    assert bool(others) == (without_numbers in changes)


def test_a_copy_under_another_years_title_makes_a_pack_of_two_years(tmp_path):
    with pytest.raises(les_tariffs.InputError, match="the workbook holds 2021/22 and 2022/23"):
        priced(tmp_path, "run", inputs_under, without_numbers)


@pytest.mark.parametrize("rows", [20, 2000])
def test_an_unrelated_workbook_is_refused_without_slow_searches(tmp_path, monkeypatch, rows):
    monkeypatch.setattr("arp_inputs.tables.labelled.search.nearest_labels", lambda *_: pytest.fail("labels compared"))
    book = openpyxl.Workbook()
    put(book.active, [["Order", "Price", "Weight"], ["Days", 30], *([f"Order {n}", 1.5, 2.5] for n in range(rows))], 1)
    book.save(tmp_path / "orders.xlsx")
    with pytest.raises(les_tariffs.InputError) as error:
        les_tariffs.run(tmp_path / "orders.xlsx")
    [problem] = error.value.problems
    assert ("no CDCM input tables" if rows > 20 else "only 1 of") in problem.cause
