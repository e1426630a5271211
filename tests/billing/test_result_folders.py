"""Commands share a folder in any order, and an edit to what they wrote is used or refused."""

import itertools
import shutil
from datetime import date
from pathlib import Path

import openpyxl
import pytest

import les_tariffs
from arp_inputs.billing.tariffs import read_tariffs
from les_tariffs import examples
from tests.billing.networks import SCHEDULE, TIME_BANDS, A, amounts, customer, data, network, refusal, warned
from tests.support import edited_copy

RELEASED = Path(__file__).parents[1] / "compatibility" / "released"
DATES = {"implementation_date": "2022-04-01", "request_date": "2023-05-01"}


@pytest.fixture
def flat(tmp_path):
    path = network(tmp_path, "fully-settled", "HV", customer(A, "Domestic Aggregated"), import_capacity_kva=100)
    return {"network": path, "data": data(tmp_path, (date(2022, 11, 6),) * 2, {(A, "AI"): 10, (A, "RI"): 0})}


def edit(path, start, column, value):
    lines = [line.split(",") for line in path.read_text().splitlines()]
    next(line for line in lines if ",".join(line).startswith(start))[column] = value
    path.write_text("\n".join(map(",".join, lines)) + "\n")


def fixed_gbp(bill):
    return amounts(bill.lines)["fixed"]


def test_four_commands_share_a_folder_in_every_order(tmp_path, flat):
    run = les_tariffs.run(les_share=0.005)
    apart = les_tariffs.bill(**flat, tariffs=[run, SCHEDULE])
    results = {"run": run, "schedule": les_tariffs.schedule(SCHEDULE), "reconcile": les_tariffs.reconcile()}
    results["bill"] = apart
    files = {name: result._files() for name, result in results.items()}  # Made once, to be quick.
    for order in itertools.permutations(results):
        folder = tmp_path / "-".join(order)
        for name in order:
            results[name]._write(folder, files[name], ())
        together = les_tariffs.bill(**flat, tariffs=folder)
        assert fixed_gbp(together) == 0.07
        assert together.lines.equals(apart.lines)
        assert together.single_supplier.equals(apart.single_supplier)
        assert [x.check for x in together.warning_details] == [x.check for x in apart.warning_details]


def test_a_bill_is_written_to_the_folder_that_it_reads(cli, flat):
    for command in ("run", "schedule", "reconcile"):
        assert cli(command).status == 0
    for _ in range(2):
        assert cli("bill", flat["network"], "--data", flat["data"], "--tariffs", "results").status == 0
    assert [source.kind for source in read_tariffs(Path("results/tariffs.csv"))] == ["published schedule"]
    assert [source.kind for source in read_tariffs(Path("results/run-tariffs.csv"))] == ["results of run"]
    assert [source.kind for source in read_tariffs(Path("results/tariffs.xlsx"))] == ["results of run"]


@pytest.mark.parametrize("later", ["schedule", None])
def test_an_edit_to_tariffs_csv_is_used(tmp_path, runs, flat, later):
    folder = shutil.copytree(runs["B"], tmp_path / "run")
    edit(folder / "tariffs.csv", "146B.3,Domestic Aggregated,", 5, "50")
    if later:
        les_tariffs.schedule(SCHEDULE).write(folder)
    bill = les_tariffs.bill(**flat, tariffs=folder, time_bands=TIME_BANDS)
    assert fixed_gbp(bill) == 0.50
    assert warned(bill, "146B.3, Domestic Aggregated differs from that in tariffs.xlsx")


def test_an_edit_that_has_no_effect_is_pointed_out(tmp_path, runs, flat):
    folder = shutil.copytree(runs["A"], tmp_path / "run")
    book = openpyxl.load_workbook(folder / "tariffs.xlsx")
    next(row for row in book["Rebates"].iter_rows() if row[0].value == "Domestic Aggregated")[3].value = 40
    book.save(folder / "tariffs.xlsx")
    claim = les_tariffs.rebate_claim(flat["network"], tariffs=folder, **DATES)
    assert claim.total_gbp == 31.21
    assert warned(claim, "a rebate differs from that in tariffs.xlsx")
    assert les_tariffs.rebate_claim(flat["network"], tariffs=folder / "tariffs.xlsx", **DATES).total_gbp == 40
    edit(folder / "tariffs.csv", "146B.3,Domestic Aggregated,", 5, "50")
    for _ in ("with the workbook", "without"):
        assert warned(les_tariffs.rebate_claim(flat["network"], tariffs=folder, **DATES), "not worked out again")
        (folder / "tariffs.xlsx").unlink(missing_ok=True)


@pytest.mark.parametrize(
    ("row", "words"),
    [
        ("146b.3,domestic aggregated,1,1,1,1,,,", "listed twice"),
        ("146B.4,Domestic Aggregated,1,1,1,1,,,", 'there is no table "146B.4"'),
        ("146B.3,Domestic Special,1,1,1,1,,,", "is not a known tariff"),
    ],
)
def test_an_added_row_that_no_bill_could_reach_is_refused(tmp_path, runs, flat, row, words):
    folder = shutil.copytree(runs["B"], tmp_path / "run")
    (folder / "tariffs.csv").write_text((folder / "tariffs.csv").read_text() + row + "\n")
    assert words in refusal(**flat, tariffs=folder)


def test_a_folder_of_several_years_serves_each_unless_its_two_copies_disagree(tmp_path, flat):
    les_tariffs.run_years(examples.FOLDER / "workbooks" / "two-years.xlsx", "A").write(folder := tmp_path / "years")
    assert [source.prices.year for source in read_tariffs(RELEASED / "run-years")] == [2022, 2027]
    claim = les_tariffs.rebate_claim(flat["network"], tariffs=folder, year="2022/23", **DATES)
    assert (claim.total_gbp, claim.warnings) == (31.21, [])
    assert "that year's own tariffs.xlsx" in refusal(
        flat["network"], function=les_tariffs.rebate_claim, tariffs=folder / "tariffs.xlsx", year="2022/23", **DATES
    )
    edit(folder / "2022-23" / "tariffs.csv", "ATW,Domestic Aggregated,", 5, "50")
    assert "Make the two agree" in refusal(**flat, tariffs=folder)
    assert fixed_gbp(les_tariffs.bill(**flat, tariffs=folder / "2022-23", time_bands=TIME_BANDS)) == 0.50


@pytest.mark.parametrize("later", ["schedule", "reconcile"])
def test_a_run_that_the_first_release_wrote_over_is_read_from_its_workbook(tmp_path, flat, later):
    folder = shutil.copytree(RELEASED / "run-b", tmp_path / "run")
    if later == "schedule":
        shutil.copytree(RELEASED / "schedule", folder, dirs_exist_ok=True)
    else:
        (folder / "summary.json").write_text('{"year": "2022/23", "cells": 224}')
    assert fixed_gbp(les_tariffs.bill(**flat, tariffs=folder, time_bands=TIME_BANDS)) == 0.07


def test_a_model_is_priced_under_the_solution_in_hand(flat):
    model = les_tariffs.load()
    for solution in ("B", "A", "draft"):
        given = {**flat, "time_bands": TIME_BANDS, "solution": solution}
        assert les_tariffs.bill(**given, tariffs=model).lines.equals(
            les_tariffs.bill(**given, tariffs=model.run(solution)).lines
        )
    assert les_tariffs.rebate_claim(flat["network"], tariffs=[model, SCHEDULE], **DATES).total_gbp == 31.21
    assert "tariffs" in refusal(**flat, tariffs=[3]).lower()


def test_the_example_schedule_is_not_mixed_with_real_tariffs(tmp_path):
    def rename(sheet):
        cells = (cell for row in sheet.iter_rows(max_row=20) for cell in row)
        next(cell for cell in cells if cell.value == "Example Networks").value = "Real Networks"

    les_tariffs.run(edited_copy(tmp_path / "real.xlsx", rename)).write(tmp_path / "out")
    les_tariffs.schedule().write(tmp_path / "out")
    assert [source.company for source in read_tariffs(tmp_path / "out")] == ["Real Networks"]
