"""`sweep` over full scenarios, against the same scenarios in a loop of single runs.

Every draw changes volumes, losses, diversity, load characteristics, assets and costs, so each has its own cost
allocation. The sweep is timed as a whole process, from start-up to the last file; the loop only from its first
scenario to its last.
"""

import tempfile
from collections.abc import Iterator
from pathlib import Path

from measuring import LES_TARIFFS, Figure, best_time, process_usage, real_workbooks

from arp_inputs.sweep.scenarios import read_scenarios
from cdcm_les.base.arrays import as_array
from cdcm_les.boundaries import CDCM_BOUNDARIES
from cdcm_les.model import calculate
from cdcm_les.sweep.changes import changed_inputs
from cdcm_les.sweep.distributions import probabilities
from cdcm_les.typical_bills import typical_customer, yearly_bills
from les_tariffs.examples import CDCM_WORKBOOK
from les_tariffs.model import read_dataset

SCENARIOS = Path(__file__).with_name("full-scenarios.csv")
DRAWS, LOOPED = 100_000, 300


def _loop_per_second(workbook: Path) -> float:
    """The engine alone: no checks, percentiles or files."""
    inputs = read_dataset(workbook).inputs
    scenarios, customer = read_scenarios(SCENARIOS, inputs.tariffs), typical_customer(inputs)
    drawn = {
        row: row.distribution.quantiles(probabilities(scenarios.seed, row.name, range(LOOPED)))
        for row in scenarios.changes
        if row.distribution
    }

    def loop() -> None:
        for draw in range(LOOPED):
            changed = changed_inputs(inputs, ((row, as_array(values[draw])) for row, values in drawn.items()))
            calculation = calculate(changed, boundaries=CDCM_BOUNDARIES)
            yearly_bills(calculation, customer)
            float(calculation.revenue.total_gbp)

    return LOOPED / best_time(loop, repeats=3)


def measure() -> Iterator[Figure]:
    workbook = (real_workbooks() or [CDCM_WORKBOOK])[-1]
    looped = _loop_per_second(workbook)
    yield Figure(f"Baseline: a loop of single runs on {workbook.name}", looped, "a second")
    with tempfile.TemporaryDirectory() as folder:
        command = [*LES_TARIFFS, "sweep", workbook, SCENARIOS, "--out", folder, "--draws"]
        usual = process_usage([*command, str(DRAWS)], repeats=3)
        yield Figure(f"{DRAWS:,} full scenarios", DRAWS / usual.seconds, "a second", at_least=10_000)
        yield Figure("The same, against the baseline", DRAWS / usual.seconds / looped, "times", at_least=20)
        yield Figure("The same, peak memory", usual.peak_mb, "MB", at_most=1000)
        larger = process_usage([*command, str(10 * DRAWS)])
    yield Figure("Ten times as many, time", larger.seconds / usual.seconds, "times", at_most=11)
    memory = larger.peak_mb / usual.peak_mb if larger.peak_mb and usual.peak_mb else None
    yield Figure("Ten times as many, peak memory", memory, "times", at_most=1.1)
