"""Edited copies of the example schedule, and the real ones."""

import functools
import io

import openpyxl
from python_calamine import CalamineWorkbook

from arp_inputs.schedule import read_schedule
from les_tariffs.examples import EXAMPLE_SCHEDULE
from tests.support import REFERENCE

ANNEX_1, ANNEX_2, ANNEX_4 = "Annex 1 LV, HV and UMS charges", "Annex 2 EHV charges", "Annex 4 LDNO charges"
ANNEX_7, BANDS = "Annex 7 Pass-Through Costs", "Residual Charging Bands"
DOMESTIC = "Domestic Aggregated with Residual"
TEMPLATE = EXAMPLE_SCHEDULE.with_name("time-bands.csv")


@functools.cache
def _content(path):
    return path.read_bytes()


def published(name):
    return REFERENCE / "published" / f"{name}.xlsx"


@functools.cache
def schedule_of(name):
    """A real schedule, such as "2022-23/WMID", read once for all tests."""
    return read_schedule(published(name), extracts=True)


def edited(tmp_path, change, source=EXAMPLE_SCHEDULE):
    """Save a schedule after `change` has edited its cells: a dict of sheets, each a list of rows."""
    original = CalamineWorkbook.from_filelike(io.BytesIO(_content(source)))
    sheets = {name: original.get_sheet_by_name(name).to_python(skip_empty_area=False) for name in original.sheet_names}
    change(sheets)
    book = openpyxl.Workbook(write_only=True)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append([None if cell == "" else cell for cell in row])
    book.save(path := tmp_path / "schedule.xlsx")
    return path


def row_of(rows, start):
    """The first row whose first cell starts with this text."""
    return next(row for row in rows if row and str(row[0]).startswith(start))


def setting(sheet, start, column, value):
    return lambda sheets: row_of(sheets[sheet], start).__setitem__(column, value)


def replacing(old, new, sheet=None):
    """Replace text everywhere, or on one sheet."""

    def change(sheets):
        for name in [sheet] if sheet else sheets:
            sheets[name] = [[c.replace(old, new) if isinstance(c, str) else c for c in row] for row in sheets[name]]

    return change


def renaming(**names):
    """Rename sheets, given as annex_1="New name"."""

    def change(sheets):
        for key, name in names.items():
            sheets[name] = sheets.pop(next(old for old in sheets if old.startswith(f"Annex {key[-1]}")))

    return change


def together(*changes):
    return lambda sheets: [change(sheets) for change in changes]
