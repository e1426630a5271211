"""Which tariff each MPAN pays, on which side of its meter, and on which days."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from cdcm_les.bands.banding import GROUP_UNITS, band_of, misfit
from cdcm_les.base.arrays import Array
from cdcm_les.base.axes import CAPACITY, COMPONENTS, EXCEEDED, FIXED
from cdcm_les.base.problems import InputError, Problem, did_you_mean, raise_if_any
from cdcm_les.base.years import year_label
from cdcm_les.rules import ALL_TARIFFS
from cdcm_les.tariffs import Tariff
from edcm_les.charges import SIDES
from les_billing.billing.network import EXPORT, IMPORT, Mpan, Network
from les_billing.billing.prices import BandTable, YearPrices
from les_billing.period import Period
from les_schedule.published import EhvSite

EHV = "EHV"  # in place of a tariff: a share of the boundary's charges or, at the boundary, the site with this MPAN
_LONGEST_ID = 4
_EHV_COMPONENTS = [0, FIXED, CAPACITY, EXCEEDED]  # super-red is unit rate 1


def _key(name: str) -> str:
    return re.sub(r"[\W_]+", "", name.casefold())


_TARIFFS = {_key(name): tariff for name, tariff in ALL_TARIFFS.items()}


@dataclass(frozen=True, eq=False)
class Account:
    """One side of one MPAN, on days with one set of charges."""

    mpan: Mpan
    side: str
    period: Period
    table: str
    tariff: str
    charges: Array  # [component] NaN where a charge does not apply
    time_bands: BandTable

    @property
    def capacity_kva(self) -> float:
        return self.mpan.capacity_kva(self.side) or 0.0

    def pays(self, component: int) -> bool:
        return not np.isnan(self.charges[component])


def cdcm_tariff(name: str) -> Tariff | None:
    return _TARIFFS.get(_key(name))


def means_ehv(name: str) -> bool:
    return _key(name) in ("ehv", "edcm")


def tariff_names(mpan: Mpan) -> dict[str, str]:
    """The tariff named for each side that the MPAN has. An EHV tariff has the sides that are given a capacity."""
    if tariff := cdcm_tariff(mpan.tariff):
        names = {EXPORT if tariff.kind == "generation" else IMPORT: mpan.tariff}
    else:
        sides = [side for side in SIDES if mpan.capacity_kva(side)] or [IMPORT]
        names = dict.fromkeys(sides, mpan.tariff) if mpan.tariff else {}
    return names | ({EXPORT: mpan.export_tariff} if mpan.export_tariff else {})


def cdcm_account(network: Network, mpan: Mpan, side: str, period: Period, prices: YearPrices, table: str) -> Account:
    name = tariff_names(mpan)[side]
    tariff = cdcm_tariff(name)
    if tariff is None:
        fix = did_you_mean(name, dict.fromkeys(known.name_without_band for known in ALL_TARIFFS.values()))
        if len(name) <= _LONGEST_ID and not means_ehv(name):
            fix = "If it is an LLFC or DUoS tariff ID, give a schedule that lists it, with --tariffs or --time-bands."
        if network.edcm:
            fix += f' For a customer connected at EHV, write "{EHV}".'
        raise InputError(Problem("unknown-tariff", f'"{name[:80]}" is not a known tariff', fix, mpan.source))
    two_for_export = bool(mpan.tariff and mpan.export_tariff) and IMPORT not in tariff_names(mpan)
    if side == EXPORT and (tariff.kind != "generation" or two_for_export):
        fix = "Give a generation tariff as export_tariff, and only a demand tariff beside it."
        raise InputError(Problem("wrong-tariff", f'{mpan} cannot have the export tariff "{name}"', fix, mpan.source))
    rows = prices.table(table).charges
    name = _name_in_table(network, mpan, tariff, prices, table)
    if name not in rows:
        raise_if_any(row.problem for row in prices.table(table).left_out if name in row.labels)
        cause = f'the {table} table for {year_label(prices.year)} has no tariff "{name}"'
        fix = f"Check the tariff, and that the network's boundary is {network.boundary}."
        raise InputError(Problem("tariff-not-in-table", cause, fix, mpan.source))
    bands: BandTable = "unmetered" if tariff.kind == "unmetered" else "metered"
    return _with_capacity(Account(mpan, side, period, table, name, rows[name], bands))


def _name_in_table(network: Network, mpan: Mpan, tariff: Tariff, prices: YearPrices, table: str) -> str:
    """The row that an MPAN pays. If its tariff is named with no band, its capacity or annual kWh gives one."""
    if tariff.atw_only and table != "ATW":
        return tariff.name.removesuffix(" no RP charge")  # No LES tariff has a reactive power charge.
    if tariff.domestic or tariff.kind not in ("aggregated", "site-specific"):
        return tariff.name
    if not prices.band_limits:  # a year before residual bands
        return tariff.family
    if tariff.band:
        return tariff.name
    if network.final_demand is False:
        return f"{tariff.name} No Residual"
    group = str(tariff.residual_group)
    key = "import_capacity_kva" if GROUP_UNITS[group] == "kVA" else "annual_kwh"
    value = getattr(mpan, key)
    if value is None:
        fix = f'Give its {key}, or name the band, as in "{tariff.name} Band 2".'
        raise InputError(Problem("missing-key", f"{mpan} cannot be put in a residual band", fix, mpan.source))
    return f"{tariff.name} Band {band_of(value, prices.band_limits[group])}"


def band_warnings(account: Account, prices: YearPrices) -> list[Problem]:
    """A named band stands, since a site keeps the one that it was allocated, but it is often a slip."""
    tariff, mpan = cdcm_tariff(account.tariff), account.mpan
    why = misfit(tariff, mpan.import_capacity_kva, mpan.annual_kwh, prices.band_limits) if tariff else None
    fix = "The band named was used. Unless the distributor allocated it, name the tariff with no band (§4.73)."
    return [Problem("named-band", f"{mpan} {why}", fix, mpan.source)] if why else []


def _with_capacity(account: Account) -> Account:
    mpan = account.mpan
    if account.pays(CAPACITY) and mpan.capacity_kva(account.side) is None:
        cause = f"{mpan} has no {account.side} capacity, which {account.tariff} charges for"
        raise InputError(Problem("missing-key", cause, f"Give its {account.side}_capacity_kva.", mpan.source))
    return account


def from_ehv(charges: Array) -> Array:
    """[component] One side's four EHV charges among the seven of the CDCM."""
    components = np.full(len(COMPONENTS), np.nan)
    components[_EHV_COMPONENTS] = charges
    return components


def to_ehv(account: Account) -> Array:
    return account.charges[_EHV_COMPONENTS]


def ehv_accounts(
    network: Network, mpan: Mpan, side: str, period: Period, prices: YearPrices, warnings: list[Problem]
) -> list[Account]:
    """A boundary's own EDCM charges, with a new account from each day on which a schedule amends them."""
    name, tariffs = tariff_names(mpan)[side], prices.ehv_tariffs()
    if cdcm_tariff(name):
        cause = f'{mpan} is at an EHV boundary, but "{name}" is a CDCM tariff'
        fix = "Give the site's name as edcm.csv or the schedule's Annex 2 has it, or correct the boundary."
        raise InputError(Problem("wrong-tariff", cause, fix, mpan.source))
    accounts: list[Account] = []
    for part in period.cut_by(Period(day) for day in tariffs.changes):
        site = tariffs.site(mpan.core if means_ehv(name) else name, part.first)
        warnings += (warning for warning in tariffs.warnings if site.name in warning.cause)
        warnings += (*site.warnings, *_misfits(network, mpan, side, site, prices))
        charges = from_ehv(site.charges[SIDES.index(side)])
        if accounts and np.array_equal(accounts[-1].charges, charges, equal_nan=True):
            accounts[-1] = replace(accounts[-1], period=Period(accounts[-1].period.first, part.last))
        else:
            accounts.append(Account(mpan, side, part, "EDCM", f"{site.name} {side}", charges, "super_red"))
    return [_with_capacity(account) for account in accounts]


def _misfits(network: Network, mpan: Mpan, side: str, site: EhvSite, prices: YearPrices) -> Iterator[Problem]:
    """Where the site's charges and the network file disagree."""
    listed = {own for boundary in network.at_boundary for own in tariff_names(boundary)}
    for one, charges in zip(SIDES, site.charges, strict=True):
        if one in listed and not charges.any():
            cause = f"{site.name} has no {one} charges, but the boundary has an {one} capacity"
            yield Problem("no-ehv-charges", cause, "Check that it is the right site.", site.source)
        elif one not in listed and charges.any():
            cause = f"{site.name} has {one} charges, which were not billed"
            yield Problem("unbilled-ehv", cause, f"To bill them, give the boundary an {one}_capacity_kva.", site.source)
    # The fixed charge has the band's residual in it, so a bill cannot move a site to another band.
    if side == IMPORT and site.residual_band and mpan.import_capacity_kva and "EHV" in prices.band_limits:
        band = band_of(mpan.import_capacity_kva, prices.band_limits["EHV"])
        if band != site.residual_band:
            cause = f"{site.name} is priced in band {site.residual_band}, but {mpan} has the capacity of band {band}"
            yield Problem("boundary-band", cause, "Its charges were used as they are.", mpan.source)
