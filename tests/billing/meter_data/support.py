"""Readings to write in each format, and ways of saying what was read."""

from datetime import date

import numpy as np
import pytest

from arp_inputs.billing.meter_data import read_meter_data
from benchmarks.meter_files import half_hours, mpan_core
from les_tariffs import InputError

ONE, TWO = mpan_core(1), mpan_core(2)
SPRING, SUMMER, AUTUMN, WINTER = date(2022, 3, 27), date(2022, 7, 14), date(2022, 10, 30), date(2023, 1, 16)


def readings(first, last, channels=("AI", "RI"), mpans=(ONE, TWO), utc=False):
    random = np.random.default_rng(7)
    count = half_hours(first, last, utc)
    return {(mpan, channel): random.integers(1, 90_000, count) / 100 for mpan in mpans for channel in channels}


def assert_read(data, expected, start_utc):
    assert data.starts_utc[0] == np.datetime64(start_utc)
    assert {key: series.values.tolist() for key, series in data.series.items()} == {
        key: list(values) for key, values in expected.items()
    }


def saved(folder, lines, name="data.csv", encoding="utf-8", newline="\n"):
    path = folder / name
    path.write_bytes("".join(line + newline for line in lines).encode(encoding))
    return path


def refusal(*paths, **options):
    with pytest.raises(InputError) as caught:
        read_meter_data(paths, **options)
    return str(caught.value)


def checks(data):
    return [warning.check for warning in data.warnings]
