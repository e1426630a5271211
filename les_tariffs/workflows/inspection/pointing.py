"""Addresses, for cells that have no label: what a choice of cells would give, and the layout file that it makes."""

from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cached_property
from itertools import islice
from typing import NamedTuple

from arp_inputs.files.cells import NotANumberError, parse_number
from arp_inputs.files.labels import tidy
from arp_inputs.tables.labelled.layout import Given, Index, Layout, Shape
from arp_inputs.tables.labelled.layout_lines import lines_for
from arp_inputs.tables.labelled.surroundings import surroundings_of, with_surroundings
from arp_inputs.tables.labelled.vocabulary import vocabulary_for
from arp_inputs.tables.lines import Place
from arp_inputs.tables.models.gathered_inputs import Gathered
from arp_inputs.tables.models.layout_entries import label_of, misplaced
from arp_inputs.tables.models.packs import Draft
from cdcm_les.base.problems import InputError, Problem, did_you_mean, raise_if_any
from cdcm_les.base.wording import capitalised
from cdcm_les.base.years import year_label
from les_tariffs.workflows.inspection import layout_edits as edits
from les_tariffs.workflows.inspection.cell_headings import stated_multiple, stated_year
from les_tariffs.workflows.inspection.label_order import by_own_labels, without_labels
from les_tariffs.workflows.inspection.layout_writing import layout_file
from les_tariffs.workflows.inspection.sheet_grid import Area, Grid, area_at, grid_around, outline_csv
from les_tariffs.workflows.inspection.teaching.lesson import Lesson

_LEFT, _ABOVE = (0, 1), (1, 0)  # where a cell's label is looked for


class InputState(NamedTuple):
    name: str
    label: str
    unit: str
    needs_help: bool  # an entry is missing, in doubt or not allowed
    given: bool  # by the layout file, at least in part
    source: str  # its first cell


class Proposal(NamedTuple):
    label: str  # the workbook's own
    cells: str


class Picked(NamedTuple):
    entry: str
    cell: str
    label: str  # the workbook's own, above or beside the cell
    value: float | str  # in the input's unit; text if the cell has no number
    fault: str


def needing_help(gathered: Gathered, problems: Iterable[Problem]) -> list[str]:
    """The inputs that have an entry missing, in doubt or not allowed."""
    faulty_cells = {problem.source for problem in problems}
    # Inputs that share a table share its faults, so one that was read in full is blamed only for its own cells.
    at_fault = {name for (name, _), source in gathered.sources.items() if source in faulty_cells}

    def needs_help(name: str) -> bool:
        faults = gathered.faults.get(name, ())
        if any((name, index) not in gathered.sources for index in gathered.indices(name)):
            return bool(faults) or gathered.model.specs[name].default is None or name in at_fault
        return name in at_fault or any(x.check.startswith(("layout", "missing-input", "unknown")) for x in faults)

    return list(filter(needs_help, gathered.model.specs))


def to_be_taught(gathered: Gathered, problems: Iterable[Problem]) -> list[str]:
    """An input that was found only for another year may have a forecast in other words."""
    return list(dict.fromkeys([*needing_help(gathered, problems), *sorted(gathered.carried)]))


class Pointing:
    """One year of a workbook. A `part` of an input is a layout file's key, such as "ATW, MPANs"; "" is all of it.

    `cells` is an address or a number. Nothing here changes: each `layout_...` method returns a new layout file.
    """

    def __init__(self, draft: Draft, problems: Sequence[Problem]) -> None:
        self._draft, self._pack, self._gathered, self._year = draft, draft.pack, draft.gathered, draft.year
        self._book, self._model = draft.pack.book, draft.pack.model
        self._problems, self._wanted = problems, needing_help(draft.gathered, problems)
        self._vocabulary = vocabulary_for(self._model.labels, draft.pack.layout.labels_as_typed)
        self._owners = {(x.sheet.name, x.row, x.column): entry for entry, x in draft.gathered.places.items()}
        # Every sheet is read now, since a workbook's parser may not be shared between threads.
        list(self._book.sheets())

    def _shape(self, name: str) -> Shape:
        if name not in self._model.specs:
            raise InputError(
                Problem("layout-input", f'there is no input "{name}"', did_you_mean(name, self._model.specs))
            )
        return self._model.shape(name, self._gathered.tariffs)

    def _entry(self, name: str, index: Index) -> str:
        return ", ".join(self._model.entry_labels(name, self._gathered.tariffs, index))

    def _missing(self, name: str) -> list[Index]:
        return [index for index in self._gathered.indices(name) if (name, index) not in self._gathered.sources]

    def _covered(self, name: str, part: str) -> list[Index]:
        problems: list[Problem] = []
        covered = list(edits.read_line(self._book, name, self._shape(name), part, 0, problems))
        raise_if_any(problems)
        return covered

    @property
    def inputs(self) -> list[InputState]:
        gathered, layout, states = self._gathered, self._pack.layout, []
        sources = {name: source.place for (name, _), source in reversed(gathered.sources.items())}
        for name, spec in self._model.specs.items():
            needs_help = name in self._wanted
            given = any(edits.lines_of_input(layout.inputs.get(x, {}).get(name, "")) for x in (None, self._year))
            if gathered.indices(name) and (needs_help or name not in self._model.unlisted):
                states.append(
                    InputState(name, capitalised(spec.label), spec.unit, needs_help, given, sources.get(name, ""))
                )
        return states

    def parts(self, name: str) -> dict[str, str]:
        """The parts that one range could give, each in words. What is missing comes first."""
        shape, missing, indices = self._shape(name), self._missing(name), self._gathered.indices(name)
        wholes = [""] if len(shape.axes) < 3 else list(dict.fromkeys(shape.axes[0][index[0]] for index in indices))
        gaps = [key for key, _, _ in lines_for(shape, dict.fromkeys(missing))] if missing else []
        lines = [key for key, _, _ in lines_for(shape, dict.fromkeys(indices))]
        first = gaps if len(missing) < len(indices) else []
        keys = (*first, *wholes, *lines, *(self._entry(name, index) for index in indices))
        return {key: key or "All of it" for key in keys}

    def gaps(self, name: str) -> list[str]:
        """The fewest parts that cover what is missing of an input, or all of it if nothing is."""
        shape, indices = self._shape(name), self._gathered.indices(name)
        missing = self._missing(name) or indices
        if len(missing) == len(indices) and len(shape.axes) < 3:
            return [""]
        return [key for key, _, _ in lines_for(shape, dict.fromkeys(missing))]

    def entries(self, name: str, part: str = "") -> list[str]:
        """Our labels, in the order in which a range with none of its own is taken."""
        return [self._entry(name, index) for index in self._covered(name, part)]

    @cached_property
    def _lesson(self) -> Lesson:
        return Lesson(self._draft, to_be_taught(self._gathered, self._problems))

    def proposals(self, name: str, part: str = "") -> list[Proposal]:
        """The range that seems to hold a missing input, if taking it would give each entry its own cell."""
        covered = self._covered(name, part)
        likely = {x.index: at for x, at in self._lesson.words.places_of(name) if x.index in covered}
        if not likely or len(likely) < len(covered):
            return []
        rows, columns = ([getattr(place, side) for place in likely.values()] for side in ("row", "column"))
        first = likely[covered[0]]
        area = Area(first.sheet, range(min(rows), max(rows) + 1), range(min(columns), max(columns) + 1))
        with suppress(InputError):
            given = self._given(name, self._lines(name, part, str(area), 1.0))
            if all(given[index].place == place for index, place in likely.items()):
                return [Proposal(self._lesson.words.label_over(likely.values()), str(area))]
        return []

    def _lines(self, name: str, part: str, cells: str, times: float) -> dict[str, object]:
        """The layout file's lines for a pick. A range is taken in our order only if its labels do not say otherwise."""
        with suppress(NotANumberError):
            if (number := parse_number(cells)) is not None:
                return {part: edits.line_value(number, times)}
        shape, area = self._shape(name), area_at(self._book, cells)
        if places := area and by_own_labels(without_labels(area), shape, self._covered(name, part), self._vocabulary):
            return {key: edits.line_value(address, times) for key, address, _ in lines_for(shape, places)}
        return {part: edits.line_value(cells, times)}

    def _given(self, name: str, lines: Mapping[str, object]) -> dict[Index, Given]:
        problems: list[Problem] = []
        parts = [edits.read_line(self._book, name, self._shape(name), *line, problems) for line in lines.items()]
        raise_if_any(
            problems or ([] if any(parts) else [Problem("layout-value", "no cells were chosen", "Choose some.")])
        )
        return dict(sorted((entry for part in parts for entry in part.items()), key=lambda entry: entry[0]))

    def _picked(self, name: str, index: Index, given: Given, sides: Sequence[tuple[int, int]]) -> Picked:
        spec, place = self._model.specs[name], given.place
        entry, value = self._entry(name, index) or capitalised(spec.label), place.number if place else given.number
        fault = "" if value is None else (spec.fault(value, index) or ("",))[0].rpartition("; ")[2]
        if place is None:
            return Picked(entry, "", "", given.number, fault)
        labels = ", ".join(x.text[:40] for side in sides if (x := label_of(place, *side, self._vocabulary)))
        if value is None and not (place.is_empty and self._gathered.may_be_blank(name, index)):
            fault = "not a number"
        shown = tidy(place.content)[:40] or "blank" if value is None else value
        cell = place.source.place.rpartition("!")[2]
        return Picked(entry, cell, labels, shown, self._doubt(name, index, place) or fault)

    def _is_this_years(self, place: Place) -> bool:
        return not self._year or stated_year(place, self._vocabulary) in (None, self._year)

    def _doubt(self, name: str, index: Index, place: Place) -> str:
        """Why the sheet itself suggests that this is not the value."""
        owner = self._owners.get((place.sheet.name, place.row, place.column))
        if owner and owner[0] != name:
            return f"already read as {self._gathered.describe(*owner)}"
        if not self._is_this_years(place):
            return f"your sheet heads it {year_label(stated_year(place, self._vocabulary) or 0)}"
        multiple = stated_multiple(place, self._model.unit(name, index), self._vocabulary)
        if multiple and multiple != place.times and multiple != 1:
            return f"by your sheet's unit it needs multiplying by {multiple:,.10g}"
        return ""

    def preview(self, name: str, part: str, cells: str, times: float = 1.0) -> list[Picked]:
        """What each entry would be. Raises InputError if the cells have the wrong shape, or labels that disagree."""
        given = self._given(name, self._lines(name, part, cells, times))
        raise_if_any(islice(misplaced(name, given, self._gathered, self._vocabulary), 1))
        places = [one.place for one in given.values() if one.place]
        across, down = len({x.column for x in places}) > 1, len({x.row for x in places}) > 1
        sides = [_LEFT] if part or down or not across else []
        if part or across:
            sides.append(_ABOVE)
        return [self._picked(name, at, one, sides) for at, one in given.items() if self._gathered.applies(name, at)]

    def layout_with(self, name: str, part: str, cells: str, times: float = 1.0, *, every_year: bool = False) -> bytes:
        """In a workbook of several years, the cells are for this year alone unless `every_year`."""
        new, layout = self._lines(name, part, cells, times), self._pack.layout
        given, table = self._given(name, new), None if every_year or len(self._pack.years) < 2 else self._year
        for year in dict.fromkeys((table, self._year)):
            old = layout.inputs.get(year, {}).get(name, "")
            kept = edits.lines_without(self._book, name, self._shape(name), old, given)
            layout = edits.with_input(layout, year, name, kept | new if year == table else kept)
        return self._file(layout, [line["cells"] if isinstance(line, dict) else line for line in new.values()])

    def _file(self, layout: Layout, new_cells: Iterable[object] = ()) -> bytes:
        """Only the addresses chosen now have their surroundings recorded: an older one may already be wrong."""
        addresses = [cells for cells in new_cells if isinstance(cells, str)]
        in_use = with_surroundings(self._book, layout).surroundings
        kept = {address: around for address, around in layout.surroundings.items() if address in in_use}
        return layout_file(self._pack, replace(layout, surroundings=kept | surroundings_of(self._book, addresses)))

    def layout_without(self, name: str) -> bytes:
        """The input is left to be found by its labels again."""
        layout = edits.with_input(edits.with_input(self._pack.layout, None, name, {}), self._year, name, {})
        return self._file(layout)

    @property
    def unknown_labels(self) -> list[str]:
        """The workbook's words that stand over values which were not read."""
        return [pair.theirs for pair in self._lesson.words.pairs]

    @property
    def our_labels(self) -> list[str]:
        """What an unknown label may be said to mean: an input, or one of the tariffs, levels and so on."""
        return sorted((text for texts in self._lesson.choices().values() for text in texts), key=str.casefold)

    def layout_with_label(self, theirs: str, ours: str) -> bytes:
        return self._file(self._lesson.with_words({theirs: ours}))

    def layout_with_year(self, year: str) -> bytes:
        """For a workbook that does not say which year it is for."""
        return self._file(self._lesson.with_setting("year", year))

    def grid(self, near: Iterable[str] = (), proposed: Sequence[str] = ()) -> Grid:
        """The cells around the first address in `near` that exists, or else around the first input."""
        addresses = (*near, *(source.place for source in self._gathered.sources.values()))
        area = next(filter(None, (area_at(self._book, address) for address in addresses)), None)
        area = area or Area(next(self._book.sheets()), range(1), range(1))
        marked = {at for address in proposed if (one := area_at(self._book, address)) for at in one.positions()}
        read = {at: self._gathered.describe(*entry) for at, entry in self._owners.items() if at[0] == area.sheet.name}
        return grid_around(self._book, area, read, marked)

    def outline(self) -> bytes:
        """A CSV file of every label and where values stand, with no values: for sending to the maintainers."""
        return outline_csv(self._book)
