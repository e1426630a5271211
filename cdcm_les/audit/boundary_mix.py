"""What each level contributes to one tariff, all-the-way and at each LES boundary."""

from dataclasses import dataclass

import numpy as np

from cdcm_les.audit.explanation import average_customer_gbp
from cdcm_les.audit.subject import Subject
from cdcm_les.base.arrays import Array, as_array
from cdcm_les.base.axes import CAPACITY, CHARGING_LEVELS, COMPONENTS, EXCEEDED, FIXED, REACTIVE, ROUTES
from cdcm_les.boundaries import BOUNDARY_NAMES, levels_kept, listed
from cdcm_les.model import Calculation
from cdcm_les.pcdm.ldno_tariffs import LdnoTariffs
from cdcm_les.steps.matching import residual_scale

PARTS = (*CHARGING_LEVELS, "Residual", "Adders", "Rounding and floors")


@dataclass(frozen=True)
class BoundaryMix:
    per_customer: bool  # £ a year for an average customer; otherwise unit rate 1 in p/kWh, as there is no average
    tables: tuple[str, ...]
    amounts: Array  # [table, part] which add up to the amount at the rounded tariff


def _parts(calculation: Calculation, subject: Subject, weights: Array) -> Array:
    t, b, options = subject.tariff, subject.boundary, calculation.options
    has_fixed = subject.components(calculation.inputs.tariffs)[FIXED]
    if b is None:
        charged = weights * (1 - calculation.allocation.volumes.discount[subject.route, t])
        kept, scale = np.ones(len(CHARGING_LEVELS)), 1.0
    else:
        # A charge folded into the fixed charge costs an average customer what it did before.
        charged = weights.copy()
        charged[[FIXED, CAPACITY, EXCEEDED, REACTIVE]] *= has_fixed
        charged[EXCEEDED] *= options.exceeded_capacity == "fold"
        kept, scale = as_array(levels_kept(options)[b]), residual_scale(calculation.les, options)[b, t]
    unrounded = subject.charges(calculation.unrounded)
    residual = charged @ calculation.matching.elements[t] * scale
    adders = weights[FIXED] * calculation.adders.charged[subject.route, t] * has_fixed
    parts = np.append(charged @ calculation.allocation.by_level[t] * kept, [residual, adders])
    floored = weights @ unrounded - parts.sum() if options.negative_charges == "floor" else 0.0
    return np.append(parts, floored + weights @ (subject.charges(calculation.rounded) - unrounded))


def _parts_at_ehv(calculation: Calculation, ldno: LdnoTariffs, e: int, t: int, weights: Array) -> Array:
    charged = weights * (1 - ldno.discount[e, t])
    rounding = weights @ (ldno.rounded[e, t] - ldno.unrounded[e, t])
    rest = [charged @ calculation.matching.elements[t], weights[FIXED] * ldno.adders[e, t], rounding]
    return np.append(charged @ calculation.allocation.by_level[t], rest)


def boundary_mix(calculation: Calculation, subject: Subject, ldno: LdnoTariffs | None = None) -> BoundaryMix:
    t = subject.tariff
    tables = {ROUTES[route]: Subject(t, route) for route in (0, subject.route)}
    for b in np.flatnonzero(listed(calculation.inputs.tariffs)[:, t]).tolist():
        tables[f"LES {BOUNDARY_NAMES[b]}"] = Subject(t, boundary=b)
    per_customer = average_customer_gbp(calculation, t)
    weights = np.eye(len(COMPONENTS))[0] if per_customer is None else per_customer
    amounts = [(name, _parts(calculation, table, weights)) for name, table in tables.items()]
    if ldno and subject.ehv_route is not None:
        amounts.insert(1, (subject.route_name, _parts_at_ehv(calculation, ldno, subject.ehv_route, t, weights)))
    names, parts = zip(*amounts, strict=True)
    return BoundaryMix(per_customer is not None, names, as_array(parts))
