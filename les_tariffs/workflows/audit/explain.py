"""Why one tariff is what it is."""

from collections.abc import Mapping
from dataclasses import dataclass

from cdcm_les.audit.boundary_mix import PARTS
from cdcm_les.base.problems import InputError, Problem
from cdcm_les.base.provenance import Provenance
from cdcm_les.options import Options
from les_tariffs.base import Frame, PathName, Results, frame
from les_tariffs.model import Model, price_with_files, read_dataset, with_les
from les_tariffs.public_calls import public
from les_tariffs.workflows.audit.tariff_choice import choose_ehv_ldno_tariff, choose_tariff
from outputs.audit.explain import INPUT_COLUMNS, STEP_COLUMNS, BuildUp, explain_files, print_build_up
from outputs.style.results_folder import Content


@dataclass(frozen=True, repr=False)
class Explanation(Results):
    """One tariff's build-up, from costs by level to rounding."""

    _build: BuildUp

    _command = "explain"
    _main_tables = ("steps",)

    def __repr__(self) -> str:
        return f"<Explanation: {self._build.title}>"

    @property
    def tariff(self) -> str:
        """The full name of the tariff that was explained."""
        return self._build.subject.name(self._build.run.calculation.inputs.tariffs)

    @property
    def title(self) -> str:
        """The tariff and where it applies, in words."""
        return self._build.title

    @property
    def remarks(self) -> list[str]:
        """The tariff's footnotes with its own figures and, under Solution A, its rebate."""
        return self._build.remarks

    @property
    def by_boundary(self) -> Frame:
        """What each level and later step adds to the tariff, all-the-way and at each boundary: a row for each pair.

        `amount` is £ a year for an average customer or, where there is none, unit rate 1: `unit` says which.
        """
        mix = self._build.mix
        unit = "£/year" if mix.per_customer else "p/kWh"
        rows = (
            (table, part, amount, unit)
            for table, amounts in zip(mix.tables, mix.amounts.tolist(), strict=True)
            for part, amount in zip(PARTS, amounts, strict=True)
        )
        return frame(("boundary", "part", "amount", "unit"), rows)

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


@public
def explain(
    workbook: PathName | Model | None = None,
    *,
    tariff: str = "Domestic Aggregated",
    boundary: str | None = None,
    solution: str = "B",
    year: str | None = None,
    layout: PathName | None = None,
    les_share: float | str | None = None,
    les_volumes: PathName | None = None,
    les_averages: PathName | None = None,
    adders: PathName | None = None,
    pcdm: PathName | None = None,
    surplus: str = "keep",
    asset_scale: float | None = None,
    changes: PathName | None = None,
    **options: str,
) -> Explanation:
    """Build up one tariff: all-the-way, or at `boundary`, which is an LES boundary, "LDNO LV" or "LDNO HV".

    With `pcdm`, it may also be an LDNO's EHV boundary, such as "LDNO HVplus". The other arguments are those of `run`.
    """
    dataset = with_les(read_dataset(workbook, year, layout), les_share, les_volumes, les_averages)
    tariffs = dataset.inputs.tariffs
    subject = choose_ehv_ldno_tariff(tariffs, tariff, boundary) or choose_tariff(tariffs, tariff, boundary)
    if subject.ehv_route is not None and pcdm is None:
        cause = f'no tariffs are calculated for the boundary "{subject.route_name}" without a PCDM'
        raise InputError(Problem("needs-pcdm", cause, "Give the PCDM workbook with --pcdm."))
    run = price_with_files(dataset, Options(solution, **options), adders, pcdm, surplus, asset_scale, changes=changes)
    return Explanation(BuildUp(run, subject))
