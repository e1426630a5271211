"""A workbook as numbered tables of formulas, whose cells later tables refer to by name and index."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field

from xlsxwriter.utility import quote_sheetname, xl_rowcol_to_cell

from outputs.workings.formulas import ZERO, Names, Operand, Term, anchored, anchored_span, term

Index = tuple[int, ...]
FIRST_TABLE_ROW = 4  # below the sheet's title, its subtitle and a place for an alarm
ROWS_ABOVE_BODY = 4  # a table's title, formula, sources and header


class Quantity(dict[Index, Term]):
    """References to one quantity's cells. An entry that does not apply is zero."""

    def __getitem__(self, index: int | Index) -> Term:
        return self.get(index if isinstance(index, tuple) else (index,), ZERO)

    def down(self, *column: int) -> Term:
        """The anchored range of a quantity by row, or of one column of a quantity by row and column."""
        return anchored_span(cell for index, cell in self.items() if index[1:] == column)


@dataclass
class Block:
    """Columns that were added together, and share a number format."""

    headings: Sequence[str]
    cells: list[list[Term]]  # [row][column]
    places: Sequence[int] | None


@dataclass
class FormulaTable:
    sheet: "Sheet"
    number: str
    title: str
    top: int  # the row of its title
    corner: str
    rows: Mapping[int, str]  # labels, by index
    prefix: Index  # what comes before the row in an entry's index, where a quantity takes several tables
    formulas: list[str] = field(default_factory=list)  # in words
    blocks: list[Block] = field(default_factory=list)
    origins: Sequence[str] = ()  # for inputs: where each row was read

    @property
    def bottom(self) -> int:
        return self.top + ROWS_ABOVE_BODY + len(self.rows)

    @property
    def width(self) -> int:
        return sum(len(block.headings) for block in self.blocks)

    @property
    def sources(self) -> set[str]:
        cells = (cell for block in self.blocks for row in block.cells for cell in row)
        return {number for cell in cells for number in cell.sources} - {self.number}

    def labels(self) -> Term:
        """The anchored range of the rows' labels, in which to look up a name."""
        top = self.top + ROWS_ABOVE_BODY
        corners = (xl_rowcol_to_cell(row, 0, True, True) for row in (top, self.bottom - 1))
        return Term(self.sheet.prefix + ":".join(corners), Names(self.rows.values()), sources=frozenset([self.number]))

    def add(self, block: Block, words: str) -> list[list[Term]]:
        """Append columns, and return references to their cells."""
        left, top = self.sheet.label_columns + self.width, self.top + ROWS_ABOVE_BODY
        self.blocks.append(block)
        self.formulas += [words] if words else []
        sheet, sources = self.sheet.prefix, frozenset([self.number])

        def reference(row: int, column: int, cell: Term) -> Term:
            unused = cell.equals_constant(0)
            text = "0" if unused else sheet + xl_rowcol_to_cell(row, column)
            return Term(text, cell.value, sources=sources, constant=unused, place=(sheet, row, column))

        return [[reference(r, c, cell) for c, cell in enumerate(row, left)] for r, row in enumerate(block.cells, top)]

    def columns(
        self,
        name: str,
        headings: Sequence[str],
        words: str,
        formula: Callable[[int, int], Operand],
        places: Sequence[int] | None = None,
    ) -> Quantity:
        """A quantity by row and column."""
        cells = [[term(formula(row, column)) for column in range(len(headings))] for row in self.rows]
        quantity = self.sheet.workings.quantities[name]
        for row, references in zip(self.rows, self.add(Block(headings, cells, places), words), strict=True):
            quantity.update({(*self.prefix, row, column): cell for column, cell in enumerate(references)})
        return quantity

    def column(
        self, name: str, heading: str, words: str, formula: Callable[[int], Operand], places: int | None = None
    ) -> Quantity:
        """A quantity by row. `words` continues "heading = "."""
        block = Block([heading], [[term(formula(row))] for row in self.rows], None if places is None else [places])
        references = self.add(block, words and f"{heading.splitlines()[0]} = {words}")
        quantity = self.sheet.workings.quantities[name]
        quantity.update({(*self.prefix, row): cell for row, (cell,) in zip(self.rows, references, strict=True)})
        return quantity

    def figure(self, name: str, heading: str, words: str, formula: Term, places: int | None = None) -> Term:
        """One number, in a table of one row."""
        quantity = self.column(name, heading, words, lambda _: formula, places)
        quantity[()] = anchored(quantity.pop((0,)))
        return quantity[()]


@dataclass
class Sheet:
    workings: "FormulaBook"
    number: int
    name: str
    title: str
    label_columns: int
    tables: list[FormulaTable] = field(default_factory=list)

    @property
    def prefix(self) -> str:
        return f"{quote_sheetname(self.name)}!"

    def table(self, title: str, corner: str, rows: Mapping[int, str] | Sequence[str], *prefix: int) -> FormulaTable:
        top = self.tables[-1].bottom + 1 if self.tables else FIRST_TABLE_ROW
        labels = rows if isinstance(rows, Mapping) else dict(enumerate(rows))
        self.tables.append(
            FormulaTable(self, f"{self.number}.{len(self.tables) + 1}", title, top, corner, labels, prefix)
        )
        return self.tables[-1]

    def by_tariff(self, title: str, which: Iterable[bool] | None = None, *prefix: int) -> FormulaTable:
        """A table with a row for each tariff, or for those marked in `which`."""
        names = self.workings.tariff_names
        chosen = [True] * len(names) if which is None else which
        return self.table(title, "Tariff", {t: names[t] for t, wanted in enumerate(chosen) if wanted}, *prefix)

    def figures(self, title: str) -> FormulaTable:
        return self.table(title, "", ["Value"])


class FormulaBook:
    """Every table so far. `workings["use"][tariff, level]` is a reference to a cell."""

    def __init__(self, tariff_names: Sequence[str] = ()) -> None:
        self.tariff_names = tariff_names  # the rows of `Sheet.by_tariff`
        self.sheets: list[Sheet] = []
        self.quantities: defaultdict[str, Quantity] = defaultdict(Quantity)

    def __getitem__(self, name: str) -> Quantity:
        if name not in self.quantities:
            raise KeyError(name)
        return self.quantities[name]

    def one(self, name: str) -> Term:
        return self[name][()]

    def sheet(self, name: str, title: str, label_columns: int = 1) -> Sheet:
        self.sheets.append(Sheet(self, len(self.sheets) + 1, name, title, label_columns))
        return self.sheets[-1]
