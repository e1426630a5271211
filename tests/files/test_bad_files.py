"""A file that cannot be read, or written, gets its own named error and nothing else."""

import os
import random
from pathlib import Path

import pytest
import xlsxwriter

from arp_inputs.files.books import Book
from cdcm_les.base.problems import InputError
from tests.files.builders import BUILDERS, compound_file, ods, saved, unzipped, xls, zipped
from tests.support import EXAMPLE

SHEETS = {"Sheet": {(r, c): r + c / 8 if c else f"Row {r}" for r in range(60) for c in range(5)} | {(60, 1): "#N/A"}}
LOCKED_ODS = unzipped(ods(SHEETS)) | {
    "content.xml": b"\x9f\x01",
    "META-INF/manifest.xml": "<manifest:encryption-data/>",
}
PAGE = "\n<!DOCTYPE html><html><body>Sign in</body></html>"


def check_of(path):
    with pytest.raises(InputError) as stop:
        list(Book(path).sheets())
    (problem,) = stop.value.problems
    assert problem.source.file == path.name
    assert problem.fix
    return problem.check


BAD_FILES = {
    "empty.xlsx": (b"", "empty-file"),
    "~$WMID.xlsx": (b"\x05Owner".ljust(165), "lock-file"),
    ".~lock.WMID.ods#": (b",owner,host,", "lock-file"),
    "password.xlsx": (compound_file("EncryptedPackage", bytes(5000)), "password-protected"),
    "password.xls": (xls(SHEETS, password=True), "password-protected"),
    "password.ods": (zipped(LOCKED_ODS), "password-protected"),
    "page.xlsx": (PAGE.encode(), "web-page"),
    "page.csv": (PAGE.encode("utf-16"), "web-page"),
    "export.xls": (b"<table><tr><td>1</td></tr></table>", "web-page"),
    "paper.xlsx": (b"%PDF-1.7\n%\xe2\xe3\xcf\xd3", "pdf-file"),
    "list.xls": (b"tariff,share\nAll tariffs,0.005\n", "text-file"),
    "2003.xls": (b'<?xml version="1.0"?><Workbook><Table/></Workbook>', "not-a-workbook"),
    "report.xlsx": (zipped({"[Content_Types].xml": "", "word/document.xml": ""}), "not-a-workbook"),
    "report.xls": (compound_file("WordDocument", bytes(5000)), "not-a-workbook"),
    "models.zip": (zipped({"WMID.xlsx": EXAMPLE.read_bytes()}), "not-a-workbook"),
    "zeros.xlsx": (bytes(5000), "damaged-file"),
    "picture.png": (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR" + bytes(range(256)), "not-text"),
}


@pytest.mark.parametrize("name", BAD_FILES)
def test_each_kind_of_bad_file_is_named(name, tmp_path, cli):
    content, check = BAD_FILES[name]
    (tmp_path / name).write_bytes(content)

    assert check_of(tmp_path / name) == check
    outcome = cli("run", name)
    assert outcome.status == 2
    assert name in outcome.err
    assert not (tmp_path / "results").exists()


def test_a_folder_or_no_file(tmp_path):
    assert check_of(tmp_path) == check_of(tmp_path / "absent.xlsx") == "missing-file"


@pytest.mark.filterwarnings("ignore:Unknown worksheet reference")
def test_a_workbook_of_charts_alone(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "book.xlsx") as book:
        chart = book.add_chart({"type": "line"})
        chart.add_series({"values": "=Other!$A$1:$A$2"})
        book.add_chartsheet().set_chart(chart)
    assert check_of(tmp_path / "book.xlsx") == "no-sheets"


@pytest.mark.parametrize("suffix", BUILDERS)
def test_a_file_cut_anywhere_is_truncated(suffix, tmp_path):
    content = BUILDERS[suffix](SHEETS)
    for size in (2, 4, 512, 1024, *range(30, len(content), 97), len(content) - 1):
        assert check_of(saved(tmp_path, suffix, content[:size])) == "truncated-file", size


def _spoiled(content, chance):
    spoiled = bytearray(content)
    for _ in range(chance.choice([1, 1, 3])):
        spoiled[chance.randrange(len(spoiled))] = chance.choice([0, 255, chance.randrange(256), ord("9")])
    return bytes(spoiled)


def _rows_or_none(path):
    try:
        return [sheet.rows for sheet in Book(path).sheets()]
    except InputError:
        return None


@pytest.mark.parametrize("suffix", [".xlsx", ".xlsb", ".ods"])
def test_damage_to_an_archive_never_changes_a_value(suffix, tmp_path):
    content, chance = BUILDERS[suffix](SHEETS), random.Random(1)
    whole = _rows_or_none(saved(tmp_path, suffix, content))

    outcomes = [_rows_or_none(saved(tmp_path, suffix, _spoiled(content, chance))) for _ in range(150)]

    assert None in outcomes
    assert all(rows in (None, whole) for rows in outcomes)


@pytest.mark.parametrize("suffix", BUILDERS)
def test_malformed_content_never_crashes_or_prints(suffix, tmp_path, capfd):
    content, chance, refused = BUILDERS[suffix](SHEETS), random.Random(2), 0
    for _ in range(200):
        if suffix == ".xls":
            spoiled = _spoiled(content, chance)
        else:
            parts = unzipped(content)
            name = chance.choice([name for name in parts if name.startswith(("xl/", "content"))])
            spoiled = zipped(parts | {name: _spoiled(parts[name], chance)})
        refused += _rows_or_none(saved(tmp_path, suffix, spoiled)) is None

    assert refused
    assert capfd.readouterr() == ("", "")


def test_a_number_that_makes_calamine_panic(tmp_path, capfd):
    with xlsxwriter.Workbook(tmp_path / "book.xlsx") as book:
        book.add_worksheet().write(0, 0, -1.4e12, book.add_format({"num_format": "dd/mm/yyyy"}))

    assert check_of(tmp_path / "book.xlsx") == "date-format"
    os.write(2, b"still heard")
    assert capfd.readouterr() == ("", "still heard")


def test_an_output_that_is_open_in_excel(cli, tmp_path, monkeypatch):
    assert cli("run", EXAMPLE).status == 0
    before = {path.name: path.read_bytes() for path in (tmp_path / "results").iterdir()}
    really_open = Path.open

    def open_as_on_windows(path, mode="r", *arguments, **keywords):
        if path.name == "tariffs.xlsx" and mode not in ("r", "rb"):
            raise PermissionError(13, "Permission denied")
        return really_open(path, mode, *arguments, **keywords)

    monkeypatch.setattr(Path, "open", open_as_on_windows)
    outcome = cli("run", EXAMPLE, "--les-share", "0.01")

    assert outcome.status == 2
    assert "tariffs.xlsx: the file cannot be replaced: it is probably open in Excel" in " ".join(outcome.err.split())
    assert {path.name: path.read_bytes() for path in (tmp_path / "results").iterdir()} == before
