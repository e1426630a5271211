"""Our quicker way of writing a cell must give what xlsxwriter's own does."""

import io
from datetime import datetime

import xlsxwriter

from outputs.style.xlsxwriter_internals import Workbook


def content(workbook_class):
    book = workbook_class(buffer := io.BytesIO(), {"in_memory": True})
    book.set_properties({"created": datetime(1980, 1, 1)})
    sheet = book.add_worksheet()
    for row, style in enumerate([None, book.add_format(), book.add_format({"bold": True})]):
        sheet.write_row(
            row, 22, ["A & <B>", 0.1 + 0.2, -7, 1e-300, 1e22, None, True, "=1+1", datetime(2022, 4, 1)], style
        )
    book.close()
    return buffer.getvalue()


def test_the_bytes_are_xlsxwriter_s():
    assert content(Workbook) == content(xlsxwriter.Workbook)
