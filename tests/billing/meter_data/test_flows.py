"""MPAN cores, gaps, and adding meters up."""

from datetime import timedelta

import numpy as np
import pytest

from arp_inputs.billing.meter_data import read_meter_data
from benchmarks.meter_files import mpan_core, write_long, write_wide
from les_billing.meters.flows import add_up, metered
from les_billing.meters.meter_data import MeterData
from les_schedule.base.mpan import MpanError, parse_core
from les_tariffs import InputError
from tests.billing.meter_data.support import AUTUMN, ONE, TWO, WINTER

NAN = np.nan
THREE = mpan_core(3)


def meters(readings):
    return MeterData.from_arrays(WINTER, readings)


@pytest.mark.parametrize(
    "cell",
    [
        "2012345678906",
        2012345678906,
        2012345678906.0,
        " 20 1234 5678 906 ",
        "20-1234-5678-906",
        "'2012345678906",
        '="2012345678906"',
        "2012345678906.0",
        "2,012,345,678,906",
        "2.012345678906E+12",
        "S 00 845 N12 20 1234 5678 906",
    ],
)
def test_cores_as_people_write_them(cell):
    # 6 + 0 + 7 + 26 + 51 + 76 + 115 + 174 + 217 + 296 + 369 + 0 = 1337, which leaves 6 over 11.
    assert parse_core(cell) == "2012345678906"


@pytest.mark.parametrize(
    ("cell", "check"),
    [
        ("1.4E+12", "rounded-mpan"),
        ("2,01235E+12", "rounded-mpan"),
        (2.01235e12, "rounded-mpan"),
        ("2012345678907", "check-digit"),
        ("2021345678906", "check-digit"),
        ("201234567890", "bad-mpan"),
        ("", "bad-mpan"),
        ("201234567890６", "bad-mpan"),
        (NAN, "bad-mpan"),
    ],
)
def test_bad_cores(cell, check):
    with pytest.raises(MpanError) as caught:
        parse_core(cell)
    assert caught.value.check == check


@pytest.mark.parametrize(("write", "line"), [(write_long, 5), (write_wide, 2)])
def test_a_gap_names_the_mpan_the_half_hour_and_the_line(tmp_path, write, line):
    values = np.ones(50)
    values[4] = NAN
    data = read_meter_data([write(tmp_path / "a.csv", {(ONE, "AI"): values}, AUTUMN)])
    with pytest.raises(InputError) as caught:
        metered(data, ONE)
    expected = f"a.csv, line {line}: MPAN {ONE} has no AI reading for the half hour from 01:00 GMT on 30 October 2022."
    assert str(caught.value).startswith(expected)
    allowed = metered(data, ONE, allow_gaps=True)
    assert allowed.ai.sum() == 49
    assert str(allowed.warnings[0]).startswith(expected)


def test_days_outside_the_data_and_absent_mpans_are_gaps():
    data = meters({(ONE, "AI"): np.ones(48)}).days(WINTER - timedelta(1), WINTER + timedelta(2))
    before, after, absent = (problem.cause for problem in data.check_active([ONE, TWO], allow_gaps=True))
    assert "48 half hours from 00:00 GMT on 15 January 2023 to 00:00 GMT on 16 January" in before
    assert "96 half hours from 00:00 GMT on 17 January" in after
    assert f"MPAN {TWO} has no AI or AE readings for the 192" in absent


def test_many_gaps_are_counted():
    problems = meters({(ONE, "AI"): [1, NAN] * 24}).gaps(ONE, "AI")
    assert [len(problems), problems[-1].cause] == [4, f"MPAN {ONE} lacks 24 AI readings in all, in 24 gaps"]


def test_active_is_netted_in_each_half_hour_and_reactive_summed_by_channel():
    data = meters(
        {(ONE, "AI"): [10, 2], (ONE, "RI"): [3, 1], (ONE, "RE"): [0, 1], (TWO, "AE"): [4, 5], (TWO, "RE"): [2, 2]}
    )
    flow = add_up(data, [ONE, TWO])
    assert np.array([flow.ai, flow.ae, flow.ri, flow.re]).tolist() == [[6, 0], [0, 3], [3, 1], [2, 3]]
    assert not flow.warnings


@pytest.mark.parametrize(("kvarh", "total"), [([3, 1], [3, 1]), ([3, 2], [6, 3])])
def test_reactive_readings_that_an_export_mpan_repeats_count_once(kvarh, total):
    data = meters({(ONE, "AI"): [10, 0], (ONE, "RI"): [3, 1], (TWO, "AE"): [0, 5], (TWO, "RI"): kvarh})
    assert add_up(data, [ONE, TWO]).ri.tolist() == total
    assert metered(data.only([TWO]), TWO).ri.tolist() == kvarh


def test_one_meter_is_not_netted():
    flow = metered(meters({(ONE, "AI"): [5], (ONE, "AE"): [2], (ONE, "RI"): [1]}), ONE)
    assert (flow.ai[0], flow.ae[0]) == (5, 2)


def test_flows_that_cancel_leave_no_trace_of_import():
    assert add_up(meters({(ONE, "AI"): [0.1], (TWO, "AI"): [0.2], (THREE, "AE"): [0.3]}), [ONE, TWO, THREE]).ai[0] == 0


def test_missing_reactive_power_is_estimated_at_095_lagging():
    flow = metered(meters({(ONE, "AI"): [95, 95], (ONE, "RI"): [7, NAN]}), ONE)
    assert flow.ri[0] == 7
    assert np.hypot(flow.ai[1], flow.ri[1]) == pytest.approx(100)
    assert "half hour from 00:30 GMT on 16 January 2023. Reactive power was estimated" in str(flow.warnings[0])


def test_meters_with_no_reactive_data_add_up_to_one_such_meter():
    parts = add_up(meters({(ONE, "AI"): [10, 2], (TWO, "AE"): [4, 5]}), [ONE, TWO])
    whole = metered(meters({(ONE, "AI"): [6, 0], (ONE, "AE"): [0, 3]}), ONE)
    assert (parts.ri.tolist(), parts.re.tolist()) == (whole.ri.tolist(), whole.re.tolist())
    assert np.hypot(3, parts.re[1]) == pytest.approx(3 / 0.95)
