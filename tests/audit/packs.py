"""The five-year packs in tests/data/packs: where their own results are, and copies with some of those changed."""

import tomllib

import openpyxl

from tests.support import DATA

PACKS = DATA / "packs"
WORDS = PACKS / "words.toml"
YEARS = ["2022/23", "2023/24", "2024/25", "2025/26", "2026/27"]
_LABELS = tomllib.loads(WORDS.read_text(encoding="utf-8"))["labels"]
# The packs list the one non-domestic related-MPAN tariff under the name of its first band.
MEANINGS = {word: meaning.replace("MPAN) No Residual", "MPAN)") for word, meaning in _LABELS.items()}


def open_pack(name="years-across.xlsx"):
    return openpyxl.load_workbook(PACKS / name)


def bill_cells(book):
    """By year and tariff."""
    header, *rows = book["Typical bills"].iter_rows()
    return {
        (year.value, MEANINGS[row[0].value]): cell
        for row in rows
        for year, cell in zip(header[1:], row[1:], strict=True)
    }


def tariff_cells(book):
    """Each tariff's seven cells, by year and tariff."""
    cells, year = {}, None
    for label, *charges in book["Tariffs"].iter_rows():
        if str(label.value).startswith("Tariffs for "):
            year = label.value.removeprefix("Tariffs for ")
        elif label.value:
            cells[year, MEANINGS[label.value]] = charges
    return cells


def saved(book, folder, name="pack.xlsx"):
    folder.mkdir(exist_ok=True)
    book.save(folder / name)
    return folder / name
