"""The answer to each of sections 7.5 to 7.14 of the second consultation, in words."""

from collections.abc import Callable, Iterable
from math import isnan
from textwrap import fill
from typing import NamedTuple

from cdcm_les.base.money import pounds
from cdcm_les.boundaries import BOUNDARY_NAMES, CDCM_BOUNDARIES
from cdcm_les.impact.assessment import LDNO_ROUTES, SOLUTION_ORDER, Assessment, Bill
from outputs.impact import measures
from outputs.impact.measures import DOMESTIC, demand_bills, demand_margins, les_bills, span
from outputs.style.terminal import print_table, say

_REBATED = BOUNDARY_NAMES[:CDCM_BOUNDARIES]


class Finding(NamedTuple):
    section: str
    question: str
    answer: str


def _pence(amount: float) -> str:
    """An amount in pounds, shown to the penny."""
    return pounds(amount, 2)


def _percent(places: int) -> Callable[[float], str]:
    """A function that shows a share as a signed percentage, or as "0%" if it rounds to nothing."""
    return lambda share: f"{share:+.{places}%}" if round(share, places + 2) else "0%"


def _range(values: Iterable[float], show: Callable[[float], str]) -> str:
    """Such as "-2% to +3%", or one figure if both ends look the same."""
    low, high = span(values)
    if isnan(low):
        return "not known"
    return show(low) if show(low) == show(high) else f"{show(low)} to {show(high)}"


def assumptions(assessment: Assessment) -> str:
    """The LES share and its split between boundaries, as a sentence."""
    parts = ", ".join(f"{100 * part:.3g}% at {name}" for name, part in assessment.split.items())
    return f"LES share: {100 * assessment.les_share:.6g}% of ATW volumes, split {parts}."


def _revenue_findings(assessment: Assessment) -> list[Finding]:
    def change_under(solution: str) -> str:
        """The total change in £, with the range of the areas' changes as shares."""
        at = SOLUTION_ORDER.index(solution)
        shares = _range((area.revenue.changes[at] for area in assessment.areas), _percent(3))
        return f"{pounds(assessment.total.changes_gbp[at], plus='+')} in all ({shares})"

    gross = sum(abs(area.revenue.solution_b_gbp - area.revenue.baseline_gbp) for area in assessment.areas)
    reasons = dict.fromkeys(
        "Rebates are left out of revenue matching."
        if boundary in _REBATED
        else "At EHV boundaries suppliers pay LES tariffs, which A leaves out of revenue matching."
        for boundary in assessment.split
    )
    return [
        Finding("7.5–7.6", "Revenue under A", f"Against the baseline: {change_under('A')}. {' '.join(reasons)}"),
        Finding(
            "7.5, 7.7",
            "Revenue under B and the draft",
            f"B: {change_under('B')}, or {pounds(gross)} with signs ignored. Draft: {change_under('draft')}. "
            "Both match revenue to the target, so the differences are rounding unless a warning says otherwise.",
        ),
    ]


def _les_findings(assessment: Assessment) -> list[Finding]:
    areas = assessment.areas
    savings = "; ".join(
        f"{boundary} boundary {_range(map(measures.b_against_baseline, les_bills(areas, boundary)), _percent(0))}"
        for boundary in assessment.boundaries
    )
    rebated_boundaries = [name for name in assessment.split if name in _REBATED] or _REBATED
    highest = rebated_boundaries[-1]

    def a_less_b(usage: float) -> str:
        gaps_gbp = (measures.domestic_a_less_b_gbp(area, highest, usage) for area in areas)
        return _range(gaps_gbp, lambda gbp: pounds(gbp, 2, plus="+"))

    half, double = a_less_b(usage=0.5), a_less_b(usage=2.0)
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
    """The effect on customers who are not behind an LES, and LES tariffs against LDNO tariffs."""
    areas = assessment.areas

    def changes(measure: Callable[[Bill], float], route: str) -> str:
        return _range(map(measure, demand_bills(areas, route)), _percent(2))

    def domestic_margins(boundary: str) -> str:
        rows = list(demand_margins(areas, boundary, DOMESTIC))
        les = _range((row.les_margin_gbp for row in rows), _pence)
        ldno = _range((row.ldno_margin_gbp for row in rows), _pence)
        return f"at {boundary}, {les} for an LES and {ldno} for an LDNO"

    margins = [row for boundary in LDNO_ROUTES for row in demand_margins(areas, boundary)]
    les_dearer = sum(row.les_gbp > row.ldno_gbp for row in margins)
    domestic = "; ".join(map(domestic_margins, LDNO_ROUTES))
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
            f"Under B the typical LES bill is above the LDNO bill in {les_dearer} of "
            f"{len(margins)} demand cases (by area, tariff and boundary). "
            f"The operator's yearly margin on a domestic customer: {domestic}.",
        ),
    ]


def _size_findings(assessment: Assessment) -> list[Finding]:
    """How often a band's smallest site loses under Solution B; nothing if no site was assessed."""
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
    if len(rows) > 1:
        rows.append(("Total", assessment.total))
    print_table(
        ("Area", "Baseline revenue", "Solution A", "Solution B", "Draft"),
        ([name, pounds(row.baseline_gbp), *(pounds(gbp, plus="+") for gbp in row.changes_gbp)] for name, row in rows),
    )
    say()
    for section, question, answer in findings(assessment):
        say(fill(f"{question} (§{section}). {answer}", width=100, subsequent_indent="    "))
    say()
