"""The year and the unit that a sheet states for a cell, which a user who points at it may have overlooked."""

from collections.abc import Iterator
from contextlib import suppress
from itertools import islice

from arp_inputs.tables.labelled.units import factor, unit_named
from arp_inputs.tables.labelled.vocabulary import Label, Vocabulary
from arp_inputs.tables.lines import Place, is_value

_WITHIN = 300


def _headings(place: Place, vocabulary: Vocabulary) -> Iterator[Label]:
    """The two nearest texts to the left, as a unit often follows a label, and then the nearest above."""
    sheet, row, column = place.sheet, place.row, place.column
    left = (sheet.cell(row, c) for c in range(column - 1, max(-1, column - _WITHIN), -1))
    above = (sheet.cell(r, column) for r in range(row - 1, max(-1, row - _WITHIN), -1))
    for cells, most in ((left, 2), (above, 1)):
        yield from map(vocabulary.read, islice((x for x in cells if x != "" and not is_value(x, sheet)), most))


def stated_year(place: Place, vocabulary: Vocabulary) -> int | None:
    return next((label.year for label in _headings(place, vocabulary) if label.year), None)


def stated_multiple(place: Place, unit: str, vocabulary: Vocabulary) -> float | None:
    """What turns the cell into `unit`, such as 1,000,000 for £m. None if the sheet states no unit of that kind."""
    with suppress(KeyError):  # a unit that has no multiples
        wanted = unit_named(unit.removesuffix("/year"))
        stated = (one for label in _headings(place, vocabulary) for one in label.units)
        return next(filter(None, (factor(one, wanted) for one in stated)), None)
    return None
