"""The whole `bill` command on a year of four-channel data for 500 MPANs (35 million readings), and on a quarter.

The network is fully settled under Solution A, which is the most work: a bill for every MPAN, the single-supplier
comparison and the rebate.
"""

import csv
import math
import tempfile
from collections.abc import Iterable
from pathlib import Path

import numpy as np
from measuring import LES_TARIFFS, ROOT, Figure, Usage, process_usage
from meter_data import FIRST_DAY, MPANS, WRITERS, year_of_readings
from meter_files import Readings

TIME_BANDS = ROOT / "les_tariffs" / "examples" / "schedule" / "time-bands.csv"
_NETWORK = 'metering = "fully-settled"\nboundary = "HV"\nimport_capacity_kva = 20000\n'
_MPAN = """
[[mpan]]
core = "{core}"
role = "embedded"
supplier = "S{supplier:03}"
tariff = "LV Site Specific"
export_tariff = "LV Generation Site Specific"
import_capacity_kva = 700
"""


def bill(folder: Path, readings: Readings, data: Path) -> Usage:
    """Bill the readings, and check that every kWh reached a bill."""
    cores = dict.fromkeys(core for core, _ in readings)
    mpans = (_MPAN.format(core=core, supplier=number % 20) for number, core in enumerate(cores))
    (folder / "network.toml").write_text(_NETWORK + "".join(mpans), encoding="ascii")
    flags = ("--tariffs", folder, "--time-bands", TIME_BANDS, "--data", data, "--out", folder)
    usage = process_usage([*LES_TARIFFS, "bill", folder / "network.toml", *flags])
    with (folder / "bills.csv").open(encoding="utf-8") as file:
        billed = sum(float(row["quantity"]) for row in csv.DictReader(file) if row["line"].startswith("unit_rate"))
    metered = sum(float(np.sum(values)) for (_, channel), values in readings.items() if channel in ("AI", "AE"))
    if not math.isclose(billed, metered, rel_tol=1e-11):
        raise RuntimeError(f"{billed} kWh were billed, of {metered}")
    return usage


def measure() -> Iterable[Figure]:
    sizes = [year_of_readings(MPANS // 4), year_of_readings(MPANS)]
    with tempfile.TemporaryDirectory() as temporary:
        folder = Path(temporary)
        process_usage([*LES_TARIFFS, "run", "--solution", "A", "--out", folder])
        for name, write in WRITERS.items():
            quarter, whole = (bill(folder, one, write(folder / "readings.txt", one, FIRST_DAY)) for one in sizes)
            yield Figure(f"Bill 35 million readings, {name}, whole command", whole.seconds, "s", at_most=60)
            yield Figure(f"Bill 35 million readings, {name}: peak memory", whole.peak_mb, "MB", at_most=2000)
            yield Figure(f"Four times the MPANs, {name}", whole.seconds / quarter.seconds, "× the time", at_most=5)
