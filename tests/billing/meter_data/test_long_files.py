"""Files of many blocks, whose columns come in long runs."""

import hashlib
from datetime import timedelta

from arp_inputs.billing.meter_data import read_meter_data
from arp_inputs.files import large_text
from tests.billing.meter_data.support import AUTUMN, ONE, TWO, refusal, saved


def periods(*mpans):
    days = {AUTUMN + timedelta(n): 48 if n else 50 for n in range(-3, 9)}
    rows = (f"{mpan},{day},{n},{n}" for mpan in mpans for day, count in days.items() for n in range(1, count + 1))
    return ["MPAN,Date,Period,kWh", *rows]


def test_the_hash_is_the_files_though_it_is_read_again_for_its_time_zone(tmp_path, monkeypatch):
    monkeypatch.setattr(large_text, "BLOCK_BYTES", 4000)
    path = saved(tmp_path, periods(ONE, TWO))
    data = read_meter_data([path])
    assert data.files[0].sha256 == hashlib.sha256(path.read_bytes()).hexdigest()
    assert [data.values(mpan, "AI").sum() for mpan in (ONE, TWO)] == [11 * 1176 + 1275] * 2


def test_a_fault_in_a_run_is_named_at_its_first_line(tmp_path):
    mistyped = TWO[:-1] + str((int(TWO[-1]) + 1) % 10)
    assert "line 580, column 1" in refusal(saved(tmp_path, periods(ONE, mistyped)), time_zone="clock")
