"""The rows below a table's header, a block at a time. The next block is parsed while the last is being used."""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from arp_inputs.tables.large_lists import Block, LargeTable, one_ahead
from arp_inputs.tables.problem_tally import Findings
from cdcm_les.base.arrays import Mask
from cdcm_les.base.problems import Problem
from cdcm_les.base.provenance import InputFile


class _Overflows(Findings):
    """Holds back the lines with more values than the header, since a footer may be a sentence with commas."""

    lines: NDArray[Any] = np.empty(0, np.int64)

    def add_each(self, positions: NDArray[Any], problem: Callable[[int], Problem]) -> None:
        self.lines = positions


class Body(LargeTable):
    """A table from `first_row` on, with `width` columns whatever the row above holds."""

    def __init__(self, table: LargeTable, first_row: int, width: int) -> None:
        self.head, self._table, self._first_row, self._width = table.head, table, first_row, width

    @property
    def file(self) -> InputFile:
        return self._table.file

    def headings(self, row: int) -> list[str]:
        return [""] * self._width

    def _blocks(self, header_row: int) -> Iterator[Block]:
        return one_ahead(self._table._blocks(header_row))

    def too_wide(self, line: int) -> Problem:
        return self._extra_values(line)

    def rows(self, findings: Findings) -> Iterator[tuple[Block, Mask]]:
        """Each block, and which of its rows have more values than the header."""
        held = _Overflows()
        for block in self.blocks(self._first_row - 1, held):
            yield block, np.isin(block.lines, held.lines) if len(held.lines) else np.zeros(len(block.lines), bool)
        findings.add(*held.problems())
