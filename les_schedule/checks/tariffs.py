"""Annexes 1, 4 and 7 and the residual charges, checked against each other."""

from collections.abc import Iterator, Mapping
from contextlib import suppress

from cdcm_les.base.axes import ROUTES
from cdcm_les.base.wording import first_few
from cdcm_les.tariffs import TariffSet, route_name
from les_schedule.checks.bounds import UNBOUNDED, Bounds, ConflictError
from les_schedule.checks.culprits import Culprit, Figure, agree, fitting_values, sift
from les_schedule.checks.figures import (
    Rows,
    adder_slack,
    known_rows,
    oddest_part,
    pricing_and_figures,
    usual_adders,
)
from les_schedule.checks.pricing import DISCOUNTS, MOST_FACTOR
from les_schedule.checks.report import DiscountRange, Finding, cells_text, figure_text
from les_schedule.published import PublishedAdder, Schedule

# More wrong figures than this are no slips of the hand.
_MOST_SLIPS = 10
_REASONS = {
    "discounts": "no one set of discounts explains both it and",
    "bands": "the method cannot give both it and",
    "adders": "it does not fit",
    "residual-charges": "it is not the residual shown by",
}


def check_tariffs(schedule: Schedule) -> tuple[list[Finding], list[DiscountRange]]:
    pricing, figures = pricing_and_figures(schedule)
    start, factors = pricing.unknowns.bounds(), list(pricing.factors.values())
    bounds, culprits = sift(start, figures, factors)
    findings = []
    if len(culprits) > _MOST_SLIPS and _from_two_runs(start, figures):
        held = {number for number, figure in enumerate(figures) if figure.check != "discounts"}
        if (in_annex_4 := sift(start, figures, factors, held))[1]:
            bounds, culprits = in_annex_4
            cause = (
                "Annexes 1 and 4 each agree with themselves but not with each other, as if from two runs of the model"
            )
            fix = "Either may be the one that is out of date. The values that would fit take Annex 1 as right."
            findings.append(Finding("discounts", True, None, cause, fix))
    order = {id(figure): number for number, figure in enumerate(figures)}
    findings += [_finding(culprit, bounds) for culprit in sorted(culprits, key=lambda each: order[id(each.figure)])]
    found = {finding.source for finding in findings}
    unusual = _unusual_adders(known_rows(schedule, pricing), schedule.adders.get({}))
    findings += [finding for finding in unusual if finding.source not in found]

    findings += _missing_rows(schedule, pricing.tariffs)

    # Most schedules print the very adders that were used, which narrows the discounts.
    totals = [(f.quantity, f.value + f.offset) for f in figures if f.check == "adders" and f.sources[0] not in found]
    with suppress(ConflictError):
        bounds = bounds.given((0, quantity, total - 1e-9, total + 1e-9) for quantity, total in totals)
    ranges = {key: bounds.range(pricing.factors[key]) for key in DISCOUNTS if key in pricing.factors}
    return findings, [
        DiscountRange(*key, 1 - high, 1 - low) for key, (low, high) in ranges.items() if high < MOST_FACTOR
    ]


def _from_two_runs(start: Bounds, figures: list[Figure]) -> bool:
    annex_1 = (figure for figure in figures if figure.check != "discounts")
    annex_4 = (figure for figure in figures if figure.check in ("discounts", "adders"))
    return agree(start, annex_1) and agree(start, annex_4)


def _fit(figure: Figure, bounds: Bounds) -> tuple[float | str, tuple[float, float], str]:
    """The likeliest value, the range, and both in words."""
    low, high = fitting_values(figure, bounds)
    if max(-low, high) > UNBOUNDED / 1e3:
        return "", (float("nan"), float("nan")), "the rest of the schedule does not show what"
    middle = (sum(bounds.range(figure.quantity)) / 2 - figure.offset) / figure.scale
    best = min(max(round(middle, figure.places), low), high) + 0.0
    span = f" (or any from {figure_text(low, figure.places)} to {figure_text(high, figure.places)})" * (low < high)
    return best, (low, high), figure_text(best, figure.places) + span


def _finding(culprit: Culprit, bounds: Bounds) -> Finding:
    figure = culprit.figure
    by_annex_4 = figure.check == "bands" and any(other.check == "discounts" for other in culprit.against)
    check = "discounts" if by_annex_4 else figure.check
    against = tuple(other.sources[0] for other in culprit.against)
    reason = f"{_REASONS[check]} {cells_text(against)}" if against else "the method gives no such figure"
    best, between, words = _fit(figure, bounds)
    fix = f"{words[0].upper()}{words[1:]} would fit."
    for other, others_bounds in culprit.or_else:
        fix += f" Or {other.sources[0].place} is the wrong one, and {_fit(other, others_bounds)[2]} would fit there."
    return Finding(
        check,
        True,
        figure.sources[0],
        f"{figure.what} is {figure_text(figure.value, figure.places)}, but {reason}",
        fix,
        figure.value,
        best,
        between,
        against,
        tuple(other.sources[0] for other, _ in culprit.or_else),
    )


def _unusual_adders(rows: Rows, adders: Mapping[str, PublishedAdder]) -> Iterator[Finding]:
    """Every domestic tariff has one adder, and every other metered demand tariff another."""
    for name, usual in usual_adders(rows, adders).items():
        own = adders[name]
        if abs(own.total - usual.total) > adder_slack(own) + adder_slack(usual) + 1e-9:
            column = oddest_part(own, usual)
            cause = f"the adders for {name} come to {figure_text(own.total, 2)}, unlike those of other such tariffs"
            fix = f"{figure_text(usual.total, 2)} would fit, with a fixed charge to match."
            yield Finding(
                "adders", False, own.part_sources[column], cause, fix, own.total, usual.total, against=(usual.source,)
            )


def _missing_rows(schedule: Schedule, tariffs: TariffSet) -> Iterator[Finding]:
    """A tariff that one of Annexes 1 and 4 has and the other lacks. Rows that could not be read are told of already."""
    atw, ldno = schedule.tariffs, schedule.ldno_tariffs
    rows = {**atw.get({}), **ldno.get({})}
    accounted = {*rows, *(label for row in (*atw.left_out, *ldno.left_out) for label in row.labels)}
    misnamed = {row.route for row in rows.values() if not row.known}
    for route in dict.fromkeys(row.route for row in rows.values() if row.route not in misnamed):
        offered = tariffs.on_route[ROUTES.index(route if route in ROUTES else "LDNO HV")]
        names = {name for name, on_route in zip(tariffs.names, offered, strict=True) if on_route}
        elsewhere = {row.tariff: row.sources[0] for row in reversed(rows.values()) if row.tariff in names}
        if missing := [
            name for name in tariffs.names if name in elsewhere and route_name(route, name) not in accounted
        ]:
            against = tuple(elsewhere[name] for name in missing[:4])
            listed = first_few([route_name(route, name) for name in missing], 4, "; ")
            cause = f"Annex {1 if route == 'ATW' else 4} has no row for {listed}, in spite of {cells_text(against)}"
            yield Finding("discounts", False, None, cause, "Add what is missing.", against=against)
