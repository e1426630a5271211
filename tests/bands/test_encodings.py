"""A name is right, or the user is told how it was read."""

import pytest

import les_tariffs
from arp_inputs.files.books import Book


def read(folder, *lines):
    """The names, and whether each remark on the encoding is only a note. Small and large lists must agree."""
    (path := folder / "sites.csv").write_bytes(b"site,group,value\r\n" + b"".join(x + b",HV,5\r\n" for x in lines))
    result, book = les_tariffs.bands(path, year="2022/23"), Book(path)
    assert result.sites["site"].tolist() == [row[0] for row in book.sheet("").rows[1:]]
    assert result.warnings == [str(problem) for problem in book.file.warnings if not problem.note]
    return result.sites["site"].tolist(), [problem.note for problem in book.file.warnings]


@pytest.mark.parametrize(
    ("name", "encoding"),
    [
        ("Café Noir", "mac_roman"),
        ("St John’s", "mac_roman"),
        ("Café Noir", "cp850"),
        ("Müller", "cp437"),
        ("Łódź Deli", "cp1250"),
        ("Dvořák", "cp1250"),
        ("Tŷ Gŵyr", "iso8859_14"),
        ("Завод", "cp1251"),
        ("東京商事", "shift_jis"),
        ("北京", "gbk"),
    ],
)
def test_another_code_page_is_warned_of(name, encoding, tmp_path):
    assert read(tmp_path, "Café".encode("cp1252"), name.encode(encoding))[1] == [False]


@pytest.mark.parametrize(
    ("name", "notes"), [("Café Müller", [True]), ("SÃO JOÃO", [True]), ("St John’s – “£1 Shop”", [])]
)
def test_what_excel_saves_in_britain_is_read_with_no_warning(name, notes, tmp_path):
    assert read(tmp_path, name.encode("cp1252")) == ([name], notes)


def test_lines_in_utf8_stay_right_beside_others(tmp_path):
    assert read(tmp_path, "Łódź".encode(), "Café".encode("cp1252"))[0] == ["Łódź", "Café"]
