"""Price every forecast year of a multi-year workbook."""

from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

from arp_inputs.years import for_each_year
from cdcm_les.options import Options
from cdcm_les.problems import Problem
from cdcm_les.review import Run
from les_tariffs.model import PathName, open_workbook, price, with_les
from les_tariffs.results import Result
from outputs.files import write_files
from outputs.run_files import OPTIONAL_FILES, run_files
from outputs.years import year_folder, years_files

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, repr=False)
class Years:
    """One run for each charging year."""

    _runs: tuple[Run, ...]
    _left_out: tuple[Problem, ...]

    def __repr__(self) -> str:
        return f"<Years: {self._runs[0].dataset.company}, {', '.join(self.results)}>"

    @property
    def results(self) -> dict[str, Result]:
        """Each year's result, by labels such as "2023/24"."""
        return {run.dataset.year: Result(run) for run in self._runs}

    @property
    def tariffs(self) -> "pd.DataFrame":
        """Every year's tables, with `year` as the first column."""
        import pandas as pd

        frames = {year: result.tariffs for year, result in self.results.items()}
        return pd.concat(frames, names=["year"]).reset_index("year").reset_index(drop=True)

    @property
    def warnings(self) -> list[str]:
        by_year = [f"{year}: {text}" for year, result in self.results.items() for text in result.warnings]
        return [*map(str, self._left_out), *by_year]

    def write(self, folder: PathName = "results", *, workings: bool = False) -> list[Path]:
        """Write tariffs.xlsx, tariffs.csv and summary.json for all years, and each year's usual files in a folder."""
        files, outdated = years_files(self._runs, self._left_out), [*OPTIONAL_FILES]
        for run in self._runs:
            own = run_files(run, workings)
            files |= {f"{year_folder(run)}/{name}": content for name, content in own.items()}
            outdated += [f"{year_folder(run)}/{name}" for name in OPTIONAL_FILES]
        return write_files(Path(folder), files, [file.path for file in self._runs[0].dataset.files], outdated)


def run_years(
    workbook: PathName | None = None,
    solution: str = "B",
    *,
    layout: PathName | None = None,
    les_share: float | None = None,
    les_volumes: PathName | None = None,
    les_averages: PathName | None = None,
    **options: str,
) -> Years:
    """As `run`, for every year that the workbook forecasts. Raises InputError with every year's problems."""
    chosen = Options(solution, **options)
    runs, left_out = for_each_year(
        open_workbook(workbook, layout),
        lambda dataset: price(with_les(dataset, les_share, les_volumes, les_averages), chosen),
    )
    return Years(tuple(runs), tuple(left_out))
