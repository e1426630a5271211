"""The `run` command and the Python API, as users meet them."""

import hashlib
import json
import shutil

import numpy as np
import openpyxl
import pytest

import les_tariffs
from cdcm_les.base.axes import COMPONENTS
from tests.support import EXAMPLE, edited_copy, find_row, read_csv


def expected_rows(solution):
    return [row for row in read_csv(EXAMPLE.with_suffix(".les.csv")) if row.pop("solution") == solution]


def texts(sheet):
    return " ".join(str(cell.value) for row in sheet.iter_rows() for cell in row if cell.value is not None)


@pytest.fixture(scope="module")
def workbook(tmp_path_factory):
    folder = tmp_path_factory.mktemp("results")
    les_tariffs.run(EXAMPLE, "A", les_share=0.005, hv_customer_costs="keep").write(folder)
    return openpyxl.load_workbook(folder / "tariffs.xlsx")


def test_with_no_workbook_it_prices_the_bundled_example_and_says_so(cli, tmp_path):
    outcome = cli("run")
    assert outcome.status == 0
    assert "bundled example" in outcome.out
    assert read_csv(tmp_path / "results/tariffs.csv") == expected_rows("B")
    assert json.loads((tmp_path / "results/summary.json").read_text())["solution"] == "B"


def test_with_no_les_volumes_it_says_so(cli):
    assert "No LES volumes were given" in cli("run", EXAMPLE).out


def test_volumes_by_tariff_and_boundary_equal_the_same_share(cli, tmp_path):
    volumes = les_tariffs.load(EXAMPLE).inputs.set_index(["input", "entry"])["value"]["volumes"]
    boundaries = {"146B.1": "LV", "146B.2": "LV Sub", "146B.3": "HV"}
    lines = ["boundary,tariff,rate_1_mwh,rate_2_mwh,rate_3_mwh,mpans,capacity_kva,exceeded_kva,reactive_mvarh"]
    for row in (row for row in expected_rows("B") if row["table"] in boundaries):
        own = [volumes.get(f"ATW, {row['tariff']}, {component}", 0) * 0.005 / 3 for component in COMPONENTS]
        lines.append(",".join([boundaries[row["table"]], row["tariff"], *map(str, own)]))
    (tmp_path / "les.csv").write_text("\n".join(lines))

    assert cli("run", EXAMPLE, "--les-volumes", "les.csv").status == 0
    assert read_csv(tmp_path / "results/tariffs.csv") == expected_rows("B")


def test_bad_les_volumes_are_all_reported_by_line(cli, tmp_path):
    rows = ["LV,Domestic Agregated,0.1", "MV,Domestic Aggregated,0.1", "LV,HV Site Specific Band 1,0.1"]
    (tmp_path / "les.csv").write_text("\n".join(["boundary,tariff,share", *rows, "HV,Unmetered Supplies,5"]))
    outcome = cli("run", "--les-volumes", "les.csv")
    assert outcome.status == 2
    assert [line.split(",")[1] for line in outcome.err.splitlines()] == [f" line {n}" for n in (2, 3, 4, 5)]
    assert 'Did you mean "Domestic Aggregated"?' in outcome.err


@pytest.mark.parametrize("table", ["146B.1", "146B.2", "146B.3"])
def test_146b_sheets_hold_the_tariffs_as_formatted_numbers(workbook, table):
    sheet = workbook[f"Table {table}"]
    header = next(row[0].row for row in sheet.iter_rows() if row[0].value == "Tariff name")
    assert sheet["A1"].value.startswith(f"Table {table}: Licence Exempt System Tariffs")
    assert sheet.freeze_panes == f"B{header + 1}"
    assert sheet.sheet_properties.pageSetUpPr.fitToPage
    assert sheet.page_setup.fitToHeight == 0
    expected = [row for row in expected_rows("A") if row["table"] == table]
    for (name, *cells), row in zip(sheet.iter_rows(min_row=header + 1), expected, strict=False):
        assert name.value == row["tariff"]
        for cell, component in zip(cells, COMPONENTS, strict=True):
            if row[component]:
                assert cell.value == float(row[component])
                assert len(cell.number_format.split(".")[1]) == len(row[component].split(".")[1])
            else:
                assert (cell.value, cell.fill.fgColor.rgb) == (None, "FFD9D9D9")
    assert sheet.cell(header + len(expected) + 1, 1).value.startswith("* ")


@pytest.mark.parametrize("table", ["ATW", "LDNO"])
def test_annex_sheets_have_their_charges_in_columns_d_to_j(workbook, table):
    charges = {row[0]: row[3:10] for row in workbook[table].iter_rows(values_only=True)}
    for row in (row for row in expected_rows("A") if row["table"] == table):
        assert charges[row["tariff"]] == tuple(float(row[c]) if row[c] else None for c in COMPONENTS)


def test_the_cover_says_what_was_priced(workbook):
    digest = hashlib.sha256(EXAMPLE.read_bytes()).hexdigest()
    for fact in ("Example Networks", "2022/23", "Solution A", EXAMPLE.name, digest, les_tariffs.__version__):
        assert fact in texts(workbook["Cover"])
    for fact in ("change proposal", "HV customer costs", "below the target"):
        assert fact in texts(workbook["Cover"])


def test_the_rebates_sheet_matches_the_expected_rebates(workbook):
    rebates = {row[0]: row[1:] for row in workbook["Rebates"].iter_rows(values_only=True)}
    for row in read_csv(EXAMPLE.with_suffix(".rebates.csv")):
        column = ["LV", "LV Sub", "HV"].index(row["boundary"])
        assert rebates[row["tariff"]][column] == float(row["gbp_per_customer_year"])


def test_a_company_name_that_looks_like_a_formula_stays_text(cli, tmp_path):
    def rename(sheet):
        cell = sheet.cell(find_row(sheet, 1000, "Company, charging year, data version"), 2)
        cell.value, cell.data_type = "=1+1", "s"

    assert cli("run", edited_copy(tmp_path / "in.xlsx", rename)).status == 0
    cells = [cell for sheet in openpyxl.load_workbook("results/tariffs.xlsx") for row in sheet for cell in row]
    assert "=1+1" in [cell.value for cell in cells]
    assert "f" not in {cell.data_type for cell in cells}


def test_every_bad_input_is_reported_at_once_and_nothing_is_written(cli, tmp_path):
    cells = {}

    def spoil(sheet):
        for table, label, column, value in (
            (1041, "Domestic Aggregated", 3, 44.54),
            (1053, "LV Site Specific Band 1", 2, "tbc"),
            (1059, "Other expenditure", 2, "#REF!"),
        ):
            cells[table] = sheet.cell(find_row(sheet, table, label), column, value).coordinate
        title = find_row(sheet, 1092)
        sheet.delete_rows(title, sheet.max_row - title + 1)

    outcome = cli("run", edited_copy(tmp_path / "bad.xlsx", spoil))

    assert outcome.status == 2
    assert len(outcome.err.splitlines()) == 4
    assert (
        f"bad.xlsx, Input!{cells[1041]}: the load factor for Domestic Aggregated is 44.54; it must be between 0 and 1. "
        "If it is a percentage, write 44.54%."
    ) in outcome.err
    for part in (f"Input!{cells[1053]}", '"tbc"', f"Input!{cells[1059]}", "#REF!", "table 1092"):
        assert part in outcome.err
    assert not (tmp_path / "results").exists()


@pytest.mark.parametrize(
    "arguments",
    [
        ["--les-share", "5"], ["--les-share", "nan"], ["--les-share=-0.1"], ["--solution", "C"], ["--year", "2030/31"],
        ["--negative-charges", "no"], ["missing.xlsx"], ["."], ["--les-share", "0.1", "--les-volumes", "x.csv"],
    ],
)  # fmt: skip
def test_bad_usage_exits_2(cli, arguments):
    outcome = cli("run", *arguments)
    assert outcome.status == 2
    assert outcome.err


def test_an_input_is_never_overwritten(cli, tmp_path):
    shutil.copy(EXAMPLE, tmp_path / "tariffs.xlsx")
    outcome = cli("run", "tariffs.xlsx", "--out", ".")
    assert outcome.status == 2
    assert [path.name for path in tmp_path.iterdir()] == ["tariffs.xlsx"]
    assert (tmp_path / "tariffs.xlsx").read_bytes() == EXAMPLE.read_bytes()


def test_rebates_from_an_earlier_run_do_not_outlive_it(cli, tmp_path):
    cli("run", "--solution", "a")
    assert (tmp_path / "results/rebates.csv").exists()
    cli("run")
    assert not (tmp_path / "results/rebates.csv").exists()


def test_a_changed_input_fails_the_self_check_loudly(cli, tmp_path):
    def change(sheet):
        sheet.cell(find_row(sheet, 1010, "Financial and general assumptions"), 2, 0.05)

    assert "SELF-CHECK FAILED" in cli("run", edited_copy(tmp_path / "in.xlsx", change)).out
    book = openpyxl.load_workbook("results/tariffs.xlsx")
    assert "SELF-CHECK FAILED" in texts(book["Cover"])
    assert "self-check failed" in texts(book["Table 146B.1"])


def test_inputs_changed_in_python_give_the_tariffs_of_an_edited_workbook(tmp_path):
    def change(sheet):
        sheet.cell(find_row(sheet, 1041, "Domestic Aggregated"), 3, 0.5)
        sheet.cell(find_row(sheet, 1059, "Other expenditure"), 2).value *= 2

    model = les_tariffs.load(EXAMPLE)
    before = model.run().tariffs
    changed = model.set("load_factor", 0.5, tariff="domestic aggregated").scale("direct_cost_gbp", 2).run()

    assert changed.tariffs.equals(les_tariffs.run(edited_copy(tmp_path / "in.xlsx", change)).tariffs)
    assert not changed.tariffs.equals(before)
    assert model.run().tariffs.equals(before)
    assert "direct_cost_gbp multiplied by 2" in changed.summary["changes"]


def test_inputs_changed_in_python_are_checked():
    model = les_tariffs.load()
    with pytest.raises(les_tariffs.InputError, match="The power factor is 95; "):
        model.set("power_factor", 95).run()
    with pytest.raises(les_tariffs.InputError, match='Did you mean "load_factor"'):
        model.set("loadfactor", 0.5)


def test_each_input_keeps_its_source_cell():
    sheet = openpyxl.load_workbook(EXAMPLE)["Input"]
    inputs = les_tariffs.load(EXAMPLE).inputs
    plain = inputs[~inputs["input"].str.contains("service_assets|target_revenue")]
    assert len(plain) > 500
    np.testing.assert_array_equal(
        [sheet[source.split("!")[1]].value or 0 for source in plain["source"]], plain["value"]
    )


def test_every_public_name_resolves():
    assert all(getattr(les_tariffs, name) for name in les_tariffs.__all__)


def test_the_les_templates_can_be_copied_out_and_priced(cli, tmp_path):
    assert cli("examples").status == 0
    files = ("--les-volumes", "examples/les/les-volumes.csv", "--les-averages", "examples/les/les-averages.csv")
    assert cli("run", "examples/example-networks.xlsx", *files).status == 0
    inputs = json.loads((tmp_path / "results/summary.json").read_text())["inputs"]
    assert [file["file"] for file in inputs] == ["example-networks.xlsx", "les-volumes.csv", "les-averages.csv"]


def test_an_edited_example_is_not_replaced(cli, tmp_path):
    cli("examples")
    (tmp_path / "examples/les/les-volumes.csv").write_text("mine")
    assert cli("examples").status == 2
    assert (tmp_path / "examples/les/les-volumes.csv").read_text() == "mine"
