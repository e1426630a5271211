"""Workbooks that Excel opens without a word, though they are encrypted or their parts have unusual names."""

import io
from pathlib import Path

import pytest
from msoffcrypto.format.ooxml import OOXMLFile

from arp_inputs.files.books import Book
from cdcm_les.base.problems import InputError
from tests.files.builders import cells_of, saved, unzipped, xlsb, zipped
from tests.support import EXAMPLE

DATA = Path(__file__).parents[1] / "data"
PACKAGES = {".xlsx": EXAMPLE.read_bytes(), ".xlsb": xlsb(cells_of(EXAMPLE))}
each_package = pytest.mark.parametrize("suffix", PACKAGES)
# Replacements in the names of parts, and in the links to them.
LAYOUTS = {
    "at-the-root": {"xl/": ""},
    "another-folder": {"xl/": "book/parts/"},
    "other-names": {"workbook.": "main.", "sharedStrings.": "text.", "styles.": "looks.", "worksheets/": ""},
}


def rows_of(path):
    return {sheet.name: sheet.rows for sheet in Book(path).sheets()}


def encrypted(content, password):
    file = io.BytesIO()
    OOXMLFile(io.BytesIO(content)).encrypt(password, file)
    return file.getvalue()


@each_package
@pytest.mark.parametrize("layout", LAYOUTS)
def test_parts_are_found_by_their_links(suffix, layout, tmp_path):
    def moved(text):
        for old, new in LAYOUTS[layout].items():
            text = text.replace(old, new)
        return text

    parts = unzipped(PACKAGES[suffix])
    parts = {moved(name): moved(part.decode()) if name.endswith(".rels") else part for name, part in parts.items()}
    assert rows_of(saved(tmp_path, suffix, zipped(parts))) == rows_of(EXAMPLE)


@each_package
def test_the_default_password(suffix, tmp_path):
    assert rows_of(saved(tmp_path, suffix, encrypted(PACKAGES[suffix], "VelvetSweatshop"))) == rows_of(EXAMPLE)


def test_the_default_password_as_libreoffice_applies_it_to_an_xls():
    assert rows_of(DATA / "default-password.xls") == {"Sheet1": [["Days", 365]]}


def test_any_other_password_is_refused(tmp_path):
    for path in (saved(tmp_path, ".xlsx", encrypted(PACKAGES[".xlsx"], "secret")), DATA / "other-password.xls"):
        with pytest.raises(InputError) as stop:
            Book(path)
        assert [problem.check for problem in stop.value.problems] == ["password-protected"]
