"""CSV files as people save them give the right readings, or an error that names the line."""

from datetime import datetime, timedelta
from itertools import pairwise

import numpy as np
import openpyxl
import pytest

from arp_inputs.billing.meter_data import read_meter_data
from arp_inputs.files import large_text
from tests.billing.meter_data.support import ONE, assert_read, checks, refusal, saved

HEADER = "MPAN,Channel,Start,Value"
CLEAN = [HEADER, f"{ONE},AI,2023-01-16 13:00,1.5", f"{ONE},AI,2023-01-16 13:30,1234.25"]
TIMES = [f"{n // 2:02}:{n % 2 * 30:02}" for n in range(49)]


def assert_clean(path, **options):
    data = read_meter_data([path], **options)
    assert_read(data, {(ONE, "AI"): [1.5, 1234.25]}, "2023-01-16T13:00")
    return data


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "cp1252", "utf-16", "utf-16-le", "utf-16-be", "utf-32"])
@pytest.mark.parametrize(("separator", "newline"), [(",", "\r\n"), (";", "\n"), ("\t", "\r"), ("|", "\n")])
def test_encodings_separators_and_titles(tmp_path, encoding, separator, newline):
    lines = ["Café £ meters", "", *(line.replace(",", separator) for line in CLEAN), separator * 3, ""]
    data = assert_clean(saved(tmp_path, lines, encoding=encoding, newline=newline))
    assert data.source(ONE, "AI", 1).place == "line 5"


@pytest.mark.parametrize(
    "form",
    [
        "%d/%m/%Y %H:%M",
        "%d/%m/%y %H:%M:%S",
        "%d.%m.%Y %H.%M",
        "%d-%b-%y %I:%M %p",
        "%a %d %B %Y, %H:%M",
        "%b %d, %Y %H:%M",
        "%Y/%m/%d %H:%M",
        "%Y%m%d %H:%M",
        "%Y-%m-%dT%H:%M:%S.000Z",
        "%Y-%m-%d %H:%M:%S+00:00",
    ],
)
def test_date_spellings(tmp_path, form):
    rows = [f'{ONE},AI,"{datetime(2023, 1, 16, 13, m):{form}}",{value}' for m, value in ((0, 1.5), (30, 1234.25))]
    assert_clean(saved(tmp_path, [HEADER, *rows]))


@pytest.mark.parametrize(
    "lines",
    [
        [HEADER, "14 0000 0000 010,ai,44942.5416667,1.5", '\'1400000000010, Active Import ,44942.5625,"1,234.25"'],
        ["mpan;channel;start;value", f"{ONE};AI;16/01/2023 13:00;1,5", f"{ONE};AI;16/01/2023 13:30;1.234,25"],
        ["sep=;", "mpan;channel;start;value", f"{ONE};AI;16/01/2023 13:00;1.5", f"{ONE};AI;16/01/2023 13:30;1234.25"],
        [HEADER, f'{ONE}, "AI", "2023-01-16 13:00", "1.5"', "", f"{ONE} ,AI ,2023-01-16 13:30 ,1234.25 ,,"],
        [HEADER, CLEAN[2], CLEAN[1], f"{ONE},AI,2023-01-16 14:00,"],
        ["kWh,Date,Day,From,MPAN core,MQ", f"1.5,16/1/23,Mon,13:00,{ONE},AI", f"1234.25,16/1/23,Mon,13:30,{ONE},AI"],
        ["MPAN,Date,Period,AI (kWh)", f"{ONE},16/01/2023,27,1.5", f"{ONE},16/01/2023,28,1234.25"],
        ["MPAN,End,Import kWh", f"{ONE},16/01/2023 13:30,1.5", f"{ONE},16/01/2023 14:00,1234.25"],
        [
            "MPAN,Start date,Start time,End time,AI",
            f"{ONE},16/1/23,13:00,13:30,1.5",
            f"{ONE},16/1/23,13:30,14:00,1234.25",
        ],
        [f"{HEADER},Status,Unit", f"{CLEAN[1]},A,kWh", f"{CLEAN[2]},Actual,KWH"],
    ],
)
def test_layouts(tmp_path, lines):
    assert not assert_clean(saved(tmp_path, lines)).warnings


def test_a_column_for_each_channel(tmp_path):
    lines = ["MPAN,Start,Import kWh,Export kWh,Import kVArh,Reactive export", f"{ONE},2023-01-16 13:00,1,2,3,4"]
    expected = {(ONE, "AI"): [1], (ONE, "AE"): [2], (ONE, "RI"): [3], (ONE, "RE"): [4]}
    assert_read(read_meter_data([saved(tmp_path, lines)]), expected, "2023-01-16T13:00")


@pytest.mark.parametrize(
    "headings",
    [
        [str(n) for n in range(1, 49)],
        [f"{n}.0" for n in range(1, 49)],
        [f"HH{n:02}" for n in range(1, 51)],
        TIMES[:48],
        TIMES[1:],
        TIMES[1:48] + TIMES[:1],
        [f"{a} - {b}" for a, b in pairwise(TIMES)],
    ],
)
def test_wide_headings(tmp_path, headings):
    lines = [
        ",".join(["MPAN", "Date", "Total", *headings]),
        ",".join([ONE, "16/01/2023", "1128", *map(str, range(48))]),
    ]
    data = read_meter_data([saved(tmp_path, lines)])
    assert_read(data, {(ONE, "AI"): range(48)}, "2023-01-16T00:00")
    assert checks(data) == ["unread-columns", "no-channel"]


def test_excel_times_as_headings_and_drifting_timestamps(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["MPAN", "Channel", "Date", *(datetime.strptime(t, "%H:%M").time() for t in TIMES[:48])])
    book.active.append([int(ONE), "AI", datetime(2023, 1, 16), *range(48)])
    long = book.create_sheet("Long")
    long.append(HEADER.split(","))
    long.append([int(ONE), "AI", datetime(2023, 1, 17) - timedelta(milliseconds=5), 48])
    book.save(tmp_path / "a.xlsx")
    assert_read(read_meter_data([tmp_path / "a.xlsx"]), {(ONE, "AI"): range(49)}, "2023-01-16T00:00")


@pytest.mark.parametrize(
    ("row", "expected"),
    [
        ("1.4E+12,AI,2023-01-16 14:00,1", ", column 1: the MPAN 1.4E+12 has been rounded by a spreadsheet"),
        ("1600000000000,AI,2023-01-16 14:00,1", ", column 1: the MPAN 1600000000000 has been rounded"),
        ("1400000000011,AI,2023-01-16 14:00,1", ", column 1: the MPAN 1400000000011 fails its check digit"),
        (",AI,2023-01-16 14:00,1", ", column 1: the MPAN is blank"),
        (f"{ONE},XI,2023-01-16 14:00,1", ', column 2: the channel is "XI"'),
        (f"{ONE},ACTIVE,2023-01-16 14:00,1", ', column 2: the channel is "ACTIVE"'),
        (f"{ONE},AI,01/16/2023 14:00,1", ', column 3: the date "01/16/2023" has the month first'),
        (f"{ONE},AI,2023-02-30 14:00,1", ', column 3: "2023-02-30 14:00" is not a date'),
        (f"{ONE},AI,2203-01-16 14:00,1", ', column 3: "2203-01-16 14:00" is not in the years'),
        (f"{ONE},AI,2023-01-16 14:15,1", ', column 3: the time "2023-01-16 14:15" is not on the half hour'),
        (f"{ONE},AI,2023-01-16 24:00,1", ": no half hour starts at 24:00"),
        *(
            (f"{ONE},AI,2023-01-16 14:00,{value}", f', column 4: the reading is "{value}"')
            for value in ("-1", "n/a", "nan", "inf", "1e999", "5%", "(3)", "0x10", "1_0", "1.2.3")
        ),
        (f"{ONE},AI,2023-01-16 14:00,{ONE}", ", column 4: the reading is 1.40000000001e+12; the limit"),
        (f"{ONE},AI,2023-01-16 14:00,1,5", ": the row has more values than the header"),
        (f'{ONE},AI,2023-01-16 14:00,"1', ": a value here runs on"),
        (f"{ONE},AI,2023-01-16 14:00,1\0", ": the line is not readable text"),
        (
            CLEAN[1],
            f": MPAN {ONE} has a second AI reading for the half hour from 13:00 GMT on 16 January 2023; the first is "
            "at line 2",
        ),
    ],
)
def test_each_fault_is_named_with_its_line(tmp_path, row, expected):
    assert f"data.csv, line 5{expected}" in refusal(saved(tmp_path, [*CLEAN, "", row]))


@pytest.mark.parametrize(
    ("lines", "expected"),
    [
        (["MPAN,Channel,Start,Value (kVA)", CLEAN[1]], 'line 1: D "Value (kVA)" is not active or reactive energy'),
        (["MPAN,Channel,Start (UTC+1),Value", CLEAN[1]], "line 1: a heading gives a time zone that is neither"),
        (["MPAN,Channel,Start,Value,kWh", CLEAN[1]], "line 1: there are two sets of readings for one channel"),
        ([f"{HEADER},Unit", f"{CLEAN[1]},m3"], 'line 2, column 5: the unit is "m3"'),
        ([f"{HEADER},Unit", f"{CLEAN[1]},kVArh"], "line 2: the unit does not suit the channel"),
        ([f"{HEADER},Status", f"{CLEAN[1]},Missing"], 'line 2, column 5: the status is "Missing"'),
        (["mpan;channel;start;value", f"{ONE};AI;2023-01-16;1,234"], 'line 2, column 4: the reading is "1,234", where'),
        (["mpan\tchannel\tstart\tvalue", f"{ONE}\tAI\t2023-01-16\t1,234"], 'line 2, column 4: the reading is "1,234"'),
        (["MPAN,Date," + ",".join(TIMES[:47])], "line 1: the 47 half-hour columns do not make up a day"),
        (["MPAN,Date,Period,AI", f"{ONE},2023-01-16,0,1"], 'line 2, column 3: the period is "0"'),
        (["MPAN,Date,Period,AI", f"{ONE},2023-01-16,49,1"], "line 2: 16 January 2023 has only 48 half hours"),
        (["MPAN,Date,End,AI", f"{ONE},2023-01-16,00:00,1"], "line 2: 00:00 could be at the start or the end"),
        (["MPAN,Start,AI", f"{ONE},01/02/2023,1", f"{ONE},01/03/2023,1"], 'line 1: the dates, such as "01/02/2023"'),
        ([f"{HEADER},Note", f'{CLEAN[1]},"6 inch', f'{CLEAN[2]},pipe"'], "line 2: a value here runs on"),
    ],
)
def test_what_could_be_misread_is_refused(tmp_path, lines, expected):
    assert f"data.csv, {expected}" in refusal(saved(tmp_path, lines))


def test_dates_that_never_pass_the_twelfth(tmp_path):
    one_day = read_meter_data([saved(tmp_path, ["MPAN,Start,AI", f"{ONE},01/02/2023 00:00,1"])])
    assert one_day.starts_utc[0] == np.datetime64("2023-02-01T00:00")
    assert "read as 1 February, not 2 January" in str(one_day.warnings[0])
    two_days = read_meter_data([saved(tmp_path, ["MPAN,Start,AI", f"{ONE},01/02/2023,1", f"{ONE},02/02/2023,1"])])
    assert (two_days.length, two_days.warnings) == (49, ())


@pytest.mark.parametrize("size", range(20, 140, 7))
def test_a_note_of_several_lines_keeps_later_line_numbers_right(tmp_path, monkeypatch, size):
    monkeypatch.setattr(large_text, "BLOCK_BYTES", size)
    data = assert_clean(saved(tmp_path, [f"{HEADER},Note", f'{CLEAN[1]},"new', "", 'meter, fitted"', f"{CLEAN[2]},"]))
    assert data.source(ONE, "AI", 1).place == "line 5"


def test_an_mpan_rounded_in_a_workbook(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(HEADER.split(","))
    book.active.append([1.4e12, "AI", datetime(2023, 1, 16), 1])
    book.save(tmp_path / "a.xlsx")
    assert "a.xlsx, Sheet!A2: the MPAN 1400000000000 has been rounded" in refusal(tmp_path / "a.xlsx")


def test_a_fault_on_every_row_is_named_once(tmp_path):
    assert len(refusal(saved(tmp_path, [HEADER] + ["1.4E+12,AI,2023-01-16 14:00,1"] * 500)).splitlines()) == 1


@pytest.mark.parametrize("heading", ["Type", "Register", ""])
def test_a_column_of_channels_is_known_by_what_it_holds(tmp_path, heading):
    lines = [f"MPAN,{heading},Start,Value", f"{ONE},AE,2023-01-16 13:00,1.5", f"{ONE},RE,2023-01-16 13:00,2"]
    data = read_meter_data([saved(tmp_path, lines)])
    assert_read(data, {(ONE, "AE"): [1.5], (ONE, "RE"): [2]}, "2023-01-16T13:00")
    assert not data.warnings


@pytest.mark.parametrize("order", [1, -1])
@pytest.mark.parametrize("heading", ["Date,Time", "Timestamp"])
def test_end_times_that_close_each_date_with_midnight_are_not_taken_as_starts(tmp_path, heading, order):
    gap = "," if "," in heading else " "
    times = [*TIMES[1:48], "00:00"]
    rows = [f"{ONE},{c},2023-01-{day}{gap}{time},1" for day in (16, 17) for time in times for c in ("AI", "RI")]
    path = saved(tmp_path, [f"MPAN,Channel,{heading},Value", *rows[::order]])
    data = read_meter_data([path])
    assert_read(data, {(ONE, "AI"): [1] * 96, (ONE, "RI"): [1] * 96}, "2023-01-16T00:00")
    assert "because a date's times run from 00:30 to 00:00" in str(data.warnings[0])
    assert "00:00 follows 23:30 under the same date" in refusal(path, times="start")


def test_a_summer_days_end_times_in_utc_are_not_taken_as_starts(tmp_path):
    rows = [f"{ONE},{datetime(2022, 7, 13, 23, 30) + timedelta(minutes=30 * n)},{n}" for n in range(48)]
    for heading, warnings in (("Time", ["times-shown"]), ("End", [])):
        data = read_meter_data([saved(tmp_path, [f"MPAN,{heading} (UTC),AI", *rows])])
        assert_read(data, {(ONE, "AI"): range(48)}, "2022-07-13T23:00")
        assert checks(data) == warnings
