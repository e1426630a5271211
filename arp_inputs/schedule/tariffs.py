"""Annexes 1 and 4: a row of charges for each tariff."""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import lru_cache

import numpy as np

from arp_inputs.files.cells import is_blank
from arp_inputs.files.labels import normalise, tidy
from arp_inputs.files.sheets import Sheet
from arp_inputs.schedule.annexes import PartProblems
from arp_inputs.schedule.columns import (
    TARIFF_CHARGES,
    Block,
    blocks,
    charge,
    doubts,
    is_empty,
    is_filler,
    is_total,
    printed,
    unreadable,
    words,
)
from arp_inputs.schedule.names import BEFORE_2021, Name, identify, name_column
from cdcm_les.base.axes import FIXED, ROUTES, UNITS
from cdcm_les.base.problems import InputError, Problem, Source, did_you_mean, raise_if_any
from cdcm_les.rules import LATEST_TARIFFS
from cdcm_les.tariffs import route_name
from les_schedule.identifiers import Codes, list_codes
from les_schedule.published import PublishedTariff

# The one warning that sums up those about LDNO tariffs at EHV boundaries, which few commands use.
EHV_BOUNDARY_CHECK = "ehv-boundary-tariffs"
# Fewer rows than this from the other annex are more likely mislabelled than an annex of their own.
_FEWEST_IN_AN_ANNEX = 10
ID_HEADING = r"\bllfc?s?\b|\btariff ids?\b|line loss factor|billing id"
_OPEN_IDS, _CLOSED_IDS = rf"^(?!.*closed).*({ID_HEADING})", rf"^(?=.*closed).*({ID_HEADING})"
_PROFILE_CLASSES = r"^pcs?$|\bprofile class"


def read_tariffs(sheet: Sheet, found: PartProblems, ldno: bool, holds_both: bool) -> dict[str, PublishedTariff]:
    """The LDNO tariffs or the all-the-way ones, by our names. One sheet may hold both annexes."""
    annex = _AnnexRows(sheet, found, ldno)
    for block, row, name, source in _named_rows(sheet, found):
        annex.add(block, row, name, source)
    annex.require_a_known_tariff()
    annex.report_strays(holds_both)
    annex.settle_empty_rows()
    annex.sum_up_ehv_boundaries()
    return {name: tariff for name, tariff in annex.tariffs.items() if name not in annex.repeated}


@dataclass
class _AnnexRows:
    """The rows of one annex so far, and those that can be judged only when all have been seen."""

    sheet: Sheet
    found: PartProblems
    ldno: bool
    tariffs: dict[str, PublishedTariff] = field(default_factory=dict)
    repeated: set[str] = field(default_factory=set)  # given twice, with different charges
    strays: list[Problem] = field(default_factory=list)  # rows that belong in the other annex
    remarks_at_ehv: list[Problem] = field(default_factory=list)
    empty_at_ehv: list[tuple[PublishedTariff, Source]] = field(default_factory=list)

    def add(self, block: Block, row: int, name: Name, source: Source) -> None:
        if BEFORE_2021.search(words(name.published)) and not self.tariffs:
            cause = f'"{name.published}" is a tariff from before 2021/22'
            raise InputError(Problem("old-tariffs", cause, "Use a schedule for 2021/22 or later.", source))
        if name.tariff and (name.route != "ATW") != self.ldno:
            cause = f'"{name.published}" belongs in Annex {1 if self.ldno else 4}, and is left out'
            self.strays.append(Problem("stray-tariff", cause, "", source))
        elif not all(is_empty(self.sheet.cell(row, column)) for column in block.columns):
            self._add_charges(block, row, name, source)
        elif name.route in ROUTES:
            fault = Problem("no-charges", f"{name.ours} has no charges", "", source)
            self.found.leave_out("this row", [fault], [name.ours], faulty=False)
        else:
            self.empty_at_ehv.append((_tariff(self.sheet, block, row, name, PartProblems()), source))

    def _add_charges(self, block: Block, row: int, name: Name, source: Source) -> None:
        own = PartProblems()
        tariff = _tariff(self.sheet, block, row, name, own)
        if own.problems:
            self.found.leave_out("this row", own.problems, [name.ours])
            return
        warnings = self.found.warnings if name.route in ROUTES else self.remarks_at_ehv
        warnings += own.warnings
        first = self.tariffs.setdefault(name.ours, tariff)
        if not np.array_equal(first.charges, tariff.charges, equal_nan=True):
            cause = f"{name.ours} is also at {first.sources[0].place}, with other charges"
            fault = Problem("repeated-tariff", cause, "Remove or rename one row.", source)
            self.found.leave_out("both rows", [fault], [name.ours])
            self.repeated.add(name.ours)
        if not name.tariff:
            fix = did_you_mean(name.rest, LATEST_TARIFFS.names)
            cause = f'"{name.published[:100]}" is not a known tariff, and keeps its published name'
            warnings.append(Problem("unknown-tariff", cause, fix if fix.endswith("?") else "", source))

    def require_a_known_tariff(self) -> None:
        if not any(tariff.known for tariff in self.tariffs.values()):
            raise_if_any(row.problem for row in self.found.left_out if row.labels)
            example = "LDNO LV: Domestic Aggregated" if self.ldno else "Domestic Aggregated"
            fix = f'Each row needs a name such as "{example}", and its charges.'
            raise InputError(Problem("missing-table", "the sheet lists no known tariff", fix, self.sheet.source(0)))

    def report_strays(self, holds_both: bool) -> None:
        if len(self.strays) < _FEWEST_IN_AN_ANNEX:
            self.found.warnings += self.strays
        elif not holds_both:
            self.found.warnings.append(replace(self.strays[0], fix=f"So are {len(self.strays) - 1} more such rows."))

    def settle_empty_rows(self) -> None:
        """At a discount of 100%, a tariff with no adder has nothing to print. Any other empty row is left out."""
        priced = {x.route for x in self.tariffs.values() if np.nan_to_num(x.charges[UNITS]).any()}
        free = {x.route for x in self.tariffs.values()} - priced
        unpriced: list[tuple[str, Source]] = []
        for tariff, source in self.empty_at_ehv:
            name = route_name(tariff.route, tariff.tariff)
            if tariff.route in free:
                self.tariffs.setdefault(name, tariff)
            else:
                unpriced.append((name, source))
        if unpriced:
            names = [name for name, _ in unpriced]
            fault = Problem(EHV_BOUNDARY_CHECK, f"there are no charges for {'; '.join(names)}", "", unpriced[0][1])
            self.found.leave_out("those rows", [fault], names, faulty=False)

    def sum_up_ehv_boundaries(self) -> None:
        """Deep discounts round many charges to zero, which some schedules leave blank, so blanks are only a note."""
        if remarks := self.remarks_at_ehv:
            first_doubt = next((remark for remark in remarks if remark.check != "blank-charge"), None)
            more = f"Tariffs at EHV boundaries have {len(remarks) - 1} more such remarks." if remarks[1:] else ""
            summary = replace(first_doubt or remarks[0], check=EHV_BOUNDARY_CHECK, fix=more, note=not first_doubt)
            self.found.warnings.append(summary)


def _named_rows(sheet: Sheet, found: PartProblems) -> Iterator[tuple[Block, int, Name, Source]]:
    """Rows of charges: not headings, footnotes, or totals under the table."""
    for block in blocks(sheet, TARIFF_CHARGES):
        column = name_column(sheet, block.rows)
        last = max((row for row in block.rows if not is_blank(sheet.cell(row, column))), default=block.header)
        for row in block.rows:
            name, source = identify(tidy(sheet.cell(row, column))), sheet.source(row, column)
            if not name.tariff:
                numbers = [charge(sheet, row, c, "", []) for c in block.columns]
                numbers = [x for x in numbers if not math.isnan(x) and (x or not is_filler(name.published))]
                # Under the table, a figure or two with no name is somebody's working.
                if len(numbers) < (1 if row <= last else UNITS.stop) or any(map(is_total, sheet.rows[row])):
                    continue
            if lost := unreadable(sheet, row, column, "a tariff's name"):
                found.leave_out("this row", lost)
            elif not is_filler(name.published):
                yield block, row, name, source
            else:
                found.leave_out("this row", [Problem("unnamed-row", "a row of charges has no name", "", source)])


def _tariff(sheet: Sheet, block: Block, row: int, name: Name, found: PartProblems) -> PublishedTariff:
    sources = tuple(sheet.source(row, column) for column in block.columns)
    labels = [f"the {heading.label} for {name.ours}" for heading in TARIFF_CHARGES]
    charges = np.array([charge(sheet, row, *cell, found.problems) for cell in zip(block.columns, labels, strict=True)])
    if not sheet.name and not all(map(is_blank, sheet.rows[row][len(sheet.rows[block.header]) :])):
        cause, fix = "the line has more values than the header", "Put quotation marks around values with a separator."
        found.problems.append(Problem("extra-values", cause, fix, sheet.source(row)))
    if name.tariff:
        # Schedules write a blank, a dash or 0 both for "nothing to pay" and for "does not apply".
        applies = np.array(name.tariff.components)
        charges = np.where(applies, np.nan_to_num(charges), np.where(charges == 0, np.nan, charges))
        for c in np.flatnonzero(applies):
            cell = sheet.cell(row, block.columns[c])
            # A dash is an accountant's zero, and generators seldom have a fixed charge; anything else may be a slip.
            if (is_empty(cell) or normalise(cell) == "na") and (c != FIXED or name.tariff.kind != "generation"):
                cause = f"{labels[c]} is {tidy(cell) or 'blank'}, and is read as 0"
                found.warnings.append(Problem("blank-charge", cause, "", sources[c]))
    credits = range(UNITS.stop) if name.tariff and name.tariff.kind == "generation" else ()
    found.warnings += doubts(TARIFF_CHARGES, charges, sources, name.ours, credits)
    own_name = name.tariff.name if name.tariff else name.rest
    codes = (_codes(sheet, block, row, heading) for heading in (_OPEN_IDS, _CLOSED_IDS, _PROFILE_CLASSES))
    as_printed = next((cell for cell in sheet.rows[row] if tidy(cell) == name.published), "")
    return PublishedTariff(name.route, own_name, name.tariff is not None, charges, sources, printed(as_printed), *codes)


@lru_cache(maxsize=64)
def _column_headed(headings: tuple[str, ...], pattern: str) -> int | None:
    return next((column for column, text in enumerate(headings) if re.search(pattern, text)), None)


def _codes(sheet: Sheet, block: Block, row: int, heading: str) -> Codes:
    column = _column_headed(block.headings, heading)
    return Codes() if column is None else codes_at(sheet, row, column, zero_is_a_code=heading == _PROFILE_CLASSES)


def codes_at(sheet: Sheet, row: int, column: int, zero_is_a_code: bool = False) -> Codes:
    """The codes that a cell lists. 0 is a profile class, but no ID."""
    cell = sheet.cell(row, column)
    # Excel takes a typed "510,512,853" for one number.
    text = f"{cell:,.0f}" if isinstance(cell, int | float) and cell >= 100_000 else printed(cell)
    is_empty_cell = is_filler(cell) and not zero_is_a_code
    return Codes(text, () if is_empty_cell else list_codes(text), sheet.source(row, column))
