"""Why one tariff is what it is."""

from collections.abc import Mapping
from dataclasses import dataclass

from cdcm_les.base.provenance import Provenance
from cdcm_les.options import Options
from les_tariffs.base import Frame, PathName, Results, frame
from les_tariffs.model import Model, price, read_dataset, with_les
from les_tariffs.workflows.audit.tariff_choice import choose_tariff
from outputs.audit.explain import INPUT_COLUMNS, STEP_COLUMNS, BuildUp, explain_files, print_build_up
from outputs.style.results_folder import Content


@dataclass(frozen=True, repr=False)
class Explanation(Results):
    """One tariff's build-up, from costs by level to rounding."""

    _build: BuildUp

    def __repr__(self) -> str:
        return f"<Explanation: {self._build.title}>"

    @property
    def tariff(self) -> str:
        """The full name of the tariff that was explained."""
        return self._build.subject.name(self._build.run.calculation.inputs.tariffs)

    @property
    def steps(self) -> Frame:
        """As in explain.csv. The rows that are not subtotals add up to the last."""
        return frame(STEP_COLUMNS, self._build.step_rows())

    @property
    def inputs(self) -> Frame:
        """A row for each input value that a step uses directly, with its source cell."""
        return frame(INPUT_COLUMNS, self._build.input_rows())

    @property
    def _provenance(self) -> Provenance:
        return self._build.run.provenance

    def _files(self) -> Mapping[str, Content]:
        return explain_files(self._build)

    def _print(self) -> None:
        print_build_up(self._build)


def explain(
    workbook: PathName | Model | None = None,
    *,
    tariff: str = "Domestic Aggregated",
    boundary: str | None = None,
    solution: str = "B",
    year: str | None = None,
    layout: PathName | None = None,
    les_share: float | None = None,
    les_volumes: PathName | None = None,
    les_averages: PathName | None = None,
    **options: str,
) -> Explanation:
    """Build up one tariff: all-the-way, or at `boundary`, which is an LES boundary, "LDNO LV" or "LDNO HV".

    The other arguments are those of `run`.
    """
    dataset = with_les(read_dataset(workbook, year, layout), les_share, les_volumes, les_averages)
    subject = choose_tariff(dataset.inputs.tariffs, tariff, boundary)
    return Explanation(BuildUp(price(dataset, Options(solution, **options)), subject))
