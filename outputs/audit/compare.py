"""The files that `compare` writes, and what it prints."""

import math
from collections.abc import Iterable, Iterator

from cdcm_les.audit.attribution import PARTS
from cdcm_les.audit.changes import Comparison
from cdcm_les.audit.charge_set import SITES
from cdcm_les.audit.movements import Movement, largest
from cdcm_les.base.wording import counted, first_few
from outputs.audit.compare_workbook import compare_workbook
from outputs.audit.movement_labels import (
    CHARGES,
    INTERACTIONS,
    PLACES,
    described,
    families,
    largest_of_each_charge,
    one_sided_names,
    shown_causes,
    tidy_number,
    why_not_split,
)
from outputs.style.plain_text import csv_bytes, fixed
from outputs.style.terminal import print_table, say

PART_COLUMNS = tuple(part.lower().replace(" ", "_") for part in PARTS)
MOVEMENT_COLUMNS = (
    "table", "tariff", "component", "old", "new", "change", *PART_COLUMNS, "of_which_pass_throughs", "other_name"
)  # fmt: skip
INPUT_COLUMNS = ("group", "input", "old", "new", "old_source", "new_source")
ONE_SIDED_FILE, ONE_SIDED_COLUMNS = "compare-one-sided.csv", ("only_in", "table", "tariff")
_MOST_NAMED = 6


def movement_rows(movements: Iterable[Movement]) -> Iterator[list[object]]:
    for x in movements:
        parts = [math.nan] * len(PARTS) if x.parts is None else x.parts.tolist()
        numbers = map(tidy_number, (x.old, x.new, x.change, *parts, x.pass_throughs))
        yield [x.table, x.tariff, x.component, *numbers, x.other_name]


def one_sided_rows(comparison: Comparison) -> list[list[str]]:
    return [[x.side, x.table, x.tariff] for x in comparison.moved.one_sided]


def _plain(cell: object) -> object:
    return f"{cell:.{PLACES}f}".rstrip("0").rstrip(".") if isinstance(cell, float) and not math.isnan(cell) else cell


def compare_files(comparison: Comparison, chosen: tuple[str, str]) -> dict[str, bytes]:
    moved = comparison.moved
    rows = (list(map(_plain, row)) for row in movement_rows([*moved.charges, *moved.bills]))
    files = {"compare.xlsx": compare_workbook(comparison, chosen), "compare.csv": csv_bytes(MOVEMENT_COLUMNS, rows)}
    if moved.one_sided:
        files[ONE_SIDED_FILE] = csv_bytes(ONE_SIDED_COLUMNS, one_sided_rows(comparison))
    return files


def _print_tariff(comparison: Comparison, chosen: tuple[str, str], in_words: str) -> None:
    moved, split = comparison.moved, comparison.attribution
    movements = [x for x in (*moved.charges, *moved.bills) if (x.table, x.tariff) == chosen]
    if not movements:
        say(f"\n{in_words} is not on both sides.")
        return
    say(f"\n{in_words}\n")
    causes = shown_causes(split) if split and movements[0].parts is not None else []
    columns = []
    for x in movements:
        charge = CHARGES[x.component]
        parts = [fixed(tidy_number(cause.amount(x)), charge.places + (charge.unit != "£/year")) for cause in causes]
        old, change, new = (fixed(tidy_number(value), charge.places) for value in (x.old, x.change, x.new))
        columns.append([charge.unit, old, *(parts or [change]), new])
    names = ["", "Old", *([f"  {cause.label}" for cause in causes] or ["  Change"]), "New"]
    headings = (CHARGES[x.component].label.removesuffix(" charge").removesuffix(" power") for x in movements)
    print_table(["Part" if causes else "", *headings], zip(names, *columns, strict=True))


def _print_largest(comparison: Comparison) -> None:
    charges = comparison.moved.charges
    moving = largest(charges, len(charges))
    say(f"\n{len(moving):,} of the {counted(len(charges), 'charge')} on both sides moved.")
    grouped = families(x for x in charges if tidy_number(x.change))
    for family in dict.fromkeys([*list(grouped)[:1], *([SITES] if SITES in grouped else [])]):
        say(f"\n{family}: the largest movement in each charge\n")
        rows = [
            [
                x.tariff[:70] if x.table in ("ATW", "LDNO", SITES) else f"{x.table}: {x.tariff}",
                f"{CHARGES[x.component].label.removesuffix(' charge')} ({CHARGES[x.component].unit})",
                *(fixed(value, CHARGES[x.component].places) for value in (x.old, x.new)),
                "" if math.isnan(x.proportion) else f"{x.proportion:+.1%}",
            ]
            for x in largest_of_each_charge(grouped[family], 1)
        ]
        print_table(("Site" if family == SITES else "Tariff", "Charge", "Old", "New", "Change"), rows, text_columns=2)


def print_comparison(comparison: Comparison, chosen: tuple[str, str], in_words: str) -> None:
    for label, side in comparison.sides.items():
        say(f"{label}: {described(side)}, from {side.charges.name}")
    if all(side.charges.tables for side in comparison.sides.values()):
        _print_tariff(comparison, chosen, in_words)
    _print_largest(comparison)
    say()
    for label, names in one_sided_names(comparison).items():
        say(f"Only in the {label.lower()} charges: {first_few(names, _MOST_NAMED, '; ', '; ')}.")
    say(INTERACTIONS if comparison.attribution else why_not_split(comparison))
