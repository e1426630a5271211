"""Which days are billed, to whom, and what happens when readings are missing."""

from datetime import date

import pytest

import les_tariffs
from benchmarks.meter_files import write_d0036, write_d0275, write_long, write_wide
from tests.billing.networks import (
    HV_BOUNDARY,
    JULY,
    NOVEMBER,
    OCTOBER,
    SCHEDULE,
    TIME_BANDS,
    A,
    B,
    C,
    customer,
    data,
    during,
    kwh,
    mostly,
    mpan,
    network,
    refusal,
    warned,
)


def estate(tmp_path, series, *mpans, days=NOVEMBER):
    path = network(tmp_path, "difference", "HV", *(mpans or (HV_BOUNDARY, mpan(B, "embedded"))))
    return {"network": path, "tariffs": SCHEDULE, "data": data(tmp_path, days, series)}


def quantities(bill, line):
    return bill.lines[bill.lines["line"] == line]["quantity"].tolist()


def test_a_gap_is_an_error_unless_allowed(tmp_path):
    files = estate(tmp_path, {(A, "AI"): 60, (B, "AI"): mostly(40, {"2022-11-07 17:00": None})})
    message = refusal(**files)
    assert f"line 1763: MPAN {B} has no AI reading for the half hour from 17:00 GMT on 7 November 2022" in message
    bill = les_tariffs.bill(**files, allow_gaps=True)
    assert quantities(bill, "unit_rate_1") == [13200 - 40]
    assert warned(bill, "Only the readings that are there were billed")


@pytest.mark.parametrize(
    ("series", "words"),
    [
        ({(A, "AI"): 60}, f"MPAN {B} has no AI readings"),
        ({(A, "AE"): 60, (B, "AI"): 1}, f"MPAN {A} has no AI readings"),
        ({(key, "AI"): mostly(1, {"2022-11-30 23:30": None}) for key in (A, B)}, "from 23:30 GMT on 30 November"),
        ({(C, "AI"): 60}, "no readings for any MPAN of this network"),
    ],
)
def test_a_missing_meter_channel_or_end_is_never_a_zero(tmp_path, series, words):
    assert words in refusal(**estate(tmp_path, series))


def test_other_mpans_neither_count_nor_stretch_the_period(tmp_path):
    files = estate(tmp_path, {(A, "AI"): 60, (B, "AI"): 40})
    files["data"] = [files["data"], data(tmp_path, OCTOBER, {(C, "AI"): 5}, "other.csv")]
    bill = les_tariffs.bill(**files)
    assert quantities(bill, "unit_rate_1") == [13200]
    assert warned(bill, f"the network does not list: {C}")


def test_from_and_to_choose_the_days(tmp_path):
    files = estate(tmp_path, {(A, "AI"): 200, (B, "AI"): 100, (A, "RI"): 0, (B, "RI"): 0})
    bill = les_tariffs.bill(**files, first_day="07/11/2022", last_day=date(2022, 11, 13))
    assert quantities(bill, "unit_rate_1") == [5 * 6 * 300]
    assert quantities(bill, "exceeded_capacity") == [100 * 7]
    assert warned(bill, "Only 7 November 2022 to 13 November 2022 is billed in 2022-11, so exceeded capacity is")
    assert "on 1 December 2022" in refusal(**files, last_day="2022-12-01")
    assert "ends before it starts" in refusal(**files, first_day="2022-12-01")
    assert "month first" in refusal(**files, first_day="11/13/2022")
    assert "more than 10 charging years" in refusal(**files, first_day="2002-11-01")


def test_utc_days_in_summer_are_cut_to_whole_clock_days(tmp_path):
    path = network(tmp_path, "difference", "HV", HV_BOUNDARY)
    flow = write_d0275(tmp_path / "d0275.txt", {(A, "AI"): [1.0] * 48 * 31}, JULY[0])
    bill = les_tariffs.bill(path, tariffs=SCHEDULE, data=flow)
    assert quantities(bill, "fixed") == [30]
    assert warned(bill, "whole UK clock days are 2 July 2022 to 31 July 2022")


def test_every_format_gives_the_same_bill(tmp_path):
    path = network(tmp_path, "difference", "HV", HV_BOUNDARY, mpan(B, "embedded"))
    keys = [(A, "AI"), (A, "RI"), (B, "AE"), (B, "RE")]
    readings = {key: [(n * 37 % 2900) / 10 / (1 + k) for n in range(146)] for k, key in enumerate(keys)}
    readings = {key: [round(value, 1) for value in values] for key, values in readings.items()}
    first = date(2022, 10, 29)
    files = [
        write_d0036(tmp_path / "d0036.txt", readings, first),
        # The UTC day before holds the first hour of this clock day.
        write_d0275(tmp_path / "d0275.txt", {key: [0] * 46 + v for key, v in readings.items()}, date(2022, 10, 28)),
        *(write_long(tmp_path / f"long.{kind}", readings, first) for kind in ("csv", "xlsx")),
        *(write_wide(tmp_path / f"wide.{kind}", readings, first) for kind in ("csv", "xlsx")),
    ]
    bills = [les_tariffs.bill(path, tariffs=SCHEDULE, data=file).lines for file in files]
    assert bills[0].query("line == 'fixed'")["quantity"].tolist() == [3]
    assert all(bill.equals(bills[0]) for bill in bills)


def test_a_change_of_supplier_splits_the_month(tmp_path):
    old, new = HV_BOUNDARY | during(last="2022-11-13"), HV_BOUNDARY | during("2022-11-14") | {"supplier": "NEW"}
    bill = les_tariffs.bill(**estate(tmp_path, {(A, "AI"): 100}, old, new))
    assert bill.lines.query("line == 'fixed'")[["supplier", "quantity"]].values.tolist() == [["AAAA", 13], ["NEW", 17]]
    assert quantities(bill, "unit_rate_1") == [9 * 600, 13 * 600]


@pytest.mark.parametrize(("metering", "role"), [("difference", "boundary"), ("fully-settled", "embedded")])
@pytest.mark.parametrize(("later_kva", "kva_days"), [(500, [100 * 13, 100 * 17]), (550, [0, 50 * 17])])
def test_a_months_peak_outlasts_a_change_of_supplier_but_not_of_capacity(tmp_path, metering, role, later_kva, kva_days):
    old = mpan(A, role, "AAAA", "HV Site Specific", 500, **during(last="2022-11-13"))
    new = mpan(A, role, "NEW", "HV Site Specific", later_kva, **during("2022-11-14"))
    readings = data(tmp_path, NOVEMBER, {(A, "AI"): mostly(100, {"2022-11-21 12:00": 300}), (A, "RI"): 0})
    bill = les_tariffs.bill(network(tmp_path, metering, "HV", old, new), tariffs=SCHEDULE, data=readings, solution="A")
    assert quantities(bill, "exceeded_capacity") == kva_days
    assert warned(bill, "when that capacity changed") == (later_kva != 500)


def test_a_part_month_that_misses_the_peak_says_so(tmp_path):
    series = {(A, "AI"): mostly(100, {"2022-11-21 12:00": 300}), (A, "RI"): 0}
    bill = les_tariffs.bill(**estate(tmp_path, series, HV_BOUNDARY), last_day="2022-11-13")
    assert quantities(bill, "exceeded_capacity") == [0]
    assert warned(bill, "exceeded capacity is that of those days alone")


@pytest.mark.parametrize("role", ["boundary", "embedded"])
@pytest.mark.parametrize("kvarh", [40, 41])
def test_one_meters_reactive_readings_on_two_mpans_count_once(tmp_path, role, kvarh):
    series = {(A, "AI"): 100, (A, "RI"): 40, (B, "AE"): 0, (B, "RI"): kvarh}
    bill = les_tariffs.bill(**estate(tmp_path, series, HV_BOUNDARY, mpan(B, role)))
    another_meter = role == "embedded" and kvarh != 40
    assert quantities(bill, "reactive") == [(40 + kvarh * another_meter - 33) * 1440]


def test_an_estimate_that_only_the_comparison_needs_says_so(tmp_path, runs):
    path = network(tmp_path, "fully-settled", "LV", customer(A, "Domestic Aggregated"))
    readings = data(tmp_path, NOVEMBER, {(A, "AI"): 1})
    bill = les_tariffs.bill(path, tariffs=runs["B"], time_bands=TIME_BANDS, data=readings)
    assert warned(bill, f"In the single-supplier comparison, MPAN {A} has no reactive reading")


def test_a_customer_counts_only_while_it_is_connected(tmp_path):
    # Its readings start before it joins, and stop when it leaves. 14 to 18 November are five weekdays.
    series = {(A, "AI"): 60, (B, "AI"): lambda start: 40 if start.day <= 18 else None}
    joiner = mpan(B, "embedded", **during("2022-11-14", "2022-11-18"))
    bill = les_tariffs.bill(**estate(tmp_path, series, HV_BOUNDARY, joiner))
    assert quantities(bill, "unit_rate_1") == [132 * 60 + 30 * 40]


@pytest.fixture
def flats(tmp_path, runs):
    def files(*rows, mpans=()):
        path = network(tmp_path, "fully-settled", "LV", *mpans or [customer(A, "Domestic Aggregated")])
        return {"network": path, "tariffs": runs["B"], "time_bands": TIME_BANDS, "kwh": kwh(tmp_path, *rows)}

    return files


def test_a_customer_may_move_from_monthly_kwh_to_half_hourly_data(tmp_path, flats):
    files = flats((A, "2022-10", 10, 20, 30))
    bill = les_tariffs.bill(**files, data=data(tmp_path, NOVEMBER, {(A, "AI"): 1}))
    assert quantities(bill, "unit_rate_1") == [10, 132]
    assert bill.single_supplier.query("line == 'unit_rate_1'")["quantity"].tolist() == [10, 132]
    both = refusal(**files, data=data(tmp_path, OCTOBER, {(A, "AI"): 1}))
    assert "both kWh by time band and half-hourly readings for 2022-10" in both


def test_a_missing_month_of_kwh_is_an_error(flats):
    files = flats((A, "2022-10", 10, 20, 30), (A, "2022-12", 10, 20, 30))
    assert f"MPAN {A} has no kWh by time band for 2022-11" in refusal(**files)
    assert quantities(les_tariffs.bill(**files, allow_gaps=True), "unit_rate_1") == [10, 0, 10]


def test_monthly_kwh_are_billed_once_across_a_change_of_supplier(flats):
    flat = customer(A, "Domestic Aggregated")
    mpans = flat | during("2022-11-11", "2022-11-15"), flat | during("2022-11-16") | {"supplier": "NEW"}
    bill = les_tariffs.bill(**flats((A, "2022-11", 100, 0, 0), mpans=mpans))
    assert quantities(bill, "unit_rate_1") == [25, 75]
    assert warned(bill, "shared out by days")


def test_monthly_kwh_cannot_make_a_gross_flow(tmp_path):
    files = estate(tmp_path, {(A, "AI"): 60})
    assert "not on kWh by time band" in refusal(**files, kwh=kwh(tmp_path, (B, "2022-11", 1, 2, 3)))


def test_ehv_shares_follow_the_customers_connected(tmp_path):
    customers = customer(A, "EHV", 6000), customer(B, "EHV", 6000, **during("2022-11-21"))
    path = network(tmp_path, "fully-settled", "EHV", *customers, tariff="Private network 1", import_capacity_kva=12000)
    bill = les_tariffs.bill(path, tariffs=SCHEDULE, data=data(tmp_path, NOVEMBER, {(A, "AI"): 1, (B, "AI"): 1}))
    fixed = bill.lines.query("line == 'fixed'")[["mpan", "quantity", "rate"]].values.tolist()
    assert fixed == [[A, 20, 54368.96], [A, 10, 27184.48], [B, 10, 27184.48]]
    assert warned(bill, "Private network 1 has export charges, which were not billed")
