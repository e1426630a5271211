"""Check one year's inputs, price them, and gather every warning."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from cdcm_les.bands.banding import published_boundaries
from cdcm_les.base.problems import InputError, Problem, Source, raise_if_any
from cdcm_les.base.years import year_label
from cdcm_les.checks.inputs import ERRORS, WARNINGS, run_checks
from cdcm_les.checks.results import SCALE_ASSETS, exceeded_capacity_warnings, result_warnings
from cdcm_les.dataset import Dataset
from cdcm_les.inputs import Inputs
from cdcm_les.model import Calculation, calculate
from cdcm_les.options import SURPLUS, Options, chosen_answer
from cdcm_les.rules import LAST_YEAR, rules_for_year
from cdcm_les.run import EhvDiscounts, Run, ScheduleAdders, check_dataset
from cdcm_les.steps.surplus import NOTHING_GBP, factor_in_words, largest_asset_scale, with_asset_scale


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


def check_asset_scale(asset_scale: float | None, surplus: str) -> None:
    """Raises InputError unless the factor, if there is one, can be used."""
    if asset_scale is None:
        return
    problems = []
    if not 0 < asset_scale <= 1:
        cause = f"the factor on asset costs is {asset_scale:.10g}; it must be above 0 and at most 1"
        fix = "DCP 450 only lowers asset values. To keep 83% of them, write 0.83."
        problems.append(Problem("out-of-range", cause, fix))
    if chosen_answer("surplus", surplus, SURPLUS) == "scale-assets":
        cause = "a factor on asset costs was given, and one was also to be found"
        problems.append(Problem("usage", cause, "Give either --asset-scale or --surplus scale-assets."))
    raise_if_any(problems)


def _asset_scale_note(dataset: Dataset, what_was_done: str) -> Problem:
    cause = f"gross asset costs are multiplied by {what_was_done}"
    if not rules_for_year(dataset.start_year).may_scale_assets:
        cause += f", which was approved for a later year than {dataset.year}"
    return Problem("asset-scale", cause, note=True)


def _asset_scale(dataset: Dataset, own: Calculation, surplus: str, given: float | None) -> tuple[float, list[Problem]]:
    """DCP 450's factor, and what to say of it."""
    if given is not None and given != 1:
        return given, [_asset_scale_note(dataset, f"{factor_in_words(given)}, the factor given for DCP 450")]
    if surplus != "scale-assets" or own.matching.unmatched_gbp > -NOTHING_GBP:
        return 1.0, []
    if (found := largest_asset_scale(dataset.inputs, own.options)) is None:
        cause = "no lowering of asset values returns the whole surplus, so they are left as they were"
        fix = "Check the target revenue, and the operating costs that it must cover."
        return 1.0, [Problem("asset-scale", cause, fix)]
    done = f"{factor_in_words(found)} to return a surplus, on our reading of DCP 450"
    return found, [_asset_scale_note(dataset, done)]


def _surplus_fix(surplus: str, scale: float) -> str:
    """What to do about a surplus that is still left."""
    if surplus == "scale-assets":
        return ""
    if scale != 1:
        return "To return it, give a lower --asset-scale, or let --surplus scale-assets find one."
    return SCALE_ASSETS


def _later_than_our_rules(dataset: Dataset) -> Iterator[Problem]:
    if dataset.start_year > LAST_YEAR:
        cause = f"the rules of {year_label(LAST_YEAR)} were used, as les-tariffs has none for a later year"
        yield Problem("later-year", cause, "Any change to the method since then is not allowed for.", note=True)


def price(
    dataset: Dataset,
    options: Options,
    *,
    adders: ScheduleAdders | None = None,
    pcdm: EhvDiscounts | None = None,
    surplus: str = "keep",
    asset_scale: float | None = None,
) -> Run:
    """The self-check judges the workbook's own inputs, before other adders or lower asset values are put in."""
    surplus = chosen_answer("surplus", surplus, SURPLUS)
    check_asset_scale(asset_scale, surplus)
    raise_if_any(run_checks(ERRORS, dataset.inputs, dataset.sources))
    calculation = _calculated(dataset.inputs, options)
    self_check = check_dataset(calculation, dataset)
    warnings = [*dataset.warnings, *run_checks(WARNINGS, dataset.inputs, dataset.sources)]
    warnings += _later_than_our_rules(dataset)
    files = list(dataset.files)
    if adders:
        dataset = adders.put_into(dataset)
        warnings += [*adders.warnings, *_unlisted_adders(calculation, adders)]
        files.append(adders.file)
    if pcdm:
        warnings += [warning for warning in pcdm.warnings if warning not in warnings]
        files += [file for file in pcdm.files if file not in files]
    scale, about_scale = _asset_scale(dataset, calculation, surplus, asset_scale)
    warnings += about_scale
    if adders or scale != 1:
        calculation = _calculated(with_asset_scale(dataset.inputs, scale), options)
    warnings += exceeded_capacity_warnings(calculation, dataset)
    warnings += result_warnings(calculation, _surplus_fix(surplus, scale))
    limits = published_boundaries(dataset.start_year) if dataset.inputs.tariffs.banded else {}
    dataset = replace(dataset, files=tuple(files))
    return Run(dataset, calculation, tuple(warnings), self_check, limits, adders, pcdm, surplus, scale)
