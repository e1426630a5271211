"""LDNO tariffs at the five EHV boundaries: the ATW tariffs less the discounts of table 1181."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from cdcm_les.base.arrays import Array, Mask, as_array, excel_round
from cdcm_les.base.axes import DECIMAL_PLACES, FIXED, IS_FIXED, revenue_gbp
from cdcm_les.inputs import PASS_THROUGHS, Inputs
from cdcm_les.model import Calculation
from cdcm_les.pcdm.rules import BOUNDARIES
from cdcm_les.steps.adders import payers
from cdcm_les.tariff_tables import TariffRow
from cdcm_les.tariffs import TariffSet, route_name

# In the order of table 1181's rows, as on every boundary axis here. Annex 4 lists them the other way up.
EHV_ROUTES = tuple(f"LDNO {boundary}" for boundary in BOUNDARIES)


def has_ldno_tariff(tariffs: TariffSet) -> Mask:
    """[tariff] All but the "no RP charge" tariffs."""
    return tariffs.where(lambda tariff: not tariff.atw_only)


def discount_columns(tariffs: TariffSet) -> list[int]:
    """Each tariff's column of table 1181. Generation's is that of demand one voltage up."""
    columns: list[int] = np.where(tariffs.demand, tariffs.voltage, tariffs.voltage + 1).tolist()
    return columns


@dataclass(frozen=True)
class LdnoRevenue:
    """[boundary, tariff] £ a year at the rounded tariffs."""

    total_gbp: Array
    adders_gbp: Array  # the part of the total that the pass-through adders raise

    @property
    def without_adders_gbp(self) -> Array:
        return self.total_gbp - self.adders_gbp


@dataclass(frozen=True)
class LdnoTariffs:
    """One network's tariffs at the EHV boundaries, zero where a charge does not apply."""

    inputs: Inputs
    discount: Array  # [boundary, tariff]
    adders: Array  # [boundary, tariff] p/MPAN/day, not discounted
    unrounded: Array  # [boundary, tariff, component]

    @cached_property
    def rounded(self) -> Array:
        return excel_round(self.unrounded, DECIMAL_PLACES)

    def rows(self, *, rounded: bool = True) -> list[TariffRow]:
        """As in Annex 4, from HVplus up to 0000."""
        tariffs = self.inputs.tariffs
        charges = np.where(tariffs.components, self.rounded if rounded else self.unrounded, np.nan)
        return [
            TariffRow(route_name(EHV_ROUTES[b], tariffs.names[t]), tariffs.tariffs[t], (b, t), charges[b, t])
            for b in reversed(range(len(EHV_ROUTES)))
            for t in np.flatnonzero(has_ldno_tariff(tariffs)).tolist()
        ]

    def revenue(self, volumes: Array) -> LdnoRevenue:
        """Revenue (£/year) = Σ rounded charge × volume; the adders' part = adder × MPANs × days / 100.

        `volumes` is [boundary, tariff, component], in the units of the CDCM's forecast.
        """
        days = self.inputs.days
        return LdnoRevenue(revenue_gbp(self.rounded, volumes, days), self.adders * volumes[..., FIXED] * days / 100)


def ldno_tariffs(calculation: Calculation, discounts: Array, adders: Mapping[str, float] | None = None) -> LdnoTariffs:
    """Each charge, in its own unit, from the unrounded all-the-way (ATW) charge.

        charge = (ATW charge before matching + residual element) × (1 − discount) + pass-through adders

    `discounts` is table 1181: [boundary, column]. Generation is discounted like the rest. The adders (p/MPAN/day) are
    on the fixed charge only. A tariff takes its ATW tariff's, unless `adders` gives one by its published name.

    Source: the formula is inferred from Annex 4 of distributors' schedules, which it reproduces.
    """
    tariffs, given = calculation.inputs.tariffs, adders or {}
    exists = has_ldno_tariff(tariffs)
    discount = as_array(discounts)[:, discount_columns(tariffs)]
    matched = calculation.allocation.before_matching + calculation.matching.elements
    atw_adders = dict(zip(tariffs.names, calculation.adders.charged[0].tolist(), strict=True))
    charged = as_array([[given.get(route_name(r, name), x) for name, x in atw_adders.items()] for r in EHV_ROUTES])
    charged *= exists & tariffs.components[:, FIXED]
    unrounded = matched * ((1 - discount) * exists)[..., None] + charged[..., None] * IS_FIXED
    return LdnoTariffs(calculation.inputs, discount, charged, unrounded)


def extra_mpans(tariffs: TariffSet, volumes: Array) -> dict[str, Array]:
    """The CDCM inputs by which the MPANs in `volumes`, [boundary, tariff, component], share the pass-through costs."""
    mpans = volumes[..., FIXED].sum(axis=0)
    return {
        cost.extra_mpans: as_array(mpans[payers(name, tariffs)].sum())
        for name, cost in PASS_THROUGHS.items()
        if cost.extra_mpans
    }
