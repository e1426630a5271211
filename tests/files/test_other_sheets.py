"""Sheets that hold no cells: old macro modules, Excel 4 macro sheets and dialogs."""

from datetime import date

import openpyxl
import pytest
from openpyxl.utils.datetime import CALENDAR_MAC_1904

from arp_inputs.files.books import Book
from tests.billing.networks import refusal
from tests.files.builders import LINKS, saved, unzipped, zipped


def with_sheet_first(folder, link, kind=""):
    """The workbook counts its dates from 1904, which must not be lost with the sheet."""
    book = openpyxl.Workbook()
    book.epoch, book.active.title, book.active["A1"] = CALENDAR_MAC_1904, "R&D é", date(2022, 11, 1)
    book.save(folder / "plain.xlsx")
    parts = unzipped((folder / "plain.xlsx").read_bytes())
    sheet = f'<sheets><sheet xmlns:r="{LINKS}" name="Module1" sheetId="9" state="veryHidden" {link}/>'
    parts["xl/workbook.xml"] = parts["xl/workbook.xml"].replace(b"<sheets>", sheet.encode())
    if kind:
        target = f'<Relationship Id="other" Type="{LINKS}/{kind}" Target="{kind}s/sheet1.xml"/></Relationships>'
        links = "xl/_rels/workbook.xml.rels"
        parts[links] = parts[links].replace(b"</Relationships>", target.encode())
        parts[f"xl/{kind}s/sheet1.xml"] = b"<sheet/>"
    return saved(folder, ".xlsm", zipped(parts))


@pytest.mark.parametrize(
    ("link", "kind"), [('r:id=""', ""), ("", ""), ('r:id="other"', "xlMacrosheet"), ('r:id="other"', "dialogsheet")]
)
def test_they_are_passed_over(link, kind, tmp_path):
    book = Book(with_sheet_first(tmp_path, link, kind))

    assert {sheet.name: sheet.rows for sheet in book.sheets()} == {"R&D é": [[date(2022, 11, 1)]]}


def test_a_sheet_whose_link_leads_nowhere_is_damage(tmp_path):
    assert "the file is damaged" in refusal(with_sheet_first(tmp_path, 'r:id="lost"'), function=Book)
