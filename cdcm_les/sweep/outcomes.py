"""The figures kept from each scenario, as one list of numbers: charges, typical bills, then revenue."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from cdcm_les.base.arrays import Array
from cdcm_les.base.axes import DECIMAL_PLACES, FIXED
from cdcm_les.boundaries import BOUNDARIES, CDCM_BOUNDARIES
from cdcm_les.model import Calculation
from cdcm_les.tariff_tables import tariff_tables
from cdcm_les.typical_bills import typical_customer, yearly_bills

Index = NDArray[np.intp]
_ROUTE_TABLES = ("ATW", "LDNO")


class Line(NamedTuple):
    """A row of a tariff table, with the positions of its figures; None where a figure does not apply."""

    table: str
    name: str
    tariff: str  # the name without any "LDNO LV: "
    charges: tuple[int | None, ...]
    bill: int | None


@dataclass(frozen=True)
class Outcomes:
    lines: tuple[Line, ...]
    places: tuple[int, ...]  # [figure] decimal places
    boundaries: int  # how many LES tables there are
    customer: Array  # [tariff, component] the same in every scenario, so that bills move only with prices
    _entries: tuple[Index, ...]  # of route charges, LES charges, route bills and LES bills, each [axis, figure]

    def __len__(self) -> int:
        return len(self.places)

    @property
    def revenue(self) -> int:
        return len(self) - 1

    def measure(self, calculation: Calculation, out: Array) -> None:
        """Fill `out`, which is [figure, scenario]."""
        bills, start = yearly_bills(calculation, self.customer), 0
        arrays = (calculation.rounded.routes, calculation.rounded.les, bills.routes_gbp, bills.les_gbp)
        for array, entries in zip(arrays, self._entries, strict=True):
            with_scenarios = array if array.ndim > len(entries) else array[None]
            out[start : start + entries.shape[1]] = with_scenarios.T[tuple(entries[::-1])]
            start += entries.shape[1]
        out[self.revenue] = calculation.revenue.total_gbp


def outcomes_of(calculation: Calculation, ehv_tables: bool) -> Outcomes:
    """The figures of the ATW, LDNO and LES tables, with bills for the typical customers of this calculation."""
    customer = typical_customer(calculation.inputs)
    boundaries = len(BOUNDARIES) if ehv_tables else CDCM_BOUNDARIES
    tables = tariff_tables(calculation.inputs.tariffs, calculation.rounded)
    names = (*_ROUTE_TABLES, *(boundary.table for boundary in BOUNDARIES[:boundaries]))
    rows = [(table, row) for table in names for row in tables[table]]
    # Each figure is known by its array (0 to 3, in the order of `_entries`) and its index in that array.
    charges = [
        [None if np.isnan(x) else (int(table not in _ROUTE_TABLES), *row.index, c) for c, x in enumerate(row.charges)]
        for table, row in rows
    ]
    bills = [
        (2 + (table not in _ROUTE_TABLES), *row.index) if customer[row.index[1], FIXED] > 0 else None
        for table, row in rows
    ]
    figures = sorted(filter(None, [*(key for keys in charges for key in keys), *bills]))
    position: dict[object, int] = {key: n for n, key in enumerate(figures)}
    return Outcomes(
        tuple(
            Line(table, row.name, row.tariff.name, tuple(map(position.get, keys)), position.get(bill))
            for (table, row), keys, bill in zip(rows, charges, bills, strict=True)
        ),
        (*(DECIMAL_PLACES[key[-1]] if key[0] < 2 else 2 for key in figures), 2),
        boundaries,
        customer,
        tuple(
            np.array([key[1:] for key in figures if key[0] == array], dtype=np.intp).reshape(-1, axes).T
            for array, axes in enumerate((3, 3, 2, 2))
        ),
    )
