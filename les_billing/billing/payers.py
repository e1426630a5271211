"""Who pays under each metering arrangement and solution (DCP 328 §4.27–4.31, §4.41–4.45, §4.62)."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from itertools import combinations

import numpy as np

from cdcm_les.base.problems import Problem, gathering, raise_if_any
from cdcm_les.options import SOLUTIONS
from edcm_les.charges import KINDS, SIDES
from edcm_les.les.apportion import apportion
from les_billing.billing.accounts import (
    Account,
    band_warnings,
    cdcm_account,
    cdcm_tariff,
    ehv_accounts,
    from_ehv,
    means_ehv,
    tariff_names,
    to_ehv,
)
from les_billing.billing.network import EXPORT, IMPORT, Mpan, Network
from les_billing.billing.prices import Prices
from les_billing.period import Period


@dataclass(frozen=True)
class Sharing:
    """Where an EHV boundary's fixed and capacity charges go, in p/day. The last three add up to the first."""

    period: Period
    side: str
    boundary: float
    charged: float  # to EHV customers, at rounded rates
    replaced: float  # the share of LV and HV customers, who pay an LES table in its place
    rounding: float


@dataclass
class Payers:
    accounts: list[Account] = field(default_factory=list)
    sharing: list[Sharing] = field(default_factory=list)
    warnings: list[Problem] = field(default_factory=list)


def _sides(mpans: Iterable[Mpan], period: Period) -> Iterator[tuple[Mpan, str, Period]]:
    for mpan in mpans:
        for side in tariff_names(mpan):
            for part in (period & mpan.connected).by_year():
                yield mpan, side, part


def at_boundary(network: Network, mpans: Iterable[Mpan], period: Period, prices: Prices) -> Payers:
    """The ordinary CDCM or EDCM charges of the connection to the distributor's network."""
    payers, problems = Payers(), list[Problem]()
    for mpan, side, part in _sides(mpans, period):
        with gathering(problems):
            if network.edcm:
                payers.accounts += ehv_accounts(network, mpan, side, part, prices[part.year], payers.warnings)
                continue
            payers.accounts.append(cdcm_account(network, mpan, side, part, prices[part.year], "ATW"))
            payers.warnings += band_warnings(payers.accounts[-1], prices[part.year])
            tariff = cdcm_tariff(payers.accounts[-1].tariff)
            if tariff and tariff.voltage != network.boundary:
                cause = f"the boundary is {network.boundary}, but {mpan} is on {tariff.family}"
                payers.warnings.append(Problem("boundary-voltage", cause, "Check both.", mpan.source))
    for one, other in combinations(payers.accounts, 2):
        if one.side == other.side and one.period & other.period:
            cause = f"{one.mpan} and {other.mpan} would both be billed for the boundary's {one.side}"
            fix = f"Give the {one.side} tariff and capacity to one of them. The other's readings are still added in."
            problems.append(Problem("billed-twice", cause, fix, other.mpan.source))
    raise_if_any(problems)
    return payers


def embedded(network: Network, period: Period, prices: Prices, solution: str) -> Payers:
    """The customers of a fully settled network. An EHV boundary is the same under every solution (§4.27, §4.28)."""
    table = "ATW" if SOLUTIONS[solution].rebated and not network.edcm else network.les_table
    sharers = {mpan for mpan in network.billed if _shares(network, mpan) and mpan.connected & period}
    payers, problems = Payers(), list[Problem]()
    for mpan, side, part in _sides((mpan for mpan in network.billed if not _shares(network, mpan)), period):
        with gathering(problems):
            payers.accounts.append(cdcm_account(network, mpan, side, part, prices[part.year], table))
            payers.warnings += band_warnings(payers.accounts[-1], prices[part.year])
    if sharers:
        with gathering(problems):
            _share_boundary(network, sharers, period, prices, payers)
    raise_if_any(problems)
    return payers


def _shares(network: Network, mpan: Mpan) -> bool:
    """Whether a customer pays a share of an EHV boundary's charges: its tariff is "EHV", or the boundary's site."""
    name = mpan.tariff or mpan.export_tariff
    site = any(name.casefold() == boundary.tariff.casefold() for boundary in network.at_boundary)
    return network.edcm and (means_ehv(name) or site)


def _share_boundary(network: Network, sharers: set[Mpan], period: Period, prices: Prices, payers: Payers) -> None:
    boundary = at_boundary(network, network.at_boundary, period, prices)
    payers.warnings += boundary.warnings
    raise_if_any(_lacking_to_share(network, sharers, period, boundary.accounts))
    for account in boundary.accounts:
        customers = [mpan for mpan in network.billed if account.side in tariff_names(mpan)]
        for part in account.period.cut_by(mpan.connected for mpan in customers):
            _share(account, part, [mpan for mpan in customers if mpan.connected & part], sharers, payers)


def _lacking_to_share(
    network: Network, sharers: set[Mpan], period: Period, boundary: list[Account]
) -> Iterator[Problem]:
    for mpan, side, part in _sides(network.billed, period):
        if not mpan.capacity_kva(side):
            cause = f"{mpan} has no installed {side} capacity, by which the boundary's charges are shared"
            yield Problem("missing-key", cause, f"Give its {side}_capacity_kva.", mpan.source)
        if mpan in sharers and sum((one.period & part).days for one in boundary if one.side == side) < part.days:
            cause = f"the boundary has no {side} tariff for {mpan} to share"
            fix = f"Give the network a tariff (its EHV site's name) and an agreed {side}_capacity_kva."
            yield Problem("missing-key", cause, fix, network.source)


def _share(boundary: Account, period: Period, customers: list[Mpan], sharers: set[Mpan], payers: Payers) -> None:
    """Share one side of the boundary's charges by installed capacity. Of the `customers`, only the `sharers` pay."""
    side = SIDES.index(boundary.side)
    if not customers:
        cause = f"no embedded {boundary.side} MPAN is connected for {period}"
        payers.warnings.append(Problem("nobody-shares", cause, f"Nobody pays the boundary's {boundary.side} charges."))
        return
    charges, installed = np.zeros((len(SIDES), len(KINDS))), np.zeros((len(SIDES), len(customers)))
    charges[side], installed[side] = to_ehv(boundary), [mpan.capacity_kva(boundary.side) for mpan in customers]
    shares = apportion(
        charges.ravel(),
        agreed_import_kva=boundary.capacity_kva,
        agreed_export_kva=boundary.capacity_kva,
        installed_import_kva=installed[SIDES.index(IMPORT)],
        installed_export_kva=installed[SIDES.index(EXPORT)],
    )
    pays = np.array([mpan in sharers for mpan in customers])
    for mpan, own in zip(customers, shares.rounded.reshape(len(customers), len(SIDES), -1), strict=True):
        if mpan in sharers:
            name = f"{boundary.tariff} share"
            payers.accounts.append(Account(mpan, boundary.side, period, "EDCM", name, from_ehv(own[side]), "super_red"))
    owed = float(shares.boundary_p_per_day[side].sum())
    charged = float(shares.rounded_p_per_day[pays, side].sum())
    replaced = float(shares.unrounded_p_per_day[~pays, side].sum())
    payers.sharing.append(Sharing(period, boundary.side, owed, charged, replaced, owed - charged - replaced))


def who_pays(network: Network, period: Period, prices: Prices, solution: str) -> Payers:
    if network.fully_settled:
        return embedded(network, period, prices, solution)
    return at_boundary(network, network.billed, period, prices)
