"""The DCP 328 impact assessment, for any set of areas."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from os import PathLike
from pathlib import Path

from arp_inputs.files.books import WORKBOOK_SUFFIXES
from arp_inputs.files.wildcards import Paths, expand
from arp_inputs.impact.boundary_split import read_split
from cdcm_les.base.arrays import excel_round
from cdcm_les.base.problems import InputError, Problem, Source, raise_if_any
from cdcm_les.base.provenance import Provenance
from cdcm_les.dataset import Dataset
from cdcm_les.editing import check_les_share, with_les_split
from cdcm_les.impact.assessment import AreaImpact, Assessment, assess
from cdcm_les.options import Options
from cdcm_les.run import Run
from les_tariffs import examples
from les_tariffs.base import Frame, PathName, Results, frame
from les_tariffs.changes_file import LES_VOLUME_INPUTS, read_changes
from les_tariffs.model import Model, read_dataset, with_les
from les_tariffs.pricing import price
from les_tariffs.public_calls import public
from outputs.impact.answers import Finding, findings, print_impact
from outputs.impact.files import impact_files, impact_table
from outputs.style.results_folder import Content

MAX_WORKBOOKS = 200


@dataclass(frozen=True, repr=False)
class Impact(Results):
    """An impact assessment. Money is in £ a year; docs/reference/results.md describes the columns."""

    _assessment: Assessment

    _command = "impact"
    _main_tables = ("findings", "revenue")

    def __repr__(self) -> str:
        return f"<Impact: {', '.join(area.area for area in self._assessment.areas)}>"

    @property
    def revenue(self) -> Frame:
        """As in impact.csv: each area's revenue under the baseline and each solution."""
        return frame(*impact_table(self._assessment, "revenue"))

    @property
    def total(self) -> dict[str, float]:
        """The amounts in `revenue`, for all the areas together."""
        total = self._assessment.total
        changes = (name.replace("_gbp", "_change_gbp") for name in total._fields[1:])
        amounts = total._asdict() | dict(zip(changes, total.changes_gbp, strict=True))
        return {name: float(excel_round(amount, 2)) for name, amount in amounts.items()}

    @property
    def self_check_statuses(self) -> dict[str, str]:
        """For each workbook: "passed", "failed", "unreadable" or "not run"."""
        return {file: check.status for file, check in self._assessment.self_checks.items()}

    @property
    def bills(self) -> Frame:
        """As in impact-bills.csv: typical bills on each route and behind each boundary."""
        return frame(*impact_table(self._assessment, "bills"))

    @property
    def usage(self) -> Frame:
        """As in impact-usage.csv: Solution A against B, for customers who use more or less than average."""
        return frame(*impact_table(self._assessment, "usage"))

    @property
    def margins(self) -> Frame:
        """As in impact-margins.csv: LES against LDNO bills at the same boundary."""
        return frame(*impact_table(self._assessment, "margins"))

    @property
    def site_sizes(self) -> Frame:
        """As in impact-site-sizes.csv: break-even capacity, and who gains and loses within each band."""
        return frame(*impact_table(self._assessment, "site_sizes"))

    @property
    def findings(self) -> Frame:
        """The answer to each of the consultation's questions, in words."""
        return frame(Finding._fields, findings(self._assessment))

    @property
    def _provenance(self) -> Provenance:
        return self._assessment.provenance

    def _files(self) -> Mapping[str, Content]:
        return impact_files(self._assessment)

    def _print(self) -> None:
        print_impact(self._assessment)


def _workbooks(given: Paths, problems: list[Problem]) -> list[Path]:
    """The paths, with each folder replaced by the workbooks in it."""
    paths: dict[Path, Path] = {}
    for file in expand(given, problems, WORKBOOK_SUFFIXES):
        if file.resolve() in paths:
            cause = "the workbook is given twice, which would count it twice"
            problems.append(Problem("repeated-workbook", cause, "Give it once.", Source(str(file))))
        paths.setdefault(file.resolve(), file)
    if len(paths) > MAX_WORKBOOKS:
        cause = f"there are {len(paths):,} workbooks; the limit is {MAX_WORKBOOKS}"
        raise InputError(Problem("too-many-workbooks", cause, "Assess them in smaller sets."))
    return list(paths.values())


def _area(path: Path, paths: list[Path]) -> str:
    """The file's stem or, where others share that, enough of its path to tell it from them."""
    namesakes = [other for other in paths if other.stem == path.stem and other != path]
    if any(other.parent.name == path.parent.name for other in namesakes):
        return path.as_posix()
    return (Path(path.parent.name) / path.stem).as_posix() if namesakes else path.stem


def _naming(file: str, path: Path, problems: Iterable[Problem]) -> Iterator[Problem]:
    """The problems, each saying which workbook it is about."""
    for problem in problems:
        source = problem.source or Source(path.name)
        if source.file == path.name:
            yield replace(problem, source=replace(source, file=file))
        else:
            yield replace(problem, cause=f"for {file}, {problem.cause}")


def _sources(given: list[PathName | Model], problems: list[Problem]) -> list[tuple[str, Path, Path | Model]]:
    """Each area's name, its file, and what to read it from."""
    paths = _workbooks([one for one in given if not isinstance(one, Model)], problems)
    sources: list[tuple[str, Path, Path | Model]] = [(_area(path, paths), path, path) for path in paths]
    for model in (one for one in given if isinstance(one, Model)):
        path, taken = read_dataset(model).files[0].path, {area for area, _, _ in sources}
        names = (path.stem if n == 1 else f"{path.stem} ({n})" for n in range(1, len(given) + len(paths) + 1))
        sources.append((next(name for name in names if name not in taken), path, model))
    return sources


def _priced(read: Dataset, options: Options, share: float, split: Mapping[str, float], changes: PathName | None) -> Run:
    """One area, after any changes, with the share and split in place of its own LES volumes."""
    dataset = with_les(read, 0.0)
    dataset = replace(dataset, inputs=with_les_split(dataset.inputs, share, split))
    if changes is None:
        return price(dataset, options)
    edits = read_changes(changes, dataset).without(["solution"], "every solution is assessed")
    edits = edits.without(LES_VOLUME_INPUTS, "the share and the split give the LES volumes")
    run = price(edits.applied_to(dataset), edits.options(options))
    return replace(run, self_check=edits.self_check(dataset, edits.options(options)))


def _own_les_volumes(read: Dataset) -> Iterator[Problem]:
    if read.inputs.les_share.any() or read.inputs.les_volumes.any():
        cause = "the workbook's own LES volumes are replaced by the share and split"
        yield Problem("own-les-volumes", cause, note=True)


def _set_warnings(areas: list[AreaImpact]) -> Iterator[Problem]:
    """Warnings about the areas as a set: different years, or one company counted twice."""
    datasets = [area.run.dataset for area in areas]
    if len(years := sorted({dataset.year for dataset in datasets})) > 1:
        yield Problem("mixed-years", f"the totals add up different charging years: {', '.join(years)}")
    for (company, year), count in Counter((dataset.company, dataset.year) for dataset in datasets).items():
        if count > 1 and company:
            yield Problem("repeated-area", f"{count} workbooks are for {company}, {year}, and the totals count each")


@public
def impact(
    workbooks: PathName | Model | Iterable[PathName | Model] | None = None,
    *,
    les_share: float = 0.005,
    split: str | Mapping[str, float] = "1:1:1",
    year: str | None = None,
    layout: PathName | None = None,
    changes: PathName | None = None,
    **options: str,
) -> Impact:
    """Assess workbooks, folders or loaded models under the baseline, Solutions A and B and the draft legal text.

    `split` shares the LES customers among boundaries: "2:1:1" for LV, LV Sub and HV, or {"LV": 0.6, "EHV": 0.4}.
    `changes` and the options are those of `Model.run`, and apply to every area.
    Every workbook is checked before InputError is raised for any.
    """
    check_les_share(les_share)
    chosen, parts = Options("B", **options), read_split(split)
    workbooks = examples.CDCM_WORKBOOK if workbooks is None else workbooks
    problems: list[Problem] = []
    given = [workbooks] if isinstance(workbooks, str | PathLike | Model) else list(workbooks)
    sources = _sources(given, problems)
    if not sources and not problems:
        raise InputError(Problem("no-workbooks", "the list of workbooks is empty", "Give at least one."))
    areas: list[AreaImpact] = []
    warnings: list[Problem] = []
    checks = {}
    for area, path, source in sources:
        file = path.name
        if area != path.stem:  # Its name alone would not tell it from another.
            file = area if isinstance(source, Model) else str(path)
        try:
            read = read_dataset(source, year, layout)
            run = _priced(read, chosen, les_share, parts, changes)
        except InputError as error:
            problems += _naming(file, path, error.problems)
            continue
        areas.append(assess(area, run))
        checks[file] = run.self_check
        warnings += _naming(file, path, [*areas[-1].warnings, *_own_les_volumes(read)])
    raise_if_any(problems)
    return Impact(Assessment(tuple(areas), float(les_share), parts, (*_set_warnings(areas), *warnings), checks))
