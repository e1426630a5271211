"""Take the CDCM entries that a layout file gives, and check them against the workbook's own labels."""

import math
from collections.abc import Iterator, Mapping

from arp_inputs.cdcm.entry_names import labels_of, shape_of
from arp_inputs.cdcm.gathered_inputs import Readings
from arp_inputs.cdcm.official.description import cdcm_description
from arp_inputs.cdcm.packs import Pack
from arp_inputs.tables.labelled.layout import Given, Index
from arp_inputs.tables.labelled.vocabulary import Label, Vocabulary, vocabulary_for
from arp_inputs.tables.lines import Place, is_value
from cdcm_les.base.problems import Problem
from cdcm_les.base.years import year_label
from cdcm_les.inputs import INPUT_SPECS

_LABEL_WITHIN = 300


def _label_of(place: Place, down: int, across: int, vocabulary: Vocabulary) -> Label | None:
    """The nearest text above a cell, or to its left, other than a unit."""
    for step in range(1, min(_LABEL_WITHIN, place.row if down else place.column) + 1):
        cell = place.sheet.cell(place.row - down * step, place.column - across * step)
        if cell != "" and not is_value(cell, place.sheet):
            label = vocabulary.read(cell)
            if label.slots or not label.known:
                return label
    return None


def _includes(label: Label, other: Label) -> bool:
    return all(any(p.meanings.items() & q.meanings.items() for p in label.phrases) for q in other.phrases)


def _misplaced(
    name: str, given: Mapping[Index, Given], readings: Readings, vocabulary: Vocabulary
) -> Iterator[Problem]:
    """A range is matched to entries by position, so labels in another order must stop it."""
    cells = {(id(p.sheet), p.row, p.column): index for index, g in given.items() if g.in_range and (p := g.place)}
    for index in cells.values():
        place, ours = given[index].place, labels_of(name, readings.tariffs, index)
        assert place
        for down, across in ((1, 0), (0, 1)):
            sides = (cells.get((id(place.sheet), place.row + s * across, place.column + s * down)) for s in (1, -1))
            moves = [[n for n in range(len(index)) if side[n] != index[n]] for side in sides if side]
            axis = next((move[0] for move in moves if len(move) == 1), None)
            theirs = _label_of(place, down, across, vocabulary) if axis is not None else None
            if axis is None or theirs is None or not theirs.known:
                continue
            expected = vocabulary.read(ours[axis])
            if theirs.axes & expected.axes and not (_includes(theirs, expected) or _includes(expected, theirs)):
                cause = (
                    f'the layout file takes this cell as {name} for {ours[axis]}, but it is labelled "{theirs.text}"'
                )
                fix = f'Correct the range, or give each entry a line of its own, like {name}."{", ".join(ours)}".'
                yield Problem("layout-order", cause, fix, place.source)


def _overruled(name: str, indices: list[Index], readings: Readings, by_label: Readings) -> Iterator[Problem]:
    """A layout file kept from an earlier version of a workbook may point at the wrong cells."""
    both = [index for index in indices if (name, index) in readings.sources and (name, index) in by_label.sources]
    ours, theirs = readings.array(name), by_label.array(name)
    if differ := [index for index in both if not math.isclose(ours[index], theirs[index], rel_tol=1e-12)]:
        first = differ[0]
        cause = (
            f"by the layout file {INPUT_SPECS[name].describe(readings.tariffs, first)} is {ours[first]:.12g}, but by "
            f"the workbook's labels it is {theirs[first]:.12g}, at {by_label.sources[name, first].place}"
        )
        cause += f", and {len(differ) - 1:,} more entries differ" if len(differ) > 1 else ""
        fix = "The layout file was followed. If the workbook has changed since it was written, run inspect again."
        yield Problem("layout-overrides", cause, fix, readings.sources[name, first])


def _borrowed(name: str, given: Mapping[Index, Given], by_label: Readings) -> Iterator[Problem]:
    owners = {(at.sheet, at.row, at.column): entry for entry, at in by_label.places.items() if entry[0] != name}
    for place in (one.place for one in given.values() if one.place):
        if owner := owners.get((place.sheet, place.row, place.column)):
            what = INPUT_SPECS[owner[0]].describe(by_label.tariffs, owner[1])
            cause = f"the layout file takes this cell for {name}, but by its labels it is {what}"
            yield Problem("layout-overrides", cause, "The layout file was followed: check it.", place.source)
            return


def take_given(pack: Pack, readings: Readings, by_label: Readings, year: int | None) -> None:
    """`by_label` is what the workbook gives with no help."""
    layout, tariffs = pack.layout, readings.tariffs
    vocabulary = vocabulary_for(cdcm_description(), layout.labels)
    readings.problems += layout.unknown_inputs(INPUT_SPECS)
    if layout.year and pack.stated_year and layout.year != pack.stated_year:
        cause = f"the year is given as {year_label(layout.year)}, but the workbook says {year_label(pack.stated_year)}"
        readings.warnings.append(Problem("layout-overrides", cause, "Check which is right.", layout.source("year")))
    for name in INPUT_SPECS:
        given = layout.entries(pack.book, name, shape_of(name, tariffs), year, readings.problems)
        for index, one in given.items():
            entry = (name, index)
            if one.place is None:
                if index in (shape_of(name, tariffs).applies or ()):
                    readings.put(name, index, one.number, one.source)
            else:
                blank = 0.0 if readings.may_be_blank(name, index) else None
                readings.take(name, index, one.place.sheet, one.place.row, one.place.column, blank, one.place.times)
            readings.given.add(entry)
        if not given:
            continue
        cells = [one.place for one in given.values() if one.place]
        agreed = all(by_label.places.get((name, index)) == readings.places.get((name, index)) for index in given)
        if (
            len(cells) > 1
            and all(place.is_empty for place in cells)
            and not agreed
            and INPUT_SPECS[name].default is None
        ):
            cause = f"every cell that the layout file gives for {name} is blank"
            readings.problems.append(Problem("blank-cell", cause, "Correct the range.", cells[0].source))
        if not agreed:
            readings.problems += list(_misplaced(name, given, readings, vocabulary))[:3]
            overruled = list(_overruled(name, list(given), readings, by_label))
            readings.warnings += overruled or _borrowed(name, given, by_label)
