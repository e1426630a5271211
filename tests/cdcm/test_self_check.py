"""Every run says whether it was checked, and a failure cannot be missed."""

import json

import openpyxl
import pytest

import les_tariffs
from tests.support import DATA, EXAMPLE, edited_copy, find_row


def saved(tmp_path, change):
    book = openpyxl.load_workbook(EXAMPLE)
    change(book)
    book.save(tmp_path / "in.xlsx")
    return tmp_path / "in.xlsx"


def first_charge(book):
    rows = book["Tariffs"].iter_rows()
    return next(c for row in rows if row[0].value == "Domestic Aggregated" for c in row if isinstance(c.value, float))


CHANGES = {
    "passed": (lambda book: None, "the self-check passed", 0),
    "not run": (lambda book: book.remove(book["Tariffs"]), "Self-check not run: the workbook has no results", 0),
    "failed": (lambda book: setattr(first_charge(book), "value", 99.0), "SELF-CHECK FAILED: 1 of the", 1),
    "unreadable": (lambda book: setattr(first_charge(book), "value", "#REF!"), "SELF-CHECK INCOMPLETE", 1),
}


@pytest.mark.parametrize("status", CHANGES)
def test_the_verdict_is_last_in_the_terminal_and_on_every_sheet(cli, tmp_path, status):
    change, words, strict_status = CHANGES[status]
    path = saved(tmp_path, change)
    outcome = cli("run", path, "--strict")
    assert outcome.status == strict_status
    assert words in outcome.out.splitlines()[-1]
    assert json.loads((tmp_path / "results" / "summary.json").read_text())["self_check_status"] == status
    book = openpyxl.load_workbook(tmp_path / "results" / "tariffs.xlsx")
    assert any(words in str(cell.value) for cell in book["Cover"]["B"])
    assert {"self-check failed" in str(sheet["A2"].value) for sheet in book} == {bool(strict_status)}
    assert cli("run", path).status == 0


@pytest.mark.parametrize("command", [["explain"], ["impact"], ["sweep"], ["compare", EXAMPLE], ["run", "--year=all"]])
def test_every_command_that_prices_a_workbook_has_strict(cli, tmp_path, command):
    outcome = cli(*command, saved(tmp_path, CHANGES["failed"][0]), "--strict")
    assert outcome.status == 1
    assert "SELF-CHECK FAILED" in outcome.out.splitlines()[-1]


def test_the_edcm_is_strict_about_its_cdcm_too(cli, tmp_path):
    assert cli("edcm", DATA / "edcm-fcp.xlsx", "--strict").status == 0
    outcome = cli("edcm", DATA / "edcm-fcp.xlsx", "--cdcm", saved(tmp_path, CHANGES["failed"][0]), "--strict")
    assert outcome.status == 1
    assert "SELF-CHECK FAILED" in outcome.out.splitlines()[-1]


def test_changed_inputs_are_not_checked_and_say_so():
    summary = les_tariffs.load(EXAMPLE).set("rate_of_return", 0.04).run().summary
    assert summary["self_check"] is None
    assert "inputs were changed" in summary["self_check_message"]


def test_repeated_faults_take_one_line_and_inspect_lists_them(cli, tmp_path):
    def spoil(sheet):
        start = find_row(sheet, 1041, "Domestic Aggregated")
        for row in range(start, start + 12):
            sheet.cell(row, 3).value = "see note"

    path = edited_copy(tmp_path / "in.xlsx", spoil)
    first, *rest = cli("run", path).err.splitlines()
    assert '"see note", which is not a number' in first
    assert "11 more places" in first
    assert rest == ["To list all 12 problems, give the workbook to les-tariffs inspect."]
    assert len(cli("inspect", path).err.splitlines()) == 12
