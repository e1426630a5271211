"""Annexes 1 and 4: a row of charges for each tariff."""

import re
from collections.abc import Iterator
from dataclasses import replace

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
    has_number,
    is_total,
    printed,
    unreadable,
    words,
)
from arp_inputs.schedule.names import BEFORE_2021, Name, identify, name_column
from cdcm_les.base.axes import FIXED, ROUTES, UNITS
from cdcm_les.base.problems import InputError, Problem, Source, did_you_mean
from cdcm_les.tariffs import BANDED
from les_billing.schedule.identifiers import Codes, list_codes
from les_billing.schedule.published import PublishedTariff

# The one warning that sums up those about LDNO tariffs at EHV boundaries, which few commands use.
EHV_BOUNDARY_CHECK = "ehv-boundary-tariffs"
# One sheet may hold both annexes. Fewer rows than this from the other annex are more likely mislabelled.
_FEWEST_IN_AN_ANNEX = 10
_IDS = r"\bllfc?s?\b|\btariff ids?\b|line loss factor|billing id"
_CODE_HEADINGS = (rf"^(?!.*closed).*({_IDS})", rf"^(?=.*closed).*({_IDS})", r"^pcs?$|\bprofile class")


def read_tariffs(sheet: Sheet, found: PartProblems, ldno: bool) -> dict[str, PublishedTariff]:
    """The LDNO tariffs or the all-the-way ones, by our names."""
    tariffs: dict[str, PublishedTariff] = {}
    strays: list[Problem] = []
    at_ehv: list[Problem] = []
    for block, row, name, source in _named_rows(sheet, found):
        warnings = found.warnings if name.route in ROUTES else at_ehv
        if BEFORE_2021.search(words(name.published)) and not tariffs:
            cause = f'"{name.published}" is a tariff from before 2021/22'
            raise InputError(Problem("old-tariffs", cause, "Use a schedule for 2021/22 or later.", source))
        if name.tariff and (name.route != "ATW") != ldno:
            cause = f'"{name.published}" belongs in Annex {1 if ldno else 4}, and is left out'
            strays.append(Problem("stray-tariff", cause, "", source))
        elif all(is_blank(sheet.cell(row, column)) for column in block.columns):
            warnings.append(Problem("no-charges", f"{name.ours} has no charges, and is left out", "", source))
        else:
            tariff = _tariff(sheet, block, row, name, PartProblems(found.problems, warnings))
            first = tariffs.setdefault(name.ours, tariff)
            if not np.array_equal(first.charges, tariff.charges, equal_nan=True):
                cause = f"{name.ours} is also at {first.sources[0].place}, with other charges"
                found.problems.append(Problem("repeated-tariff", cause, "Remove or rename one row.", source))
            if not name.tariff:
                fix = did_you_mean(name.rest, BANDED.names)
                cause = f'"{name.published[:100]}" is not a known tariff, and keeps its published name'
                warnings.append(Problem("unknown-tariff", cause, fix if fix.endswith("?") else "", source))
    if not any(tariff.known for tariff in tariffs.values()):
        example = "LDNO LV: Domestic Aggregated" if ldno else "Domestic Aggregated"
        fix = f'Each row needs a name such as "{example}", and its charges.'
        raise InputError(Problem("missing-table", "the sheet lists no known tariff", fix, sheet.source(0)))
    found.warnings += strays if len(strays) < _FEWEST_IN_AN_ANNEX else []
    if at_ehv:
        more = f"Tariffs at EHV boundaries have {len(at_ehv) - 1} more such warnings." if at_ehv[1:] else ""
        found.warnings.append(replace(at_ehv[0], check=EHV_BOUNDARY_CHECK, fix=more))
    return tariffs


def _named_rows(sheet: Sheet, found: PartProblems) -> Iterator[tuple[Block, int, Name, Source]]:
    """Rows of charges: not headings, footnotes, or totals under the table."""
    for block in blocks(sheet, TARIFF_CHARGES):
        column = name_column(sheet, block.rows)
        last = max((row for row in block.rows if not is_blank(sheet.cell(row, column))), default=block.header)
        for row in range(block.rows.start, last + 1):
            name, source = identify(tidy(sheet.cell(row, column))), sheet.source(row, column)
            if is_total(name.published) or not (name.tariff or has_number(sheet, row, block.columns)):
                continue
            if lost := unreadable(sheet, row, column, "a tariff's name"):
                found.problems += lost
            elif name.published:
                yield block, row, name, source
            else:
                cause = "a row of charges has no name, and is left out"
                found.warnings.append(Problem("unnamed-row", cause, "", source))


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
            if (is_blank(cell) or normalise(cell) == "na") and (c != FIXED or name.tariff.kind != "generation"):
                cause = f"{labels[c]} is {tidy(cell) or 'blank'}, and is read as 0"
                found.warnings.append(Problem("blank-charge", cause, "", sources[c]))
    credits = range(UNITS.stop) if name.tariff and name.tariff.kind == "generation" else ()
    found.warnings += doubts(TARIFF_CHARGES, charges, sources, name.ours, credits)
    own_name = name.tariff.name if name.tariff else name.rest
    codes = (_codes(sheet, block, row, heading) for heading in _CODE_HEADINGS)
    as_printed = next((cell for cell in sheet.rows[row] if tidy(cell) == name.published), "")
    return PublishedTariff(name.route, own_name, name.tariff is not None, charges, sources, printed(as_printed), *codes)


def _codes(sheet: Sheet, block: Block, row: int, heading: str) -> Codes:
    column = next((c for c, text in enumerate(block.headings) if re.search(heading, text)), None)
    if column is None:
        return Codes()
    cell = sheet.cell(row, column)
    # Excel takes a typed "510,512,853" for one number.
    text = f"{cell:,.0f}" if isinstance(cell, int | float) and cell >= 100_000 else printed(cell)
    return Codes(text, list_codes(text), sheet.source(row, column))
