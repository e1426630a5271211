"""The discounts that licensed distribution network operators (LDNOs) get on all-the-way tariffs."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

from arp_inputs.pcdm.description import read_pcdm
from cdcm_les.base.provenance import Provenance
from cdcm_les.pcdm.run import Run, price_pcdm
from les_tariffs import examples
from les_tariffs.base import Frame, PathName, Results, frame
from les_tariffs.public_calls import public, recorded
from outputs.pcdm import files
from outputs.style.results_folder import Content

EXAMPLE = examples.FOLDER / "pcdm" / "example-pcdm.xlsx"


@dataclass(frozen=True, repr=False)
class PcdmResult(Results):
    """Discounts are unrounded proportions of the all-the-way tariff."""

    _run: Run

    _command = "pcdm"
    _main_tables = ("discounts",)

    def __repr__(self) -> str:
        return f"<PcdmResult: {self._run.dataset.company}, {self._run.dataset.year}>"

    @property
    def discounts(self) -> Frame:
        """As in pcdm.csv."""
        return frame(files.Discount._fields, files.discount_rows(self._run.calculation))

    @property
    def allocation(self) -> Frame:
        """2007/08's revenue by network level, in the run for the CDCM and in that for the EDCM."""
        return frame(files.LevelShare._fields, files.allocation_rows(self._run.calculation))

    @property
    @recorded
    def summary(self) -> dict[str, object]:
        """As in pcdm-summary.json."""
        return files.pcdm_summary(self._run)

    @property
    def _provenance(self) -> Provenance:
        return self._run.provenance

    def _files(self) -> Mapping[str, Content]:
        return files.pcdm_files(self._run, workings=False)

    def _print(self) -> None:
        files.print_pcdm(self._run)

    @public
    def write(self, folder: PathName = "results", *, workings: bool = False) -> list[Path]:
        """Write pcdm.xlsx, pcdm.csv and pcdm-summary.json.

        With `workings`, also workings.xlsx, the whole model in live formulas.
        """
        return self._write(folder, files.pcdm_files(self._run, workings), self._optional_files)


@public
def pcdm(workbook: PathName | None = None, *, year: str | None = None, layout: PathName | None = None) -> PcdmResult:
    """Calculate a PCDM workbook, or the bundled example. Raises InputError with every problem found."""
    path = EXAMPLE if workbook is None else Path(workbook)
    return PcdmResult(price_pcdm(read_pcdm(path, year, None if layout is None else Path(layout))))
