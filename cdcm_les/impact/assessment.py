"""One area's impact assessment: the baseline against each solution (second consultation, §7.4–7.14)."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from cdcm_les.base.arrays import Array, as_array
from cdcm_les.base.axes import ATW_ROUTE, FIXED, ROUTES, UNITS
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
    """Each typical customer's bills on every route, and behind an LES at each of the `shown` boundaries.

    `typical` lists the tariffs that have such a customer. `bills` are those under A, B, the draft and A next year. A
    leaves ATW and LDNO bills unchanged, so its bills are also the baseline.
    """
    tariffs = calculation.inputs.tariffs
    routes = np.stack([each.routes_gbp for each in bills], axis=-1).tolist()  # [route, tariff, solution]
    les = np.stack([each.les_gbp for each in bills], axis=-1).tolist()  # [boundary, tariff, solution]
    baseline = SOLUTION_ORDER.index("A")
    for tariff in typical:
        name, atw_gbp = tariffs.names[tariff], routes[ATW_ROUTE][tariff][baseline]
        for route in np.flatnonzero(tariffs.on_route[:, tariff]):
            yield Bill(name, ROUTES[route], routes[route][tariff][baseline], *routes[route][tariff])
        for boundary in shown:
            if listed(tariffs)[boundary, tariff]:
                yield Bill(name, les_connection(BOUNDARY_NAMES[boundary]), atw_gbp, *les[boundary][tariff])


def _usage_rows(solution_a: Calculation, solution_b: Calculation, customer: Array, shown: list[int]) -> Iterator[Usage]:
    """Bills under Solutions A and B for metered demand, with the typical customer's units times each of USAGES."""
    tariffs = solution_a.inputs.tariffs
    customers = np.repeat(customer[None], len(USAGES), axis=0)  # [usage, tariff, component]
    customers[..., UNITS] *= as_array(USAGES)[:, None, None]
    under_a, under_b = yearly_bills(solution_a, customers), yearly_bills(solution_b, customers)
    metered_demand = tariffs.demand & tariffs.components[:, FIXED] & (customer[:, FIXED] > 0)
    for tariff, boundary in np.argwhere((listed(tariffs) & metered_demand).T).tolist():
        if boundary in shown:
            gbp = (
                under_a.routes_gbp[:, ATW_ROUTE, tariff],
                under_a.les_gbp[:, boundary, tariff],
                under_b.les_gbp[:, boundary, tariff],
            )
            for usage, (atw, a_gbp, b_gbp) in zip(USAGES, np.transpose(gbp).tolist(), strict=True):
                yield Usage(tariffs.names[tariff], BOUNDARY_NAMES[boundary], usage, atw, a_gbp, b_gbp, a_gbp - b_gbp)


def _margin_rows(calculation: Calculation, bills: list[Bills], typical: list[int]) -> Iterator[Margin]:
    """Margins at each boundary that has both an LES and an LDNO tariff. `bills` are in SOLUTION_ORDER."""
    tariffs = calculation.inputs.tariffs
    for tariff in typical:
        for boundary, route in LDNO_ROUTES.items():
            at_boundary, on_route = BOUNDARY_NAMES.index(boundary), ROUTES.index(route)
            if listed(tariffs)[at_boundary, tariff] and tariffs.on_route[on_route, tariff]:
                for solution, each in zip(SOLUTION_ORDER, bills, strict=True):
                    atw = float(each.routes_gbp[ATW_ROUTE, tariff])
                    les = float(each.les_gbp[at_boundary, tariff])
                    ldno = float(each.routes_gbp[on_route, tariff])
                    yield Margin(tariffs.names[tariff], boundary, solution, atw, les, ldno, atw - les, atw - ldno)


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
    solution_a, solution_b, _ = solutions
    baseline_gbp = float(solution_a.revenue.by_route_gbp.sum())  # Solution A before its rebates
    revenue = AreaRevenue(baseline_gbp, *(float(each.revenue.total_gbp) for each in solutions))
    corrected = replace(inputs, target_revenue_gbp=as_array(inputs.target_revenue_gbp + revenue.correction_gbp))
    next_year = calculate(corrected, solution_a.options, allocation)

    customer = typical_customer(inputs)
    typical = np.flatnonzero(customer[:, FIXED] > 0).tolist()
    shown = [
        boundary
        for boundary, volumes in enumerate(solution_b.les.volumes)
        if boundary < CDCM_BOUNDARIES or volumes.any()
    ]
    bills = [yearly_bills(each, customer) for each in (*solutions, next_year)]
    return AreaImpact(
        area,
        run,
        tuple(BOUNDARY_NAMES[boundary] for boundary in shown),
        revenue,
        tuple(_bill_rows(solution_b, bills, shown, typical)),
        tuple(_usage_rows(solution_a, solution_b, customer, shown)),
        tuple(_margin_rows(solution_b, bills[:-1], typical)),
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
