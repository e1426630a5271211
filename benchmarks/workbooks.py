"""Reading workbooks: time and memory grow no faster than size."""

import sys
import tempfile
from collections.abc import Iterable
from functools import partial
from pathlib import Path

import xlsxwriter
from measuring import Figure, best_time, process_usage
from python_calamine import CalamineWorkbook

from arp_inputs.files.books import Book
from arp_inputs.tables.models.packs import Draft
from arp_inputs.tables.models.years import for_each_year
from cdcm_les.base.years import year_label
from les_tariffs import load
from les_tariffs.examples import CDCM_WORKBOOK
from les_tariffs.model import open_workbook

sys.path.append(str(Path(__file__).parents[1]))  # for the tests' writer of official-style workbooks
from tests.cdcm.reading import arranging

PACKS = Path(__file__).parents[1] / "tests" / "data" / "packs"
# With this many rows of calculations the example comes to about 1 MB, the size of an official model.
USUAL_ROWS, COLUMNS = 2_500, 32
CALCULATION_BLOCKS = 14  # likewise for an ARP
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


def _write_pack(path: Path, times: int) -> Path:
    """An ARP with `times` × 5 forecast years and `times` × 20 calculation sheets that repeat the input labels."""
    example, style = arranging.source(CDCM_WORKBOOK), arranging.Style()
    years = [arranging.as_year(example, year_label(2022 + n)) for n in range(5 * times)]
    sheets = arranging.arrange_pack(years, style)
    del sheets["Tariff summary"]  # The slower case: every other sheet is then searched for tariffs.
    calculation = sheets["Volume adjustments"]
    height = 1 + max(row for row, _ in calculation)
    for n in range(20 * times):
        sheets[f"Step {n}"] = {
            (row + block * height, column): cell if isinstance(cell, str) else cell * (1 + n + block / 7)
            for block in range(CALCULATION_BLOCKS)
            for (row, column), cell in calculation.items()
        }
    return arranging.save(sheets, path)


def _costs(*paths: Path) -> list[tuple[float, float | None]]:
    """For each file, seconds to load and a whole process's peak MB. They take turns, so drift affects all alike."""
    rounds = [[best_time(partial(load, path), repeats=1) for path in paths] for _ in range(5)]
    peaks = [process_usage([sys.executable, "-c", _LOAD, path]).peak_mb for path in paths]
    return list(zip(map(min, zip(*rounds, strict=True)), peaks, strict=True))


def _growth(kind: str, usual: Path, large: Path) -> Iterable[Figure]:
    (usual_s, usual_mb), (large_s, large_mb) = _costs(usual, large)
    yield Figure(f"Load a usual {kind} ({usual.stat().st_size / 1e6:.1f} MB)", usual_s, "s")
    yield Figure("The same, peak memory", usual_mb, "MB")
    yield Figure("Ten times the cells, time", large_s / usual_s, "times", at_most=10)
    yield Figure("Ten times the cells, memory", large_mb and usual_mb and large_mb / usual_mb, "times", at_most=10)


def _calamine_alone() -> object:
    book = CalamineWorkbook.from_path(CDCM_WORKBOOK)
    return [book.get_sheet_by_name(name).to_python() for name in book.sheet_names]


def _read_every_year() -> object:
    return for_each_year(open_workbook(PACKS / "years-across.xlsx", PACKS / "words.toml"), Draft.dataset)


def measure() -> Iterable[Figure]:
    yield Figure("Read five years of a pack in taught words, with its results", best_time(_read_every_year), "s")
    checked = best_time(lambda: list(Book(CDCM_WORKBOOK).sheets()), repeats=30)
    overhead_ms = 1000 * (checked - best_time(_calamine_alone, repeats=30))
    yield Figure("File checks on opening the example", overhead_ms, "ms", at_most=5)

    with tempfile.TemporaryDirectory() as folder:
        usual, large = Path(folder, "usual.xlsx"), Path(folder, "large.xlsx")
        yield from _growth("numbered workbook", _write_model(usual, USUAL_ROWS), _write_model(large, 10 * USUAL_ROWS))
        yield from _growth("ARP, read by its labels", _write_pack(usual, 1), _write_pack(large, 10))
        [(stray_s, stray_mb)] = _costs(_write_model(usual, USUAL_ROWS, stray=True))
    yield Figure("Usual workbook with a stray cell at XFD1048576", stray_s, "s")
    yield Figure("Usual workbook with a stray cell, peak memory", stray_mb, "MB")
