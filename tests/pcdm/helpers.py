"""The PCDM workbooks, and the discounts that each states."""

import openpyxl
import pytest

from les_tariffs.workflows.pcdm.discounts import EXAMPLE
from tests.support import AREAS, DATA, REFERENCE, edited_copy, find_row, needs_reference

WITH_DCP_395, SEPD_PCDM = DATA / "pcdm-2027-28.xlsx", REFERENCE / "pcdm" / "2022-23" / "SEPD.xlsx"
EXAMPLES = [pytest.param(EXAMPLE, id="2022-23"), pytest.param(WITH_DCP_395, id="2027-28")]
REAL = [
    pytest.param(REFERENCE / "pcdm" / year / f"{area}.xlsx", id=f"{year}-{area}", marks=needs_reference)
    for year in ("2021-22", "2022-23")
    for area in AREAS
]


def stated_discounts(path):
    rows = openpyxl.load_workbook(path, read_only=True, data_only=True)["Results"].iter_rows(values_only=True)
    return [x for row in rows if row and str(row[0]).startswith(("LDNO discount", "Boundary")) for x in row[1:5]]


def edited(folder, cells, source=EXAMPLE):
    """A copy with new values in some cells, each given by its table, row label and column number."""

    def change(sheet):
        for (table, label, column), value in cells.items():
            row = find_row(sheet, table, label) + (0 if label else 3)
            sheet.cell(row, column).value = value

    return edited_copy(folder / "edited.xlsx", change, source)
