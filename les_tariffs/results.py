"""A run's results as pandas DataFrames and as files."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

from cdcm_les.base.arrays import indices
from cdcm_les.base.axes import CHARGING_LEVELS, COMPONENTS
from cdcm_les.base.problems import InputError, Problem, did_you_mean
from cdcm_les.base.provenance import Provenance
from cdcm_les.run import Run
from cdcm_les.tariff_tables import rebate_rows
from les_tariffs.base import Frame, PathName, Results, frame
from les_tariffs.public_calls import public, recorded
from outputs.cdcm.files import (
    OPTIONAL_FILES,
    REBATE_COLUMNS,
    REBATES_CSV,
    TARIFF_COLUMNS,
    run_files,
    run_summary,
    tariff_values,
)
from outputs.cdcm.terminal import print_run
from outputs.style.named_columns import values_of
from outputs.style.results_folder import Content


@dataclass(frozen=True, repr=False)
class Result(Results):
    """One run. Charges are in p/kWh, p/MPAN/day, p/kVA/day and p/kVArh; NaN means "does not apply"."""

    _run: Run

    _command = "run"
    _main_tables = ("tariffs",)

    def __repr__(self) -> str:
        dataset = self._run.dataset
        return f"<Result: {dataset.company}, {dataset.year}, solution {self._run.calculation.options.solution}>"

    def _frame(self, rounded: bool) -> Frame:
        return frame(TARIFF_COLUMNS, tariff_values(self._run.tables(rounded=rounded)))

    @property
    def tariffs(self) -> Frame:
        """Every table, as in tariffs.csv."""
        return self._frame(rounded=True)

    @property
    def unrounded_tariffs(self) -> Frame:
        return self._frame(rounded=False)

    @public
    def table(self, name: str) -> Frame:
        """One table, such as "146B.1" or "ATW", indexed by tariff."""
        tariffs = self.tariffs
        if name not in (names := list(tariffs["table"].unique())):
            raise InputError(Problem("unknown-table", f'there is no table "{name}"', did_you_mean(name, names)))
        return tariffs[tariffs["table"] == name].drop(columns="table").set_index("tariff")

    @property
    def marks(self) -> Frame:
        """A row for each footnote mark on the LES tables, with that row's own figures in `text`."""
        columns = ("table", "tariff", "component", "mark", "text")
        return frame(columns, ([getattr(mark, name) for name in columns] for mark in self._run.marks))

    @property
    def rebates(self) -> Frame:
        """As in rebates.csv; empty except under Solution A."""
        calculation = self._run.calculation
        rebates = rebate_rows(calculation) if calculation.options.rules.rebated else []
        return frame(REBATE_COLUMNS, values_of(REBATES_CSV, rebates))

    @property
    def levels(self) -> Frame:
        """Each ATW charge before matching and rounding, with a column for each level."""
        tariffs, by_level = self._run.calculation.inputs.tariffs, self._run.calculation.allocation.by_level
        rows = ((tariffs.names[t], COMPONENTS[c], *by_level[t, c]) for t, c in indices(tariffs.components))
        return frame(("tariff", "component", *CHARGING_LEVELS), rows)

    @property
    @recorded
    def summary(self) -> dict[str, object]:
        """As in summary.json."""
        return run_summary(self._run)

    @property
    def _provenance(self) -> Provenance:
        return self._run.provenance

    def _files(self) -> Mapping[str, Content]:
        return run_files(self._run, workings=False)

    def _print(self) -> None:
        print_run(self._run)

    @public
    def write(self, folder: PathName = "results", *, workings: bool = False) -> list[Path]:
        """Write tariffs.xlsx, tariffs.csv, summary.json and, under Solution A, rebates.csv.

        With `workings`, also workings.xlsx, the audit workbook.
        """
        return self._write(folder, run_files(self._run, workings), OPTIONAL_FILES)
