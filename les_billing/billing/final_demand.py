"""A private network is one site: it is final demand, and pays the residual, or not as a whole (DCP 328 §4.68)."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import date

from cdcm_les.bands.banding import pays_residual
from cdcm_les.base.problems import InputError, Problem, raise_if_any
from les_billing.billing.accounts import cdcm_tariff, means_ehv
from les_billing.billing.network import Mpan, Network
from les_billing.billing.prices import EhvTariffs, Prices
from les_billing.period import Period

_WHOLE = "A network is final demand or not as a whole (§4.68)."


@dataclass(frozen=True)
class _Sign:
    """What one MPAN's tariff shows about the network."""

    mpan: Mpan
    final_demand: bool
    text: str


def decide_final_demand(network: Network, period: Period, prices: Prices) -> tuple[Network, list[Problem]]:
    """As the network file says, or else as the boundary's own tariff shows. Raises InputError for a contradiction.

    With neither, it is final demand, as is any site that has no certificate to the contrary (§4.69).
    """
    signs = list(_signs(network, period, prices))
    boundary = [sign for sign in signs if sign.mpan in network.at_boundary]
    warnings = []
    if network.final_demand is None and not network.edcm:
        warnings = [_taken_as_not_final(sign) for sign in boundary if not sign.final_demand]
    if network.final_demand is not None:
        final, because = network.final_demand, "as its file says"
    elif not network.fully_settled:  # Only the boundary is billed, so nothing can contradict it.
        return network, warnings
    elif boundary:
        final, because = boundary[0].final_demand, f"since {boundary[0].text}"
    else:
        final, because = True, "since its file does not say otherwise"
    raise_if_any(_contradiction(sign, because) for sign in signs if sign.final_demand != final)
    return replace(network, final_demand=final), warnings


def _taken_as_not_final(sign: _Sign) -> Problem:
    cause = f"{sign.text}, so the network was taken not to be final demand"
    fix = "If the whole network is certified as such, give final_demand as false in the network file."
    return Problem("final-demand", cause, fix, sign.mpan.source)


def _contradiction(sign: _Sign, because: str) -> Problem:
    if sign.final_demand:
        status, otherwise = "is not final demand", "is really final demand, give final_demand as true"
    else:
        status, otherwise = "is final demand", "is certified as not final demand, give final_demand as false"
    fix = f"{_WHOLE} Correct the tariff or, if the whole network {otherwise}."
    return Problem("final-demand", f"{sign.text}, but the network {status}, {because}", fix, sign.mpan.source)


def _signs(network: Network, period: Period, prices: Prices) -> Iterator[_Sign]:
    for mpan in dict.fromkeys((*network.at_boundary, *network.billed)):
        for part in (period & mpan.connected).by_year():
            year, tariff = prices[part.year], cdcm_tariff(mpan.tariff)
            if not year.band_limits:  # a year before residual bands
                continue
            if tariff and (final := pays_residual(tariff)) is not None:
                yield _Sign(mpan, final, f"{mpan} is on {tariff.name}")
            elif not tariff and mpan.tariff and year.ehv and network.edcm and mpan in network.at_boundary:
                yield from _sign_of_site(mpan, year.ehv, part.first)


def _sign_of_site(mpan: Mpan, tariffs: EhvTariffs, day: date) -> Iterator[_Sign]:
    with suppress(InputError):  # A site that cannot be found is reported when its charges are needed.
        site = tariffs.site(mpan.core if means_ehv(mpan.tariff) else mpan.tariff, day)
        if (band := site.residual_band) is not None:
            residual = f"the residual of band {band}" if band else "no residual"
            yield _Sign(mpan, band > 0, f"{site.name} is priced with {residual}")
