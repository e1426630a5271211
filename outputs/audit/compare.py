"""The files that `compare` writes, and what it prints."""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial

from cdcm_les.audit.attribution import PARTS
from cdcm_les.audit.changes import Comparison
from cdcm_les.audit.charge_set import SITES
from cdcm_les.audit.movements import TYPICAL_BILL, Movement, largest
from cdcm_les.base.wording import counted, first_few
from outputs.audit import compare_bands as bands
from outputs.audit.compare_workbook import compare_workbook
from outputs.audit.movement_labels import (
    CHARGES,
    INTERACTIONS,
    PLACES,
    described,
    families,
    largest_of_each_charge,
    one_sided_names,
    part_of,
    shown_causes,
    tidy_number,
    why_not_split,
)
from outputs.style.named_columns import DataColumn, names_of, values_of
from outputs.style.plain_text import csv_bytes, fixed
from outputs.style.terminal import print_table, say

PART_COLUMNS = tuple(part.lower().replace(" ", "_") for part in PARTS)


def _figure(name: str, amount: Callable[[Movement], float]) -> DataColumn[Movement]:
    """A column of numbers, without floating-point noise."""
    return DataColumn(name, lambda movement: tidy_number(amount(movement)))


_MOVEMENT_COLUMNS: list[DataColumn[Movement]] = [
    DataColumn("table", lambda movement: movement.table),
    DataColumn("tariff", lambda movement: movement.tariff),
    DataColumn("component", lambda movement: movement.component),
    _figure("old", lambda movement: movement.old),
    _figure("new", lambda movement: movement.new),
    _figure("change", lambda movement: movement.change),
    *(_figure(column, partial(part_of, name=part)) for column, part in zip(PART_COLUMNS, PARTS, strict=True)),
    _figure("of_which_pass_throughs", lambda movement: movement.pass_throughs),
    DataColumn("other_name", lambda movement: movement.other_name),
    DataColumn("old_band", lambda movement: movement.old_band),
    DataColumn("new_band", lambda movement: movement.new_band),
]
MOVEMENT_COLUMNS = names_of(_MOVEMENT_COLUMNS)
INPUT_COLUMNS = ("group", "input", "old", "new", "old_source", "new_source")
ONE_SIDED_FILE, ONE_SIDED_COLUMNS = "compare-one-sided.csv", ("only_in", "table", "tariff")
LIMITS_FILE = "compare-band-limits.csv"
_MOST_NAMED, _LONGEST_NAME = 6, 70


def movement_rows(movements: Iterable[Movement]) -> Iterator[list[object]]:
    return values_of(_MOVEMENT_COLUMNS, movements)


def one_sided_rows(comparison: Comparison) -> list[list[str]]:
    return [[entry.side, entry.table, entry.tariff] for entry in comparison.moved.one_sided]


def _plain(cell: object) -> object:
    """A float as a decimal with no exponent or trailing zeros. NaN, and anything else, is left as it is."""
    return f"{cell:.{PLACES}f}".rstrip("0").rstrip(".") if isinstance(cell, float) and not math.isnan(cell) else cell


def compare_files(comparison: Comparison, chosen: tuple[str, str]) -> dict[str, bytes]:
    moved = comparison.moved
    rows = (list(map(_plain, row)) for row in movement_rows([*moved.charges, *moved.bills]))
    files = {"compare.xlsx": compare_workbook(comparison, chosen), "compare.csv": csv_bytes(MOVEMENT_COLUMNS, rows)}
    if moved.one_sided:
        files[ONE_SIDED_FILE] = csv_bytes(ONE_SIDED_COLUMNS, one_sided_rows(comparison))
    if limits := bands.limit_rows(comparison):
        files[LIMITS_FILE] = csv_bytes(bands.LIMIT_COLUMNS, (list(map(_plain, row)) for row in limits))
    return files


def _print_tariff(comparison: Comparison, chosen: tuple[str, str], in_words: str) -> None:
    """Print how the `chosen` table and tariff moved: a column for each charge, and a row for each cause."""
    moved, split = comparison.moved, comparison.attribution
    movements = [movement for movement in (*moved.charges, *moved.bills) if (movement.table, movement.tariff) == chosen]
    if not movements:
        say(f"\n{in_words} is not on both sides.")
        return
    say(f"\n{in_words}\n")
    causes = shown_causes(split) if split and movements[0].parts is not None else []
    columns = []
    for movement in movements:
        charge = CHARGES[movement.component]
        # A part of a charge is often less than the last place that is published.
        part_places = charge.places if movement.component == TYPICAL_BILL else charge.places + 1
        parts = [fixed(tidy_number(cause.amount(movement)), part_places) for cause in causes]
        old, change, new = (
            fixed(tidy_number(value), charge.places) for value in (movement.old, movement.change, movement.new)
        )
        columns.append([charge.unit, old, *(parts or [change]), new])
    names = ["", "Old", *([f"  {cause.label}" for cause in causes] or ["  Change"]), "New"]
    headings = (
        CHARGES[movement.component].label.removesuffix(" charge").removesuffix(" power") for movement in movements
    )
    print_table(["Part" if causes else "", *headings], zip(names, *columns, strict=True))


def _printed_name(movement: Movement) -> str:
    """A site's change of band stands beside its name, since that may be the whole reason for its movement."""
    name = (
        movement.tariff[:_LONGEST_NAME]
        if movement.table in ("ATW", "LDNO", SITES)
        else f"{movement.table}: {movement.tariff}"
    )
    return f"{name} ({bands.band_change(movement.old_band, movement.new_band)})" if movement.changes_band else name


def _print_movements(first_heading: str, movements: Sequence[Movement]) -> None:
    rows = []
    for movement in movements:
        charge = CHARGES[movement.component]
        label = f"{charge.label.removesuffix(' charge')} ({charge.unit})"
        change = "" if math.isnan(movement.proportion) else f"{movement.proportion:+.1%}"
        rows.append(
            [
                _printed_name(movement),
                label,
                fixed(movement.old, charge.places),
                fixed(movement.new, charge.places),
                change,
            ]
        )
    print_table((first_heading, "Charge", "Old", "New", "Change"), rows, text_columns=2)


def _print_largest(comparison: Comparison) -> None:
    charges = comparison.moved.charges
    moving = largest(charges, len(charges))
    say(f"\n{len(moving):,} of the {counted(len(charges), 'charge')} on both sides moved.")
    grouped = families(movement for movement in charges if tidy_number(movement.change))
    for position, (family, movements) in enumerate(grouped.items()):
        if position == 0 or family == SITES:  # LDNO and LES tariffs follow the all-the-way ones.
            say(f"\n{family}: the largest movement in each charge\n")
            _print_movements("Site" if family == SITES else "Tariff", largest_of_each_charge(movements, 1))


def _print_bands(comparison: Comparison) -> None:
    if moves := comparison.limit_moves:
        say(f"\n{bands.limits_in_words(comparison)}\n")
        rows = ([move.group, str(move.band), move.unit, f"{move.old:,.10g}", f"{move.new:,.10g}"] for move in moves)
        print_table(bands.LIMIT_HEADINGS, rows, text_columns=3)
    if about_sites := bands.sites_in_words(comparison):
        say(f"\n{about_sites}")
    if furthest := largest(comparison.moved.rebanded_sites, _MOST_NAMED):
        say("Those whose fixed charge moved furthest:\n")
        _print_movements("Site", furthest)


def print_comparison(comparison: Comparison, chosen: tuple[str, str], in_words: str) -> None:
    for label, side in comparison.sides.items():
        say(f"{label}: {described(side)}, from {side.charges.name}")
    if all(side.charges.tables for side in comparison.sides.values()):
        _print_tariff(comparison, chosen, in_words)
    _print_largest(comparison)
    _print_bands(comparison)
    say()
    for label, names in one_sided_names(comparison).items():
        say(f"Only in the {label.lower()} charges: {first_few(names, _MOST_NAMED, '; ', '; ')}.")
    say(INTERACTIONS if comparison.attribution else why_not_split(comparison))
