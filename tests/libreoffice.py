"""Make LibreOffice recalculate workbooks, having first spoiled every saved result so that it must."""

import io
import math
import re
import shutil
import subprocess
import zipfile
from xml.sax.saxutils import escape

import pytest
from python_calamine import CalamineWorkbook

SPOILED = 987654321
needs_libreoffice = pytest.mark.skipif(not shutil.which("soffice"), reason="LibreOffice (soffice) is not on the PATH")
_ALWAYS_RECALCULATE = """<?xml version="1.0" encoding="UTF-8"?>
<oor:items xmlns:oor="http://openoffice.org/2001/registry">
<item oor:path="/org.openoffice.Office.Calc/Formula/Load">
<prop oor:name="OOXMLRecalcMode" oor:op="fuse"><value>0</value></prop></item>
</oor:items>"""


def sheet_xml(content):
    with zipfile.ZipFile(io.BytesIO(content)) as book:
        return {name: book.read(name).decode() for name in book.namelist() if name.startswith("xl/worksheets/sheet")}


def _rewritten(content, sheets):
    result = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(content)) as book, zipfile.ZipFile(result, "w") as copy:
        for name in book.namelist():
            copy.writestr(name, sheets.get(name) or book.read(name))
    return result.getvalue()


def spoiled(content):
    sheets = sheet_xml(content)
    return _rewritten(content, {x: re.sub("</f><v>[^<]*</v>", f"</f><v>{SPOILED}</v>", sheets[x]) for x in sheets})


def _typed_cell(cell, value):
    if isinstance(value, str):
        return f'<c r="{cell}" t="inlineStr"><is><t>{escape(value)}</t></is></c>' if value else ""
    return "" if math.isnan(value) else f'<c r="{cell}"><v>{float(value)!r}</v></c>'


def all_overtyped(content, cells):
    """The workbook with numbers or text typed in, given by (sheet, cell). NaN or "" empties a cell."""
    names, parts, left = (
        CalamineWorkbook.from_filelike(io.BytesIO(content)).sheet_names,
        sheet_xml(content),
        dict(cells),
    )
    for sheet in {sheet for sheet, _ in cells}:

        def retyped(match, sheet=sheet):
            return _typed_cell(match[1], left.pop((sheet, match[1]))) if (sheet, match[1]) in left else match[0]

        part = f"xl/worksheets/sheet{names.index(sheet) + 1}.xml"
        parts[part] = re.sub(r'<c r="(\w+)"[^>]*?(/>|>.*?</c>)', retyped, parts[part])
    assert not left
    return _rewritten(content, parts)


def overtyped(content, sheet, cell, value):
    return all_overtyped(content, {(sheet, cell): value})


def values(content):
    book = CalamineWorkbook.from_filelike(io.BytesIO(content))
    return {name: book.get_sheet_by_name(name).to_python(skip_empty_area=False) for name in book.sheet_names}


def recalculated(books, folder):
    """Workbooks by name, as LibreOffice saves them. One call, since it is slow to start."""
    settings = folder / "profile" / "user" / "registrymodifications.xcu"
    settings.parent.mkdir(parents=True)
    settings.write_text(_ALWAYS_RECALCULATE)
    for name, content in books.items():
        (folder / f"{name}.xlsx").write_bytes(spoiled(content))
    command = [shutil.which("soffice"), f"-env:UserInstallation={(folder / 'profile').as_uri()}", "--headless"]
    command += ["--convert-to", "xlsx", "--outdir", "out", *(f"{name}.xlsx" for name in books)]
    subprocess.run(command, cwd=folder, check=True, capture_output=True, timeout=1200)
    return {name: (folder / "out" / f"{name}.xlsx").read_bytes() for name in books}


def _same(one, other):
    if isinstance(one, str) or isinstance(other, str):
        return one == other
    # The absolute allowance is for differences between sums of hundreds of millions of pounds.
    return math.isclose(one, other, rel_tol=1e-10, abs_tol=1e-5)


def assert_same_values(actual, expected):
    """Every cell of two workbooks, and no error in the first."""
    assert not any('t="e"' in xml for xml in sheet_xml(actual).values())
    theirs, ours = values(actual), values(expected)
    assert theirs.keys() == ours.keys()
    for sheet in ours:
        for number, (row, saved) in enumerate(zip(theirs[sheet], ours[sheet], strict=True), 1):
            assert len(row) == len(saved)
            assert all(map(_same, row, saved)), (sheet, number, row, saved)
