"""Named checks on how the inputs fit together. Each number's own range is checked as it is read."""

from collections.abc import Callable, Iterator

import numpy as np

from cdcm_les.base.arrays import Mask
from cdcm_les.base.problems import Problem
from edcm_les.categories import BY_CAPACITY, BY_CONSUMPTION, CATEGORIES, DIRECT_TRANSFORMATION, USE_LEVELS
from edcm_les.dataset import Dataset
from edcm_les.headings import LINK_COLUMN, USE_FACTOR_COLUMNS
from edcm_les.inputs import NOWHERE, General, Sites
from edcm_les.steps.charge_one import CHAIN_LENGTH, follow_links

# The sites at fault, the column, what to say after each one's name, and the fix.
Finding = tuple[Mask, str, str, str]
SiteCheck = Callable[[General, Sites], Iterator[Finding]]
_SITES_NAMED = 5
_LINKS_NAMED = 8


def _levels_used(sites: Sites) -> Mask:
    """[site, use level] The levels whose assets a site's import uses, which follow from its category."""
    return np.asarray((BY_CAPACITY | BY_CONSUMPTION)[sites.category] & sites.has_import[:, None])


def no_capacity(_: General, sites: Sites) -> Iterator[Finding]:
    none = np.nan_to_num(sites.import_kva) + sites.total_export_kva == 0
    yield none, "import_kva", "has no import or export capacity", "Give its agreed capacity, or remove the row."


def part_year(general: General, sites: Sites) -> Iterator[Finding]:
    never = sites.days_not_customer >= general.days
    yield never, "days_not_customer", "is not a customer on any day of the year", "Lower the days, or remove the row."
    cause = f"is not a customer for more than the year's {general.super_red_hours:g} super-red hours"
    yield sites.hours_not_customer > general.super_red_hours, "hours_not_customer", cause, "Lower the hours."


def missing_super_red_hours(_: General, sites: Sites) -> Iterator[Finding]:
    missing = (sites.days_not_customer > 0) & np.isnan(sites.hours_not_customer)
    cause = "is a customer for part of the year, but its super-red hours not a customer are blank"
    yield missing, "hours_not_customer", cause, "Give the hours, or 0 if it is a customer throughout super-red."


def dsm_above_capacity(_: General, sites: Sites) -> Iterator[Finding]:
    cause = "has more capacity subject to DSM than import capacity"
    yield sites.dsm_kva > np.nan_to_num(sites.import_kva), "dsm_kva", cause, "Correct one of the two."


def residual_band(_: General, sites: Sites) -> Iterator[Finding]:
    banded = sites.band > 0
    cause = "is in a residual band but has no import capacity"
    yield banded & ~sites.has_import, "band", cause, "Give its import capacity, or band 0."
    cause = "is in a residual band, but its final consumption is blank"
    yield banded & np.isnan(sites.consumption_kwh), "consumption_kwh", cause, "Give a year's kWh."


def blank_use_factor(_: General, sites: Sites) -> Iterator[Finding]:
    blank = _levels_used(sites) & np.isnan(sites.use_factor)
    for at_level, level, column in zip(blank.T, USE_LEVELS, USE_FACTOR_COLUMNS, strict=True):
        yield at_level, column, f"uses {level}, but its network use factor there is blank", "Type a number there."


def dominated_without_export(_: General, sites: Sites) -> Iterator[Finding]:
    at_fault = (sites.generation_dominated == 1) & (sites.total_export_kva == 0)
    cause = "is marked as generation dominated but has no export capacity"
    yield at_fault, "generation_dominated", cause, "Clear the cell, or give the capacity."


def unusual_load(_: General, sites: Sites) -> Iterator[Finding]:
    odd = (sites.kw_per_kva < 0) | (sites.kw_per_kva > 1)
    yield odd, "kw_per_kva", "super-red kW per kVA is below 0 or above 1", "It was used as given: check it."


def unusual_consumption(general: General, sites: Sites) -> Iterator[Finding]:
    # In kWh a year for each kVA: the super-red units alone, and twice full load in every hour.
    least, most = sites.kw_per_kva * general.super_red_hours, 2 * 24 * general.days
    odd = (sites.consumption_kwh < least * sites.import_kva) | (sites.consumption_kwh > most * sites.import_kva)
    cause = "final consumption is below the super-red units alone, or far above what the capacity could carry"
    yield odd & (sites.band > 0), "consumption_kwh", cause, "Check that it is in kWh, and the capacity in kVA."


def unused_use_factor(_: General, sites: Sites) -> Iterator[Finding]:
    unused = (~_levels_used(sites) & (sites.use_factor > 0)).any(axis=1) & sites.has_import
    cause = "a network use factor is ignored, because the customer category does not use its level"
    yield unused, "category", cause, "Check the category."


def export_without_capacity(_: General, sites: Sites) -> Iterator[Finding]:
    stranded = (sites.super_red_export_kwh + sites.gsp_credit_kw > 0) & (sites.total_export_kva == 0)
    cause = "super-red export or capacity for GSP credits is ignored, because there is no export capacity"
    yield stranded, "super_red_export_kwh", cause, "Check the export capacities."


def hours_without_days(_: General, sites: Sites) -> Iterator[Finding]:
    odd = sites.hours_not_customer > 24 * sites.days_not_customer
    cause = "the super-red hours not a customer do not fit into the days not a customer"
    yield odd, "hours_not_customer", cause, "Both were used as given: check them."


SITE_ERRORS: tuple[SiteCheck, ...] = (
    no_capacity, part_year, missing_super_red_hours, dsm_above_capacity, residual_band, blank_use_factor,
    dominated_without_export,
)  # fmt: skip
SITE_WARNINGS: tuple[SiteCheck, ...] = (
    unusual_load, unusual_consumption, unused_use_factor, export_without_capacity, hours_without_days,
)  # fmt: skip


def _findings(checks: tuple[SiteCheck, ...], dataset: Dataset) -> Iterator[tuple[str, Finding]]:
    """The name of each check that finds any site at fault, with what it found."""
    for check in checks:
        for finding in check(dataset.inputs.general, dataset.inputs.sites):
            if finding[0].any():
                yield check.__name__.replace("_", "-"), finding


def site_errors(dataset: Dataset, readable: Mask) -> Iterator[Problem]:
    """Only `readable` sites are checked, since a cell that could not be read would set off these checks falsely."""
    for check, (at_fault, column, cause, fix) in _findings(SITE_ERRORS, dataset):
        for site in np.flatnonzero(at_fault & readable).tolist():
            name = dataset.inputs.sites.names[site]
            yield Problem(check, f'"{name}" {cause}', fix, dataset.site_source(site, column))


def some_sites(sites: Sites, which: Mask) -> str:
    """The first few names, and how many more there are."""
    found = np.flatnonzero(which).tolist()
    more = f" and {len(found) - _SITES_NAMED:,} more" if found[_SITES_NAMED:] else ""
    return ", ".join(f'"{sites.names[site]}"' for site in found[:_SITES_NAMED]) + more


def site_warnings(dataset: Dataset) -> Iterator[Problem]:
    for check, (which, column, cause, fix) in _findings(SITE_WARNINGS, dataset):
        source = dataset.site_source(int(np.argmax(which)), column)
        yield Problem(check, f"for {some_sites(dataset.inputs.sites, which)}, {cause}", fix, source)


def general_errors(dataset: Dataset, readable: Mask) -> Iterator[Problem]:
    """Limits on use factors that cross, and levels that a `readable` site uses but that have no asset rate."""
    general, sites, sources = dataset.inputs.general, dataset.inputs.sites, dataset.general_sources
    for level in np.flatnonzero(general.min_use_factor > general.max_use_factor).tolist():
        cause = f"the minimum network use factor for {USE_LEVELS[level]} is above the maximum"
        yield Problem("use-factor-limits", cause, "Correct one of the two.", sources.get(("min_use_factor", level)))

    users = _levels_used(sites) & readable[:, None]
    assets, peak = general.cdcm_assets_gbp[: len(USE_LEVELS)], general.cdcm_peak_kw[1:]  # without the GSP's
    for level in np.flatnonzero(users.any(axis=0)).tolist():
        site = int(np.argmax(users[:, level]))
        user = f'"{sites.names[site]}" (category {CATEGORIES[sites.category[site]]}) uses {USE_LEVELS[level]}'
        if level == DIRECT_TRANSFORMATION:
            if general.direct_asset_rate_gbp_per_kw == 0 and assets[level] * peak[level] == 0:
                fix = "Give the override asset rate for 132kV/HV (table 1132)."
                cause = f"{user}, where the CDCM has no assets or no load"
                yield Problem("no-asset-rate", cause, fix, dataset.site_source(site, "category"))
        elif peak[level] == 0 and assets[level] > 0:
            cause = f"{user}, where the CDCM has assets but a system peak of 0"
            yield Problem("no-asset-rate", cause, "Give the system peak.", sources.get(("cdcm_peak_kw", level + 1)))


def link_loops(dataset: Dataset) -> Iterator[Problem]:
    """An error for each loop in the links between locations, at the row that closes it."""
    locations = dataset.inputs.locations
    link: list[int] = locations.link.tolist()
    # The start of the walk that first reached each location. A walk that meets its own trail has found a loop.
    walked_from = [NOWHERE] * len(link)
    for start in range(len(link)):
        path, at = [], start
        while at != NOWHERE and walked_from[at] == NOWHERE:
            walked_from[at] = start
            path.append(at)
            at = link[at]
        if path and at != NOWHERE and walked_from[at] == start:
            loop = [f'"{locations.names[step]}"' for step in path[path.index(at) :]]
            shown = " to ".join([*loop[:_LINKS_NAMED], *(["others"] if loop[_LINKS_NAMED:] else []), loop[0]])
            source = dataset.location_source(path[-1], LINK_COLUMN[locations.method])
            yield Problem("location-loop", f"the locations form a loop: {shown}", "Clear one of the links.", source)


def long_chains(dataset: Dataset) -> Iterator[Problem]:
    """A warning about sites whose chain of linked locations is longer than the method counts."""
    locations, sites = dataset.inputs.locations, dataset.inputs.sites
    counted = CHAIN_LENGTH[locations.method]
    cut = follow_links(locations.link, sites.location, counted + 1)[:, -1] != NOWHERE
    if cut.any():
        cause = f"for {some_sites(sites, cut)}, only the first {counted} locations of a longer chain count"
        source = dataset.site_source(int(np.argmax(cut)), "location")
        yield Problem("long-chain", cause, f"That is the limit under {locations.method}: check the links.", source)
