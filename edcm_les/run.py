"""Price a dataset, and gather what a user should know before publishing the charges."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from cdcm_les.base.arrays import Array
from cdcm_les.base.money import pounds
from cdcm_les.base.problems import InputError, Problem
from cdcm_les.base.self_check import MISREAD, SelfCheck, unread_results
from edcm_les.categories import BY_CAPACITY, BY_CONSUMPTION, DIRECT_TRANSFORMATION, USE_LEVELS
from edcm_les.charges import CHARGE_LABELS, FIXED, IMPORT, round_charges
from edcm_les.checks.inputs import long_chains, site_warnings, some_sites
from edcm_les.checks.plausibility import slips_of_unit
from edcm_les.dataset import Dataset
from edcm_les.inputs import Inputs
from edcm_les.model import Calculation, calculate
from edcm_les.options import Pools, ResidualOptions, bands_in_words, residual_options

ROUNDING, SURPLUS = "rounding", "negative residual held at zero"
_LEAST_SITES = 2  # in a band with a charge of its own


@dataclass(frozen=True)
class Run:
    dataset: Dataset
    calculation: Calculation
    without_dcp_229: Calculation | None  # for comparison, when `calculation` has it
    self_check: SelfCheck
    warnings: tuple[Problem, ...]


def self_check(dataset: Dataset) -> SelfCheck:
    unread = unread_results(dataset.warnings)
    if not dataset.own_charges:
        return SelfCheck(unread=unread)
    if dataset.as_saved is None:
        return SelfCheck(why_not="the workbook alone does not hold every input behind its own results")
    check = _compared(dataset, dataset.as_saved)
    if check.differences and (options := dataset.inputs.options) != ResidualOptions():
        # A distributor's own model may have used the options too.
        with_options = _compared(dataset, replace(dataset.as_saved, options=options))
        check = min(check, with_options, key=lambda one: len(one.differences))
    return replace(check, unread=unread)


def _compared(dataset: Dataset, inputs: Inputs) -> SelfCheck:
    rounded = dict(zip(inputs.sites.names, calculate(inputs).rounded, strict=True))
    differences = []
    for name, stated in dataset.own_charges.items():
        ours = rounded.get(name, np.zeros(len(CHARGE_LABELS)))
        theirs = round_charges(np.nan_to_num(stated.charges))
        for c in np.flatnonzero(ours != theirs):
            here = f"{ours[c]:.10g} here" if name in rounded else "the site is not among the inputs"
            cause = f'the {CHARGE_LABELS[c].lower()} for "{name}" is {theirs[c]:.10g} there and {here}'
            differences.append(Problem("self-check", cause, MISREAD, stated.source))
    return SelfCheck(len(dataset.own_charges) * len(CHARGE_LABELS), tuple(differences))


def demand_revenue_gbp(calculation: Calculation, charges: Array) -> float:
    return float(calculation.revenue_gbp(charges)[:, IMPORT].sum())


def total_revenue_gbp(calculation: Calculation) -> float:
    """Import and export, at the rounded charges."""
    return float(calculation.revenue_gbp(calculation.rounded).sum())


def pot_gaps_gbp(calculation: Calculation) -> dict[str, float]:
    """Why demand revenue at the rounded charges differs from the pot. The parts add up to revenue less the pot."""
    pot, residual, usage = calculation.pot, calculation.residual, calculation.usage
    spread_gbp = usage.import_kva @ calculation.imports.capacity_parts * calculation.inputs.general.days / 100
    _, _, indirect_gbp, shared_assets_gbp = spread_gbp.tolist()
    banded_gbp = float(residual.gbp_per_site @ residual.weighted_sites)
    return {
        "import rates floored at zero": calculation.imports.floor_gbp,
        "residual with no banded consumption to bear it": banded_gbp - residual.total_gbp,
        "indirect costs with no exposed capacity to bear them": indirect_gbp - pot.indirect_gbp,
        "direct costs and rates with no assets to bear them": shared_assets_gbp - pot.shared_assets_gbp,
        **({SURPLUS: residual.surplus_gbp} if calculation.inputs.options.floor_residual else {}),
        ROUNDING: demand_revenue_gbp(calculation, calculation.rounded - calculation.unrounded),
    }


def thin_bands(inputs: Inputs) -> Iterator[Problem]:
    sites, groups = inputs.sites, inputs.options.groups
    counts = [int((np.isin(sites.band, group) & sites.has_import).sum()) for group in groups]
    for n, (group, count) in enumerate(zip(groups, counts, strict=True)):
        if count < _LEAST_SITES <= sum(counts):
            has = f"{'have' if group[1:] else 'has'} {'only one site' if count else 'no sites'}"
            cause = f"residual {bands_in_words(group)} {has}, and a band with fewer than two is merged with another"
            pool = ",".join(map(str, sorted(group + groups[n - 1 if n else 1])))
            yield Problem("thin-band", cause, f"Name the bands that share a charge, like --pool-bands {pool}.")


def result_warnings(calculation: Calculation) -> Iterator[Problem]:
    sites = calculation.inputs.sites
    if (floored := calculation.imports.floored).any():
        cause = f"an import rate would have been negative for {some_sites(sites, floored)}, so it is floored at zero"
        yield Problem("floor", cause, "The super-red rate makes up for it as far as it can.")
    for reason, gap in pot_gaps_gbp(calculation).items():
        if abs(gap) >= 1 and reason != ROUNDING:
            cause = f"demand revenue is {pounds(abs(gap))} {'above' if gap > 0 else 'below'} the pot: {reason}"
            yield Problem("revenue-gap", cause, note=reason == SURPLUS)
    if calculation.residual.total_gbp <= -1:
        negative = calculation.rounded[:, FIXED] < 0
        effect = f", as is the import fixed charge for {some_sites(sites, negative)}" if negative.any() else ""
        cause = f"the residual is negative ({pounds(calculation.residual.total_gbp)}){effect}"
        fix = "Check the allowed revenue. To hold the residual at zero, and over-recover, add --floor-residual."
        yield Problem("negative-residual", cause, fix)
    yield from thin_bands(calculation.inputs)

    used = (BY_CAPACITY | BY_CONSUMPTION)[sites.category] & sites.has_import[:, None]
    for level in np.flatnonzero(used.any(axis=0) & (calculation.assets.rate_gbp_per_kw == 0)).tolist():
        if level != DIRECT_TRANSFORMATION:
            cause = f"the CDCM has no {USE_LEVELS[level]} assets, so that level is free"
            yield Problem("free-level", f"{cause} to {some_sites(sites, used[:, level])}", "Check the categories.")

    if calculation.generic_charge_1 and not calculation.generic.any():
        yield Problem("no-generators", "no site is generation dominated, so DCP 229 changes nothing")
    if (banded := calculation.generic & (sites.band > 0) & np.isnan(sites.generation_dominated)).any():
        names = some_sites(sites, banded)
        cause = f"some final demand sites count as generators, having more export than import capacity: {names}"
        yield Problem("banded-generator", cause, 'To leave one out, put "no" in its generation_dominated column.')


def with_options(dataset: Dataset, options: ResidualOptions) -> Dataset:
    return replace(dataset, inputs=replace(dataset.inputs, options=options))


def price(
    dataset: Dataset,
    generic_charge_1: str | None = None,
    *,
    floor_residual: bool = False,
    pool_bands: Pools | None = None,
) -> Run:
    """`floor_residual` and `pool_bands`, if either is given, replace the dataset's own options."""
    if floor_residual or pool_bands:
        dataset = with_options(dataset, residual_options(floor_residual, pool_bands))
    with np.errstate(all="ignore"):
        calculation = calculate(dataset.inputs, generic_charge_1)
        if not np.isfinite(total_revenue_gbp(calculation)):
            raise InputError(Problem("overflow", "the inputs give charges too large to hold", "Check their units."))
        check = self_check(dataset)
    warnings = (
        *dataset.warnings,
        *site_warnings(dataset),
        *long_chains(dataset),
        *slips_of_unit(dataset),
        *result_warnings(calculation),
    )
    return Run(dataset, calculation, calculate(dataset.inputs) if generic_charge_1 else None, check, warnings)
