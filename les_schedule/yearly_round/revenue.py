"""Forecast revenue from every model's rounded charges, against what each is meant to raise."""

import math
from dataclasses import dataclass

from edcm_les.charges import EXPORT, IMPORT
from les_schedule.yearly_round.loop import Pass


@dataclass(frozen=True)
class RevenueGroup:
    """All in £ a year."""

    name: str
    parts_gbp: dict[str, float]
    target_gbp: float  # NaN if the workbooks do not give it

    @property
    def total_gbp(self) -> float:
        return sum(self.parts_gbp.values())


def _within_cdcm(last: Pass) -> RevenueGroup:
    calculation = last.cdcm.calculation
    labels = ("All-the-way tariffs", "LDNO tariffs at LV boundaries", "LDNO tariffs at HV boundaries")
    parts = dict(zip(labels, calculation.revenue.by_route_gbp.sum(axis=-1).tolist(), strict=True))
    if reduction_gbp := float(calculation.revenue.les_reduction_gbp.sum()):
        parts["Less proposed LES tariffs or rebates"] = -reduction_gbp
    if last.ldno_revenue:
        parts["Pass-through adders at EHV boundaries"] = float(last.ldno_revenue.adders_gbp.sum())
    return RevenueGroup("CDCM", parts, float(calculation.inputs.target_revenue_gbp))


def _outside_cdcm(last: Pass) -> RevenueGroup:
    assumed_gbp, parts = last.assumed_outside_gbp, {}
    if last.edcm:
        by_charge = last.edcm.calculation.revenue_gbp(last.edcm.calculation.rounded)
        parts["EDCM import charges"] = float(by_charge[:, IMPORT].sum())
        parts["EDCM export charges"] = float(by_charge[:, EXPORT].sum())
    if last.ldno_revenue:
        parts["LDNO tariffs at EHV boundaries, without adders"] = last.ldno_gbp
    if last.interconnector_gbp:
        parts["Interconnector revenue"] = last.interconnector_gbp
    if not last.edcm and not math.isnan(assumed_gbp):
        parts["Not calculated: as the CDCM workbook assumes"] = assumed_gbp - sum(parts.values())
    return RevenueGroup("Outside the CDCM", parts, assumed_gbp)


def revenue_groups(last: Pass) -> list[RevenueGroup]:
    """The CDCM, what is outside it, and the two together against allowed revenue."""
    within, outside = _within_cdcm(last), _outside_cdcm(last)
    if not outside.parts_gbp:
        return [within]
    allowed_gbp = within.target_gbp + outside.target_gbp
    if math.isnan(allowed_gbp) and last.edcm:
        allowed_gbp = last.edcm.calculation.inputs.general.allowed_revenue_gbp
    return [within, outside, RevenueGroup("All models", {x.name: x.total_gbp for x in (within, outside)}, allowed_gbp)]
