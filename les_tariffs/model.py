"""Load a workbook, change its inputs, and price it."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from arp_inputs.cdcm.description import CDCM
from arp_inputs.cdcm.les_volumes import AVERAGES_SHEET, VOLUMES_SHEET, with_les_file
from arp_inputs.files.cells import NotANumberError, parse_number
from arp_inputs.tables.models import packs
from arp_inputs.tables.models.opening import open_pack
from cdcm_les.base.arrays import indices
from cdcm_les.base.problems import InputError, Problem, gathering, inspectable, raise_if_any
from cdcm_les.dataset import Dataset
from cdcm_les.editing import Selection, edit, select, spec_of, with_les_share
from cdcm_les.inputs import INPUT_SPECS, LES
from cdcm_les.options import Options
from cdcm_les.run import Run
from les_tariffs import examples
from les_tariffs.base import Frame, PathName, frame
from les_tariffs.pricing import price
from les_tariffs.public_calls import RemembersCall, public
from les_tariffs.results import Result
from outputs.style.notebook import as_html


@dataclass(frozen=True, repr=False)
class Model(RemembersCall):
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

    def _repr_html_(self) -> str:
        changes = [f"Changed: {change}." for change in self._dataset.changes]
        return as_html(repr(self), {"inputs": self.inputs}, list(map(str, self._dataset.warnings)), changes)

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

    @public
    def set(self, name: str, value: float, /, **where: str | Sequence[str]) -> "Model":
        """Set an input, or the entries picked by label: `set("load_factor", 0.5, tariff="Domestic Aggregated")`."""
        return self._edited(name, value, where, scale=False)

    @public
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

    @public
    def run(
        self,
        solution: str = "B",
        *,
        les_share: float | str | None = None,
        les_volumes: PathName | None = None,
        les_averages: PathName | None = None,
        adders: PathName | None = None,
        pcdm: PathName | None = None,
        surplus: str = "keep",
        asset_scale: float | None = None,
        changes: PathName | None = None,
        **options: str,
    ) -> Result:
        """Price the inputs. `les_share` (0.005 or "0.5%") or a `les_volumes` file replaces the workbook's LES volumes.

        `adders` is a schedule of charges, whose Annex 7 replaces the calculated pass-through adders. A `pcdm` workbook
        adds the LDNO tariffs at EHV boundaries. `surplus` is "keep" or "scale-assets" (DCP 450); `asset_scale` states
        that factor on gross asset costs instead. `changes` is a scenario file of one case, which is applied last. The
        options are `exceeded_capacity`, `negative_charges`, `hv_customer_costs` and `direct_transformation`.
        """
        dataset = with_les(self._dataset, les_share, les_volumes, les_averages)
        return Result(
            price_with_files(dataset, Options(solution, **options), adders, pcdm, surplus, asset_scale, changes=changes)
        )


def as_share(given: object) -> float:
    """A number, or text such as "0.5%"."""
    if isinstance(given, int | float | np.integer | np.floating) and not isinstance(given, bool):
        return float(given)
    with suppress(NotANumberError):
        if isinstance(given, str) and (share := parse_number(given)) is not None:
            return share
    cause = f"the LES share is {given!r:.60}, which is not a number"
    raise InputError(Problem("not-a-number", cause, "For 0.5% of customers, write 0.005 or 0.5%."))


def with_les(
    dataset: Dataset, share: float | str | None, volumes: PathName | None = None, averages: PathName | None = None
) -> Dataset:
    """The dataset with whichever LES inputs were given in place of its own."""
    if share is not None and volumes is not None:
        raise InputError(Problem("usage", "LES volumes were given both as a share and as a file", "Give one of them."))
    if share is not None:
        share = as_share(share)
        sources = {entry: at for entry, at in dataset.sources.items() if entry[0] not in ("les_share", "les_volumes")}
        dataset = replace(dataset, inputs=with_les_share(dataset.inputs, share), sources=sources, les_share=share)
    if volumes is not None:
        dataset = with_les_file(CDCM, dataset, Path(volumes), VOLUMES_SHEET)
    return dataset if averages is None else with_les_file(CDCM, dataset, Path(averages), AVERAGES_SHEET)


def price_with_files(
    dataset: Dataset,
    options: Options,
    adders: PathName | None,
    pcdm: PathName | None,
    surplus: str,
    asset_scale: float | None = None,
    *,
    changes: PathName | None = None,
    years: Sequence[str] = (),
) -> Run:
    """`price`, with the changes, the schedule and the PCDM read first. The problems of all are reported together.

    `years` are all those being priced, if this is one of several.
    """
    problems: list[Problem] = []
    given, discounts, edits, unchanged = None, None, None, dataset
    if changes is not None:
        from les_tariffs.changes_file import read_changes  # Only when asked for, to keep start-up short.

        with gathering(problems):
            edits = read_changes(changes, dataset, years)
            if adders is not None:
                edits = edits.without(["given_adders"], "the schedule's adders are used")
            dataset, options = edits.applied_to(dataset), edits.options(options)
    if adders is not None or pcdm is not None:
        from les_tariffs import other_files  # Only when asked for, to keep start-up short.

        with gathering(problems):
            given = None if adders is None else other_files.schedule_adders(dataset, adders)
        with gathering(problems):
            discounts = None if pcdm is None else other_files.ehv_discounts(dataset, pcdm)
    raise_if_any(problems)
    priced = price(dataset, options, adders=given, pcdm=discounts, surplus=surplus, asset_scale=asset_scale)
    return replace(priced, self_check=edits.self_check(unchanged, options)) if edits else priced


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


@public
def load(workbook: PathName | Model | None = None, *, year: str | None = None, layout: PathName | None = None) -> Model:
    """Read a CDCM workbook, or the bundled example. Raises InputError with every problem found."""
    return Model(read_dataset(workbook, year, layout))


@public
def run(
    workbook: PathName | Model | None = None,
    solution: str = "B",
    *,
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
) -> Result:
    """`load` and `Model.run` in one call."""
    dataset = with_les(read_dataset(workbook, year, layout), les_share, les_volumes, les_averages)
    return Result(
        price_with_files(dataset, Options(solution, **options), adders, pcdm, surplus, asset_scale, changes=changes)
    )
