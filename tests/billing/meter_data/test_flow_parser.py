"""Damaged D0036 and D0275 flows give the right readings or an error that names the line."""

import re
from datetime import timedelta

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from arp_inputs.billing.meter_data import read_meter_data
from benchmarks.meter_files import write_d0036, write_d0275
from les_tariffs import InputError
from tests.billing.meter_data.support import (
    AUTUMN,
    ONE,
    SPRING,
    TWO,
    WINTER,
    assert_read,
    checks,
    readings,
    refusal,
    saved,
)

BY_HAND = [
    "ZHV|0000000042|D0036001|C|DCOL|X|DIST|20230117080000||||OPER|",
    "101|1400000000010|AI|SUPP|",
    "102|20230116|",
    "103|A|12.5|",
    "103|E|7|",
    *["103|A|0.0|"] * 46,
    "ZPT|0000000042|50||1|20230117080000|",
]


@pytest.mark.parametrize(
    ("encoding", "newline"), [("ascii", "\n"), ("utf-8-sig", "\r\n"), ("utf-16", "\r"), ("ascii", "  \r\n\r\n")]
)
def test_a_flow_written_by_hand(tmp_path, encoding, newline):
    data = read_meter_data([saved(tmp_path, BY_HAND, "flow", encoding, newline)])
    assert_read(data, {(ONE, "AI"): [12.5, 7] + [0] * 46}, "2023-01-16T00:00")
    assert data.series[ONE, "AI"].estimated.nonzero()[0].tolist() == [1]
    assert checks(data) == ["estimated-readings"]


@pytest.mark.parametrize(
    ("line", "replacement", "expected"),
    [
        (1, [], "line 1: the flow does not start with a ZHV header"),
        (1, ["ZHV|0000000042|D0010002|C|DCOL|X|DIST|20230117080000||||OPER|"], 'line 1: the flow is "D0010002"'),
        (2, ["101|1400000000011|AI|SUPP|"], "line 2: the MPAN 1400000000011 fails its check digit, which would be 0"),
        (2, ["101|1.4E+12|AI|SUPP|"], "line 2: the MPAN 1.4E+12 has been rounded"),
        (2, ["101|1400000000010|XX|SUPP|"], 'line 2: "101|1400000000010|XX|SUPP|" should have the form'),
        (2, [], "line 2: the day has no 101 line"),
        (3, [], "line 3: the reading has no 102 line"),
        (3, ["102|20230230|"], 'line 3: "102|20230230|" should have the form'),
        (3, ["102|20221030|"], "line 3: 30 October 2022 has 48 readings, but that clock day has 50"),
        (3, ["102|20220327|"], "line 3: 27 March 2022 has 48 readings, but that clock day has 46"),
        (4, [], "line 3: 16 January 2023 has 47 readings"),
        (4, ["103|A|-1|"], "line 4: the reading"),
        (4, ["103|A|1e3|"], "line 4: the reading"),
        (4, ["103|A||"], "line 4: the reading"),
        (4, ["103|A|12"], "line 4: the reading"),
        (4, ["103|A|99999999|"], "line 4: the reading is 99,999,999"),
        (4, ["66L|A|1|"], 'line 4: "66L|A|1|" is not a line of a D0036'),
        (52, [], "line 51: the flow stops here with no ZPT trailer, so it is truncated"),
        (52, ["ZPT|0000000042|51||1|20230117080000|"], "line 52: the trailer counts 51 lines, but there are 50"),
        (52, ["ZPT|0000000042|50||2|20230117080000|"], "line 52: the trailer counts 2 MPAN groups, but there are 1"),
        (52, ["ZPT|0000000043|50||1|20230117080000|"], 'line 52: the trailer is for file "0000000043"'),
        (52, BY_HAND[-1:] + BY_HAND, "line 53: there is more after the trailer at line 52"),
        (
            52,
            [*BY_HAND[2:-1], "ZPT|0000000042|99||1|20230117080000|"],
            "line 53: MPAN 1400000000010 has a second AI reading for the half hour from 00:00 GMT on 16 January 2023; "
            "the first is at line 4",
        ),
    ],
)
def test_each_fault_is_named_with_its_line(tmp_path, line, replacement, expected):
    assert f"flow, {expected}" in refusal(saved(tmp_path, BY_HAND[: line - 1] + replacement + BY_HAND[line:], "flow"))


@pytest.mark.parametrize(("flow", "group"), [("D0275", "27B"), ("D0275", "66L"), ("D0379", "66L")])
def test_flows_of_utc_days_with_the_new_quality_codes(tmp_path, flow, group):
    codes = ["A", "A1", "A3", "E0", "E9", "EA1", "EA13", "ZE3"] * 6
    lines = [f"{group}|{code}|{n}.125|" for n, code in enumerate(codes)]
    lines = [BY_HAND[0].replace("D0036", flow), f"25B|{ONE}|AI|SUPP|", "26B|20220714|", *lines, BY_HAND[-1]]
    data = read_meter_data([saved(tmp_path, lines)])
    assert_read(data, {(ONE, "AI"): [n + 0.125 for n in range(48)]}, "2022-07-14T00:00")
    assert data.series[ONE, "AI"].estimated.tolist() == [code[0] != "A" for code in codes]
    assert "line 4: the reading" in refusal(saved(tmp_path, [*lines[:3], f"{group}|EA14|1|", *lines[4:]]))


def test_the_quantity_un_is_passed_over_with_a_warning(tmp_path):
    other = [line.replace("|AI|", "|UN|") for line in BY_HAND[1:-1]]
    data = read_meter_data([saved(tmp_path, [*BY_HAND[:-1], *other, "ZPT|0000000042|100||2|20230117080000|"])])
    assert_read(data, {(ONE, "AI"): [12.5, 7] + [0] * 46}, "2023-01-16T00:00")
    assert "line 52: the quantity UN is not billed" in str(data.warnings[0])


def test_a_file_of_faults_is_given_up_on_with_a_short_message(tmp_path):
    message = refusal(saved(tmp_path, BY_HAND[:3] + ["103|A|x|"] * 50_000))
    assert "990 more problems" in message
    assert len(message.splitlines()) == 12


@pytest.fixture(scope="module", params=[(write_d0036, AUTUMN), (write_d0036, SPRING), (write_d0275, AUTUMN)])
def flow(request, tmp_path_factory):
    write, day = request.param
    expected = readings(day, day + timedelta(days=1), ["AI"], [ONE, TWO], utc=write is write_d0275)
    path = write(tmp_path_factory.mktemp("flow") / "flow.txt", expected, day)
    return path, path.read_bytes(), expected, read_meter_data([path]).starts_utc[0]


def right_or_refused(flow, damaged):
    path, _, expected, start = flow
    path.write_bytes(damaged)
    try:
        data = read_meter_data([path])
    except InputError as error:
        problems = error.problems
    else:
        return assert_read(data, expected, start)
    assert all(problem.source.file == path.name and problem.cause for problem in problems)
    whole_file = not damaged.strip() or damaged.startswith((b"\xff\xfe", b"\xfe\xff"))  # empty, or marked as UTF-16
    return None if whole_file else re.fullmatch(r"line \d+", problems[0].source.place)[0]


# A flow has no redundancy that could show one digit changed to another, so these are left out of the damage.
_NOT_A_DIGIT = st.binary(min_size=1, max_size=4).filter(lambda junk: not re.search(rb"[\d.]", junk))


@settings(max_examples=150)
@given(st.data())
def test_a_flow_cut_short_anywhere_is_refused(flow, data):
    whole = flow[1]
    assert right_or_refused(flow, whole[: data.draw(st.integers(1, len(whole) - 2))])


@settings(max_examples=150)
@given(st.data())
def test_lines_lost_or_repeated(flow, data):
    lines = flow[1].splitlines(keepends=True)
    start = data.draw(st.integers(0, len(lines) - 1))
    stop = data.draw(st.integers(start + 1, len(lines)))
    kept = lines[:start] + lines[start:stop] * data.draw(st.sampled_from([0, 2])) + lines[stop:]
    right_or_refused(flow, b"".join(kept))


@settings(max_examples=200)
@given(st.data())
def test_stray_bytes(flow, data):
    damaged = flow[1]
    for _ in range(data.draw(st.integers(1, 3))):
        at = data.draw(st.integers(0, len(damaged)))
        lost = not re.match(rb"[\d.]", damaged[at : at + 1]) and data.draw(st.booleans())
        damaged = damaged[:at] + data.draw(_NOT_A_DIGIT) + damaged[at + lost :]
    right_or_refused(flow, damaged)


@settings(max_examples=100)
@given(st.data())
def test_a_run_of_bytes_lost_across_lines(flow, data):
    whole = flow[1]
    start = data.draw(st.integers(0, len(whole) - 1))
    right_or_refused(flow, whole[:start] + whole[data.draw(st.integers(whole.index(b"\n", start) + 1, len(whole))) :])


@given(st.lists(st.integers(0, 4_999_999_999), min_size=48, max_size=48))
def test_any_readings_come_back_exactly(tmp_path_factory, thousandths):
    expected = {(ONE, "AE"): [n / 1000 for n in thousandths]}
    path = write_d0036(tmp_path_factory.getbasetemp() / "any.txt", expected, WINTER)
    assert_read(read_meter_data([path]), expected, "2023-01-16T00:00")
