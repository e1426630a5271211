"""Pair the unknown headings of a long list, such as the EDCM's sites, with the columns that a model needs."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import islice
from statistics import median
from typing import NamedTuple

import numpy as np

from arp_inputs.files.labels import normalise, tidy
from arp_inputs.files.sheets import Sheet
from arp_inputs.tables.lines import Lines, Place, is_value, lines_of, turned
from arp_inputs.tables.unknown_words.likeness import Likenesses
from arp_inputs.tables.unknown_words.meanings import CLEAR_MARGIN
from arp_inputs.tables.unknown_words.pairing import best_pairs

_LEAST_COLUMNS, _LEAST_RECORDS, _RECORDS_SAMPLED, _LINES_OF_UNITS = 4, 3, 300, 3
_FOR_LIKENESS, _AGAINST_UNLIKE_CELLS, _UNPAIRED = 8.0, 4.0, -5.0


@dataclass(frozen=True, eq=False)
class ListedColumn:
    heading: Place
    cells: Sequence[Place]

    @property
    def text(self) -> str:
        return tidy(self.heading.content)

    @cached_property
    def profile(self) -> tuple[float, ...]:
        return profile_of(self.cells)


class WantedColumn(NamedTuple):
    headings: Sequence[str]  # ours, the usual one first
    profile: tuple[float, ...]  # of an example's cells


class HeadingPair(NamedTuple):
    column: ListedColumn
    ours: str  # empty if it seems to be none of ours
    rival: str  # another of their headings that could as well be ours


def profile_of(cells: Sequence[Place]) -> tuple[float, ...]:
    """What a column is like: the shares of names, distinct cells, numbers and negatives, and the numbers' size."""
    filled = [cell for cell in cells if not cell.is_empty]
    numbers = [number for cell in filled if (number := cell.number)]
    names = [cell for cell in filled if cell.number is None]
    count, size = max(len(cells), 1), median(math.log10(abs(x)) for x in numbers) if numbers else 0.0
    return (
        len(names) / count,
        len({cell.content for cell in filled}) / count,
        len(numbers) / count,
        sum(number < 0 for number in numbers) / count,
        sum(number % 1 != 0 for number in numbers) / count / 2,
        size / 2,
    )


def _lists_in(sheet: Sheet, lines: Lines, is_turned: bool) -> Iterator[list[ListedColumn]]:
    """A line of text alone, followed by lines that each have a name and several values."""

    def place(line: int, position: int) -> Place:
        return Place(sheet, position, line) if is_turned else Place(sheet, line, position)

    def is_record(line: int) -> bool:
        values = sum(is_value(cell, sheet) for cell in lines.get(line, {}).values())
        return 1 < values < len(lines[line]) if line in lines else False

    used_until = -1
    for line, cells in lines.items():
        if line > used_until and len(cells) >= _LEAST_COLUMNS and not any(is_value(x, sheet) for x in cells.values()):
            first = next((n for n in range(line + 1, line + 2 + _LINES_OF_UNITS) if is_record(n)), None)
            records = list(islice((n for n in lines if n >= first), _RECORDS_SAMPLED)) if first else []
            records = [n for count, n in enumerate(records) if n == records[0] + count]
            if sum(map(is_record, records)) >= _LEAST_RECORDS:
                used_until = records[-1]
                yield [ListedColumn(place(line, at), [place(n, at) for n in records]) for at in cells]


def lists_on(sheet: Sheet) -> list[list[ListedColumn]]:
    lines = lines_of(sheet)
    return [*_lists_in(sheet, lines, False), *_lists_in(sheet, turned(lines), True)]


def paired_headings(
    columns: Sequence[ListedColumn], wanted: Sequence[WantedColumn], taught: Mapping[str, str]
) -> tuple[float, list[HeadingPair]]:
    """How well a list fits one of ours, and a pair for each of its unknown headings. `taught` is by normalised text."""
    ours = {normalise(heading): n for n, column in enumerate(wanted) for heading in column.headings}
    known = {column: ours.get(normalise(taught.get(normalise(column.text), column.text))) for column in columns}
    unknown = [x for x in columns if known[x] is None and normalise(x.text) not in taught]
    lacking = [column for n, column in enumerate(wanted) if n not in known.values()]
    merit = (_FOR_LIKENESS - _UNPAIRED) * (len(wanted) - len(lacking))
    if not unknown or not lacking:
        return merit, []
    likenesses = Likenesses([column.headings for column in lacking])
    differences = np.array([x.profile for x in unknown])[:, None] - np.array([x.profile for x in lacking])
    scores = _FOR_LIKENESS * np.square([likenesses.of(column.text) for column in unknown])
    scores -= _AGAINST_UNLIKE_CELLS * np.abs(differences).sum(axis=2)
    chosen = best_pairs(scores, _UNPAIRED)
    paired = np.flatnonzero(chosen >= 0)

    def rival(row: int) -> str:
        others = [other for other in range(len(unknown)) if other != row]
        now = scores[row, chosen[row]]
        margins = [
            now - scores[other, chosen[row]] + (scores[other, chosen[other]] - scores[row, chosen[other]])
            if other in paired
            else now - scores[other, chosen[row]]
            for other in others
        ]
        return unknown[others[int(np.argmin(margins))]].text if margins and min(margins) < CLEAR_MARGIN else ""

    pairs = [
        HeadingPair(column, lacking[chosen[row]].headings[0], rival(row))
        if row in paired
        else HeadingPair(column, "", "")
        for row, column in enumerate(unknown)
    ]
    return merit + float((scores[paired, chosen[paired]] - _UNPAIRED).sum()), pairs
