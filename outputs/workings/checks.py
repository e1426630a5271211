"""A workbook's formulas against the figures that les-tariffs calculated."""

from collections.abc import Sequence

from outputs.workings.formulas import Term, absolute, count_where, is_so, span, sum_of, total, typed
from outputs.workings.tables import Block, FormulaBook, FormulaTable, Quantity


class Checks:
    """The Checks sheet. `finish` gives the workbook its quantity "failures"."""

    def __init__(self, workings: FormulaBook) -> None:
        self.sheet = workings.sheet(
            "Checks", "This workbook's formulas against the figures that les-tariffs calculated"
        )
        self._summary = self.sheet.figures("Summary")
        self._counts: list[Term] = []

    def compare(
        self,
        table: FormulaTable,
        headings: Sequence[str],
        calculated: Sequence[Sequence[float]],
        live: Quantity,
        tolerance: float,
        places: Sequence[int],
    ) -> None:
        """`calculated` and `live` are by row and column."""
        words = "These are fixed numbers, which do not follow the inputs."
        saved = table.add(Block(headings, [[typed(value) for value in row] for row in calculated], places), words)

        def differences(row: int) -> Term:
            gaps = span(live[row, column] for column in range(len(headings))) - span(saved[row])
            return count_where(is_so(absolute(gaps), ">", tolerance))

        words = f"how many of them are more than {f'{tolerance:.12f}'.rstrip('0')} from what the formulas give."
        counts = table.column(f"differences in {table.number}", "Differences", words, differences, 0)
        self._counts.append(sum_of(counts.down()))

    def finish(self) -> None:
        self._summary.figure("failures", "Failures", "all the differences below.", total(self._counts), 0)
