"""Flags, marks and extra columns that say something about the readings beside them."""

from datetime import date, timedelta

import numpy as np
import pytest

from arp_inputs.billing.meter_data import read_meter_data
from tests.billing.meter_data.support import ONE, TWO, refusal, saved

DAYS = ("2022-11-01", "2022-11-02", "2022-11-03")
PERIODS = [f"HH{n}" for n in range(1, 49)]
STARTS = [f"{n // 2:02}:{n % 2 * 30:02}" for n in range(48)]
DAY = [n + 0.5 for n in range(48)]


def line(*parts):
    return ",".join(str(cell) for part in parts for cell in (part if isinstance(part, list) else [part]))


def pairs(firsts, seconds):
    return [cell for pair in zip(firsts, seconds, strict=True) for cell in pair]


def read(folder, lines, **options):
    data = read_meter_data([saved(folder, lines)], **options)
    return data.series[ONE, "AI"], [str(warning) for warning in data.warnings if not warning.note]


def with_column(heading, usual, second_day, second_day_readings=DAY):
    cells, readings = (usual, second_day, usual), (DAY, second_day_readings, DAY)
    return [line("MPAN,Date", heading, PERIODS), *map(line, [ONE] * 3, DAYS, cells, readings)]


@pytest.mark.parametrize("before", [True, False])
@pytest.mark.parametrize(
    ("heading", "actual", "estimated"),
    [
        ("Flag", "A", "E"),
        ("", "A", "E"),
        ("ReadType{}", "Actual", "Estimate"),
        ("T{}", "A", "E"),
        ("Estimated {}", "N", "Y"),
        ("Actual {}", "TRUE", "FALSE"),
        ("Estimated {}", "0", "1"),
        ("Marker {}", "-", "E"),
        ("HH{} quality", "", "E"),
    ],
)
def test_flags_on_either_side(before, heading, actual, estimated, tmp_path):
    def beside(readings, flags):
        return pairs(flags, readings) if before else pairs(readings, flags)

    flags = [estimated, *[actual] * 46, estimated]
    header = line("MPAN,Date", beside(PERIODS, [heading.format(n) for n in range(1, 49)]), "Sent")
    series, warnings = read(tmp_path, [header, *(line(ONE, day, beside(DAY, flags), "By email") for day in DAYS)])

    assert series.values.tolist() == DAY * 3
    assert np.flatnonzero(series.estimated[:48]).tolist() == [0, 47]
    assert not warnings


def test_a_block_of_flags_before_the_readings(tmp_path):
    header = line("MPAN,Date", [f"Q{n}" for n in range(1, 49)], PERIODS)
    series, warnings = read(tmp_path, [header, line(ONE, DAYS[0], "E", ["A"] * 47, DAY)])

    assert (series.values.tolist(), np.flatnonzero(series.estimated).tolist(), warnings) == (DAY, [0], [])


def test_flags_before_readings_with_no_header(tmp_path):
    series, _ = read(tmp_path, [line(ONE, day, pairs(["E", *"A" * 47], DAY)) for day in DAYS])

    assert (series.values.tolist(), np.flatnonzero(series.estimated).tolist()) == (DAY * 3, [0, 48, 96])


@pytest.mark.parametrize(
    "written",
    [
        lambda hour, minute: f"{hour:02}:{minute:02} {'AM' if hour < 12 else 'PM'}",
        lambda hour, minute: f"{hour}:{minute:02}:00{'am' if hour < 12 else 'pm'}",
        lambda hour, minute: f"{hour % 12 or 12}.{minute:02} {'a.m.' if hour < 12 else 'p.m.'}",
        lambda hour, minute: f"{hour % 12 or 12}{':30' if minute else ''} {'AM' if hour < 12 else 'PM'}",
    ],
)
def test_times_with_am_and_pm(written, tmp_path):
    headings = [written(n // 2, n % 2 * 30) for n in range(48)]

    assert read(tmp_path, [line("MPAN,Date", headings), line(ONE, DAYS[0], DAY)])[0].values.tolist() == DAY


def test_a_long_table_with_pm_after_a_24_hour_time(tmp_path):
    times = [f"{time} {'AM' if time < '12' else 'PM'}" for time in STARTS]
    rows = (line(ONE, f"01/11/2022 {time}", value) for time, value in zip(times, DAY, strict=True))

    assert read(tmp_path, ["MPAN,Start,kWh", *rows])[0].values.tolist() == DAY


@pytest.mark.parametrize(
    ("headings", "cause"),
    [
        ([*STARTS[:26], "13:15", *STARTS[27:]], 'in the heading "13:15", the time "13:15" is not on the half hour'),
        ([*STARTS[:26], "12:30", *STARTS[27:]], '"12:30" is there more than once'),
        ([*STARTS[:26], "x", *STARTS[27:]], '"12:30" is followed by "13:30"'),
        ([*PERIODS[:16], "HH71", *PERIODS[17:]], '"HH16" is followed by "HH71"'),
        ([f"{time} AM" for time in STARTS], 'in the heading "13:00 AM", "13:00 Am" is not a time'),
    ],
)
def test_a_refusal_names_the_heading_at_fault(headings, cause, tmp_path):
    message = refusal(saved(tmp_path, [line("MPAN,Date", headings), line(ONE, DAYS[0], DAY)]))

    assert f"do not make up a day: {cause}".lower() in message.lower()


@pytest.mark.parametrize(
    ("heading", "usual", "missing"),
    [
        ("Est", "", "-"),
        ("Status", "A", "M"),
        ("Status", "A", "Missing"),
        ("Data quality", "Good", "n/a"),
        ("Comment", "", "No data received"),
        ("Missing?", "N", "Y"),
        ("Missing half hours", "0", "48"),
        ("Data available", "TRUE", "FALSE"),
    ],
)
def test_zeros_that_are_marked_as_missing_are_a_gap(heading, usual, missing, tmp_path):
    series, warnings = read(tmp_path, with_column(heading, usual, missing, [0] * 48))

    assert np.flatnonzero(np.isnan(series.values)).tolist() == list(range(48, 96))
    assert not warnings


def test_one_half_hour_that_is_flagged_as_missing_is_a_gap(tmp_path):
    readings, flags = [0, 1, 0, *DAY[3:]], ["A", "A", "M", *"A" * 45]
    series, _ = read(
        tmp_path, [line("MPAN,Date", pairs(PERIODS, ["Flag"] * 48)), line(ONE, DAYS[0], pairs(readings, flags))]
    )

    np.testing.assert_array_equal(series.values[:3], [0, 1, np.nan])


@pytest.mark.parametrize(
    ("heading", "usual", "other"),
    [
        ("Est", "-", "-"),
        ("Site", "Gap", "Void"),
        ("Notes", "", "-"),
        ("GSP Group", "_E", "_E"),
        ("GSP", "Bushbury GSP", "Bushbury GSP"),
        ("Available capacity", "100", "0"),
        ("Volumes at", "Meter", "Meter"),
        ("Loss adjusted", "No", "No"),
        ("Losses", "Excluded", "Excluded"),
        ("Site name", "Missing Link Brewery", "Missing Link Brewery"),
        ("Quality", "Actual read", "Substituted"),
        ("Total of readings", "1152", "0"),
        ("Periods received", "48", "48"),
        ("Comment", "Billed monthly", "Billed monthly"),
    ],
)
def test_other_columns_leave_true_zeros_alone(heading, usual, other, tmp_path):
    series, warnings = read(tmp_path, with_column(heading, usual, other, [0] * 48))

    assert (series.values.tolist(), warnings) == ([*DAY, *[0] * 48, *DAY], [])


@pytest.mark.parametrize(
    ("heading", "usual", "other", "readings", "words"),
    [
        ("Est", "", "Z", [0] * 48, 'check what "Z" means'),
        ("Comment", "", "Missing data", DAY, 'check what "Missing data" means'),
        ("Record", "Live", "Superseded", DAY, 'marked as not for billing, here by "Superseded"'),
        ("Meter", "Main", "Check meter", DAY, "marked as not for billing"),
    ],
)
def test_a_doubtful_mark_is_warned_of(heading, usual, other, readings, words, tmp_path):
    _, (warning,) = read(tmp_path, with_column(heading, usual, other, readings))

    assert warning.startswith("data.csv, line 3, column 3: 48 of the readings")
    assert words in warning


@pytest.mark.parametrize(
    ("heading", "usual", "other"),
    [("Basis", "Meter", "NBP"), ("Level", "MSP", "@GSP"), ("Losses included", "N", "Y"), ("Note", "", "Incl. losses")],
)
def test_a_row_with_losses_is_refused_unless_its_column_is_ignored(heading, usual, other, tmp_path):
    lines = with_column(heading, usual, other)
    layout = saved(tmp_path, ["[columns]", 'ignore = ["C"]'], "layout.toml")

    assert f'line 3, column 3: "{other}" under C' in refusal(saved(tmp_path, lines))
    assert read(tmp_path, lines, layout=layout)[0].values.tolist() == DAY * 3


@pytest.mark.parametrize(
    ("heading", "cell"),
    [
        ("Losses", "Included"),
        ("Losses", "Y"),
        ("GSP?", "Y"),
        ("Loss Adj", "Yes"),
        ("Includes DLosses", "1"),
        ("Line loss factor applied", "Yes"),
        ("Basis", "Gross of losses"),
        ("Basis", "Meter + Losses"),
        ("Basis", "Uplifted for losses"),
        ("Series", "GSP kWh"),
        ("Unit", "kWh (GSP)"),
    ],
)
def test_losses_in_other_words(heading, cell, tmp_path):
    assert "says that the volumes include losses" in refusal(saved(tmp_path, with_column(heading, cell, cell)))


@pytest.mark.parametrize(
    ("heading", "usual", "other"),
    [
        ("Notes", "", "Meter offline"),
        ("Data source", "DC", "None"),
        ("Gap", "N", "Y"),
        ("Periods received", "48", "0"),
        ("Actual count", "48", "0"),
        ("Null periods", "0", "48"),
        ("Data completeness", "100%", "0%"),
    ],
)
def test_any_word_on_the_data_that_singles_out_zeros_is_warned_of(heading, usual, other, tmp_path):
    _, (warning,) = read(tmp_path, with_column(heading, usual, other, [0] * 48))

    assert f'line 3, column 3: 48 of the readings are zeros that are singled out, here by "{other}"' in warning
    assert not read(tmp_path, with_column(heading, usual, other))[1]


def test_end_times_that_run_from_midnight_are_warned_of(tmp_path):
    lines = [line("MPAN,Date", [f"Period ending {time}" for time in STARTS]), line(ONE, DAYS[0], DAY)]

    assert ["so were taken as starts" in warning for warning in read(tmp_path, lines)[1]] == [True]


def test_losses_in_a_title_or_a_heading(tmp_path):
    def long(*headings):
        rows = (
            line(ONE, f"{DAYS[0]} {time}", [x * 2, x][-len(headings) :]) for time, x in zip(STARTS, DAY, strict=True)
        )
        return [line("MPAN,Start", *headings), *rows]

    assert "include losses" in read(tmp_path, ["Account no 7: consumption at GSP", *long("kWh")])[1][0]
    assert not read(tmp_path, ["GSP group _E. Loss adjusted: no", *long("kWh")])[1]
    assert "include losses" in refusal(saved(tmp_path, long("Loss adjusted kWh")))
    assert read(tmp_path, long("GSP kWh", "Meter kWh"))[0].values.tolist() == DAY


def around_the_change(headings, extra_headings, padding="", extra=(100, 200), days_before=1):
    days = [date(2022, 10, 30) + timedelta(n) for n in range(-days_before, 2)]
    rows = (
        line(ONE, day, DAY, [*extra] if day == date(2022, 10, 30) else [padding] * len(extra), 1152) for day in days
    )
    return [line("MPAN,Date", headings, extra_headings, "Total"), *rows]


@pytest.mark.parametrize("padding", ["", "0", "-"])
@pytest.mark.parametrize("extra", [["DST 1", "DST 2"], ["01:00 (again)", "01:30 (again)"], ["A", "B"]])
@pytest.mark.parametrize(
    ("headings", "long_day"), [(STARTS, [*DAY[:4], 100, 200, *DAY[4:]]), (PERIODS, [*DAY, 100, 200])]
)
def test_columns_for_the_extra_hour(headings, long_day, extra, padding, tmp_path):
    series, warnings = read(tmp_path, around_the_change(headings, extra, padding))

    assert series.values.tolist() == [*DAY, *long_day, *DAY]
    assert ["UK clock time, because 30 October 2022" in warning for warning in warnings] == [True]


def test_the_extra_hour_is_found_far_down_a_file(tmp_path):
    lines = around_the_change(STARTS, ["A", "B"], days_before=150)
    lines[1:1] = [line(TWO, date(2019, 1, 1) + timedelta(n), DAY, ",,1152") for n in range(80)]

    assert np.nansum(read(tmp_path, lines, time_zone="clock")[0].values) == 152 * sum(DAY) + 300


def test_more_columns_than_one_extra_hour_needs_are_refused(tmp_path):
    lines = around_the_change(STARTS, ["A", "B", "C"], extra=(1, 2, 3))

    assert "have figures only when the clocks go back" in refusal(saved(tmp_path, lines))


def test_the_extra_hour_in_a_table_that_runs_from_right_to_left(tmp_path):
    lines = [",".join(reversed(text.split(","))) for text in around_the_change(STARTS, ["DST 1", "DST 2"])]

    assert read(tmp_path, lines)[0].values.tolist()[48:56] == [*DAY[:4], 100, 200, *DAY[4:6]]
