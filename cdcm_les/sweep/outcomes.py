"""The figures kept from each scenario, as one list of numbers: charges, typical bills, then revenue."""

from dataclasses import dataclass
from itertools import chain
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from cdcm_les.base.arrays import Array
from cdcm_les.base.axes import DECIMAL_PLACES, FIXED
from cdcm_les.boundaries import BOUNDARIES, CDCM_BOUNDARIES
from cdcm_les.model import Calculation
from cdcm_les.tariff_tables import TariffRow, tariff_tables
from cdcm_les.typical_bills import typical_customer, yearly_bills

Index = NDArray[np.intp]
_ROUTE_TABLES = ("ATW", "LDNO")


class _Figure(NamedTuple):
    """Where one figure is among a calculation's results."""

    array: int  # one of the four below, which is the order of the figures
    at: tuple[int, ...]


_ROUTE_CHARGES, _LES_CHARGES, _ROUTE_BILLS, _LES_BILLS = range(4)
_AXES = {_ROUTE_CHARGES: 3, _LES_CHARGES: 3, _ROUTE_BILLS: 2, _LES_BILLS: 2}
_PENCE = 2  # decimal places of a bill, and of revenue


class Line(NamedTuple):
    """A row of a tariff table, with the positions of its figures; None where a figure does not apply."""

    table: str
    name: str
    tariff: str  # the name without any "LDNO LV: "
    charges: tuple[int | None, ...]
    bill: int | None


@dataclass(frozen=True)
class Outcomes:
    """Which figures are kept from each scenario, and where each is in the list."""

    lines: tuple[Line, ...]
    places: tuple[int, ...]  # [figure] decimal places
    boundaries: int  # how many LES tables there are
    customer: Array  # [tariff, component] the same in every scenario, so that bills move only with prices
    _entries: tuple[Index, ...]  # of route charges, LES charges, route bills and LES bills, each [axis, figure]

    def __len__(self) -> int:
        return len(self.places)

    @property
    def revenue(self) -> int:
        """The position of revenue, which is the last figure."""
        return len(self) - 1

    def measure(self, calculation: Calculation, out: Array) -> None:
        """Fill `out`, which is [figure, scenario]."""
        bills, start = yearly_bills(calculation, self.customer), 0
        arrays = (calculation.rounded.routes, calculation.rounded.les, bills.routes_gbp, bills.les_gbp)
        for array, entries in zip(arrays, self._entries, strict=True):
            with_scenarios = array if array.ndim > len(entries) else array[None]
            # Transposing puts the scenario axis last, and so reverses the order of the indices.
            out[start : start + entries.shape[1]] = with_scenarios.T[tuple(entries[::-1])]
            start += entries.shape[1]
        out[self.revenue] = calculation.revenue.total_gbp


def _charges_of(table: str, row: TariffRow) -> list[_Figure | None]:
    """[component] Where each of a row's charges is; None for one that the tariff does not have."""
    array = _ROUTE_CHARGES if table in _ROUTE_TABLES else _LES_CHARGES
    return [
        None if np.isnan(charge) else _Figure(array, (*row.index, component))
        for component, charge in enumerate(row.charges)
    ]


def _bill_of(table: str, row: TariffRow, customer: Array) -> _Figure | None:
    """Where a row's typical bill is; None for a tariff that has no typical customer."""
    array = _ROUTE_BILLS if table in _ROUTE_TABLES else _LES_BILLS
    return _Figure(array, row.index) if customer[row.index[1], FIXED] > 0 else None


def _places(figure: _Figure) -> int:
    return DECIMAL_PLACES[figure.at[-1]] if figure.array in (_ROUTE_CHARGES, _LES_CHARGES) else _PENCE


def _entries(figures: list[_Figure], array: int) -> Index:
    """[axis, figure] The indices of those figures that are in one array."""
    return np.array([figure.at for figure in figures if figure.array == array], np.intp).reshape(-1, _AXES[array]).T


def outcomes_of(calculation: Calculation, ehv_tables: bool) -> Outcomes:
    """The figures of the ATW, LDNO and LES tables, with bills for the typical customers of this calculation."""
    customer = typical_customer(calculation.inputs)
    boundaries = len(BOUNDARIES) if ehv_tables else CDCM_BOUNDARIES
    tables = tariff_tables(calculation.inputs.tariffs, calculation.rounded)
    names = (*_ROUTE_TABLES, *(boundary.table for boundary in BOUNDARIES[:boundaries]))
    rows = [(table, row) for table in names for row in tables[table]]
    charges = [_charges_of(table, row) for table, row in rows]
    bills = [_bill_of(table, row, customer) for table, row in rows]
    figures = sorted(filter(None, chain(*charges, bills)))
    position: dict[_Figure | None, int] = {figure: n for n, figure in enumerate(figures)}
    lines = tuple(
        Line(table, row.name, row.tariff.name, tuple(map(position.get, own_charges)), position.get(bill))
        for (table, row), own_charges, bill in zip(rows, charges, bills, strict=True)
    )
    entries = tuple(_entries(figures, array) for array in _AXES)
    return Outcomes(lines, (*map(_places, figures), _PENCE), boundaries, customer, entries)
