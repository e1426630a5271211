"""Read a published schedule of charges into plain tables, and check it if asked."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property

from arp_inputs.schedule import read_schedule
from cdcm_les.base.problems import InputError, Problem, gathering, raise_if_any
from cdcm_les.base.provenance import Provenance
from les_schedule.checks.report import ScheduleCheck
from les_schedule.checks.whole import check_schedule
from les_schedule.published import Schedule
from les_tariffs.base import Frame, PathName, Results, frame
from les_tariffs.examples import EXAMPLE_SCHEDULE
from les_tariffs.public_calls import public, recorded
from outputs.schedule import check as check_output
from outputs.schedule.files import COLUMNS, print_schedule, schedule_files, schedule_rows, schedule_summary
from outputs.style.plain_text import json_bytes
from outputs.style.results_folder import Content


@dataclass(frozen=True, repr=False)
class ScheduleResult(Results):
    """A schedule's parts, as in the files of the same names. A part that is absent or faulty has no rows."""

    _schedule: Schedule
    _provenance_of_files: Provenance
    _check: ScheduleCheck | None = None

    _command = "schedule"
    _main_tables = ("tariffs",)

    def __repr__(self) -> str:
        found = f". {check_output.verdict(self._check)}" if self._check else ""
        return f"<ScheduleResult: {self._schedule.company}, {self._schedule.year}{found}>"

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

    @cached_property
    def _checked(self) -> ScheduleCheck:
        """Findings that nobody looked for must not pass for none, so asking for them makes the check."""
        return self._check or check_schedule(read_schedule(self._schedule.file.path, extracts=True))

    @property
    def findings(self) -> Frame:
        """What the check found, as in schedule-check.csv."""
        return frame(check_output.FINDING_COLUMNS, check_output.finding_rows(self._checked, self._schedule))

    @property
    def finding_cells(self) -> Frame:
        """The cells beneath each finding that has many, as in schedule-check-cells.csv."""
        return frame(check_output.CELL_COLUMNS, check_output.cell_rows(self._checked, self._schedule))

    @property
    def is_clean(self) -> bool:
        """Whether every annex was read whole, and the check found no contradiction and no query."""
        return not (self._checked.findings or self._checked.unread)

    @property
    def verdict(self) -> str:
        """What the check found and what it could not read, as its last line says."""
        return check_output.verdict(self._checked)

    @property
    def discounts(self) -> Frame:
        """The range of each LDNO discount that the charges allow, as fractions."""
        return frame(check_output.DISCOUNT_COLUMNS, check_output.discount_rows(self._checked))

    @property
    def has_contradictions(self) -> bool:
        """Whether the check found figures that cannot all be right."""
        return bool(self._checked.contradictions)

    @property
    @recorded
    def summary(self) -> dict[str, object]:
        checked = check_output.check_summary(self._check) if self._check else {}
        return schedule_summary(self._schedule, self._provenance) | checked

    _optional_files = (*COLUMNS, *check_output.CHECK_FILES)

    @property
    def _provenance(self) -> Provenance:
        return self._provenance_of_files

    def _files(self) -> Mapping[str, Content]:
        checked = check_output.check_files(self._check, self._schedule, self._provenance) if self._check else {}
        return checked | schedule_files(self._schedule) | {"summary.json": json_bytes(self.summary)}

    def _print(self) -> None:
        print_schedule(self._schedule)
        if self._check:
            check_output.print_check(self._check, {(x.source, x.cause) for x in self._provenance.warnings})


@public
def schedule(path: PathName | None = None, *, check: bool = False, host: PathName | None = None) -> ScheduleResult:
    """Read a schedule of charges, or the bundled example.

    `check` tests it against itself. `host`, the schedule that an independent distributor's should mirror, does that
    and compares the two. InputError is raised if Annex 1 or 4 cannot be read at all; any other faulty part, and any
    bad row, is left out with a warning.
    """
    check = check or host is not None
    problems: list[Problem] = []
    read: list[Schedule] = []
    for given in (EXAMPLE_SCHEDULE if path is None else path, *(() if host is None else (host,))):
        with gathering(problems):
            read.append(_with_tariffs(read_schedule(given, extracts=check)))
    raise_if_any(problems)
    own, *hosts = read
    warnings = [*_warnings(own), *(warning for other in hosts for warning in _not_compared(own, other))]
    if check:
        warnings += [*_not_found(own), *(warning for each in read for warning in _not_checked(each))]
    provenance = Provenance([each.file for each in read], warnings)
    return ScheduleResult(own, provenance, check_schedule(own, *hosts) if check else None)


def _with_tariffs(read: Schedule) -> Schedule:
    if faults := [*read.tariffs.problems, *(() if read.ldno_tariffs.absent else read.ldno_tariffs.problems)]:
        raise InputError(faults)
    return read


def _warnings(read: Schedule) -> list[Problem]:
    warnings = list(read.warnings)
    for name, part in read.parts_in_use.items():
        if not part.absent:
            warnings += [replace(p, fix=f"{p.fix} The results leave out {name}.".strip()) for p in part.problems]
        warnings += part.problems if part.absent and part is read.ldno_tariffs else part.warnings
    return warnings


def _not_found(read: Schedule) -> list[Problem]:
    """Every schedule has Annexes 2 and 7, so a check that did not see them has missed something."""
    absent = (problem for part in (read.ehv_sites, read.adders) if part.absent for problem in part.problems)
    return [replace(problem, cause=f"{problem.cause}, so it was not checked") for problem in absent]


def _not_checked(read: Schedule) -> list[Problem]:
    """The first fault of each part that only the check reads, if it could not be read."""
    faults = {
        name: part.problems[0] for name, part in read.parts_only_checked.items() if part.problems and not part.absent
    }
    return [replace(fault, fix=f"{fault.fix} The check leaves out {name}.".strip()) for name, fault in faults.items()]


def _not_compared(own: Schedule, host: Schedule) -> list[Problem]:
    """What the host's schedule lacks for a comparison. Its sites play no part."""
    warnings = list(host.warnings)
    for name in own.mirrored_parts:
        part = host.parts[name]
        faults = () if part.absent and part is host.residual_bands else part.problems
        warnings += [replace(fault, fix=f"So {name} could not be compared with the host's.") for fault in faults]
        warnings += part.warnings
    return warnings
