"""Check one year's inputs, price them, and gather every warning."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from cdcm_les.bands.banding import published_boundaries
from cdcm_les.base.problems import InputError, Problem, Source, raise_if_any
from cdcm_les.checks.inputs import ERRORS, WARNINGS, run_checks
from cdcm_les.checks.results import exceeded_capacity_warnings, result_warnings
from cdcm_les.dataset import Dataset
from cdcm_les.inputs import Inputs
from cdcm_les.model import Calculation, calculate
from cdcm_les.options import SURPLUS, Options, chosen_answer
from cdcm_les.rules import rules_for_year
from cdcm_les.run import EhvDiscounts, Run, ScheduleAdders, check_dataset
from cdcm_les.steps.surplus import NOTHING_GBP, largest_asset_scale, with_asset_scale


def _calculated(inputs: Inputs, options: Options) -> Calculation:
    with np.errstate(all="ignore"):
        calculation = calculate(inputs, options)
        if np.isfinite(calculation.revenue.total_gbp):
            return calculation
    raise InputError(Problem("overflow", "the inputs give charges too large to hold", "Check their units."))


def _unlisted_adders(own: Calculation, adders: ScheduleAdders) -> Iterator[Problem]:
    charged = dict(zip(own.inputs.tariffs.names, own.adders.charged[0], strict=True))
    if unlisted := [name for name, adder in charged.items() if adder and name not in adders.totals]:
        cause = f"Annex 7 has no row for {', '.join(unlisted)}, so the calculated adders stand for them"
        yield Problem("missing-adder", cause, "Add the rows, with 0 for no adder.", Source(adders.file.path.name))


def _asset_scale(dataset: Dataset, options: Options) -> tuple[float, Problem]:
    """DCP 450's factor, and what to say of it."""
    scale = largest_asset_scale(dataset.inputs, options)
    if scale is None:
        cause = "no lowering of asset values returns the whole surplus, so they are left as they were"
        return 1.0, Problem(
            "asset-scale", cause, "Check the target revenue, and the operating costs that it must cover."
        )
    cause = f"gross asset costs are multiplied by {scale:.4f} to return a surplus, on our reading of DCP 450"
    if not rules_for_year(dataset.start_year).may_scale_assets:
        cause += f", which was approved for a later year than {dataset.year}"
    return scale, Problem("asset-scale", cause, note=True)


def price(
    dataset: Dataset,
    options: Options,
    *,
    adders: ScheduleAdders | None = None,
    pcdm: EhvDiscounts | None = None,
    surplus: str = "keep",
) -> Run:
    """The self-check judges the workbook's own inputs, before other adders or lower asset values are put in."""
    surplus = chosen_answer("surplus", surplus, SURPLUS)
    raise_if_any(run_checks(ERRORS, dataset.inputs, dataset.sources))
    calculation = _calculated(dataset.inputs, options)
    self_check = check_dataset(calculation, dataset)
    warnings = [*dataset.warnings, *run_checks(WARNINGS, dataset.inputs, dataset.sources)]
    files, scale = list(dataset.files), 1.0
    if adders:
        dataset = adders.put_into(dataset)
        warnings += [*adders.warnings, *_unlisted_adders(calculation, adders)]
        files.append(adders.file)
    if pcdm:
        warnings += [warning for warning in pcdm.warnings if warning not in warnings]
        files += [file for file in pcdm.files if file not in files]
    if surplus == "scale-assets" and calculation.matching.unmatched_gbp <= -NOTHING_GBP:
        scale, said = _asset_scale(dataset, options)
        warnings.append(said)
    if adders or scale != 1:
        calculation = _calculated(with_asset_scale(dataset.inputs, scale), options)
    warnings += exceeded_capacity_warnings(calculation, dataset)
    tried = surplus == "scale-assets"  # so a surplus that is left must not be told to try it
    warnings += [replace(x, fix="") if tried and x.check == "revenue-gap" else x for x in result_warnings(calculation)]
    limits = published_boundaries(dataset.start_year) if dataset.inputs.tariffs.banded else {}
    dataset = replace(dataset, files=tuple(files))
    return Run(dataset, calculation, tuple(warnings), self_check, limits, adders, pcdm, surplus, scale)
