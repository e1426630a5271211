"""Size limits. Files that could exhaust memory are opened in another process, under a cap."""

import json
import os
import struct
import subprocess
import sys
import zipfile

import pytest

from arp_inputs.files import books
from arp_inputs.files.books import Book
from arp_inputs.tables.lists import find_records
from cdcm_les.base.problems import InputError
from tests.files.builders import BUILDERS, cells_of, ods_from_xml, saved, unzipped, xlsb, xlsx, xlsx_from_xml, zipped
from tests.support import EXAMPLE

CAP_MB = 600
LAST_CELL = {".xls": (65_535, 255), ".xlsx": (1_048_575, 16_383), ".xlsb": (1_048_575, 16_383)}
LAST_CELL[".ods"] = LAST_CELL[".xlsx"]
CAPPED = f"""
import json, resource, sys
resource.setrlimit(resource.RLIMIT_AS, ({CAP_MB} * 10**6,) * 2)
from pathlib import Path
from arp_inputs.files.books import Book
from cdcm_les.base.problems import InputError
from les_tariffs import run
try:
    path = Path(sys.argv[2])
    if sys.argv[1] == "run":
        print(json.dumps(run(path).summary["self_check"]))
    else:
        print(json.dumps([len(sheet.rows) for sheet in Book(path).sheets()]))
except InputError as error:
    print(json.dumps([error.problems[0].check, error.problems[0].cause]))
"""
each_format = pytest.mark.parametrize("suffix", BUILDERS)


def capped(path, action="open"):
    if sys.platform != "linux":
        pytest.skip("only Linux enforces a cap on memory")
    environment = os.environ | {"OPENBLAS_NUM_THREADS": "1"}
    command = [sys.executable, "-c", CAPPED, action, path]
    done = subprocess.run(command, capture_output=True, text=True, env=environment, timeout=120, check=False)
    assert (done.returncode, done.stderr) == (0, "")
    return json.loads(done.stdout)


def assert_too_large(path, words):
    check, cause = capped(path)
    assert check == "too-large"
    assert words in cause


@each_format
def test_a_stray_cell_in_the_last_row_and_column_changes_nothing(suffix, tmp_path):
    sheets = cells_of(EXAMPLE)
    sheets["Input"][LAST_CELL[suffix]] = "x"
    sheets["Tariffs"][LAST_CELL[suffix]] = "#REF!"
    sheets["Nothing else"] = {LAST_CELL[suffix]: 1.0}

    self_check = capped(saved(tmp_path, suffix, sheets), "run")

    assert self_check["cells"] > 500
    assert self_check["differences"] == 0


@each_format
def test_a_stray_cell_is_never_taken_for_a_blank(suffix, tmp_path):
    cells = {(0, 0): "site", (1, 0): "A", (60_000, 0): "B", (1, 250): "note"}
    sheet = Book(saved(tmp_path, suffix, {"Sites": cells})).sheet("Sites")

    assert sheet.rows == [["site"], ["A"]]
    assert "stray" in str(sheet.cell(1, 250))
    with pytest.raises(InputError) as stop:
        find_records([sheet], {"site": []}, ["site"])
    assert [(p.check, p.source.place) for p in stop.value.problems] == [("stray-cell", "Sites!A60001")]


@each_format
def test_a_table_far_from_the_corner_is_not_stray(suffix, tmp_path):
    cells = {(0, 0): "Title"} | {(60_000 + r, 3): float(r) for r in range(101)}
    sheet = Book(saved(tmp_path, suffix, {"Sheet": cells})).sheet("Sheet")
    assert (sheet.cell(60_100, 3), sheet.strays) == (100, ())


@each_format
def test_cells_scattered_over_a_whole_sheet(suffix, tmp_path):
    rows, columns = LAST_CELL[suffix]
    cells = {(rows * n // 250, columns * n // 250): 1.0 for n in range(251)}
    assert_too_large(saved(tmp_path, suffix, {"Sheet": cells}), "the limit is 10,000,000")


def test_four_million_cells_fit_under_the_cap(tmp_path):
    cells = {(r, 49): 1.0 for r in range(0, 80_001, 100)}
    assert capped(saved(tmp_path, ".xlsx", {"Sheet": cells})) == [80_001]


def test_a_file_that_unpacks_to_a_huge_size(tmp_path):
    part, parts = "xl/worksheets/sheet1.xml", unzipped(xlsx({"Sheet": {}}))
    del parts[part]
    path = saved(tmp_path, ".xlsx", zipped(parts))
    with zipfile.ZipFile(path, "a", zipfile.ZIP_DEFLATED, compresslevel=1) as archive, archive.open(part, "w") as file:
        for _ in range(CAP_MB):
            file.write(b" " * 10**6)
    assert_too_large(path, f"unpacks to {CAP_MB}.1 MB")  # With the other parts, and rounded up.

    content = bytearray(path.read_bytes())
    struct.pack_into("<I", content, content.rindex(b"PK\x01\x02") + 24, 1000)  # The archive understates the size.
    assert capped(saved(tmp_path, ".xlsx", bytes(content)))[0] == "damaged-file"


def test_one_long_text_in_many_cells(tmp_path):
    text, count = "x" * 32_000, 30_000
    rows = "".join(f'<row r="{r}"><c r="A{r}" t="s"><v>0</v></c></row>' for r in range(1, count))
    assert_too_large(saved(tmp_path, ".xlsx", xlsx_from_xml({"Sheet": rows}, f"<si><t>{text}</t></si>")), "MB of text")
    assert_too_large(saved(tmp_path, ".xlsb", xlsb({"Sheet": {(r, 0): text for r in range(count)}})), "MB of text")


def test_one_value_repeated_over_a_whole_ods_sheet(tmp_path):
    cell = '<table:table-cell table:number-columns-repeated="16384" office:value-type="float" office:value="1"/>'
    rows = f'<table:table-row table:number-rows-repeated="1048576">{cell}</table:table-row>'
    assert_too_large(saved(tmp_path, ".ods", ods_from_xml({"Sheet": rows})), "20,000,000 cells")


def test_long_text_files(tmp_path):
    assert_too_large(saved(tmp_path, ".csv", b"a,b" + b"\n" * 30_000_000), "30,000,000 lines")
    assert_too_large(saved(tmp_path, ".csv", b"a,b\n" + b"," * 30_000_000), "values; the limit is 10,000,000")


def test_a_file_over_the_limit_is_refused_unread(tmp_path):
    with open(tmp_path / "book.xlsx", "wb") as file:
        file.truncate(51_000_000)
    with pytest.raises(InputError, match="the file is 51 MB; the limit is 50 MB"):
        Book(tmp_path / "book.xlsx")


def test_sheets_count_towards_the_workbook_s_limit(tmp_path, monkeypatch):
    monkeypatch.setattr(books, "MAX_BOOK_CELLS", 250)
    book = Book(saved(tmp_path, ".xlsx", {name: {(9, 9): 1.0} for name in "ABC"}))

    assert book.sheet("A").rows == book.sheet("B").rows
    with pytest.raises(InputError, match="more than the limit of 250 cells"):
        book.sheet("C")


@pytest.mark.parametrize("suffix", [".xlsx", ".xlsb"])
@pytest.mark.parametrize("corner", [(49_000, 180), (199_000, 49)])
def test_a_sheet_within_the_limits_but_beyond_the_memory(suffix, corner, tmp_path):
    cells = {(r, corner[1]): 1.0 for r in range(0, corner[0], 100)} | {(0, 0): 1.0}
    assert_too_large(saved(tmp_path, suffix, {"Sheet": cells}), "not enough memory")


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces a cap on memory")
@pytest.mark.parametrize(
    ("work", "status"),
    [("bytes(10**9)", 2), ("mmap.mmap(-1, 10**9)", 2), ("os.abort()", 2), ("None", 0), ("sys.exit(1)", 1)],
)
def test_any_command_that_runs_out_of_memory_says_so(work, status):
    script = f"""
import mmap, os, resource, sys, types
resource.setrlimit(resource.RLIMIT_AS, ({CAP_MB} * 10**6,) * 2)
resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
sys.modules["les_tariffs.cli"] = types.SimpleNamespace(main=lambda: {work})
from les_tariffs.__main__ import start
start()
"""
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, timeout=60, check=False)
    assert (done.returncode, "not enough memory" in done.stderr) == (status, status == 2)
    assert "Traceback" not in done.stderr
