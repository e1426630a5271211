"""Each charge against last year's, largest movement first."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from cdcm_les.base.arrays import Array
from cdcm_les.base.axes import COMPONENT_LABELS, COMPONENT_UNITS
from edcm_les.charges import CHARGE_LABELS, CHARGE_UNITS
from les_schedule.publish.new_schedule import NewSchedule


@dataclass(frozen=True)
class Movement:
    annex: str
    name: str  # a tariff or a site
    charge: str
    unit: str
    last: float  # NaN if last year's schedule does not list it
    new: float

    @property
    def change(self) -> float:
        return round(self.new - self.last, 9)

    @property
    def relative_change(self) -> float:
        """As a share of last year's size, so a credit that grows falls. NaN from nil."""
        return self.change / abs(self.last) if self.last else math.nan if self.change else 0.0

    @property
    def remark(self) -> str:
        return "New" if math.isnan(self.last) else "Was nil" if math.isnan(self.relative_change) else ""


def _of_row(
    annex: str, name: str, labels: Sequence[str], units: Sequence[str], last: Array | None, new: Array
) -> Iterator[Movement]:
    before = np.full_like(new, np.nan) if last is None else np.nan_to_num(last)
    for label, unit, old, now in zip(labels, units, before.tolist(), new.tolist(), strict=True):
        if not math.isnan(now) or abs(old) > 0:
            yield Movement(annex, name, label, unit, old, 0.0 if math.isnan(now) else now)


def _rank(movement: Movement) -> tuple[int, float]:
    """Charges have different units, so they rank by percentage: a rise from nil first, and new rows last."""
    if math.isnan(movement.last):
        return 2, 0.0
    return (0, -abs(movement.change)) if movement.remark else (1, -abs(movement.relative_change))


def movements(schedule: NewSchedule) -> list[Movement]:
    found: list[Movement] = []
    for annex, lines in (("Annex 1", schedule.annex_1), ("Annex 4", schedule.annex_4)):
        for line in lines:
            found += _of_row(annex, line.name, COMPONENT_LABELS, COMPONENT_UNITS, line.last_charges, line.row.charges)
    for site in schedule.sites:
        last, new = site.last.charges.ravel() if site.last else None, np.hstack([side.charges for side in site.sides])
        found += _of_row("Annex 2", site.name, CHARGE_LABELS, CHARGE_UNITS, last, new)
    return sorted(found, key=_rank)
