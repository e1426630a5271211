"""Numbers typed as text, and lists as people save them."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from arp_inputs.files.books import Book
from arp_inputs.files.cells import NotANumberError, parse_number
from arp_inputs.tables.lists import find_records
from cdcm_les.base.problems import InputError, raise_if_any
from tests.files.builders import saved

COLUMNS = {"site": [], "units_mwh": [], "share": [], "note": []}
CLEAN = "site,units_mwh,share\nCafé £,1234.5,0.035\nMill,-120,0\n"
VALUES = [("Café £", 1234.5, 0.035), ("Mill", -120, 0)]


def read(folder, content):
    book = Book(saved(folder, ".csv", content.encode() if isinstance(content, str) else content))
    records, problems = find_records(book.sheets(), COLUMNS, ["site"]), []
    values = [
        (records.text(row, "site"), *(records.number(row, name, name, problems, 0) for name in ("units_mwh", "share")))
        for row in records.rows
    ]
    raise_if_any(problems)
    return values


@pytest.mark.parametrize(
    ("text", "number"),
    {
        "£1,234": 1234, "1 234.5": 1234.5, "1\xa0234": 1234, " 12 ": 12, "3.5%": 0.035, "44.54 %": 0.4454,
        "(120)": -120, "(£1,200.50)": -1200.5, "£(120)": -120, "(3.5%)": -0.035, "(3.5)%": -0.035, "-£5": -5,
        "£-5": -5, "−5": -5, "+.5": 0.5, "1.5E+06": 1.5e6, "5e1%": 0.5, " ": None,
    }.items(),
)  # fmt: skip
def test_numbers_typed_as_text(text, number):
    assert parse_number(text) == number


@pytest.mark.parametrize(
    "cell",
    [
        "1,5",
        "0,123",
        "12,34,567",
        "£5m",
        "£000",
        "(£000)",
        "$5",
        "5p",
        "-",
        "n/a",
        "nan",
        "inf",
        "1e999",
        "(-5)",
        "1_000",
        True,
    ],
)
def test_what_is_not_a_number(cell):
    with pytest.raises(NotANumberError):
        parse_number(cell)


@given(st.integers(-(10**12), 10**12))
def test_money_as_excel_shows_it(pence):
    shown = f"£{abs(pence) // 100:,}.{abs(pence) % 100:02}"
    assert parse_number(f"({shown})" if pence < 0 else shown) == pence / 100


SAME = {
    **{encoding: CLEAN.encode(encoding) for encoding in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252")},
    **{repr(end): CLEAN.replace("\n", end) for end in ("\r\n", "\r", "\n\n", "\n,,\n", ",\n")},
    **{repr(separator): CLEAN.replace(",", separator) for separator in (";", "\t", "|", ", ")},
    "decimal commas": "site;units_mwh;share\nCafé £;1.234,5;3,5%\nMill;-120;0",
    "declared separator": "sep=;\n" + CLEAN.replace(",", ";"),
    "title": "Sites, as at 1 April\n\n" + CLEAN,
    "headings": CLEAN.replace("site,units_mwh", " SITE ,Units (MWh)"),
    "quoted": 'site,note,units_mwh,share\n"Café £","two\n""lines""","1,234.5",3.5%\nMill,6" pipe,(120),0',
    "separator after each row": "site,units_mwh,share\nCafé £,1234.5,0.035,\nMill,-120,0,\n",
    "percentages": "site,units_mwh,share (%)\nCafé £,1234.5,3.5%\nMill,-120,0\n",
}


@pytest.mark.parametrize("name", SAME)
def test_a_list_as_people_save_it(name, tmp_path):
    assert read(tmp_path, SAME[name]) == VALUES


@pytest.mark.parametrize(
    ("content", "check", "place"),
    [
        ("site;units_mwh\nMill;1.234\n", "not-a-number", "line 2, column 2"),
        ("site;units_mwh;note\nMill;1,234;0.5\nShop;7;0,5\n", "not-a-number", "line 2, column 2"),
        ("site,units_mwh\nMill,1,234\n", "extra-values", "line 2"),
        ("site,units_mwh,share\nMill,1,234,\n", "extra-values", "line 2"),
        ("site,units_mwh,share\nShop,5,\nMill,1,234.5,\n", "extra-values", "line 3"),
        ('site,units_mwh,note\nMill,1,"open\nShop,2,\n', "bad-csv", "line 2"),
        ('site,units_mwh,note\nMill,1,"open\nShop,2,"shut" up\n', "bad-csv", "line 2"),
        ('site,units_mwh\nShop,2\nMill,"12', "bad-csv", "line 3"),
        ("site,units_kwh\nMill,1000\n", "misspelt-column", "line 1, column 2"),
        ("site,share (%)\nMill,0.5\n", "percent-heading", "line 1, column 2"),
        ("site,share,Share\nMill,1,2\n", "repeated-column", "line 1, column 3"),
        ("name,share\nMill,1\n", "missing-column", "line 1"),
    ],
)
def test_an_ambiguous_list_is_refused(content, check, place, tmp_path):
    with pytest.raises(InputError) as stop:
        read(tmp_path, content)
    assert [(problem.check, problem.source.place) for problem in stop.value.problems] == [(check, place)]
