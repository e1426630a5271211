"""Values gathered cell by cell, each with its source, and every problem met on the way."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any

import numpy as np

from arp_inputs.files.labels import tidy
from arp_inputs.tables.labelled.layout import Index
from arp_inputs.tables.lines import Place
from arp_inputs.tables.merged_amounts import counted_twice, is_amount
from arp_inputs.tables.models.description import ModelDescription
from arp_inputs.tables.numbered_tables import FoundTable
from cdcm_les.base.arrays import Array
from cdcm_les.base.problems import Problem, Source, gathering
from cdcm_les.base.specs import InputSpec
from cdcm_les.dataset import Entry, RevenueItem

if TYPE_CHECKING:
    from arp_inputs.tables.labelled.taught_units import TaughtUnits

# Spreadsheet arithmetic leaves values such as -3e-17 where zero is meant.
DUST = 1e-9


@dataclass
class Gathered:
    model: ModelDescription
    tariffs: Any = None
    problems: list[Problem] = field(default_factory=list)
    warnings: list[Problem] = field(default_factory=list)
    values: dict[str, Array] = field(default_factory=dict)
    sources: dict[Entry, Source] = field(default_factory=dict)
    places: dict[Entry, Place] = field(default_factory=dict)  # for values that are one cell's, not worked out
    given: set[Entry] = field(default_factory=set)  # by a layout file, which nothing read later replaces
    carried: set[str] = field(default_factory=set)  # inputs that the workbook gives only for another year
    faults: dict[str, list[Problem]] = field(default_factory=dict)  # those of `problems` that are one input's
    revenue_items: list[RevenueItem] = field(default_factory=list)  # if the target was added up from them
    units: "TaughtUnits | None" = None  # if a layout file gives any

    def array(self, name: str) -> Array:
        spec = self.model.specs[name]
        if name not in self.values:
            self.values[name] = np.full(spec.shape(self.tariffs), spec.default or 0.0)
        return self.values[name]

    def indices(self, name: str) -> tuple[Index, ...]:
        return self.model.indices(name, self.tariffs)

    def applies(self, name: str, index: Index) -> bool:
        return index in (self.model.shape(name, self.tariffs).applies or ())

    def describe(self, name: str, index: Index) -> str:
        return self.model.specs[name].describe(self.tariffs, index)

    def may_be_blank(self, name: str, index: Index) -> bool:
        return self.model.may_be_blank(name, self.tariffs, index)

    def lacks(self, name: str) -> bool:
        """Whether an input has any entry that a layout file does not give."""
        return any((name, index) not in self.given for index in self.indices(name))

    def uses(self, cell: Place) -> bool:
        """Whether a layout file points at this cell."""
        given = (self.places[entry] for entry in self.given if entry in self.places)
        return any((x.sheet, x.row, x.column) == (cell.sheet, cell.row, cell.column) for x in given)

    def blame(self, name: str, problems: Iterable[Problem]) -> None:
        for problem in problems:
            self.problems.append(problem)
            self.faults.setdefault(name, []).append(problem)

    @contextmanager
    def reading(self, *names: str) -> Iterator[None]:
        """The problems met in the block are these inputs'."""
        start = len(self.problems)
        with gathering(self.problems):
            yield
        for name in names:
            self.faults.setdefault(name, []).extend(self.problems[start:])

    def put(self, name: str, index: Index, value: float, source: Source, place: Place | None = None) -> None:
        if (name, index) not in self.given:
            self.array(name)[index] = 0.0 if -DUST < value < 0 else value
            self.sources[name, index] = source
            if place:
                self.places[name, index] = place

    def taught_unit(self, name: str, index: Index, table: FoundTable, row: int, column: int) -> Place | None:
        """A cell of a numbered table in the unit that a layout file gives its table, column or row, if it gives one."""
        if not self.units or name not in self.model.labels.inputs:
            return None
        place = Place(table.sheet, row, column)
        key = self.model.entry_labels(name, self.tariffs, index) if index else ()
        texts = [tidy(table.sheet.cell(table.header_row or 0, column)), table.label(row), table.title]
        return self.units.applied(place, name, key, texts, self.model.labels.inputs[name].units_of(key))

    def take(self, name: str, index: Index, place: Place, may_be_blank: bool = False) -> None:
        """Read one entry from a cell. An entry that does not apply must be blank or zero."""
        applies = self.applies(name, index)
        if (name, index) in self.given or (not applies and place.is_empty):
            return
        value = 0.0 if may_be_blank and place.is_empty else place.number
        if value is None:
            self.problems += unreadable(place, self.describe(name, index), self.model.specs[name])
        elif applies:
            self.put(name, index, value, place.source, place)
        elif abs(value) > DUST:
            cause = f"{self.describe(name, index)} is {value:.10g}, but the method has no such input, so it is not used"
            self.warnings.append(Problem("unused-value", cause, "Clear the cell.", place.source))

    def with_units_line(self, problem: Problem) -> Problem:
        """A value that may be a percentage also gets the line of a layout file that would say so."""
        if problem.check != "out-of-range" or "percentage" not in problem.fix:
            return problem
        name = next((name for (name, _), source in self.sources.items() if source == problem.source), "")
        if name not in self.model.labels.inputs:
            return problem
        line = f'"{self.model.labels.inputs[name].label}" = "per cent"'
        return replace(problem, fix=f"{problem.fix} Or put {line} under [units] in a layout file.")

    def check_ranges(self) -> None:
        for (name, index), source in self.sources.items():
            if fault := self.model.specs[name].fault(float(self.values[name][index]), index):
                self.blame(name, [Problem("out-of-range", *fault, source)])

    def check_merges(self) -> None:
        """No amount may be counted twice through being in merged cells."""
        merged = {entry: place for entry, place in self.places.items() if place.sheet.shared}
        amounts = (entry for entry in merged if is_amount(self.model.specs[entry[0]].unit))
        self.problems += counted_twice((self.describe(*entry), merged[entry]) for entry in amounts)


def unreadable(place: Place, what: str, spec: InputSpec) -> list[Problem]:
    """Why a cell gives no number."""
    found: list[Problem] = []
    place.sheet.number(place.row, place.column, what, found)
    takes_zero = spec.low < 0 or (spec.low == 0 and spec.low_allowed)
    return [x if takes_zero or x.check != "blank-cell" else replace(x, fix="Type a number there.") for x in found]
