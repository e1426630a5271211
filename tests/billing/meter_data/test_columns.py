"""Columns are known by what they hold as well as by their headings, and a layout file names the rest."""

import hashlib
from datetime import datetime, time, timedelta

import openpyxl
import pytest

from arp_inputs.billing.meter_data import read_meter_data
from tests.billing.meter_data.support import ONE, TWO, assert_read, checks, refusal, saved

KWH = [float(n * 7 % 11 + 1) for n in range(48)]
VALUES, NUMBERS = ",".join(map(str, KWH)), ",".join(map(str, range(1, 49)))
STARTS = [f"{n // 2:02}:{n % 2 * 30:02}" for n in range(48)]
DAY, ROW = "16/01/2023", f"{ONE},16/01/2023,{VALUES}"


def long(header, row):
    return [header, *(row.format(m=ONE, d=DAY, t=t, n=n + 1, v=KWH[n], kw=2 * KWH[n]) for n, t in enumerate(STARTS))]


def read(folder, lines, expected=None, name="data.csv", **options):
    data = read_meter_data([saved(folder, lines, name)], **options)
    assert_read(data, expected or {(ONE, "AI"): KWH}, "2023-01-16T00:00")
    return data


def warnings(data):
    return [warning.check for warning in data.warnings if not warning.note]


@pytest.mark.parametrize(
    "lines",
    [
        long("Supply,When,kWh", "{m},{d} {t},{v}"),
        long("MPAN,Date,Time,kW,kWh,kVA,Power factor", "{m},{d},{t},99,{v},99,0.9"),
        long("MPAN,Date,Time,Average demand (kW),Max demand (kW)", "{m},{d},{t},{kw},99"),
        long("MPAN,Date,Time,Units (kWh),Unit rate (p/kWh),Carbon (kgCO2/kWh)", "{m},{d},{t},{v},20,0.2"),
        long("MPAN,Date,Time,ConsumptionKWH", "{m},{d},{t},{v}"),
        long("MPAN,Date,Time,Value,Account status,Site", "{m},{d},{t},{v},Active,Solar 50 kW"),
        long("MPAN,Site,Start,Value", "{m},KW Plastics,{d} {t},{v}"),
        ["MPAN,Date," + ",".join([*STARTS, "49", "50"]), ROW + ",0,0"],
        ["MPAN,Date," + ",".join(f"HH{n + 1} ({t})" for n, t in enumerate(STARTS)), ROW],
        long("MPAN,Start,K Wh", "{m},{d} {t},{v}"),
        ["Interval export", *long("MPAN,Start,kWh", "{m},{d} {t},{v}")],
        [",".join(line.split(",")[::-1]) for line in ("MPAN,Date," + ",".join(STARTS), ROW)],
        long("MPAN,Local time,UTC time,kWh", "{m},{d} {t},{d} {t},{v}"),
        long("MPAN,Created,Reading date,Period,kWh", "{m},20/02/2023,{d},{n},{v}"),
        long("MPAN,Date,Time,kWh", "{m},{d},{n},{v}"),
        long("MPAN,Date,Time,kWh", "{m},2023-01-16T00:00:00Z,{t}:00,{v}"),
        long("MPAN,Date,Time,Direction,kWh", "{m},44942,{t},I,{v}"),
        long(f"Start,{ONE}", "{d} {t},{v}"),
        ["Capacity: 500 kW", "Data export (kWh)", *long("MPAN,Start,Value (kWh)", "{m},{d} {t},{v}")],
        ["WH Smith, MW House", f"MPAN,{ONE},From,{DAY},Total,288", *long("Start,kWh", "{d} {t},{v}")],
        ["MPAN,Start,Demand", *long(",,kW", "{m},{d} {t},{kw}")],
        [f"MPAN,Date,{NUMBERS}", ",," + ",".join(STARTS), ROW],
        [",," + ",".join(STARTS), ROW],
        ["MPAN,Date," + ",".join(map(str, range(48))), ROW],
        ["MPAN,Date," + ",".join(f"{n / 48:.6f}" for n in range(1, 49)), ROW],
        ["MPAN,Date," + ",".join("T" + t.replace(":", "") for t in STARTS), ROW],
        ["MPAN,Date," + ",".join(t.replace(":", ".") for t in STARTS), ROW],
        ["MPAN,Date," + ",".join([*STARTS[1:], "23:59"]), ROW],
        ["MPAN,Date," + ",".join(f"{t},Status" for t in STARTS), f"{ONE},{DAY}," + ",".join(f"{v},A" for v in KWH)],
        [f"MPAN,Date,{NUMBERS}," + ",".join(f"Cost {n}" for n in range(1, 49)), f"{ROW},{VALUES}"],
        [f"MPAN,Date,Type,{NUMBERS}", f"{ONE},{DAY},kWh,{VALUES}", f"{ONE},{DAY},Flag" + ",A" * 48],
        [f"MPAN,Date,{NUMBERS}", ROW, f"{ONE},Total,{VALUES}", f"MPAN,Date,{NUMBERS}", f",,{VALUES}"],
        [f"MPAN,Date,{NUMBERS}", ROW, "Printed,20/02/2023", "Rows:,1", "Commas" + ", too" * 60],
    ],
    ids=lambda lines: lines[0][:45],
)
def test_these_need_no_flag_and_give_no_warning(tmp_path, lines):
    assert not warnings(read(tmp_path, lines))


@pytest.mark.parametrize(
    ("lines", "check"),
    [
        ([ROW], "columns-guessed"),
        ([f"{ONE},AI,{DAY}," + ",".join(f"{v},A" for v in KWH)], "columns-guessed"),
        ([f"MPAN,Date,Total (MWh),{NUMBERS}", f"{ONE},{DAY},288,{VALUES}"], "unread-columns"),
        (long("MPAN,Start,Value,Multiplier", "{m},{d} {t},{v},10"), "unread-columns"),
        (long("MPAN,Register,Start,Value", "{m},R2,{d} {t},{v}"), "no-channel"),
        (long("", "{m},AI,{d},{t},{v}"), "columns-guessed"),
        (long("MPAN,Start,Foo", "{m},{d} {t},{v}"), "columns-guessed"),
        (["Units:,kW", *long("MPAN,Start,Value", "{m},{d} {t},{kw}")], "units-converted"),
        ([*long("MPAN,Start,Value", "{m},{d} {t},{kw}"), "All values are in kW"], "units-converted"),
        (["Demand (kW)", *long("MPAN,Start,kWh", "{m},{d} {t},{v}")], "units-clash"),
        (["Peak 70 MW", "Maximum (kW):,70", *long("MPAN,Start,Value", "{m},{d} {t},{v}")], "units"),
        (long("MPAN,Start,kWh,Generation (kWh)", "{m},{d} {t},{v},1"), "unread-columns"),
        (["Solar generation", f"MPAN,Date,{NUMBERS}", ROW], "no-channel"),
        ([f"MPAN,Date,Type,{NUMBERS}", *(f"{ONE},{DAY},{u},{VALUES}" for u in ("kWh", "kVA"))], "unbilled-quantity"),
        ([f"MPAN,Date,{NUMBERS},{NUMBERS}", ROW + ",A" * 47 + ",M"], "unknown-flags"),
    ],
)
def test_what_is_in_doubt_gets_a_warning(tmp_path, lines, check):
    assert warnings(read(tmp_path, lines)) == [check]


@pytest.mark.parametrize(
    ("lines", "channels"),
    [
        (["Reactive export (kVArh)", f"MPAN,Date,{NUMBERS}", ROW], ["RE"]),
        (["Export kWh", f"MPAN,Date,{NUMBERS}", ROW], ["AE"]),
        ([f"MPAN,Description,Date,{NUMBERS}", f"{ONE},Main meter reactive power,{DAY},{VALUES}"], ["RI"]),
        (["Channel:,AE", f"MPAN,Date,{NUMBERS}", ROW], ["AE"]),
        ([",,kWh" + "," * 48 + "kVArh", f"MPAN,Date,{NUMBERS},{NUMBERS}", f"{ROW},{VALUES}"], ["AI", "RI"]),
        (
            long("MPAN,Start,Consumption,Export,kVArh lag,kVArh lead", "{m},{d} {t}" + ",{v}" * 4),
            ["AI", "AE", "RI", "RE"],
        ),
        (long("MPAN,Start,Import/Export,kWh,kVArh", "{m},{d} {t},E,{v},{v}"), ["AE", "RE"]),
    ],
)
def test_channels(tmp_path, lines, channels):
    read(tmp_path, lines, {(ONE, channel): KWH for channel in channels})


@pytest.mark.parametrize(
    ("lines", "expected"),
    [
        ([f"MPAN,Date,{NUMBERS}", ROW, "kVArh", ROW.replace("16/", "17/")], "line 3: another table seems to start"),
        ([f"MPAN,Date,{NUMBERS}", ROW, f",,{VALUES}", ROW.replace("16/", "17/")], "line 3: the row has readings but"),
        ([f"MPAN,Date,{NUMBERS}", ROW, f",17/01/2023,{VALUES}"], "line 3, column 1: the MPAN is blank"),
        ([f"MPAN,Date,{NUMBERS}", ROW, f"{ONE},17/01"], 'line 3, column 2: "17/01" is not a date'),
        ([f"MPAN,Date,{NUMBERS},{NUMBERS}", f"{ROW},{VALUES}"], "two sets of readings for one channel"),
        (["MPAN,Date," + ",".join(map(str, range(1, 97))), f"{ROW},{VALUES}"], "96 half-hour columns do not make up"),
        ([f"{ROW},288"], "two sets of readings"),
        (long("MPAN,Start,Unit,Value (kW)", "{m},{d} {t},kWh,{v}"), "the row has active readings in kWh, but the"),
        (long("MPAN,Start,Channel,kVArh", "{m},{d} {t},AI,{v}"), "but the heading has reactive readings"),
        (["Values in kW or kWh", *long("MPAN,Start,Value", "{m},{d} {t},{v}")], "could be in kW or kWh"),
        ([f"MPAN,Date,{NUMBERS}", ROW, "Export", ROW.replace(ONE, TWO)], "line 3: another table seems to start"),
        (long("MPAN,Channel,Start,Value", "{m},2,{d} {t},{v}"), 'the channel is "2"'),
        (long("Ref,Start,kWh", "1.4E+12,{d} {t},{v}"), "has been rounded"),
        (long("Start,kWh", "{d} {t},{v}"), "Name the meter with --mpan"),
        (long("MPAN,Date,Slot name,kWh", "{m},{d},s{n}z,{v}"), 'B "Date": date and time; C "Slot name": not read'),
    ],
)
def test_refusals_name_the_cause(tmp_path, lines, expected):
    assert expected in refusal(saved(tmp_path, lines))


def test_a_register_that_only_rises_gets_a_warning(tmp_path):
    rows = [f"{ONE},{DAY} {start},{5000 + 3 * n}" for n, start in enumerate(STARTS)]
    assert checks(read_meter_data([saved(tmp_path, ["MPAN,Start,AI", *rows])])) == ["running-total"]


def test_the_meter_of_a_file_that_names_none(tmp_path):
    lines = long("Start,AI", "{d} {t},{v}")
    assert not read(tmp_path, lines, mpan=int(ONE)).warnings
    assert not read(tmp_path, lines, name=f"hh_{ONE}.csv").warnings
    assert checks(read(tmp_path, lines, network_mpans=[ONE])) == ["mpan-assumed"]
    assert checks(read(tmp_path, [f"MPAN {TWO}", *lines], mpan=ONE)) == ["mpan-clash"]
    assert checks(read(tmp_path, long("MPAN,Start,AI", "{m},{d} {t},{v}"), mpan=TWO)) == ["mpan-unused"]
    assert "--mpan" in refusal(saved(tmp_path, lines), network_mpans=[ONE, TWO])
    assert "1400000000011 is not a valid" in refusal(saved(tmp_path, ["1400000000011", *lines]), network_mpans=[ONE])
    assert "For --mpan, the MPAN 1400000000011 fails" in refusal(saved(tmp_path, lines), mpan="1400000000011")


@pytest.mark.parametrize(
    ("title", "times", "start", "expected"),
    [
        ("", None, "13:00", ["times-assumed"]),
        ("", "end", "12:30", []),
        ("Times are half hour ending", None, "12:30", []),
        ("Timestamps mark the end of each period", "start", "13:00", ["times-clash"]),
    ],
)
def test_starts_or_ends(tmp_path, title, times, start, expected):
    data = read_meter_data([saved(tmp_path, [title, "MPAN,Time,AI", f"{ONE},{DAY} 13:00,1"])], times=times)
    assert_read(data, {(ONE, "AI"): [1]}, f"2023-01-16T{start}")
    assert warnings(data) == expected


@pytest.mark.parametrize("form", ["hh:mm", "[h]:mm", "h:mm:ss AM/PM", "dd/mm/yyyy hh:mm", "General"])
def test_excels_midnight_in_every_format(tmp_path, form):
    book = openpyxl.Workbook()
    wide, tall, summary = book.active, book.create_sheet("Long"), book.create_sheet("Summary")
    wide.append(["MPAN", "Date", *(n / 48 for n in range(1, 49))])
    wide.append([ONE, datetime(2023, 1, 16), *KWH])
    tall.append(["MPAN", "Date", "Time", "kWh"])
    summary.append(["MPAN", "Date", "kWh"])
    for n, kwh in enumerate(KWH, start=1):
        tall.append([TWO, datetime(2023, 1, 16), n / 48, kwh])
        wide.cell(1, n + 2).number_format = tall.cell(n + 1, 3).number_format = form
        summary.append([ONE, datetime.combine(datetime(2023, 1, 1) + timedelta(n), time()), 288])
    book.save(tmp_path / "a.xlsx")
    data = read_meter_data([tmp_path / "a.xlsx"])
    assert_read(data, {(ONE, "AI"): KWH, (TWO, "AI"): KWH}, "2023-01-16T00:00")
    assert "unread-sheets" in checks(data)


@pytest.mark.parametrize(
    ("lines", "layout"),
    [
        ([f"{ONE},{DAY},288,{VALUES}"], 'header_row = 0\n[columns]\nmpan = "A"\ndate = "B"\nreadings = "D:BA"'),
        (
            long("a,b,c,d,e", "{m},{d},{t},{kw},7"),
            'unit = "kW"\n[columns]\nstart = "c"\nreadings = "D"\nignore = ["e"]',
        ),
        (long("MPAN,Von,X,Y", "{m},{d} {t},7,{v}"), 'times = "start"\ntime_zone = "UTC"\ncolumns.AI = "Y"'),
    ],
)
def test_a_layout_file_names_the_columns(tmp_path, lines, layout):
    path = saved(tmp_path, ["version = 1", layout], "layout.toml", "utf-16", "\r\n")
    data = read(tmp_path, lines, layout=path)
    assert not warnings(data)
    assert data.files[-1].sha256 == hashlib.sha256(path.read_bytes()).hexdigest()


@pytest.mark.parametrize(
    ("layout", "expected"),
    [
        ("version = 2", "version 2; this release reads version 1"),
        ("date = B", "not valid TOML"),
        ('date = "B"', "Put it below a line [columns]."),
        ('columns.dat = "B"', 'Did you mean "date"?'),
        ('columns.date = "Tag1"', 'date is "Tag1", but the data has no such column'),
        ('columns.readings = "C:F"', "readings is given 4 columns"),
        ('columns.date = "B"\ncolumns.time = "B"', "a column is named twice"),
        ('unit = "therms"', 'the unit is "therms"'),
        ("header_row = -1", 'header_row is "-1"'),
    ],
)
def test_faults_in_a_layout_file(tmp_path, layout, expected):
    path = saved(tmp_path, [layout], "layout.toml")
    message = refusal(saved(tmp_path, [f"MPAN,Date,{NUMBERS}", ROW]), layout=path)
    assert message.startswith("layout.toml: ")
    assert expected in message
