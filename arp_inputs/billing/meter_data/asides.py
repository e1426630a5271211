"""Rows among or below the readings that are not readings: totals, notes, rows of flags and repeated headers."""

import csv
import re
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from arp_inputs.billing.meter_data.columns import Columns
from arp_inputs.billing.meter_data.contents import DATED, kind_of
from arp_inputs.billing.meter_data.day_columns import find_runs
from arp_inputs.billing.meter_data.headers import role_named
from arp_inputs.billing.meter_data.statements import Statements, stated_in
from arp_inputs.files.encodings import detect_encoding
from arp_inputs.files.labels import tidy
from arp_inputs.files.text_files import detect_separator
from arp_inputs.tables.large_lists import LargeTable
from cdcm_les.base.problems import Problem, raise_if_any
from cdcm_les.base.wording import counted

_FOOTER_ROWS, _FOOTER_BYTES = 40, 16_384
_TOTAL = re.compile(r"(?i)\b(?:(?:sub)?totals?|sum|average|avg|mean|max(?:imum)?|min(?:imum)?|peak|count)\b")


def footer(table: LargeTable, path: Path) -> list[Sequence[str]]:
    """The lines after the last row of readings. They may give the time zone or the unit, so they are read first."""
    if table.head.name:
        rows = [table.headings(at) for at in range(len(table.head.rows))[-_FOOTER_ROWS:]]
    else:
        rows = []
        with suppress(OSError, csv.Error), path.open("rb") as file:  # either is reported when the rows are read
            opening = file.read(_FOOTER_BYTES)
            encoding = detect_encoding(opening[:4096])
            start = max(4, (file.seek(0, 2) - _FOOTER_BYTES) // 4 * 4)
            file.seek(start)
            # The first four bytes hold any byte-order mark.
            text = (opening[:4] + file.read()).decode(encoding, errors="replace")
            separator = detect_separator(opening.decode(encoding, errors="replace"))
            lines = csv.reader(text.splitlines()[-_FOOTER_ROWS:], delimiter=separator)
            rows = [[tidy(cell) for cell in cells] for cells in lines]
    below: list[Sequence[str]] = []
    for cells in reversed(rows):
        kinds = set(map(kind_of, cells))
        if (kinds & {*DATED} and kinds & {"number", "MPAN"}) or (kinds >= {"MPAN", "number"} and not _is_total(cells)):
            return below
        # A note may have one number in it, but the unit beside a total is the total's own.
        if sum(kind_of(cell) == "number" for cell in cells) <= (0 if _is_total(cells) else 1):
            below.append(cells)
    return []


def _is_total(cells: Sequence[str]) -> bool:
    return any(_TOTAL.search(cell) for cell in cells if len(cell) < 60)


class Asides:
    """Judges the rows whose MPAN, date, time or channel could not be read."""

    def __init__(self, table: LargeTable, columns: Columns, known: Statements) -> None:
        self._table, self._columns, self._known = table, columns, known
        self._values = [at for one in columns.readings for at in one.run.columns]
        self._keys = [c.at for role, c in columns.roles.items() if role in ("MPAN", "date", "stamp", "time", "period")]
        self._date = (columns.roles.get("date") or columns.roles["stamp"]).at
        self._must_be_last: list[tuple[int, Problem]] = []
        self._lines: list[int] = []  # all that were passed over
        self._unheeded: list[int] = []  # those that state a meter, a unit or a time zone
        self._last_read = 0

    def passes_over(self, line: int, cells: Sequence[str]) -> bool:
        """If not, the row is one of readings, and its faults are to be reported."""
        if [cell.lower() for cell in cells] == [heading.lower() for heading in self._columns.header.headings]:
            return True
        value_kinds = {kind_of(cells[at]) for at in self._values} - {""}
        is_row_of_flags = self._columns.wide and value_kinds == {"status"}
        if not (self._is_total(cells) or is_row_of_flags):
            has_numbers = "number" in value_kinds
            if self._names_meter_and_more(cells) or (has_numbers and self._has_date(cells)):
                return False
            self._judge_note(line, cells, has_numbers)
        self._lines.append(line)
        return True

    def _has_date(self, cells: Sequence[str]) -> bool:
        """Even one that is mistyped."""
        cell = cells[self._date]
        return kind_of(cell) in DATED or bool(re.match(r"\d{5}\b|\d+[-/.]\w+[-/.]\d", cell))

    def _is_total(self, cells: Sequence[str]) -> bool:
        """Beside a date, "Total" or "Peak" in some other column may be a site's name."""
        return _is_total([cells[at] for at in self._keys]) or (not self._has_date(cells) and _is_total(cells))

    def _names_meter_and_more(self, cells: Sequence[str]) -> bool:
        column = self._columns.roles.get("MPAN")
        has_mpan = column is not None and kind_of(cells[column.at]) == "MPAN"
        return has_mpan and any(cells[at] for at in (self._date, *self._values))

    def _judge_note(self, line: int, cells: Sequence[str], has_numbers: bool) -> None:
        """Some rows are harmless at the foot of a table, but would mislead if more readings followed them."""
        source = self._table.source(line)
        is_header = len({role_named(cell) for cell in cells} - {""}) > 2 or any(run.slots for run in find_runs(cells))
        says_more = stated_in([cells]).adds_to(self._known) or "".join(cells).lower() == "export"
        if says_more:
            self._unheeded.append(line)
        if is_header or says_more:
            cause = "another table seems to start here, with its own headings, meter, unit or time zone"
            fix = "Put each table in a file or a sheet of its own."
            self._must_be_last.append((line, Problem("second-table", cause, fix, source)))
        elif has_numbers:
            fix = 'Complete it or, if it is a total, write "Total" in its first cell.'
            self._must_be_last.append((line, Problem("bad-date", "the row has readings but no date", fix, source)))

    def readings_reach(self, line: int) -> None:
        """Stop before a second table's rows are misread, and blamed for repeating the first's."""
        self._last_read = line
        raise_if_any(problem for problem in self.problems()[:10] if problem.check == "second-table")

    def problems(self) -> list[Problem]:
        """One or two rows of figures with no label may close a table, as its totals."""
        closing = [problem for line, problem in self._must_be_last if line > self._last_read]
        among = [problem for line, problem in self._must_be_last if line < self._last_read]
        return among + (closing if sum(problem.check == "bad-date" for problem in closing) > 2 else [])

    def notes(self) -> list[Problem]:
        if not self._lines:
            return []
        cause = f"{counted(len(self._lines), 'row')} of totals or notes, starting here, held no readings to bill"
        notes = [Problem("rows-passed-over", cause, "", self._table.source(self._lines[0]), note=True)]
        cause, fix = "this line gives a meter, a unit or a time zone that was not used", "Move it above the header."
        return notes + [Problem("unread-note", cause, fix, self._table.source(line)) for line in self._unheeded[:1]]
