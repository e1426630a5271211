"""Load a workbook, change its inputs, and price it."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from arp_inputs.cdcm.description import CDCM
from arp_inputs.cdcm.les_volumes import AVERAGES_SHEET, VOLUMES_SHEET, with_les_file
from arp_inputs.tables.models import packs
from arp_inputs.tables.models.opening import open_pack
from cdcm_les.base.arrays import indices
from cdcm_les.base.problems import InputError, Problem, inspectable, raise_if_any
from cdcm_les.checks.inputs import ERRORS, WARNINGS, run_checks
from cdcm_les.checks.results import result_warnings
from cdcm_les.dataset import Dataset
from cdcm_les.editing import Selection, edit, select, spec_of, with_les_share
from cdcm_les.inputs import INPUT_SPECS, LES
from cdcm_les.model import calculate
from cdcm_les.options import Options
from cdcm_les.run import Run, check_dataset
from les_tariffs import examples
from les_tariffs.base import Frame, PathName, frame
from les_tariffs.results import Result


@dataclass(frozen=True, repr=False)
class Model:
    """One distributor's inputs for one charging year. `set` and `scale` return a changed copy."""

    _dataset: Dataset

    @property
    def company(self) -> str:
        return self._dataset.company

    @property
    def year(self) -> str:
        return self._dataset.year

    def __repr__(self) -> str:
        return f"<Model: {self.company}, {self.year}>"

    @property
    def inputs(self) -> Frame:
        """A row for each input value: its name, entry, value, unit and source cell."""
        inputs, rows = self._dataset.inputs, []
        for name, spec in INPUT_SPECS.items():
            values, labels = getattr(inputs, name), spec.labels(inputs.tariffs)
            for index in indices(spec.applies(inputs.tariffs)):
                source = self._dataset.sources.get((name, index))
                if source or spec.default is None or not np.array_equal(values[index], spec.default, equal_nan=True):
                    entry = ", ".join(axis[position] for axis, position in zip(labels, index, strict=True))
                    rows.append((name, entry, float(values[index]), spec.unit, str(source or "")))
        return frame(("input", "entry", "value", "unit", "source"), rows)

    def set(self, name: str, value: float, /, **where: str | Sequence[str]) -> "Model":
        """Set an input, or the entries picked by label: `set("load_factor", 0.5, tariff="Domestic Aggregated")`."""
        return self._edited(name, value, where, scale=False)

    def scale(self, name: str, factor: float, /, **where: str | Sequence[str]) -> "Model":
        """Multiply an input, or the entries picked by label: `scale("volumes", 1.02, component="units")`."""
        return self._edited(name, factor, where, scale=True)

    def _edited(self, name: str, value: float, where: Selection, scale: bool) -> "Model":
        if isinstance(value, bool) or not isinstance(value, int | float | np.integer | np.floating):
            raise InputError(Problem("not-a-number", f"the value for {name} is {value!r}", "Give one number."))
        old = self._dataset
        changed = {(name, index) for index in indices(select(name, old.inputs.tariffs, where))}
        picked = "".join(f", {keyword} {label}" for keyword, label in where.items())
        return Model(
            replace(
                old,
                inputs=edit(old.inputs, name, value, where, scale=scale),
                sources={entry: source for entry, source in old.sources.items() if entry not in changed},
                # The workbook's own tariffs no longer follow from the inputs, unless only LES inputs changed.
                own_tariffs=old.own_tariffs if spec_of(name).group == LES else {},
                changes=(*old.changes, f"{name}{picked} {'multiplied by' if scale else 'set to'} {value:.10g}"),
            )
        )

    def run(
        self,
        solution: str = "B",
        *,
        les_share: float | None = None,
        les_volumes: PathName | None = None,
        les_averages: PathName | None = None,
        **options: str,
    ) -> Result:
        """Price the inputs. `les_share` or a `les_volumes` file replaces the workbook's own LES volumes.

        The options are `exceeded_capacity`, `negative_charges`, `hv_customer_costs` and `direct_transformation`.
        """
        dataset = with_les(self._dataset, les_share, les_volumes, les_averages)
        return Result(price(dataset, Options(solution, **options)))


def with_les(
    dataset: Dataset, share: float | None, volumes: PathName | None = None, averages: PathName | None = None
) -> Dataset:
    """The dataset with whichever LES inputs were given in place of its own."""
    if share is not None and volumes is not None:
        raise InputError(Problem("usage", "LES volumes were given both as a share and as a file", "Give one of them."))
    if share is not None:
        sources = {entry: at for entry, at in dataset.sources.items() if entry[0] not in ("les_share", "les_volumes")}
        dataset = replace(dataset, inputs=with_les_share(dataset.inputs, share), sources=sources)
    if volumes is not None:
        dataset = with_les_file(CDCM, dataset, Path(volumes), VOLUMES_SHEET)
    return dataset if averages is None else with_les_file(CDCM, dataset, Path(averages), AVERAGES_SHEET)


def price(dataset: Dataset, options: Options) -> Run:
    """Check the inputs, calculate, and gather every warning."""
    raise_if_any(run_checks(ERRORS, dataset.inputs, dataset.sources))
    with np.errstate(all="ignore"):
        calculation = calculate(dataset.inputs, options)
        finite = np.isfinite(calculation.revenue.total_gbp)
    if not finite:
        raise InputError(Problem("overflow", "the inputs give charges too large to hold", "Check their units."))
    warnings = (
        *dataset.warnings,
        *run_checks(WARNINGS, dataset.inputs, dataset.sources),
        *result_warnings(calculation),
    )
    return Run(dataset, calculation, warnings, check_dataset(calculation, dataset))


def open_workbook(
    workbook: PathName | None, layout: PathName | None = None, models: Sequence[packs.Model] = (CDCM,)
) -> packs.Pack:
    path = examples.CDCM_WORKBOOK if workbook is None else Path(workbook)
    return open_pack(models, path, None if layout is None else Path(layout))


@inspectable()
def read_dataset(workbook: PathName | Model | None, year: str | None = None, layout: PathName | None = None) -> Dataset:
    if not isinstance(workbook, Model):
        return open_workbook(workbook, layout).dataset(year)
    if year is not None or layout is not None:
        raise InputError(Problem("usage", "a year or layout was given for a loaded Model", "Give it to load()."))
    return workbook._dataset


def load(workbook: PathName | None = None, *, year: str | None = None, layout: PathName | None = None) -> Model:
    """Read a CDCM workbook, or the bundled example. Raises InputError with every problem found."""
    return Model(read_dataset(workbook, year, layout))


def run(
    workbook: PathName | None = None,
    solution: str = "B",
    *,
    year: str | None = None,
    layout: PathName | None = None,
    les_share: float | None = None,
    les_volumes: PathName | None = None,
    les_averages: PathName | None = None,
    **options: str,
) -> Result:
    """`load` and `Model.run` in one call."""
    model = load(workbook, year=year, layout=layout)
    return model.run(solution, les_share=les_share, les_volumes=les_volumes, les_averages=les_averages, **options)
