"""The label reader tells a table from a mention of it, whatever the sheets are called."""

import random

import openpyxl
import pytest

import les_tariffs
from tests.cdcm.reading.arranging import FIXED, FORMS, GENERAL, Style, arrange, assert_reads_as, find, pack_of, source
from tests.cdcm.reading.mentions import KINDS, add_mentions
from tests.cdcm.reading.test_official import PLAIN, checks, error_of, sheets_with, without
from tests.edcm.helpers import FCP, LRIC, charges, refusal, results
from tests.edcm.test_official import official
from tests.support import EXAMPLE

MISLEADING = ("Summary", "Index", "Calc", "Inputs A", "Results", "Model map", "Input (3)", "Tariffs", "Check", "X", "Y")


def as_workbook(sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, cells in sheets.items():
        sheet = book.create_sheet(name)
        for (row, column), cell in cells.items():
            sheet.cell(row + 1, column + 1, cell)
    return book


def as_sheets(book):
    return {
        sheet.title: {(x.row - 1, x.column - 1): x.value for row in sheet for x in row if x.value is not None}
        for sheet in book
    }


def untitled(kind):
    return lambda blocks, rng: kind(blocks, rng)[1:]


def mention(book, seed):
    """Odd seeds leave out the titles that give the new sheets away, and every third renames the workbook's own."""
    if seed % 3 == 0:
        names = random.Random(seed).sample(MISLEADING, len(book.sheetnames))
        for sheet, name in zip(book, names, strict=True):
            sheet.title = name
    add_mentions(book, seed, [*map(untitled, KINDS)] if seed % 2 else KINDS, beside_inputs=seed % 4 == 2)
    return book


def cdcm_with_mentions(seed):
    sheets = arrange(source(EXAMPLE), Style(FORMS[seed % 5], calculations=seed % 7 < 3))
    return as_sheets(mention(as_workbook(sheets), seed))


def assert_unchanged(dataset):
    original = source(EXAMPLE)
    assert_reads_as(dataset, original)
    assert (dataset.company, dataset.year, dataset.warnings) == (original.company, original.year, ())
    assert {name: str(own.charges) for name, own in dataset.own_tariffs.items()} == {
        name: str(own.charges) for name, own in original.own_tariffs.items()
    }


@pytest.mark.parametrize("seed", range(8))
def test_mentions_never_change_the_cdcm(seed):
    assert_unchanged(pack_of(cdcm_with_mentions(seed)).dataset())


@pytest.mark.parametrize("seed", range(4))
def test_mentions_never_change_the_edcm(seed, tmp_path):
    original = (FCP, LRIC)[seed // 2 % 2]
    mention(openpyxl.load_workbook(official(tmp_path, original, seed % 5 < 3)), seed).save(tmp_path / "whole.xlsx")
    result = les_tariffs.edcm(tmp_path / "whole.xlsx")
    assert charges(result) == results(original)
    assert (result.summary["self_check"]["cells"], result.warnings) == (480, [])


def test_two_lists_of_sites_that_differ_are_not_guessed_between(tmp_path):
    book = openpyxl.load_workbook(official(tmp_path, FCP))
    book.copy_worksheet(book["Tariff inputs"])["J9"] = 1
    book.save(tmp_path / "two.xlsx")
    assert "lists of sites on both" in refusal(tmp_path / "two.xlsx")


@pytest.mark.parametrize("header", ["Page", "Times used", None])
def test_a_list_does_not_stand_in_for_a_deleted_input(header):
    rows = enumerate(("Annualisation period", "Rate of return", "Direct cost"), 1)
    cells = {(r, c): cell for r, label in rows for c, cell in enumerate((label, "See the sheet", 30))}
    sheets = sheets_with(without("annuity_years")) | {"Input list": cells | ({(0, 2): header} if header else {})}
    assert checks(error_of(sheets)) == {"missing-input"}


def test_a_second_value_on_an_input_sheet_of_any_name_stops():
    sheets = sheets_with()
    sheets["Summary"] = {(0, 0): "Input 105-A: Financial", (1, 1): "Rate of return", (1, 2): 0.05}
    assert checks(error_of(sheets)) == {"conflicting-values"}


def days_cell(sheets):
    [(row, column)] = find(sheets[GENERAL], "Days in the charging year")
    return (row, column), {"days_in_year": f"'{GENERAL}'!$H${row + 1}"}


def test_a_defined_name_stands_in_for_an_unknown_label():
    sheets = sheets_with()
    at, names = days_cell(sheets)
    sheets[GENERAL] |= {x: "Length of the period" for x, text in sheets[GENERAL].items() if "Days in the" in str(text)}
    assert checks(error_of(sheets)) == {"missing-input"}
    names |= {"hundred": f"'{FIXED}'!$H$17", "power_factor": "#REF!", "rate_of_return": "Gone!$A$1"}
    dataset = pack_of(sheets, defined_names=names).dataset()
    assert_reads_as(dataset, source(EXAMPLE))
    assert dataset.sources["days", ()].place == f"'{GENERAL}'!H{at[0] + 1}"


def test_a_defined_name_chooses_between_two_labelled_cells():
    sheets = {"More inputs": {(0, 0): "Days in year", (0, 1): 366}} | sheets_with()
    assert checks(error_of(sheets)) == {"conflicting-values"}
    assert_reads_as(pack_of(sheets, defined_names=days_cell(sheets)[1]).dataset(), source(EXAMPLE))


def test_a_defined_name_does_not_overrule_a_label():
    sheets = sheets_with()
    sheets[GENERAL][1, 12] = 366
    with pytest.raises(les_tariffs.InputError, match="M2"):
        pack_of(sheets, defined_names={"days_in_year": f"'{GENERAL}'!$M$2"}).dataset()


def tariff_table(heading=None, change=lambda charge: charge, top=0):
    cells = arrange(source(EXAMPLE), PLAIN)["Tariff summary"]
    table = {(r + top, c): change(x) if isinstance(x, float) else x for (r, c), x in cells.items() if r > 3}
    return table | ({(top + 2, 2): heading} if heading else {})


def doubled(charge):
    return round(2 * charge, 2)


STEPS = {
    "Tariffs": tariff_table(change=lambda charge: charge + 0.00012),
    "Sheet2": tariff_table("Tariffs before matching", doubled) | tariff_table("Difference", doubled, top=120),
    "Sheet3": tariff_table("Comparison with last year", doubled),
}


def test_the_tariff_table_is_found_under_notes_among_calculations():
    notes = {(0, 2): "Data sources:", (1, 2): "x1 = Unit rate 1 p/kWh before rounding", (2, 2): "Formula:"}
    assert_unchanged(pack_of(STEPS | sheets_with() | {"Index": tariff_table() | notes}).dataset())


def test_calculations_alone_are_no_tariff_table():
    dataset = pack_of(sheets_with() | {f"Step {n}": cells for n, cells in enumerate(STEPS.values())}).dataset()
    assert (dataset.own_tariffs, dataset.warnings) == ({}, ())


@pytest.mark.parametrize(
    "other", [{"A": tariff_table(), "B": tariff_table(change=doubled)}, {"A": tariff_table(change=lambda _: "#REF!")}]
)
def test_tariff_tables_that_differ_or_hold_errors_are_a_warning(other):
    assert [warning.check for warning in pack_of(sheets_with() | other).dataset().warnings] == ["own-tariffs"]
