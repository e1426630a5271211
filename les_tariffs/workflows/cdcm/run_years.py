"""Price every forecast year of a multi-year workbook."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from arp_inputs.tables.models.packs import Draft
from arp_inputs.tables.models.years import for_each_year
from cdcm_les.audit.forecast import Forecast
from cdcm_les.audit.own_bills import check_own_bills
from cdcm_les.base.money import pounds
from cdcm_les.base.problems import Problem, gathering, inspectable, raise_if_any, with_years
from cdcm_les.base.provenance import Provenance
from cdcm_les.base.wording import counted
from cdcm_les.options import Options
from cdcm_les.run import Run, baseline_of
from les_tariffs.base import Frame, PathName, Results, frame
from les_tariffs.model import Model, open_workbook, price_with_files, read_dataset, with_les
from les_tariffs.public_calls import public, recorded
from les_tariffs.results import Result
from outputs.cdcm.files import OPTIONAL_FILES, run_files
from outputs.cdcm.years import print_years, print_years_checked, year_folder, years_checked, years_provenance
from outputs.forecast.commentary import paragraphs
from outputs.forecast.commentary_sheets import MOVEMENT_COLUMNS, movement_rows
from outputs.forecast.figures import year_figures
from outputs.forecast.files import forecast_files
from outputs.forecast.input_sheets import input_columns, input_rows
from outputs.forecast.tariff_sheets import BILL_COLUMNS, bill_rows
from outputs.style.results_folder import Content


@dataclass(frozen=True, repr=False)
class Years(Results):
    """A forecast: one run for each charging year."""

    _runs: tuple[Run, ...]
    _left_out: tuple[Problem, ...]

    _command = "run"
    _main_tables = ("tariffs",)

    def __repr__(self) -> str:
        return f"<Years: {self._runs[0].dataset.company}, {', '.join(self.results)}>"

    @property
    @recorded
    def results(self) -> dict[str, Result]:
        """Each year's result, by labels such as "2023/24"."""
        return {run.dataset.year: Result(run) for run in self._runs}

    @property
    def tariffs(self) -> Frame:
        """Every year's tables, with `year` as the first column."""
        import pandas as pd

        frames = {year: result.tariffs for year, result in self.results.items()}
        return pd.concat(frames, names=["year"]).reset_index("year").reset_index(drop=True)

    @property
    def typical_bills(self) -> Frame:
        """As in typical-bills.csv: £ a year, all the way and behind an LES, for each tariff that has customers."""
        return frame(BILL_COLUMNS, bill_rows(self._forecast))

    @property
    def inputs(self) -> Frame:
        """A row for each input value, with a column for each year, and the years in which it changed."""
        return frame(input_columns(self._forecast), input_rows(self._forecast))

    @property
    def bill_movements(self) -> Frame:
        """Each main bill's movement by cause, and then its whole "Change": in £, and as a share of the earlier bill."""
        return frame(MOVEMENT_COLUMNS, movement_rows(year_figures(self._forecast)))

    @property
    def commentary(self) -> dict[str, list[str]]:
        """Each year's drafted paragraphs."""
        return {figures.year: list(paragraphs(figures)) for figures in year_figures(self._forecast)}

    @property
    def years_checked(self) -> str:
        """How many years were checked against their own results, in the words that `run` prints last."""
        return years_checked(self._runs)

    @cached_property
    def _forecast(self) -> Forecast:
        return Forecast(self._runs)

    @cached_property
    def _provenance(self) -> Provenance:
        return years_provenance(self._runs, [*self._left_out, *_own_bill_warnings(self._runs)])

    def _files(self, workings: bool = False) -> Mapping[str, Content]:
        files = forecast_files(self._forecast, self._provenance)
        for run in self._runs:
            files |= {f"{year_folder(run)}/{name}": content for name, content in run_files(run, workings).items()}
        return files

    def _print(self) -> None:
        print_years(self._runs)

    @public
    def show(self, written: Sequence[PathName] = ()) -> None:
        """Print what the command prints. `written` is what `write` returned."""
        super().show(written)
        print_years_checked(self._runs, self.self_check_failed)

    @public
    def write(self, folder: PathName = "results", *, workings: bool = False) -> list[Path]:
        """Write the forecast's workbook, CSV files and summary, and each year's usual files in a folder."""
        outdated = [f"{year_folder(run)}/{name}" for run in self._runs for name in OPTIONAL_FILES]
        return self._write(folder, self._files(workings), [*OPTIONAL_FILES, *outdated])


def _own_bill_warnings(runs: Sequence[Run]) -> Iterator[Problem]:
    """A warning for each year whose own typical bills differ from ours. The self-check covers only tariffs."""
    for run in runs:
        as_read = not (run.adders or run.dataset.changes) and run.asset_scale == 1
        if not (as_read and run.dataset.own_bills):
            continue
        if differing := [bill for bill in check_own_bills(run.dataset, baseline_of(run.calculation)) if bill.differs]:
            first = differing[0]
            cause = (
                f"in {run.dataset.year}, the inputs do not give {counted(len(differing), 'typical bill')} that the "
                f"workbook states: that of {first.tariff} is {pounds(first.stated.bill_gbp, 2)} there and "
                f"{pounds(first.calculated_gbp, 2)} here"
            )
            fix = "To list every difference, give the workbook to les-tariffs reconcile."
            yield Problem("own-bills-differ", cause, fix, first.stated.source)


@public
def run_years(
    workbook: PathName | Model | None = None,
    solution: str = "B",
    *,
    layout: PathName | None = None,
    les_share: float | str | None = None,
    les_volumes: PathName | None = None,
    les_averages: PathName | None = None,
    adders: PathName | None = None,
    pcdm: PathName | None = None,
    surplus: str = "keep",
    asset_scale: float | None = None,
    changes: PathName | None = None,
    **options: str,
) -> Years:
    """As `run`, for every year that the workbook forecasts. Raises InputError with every year's problems.

    A schedule's adders are used in its own year only. A Model has one year.
    """
    chosen = Options(solution, **options)
    left_out: list[Problem] = []
    if isinstance(workbook, Model):
        datasets = [read_dataset(workbook, layout=layout)]
    else:
        with inspectable():
            datasets, left_out = for_each_year(open_workbook(workbook, layout), Draft.dataset)
    years = [dataset.year for dataset in datasets]
    adders_year = None
    if adders is not None:
        from arp_inputs.schedule import read_schedule  # Only when asked for, to keep start-up short.

        # With none of these years, the first is given the schedule, and refuses it.
        adders_year = year if (year := read_schedule(adders).year) in years else years[0]
        if others := [year for year in years if year != adders_year]:
            cause = f"the schedule's adders are for {adders_year}, so {', '.join(others)} keep the calculated ones"
            left_out.append(Problem("adders-year", cause, note=True))
    runs, problems = [], {year: list[Problem]() for year in years}
    for dataset in datasets:
        with gathering(problems[dataset.year]):
            its_adders = adders if dataset.year == adders_year else None
            with_volumes = with_les(dataset, les_share, les_volumes, les_averages)
            runs.append(
                price_with_files(
                    with_volumes, chosen, its_adders, pcdm, surplus, asset_scale, changes=changes, years=years
                )
            )
    raise_if_any(with_years(problems))
    return Years(tuple(runs), tuple(left_out))
