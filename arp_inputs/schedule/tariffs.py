"""Annexes 1 and 4: a row of charges for each tariff."""

import numpy as np

from arp_inputs.cells import is_blank
from arp_inputs.labels import tidy
from arp_inputs.schedule.annexes import Findings
from arp_inputs.schedule.columns import TARIFF_CHARGES, Block, blocks, charge, has_number, words
from arp_inputs.schedule.names import BEFORE_2021, Name, identify, name_column
from arp_inputs.sheets import Sheet
from cdcm_les.problems import InputError, Problem, did_you_mean
from cdcm_les.tariffs import BANDED
from les_billing.schedule import PublishedTariff


def read_tariffs(sheet: Sheet, found: Findings, ldno: bool) -> dict[str, PublishedTariff]:
    """The LDNO tariffs or the all-the-way ones, by our names."""
    tariffs: dict[str, PublishedTariff] = {}
    strays: list[Problem] = []
    for block in blocks(sheet, TARIFF_CHARGES):
        column = name_column(sheet, block.rows)
        named = [row for row in block.rows if not is_blank(sheet.cell(row, column))]
        for row in range(block.rows.start, named[-1] + 1 if named else 0):
            name, source = identify(tidy(sheet.cell(row, column))), sheet.source(row, column)
            if not name.tariff and not has_number(sheet, row, block.columns):
                continue  # a heading, a footnote or an empty row
            if not name.published:
                found.warnings.append(
                    Problem("unnamed-row", "a row of charges has no name, and is left out", "", source)
                )
            elif BEFORE_2021.search(words(name.published)) and not tariffs:
                cause = f'"{name.published}" is a tariff from before 2021/22'
                raise InputError(Problem("old-tariffs", cause, "Use a schedule for 2021/22 or later.", source))
            elif name.tariff and (name.route != "ATW") != ldno:
                annex = "Annex 1" if ldno else "Annex 4"
                strays.append(
                    Problem("stray-tariff", f'"{name.published}" belongs in {annex}, and is left out', "", source)
                )
            elif all(is_blank(sheet.cell(row, c)) for c in block.columns):
                found.warnings.append(Problem("no-charges", f"{name.ours} has no charges, and is left out", "", source))
            else:
                _add(tariffs, name, _tariff(sheet, block, row, name, found), found)
                if not name.tariff:
                    fix = did_you_mean(name.rest, BANDED.names)
                    cause = f'"{name.published[:100]}" is not a known tariff, and keeps its published name'
                    found.warnings.append(Problem("unknown-tariff", cause, fix if fix.endswith("?") else "", source))
    if not any(tariff.known for tariff in tariffs.values()):
        example = "LDNO LV: Domestic Aggregated" if ldno else "Domestic Aggregated"
        fix = f'Each row needs a name such as "{example}", and its charges.'
        raise InputError(Problem("missing-table", "the sheet lists no known tariff", fix, sheet.source(0)))
    # One sheet may hold both annexes; a few rows out of place are more likely mislabelled.
    found.warnings += strays if len(strays) < 10 else []
    return tariffs


def _tariff(sheet: Sheet, block: Block, row: int, name: Name, found: Findings) -> PublishedTariff:
    sources = tuple(sheet.source(row, column) for column in block.columns)
    labels = [f"the {heading.label} for {name.ours}" for heading in TARIFF_CHARGES]
    charges = np.array([charge(sheet, row, *cell, found.problems) for cell in zip(block.columns, labels, strict=True)])
    if name.tariff:
        # Schedules write a blank, a dash or 0 both for "nothing to pay" and for "does not apply".
        applies = np.array(name.tariff.components)
        charges = np.where(applies, np.nan_to_num(charges), np.where(charges == 0, np.nan, charges))
        found.warnings += [
            Problem("blank-charge", f"{labels[c]} is blank, and is read as 0", "", sources[c])
            for c in np.flatnonzero(applies)
            if is_blank(sheet.cell(row, block.columns[c])) and name.tariff.kind != "generation"
        ]
    own_name = name.tariff.name if name.tariff else name.rest
    return PublishedTariff(name.route, own_name, name.published, name.tariff is not None, charges, sources)


def _add(tariffs: dict[str, PublishedTariff], name: Name, tariff: PublishedTariff, found: Findings) -> None:
    first = tariffs.setdefault(name.ours, tariff)
    if not np.array_equal(first.charges, tariff.charges, equal_nan=True):
        cause = f"{name.ours} is also at {first.sources[0].place}, with other charges"
        found.problems.append(Problem("repeated-tariff", cause, "Remove or rename one row.", tariff.sources[0]))
