"""Price one workbook under many scenarios."""

import os
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from pathlib import Path

from arp_inputs.files.labels import normalise
from arp_inputs.sweep.scenarios import read_scenarios, setting_problems
from cdcm_les.base.problems import InputError, Problem, did_you_mean, raise_if_any
from cdcm_les.base.provenance import Provenance
from cdcm_les.options import Options
from cdcm_les.sweep.outcomes import Line, Outcomes, outcomes_of
from cdcm_les.sweep.pricing import Swept, run_sweep
from les_tariffs import examples
from les_tariffs.base import Frame, PathName, Results, frame, frame_of
from les_tariffs.model import Model, read_dataset, with_les
from les_tariffs.pricing import price
from les_tariffs.public_calls import public
from outputs.style.named_columns import csv_of
from outputs.style.plain_text import csv_bytes
from outputs.style.results_folder import Content
from outputs.sweep import tables
from outputs.sweep.terminal import print_sweep
from outputs.sweep.workbook import charted_lines, sweep_workbook

EXAMPLE_SCENARIOS = examples.FOLDER / "sweep" / "les-take-up.csv"
_MAX_THREADS = 4  # With more, they would mostly wait for the interpreter's lock.
_DRAWS_FILE = "sweep-draws.csv"


@dataclass(frozen=True, repr=False)
class Sweep(Results):
    """A sweep's results. docs/reference/results.md describes the columns; NaN means "does not apply"."""

    _swept: Swept
    _focus: tuple[Line, ...]

    _command = "sweep"
    _main_tables = ("cases",)

    def __repr__(self) -> str:
        dataset = self._swept.run.dataset
        return f"<Sweep: {dataset.company}, {dataset.year}, {self._swept.count:,} scenarios>"

    @property
    def tariffs(self) -> Frame:
        """As in sweep.csv: each case's tariffs and typical bills, and their statistics over any draws."""
        import pandas as pd

        return pd.DataFrame(tables.tariff_columns(self._swept)).infer_objects()

    @property
    def cases(self) -> Frame:
        """As in sweep-cases.csv: each case's forecast revenue."""
        return frame_of(tables.case_columns(self._swept), self._swept.results)

    @property
    def tornado(self) -> Frame:
        """As in sweep-tornado.csv: how far each change, on its own, moves each typical bill."""
        return frame(tables.TornadoRow._fields, tables.all_tornado_rows(self._swept))

    @property
    def draws(self) -> Frame:
        """As in sweep-draws.csv: each draw's values, typical bills and revenue. Empty without `keep_draws`."""
        import pandas as pd

        columns = tables.draw_columns(self._swept)
        parts = [
            pd.DataFrame({"case": case, "draw": numbers[:, 0].astype(int)}).join(
                pd.DataFrame(numbers[:, 1:], columns=columns[2:])
            )
            for case, numbers in tables.draw_numbers(self._swept)
        ]
        return pd.concat(parts, ignore_index=True) if parts else frame(columns, [])

    _optional_files = (_DRAWS_FILE,)

    @property
    def _provenance(self) -> Provenance:
        return self._swept.provenance

    def _files(self) -> Mapping[str, Content]:
        swept = self._swept
        files: dict[str, Content] = {
            "sweep.xlsx": sweep_workbook(swept, self._focus),
            "sweep.csv": tables.tariffs_csv(swept),
            "sweep-cases.csv": csv_of(tables.case_columns(swept), swept.results),
            "sweep-tornado.csv": csv_bytes(tables.TornadoRow._fields, tables.all_tornado_rows(swept)),
        }
        if swept.draws:
            files[_DRAWS_FILE] = tables.draws_csv(swept)
        return files

    def _print(self) -> None:
        print_sweep(self._swept, self._focus)


def _focus(outcomes: Outcomes, tariff: str | None) -> tuple[Line, ...]:
    """The lines of the tariff that the charts follow, which must have a typical bill."""
    billed = [line for line in outcomes.lines if line.bill is not None]
    if not billed:
        raise InputError(Problem("no-mpans", "no tariff has any ATW MPANs", "Fill in the volume forecast."))
    wanted = normalise(tariff or billed[0].tariff)
    if lines := tuple(line for line in billed if normalise(line.tariff) == wanted):
        return lines
    fix = did_you_mean(str(tariff), (line.tariff for line in billed))
    raise InputError(Problem("unknown-tariff", f'there is no tariff "{tariff}" with ATW MPANs', fix))


@public
def sweep(
    workbook: PathName | Model | None = None,
    scenarios: PathName | None = None,
    *,
    solution: str = "B",
    draws: int | None = None,
    seed: int | None = None,
    tariff: str | None = None,
    ehv_tables: bool = False,
    keep_draws: bool = False,
    year: str | None = None,
    layout: PathName | None = None,
    les_share: float | str | None = None,
    les_volumes: PathName | None = None,
    les_averages: PathName | None = None,
    progress: Callable[[int, int], None] | None = None,
    **options: str,
) -> Sweep:
    """Price a workbook under the cases, grids and random draws of a scenario file.

    `draws` and `seed` replace the file's. `tariff` is the one that the charts follow. `progress` is called with the
    number of scenarios done and their total. The rest set the starting point, as for `run`.
    Raises InputError if any case or draw is impossible.
    """
    settings = {name: value for name, value in (("draws", draws), ("seed", seed)) if value is not None}
    raise_if_any(problem for name, value in settings.items() for problem in setting_problems(name, value))
    dataset = with_les(read_dataset(workbook, year, layout), les_share, les_volumes, les_averages)
    run = price(dataset, Options(solution, **options))
    read = read_scenarios(Path(scenarios or EXAMPLE_SCENARIOS), dataset.inputs.tariffs, dataset.year)
    read = read.in_year(dataset.year)
    read = replace(read, draws=int(settings.get("draws", read.draws)), seed=int(settings.get("seed", read.seed)))
    outcomes = outcomes_of(run.calculation, ehv_tables)
    focus = _focus(outcomes, tariff)
    threads = min(os.cpu_count() or 1, _MAX_THREADS)
    bills = [line.bill or 0 for line in charted_lines(focus)]
    return Sweep(run_sweep(run, read, outcomes, threads, keep_draws, progress, bills), focus)
