"""Values gathered cell by cell, each with its source, and every problem met on the way."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field

import numpy as np

from arp_inputs.cdcm.entry_names import indices_of, shape_of
from arp_inputs.files.cells import is_blank
from arp_inputs.files.sheets import Sheet
from arp_inputs.tables.lines import Place
from cdcm_les.base.arrays import Array
from cdcm_les.base.axes import ASSET_LEVELS, FIXED
from cdcm_les.base.problems import Problem, Source, raise_if_any
from cdcm_les.checks.inputs import ERRORS, out_of_range, run_checks
from cdcm_les.dataset import Entry
from cdcm_les.inputs import INPUT_SPECS, Inputs, build_inputs
from cdcm_les.tariffs import TariffSet

# Spreadsheet arithmetic leaves values such as -3e-17 where zero is meant.
DUST = 1e-9
BLANK_IS_ZERO = (
    "contributed_annuity_proportion", "diversity_allowance", "customer_contribution", "black_peaking_probability",
)  # fmt: skip
NO_DIVERSITY = {"132kV/EHV", "EHV/HV", "HV/LV", "LV circuits"}


@dataclass
class Readings:
    tariffs: TariffSet
    problems: list[Problem] = field(default_factory=list)
    warnings: list[Problem] = field(default_factory=list)
    values: dict[str, Array] = field(default_factory=dict)
    sources: dict[Entry, Source] = field(default_factory=dict)
    places: dict[Entry, Place] = field(default_factory=dict)  # for values that are one cell's, not worked out
    given: set[Entry] = field(default_factory=set)  # by a layout file, which nothing read later replaces
    carried: set[str] = field(default_factory=set)  # inputs that the workbook gives only for another year
    faults: dict[str, list[Problem]] = field(default_factory=dict)  # those of `problems` that are one input's

    def array(self, name: str) -> Array:
        spec = INPUT_SPECS[name]
        if name not in self.values:
            self.values[name] = np.full(spec.shape(self.tariffs), spec.default or 0.0)
        return self.values[name]

    def has_given(self, name: str) -> bool:
        """Whether a layout file gives the whole of an input."""
        return bool(self.given) and all((name, index) in self.given for index in indices_of(name, self.tariffs))

    def uses(self, cell: Place) -> bool:
        """Whether a layout file points at this cell."""
        given = (self.places[entry] for entry in self.given if entry in self.places)
        return any((x.sheet, x.row, x.column) == (cell.sheet, cell.row, cell.column) for x in given)

    def may_be_blank(self, name: str, index: tuple[int, ...]) -> bool:
        """Where a blank means zero. MPANs with no fixed charge are only for the record."""
        uncharged = name == "volumes" and index[2] == FIXED and not self.tariffs.components[index[1:]]
        return name in BLANK_IS_ZERO or bool(uncharged)

    def doubtful_blanks(self) -> Iterator[Problem]:
        """Blanks taken as zero where real workbooks have a number: a value may have been deleted by mistake."""
        has_costs = {"GSP": True} | dict(zip(ASSET_LEVELS, self.array("gross_assets_gbp") > 0, strict=True))
        for name in (name for name in BLANK_IS_ZERO if "level" in INPUT_SPECS[name].keywords):
            spec = INPUT_SPECS[name]
            levels = spec.labels(self.tariffs)[-1]
            blanks = [
                (index, place)
                for index in indices_of(name, self.tariffs)
                if (place := self.places.get((name, index))) and is_blank(place.content)
                if has_costs[levels[index[-1]]]
                and not (name == "diversity_allowance" and levels[index[-1]] in NO_DIVERSITY)
            ]
            if blanks:
                (index, place), more = blanks[0], len(blanks) - 1
                cause = f"{spec.describe(self.tariffs, index)} is blank, and was taken as 0"
                cause += f", as were {more} more" if more > 1 else ", as was 1 more" if more else ""
                yield Problem("blank-as-zero", cause, "Type a number there, or 0 if there is none.", place.source)

    def blame(self, name: str, problems: Iterable[Problem]) -> None:
        for problem in problems:
            self.problems.append(problem)
            self.faults.setdefault(name, []).append(problem)

    def put(self, name: str, index: tuple[int, ...], value: float, source: Source, place: Place | None = None) -> None:
        if (name, index) not in self.given:
            self.array(name)[index] = 0.0 if -DUST < value < 0 else value
            self.sources[name, index] = source
            if place:
                self.places[name, index] = place

    def take(
        self,
        name: str,
        index: tuple[int, ...],
        sheet: Sheet,
        row: int,
        column: int,
        blank: float | None = None,
        times: float = 1.0,
    ) -> None:
        """Read one entry from a cell. An entry that does not apply must be blank or zero."""
        spec, place = INPUT_SPECS[name], Place(sheet, row, column, times)
        applies = index in (shape_of(name, self.tariffs).applies or ())
        if (name, index) in self.given or (not applies and place.is_empty):
            return
        if (value := place.number) is None:
            what = spec.describe(self.tariffs, index)
            value = blank if blank is not None and place.is_empty else sheet.number(row, column, what, self.problems)
        if value is not None and applies:
            self.put(name, index, value, place.source, place)
        elif value is not None and abs(value) > DUST:
            what = spec.describe(self.tariffs, index)
            cause = f"{what} is {value:.10g}, but the method has no such input, so it is not used"
            self.warnings.append(Problem("unused-value", cause, "Clear the cell.", place.source))

    def inputs(self) -> Inputs:
        """The checked inputs, or an InputError with every problem."""
        required = {name: self.array(name) for name, spec in INPUT_SPECS.items() if spec.default is None}
        inputs = build_inputs(self.tariffs, **(required | self.values))
        if self.problems:
            # What could not be read is zero, which would set off the other checks falsely.
            ranges = run_checks((out_of_range,), inputs, self.sources)
            raise_if_any(self.problems + [problem for problem in ranges if problem.source])
        raise_if_any(run_checks(ERRORS, inputs, self.sources))
        return inputs
