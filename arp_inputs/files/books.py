"""Open a workbook or a text file as sheets of cells. Macros are never run."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import Protocol, runtime_checkable

from arp_inputs.files.disk import MAX_FILE_MB, file_error, read_file
from arp_inputs.files.formats.detect import WORKBOOK_SUFFIXES, open_workbook
from arp_inputs.files.formats.faults import FileFaultError, damaged, out_of_memory, too_large
from arp_inputs.files.formats.limits import MAX_BOOK_CELLS
from arp_inputs.files.merges import spread
from arp_inputs.files.sheets import Sheet
from arp_inputs.files.text_files import read_text

__all__ = ["WORKBOOK_SUFFIXES", "Book"]


@runtime_checkable
class _ShowsPercentages(Protocol):
    def percent_cells(self, name: str) -> set[tuple[int, int]]: ...


@contextmanager
def _named_faults(path: Path) -> Iterator[None]:
    """Parsers meet damage with exceptions of any kind, and a Rust panic is not even an Exception."""
    try:
        yield
    except FileFaultError as fault:
        raise file_error(path, *fault.args) from fault
    except MemoryError as error:
        raise file_error(path, *out_of_memory().args) from error
    except BaseException as error:
        if isinstance(error, ImportError) or not (
            isinstance(error, Exception) or type(error).__name__ == "PanicException"
        ):
            raise
        raise file_error(path, *damaged().args) from error


class Book:
    """A file's sheets, each read when first asked for. A text file has one sheet, named "".

    Hidden sheets count like any other; chart sheets are left out. A cell is text ("" if blank), a number, a bool,
    a date or time, or `Unreadable`.
    """

    def __init__(self, path: Path, max_mb: int = MAX_FILE_MB) -> None:
        content, self.file = read_file(path, max_mb)
        path = self.file.path
        self.name = path.name
        self._sheets: dict[str, Sheet] = {}
        self._cells_read = 0
        with _named_faults(path):
            workbook = open_workbook(content, path.suffix)
        if workbook is None:
            self._sheets[""], warnings = read_text(content, path)
            self.file = replace(self.file, warnings=warnings)
            self.sheet_names = [""]
            return
        self._workbook, self.sheet_names = workbook, workbook.sheet_names
        if not self.sheet_names:
            raise file_error(path, "no-sheets", "the workbook has no sheets of cells", "Give the one with the data.")

    @cached_property
    def defined_names(self) -> Mapping[str, str]:
        """What each name refers to, such as "'General inputs'!$H$93". An .xlsx also gives constants and formulas."""
        if self.sheet_names == [""]:
            return {}
        with _named_faults(self.file.path):
            return self._workbook.defined_names()

    def sheet(self, name: str) -> Sheet:
        if name not in self.sheet_names:
            raise KeyError(name)
        if name not in self._sheets:
            with _named_faults(self.file.path):
                grid = self._workbook.read(name)
                self._cells_read += sum(map(len, grid.rows))
                if self._cells_read > MAX_BOOK_CELLS:
                    raise too_large(f"the workbook has more than the limit of {MAX_BOOK_CELLS:,} cells")
                shared = spread(grid.rows, grid.merges)
            self._sheets[name] = Sheet(
                self.name, name, grid.rows, strays=grid.strays, merges=grid.merges, shared=shared
            )
        return self._sheets[name]

    def percent_cells(self, name: str) -> set[tuple[int, int]] | None:
        """The rows and columns of a sheet's cells that are formatted as percentages. None for .xls and .xlsb."""
        if not name:
            return set()
        with _named_faults(self.file.path):
            return self._workbook.percent_cells(name) if isinstance(self._workbook, _ShowsPercentages) else None

    def sheets(self) -> Iterator[Sheet]:
        return map(self.sheet, self.sheet_names)
