"""Tables of tariffs as anyone might lay them out: under titles like the draft legal text's, or as one long list."""

import math
import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field, replace

import numpy as np

from arp_inputs.files.books import Book
from arp_inputs.files.cells import is_blank
from arp_inputs.files.labels import by_key, charging_year, normalise, tidy
from arp_inputs.files.sheets import Sheet
from arp_inputs.schedule.annexes import MAX_ROWS
from arp_inputs.schedule.columns import (
    TARIFF_CHARGES,
    Block,
    blocks,
    charge,
    has_number,
    is_header,
    is_total,
    unit_problems,
    unreadable,
    words,
)
from arp_inputs.schedule.heading import parse_date
from arp_inputs.schedule.names import identify, name_column
from cdcm_les.audit.charge_set import LES_TABLES, TABLES, ChargeSet, StatedRow
from cdcm_les.base.areas import area_named
from cdcm_les.base.axes import UNITS_AND_FIXED
from cdcm_les.base.problems import InputError, Problem, did_you_mean, gathering, raise_if_any
from cdcm_les.base.years import year_label
from cdcm_les.boundaries import BOUNDARIES
from cdcm_les.options import SOLUTIONS

# An LES tariff has no other charges, so its table may leave the other columns out.
_REQUIRED = TARIFF_CHARGES[UNITS_AND_FIXED]
_NUMBERED = re.compile(r"(?:proposed |draft )*(?:table ?)?146 ?b ?([123])\b(?! (?:to |and )?[123]\b)")
_CONNECTION = re.compile(r"(?:proposed |draft )*(?:table .{,12})?(?:licen[cs]e exempt system|les)s? tariffs? (.*)")
_BY_BOUNDARY = by_key(LES_TABLES) | {
    normalise(f"{prefix}{boundary.name}{suffix}"): boundary.table
    for boundary in BOUNDARIES
    for prefix in ("", "LES")
    for suffix in ("", "station" if boundary.name == "LV Sub" else "substation" if "/" in boundary.name else "network")
}
_TITLE_ROWS = 15
_HEADING_LENGTH = 60  # Text as long as this is a note.
_APRIL = 4
_YEAR = re.compile(r"(?<![\d/-])20\d\d ?[/–-] ?(?:20)?\d\d(?![\d/-])")
_SOLUTIONS = by_key(SOLUTIONS)


def _titled(cell: object) -> str | None:
    """The LES table that a title names. A note that only mentions one is no title."""
    text = words(cell)
    if numbered := _NUMBERED.match(text):
        return f"146B.{numbered[1]}"
    title = _CONNECTION.match(text)
    return _BY_BOUNDARY.get(normalise(re.split("connection|boundary", title[1])[0])) if title else None


def _named(label: object) -> str | None:
    """The table that a sheet's name, or an entry in a list's table column, stands for."""
    text = re.sub(r"\b(proposed|table|tariffs|connection|boundary)\b", "", words(label)).strip()
    if re.match("atw|all the way|ldno|annex [14]\\b", text):
        return "ATW"  # An LDNO tariff is known by its own name.
    return _titled(label) or _BY_BOUNDARY.get(normalise(text))


def _title_above(sheet: Sheet, header: int) -> str | None:
    """The LES table named by the nearest title above a header row, looking no further than the previous table."""
    for row in range(header, max(-1, header - _TITLE_ROWS), -1):
        cells = sheet.rows[row]
        if row < header and any(isinstance(cell, str) and identify(cell).tariff for cell in cells):
            break
        if table := next(filter(None, map(_titled, cells)), None):
            return table
    return None


def _side_by_side(sheet: Sheet) -> list[Sheet]:
    """A copy for each table of a row that has several titles and headers, with the other tables' columns blanked."""
    for row, cells in enumerate(sheet.rows[:_TITLE_ROWS]):
        starts = [column for column, cell in enumerate(cells) if _titled(cell)]
        below = range(row, min(row + _TITLE_ROWS, len(sheet.rows)))
        parts = [
            replace(sheet, rows=[[*[""] * first, *own[first:end]] for own in sheet.rows])
            for first, end in zip([0, *starts[1:]], [*starts[1:], None], strict=True)
            if 1 < len(starts) <= len(LES_TABLES)
        ]
        if parts and all(any(is_header(part, header, _REQUIRED) for header in below) for part in parts):
            return parts
    return [sheet]


@dataclass
class _Reader:
    solution: str | None  # to pick from a list with several
    tables: dict[str, dict[str, StatedRow]] = field(default_factory=lambda: defaultdict(dict))
    problems: list[Problem] = field(default_factory=list)
    warnings: list[Problem] = field(default_factory=list)
    titles: list[str] = field(default_factory=list)  # the text above the first table of each sheet

    def read_sheet(self, sheet: Sheet, label: str) -> None:
        table = _named(label)
        for position, block in enumerate(blocks(sheet, _REQUIRED)):
            table = _title_above(sheet, block.header) or table
            if not position:
                self.titles += [tidy(x) for row in sheet.rows[: block.header] for x in row if isinstance(x, str) and x]
            if table or "table" in block.headings:
                self._read_block(sheet, block, table)
            else:
                cause, fix = "this table has no title, and is left out", 'Put a title such as "Table 146B.1" above it.'
                self.warnings.append(Problem("untitled-table", cause, fix, sheet.source(block.header)))

    def _rows(self, sheet: Sheet, block: Block) -> list[int]:
        """The block's rows: only those of one solution, if the list has a column for it."""
        if "solution" not in block.headings:
            return list(block.rows)
        column = block.headings.index("solution")
        named = {row: normalise(sheet.cell(row, column)).removeprefix("solution") for row in block.rows}
        listed = {_SOLUTIONS[name] for name in named.values() if name in _SOLUTIONS}
        wanted = _SOLUTIONS.get(normalise(self.solution or "B"))
        self.solution = wanted if wanted in listed else min(listed, default=None)
        self.titles.append(f"Solution {self.solution}")
        return [row for row, name in named.items() if _SOLUTIONS.get(name, self.solution) == self.solution]

    def _columns(self, sheet: Sheet, block: Block) -> Iterator[int | None]:
        """[component] The column of each charge; None for an optional one that the table leaves out."""
        yield from block.columns
        for heading in TARIFF_CHARGES[len(_REQUIRED) :]:
            short = (
                c for c, text in enumerate(block.headings) if len(text) < _HEADING_LENGTH and c not in block.columns
            )
            column = next((c for c in short if re.search(heading.pattern, block.headings[c])), None)
            if column is not None:
                self.problems += unit_problems(sheet, block.header, column, heading.unit)
            yield column

    def _read_block(self, sheet: Sheet, block: Block, titled: str | None) -> None:
        """Add the rows under one header to their table: the one `titled`, unless a "table" column names another."""
        columns, names, table = list(self._columns(sheet, block)), name_column(sheet, block.rows), titled
        if not any(identify(tidy(sheet.cell(row, names))).tariff for row in block.rows):
            cause, fix = "the table lists no known tariff", 'Give each row a name such as "Domestic Aggregated".'
            raise InputError(Problem("missing-table", cause, fix, sheet.source(block.header)))
        for row in self._rows(sheet, block):
            name, source = identify(tidy(sheet.cell(row, names))), sheet.source(row, names)
            is_a_total = any(is_total(tidy(cell)) for cell in sheet.rows[row][: names + 1])
            if is_a_total or not (name.tariff or has_number(sheet, row, block.columns)):
                continue
            if "table" in block.headings and not is_blank(label := sheet.cell(row, block.headings.index("table"))):
                table = _named(tidy(label))
            if not table:
                fix = did_you_mean(tidy(label), ("ATW", "LDNO", *LES_TABLES))
                self.problems.append(Problem("unknown-table", "the row names no known table", fix, sheet.source(row)))
                continue
            if not name.published:
                self.warnings.append(
                    Problem("unnamed-row", "a row of charges has no name, and is left out", "", source)
                )
                continue
            if not sheet.name and not all(map(is_blank, sheet.rows[row][len(block.headings) :])):
                cause, fix = "the line has more values than the header", "Put quotation marks around any like 1,200."
                self.problems.append(Problem("extra-values", cause, fix, sheet.source(row)))
            self.problems += unreadable(sheet, row, names, "a tariff's name")
            charges = [
                math.nan if c is None else charge(sheet, row, c, f"the {heading.label} for {name.ours}", self.problems)
                for c, heading in zip(columns, TARIFF_CHARGES, strict=True)
            ]
            stated = StatedRow(np.array(charges), [sheet.source(row, c) for c in columns])
            own = "LDNO" if table == "ATW" and name.route != "ATW" else table
            first = self.tables[own].setdefault(name.ours, stated)
            if not np.array_equal(first.charges, stated.charges, equal_nan=True):
                cause = f"{name.ours} is in table {own} at {first.sources[0].place} too, with other charges"
                fix = 'Remove one row or, if this is another table, put a title such as "Table 146B.2" above it.'
                self.problems.append(Problem("repeated-tariff", cause, fix, source))


def _stated_year(titles: list[str]) -> str:
    """The first charging year in the titles, or else that of a date after "effective"; "" if there is neither."""
    years = [charging_year(found[0]) for text in titles if (found := _YEAR.search(text))]
    days = (parse_date(re.split(r"(?i)effective (?:from |on )?", text)[-1]) for text in titles if "ffective" in text)
    years += [day.year if day.month >= _APRIL else day.year - 1 for day in days if day]
    return next((year_label(year) for year in years if year), "")


def _stated_solution(titles: list[str]) -> str | None:
    """The solution that the titles name; None if they name none or several."""
    text = " ".join(titles)
    named = {name.upper() for name in re.findall(r"(?i)\bsolution ([ab])\b", text)}
    named |= {"draft"} if "Solution draft" in text or SOLUTIONS["draft"].description in text else set()
    return named.pop() if len(named) == 1 else None


def _has_tables(sheet: Sheet, les_only: bool) -> bool:
    """Whether the sheet has a header of charges, with a name, title or column to say which table it is."""
    if les_only and _named(sheet.name) not in LES_TABLES and not any(map(_titled, sheet.texts())):
        return False
    headers = [row for row in range(min(len(sheet.rows), MAX_ROWS)) if is_header(sheet, row, _REQUIRED)]
    titled = (_title_above(sheet, row) or "table" in map(words, sheet.rows[row]) for row in headers)
    return bool(headers) and (bool(_named(sheet.name or sheet.file.rpartition(".")[0])) or any(titled))


def read_tables(book: Book, solution: str | None = None, *, les_only: bool = False) -> ChargeSet | None:
    """A file's tariff tables, or None if it has none. Whose they are comes from their titles or the file's name."""
    reader, stem = _Reader(solution), book.file.path.stem
    for sheet in book.sheets():
        if _has_tables(sheet, les_only):
            if len(sheet.rows) > MAX_ROWS and any(cell != "" for row in sheet.rows[MAX_ROWS:] for cell in row):
                cause, fix = f"the sheet has over {MAX_ROWS:,} rows", "Delete the rows below the tables."
                raise InputError(Problem("too-large", cause, fix, sheet.source(MAX_ROWS)))
            with gathering(reader.problems):
                for part in _side_by_side(sheet):
                    reader.read_sheet(part, sheet.name or stem)
    raise_if_any(reader.problems)
    if not reader.tables:
        return None
    titles, plain_stem = reader.titles, stem.replace("_", " ")
    return ChargeSet(
        TABLES,
        book.name,
        dict(reader.tables),
        (book.file,),
        area=next(filter(None, map(area_named, [*titles, plain_stem])), None),
        year=_stated_year([*titles, re.sub(r"[^\d-]|(?<!\d)-|-(?!\d)", " ", stem)]),
        solution=_stated_solution(titles),
        warnings=reader.warnings,
    )
