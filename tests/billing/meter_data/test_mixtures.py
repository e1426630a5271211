"""Whatever habits an export mixes, it gives the clean file's readings and bill, or asks for what it left unsaid."""

from datetime import timedelta

import numpy as np
import pytest

import les_tariffs
from arp_inputs.billing.meter_data import read_meter_data
from benchmarks.meter_files import write_rows
from tests.billing.meter_data.exports import Export
from tests.billing.meter_data.support import ONE, refusal
from tests.billing.networks import SCHEDULE, mpan, network


def refused_rightly(export, path):
    """Nothing shows the zone in June, nor does a clock change that is padded with zeros."""
    try:
        read_meter_data([path], **export.flags)
    except les_tariffs.InputError:
        assert export.unsaid, refusal(path, **export.flags)
        assert export.unsaid in refusal(path, **export.flags)
        assert export.first.month != 12
        return True
    return False


@pytest.mark.parametrize("seed", range(120))
def test_readings(tmp_path, seed):
    export = Export(seed)
    path = export.write(tmp_path)
    if export.unsaid and refused_rightly(export, path):
        return
    data = read_meter_data([path], **export.flags)
    assert data.starts_utc[0] == np.datetime64(export.starts[0].replace(tzinfo=None))
    read = {key: series.values.tolist() for key, series in data.series.items()}
    assert read == {(ONE, channel): values for channel, values in export.readings.items()}


@pytest.mark.parametrize("seed", range(1000, 1012))
def test_bills(tmp_path, seed):
    export = Export(seed)
    path = export.write(tmp_path)
    if export.unsaid and refused_rightly(export, path):
        return
    rows = [
        (ONE, channel, start.isoformat(), str(value))
        for channel, values in export.readings.items()
        for start, value in zip(export.starts, values, strict=True)
    ]
    clean = write_rows(tmp_path / "clean.csv", iter([("MPAN", "Channel", "Start", "Value"), *rows]))
    yard = network(tmp_path, "difference", "LV", mpan(ONE, "boundary", "AAAA", "LV Site Specific", 100))
    days = {"first_day": export.first + timedelta(1), "last_day": export.first + timedelta(2)}
    expected = les_tariffs.bill(yard, tariffs=SCHEDULE, data=clean, **days)
    assert les_tariffs.bill(yard, tariffs=SCHEDULE, data=path, **days, **export.flags).lines.equals(expected.lines)
