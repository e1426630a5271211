"""What each level contributes to one tariff, all-the-way and at each LES boundary."""

from dataclasses import dataclass

import numpy as np

from cdcm_les.audit.explanation import average_customer_gbp
from cdcm_les.audit.subject import Subject
from cdcm_les.base.arrays import Array, as_array
from cdcm_les.base.axes import ATW_ROUTE, CAPACITY, CHARGING_LEVELS, COMPONENTS, EXCEEDED, FIXED, REACTIVE, ROUTES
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
    """[part] What each of PARTS adds to one row. `weights` [component] turn its charges into one amount."""
    tariff, boundary, options = subject.tariff, subject.boundary, calculation.options
    has_fixed = subject.components(calculation.inputs.tariffs)[FIXED]
    if boundary is None:
        charged = weights * (1 - calculation.allocation.volumes.discount[subject.route, tariff])
        kept, scale = np.ones(len(CHARGING_LEVELS)), 1.0
    else:
        # A charge folded into the fixed charge costs an average customer what it did before.
        charged = weights.copy()
        charged[[FIXED, CAPACITY, EXCEEDED, REACTIVE]] *= has_fixed
        charged[EXCEEDED] *= options.exceeded_capacity == "fold"
        kept, scale = (
            as_array(levels_kept(options)[boundary]),
            residual_scale(calculation.les, options)[boundary, tariff],
        )
    unrounded = subject.charges(calculation.unrounded)
    residual = charged @ calculation.matching.elements[tariff] * scale
    adders = weights[FIXED] * calculation.adders.charged[subject.route, tariff] * has_fixed
    parts = np.append(charged @ calculation.allocation.by_level[tariff] * kept, [residual, adders])
    floored = weights @ unrounded - parts.sum() if options.negative_charges == "floor" else 0.0
    return np.append(parts, floored + weights @ (subject.charges(calculation.rounded) - unrounded))


def _parts_at_ehv(calculation: Calculation, ldno: LdnoTariffs, ehv_route: int, tariff: int, weights: Array) -> Array:
    """[part] As `_parts`, for an LDNO tariff at an EHV boundary."""
    charged = weights * (1 - ldno.discount[ehv_route, tariff])
    rounding = weights @ (ldno.rounded[ehv_route, tariff] - ldno.unrounded[ehv_route, tariff])
    rest = [charged @ calculation.matching.elements[tariff], weights[FIXED] * ldno.adders[ehv_route, tariff], rounding]
    return np.append(charged @ calculation.allocation.by_level[tariff], rest)


def boundary_mix(calculation: Calculation, subject: Subject, ldno: LdnoTariffs | None = None) -> BoundaryMix:
    """The parts of the subject's tariff at ATW, on its own route, and at each LES boundary that lists it."""
    tariff = subject.tariff
    tables = {ROUTES[route]: Subject(tariff, route) for route in (ATW_ROUTE, subject.route)}
    for boundary in np.flatnonzero(listed(calculation.inputs.tariffs)[:, tariff]).tolist():
        tables[f"LES {BOUNDARY_NAMES[boundary]}"] = Subject(tariff, boundary=boundary)
    per_customer = average_customer_gbp(calculation, tariff)
    only_unit_rate_1 = np.eye(len(COMPONENTS))[0]
    weights = only_unit_rate_1 if per_customer is None else per_customer
    amounts = [(name, _parts(calculation, table, weights)) for name, table in tables.items()]
    if ldno and subject.ehv_route is not None:
        amounts.insert(1, (subject.route_name, _parts_at_ehv(calculation, ldno, subject.ehv_route, tariff, weights)))
    names, parts = zip(*amounts, strict=True)
    return BoundaryMix(per_customer is not None, names, as_array(parts))
