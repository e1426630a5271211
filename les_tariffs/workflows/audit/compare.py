"""How the charges moved between two workbooks, schedules or sets of results and, given both sets of inputs, why."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from os import PathLike
from pathlib import Path

from arp_inputs.audit.charge_sets import NO_CHARGES, is_plainly_schedule, read_charges
from arp_inputs.files.labels import charging_year
from cdcm_les.audit.changes import Comparison as Sides
from cdcm_les.audit.changes import Side, by_side
from cdcm_les.audit.charge_set import ChargeSet, calculated_charges
from cdcm_les.base.problems import InputError, Problem, Source, raise_if_any
from cdcm_les.base.provenance import Provenance
from cdcm_les.base.years import year_label
from cdcm_les.dataset import Dataset
from cdcm_les.options import Options
from cdcm_les.rules import tariffs_listing
from cdcm_les.run import Run
from les_tariffs import examples
from les_tariffs.base import Frame, PathName, Results, frame
from les_tariffs.model import Model, read_dataset, with_les
from les_tariffs.pricing import price
from les_tariffs.public_calls import public
from les_tariffs.results import Result
from les_tariffs.workflows.audit.tariff_choice import choose_ehv_ldno_tariff, choose_tariff
from outputs.audit import compare as shown
from outputs.audit import compare_bands
from outputs.audit.compare_workbook import input_rows
from outputs.style.results_folder import Content

LATER_EXAMPLE = examples.FOLDER / "audit" / "example-networks-2027-28.xlsx"


@dataclass(frozen=True, repr=False)
class Comparison(Results):
    """Movements, each with a column for every part. The parts add up to `change`, or are NaN if it is not split."""

    _sides: Sides
    _chosen: tuple[str, str]  # a table and a tariff
    _in_words: str

    _command = "compare"
    _main_tables = ("bills", "tariffs")
    _optional_files = (shown.ONE_SIDED_FILE, shown.LIMITS_FILE)

    def __repr__(self) -> str:
        old, new = (side.charges.year or side.charges.name for side in self._sides.sides.values())
        return f"<Comparison: {old} to {new}>"

    @property
    def split_by_cause(self) -> bool:
        """Whether both sides came with their inputs."""
        return self._sides.attribution is not None

    @property
    def tariffs(self) -> Frame:
        """A row for each charge of each table and EHV site, in the charge's own unit."""
        return frame(shown.MOVEMENT_COLUMNS, shown.movement_rows(self._sides.moved.charges))

    @property
    def bills(self) -> Frame:
        """A row for each typical bill, in £ a year. Empty if neither side has inputs."""
        return frame(shown.MOVEMENT_COLUMNS, shown.movement_rows(self._sides.moved.bills))

    @property
    def inputs(self) -> Frame:
        """A row for each input value that differs, with both source cells."""
        return frame(shown.INPUT_COLUMNS, input_rows(self._sides))

    @property
    def one_sided(self) -> Frame:
        """A row for each tariff or site that only one side has."""
        return frame(shown.ONE_SIDED_COLUMNS, shown.one_sided_rows(self._sides))

    @property
    def band_limits(self) -> Frame:
        """A row for each upper limit of a residual band that moved."""
        return frame(compare_bands.LIMIT_COLUMNS, compare_bands.limit_rows(self._sides))

    @property
    def about_bands(self) -> list[str]:
        """What changed in the residual bands, in sentences. Empty if nothing did."""
        said = (compare_bands.limits_in_words(self._sides), compare_bands.sites_in_words(self._sides))
        return [text for text in said if text]

    @property
    def _provenance(self) -> Provenance:
        return self._sides.provenance

    def _files(self) -> Mapping[str, Content]:
        return shown.compare_files(self._sides, self._chosen)

    def _print(self) -> None:
        shown.print_comparison(self._sides, self._chosen, self._in_words)


@public
def compare(
    old: PathName | Model | Result | None = None,
    new: PathName | Model | Result | None = None,
    *,
    old_year: str | None = None,
    new_year: str | None = None,
    layout: PathName | None = None,
    new_layout: PathName | None = None,
    tariff: str = "Domestic Aggregated",
    boundary: str | None = None,
    solution: str = "B",
    new_solution: str | None = None,
    les_share: float | str | None = None,
    les_volumes: PathName | None = None,
    les_averages: PathName | None = None,
    **options: str,
) -> Comparison:
    """Compare any two of a workbook, a schedule, a results folder and a tariffs.xlsx. With neither, two example years.

    The movement is split by cause if both have inputs: a workbook, a `Model` or a `Result`. For two years or two
    solutions of one workbook, leave `new` out and give both years, or `new_solution`. `layout` and `solution` are for
    both workbooks, unless there is a `new_layout` or `new_solution`. `tariff` and `boundary` choose the tariff that is
    printed and charted; the rest are as for `run`.
    """
    if old is None and new is None:
        new = examples.CDCM_WORKBOOK if new_solution else LATER_EXAMPLE
    elif old is None or (new is None and not (old_year and new_year) and not new_solution):
        fix = "Give a second file or, for one workbook, both --old-year and --new-year, or --new-solution."
        raise InputError(Problem("usage", "there is only one set of charges to compare", fix))
    if new is None:
        new, new_year = old, new_year or old_year
    chosen, priced = Options(solution, **options), list[Run]()

    def pricer(its_options: Options) -> Callable[[Dataset], Run]:
        def run(dataset: Dataset) -> Run:
            priced.append(price(with_les(dataset, les_share, les_volumes, les_averages), its_options))
            return priced[-1]

        return run

    sides, problems = [], list[tuple[Problem, ...]]()
    for source, year, its_layout, its_options in (
        (old, old_year, layout, chosen),
        (new, new_year, new_layout or layout, replace(chosen, solution=new_solution or solution)),
    ):
        try:
            sides.append(_side(source, year, its_layout, its_options.solution, pricer(its_options)))
            problems.append(())
        except InputError as error:
            problems.append(error.problems)
    raise_if_any(by_side(problems[0], problems[1]))
    les_given = any(given is not None for given in (les_share, les_volumes, les_averages))
    _check_pair(sides, bool(priced), les_given or chosen != Options(solution), (solution, new_solution))
    return _comparison(Sides(*sides), tariff, boundary)


def _side(
    source: PathName | Model | Result | None,
    year: str | None,
    layout: PathName | None,
    solution: str,
    priced: Callable[[Dataset], Run],
) -> Side:
    """One side of the comparison: a result as it is, a workbook once `priced`, or a file's stated charges."""
    if isinstance(source, Result):
        return Side(_of_year([calculated_charges(source._run)], year), source._run)
    if isinstance(source, str | PathLike) and not layout and is_plainly_schedule(Path(source)):
        return Side(_of_year([stated.charges for stated in read_charges(Path(source), solution)], year))
    try:
        dataset = read_dataset(source, year, layout)
    except InputError as error:
        if not isinstance(source, str | PathLike):
            raise
        return Side(_of_year(_charges_instead(Path(source), solution, error), year))
    run = priced(dataset)
    return Side(calculated_charges(run), run)


def _charges_instead(path: Path, solution: str, as_workbook: InputError) -> list[ChargeSet]:
    """The charges in a file that could not be read as a workbook. If it has none, that first error is raised."""
    try:
        return [stated.charges for stated in read_charges(path, solution)]
    except InputError as error:
        if error.problems[0].check != NO_CHARGES:
            raise
        raise as_workbook from None


def _of_year(years: list[ChargeSet], wanted: str | None) -> ChargeSet:
    """The one set of charges for the year wanted. Raises InputError if there are none or several."""
    start = charging_year(wanted)
    found = [own for own in years if wanted is None or own.year in ("", year_label(start or 0))]
    if len(found) == 1:
        return found[0]
    cause = f"these charges are for {' and '.join(own.year for own in years)}"
    if wanted:
        cause += f', not "{wanted}"'
    fix = "Choose one with --old-year or --new-year." if years[1:] else "Leave the year out."
    raise InputError(Problem("year", cause, fix, Source(years[0].name)))


def _check_pair(sides: list[Side], any_priced: bool, les_flags: bool, solutions: tuple[str, str | None]) -> None:
    """Refuse flags that would be passed over, or the results would seem to follow from them."""
    for_both = Options(solutions[0]).solution
    for_new = solutions[1] and Options(solutions[1]).solution
    old, new = (side.charges for side in sides)
    unmet = (for_new and new.solution != for_new) or (not any_priced and for_both not in ("B", old.solution))
    if unmet or (les_flags and not any_priced):
        cause = "a solution, LES volumes or options were given for charges that are already worked out"
        raise InputError(Problem("usage", cause, "Leave them out, or give the CDCM workbook."))


def _comparison(sides: Sides, tariff: str, boundary: str | None) -> Comparison:
    if not sides.moved.charges:
        cause = f"{sides.old.charges.name} and {sides.new.charges.name} have no tariff or site in common"
        raise InputError(Problem("nothing-to-compare", cause, "Check that this is the pair that you meant."))
    tariffs = tariffs_listing({movement.tariff for movement in sides.moved.charges})
    subject = choose_ehv_ldno_tariff(tariffs, tariff, boundary) or choose_tariff(tariffs, tariff, boundary)
    return Comparison(sides, (subject.table, subject.name(tariffs)), subject.in_words(tariffs))
