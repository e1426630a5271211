"""A private network's residual: final demand or not as a whole (DCP 328 §4.68), and bands that fit capacities."""

from collections.abc import Iterator, Mapping, Sequence

from cdcm_les.bands.banding import band_of, misfit, pays_residual
from cdcm_les.base.problems import Problem
from cdcm_les.rules import TARIFF_SETS
from cdcm_les.tariffs import Tariff
from edcm_les.les.embedded import Boundary, Customer, Network

_TARIFFS = {one.name.casefold(): one for tariffs in reversed(TARIFF_SETS) if tariffs.banded for one in tariffs.tariffs}


def _on_les_tables(network: Network) -> list[tuple[Customer, Tariff]]:
    """Each customer that names a known CDCM tariff, with that tariff."""
    return [(one, tariff) for one in network.customers if (tariff := _TARIFFS.get(one.tariff.casefold()))]


def contradictions(network: Network, boundary: Boundary) -> Iterator[Problem]:
    """An error for each customer whose tariff disagrees with the boundary on whether a residual is paid.

    Where a schedule does not give the boundary's band, the customers must at least agree with the first of them.
    """
    stated = [(one, tariff) for one, tariff in _on_les_tables(network) if pays_residual(tariff) is not None]
    if boundary.band is not None:
        final = boundary.band > 0
        because = f'"{network.name}" is priced with ' + (
            f"the residual of band {boundary.band}" if final else "no residual"
        )
    elif stated:
        first, its_tariff = stated[0]
        final, because = bool(pays_residual(its_tariff)), f'"{first.name}" is on {its_tariff.name}'
    fix = "A network is final demand or not as a whole (§4.68), so correct one of the two."
    for customer, tariff in stated:
        if pays_residual(tariff) != final:
            yield Problem("final-demand", f'"{customer.name}" is on {tariff.name}, but {because}', fix, customer.source)


def band_warnings(network: Network, boundary: Boundary, limits: Mapping[str, Sequence[float]]) -> Iterator[Problem]:
    """Warnings where the boundary's or a customer's residual band does not fit its size, or cannot be checked."""
    import_kva, _ = boundary.agreed_kva
    if boundary.band and import_kva and (own := band_of(import_kva, limits["EHV"])) != boundary.band:
        cause = f'"{network.name}" is priced in band {boundary.band}, but its agreed capacity is in band {own}'
        yield Problem("boundary-band", cause, "Its charges were used as they are.", network.source)
    joint = [customer for customer in network.customers if customer.billed_with]
    for customer, tariff in _on_les_tables(network):
        if customer.billed_with:
            continue
        together = [customer, *(other for other in joint if other.joins(customer))]
        kva, kwh = sum(one.installed_kva for one in together), sum(float(one.band_kwh.sum()) for one in together)
        if why := misfit(tariff, kva, kwh, limits):
            fix = "The band named was used: check that it is the one allocated."
            yield Problem("named-band", f'"{customer.name}" {why}', fix, customer.source)
        if boundary.band is None and pays_residual(tariff) is False:
            cause = (
                f'"{customer.name}" is on {tariff.name}, and the schedule does not say if the boundary pays a residual'
            )
            yield Problem("final-demand", cause, "Check that the whole network is not final demand.", customer.source)
