"""Follow the recipes in docs/development.md on a copy of the source, and make a workbook for their fictional year."""

import json
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import openpyxl

from tests.support import EXAMPLES, find_row

ROOT = Path(__file__).parents[2]
DOMESTIC, HEAT_PUMP = "Domestic Aggregated", "Domestic Heat Pump"
# Rate 1, 2 and 3 units in MWh, and MPANs, which move there from the domestic tariff.
HEAT_PUMP_VOLUMES = {
    "": (90_000, 300_000, 600_000, 150_000),
    "LDNO LV: ": (1_000, 4_000, 7_000, 2_000),
    "LDNO HV: ": (2_000, 6_000, 12_000, 3_000),
}
_RUN_COMMANDS = """
import json, sys
from les_tariffs.cli import main
statuses = {}
for name, arguments in json.loads(sys.argv[1]).items():
    try:
        main([*arguments, "--out", name])
    except SystemExit as stop:
        statuses[name] = stop.code
print(json.dumps(statuses))
"""


def printed_changes():
    """(file, old lines, new lines) for each hunk of each diff in the guide."""
    guide = (ROOT / "docs" / "development.md").read_text(encoding="utf-8")
    for block in re.findall(r"^```diff\n(.*?)^```$", guide, re.MULTILINE | re.DOTALL):
        for change in re.split(r"^--- ", block, flags=re.MULTILINE)[1:]:
            file, _, hunks = change.partition("\n")
            for hunk in hunks.split("@@\n"):
                lines = hunk.splitlines(keepends=True)
                old, new = ("".join(line[1:] for line in lines if line[0] in signs) for signs in (" -", " +"))
                yield file, old, new


def changed_source(folder, changes):
    for package in (path.parent for path in ROOT.glob("*/py.typed")):
        shutil.copytree(package, folder / package.name)
    for file, old, new in changes:
        text = (folder / file).read_text(encoding="utf-8")
        assert text.count(old) == 1, f"{file} does not have these lines once:\n{old}"
        (folder / file).write_text(text.replace(old, new), encoding="utf-8")
    return folder


def run_commands(source, folder, commands):
    """Run each command line with that source, into a folder of its name. Returns the statuses and what was printed."""
    lines = json.dumps({name: list(map(str, arguments)) for name, arguments in commands.items()})
    environment = os.environ | {"PYTHONPATH": str(source), "PYTHONIOENCODING": "utf-8"}
    done = subprocess.run(
        [sys.executable, "-c", _RUN_COMMANDS, lines], cwd=folder, env=environment, capture_output=True,
        encoding="utf-8", check=False, timeout=900,
    )  # fmt: skip
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout.splitlines()[-1]), done.stdout + done.stderr


def add_row(sheet, table, like, label, values=()):
    """A copy of a table's row, just below it, with another label and perhaps other values."""
    row = find_row(sheet, table, like)
    sheet.insert_rows(row + 1)
    for cell in sheet[row]:
        sheet.cell(row + 1, cell.column, cell.value)
    for column, value in enumerate([label, *values], 1):
        sheet.cell(row + 1, column, value)
    return row


def _add_heat_pumps(sheet):
    add_row(sheet, 1025, DOMESTIC, HEAT_PUMP)
    add_row(sheet, 1041, DOMESTIC, HEAT_PUMP, (0.7, 0.3))
    add_row(sheet, 1071, DOMESTIC, HEAT_PUMP)
    for route, volumes in HEAT_PUMP_VOLUMES.items():
        row = add_row(sheet, 1053, route + DOMESTIC, route + HEAT_PUMP, volumes)
        for column, volume in enumerate(volumes, 2):
            sheet.cell(row, column).value -= volume


def fictional_workbook(path, *, flexibility_gbp=None, levy_gbp=None, more_direct_cost_gbp=0, change=_add_heat_pumps):
    """The 2027/28 example, moved on to 2040/41. An input that is None is left out, heading and all."""
    book = openpyxl.load_workbook(EXAMPLES[1])
    del book["Tariffs"]
    sheet = book["Input"]
    sheet["A1"] = "Input data for a fictional year"
    sheet.cell(find_row(sheet, 1000, "Company, charging year, data version"), 3, "2040/41")
    days_row = find_row(sheet, 1010, "Financial and general assumptions")
    next(cell for cell in sheet[days_row] if cell.value == 366).value = 365
    for table in (1066, 1068):
        sheet.cell(find_row(sheet, table, "Annual hours"), 4).value -= 24
    change(sheet)
    costs_row = find_row(sheet, 1059, "Other expenditure")
    sheet.cell(costs_row, 2).value += more_direct_cost_gbp
    if flexibility_gbp is not None:
        sheet.cell(costs_row - 1, 6, "Flexibility cost (£/year)")
        sheet.cell(costs_row, 6, flexibility_gbp)
    if levy_gbp is not None:
        for row in ([], ["1002. Resilience levy"], [None, "Resilience levy (£/year)"], ["Resilience levy", levy_gbp]):
            sheet.append(row)
    book.save(path)
    return path
