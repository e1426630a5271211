"""Solution A's claim: the year, the cap, export, and how far back it reaches. See test_by_hand.py too."""

from datetime import date
from pathlib import Path

import openpyxl
import pytest

import les_tariffs
from benchmarks.meter_files import mpan_core
from tests.billing.networks import (
    EXAMPLES,
    NOVEMBER,
    OCTOBER,
    SCHEDULE,
    TIME_BANDS,
    A,
    B,
    customer,
    data,
    during,
    mostly,
    network,
    refusal,
    warned,
)
from tests.support import DATA, REFERENCE, needs_reference, read_csv

FLAT = customer(A, "Domestic Aggregated")  # £31.21 a year at an HV boundary


@pytest.fixture
def claim(tmp_path, runs):
    def made(*mpans, details=None, **changes):
        path = network(tmp_path, "fully-settled", "HV", *mpans, **details or {})
        dates = {"implementation_date": "2022-04-01", "request_date": "2024-05-01"}
        return les_tariffs.rebate_claim(path, **{"tariffs": runs["A"], **dates, **changes})

    return made


def test_aggregated_customers_need_no_data_and_are_pro_rata(claim):
    shop = customer(B, "Non-Domestic Aggregated", annual_kwh=20000, **during("2023-01-01"))
    result = claim(FLAT, shop)
    # Band 3 is £84.74 a year: × 90 / 365 = 20.8948.
    assert result.customers[["days", "rebate_gbp"]].values.tolist() == [[365, 31.21], [90, 20.89]]
    assert result.total_gbp == 52.10
    assert result.warnings == []


def test_each_year_has_its_own_rebate_and_length(claim, runs):
    result = claim(FLAT | during(last="2023-09-30"), tariffs=[runs["A"], runs["A next"]])
    # 2023/24 has 366 days: 31.21 × 183 / 366 = 15.605.
    assert result.customers[["year", "rebate_gbp"]].values.tolist() == [["2022/23", 31.21], ["2023/24", 15.61]]
    assert claim(FLAT, tariffs=[runs["A"], runs["A next"]], year="2023/24").total_gbp == 31.21


def test_a_change_of_supplier_does_not_change_the_rebate(claim):
    result = claim(FLAT | during(last="2022-08-09"), FLAT | during("2022-08-10") | {"supplier": "NEW"})
    assert result.customers["rebate_gbp"].tolist() == [31.21]


@pytest.mark.parametrize(
    ("core", "details", "dates", "days"),
    [
        (A, {}, {"implementation_date": "2022-10-01"}, 182),
        (A, {}, {"request_date": "2028-04-01"}, 365),
        (A, {}, {"request_date": "2029-01-01"}, 90),
        (A, {"scotland": True}, {"request_date": "2028-01-01"}, 90),
        (mpan_core(1, 18), {}, {"request_date": "2028-01-01"}, 90),
        (mpan_core(1, 17), {}, {"request_date": "2028-02-29"}, 31),
        (A, {}, {"request_date": "2022-04-30"}, 30),
    ],
)
def test_a_claim_reaches_back_only_so_far(claim, core, details, dates, days):
    result = claim(FLAT | {"core": core}, details=details, **dates)
    assert result.customers["days"].tolist() == [days]
    assert warned(result, "The claim is for") == (days < 365)


def test_a_claim_that_is_out_of_time_is_refused(claim):
    assert "reaches back to 1 April 2023" in refusal(FLAT, function=claim, request_date="2029-04-01")


def test_the_cap_is_for_each_customer_over_the_year(tmp_path, claim):
    # HV band 2, with the same unit rates in both tables. ATW: 5,657.47p a day and 4.37p a kVA. LES: 8,599.26p a day.
    # At 500 kVA, October is £2,431.17 against £2,665.77, and November £2,352.74 against £2,579.78.
    # A's 1,000 kVA in one half hour of November adds 500 × 30 × 6.29 = £943.50 and 500 × 0.037 = £0.19 of units.
    series = {(A, "AI"): mostly(0, {"2022-11-05 02:00": 500}), (B, "AI"): 0, (A, "RI"): 0, (B, "RI"): 0}
    readings = data(tmp_path, (OCTOBER[0], NOVEMBER[1]), series)
    works = [customer(core, "HV Site Specific", 500) for core in (A, B)]
    result = claim(*works, data=readings, time_bands=TIME_BANDS)
    assert result.customers[["billed_gbp", "les_gbp", "rebate_gbp"]].values.tolist() == [
        [5727.60, 5245.74, 481.86],  # October's −234.60 is set against November
        [4783.91, 5245.55, 0.00],  # and B's −461.64 is not set against A
    ]
    assert result.total_gbp == 481.86


def test_an_export_mpan_may_earn_a_rebate_and_never_reduces_its_imports(tmp_path, claim):
    # One Sunday, all green. Export of 4,800 kWh is −£5.38 at ATW (−0.112), and −£4.75 + £0.04 fixed at LES (−0.099).
    # With 100 kVArh in each half hour, ATW adds 48 × 67 × 0.212 = £6.82.
    both = customer(A, "Domestic Aggregated (Related MPAN)", export_tariff="LV Generation Site Specific")
    series = {(A, "AI"): 100, (A, "AE"): 100, (A, "RE"): 0, (B, "AE"): 100, (B, "RE"): 100}
    readings = data(tmp_path, (date(2022, 11, 6),) * 2, series)
    result = claim(both, customer(B, "LV Generation Site Specific"), data=readings, time_bands=TIME_BANDS)
    # The related MPAN's import is on average usage: £1.59 ÷ 365.
    assert result.customers["rebate_gbp"].tolist() == [0.00, 0.00, 6.15]
    assert not warned(result, "was not billed")


RELATED = customer(A, "Domestic Aggregated (Related MPAN)")


def test_related_mpans_and_aggregated_generators_need_no_data(claim):
    inputs = les_tariffs.load().inputs.query("input == 'volumes'").set_index("entry")["value"]
    *mwh, mpans = inputs.filter(like=f"ATW, {RELATED['tariff']}")[:4]
    table = {
        (row["table"], row["tariff"]): row for row in read_csv(DATA / "cdcm-2022-23.les.csv") if row["solution"] == "A"
    }
    atw, les = (table[name, RELATED["tariff"]] for name in ("ATW", "146B.3"))
    saving = sum(10 * x * (float(atw[f"unit_rate_{n}"]) - float(les[f"unit_rate_{n}"])) for n, x in enumerate(mwh, 1))
    result = claim(RELATED, customer(B, "LV Generation Aggregated"))
    assert result.customers["rebate_gbp"].tolist() == [round(saving / mpans, 2), 0] == [1.59, 0]
    assert (set(result.customers["basis"]), result.warnings) == ({"average usage"}, [])


@needs_reference
def test_a_related_mpan_in_the_north_of_scotland(claim):
    model = les_tariffs.load(REFERENCE / "cdcm" / "2022-23" / "SHEPD.xlsx")
    assert claim(RELATED | {"core": mpan_core(1, 17)}, tariffs=model).total_gbp == 5.36


def test_a_related_mpan_with_no_average_is_rebated_on_its_own_usage(tmp_path, claim):
    files = {"data": data(tmp_path, (date(2022, 11, 6),) * 2, {(A, "AI"): 100}), "time_bands": TIME_BANDS}
    unforecast = les_tariffs.load().set("volumes", 0, tariff=RELATED["tariff"], component="fixed")
    released = Path(__file__).parents[1] / "compatibility" / "released" / "run-a"
    for tariffs in (unforecast, released):
        result = claim(RELATED, tariffs=tariffs, **files)
        assert result.total_gbp == 0.77  # 4,800 kWh is £6.67 at 0.139, against £5.90 at 0.123.
        assert warned(result, "price that year again") == (tariffs is released)
    assert "price that year again" in refusal(RELATED, function=claim, tariffs=released, time_bands=TIME_BANDS)
    assert "forecast has no such MPANs" in refusal(RELATED, function=claim, tariffs=unforecast, time_bands=TIME_BANDS)


def test_own_usage_needs_the_whole_years_data(tmp_path, claim):
    files = {"data": data(tmp_path, NOVEMBER, {(A, "AI"): 1}), "time_bands": TIME_BANDS}
    works = customer(A, "LV Site Specific", 50)
    assert "from 00:00 BST on 1 April 2022" in refusal(works, function=claim, year="2022/23", **files)
    assert warned(claim(works, **files), "covers 30 of the 365 days of 2022/23")


def test_only_solution_a_at_a_fully_settled_cdcm_boundary_has_a_rebate(claim, runs):
    assert "for solution B, not A" in refusal(FLAT, function=claim, tariffs=runs["B"])
    assert "no 146B.3 table" in refusal(FLAT, function=claim, tariffs=SCHEDULE)
    assert "--implementation-date" in refusal(FLAT, function=claim, implementation_date=None)
    for name, words in {"difference": "under difference", "shared": "under shared", "ehv": "boundary is EHV"}.items():
        arguments = {"tariffs": runs["A"], "implementation_date": "2022-04-01"}
        assert words in refusal(EXAMPLES / f"{name}.toml", function=les_tariffs.rebate_claim, **arguments)


def test_the_statement_can_be_sent(tmp_path, claim):
    claim(FLAT | {"customer": "=Flat 1"}, details={"operator": "Harbour Trust"}).write(tmp_path)
    book = openpyxl.load_workbook(tmp_path / "rebate-claim.xlsx")
    stated = {row[0]: row[1] for row in book.worksheets[0].values}
    assert (stated["To"], stated["From"]) == ("Example Networks", "Harbour Trust")
    assert (stated["Period"], stated["Amount, before VAT"]) == ("1 April 2022 to 31 March 2023", 31.21)
    assert (book["Customers"]["C3"].value, book["Customers"]["C3"].data_type) == ("=Flat 1", "s")
    (row,) = read_csv(tmp_path / "rebate-claim.csv")
    assert (row["customer"], row["billed_gbp"], row["rebate_gbp"]) == ("'=Flat 1", "", "31.21")
