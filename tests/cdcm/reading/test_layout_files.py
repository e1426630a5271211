"""`inspect`, and the layout files that it writes and users correct."""

import tomllib
from pathlib import Path

import numpy as np
import pytest

import les_tariffs
from arp_inputs.tables.labelled.layout_lines import lines_for
from cdcm_les.base.problems import InputError
from les_tariffs import examples
from les_tariffs.model import read_dataset
from tests.cdcm.reading.arranging import (  # fmt: skip
    CUSTOMER,
    INPUTS,
    LEVEL,
    Style,
    arrange,
    arrange_pack,
    assert_reads_as,
    find,
    pack_of,
    save,
    source,
)
from tests.support import EXAMPLE, EXAMPLES, edited_copy, find_row, read_csv

PLAIN = Style(calculations=False)


def layout(tmp_path, text):
    (tmp_path / "layout.toml").write_text(text, encoding="utf-8")
    return tmp_path / "layout.toml"


def relabelled(sheets, change):
    return {
        name: {at: change(cell) if isinstance(cell, str) else cell for at, cell in cells.items()}
        for name, cells in sheets.items()
    }


def test_inspect_gives_each_value_and_its_cell(cli, tmp_path):
    outcome = cli("inspect", EXAMPLE)
    rows = {(row["input"], row["entry"]): row for row in read_csv(tmp_path / "results" / "inspection.csv")}

    assert outcome.status == 0
    assert "matches the workbook's own tariff table" in outcome.out
    row = rows["load_factor", "Domestic Aggregated"]
    assert (row["value"], row["source"], row["status"]) == ("0.44", "Input!C173", "read")
    assert rows["target_revenue_gbp", ""]["status"] == "worked out"


def test_a_misread_workbook_is_mended_with_the_file_that_inspect_writes(cli, tmp_path):
    def change(text):
        return text.replace("Rate of return", "Allowed return").replace("HV Site Specific Band 2", "HV SS Band 2")

    sheets = relabelled(arrange(source(EXAMPLE), PLAIN), change)
    path, written = save(sheets, tmp_path / "model.xlsx"), tmp_path / "results" / "layout.toml"
    outcome = cli("inspect", path)
    assert outcome.status == 2
    assert "\"Allowed return\" at 'General inputs'!C" in outcome.err
    assert "MISSING" in outcome.out

    text = written.read_text(encoding="utf-8")
    words = {"Allowed return": "Rate of return", "HV SS Band 2": "HV Site Specific Band 2"}
    assert tomllib.loads(text)["labels"] == words
    written.write_text(text + "# Read and agreed.\n", encoding="utf-8")
    assert "matches the workbook's own tariff table in all 539 cells" in cli("run", path, "--layout", written).out

    corrected = written.read_bytes()
    assert "layout-2.toml" in cli("inspect", path).out
    assert written.read_bytes() == corrected


@pytest.mark.parametrize("style", [PLAIN, Style("tables", seed=3, other_units=True, calculations=False)])
def test_a_complete_layout_prices_a_workbook_with_no_known_label(style, tmp_path):
    sheets = arrange(source(EXAMPLE), style)
    gathered = pack_of(sheets).draft(2022).gathered
    lines = ["[inputs]"]
    for name in INPUTS:
        places = {index: gathered.places[name, index] for index in gathered.indices(name)}
        for key, cells, times in lines_for(gathered.model.shape(name, gathered.tariffs), places):
            lines.append(f'{name}."{key}" = {{ cells = "{cells}", times = {times} }}')
    (written := tmp_path / "layout.toml").write_text("\n".join(lines), encoding="utf-8")
    bare = save(relabelled(sheets, lambda text: "?"), tmp_path / "bare.xlsx")
    assert_reads_as(read_dataset(bare, "2022/23", written), source(EXAMPLE))


def test_inspect_lists_every_input_of_a_workbook_that_it_cannot_read(tmp_path):
    inspection = les_tariffs.inspect(
        save({"Mine": {(0, 0): "Figures", (1, 0): "a", (1, 1): 3}}, tmp_path / "mine.xlsx")
    )
    *_, written = inspection.write(tmp_path)
    content = tomllib.loads(written.read_text(encoding="utf-8"))

    assert "no CDCM input tables were found" in inspection.problems[0]
    assert set(inspection.inputs["input"]) == content["inputs"].keys() == INPUTS.keys()
    assert set(inspection.inputs["status"]) == {"missing"}
    assert content["year"] == ""


def test_a_years_own_table_in_a_layout_is_for_that_year_alone(tmp_path):
    path = save(arrange_pack([source(path) for path in EXAMPLES], PLAIN), tmp_path / "ARP.xlsx")
    years = les_tariffs.run_years(path, layout=layout(tmp_path, '[years."2027/28"]\nannuity_years = 45')).results
    assert [result._run.dataset.inputs.annuity_years for result in years.values()] == [40, 45]


def test_a_layout_mends_a_numbered_workbook(tmp_path):
    def change(sheet):
        sheet.cell(find_row(sheet, 1032), 1).value = "Losses"
        sheet.cell(find_row(sheet, 1053, "Unmetered Supplies"), 1).value = "Street lights"
        rows.append(find_row(sheet, 1053, "Street lights"))

    rows = []
    path = edited_copy(tmp_path / "model.xlsx", change)
    assert len(les_tariffs.inspect(path).problems) > 1
    text = (
        f'[inputs]\nloss_factor = "Input!B161:H161"\nvolumes."ATW, Unmetered Supplies" = "Input!B{rows[0]}:H{rows[0]}"'
    )
    assert_reads_as(read_dataset(path, layout=layout(tmp_path, text)), source(EXAMPLE))


@pytest.mark.parametrize("path", [Path(__file__).parent / "data", Path(examples.__file__).parent / "workbooks"])
def test_stored_layout_files_still_read(path):
    dataset = read_dataset(EXAMPLE, layout=next(path.glob("layout*.toml")))
    assert_reads_as(dataset, source(EXAMPLE))
    assert dataset.warnings == ()
    assert dataset.sources["contributed_annuity_proportion", ()].file.endswith(".toml")


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_layout_file_as_notepad_saves_it(encoding, tmp_path):
    (tmp_path / "layout.toml").write_bytes("# £\r\n[inputs]\r\ndirect_cost_gbp = 1_000\r\n".encode(encoding))
    assert read_dataset(EXAMPLE, layout=tmp_path / "layout.toml").inputs.direct_cost_gbp == 1000


def test_a_range_in_another_order_than_ours_is_refused(tmp_path):
    sheets = relabelled(
        arrange(source(EXAMPLE), Style("tables", calculations=False)), lambda x: x.replace("Gross a", "x")
    )
    [(row, column)] = [at for at in find(sheets[LEVEL], "132kV") if sheets[LEVEL].get((at[0], 3)) == 110e6]
    sheets[LEVEL][row, column], sheets[LEVEL][row + 1, column] = "132kV/EHV", "132kV"
    text = f"[inputs]\ngross_assets_gbp = \"'{LEVEL}'!D{row + 1}:D{row + 8}\""
    with pytest.raises(InputError, match='as gross_assets_gbp for 132kV, but it is labelled "132kV/EHV"'):
        read_dataset(save(sheets, tmp_path / "model.xlsx"), layout=layout(tmp_path, text))


def test_a_layout_that_is_out_of_date_is_a_warning(tmp_path):
    [warning] = read_dataset(EXAMPLE, layout=layout(tmp_path, '[inputs]\nrate_of_return = "Input!D62"')).warnings
    assert "rate of return is 0, but by the workbook's labels it is 0.035, at Input!B62" in str(warning)


def test_only_the_sheets_that_a_layout_lists_are_read(tmp_path):
    sheets = arrange(source(EXAMPLE), PLAIN)
    sheets["Inputs (high case)"] = {at: x * 1.1 if isinstance(x, float) else x for at, x in sheets[CUSTOMER].items()}
    path = save(sheets, tmp_path / "model.xlsx")
    with pytest.raises(InputError, match="here but"):
        read_dataset(path)
    names = [name for name in sheets if "nputs" in name and "high" not in name]
    assert_reads_as(read_dataset(path, layout=layout(tmp_path, f"sheets = {names}")), source(EXAMPLE))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("version = 3", "this release reads version 2"),
        ('model = "EDCM"', "this layout is for the EDCM"),
        ("[inputs]\ndays = Input!F62", "line 2"),
        ("days = 365", "Inputs go under [inputs]"),
        ("[inputs]\nload_factors = 0.5", 'Did you mean "load_factor"?'),
        ('[inputs]\ndays = "Inputt!F62"', 'has no sheet "Inputt". Did you mean "Input"?'),
        ('[inputs]\ndays = "F62"', "a cell is given with no sheet"),
        ('[inputs]\ndays = "Input!Z999"', "Input!Z999: the number of days in the charging year is blank"),
        ("[inputs]\ndays = true", "is not a cell, a range or a number"),
        ("[inputs]\ndays = nan", "is not a cell, a range or a number"),
        ("[inputs]\ndays = 400", "it must be between 365 and 366"),
        ("[inputs]\nloss_factor = []", "it needs 7"),
        ('[inputs]\nloss_factor = "Input!B161:G161"', "1 by 6 cells are given, but it needs 7"),
        ('[inputs]\nloss_factor = "Input!A1:XFD1048576"', "the limit is 100,000"),
        ('[inputs]\ndiversity_allowance = "Input!Z72:Z79"', "every cell that the layout file gives"),
        ('[inputs]\nvolumes = "Input!B209:H300"', "Give it in parts"),
        ("[inputs]\nload_factor.Domestic = 0.4", "is not one of this input's labels"),
        ('[inputs]\nvolumes.ATW = 0\nvolumes."ATW, MPANs" = 1', "an earlier line gives some of the same entries"),
        ('[years."2024/25"]\ndays = 365', "this workbook holds one year"),
    ],
)
def test_faults_in_a_layout_file_are_named(text, message, tmp_path, cli):
    outcome = cli("run", EXAMPLE, "--layout", layout(tmp_path, text))
    assert outcome.status == 2
    assert message in outcome.err


def test_a_number_stands_for_every_entry_that_its_key_covers(tmp_path):
    text = (
        '[inputs]\nrelated_mpan_band_share = 0.2\nvolumes."LDNO LV" = 0\ngiven_adders."ATW, Domestic Aggregated" = 1.5'
    )
    inputs = read_dataset(EXAMPLE, layout=layout(tmp_path, text)).inputs
    assert (inputs.related_mpan_band_share == 0.2).all()
    assert not inputs.volumes[1].any()
    assert inputs.volumes[2].any()
    assert np.isfinite(inputs.given_adders).sum() == 1
