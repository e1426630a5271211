"""Apply a table's flags, and its other columns that qualify the readings, to each block of readings."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np
import pyarrow as pa

from arp_inputs.billing.meter_data.columns import Columns, named
from arp_inputs.billing.meter_data.day_columns import Run
from arp_inputs.billing.meter_data.headers import Column
from arp_inputs.billing.meter_data.marks import Mark, asks_a_question, heads_flags, heads_losses, heads_names, mark_of
from arp_inputs.tables.large_lists import Block, LargeTable
from arp_inputs.tables.problem_tally import Findings
from arp_inputs.tables.text_columns import Integers, Lookup
from cdcm_les.base.arrays import Array, Mask
from cdcm_les.base.problems import Problem, Source
from les_schedule.base.uk_clock import HALF_HOURS_A_DAY

# A column with more different texts than this, in the sample, holds names or references.
_MOST_SAMPLED_TEXTS = 50
# In a column, any marks after so many different ones are counted with the first of their kind.
_MOST_MARKS = 50


class _MarkedColumns:
    """One column that speaks for each row's readings, or a column for each of a run of half hours."""

    def __init__(
        self,
        column: Column,
        positions: list[int],
        applies_to: slice,
        is_flag: bool,
        in_use: bool,
        only: Mark | None = None,
    ) -> None:
        self.column, self.positions = column, positions
        self._only = only  # the one kind of mark to heed, in a column that has another use
        self.applies_to = applies_to  # among the table's columns of readings
        self.in_use = in_use  # taken as the readings' flags, so that each should be one that we know
        self.marks: list[tuple[Mark, str]] = [(Mark.PLAIN, "")]  # each with its text, by code
        self.beside_readings: set[int] = set()  # the codes that have been seen with a reading other than zero
        self._lookup = Lookup(partial(self._code, is_flag))

    def _code(self, is_flag: bool, text: str) -> tuple[int]:
        mark = mark_of(text, self.column.text, is_flag)
        if self._only and mark is not self._only:
            return (0,)
        kinds = [kind for kind, _ in self.marks]
        if mark is Mark.PLAIN or (len(kinds) > _MOST_MARKS and mark in kinds):
            return (kinds.index(mark),)
        self.marks.append((mark, text[:40]))
        return (len(self.marks) - 1,)

    def codes(self, block: Block, table: LargeTable) -> Integers:
        """[row, column]"""
        parts = [block.columns[at] for at in self.positions]
        codes, _ = self._lookup(pa.concat_arrays(parts) if len(parts) > 1 else parts[0], Findings(), table.source)
        return codes.reshape(len(parts), -1).T


def _could_qualify(column: Column) -> bool:
    is_worded = column.kind in ("", "text", "status")
    is_answer = column.kind == "number" and asks_a_question(column.text)
    return (is_worded or is_answer) and len({*column.cells}) <= _MOST_SAMPLED_TEXTS and not heads_names(column.text)


def _marked_columns(columns: Columns) -> Iterator[_MarkedColumns]:
    every_reading = slice(None)
    if status := columns.roles.get("status"):
        yield _MarkedColumns(status, [status.at], every_reading, is_flag=True, in_use=True)
    for _, column in columns.describing:
        if any(map(heads_losses, {*column.cells})):  # A unit may be "kWh (GSP)".
            yield _MarkedColumns(column, [column.at], every_reading, is_flag=False, in_use=False, only=Mark.WITH_LOSSES)
    for column in filter(_could_qualify, columns.unread()):
        is_flag = heads_flags(column.text) and column.kind != "number"
        yield _MarkedColumns(column, [column.at], every_reading, is_flag, in_use=False)
    start = 0
    for one in columns.readings:
        own = slice(start, start + len(one.run.columns))
        if one.flags:
            yield _MarkedColumns(columns.header.columns[one.flags[0]], [*one.flags], own, is_flag=True, in_use=True)
        start = own.stop


def _spare_half_hours(run: Run) -> list[bool]:
    slots = run.slots or [0]
    return [slot >= HALF_HOURS_A_DAY or slot in slots[:n] for n, slot in enumerate(slots)]


@dataclass
class _Tally:
    source: Source  # of the first
    text: str
    count: int = 0


class Qualifiers:
    """For one pass through a table."""

    def __init__(self, table: LargeTable, columns: Columns) -> None:
        self._table, self._status = table, columns.roles.get("status")
        self._sources = list(_marked_columns(columns))
        self._tallies: dict[Mark, _Tally] = {}
        self._has_readings = False  # other than zero, so far
        # The columns for the two half hours that only October's long day has. Other days fill them with anything.
        self._is_spare = np.array([spare for one in columns.readings for spare in _spare_half_hours(one.run)])

    def apply(self, block: Block, values: Array, findings: Findings) -> Mask:
        """Turn the zeros that are marked as missing into NaN, and return which readings are estimates.

        `values` are [row, column of readings], with NaN for any that are not to be billed.
        """
        estimated = np.zeros(values.shape, bool)
        self._has_readings = self._has_readings or bool((values > 0).any())
        for source in self._sources:
            codes, own = source.codes(block, self._table), values[:, source.applies_to]
            for code in np.unique(codes[codes > 0]).tolist():
                marked = (codes == code) & ~np.isnan(own)
                if source.marks[code][0] is Mark.ESTIMATED:
                    estimated[:, source.applies_to] |= marked
                elif marked.any():
                    self._apply_mark(source, code, block, own, marked, findings)
        return estimated

    def _apply_mark(
        self, source: _MarkedColumns, code: int, block: Block, values: Array, marked: Mask, findings: Findings
    ) -> None:
        mark, text = source.marks[code]
        zeros = marked & (values == 0)
        others = marked & ~zeros
        if others.any():
            source.beside_readings.add(code)
        marks_only_zeros = code not in source.beside_readings

        def tally(kind: Mark, readings: Mask) -> None:
            readings = readings & ~(zeros & self._is_spare[source.applies_to])
            if readings.any():
                row, column = np.argwhere(readings)[0].tolist()
                position = source.positions[column if len(source.positions) > 1 else 0]
                first = _Tally(self._table.source(int(block.lines[row]), position), text)
                self._tallies.setdefault(kind, first).count += int(readings.sum())

        if mark is Mark.WITH_LOSSES:
            findings.add(self._with_losses(source.column, text, int(block.lines[marked.any(axis=1).argmax()])))
        elif mark is Mark.NOT_TO_BILL:
            tally(mark, marked)
        elif mark is Mark.MISSING or (mark is Mark.DASH and marks_only_zeros and self._has_readings):
            tally(Mark.MISSING, zeros)
            self._refuse_status(source, text, block.lines[others.all(axis=1)], findings)
            tally(Mark.UNKNOWN, others)
            values[zeros] = np.nan
        elif mark is Mark.REMARK:
            if marks_only_zeros and self._has_readings:
                tally(mark, marked)
        elif marks_only_zeros or (mark is Mark.UNKNOWN and source.in_use):
            if mark is Mark.UNKNOWN:
                self._refuse_status(source, text, block.lines[marked.any(axis=1)], findings)
            tally(Mark.UNKNOWN, marked)

    def _refuse_status(self, source: _MarkedColumns, text: str, lines: Integers, findings: Findings) -> None:
        if source.column is self._status and len(lines):
            fix = "Use A for actual, or E or C for estimated. A reading that is missing should be blank."
            place = self._table.source(int(lines[0]), source.column.at)
            findings.add(Problem("bad-status", f'the status is "{text}"', fix, place))

    def _with_losses(self, column: Column, text: str, line: int) -> Problem:
        cause = f'"{text}" under {named(column)} says that the volumes include losses, as those at the GSP do'
        fix = (
            "Charges apply to the units at the meter, so export those instead. If these are the meter's own, "
            "list the column under ignore in a file for --data-layout."
        )
        return Problem("with-losses", cause, fix, self._table.source(line, column.at))

    def warnings(self) -> Iterator[Problem]:
        if gaps := self._tallies.get(Mark.MISSING):
            cause = f'{gaps.count:,} of the readings are zeros that are marked as missing, here by "{gaps.text}"'
            yield Problem("marked-missing", cause, "They were taken as gaps.", gaps.source, note=True)
        if unknown := self._tallies.get(Mark.UNKNOWN):
            cause = f"{unknown.count:,} of the readings have flags that mean neither actual nor estimated"
            fix = f'They were used as they stand, so check what "{unknown.text}" means.'
            yield Problem("unknown-flags", cause, fix, unknown.source)
        if remarked := self._tallies.get(Mark.REMARK):
            cause = f'{remarked.count:,} of the readings are zeros that are singled out, here by "{remarked.text}"'
            fix = "They were billed as zeros. If there were no readings, leave their cells blank."
            yield Problem("remarked-zeros", cause, fix, remarked.source)
        if others := self._tallies.get(Mark.NOT_TO_BILL):
            cause = f'{others.count:,} of the readings are marked as not for billing, here by "{others.text}"'
            fix = "They were billed like the rest. If they should not be, delete their rows."
            yield Problem("not-for-billing", cause, fix, others.source)
