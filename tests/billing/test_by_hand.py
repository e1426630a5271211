"""Bills worked by hand. Each comment is quantity × rate = pence; the figure beside it is that in £, to the penny."""

from datetime import date

import pytest

import les_tariffs
from tests.billing.networks import (
    HV_BOUNDARY,
    JULY,
    MARCH,
    NOVEMBER,
    OCTOBER,
    SCHEDULE,
    TIME_BANDS,
    A,
    B,
    C,
    amounts,
    customer,
    data,
    kwh,
    mostly,
    mpan,
    network,
    refusal,
    warned,
)


def test_difference_metering_in_the_month_the_clocks_go_back(tmp_path):
    # 31 days and 1,490 half hours; 21 weekdays, so 126 red, 441 amber and 923 green.
    # Gross flow is 60 + 40 = 100 kWh and 30 + 20 = 50 kVArh. 500 kVA is HV band 2 (423 to 1,000).
    path = network(tmp_path, "difference", "HV", HV_BOUNDARY, mpan(B, "embedded", "BBBB"))
    readings = data(tmp_path, OCTOBER, {(A, "AI"): 60, (A, "RI"): 30, (B, "AI"): 40, (B, "RI"): 20})
    bill = les_tariffs.bill(path, tariffs=SCHEDULE, data=readings)
    assert amounts(bill.lines, month="2022-10", supplier="AAAA", mpan=A, tariff="HV Site Specific Band 2") == {
        "unit_rate_1": 411.26,  # 12,600 × 3.264 = 41,126.4
        "unit_rate_2": 142.44,  # 44,100 × 0.323 = 14,244.3
        "unit_rate_3": 34.15,  # 92,300 × 0.037 = 3,415.1
        "fixed": 1753.82,  # 31 × 5,657.47 = 175,381.57
        "capacity": 677.35,  # 500 × 31 × 4.37 = 67,735
        "exceeded_capacity": 0.00,  # 2 × √(100² + 50²) = 223.6 kVA, under 500
        "reactive": 26.85,  # 1,490 × (50 − 33) × 0.106 = 2,684.98
    }
    assert bill.total_gbp == 3045.87  # and so the embedded supplier pays nothing
    assert bill.warnings == []


def test_shared_metering_in_the_month_the_clocks_go_forward(tmp_path):
    # 31 days and 1,486 half hours; 23 weekdays, so 138 red, 483 amber and 865 green.
    # Gross flow is 20 + 10 = 30 kWh. 100 kVA is LV band 2 (81 to 150).
    primary = mpan(A, "primary", "AAAA", "LV Site Specific", 100)
    path = network(tmp_path, "shared", "LV", primary, mpan(B, "secondary", "BBBB"))
    readings = data(tmp_path, MARCH, {(A, "AI"): 20, (A, "RI"): 0, (B, "AI"): 10, (B, "RI"): 0})
    bill = les_tariffs.bill(path, tariffs=SCHEDULE, data=readings)
    assert amounts(bill.lines, month="2023-03", supplier="AAAA", tariff="LV Site Specific Band 2") == {
        "unit_rate_1": 267.61,  # 4,140 × 6.464 = 26,760.96
        "unit_rate_2": 106.65,  # 14,490 × 0.736 = 10,664.64
        "unit_rate_3": 26.73,  # 25,950 × 0.103 = 2,672.85
        "fixed": 163.92,  # 31 × 528.77 = 16,391.87
        "capacity": 97.96,  # 100 × 31 × 3.16 = 9,796
        "exceeded_capacity": 0.00,
        "reactive": 0.00,
    }
    assert bill.total_gbp == 662.87


@pytest.mark.parametrize(
    ("day", "red_from_utc", "green_gbp"),
    [
        (date(2022, 10, 30), "16:00", 16.28),  # 50 half hours: 44 × 1,000 × 0.037 = 1,628
        (date(2023, 3, 26), "15:00", 14.80),  # 46 half hours: 40 × 1,000 × 0.037 = 1,480
    ],
)
def test_time_bands_on_a_clock_change_day_itself(tmp_path, day, red_from_utc, green_gbp):
    # Both days are Sundays, so these bands are red from 16:00 to 19:00 every day. Its first half hour takes 3,000 kWh.
    rules = "metered,red,every day,16:00 to 19:00\nmetered,green,every day,all other times\n"
    (tmp_path / "bands.csv").write_text("table,band,days,times\n" + rules)
    path = network(tmp_path, "difference", "HV", HV_BOUNDARY | {"import_capacity_kva": 6000})
    readings = data(tmp_path, (day, day), {(A, "AI"): mostly(1000, {f"{day} {red_from_utc}": 3000}), (A, "RI"): 0})
    bill = les_tariffs.bill(path, tariffs=SCHEDULE, time_bands=tmp_path / "bands.csv", data=readings)
    assert amounts(bill.lines) == {
        "unit_rate_1": 261.12,  # (3,000 + 5 × 1,000) × 3.264 = 26,112
        "unit_rate_2": 0.00,
        "unit_rate_3": green_gbp,
        "fixed": 242.60,  # one day, however long, in band 4: 24,259.78
        "capacity": 262.20,  # 6,000 × 4.37 = 26,220
        "exceeded_capacity": 0.00,  # 2 × 3,000 is the capacity exactly
        "reactive": 0.00,
    }


def test_the_summer_red_band_follows_the_clock(tmp_path):
    wednesday = {
        "2022-07-06 06:00": 30,  # 07:00 BST, green
        "2022-07-06 06:30": 20,  # 07:30 BST, amber
        "2022-07-06 14:30": 70,  # 15:30 BST, amber
        "2022-07-06 15:00": 100,  # 16:00 BST, red
        "2022-07-06 17:30": 50,  # 18:30 BST, red
        "2022-07-06 18:00": 200,  # 19:00 BST, amber
    }
    path = network(tmp_path, "difference", "HV", HV_BOUNDARY)
    readings = data(tmp_path, JULY, {(A, "AI"): mostly(0, wednesday), (A, "RI"): 0})
    lines = amounts(les_tariffs.bill(path, tariffs=SCHEDULE, data=readings).lines)
    assert lines["unit_rate_1"] == 4.90  # 150 × 3.264 = 489.6
    assert lines["unit_rate_2"] == 0.94  # 290 × 0.323 = 93.67
    assert lines["unit_rate_3"] == 0.01  # 30 × 0.037 = 1.11


def test_a_month_of_exceeded_capacity(tmp_path):
    # Only November's largest breach counts, and only with both meters together: 2 × √((140 + 100)² + 180²) = 600 kVA.
    # A day later it is 540 kVA. On the 20th there are 900 kVArh but no import, so they do not count.
    own = mostly(50, {"2022-11-12 03:00": 140, "2022-11-13 03:00": 220, "2022-11-20 03:00": 0})
    series = {
        (A, "AI"): own,
        (A, "RI"): mostly(0, {"2022-11-12 03:00": 60, "2022-11-20 03:00": 900}),
        (B, "AI"): mostly(50, {"2022-11-12 03:00": 100, "2022-11-20 03:00": 0}),
        (B, "RE"): mostly(0, {"2022-11-12 03:00": 180}),
    }
    path = network(tmp_path, "difference", "HV", HV_BOUNDARY, mpan(B, "embedded"))
    bill = les_tariffs.bill(path, tariffs=SCHEDULE, data=data(tmp_path, (NOVEMBER[0], date(2022, 12, 31)), series))
    november, december = (amounts(bill.lines, month=month) for month in ("2022-11", "2022-12"))
    assert november["exceeded_capacity"] == 188.70  # (600 − 500) × 30 × 6.29 = 18,870
    assert november["reactive"] == 0.11  # (180 − 0.33 × 240) × 0.106 = 10.68
    assert december["exceeded_capacity"] == december["reactive"] == 0.00


def test_missing_reactive_data_is_estimated_and_said_to_be(tmp_path):
    path = network(tmp_path, "difference", "HV", HV_BOUNDARY)
    bill = les_tariffs.bill(path, tariffs=SCHEDULE, data=data(tmp_path, NOVEMBER, {(A, "AI"): 285}))
    assert amounts(bill.lines)["exceeded_capacity"] == 188.70  # 2 × 285 / 0.95 = 600 kVA, as above
    assert amounts(bill.lines)["reactive"] == 0.00  # 0.95 lagging is 0.329 kVArh a kWh, under 0.33
    assert warned(bill, "0.95 lagging")


def test_an_embedded_generator_is_used_on_site_before_it_exports(tmp_path):
    # November has 22 weekdays and 8 other days: 132 red, 462 amber and 846 green half hours. The estate takes 50 kWh.
    # From 11:00 to 13:00 (88 amber and 32 green half hours) the generator gives 80, so 30 are exported.
    def at_noon(value):
        return lambda start: value if 11 <= start.hour < 13 else 0

    export = mpan(C, "boundary", "XXXX", "HV Generation Site Specific")
    path = network(tmp_path, "difference", "HV", HV_BOUNDARY, export, mpan(B, "embedded", "BBBB"))
    series = {(A, "AI"): 50, (A, "RI"): 0, (C, "AE"): 0, (B, "AE"): at_noon(80), (B, "RE"): at_noon(20)}
    bill = les_tariffs.bill(path, tariffs=SCHEDULE, data=data(tmp_path, NOVEMBER, series))
    assert amounts(bill.lines, supplier="AAAA") == {
        "unit_rate_1": 215.42,  # 132 × 50 × 3.264 = 21,542.4
        "unit_rate_2": 60.40,  # (462 − 88) × 50 × 0.323 = 6,040.1
        "unit_rate_3": 15.06,  # (846 − 32) × 50 × 0.037 = 1,505.9
        "fixed": 1697.24,  # 30 × 5,657.47 = 169,724.1
        "capacity": 655.50,  # 500 × 30 × 4.37 = 65,550
        "exceeded_capacity": 0.00,
        "reactive": 0.00,  # the generator's kVArh all fall in half hours of export
    }
    assert amounts(bill.lines, supplier="XXXX") == {
        "unit_rate_1": 0.00,
        "unit_rate_2": -11.19,  # 88 × 30 × −0.424 = −1,119.36
        "unit_rate_3": -0.51,  # 32 × 30 × −0.053 = −50.88
        "fixed": 11.44,  # 30 × 38.13 = 1,143.9
        "reactive": 1.81,  # 120 × (20 − 0.33 × 30) × 0.149 = 180.588
    }
    assert bill.total_gbp == 2645.17


def fully_settled(tmp_path):
    """November: a works on 40 kWh and 20 kVArh, a generator on 10 kWh, and a flat with no half-hourly meter."""
    works = customer(A, "LV Site Specific", 120)
    others = customer(B, "LV Generation Site Specific", supplier="BBBB"), customer(C, "Domestic Aggregated")
    return {
        "network": network(tmp_path, "fully-settled", "HV", works, *others, import_capacity_kva=100),
        "data": data(tmp_path, NOVEMBER, {(A, "AI"): 40, (A, "RI"): 20, (B, "AE"): 10, (B, "RE"): 0}),
        "kwh": kwh(tmp_path, (C, "2022-11", 50, 100, 150)),
        "time_bands": TIME_BANDS,
    }


def test_fully_settled_under_solution_b(tmp_path, runs):
    bill = les_tariffs.bill(**fully_settled(tmp_path), tariffs=runs["B"])
    assert amounts(bill.lines, mpan=A, tariff="LV Site Specific Band 2") == {  # Table 146B.3
        "unit_rate_1": 341.30,  # 132 × 40 × 6.464 = 34,129.92
        "unit_rate_2": 136.01,  # 462 × 40 × 0.736 = 13,601.28
        "unit_rate_3": 34.86,  # 846 × 40 × 0.103 = 3,485.52
        "fixed": 127.88,  # 30 × 426.25 = 12,787.5, and a half goes up
    }
    assert amounts(bill.lines, mpan=B, supplier="BBBB") == {
        "unit_rate_1": -79.57,  # 1,320 × −6.028 = −7,956.96
        "unit_rate_2": -32.11,  # 4,620 × −0.695 = −3,210.9
        "unit_rate_3": -8.38,  # 8,460 × −0.099 = −837.54
        "fixed": 1.07,  # 30 × 3.56 = 106.8
    }
    assert amounts(bill.lines, mpan=C) == {
        "unit_rate_1": 3.74,  # 50 × 7.480 = 374
        "unit_rate_2": 0.86,  # 100 × 0.863 = 86.3
        "unit_rate_3": 0.18,  # 150 × 0.123 = 18.45
        "fixed": 2.01,  # 30 × 6.71 = 201.3
    }
    # One supplier would see 40 − 10 kWh and the flat's units, on the ATW tariff for 100 kVA at HV.
    assert amounts(bill.single_supplier, tariff="HV Site Specific Band 1") == {
        "unit_rate_1": 130.89,  # (3,960 + 50) × 3.264 = 13,088.64
        "unit_rate_2": 45.09,  # (13,860 + 100) × 0.323 = 4,509.08
        "unit_rate_3": 9.45,  # (25,380 + 150) × 0.037 = 944.61
        "fixed": 391.89,  # 30 × 1,306.30 = 39,189
        "capacity": 131.10,  # 100 × 30 × 4.37 = 13,110
        "exceeded_capacity": 0.00,
        "reactive": 15.42,  # (1,440 × (20 − 9.9) − 300 × (0.33 − 0.3287)) × 0.106 = 1,541.6
    }
    assert bill.comparison.values.tolist() == [["2022-11", 527.85, 723.84, -195.99]]
    assert warned(bill, "comparison is an estimate")


def test_fully_settled_under_solution_a_and_its_rebate(tmp_path, runs):
    files = fully_settled(tmp_path)
    bill = les_tariffs.bill(**files, tariffs=runs["A"])
    assert amounts(bill.lines, mpan=A) == {  # ATW
        "unit_rate_1": 341.30,  # the unit rates are those of 146B.3
        "unit_rate_2": 136.01,
        "unit_rate_3": 34.86,
        "fixed": 158.63,  # 30 × 528.77 = 15,863.1
        "capacity": 113.76,  # 120 × 30 × 3.16 = 11,376
        "exceeded_capacity": 0.00,
        "reactive": 22.72,  # 1,440 × (20 − 13.2) × 0.232 = 2,271.744
    }
    assert amounts(bill.lines, mpan=B) == {
        "unit_rate_1": -86.64,  # 1,320 × −6.564 = −8,664.48
        "unit_rate_2": -35.67,  # 4,620 × −0.772 = −3,566.64
        "unit_rate_3": -9.48,  # 8,460 × −0.112 = −947.52
        "fixed": 0.00,
        "reactive": 0.00,
    }
    assert amounts(bill.lines, mpan=C) == {
        "unit_rate_1": 4.07,  # 50 × 8.145 = 407.25
        "unit_rate_2": 0.96,  # 100 × 0.957 = 95.7
        "unit_rate_3": 0.21,  # 150 × 0.139 = 20.85
        "fixed": 4.24,  # 30 × 14.13 = 423.9
    }
    assert les_tariffs.bill(**files, tariffs=SCHEDULE, solution="A").lines.equals(bill.lines)

    dates = {"implementation_date": "2022-04-01", "request_date": "2023-04-17"}
    claim = les_tariffs.rebate_claim(**files, tariffs=runs["A"], **dates).customers.set_index("mpan")
    money = ["billed_gbp", "les_gbp", "rebate_gbp"]
    assert claim.loc[A, money].tolist() == [807.28, 639.81, 167.47]  # LES: 512.17 for units, and 30 × 425.47 = 12,764.1
    assert claim.loc[B, money].tolist() == [-131.79, -118.99, 0.00]  # never a charge of 12.80
    assert claim.loc[C, "rebate_gbp"] == 2.57  # £31.21 a year × 30 / 365 = 2.565


def test_a_period_that_spans_1_april(tmp_path, runs):
    # Friday 31 March has 6 red, 21 amber and 21 green half hours. To Monday 3 April there are 6, 21 and 117.
    path = network(tmp_path, "fully-settled", "HV", customer(A, "Domestic Aggregated"), import_capacity_kva=500)
    readings = data(tmp_path, (date(2023, 3, 31), date(2023, 4, 3)), {(A, "AI"): 10, (A, "RI"): 0})
    files = {"data": readings, "time_bands": TIME_BANDS}
    message = refusal(path, tariffs=runs["B"], **files)
    assert "spans 1 April, so it needs the tariffs of 2022/23 and 2023/24" in message
    assert "Add --tariffs for 2023/24" in message

    bill = les_tariffs.bill(path, tariffs=[runs["B next"], runs["B"]], **files)
    assert amounts(bill.lines, month="2023-03") == {
        "unit_rate_1": 4.49,  # 60 × 7.480 = 448.8
        "unit_rate_2": 1.81,  # 210 × 0.863 = 181.23
        "unit_rate_3": 0.26,  # 210 × 0.123 = 25.83
        "fixed": 0.07,  # 6.71
    }
    assert amounts(bill.lines, month="2023-04") == {
        "unit_rate_1": 6.00,  # 60 × 10.000
        "unit_rate_2": 1.81,
        "unit_rate_3": 1.44,  # 1,170 × 0.123 = 143.91
        "fixed": 0.20,  # 3 × 6.71 = 20.13
    }
    assert amounts(bill.single_supplier, month="2023-03")["unit_rate_1"] == 1.96  # 60 × 3.264 = 195.84
    assert amounts(bill.single_supplier, month="2023-04")["unit_rate_1"] == 2.40  # 60 × 4.000


def test_unmetered_supplies_have_their_own_seasonal_bands(tmp_path, runs):
    # Black is 16:00-20:00 from November. Monday 31 October has 27 yellow half hours; Tuesday has 8 black, 19 yellow.
    path = network(tmp_path, "fully-settled", "HV", customer(A, "Unmetered Supplies"))
    readings = data(tmp_path, (date(2022, 10, 31), date(2022, 11, 1)), {(A, "AI"): 10})
    bill = les_tariffs.bill(path, tariffs=runs["B"], time_bands=TIME_BANDS, data=readings)
    # 270 × 1.542 = 416.34 and 210 × 0.717 = 150.57; then 80 × 17.573 = 1,405.84 and 190 × 1.542 = 292.98.
    assert list(amounts(bill.lines, month="2022-10").values()) == [0.00, 4.16, 1.51]
    assert list(amounts(bill.lines, month="2022-11").values()) == [14.06, 2.93, 1.51]


# "Private network 1" in tests/data/edcm-fcp.xlsx has 12,000 kVA of import and 27,000 of export.
# Import: 0.405p super-red, 54,368.96p a day, 2.68p a kVA. Export: −0.319p, 1,835.98p, 0.08p.
EHV_SITE = {"tariff": "Private network 1", "import_capacity_kva": 12000, "export_capacity_kva": 27000}


@pytest.mark.parametrize("source", ["schedule", "edcm folder"])
def test_difference_metering_at_an_ehv_boundary(tmp_path, source):
    tariffs = {"tariffs": SCHEDULE}
    if source == "edcm folder":
        les_tariffs.edcm().write(tmp_path / "edcm")
        tariffs = {"tariffs": tmp_path / "edcm", "time_bands": TIME_BANDS}
    # November has 22 × 8 = 176 super-red half hours. In one the generator turns 1,000 kWh of import into 14,000 of
    # export. One night's import is 6,500 kWh.
    series = {
        (A, "AI"): mostly(1000, {"2022-11-05 02:00": 6500}),
        (A, "AE"): 0,
        (A, "RI"): 0,
        (B, "AE"): mostly(0, {"2022-11-07 19:30": 15000}),
        (B, "RE"): 0,
    }
    path = network(tmp_path, "difference", "EHV", mpan(A, "boundary", "AAAA") | EHV_SITE, mpan(B, "embedded"))
    bill = les_tariffs.bill(path, data=data(tmp_path, NOVEMBER, series), **tariffs)
    assert amounts(bill.lines, tariff="Private network 1 import") == {
        "unit_rate_1": 708.75,  # 175 × 1,000 × 0.405 = 70,875
        "fixed": 16310.69,  # 30 × 54,368.96 = 1,631,068.8
        "capacity": 9648.00,  # 12,000 × 30 × 2.68 = 964,800
        "exceeded_capacity": 804.00,  # (13,000 − 12,000) × 30 × 2.68 = 80,400
    }
    assert amounts(bill.lines, tariff="Private network 1 export") == {
        "unit_rate_1": -44.66,  # 14,000 × −0.319 = −4,466
        "fixed": 550.79,  # 30 × 1,835.98 = 55,079.4
        "capacity": 648.00,  # 27,000 × 30 × 0.08 = 64,800
        "exceeded_capacity": 24.00,  # (28,000 − 27,000) × 30 × 0.08 = 2,400
    }
    assert bill.warnings == []


def test_fully_settled_at_an_ehv_boundary(tmp_path, runs):
    # Installed import is 15,000 + 1,000 kVA. The HV customer counts in that total, and pays Table LES EHV.
    customers = (
        customer(A, "EHV", 15000),
        customer(B, "HV Site Specific", 1000, "BBBB"),
        customer(C, "EHV", supplier="CCCC", export_capacity_kva=30000),
    )
    series = {(A, "AI"): 1000, (B, "AI"): 100, (C, "AE"): 400, (A, "RI"): 0, (B, "RI"): 0, (C, "RE"): 0}
    path = network(tmp_path, "fully-settled", "EHV", *customers, **EHV_SITE)
    bill = les_tariffs.bill(path, tariffs=[SCHEDULE, runs["B"]], data=data(tmp_path, NOVEMBER, series))
    assert amounts(bill.lines, mpan=A) == {
        "unit_rate_1": 712.80,  # 176,000 × 0.405 = 71,280
        "fixed": 15291.27,  # 54,368.96 × 15 / 16 = 50,970.90, × 30 = 1,529,127
        "capacity": 9045.00,  # 2.68 × 12 / 16 = 2.01, × 15,000 × 30 = 904,500
    }
    assert amounts(bill.lines, mpan=B, tariff="HV Site Specific Band 2") == {
        "unit_rate_1": 430.85,  # 13,200 × 3.264 = 43,084.8
        "unit_rate_2": 149.23,  # 46,200 × 0.323 = 14,922.6
        "unit_rate_3": 31.30,  # 84,600 × 0.037 = 3,130.2
        "fixed": 1122.75,  # 30 × 3,742.49 = 112,274.7
    }
    assert amounts(bill.lines, mpan=C) == {
        "unit_rate_1": -224.58,  # 70,400 × −0.319 = −22,457.6
        "fixed": 550.79,
        "capacity": 630.00,  # 0.08 × 27 / 30 = 0.072, rounded to 0.07, × 30,000 × 30 = 63,000
    }
    # One supplier: 176 × 700 × 0.405 = 49,896, and 16,310.69 + 9,648.00 + 550.79 + 648.00 as under difference metering.
    assert bill.comparison.values.tolist() == [["2022-11", 27739.41, 27656.44, 82.97]]
    shares = {s.side: (s.boundary, s.charged, s.replaced, s.rounding) for s in bill._bills.sharing}
    assert shares["import"] == pytest.approx((86528.96, 81120.90, 5408.06, 0), abs=1e-6)  # a sixteenth is replaced
    assert shares["export"] == pytest.approx((3995.98, 3935.98, 0, 60), abs=1e-6)  # 0.002 × 30,000 is left over

    under_a = les_tariffs.bill(path, tariffs=[SCHEDULE, runs["A"]], data=tmp_path / "data.csv")
    assert amounts(under_a.lines, mpan=A) == amounts(bill.lines, mpan=A)
    assert "capacity" not in amounts(under_a.lines, mpan=B)  # still the LES table: there is no rebate at EHV
