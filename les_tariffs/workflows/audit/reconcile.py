"""Show whether published charges, or someone's LES tables, follow from a workbook's inputs."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from arp_inputs.audit.charge_sets import Stated, read_charges
from arp_inputs.files.wildcards import Paths
from arp_inputs.tables.models.years import means_every_year
from cdcm_les.audit.reconciliation import Reconciliation, Reconciliations
from cdcm_les.base.problems import InputError, Problem, Source, gathering, raise_if_any
from cdcm_les.base.provenance import Provenance
from cdcm_les.options import SURPLUS, Options, chosen_answer
from les_tariffs.base import Frame, PathName, Results, frame
from les_tariffs.examples import CDCM_WORKBOOK, EXAMPLE_SCHEDULE
from les_tariffs.model import Model
from les_tariffs.public_calls import public, recorded
from les_tariffs.workflows.audit.reconcile_folders import one_file, reconcile_folders
from les_tariffs.workflows.audit.reconcile_pair import Settings
from les_tariffs.workflows.audit.reconcile_years import open_years, reconcile_years
from outputs.audit import reconciliation as one
from outputs.audit import reconciliations as many
from outputs.audit.reconciliation_verdict import verdict_of
from outputs.style.results_folder import Content


@dataclass(frozen=True, repr=False)
class ReconcileResult(Results):
    """A difference is the published charge less the calculated one."""

    _reconciliation: Reconciliation

    _command = "reconcile"
    _main_tables = ("differences",)
    _optional_files = (many.AREAS_FILE,)

    def __repr__(self) -> str:
        found = self._reconciliation
        return f"<ReconcileResult: {found.run.dataset.company}, {found.cells} cells, {found.differences} differences>"

    @property
    def reconciled(self) -> bool:
        """Whether every cell checked is the same, with no tariff on one side only. `verdict` says what was not."""
        return not self._reconciliation.differences

    @property
    def verdict(self) -> dict[str, object]:
        """The `outcome` and `headline`, with the lists `agrees`, `differs`, `on_trust` and `not_checked`."""
        return verdict_of(self._reconciliation).as_json()

    @property
    def faults(self) -> list[str]:
        """Always empty: with one pair of files, a fault raises InputError."""
        return []

    @property
    def cells(self) -> Frame:
        """As in reconciliation.csv."""
        return frame(one.COLUMNS, one.reconciliation_rows(self._reconciliation))

    @property
    def differences(self) -> Frame:
        """The rows of `cells` that differ or are on one side only."""
        return self.cells.head(self._reconciliation.differences)

    @property
    @recorded
    def summary(self) -> dict[str, object]:
        return one.reconciliation_summary(self._reconciliation)

    @property
    def _provenance(self) -> Provenance:
        return self._reconciliation.provenance

    def _files(self) -> Mapping[str, Content]:
        return one.reconciliation_files(self._reconciliation)

    def _print(self) -> None:
        one.print_reconciliation(self._reconciliation)


@dataclass(frozen=True, repr=False)
class ReconcileResults(Results):
    """Many pairs of files, or the years of one workbook."""

    _all: Reconciliations

    _command = "reconcile"
    _main_tables = ("areas", "differences")

    def __repr__(self) -> str:
        pairs = self._all.pairs
        return f"<ReconcileResults: {sum(not pair.differences for pair in pairs)} of {len(pairs)} reconciled>"

    @property
    def reconciled(self) -> bool:
        """Whether every pair is, and every file could be read."""
        return not self._all.faults and not any(pair.differences for pair in self._all.pairs)

    @property
    def verdict(self) -> dict[str, object]:
        """The `outcome` and `headline`, with the lists `agrees`, `differs`, `on_trust` and `not_checked`."""
        return verdict_of(self._all).as_json()

    @property
    @recorded
    def results(self) -> dict[str, ReconcileResult]:
        """Each pair's own result, by its area and, if need be, its year and file. One workbook's are by year."""
        return dict(zip(self._all.labels, map(ReconcileResult, self._all.pairs), strict=True))

    @property
    def areas(self) -> Frame:
        """A row for each pair, as in reconciliation-areas.csv."""
        return frame(many.AREA_COLUMNS, many.area_rows(self._all))

    @property
    def unpaired(self) -> list[str]:
        return list(map(str, self._all.unpaired))

    @property
    def faults(self) -> list[str]:
        """Why each faulty file or year was not reconciled."""
        return list(map(str, self._all.faults))

    @property
    def cells(self) -> Frame:
        """As in reconciliation.csv."""
        return frame(many.COLUMNS, many.cell_rows(self._all))

    @property
    def differences(self) -> Frame:
        """The rows of `cells` that differ or are on one side only."""
        cells = self.cells
        return cells[cells["status"] != "same"].reset_index(drop=True)

    @property
    @recorded
    def summary(self) -> dict[str, object]:
        return many.overall_summary(self._all)

    @property
    def _provenance(self) -> Provenance:
        return self._all.provenance

    def _files(self) -> Mapping[str, Content]:
        return many.overall_files(self._all)

    def _print(self) -> None:
        many.print_overall(self._all)


@public
def reconcile(
    workbook: Paths | Model | None = None,
    schedule: Paths | None = None,
    *,
    published_adders: bool = False,
    year: str | None = None,
    layout: PathName | None = None,
    pcdm: Paths | None = None,
    adders: Paths | None = None,
    surplus: str = "keep",
    asset_scale: float | None = None,
    solution: str | None = None,
    les_share: float | str | None = None,
    les_volumes: PathName | None = None,
    les_averages: PathName | None = None,
    processes: int = 1,
    **options: str,
) -> ReconcileResult | ReconcileResults:
    """Compare a workbook's tariffs with a schedule, with someone's LES tables or, with neither, its own results.

    Every year of the workbook is checked, unless `year` picks one, and its own typical bills with its own tariffs.
    Given folders or wildcards, pair their files by area and year. With `published_adders`, the schedule's Annex 7
    replaces the calculated pass-through adders. A `pcdm` adds the LDNO tariffs at EHV boundaries. `solution` is by
    default the one that the tables state, or else B; the rest are as for `run`. With no files, the bundled example is
    compared with its schedule.

    Up to `processes` of many files are read at once. With more than one, a script must make this call under
    `if __name__ == "__main__":`, as Python's multiprocessing requires.
    """
    if processes < 1:
        raise InputError(Problem("usage", f"the number of processes is {processes}", "Give 1 or more."))
    if workbook is None and schedule is not None:
        raise InputError(Problem("usage", "a schedule was given but no workbook", "Give the CDCM workbook too."))
    if workbook is None:
        workbook, schedule = CDCM_WORKBOOK, EXAMPLE_SCHEDULE
    year = None if means_every_year(year) else year
    chosen, surplus = Options(solution or "B", **options), chosen_answer("surplus", surplus, SURPLUS)
    one_adders, one_pcdm, one_schedule = map(one_file, (adders, pcdm, schedule))
    one_workbook = workbook if isinstance(workbook, Model) else one_file(workbook)
    les = les_share, les_volumes, les_averages
    settings = Settings(published_adders, one_adders, one_pcdm, surplus, asset_scale, solution, chosen, *les, processes)
    others = ((schedule, one_schedule), (pcdm, one_pcdm), (adders, one_adders))
    if one_workbook is None or any(given is not None and single is None for given, single in others):
        return ReconcileResults(reconcile_folders(workbook, schedule, pcdm, adders, year, layout, settings))
    found = _reconcile_files(one_workbook, one_schedule, year, layout, settings)
    return ReconcileResult(found) if isinstance(found, Reconciliation) else ReconcileResults(found)


def _reconcile_files(
    workbook: Path | Model, schedule: Path | None, year: str | None, layout: PathName | None, settings: Settings
) -> Reconciliation | Reconciliations:
    """Reconcile one workbook with one file of charges, or with its own results. Both files' faults are told."""
    problems, stated = list[Problem](), list[Stated]()
    with gathering(problems):
        stated = [] if schedule is None else read_charges(schedule, settings.solution)
    try:
        read = open_years(workbook, year, layout, stated)
    except InputError as error:
        raise InputError(_swapped(workbook) or [*error.problems, *problems]) from error
    raise_if_any(problems)
    return reconcile_years(read, stated, year, settings)


def _swapped(workbook: Path | Model) -> list[Problem]:
    """A problem if the file given as the workbook holds charges, as when the two are given the wrong way round."""
    with suppress(InputError):
        if not isinstance(workbook, Model) and (kind := read_charges(workbook)[0].charges.kind):
            cause, fix = f"this is no workbook of inputs, but a {kind}", "Give the CDCM workbook first and this second."
            return [Problem("swapped-files", cause, fix, Source(workbook.name))]
    return []
