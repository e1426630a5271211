"""Fully settled private networks at EHV: each customer's charges, and how they add up against one boundary bill."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from cdcm_les.base import axes
from cdcm_les.base.arrays import Array, Mask, as_array
from cdcm_les.base.money import pounds
from cdcm_les.base.problems import InputError, Problem, Source, did_you_mean, raise_if_any
from cdcm_les.boundaries import BOUNDARIES, BOUNDARY_NAMES
from cdcm_les.model import Calculation as CdcmCalculation
from cdcm_les.tariff_tables import tariff_tables
from edcm_les.charges import KINDS, SIDES, SUPER_RED
from edcm_les.les.apportion import Apportionment, apportion

LES_COMPONENTS = slice(0, axes.FIXED + 1)  # three unit rates and a fixed charge
# Diversity explains a few times the agreed capacity, and spare capacity a fraction of it, but not this much.
_MOST_CAPACITY_RATIO = 20
_LLFC_LENGTH = 3


@dataclass(frozen=True)
class Customer:
    """One embedded MPAN. A year's kWh are NaN where they are not known."""

    name: str
    mpan: str
    side: int  # into SIDES
    installed_kva: float
    tariff: str  # for an LV or HV customer, its CDCM tariff; else empty
    band_kwh: Array  # [red, amber, green]
    super_red_kwh: float
    source: Source
    billed_with: str = ""  # the MPAN that pays the one fixed charge of an LES table for both

    def joins(self, other: "Customer") -> bool:
        """Whether this MPAN is billed with the other, which pays their one fixed charge."""
        return bool(self.billed_with) and (self.billed_with, self.side) == (other.mpan, other.side)


@dataclass(frozen=True)
class Network:
    name: str  # that of its boundary site
    customers: tuple[Customer, ...]
    agreed_kva: Array  # [side] at the boundary; NaN where the list of customers does not say
    level: str  # the boundary's, for choosing an LES table; empty where the list does not say
    source: Source


@dataclass(frozen=True)
class Boundary:
    """A boundary's tariff, calculated or published, and what it is paid on."""

    charges: Array  # [charge] rounded
    agreed_kva: Array  # [side]
    super_red_kwh: Array  # [side] NaN where not known
    days: float
    level: str
    band: int | None = None  # 0 for no residual; None if it is not known
    site: int | None = None  # its position among the EDCM's sites; None if its tariff was published
    metered: bool = False  # whether `super_red_kwh` comes from half-hourly data, and not from the site's inputs


@dataclass(frozen=True)
class Settlement:
    """One network's charges. Amounts are in £ a year, and `part` is fixed, capacity."""

    network: Network
    boundary: Boundary
    shares: Apportionment
    les_table: str
    les_charges: Array  # [customer, LES component] NaN for a customer that pays its share

    @cached_property
    def _sides(self) -> Mask:
        """[customer, side] True for the side, import or export, that the customer's MPAN is on."""
        return np.array([[customer.side == side for side in range(len(SIDES))] for customer in self.network.customers])

    @cached_property
    def on_les_table(self) -> Mask:
        """[customer] Those at LV or HV, who pay an LES table in place of their share."""
        return np.array([bool(customer.tariff) for customer in self.network.customers])

    def own_side(self, charges: Array) -> Array:
        """[customer, kind] Each customer's import charges or export charges, picked from [customer, charge]."""
        return charges.reshape(-1, len(SIDES), len(KINDS))[self._sides]

    def yearly_gbp(self, p_per_day: Array) -> Array:
        """£/year = p/day × the days for which the boundary is a customer / 100."""
        return p_per_day * self.boundary.days / 100

    @cached_property
    def _super_red_gbp(self) -> Array:
        """[customer] NaN where there is a rate and the units are not known."""
        kwh = as_array([customer.super_red_kwh for customer in self.network.customers])
        return _cost_gbp(self.own_side(self.shares.rounded)[:, SUPER_RED], kwh)

    @cached_property
    def share_gbp(self) -> Array:
        """[customer] At the rounded charges, with super-red units where they are known."""
        return as_array(
            self.yearly_gbp(self.shares.rounded_p_per_day.sum(axis=(1, 2))) + np.nan_to_num(self._super_red_gbp)
        )

    @cached_property
    def paid_gbp(self) -> Array:
        """[customer] Its share or, at LV and HV, its bill on the LES table."""
        kwh = as_array([customer.band_kwh for customer in self.network.customers])
        charges = np.nan_to_num(self.les_charges)
        les_gbp = _cost_gbp(charges[:, axes.UNITS], kwh).sum(axis=1) + self.yearly_gbp(charges[:, axes.FIXED])
        return np.where(self.on_les_table, les_gbp, self.share_gbp)

    @cached_property
    def _boundary_super_red_gbp(self) -> float:
        rates = np.nan_to_num(self.boundary.charges).reshape(len(SIDES), -1)[:, SUPER_RED]
        return float(_cost_gbp(rates, self.boundary.super_red_kwh).sum())

    @property
    def netting_known(self) -> bool:
        """Whether super-red units are known both at the boundary and for every customer."""
        return bool(np.isfinite(self._super_red_gbp.sum() + self._boundary_super_red_gbp))

    @property
    def boundary_bill_gbp(self) -> float:
        """What a single customer at the boundary would pay.

        Unless `netting_known`, this takes only the super-red units given for customers, so that the two can be
        compared.
        """
        super_red = self._boundary_super_red_gbp if self.netting_known else np.nansum(self._super_red_gbp)
        return float(self.yearly_gbp(self.shares.boundary_p_per_day).sum() + super_red)

    @property
    def differences_gbp(self) -> dict[str, float]:
        """Why the customers together pay other than the boundary's bill. NaN is not known."""
        return {
            "rounding": 0.0 - float(self.yearly_gbp(self.shares.left_over_p_per_day).sum()),
            "super-red units before netting": float(self._super_red_gbp.sum() - self._boundary_super_red_gbp),
            "LES tables in place of shares": float((self.paid_gbp - self.share_gbp).sum()),
        }


def _cost_gbp(p_per_kwh: Array, kwh: Array) -> Array:
    """£ = p/kWh × kWh / 100. With no rate the cost is zero, even if the units are not known."""
    return np.where(p_per_kwh == 0, 0.0, p_per_kwh * kwh / 100)


def _les_table(boundary: Boundary) -> str:
    """The LES table for the boundary's level, or "" if that is not known.

    No table is for a 132kV/HV substation. Its network starts at HV, as at an EHV/HV one, so it takes that table.
    """
    level = "EHV/HV" if boundary.level == "132kV/HV" else boundary.level
    return BOUNDARIES[BOUNDARY_NAMES.index(level)].table if level else ""


def _les_charges(network: Network, table: str, cdcm: CdcmCalculation | None, problems: list[Problem]) -> Array:
    """[customer, LES component] What LV and HV customers pay (DCP 328 §4.45)."""
    charges = np.full((len(network.customers), LES_COMPONENTS.stop), np.nan)
    rows = tariff_tables(cdcm.inputs.tariffs, cdcm.rounded)[table] if cdcm and table else []
    by_name = {row.name.casefold(): row for row in rows}
    for index, customer in enumerate(network.customers):
        if not customer.tariff:
            continue
        row = by_name.get(customer.tariff.casefold())
        if cdcm is None:
            cause, fix = "pays an LES table, which comes from the CDCM", "Give the CDCM workbook with --cdcm."
        elif not table:
            cause, fix = "pays an LES table, but the boundary's level is not known", "Fill in boundary_level."
        elif row is None:
            cause = f'has the tariff "{customer.tariff}", which is not in {table}'
            fix = did_you_mean(customer.tariff, [row.name for row in rows])
            if len(customer.tariff) <= _LLFC_LENGTH:
                fix = "If it is an LLFC or DUoS tariff ID, give its name, or a schedule that lists it."
        elif cdcm.inputs.tariffs.demand[row.index[1]] != (SIDES[customer.side] == "import"):
            cause, fix = f'is an {SIDES[customer.side]} MPAN, which "{row.name}" is not for', "Correct one of the two."
        elif np.isnan([*customer.band_kwh, customer.super_red_kwh]).any():
            cause = "pays an LES table, but its units are not all given"
            fix = "Fill in red_kwh, amber_kwh, green_kwh and super_red_kwh, or give half-hourly data with --data."
        else:
            charges[index] = row.charges[LES_COMPONENTS]
            if customer.billed_with:
                charges[index, axes.FIXED] = 0
            continue
        problems.append(Problem("les-tariff", f'"{customer.name}" {cause}', fix, customer.source))
    return charges


def settle(network: Network, boundary: Boundary, cdcm: CdcmCalculation | None = None) -> Settlement:
    """Share the boundary's tariff by `apportion` (DCP 328 §4.43), and find LV and HV customers' LES tariffs (§4.45).

    `cdcm` is needed only for those customers. They count in the installed capacity, but pay their tariff in place of
    their share: that is our reading.
    """
    problems: list[Problem] = []
    table = _les_table(boundary)
    les_charges = _les_charges(network, table, cdcm, problems)
    for_import, for_export = (
        [customer.installed_kva if customer.side == side else 0.0 for customer in network.customers]
        for side in range(len(SIDES))
    )
    try:
        shares = apportion(
            boundary.charges,
            agreed_import_kva=boundary.agreed_kva[0],
            agreed_export_kva=boundary.agreed_kva[1],
            installed_import_kva=for_import,
            installed_export_kva=for_export,
        )
    except InputError as error:
        placed = [
            replace(one, cause=f'at "{network.name}", {one.cause}', source=network.source) for one in error.problems
        ]
        raise InputError(placed + problems) from error
    raise_if_any(problems)
    return Settlement(network, boundary, shares, table, les_charges)


def settlement_warnings(settlement: Settlement) -> list[Problem]:
    """Warnings about capacities that look wrong, and about LES tables that do not add up to customers' shares."""
    network, warnings = settlement.network, []
    for side, name in enumerate(SIDES):
        on_side = [customer for customer in network.customers if customer.side == side]
        agreed, installed = settlement.boundary.agreed_kva[side], sum(customer.installed_kva for customer in on_side)
        if on_side and not agreed:
            cause = f'"{network.name}" has no chargeable {name} capacity, so its {name} MPANs have none to share'
            warnings.append(Problem("no-boundary-capacity", cause, "Check the boundary's capacity.", on_side[0].source))
        elif on_side and max(agreed / installed, installed / agreed) > _MOST_CAPACITY_RATIO:
            cause = (
                f'"{network.name}" has {installed:,.10g} kVA of {name} capacity installed and {agreed:,.10g} kVA '
                "agreed, which puts its customers' capacity rate far from the boundary's"
            )
            fix = "Check that both are in kVA, and that every customer is listed."
            warnings.append(Problem("installed-capacity", cause, fix, on_side[0].source))
    if settlement.on_les_table.any():
        gap = float((settlement.paid_gbp - settlement.share_gbp).sum())
        cause = (
            f'at "{network.name}", LV and HV customers pay the {settlement.les_table} table, which comes to '
            f"{pounds(abs(gap))} a year {'more' if gap > 0 else 'less'} than their share of the boundary's charges"
        )
        warnings.append(Problem("les-table-gap", cause, "DCP 328 does not say who makes that up."))
    return warnings
