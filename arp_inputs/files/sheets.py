"""A grid of cells from a workbook or a text file, which knows each cell's address."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

from arp_inputs.files.cells import DecimalMark, NotANumberError, Unreadable, is_blank, parse_number
from arp_inputs.files.merges import Merge, clear_covered, is_text
from cdcm_les.base.problems import Problem, Source

STRAY = Unreadable("a stray cell, far from the rest of the sheet", "Move it beside the rest, or delete it.")


def column_letters(column: int) -> str:
    """Excel's name for a column counted from zero."""
    quotient, remainder = divmod(column, 26)
    return (column_letters(quotient - 1) if quotient else "") + chr(ord("A") + remainder)


def column_number(letters: str) -> int:
    """The inverse of `column_letters`, in either letter case."""
    return sum((ord(letter) - 64) * 26**power for power, letter in enumerate(reversed(letters.upper()))) - 1


def address(row: int, column: int) -> str:
    """Such as "B3", from a row and a column counted from zero."""
    return f"{column_letters(column)}{row + 1}"


def merged_amount(what: str, source: Source) -> Problem:
    """An amount in merged cells may be each row's or the total of them all, and nothing says which."""
    cause = f"{what} is in merged cells, so the same amount would be counted more than once"
    return Problem("merged-amount", cause, "Unmerge the cells, and type its own amount in each.", source)


@dataclass(frozen=True, eq=False)
class Sheet:
    """Rows and columns count from zero at A1. Rows may differ in length. A text file's sheet has no name.

    `cell` gives what a person sees at an address, so a merged cell has its value in every row and column that it
    speaks for (see merges.py). `rows` has the same, except that text merged across columns is only in the first.
    """

    file: str
    name: str
    rows: Sequence[Sequence[object]]
    decimal: DecimalMark = "."
    lines: Sequence[int] = ()  # in a text file, the line on which each row starts
    strays: Sequence[tuple[int, int]] = ()  # filled cells so far from the rest that `rows` stops short of them
    merges: Sequence[Merge] = field(default=(), kw_only=True)  # all of the sheet's, blank or not
    # The cells that take their value from the top-left cell of a merge.
    shared: Mapping[tuple[int, int], Merge] = field(default_factory=dict, kw_only=True)

    def cell(self, row: int, column: int) -> object:
        if self.shared and (merge := self.shared.get((row, column))):
            row, column = merge.top, merge.left
        if row < len(self.rows) and column < len(self.rows[row]):
            return self.rows[row][column]
        return STRAY if (row, column) in self.strays else ""

    def shown(self, row: int) -> Sequence[object]:
        """A whole row as `cell` gives it."""
        return [self.cell(row, column) for column in range(len(self.rows[row]))] if self.shared else self.rows[row]

    def unmerged(self) -> "Sheet":
        """The sheet with each merge's value in its top-left cell alone, as for copying it. `merges` is kept."""
        rows = [list(row) for row in self.rows]
        clear_covered(rows, self.merges)
        return replace(self, rows=rows, shared={})

    def merge_over(self, row: int, column: int) -> Merge | None:
        """The merge that lends this cell its value. None for the top-left cell, in which the value was typed."""
        return self.shared.get((row, column))

    def column_after(self, row: int, column: int) -> int:
        """The column of the next cell to the right, past any that this cell is merged with."""
        return next((x.right for x in self.merges if row in x.rows and column in x.columns), column) + 1

    def continues_row_above(self, row: int, columns: Iterable[int]) -> bool:
        """Whether, in these columns, a row has only cells that are merged down from above, so is not a new entry."""
        if not self.shared:
            return False
        merges = [self.merge_over(row, column) for column in columns if not is_blank(self.cell(row, column))]
        return bool(merges) and all(merge and merge.top < row for merge in merges)

    def is_subheading(self, row: int, columns: Iterable[int]) -> bool:
        """Whether a row has nothing but text that is merged across more than one of these columns."""
        if not self.merges:
            return False
        filled = [column for column, cell in enumerate(self.rows[row]) if not is_blank(cell)]
        if len(filled) != 1 or not is_text(self.rows[row][filled[0]]):
            return False
        spanned = range(filled[0], self.column_after(row, filled[0]))
        return sum(column in spanned for column in columns) > 1

    @cached_property
    def filled_cells(self) -> int:
        return sum(len(row) - row.count("") for row in self.rows)

    def texts(self) -> frozenset[str]:
        return self._texts

    @cached_property
    def _texts(self) -> frozenset[str]:
        return frozenset({cell for row in self.rows for cell in row if type(cell) is str})

    def source(self, row: int, column: int | None = None) -> Source:
        if not self.name:
            line = f"line {self.lines[row] if self.lines else row + 1}"
            return Source(self.file, line if column is None else f"{line}, column {column + 1}")
        sheet = self.name if self.name.replace("_", "").isalnum() else f"'{self.name}'"
        if column is not None and (merge := self.shared.get((row, column))):
            first, last = address(merge.top, merge.left), address(merge.bottom, merge.right)
            return Source(self.file, f"{sheet}!{first}:{last} (merged)")
        return Source(self.file, f"{sheet}!{address(row, column or 0)}")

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
