"""Reading a year of four-channel data for 500 MPANs (35 million readings), and for a quarter as many."""

import sys
import tempfile
from collections.abc import Iterable
from datetime import date
from pathlib import Path

import numpy as np
from measuring import Figure, process_usage
from meter_files import Readings, half_hours, mpan_core, write_d0036, write_long, write_wide

FIRST_DAY, LAST_DAY = date(2022, 4, 1), date(2023, 3, 31)
MPANS = 500
WRITERS = {"D0036": write_d0036, "long CSV": write_long, "wide CSV": write_wide}
_READ = """
import sys
import numpy as np
from arp_inputs.billing.meter_data import read_meter_data
data = read_meter_data([sys.argv[1]])
total = sum(series.values.sum() for series in data.series.values())
sys.exit(not np.isclose(total, float(sys.argv[2]), rtol=1e-12))
"""


def year_of_readings(mpans: int) -> Readings:
    """Up to 300 kWh or kVArh in each half hour, to one decimal place."""
    random, count = np.random.default_rng(1), half_hours(FIRST_DAY, LAST_DAY)
    keys = ((mpan_core(n), channel) for n in range(1, mpans + 1) for channel in ("AI", "AE", "RI", "RE"))
    return {key: random.integers(0, 3000, count) / 10 for key in keys}


def measure() -> Iterable[Figure]:
    sizes = [year_of_readings(MPANS // 4), year_of_readings(MPANS)]
    with tempfile.TemporaryDirectory() as folder:
        for name, write in WRITERS.items():
            usages = []
            for readings in sizes:
                path = write(Path(folder) / "readings.txt", readings, FIRST_DAY)
                total = sum(float(np.sum(values)) for values in readings.values())
                usages.append(process_usage([sys.executable, "-c", _READ, path, repr(total)]))
            quarter, whole = usages
            yield Figure(f"Read 35 million readings, {name}", whole.seconds, "s", at_most=40)
            yield Figure(f"Read 35 million readings, {name}: peak memory", whole.peak_mb, "MB", at_most=1500)
            yield Figure(f"Four times the readings, {name}", whole.seconds / quarter.seconds, "× the time", at_most=5)
