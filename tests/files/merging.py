"""Merge equal neighbouring cells at random, as people do to make a sheet look tidy."""

import csv
import random
from itertools import product

import pytest

from arp_inputs.files.sheets import address
from les_tariffs import InputError
from tests.files.builders import BUILDERS, Merged, cells_of, saved

FORMATS = tuple(BUILDERS)
_STEPS = ((1, 0), (0, 1), (1, 1))


def sheets_of(path):
    """A workbook's or a CSV's cells, with whatever is not a number as text, and no -0."""
    if path.suffix == ".csv":
        return {"List": cells_from(csv.reader(path.read_text(encoding="utf-8-sig").splitlines()))}
    return {
        name: {at: value + 0.0 if type(value) is float else str(value) for at, value in cells.items()}
        for name, cells in cells_of(path).items()
    }


def cells_from(rows):
    def typed(cell):
        try:
            return float(cell)
        except ValueError:
            return cell

    return {(r, c): typed(x) for r, row in enumerate(rows) for c, x in enumerate(row) if x not in ("", None)}


def _area(merge):
    top, left, bottom, right = merge
    return list(product(range(top, bottom + 1), range(left, right + 1)))


def random_merges(cells, rng, share):
    """Each starts at a cell with this chance, and grows down, across or both while the cells are equal."""
    merges, taken = [], set()
    for row, column in sorted(cells):
        if (row, column) in taken or rng.random() > share:
            continue
        for down, across in rng.sample(_STEPS, len(_STEPS)):
            merge = None
            for n in range(1, rng.choice((2, 3, 50))):
                larger = (row, column, row + n * down, column + n * across)
                if any(at in taken or cells.get(at) != cells[row, column] for at in _area(larger)):
                    break
                merge = larger
            if merge:
                merges.append(merge)
                taken.update(_area(merge))
                break
    return merges


def with_merges(cells, merges, hidden=None):
    """Excel empties the covered cells. Other programs leave what was there, which is given as `hidden`."""
    covered = {at for merge in merges for at in _area(merge)[1:]}
    kept = {at: hidden if at in covered else value for at, value in cells.items()}
    return Merged({at: value for at, value in kept.items() if value is not None}, merges)


def assert_merges_do_no_harm(sheets, read, folder, seed, share=0.5):
    """The result is the clean one, once any merges that messages name have been undone. Returns how many they named."""
    rng, suffix = random.Random(seed), FORMATS[seed % len(FORMATS)]
    clean = read(saved(folder, ".xlsx", sheets))
    merges = {name: random_merges(cells, rng, share) for name, cells in sheets.items()}
    hidden, count = rng.choice((None, 777.0)), sum(map(len, merges.values()))
    while True:
        merged = {name: with_merges(cells, merges[name], hidden) for name, cells in sheets.items()}
        try:
            result = read(saved(folder, suffix, merged))
        except InputError as error:
            message = str(error).replace("'", "")
            innocent = {
                name: [x for x in own if f"{name}!{address(*x[:2])}:{address(*x[2:])} (merged)" not in message]
                for name, own in merges.items()
            }
            if innocent == merges:
                pytest.fail(f"the message names no merge: {error}")
            merges = innocent
        else:
            assert result == clean, _first_difference(result, clean)
            assert any(merges.values()), "no merge was left to try"
            return count - sum(map(len, merges.values()))


def _first_difference(result, clean):
    lines = (repr(one).split("\\n") for one in (result, clean))
    return next((pair for pair in zip(*lines, strict=False) if pair[0] != pair[1]), "one is longer")
