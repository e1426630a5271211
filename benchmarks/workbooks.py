"""Reading workbooks: time and memory grow no faster than size."""

import sys
import tempfile
from collections.abc import Iterable
from pathlib import Path

import xlsxwriter
from measuring import Figure, best_time, process_usage
from python_calamine import CalamineWorkbook

from arp_inputs.books import Book
from les_tariffs import load
from les_tariffs.examples import CDCM_WORKBOOK

# With this many rows of calculations the example comes to about 1 MB, the size of an official model.
USUAL_ROWS, COLUMNS = 2_500, 32
_LOAD = "import sys, les_tariffs; les_tariffs.load(sys.argv[1])"


def _write_model(path: Path, rows: int, stray: bool = False) -> Path:
    """The example's sheets, and a sheet of formulas with their saved values."""
    with xlsxwriter.Workbook(path) as book:
        for source in Book(CDCM_WORKBOOK).sheets():
            sheet = book.add_worksheet(source.name)
            for r, row in enumerate(source.rows):
                sheet.write_row(r, 0, row)
        sheet = book.add_worksheet("Calculations")
        for r in range(rows):
            sheet.write(r, 0, f"Step {r}")
            for c in range(1, COLUMNS + 1):
                sheet.write_formula(r, c, f"=SQRT({r + 1}/{c})", None, ((r + 1) / c) ** 0.5)
        if stray:
            sheet.write("XFD1048576", "x")
    return path


def _cost(path: Path) -> tuple[float, float | None]:
    """Seconds to load, and a whole process's peak MB."""
    return best_time(lambda: load(path), repeats=3), process_usage([sys.executable, "-c", _LOAD, path]).peak_mb


def _calamine_alone() -> object:
    book = CalamineWorkbook.from_path(CDCM_WORKBOOK)
    return [book.get_sheet_by_name(name).to_python() for name in book.sheet_names]


def measure() -> Iterable[Figure]:
    checked = best_time(lambda: list(Book(CDCM_WORKBOOK).sheets()), repeats=30)
    overhead_ms = 1000 * (checked - best_time(_calamine_alone, repeats=30))
    yield Figure("File checks on opening the example", overhead_ms, "ms", at_most=5)

    with tempfile.TemporaryDirectory() as folder:
        usual = _write_model(Path(folder, "usual.xlsx"), USUAL_ROWS)
        large = _write_model(Path(folder, "large.xlsx"), 10 * USUAL_ROWS)
        (usual_s, usual_mb), (large_s, large_mb) = _cost(usual), _cost(large)
        stray_s, stray_mb = _cost(_write_model(Path(folder, "stray.xlsx"), USUAL_ROWS, stray=True))
        for name, path, seconds, mb in (("usual", usual, usual_s, usual_mb), ("large", large, large_s, large_mb)):
            yield Figure(f"Load a {name} workbook ({path.stat().st_size / 1e6:.1f} MB)", seconds, "s")
            yield Figure(f"Load a {name} workbook, peak memory", mb, "MB")
    yield Figure("Ten times the cells: time", large_s / usual_s, "times", at_most=10)
    yield Figure("Ten times the cells: memory", large_mb and usual_mb and large_mb / usual_mb, "times", at_most=10)
    yield Figure("Usual workbook with a stray cell at XFD1048576", stray_s, "s")
    yield Figure("Usual workbook with a stray cell, peak memory", stray_mb, "MB")
