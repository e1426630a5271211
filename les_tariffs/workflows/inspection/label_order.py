"""Pair a range's cells with an input's entries by the workbook's own labels, in whatever order they stand."""

from collections.abc import Sequence
from itertools import permutations

from arp_inputs.files.labels import normalise
from arp_inputs.tables.labelled.layout import Index, Shape
from arp_inputs.tables.labelled.vocabulary import Label, Vocabulary
from arp_inputs.tables.lines import Place
from arp_inputs.tables.models.layout_entries import label_of
from les_tariffs.workflows.inspection.sheet_grid import Area

_LONGEST_SIDE = 200


def free_axes(indices: Sequence[Index]) -> list[int]:
    """Those along which the entries differ."""
    return [axis for axis, positions in enumerate(zip(*indices, strict=True)) if len(set(positions)) > 1]


def _means(theirs: Label | None, ours: Label) -> bool:
    if theirs is None or normalise(theirs.text) == normalise(ours.text):
        return theirs is not None
    return bool(theirs.known and ours.phrases) and theirs.includes(ours) and ours.includes(theirs)


def without_labels(area: Area) -> Area:
    """Less any rows at its top and columns at its left that hold text and no number, as when a whole table is taken."""

    def is_labels(part: Area) -> bool:
        filled = [x for _, row, column in part.positions() if not (x := Place(area.sheet, row, column)).is_empty]
        return bool(filled) and all(x.number is None for x in filled)

    if max(len(area.rows), len(area.columns)) <= _LONGEST_SIDE:
        while area.rows[1:] and is_labels(area._replace(rows=area.rows[:1])):
            area = area._replace(rows=area.rows[1:])
        while area.columns[1:] and is_labels(area._replace(columns=area.columns[:1])):
            area = area._replace(columns=area.columns[1:])
    return area


def by_own_labels(area: Area, shape: Shape, indices: Sequence[Index], vocabulary: Vocabulary) -> dict[Index, Place]:
    """Nothing, unless the labels to the left and above give every entry exactly one cell. Other cells are left out."""
    sheet, axes = area.sheet, free_axes(indices)
    sides = [(name, span) for name, span in (("row", area.rows), ("column", area.columns)) if span[1:]]
    if not axes or len(sides) != len(axes) or any(len(span) > _LONGEST_SIDE for _, span in sides):
        return {}
    corner = {"row": area.rows[0], "column": area.columns[0]}

    def place(**moved: int) -> Place:
        at = corner | moved
        return Place(sheet, at["row"], at["column"])

    labels = {
        side: {at: label_of(place(**{side: at}), side == "column", side == "row", vocabulary) for at in span}
        for side, span in sides
    }
    for order in permutations(labels):
        side_of = dict(zip(axes, order, strict=True))
        found: dict[tuple[int, int], int] = {}
        for axis, n in sorted({(axis, index[axis]) for index in indices for axis in axes}):
            ours = vocabulary.read(shape.axes[axis][n])
            if len(same := [at for at, theirs in labels[side_of[axis]].items() if _means(theirs, ours)]) != 1:
                break
            found[axis, n] = same[0]
        else:
            places = {index: place(**{side_of[axis]: found[axis, index[axis]] for axis in axes}) for index in indices}
            if len(set(places.values())) == len(places):
                return places
    return {}
