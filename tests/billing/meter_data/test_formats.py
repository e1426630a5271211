"""The same readings come out of every format, and a later file replaces an earlier one."""

import hashlib
from datetime import date, timedelta

import numpy as np
import openpyxl
import pytest

from arp_inputs.billing.meter_data import read_meter_data
from arp_inputs.files import large_text
from benchmarks.meter_files import long_rows, mpan_core, write_d0036, write_d0275, write_long, write_rows, write_wide
from les_tariffs import examples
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
# Three clock days about each of these, and when the first starts in UTC.
STARTS = {
    SPRING: "2022-03-26T00:00",
    SUMMER: "2022-07-12T23:00",
    AUTUMN: "2022-10-28T23:00",
    WINTER: "2023-01-15T00:00",
}
FORMATS = {
    "D0036": ("a.txt", write_d0036, {}),
    "long UTC": ("a.csv", write_long, {}),
    "long clock": ("a.csv", write_long, {"utc": False}),
    "wide clock": ("a.csv", write_wide, {}),
    "long UTC workbook": ("a.xlsx", write_long, {}),
    "long clock workbook": ("a.xlsx", write_long, {"utc": False}),
    "wide workbook": ("a.xlsx", write_wide, {}),
}


@pytest.mark.parametrize("day", STARTS, ids=str)
@pytest.mark.parametrize("form", FORMATS)
def test_every_format_gives_the_same_readings(tmp_path, form, day):
    name, write, options = FORMATS[form]
    expected = readings(day - DAY, day + DAY, ("AI", "AE", "RI", "RE"))
    path = write(tmp_path / name, expected, day - DAY, **options)
    data = read_meter_data([path])
    assert_read(data, expected, STARTS[day])
    assert data.whole_days == (day - DAY, day + DAY)
    assert not data.warnings
    assert data.files[0].sha256 == hashlib.sha256(path.read_bytes()).hexdigest()


@pytest.mark.parametrize("day", STARTS, ids=str)
def test_utc_days_have_48_half_hours_and_d0275_is_marked_unverified(tmp_path, day):
    expected = readings(day, day + DAY, utc=True)
    flow = read_meter_data([write_d0275(tmp_path / "a.txt", expected, day)])
    assert_read(flow, expected, f"{day}T00:00")
    assert "D0275 support is unverified" in str(flow.warnings[0])
    assert_read(read_meter_data([write_wide(tmp_path / "a.csv", expected, day, utc=True)]), expected, f"{day}T00:00")


@pytest.mark.parametrize("form", ["D0036", "long clock", "wide clock"])
@pytest.mark.parametrize("size", [97, 1000])
def test_block_edges_change_nothing(tmp_path, monkeypatch, form, size):
    monkeypatch.setattr(large_text, "BLOCK_BYTES", size)
    name, write, options = FORMATS[form]
    expected = readings(AUTUMN, AUTUMN + DAY, mpans=[ONE])
    path = write(tmp_path / name, expected, AUTUMN, **options)
    whole = path.read_text().splitlines()
    data = read_meter_data([saved(tmp_path, whole, name, "utf-16", "\r\n")])
    assert_read(data, expected, "2022-10-29T23:00")
    last_line = len(whole) - (form == "D0036")
    assert data.source(ONE, "RI", data.length - 1).place == f"line {last_line}"


def test_the_bundled_samples_agree():
    flow, *tables = (
        read_meter_data([examples.FOLDER / "meter-data" / n]) for n in ("d0036.txt", "long.csv", "wide.csv")
    )
    assert flow.length == 50 + 48
    for table in tables:
        assert_read(table, {key: series.values for key, series in flow.series.items()}, "2022-10-29T23:00")


def test_a_reading_knows_its_file_and_line(tmp_path):
    flow = write_d0036(tmp_path / "flow.txt", readings(WINTER, WINTER + DAY, ["AI"], [ONE]), WINTER)
    book = write_wide(tmp_path / "book.xlsx", readings(WINTER, WINTER + DAY, ["AI"], [TWO]), WINTER)
    data = read_meter_data([flow, book])
    assert str(data.source(ONE, "AI", 48)) == "flow.txt, line 53"
    assert str(data.source(TWO, "AI", 48)) == "book.xlsx, Readings!A3"
    assert data.source(TWO, "AE", 0) is None


def test_the_flow_created_later_replaces_a_day_in_whichever_order_they_are_given(tmp_path):
    old = write_d0036(tmp_path / "old.txt", {(ONE, "AI"): [1.0] * 144}, WINTER, "20230120000000")
    new = write_d0036(tmp_path / "new.txt", {(ONE, "AI"): [2.0] * 48}, WINTER + DAY, "20230201000000")
    for paths in ([old, new], [new, old]):
        data = read_meter_data(paths)
        assert data.values(ONE, "AI").tolist() == [1] * 48 + [2] * 48 + [1] * 48
        assert data.source(ONE, "AI", 48).file == "new.txt"
        assert str(data.warnings[0]).startswith(
            "new.txt, line 4: this later file changes 48 of the readings in old.txt"
        )


def test_other_files_follow_the_order_given_and_replace_only_what_they_hold(tmp_path):
    flow = write_d0036(tmp_path / "flow.txt", {(ONE, "AI"): [1.0] * 48}, WINTER)
    fix = write_long(tmp_path / "fix.csv", {(ONE, "AI"): [np.nan, 5.0]}, WINTER)
    assert read_meter_data([flow, fix]).values(ONE, "AI").tolist() == [1, 5] + [1] * 46
    assert read_meter_data([fix, flow]).values(ONE, "AI").tolist() == [1] * 48


def test_monthly_files_of_utc_days_join_up_in_summer(tmp_path):
    july = write_d0275(tmp_path / "july.txt", {(ONE, "AI"): [1.0] * 48}, date(2022, 7, 31))
    august = write_d0275(tmp_path / "august.txt", {(ONE, "AI"): [2.0] * 48}, date(2022, 8, 1))
    data = read_meter_data([august, july])
    assert data.whole_days == (date(2022, 8, 1), date(2022, 8, 1))
    assert data.days(*data.whole_days).values(ONE, "AI").tolist() == [1, 1] + [2] * 46


def test_every_sheet_of_readings_is_read_and_the_others_are_named(tmp_path):
    expected, book = readings(WINTER, WINTER), openpyxl.Workbook()
    book.active.title = "Notes"
    book.active.append(["Sent on Monday"])
    for mpan in (ONE, TWO):
        sheet = book.create_sheet(f"Meter {mpan}")
        for row in long_rows({key: values for key, values in expected.items() if key[0] == mpan}, WINTER):
            sheet.append(row)
    book.save(tmp_path / "a.xlsx")
    data = read_meter_data([tmp_path / "a.xlsx"])
    assert_read(data, expected, "2023-01-16T00:00")
    assert str(data.source(TWO, "AI", 1)) == f"a.xlsx, 'Meter {TWO}'!A3"
    assert checks(data) == ["unread-sheets"]


def test_an_error_cell_is_not_a_gap(tmp_path):
    path = write_wide(tmp_path / "a.xlsx", readings(WINTER, WINTER), WINTER)
    book = openpyxl.load_workbook(path)
    book.active["E2"] = "#N/A"
    book.save(path)
    assert refusal(path).startswith("a.xlsx, Readings!E2: the reading is")


def test_problems_in_every_file_are_reported_together(tmp_path):
    header_only = write_rows(tmp_path / "header.csv", long_rows({}, WINTER))
    blank, other = saved(tmp_path, ["", " "], "blank.csv"), saved(tmp_path, ["a,b", "1,2"], "other.csv")
    message = refusal(tmp_path / "absent.csv", header_only, blank, other)
    for expected in (
        "absent.csv: there is no file",
        "header.csv: the file has no readings",
        "blank.csv: the file is empty",
    ):
        assert expected in message
    assert "other.csv, line 1: this is not a D0036" in message


def test_a_span_too_long_to_hold_is_refused_with_both_ends(tmp_path):
    rows = [f"{mpan_core(n)},AI,2001-01-01 00:00,1" for n in range(1, 300)] + [f"{ONE},AI,2099-01-01 00:00,1"]
    message = refusal(saved(tmp_path, ["mpan,channel,start,value", *rows]))
    assert "line 301" in message
    assert "(data.csv, line 2)" in message
    assert "limits" in message
