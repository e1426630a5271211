"""`impact` against the reference revenues, the consultation's figures, and bills worked out from published tables."""

import shutil
import zipfile

import openpyxl
import pytest

import les_tariffs
from arp_inputs.impact.boundary_split import read_split
from cdcm_les.base.axes import COMPONENTS
from tests.support import DATA, EXAMPLE, REFERENCE, edited_copy, find_row, needs_reference, read_csv

ORIGINAL = REFERENCE / "cdcm" / "2022-23-original"
DOMESTIC = "Domestic Aggregated"
TABLES = {"LV": "146B.1", "LV Sub": "146B.2", "HV": "146B.3"}


@pytest.fixture(scope="module")
def real():
    return les_tariffs.impact(ORIGINAL)


@pytest.fixture(scope="module")
def example():
    return les_tariffs.impact(EXAMPLE)


def typical_volumes(tariff):
    inputs = les_tariffs.load(EXAMPLE).inputs.query("input == 'volumes'").set_index("entry")["value"]
    volumes = [inputs.get(f"ATW, {tariff}, {component}", 0.0) for component in COMPONENTS]
    return [volume / volumes[3] for volume in volumes]


def stored_bill(solution, table, tariff, volumes):
    """From the independently calculated tariffs, which are for a share of 0.5%."""
    rows = read_csv(EXAMPLE.with_suffix(".les.csv"))
    row = next(r for r in rows if (r["solution"], r["table"], r["tariff"]) == (solution, table, tariff))
    to_gbp = (10, 10, 10, 3.65, 3.65, 3.65, 10)
    return sum(float(row[c] or 0) * volume * unit for c, volume, unit in zip(COMPONENTS, volumes, to_gbp, strict=True))


def stored_rebate(boundary):
    rows = read_csv(EXAMPLE.with_suffix(".rebates.csv"))
    return next(float(r["gbp_per_customer_year"]) for r in rows if (r["boundary"], r["tariff"]) == (boundary, DOMESTIC))


def penny(value):
    return pytest.approx(value, abs=0.0051)


@needs_reference
def test_impact_csv_matches_the_reference_to_a_pound(real, tmp_path):
    real.write(tmp_path)
    ours = {row["area"]: row for row in read_csv(tmp_path / "impact.csv")}
    expected = read_csv(ORIGINAL / "impact.csv")

    assert len(ours) == len(expected) == 14
    for row in expected:
        assert list(ours[row["area"]])[:5] == list(row)
        for column in list(row)[1:]:
            assert float(ours[row["area"]][column]) == pytest.approx(float(row[column]), abs=1)


@needs_reference
def test_the_consultations_figures(real):
    revenue = real.revenue
    a, b = (100 * revenue[f"solution_{x}_change_gbp"] / revenue["baseline_gbp"] for x in "ab")
    atw = real.bills.query("connection == 'ATW' and baseline_gbp > 50")
    rise = 100 * (atw["solution_b_gbp"] / atw["baseline_gbp"] - 1)

    assert (round(a.max(), 2), round(a.min(), 2)) == (-0.05, -0.12)  # §7.6
    assert round(revenue["solution_a_change_gbp"].sum(), -6) == -5e6
    assert round(b.abs().max(), 2) == 0.01  # §7.7
    assert 0 <= rise.min() < rise.max() <= 0.16  # §7.12
    assert set((real.margins["les_gbp"] > real.margins["ldno_gbp"]).unique()) == {True, False}  # §7.14
    assert any("LPN.xlsx" in warning and "negative" in warning for warning in real.warnings)


@pytest.mark.parametrize("tariff", [DOMESTIC, "LV Site Specific Band 2"])
def test_typical_bills_follow_from_the_stored_tariffs(example, tariff):
    volumes = typical_volumes(tariff)
    bills = example.bills.query("tariff == @tariff").set_index("connection")
    atw = stored_bill("A", "ATW", tariff, volumes)

    assert bills.loc["ATW", "baseline_gbp"] == bills.loc["ATW", "solution_a_gbp"] == penny(atw)
    assert bills.loc["ATW", "draft_gbp"] == penny(stored_bill("draft", "ATW", tariff, volumes))
    assert bills.loc["LDNO HV", "solution_b_gbp"] == penny(stored_bill("B", "LDNO", f"LDNO HV: {tariff}", volumes))
    for boundary, table in TABLES.items():
        row = bills.loc[f"LES {boundary}"]
        under_a = atw - stored_rebate(boundary) if tariff == DOMESTIC else stored_bill("A", table, tariff, volumes)
        assert row["baseline_gbp"] == penny(atw)
        assert row["solution_a_gbp"] == penny(under_a)
        assert row["solution_b_gbp"] == penny(stored_bill("B", table, tariff, volumes))


def test_a_keeps_the_average_rebate_whatever_the_usage(example):
    volumes = typical_volumes(DOMESTIC)
    doubled = [2 * mwh for mwh in volumes[:3]] + volumes[3:]
    rows = example.usage.query("tariff == @DOMESTIC and boundary == 'HV'").set_index("usage")

    assert list(rows["baseline_gbp"] - rows["solution_a_gbp"]) == [penny(stored_rebate("HV"))] * len(rows)
    assert rows.loc[2, "solution_b_gbp"] == penny(stored_bill("B", "146B.3", DOMESTIC, doubled))
    assert rows.loc[0.5, "a_less_b_gbp"] < 0 < rows.loc[2, "a_less_b_gbp"]


def test_a_site_is_never_charged_a_negative_rebate(example):
    assert (example.usage["solution_a_gbp"] <= example.usage["baseline_gbp"]).all()
    exports = example.bills.query("tariff.str.contains('Generation') and connection.str.startswith('LES')")
    assert len(exports)
    assert (exports["solution_a_gbp"] <= exports["baseline_gbp"]).all()


def test_margins_are_the_atw_bill_less_the_boundary_bill(example):
    volumes = typical_volumes(DOMESTIC)
    row = example.margins.query("tariff == @DOMESTIC and boundary == 'LV' and solution == 'B'").iloc[0]
    atw = stored_bill("B", "ATW", DOMESTIC, volumes)

    assert row["les_margin_gbp"] == penny(atw - stored_bill("B", "146B.1", DOMESTIC, volumes))
    assert row["ldno_margin_gbp"] == penny(atw - stored_bill("B", "LDNO", f"LDNO LV: {DOMESTIC}", volumes))


def test_next_year_recovers_the_rebates():
    result = les_tariffs.impact(EXAMPLE, les_share=0.1)
    model = les_tariffs.load(EXAMPLE)
    target = model.run().summary["target_revenue_gbp"] - result.revenue["solution_a_change_gbp"][0]
    charges = model.set("target_revenue_gbp", target).run("A").table("ATW").loc[DOMESTIC].fillna(0)
    volumes = typical_volumes(DOMESTIC)
    expected = 10 * sum(charges.iloc[:3] * volumes[:3]) + 3.65 * charges["fixed"]

    bill = result.bills.iloc[0]
    assert bill["solution_a_next_year_gbp"] == penny(expected)
    assert bill["solution_a_next_year_gbp"] > bill["baseline_gbp"] + 1


def test_a_split_equals_the_same_shares_in_a_volumes_file(tmp_path):
    volumes = tmp_path / "volumes.csv"
    volumes.write_text("boundary,tariff,share\nLV,All tariffs,0.015\nEHV,All tariffs,0.005\n")
    result = les_tariffs.impact(EXAMPLE, les_share=0.02, split="lv=75%, EHV=25%")

    for column, solution in (("solution_a_gbp", "A"), ("solution_b_gbp", "B"), ("draft_gbp", "draft")):
        expected = les_tariffs.run(EXAMPLE, solution, les_volumes=volumes).summary["revenue_gbp"]
        assert result.revenue[column][0] == penny(expected)
    assert "LES EHV" in set(result.bills["connection"])
    assert len(result.write(tmp_path / "out")) == 6


@pytest.mark.parametrize("text", ["2:1:1", "50,25,25", "0.5;0.25;0.25", "LV=50%, HV/LV=25%, hv=25%"])
def test_ways_to_write_a_split(text):
    assert read_split(text) == {"LV": 0.5, "LV Sub": 0.25, "HV": 0.25}


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["--split", "1:1"], "cannot be read"),
        (["--split", "0:0:0"], "add up to 0"),
        (["--split", "50,30,10"], "add up to 90"),
        (["--split", "LV=0.5,HW=0.5"], 'no boundary "HW"'),
        (["--split", "LV=0.5,lv=0.5"], "LV twice"),
        (["--split", "1:-1:1"], "0 or more"),
        (["--les-share", "5"], "between 0 and 1"),
        (["--les-share", "nan"], "between 0 and 1"),
        ([EXAMPLE, EXAMPLE], "given twice"),
        (["."], "no workbooks"),
    ],
)
def test_bad_arguments(cli, arguments, words):
    outcome = cli("impact", *arguments)
    assert (outcome.status, words in outcome.err) == (2, True)


def test_every_bad_workbook_is_named_and_nothing_is_written(cli, tmp_path):
    def spoil(sheet):
        sheet.cell(find_row(sheet, 1041, DOMESTIC), 3).value = 44.5

    edited_copy(tmp_path / "first.xlsx", spoil)
    (tmp_path / "last.xlsx").write_text("not a workbook")

    outcome = cli("impact", "first.xlsx", EXAMPLE, "missing.xlsx", "last.xlsx")

    assert outcome.status == 2
    assert [line.split(".xlsx")[0] for line in outcome.err.splitlines()] == ["first", "missing", "last"]
    assert not (tmp_path / "results").exists()


def test_a_failed_self_check_is_on_the_summary(cli, tmp_path):
    def change(sheet):
        sheet.cell(find_row(sheet, 1041, DOMESTIC), 3).value = 0.3

    outcome = cli("impact", edited_copy(tmp_path / "stale.xlsx", change))

    summary = openpyxl.load_workbook(tmp_path / "results" / "impact.xlsx")["Summary"]
    assert "stale.xlsx: SELF-CHECK FAILED" in outcome.out
    assert any("SELF-CHECK FAILED" in str(cell.value) for cell in summary["A"])


def test_the_workbook_has_a_summary_then_charts_then_areas(cli, tmp_path):
    (tmp_path / "areas").mkdir()
    shutil.copy(EXAMPLE, tmp_path / "areas" / "=North.xlsx")
    shutil.copy(DATA / "cdcm-2027-28.xlsx", tmp_path / "areas" / "Revenue.xlsx")
    (tmp_path / "areas" / "~$Revenue.xlsx").write_text("Excel's lock file")

    outcome = cli("impact", "areas")

    path = tmp_path / "results" / "impact.xlsx"
    book = openpyxl.load_workbook(path)
    assert "different charging years" in outcome.out
    assert (book.sheetnames[0], book.sheetnames[-2:]) == ("Summary", ["=North", "Revenue (2)"])
    sections = " ".join(str(cell.value) for cell in book["Summary"]["A"])
    assert all(f"7.{number}" in sections for number in range(5, 15))
    assert not any(cell.data_type == "f" for sheet in book for row in sheet.iter_rows() for cell in row)
    assert sum(name.startswith("xl/charts/chart") for name in zipfile.ZipFile(path).namelist()) == 10
    rows = read_csv(tmp_path / "results" / "impact.csv")
    assert rows[0]["area"] == "'=North"
    total = next(row for row in book["Revenue"].iter_rows(values_only=True) if row[0] == "Total")
    assert total[1] == pytest.approx(sum(float(row["baseline_gbp"]) for row in rows), abs=0.02)


def test_namesakes_in_two_folders_are_told_apart(tmp_path):
    for folder in ("old", "new"):
        (tmp_path / folder).mkdir()
        shutil.copy(EXAMPLE, tmp_path / folder / "WMID.xlsx")

    result = les_tariffs.impact([tmp_path / "old", tmp_path / "new"], les_share=0)

    assert list(result.revenue["area"]) == ["old/WMID", "new/WMID"]
    assert not result.revenue.filter(like="change").to_numpy().any()
    assert "totals count each" in result.warnings[0]


@needs_reference
def test_a_year_before_residual_bands(tmp_path):
    workbook = REFERENCE / "cdcm" / "2021-22" / "LPN.xlsx"
    result = les_tariffs.impact(workbook)
    result.write(tmp_path)
    assert result.revenue["solution_b_gbp"][0] == les_tariffs.run(workbook, les_share=0.005).summary["revenue_gbp"]


def test_with_no_workbook_the_example_is_assessed(cli):
    outcome = cli("impact")
    assert (outcome.status, "bundled example" in outcome.out) == (0, True)


@needs_reference
def test_generators_and_small_sites_are_reported(real):
    """The figures are those found apart from this code, on the same inputs."""
    answers = " ".join(real.findings["answer"])
    assert "For generators it is -16." in answers
    assert "of 280 cases" in answers
    assert "above the band's own limit in 14." in answers


def test_a_site_at_the_break_even_capacity_pays_the_same_either_way(example):
    rows = example.site_sizes.dropna()
    assert len(rows) == 3 * 5
    smallest, largest = (rows[f"{end}_les_gbp"] - rows[f"{end}_atw_gbp"] for end in ("smallest", "largest"))
    crossing = rows.smallest_kva + (rows.largest_kva - rows.smallest_kva) * smallest / (smallest - largest)
    assert list(rows.break_even_kva) == pytest.approx(list(crossing.clip(lower=0)), abs=0.02)
    assert set(rows.who_pays_more[(smallest > 0) & (largest < 0)]) == {"smaller sites"}
    assert set(rows.who_pays_more[smallest <= 0]) <= {"none"}


def test_rebates_are_not_blamed_at_an_ehv_boundary():
    result = les_tariffs.impact(EXAMPLE, split="EHV=100%")
    answers = result.findings.set_index("section")["answer"]
    assert "ebate" not in answers["7.5–7.6"]
    assert "EHV" not in answers["7.10"]
    under_a = les_tariffs.run(EXAMPLE, "A").table("LES EHV").loc["Domestic Aggregated"]
    idle = result.usage.query("tariff == 'Domestic Aggregated' and boundary == 'EHV' and usage == 0")
    assert idle["solution_a_gbp"].item() == pytest.approx(under_a["fixed"] * 3.65, abs=0.005)


def test_loaded_models_are_assessed_like_their_workbooks(example):
    model = les_tariffs.load(EXAMPLE)
    revenue = les_tariffs.impact([model, model.scale("target_revenue_gbp", 1.1)]).revenue
    assert list(revenue["area"]) == [EXAMPLE.stem, f"{EXAMPLE.stem} (2)"]
    assert revenue["baseline_gbp"][0] == example.revenue["baseline_gbp"][0]
    assert revenue["baseline_gbp"][1] == pytest.approx(1.1 * revenue["baseline_gbp"][0], rel=1e-3)
