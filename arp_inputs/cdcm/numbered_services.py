"""Service assets in the numbered layout: the cost of each service model, and matrices of each tariff's use of them."""

from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from arp_inputs.tables.lines import Place, scaled
from arp_inputs.tables.models.gathered_inputs import Gathered
from arp_inputs.tables.numbered_tables import FoundTable
from cdcm_les.base import axes
from cdcm_les.base.problems import Problem
from cdcm_les.dataset import Entry

_COSTS, _SHARES = "service_model_gbp", "service_model_share"


class _Matrix(NamedTuple):
    number: int
    costs_number: int
    voltage: str
    rows: Mapping[Entry, str]  # the label of each entry's row


def _matrices(gathered: Gathered) -> list[_Matrix]:
    charged = [(t, tariff) for t, tariff in enumerate(gathered.tariffs.tariffs) if tariff.components[axes.FIXED]]
    lv: dict[Entry, str] = {
        ("service_assets_gbp", (t,)): tariff.name for t, tariff in charged if tariff.voltage != "HV"
    }
    hv: dict[Entry, str] = {
        ("service_assets_gbp", (t,)): tariff.name for t, tariff in charged if tariff.voltage == "HV"
    }
    unmetered: dict[Entry, str] = {("unmetered_service_assets_gbp_per_mwh", ()): "All LV unmetered tariffs"}
    return [_Matrix(1025, 1022, "LV", lv), _Matrix(1026, 1022, "LV", unmetered), _Matrix(1028, 1023, "HV", hv)]


def _model_row(table: FoundTable, label: str | None, models: Sequence[str], gathered: Gathered) -> list[float]:
    """A tariff's shares, in which a blank is zero; or, with no label, the costs."""
    values, problems = [], gathered.problems
    for model, cell in zip(models, table.positions([label] if label else None, models, problems), strict=True):
        what = f"the value for {label}, {model}" if label else f"the value for {model}"
        value = table.sheet.number(*cell, what, problems, 0.0 if label else None) if cell else None
        if cell and value is not None and value < 0:
            cause = f"{what} is {value:.10g}; it must be 0 or more"
            problems.append(Problem("out-of-range", cause, "Correct the value.", table.sheet.source(*cell)))
        taught = gathered.taught_unit(_SHARES if label else _COSTS, (), table, *cell) if cell else None
        values.append(scaled(max(value or 0.0, 0.0), taught.times if taught else 1.0))
    return values


def blank_row_warning(label: str, place: Place) -> Problem:
    """One blank in a matrix is usual, but a whole row of them may have been cleared by mistake."""
    cause = f"every service model's share for {label} is blank, so it was taken to have no service assets"
    return Problem("blank-as-zero", cause, "Type a number there, or 0 if there is none.", place.source)


def read_service_assets(
    tables: Mapping[int, FoundTable], gathered: Gathered, refuse_other_rows: Callable[[FoundTable, Sequence[str]], None]
) -> None:
    """Each tariff's shares times the models' costs. The source given is the tariff's row of the matrix."""
    for matrix in (x for x in _matrices(gathered) if x.number in tables and x.costs_number in tables):
        table, costs = tables[matrix.number], tables[matrix.costs_number]
        count = max(1, *(sum("servicemodel" in key for key in one.columns) for one in (costs, table)))
        models = [f"{matrix.voltage} service model {number + 1}" for number in range(count)]
        costs_gbp = _model_row(costs, None, models, gathered)
        refuse_other_rows(table, list(matrix.rows.values()))
        for (name, index), label in matrix.rows.items():
            if (name, index) in gathered.given or (row := table.row(label, gathered.problems)) is None:
                continue
            start = Place(table.sheet, row, table.label_column)
            gathered.put(
                name, index, float(np.dot(_model_row(table, label, models, gathered), costs_gbp)), start.source
            )
            if not table.places(row) and (not index or gathered.tariffs.demand[index]):
                gathered.warnings.append(blank_row_warning(label, start))
