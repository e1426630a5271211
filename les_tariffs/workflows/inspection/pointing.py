"""Repair by pointing: which inputs need help, where they may be, and the layout file that a choice of cells makes."""

from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

from arp_inputs.files.cells import NotANumberError, parse_number
from arp_inputs.files.labels import charging_year, tidy
from arp_inputs.tables.labelled.layout import Given, Index, Shape
from arp_inputs.tables.labelled.layout_lines import lines_for
from arp_inputs.tables.lines import Place
from arp_inputs.tables.models.official import likely_cells
from arp_inputs.tables.models.packs import Pack
from cdcm_les.base.problems import InputError, Problem, did_you_mean, raise_if_any
from cdcm_les.base.wording import capitalised
from les_tariffs.workflows.inspection import layout_edits as edits
from les_tariffs.workflows.inspection.proposals import area_by, numbers_in
from les_tariffs.workflows.inspection.sheet_grid import Area, Grid, area_at, grid_around, outline_csv

_MOST_PROPOSALS, _MOST_LABELS = 4, 300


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
    value: float | str  # in the input's unit; text if the cell has no number
    fault: str


class Pointing:
    """One year of a workbook. A `part` of an input is a layout file's key, such as "ATW, MPANs"; "" is all of it.

    `cells` is an address or a number. Nothing here changes: each `layout_...` method returns a new layout file.
    """

    def __init__(self, pack: Pack, year: str) -> None:
        self._pack, self._book, self._model, self._year = pack, pack.book, pack.model, charging_year(year)
        self._gathered = gathered = pack.draft(self._year).gathered
        self._read = {(x.sheet.name, x.row, x.column): gathered.describe(*at) for at, x in gathered.places.items()}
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
            # Inputs that share a table share its faults, so one that was read in full is blamed only for its own cells.
            own = {source for (its, _), source in gathered.sources.items() if its == name}
            faults, missing = gathered.faults.get(name, ()), self._missing(name)
            is_faulty = any(
                missing or x.source in own or x.check.startswith(("layout", "missing-input")) for x in faults
            )
            needs_help = is_faulty or bool(missing and spec.default is None)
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

    def entries(self, name: str, part: str = "") -> list[str]:
        """Our labels, in the order that a range must have."""
        return [self._entry(name, index) for index in self._covered(name, part)]

    def _sizes(self, name: str, part: str) -> list[tuple[int, int]]:
        covered, axes = self._covered(name, part), self._shape(name).axes
        free = [len(labels) for n, labels in enumerate(axes) if len({index[n] for index in covered}) > 1]
        sizes = [(free[0], free[1])] if free[1:] else [(1, len(covered)), *((1, length) for length in free)]
        return list(dict.fromkeys(turned for size in sizes for turned in (size, size[::-1])))

    def proposals(self, name: str, part: str = "") -> list[Proposal]:
        """Unread cells of the right shape: by labels like the input's, then by unknown ones if in range."""
        sizes, spec, found = self._sizes(name, part), self._model.specs[name], dict[str, str]()
        likely = likely_cells(self._pack, [name]).get(name, []) if self._missing(name) else []
        others = self._pack.unknown_labels()[:_MOST_LABELS] if self._missing(name) else []
        for label, source in (*likely, *others):
            area = (at := area_at(self._book, source.place)) and area_by(at, sizes, self._read)
            if area and ((label, source) in likely or not any(map(spec.fault, numbers_in(area)))):
                found.setdefault(str(area), label)
        return [Proposal(label, cells) for cells, label in found.items()][:_MOST_PROPOSALS]

    def _line(self, cells: str, times: float) -> object:
        with suppress(NotANumberError):
            if (number := parse_number(cells)) is not None:
                return edits.line_value(number, times)
        return edits.line_value(cells, times)

    def _given(self, name: str, part: str, cells: str, times: float) -> dict[Index, Given]:
        problems = [] if cells.strip() else [Problem("layout-value", "no cells were chosen", "Choose some.")]
        given = edits.read_line(self._book, name, self._shape(name), part, self._line(cells, times), problems)
        raise_if_any(problems)
        return given

    def _picked(self, name: str, index: Index, given: Given) -> Picked:
        place, entry = given.place, self._entry(name, index) or capitalised(self._model.specs[name].label)
        cell, value = (place.source.place.rpartition("!")[2], place.number) if place else ("", given.number)
        if value is None:
            assert place
            is_zero = place.is_empty and self._gathered.may_be_blank(name, index)
            return Picked(entry, cell, tidy(place.content)[:40] or "blank", "" if is_zero else "not a number")
        fault = self._model.specs[name].fault(value, index)
        return Picked(entry, cell, value, fault[0].rpartition("; ")[2] if fault else self._other_use(name, place))

    def _other_use(self, name: str, place: Place | None) -> str:
        others = (at for at, x in self._gathered.places.items() if place and at[0] != name and x.source == place.source)
        return next((f"already read as {self._gathered.describe(*at)}" for at in others), "")

    def preview(self, name: str, part: str, cells: str, times: float = 1.0) -> list[Picked]:
        """What each entry would be. Raises InputError if the cells have the wrong shape."""
        given = self._given(name, part, cells, times)
        return [self._picked(name, at, one) for at, one in given.items() if self._gathered.applies(name, at)]

    def layout_with(self, name: str, part: str, cells: str, times: float = 1.0, *, every_year: bool = False) -> bytes:
        """In a workbook of several years, the cells are for this year alone unless `every_year`."""
        given, layout = self._given(name, part, cells, times), self._pack.layout
        table = None if every_year or len(self._pack.years) < 2 else self._year
        for year in dict.fromkeys((table, self._year)):
            old = layout.inputs.get(year, {}).get(name, "")
            lines = edits.lines_without(self._book, name, self._shape(name), old, given)
            layout = edits.with_input(
                layout, year, name, lines | ({part: self._line(cells, times)} if year == table else {})
            )
        return edits.layout_file(self._pack, layout)

    def layout_without(self, name: str) -> bytes:
        """The input is left to be found by its labels again."""
        layout = edits.with_input(edits.with_input(self._pack.layout, None, name, {}), self._year, name, {})
        return edits.layout_file(self._pack, layout)

    @property
    def unknown_labels(self) -> list[str]:
        """The workbook's labels that have values but were not read."""
        return list(dict.fromkeys(label for label, _ in self._pack.unknown_labels()))[:_MOST_LABELS]

    @property
    def our_labels(self) -> list[str]:
        """What an unknown label may be said to mean: an input, or one of the tariffs, levels and so on."""
        names = (one.names[0].rstrip("*") for one in self._model.inputs if one.names)
        axes = (label for name in self._model.specs for axis in self._shape(name).axes for label in axis)
        return sorted({*names, *axes}, key=str.casefold)

    def layout_with_label(self, theirs: str, ours: str) -> bytes:
        layout = self._pack.layout
        return edits.layout_file(self._pack, replace(layout, labels_as_typed={**layout.labels_as_typed, theirs: ours}))

    def layout_with_year(self, year: str) -> bytes:
        """For a workbook that does not say which year it is for."""
        return edits.layout_file(self._pack, replace(self._pack.layout, year=charging_year(year)))

    def grid(self, near: Iterable[str] = (), proposed: Sequence[str] = ()) -> Grid:
        """The cells around the first address in `near` that exists, or else around the first input."""
        addresses = (*near, *(source.place for source in self._gathered.sources.values()))
        area = next(filter(None, (area_at(self._book, address) for address in addresses)), None)
        area = area or Area(next(self._book.sheets()), range(1), range(1))
        marked = {at for address in proposed if (one := area_at(self._book, address)) for at in one.positions()}
        return grid_around(self._book, area, self._read, marked)

    def outline(self) -> bytes:
        """A CSV file of every label and where values stand, with no values: for sending to the maintainers."""
        return outline_csv(self._book)
