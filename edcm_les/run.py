"""Price a dataset, and gather what a user should know before publishing the charges."""

from collections.abc import Iterator
from dataclasses import dataclass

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
from edcm_les.model import Calculation, calculate

ROUNDING = "rounding"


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
    rounded = dict(zip(dataset.as_saved.sites.names, calculate(dataset.as_saved).rounded, strict=True))
    differences = []
    for name, stated in dataset.own_charges.items():
        ours = rounded.get(name, np.zeros(len(CHARGE_LABELS)))
        theirs = round_charges(np.nan_to_num(stated.charges))
        for c in np.flatnonzero(ours != theirs):
            here = f"{ours[c]:.10g} here" if name in rounded else "the site is not among the inputs"
            cause = f'the {CHARGE_LABELS[c].lower()} for "{name}" is {theirs[c]:.10g} there and {here}'
            differences.append(Problem("self-check", cause, MISREAD, stated.source))
    return SelfCheck(len(dataset.own_charges) * len(CHARGE_LABELS), tuple(differences), unread)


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
        ROUNDING: demand_revenue_gbp(calculation, calculation.rounded - calculation.unrounded),
    }


def result_warnings(calculation: Calculation) -> Iterator[Problem]:
    sites = calculation.inputs.sites
    if (floored := calculation.imports.floored).any():
        cause = f"an import rate would have been negative for {some_sites(sites, floored)}, so it is floored at zero"
        yield Problem("floor", cause, "The super-red rate makes up for it as far as it can.")
    for reason, gap in pot_gaps_gbp(calculation).items():
        if abs(gap) >= 1 and reason != ROUNDING:
            cause = f"demand revenue is {pounds(abs(gap))} {'above' if gap > 0 else 'below'} the pot: {reason}"
            yield Problem("revenue-gap", cause)
    if calculation.residual.total_gbp <= -1:
        negative = calculation.rounded[:, FIXED] < 0
        effect = f", as is the import fixed charge for {some_sites(sites, negative)}" if negative.any() else ""
        cause = f"the residual is negative ({pounds(calculation.residual.total_gbp)}){effect}"
        yield Problem("negative-residual", cause, "The method has no floor there: check the allowed revenue.")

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


def price(dataset: Dataset, generic_charge_1: str | None = None) -> Run:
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
