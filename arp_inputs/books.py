"""Open a workbook or a text file as sheets of cells. Macros are never run."""

import io
import zipfile
from collections.abc import Iterator
from pathlib import Path

from python_calamine import CalamineError, CalamineWorkbook

from arp_inputs.files import MAX_FILE_MB, file_error, read_file
from arp_inputs.sheets import Sheet
from arp_inputs.text_files import read_text_sheet
from arp_inputs.xlsx_scan import sheet_parts, unreadable_cells
from cdcm_les.problems import InputError

WORKBOOK_SUFFIXES = (".xlsx", ".xlsm", ".xlsb", ".xls", ".ods")
_ZIP, _OLE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"


class Book:
    """A file's sheets, each read when first asked for. A text file has one sheet, named ""."""

    def __init__(self, path: Path, max_mb: int = MAX_FILE_MB) -> None:
        content, self.file = read_file(path, max_mb)
        self.name = path.name
        self._sheets: dict[str, Sheet] = {}
        self._parts: dict[str, str] = {}
        if not content.startswith((_ZIP, _OLE)) and path.suffix.lower() not in WORKBOOK_SUFFIXES:
            self._sheets[""] = read_text_sheet(content, path)
            self.sheet_names = [""]
            return
        try:
            self._workbook = CalamineWorkbook.from_filelike(io.BytesIO(content))
            if content.startswith(_ZIP):
                self._archive = zipfile.ZipFile(io.BytesIO(content))
                self._parts = sheet_parts(self._archive) if "xl/workbook.xml" in self._archive.namelist() else {}
        except (CalamineError, zipfile.BadZipFile, KeyError) as error:
            raise self._damaged() from error
        self.sheet_names = self._workbook.sheet_names

    def _damaged(self) -> InputError:
        fix = "Open it in Excel and save it again as .xlsx, with no password."
        return file_error(self.file.path, "damaged-file", "the file cannot be opened as a workbook", fix)

    def sheet(self, name: str) -> Sheet:
        if name not in self._sheets:
            self._sheets[name] = Sheet(self.name, name, self._rows(name))
        return self._sheets[name]

    def sheets(self) -> Iterator[Sheet]:
        return map(self.sheet, self.sheet_names)

    def _rows(self, name: str) -> list[list[object]]:
        try:
            rows: list[list[object]] = [
                list(row) for row in self._workbook.get_sheet_by_name(name).to_python(skip_empty_area=False)
            ]
            hidden = unreadable_cells(self._archive.read(self._parts[name])) if name in self._parts else {}
        except (CalamineError, zipfile.BadZipFile, KeyError) as error:
            raise self._damaged() from error
        for (row, column), cell in hidden.items():
            rows.extend([] for _ in range(row + 1 - len(rows)))
            rows[row].extend([""] * (column + 1 - len(rows[row])))
            rows[row][column] = cell
        return rows
