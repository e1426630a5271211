import json
import pickle

import openpyxl
import pytest

import les_tariffs
from tests.edcm.helpers import EXAMPLES, FCP, LRIC, STORED, both_methods, charges, edited, refusal, results, write_csv
from tests.support import DATA, EXAMPLE, read_csv

# Every cell of sheet 11 that a CDCM run supplies.
SHARED = [f"11!{c}11" for c in "CDEFGHI"] + [f"11!{c}{r}" for r in (16, 31, 57) for c in "BCDEFG"]
SHARED += [f"11!{c}36" for c in "CDEFGHIJKL"] + ["11!B21"]


@both_methods
@pytest.mark.parametrize("flags", [(), ("--cdcm", EXAMPLE)], ids=["own inputs", "from the CDCM"])
def test_every_cell_of_the_results_sheet(cli, tmp_path, workbook, flags):
    outcome = cli("edcm", workbook, *flags)
    assert outcome.status == 0
    assert "Warning" not in outcome.out
    rows = read_csv(tmp_path / "results" / "edcm.csv")
    assert ",".join(rows[0]).startswith(
        "site,import_super_red,import_fixed,import_capacity,import_exceeded_capacity,"
        "export_super_red,export_fixed,export_capacity,export_exceeded_capacity"
    )
    assert [[row["site"], *map(float, list(row.values())[1:9])] for row in rows] == results(workbook)


@both_methods
def test_nothing_need_be_pasted_from_the_cdcm(tmp_path, workbook):
    blanked = edited(tmp_path, dict.fromkeys(SHARED), workbook)
    assert "the direct cost is blank" in refusal(blanked)
    result = les_tariffs.edcm(blanked, cdcm=EXAMPLE)
    assert charges(result) == results(workbook)
    assert result.summary["cdcm_deduction_gbp"] == 12_000_000
    assert result.summary["revenue_less_cdcm_deduction_gbp"] == pytest.approx(result.summary["revenue_gbp"] - 12e6)


def test_a_layout_file_or_template_may_leave_to_the_cdcm_what_it_supplies(tmp_path):
    blanked = edited(tmp_path, dict.fromkeys(SHARED), LRIC)
    assert charges(les_tariffs.edcm(blanked, cdcm=EXAMPLE, layout=STORED / "edcm-layout.toml")) == results(LRIC)
    blanked = edited(tmp_path, {"General!D7": None, "General!D12": None}, STORED / "edcm-inputs.xlsx")
    assert len(refusal(blanked).splitlines()) == 2
    assert charges(les_tariffs.edcm(blanked, cdcm=EXAMPLE)) == results(LRIC)


@pytest.mark.parametrize("first_row", [4, 5], ids=["with its version", "without"])
def test_a_templates_general_sheet_saved_as_csv(tmp_path, first_row):
    rows = list(openpyxl.load_workbook(STORED / "edcm-inputs.xlsx")["General"].iter_rows(values_only=True))
    general = write_csv(tmp_path / "general.csv", [row[:2] + row[3:] for row in (rows[3], *rows[first_row:])])
    lists = {name: STORED / f"{name}.csv" for name in ("sites", "locations")}
    assert charges(les_tariffs.edcm(general, **lists)) == results(FCP)


def test_the_cdcm_overrules_a_pasted_value_and_says_so(tmp_path):
    result = les_tariffs.edcm(edited(tmp_path, {"11!C11": 31e6}), cdcm=EXAMPLE)
    assert charges(result) == results(FCP)
    assert any("11!C11: the direct cost is 31,000,000 here but 32,000,000" in text for text in result.warnings)


def test_a_changed_cdcm_run_feeds_through():
    run = les_tariffs.load(EXAMPLE).scale("target_revenue_gbp", 1.1).run()
    assert les_tariffs.edcm(FCP, cdcm=run).summary["residual_gbp"] > les_tariffs.edcm(FCP).summary["residual_gbp"]


def test_a_cdcm_of_another_year_is_flagged():
    warnings = les_tariffs.edcm(FCP, cdcm=DATA / "cdcm-2027-28.xlsx").warnings
    assert "the CDCM is for 2027/28, but the EDCM's figures are for 2022/23" in warnings[0]


def test_stale_results_fail_the_self_check(cli, tmp_path):
    outcome = cli("edcm", edited(tmp_path, {"Results!D23": 1.0}))
    assert "SELF-CHECK FAILED: 1 of the 480 cells" in outcome.out
    assert 'import fixed charge for "Works 2" is 1 there and 16194.39 here' in outcome.out


def test_the_workbook_is_in_annex_2_order_and_its_totals_agree(cli, tmp_path):
    assert "bundled example" in cli("edcm").out
    book = openpyxl.load_workbook(tmp_path / "results" / "edcm.xlsx", data_only=True)
    header, *rows = book["Annex 2"].iter_rows(min_row=4, values_only=True)
    assert header[:8] == (
        "Import unique identifier", "Import LLFC", "Import MPANs/MSIDs", "Export unique identifier", "Export LLFC",
        "Export MPANs/MSIDs", "Name", "Import super-red unit charge (p/kWh)",
    )  # fmt: skip
    assert [[row[6], *(cell or 0 for cell in row[7:])] for row in rows] == results(FCP)
    assert rows[1][11:] == (None,) * 4
    revenue = {row[0]: row[1] for row in book["Revenue"].iter_rows(values_only=True)}
    summary = json.loads((tmp_path / "results" / "edcm-summary.json").read_text())
    assert revenue["Demand pot"] + revenue["Rounding"] == pytest.approx(summary["import_revenue_gbp"], abs=0.01)
    assert revenue["EDCM revenue"] == pytest.approx(summary["revenue_gbp"], abs=0.01)


@pytest.mark.parametrize("generic", [False, True])
def test_the_build_up_adds_up(generic):
    result = les_tariffs.edcm(LRIC, generic_generator_import=generic)
    parts = result.build_up.dropna(subset="import_fixed")
    capacity = parts.loc[:, "capacity_charge_1":"capacity_adjustment"].sum(axis=1)
    assert capacity.tolist() == pytest.approx(parts.import_capacity.tolist())
    assert (parts.fixed_sole_use + parts.fixed_residual).tolist() == pytest.approx(parts.import_fixed.tolist())
    assert parts.import_revenue_gbp.sum() == pytest.approx(result.summary["import_revenue_gbp"])


@both_methods
def test_the_template_gives_the_same_charges_and_is_never_replaced(cli, tmp_path, workbook):
    assert cli("edcm", workbook, "--template").status == 0
    assert charges(les_tariffs.edcm(tmp_path / "results" / "edcm-inputs.xlsx")) == results(workbook)
    assert "may hold your edits" in cli("edcm", workbook, "--template").err


def test_version_1_files_and_the_bundled_templates_still_open():
    assert charges(les_tariffs.edcm(STORED / "edcm-inputs.xlsx")) == results(LRIC)
    assert charges(les_tariffs.edcm(LRIC, layout=STORED / "edcm-layout.toml")) == results(LRIC)
    assert charges(les_tariffs.edcm(EXAMPLES / "template-lric.xlsx")) == results(LRIC)
    for folder in (STORED, EXAMPLES):
        lists = {name: folder / f"{name}.csv" for name in ("sites", "locations", "embedded")}
        result = les_tariffs.edcm(LRIC, **lists)
        assert charges(result) == results(FCP)
        assert result.embedded.fixed[0] == 35716.84  # 54368.96 × 9,000 / 13,700


def test_files_of_an_earlier_run_do_not_linger(cli, tmp_path):
    cli("edcm", "--generic-generator-import", "--embedded", EXAMPLES / "embedded.csv")
    assert len(list((tmp_path / "results").glob("edcm*"))) == 5
    cli("edcm")
    assert {x.name for x in (tmp_path / "results").glob("edcm*")} == {"edcm.xlsx", "edcm.csv", "edcm-summary.json"}


def test_results_never_replace_an_input(cli, tmp_path):
    (tmp_path / "edcm.xlsx").write_bytes(FCP.read_bytes())
    assert cli("edcm", "edcm.xlsx", "--out", ".").status == 2
    assert (tmp_path / "edcm.xlsx").read_bytes() == FCP.read_bytes()


def test_a_name_stays_text(cli, tmp_path):
    cli("edcm", edited(tmp_path, {"935!B7": "+SUM(A1)", "Results!B22": "+SUM(A1)"}))
    assert read_csv(tmp_path / "results" / "edcm.csv")[0]["site"] == "'+SUM(A1)"
    cell = openpyxl.load_workbook(tmp_path / "results" / "edcm.xlsx")["Annex 2"]["G5"]
    assert (cell.value, cell.data_type) == ("+SUM(A1)", "s")


def test_a_cdcm_that_does_not_state_its_deduction(tmp_path):
    run = les_tariffs.load(EXAMPLE).set("edcm_revenue_gbp", float("nan")).run()
    result = les_tariffs.edcm(FCP, cdcm=run)
    assert charges(result) == results(FCP)
    assert "The EDCM workbook's own allowed revenue is used." in result.warnings[0]
    assert "the allowed revenue is blank" in refusal(edited(tmp_path, {"11!F11": None}), cdcm=run)


def test_a_result_can_be_sent_to_another_process(tmp_path):
    result = les_tariffs.edcm(FCP)
    copy = pickle.loads(pickle.dumps(result))
    assert copy.charges.equals(result.charges)
    assert tmp_path / "edcm.xlsx" in copy.write(tmp_path)
