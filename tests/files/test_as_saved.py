"""Small invented inputs, saved as people save them. Their right results were worked out apart from the product."""

import csv

import openpyxl
import pytest

import les_tariffs
from les_tariffs import examples
from tests.billing.networks import SCHEDULE, refusal, warned
from tests.support import DATA, EXAMPLE, REFERENCE, needs_reference

CASES = DATA / "as-saved"
TOTALS_GBP = {
    "merged-to-date": 1254.41,
    "merged-mpan": 628.21,
    "flag-before-reading": 628.21,
    "13-00-pm": 628.21,
    "false-flag-warning": 628.21,
    "dst-columns": 631.18,
}


def bill(case, tariffs=SCHEDULE, function=les_tariffs.bill, **options):
    (network,), (data,) = (list((CASES / case).glob(f"{name}.*")) for name in ("network", "data"))
    return function(network, tariffs=tariffs, data=data, **options)


def kwh_billed(result):
    return result.lines.loc[result.lines["line"].str.startswith("unit_rate"), "quantity"].sum()


def kwh_in(case, wanted=lambda row: True):
    """In these files, only the readings have a decimal point."""
    rows = csv.reader((CASES / case / "data.csv").read_text(encoding="utf-8-sig").splitlines())
    return sum(float(cell) for row in rows if wanted(row) for cell in row if "." in cell)


@needs_reference
@pytest.mark.parametrize("case", TOTALS_GBP)
def test_the_total_at_the_published_tariffs(case):
    assert bill(case, REFERENCE / "published" / "2022-23" / "WMID.xlsx").total_gbp == TOTALS_GBP[case]


@pytest.mark.parametrize("case", ["flag-before-reading", "13-00-pm", "false-flag-warning", "dst-columns"])
def test_every_reading_is_billed_with_no_word_about_flags(case):
    result = bill(case)

    assert kwh_billed(result) == pytest.approx(kwh_in(case))
    assert not warned(result, "flags")


def test_the_extra_hour_shows_clock_time():
    assert warned(bill("dst-columns"), "UK clock time, because 30 October 2022, when the clocks changed, has 50 half")


def test_a_merged_mpan_is_that_of_every_row():
    assert bill("merged-mpan").total_gbp == bill("13-00-pm").total_gbp


def test_a_merged_end_date_ends_both_mpans():
    def connected(row):
        return row[0] == "1412345670034" or row[1] <= "2022-11-15"

    assert kwh_billed(bill("merged-to-date")) == pytest.approx(kwh_in("merged-to-date", connected))


def test_volumes_at_the_gsp_are_refused():
    message = bill("gsp-volumes", function=refusal)

    assert message.startswith('data.csv, line 2, column 2: "GSP" under B "@Meter/ @GSP / @NBP" says that the volumes')


def test_a_day_marked_as_having_no_data_is_a_gap():
    gap = "has no AI readings for the 48 half hours from 00:00 GMT on 10 November 2022"

    assert gap in bill("no-data-day", function=refusal)
    assert warned(bill("no-data-day", allow_gaps=True), gap)


def test_a_merged_case_name_is_that_of_both_rows(tmp_path):
    merged = CASES / "merged-scenario-case" / "scenarios.xlsx"
    book = openpyxl.load_workbook(merged)
    book.active.unmerge_cells("A2:A3")
    book.active["A3"] = book.active["A2"].value
    book.save(tmp_path / "typed.xlsx")

    assert les_tariffs.sweep(EXAMPLE, merged).tariffs.equals(
        les_tariffs.sweep(EXAMPLE, tmp_path / "typed.xlsx").tariffs
    )


def test_a_macro_module_that_is_listed_as_a_sheet_is_passed_over():
    result = les_tariffs.run(CASES / "module-sheet.xlsx")

    assert result.tariffs.equals(les_tariffs.run(examples.FOLDER / "example-networks.xlsx").tariffs)
