"""`sweep` against single runs of the same changes."""

import zipfile
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pytest

import les_tariffs
from cdcm_les.base.axes import COMPONENTS
from cdcm_les.sweep import batches
from cdcm_les.sweep import pricing as sweeping
from les_tariffs.examples import FOLDER
from tests.support import EXAMPLE, REFERENCE, needs_reference, read_csv

DOMESTIC = "Domestic Aggregated"
UNCERTAIN = FOLDER / "sweep" / "uncertain-volumes-and-revenue.csv"
RANDOM = (
    "name,input,component,change,vary,value,low,high,sd",
    "Revenue,target_revenue_gbp,,scale,triangular,1,0.9,1.2,",
    "Units,volumes,units,scale,normal,1,,,0.03",
    "Share,les_share,,set,uniform,,0,0.1,",
    ",direct_cost_gbp,,scale,,1.1,,,",
)


@pytest.fixture(scope="module")
def model():
    return les_tariffs.load(EXAMPLE)


def assert_case_equals(result, case, run):
    ours = result.tariffs.query("case == @case and statistic == 'value'")
    expected = run.tariffs[run.tariffs["table"].isin(ours["table"])]
    assert len(ours) == len(expected) > 0
    assert list(ours["tariff"]) == list(expected["tariff"])
    np.testing.assert_array_equal(ours[list(COMPONENTS)], expected[list(COMPONENTS)])
    revenue = result.cases.query("case == @case and statistic == 'value'")["revenue_gbp"].item()
    assert revenue == pytest.approx(run.summary["revenue_gbp"], abs=0.011)


def test_a_stored_version_1_file_gives_each_case_as_a_single_run_does(model):
    result = les_tariffs.sweep(EXAMPLE, Path(__file__).with_name("version-1.csv"), ehv_tables=True)
    pumps = model.scale("volumes", 1.2, tariff=DOMESTIC, component="units")
    expected = {
        "Base": model,
        "Higher revenue": model.scale("target_revenue_gbp", 1.05),
        "Heat pumps": pumps.scale("gross_assets_gbp", 1.1, level=["HV/LV", "LV circuits"]),
        "Cost of capital; Rate of return = 0.04": model.set("rate_of_return", 0.04),
    }
    for case, changed in expected.items():
        assert_case_equals(result, case, changed.run(les_share=0.005))
    assert_case_equals(result, "Solution A", model.run("A", les_share=0.005))
    assert (len(result.cases), result.tariffs["table"].nunique()) == (7, 10)


def test_a_grid_of_solutions_gives_the_stored_tariffs(sweep, tmp_path):
    sweep("input,change,vary,value", "solution,,grid,a; B; draft", "les_share,set,,0.5%", ehv_tables=True).write(
        tmp_path
    )

    ours = [row for row in read_csv(tmp_path / "sweep.csv") if row["case"] != "Base"]
    expected = read_csv(EXAMPLE.with_suffix(".les.csv"))
    assert sorted(tuple(row[key] for key in expected[0]) for row in ours) == sorted(tuple(r.values()) for r in expected)


def test_grids_multiply_unless_they_share_a_name(sweep, model):
    result = sweep(
        "name,input,change,vary,value,low,high,steps",
        "Costs,direct_cost_gbp,scale,grid,0.9 | 1.1,,,",
        "costs,indirect_cost_gbp,scale,grid,0.8 | 1.2,,,",
        "Share,les_share,set,grid,,0,0.1,3",
    )
    assert len(result.cases) == 1 + 2 * 3
    changed = model.scale("direct_cost_gbp", 1.1).scale("indirect_cost_gbp", 1.2)
    assert_case_equals(result, "Costs = 1.1; Share = 0.05", changed.run(les_share=0.05))
    assert_case_equals(result, "Base", model.run())


def test_les_volumes_at_an_ehv_boundary_count_even_if_its_table_is_not_shown(sweep, model):
    result = sweep("input,boundary,change,value", "les_share,EHV,set,0.1", les_share=0.01)
    shares = model.set("les_volumes", 0).set("les_share", 0.01 / 3, boundary=["LV", "LV Sub", "HV"])
    assert_case_equals(result, "Base", shares.set("les_share", 0.1, boundary="EHV").run())


@needs_reference
def test_a_year_before_residual_bands(sweep):
    workbook = REFERENCE / "cdcm" / "2021-22" / "LPN.xlsx"
    result = sweep("input,change,vary,value", "target_revenue_gbp,scale,grid,0.6;1;1.4", workbook=workbook)
    for factor in (0.6, 1.4):
        run = les_tariffs.load(workbook).scale("target_revenue_gbp", factor).run()
        assert_case_equals(result, f"target_revenue_gbp = {factor}", run)


def test_bills_are_for_the_workbooks_typical_customer(sweep, model):
    result = sweep("case,input,component,change,value", "More,volumes,units,scale,1.5")
    volumes = model.inputs.query("input == 'volumes'").set_index("entry")["value"]
    mwh = np.array([volumes[f"ATW, {DOMESTIC}, {c}"] for c in COMPONENTS[:3]]) / volumes[f"ATW, {DOMESTIC}, fixed"]

    for _, row in result.tariffs.query("tariff == @DOMESTIC").iterrows():
        bill = 10 * row[list(COMPONENTS[:3])] @ mwh + 3.65 * row["fixed"]
        assert row["typical_bill_gbp"] == pytest.approx(bill, abs=0.0051)


def test_each_draw_is_priced_as_a_single_run_and_the_statistics_are_those_of_the_draws(sweep, model):
    result = sweep(*RANDOM, draws=1000, keep_draws=True)
    draws = result.draws

    for _, draw in draws.iloc[[0, 400, 999]].iterrows():
        changed = model.scale("target_revenue_gbp", draw["Revenue"]).scale("volumes", draw["Units"], component="units")
        run = changed.scale("direct_cost_gbp", 1.1).run(les_share=draw["Share"])
        assert draw["revenue_gbp"] == pytest.approx(run.summary["revenue_gbp"], abs=0.011)
    bills = draws[f"146B.2: {DOMESTIC}"]
    ours = result.tariffs.query("table == '146B.2' and tariff == @DOMESTIC").set_index("statistic")["typical_bill_gbp"]
    for percent in (5, 10, 50, 90, 95):
        assert ours[f"p{percent}"] == bills.sort_values().iloc[10 * percent - 1]
    assert (ours["min"], ours["max"]) == (bills.min(), bills.max())
    assert ours["mean"] == pytest.approx(bills.mean(), abs=0.001)


def test_draws_depend_on_the_seed_and_not_on_chunks_blocks_or_other_rows(sweep, monkeypatch):
    usual = sweep(*RANDOM, draws=300, seed=7, keep_draws=True)
    monkeypatch.setattr(batches, "CHUNK", 37)
    pd.testing.assert_frame_equal(sweep(*RANDOM, draws=300, seed=7).tariffs, usual.tariffs, check_exact=True)
    monkeypatch.setattr(sweeping, "BLOCK", 111)
    pd.testing.assert_frame_equal(
        sweep(*RANDOM, draws=300, seed=7, keep_draws=True).draws, usual.draws, check_exact=True
    )

    fewer = sweep(RANDOM[0], RANDOM[3], draws=50, seed=7, keep_draws=True).draws
    other = sweep(RANDOM[0], RANDOM[3], draws=50, seed=8, keep_draws=True).draws
    assert list(fewer["Share"]) == list(usual.draws["Share"][:50])
    assert not set(other["Share"]) & set(fewer["Share"])


def test_cases_share_their_draws_and_rows_with_one_name_move_together(sweep):
    draws = sweep(
        "case,name,input,change,vary,value,low,high",
        ",Costs,direct_cost_gbp,scale,uniform,,0.9,1.1",
        ",Costs,indirect_cost_gbp,scale,uniform,,0.8,1.2",
        "A,,solution,,,A,,",
        draws=20,
        keep_draws=True,
    ).draws
    base, other = (draws.query("case == @case") for case in ("Base", "A"))
    np.testing.assert_allclose(base["Costs (line 3)"] - 1, 2 * (other["Costs (line 2)"].to_numpy() - 1), atol=1e-12)


def test_the_tornado_moves_one_thing_at_a_time(sweep):
    header = "name,input,change,vary,value,low,high"
    bars = sweep(
        header,
        "Small,direct_cost_gbp,scale,grid,1.01;0.99;1,,",
        "Large,target_revenue_gbp,scale,uniform,,0.9,1.1",
        draws=1,
    ).tornado.query("table == 'ATW' and tariff == @DOMESTIC")

    def bill(row):
        return sweep(header, row).tariffs["typical_bill_gbp"][0]

    assert list(bars["name"]) == ["Large", "Small"]
    assert list(bars["low_gbp"]) == [bill(",target_revenue_gbp,scale,,0.91,,"), bill(",direct_cost_gbp,scale,,0.99,,")]
    assert bars["high_gbp"].iloc[0] == bill(",target_revenue_gbp,scale,,1.09,,")


def test_progress_counts_up_to_the_total(sweep):
    seen = []
    sweep(*RANDOM, draws=900, progress=lambda done, total: seen.append((done, total)))
    assert seen == sorted(seen)
    assert (len(seen) > 2, seen[-1]) == (True, (901, 901))


def test_a_terminal_gets_a_progress_bar(cli, monkeypatch):
    monkeypatch.setattr("sys.stderr.isatty", lambda: True)
    monkeypatch.setenv("TERM", "xterm")
    assert "12/12" in cli("sweep").err


def test_the_bundled_take_up_example(cli, tmp_path):
    outcome = cli("sweep")

    rows = read_csv(tmp_path / "results" / "sweep.csv")
    atw = [row for row in rows if (row["table"], row["tariff"]) == ("ATW", DOMESTIC)][1:]
    bills = [float(row["typical_bill_gbp"]) for row in atw]
    assert (outcome.status, outcome.out.count("bundled example")) == (0, 2)
    assert [float(row["LES take-up"]) for row in atw] == [n / 100 for n in range(11)]
    assert bills == sorted(set(bills))


def test_the_files_agree_with_the_frames(tmp_path):
    result = les_tariffs.sweep(None, UNCERTAIN, draws=200, keep_draws=True, tariff="hv site specific band 1")
    result.write(tmp_path)

    for name, table in (("sweep", result.tariffs), ("sweep-cases", result.cases), ("sweep-draws", result.draws)):
        pd.testing.assert_frame_equal(pd.read_csv(tmp_path / f"{name}.csv"), table, check_dtype=False, rtol=1e-12)
    book = openpyxl.load_workbook(tmp_path / "sweep.xlsx")
    assert book.sheetnames == ["Cover", "Tornado", "Cases", "Distribution", "Percentiles", "Changes", "Tariffs"]
    assert "HV Site Specific Band 1" in book["Tornado"]["A1"].value
    revenue = next(row for row in book["Percentiles"].iter_rows(values_only=True) if row[2] == "Forecast revenue")
    assert list(revenue[3:]) == list(result.cases["revenue_gbp"])
    assert b'barDir val="bar"' in zipfile.ZipFile(tmp_path / "sweep.xlsx").read("xl/charts/chart1.xml")

    les_tariffs.sweep().write(tmp_path)
    assert not (tmp_path / "sweep-draws.csv").exists()


def test_names_stay_text(sweep, tmp_path):
    name = '=1+1, "{0}" at 5% £'
    sweep("case,input,change,value", '"=1+1, ""{0}"" at 5% £",direct_cost_gbp,scale,2').write(tmp_path / "out")

    assert {row["case"] for row in read_csv(tmp_path / "out" / "sweep.csv")} == {"Base", f"'{name}"}
    cells = [cell for sheet in openpyxl.load_workbook(tmp_path / "out" / "sweep.xlsx") for cell in sheet["A"]]
    assert {cell.data_type for cell in cells if cell.value == name} == {"s"}


def test_results_never_replace_the_scenario_file(cli, tmp_path):
    (tmp_path / "sweep.csv").write_text("input,change,value\ndirect_cost_gbp,scale,2\n")
    outcome = cli("sweep", EXAMPLE, "sweep.csv", "--out", ".")
    assert (outcome.status, (tmp_path / "sweep.csv").read_text()[:5]) == (2, "input")
