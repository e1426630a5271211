"""The general inputs that a CDCM run supplies."""

import math

from cdcm_les.base.arrays import Array, as_array
from cdcm_les.base.problems import Problem, Source
from cdcm_les.model import Calculation
from cdcm_les.run import Run
from edcm_les.categories import LEVELS

_COPIED = (
    "days", "direct_cost_gbp", "indirect_cost_gbp", "network_rates_gbp", "transmission_exit_gbp", "solr_gbp",
    "bad_debt_gbp",
)  # fmt: skip


def shared_inputs(cdcm: Calculation) -> dict[str, Array]:
    """By their names in `General`. Allowed revenue is left out unless the CDCM says what it deducts for the EDCM."""
    inputs, allocation, ehv = cdcm.inputs, cdcm.allocation, slice(len(LEVELS))
    shared = {name: as_array(getattr(inputs, name)) for name in _COPIED} | {
        "diversity": allocation.network.diversity[ehv],
        "cdcm_peak_kw": allocation.peak.system_peak_kw[ehv],
        "loss_factor": allocation.losses.loss_factor[ehv],
        "cdcm_assets_gbp": as_array([*allocation.costs.network_assets_gbp[1:], *allocation.costs.service_assets_gbp]),
    }
    if not math.isnan(inputs.edcm_revenue_gbp):
        shared["allowed_revenue_gbp"] = inputs.target_revenue_gbp + inputs.edcm_revenue_gbp
    return shared


def cdcm_warnings(cdcm: Run, year: str) -> list[Problem]:
    """What casts doubt on a CDCM run as the partner of EDCM inputs or tariffs for `year`."""
    dataset, warnings = cdcm.dataset, []
    source = Source(dataset.files[0].path.name)
    if dataset.year != year:
        cause = f"the CDCM is for {dataset.year}, but the EDCM's figures are for {year}"
        warnings.append(Problem("year", cause, "Use the same year for both, or check that they still hold.", source))
    if cdcm.self_check.alarming:
        warnings.append(Problem("cdcm-self-check", str(cdcm.self_check).rstrip("."), source=source))
    return [*warnings, *dataset.warnings]
