"""Close a sheet with tens of thousands of rows, which xlsxwriter would take longer to write than they took to bill.

The rows are given to it as XML, a row at a time. They hold only numbers and our own formulas: all text still goes
through its table of strings.
"""

from collections.abc import Iterable, Sequence
from functools import cache
from string import ascii_uppercase

from outputs.style.excel import Page, Style

TEXT, NUMBER = "text", "number"


class LongSheet:
    """Nothing may be written below these rows."""

    def __init__(self, page: Page) -> None:
        self._page, self._rows = page, list[str]()
        self._string = cache(page.sheet.str_table._get_shared_string_index)
        write_opening_rows = page.sheet._write_rows

        def write_rows() -> None:
            write_opening_rows()
            page.sheet.fh.writelines(self._rows)

        page.sheet._write_rows = write_rows

    def pattern(self, columns: Iterable[tuple[str, Style]]) -> str:
        """For `add`. Each column holds TEXT, a NUMBER, or a formula such as "=A{row}*2"."""
        cells = []
        for letter, (kind, style) in zip(ascii_uppercase, columns, strict=False):
            rest = {TEXT: ' t="s"><v>{}', NUMBER: "><v>{:.16G}"}.get(kind) or f"><f>{kind[1:]}</f><v>{{}}"
            cells.append(f'<c r="{letter}{{row}}" s="{self._page.report.format(style)._get_xf_index()}"{rest}</v></c>')
        return '<row r="{row}"{height}>' + "".join(cells) + "</row>"

    def add(self, pattern: str, values: Sequence[str | float], points: float | None = None) -> None:
        """A row, of the usual height unless `points` is given. A formula's value is its saved result."""
        page, height = self._page, f' ht="{points:g}" customHeight="1"' if points else ""
        numbers = [self._string(value[:32767]) if isinstance(value, str) else value for value in values]
        self._rows.append(pattern.format(*numbers, row=page.row + 1, height=height))
        page.sheet.dim_rowmax = page.row
        page.gap()
