"""Small networks and their readings, written as a user's files.

The example's time bands, Monday to Friday: red 16:00-19:00 (6 half hours), amber 07:30-16:00 and 19:00-21:00 (21).
Every other half hour is green. Super-red is 16:00-20:00 (8) on weekdays from November to January.
"""

import json
from datetime import UTC, date, datetime, time, timedelta

import pytest

import les_tariffs
from benchmarks.meter_files import LONDON, mpan_core
from les_tariffs import examples

SCHEDULE = examples.FOLDER / "schedule" / "example-schedule-2022-23.xlsx"
TIME_BANDS = SCHEDULE.with_name("time-bands.csv")
EXAMPLES = examples.FOLDER / "billing"
A, B, C, G = (mpan_core(number) for number in range(1, 5))
JULY, OCTOBER = (date(2022, 7, 1), date(2022, 7, 31)), (date(2022, 10, 1), date(2022, 10, 31))
NOVEMBER, MARCH = (date(2022, 11, 1), date(2022, 11, 30)), (date(2023, 3, 1), date(2023, 3, 31))


def mpan(core, role, supplier=None, tariff=None, kva=None, **more):
    return {"core": core, "role": role, "supplier": supplier, "tariff": tariff, "import_capacity_kva": kva, **more}


def customer(core, tariff, kva=None, supplier="AAAA", **more):
    return mpan(core, "embedded", supplier, tariff, kva, **more)


def during(first=None, last=None):
    return {"from": first, "to": last}


HV_BOUNDARY = mpan(A, "boundary", "AAAA", "HV Site Specific", 500)


def network(folder, metering, boundary, *mpans, **details):
    def keys(table):
        return "".join(f"{key} = {json.dumps(value)}\n" for key, value in table.items() if value is not None)

    head = keys({"name": "Test estate", "metering": metering, "boundary": boundary, **details})
    (path := folder / "network.toml").write_text(head + "".join(f"[[mpan]]\n{keys(one)}" for one in mpans))
    return path


def starts(first, last):
    """The UTC start of each half hour of these clock days."""
    start, end = (datetime.combine(day, time(), LONDON).astimezone(UTC) for day in (first, last + timedelta(days=1)))
    return [start + timedelta(minutes=30 * n) for n in range((end - start) // timedelta(minutes=30))]


def mostly(usual, exceptions):
    """A reading for every half hour but those named, by their start in UTC. None is a gap."""
    return lambda start: exceptions.get(f"{start:%Y-%m-%d %H:%M}", usual)


def data(folder, days, series, name="data.csv"):
    """A long CSV in UTC. Each series is one reading throughout, a list, or a function of the half hour's start."""
    lines, times = ["MPAN,Channel,Start (UTC),Value"], starts(*days)
    for (core, channel), values in series.items():
        if not isinstance(values, list):
            values = [values(start) if callable(values) else values for start in times]
        rows = zip(times, values, strict=True)
        lines += [f"{core},{channel},{start:%Y-%m-%d %H:%M},{value}" for start, value in rows if value is not None]
    (path := folder / name).write_text("\n".join(lines) + "\n")
    return path


def kwh(folder, *rows):
    lines = ["mpan,month,red_kwh,amber_kwh,green_kwh", *(",".join(map(str, row)) for row in rows)]
    (path := folder / "kwh.csv").write_text("\n".join(lines) + "\n")
    return path


def amounts(lines, **where):
    """£ by line. There must be only one of each."""
    for column, value in where.items():
        lines = lines[lines[column] == value]
    assert lines["line"].is_unique
    return dict(zip(lines["line"], lines["amount_gbp"], strict=True))


def refusal(*arguments, function=None, **keywords):
    with pytest.raises(les_tariffs.InputError) as caught:
        (function or les_tariffs.bill)(*arguments, **keywords)
    return str(caught.value)


def warned(result, words):
    return any(words in warning for warning in result.warnings)
