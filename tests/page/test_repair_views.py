"""Every view of Repair can be drawn, whatever a workbook lacks."""

import io
import re
from dataclasses import replace

import pytest

from les_tariffs.page.jobs import JOBS
from les_tariffs.page.pages import job_page
from les_tariffs.page.task import Task
from les_tariffs.page.workspace import Workspace
from tests.cdcm.reading.arranging import INPUTS, Style, arrange, save, source
from tests.support import EXAMPLE, edited_copy, find_row

NAMES = list(INPUTS)
# Each input is in one pair here. benchmarks/repair.py draws the page for every pair.
PAIRS = [("coincidence_factor", "load_factor"), *zip(NAMES[::2], [*NAMES[1::2], NAMES[0]], strict=True)]


def first_view(path, *tabs):
    """Its text, after drawing the other tabs too."""
    with Workspace() as workspace:
        task = Task.of(
            JOBS["repair"], [("workbook", workspace.store(path.name, io.BytesIO(path.read_bytes())))], workspace
        )
        for tab in tabs:
            assert f'data-tab="{tab}"' in job_page(task.changed(step=tab), lambda doing: None)
        return job_page(task, lambda doing: None)


def without(names, path, change=lambda block: None):
    """`change` gives what is left of a block of those inputs, if anything is."""

    def changed(blocks):
        return list(filter(None, (change(block) if block.name in names else block for block in blocks)))

    return save(arrange(source(EXAMPLE), Style("tables", calculations=False), changed), path)


def inputs_lacking(html):
    found, of = re.search(r"<h1>(\d+) of (\d+) inputs found", html).groups()
    return int(of) - int(found)


@pytest.mark.parametrize("names", PAIRS, ids="+".join)
def test_with_two_inputs_missing(names, tmp_path):
    assert inputs_lacking(first_view(without(names, tmp_path / "a.xlsx"), "cells")) == 2


@pytest.mark.parametrize("column", [2, 3])
def test_with_no_column_for_the_coincidence_or_load_factor(column, tmp_path):
    def clear(sheet):
        for row in range(find_row(sheet, 1041), find_row(sheet, 1053)):
            sheet.cell(row, column).value = None

    assert inputs_lacking(first_view(edited_copy(tmp_path / "a.xlsx", clear), "units", "taught", "cells")) == 1


def test_one_unknown_table_is_one_missing_input_however_many_values_it_has(tmp_path):
    def rename(block):
        return replace(block, cells={(f"Word {level[::-1]}", band): x for (level, band), x in block.cells.items()})

    assert inputs_lacking(first_view(without(["peaking_probability"], tmp_path / "a.xlsx", rename))) == 1


def test_with_nothing_that_is_an_input(tmp_path):
    path = save({"Mine": {(0, 0): "Figures", (1, 0): "Apples", (1, 1): 3}}, tmp_path / "a.xlsx")
    assert inputs_lacking(first_view(path, "units", "review", "taught", "cells")) == len(NAMES)
