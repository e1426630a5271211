"""Annexes 1, 4 and 7 and the residual charges, checked against each other."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace

from cdcm_les.base.axes import FIXED, ROUTES
from cdcm_les.base.wording import first_few
from cdcm_les.tariffs import TariffSet, route_name
from les_schedule.checks.blocks import FEWEST_IN_A_BLOCK, ranges
from les_schedule.checks.bounds import Bounds, ConflictError
from les_schedule.checks.causes import Inquiry
from les_schedule.checks.culprits import ANNEX_7, Culprit, Figure, agree
from les_schedule.checks.figures import (
    Rows,
    adder_slack,
    known_rows,
    oddest_part,
    pricing_and_figures,
    usual_adders,
)
from les_schedule.checks.pricing import DISCOUNTS, MOST_FACTOR, Pricing
from les_schedule.checks.report import DiscountRange, Finding, as_one, cells_text, figure_text
from les_schedule.checks.wording import cause_finding, unplaced_finding
from les_schedule.published import PublishedAdder, Schedule

# In p/day. Distributors' models round the parts of a fixed charge on the way, which can leave it this far out.
_HARMLESS_GAP = 0.0005


def check_tariffs(schedule: Schedule) -> tuple[list[Finding], list[DiscountRange]]:
    pricing, figures = pricing_and_figures(schedule)
    inquiry = Inquiry(pricing, figures)
    account = inquiry.best_account()
    if account:
        causes = [cause for cause in account.causes if not _is_harmless(cause, account.bounds)]
        causes.sort(key=lambda cause: figures.index(cause[0].figure))
        findings = [_with_whole_column(cause_finding(cause, account), schedule) for cause in causes]
    else:
        findings = [unplaced_finding([[figures[n] for n in sorted(conflict)] for conflict in inquiry.conflicts])]
    blamed = {source for figure in (account.figures if account else ()) for source in figure.sources}
    unusual = _unusual_adders(known_rows(schedule, pricing), schedule.adders.get({}))
    odd_adders = [finding for finding in unusual if finding.source not in blamed]
    if len(odd_adders) >= FEWEST_IN_A_BLOCK:
        cause = f"the adders for {len(odd_adders)} tariffs are unlike those of other such tariffs"
        odd_adders = [as_one(odd_adders, cause, "Check them, and their fixed charges.")]
    findings += [*odd_adders, *_missing_rows(schedule, pricing.tariffs)]
    if not account:
        return findings, []
    adders = [figure for figure in figures if figure.part == ANNEX_7 and figure.sources[0] not in blamed]
    return findings, _discount_ranges(pricing, account.bounds, adders)


def _with_whole_column(finding: Finding, schedule: Schedule) -> Finding:
    """The domestic and EHV residual charges cannot be checked, but are seldom right when most others are wrong."""
    column = [row.charge_source for row in schedule.residual_charges]
    if finding.check != "residual-charges" or 2 * len(finding.cells) <= len(column):
        return finding
    whole = cells_text(ranges(column))
    return replace(finding, fix=f"{finding.fix} Check the whole column, {whole}, though only these can be tested.")


def _is_harmless(cause: Sequence[Culprit], bounds: Bounds) -> bool:
    """Whether a lone conflict would go if one fixed charge were allowed a hair more than its rounding."""
    (culprit, *others) = cause
    suspects = ((culprit.figure, bounds), *culprit.or_else)
    return not others and any(
        figure.component == FIXED and agree(its, [replace(figure, slack=figure.slack + _HARMLESS_GAP)])
        for figure, its in suspects
    )


def _discount_ranges(pricing: Pricing, bounds: Bounds, adders: Sequence[Figure]) -> list[DiscountRange]:
    # Most schedules print the very adders that were used, which narrows the discounts.
    totals = [(figure.quantity, figure.value + figure.offset) for figure in adders]
    with suppress(ConflictError):
        bounds = bounds.given((0, quantity, total - 1e-9, total + 1e-9) for quantity, total in totals)
    factors = {key: bounds.range(pricing.factors[key]) for key in DISCOUNTS if key in pricing.factors}
    return [DiscountRange(*key, 1 - high, 1 - low) for key, (low, high) in factors.items() if high < MOST_FACTOR]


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
