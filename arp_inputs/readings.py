"""Values gathered cell by cell, each with its source, and every problem met on the way."""

from dataclasses import dataclass, field

import numpy as np

from arp_inputs.sheets import Sheet
from cdcm_les.arrays import Array
from cdcm_les.checks import ERRORS, out_of_range, run_checks
from cdcm_les.dataset import Entry
from cdcm_les.inputs import INPUT_SPECS, Inputs, build_inputs
from cdcm_les.problems import Problem, Source, raise_if_any
from cdcm_les.tariffs import TariffSet

# Spreadsheet arithmetic leaves values such as -3e-17 where zero is meant.
DUST = 1e-9


@dataclass
class Readings:
    tariffs: TariffSet
    problems: list[Problem] = field(default_factory=list)
    warnings: list[Problem] = field(default_factory=list)
    values: dict[str, Array] = field(default_factory=dict)
    sources: dict[Entry, Source] = field(default_factory=dict)

    def array(self, name: str) -> Array:
        spec = INPUT_SPECS[name]
        if name not in self.values:
            self.values[name] = np.full(spec.shape(self.tariffs), spec.default or 0.0)
        return self.values[name]

    def put(self, name: str, index: tuple[int, ...], value: float, source: Source) -> None:
        self.array(name)[index] = 0.0 if -DUST < value < 0 else value
        self.sources[name, index] = source

    def take(
        self, name: str, index: tuple[int, ...], sheet: Sheet, row: int, column: int, blank: float | None = None
    ) -> None:
        """Read one entry from a cell. An entry that does not apply must be blank or zero."""
        spec = INPUT_SPECS[name]
        what, applies = spec.describe(self.tariffs, index), spec.applies(self.tariffs)[index]
        value = sheet.number(row, column, what, self.problems, blank if applies else 0.0)
        if value is not None and applies:
            self.put(name, index, value, sheet.source(row, column))
        elif value is not None and abs(value) > DUST:
            cause = f"{what} is {value:.10g}, but the method has no such input, so it is not used"
            self.warnings.append(Problem("unused-value", cause, "Clear the cell.", sheet.source(row, column)))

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
