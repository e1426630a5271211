"""Read a published schedule of charges into plain tables."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

from arp_inputs.schedule import read_schedule
from cdcm_les.base.problems import Problem, raise_if_any
from cdcm_les.base.provenance import Provenance
from les_billing.schedule.published import Part, Schedule
from les_tariffs.base import Frame, PathName, Results, frame
from les_tariffs.examples import EXAMPLE_SCHEDULE
from outputs.schedule.files import COLUMNS, print_schedule, schedule_files, schedule_rows, schedule_summary
from outputs.style.results_folder import Content


@dataclass(frozen=True, repr=False)
class ScheduleResult(Results):
    """A schedule's parts, as in the files of the same names. A part that is absent or faulty has no rows."""

    _schedule: Schedule
    _warnings: tuple[Problem, ...]

    def __repr__(self) -> str:
        return f"<ScheduleResult: {self._schedule.company}, {self._schedule.year}>"

    def _frame(self, file: str) -> Frame:
        return frame(COLUMNS[file], schedule_rows(self._schedule)[file])

    @property
    def tariffs(self) -> Frame:
        return self._frame("tariffs.csv")

    @property
    def time_bands(self) -> Frame:
        return self._frame("time-bands.csv")

    @property
    def adders(self) -> Frame:
        return self._frame("adders.csv")

    @property
    def ehv_sites(self) -> Frame:
        return self._frame("ehv-sites.csv")

    @property
    def residual_bands(self) -> Frame:
        return self._frame("residual-bands.csv")

    @property
    def summary(self) -> dict[str, object]:
        return schedule_summary(self._schedule, self._warnings)

    _optional_files = tuple(COLUMNS)

    @property
    def _provenance(self) -> Provenance:
        return Provenance([self._schedule.file], self._warnings)

    def _files(self) -> Mapping[str, Content]:
        return schedule_files(self._schedule, self._warnings)

    def _print(self) -> None:
        print_schedule(self._schedule)


def schedule(path: PathName | None = None) -> ScheduleResult:
    """Read a schedule of charges, or the bundled example.

    A fault in the tariffs of Annex 1 or 4 raises InputError. Any other faulty part is left out, with a warning.
    """
    read = read_schedule(EXAMPLE_SCHEDULE if path is None else path)
    raise_if_any([*read.tariffs.problems, *(() if read.ldno_tariffs.absent else read.ldno_tariffs.problems)])
    parts: dict[str, Part[Any]] = {
        "Annex 1": read.tariffs,
        "Annex 4": read.ldno_tariffs,
        "the metered time bands": read.time_bands.metered,
        "the unmetered time bands": read.time_bands.unmetered,
        "the super-red time band": read.time_bands.super_red,
        "Annex 2": read.ehv_sites,
        "Annex 6": read.amended_ehv_sites,
        "Annex 7": read.adders,
        "the residual bands": read.residual_bands,
    }
    warnings = list(read.warnings)
    for name, part in parts.items():
        if not part.absent:
            warnings += [replace(p, fix=f"{p.fix} The results leave out {name}.".strip()) for p in part.problems]
        warnings += part.problems if part.absent and part is read.ldno_tariffs else part.warnings
    return ScheduleResult(read, tuple(warnings))
