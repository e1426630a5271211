"""Repair's first view of a large pack in unknown words, against `inspect`; and its page with any two inputs missing."""

import io
import itertools
import sys
import tempfile
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from measuring import Figure, best_time

import les_tariffs
from cdcm_les.base.years import year_label
from les_tariffs.examples import CDCM_WORKBOOK
from les_tariffs.page.jobs import JOBS
from les_tariffs.page.pages import job_page
from les_tariffs.page.task import Task
from les_tariffs.page.workspace import Workspace

sys.path.append(str(Path(__file__).parents[1]))  # for the tests' writer of official-style workbooks
from tests.cdcm.reading import arranging

CELLS, CALCULATION_SHEETS = 300_000, 20


def _backwards(block: arranging.Block) -> arranging.Block:
    cells = {tuple(label[::-1] for label in labels): cell for labels, cell in block.cells.items()}
    return replace(block, title=block.title[::-1], cells=cells)


def _write_pack(path: Path) -> Path:
    """Five years with every label spelt backwards, their own tariffs, and unmarked sheets of calculations."""
    example, style = arranging.source(CDCM_WORKBOOK), arranging.Style(calculations=False)
    years = [arranging.as_year(example, year_label(2022 + n)) for n in range(5)]
    sheets = arranging.arrange_pack(years, style, change=lambda blocks: list(map(_backwards, blocks)))
    calculation = sheets[f"ARP_{arranging.CUSTOMER}"]
    sheets |= arranging.arrange(example, style, lambda blocks: list(map(_backwards, blocks)))
    height, blocks = 1 + max(row for row, _ in calculation), 1 + CELLS // CALCULATION_SHEETS // len(calculation)
    for n in range(CALCULATION_SHEETS):
        sheets[f"Step {n}"] = {
            (row + block * height, column): cell if isinstance(cell, str) else cell * (2 + n + block / 7)
            for block in range(blocks)
            for (row, column), cell in calculation.items()
            if row
        }
    return arranging.save(sheets, path)


def _first_view(path: Path) -> str:
    """With a workspace of its own, so that reading the workbook is counted too."""
    with Workspace() as workspace:
        key = workspace.store(path.name, io.BytesIO(path.read_bytes()))
        return job_page(Task.of(JOBS["repair"], [("workbook", key)], workspace), lambda doing: None)


def _fails_without(names: tuple[str, ...], path: Path) -> bool:
    example, style = arranging.source(CDCM_WORKBOOK), arranging.Style("tables", calculations=False)
    arranging.save(arranging.arrange(example, style, lambda blocks: [x for x in blocks if x.name not in names]), path)
    try:
        return "inputs found" not in _first_view(path)
    except Exception:
        return True


def measure() -> Iterator[Figure]:
    with tempfile.TemporaryDirectory() as folder:
        pack = _write_pack(Path(folder, "pack.xlsx"))
        inspecting = best_time(lambda: les_tariffs.inspect(pack), repeats=1)
        viewing = best_time(lambda: _first_view(pack), repeats=1)
        yield Figure(f"Baseline: `inspect` on a pack of {CELLS:,} cells in unknown words", inspecting, "s")
        yield Figure("Repair's first view of it", viewing, "s")
        yield Figure("The same, against the baseline", viewing / inspecting, "times", at_most=3)
        lacking = [names for count in (1, 2) for names in itertools.combinations(arranging.INPUTS, count)]
        failures = sum(_fails_without(names, Path(folder, "lacking.xlsx")) for names in lacking)
        yield Figure(f"Views that fail, of {len(lacking)} with an input or two missing", failures, "", at_most=0)
