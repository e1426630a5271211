"""What moved the tariffs between two sets of inputs."""

from collections.abc import Mapping
from dataclasses import dataclass

from cdcm_les.audit.attribution import attribute
from cdcm_les.audit.changes import Comparison as Sides
from cdcm_les.audit.changes import by_side
from cdcm_les.audit.subject import Subject
from cdcm_les.base.problems import InputError, Problem, raise_if_any
from cdcm_les.base.provenance import Provenance
from cdcm_les.options import Options
from les_tariffs import examples
from les_tariffs.base import Frame, PathName, Results, frame
from les_tariffs.model import Model, price, read_dataset, with_les
from les_tariffs.workflows.audit.tariff_choice import choose_tariff
from outputs.audit import compare as shown
from outputs.style.results_folder import Content

LATER_EXAMPLE = examples.FOLDER / "audit" / "example-networks-2027-28.xlsx"


@dataclass(frozen=True, repr=False)
class Comparison(Results):
    """Movements, each with a column for every part. The parts add up to `change`."""

    _sides: Sides
    _subject: Subject

    def __repr__(self) -> str:
        return f"<Comparison: {self._sides.old.dataset.year} to {self._sides.new.dataset.year}>"

    @property
    def tariffs(self) -> Frame:
        """A row for each charge of each table, in the charge's own unit."""
        return frame(shown.MOVEMENT_COLUMNS, shown.movement_rows(self._sides.attribution.charges))

    @property
    def bills(self) -> Frame:
        """A row for each typical bill, in £ a year."""
        return frame(shown.MOVEMENT_COLUMNS, shown.movement_rows(self._sides.attribution.bills))

    @property
    def inputs(self) -> Frame:
        """A row for each input value that differs, with both source cells."""
        return frame(shown.INPUT_COLUMNS, shown.input_rows(self._sides))

    @property
    def _provenance(self) -> Provenance:
        return self._sides.provenance

    def _files(self) -> Mapping[str, Content]:
        return shown.compare_files(self._sides, self._subject)

    def _print(self) -> None:
        shown.print_comparison(self._sides, self._subject)


def compare(
    old: PathName | Model | None = None,
    new: PathName | Model | None = None,
    *,
    old_year: str | None = None,
    new_year: str | None = None,
    layout: PathName | None = None,
    new_layout: PathName | None = None,
    tariff: str = "Domestic Aggregated",
    boundary: str | None = None,
    solution: str = "B",
    les_share: float | None = None,
    les_volumes: PathName | None = None,
    les_averages: PathName | None = None,
    **options: str,
) -> Comparison:
    """Split the movement from `old` to `new` between groups of inputs. With neither, compare two example years.

    For two years of one pack, leave `new` out and give both years. `layout` is for both workbooks, unless there is
    a `new_layout`. `tariff` and `boundary` choose the bill that the chart opens on; the rest are as for `run`.
    """
    if old is None and new is None:
        new = LATER_EXAMPLE
    elif old is None or (new is None and not (old_year and new_year)):
        fix = "Give a second workbook or, for two years of one pack, both --old-year and --new-year."
        raise InputError(Problem("usage", "there is only one set of inputs to compare", fix))
    chosen, runs = Options(solution, **options), []
    problems: list[tuple[Problem, ...]] = []
    for source, year, its_layout in ((old, old_year, layout), (new or old, new_year, new_layout or layout)):
        try:
            dataset = with_les(read_dataset(source, year, its_layout), les_share, les_volumes, les_averages)
            runs.append(price(dataset, chosen))
            problems.append(())
        except InputError as error:
            problems.append(error.problems)
    raise_if_any(by_side(*problems))
    attribution = attribute(runs[0].calculation, runs[1].calculation)
    return Comparison(Sides(runs[0], runs[1], attribution), choose_tariff(attribution.tariffs, tariff, boundary))
