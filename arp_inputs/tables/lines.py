"""A sheet as lines of filled cells, in either orientation: where every layout's table finding starts."""

import math
import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache
from itertools import groupby

from arp_inputs.files.cells import DecimalMark, NotANumberError, is_blank, parse_number
from arp_inputs.files.labels import tidy
from arp_inputs.files.sheets import Sheet
from cdcm_les.base.problems import Source

# Each row that is not empty, with its filled cells by column, both in order.
Lines = dict[int, dict[int, object]]

_TITLE = re.compile(
    r"(?:(?P<kind>input|section|output|table) ?(?P<code>\d{1,4}(?: ?[-–.]? ?[a-z]\d?\b|(?:[-.]\d+)+)?) ?[-–:.]?"
    r"|(?P<number>\d{3,4}) ?\.(?= ?[^\W\d])) ?(?P<text>.*)",
    re.IGNORECASE,
)
# Years as numbers or as text. A float with the same value is equal to its int.
_BARE_YEARS: dict[object, int] = {form: year for year in range(2015, 2100) for form in (year, str(year))}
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
        content = self.content
        return type(content) is not float and (is_blank(content) or says_not_applicable(content))

    @property
    def number(self) -> float | None:
        """The value in the input's unit; None if the cell holds no number."""
        content = self.content
        if type(content) is float and math.isfinite(content):  # Nearly every cell is, and parsing is slow.
            return scaled(content, self.times)
        try:
            value = parse_number(content, self.sheet.decimal)
        except NotANumberError:
            return None
        return None if value is None else scaled(value, self.times)


def scaled(value: float, times: float) -> float:
    # Dividing by 1000 is exact where multiplying by 0.001 is not.
    return value / round(1 / times) if times in (1e-2, 1e-3, 1e-6, 1e-9) else value * times


def title_of(cell: object) -> Title | None:
    return _title_in(cell) if isinstance(cell, str) else None


@lru_cache(maxsize=8192)
def _title_in(text: str) -> Title | None:
    match = _TITLE.fullmatch(tidy(text))
    if match is None or match["number"] in _BARE_YEARS:  # "2021. Updated" is a note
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
        if filled := {c: x for c, x in enumerate(cells) if type(x) is float or (x != "" and not is_blank(x))}:
            lines[row] = filled
    return lines


def runs_of_years(lines: Lines) -> Iterator[list[tuple[int, int]]]:
    """The positions of each series like 2024, 2025, 2026 along a row or down a column."""
    years = {
        row: found for row, cells in lines.items() if (found := {c: x for c, x in cells.items() if x in _BARE_YEARS})
    }
    for is_turned, by_line in enumerate((years, turned(years))):
        for line, cells in by_line.items():
            for _, group in groupby(enumerate(cells.items()), lambda pair: _BARE_YEARS[pair[1][1]] - pair[0]):
                if len(run := [(at, line) if is_turned else (line, at) for _, (at, _) in group]) > 1:
                    yield run


def turned(lines: Lines) -> Lines:
    """Columns as lines."""
    columns: Lines = defaultdict(dict)
    for row, cells in lines.items():
        for column, cell in cells.items():
            columns[column][row] = cell
    return dict(sorted(columns.items()))
