"""A unit or a time zone is used or reported, wherever a table names it."""

import pytest

from arp_inputs.billing.meter_data import read_meter_data
from tests.billing.meter_data.support import ONE, assert_read, refusal, saved
from tests.billing.meter_data.test_columns import KWH, STARTS, long, read, warnings


def scaled(header, factor, before=""):
    return [header, *(f"{before}16/01/2023 {time},{kwh * factor:g}" for time, kwh in zip(STARTS, KWH, strict=True))]


@pytest.mark.parametrize(
    ("heading", "factor"),
    [
        (f"{ONE} kW", 2),
        ("Meter 1 kW", 2),
        ("Channel 1 MWh", 0.001),
        ("Consumption (Watt-hours)", 1000),
        ("Kilo Watt Hours", 1),
        ("KW/H", 1),
        ("kW hours", 1),
        ("kWh per half hour", 1),
        ("kWe", 2),
        ("Power_W", 2000),
        ("Import W", 2000),
    ],
)
def test_a_unit_in_a_heading_is_converted(tmp_path, heading, factor):
    read(tmp_path, scaled(f"Start,{heading}", factor), mpan=ONE)


def test_a_unit_after_a_year_or_an_mpan_is_that_of_the_readings(tmp_path):
    read(tmp_path, ["Consumption 2023 MWh", *scaled("Start,Value", 0.001)], mpan=ONE)
    lines = long(f"Start,{ONE} kWh,{ONE} kVArh", "{d} {t},{v},{kw}")
    read(tmp_path, lines, {(ONE, "AI"): KWH, (ONE, "RI"): [2 * kwh for kwh in KWH]})


@pytest.mark.parametrize(
    ("lines", "name", "check"),
    [
        (scaled("Start,Demand", 1), "data.csv", "units"),
        (scaled("Start,Active power", 1), "data.csv", "units"),
        (scaled("Start,Value", 1), "HH_kW_January.csv", "units"),
        (["Half hours of January 2023 kW", *scaled("Start,Value", 1)], "data.csv", "units"),
        (scaled("Description,Start,Value", 1, "Main incomer kW,"), "data.csv", "units"),
        (scaled("Shown,Start,Value", 1, "Demand,"), "data.csv", "units"),
        (scaled("Start,kWh ('000)", 1), "data.csv", "units"),
        (scaled("Multiplier,Start,kWh", 1, "10,"), "data.csv", "unread-columns"),
        (scaled("Notes,Start,kWh", 1, "Times are in UTC,"), "data.csv", "unread-columns"),
    ],
)
def test_a_hint_that_is_not_acted_on_is_a_warning(tmp_path, lines, name, check):
    assert check in warnings(read(tmp_path, lines, name=name, mpan=ONE))


@pytest.mark.parametrize("site", ["MW Motors", "Solar 50 kW", "Power House", "Block W"])
def test_a_sites_name_is_no_hint(tmp_path, site):
    assert not warnings(read(tmp_path, scaled("Site,Start,Value", 1, f"{site},"), mpan=ONE))


@pytest.mark.parametrize(
    ("heading", "first_slot", "start"),
    [
        ("UTC time", -2, "2022-07-13T23:00"),
        ("UTC time", -1, "2022-07-13T23:00"),
        ("UTC time", 0, "2022-07-14T00:00"),
        ("Local time", 0, "2022-07-13T23:00"),
        ("Local time", 2, "2022-07-14T00:00"),
    ],
)
def test_times_beside_periods_show_which_midnight_they_count_from(tmp_path, heading, first_slot, start):
    rows = [f"{ONE},14/07/2022,{n + 1},{STARTS[(n + first_slot) % 48]},{kwh}" for n, kwh in enumerate(KWH)]
    path = saved(tmp_path, [f"MPAN,Date,Period,{heading},kWh", *rows])
    for flag in (None, "UTC", "clock"):
        assert_read(read_meter_data([path], time_zone=flag), {(ONE, "AI"): KWH}, start)


def test_a_column_for_each_day_is_refused_in_those_words(tmp_path):
    assert "A column for each day" in refusal(saved(tmp_path, long("Time,16/01/2023,17/01/2023", "{t},{v},{v}")))
