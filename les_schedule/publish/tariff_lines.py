"""The rows of Annexes 1, 3, 4 and 7: this year's charges beside last year's names and identifiers."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from cdcm_les.base.arrays import Array
from cdcm_les.base.axes import FIXED
from cdcm_les.model import Calculation
from cdcm_les.pcdm.ldno_tariffs import LdnoTariffs
from cdcm_les.tariff_tables import TariffRow, tariff_tables
from les_schedule.identifiers import Codes
from les_schedule.publish.adder_columns import AdderColumn, split_adder
from les_schedule.publish.previous import PreservedRow, PreservedTable
from les_schedule.published import PublishedAdder, PublishedTariff


@dataclass(frozen=True)
class TariffLine:
    row: TariffRow
    name: str  # as the last schedule spelt it
    open_ids: Codes
    closed_ids: Codes
    profile_classes: Codes
    last_charges: Array | None  # [component]
    adders: tuple[float, ...]  # within the fixed charge, in p/MPAN/day, for each column of Annex 7

    @property
    def has_id(self) -> bool:
        return bool(self.open_ids.listed or self.closed_ids.listed)

    @property
    def in_annex_7(self) -> bool:
        tariff = self.row.tariff
        metered_demand = tariff.kind != "generation" and tariff.components[FIXED]
        return metered_demand or bool(np.nan_to_num(self.adders).any())


def tariff_lines(
    calculation: Calculation,
    ldno: LdnoTariffs | None,
    last: Mapping[str, PublishedTariff],
    given_adders: Mapping[str, PublishedAdder],
    adder_columns: Sequence[AdderColumn],
) -> tuple[tuple[TariffLine, ...], tuple[TariffLine, ...]]:
    """Annex 1 and Annex 4. `last` holds both of last year's, by our names."""
    tables = tariff_tables(calculation.inputs.tariffs, calculation.rounded)

    def line(row: TariffRow, adders: Array) -> TariffLine:
        given = given_adders.get(row.name) or given_adders.get(row.tariff.name)
        split = split_adder(adder_columns, row.index[1], float(adders[row.index]), calculation, given)
        if old := last.get(row.name):
            name = " ".join(old.published_name.split())
            return TariffLine(row, name, old.open_ids, old.closed_ids, old.profile_classes, old.charges, split)
        atw = last.get(row.tariff.name)
        return TariffLine(row, row.name, Codes(), Codes(), atw.profile_classes if atw else Codes(), None, split)

    charged = calculation.adders.charged
    at_ehv = [line(row, ldno.adders) for row in ldno.rows()] if ldno else []
    return tuple(line(row, charged) for row in tables["ATW"]), (*(line(x, charged) for x in tables["LDNO"]), *at_ehv)


def repriced(table: PreservedTable, annex_1: Sequence[TariffLine]) -> PreservedTable:
    """A closed tariff that had an open one's charges has them again. Any other has none: no model prices it."""
    lines = {line.row.name: line for line in annex_1}

    def row(old: PreservedRow) -> PreservedRow:
        line = lines.get(old.tariff or "")
        last = None if line is None else line.last_charges
        if line and last is not None and np.allclose(np.nan_to_num(old.charges), np.nan_to_num(last), 0, 5e-4):
            return replace(old, charges=line.row.charges)
        return replace(old, tariff=None, charges=np.full_like(old.charges, np.nan))

    return replace(table, rows=tuple(map(row, table.rows)))
