"""Reconcile the years of one workbook, and account for each year that is not reconciled."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

from arp_inputs.audit.charge_sets import Stated
from arp_inputs.schedule import read_schedule
from arp_inputs.tables.models.packs import Draft, Pack
from arp_inputs.tables.models.years import for_each_year
from cdcm_les.audit.reconciliation import Reconciliation, Reconciliations, Unchecked
from cdcm_les.base.pairing import other_year
from cdcm_les.base.problems import InputError, Problem, Source, gathering, inspectable, raise_if_any, with_years
from cdcm_les.base.self_check import unread_results
from cdcm_les.base.wording import counted, in_words
from cdcm_les.base.years import year_label
from cdcm_les.dataset import Dataset
from les_tariffs.base import PathName
from les_tariffs.model import Model, open_workbook, read_dataset
from les_tariffs.workflows.audit.reconcile_pair import Settings, has_own_results, own_table, reconcile_pair


@dataclass
class WorkbookYears:
    """The years that were read from a workbook, and why each other year was not."""

    datasets: list[Dataset]
    unchecked: list[Unchecked] = field(default_factory=list)
    problems: dict[str, list[Problem]] = field(default_factory=dict)  # by year

    def with_own_results(self) -> tuple[list[Dataset], list[Unchecked]]:
        """The years that have results of their own, and why the others cannot be checked.

        If no year has any, the first is returned, so that `own_table` refuses it with the usual message.
        """
        found = [dataset for dataset in self.datasets if has_own_results(dataset)]
        if not found:
            return self.datasets[:1], []
        years_by_reason: dict[str, list[str]] = {}
        for dataset in self.datasets:
            if not has_own_results(dataset):
                years_by_reason.setdefault(_why_no_results(dataset), []).append(dataset.year)
        return found, [Unchecked(in_words(years), why) for why, years in years_by_reason.items()]

    def faults(self) -> Iterator[Problem]:
        """One line for each year that has problems."""
        for year, problems in self.problems.items():
            if problems:
                first, *rest = problems
                more = f" That year has {counted(len(rest), 'more problem')}: to see all, use --year {year}."
                fix = first.fix + more if rest else first.fix
                yield Problem(first.check, f"{year} was not reconciled, since {first.cause}", fix, first.source)


def _why_no_results(dataset: Dataset) -> str:
    if unread := unread_results(dataset.warnings):
        return f"the workbook's own results could not be read: {unread.cause}"
    return "no results of the workbook's own were found to compare with"


def _some_years(pack: Pack, years: Sequence[str]) -> WorkbookYears:
    """Read each of these years. A fault in one costs only that year."""
    read = WorkbookYears([], problems={year: [] for year in years})
    for year in years:
        with gathering(read.problems[year]):
            read.datasets.append(pack.dataset(year))
    if not read.datasets:
        raise InputError(with_years(read.problems))
    return read


def _every_year(pack: Pack) -> WorkbookYears:
    try:
        datasets, _ = for_each_year(pack, Draft.dataset)
    except InputError:
        return _some_years(pack, list(map(year_label, pack.years)))
    return WorkbookYears(datasets)


@inspectable()
def read_years(pack: Pack, year: str | None, stated_years: Sequence[str] = ()) -> WorkbookYears:
    """The year that was asked for; or those of the charges to be checked, if any are given; or else every year."""
    held = list(map(year_label, pack.years))
    if len(held) < 2 or year is not None:
        read, why = WorkbookYears([pack.dataset(year)]), "only one year was asked for"
    elif not stated_years:
        read, why = _every_year(pack), "the workbook lacks some inputs for any year before the one that it shows"
    else:
        in_both = [label for label in held if label in stated_years]
        read = _some_years(pack, in_both) if in_both else WorkbookYears([pack.dataset()])
        why = f"the charges given are taken to be for {in_words(in_both or [read.datasets[0].year])} alone"
    accounted_for = {*read.problems, *(dataset.year for dataset in read.datasets)}
    if len(held) > 1 and (others := [label for label in held if label not in accounted_for]):
        read.unchecked.append(Unchecked(in_words(others), why, limits_verdict=year is None))
    return read


def _of_year(stated: Sequence[Stated], dataset: Dataset) -> Stated:
    """The charges for the dataset's year. Those for a single year go with any, and a mismatch is reported later."""
    found = [one for one in stated if one.charges.year == dataset.year] if len(stated) > 1 else stated
    if not found:
        held, source = ", ".join(one.charges.year for one in stated), Source(stated[0].charges.name)
        raise InputError(other_year("these tariffs are", held, dataset.year, source, "Choose a year with --year."))
    return found[0]


def _settings_by_year(datasets: Sequence[Dataset], settings: Settings) -> list[Settings]:
    """Each year's settings, with a schedule's adders kept for its own year.

    If that is none of these years, every year is given the adders, and refuses them.
    """
    years = [dataset.year for dataset in datasets]
    if settings.adders is None or len(years) == 1 or (adders_year := read_schedule(settings.adders).year) not in years:
        return [settings] * len(years)
    return [settings if year == adders_year else replace(settings, adders=None) for year in years]


def _stated_years_left(stated: Sequence[Stated], read: WorkbookYears, year: str | None) -> Iterator[Unchecked]:
    """The years of the stated charges that the workbook has no inputs for."""
    accounted_for = {*read.problems, *(dataset.year for dataset in read.datasets)}
    left = [one.charges.year for one in stated if one.charges.year not in accounted_for]
    if left and len(stated) > 1 and year is None:
        what = f"the tariffs for {in_words(left)} in {stated[0].charges.name}"
        yield Unchecked(what, "the workbook has no inputs for them")


@inspectable()
def open_years(
    workbook: Path | Model, year: str | None, layout: PathName | None, stated: Sequence[Stated]
) -> WorkbookYears:
    if isinstance(workbook, Model):
        return WorkbookYears([read_dataset(workbook, year, layout)])
    return read_years(open_workbook(workbook, layout), year, [one.charges.year for one in stated])


def reconcile_years(
    read: WorkbookYears, stated: Sequence[Stated], year: str | None, settings: Settings
) -> Reconciliation | Reconciliations:
    """Against the stated charges or, with none, the workbook's own results. One year alone is a result of its own."""
    datasets, without_results = (read.datasets, []) if stated else read.with_own_results()
    pairs = []
    for dataset, its_settings in zip(datasets, _settings_by_year(datasets, settings), strict=True):
        with gathering(read.problems.setdefault(dataset.year, [])):
            charges = _of_year(stated, dataset) if stated else own_table(dataset)
            pairs.append(reconcile_pair(dataset, charges, its_settings, read.datasets))
    if not pairs:
        raise_if_any(with_years(read.problems))
    unchecked = (*read.unchecked, *without_results, *_stated_years_left(stated, read, year))
    faults = tuple(read.faults())
    if len(pairs) == 1 and not faults:
        return replace(pairs[0], unchecked=(*unchecked, *pairs[0].unchecked))
    return Reconciliations(tuple(pairs), faults=faults, unchecked=unchecked, of_one_workbook=True)
