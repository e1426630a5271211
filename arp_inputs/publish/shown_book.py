"""A schedule's workbook as its reader sees it, with each sheet's part in the template."""

import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from arp_inputs.files.books import Book
from arp_inputs.files.disk import read_file
from arp_inputs.files.formats.detect import open_workbook
from arp_inputs.files.sheets import Sheet
from arp_inputs.publish.presentation import Presentation, read_presentation
from arp_inputs.schedule.annexes import Annexes
from arp_inputs.schedule.columns import words
from cdcm_les.base.problems import InputError
from cdcm_les.boundaries import BOUNDARIES
from les_schedule.publish import parts
from les_schedule.publish.dropped import Written

# In order: the first that fits a sheet's name gives its part.
_NAMES = {
    **{annex: rf"\bannexe? ?{annex.split()[1]}\b" for annex in parts.ANNEXES},
    parts.OVERVIEW: r"^overview$|^contents$",
    parts.CALCULATOR: r"calculator",
    parts.SSC_LOOKUP: r"\bssc\b",
    parts.TNUOS_MAPPING: r"\btnuos\b",
    parts.NODAL_PRICES: r"\bnodal\b",
    parts.RESIDUAL_BANDS: r"residual|\btcr\b",
    parts.REBATES: r"^rebates$",
    **{boundary.table: rf"^(table )?{words(boundary.table)}$" for boundary in BOUNDARIES},
}
_OTHER_NAMES = {parts.LOSS_FACTORS: r"\bllfs?\b|loss factors", parts.ANNEX_3: "preserved"}
_FOUND_BY_CONTENTS = (parts.ANNEX_1, parts.ANNEX_2, parts.ANNEX_4, parts.ANNEX_6, parts.ANNEX_7)
_PADDED = re.compile("00+")


def part_named(sheet_name: str) -> str | None:
    patterns = (*_NAMES.items(), *_OTHER_NAMES.items())
    return next((part for part, pattern in patterns if re.search(pattern, words(sheet_name))), None)


class ShownBook(Book):
    """An ID typed as 1 and formatted as 001 is the text "001", except in `stored`."""

    def __init__(self, path: Path) -> None:
        super().__init__(path)
        self._presentation = read_presentation(read_file(path)[0])
        self._shown: dict[str, Sheet] = {}

    @property
    def shows_only_values(self) -> bool:
        """Whether it is in a form, such as .xls, whose formats and text boxes are not read."""
        return self._presentation is None

    def presentation(self, name: str) -> Presentation:
        return (self._presentation or {}).get(name, Presentation())

    def stored(self, name: str) -> Sheet:
        """A sheet's own values, with each merge's in its top-left cell alone."""
        return super().sheet(name).unmerged()

    def sheet(self, name: str) -> Sheet:
        if name not in self._shown:
            sheet = super().sheet(name)
            rows = [list(row) for row in sheet.rows]
            formats = self.presentation(name).number_formats
            padded = set(filter(_PADDED.fullmatch, set(formats.values())))
            for (row, column), number_format in formats.items():
                if number_format not in padded or row >= len(rows) or column >= len(rows[row]):
                    continue
                if isinstance(cell := rows[row][column], int | float) and cell > 0 and cell % 1 == 0:
                    rows[row][column] = str(int(cell)).zfill(len(number_format))
            self._shown[name] = replace(sheet, rows=rows)
        return self._shown[name]

    def parts(self) -> dict[str, str]:
        """The name of the sheet for each part of the template that the workbook has."""
        found, annexes = {}, Annexes(self)
        for annex in _FOUND_BY_CONTENTS:
            with suppress(InputError):
                if sheets := annexes.sheets(annex):
                    found[annex] = sheets[0].name
        for name in self.sheet_names:
            if name not in found.values() and (part := part_named(name)):
                found.setdefault(part, name)
        return found


def read_written(content: bytes) -> Iterator[Written]:
    """All the text and number formats in a schedule that has just been written, so that nothing is taken on trust."""
    workbook, shown = open_workbook(content, ".xlsx"), read_presentation(content)
    assert workbook is not None
    assert shown is not None
    for name in workbook.sheet_names:
        rows, own = workbook.read(name).rows, shown[name]
        texts = [cell for row in rows for cell in row if cell and isinstance(cell, str)]
        yield Written(part_named(name) or name, [*texts, *own.text_boxes], set(own.number_formats.values()))
