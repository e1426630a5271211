"""Every workbook format gives the same cells, and none passes an error or an uncalculated formula for a number."""

import re
import shutil
import struct
import subprocess
from datetime import date, datetime, time

import openpyxl
import pytest
import xlsxwriter

import les_tariffs
from arp_inputs.files.books import Book
from cdcm_les.base.problems import InputError
from tests.files.builders import (
    BUILDERS,
    ERRORS,
    cells_of,
    ods_from_xml,
    saved,
    unzipped,
    xlsb,
    xlsb_names,
    xlsx,
    xlsx_from_xml,
    zipped,
)
from tests.support import EXAMPLE, edited_copy

UNSAVED = "a formula with no saved value"
UNTRUSTED = "a formula whose saved 0 cannot be trusted, as the workbook is marked as needing to be recalculated"
each_format = pytest.mark.parametrize("suffix", BUILDERS)
KINDS_OF_CELL = [
    1.5, -7, "two  words", "two\nlines", True, date(2022, 10, 30), datetime(2022, 10, 30, 1, 30), time(16, 30),
]  # fmt: skip
NAMES = {"days_in_year": "'DNO''s inputs'!$H$93", "volumes": "'DNO''s inputs'!$B$2:$AA$5"}


def assert_same_tariffs(path):
    assert les_tariffs.run(path).tariffs.equals(les_tariffs.run(EXAMPLE).tariffs)


def first_row(path):
    return [str(cell) for cell in next(Book(path).sheets()).rows[0]]


def write_with_chart_and_hidden_sheets(path):
    with xlsxwriter.Workbook(path) as book:
        chart = book.add_chart({"type": "line"})
        chart.add_series({"values": "=Input!$B$173:$B$180"})
        book.add_chartsheet("Chart").set_chart(chart)
        for name, cells in cells_of(EXAMPLE).items():
            sheet = book.add_worksheet(name)
            for at, value in cells.items():
                sheet.write(*at, value)
        book.get_worksheet_by_name("Input").hide()
        book.get_worksheet_by_name("Tariffs").very_hidden()
        book.add_worksheet("Empty")
    return path


@pytest.fixture(scope="module", params=["xlsx", "xlsm", "xls", "ods"])
def from_libreoffice(request, tmp_path_factory):
    """Paths by name, as LibreOffice saves them in one format."""
    if not shutil.which("soffice"):
        pytest.skip("LibreOffice is not installed")
    folder = tmp_path_factory.mktemp("libreoffice")
    book = openpyxl.Workbook()
    book.active.append(KINDS_OF_CELL)
    book.active.append(["=1/0", "=NA()", '=1+"a"', '=""', "=1-1", "=A1*2", '="a"&"b"'])
    book.active["A1"].comment = openpyxl.comments.Comment("A note", "")
    book.active.title = "DNO's inputs"
    for name, target in NAMES.items():
        book.defined_names[name] = openpyxl.workbook.defined_name.DefinedName(name, attr_text=target)
    book.active.print_area = "A1:H2"
    book.save(folder / "cells.xlsx")
    sources = [folder / "cells.xlsx", write_with_chart_and_hidden_sheets(folder / "example.xlsx")]
    if request.param == "xlsx":
        sources.append(saved(folder, ".xlsb", cells_of(EXAMPLE)))
    profile = f"-env:UserInstallation={(tmp_path_factory.getbasetemp() / 'profile').as_uri()}"
    command = ["soffice", profile, "--headless", "--convert-to", request.param, "--outdir", folder / "out", *sources]
    subprocess.run(command, check=True, capture_output=True, timeout=300)
    return {path.stem: folder / "out" / f"{path.stem}.{request.param}" for path in sources}


def test_the_example_as_libreoffice_saves_it(from_libreoffice):
    # "book" began as the .xlsb built here, so a second program agrees that it is one.
    for name in from_libreoffice.keys() - {"cells"}:
        assert_same_tariffs(from_libreoffice[name])


@pytest.mark.parametrize("from_libreoffice", ["xls"], indirect=True)
def test_a_small_xls_whose_sectors_form_a_loop(from_libreoffice, tmp_path):
    content = from_libreoffice["cells"].read_bytes()
    looped = content.replace(struct.pack("<4i", 1, 2, 3, 4), struct.pack("<4i", 1, 2, 3, 0))
    path = saved(tmp_path, from_libreoffice["cells"].suffix, looped)
    with pytest.raises(InputError, match="damaged"):
        Book(path)


def test_cells_as_libreoffice_saves_them(from_libreoffice):
    values, results = next(Book(from_libreoffice["cells"]).sheets()).rows

    assert values == KINDS_OF_CELL
    assert [str(cell) for cell in results[:3]] == ["the error #DIV/0!", "the error #N/A", "the error #VALUE!"]
    assert results[3:] == ["", 0, 3, "ab", ""]


def test_defined_names_as_libreoffice_saves_them(from_libreoffice):
    assert Book(from_libreoffice["cells"]).defined_names == NAMES


def test_defined_names_in_xlsb_and_text(tmp_path):
    content = xlsb({"DNO's inputs": {}}, names=xlsb_names({"days_in_year": (92, 7), "volumes": (1, 4, 1, 26)}))
    assert Book(saved(tmp_path, ".xlsb", content)).defined_names == NAMES
    assert Book(saved(tmp_path, ".csv", b"a,b")).defined_names == {}


def test_a_sheet_s_own_name_counts_only_if_nothing_else_has_it(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "book.xlsx") as book:
        book.add_worksheet("One"), book.add_worksheet("Two")
        for row, name in enumerate(["days", "One!days", "One!hours", "Two!hours", "Two!rate"], 1):
            book.define_name(name, f"=One!$A${row}")
    assert Book(tmp_path / "book.xlsx").defined_names == {"days": "One!$A$1", "rate": "One!$A$5"}


@each_format
def test_the_example_in_each_format(suffix, tmp_path):
    assert_same_tariffs(saved(tmp_path, suffix, cells_of(EXAMPLE)))


def test_a_workbook_is_known_by_its_content(tmp_path):
    for suffix in (".xls", ".csv", ".XLSX", ""):
        assert Book(saved(tmp_path, suffix, EXAMPLE.read_bytes())).sheet_names == ["Input", "Tariffs"]


def test_chart_sheets_are_left_out_and_hidden_sheets_are_read(tmp_path):
    path = write_with_chart_and_hidden_sheets(tmp_path / "book.xlsx")

    assert [(sheet.name, bool(sheet.rows)) for sheet in Book(path).sheets()] == [
        ("Input", True), ("Tariffs", True), ("Empty", False),
    ]  # fmt: skip
    assert_same_tariffs(path)


@each_format
def test_every_error_is_seen_even_beyond_the_last_value(suffix, tmp_path):
    cells = {(0, 0): 1.0} | {(2, column): code for column, code in enumerate(ERRORS)}
    rows = Book(saved(tmp_path, suffix, {"Sheet": cells})).sheet("Sheet").rows

    assert rows[:2] == [[1.0] + [""] * 6, [""] * 7]
    assert [str(cell) for cell in rows[2]] == [f"the error {code}" for code in ERRORS]


@each_format
def test_an_error_where_a_blank_would_mean_zero_stops_the_run(suffix, tmp_path, cli):
    sheets = cells_of(EXAMPLE)
    sheets["Input"][72, 1] = "#REF!"

    outcome = cli("run", saved(tmp_path, suffix, sheets))

    assert outcome.status == 2
    assert "Input!B73: the diversity allowance for 132kV is the error #REF!" in " ".join(outcome.err.split())


def test_a_formula_added_by_openpyxl_stops_the_run(tmp_path):
    path = edited_copy(tmp_path / "book.xlsx", lambda sheet: sheet.cell(73, 2, "=0.04+0.003"))
    with pytest.raises(InputError, match=f"Input!B73: the diversity allowance for 132kV is {UNSAVED}"):
        les_tariffs.run(path)


@pytest.mark.parametrize("mode", ["auto", "manual"])
def test_the_zero_that_xlsxwriter_saves_for_a_formula_is_not_a_value(mode, tmp_path):
    with xlsxwriter.Workbook(tmp_path / "book.xlsx") as book:
        book.set_calc_mode(mode)
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, ["=1+1", "{=SUM(1,2)}", 0])
        sheet.write_formula(0, 3, "=1/4", None, 0.25)
        sheet.write_formula(0, 4, "=1/4", None, "")

    assert first_row(tmp_path / "book.xlsx") == [UNTRUSTED, UNTRUSTED, "0.0", "0.25", UNSAVED]


def test_formulas_as_excel_saves_them(tmp_path):
    cells = (
        '<c r="A1"><f>1-1</f><v>0</v></c><c r="B1" t="str"><f>""</f><v></v></c>'
        '<c r="C1"><f t="shared" si="0"/><v>2</v></c><c r="D1"><f t="shared" si="0"/></c><c r="E1" s="0"/>'
        '<c r="F1" t="str"><f>"t="&amp;"e"</f><v>t="e"</v></c><c r="G1" t="str"><f>A1</f></c>'
    )
    path = saved(tmp_path, ".xlsx", xlsx_from_xml({"Sheet": f'<row r="1">{cells}</row>'}))
    assert first_row(path) == ["0.0", "", "2.0", UNSAVED, "", 't="e"', UNSAVED]


def test_uncalculated_formulas_in_xls_and_ods(tmp_path):
    assert first_row(saved(tmp_path, ".xls", {"Sheet": {(0, 0): 2.0, (0, 1): "=1"}})) == ["2.0", UNSAVED]

    kinds = ("", 'office:value-type="float"', 'office:value-type="float" office:value="0"')
    cells = "".join(f'<table:table-cell table:formula="of:=1" {kind}/>' for kind in kinds)
    path = saved(tmp_path, ".ods", ods_from_xml({"Sheet": f"<table:table-row>{cells}</table:table-row>"}))
    assert first_row(path) == [UNSAVED, UNSAVED, UNTRUSTED]


@pytest.mark.parametrize(
    "rewrite",
    [
        lambda xml: re.sub(rb' r="\w+"', b"", xml),
        lambda xml: re.sub(rb'<c (r="\w+")', rb'<c s="0" \1', xml),
        lambda xml: re.sub(rb"<(/?)", rb"<\1x:", xml).replace(b"xmlns=", b"xmlns:x="),
        lambda xml: xml.replace(b'"', b"'").replace(b"><", b">\n  <").replace(b"<c ", b"<c\n"),
    ],
    ids=["implied-addresses", "attribute-order", "prefixes", "indented"],
)
def test_xml_as_other_programs_write_it(rewrite, tmp_path):
    parts = unzipped(xlsx({"Sheet": {(0, 0): 1.0, (0, 1): 2.0, (1, 0): 3.0, (1, 1): "#REF!"}}))
    parts["xl/worksheets/sheet1.xml"] = rewrite(parts["xl/worksheets/sheet1.xml"])

    rows = Book(saved(tmp_path, ".xlsx", zipped(parts))).sheet("Sheet").rows

    assert [list(map(str, row)) for row in rows] == [["1.0", "2.0"], ["3.0", "the error #REF!"]]
