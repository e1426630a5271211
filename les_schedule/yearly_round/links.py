"""The inputs that one model takes from another: as its workbook had them, and as the round left them."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from cdcm_les.base.specs import InputSpec
from cdcm_les.inputs import INPUT_SPECS as CDCM_SPECS
from cdcm_les.pcdm.inputs import INPUT_SPECS as PCDM_SPECS
from cdcm_les.pcdm.inputs import SHARED_WITH_EDCM
from edcm_les.from_cdcm import shared_inputs
from edcm_les.inputs import GENERAL_SPECS
from les_schedule.yearly_round.loop import Models, Pass

_INTO_CDCM = ("ldno_discount", "edcm_revenue_gbp", "target_revenue_gbp")
_INTO_PCDM = ("cdcm_assets_gbp", "edcm_assets_gbp")


@dataclass(frozen=True)
class Link:
    model: str
    label: str
    unit: str
    own: float  # NaN if the workbook does not give it
    used: float


def _links(
    model: str, specs: Mapping[str, InputSpec], names: Sequence[str], own: object, used: object
) -> Iterator[Link]:
    for name in names:
        spec, after = specs[name], np.atleast_1d(getattr(used, name))
        before = np.broadcast_to(getattr(own, name, np.nan), after.shape)
        entries = (spec.axes[0][1] if spec.axes else None) or ("",)
        for n, entry in enumerate(entries):
            if (model, name) != ("PCDM", "cdcm_assets_gbp") or SHARED_WITH_EDCM[n]:
                label = f"{spec.label}, {entry}" if entry else spec.label
                yield Link(model, label, spec.unit, float(before[n]), float(after[n]))


def links(models: Models, last: Pass) -> tuple[Link, ...]:
    found = list(_links("CDCM", CDCM_SPECS, _INTO_CDCM, models.cdcm.inputs, last.cdcm.calculation.inputs))
    if models.pcdm and last.pcdm:
        found += _links("PCDM", PCDM_SPECS, _INTO_PCDM, models.pcdm.inputs, last.pcdm.calculation.inputs)
    if models.edcm and last.edcm:
        own = models.edcm.as_saved.general if models.edcm.as_saved else None
        shared = list(shared_inputs(last.cdcm.calculation))
        found += _links("EDCM", GENERAL_SPECS, shared, own, last.edcm.calculation.inputs.general)
    return tuple(found)
