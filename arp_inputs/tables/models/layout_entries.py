"""Take the entries that a layout file gives, and check them against the workbook's own labels."""

import math
from collections.abc import Iterator, Mapping

from arp_inputs.files.books import Book
from arp_inputs.tables.labelled.layout import Given, Index, Layout
from arp_inputs.tables.labelled.vocabulary import Label, Vocabulary, vocabulary_for
from arp_inputs.tables.lines import Place, is_value
from arp_inputs.tables.models.gathered_inputs import Gathered
from cdcm_les.base.problems import Problem

_LABEL_WITHIN = 300


def label_of(place: Place, down: int, across: int, vocabulary: Vocabulary) -> Label | None:
    """The nearest text above a cell, or to its left, other than a unit."""
    for step in range(1, min(_LABEL_WITHIN, place.row if down else place.column) + 1):
        cell = place.sheet.cell(place.row - down * step, place.column - across * step)
        if cell != "" and not is_value(cell, place.sheet):
            label = vocabulary.read(cell)
            if label.slots or not label.known:
                return label
    return None


def misplaced(name: str, given: Mapping[Index, Given], gathered: Gathered, vocabulary: Vocabulary) -> Iterator[Problem]:
    """A range is matched to entries by position, so labels in another order must stop it."""
    cells = {(id(p.sheet), p.row, p.column): index for index, g in given.items() if g.in_range and (p := g.place)}
    for index in cells.values():
        place, ours = given[index].place, gathered.model.entry_labels(name, gathered.tariffs, index)
        assert place
        for down, across in ((1, 0), (0, 1)):
            sides = (cells.get((id(place.sheet), place.row + s * across, place.column + s * down)) for s in (1, -1))
            moves = [[n for n in range(len(index)) if side[n] != index[n]] for side in sides if side]
            axis = next((move[0] for move in moves if len(move) == 1), None)
            theirs = label_of(place, down, across, vocabulary) if axis is not None else None
            if axis is None or theirs is None or not theirs.known:
                continue
            expected = vocabulary.read(ours[axis])
            if theirs.axes & expected.axes and not (theirs.includes(expected) or expected.includes(theirs)):
                cause = (
                    f'the layout file takes this cell as {name} for {ours[axis]}, but it is labelled "{theirs.text}"'
                )
                fix = f'Correct the range, or give each entry a line of its own, like {name}."{", ".join(ours)}".'
                yield Problem("layout-order", cause, fix, place.source)


def _overruled(name: str, indices: list[Index], gathered: Gathered, by_label: Gathered) -> Iterator[Problem]:
    """A layout file kept from an earlier version of a workbook may point at the wrong cells."""
    both = [index for index in indices if (name, index) in gathered.sources and (name, index) in by_label.sources]
    ours, theirs = gathered.array(name), by_label.array(name)
    if differ := [index for index in both if not math.isclose(ours[index], theirs[index], rel_tol=1e-12)]:
        first = differ[0]
        cause = (
            f"by the layout file {gathered.describe(name, first)} is {ours[first]:.12g}, but by "
            f"the workbook's labels it is {theirs[first]:.12g}, at {by_label.sources[name, first].place}"
        )
        cause += f", and {len(differ) - 1:,} more entries differ" if len(differ) > 1 else ""
        fix = "The layout file was followed. If the workbook has changed since it was written, run inspect again."
        yield Problem("layout-overrides", cause, fix, gathered.sources[name, first])


def _borrowed(name: str, given: Mapping[Index, Given], by_label: Gathered) -> Iterator[Problem]:
    owners = {(at.sheet, at.row, at.column): entry for entry, at in by_label.places.items() if entry[0] != name}
    for place in (one.place for one in given.values() if one.place):
        if owner := owners.get((place.sheet, place.row, place.column)):
            what = by_label.describe(*owner)
            cause = f"the layout file takes this cell for {name}, but by its labels it is {what}"
            yield Problem("layout-overrides", cause, "The layout file was followed: check it.", place.source)
            return


def take_given(book: Book, layout: Layout, name: str, gathered: Gathered, by_label: Gathered, year: int | None) -> None:
    """One input. `by_label` is what the workbook gives with no help."""
    model = gathered.model
    given = layout.entries(book, name, model.shape(name, gathered.tariffs), year, gathered.problems)
    for index, one in given.items():
        if one.place:
            gathered.take(name, index, one.place, gathered.may_be_blank(name, index))
        elif gathered.applies(name, index):
            gathered.put(name, index, one.number, one.source)
        gathered.given.add((name, index))
    cells = [one.place for one in given.values() if one.place]
    if all(by_label.places.get((name, index)) == gathered.places.get((name, index)) for index in given):
        return
    if len(cells) > 1 and all(place.is_empty for place in cells) and model.specs[name].default is None:
        cause = f"every cell that the layout file gives for {name} is blank"
        gathered.problems.append(Problem("blank-cell", cause, "Correct the range.", cells[0].source))
    gathered.problems += list(misplaced(name, given, gathered, vocabulary_for(model.labels, layout.labels_as_typed)))[
        :3
    ]
    gathered.warnings += list(_overruled(name, list(given), gathered, by_label)) or _borrowed(name, given, by_label)
