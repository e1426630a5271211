"""Invented files in the layouts of suppliers' exports. Their quantities were worked out apart from the product."""

import csv
import shutil
from pathlib import Path

import pytest

from tests.billing.networks import SCHEDULE

CASES = Path(__file__).with_name("cases")
LINES = ("unit_rate_1", "unit_rate_2", "unit_rate_3", "reactive", "exceeded_capacity")
EXPECTED = list(csv.DictReader((CASES / "expected.csv").read_text(encoding="utf-8").splitlines()))


@pytest.mark.parametrize("case", EXPECTED, ids=lambda case: case["case"])
def test_quantities(cli, tmp_path, case):
    """The example has the time bands of the West Midlands, for which the quantities were worked out."""
    shutil.copytree(CASES / case["case"], tmp_path, dirs_exist_ok=True)
    outcome = cli("bill", "network.toml", "--tariffs", SCHEDULE, *case["flags"].split())
    assert outcome.status == 0, outcome.err
    rows = list(csv.DictReader((tmp_path / "results" / "bills.csv").read_text(encoding="utf-8-sig").splitlines()))
    for line in filter(case.get, LINES):
        assert sum(float(row["quantity"]) for row in rows if row["line"] == line) == pytest.approx(
            float(case[line]), abs=0.0005
        )
