"""The answer to each of sections 7.5 to 7.14 of the second consultation, in words."""

from collections.abc import Callable, Iterable
from math import isnan
from textwrap import fill
from typing import NamedTuple

from cdcm_les.base.money import pounds
from cdcm_les.boundaries import BOUNDARY_NAMES, CDCM_BOUNDARIES
from cdcm_les.impact.assessment import LDNO_ROUTES, Assessment, Bill
from outputs.impact import measures
from outputs.impact.measures import DOMESTIC, demand_bills, demand_margins, les_bills, span
from outputs.style.terminal import print_table, say

_REBATED = BOUNDARY_NAMES[:CDCM_BOUNDARIES]


class Finding(NamedTuple):
    section: str
    question: str
    answer: str


def _pence(amount: float) -> str:
    return pounds(amount, 2)


def _percent(places: int) -> Callable[[float], str]:
    return lambda share: f"{share:+.{places}%}" if round(share, places + 2) else "0%"


def _range(values: Iterable[float], show: Callable[[float], str]) -> str:
    low, high = span(values)
    if isnan(low):
        return "not known"
    return show(low) if show(low) == show(high) else f"{show(low)} to {show(high)}"


def assumptions(assessment: Assessment) -> str:
    parts = ", ".join(f"{100 * part:.3g}% at {name}" for name, part in assessment.split.items())
    return f"LES share: {100 * assessment.les_share:.6g}% of ATW volumes, split {parts}."


def _revenue_findings(assessment: Assessment) -> list[Finding]:
    a, b, draft = (
        f"{pounds(gbp, plus='+')} in all ({_range((x.revenue.changes[n] for x in assessment.areas), _percent(3))})"
        for n, gbp in enumerate(assessment.total.changes_gbp)
    )
    gross = sum(abs(area.revenue.changes_gbp[1]) for area in assessment.areas)
    reasons = dict.fromkeys(
        "Rebates are left out of revenue matching."
        if boundary in _REBATED
        else "At EHV boundaries suppliers pay LES tariffs, which A leaves out of revenue matching."
        for boundary in assessment.split
    )
    return [
        Finding("7.5–7.6", "Revenue under A", f"Against the baseline: {a}. {' '.join(reasons)}"),
        Finding(
            "7.5, 7.7",
            "Revenue under B and the draft",
            f"B: {b}, or {pounds(gross)} with signs ignored. Draft: {draft}. "
            "Both match revenue to the target, so the differences are rounding unless a warning says otherwise.",
        ),
    ]


def _les_findings(assessment: Assessment) -> list[Finding]:
    areas = assessment.areas
    savings = "; ".join(
        f"{boundary} boundary {_range(map(measures.b_against_baseline, les_bills(areas, boundary)), _percent(0))}"
        for boundary in assessment.boundaries
    )
    *_, highest = [name for name in assessment.split if name in _REBATED] or _REBATED
    half, double = (
        _range((measures.domestic_a_less_b_gbp(area, highest, usage) for area in areas), lambda x: pounds(x, 2, "+"))
        for usage in (0.5, 2.0)
    )
    alike = _range(map(measures.a_against_b, demand_bills(areas, "LES")), _percent(2))
    generators = _range(map(measures.a_against_b, measures.generator_bills(areas)), _percent(1))
    return [
        Finding(
            "7.8",
            "Typical LES bills, A against B",
            f"For demand, A less B is {alike} of the ATW bill. For generators it is {generators} of the ATW credit or "
            "bill: a rebate is never negative, so A leaves them the ATW credit where B gives a smaller one.",
        ),
        Finding("7.9", "LES against ATW bills", f"Under B, over all demand tariffs: {savings}."),
        Finding(
            "7.10",
            "More or less than average use",
            f"A less B for a domestic customer at the {highest} boundary: {half} a year at half the average units, "
            f"and {double} at twice the average. A's rebate for an aggregated tariff does not vary with use.",
        ),
    ]


def _other_findings(assessment: Assessment) -> list[Finding]:
    areas = assessment.areas

    def changes(measure: Callable[[Bill], float], route: str) -> str:
        return _range(map(measure, demand_bills(areas, route)), _percent(2))

    margins = [row for boundary in LDNO_ROUTES for row in demand_margins(areas, boundary)]
    domestic = "; ".join(
        f"at {boundary}, {_range((row.les_margin_gbp for row in rows), _pence)} for an LES and "
        f"{_range((row.ldno_margin_gbp for row in rows), _pence)} for an LDNO"
        for boundary in LDNO_ROUTES
        for rows in [list(demand_margins(areas, boundary, DOMESTIC))]
    )
    return [
        Finding(
            "7.11",
            "Other customers under A",
            f"No change this year. Adding {pounds(assessment.total.correction_gbp)} to next year's target changes "
            f"typical ATW bills by {changes(measures.next_year_against_baseline, 'ATW')}.",
        ),
        Finding(
            "7.12",
            "Other customers under B and the draft",
            f"B changes typical ATW bills by {changes(measures.b_against_baseline, 'ATW')} and LDNO bills by "
            f"{changes(measures.b_against_baseline, 'LDNO')}. "
            f"The draft changes ATW bills by {changes(measures.draft_against_baseline, 'ATW')}.",
        ),
        Finding(
            "7.13–7.14",
            "LES against LDNO tariffs",
            f"Under B the typical LES bill is above the LDNO bill in {sum(m.les_gbp > m.ldno_gbp for m in margins)} of "
            f"{len(margins)} demand cases (by area, tariff and boundary). "
            f"The operator's yearly margin on a domestic customer: {domestic}.",
        ),
    ]


def _size_findings(assessment: Assessment) -> list[Finding]:
    sites = [site for area in assessment.areas for site in area.site_sizes]
    rows = [site for site in sites if site.banded] or sites
    outside = sum(site.average_kva > site.largest_kva for site in rows)
    answer = (
        f"Under B the smallest site pays more than at ATW in {sum(site.smallest_loses for site in rows)} of "
        f"{len(rows)} cases (by area, band and boundary), because the fixed charge includes an average capacity. "
        f"That average is above the band's own limit in {outside}."
    )
    return [Finding("4.47", "Small and large sites", answer)] if rows else []


def findings(assessment: Assessment) -> list[Finding]:
    parts = (_revenue_findings, _les_findings, _other_findings, _size_findings)
    return [finding for part in parts for finding in part(assessment)]


def print_impact(assessment: Assessment) -> None:
    say(f"The impact of DCP 328 (proposed). {assumptions(assessment)}\n")
    rows = [(area.area, area.revenue) for area in assessment.areas]
    rows += [("Total", assessment.total)] if len(rows) > 1 else []
    print_table(
        ("Area", "Baseline revenue", "Solution A", "Solution B", "Draft"),
        ([name, pounds(row.baseline_gbp), *(pounds(gbp, plus="+") for gbp in row.changes_gbp)] for name, row in rows),
    )
    say()
    for section, question, answer in findings(assessment):
        say(fill(f"{question} (§{section}). {answer}", 100, subsequent_indent="    "))
    say()
