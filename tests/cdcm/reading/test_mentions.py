"""Sheets that only mention a model's tables change nothing, in the numbered layout and in our templates."""

import os
import re
from functools import cache

import openpyxl
import pytest

import les_tariffs
from arp_inputs.edcm.workbook import read_edcm
from les_tariffs.model import read_dataset
from tests.cdcm.reading.arranging import assert_reads_as
from tests.cdcm.reading.mentions import KINDS, add_mentions
from tests.edcm.helpers import FCP, LRIC, STORED, charges
from tests.support import DATA, EXAMPLE, EXAMPLES, find_row

TEMPLATE = DATA.parent / "cdcm" / "reading" / "data" / "template-v1.xlsx"
EDCM_TEMPLATE = STORED / "edcm-inputs.xlsx"
SEEDS = range(int(os.environ.get("LES_SEEDS", "3")))
plain_cdcm, plain_edcm = cache(read_dataset), cache(les_tariffs.edcm)


def changed(source, folder, change):
    book = openpyxl.load_workbook(source)
    change(book)
    book.save(folder / source.name)
    return folder / source.name


def copy_of(book, name, title):
    sheet = book.copy_worksheet(book[name])
    sheet.title = title
    return sheet


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize(("source", "year"), [*((x, None) for x in EXAMPLES), (TEMPLATE, "2027/28")])
def test_mentions_change_no_cdcm_input(source, year, seed, tmp_path):
    path = changed(source, tmp_path, lambda book: add_mentions(book, seed, beside_inputs=seed % 2))
    dataset, expected = read_dataset(path, year=year), plain_cdcm(source, year=year)
    assert_reads_as(dataset, plain_cdcm(EXAMPLES[1]) if year else expected)
    assert (dataset.company, dataset.data_version, dataset.warnings) == (expected.company, expected.data_version, ())
    assert dataset.own_tariffs.keys() == expected.own_tariffs.keys()


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("source", [FCP, LRIC, EDCM_TEMPLATE])
def test_mentions_change_no_edcm_charge(source, seed, tmp_path):
    result = les_tariffs.edcm(changed(source, tmp_path, lambda book: add_mentions(book, seed, beside_inputs=seed % 2)))
    assert (charges(result), result.warnings) == (charges(plain_edcm(source)), plain_edcm(source).warnings)


@pytest.mark.parametrize(
    "rows",
    [
        [["1055. Transmission exit charges (£/year)"], [None, "Transmission exit"], ["Old", 1e6], ["New", 2e6]],
        [["1055. Transmission exit charges (£/year)"], [None, "Previous"], ["Transmission exit charges", 1e6]],
        [["1041. Load profile data"], [None, "Load factor"], ["Domestic Aggregated", 0.9]],
        [["2001. Adjusted hours"], ["1068. Typical annual hours"], [None, "Red", "Amber", "Green"], ["Hours", 1, 2, 3]],
    ],
)
def test_other_figures_under_a_title_are_not_the_table(rows, tmp_path):
    path = changed(EXAMPLE, tmp_path, lambda book: list(map(book.create_sheet("Inputs", 0).append, rows)))
    assert_reads_as(read_dataset(path), plain_cdcm(EXAMPLE))


def test_a_title_quoted_in_a_tables_notes_does_not_end_it(tmp_path):
    def change(book):
        row = find_row(book["Input"], 1041) + 1
        book["Input"].insert_rows(row)
        book["Input"].cell(row, 1, "1053. Volume forecasts use the same tariffs")

    assert_reads_as(read_dataset(changed(EXAMPLE, tmp_path, change)), plain_cdcm(EXAMPLE))


@pytest.mark.parametrize("seed", SEEDS)
def test_a_mention_never_stands_in_for_a_deleted_table(seed, tmp_path):
    def change(book):
        start, stop = (find_row(book["Input"], number) for number in (1055, 1059))
        add_mentions(book, seed, KINDS[:-1])
        book["Input"].delete_rows(start, stop - start)

    with pytest.raises(les_tariffs.InputError, match=r"table 1055 \(Transmission exit charges\) is missing"):
        read_dataset(changed(EXAMPLE, tmp_path, change))


@pytest.mark.parametrize(
    ("source", "sheet", "cell", "price", "words"),
    [
        (EXAMPLE, "Input", "B62", les_tariffs.run, r'holds 2 models.*sheets = \["Input"\] or sheets = \["Copy"\]'),
        (TEMPLATE, "General", "E4", les_tariffs.run_years, "Copy!A4: .* is also at General!A4"),
        (FCP, "935", "C8", les_tariffs.edcm, "table 935 is also at .*, and they differ at Copy!C8"),
        (FCP, "11", "C11", les_tariffs.edcm, "holds 2 models"),
    ],
)
def test_a_copy_is_accepted_only_while_it_agrees(source, sheet, cell, price, words, tmp_path):
    price(changed(source, tmp_path, lambda book: copy_of(book, sheet, "Copy")))

    def change(book):
        copy_of(book, sheet, "Copy")[cell].value *= 1.01

    with pytest.raises(les_tariffs.InputError, match=words):
        price(changed(source, tmp_path, change))


def test_one_of_two_edcm_models_can_be_chosen(tmp_path):
    def change(book):
        for name in book.sheetnames:
            copy_of(book, name, f"{name} old")
        book["11 old"]["C11"].value *= 2
        book["Results old"]["D22"].value *= 2

    path = changed(FCP, tmp_path, change)
    with pytest.raises(les_tariffs.InputError) as error:
        les_tariffs.edcm(path)
    (tmp_path / "model.toml").write_text(re.search(r"sheets = \[.*?\]", str(error.value))[0])
    result = les_tariffs.edcm(path, layout=tmp_path / "model.toml")
    assert (charges(result), result.warnings) == (charges(plain_edcm(FCP)), [])


def test_the_sheets_of_an_edcm_template_may_be_renamed(tmp_path):
    def change(book):
        for number, sheet in enumerate(book):
            sheet.title = f"Tab {number}"

    assert charges(les_tariffs.edcm(changed(EDCM_TEMPLATE, tmp_path, change))) == charges(plain_edcm(EDCM_TEMPLATE))


@pytest.mark.parametrize("titled", [True, False])
def test_own_results_are_found_under_notes_on_any_sheet(titled, tmp_path):
    def change(name, number):
        def on(book):
            sheet = book[name]
            row, sheet.title = find_row(sheet, number), "Sheet9"
            sheet.insert_rows(row + 1, 120)
            for note in range(row + 1, row + 121):
                sheet.cell(note, 1, "Note:"), sheet.cell(note, 2, "agreed")
            if not titled:
                sheet.cell(row, 1).value = sheet["A1"].value = None

        return on

    assert len(read_edcm(changed(FCP, tmp_path, change("Results", 4501))).own_charges) == 60
    assert len(read_dataset(changed(EXAMPLE, tmp_path, change("Tariffs", 3701))).own_tariffs) == 77


@pytest.mark.parametrize(("source", "name", "read"), [(EXAMPLE, "Tariffs", read_dataset), (FCP, "Results", read_edcm)])
def test_own_results_that_cannot_be_read_are_a_warning_and_none_are_not(source, name, read, tmp_path):
    def spoil(value):
        def change(book):
            for cell in (cell for row in book[name] for cell in row if isinstance(cell.value, int | float)):
                cell.value = value

        return change

    for value in ("#REF!", None):
        assert [x.check for x in read(changed(source, tmp_path, spoil(value))).warnings] == ["own-tariffs"]
    assert read(changed(source, tmp_path, lambda book: book.remove(book[name]))).warnings == ()


def test_an_unknown_tariff_is_left_out_only_if_it_has_no_volumes(tmp_path):
    def listing(volume):
        def change(book):
            sheet = book["Input"]
            for table, value in ((1053, volume), (1041, 0.7)):
                sheet.insert_rows(row := find_row(sheet, table, "Unmetered Supplies"))
                sheet.cell(row, 1, "HV Sub Site Specific"), sheet.cell(row, 2, value)

        return changed(EXAMPLE, tmp_path, change)

    for volume in (0, None):
        dataset = read_dataset(listing(volume))
        assert [warning.check for warning in dataset.warnings] == ["tariffs-left-out"]
        assert dataset.inputs.volumes.tolist() == plain_cdcm(EXAMPLE).inputs.volumes.tolist()
    with pytest.raises(les_tariffs.InputError, match="is not a tariff that table 1053 can have"):
        read_dataset(listing(5))
