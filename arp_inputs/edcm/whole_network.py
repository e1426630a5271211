"""Whether an EDCM workbook lists every site of its network, as it must for their charges to be worked out."""

from collections.abc import Iterator

from arp_inputs.files.books import Book
from arp_inputs.files.labels import normalise, tidy
from arp_inputs.files.sheets import Sheet
from cdcm_les.base.problems import Problem

_QUESTION = "isthisthemastermodel"
_ROWS_TO_ANSWER = 3


def _answers(sheet: Sheet) -> Iterator[tuple[int, int]]:
    """The cells beside and under the question."""
    for row, cells in enumerate(sheet.rows):
        for column in (c for c, cell in enumerate(cells) if type(cell) is str and _QUESTION in normalise(cell)):
            yield from ((row, beside) for beside in range(column + 1, len(cells)))
            yield from ((row + step, column) for step in range(1, _ROWS_TO_ANSWER + 1))


def only_some_sites(book: Book) -> list[Problem]:
    """A copy that is issued to one customer has that customer's sites, and totals that stand for all the others."""
    for sheet in (x for x in book.sheets() if any(_QUESTION in normalise(text) for text in x.texts())):
        for row, column in _answers(sheet):
            if tidy(sheet.cell(row, column)).lower() in ("false", "no", "0"):
                cause = (
                    "table 1190 says that this is not the master model, so it lists only some of the network's sites, "
                    "and every charge depends on all of them"
                )
                fix = "Use the master model, or give the whole list with --sites."
                return [Problem("not-master", cause, fix, sheet.source(row, column))]
    return []
