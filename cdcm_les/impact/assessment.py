"""One area's impact assessment: the baseline against each solution (second consultation, §7.4–7.14)."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from cdcm_les.base.arrays import Array, as_array
from cdcm_les.base.axes import FIXED, ROUTES, UNITS
from cdcm_les.base.problems import Problem
from cdcm_les.base.provenance import Provenance
from cdcm_les.base.self_check import SelfCheck
from cdcm_les.boundaries import BOUNDARY_NAMES, CDCM_BOUNDARIES, listed
from cdcm_les.checks.results import result_warnings
from cdcm_les.impact.site_sizes import SiteSize, site_sizes
from cdcm_les.model import Calculation, calculate
from cdcm_les.run import Run
from cdcm_les.typical_bills import Bills, typical_customer, yearly_bills

SOLUTION_ORDER = ("A", "B", "draft")
USAGES = (0.0, 0.25, 0.5, 0.75, 1.0, 1.5, 2.0, 3.0)  # multiples of the typical customer's units
# The boundaries at which the CDCM has an LDNO tariff as well as an LES tariff.
LDNO_ROUTES = {"LV": "LDNO LV", "HV": "LDNO HV"}
# These concern tariffs with no customers, or a share of zero that was asked for.
_BESIDE_THE_POINT = ("averages-pooled", "averages-none", "no-les-volumes")


class AreaRevenue(NamedTuple):
    """Forecast revenue from the rounded tariffs (§7.5–7.7)."""

    baseline_gbp: float
    solution_a_gbp: float
    solution_b_gbp: float
    draft_gbp: float

    @property
    def changes_gbp(self) -> list[float]:
        """Each solution less the baseline."""
        return [gbp - self.baseline_gbp for gbp in self[1:]]

    @property
    def changes(self) -> list[float]:
        """The same, as shares of the baseline."""
        return [gbp / self.baseline_gbp if self.baseline_gbp else np.nan for gbp in self.changes_gbp]

    @property
    def correction_gbp(self) -> float:
        """What Solution A leaves to be recovered next year (§7.6, §7.11)."""
        return self.baseline_gbp - self.solution_a_gbp


class Bill(NamedTuple):
    """A typical customer's yearly bill. Behind an LES, the baseline is the ATW bill (§7.8–7.9, §7.11–7.12)."""

    tariff: str
    connection: str  # a route, or "LES" and a boundary
    baseline_gbp: float
    solution_a_gbp: float
    solution_b_gbp: float
    draft_gbp: float
    solution_a_next_year_gbp: float


class Usage(NamedTuple):
    """The yearly bill of an LES customer whose units are `usage` times the typical customer's (§7.10)."""

    tariff: str
    boundary: str
    usage: float
    baseline_gbp: float
    solution_a_gbp: float
    solution_b_gbp: float
    a_less_b_gbp: float


class Margin(NamedTuple):
    """A typical customer's bills at one boundary. A margin is the ATW bill less the LES or LDNO bill (§7.13–7.14)."""

    tariff: str
    boundary: str
    solution: str
    atw_gbp: float
    les_gbp: float
    ldno_gbp: float
    les_margin_gbp: float
    ldno_margin_gbp: float


@dataclass(frozen=True)
class AreaImpact:
    area: str
    run: Run  # under Solution B
    boundaries: tuple[str, ...]  # those assessed: the three of Tables 146B.1–3, and any other with LES volumes
    revenue: AreaRevenue
    bills: tuple[Bill, ...]
    usage: tuple[Usage, ...]
    margins: tuple[Margin, ...]
    site_sizes: tuple[SiteSize, ...]
    warnings: tuple[Problem, ...]


def les_connection(boundary: str) -> str:
    return f"LES {boundary}"


def _bill_rows(calculation: Calculation, bills: list[Bills], shown: list[int], typical: list[int]) -> Iterator[Bill]:
    """`bills` are those under A, B, the draft and A next year. A leaves ATW and LDNO bills at the baseline."""
    tariffs = calculation.inputs.tariffs
    routes = np.stack([each.routes_gbp for each in bills], axis=-1).tolist()
    les = np.stack([each.les_gbp for each in bills], axis=-1).tolist()
    for t in typical:
        for r in np.flatnonzero(tariffs.on_route[:, t]):
            yield Bill(tariffs.names[t], ROUTES[r], routes[r][t][0], *routes[r][t])
        for b in (b for b in shown if listed(tariffs)[b, t]):
            yield Bill(tariffs.names[t], les_connection(BOUNDARY_NAMES[b]), routes[0][t][0], *les[b][t])


def _usage_rows(a: Calculation, b: Calculation, customer: Array, shown: list[int]) -> Iterator[Usage]:
    tariffs = a.inputs.tariffs
    customers = np.repeat(customer[None], len(USAGES), axis=0)
    customers[..., UNITS] *= as_array(USAGES)[:, None, None]
    under_a, under_b = yearly_bills(a, customers), yearly_bills(b, customers)
    metered_demand = tariffs.demand & tariffs.components[:, FIXED] & (customer[:, FIXED] > 0)
    for t, at in np.argwhere((listed(tariffs) & metered_demand).T).tolist():
        if at in shown:
            gbp = (under_a.routes_gbp[:, 0, t], under_a.les_gbp[:, at, t], under_b.les_gbp[:, at, t])
            for usage, (atw, a_gbp, b_gbp) in zip(USAGES, np.transpose(gbp).tolist(), strict=True):
                yield Usage(tariffs.names[t], BOUNDARY_NAMES[at], usage, atw, a_gbp, b_gbp, a_gbp - b_gbp)


def _margin_rows(calculation: Calculation, bills: list[Bills], typical: list[int]) -> Iterator[Margin]:
    tariffs = calculation.inputs.tariffs
    for t in typical:
        for boundary, route in LDNO_ROUTES.items():
            b, r = BOUNDARY_NAMES.index(boundary), ROUTES.index(route)
            if listed(tariffs)[b, t] and tariffs.on_route[r, t]:
                for solution, each in zip(SOLUTION_ORDER, bills, strict=True):
                    atw, les, ldno = map(float, (each.routes_gbp[0, t], each.les_gbp[b, t], each.routes_gbp[r, t]))
                    yield Margin(tariffs.names[t], boundary, solution, atw, les, ldno, atw - les, atw - ldno)


def _warnings(run: Run, solutions: list[Calculation]) -> Iterator[Problem]:
    """The run's warnings about its inputs, then those about results, each with the solutions that it concerns."""
    found: dict[Problem, list[str]] = {}
    for calculation in solutions:
        for warning in result_warnings(calculation):
            found.setdefault(warning, []).append(calculation.options.solution)
    yield from (warning for warning in run.warnings if warning not in found)
    for warning, names in found.items():
        if warning.check not in _BESIDE_THE_POINT and "rebates" not in warning.cause:
            yield replace(warning, cause=f"under {' and '.join(names)}, {warning.cause}")


def assess(area: str, run: Run) -> AreaImpact:
    """Price the run's inputs under every solution, and once more with Solution A's shortfall added to the target."""
    inputs, options, allocation = run.calculation.inputs, run.calculation.options, run.calculation.allocation
    solutions = [calculate(inputs, replace(options, solution=name), allocation) for name in SOLUTION_ORDER]
    a, b, _ = solutions
    revenue = AreaRevenue(float(a.revenue.by_route_gbp.sum()), *(float(each.revenue.total_gbp) for each in solutions))
    corrected = replace(inputs, target_revenue_gbp=as_array(inputs.target_revenue_gbp + revenue.correction_gbp))
    next_year = calculate(corrected, a.options, allocation)

    customer = typical_customer(inputs)
    typical = np.flatnonzero(customer[:, FIXED] > 0).tolist()
    shown = [at for at, volumes in enumerate(b.les.volumes) if at < CDCM_BOUNDARIES or volumes.any()]
    bills = [yearly_bills(each, customer) for each in (*solutions, next_year)]
    return AreaImpact(
        area,
        run,
        tuple(BOUNDARY_NAMES[at] for at in shown),
        revenue,
        tuple(_bill_rows(b, bills, shown, typical)),
        tuple(_usage_rows(a, b, customer, shown)),
        tuple(_margin_rows(b, bills[:-1], typical)),
        tuple(site_sizes(run, shown)),
        tuple(_warnings(run, solutions)),
    )


@dataclass(frozen=True)
class Assessment:
    """Every area, with the assumptions that they share."""

    areas: tuple[AreaImpact, ...]
    les_share: float
    split: dict[str, float]  # by boundary, adding up to 1
    warnings: tuple[Problem, ...]  # about the set of areas, then about each
    self_checks: dict[str, SelfCheck]  # by file

    @property
    def provenance(self) -> Provenance:
        files = [file for area in self.areas for file in area.run.dataset.files]
        return Provenance(list(dict.fromkeys(files)), self.warnings, self.self_checks)

    @property
    def total(self) -> AreaRevenue:
        return AreaRevenue(*map(sum, zip(*(area.revenue for area in self.areas), strict=True)))

    @property
    def boundaries(self) -> list[str]:
        return [name for name in BOUNDARY_NAMES if any(name in area.boundaries for area in self.areas)]
