"""The parts of a schedule that are pasted in one go, and so may be left over from another year or another run."""

from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from itertools import combinations_with_replacement

from cdcm_les.base.axes import COMPONENT_LABELS, FIXED, ROUTES
from les_schedule.checks.culprits import ANNEX_1, ANNEX_4, Figure

Region = frozenset[int]  # positions in the list of figures
_EVERY_COLUMN = range(len(COMPONENT_LABELS))


def regions(figures: Sequence[Figure]) -> list[Region]:
    """Each sheet, column, row and block, with the smallest first."""
    everything = range(len(figures))
    annex_1 = [n for n in everything if figures[n].part == ANNEX_1]
    annex_4 = [n for n in everything if figures[n].part == ANNEX_4]
    found = [
        *_split(everything, lambda n: figures[n].part),
        *_split([*annex_1, *annex_4], lambda n: (figures[n].route, figures[n].tariff)),
        *_annex_1_blocks(figures, annex_1),
        *_annex_4_blocks(figures, annex_4),
        set(everything).difference(annex_1),
    ]
    return sorted(dict.fromkeys(frozenset(region) for region in found if region), key=len)


def _split(numbers: Iterable[int], key: Callable[[int], Hashable]) -> list[list[int]]:
    groups: dict[Hashable, list[int]] = {}
    for number in numbers:
        groups.setdefault(key(number), []).append(number)
    return list(groups.values())


def _annex_1_blocks(figures: Sequence[Figure], annex_1: Sequence[int]) -> Iterator[list[int]]:
    """Every run of columns, and every run of families of tariffs. Any rectangle lies within one of each."""
    for first, last in combinations_with_replacement(_EVERY_COLUMN, 2):
        yield [n for n in annex_1 if first <= figures[n].component <= last]
    families = _split(annex_1, lambda n: figures[n].family)
    for first, last in combinations_with_replacement(range(len(families)), 2):
        yield [n for family in families[first : last + 1] for n in family]


def _annex_4_blocks(figures: Sequence[Figure], annex_4: Sequence[int]) -> Iterator[list[int]]:
    """The rows of one boundary, of one model's boundaries, or of all; in one column, the unit rates, or all."""
    boundaries = _split(annex_4, lambda n: figures[n].route)
    models = _split(annex_4, lambda n: figures[n].route in ROUTES)
    for rows in (*boundaries, *models, list(annex_4)):
        yield from _split(rows, lambda n: figures[n].component)
        yield [n for n in rows if figures[n].component < FIXED]
        yield rows
