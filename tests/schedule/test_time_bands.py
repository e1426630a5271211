"""Time bands: their prose, the clock, and the plain list."""

from datetime import UTC, date, datetime
from zoneinfo import ZoneInfo

import numpy as np
import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from arp_inputs.schedule import read_time_bands
from arp_inputs.schedule.prose import ProseError, parse_days, parse_times
from cdcm_les.base.problems import InputError
from les_schedule.band_periods import CALENDAR, dates_between, dates_text, times_text, weekdays_text
from les_schedule.time_bands import charging_year_half_hours, clock_time, half_hour_starts
from les_tariffs.examples import EXAMPLE_SCHEDULE
from tests.schedule.schedules import TEMPLATE

WEEK, WEEKEND = {0, 1, 2, 3, 4}, {5, 6}
# A version 1 list, which every later release must go on reading.
VERSION_1 = """table,band,days,dates,times,version
metered,red,Monday to Friday,all year,16:00 to 19:00,1
metered,amber,Monday to Friday,all year,"07:30 to 16:00, 19:00 to 21:00",1
metered,green,Monday to Friday,all year,"00:00 to 07:30, 21:00 to 24:00",1
metered,green,Saturday to Sunday,all year,00:00 to 24:00,1
super-red,super red,Monday to Friday,November to February,16:00 to 19:00,1
"""


def listed(tmp_path, text=VERSION_1, encoding="utf-8"):
    (path := tmp_path / "bands.csv").write_text(text, encoding=encoding)
    return read_time_bands(path)


def bands_at(bands, *utc):
    return [bands.bands[n] for n in bands.band_of(np.array(utc, dtype="datetime64[s]"))]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        *((text, range(32, 38)) for text in ("16:00 to 19:00", "16.00-19.00", "1600 – 1900", "4pm to 7pm")),
        *((text, range(32, 38)) for text in ("16:00 - 18:59", "from 16:00hrs to 19:00hrs", "16:00:00-19:00:00")),
        ("22.30 - 00.00", [45, 46, 47]),
        ("22:30 to midnight", [45, 46, 47]),
        ("23:00 to 01:00", [46, 47, 0, 1]),
        ("00:00 to 01:00\n13:00 to 13:30 23:30 to 24:00", [0, 1, 26, 47]),
        ("11am - noon & 12pm - 1pm", [22, 23, 24, 25]),
        *((text, range(48)) for text in ("00:00 - 24:00", "00:00 - 23:59", "00.00 - 00.00", "All day")),
    ],
)
def test_times(text, expected):
    assert parse_times(text) == set(expected)


@pytest.mark.parametrize(
    "text", ["16:15 to 19:00", "16:00", "16:00 to 25:00", "4 to 7pm", "16:00 to 16:00", "16:00 to 19:00 GMT", "", 0.5]
)
def test_times_that_cannot_be_read(text):
    with pytest.raises(ProseError):
        parse_times(text)


@pytest.mark.parametrize(
    ("text", "weekdays", "days_in_a_leap_year", "holidays"),
    [
        ("Monday to Friday ", WEEK, 366, None),
        ("Weekends", WEEKEND, 366, None),
        ("Sat & Sun, all year", WEEKEND, 366, None),
        ("Mon-Fri Nov-Feb", WEEK, 121, None),
        ("Weekdays, from 1st November to end of February", WEEK, 121, None),
        ("Monday – Friday 01/11 – 29/02", WEEK, 121, None),
        ("Monday to Friday \n(Including Bank Holidays)\nApril to March Inclusive", WEEK, 366, "by weekday"),
        ("Monday to Friday March, April, May and September, October", WEEK, 153, None),
        ("Monday to Friday April to October Inclusive and March", WEEK, 245, None),
        ("Monday to Friday Nov to Feb (excluding 22nd Dec to 4th Jan inclusive)", WEEK, 107, None),
        ("Monday to Friday Mar to Oct (plus Dec 22 to Jan 4 inclusive)", WEEK, 259, None),
        ("Monday to Friday (except 25 December) November to February", WEEK, 120, None),
        ("Monday to Friday (excluding bank holidays) November to February", WEEK, 121, "never"),
        ("Monday to Friday excluding bank holidays and 24 December", WEEK, 365, "never"),
        ("Saturday, Sunday and Bank Holidays", WEEKEND, 366, "always"),
        ("Bank holidays", set(), 366, "always"),
        ("November to February (including bank holidays)", WEEK | WEEKEND, 121, "by weekday"),
        ("Winter weekdays (Nov-Feb)", WEEK, 121, None),
        ("Mon-Fri (incl. Bank Hols) Summer: March to October", WEEK, 245, "by weekday"),
        ("26-Dec", WEEK | WEEKEND, 1, None),
        (datetime(2025, 12, 26), WEEK | WEEKEND, 1, None),
    ],
)
def test_days(text, weekdays, days_in_a_leap_year, holidays):
    days = parse_days(text)
    assert (days.weekdays, len(days.dates), days.bank_holidays) == (weekdays, days_in_a_leap_year, holidays)


@pytest.mark.parametrize(
    "text",
    [
        "Monday to Friday in winter",
        "Winter weekdays (excluding 22 Dec to 4 Jan)",
        "Summer weekdays and Nov to Dec",
        "Working days",
        "Every day except Sunday",
        "Weekdays 31 November",
        "Weekdays 1/13",
        "Weekdays 1 to 15 December",
        "Weekdays Nov to Feb (excluding Christmas)",
        "Weekdays excluding 24 December and bank holidays",
        "Weekdays from November",
        "Weekdays November to",
    ],
)
def test_days_that_cannot_be_read(text):
    with pytest.raises(ProseError):
        parse_days(text)


@given(
    st.sets(st.integers(0, 6), min_size=1),
    st.lists(st.tuples(st.sampled_from(CALENDAR), st.sampled_from(CALENDAR)), min_size=1, max_size=3),
    st.sets(st.integers(0, 47), min_size=1),
)
def test_what_is_written_reads_back(weekdays, ranges, half_hours):
    dates = set().union(*(dates_between(*ends) for ends in ranges))
    days = parse_days(weekdays_text(weekdays), dates_text(dates))
    assert (days.weekdays, days.dates, parse_times(times_text(half_hours))) == (weekdays, dates, half_hours)


@pytest.mark.parametrize(("day", "count"), [(date(2022, 10, 30), 50), (date(2023, 3, 26), 46), (date(2022, 7, 1), 48)])
def test_half_hours_in_a_clock_day(day, count):
    assert len(half_hour_starts(day, day)) == count


def test_clock_time_agrees_with_the_time_zone_database_all_year():
    utc = charging_year_half_hours(2027)
    local = [moment.replace(tzinfo=UTC).astimezone(ZoneInfo("Europe/London")) for moment in utc.tolist()]
    assert len(utc) == 366 * 48
    assert clock_time(utc).tolist() == [moment.replace(tzinfo=None) for moment in local]


def test_red_starts_an_hour_earlier_in_utc_in_summer(tmp_path):
    bands = listed(tmp_path).metered.require()
    assert bands_at(bands, "2022-07-01T14:30", "2022-07-01T15:00", "2022-07-01T18:00") == ["Amber", "Red", "Amber"]
    assert bands_at(bands, "2022-12-01T15:30", "2022-12-01T18:30", "2022-12-03T17:00") == ["Amber", "Red", "Green"]


def test_a_version_1_list(tmp_path):
    tables = listed(tmp_path)
    # 2022/23 has 261 weekdays, 86 of them from November to February.
    assert tables.metered.require().hours(2022).tolist() == [261 * 3, 261 * 10.5, 8760 - 261 * 13.5]
    assert tables.super_red.require().hours(2022).tolist() == [86 * 3, 8760 - 86 * 3]
    with pytest.raises(InputError, match="no unmetered time bands"):
        tables.unmetered.require()


def test_a_list_as_people_save_it(tmp_path):
    text = "Our time bands\n\n" + VERSION_1.upper().replace(", ", " ").replace(",", ";").replace("\n", "\n\n")
    assert listed(tmp_path, text, "utf-16").metered.require().hours(2022)[0] == 783


def test_a_list_on_a_sheet(tmp_path):
    book = openpyxl.Workbook()
    for row in (
        ["Table", "Band", "Days", "Dates", "Times"],
        ["super red", "Super-red", "daily", date(2020, 1, 5), "1-3"],
    ):
        book.active.append(row)
    book.save(tmp_path / "bands.xlsx")
    assert read_time_bands(tmp_path / "bands.xlsx").super_red.require().hours(2022)[0] == 2


@pytest.mark.parametrize("path", [TEMPLATE, EXAMPLE_SCHEDULE], ids=["template", "schedule"])
def test_the_examples_have_the_hours_of_the_example_inputs(path):
    tables = read_time_bands(path)
    hours = [part.require().hours(2022).tolist() for part in (tables.metered, tables.unmetered, tables.super_red)]
    assert hours == [[780, 2740, 5240], [260, 3260, 5240], [260, 8500]]
    assert [tables.metered.require().check(year) for year in range(2025, 2029)] == [[]] * 4


@pytest.mark.parametrize(
    ("holidays", "count", "late_august"), [("bank holidays", 9, "Green"), ("Scottish bank holidays", 10, "Red")]
)
def test_bank_holidays_can_count_as_weekends(tmp_path, holidays, count, late_august):
    # Weekday bank holidays in 2023/24, counting the coronation and Good Friday 2024: Scotland has no Easter Monday
    # and its summer holiday is early in August, but it has 2 January and St Andrew's Day.
    bands = listed(tmp_path, VERSION_1.replace("Saturday to Sunday", f"Weekends and {holidays}")).metered.require()
    assert bands.hours(2023)[0] == 3 * (260 - count - 1)
    assert bands_at(bands, "2023-12-25T17:00", "2023-08-28T16:00") == ["Green", late_august]


def test_all_other_times(tmp_path):
    text = "table,band,days,times\nmetered,red,weekdays,16:00-19:00\nmetered,green,every day,all other times\n"
    assert listed(tmp_path, text).metered.require().hours(2022).tolist() == [783, 0, 7977]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("07:30 to 16:00", "08:00 to 16:00", r"no time band covers 07:30 to 08:00 on 261 days \(Monday to Friday; all"),
        (
            "07:30 to 16:00",
            "07:30 to 16:30",
            "line 3, column 5: amber here and red at line 2, column 5 both cover 16:00",
        ),
        ("Sunday,all year", "Sunday,excluding 25 Dec", "00:00 to 24:00 on Sunday 25 December 2022"),
        ("metered,red", "metered,black", 'line 2, column 2: "black" is not a known band'),
        ("red,Monday to Friday,all", "red,,all", "line 2, column 3: the days are blank"),
        ("days,dates", "days,season", "column 4: this column is not known"),
        (",1\n", ",2\n", "version 2"),
        ("super-red,", "ehv,", '"ehv" is not a known table'),
    ],
)
def test_faults_in_a_list_say_where(tmp_path, old, new, message):
    with pytest.raises(InputError, match=message):
        listed(tmp_path, VERSION_1.replace(old, new)).metered.require()


def test_a_leap_day_gap_is_found_when_it_is_billed(tmp_path):
    bands = listed(tmp_path, VERSION_1.replace("all year", "1 March to 28 February")).metered.require()
    assert bands_at(bands, "2028-02-28T17:00") == ["Red"]
    with pytest.raises(InputError, match="17:00 to 17:30 on Tuesday 29 February 2028"):
        bands_at(bands, "2028-02-29T17:00")


def test_times_repeated_within_a_band_are_only_a_warning(tmp_path):
    part = listed(tmp_path, VERSION_1 + "metered,red,Monday,,17:00-18:00,1\n").metered
    assert part.require().hours(2022)[0] == 783
    assert [warning.check for warning in part.warnings] == ["time-band-repeat"]
