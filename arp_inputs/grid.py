"""A sheet as lines of filled cells, in either orientation: where every layout's table finding starts."""

import re
from collections import defaultdict
from dataclasses import dataclass
from functools import lru_cache

from arp_inputs.cells import DecimalMark, NotANumberError, is_blank, parse_number
from arp_inputs.labels import tidy
from arp_inputs.sheets import Sheet
from cdcm_les.problems import Source

# Each row that is not empty, with its filled cells by column, both in order.
Lines = dict[int, dict[int, object]]

_TITLE = re.compile(
    r"(?:(?P<kind>input|section|output|table) ?(?P<code>\d{1,4}(?: ?[-–.]? ?[a-z]\d?\b|(?:[-.]\d+)+)?) ?[-–:.]?"
    r"|(?P<number>\d{3,4}) ?\.(?= ?[^\W\d])) ?(?P<text>.*)",
    re.IGNORECASE,
)
_NOT_APPLICABLE = {"-", "–", "—", "n/a", "na", "n.a.", "not applicable"}


@dataclass(frozen=True)
class Title:
    """The heading of a table: "1053. Volume forecasts" has a number, "Input 102-A: Load characteristics" a kind."""

    number: int | None
    kind: str
    text: str


@dataclass(frozen=True)
class Place:
    """A cell, and what its number is multiplied by to be in the input's unit."""

    sheet: Sheet
    row: int
    column: int
    times: float = 1.0

    @property
    def content(self) -> object:
        return self.sheet.cell(self.row, self.column)

    @property
    def source(self) -> Source:
        return self.sheet.source(self.row, self.column)

    @property
    def is_empty(self) -> bool:
        return is_blank(self.content) or says_not_applicable(self.content)

    @property
    def number(self) -> float | None:
        """The value in the input's unit; None if the cell holds no number."""
        try:
            value = parse_number(self.content, self.sheet.decimal)
        except NotANumberError:
            return None
        return None if value is None else scaled(value, self.times)


def scaled(value: float, times: float) -> float:
    # Dividing by 1000 is exact where multiplying by 0.001 is not.
    return value / round(1 / times) if times in (1e-2, 1e-3, 1e-6, 1e-9) else value * times


def title_of(cell: object) -> Title | None:
    match = _TITLE.fullmatch(tidy(cell)) if isinstance(cell, str) else None
    if match is None:
        return None
    return Title(int(match["number"]) if match["number"] else None, (match["kind"] or "").lower(), match["text"])


def says_not_applicable(cell: object) -> bool:
    return isinstance(cell, str) and tidy(cell).lower() in _NOT_APPLICABLE


def is_value(cell: object, sheet: Sheet) -> bool:
    """Whether a filled cell stands where a number would, rather than being a label."""
    return not isinstance(cell, str) or _text_is_value(cell, sheet.decimal or ".")


@lru_cache(maxsize=8192)
def _text_is_value(text: str, decimal: DecimalMark) -> bool:
    try:
        parse_number(text, decimal)
    except NotANumberError:
        return says_not_applicable(text) or (text.startswith("#") and text[1:2].isupper())
    return True


def lines_of(sheet: Sheet) -> Lines:
    lines = {}
    for row, cells in enumerate(sheet.rows):
        if filled := {column: cell for column, cell in enumerate(cells) if cell != "" and not is_blank(cell)}:
            lines[row] = filled
    return lines


def turned(lines: Lines) -> Lines:
    """Columns as lines."""
    columns: Lines = defaultdict(dict)
    for row, cells in lines.items():
        for column, cell in cells.items():
            columns[column][row] = cell
    return dict(sorted(columns.items()))
