"""A private network is one site: it is final demand, and pays the residual, or not as a whole (DCP 328 §4.68)."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace

from cdcm_les.bands.banding import pays_residual
from cdcm_les.base.problems import InputError, Problem, raise_if_any
from les_billing.billing.accounts import cdcm_tariff, means_ehv
from les_billing.billing.network import Mpan, Network
from les_billing.billing.prices import Prices
from les_billing.period import Period

_WHOLE = "A network is final demand or not as a whole (§4.68)."


@dataclass(frozen=True)
class _Sign:
    mpan: Mpan
    final_demand: bool
    text: str


def decide_final_demand(network: Network, period: Period, prices: Prices) -> tuple[Network, list[Problem]]:
    """As the network file says, or else as the boundary's own tariff shows. Raises InputError for a contradiction.

    With neither, it is final demand, as is any site that has no certificate to the contrary (§4.69).
    """
    signs = list(_signs(network, period, prices))
    boundary = [sign for sign in signs if sign.mpan in network.at_boundary]
    confirm = "If the whole network is certified as such, give final_demand as false in the network file."
    warnings = [
        Problem("final-demand", f"{s.text}, so the network was taken not to be final demand", confirm, s.mpan.source)
        for s in boundary
        if network.final_demand is None and not s.final_demand and not network.edcm
    ]
    if network.final_demand is not None:
        final, because = network.final_demand, "as its file says"
    elif not network.fully_settled:  # Only the boundary is billed, so nothing can contradict it.
        return network, warnings
    elif boundary:
        final, because = boundary[0].final_demand, f"since {boundary[0].text}"
    else:
        final, because = True, "since its file does not say otherwise"
    fix = f"{_WHOLE} Correct the tariff or, if the whole network is {'certified as not' if final else 'really'} "
    fix += f"final demand, give final_demand as {str(not final).lower()}."
    status = f"the network is {'' if final else 'not '}final demand, {because}"
    raise_if_any(
        Problem("final-demand", f"{sign.text}, but {status}", fix, sign.mpan.source)
        for sign in signs
        if sign.final_demand != final
    )
    return replace(network, final_demand=final), warnings


def _signs(network: Network, period: Period, prices: Prices) -> Iterator[_Sign]:
    for mpan in dict.fromkeys((*network.at_boundary, *network.billed)):
        for part in (period & mpan.connected).by_year():
            year, tariff = prices[part.year], cdcm_tariff(mpan.tariff)
            if not year.band_limits:  # a year before residual bands
                continue
            if tariff and (final := pays_residual(tariff)) is not None:
                yield _Sign(mpan, final, f"{mpan} is on {tariff.name}")
            elif not tariff and mpan.tariff and year.ehv and network.edcm and mpan in network.at_boundary:
                with suppress(InputError):  # Said where the site's charges are needed.
                    site = year.ehv.site(mpan.core if means_ehv(mpan.tariff) else mpan.tariff, part.first)
                    if (band := site.residual_band) is not None:
                        residual = f"the residual of band {band}" if band else "no residual"
                        yield _Sign(mpan, band > 0, f"{site.name} is priced with {residual}")
