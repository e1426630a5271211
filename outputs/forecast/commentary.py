"""A year's commentary in plain sentences. It does no arithmetic that it prints: each figure is one in the tables."""

import math
from collections.abc import Iterator, Mapping

from cdcm_les.base.money import pounds
from cdcm_les.base.wording import in_words
from outputs.forecast.figures import MainBill, YearFigures

# Causes are named, largest first, until they make up this much of all that pushes the same way.
_MOST_OF_IT = 2 / 3
# What pushes the other way is named if it comes to this much of what drives the change.
_WORTH_NAMING = 0.1


def _in_a_sentence(label: str) -> str:
    """An abbreviation, as in "LDNO discounts", keeps its capitals."""
    return label if label[:2].isupper() else label[0].lower() + label[1:]


def _millions(gbp_m: float) -> str:
    return f"£{abs(gbp_m):,.1f}m"


def _moves_by(change: float, amount: str, share: float) -> str:
    """Such as "rises by £3.55 (3.7%)"."""
    words = f"{'rises' if change > 0 else 'falls'} by {amount}"
    return words if math.isnan(share) or not share else f"{words} ({abs(share):.1%})"


def _largest(causes: Mapping[str, float], outweighing_gbp: float = 0.0) -> dict[str, float]:
    """Of causes that all push one way: enough to make up most of their total, and more than `outweighing_gbp`."""
    named: dict[str, float] = {}
    for label, gbp in sorted(causes.items(), key=lambda cause: -abs(cause[1])):
        if _size(named) < _MOST_OF_IT * _size(causes) or _size(named) <= outweighing_gbp:
            named[label] = gbp
    return named


def _size(causes: Mapping[str, float]) -> float:
    return round(abs(sum(causes.values())), 2)


def _listed(causes: Mapping[str, float]) -> str:
    return in_words([f"{_in_a_sentence(label)} ({pounds(gbp, 2, '+')})" for label, gbp in causes.items()])


def _movement(bill: MainBill) -> str:
    subject, change = f"The typical {bill.tariff} bill", bill.total
    if not change:
        return f"{subject} stays at {pounds(bill.new, 2)}."
    driving = {label: gbp for label, gbp in bill.parts.items() if gbp * change > 0}
    opposing = {label: gbp for label, gbp in bill.parts.items() if gbp * change < 0}
    offsets = _largest(opposing) if _size(opposing) >= _WORTH_NAMING * _size(driving) else {}
    # The drivers that are named must outweigh the offsets that are, or the sentence would seem to contradict itself.
    drivers = _largest(driving, _size(offsets))
    moves = _moves_by(change, pounds(abs(change), 2), bill.share(change))
    text = f"{subject} {moves} to {pounds(bill.new, 2)}, mainly because of {_listed(drivers)}"
    if offsets:
        how_far = "largely" if _size(offsets) > _MOST_OF_IT * _size(drivers) else "partly"
        text += f", {how_far} offset by {_listed(offsets)}"
    return f"{text}."


def _level(bill: MainBill) -> str:
    text = f"The typical {bill.tariff} bill is {pounds(bill.new, 2)}"
    if bill.new <= 0:
        return f"{text}."
    label, gbp = max(bill.parts.items(), key=lambda part: part[1])
    return f"{text}, of which {_in_a_sentence(label)} are {pounds(gbp, 2)} ({bill.share(gbp):.1%})."


def _target(figures: YearFigures) -> str:
    target, change = _millions(figures.target_gbp_m), figures.target_change_gbp_m
    if figures.earlier_year is None:
        return f"Target revenue is {target}. This is the first year, so there is no earlier one to compare it with."
    if not change:
        return f"Target revenue stays at {target}, as in {figures.earlier_year}."
    moves = _moves_by(change, _millions(change), figures.target_change_share)
    return f"Compared with {figures.earlier_year}, target revenue {moves} to {target}."


def paragraphs(figures: YearFigures) -> Iterator[str]:
    yield _target(figures)
    for bill in figures.bills:
        yield _level(bill) if bill.old is None else _movement(bill)
    if figures.les_bills:
        bills = in_words([f"{pounds(gbp, 2)} at {boundary}" for boundary, gbp in figures.les_bills.items()])
        yield f"Behind an LES, the proposed {figures.bills[0].tariff} bill depends on the boundary: it is {bills}."
    if figures.new_tariffs:
        yield "Where a band or tariff is new, the earlier bill is its typical customer's at the tariff it replaced."
    if figures.band_limits_moved:
        yield "The limits of the residual bands move this year, so some customers will be in another band than before."
    if figures.doubtful_split:
        yield "Some of the two years' inputs make no sense when mixed, so treat the split by cause with care."
