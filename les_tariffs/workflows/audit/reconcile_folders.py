"""Pair many workbooks with their schedules, tables and PCDMs by area and year, and reconcile each pair."""

import os
from collections.abc import Collection, Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import chain
from pathlib import Path

from arp_inputs.audit.charge_sets import NO_CHARGES, Stated, is_plainly_schedule, is_results_folder, read_charges
from arp_inputs.files.books import WORKBOOK_SUFFIXES
from arp_inputs.files.labels import charging_year, normalise
from arp_inputs.files.wildcards import Paths, expand, is_wildcard, matches
from arp_inputs.pcdm.description import PCDM
from arp_inputs.tables.models import packs
from arp_inputs.tables.models.years import for_each_year
from cdcm_les.audit.reconciliation import Reconciliation, Reconciliations, Unchecked
from cdcm_les.base.areas import area_named
from cdcm_les.base.problems import InputError, Problem, Source, gathering, inspectable, raise_if_any
from cdcm_les.base.wording import counted, in_words
from cdcm_les.dataset import Dataset
from les_tariffs.base import PathName
from les_tariffs.model import Model, open_workbook, read_dataset
from les_tariffs.workflows.audit.processes import map_in_processes
from les_tariffs.workflows.audit.reconcile_pair import Settings, own_table, reconcile_pair
from les_tariffs.workflows.audit.reconcile_years import WorkbookYears, read_years

MAX_FILES = 500


def one_file(given: Paths | None) -> Path | None:
    """The file or results folder given, unless it stands for many."""
    if given is None:
        return None
    first, *others = _listed(given) or [Path()]
    return None if others or is_wildcard(first) or (os.path.isdir(first) and not is_results_folder(first)) else first


def _listed(given: Paths) -> list[Path]:
    return list(map(Path, [given] if isinstance(given, str | os.PathLike) else given))


def _within(folder: Path) -> list[Path]:
    """A folder of results counts as one file. A folder with no workbooks of its own stands for the folders in it."""
    if is_results_folder(folder):
        return [folder]
    below = filter(Path.is_dir, matches(folder / "*"))
    return expand(folder, [], WORKBOOK_SUFFIXES) or [
        path
        for inner in below
        for path in ([inner] if is_results_folder(inner) else expand(inner, [], WORKBOOK_SUFFIXES))
    ]


def _paths(given: Paths, suffixes: Collection[str] = WORKBOOK_SUFFIXES) -> list[Path]:
    """The files that paths, folders and wildcards stand for. One of another kind counts only if it is given alone."""
    paths, problems, listed = [], list[Problem](), _listed(given)
    for path in listed:
        if not os.path.isdir(path):
            paths += [x for x in expand(path, problems) if x.suffix.lower() in suffixes or listed == [x]]
        elif found := _within(path):
            paths += found
        elif listed == [path]:
            problems.append(
                Problem("missing-file", "this folder has no workbooks", "Check the path.", Source(str(path)))
            )
    if len(paths) > MAX_FILES:
        problems.append(Problem("too-many-files", f"{len(paths):,} files were given", f"Give up to {MAX_FILES}."))
    elif not paths and not problems:
        problems.append(Problem("missing-file", "none of the files given is a workbook", "Check the paths."))
    raise_if_any(problems)
    return paths


@dataclass(frozen=True)
class _Whose:
    path: Path
    area: str  # or the company, if nothing shows the area; empty if nothing shows that either
    year: str  # empty if the file does not say

    def goes_with(self, other: "_Whose") -> bool:
        same_year = self.year == other.year or not (self.year and other.year)
        return bool(self.area) and normalise(self.area) == normalise(other.area) and same_year

    def unpaired(self, lacking: str) -> Problem:
        if not self.area:
            cause, fix = "nothing shows which area this is for", "Put the area, such as WMID, in the file's name."
        else:
            cause, fix = f"there is no {lacking} for {', '.join(filter(None, (self.area, self.year)))}", ""
        return Problem("unpaired", f"left unpaired, since {cause}", fix, Source(str(self.path)))


def _whose(path: Path, company: str, year: str, area: str | None = None) -> _Whose:
    """A file's area and year. Unless it is given, the area comes from the company, the file's name or its folder's."""
    names = (company, path.stem.replace("_", " "), path.parent.name if path.stem == "tariffs" else "")
    return _Whose(path, area or next(filter(None, map(area_named, names)), company), year)


@contextmanager
def _surviving(faults: list[Problem], path: Path, year: str = "") -> Iterator[None]:
    """Turn an InputError into one line of `faults`, and carry on. It gives the folder, as files often share names."""
    try:
        yield
    except InputError as error:
        first, *rest = error.problems
        source = first.source or Source(path.name)
        source = replace(source, file=str(path)) if source.file == path.name else source
        more = f" It has {counted(len(rest), 'more problem')}: give it on its own to see all." if rest else ""
        cause = f"{year} was not reconciled" if year else "not reconciled"
        faults.append(Problem(first.check, f"{cause}, since {first.cause}", first.fix + more, source))


@dataclass
class _Files:
    year: str | None
    layout: PathName | None
    solution: str | None
    stated: list[tuple[_Whose, Stated]] = field(default_factory=list)
    faults: list[Problem] = field(default_factory=list)
    workbooks: dict[Path, WorkbookYears] = field(default_factory=dict)

    def include(self, others: "_Files") -> None:
        self.stated += others.stated
        self.faults += others.faults
        self.workbooks |= others.workbooks

    def wanted(self, year: str) -> bool:
        return self.year is None or not year or charging_year(year) == charging_year(self.year)

    def add_inputs(self, path: Path) -> None:
        with inspectable():
            pack = open_workbook(path, self.layout)
        # A workbook of one year is read as it is, and passed over if that is not the year that was asked for.
        read = read_years(pack, self.year if len(pack.years) > 1 else None)
        if all(self.wanted(dataset.year) for dataset in read.datasets):
            self.workbooks[path] = read
            self.faults += read.faults()

    def add_stated(self, path: Path) -> None:
        for stated in read_charges(path, self.solution):
            if self.wanted((charges := stated.charges).year):
                self.stated.append((_whose(path, charges.company, charges.year, charges.area), stated))

    def add(self, path: Path, *, inputs_expected: bool) -> None:
        """Read a file as inputs or as stated charges. One that is neither has the faults of the kind expected."""
        first, second = (self.add_inputs, self.add_stated) if inputs_expected else (self.add_stated, self.add_inputs)
        with _surviving(self.faults, path):
            if is_plainly_schedule(path):
                self.add_stated(path)
                return
            try:
                first(path)
            except InputError as expected:
                try:
                    second(path)
                except InputError as other:
                    is_other_kind = expected.problems[0].check == "wrong-kind" and other.problems[0].check != NO_CHARGES
                    raise (other if is_other_kind else expected) from None


def _companions(given: Paths, files: _Files, *, pcdms: bool) -> list[_Whose]:
    """The PCDMs, or the schedules to take adders from."""
    found = []
    for path in _paths(given):
        with _surviving(files.faults, path):
            if pcdms:
                datasets, _ = for_each_year(open_workbook(path, None, [PCDM]), packs.Draft.dataset)
                found += [_whose(path, x.company, x.year) for x in datasets]
            else:
                found += [_whose(path, x.charges.company, x.charges.year, x.charges.area) for x in read_charges(path)]
    return [whose for whose in found if files.wanted(whose.year)]


def _one_of(companions: Iterable[_Whose], workbook: _Whose, what: str) -> Path | None:
    """The one PCDM or schedule of adders for a workbook's area and year, if any. Raises InputError for several."""
    paths = [companion.path for companion in companions if companion.goes_with(workbook)]
    if len(paths) > 1:
        cause = f"its {what} could be {' or '.join(map(str, paths))}"
        raise InputError(Problem("several-files", cause, "Give only one for each area and year."))
    return paths[0] if paths else None


def _read_file(
    path_and_expectation: tuple[Path, bool], year: str | None, layout: PathName | None, solution: str | None
) -> _Files:
    path, inputs_expected = path_and_expectation
    files = _Files(year, layout, solution)
    files.add(path, inputs_expected=inputs_expected)
    return files


def _read_files(
    workbooks: Paths | Model, stated: Paths | None, year: str | None, layout: PathName | None, settings: Settings
) -> Iterator[_Files]:
    """Each file in turn, as soon as it has been read. Bad paths are refused at once."""
    if year is not None and charging_year(year) is None:
        raise InputError(Problem("year", f'"{year}" is not a charging year', "Write it like 2023/24."))
    loaded, problems = _Files(year, layout, settings.solution), list[Problem]()
    inputs_expected: dict[Path, bool] = {}
    with gathering(problems):
        if isinstance(workbooks, Model):
            dataset = read_dataset(workbooks, year, layout)
            loaded.workbooks[dataset.files[0].path] = WorkbookYears([dataset])
        else:
            inputs_expected = dict.fromkeys(_paths(workbooks), True)
    with gathering(problems):
        for path in [] if stated is None else _paths(stated, (*WORKBOOK_SUFFIXES, ".csv")):
            inputs_expected.setdefault(path, False)
    raise_if_any(problems)
    read = partial(_read_file, year=year, layout=layout, solution=settings.solution)
    return chain([loaded], map_in_processes(read, sorted(inputs_expected.items()), settings.processes))


@dataclass
class _Pairing:
    """Gives each year of each workbook its charges, its PCDM and its adders."""

    settings: Settings
    pcdms: list[_Whose] | None  # None if the user gave none
    annexes: list[_Whose] | None
    pairs: list[Reconciliation] = field(default_factory=list)
    unpaired: list[Problem] = field(default_factory=list)
    faults: list[Problem] = field(default_factory=list)
    unchecked: dict[Path, list[Unchecked]] = field(default_factory=dict)  # each workbook's years

    def without_inputs(self, files: _Files) -> Iterator[Problem]:
        """A warning for each file of charges, PCDM or schedule of adders that goes with no workbook."""
        inputs = [_whose(path, x.company, x.year) for path, read in files.workbooks.items() for x in read.datasets]
        for whose in (*(whose for whose, _ in files.stated), *(self.pcdms or ()), *(self.annexes or ())):
            if not any(map(whose.goes_with, inputs)):
                yield whose.unpaired("CDCM workbook")

    def with_own_results(self, files: _Files) -> None:
        for path, read in files.workbooks.items():
            datasets, without_results = read.with_own_results()
            self.unchecked[path] = [*read.unchecked, *without_results]
            for dataset in datasets:
                with _surviving(self.faults, path, dataset.year if len(read.datasets) > 1 else ""):
                    self._reconcile(path, dataset, own_table(dataset), read)

    def with_stated_charges(self, files: _Files) -> None:
        for path, read in files.workbooks.items():
            self.unchecked[path] = read.unchecked
            for dataset in read.datasets:
                whose = _whose(path, dataset.company, dataset.year)
                partners = [charges for theirs, charges in files.stated if whose.goes_with(theirs)]
                if not partners:
                    self.unpaired.append(whose.unpaired("schedule or table of tariffs"))
                for partner in partners:
                    with _surviving(self.faults, path, dataset.year if len(read.datasets) > 1 else ""):
                        self._reconcile(path, dataset, partner, read)

    def _reconcile(self, path: Path, dataset: Dataset, charges: Stated, read: WorkbookYears) -> None:
        whose = _whose(path, dataset.company, dataset.year)
        pcdm, adders = _one_of(self.pcdms or (), whose, "PCDM"), _one_of(self.annexes or (), whose, "adders")
        pair = reconcile_pair(dataset, charges, replace(self.settings, pcdm=pcdm, adders=adders), read.datasets)
        lacking = [
            Problem("unpaired", f"none of the {what} given is for this area and year, so none was used")
            for what, given, found in (("PCDMs", self.pcdms, pcdm), ("adders", self.annexes, adders))
            if given is not None and found is None
        ]
        self.pairs.append(replace(pair, warnings=(*lacking, *pair.warnings)))


def _named_together(unchecked: Mapping[Path, list[Unchecked]]) -> Iterator[Unchecked]:
    """Workbooks that leave the same years unchecked, for the same reason, are named together."""
    names: dict[Unchecked, list[str]] = {}
    for path, its_years in unchecked.items():
        for years in its_years:
            names.setdefault(years, []).append(path.name)
    return (replace(years, what=f"{years.what} in {in_words(its)}") for years, its in names.items())


def reconcile_folders(
    workbooks: Paths | Model,
    stated: Paths | None,
    pcdm: Paths | None,
    adders: Paths | None,
    year: str | None,
    layout: PathName | None,
    settings: Settings,
) -> Reconciliations:
    """Reconcile each workbook with the charges for its area and year or, if there are none at all, its own results."""
    files, each_file = _Files(year, layout, settings.solution), _read_files(workbooks, stated, year, layout, settings)
    pcdms = None if pcdm is None else _companions(pcdm, files, pcdms=True)
    annexes = None if adders is None else _companions(adders, files, pcdms=False)
    pairing = _Pairing(settings, pcdms, annexes)
    for file in each_file:
        files.include(file)
        # While only workbooks have turned up, each is checked without waiting for the rest to be read.
        if stated is None and not files.stated:
            pairing.with_own_results(file)
    if stated is not None or files.stated:
        pairing = _Pairing(settings, pcdms, annexes)
        pairing.with_stated_charges(files)
    unpaired = tuple(dict.fromkeys([*pairing.without_inputs(files), *pairing.unpaired]))
    faults = tuple(dict.fromkeys([*files.faults, *pairing.faults]))
    if not pairing.pairs:
        nothing = Problem("nothing-paired", "nothing was reconciled", "Give workbooks and schedules of the same years.")
        raise InputError([*faults, *unpaired, nothing])
    pairs = sorted(pairing.pairs, key=lambda pair: (pair.run.dataset.year, pair.area.casefold()))
    return Reconciliations(tuple(pairs), unpaired, faults, tuple(_named_together(pairing.unchecked)))
