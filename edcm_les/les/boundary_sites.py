"""A private network's boundary as one site of the EDCM (DCP 328 §4.42)."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from cdcm_les.bands.banding import band_of, published_boundaries
from cdcm_les.base.arrays import as_array
from cdcm_les.base.problems import Problem, did_you_mean, raise_if_any
from edcm_les.categories import CAPACITY_LEVEL, LEVELS
from edcm_les.charges import SIDES
from edcm_les.dataset import Dataset
from edcm_les.inputs import SITE_SPECS, Sites
from edcm_les.les.embedded import Boundary, Network
from edcm_les.model import Calculation


def _agreed_kva(sites: Sites, site: int) -> list[float]:
    """[side] The site's import capacity and its chargeable export capacity."""
    return [float(np.nan_to_num(sites.import_kva[site])), float(sites.chargeable_export_kva[site])]


def _level(sites: Sites, site: int) -> str:
    return LEVELS[int(CAPACITY_LEVEL[sites.category[site]])]


def _site_called(sites: Sites, key: str) -> int | None:
    """The one site with this name, or else with this identifier, LLFC or MPAN. None if there are none or several."""
    wanted = key.casefold()
    found = {site for site, name in enumerate(sites.names) if name.casefold() == wanted}
    if not found:
        # An LLFC has three characters, but Excel drops its leading zeros.
        found = {
            site
            for texts in sites.identifiers.values()
            for site, text in enumerate(texts)
            if wanted.zfill(3) in (code.zfill(3) for code in re.findall(r"[^\W_]+", text.casefold()))
        }
    return found.pop() if len(found) == 1 else None


def find_boundaries(sites: Sites, networks: Sequence[Network]) -> list[int]:
    """Each network's site. What the list of customers says about a boundary must agree with the site's row."""
    problems, found = [], list[int]()
    for network in networks:
        site = _site_called(sites, network.name)
        if site is None:
            cause = f'the network "{network.name}" is not among the sites'
            fix = did_you_mean(network.name, sites.names)
            if not fix.startswith("Did"):  # No name is near, and there are too many to list.
                fix = "Give the name of its boundary site, or an LLFC that only that site has."
            problems.append(Problem("unknown-site", cause, fix, network.source))
            continue
        if site in found:
            cause = f'"{network.name}" is "{sites.names[site]}", which this list has under another name too'
            problems.append(Problem("repeated-site", cause, "Use one name for all its customers.", network.source))
        found.append(site)
        clashes = [
            f"an agreed {side} capacity of {given:,.10g} kVA here and {own:,.10g} kVA"
            for side, given, own in zip(SIDES, network.agreed_kva, _agreed_kva(sites, site), strict=True)
            if given != own and not np.isnan(given)
        ]
        if network.level not in ("", _level(sites, site)):
            clashes.append(f"its boundary at {network.level} here and at {_level(sites, site)}")
        fix = "Correct one of them, or leave it blank here."
        problems += [
            Problem("boundary-clash", f'"{network.name}" has {clash} in the list of sites', fix, network.source)
            for clash in clashes
        ]
    raise_if_any(problems)
    return found


def with_site_values(dataset: Dataset, site: int, values: Mapping[str, float], why: str) -> Dataset:
    """The dataset with some of one site's inputs replaced, and a note of the change."""
    sites, arrays, notes, problems = dataset.inputs.sites, {}, [], []
    for name, value in values.items():
        spec = SITE_SPECS[name]
        if fault := spec.fault(value):
            cause = f'for "{sites.names[site]}", {why}, {fault[0]}'
            fix = "Check the agreed capacity, and the units of the data."
            problems.append(Problem("out-of-range", cause, fix, dataset.site_source(site, "import_kva")))
        arrays[name] = getattr(sites, name).copy()
        notes.append(f"{spec.label} {value:,.10g} (was {np.nan_to_num(arrays[name][site]):,.10g})")
        arrays[name][site] = value
    raise_if_any(problems)
    inputs = replace(dataset.inputs, sites=replace(sites, **arrays))
    change = f"{sites.names[site]}, {why}: {'; '.join(notes)}"
    return replace(dataset, inputs=inputs, changes=(*dataset.changes, change))


def banded_by_capacity(dataset: Dataset, site: int) -> Dataset:
    """A final demand boundary is in the band of its agreed capacity (§4.42), whatever its row says. Band 0 stands."""
    sites = dataset.inputs.sites
    if not sites.band[site]:
        return dataset
    band = band_of(sites.import_kva[site], published_boundaries(int(dataset.year[:4]))["EHV"])
    if band == sites.band[site]:
        return dataset
    cause = (
        f'"{sites.names[site]}" is priced in band {band}, not band {sites.band[site]:g}, because a private network '
        f"is banded by its agreed capacity ({sites.import_kva[site]:,.10g} kVA)"
    )
    warning = Problem("boundary-band", cause, "That moves other sites' residual.", dataset.site_source(site, "band"))
    dataset = with_site_values(dataset, site, {"band": band}, "from its agreed capacity")
    return replace(dataset, warnings=(*dataset.warnings, warning))


def calculated_boundary(calculation: Calculation, site: int) -> Boundary:
    """The site's rounded charges, and what it pays them on (DCP 328 ¶28.2). Exempt export capacity is left out."""
    sites = calculation.inputs.sites
    return Boundary(
        charges=calculation.rounded[site],
        agreed_kva=as_array(_agreed_kva(sites, site)),
        super_red_kwh=as_array([calculation.usage.super_red_import_kwh[site], sites.super_red_export_kwh[site]]),
        days=float(calculation.inputs.general.days - sites.days_not_customer[site]),
        level=_level(sites, site),
        band=int(sites.band[site]),
        site=site,
    )
