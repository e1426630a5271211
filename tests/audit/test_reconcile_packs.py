"""`reconcile` on packs of five years, with their own tariffs and typical bills."""

import html
import json
import random
import shutil

import openpyxl
import pytest

import les_tariffs
from cdcm_les.base.axes import COMPONENTS, DECIMAL_PLACES
from les_tariffs.examples import EXAMPLE_SCHEDULE
from les_tariffs.page.jobs import JOBS
from les_tariffs.page.pages import job_page
from les_tariffs.page.task import Task
from les_tariffs.page.workspace import Workspace
from tests.audit.packs import PACKS, WORDS, YEARS, bill_cells, open_pack, saved, tariff_cells
from tests.schedule.schedules import ANNEX_1, ANNEX_4, ANNEX_7, DOMESTIC, edited, row_of
from tests.support import EXAMPLE, REFERENCE, needs_reference, read_csv

CELLS_A_YEAR = 32 * 7 + 17


def reconciled(book, tmp_path, **flags):
    return les_tariffs.reconcile(saved(book, tmp_path), layout=WORDS, **flags)


def sentences(verdict):
    return [verdict["headline"], *(x for key in ("agrees", "differs", "on_trust", "not_checked") for x in verdict[key])]


def test_two_errors_get_one_verdict_in_the_terminal_the_workbook_and_the_summary(cli, tmp_path):
    outcome = cli("reconcile", PACKS / "two-errors.xlsx", "--layout", WORDS)

    assert outcome.status == 1
    rows = read_csv(tmp_path / "results/reconciliation.csv")
    assert len(rows) == 5 * CELLS_A_YEAR
    wrong = [[x[key] for key in ("year", "component", "difference", "source")] for x in rows if x["status"] != "same"]
    assert wrong == [
        ["2024/25", "unit_rate_1", "1.000", "two-errors.xlsx, Tariffs!B73"],
        ["2025/26", "typical_bill", "5.00", "two-errors.xlsx, 'Typical bills'!E2"],
    ]
    summary = json.loads((tmp_path / "results/summary.json").read_text())
    assert [x["cause"].partition(":")[0] for x in summary["causes"]] == ["The figure alone", "The bill alone"]
    assert summary["verdict"]["outcome"] == "Not reconciled"
    cover = list(openpyxl.load_workbook(tmp_path / "results/reconciliation.xlsx")["Cover"].values)
    for sentence in sentences(summary["verdict"]):
        assert sentence in outcome.out
        assert sentence in [value for _, value in cover]
    assert [value for label, value in cover if label == "Role"] == [
        "The inputs, and the results that were checked",
        "The layout file, which says how to read the workbook",
    ]


def test_the_page_gives_the_same_verdict():
    with Workspace() as workspace:
        files = {"workbook": PACKS / "two-errors.xlsx", "layout": WORDS}
        values = {}
        for field, path in files.items():
            with path.open("rb") as file:
                values[field] = workspace.store(path.name, file)
        page = html.unescape(job_page(Task.of(JOBS["reconcile"], values.items(), workspace), lambda doing: None))
    for sentence in sentences(les_tariffs.reconcile(files["workbook"], layout=WORDS).verdict):
        assert sentence in page


@pytest.mark.parametrize("seed", range(3))
def test_a_wrong_tariff_or_bill_in_any_year_is_found_and_nothing_else(seed, tmp_path):
    """Each error is in the last place that is published."""
    chance, name = random.Random(seed), ("years-across.xlsx", "a-sheet-a-year.xlsx", "next-year.xlsx")[seed]
    book, planted = open_pack(name), set()
    tariffs, bills = tariff_cells(book), bill_cells(book)
    for year in sorted({year for year, _ in bills}):
        charges = [
            (tariff, component, cell, places)
            for (its_year, tariff), cells in tariffs.items()
            for component, cell, places in zip(COMPONENTS, cells, DECIMAL_PLACES, strict=True)
            if its_year == year and cell.value is not None
        ]
        its_bills = [(key[1], "typical_bill", cell, 2) for key, cell in bills.items() if key[0] == year]
        for tariff, component, cell, places in (chance.choice(charges), chance.choice(its_bills)):
            cell.value = round(cell.value + chance.choice((-1, 1)) * 10**-places, places)
            planted.add((year, tariff, component, cell.coordinate))

    result = reconciled(book, tmp_path)
    found = {(x.year, x.tariff, x.component, x.source.rpartition("!")[2]) for x in result.differences.itertuples()}
    assert (found, len(planted), result.reconciled) == (planted, 10, False)
    assert not result.differences.cause.str.contains("Reading").any()


def test_one_year_can_be_picked_and_the_others_are_named():
    result = les_tariffs.reconcile(PACKS / "two-errors.xlsx", layout=WORDS, year="2023/24")
    assert (result.verdict["outcome"], result.summary["cells"]) == ("Reconciled", CELLS_A_YEAR)
    assert result.verdict["not_checked"][0].startswith("2022/23, 2024/25, 2025/26 and 2026/27, since only one year")


def test_causes_rest_on_evidence(tmp_path):
    book = open_pack()
    tariffs, bills = tariff_cells(book), bill_cells(book)
    for (year, tariff), cells in tariffs.items():
        if year == "2023/24":
            for cell, stale in zip(cells, tariffs["2022/23", tariff], strict=True):
                cell.value = stale.value
    # A penny a day for 365 days.
    tariffs["2024/25", "Domestic Aggregated"][3].value += 1
    bills["2024/25", "Domestic Aggregated"].value += 3.65
    for (year, _), cell in bills.items():
        cell.value = {"2025/26": 99_999, "2026/27": round(cell.value)}.get(year, cell.value)

    years = reconciled(book, tmp_path).results
    causes = {year: [(x["cause"], x["cells"]) for x in years[year].summary["causes"]] for year in YEARS}
    assert [why for why, _ in causes["2023/24"]] == ["Another year's figures: they follow from the inputs for 2022/23"]
    assert [(why.partition(":")[0], n) for why, n in causes["2024/25"]] == [("Not explained", 1), ("The tariff", 1)]
    assert [(why.partition(":")[0], n) for why, n in causes["2025/26"]] == [("The bill alone", 17)]
    assert years["2026/27"].verdict["agrees"][0].endswith("all 17 typical bills, to the pound.")


def test_a_year_without_results_is_not_passed_in_silence(cli, tmp_path):
    book = open_pack()
    book["Tariffs"].delete_rows(tariff_cells(book)["2026/27", "Domestic Aggregated"][0].row - 2, 40)
    book["Typical bills"].delete_cols(6)
    for path in (saved(book, tmp_path / "packs"), tmp_path / "packs"):
        outcome = cli("reconcile", path, "--layout", WORDS)
        assert outcome.status == 0
        assert f"Reconciled in part: all {4 * CELLS_A_YEAR} cells that were checked" in outcome.out
        assert "2026/27" in outcome.out.partition("Not checked:")[2]


def test_results_that_only_some_years_lack_are_named(tmp_path):
    book = open_pack()
    bills = bill_cells(book)
    bills["2022/23", "Domestic Aggregated"].value = None
    book["Tariffs"].delete_rows(tariff_cells(book)["2026/27", "Domestic Aggregated"][0].row - 2, 40)
    for (year, _), cell in bills.items():
        cell.value = None if year == "2024/25" else cell.value

    years = {year: result.verdict for year, result in reconciled(book, tmp_path).results.items()}
    assert [year for year in YEARS if years[year]["outcome"] == "Reconciled in part"] == [
        "2022/23",
        "2024/25",
        "2026/27",
    ]
    assert "Domestic Aggregated" in years["2022/23"]["not_checked"][-1]
    assert years["2026/27"]["agrees"] == ["All 17 typical bills, to the penny."]


def test_bad_inputs_in_one_year_cost_only_that_year(cli, tmp_path):
    book = open_pack()
    # The target revenue for 2024/25, in £m.
    (cell,) = (x for row in book["Forecast inputs"].iter_rows() for x in row if x.value == 469.261)
    cell.value = "tbc"
    outcome = cli("reconcile", saved(book, tmp_path), "--layout", WORDS)

    assert outcome.status == 2
    assert f"{cell.coordinate}: 2024/25 was not reconciled" in outcome.out
    years = [row["year"] for row in read_csv(tmp_path / "results/reconciliation-areas.csv")]
    assert years == [year for year in YEARS if year != "2024/25"]


def test_a_schedule_is_compared_with_its_own_year_of_a_pack():
    result = les_tariffs.reconcile(PACKS / "years-across.xlsx", EXAMPLE_SCHEDULE, layout=WORDS)
    assert result.summary["year"] == "2022/23"
    assert result.verdict["not_checked"][0].startswith("2023/24, 2024/25, 2025/26 and 2026/27, since")


def test_published_adders_are_taken_on_trust(tmp_path):
    def two_pence_more(sheets):
        for sheet, name in ((ANNEX_1, DOMESTIC), (ANNEX_4, "LDNO LV: Dom"), (ANNEX_4, "LDNO HV: Dom")):
            row_of(sheets[sheet], name)[4] = round(row_of(sheets[sheet], name)[4] + 2, 2)
            row_of(sheets[ANNEX_7], name)[1] += 2

    inputs = les_tariffs.load(EXAMPLE).inputs
    mpans = inputs[inputs.entry.str.endswith(", Domestic Aggregated, fixed")].query("input == 'volumes'").value.sum()
    schedule = shutil.copy(edited(tmp_path, two_pence_more), tmp_path / "published.xlsx")
    result = les_tariffs.reconcile(EXAMPLE, schedule, published_adders=True)

    assert result.reconciled
    # Annex 7's own rounding accounts for a few pounds.
    assert result.summary["on_trust_gbp_per_year"] == pytest.approx(0.02 * 365 * mpans, rel=1e-4)
    assert "a year taken on trust" in result.verdict["headline"]
    assert result.summary["inputs"][1]["role"].endswith("the pass-through adders that were taken on trust")


@needs_reference
def test_the_first_inputs_for_2022_23_leave_990_million_on_trust():
    result = les_tariffs.reconcile(
        REFERENCE / "cdcm/2022-23-original", REFERENCE / "published/2022-23", published_adders=True
    )
    on_trust = result.areas.on_trust_gbp_per_year
    assert (round(on_trust.sum(), -6), (on_trust > 2e7).sum()) == (990e6, 14)
    assert all(area in result.verdict["on_trust"][1] for area in result.areas.area)
