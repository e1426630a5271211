"""Price the three models in turn, each on the others' results, until those stop moving."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, TypeVar

import numpy as np

from cdcm_les.base.arrays import Array, as_array
from cdcm_les.dataset import Dataset as CdcmDataset
from cdcm_les.dataset import ModelDataset
from cdcm_les.pcdm.ldno_tariffs import LdnoRevenue, LdnoTariffs, ldno_tariffs
from cdcm_les.pcdm.run import Dataset as PcdmDataset
from cdcm_les.pcdm.run import Run as PcdmRun
from cdcm_les.pcdm.run import price_pcdm
from cdcm_les.run import Run as CdcmRun
from edcm_les.dataset import Dataset as EdcmDataset
from edcm_les.from_cdcm import shared_inputs
from edcm_les.inputs import GENERAL_SPECS
from edcm_les.run import Run as EdcmRun
from edcm_les.run import price as price_edcm
from edcm_les.run import total_revenue_gbp

T = TypeVar("T")

DISCOUNT_TOLERANCE, REVENUE_TOLERANCE_GBP = 1e-10, 1.0
# Rounded tariffs can make revenue alternate between two values for ever.
MOST_PASSES = 20


@dataclass(frozen=True)
class Models:
    """The workbooks' own inputs, and how to price the CDCM with the user's options."""

    cdcm: CdcmDataset
    price_cdcm: Callable[..., CdcmRun]
    pcdm: PcdmDataset | None = None
    edcm: EdcmDataset | None = None
    ldno_volumes: Array | None = None  # [boundary, tariff, component]
    interconnector_gbp: float = 0.0


@dataclass(frozen=True)
class Pass:
    """One pricing of each model. What the CDCM assumed is in its inputs; what the others found is here."""

    cdcm: CdcmRun
    edcm: EdcmRun | None
    pcdm: PcdmRun | None
    ldno: LdnoTariffs | None
    ldno_revenue: LdnoRevenue | None
    interconnector_gbp: float

    @property
    def assumed_discounts(self) -> Array:
        return self.cdcm.calculation.inputs.ldno_discount

    @property
    def found_discounts(self) -> Array:
        return self.pcdm.calculation.ldno_discount if self.pcdm else self.assumed_discounts

    @property
    def assumed_outside_gbp(self) -> float:
        """Revenue raised outside the CDCM. NaN if its workbook gives the target without it."""
        return float(self.cdcm.calculation.inputs.edcm_revenue_gbp)

    @property
    def edcm_gbp(self) -> float | None:
        return total_revenue_gbp(self.edcm.calculation) if self.edcm else None

    @property
    def ldno_gbp(self) -> float:
        """Without the adders, which recover costs that the CDCM's target already holds."""
        return float(self.ldno_revenue.without_adders_gbp.sum()) if self.ldno_revenue else 0.0

    @property
    def found_outside_gbp(self) -> float:
        edcm_gbp = self.edcm_gbp
        return self.assumed_outside_gbp if edcm_gbp is None else edcm_gbp + self.ldno_gbp + self.interconnector_gbp

    @property
    def discount_gap(self) -> float:
        return float(np.abs(self.found_discounts - self.assumed_discounts).max())

    @property
    def revenue_gap_gbp(self) -> float:
        """Found less assumed; zero where the CDCM assumes nothing."""
        return 0.0 if math.isnan(self.assumed_outside_gbp) else self.found_outside_gbp - self.assumed_outside_gbp

    @property
    def settled(self) -> bool:
        return self.discount_gap < DISCOUNT_TOLERANCE and abs(self.revenue_gap_gbp) < REVENUE_TOLERANCE_GBP


def with_inputs(dataset: ModelDataset[T], **values: Any) -> ModelDataset[T]:
    """The new values come from no cell, and the workbook's own results no longer follow from them."""
    inputs: Any = dataset.inputs
    return replace(
        dataset,
        inputs=replace(inputs, **{name: as_array(value) for name, value in values.items()}),
        sources={entry: source for entry, source in dataset.sources.items() if entry[0] not in values},
        own_tariffs={},
    )


def _edcm_after(dataset: EdcmDataset, cdcm: CdcmRun) -> EdcmDataset:
    shared: dict[str, Any] = {
        name: value if GENERAL_SPECS[name].levels else float(value)
        for name, value in shared_inputs(cdcm.calculation).items()
    }
    return replace(dataset, inputs=replace(dataset.inputs, general=replace(dataset.inputs.general, **shared)))


def _pcdm_after(dataset: PcdmDataset, cdcm: CdcmRun, edcm: EdcmRun | None) -> PcdmDataset:
    costs = cdcm.calculation.allocation.costs
    dataset = with_inputs(dataset, cdcm_assets_gbp=[*costs.network_assets_gbp, *costs.service_assets_gbp])
    if edcm is None:
        return dataset
    assets = edcm.calculation.assets
    return with_inputs(
        dataset, edcm_assets_gbp=assets.demand_sole_use_gbp + assets.generation_sole_use_gbp + assets.shared_gbp
    )


def _cdcm_after(dataset: CdcmDataset, last: Pass) -> CdcmDataset:
    dataset = with_inputs(dataset, ldno_discount=last.found_discounts)
    if last.edcm is None or math.isnan(last.assumed_outside_gbp):
        return dataset
    allowed_gbp, outside_gbp = (
        dataset.inputs.target_revenue_gbp + dataset.inputs.edcm_revenue_gbp,
        last.found_outside_gbp,
    )
    return with_inputs(dataset, target_revenue_gbp=allowed_gbp - outside_gbp, edcm_revenue_gbp=outside_gbp)


def _one_pass(models: Models, dataset: CdcmDataset, linked: bool) -> Pass:
    cdcm = models.price_cdcm(dataset)
    edcm = pcdm = ldno = revenue = None
    if models.edcm:
        edcm = price_edcm(_edcm_after(models.edcm, cdcm) if linked else models.edcm)
    if models.pcdm:
        pcdm = price_pcdm(_pcdm_after(models.pcdm, cdcm, edcm) if linked else models.pcdm)
        ldno = ldno_tariffs(
            cdcm.calculation, pcdm.calculation.ehv_discount, cdcm.adders.totals if cdcm.adders else None
        )
        revenue = None if models.ldno_volumes is None else ldno.revenue(models.ldno_volumes)
    return Pass(cdcm, edcm, pcdm, ldno, revenue, models.interconnector_gbp)


def run_round(models: Models, linked: bool = True) -> tuple[Pass, ...]:
    """Every pass; the last is the one to publish. Unless `linked`, each model keeps its workbook's own values."""
    passes = [_one_pass(models, models.cdcm, linked)]
    while linked and not passes[-1].settled and len(passes) < MOST_PASSES:
        passes.append(_one_pass(models, _cdcm_after(models.cdcm, passes[-1]), linked))
    return tuple(passes)
