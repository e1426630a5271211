"""Where the expected values are, and helpers that several test modules use."""

import csv
import os
from pathlib import Path

import openpyxl
import pytest

DATA = Path(__file__).parent / "data"
EXAMPLE = DATA / "cdcm-2022-23.xlsx"
EXAMPLES = [EXAMPLE, DATA / "cdcm-2027-28.xlsx"]
REFERENCE = Path(os.environ.get("LES_REFERENCE_DIR", Path(__file__).parents[2] / "shared" / "reference"))
AREAS = ["EMID", "ENWL", "EPN", "LPN", "NPgN", "NPgY", "SEPD", "SHEPD", "SPD", "SPM", "SPN", "SWALES", "SWEST", "WMID"]
VINTAGES = ("2021-22", "2022-23", "2022-23-original")

needs_reference = pytest.mark.skipif(
    not REFERENCE.is_dir(), reason="the real inputs are not in the repository: set LES_REFERENCE_DIR"
)


def workbooks(*vintages):
    """Test parameters for both examples and the 14 real workbooks of each vintage."""
    real = [REFERENCE / "cdcm" / vintage / f"{area}.xlsx" for vintage in vintages for area in AREAS]
    return [pytest.param(path, id=path.stem) for path in EXAMPLES] + [
        pytest.param(path, id=f"{path.parent.name}-{path.stem}", marks=needs_reference) for path in real
    ]


def read_csv(path):
    with open(path, encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def find_row(sheet, table, label=None):
    """The number of a numbered table's title row or, given a label, of its last row with that label."""
    labels = [str(cell.value or "") for cell in sheet["A"]]
    start = next(n for n, text in enumerate(labels) if text.startswith(f"{table}. "))
    stop = next((n for n in range(start + 1, len(labels)) if labels[n][:4].isdigit()), len(labels))
    return 1 + (start if label is None else max(n for n in range(start, stop) if labels[n] == label))


def edited_copy(path, change, source=EXAMPLE):
    """Save `source` at `path` after `change` has edited its Input sheet."""
    book = openpyxl.load_workbook(source)
    change(book["Input"])
    book.save(path)
    return path
