"""Our own input workbook reads back as what filled it."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import openpyxl
import pytest

import les_tariffs
from cdcm_les.base.problems import InputError
from cdcm_les.editing import with_les_share
from cdcm_les.inputs import INPUT_SPECS
from cdcm_les.options import Options
from cdcm_les.tariff_tables import tariff_tables
from les_tariffs import examples
from les_tariffs.model import read_dataset
from les_tariffs.pricing import price
from les_tariffs.workflows.inspection.template import Template
from outputs.cdcm.files import tariff_csv_rows
from tests.cdcm.reading.arranging import assert_reads_as, source
from tests.support import EXAMPLE, EXAMPLES, REFERENCE, VINTAGES, needs_reference, workbooks

STORED = Path(__file__).parent / "data" / "template-v1.xlsx"


def filled(tmp_path, *datasets):
    return Template(datasets, ()).write(tmp_path)[0]


def assert_same_inputs(dataset, original):
    for name in INPUT_SPECS:
        np.testing.assert_allclose(
            getattr(dataset.inputs, name), getattr(original.inputs, name), rtol=1e-15, err_msg=name
        )
    assert (dataset.company, dataset.year, dataset.data_version) == (
        original.company,
        original.year,
        original.data_version,
    )


def every_table(dataset):
    run = price(replace(dataset, inputs=with_les_share(dataset.inputs, 0.005)), Options())
    return list(tariff_csv_rows(tariff_tables(dataset.inputs.tariffs, run.calculation.rounded)))


@pytest.mark.parametrize("path", workbooks(*VINTAGES))
def test_reading_it_back_gives_identical_tariffs(path, tmp_path):
    original = source(path)
    dataset = read_dataset(filled(tmp_path, original))
    assert_same_inputs(dataset, original)
    assert_reads_as(dataset, original)
    assert every_table(dataset) == every_table(original)
    assert dataset.warnings == ()


def test_the_command_fills_it_from_the_example_and_never_replaces_one(cli, tmp_path):
    assert cli("template").status == 0
    path = tmp_path / "results" / "template.xlsx"
    assert_same_inputs(read_dataset(path), read_dataset(None))
    first = path.read_bytes()
    assert "template-2.xlsx" in cli("template", path).out
    assert path.read_bytes() == first


def test_optional_inputs_and_each_years_les_volumes_are_kept(tmp_path):
    where = {"tariff": "LV Site Specific Band 1"}
    first = (
        les_tariffs.load(EXAMPLE)
        .set("extra_solr_mpans", 1200)
        .set("contributed_annuity_proportion", 0.25)
        .set("given_adders", 1.5, route="ATW", tariff="Domestic Aggregated")
        .set("les_volumes", 3, boundary="HV", **where)
        .set("les_share", 0.01, boundary="LV", **where)
        .set("les_average_volumes", 70, tariff="HV Site Specific No Residual", component="capacity")
    )._dataset
    first = replace(first, company="=1+1")
    second = replace(source(EXAMPLES[1]), company="=1+1")
    path = filled(tmp_path, first, second)
    for original in (first, second):
        assert_same_inputs(read_dataset(path, original.year), original)
    with pytest.raises(InputError, match="holds 2022/23 and 2027/28"):
        read_dataset(path)


@needs_reference
def test_years_with_and_without_bands_share_one_template(tmp_path):
    originals = [source(REFERENCE / "cdcm" / vintage / "WMID.xlsx") for vintage in ("2021-22", "2022-23")]
    path = filled(tmp_path, *originals)
    for original in originals:
        assert_reads_as(read_dataset(path, original.year), original)


@pytest.mark.parametrize("path", [STORED, Path(examples.__file__).parent / "workbooks" / "two-years.xlsx"])
def test_stored_version_1_templates_still_read(path):
    for original in map(source, EXAMPLES):
        assert_reads_as(read_dataset(path, original.year), original)


def edited(tmp_path, change):
    book = openpyxl.load_workbook(STORED)
    change(book)
    book.save(tmp_path / "edited.xlsx")
    return tmp_path / "edited.xlsx"


def row_of(sheet, label):
    return next(cell.row for cell in sheet["A"] if cell.value == label)


def test_it_has_units_notes_and_validation():
    sheet = openpyxl.load_workbook(STORED)["General"]
    row = row_of(sheet, "Rate of return")
    assert [cell.value for cell in sheet[row]][3:] == ["proportion", 0.035, 0.035, "Real and pre-tax."]
    [rule] = [rule for rule in sheet.data_validations.dataValidation if f"E{row}" in rule.sqref]
    assert (rule.formula1, rule.formula2) == ("0.0", "1.0")


def test_untidy_edits_change_nothing(tmp_path):
    def change(book):
        for sheet in book:
            for merged in list(sheet.merged_cells):
                sheet.unmerge_cells(str(merged))
        general = book["General"]
        general.cell(row_of(general, "Rate of return"), 5).value = "3.5%"
        general.cell(row_of(general, "Direct cost"), 5).value = "£32,000,000"
        general.cell(row_of(general, "Power factor"), 1).value = " POWER\xa0 factor"
        shares = book["LES volumes"]
        shares["D5"] = "0.1%"
        for n, sheet in enumerate(book):
            sheet.insert_rows(9, 2)
            sheet.insert_cols(3)
            sheet.insert_cols(1)
            sheet.title = f"Sheet {n}"
        book.create_sheet("Workings").append(["Rate of return", 0.09])

    dataset = read_dataset(edited(tmp_path, change), "2022/23")
    assert_reads_as(dataset, source(EXAMPLE))
    assert dataset.inputs.les_share[0, 0] == 0.001


@pytest.mark.parametrize(
    ("sheet", "label", "column", "value", "message"),
    [
        ("About", "Template version", 2, 2, "this is template version 2"),
        ("General", "Power factor", 5, None, "General!E11: the power factor is blank"),
        ("General", "Power factor", 1, None, "no row, or no column for this year, for the power factor"),
        ("General", "Power factor", 1, "Rate of return", '"Rate of return" is also at General!A8'),
        ("General", "Direct cost", 4, "£m", 'the unit of the direct cost has been changed to "£m"'),
        ("General", "Input", 6, "2022/23", "there are two columns for 2022/23"),
        ("General", "Input", 6, "FY 2024/25", 'a column is headed "FY 2024/25"'),
        ("General", "Input", 1, None, "the list has no header"),
        ("Volumes", "Volume forecast", 3, "Domestic Aggregate", 'Did you mean "ATW, Domestic Aggregated, Rate 1'),
    ],
)
def test_faults_are_named(sheet, label, column, value, message, tmp_path):
    def change(book):
        book[sheet].cell(row_of(book[sheet], label), column).value = value

    with pytest.raises(InputError) as raised:
        read_dataset(edited(tmp_path, change), "2022/23")
    assert message in str(raised.value)
