"""A time zone is stated, given or shown by a clock change. Otherwise it is asked for."""

import random
from datetime import date, timedelta

import numpy as np
import pytest

from arp_inputs.billing.meter_data import read_meter_data
from benchmarks.meter_files import long_rows, wide_rows, write_long, write_rows
from tests.billing.meter_data.support import (
    AUTUMN,
    ONE,
    SPRING,
    SUMMER,
    TWO,
    WINTER,
    assert_read,
    checks,
    readings,
    refusal,
    saved,
)

DAY = timedelta(days=1)
NOON = f"{ONE},2022-07-14 12:00,1"


def unlabelled(folder, rows):
    header, *body = rows
    return write_rows(folder / "data.csv", iter([[heading.split(" (")[0] for heading in header], *body]))


@pytest.mark.parametrize(
    ("lines", "given", "utc"),
    [
        (["MPAN,Start,AI", NOON], "UTC", "12:00"),
        (["MPAN,Start,AI", NOON], "clock", "11:00"),
        (["MPAN,Start,AI", NOON], "Europe/London", "11:00"),
        (["MPAN,start_utc,AI", NOON], None, "12:00"),
        (["MPAN,Start (GMT),AI", NOON], None, "12:00"),
        (["MPAN,Start (GMT/BST),AI", NOON], None, "11:00"),
        (['MPAN,"Start\n(UK\u00a0clock  time)",AI', NOON], None, "11:00"),
        (["MPAN,Start (local time),AI", NOON], None, "11:00"),
        (["All times are in UTC", "MPAN,Start,AI", NOON], None, "12:00"),
        (["Time zone:,UK clock time", "MPAN,Start,AI", NOON], None, "11:00"),
        (["MPAN,Start,AI,Time zone", f"{NOON},BST"], None, "11:00"),
        (["MPAN,Start,AI", f"{ONE},2022-07-14T12:00Z,1"], "clock", "12:00"),
        (["MPAN,Start,AI", f"{ONE},2022-07-14T12:00:00+01:00,1"], None, "11:00"),
        (["MPAN,Start,AI", f"{ONE},2022-07-14 12:00-0500,1"], None, "17:00"),
        (["MPAN,Start,AI", f"{ONE},14/07/2022 12:00 BST,1"], None, "11:00"),
    ],
)
def test_stated_or_given(tmp_path, lines, given, utc):
    data = read_meter_data([saved(tmp_path, lines)], time_zone=given)
    assert_read(data, {(ONE, "AI"): [1]}, f"2022-07-14T{utc}")
    assert not data.warnings


@pytest.mark.parametrize("below", [False, True])
@pytest.mark.parametrize(
    ("text", "utc"),
    [
        ("Time zone: GMT Standard Time", "11:00"),
        ("(UTC+00:00) Dublin, Edinburgh, Lisbon, London", "11:00"),
        ("Time Zone: (UTC+00:00) London (With Daylight Saving)", "11:00"),
        ("Converted from UTC to local time", "11:00"),
        ("GMT in winter and BST in summer", "11:00"),
        ("Half-hourly data (GMT)", "12:00"),
        ("Greenwich Mean Time", "12:00"),
        ("Times are GMT, not BST", "12:00"),
        ("Time zone: London (without daylight saving)", "12:00"),
        ("Times have not been adjusted for British Summer Time", "12:00"),
        ("Daylight saving:,No", "12:00"),
    ],
)
def test_a_title_or_a_footer_gives_the_zone(tmp_path, text, utc, below):
    lines = ["MPAN,Start,AI", NOON]
    data = read_meter_data([saved(tmp_path, [*lines, "", text] if below else [text, *lines])])
    assert_read(data, {(ONE, "AI"): [1]}, f"2022-07-14T{utc}")


@pytest.mark.parametrize(
    ("lines", "utc", "clash"),
    [
        (["Times are in GMT", "MPAN,Start,AI"], "11:00", "--time-zone gives UK clock time, but the text around"),
        (["Times are UTC+1", "MPAN,Start,AI"], "11:00", "the readings gives another time zone"),
        (["MPAN,Start (GMT),AI"], "12:00", "a heading gives UTC, but --time-zone gives UK clock time"),
    ],
)
def test_a_flag_beats_a_title_but_not_a_heading_and_the_clash_is_reported(tmp_path, lines, utc, clash):
    data = read_meter_data([saved(tmp_path, [*lines, NOON])], time_zone="clock")
    assert_read(data, {(ONE, "AI"): [1]}, f"2022-07-14T{utc}")
    assert clash in str(data.warnings[0])


@pytest.mark.parametrize("title", ["Times are UTC+1", "Time zone: CET"])
def test_a_foreign_zone_is_refused_even_in_winter(tmp_path, title):
    message = refusal(saved(tmp_path, [title, "MPAN,Start,AI", f"{ONE},2022-01-14 12:00,1"]))
    assert "neither UTC nor UK clock time" in message


@pytest.mark.parametrize("title", ["", "Exported at 09:00 GMT", "Converted from UTC", "Local Authority", "London Road"])
def test_summer_times_with_no_zone_are_refused(tmp_path, title):
    message = refusal(saved(tmp_path, [title, "MPAN,Start,AI", f"{ONE},2022-01-14 12:00,1", NOON]))
    assert message.startswith("data.csv, line 4: ")
    assert "--time-zone UTC or --time-zone clock" in message


@pytest.mark.parametrize("rows", [long_rows, wide_rows])
def test_winter_needs_no_zone_and_summer_does(tmp_path, rows):
    expected = readings(WINTER, WINTER)
    assert_read(read_meter_data([unlabelled(tmp_path, rows(expected, WINTER))]), expected, "2023-01-16T00:00")
    assert "--time-zone" in refusal(unlabelled(tmp_path, rows(expected, SUMMER)))


@pytest.mark.parametrize("day", [SPRING, AUTUMN])
@pytest.mark.parametrize("utc", [True, False])
@pytest.mark.parametrize("rows", [long_rows, wide_rows])
def test_a_clock_change_shows_the_zone(tmp_path, rows, utc, day):
    utc_days = utc and rows is wide_rows
    expected = readings(day - DAY, day + DAY, utc=utc_days)
    data = read_meter_data([unlabelled(tmp_path, rows(expected, day - DAY, utc))])
    start = np.datetime64(f"{day - DAY}T00:00") - np.timedelta64(60 * (day == AUTUMN and not utc_days), "m")
    assert_read(data, expected, start)
    assert f"times were read as {'UTC' if utc else 'UK clock time'}, because" in str(data.warnings[0])


def test_a_short_day_padded_with_zeros_shows_nothing(tmp_path):
    padded = {(ONE, "AI"): [1.0] * 46 + [0, 0]}
    assert "--time-zone" in refusal(unlabelled(tmp_path, wide_rows(padded, SPRING, utc=True)))


@pytest.mark.parametrize(
    ("rows", "day", "utc", "expected"),
    [
        (long_rows, SPRING, True, "line 4: 27 March 2022 has no 01:00 or 01:30 by the clock"),
        (long_rows, AUTUMN, False, "line 6: MPAN 1400000000010 has a second AI reading"),
        (wide_rows, SPRING, True, "line 2: 27 March 2022 has only 46 half hours"),
        (wide_rows, AUTUMN, False, "line 2: 30 October 2022 has only 48 half hours"),
    ],
)
def test_the_wrong_zone_is_caught_at_a_clock_change(tmp_path, rows, day, utc, expected):
    path = unlabelled(tmp_path, rows(readings(day, day, utc=utc), day, utc))
    assert expected in refusal(path, time_zone="clock" if utc else "UTC")


def test_the_repeated_hour_follows_the_order_of_the_rows(tmp_path):
    expected = readings(AUTUMN, AUTUMN)
    header, *rows = long_rows(expected, AUTUMN, utc=False)
    for ordered in (rows[::-1], sorted(rows, key=lambda row: row[2])):
        data = read_meter_data([write_rows(tmp_path / "a.csv", iter([header, *ordered]))])
        assert_read(data, expected, "2022-10-29T23:00")
    random.Random(1).shuffle(rows)
    assert "out of order" in refusal(write_rows(tmp_path / "a.csv", iter([header, *rows])))


def test_wide_columns_may_repeat_the_hour(tmp_path):
    times = [f"{n // 2:02}:{n % 2 * 30:02}" for n in [0, 1, 2, 3, *range(2, 48)]]
    values = list(map(str, range(98)))
    rows = [["30/10/2022", *values[:50]], ["31/10/2022", *values[50:54], "", "", *values[54:]]]
    lines = [",".join(["MPAN,Channel,Date", *times]), *(",".join([ONE, "AI", *row]) for row in rows)]
    assert_read(read_meter_data([saved(tmp_path, lines)]), {(ONE, "AI"): range(98)}, "2022-10-29T23:00")


def test_columns_for_the_repeated_hour_may_be_padded_with_zeros_but_not_filled_on_other_days(tmp_path):
    header = ",".join(["MPAN,Date", *(f"{n // 2:02}:{n % 2 * 30:02}" for n in [*range(48), 2, 3])])
    row = f"{ONE},16/01/2023" + ",1" * 48
    assert_read(read_meter_data([saved(tmp_path, [header, f"{row},0,0"])]), {(ONE, "AI"): [1] * 48}, "2023-01-16T00:00")
    assert "has two AI readings here for the half hour from 01:00" in refusal(saved(tmp_path, [header, f"{row},5,5"]))


@pytest.mark.parametrize("year", [2000, 2018, 2024, 2027, 2099])
def test_clock_times_throughout_a_year(tmp_path, year):
    first = date(year, 3, 20)
    values = np.full(230 * 48, np.nan)
    values[::47] = np.arange(len(values[::47]))
    data = read_meter_data([write_long(tmp_path / "a.csv", {(ONE, "AI"): values}, first, utc=False)])
    np.testing.assert_array_equal(data.values(ONE, "AI"), values[: data.length])


def test_chellows_layout_is_utc_and_its_active_channel_follows_the_mpan(tmp_path):
    rows = [f"{mpan},{channel},2022-07-14 12:00,1,A" for mpan in (ONE, TWO) for channel in ("ACTIVE", "REACTIVE_IMP")]
    data = read_meter_data([saved(tmp_path, ["MPAN Core,Channel Type,Time,Value,Status", *rows])], export_mpans=[TWO])
    assert_read(data, {key: [1] for key in [(ONE, "AI"), (ONE, "RI"), (TWO, "AE"), (TWO, "RI")]}, "2022-07-14T12:00")
    assert checks(data) == ["time-zone-shown"]


def test_an_unknown_zone_is_refused(tmp_path):
    assert refusal(tmp_path / "a.csv", time_zone="CET") == 'The time zone is "CET". Use UTC or clock.'


@pytest.mark.parametrize("order", [1, -1])
@pytest.mark.parametrize(
    ("day", "ends", "start_utc"),
    [
        (SPRING, "00:30 02:00 02:30", "2022-03-27T00:00"),
        (SPRING, "00:30 01:00 02:30", "2022-03-27T00:00"),
        (AUTUMN, "00:30 01:00 01:30 01:00 01:30 02:00 02:30", "2022-10-29T23:00"),
        (AUTUMN, "00:30 01:00 01:30 02:00 01:30 02:00 02:30", "2022-10-29T23:00"),
    ],
)
def test_a_half_hour_may_end_by_the_clock_before_or_after_it_changes(tmp_path, day, ends, start_utc, order):
    rows = [f"{ONE},{day} {end},{n}" for n, end in enumerate(ends.split())]
    data = read_meter_data([saved(tmp_path, ["MPAN,End (clock time),AI", *rows[::order]])])
    assert_read(data, {(ONE, "AI"): range(len(rows))}, start_utc)
