"""Annex 7: the pass-through adders within each fixed charge."""

import math
import re

from arp_inputs.files.labels import tidy
from arp_inputs.files.sheets import Sheet, merged_amount
from arp_inputs.schedule.annexes import PartProblems
from arp_inputs.schedule.columns import ADDER_HEADING, charge, is_filler, is_total, unit_problems, unreadable, words
from arp_inputs.schedule.names import identify, name_column
from cdcm_les.base.problems import InputError, Problem, Source
from les_schedule.published import PublishedAdder


def read_adders(sheet: Sheet, found: PartProblems) -> dict[str, PublishedAdder]:
    """Every column of adders counts, since their number changes from year to year; a total is not added again."""
    column = name_column(sheet, range(len(sheet.rows)))
    adders: dict[str, PublishedAdder] = {}
    headings: dict[int, str] = {}
    repeated = []
    for row in range(len(sheet.rows)):
        name, source = identify(tidy(sheet.cell(row, column))), sheet.source(row, column)
        if not name.tariff and (new := _headings(sheet, row, column)):
            headings = new
            found.problems += [problem for c in new for problem in unit_problems(sheet, row, c, "p/MPAN/day")]
        elif not name.tariff:
            _announce_unknown_row(sheet, row, column, headings, found)
        elif headings and (adder := _adder(sheet, row, headings, name.ours, source, found)):
            first = adders.setdefault(name.ours, adder)
            if first.parts != adder.parts:
                cause = f"{name.ours} is also at {first.source.place}, with other adders"
                fault = Problem("repeated-tariff", cause, "Remove or rename one row.", source)
                found.leave_out("both rows", [fault], [name.ours])
                repeated.append(name.ours)
    if not adders:
        fix = 'It needs a row for each tariff, under headings such as "Eligible Bad Debt fixed charge adder".'
        raise InputError(Problem("missing-table", "the sheet has no table of adders", fix, sheet.source(0)))
    return {name: adder for name, adder in adders.items() if name not in repeated}


def _adder(
    sheet: Sheet, row: int, headings: dict[int, str], tariff: str, source: Source, found: PartProblems
) -> PublishedAdder | None:
    """None if the row is faulty. Its adders are summed, so one that is merged over two columns would count twice."""
    faults: list[Problem] = []
    cells = {c: charge(sheet, row, c, f"an adder for {tariff}", faults) for c in headings}
    for column, value in cells.items():
        merge = sheet.merge_over(row, column)
        if merge and abs(value) > 0 and merge.left in headings and merge.left < column:
            faults.append(merged_amount(f"an adder for {tariff}", sheet.source(merge.top, merge.left)))
    if faults:
        found.leave_out("this row", faults, [tariff])
        return None
    parts = {headings[c]: 0.0 if math.isnan(value) else value for c, value in cells.items()}
    return PublishedAdder(sum(parts.values()), parts, source, tuple(sheet.source(row, c) for c in headings))


def _announce_unknown_row(sheet: Sheet, row: int, column: int, headings: dict[int, str], found: PartProblems) -> None:
    """A row with no adder, or a total, is passed over."""
    name = tidy(sheet.cell(row, column))
    if _has_adder(sheet, row, headings) and not is_total(name):
        cause = "a row of adders has no name" if is_filler(name) else f'"{name[:100]}" is not a known tariff'
        lost = unreadable(sheet, row, column, "a tariff's name")
        unknown = Problem("unknown-tariff", cause, "", sheet.source(row, column))
        found.leave_out("this row", lost or [unknown], faulty=bool(lost))


def _has_adder(sheet: Sheet, row: int, columns: dict[int, str]) -> bool:
    return any(abs(charge(sheet, row, column, "", [])) > 0 for column in columns)


def _headings(sheet: Sheet, row: int, name_column: int) -> dict[int, str]:
    """Each column of adders, with its heading less the words that all of them share."""
    cells = {c: tidy(cell) for c, cell in enumerate(sheet.rows[row]) if c != name_column and isinstance(cell, str)}
    adders = {c: text for c, text in cells.items() if re.search(ADDER_HEADING, words(text))}
    parts = {c: text for c, text in adders.items() if "total" not in words(text)} or adders
    short = {c: re.sub(r"(?i)(fixed charge )?adder.*|\(?p/MPAN.*|\*", "", text).strip() for c, text in parts.items()}
    if len(set(short.values())) == len(short) and all(short.values()):
        return short
    return {c: f"{text} ({sheet.source(row, c).place})" for c, text in parts.items()}
