"""Take the entries that a layout file gives, and check them against the workbook's own labels."""

import math
from collections.abc import Iterable, Iterator, Mapping
from typing import Protocol

from arp_inputs.files.books import Book
from arp_inputs.tables.labelled.layout import Given, Index, Layout
from arp_inputs.tables.labelled.surroundings import labels_before, moved_addresses, unconfirmed
from arp_inputs.tables.labelled.vocabulary import Label, Vocabulary, vocabulary_for
from arp_inputs.tables.lines import Place, is_value
from arp_inputs.tables.models.gathered_inputs import Gathered
from cdcm_les.base.problems import Problem
from cdcm_les.base.years import year_label

_LABEL_WITHIN = 300


class _Pack(Protocol):
    """What is needed of the workbook, whose own module imports this one."""

    book: Book
    layout: Layout

    @property
    def years(self) -> list[int]: ...
    def fill(self, gathered: Gathered, year: int | None) -> None: ...
    def is_one_of_rivals(self, name: str, cell: Place) -> bool: ...


def label_of(place: Place, down: int, across: int, vocabulary: Vocabulary) -> Label | None:
    """The nearest text above a cell, or to its left, other than a unit."""
    for step in range(1, min(_LABEL_WITHIN, place.row if down else place.column) + 1):
        cell = place.sheet.cell(place.row - down * step, place.column - across * step)
        if cell != "" and not is_value(cell, place.sheet):
            label = vocabulary.read(cell)
            if label.slots or not label.known:
                return label
    return None


def _axis_along(index: Index, beside: Iterable[Index | None]) -> int | None:
    """The one axis on which an entry differs from that in the next cell."""
    moves = ([axis for axis, at in enumerate(index) if other[axis] != at] for other in beside if other)
    return next((move[0] for move in moves if len(move) == 1), None)


def _contradicts(theirs: Label | None, ours: Label) -> bool:
    if theirs is None or not theirs.known or not theirs.axes & ours.axes:
        return False
    return not (theirs.includes(ours) or ours.includes(theirs))


def misplaced(name: str, given: Mapping[Index, Given], gathered: Gathered, vocabulary: Vocabulary) -> Iterator[Problem]:
    """A range is matched to entries by position, so labels in another order must stop it."""
    places = {index: one.place for index, one in given.items() if one.in_range and one.place}
    entry_at = {(place.sheet, place.row, place.column): index for index, place in places.items()}
    for index, place in places.items():
        ours = gathered.model.entry_labels(name, gathered.tariffs, index)
        for down, across in ((1, 0), (0, 1)):
            # A label above a cell tells it from those to its left and right, and the other way round.
            beside = (entry_at.get((place.sheet, place.row + s * across, place.column + s * down)) for s in (1, -1))
            if (axis := _axis_along(index, beside)) is None:
                continue
            theirs = label_of(place, down, across, vocabulary)
            if theirs and _contradicts(theirs, vocabulary.read(ours[axis])):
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


def _year_over(place: Place, vocabulary: Vocabulary) -> int | None:
    """The year that heads a cell's column or row."""
    for down, across in ((1, 0), (0, 1)):
        for before in labels_before(place, down, across):
            label = vocabulary.read(before.content)
            if label.year:
                return label.year
            if label.slots or not label.known:
                break
    return None


class _Addresses:
    """One year's entries from a layout file. `by_label` is what the workbook gives with none of them."""

    def __init__(self, pack: _Pack, gathered: Gathered, year: int | None) -> None:
        self.pack, self.gathered, self.year = pack, gathered, year
        self.vocabulary = vocabulary_for(gathered.model.labels, pack.layout.labels_as_typed)
        self.by_label = Gathered(gathered.model, gathered.tariffs, units=gathered.units)
        pack.fill(self.by_label, year)
        self.unconfirmed: dict[str, Given] = {}  # an example for each input

    def take(self, name: str) -> None:
        gathered, pack = self.gathered, self.pack
        shape = gathered.model.shape(name, gathered.tariffs)
        given = pack.layout.entries(pack.book, name, shape, self.year, gathered.problems)
        faults = list(moved_addresses(pack.book, pack.layout, given.values(), name))[:1]
        for index, one in given.items():
            if one.place and not faults:
                gathered.take(name, index, one.place, gathered.may_be_blank(name, index))
            elif not one.place and gathered.applies(name, index):
                gathered.put(name, index, one.number, one.source)
            gathered.given.add((name, index))
        gathered.problems += faults
        differs = any(self.by_label.places.get((name, at)) != gathered.places.get((name, at)) for at in given)
        if differs and not faults:
            self._check(name, given)

    def _check(self, name: str, given: Mapping[Index, Given]) -> None:
        """An input that its labels do not put just where the layout file does."""
        gathered = self.gathered
        cells = [one.place for one in given.values() if one.place]
        if len(cells) > 1 and all(place.is_empty for place in cells) and gathered.model.specs[name].default is None:
            cause = f"every cell that the layout file gives for {name} is blank"
            gathered.problems.append(Problem("blank-cell", cause, "Correct the range.", cells[0].source))
        gathered.problems += list(misplaced(name, given, gathered, self.vocabulary))[:3]
        self._check_years(name, given.values())
        overruled = [*_overruled(name, list(given), gathered, self.by_label)] or [
            *_borrowed(name, given, self.by_label)
        ]
        gathered.warnings += overruled
        doubtful = (one for index, one in given.items() if not self._is_confirmed(name, index, one))
        if not overruled and (example := next(doubtful, None)):
            self.unconfirmed[name] = example

    def _check_years(self, name: str, given: Iterable[Given]) -> None:
        """Another year's figure is an error, unless the address was recorded under that year, or is for every year."""
        pack, year = self.pack, self.year
        for one in given if year and self.gathered.model.forecasts else ():
            if one.place and (headed := _year_over(one.place, self.vocabulary)) and headed != year:
                cause = (
                    f"the layout file takes {name} for {year_label(year or 0)} from this cell, "
                    f"but the cell is headed {year_label(headed)}"
                )
                fix = "If the years have moved on, delete the addresses and give the workbook's words under [labels]."
                is_for_all = len(pack.years) > 1 and name not in pack.layout.inputs.get(year, {})
                is_meant = is_for_all or one.address in pack.layout.surroundings
                report = self.gathered.warnings if is_meant else self.gathered.problems
                report.append(Problem("layout-year", cause, fix, one.place.source))
                return

    def _is_confirmed(self, name: str, index: Index, one: Given) -> bool:
        if not one.place or one.address in self.pack.layout.surroundings or not self.gathered.applies(name, index):
            return True
        labelled = self.by_label.places.get((name, index))
        if labelled:
            return labelled.source == one.place.source
        return self.pack.is_one_of_rivals(name, one.place)


def take_layout(pack: _Pack, gathered: Gathered, year: int | None) -> None:
    """Take every entry that the layout file gives."""
    addresses = _Addresses(pack, gathered, year)
    for name in gathered.model.specs:
        with gathered.reading(name):
            addresses.take(name)
    gathered.warnings += unconfirmed(pack.layout, addresses.unconfirmed)
