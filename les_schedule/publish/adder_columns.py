"""Annex 7's columns: last year's, and one for each pass-through cost that they leave out."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from cdcm_les.base.wording import capitalised
from cdcm_les.inputs import PASS_THROUGHS
from cdcm_les.model import Calculation
from cdcm_les.steps.adders import payers
from les_schedule.publish.previous import OldColumn
from les_schedule.published import PublishedAdder


@dataclass(frozen=True)
class AdderColumn:
    heading: str
    cost: str | None  # which of PASS_THROUGHS it is about
    # An excess claim is added to charges after they are published, so no model gives it.
    is_excess: bool = False
    number_format: str = ""

    @property
    def stars(self) -> str:
        """The mark that points to its footnote."""
        return marks[0] if (marks := re.search(r"\*+", self.heading)) else ""

    @property
    def footnote(self) -> str:
        if not self.stars or not self.cost:
            return ""
        return f"{self.stars} Paid by every {PASS_THROUGHS[self.cost].payers} tariff with a fixed charge."


def _column(heading: str, number_format: str = "") -> AdderColumn:
    text = " ".join(heading.casefold().split())
    named = (
        name
        for name, passed in PASS_THROUGHS.items()
        if any(label and label.casefold() in text for label in (passed.name, passed.cost, passed.in_words))
    )
    return AdderColumn(heading, next(named, None), "excess" in text, number_format)


def adder_columns(last: Sequence[OldColumn]) -> tuple[AdderColumn, ...]:
    columns = [_column(x.heading, x.number_format) for x in last if x.is_adder and "total" not in x.heading.casefold()]
    for name, passed in PASS_THROUGHS.items():
        if not any(column.cost == name and not column.is_excess for column in columns):
            label = passed.in_words or " ".join(map(capitalised, passed.cost.split()))
            stars = "*" * (1 + max((len(column.stars) for column in columns), default=0))
            columns.append(AdderColumn(f"{label}\nFixed charge adder{stars}\np/MPAN/day", name))
    return tuple(columns)


def split_adder(
    columns: Sequence[AdderColumn], tariff: int, charged: float, calculation: Calculation, given: PublishedAdder | None
) -> tuple[float, ...]:
    """A tariff's adder in each column, in p/MPAN/day. NaN where the tariff pays no such adder.

    A schedule that gave the adder also gives its split. Otherwise each cost has its own adder. Whatever is left over
    goes to the first cost that the tariff pays.
    """
    tariffs = calculation.inputs.tariffs
    positions = {(column.cost, column.is_excess): n for n, column in reversed(list(enumerate(columns)))}
    amounts = [0.0] * len(columns)
    if given and np.isclose(given.total, charged):
        for heading, amount in given.parts.items():
            theirs = _column(heading)
            position = positions.get((theirs.cost, theirs.is_excess), positions.get((theirs.cost, False)))
            if position is not None:
                amounts[position] += amount
    else:
        for name, adders in calculation.adders.by_cost.items():
            amounts[positions[name, False]] = float(adders[tariff])
    paid = [name for name in PASS_THROUGHS if payers(name, tariffs)[tariff]]
    first = positions[paid[0] if paid else list(PASS_THROUGHS)[-1], False]
    amounts[first] = charged - sum(amount for n, amount in enumerate(amounts) if n != first)
    return tuple(
        amount if amount or column.cost in paid or not column.cost else np.nan
        for column, amount in zip(columns, amounts, strict=True)
    )
