"""Fully settled private networks at EHV, with a boundary tariff that is calculated or published."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace

import numpy as np

from cdcm_les.bands.banding import PUBLISHED, published_boundaries
from cdcm_les.base.problems import InputError, Problem, raise_if_any
from cdcm_les.model import Calculation as CdcmCalculation
from edcm_les.charges import CAPACITY, SIDES
from edcm_les.dataset import Dataset
from edcm_les.les.boundary_sites import banded_by_capacity, calculated_boundary, find_boundaries, with_site_values
from edcm_les.les.embedded import Boundary, Customer, Network, Settlement, settle, settlement_warnings
from edcm_les.les.residual import band_warnings, contradictions
from edcm_les.outcome import Outcome, SiteTariff, site_tariffs
from edcm_les.run import price
from edcm_les.steps.usage import site_usage
from les_billing.billing.ehv_sites import published_site
from les_billing.billing.tariff_ids import TariffIds, ids_in, tariff_with_id
from les_billing.edcm.boundary_inputs import BoundaryFlows, boundary_flows
from les_billing.meters.meter_data import MeterData
from les_billing.period import Period
from les_schedule.published import EhvSite, Schedule, TimeBandTables

# Super-red hours move by a day or two from year to year; more suggests another area's time bands.
_HOURS_TOLERANCE = 0.05


@dataclass(frozen=True)
class Metering:
    data: MeterData
    bands: TimeBandTables

    def hours(self, year: str) -> float:
        """The super-red hours in a charging year."""
        return float(self.bands.super_red.require().hours(int(year[:4]))[0])

    def flows(self, network: Network, days: float, hours: float, warnings: list[Problem]) -> BoundaryFlows | None:
        """The network's flows at its boundary, from its customers' data; None, with a warning, if it lists no MPANs."""
        if not any(customer.mpan for customer in network.customers):
            cause = f'"{network.name}" lists no MPANs, so the half-hourly data is not used for it'
            warnings.append(Problem("no-mpans", cause, "Fill in the mpan column.", network.source))
            return None
        flows = boundary_flows(network, self.data, self.bands, days=days, super_red_hours=hours)
        warnings += flows.warnings
        return flows

    def warnings(self, networks: Sequence[Network]) -> list[Problem]:
        found = [*self.data.warnings, *self.bands.super_red.warnings]
        if any(customer.tariff for network in networks for customer in network.customers):
            found += self.bands.metered.warnings
        listed = {customer.mpan for network in networks for customer in network.customers}
        if unused := [mpan for mpan in self.data.mpans if mpan not in listed]:
            cause = f"data for MPANs that no customer has is left out ({len(unused):,} in all, the first {unused[0]})"
            found.append(Problem("unlisted-mpan", cause, "If they are embedded, add them to the list of customers."))
        return found


@contextmanager
def _gathering(problems: list[Problem], network: Network) -> Iterator[None]:
    """Add a network's faults to `problems` and carry on. One with no place of its own gets the network's."""
    try:
        yield
    except InputError as error:
        problems += [
            problem if problem.source and problem.source.place else replace(problem, source=network.source)
            for problem in error.problems
        ]


def _paired(network: Network, boundary: Boundary, flows: BoundaryFlows | None) -> tuple[Network, Boundary]:
    """The network and its boundary, with both their units taken from any half-hourly data, so as to match."""
    if flows is None:
        return network, boundary
    return flows.network, replace(boundary, super_red_kwh=flows.super_red_kwh, metered=True)


def _settled(
    pairs: Sequence[tuple[Network, Boundary]], cdcm: CdcmCalculation | None, year: str
) -> tuple[tuple[Settlement, ...], list[Problem]]:
    """The settlements, and their warnings."""
    settlements, problems, warnings = [], list[Problem](), list[Problem]()
    for network, boundary in pairs:
        problems += contradictions(network, boundary)
        with _gathering(problems, network):
            settlements.append(settle(network, boundary, cdcm))
            warnings += settlement_warnings(settlements[-1])
            if (start_year := int(year[:4])) >= min(PUBLISHED):
                warnings += band_warnings(network, boundary, published_boundaries(start_year))
    raise_if_any(problems)
    return tuple(settlements), warnings


def _from_metering(
    dataset: Dataset, networks: dict[int, Network], metering: Metering
) -> tuple[Dataset, dict[int, BoundaryFlows]]:
    """The dataset with each boundary site's inputs taken from half-hourly data, and the flows, by site."""
    general, sites = dataset.inputs.general, dataset.inputs.sites
    usage, warnings, derived = site_usage(general, sites), metering.warnings(list(networks.values())), {}
    if abs((hours := metering.hours(dataset.year)) / general.super_red_hours - 1) > _HOURS_TOLERANCE:
        cause = f"the time bands have {hours:g} super-red hours a year, but the inputs say {general.super_red_hours:g}"
        source = dataset.general_sources["super_red_hours", 0]
        warnings.append(Problem("super-red-hours", cause, "Check that both are for the same area.", source))
    problems: list[Problem] = []
    for site, network in networks.items():
        with _gathering(problems, network):
            days = general.days - sites.days_not_customer[site]
            if flows := metering.flows(network, days, usage.super_red_hours[site], warnings):
                values = flows.site_values(float(np.nan_to_num(sites.import_kva[site])))
                dataset = with_site_values(dataset, site, values, "from its customers' half-hourly data")
                derived[site] = flows
    raise_if_any(problems)
    return replace(dataset, warnings=(*dataset.warnings, *warnings)), derived


def calculated_outcome(
    dataset: Dataset,
    generic_charge_1: str | None,
    networks: Sequence[Network],
    metering: Metering | None,
    cdcm: CdcmCalculation | None,
) -> Outcome:
    """Price every site, each boundary among them, and then share out the boundaries' charges."""
    by_site = dict(zip(find_boundaries(dataset.inputs.sites, networks), networks, strict=True))
    dataset, derived = _from_metering(dataset, by_site, metering) if metering else (dataset, {})
    for site in by_site:
        dataset = banded_by_capacity(dataset, site)
    run = price(dataset, generic_charge_1)
    pairs = [
        _paired(network, calculated_boundary(run.calculation, site), derived.get(site))
        for site, network in by_site.items()
    ]
    settlements, doubts = _settled(pairs, cdcm, dataset.year)
    warnings = (*run.warnings, *doubts)
    tariffs = site_tariffs(run.calculation)
    return Outcome(dataset.company, dataset.year, dataset.files, tariffs, run, settlements, warnings)


def _published_tariff(site: EhvSite) -> SiteTariff:
    identifiers: dict[str, str] = {}
    for name, side in zip(SIDES, (site.imports, site.exports), strict=True):
        identifiers |= {f"{name}_id": side.identifier, f"{name}_llfc": side.llfc, f"{name}_mpans": " ".join(side.mpans)}
    charges = np.concatenate([site.imports.charges, site.exports.charges])
    return SiteTariff(site.name, identifiers, site.residual_band, charges)


def _published_boundary(network: Network, site: EhvSite, days: int) -> Boundary:
    """A boundary with a schedule's charges. A schedule gives no capacities, so the list of customers must."""
    raise_if_any(
        Problem(
            "agreed-capacity",
            f'"{network.name}" has a published {name} capacity charge, but no agreed {name} capacity is given',
            f"Put the boundary's agreed capacity in the agreed_kva column of one of its {name} rows.",
            network.source,
        )
        for side, name in enumerate(SIDES)
        if site.charges[side, CAPACITY] and not network.agreed_kva[side] > 0
    )
    kwh = np.full(len(SIDES), np.nan)
    return Boundary(
        site.charges.ravel(), np.nan_to_num(network.agreed_kva), kwh, days, network.level, site.residual_band
    )


def _with_tariff_name(customer: Customer, ids: TariffIds) -> Customer:
    """The customer, with its tariff's name in place of an LLFC or DUoS tariff ID."""
    return replace(customer, tariff=tariff_with_id(customer.tariff, ids, customer.source) or customer.tariff)


def published_outcome(
    schedule: Schedule, networks: Sequence[Network], metering: Metering | None, cdcm: CdcmCalculation | None
) -> Outcome:
    """Share out the charges that a schedule gives for each network's boundary."""
    days = Period.charging_year(schedule.start_year).days
    warnings = [
        *schedule.warnings,
        *schedule.residual_bands.warnings,
        *(metering.warnings(networks) if metering else ()),
    ]
    problems: list[Problem] = []
    sites: list[EhvSite] = []
    pairs, ids = [], ids_in(schedule)
    schedule.ehv_sites.require()
    about_sites = (*schedule.ehv_sites.warnings, *schedule.amended_ehv_sites.warnings)
    for network in networks:
        with _gathering(problems, network):
            site = published_site(schedule, network.name)
            if any(site.source == other.source for other in sites):
                cause = f'"{network.name}" is "{site.name}", which this list has under another name too'
                raise InputError(Problem("repeated-site", cause, "Use one name for all its customers."))
            sites.append(site)
            warnings += [*site.warnings, *(found for found in about_sites if site.name in found.cause)]
            network = replace(network, customers=tuple(_with_tariff_name(one, ids) for one in network.customers))
            flows = metering.flows(network, days, metering.hours(schedule.year), warnings) if metering else None
            pairs.append(_paired(network, _published_boundary(network, site, days), flows))
    raise_if_any(problems)
    settlements, doubts = _settled(pairs, cdcm, schedule.year)
    warnings += doubts
    tariffs = tuple(map(_published_tariff, sites))
    return Outcome(schedule.company, schedule.year, (schedule.file,), tariffs, None, settlements, tuple(warnings))
