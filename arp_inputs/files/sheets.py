"""A grid of cells from a workbook or a text file, which knows each cell's address."""

from collections.abc import Sequence
from dataclasses import dataclass

from arp_inputs.files.cells import DecimalMark, NotANumberError, Unreadable, parse_number
from cdcm_les.base.problems import Problem, Source

STRAY = Unreadable("a stray cell, far from the rest of the sheet", "Move it beside the rest, or delete it.")


def column_letters(column: int) -> str:
    """Excel's name for a column counted from zero."""
    quotient, remainder = divmod(column, 26)
    return (column_letters(quotient - 1) if quotient else "") + chr(ord("A") + remainder)


def column_number(letters: str) -> int:
    """The inverse of `column_letters`, in either letter case."""
    return sum((ord(letter) - 64) * 26**power for power, letter in enumerate(reversed(letters.upper()))) - 1


@dataclass(frozen=True, eq=False)
class Sheet:
    """Rows and columns count from zero at A1. Rows may differ in length. A text file's sheet has no name."""

    file: str
    name: str
    rows: Sequence[Sequence[object]]
    decimal: DecimalMark = "."
    lines: Sequence[int] = ()  # in a text file, the line on which each row starts
    strays: Sequence[tuple[int, int]] = ()  # filled cells so far from the rest that `rows` stops short of them

    def cell(self, row: int, column: int) -> object:
        if row < len(self.rows) and column < len(self.rows[row]):
            return self.rows[row][column]
        return STRAY if (row, column) in self.strays else ""

    def texts(self) -> set[str]:
        return {cell for row in self.rows for cell in row if type(cell) is str}

    def source(self, row: int, column: int | None = None) -> Source:
        if not self.name:
            line = f"line {self.lines[row] if self.lines else row + 1}"
            return Source(self.file, line if column is None else f"{line}, column {column + 1}")
        sheet = self.name if self.name.replace("_", "").isalnum() else f"'{self.name}'"
        return Source(self.file, f"{sheet}!{column_letters(column or 0)}{row + 1}")

    def number(
        self, row: int, column: int, what: str, problems: list[Problem], blank: float | None = None
    ) -> float | None:
        """A cell's number, or None after adding to `problems`. A blank cell is a problem unless `blank` is given."""
        try:
            value = parse_number(self.cell(row, column), self.decimal)
        except NotANumberError as error:
            problems.append(Problem("not-a-number", f"{what} is {error.what}", error.fix, self.source(row, column)))
            return None
        if value is None and blank is None:
            fix = "Type a number there, or 0 if there is none."
            problems.append(Problem("blank-cell", f"{what} is blank", fix, self.source(row, column)))
        return blank if value is None else value
