"""The whole `bill` command on a year of four-channel data for 500 MPANs (35 million readings), and on a quarter.

The network is fully settled under Solution A, which is the most work: a bill for every MPAN, the single-supplier
comparison and the rebate.

The baseline for a long CSV is a process that only reads the same file with `pyarrow.csv.read_csv` on one thread, which
does not vary with the number of cores. Its time on every core is shown too.
"""

import csv
import math
import sys
import tempfile
from collections.abc import Iterable
from pathlib import Path

import numpy as np
from measuring import LES_TARIFFS, ROOT, Figure, Usage, best_in_turn, process_usage
from meter_data import FIRST_DAY, MPANS, WRITERS, year_of_readings
from meter_files import Readings, write_long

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


_PARSE = "import sys, pyarrow.csv as csv; csv.read_csv(sys.argv[1], {})"
_ONE_THREAD = "csv.ReadOptions(use_threads=False)"


def command(folder: Path, data: Path) -> list[str | Path]:
    flags = ("--tariffs", folder, "--time-bands", TIME_BANDS, "--data", data, "--out", folder)
    return [*LES_TARIFFS, "bill", folder / "network.toml", *flags]


def bill(folder: Path, readings: Readings, data: Path) -> Usage:
    """Bill the readings, and check that every kWh reached a bill."""
    cores = dict.fromkeys(core for core, _ in readings)
    mpans = (_MPAN.format(core=core, supplier=number % 20) for number, core in enumerate(cores))
    (folder / "network.toml").write_text(_NETWORK + "".join(mpans), encoding="ascii")
    usage = process_usage(command(folder, data))
    with (folder / "bills.csv").open(encoding="utf-8") as file:
        billed = sum(float(row["quantity"]) for row in csv.DictReader(file) if row["line"].startswith("unit_rate"))
    metered = sum(float(np.sum(values)) for (_, channel), values in readings.items() if channel in ("AI", "AE"))
    if not math.isclose(billed, metered, rel_tol=1e-11):
        raise RuntimeError(f"{billed} kWh were billed, of {metered}")
    return usage


def against_parsing(folder: Path, readings: Readings) -> Iterable[Figure]:
    data = write_long(folder / "readings.txt", readings, FIRST_DAY)
    usage = bill(folder, readings, data)
    parsers = ([sys.executable, "-c", _PARSE.format(options), str(data)] for options in (_ONE_THREAD, ""))
    billing, one_thread, every_core = best_in_turn(command(folder, data), *parsers, repeats=3)
    yield Figure("Parse 9 million readings, long CSV, pyarrow alone on one thread", one_thread, "s")
    yield Figure("Parse 9 million readings, long CSV, pyarrow alone on every core", every_core, "s")
    name = "Bill 9 million readings, long CSV"
    yield Figure(f"{name}, against pyarrow on one thread", billing / one_thread, "× the time", at_most=2.5)
    yield Figure(f"{name}, against pyarrow on every core", billing / every_core, "× the time")
    yield Figure(f"{name}: peak memory", usage.peak_mb, "MB")


def measure() -> Iterable[Figure]:
    sizes = [year_of_readings(MPANS // 4), year_of_readings(MPANS)]
    with tempfile.TemporaryDirectory() as temporary:
        folder = Path(temporary)
        process_usage([*LES_TARIFFS, "run", "--solution", "A", "--out", folder])
        yield from against_parsing(folder, sizes[0])
        for name, write in WRITERS.items():
            quarter, whole = (bill(folder, one, write(folder / "readings.txt", one, FIRST_DAY)) for one in sizes)
            yield Figure(f"Bill 35 million readings, {name}, whole command", whole.seconds, "s", at_most=60)
            yield Figure(f"Bill 35 million readings, {name}: peak memory", whole.peak_mb, "MB", at_most=2000)
            yield Figure(f"Four times the MPANs, {name}", whole.seconds / quarter.seconds, "× the time", at_most=5)
