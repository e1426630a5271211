"""The example workbooks, and ways of changing them."""

import csv

import openpyxl
import pytest

import les_tariffs
from les_tariffs.examples import FOLDER
from tests.support import DATA

FCP, LRIC = DATA / "edcm-fcp.xlsx", DATA / "edcm-lric.xlsx"
EXAMPLES = FOLDER / "edcm"
STORED = DATA / "edcm-v1"
both_methods = pytest.mark.parametrize("workbook", [FCP, LRIC], ids=["FCP", "LRIC"])


def results(workbook):
    """The workbook's Results sheet: a name and eight charges for each site."""
    return [
        list(row[1:]) for row in openpyxl.load_workbook(workbook)["Results"].iter_rows(min_row=22, values_only=True)
    ]


def charges(result):
    return result.charges.iloc[:, :9].to_numpy().tolist()


def edited(folder, cells, source=FCP):
    """A copy with some cells changed, such as {"935!K7": 1234}."""
    book = openpyxl.load_workbook(source)
    for address, value in cells.items():
        sheet, cell = address.split("!")
        book[sheet][cell] = value
    book.save(folder / "edited.xlsx")
    return folder / "edited.xlsx"


def write_csv(path, rows, encoding="utf-8", **dialect):
    with open(path, "w", newline="", encoding=encoding) as file:
        csv.writer(file, **dialect).writerows(rows)
    return path


def refusal(*arguments, **options):
    with pytest.raises(les_tariffs.InputError) as error:
        les_tariffs.edcm(*arguments, **options)
    return str(error.value)
