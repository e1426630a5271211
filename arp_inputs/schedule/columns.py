"""Columns of charges, recognised by the words in their headings, and the cells under them."""

import math
import re
from collections.abc import Container, Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import date, time, timedelta
from functools import lru_cache

from arp_inputs.files.cells import Unreadable, is_blank
from arp_inputs.files.labels import tidy
from arp_inputs.files.sheets import Sheet
from cdcm_les.base.axes import COMPONENT_LABELS, COMPONENT_UNITS
from cdcm_les.base.problems import InputError, Problem, Source, raise_if_any

ADDER_HEADING = (
    r"^(?!.{120})(?!.*\b(including|excluding|before|after|with|without)\b.*\badder)"
    r"(?=.*\b(adders?|p mpan)\b).*(adder|last resort|solr|bad debt|pass ?through)"
)
_NOTHING = re.compile(r"[-–—−]+|n/?a|nil|none", re.IGNORECASE)
# A slip of the hand. A dash means zero, and "?" or "#" that the figure is not known.
_STRAY_MARK = re.compile(r"[^\w?#£%∞–—−-]{1,2}|_+")
_ZERO = re.compile(r"0|0+([.:]0+)+|00/01/1900")
_OTHER_UNITS = re.compile(r"£|\bgbp\b|pounds|\bm(wh|va|varh)\b|\b(year|yr|annum|month|quarter)\b", re.IGNORECASE)
_LONGEST_HEADING = 100
# In pence for a kWh, kVA-day or kVArh. Text such as "6,022", meant as 6.022, is at least this.
_DOUBTFUL_RATE = 1000


@dataclass(frozen=True)
class Heading:
    label: str
    pattern: str  # sought in `words` of the cell
    unit: str


_TARIFF_PATTERNS = (
    r"^(?!.*super).*\b(red|black)\b.*\b(unit|charge|rate|kwh)|\b(unit (rate|charge)|rate) 1\b",
    r"\b(amber|yellow)\b.*\b(unit|charge|rate|kwh)|\b(unit (rate|charge)|rate) 2\b",
    r"\bgreen\b.*\b(unit|charge|rate|kwh)|\b(unit (rate|charge)|rate) 3\b",
    r"^(?!.*(adder|residual)).*\b(fixed|standing)\b",
    r"^(?!.*\bexce).*\bcapacity\b",
    r"\bexce(eded|ss)\b.*\b(capacity|kva)\b",
    r"\breactive\b",
)
TARIFF_CHARGES = tuple(map(Heading, map(str.lower, COMPONENT_LABELS), _TARIFF_PATTERNS, COMPONENT_UNITS))
EHV_CHARGES = tuple(
    Heading(f"{side} {label}", rf"^(?=.*\b{side}\b)(?=.*?{pattern})", unit)
    for side in ("import", "export")
    for label, pattern, unit in (
        ("super-red unit charge", r"super ?red\b.*\b(unit|charge|rate|kwh)", "p/kWh"),
        ("fixed charge", r"\bfixed\b", "p/day"),
        ("capacity charge", r"^(?!.*\b(exce|agreed|maximum)).*\bcapacity\b.*\b(charge|rate|day)", "p/kVA/day"),
        ("exceeded capacity charge", r"\bexce(eded|ss)\b.*\b(capacity|kva)\b", "p/kVA/day"),
    )
)


def words(cell: object) -> str:
    """A text cell in lower case, with single spaces in place of punctuation. Other cells give ""."""
    return _words(cell[:500]) if isinstance(cell, str) and cell else ""


@lru_cache(maxsize=8192)
def _words(text: str) -> str:
    return " ".join(re.findall(r"[^\W_]+", tidy(text).casefold()))


def is_empty(cell: object) -> bool:
    """Blank, or only a stray mark such as a backtick."""
    return is_blank(cell) or (isinstance(cell, str) and bool(_STRAY_MARK.fullmatch(tidy(cell))))


def is_nothing(cell: object) -> bool:
    """Empty, a dash or "n/a"."""
    return is_empty(cell) or (isinstance(cell, str) and bool(_NOTHING.fullmatch(tidy(cell))))


def is_filler(cell: object) -> bool:
    """Nothing, or the 0 that a formula makes of an empty cell, in any number format. For cells that 0 cannot fill."""
    if isinstance(cell, str):
        return not cell or is_nothing(cell) or bool(_ZERO.fullmatch(cell.strip()))
    if isinstance(cell, date):
        return cell.year <= 1900
    return cell in (None, 0, time(0), timedelta(0))


def printed(cell: object) -> str:
    """A label with its own spacing and line breaks."""
    return "" if is_blank(cell) or isinstance(cell, Unreadable) else cell if isinstance(cell, str) else tidy(cell)


def is_total(label: object) -> bool:
    return words(label) in ("total", "totals", "grand total", "sum", "checksum")


def _candidates(sheet: Sheet, row: int, headings: tuple[Heading, ...]) -> list[list[int]]:
    cells = {c: cell for c, cell in enumerate(sheet.rows[row]) if cell and isinstance(cell, str)}
    if len(cells) <= len(headings) // 2:
        return []
    texts = {c: text for c, cell in cells.items() if 0 < len(text := words(cell)) <= _LONGEST_HEADING}
    if len(texts) <= len(headings) // 2:
        return []
    patterns = (re.compile(heading.pattern) for heading in headings)
    return [[c for c, text in texts.items() if pattern.search(text)] for pattern in patterns]


def is_header(sheet: Sheet, row: int, headings: tuple[Heading, ...]) -> bool:
    """Whether more than half of the headings are in the row."""
    return len({found[0] for found in _candidates(sheet, row, headings) if found}) > len(headings) // 2


def unit_problems(sheet: Sheet, row: int, column: int, unit: str) -> list[Problem]:
    text, below = tidy(sheet.cell(row, column)), tidy(sheet.cell(row + 1, column))
    if not re.search(r"\d|#", below) and len(below) < 20:
        text = f"{text} {below}".strip()  # units may have a row of their own
    if not _OTHER_UNITS.search(text):
        return []
    cause, fix = f'the column "{text}" is not in {unit}', f"Convert the column to {unit}, and say so in its heading."
    return [Problem("wrong-unit", cause, fix, sheet.source(row, column))]


def _columns(sheet: Sheet, row: int, headings: tuple[Heading, ...]) -> tuple[int, ...]:
    candidates, problems = _candidates(sheet, row, headings), []
    for heading, found in zip(headings, candidates, strict=True):
        if not found:
            fix = f'Head that column "{heading.label.capitalize()} {heading.unit}".'
            problems.append(Problem("missing-column", f"no column holds the {heading.label}", fix, sheet.source(row)))
        elif len(found) > 1:
            cause = f"this column and {sheet.source(row, found[0]).place} could each be the {heading.label}"
            problems.append(Problem("repeated-column", cause, "Remove one.", sheet.source(row, found[1])))
        elif candidates.count(found) > 1:
            cause, fix = "the heading names two charges", "Give each charge its own column."
            problems.append(Problem("repeated-column", cause, fix, sheet.source(row, found[0])))
        else:
            problems += unit_problems(sheet, row, found[0], heading.unit)
    raise_if_any(problems)
    return tuple(found[0] for found in candidates)


@dataclass(frozen=True)
class Block:
    """A header and the rows under it."""

    header: int
    columns: tuple[int, ...]  # one for each heading
    rows: range
    headings: tuple[str, ...]  # the `words` of every cell of the header


def blocks(sheet: Sheet, headings: tuple[Heading, ...]) -> Iterator[Block]:
    """Each table on a sheet: a long one may repeat its header on every page."""
    headers = [row for row in range(len(sheet.rows)) if is_header(sheet, row, headings)]
    if not headers:
        for row, cells in enumerate(sheet.rows):
            if len(lost := [c for c, cell in enumerate(cells) if isinstance(cell, Unreadable)]) > len(headings) // 2:
                raise InputError(unreadable(sheet, row, lost[0], "no table of charges was found, and this cell"))
        fix = f"One row must have headings for: {', '.join(heading.label for heading in headings)}."
        raise InputError(Problem("missing-table", "the sheet has no table of charges", fix, sheet.source(0)))
    for header, end in zip(headers, [*headers[1:], len(sheet.rows)], strict=True):
        texts = tuple(map(words, sheet.rows[header]))
        yield Block(header, _columns(sheet, header, headings), range(header + 1, end), texts)


def unreadable(sheet: Sheet, row: int, column: int, what: str) -> list[Problem]:
    """The problem, if a label is an Excel error or a formula with no saved value."""
    if not isinstance(cell := sheet.cell(row, column), Unreadable):
        return []
    return [Problem("unreadable-cell", f"{what} is {cell}", cell.fix, sheet.source(row, column))]


def charge(sheet: Sheet, row: int, column: int, what: str, problems: list[Problem], pounds: bool = False) -> float:
    """A cell's charge: NaN if there is none, or if it is faulty, which adds to `problems`."""
    cell = sheet.cell(row, column)
    if type(cell) is float and math.isfinite(cell):
        return cell
    if isinstance(cell, str) and re.search("%" if pounds else "[%£]", cell):
        cause = f'{what} is "{tidy(cell)[:60]}", but charges are in pence'
        problems.append(Problem("wrong-unit", cause, "Type it as a plain number of pence.", sheet.source(row, column)))
        return math.nan
    value = None if is_nothing(cell) else sheet.number(row, column, what, problems)
    return math.nan if value is None else value


def doubts(
    headings: Sequence[Heading], charges: Iterable[float], sources: Iterable[Source], of: str, credits: Container[int]
) -> Iterator[Problem]:
    """Rates that are too large, and `credits` (positions among the headings) that are positive."""
    for position, (heading, value, source) in enumerate(zip(headings, charges, sources, strict=True)):
        if heading.unit.startswith("p/k") and abs(value) >= _DOUBTFUL_RATE:
            fix = "Check its unit and its decimal point."
        elif position in credits and value > 0:
            fix = "Export earns a credit: check for a lost minus sign."
        else:
            continue
        cause = f"the {heading.label} for {of} is read as {value:.10g} {heading.unit}"
        yield Problem("doubtful-charge", cause, fix, source)


def has_number(sheet: Sheet, row: int, columns: Iterable[int]) -> bool:
    return any(not math.isnan(charge(sheet, row, column, "", [])) for column in columns)
