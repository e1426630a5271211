"""Read and overtype a workbook of live formulas."""

import re

from xlsxwriter.utility import xl_rowcol_to_cell

from outputs.workings.tables import ROWS_ABOVE_BODY
from tests import libreoffice

# Every function that the workings may use. Excel 2016 has them all.
FUNCTIONS = {
    "ABS", "COUNT", "EXACT", "IF", "INDEX", "ISNUMBER", "MATCH", "MAX", "MIN", "N", "ROUND", "SQRT", "SUM", "SUMIF",
    "SUMPRODUCT",
}  # fmt: skip


def table(sheets, sheet, title):
    """A table's rows, found as a reader would: under its title, formula, sources and header."""
    rows = sheets[sheet]
    start = next(n for n, row in enumerate(rows) if re.match(rf"\d+\.\d+  {re.escape(title)}", str(row[0]))) + 4
    stop = next((n for n in range(start, len(rows)) if not rows[n][0]), len(rows))
    width = max(n for n, heading in enumerate(rows[start - 1], 1) if heading)
    return [row[:width] for row in rows[start:stop]]


def live_check(sheets):
    return next(row[1] for row in sheets["Cover"] if row[0] == "Live check")


def typed_inputs(workings):
    """{(sheet, cell): value} for every blue cell but the Checks sheet's."""
    found = {}
    for sheet in workings.sheets:
        for one in sheet.tables if sheet.name != "Checks" else ():
            for row, parts in enumerate(zip(*(block.cells for block in one.blocks), strict=True)):
                for column, cell in enumerate((cell for part in parts for cell in part), sheet.label_columns):
                    if not cell.text:
                        found[sheet.name, xl_rowcol_to_cell(one.top + ROWS_ABOVE_BODY + row, column)] = cell.value
    return found


def assert_fit_for_an_auditor(workings, content):
    """Each table of formulas says what they do and where they look, and Excel 2016 can calculate them."""
    for one in (one for sheet in workings.sheets for one in sheet.tables):
        cells = [cell for block in one.blocks for row in block.cells for cell in row]
        if any(cell.text and not cell.constant for cell in cells):
            assert one.formulas, one.title
            assert one.sources, one.title
    xml = "".join(libreoffice.sheet_xml(content).values())
    formulas = re.findall("<f>([^<]*)</f>", xml)
    assert {name for formula in formulas for name in re.findall(r"([\w.]+)\(", formula)} <= FUNCTIONS
    assert "<f " not in xml  # an array formula
    assert max(map(len, formulas)) < 8192
