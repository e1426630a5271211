"""`bill` and `rebate-claim` at the command line, and the files that they write."""

import shutil
from datetime import date
from decimal import ROUND_HALF_UP, Decimal
from pathlib import Path

import openpyxl
import pytest

from tests.billing.networks import HV_BOUNDARY, NOVEMBER, SCHEDULE, TIME_BANDS, A, data, network
from tests.libreoffice import assert_same_values, needs_libreoffice, recalculated
from tests.support import read_csv

DESIGN = Path(__file__).with_name("network-v1.toml")
DECEMBER = date(2022, 12, 1), date(2022, 12, 2)


@pytest.mark.parametrize("name", ["difference", "shared", "fully-settled", "ehv"])
def test_each_example_runs_and_its_files_agree(cli, name):
    outcome = cli("bill", "--example", name)
    assert (outcome.status, outcome.err) == (0, "")
    assert "bundled example" in outcome.out
    rows = read_csv("results/bills.csv")
    assert ",".join(rows[0]) == "month,supplier,mpan,tariff,line,quantity,rate,amount_gbp"
    for row in rows:
        exact = Decimal(row["quantity"]) * Decimal(row["rate"]) / 100
        assert Decimal(row["amount_gbp"]) == exact.quantize(Decimal("0.01"), ROUND_HALF_UP)
    total = sum(Decimal(row["amount_gbp"]) for row in rows)
    assert f"£{total:,}" in outcome.out
    assert Decimal(read_csv("results/bills-comparison.csv")[0]["billed_gbp"]) == total
    book = openpyxl.load_workbook("results/bills.xlsx", data_only=True)
    lines = list(book["Lines"].values)[3:]
    assert [(line[2], line[-1]) for line in lines] == [(row["mpan"], float(row["amount_gbp"])) for row in rows]
    assert list(book["MPANs"].values)[-1][-1] == float(total)


def test_the_example_claim_is_the_rebate_that_its_bill_counts(cli):
    claim, bill = cli("rebate-claim"), cli("bill", "--example", "fully-settled", "--solution", "A")
    total = sum(Decimal(row["rebate_gbp"]) for row in read_csv("results/rebate-claim.csv"))
    assert total > 0
    assert f"£{total}" in claim.out
    assert f"rebate of £{total}" in bill.out


@needs_libreoffice
def test_the_workbooks_formulas_give_the_saved_amounts(cli, tmp_path):
    assert cli("bill", "--example", "fully-settled").status == cli("rebate-claim").status == 0
    books = {path.stem: path.read_bytes() for path in Path("results").glob("*.xlsx")}
    assert len(books) == 2
    for name, content in recalculated(books, tmp_path).items():
        assert_same_values(content, books[name])


@pytest.fixture
def months(tmp_path):
    (folder := tmp_path / "hh [2022]").mkdir()
    periods = {"10.csv": (date(2022, 10, 31),) * 2, "11.csv": NOVEMBER, "12.csv": DECEMBER}
    return [data(folder, days, {(A, "AI"): 100}, name) for name, days in periods.items()]


def test_every_way_of_naming_data_files(cli, months):
    first, second, third = months
    for flags in (
        ["--data", first, second, third],
        ["--data", first, "--data", second, "--data", third],
        ["--data", first, second, "--data", third],
        ["--data", first.parent / "*.csv"],
        ["--data", first.parent],
    ):
        assert cli("bill", DESIGN, *flags, "--tariffs", SCHEDULE).status == 0
        red = [row["quantity"] for row in read_csv("results/bills.csv") if row["line"] == "unit_rate_1"]
        assert red == ["600", "13200", "1200"]


def test_a_later_file_replaces_an_earlier_one_if_the_order_is_known(cli, tmp_path, months):
    later = data(tmp_path, DECEMBER, {(A, "AI"): 50}, "later.csv")
    assert cli("bill", DESIGN, "--tariffs", SCHEDULE, "--data", *months, later).status == 0
    assert [row["quantity"] for row in read_csv("results/bills.csv") if row["line"] == "unit_rate_1"][-1] == "600"
    mixed = cli("bill", DESIGN, "--tariffs", SCHEDULE, "--data", *months, "--data", later)
    assert (mixed.status, "their order matters" in mixed.err) == (2, True)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ([DESIGN, "--tariffs", SCHEDULE, "--data", "*.dat"], "no file matches"),
        ([DESIGN, "data.csv", "--tariffs", SCHEDULE], "data.csv: this follows no flag"),
        ([DESIGN, "--tariffs", SCHEDULE], "Give meter data with --data"),
        ([DESIGN, "--example", "shared"], "Both a network and an example"),
        (["--data", "data.csv"], "data but no network"),
        (["--example", "sharde"], 'Did you mean "shared"?'),
        (["--solution", "C"], "not a choice"),
        (["absent.toml", "--tariffs", "absent.xlsx"], "absent.xlsx"),
    ],
)
def test_bad_usage_exits_2_and_writes_nothing(cli, arguments, words):
    outcome = cli("bill", *arguments)
    assert outcome.status == 2
    assert words in outcome.err
    assert not Path("results").exists()


def test_billing_into_a_runs_folder_keeps_it_usable_and_clears_stale_files(cli, runs, months):
    shutil.copytree(runs["B"], "results")
    flags = "--tariffs", "results", "--time-bands", TIME_BANDS
    assert cli("bill", "--example", "fully-settled", *flags).status == 0
    assert Path("results/single-supplier.csv").exists()
    assert cli("bill", DESIGN, *flags, "--data", *months).status == 0
    assert not Path("results/single-supplier.csv").exists()


def test_an_input_is_never_written_over(cli, tmp_path):
    readings = data(tmp_path, DECEMBER, {(A, "AI"): 1}, "bills.csv")
    before = readings.read_bytes()
    assert cli("bill", DESIGN, "--tariffs", SCHEDULE, "--data", readings, "--out", ".").status == 2
    assert readings.read_bytes() == before


def test_users_text_stays_text(cli, tmp_path, months):
    path = network(tmp_path, "difference", "HV", HV_BOUNDARY | {"supplier": "=1+1"})
    assert cli("bill", path, "--tariffs", SCHEDULE, "--data", *months).status == 0
    assert read_csv("results/bills.csv")[0]["supplier"] == "'=1+1"
    cell = openpyxl.load_workbook("results/bills.xlsx")["Lines"]["B4"]
    assert (cell.value, cell.data_type) == ("=1+1", "s")
