"""Pair the unknown headings of a long list, such as the EDCM's sites, with the columns that a model needs."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import groupby
from statistics import median
from typing import NamedTuple

import numpy as np

from arp_inputs.files.labels import normalise, tidy
from arp_inputs.files.sheets import Sheet
from arp_inputs.tables.lines import Lines, Place, is_value, lines_of, turned
from arp_inputs.tables.unknown_words.likeness import Likenesses
from arp_inputs.tables.unknown_words.meanings import CLEAR_MARGIN
from arp_inputs.tables.unknown_words.pairing import best_pairs

_LEAST_COLUMNS, _LEAST_RECORDS, _RECORDS_SAMPLED, _HEADING_DEPTH = 4, 3, 300, 8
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
    is_optional: bool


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
    """Runs of lines that each have a name and several values.

    Their headings are in the wordiest line just before them or, where that has a gap, are the longest text there.
    """

    def place(line: int, position: int) -> Place:
        return Place(sheet, position, line) if is_turned else Place(sheet, line, position)

    def is_record(line: int) -> bool:
        return 1 < sum(is_value(cell, sheet) for cell in lines[line].values()) < len(lines[line])

    previous_end = -1
    for _, run in groupby(enumerate(filter(is_record, lines)), lambda pair: pair[1] - pair[0]):
        records = [line for _, line in run]
        above = [
            line for line in range(max(previous_end + 1, records[0] - _HEADING_DEPTH), records[0]) if line in lines
        ]
        texts = {line: {at: str(x) for at, x in lines[line].items() if not is_value(x, sheet)} for line in above}
        main = max(texts, key=lambda line: sum(map(len, texts[line].values())), default=None)
        worst_first = sorted((line == main, len(text), line, at) for line in above for at, text in texts[line].items())
        headings = {at: place(line, at) for _, _, line, at in worst_first}
        if len(records) >= _LEAST_RECORDS and len(headings) >= _LEAST_COLUMNS:
            sampled, previous_end = records[:_RECORDS_SAMPLED], records[-1]
            yield [ListedColumn(headings[at], [place(line, at) for line in sampled]) for at in sorted(headings)]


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
    scores += [_UNPAIRED if column.is_optional else 0.0 for column in lacking]  # It then needs a heading like ours.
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
