"""Our tariffs and typical bills against somebody else's, cell by cell, with a cause wherever one can be tested."""

import math
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from cdcm_les.audit.causes import (
    Key,
    Target,
    grid,
    other_revenue,
    other_settings,
    other_year,
    out_of_step,
    same,
)
from cdcm_les.audit.charge_set import LES_TABLES, StatedRow, Tables
from cdcm_les.audit.movements import TYPICAL_BILL
from cdcm_les.audit.own_bills import BillCheck
from cdcm_les.audit.reconciliation import (
    DIFFERS,
    NOT_CALCULATED,
    NOT_PUBLISHED,
    SAME,
    UNEXPLAINED,
    Line,
    TrustedAdders,
)
from cdcm_les.base.arrays import Array, Mask, excel_round
from cdcm_les.base.axes import ATW_ROUTE, COMPONENTS, DECIMAL_PLACES, FIXED, gbp_per_price_volume
from cdcm_les.dataset import Dataset
from cdcm_les.run import Run
from cdcm_les.tariff_tables import tariff_tables

ADDERS = "Pass-through adders: the difference closes when the schedule's own adders (Annex 7) are used"
NOT_ADDERS = "Annex 7: the charge matches with the calculated adders, but not with the schedule's own"
DECIMALS = "Decimal places: the published figure rounds to ours, but is not itself rounded"
ALSO_IN_WORKBOOK = (
    "Also in the workbook: its own tariff table has the published figure, so the difference did not arise in copying "
    "from it"
)
OUT_OF_STEP = (
    "The figure alone: the method gives the same charge to another tariff of its family, and there the workbook "
    "agrees with its inputs"
)


@dataclass(frozen=True)
class Clues:
    """What may show why a charge differs, beyond the charges themselves."""

    # The run with the schedule's adders if ours has the calculated ones, or the other way round.
    other_adders: Run | None = None
    is_own_table: bool = False  # the stated charges are the workbook's own
    every_year: Sequence[Dataset] = ()  # of the same workbook
    otherwise: str = UNEXPLAINED  # the cause if no test finds one


class _Difference(NamedTuple):
    difference: float
    effect_gbp: float
    cause: str


_NONE = _Difference(0.0, 0.0, "")


def _volumes(run: Run, proposed: bool) -> dict[Key, Array]:
    """Each row's forecast. With LES tables, their volumes come out of the all-the-way ones."""
    inputs, les = run.calculation.inputs, run.calculation.les.volumes
    routes = inputs.volumes.copy()
    if proposed:
        routes[ATW_ROUTE] -= les.sum(axis=0)
    return {
        (table, row.name): (les if table in LES_TABLES else routes)[row.index]
        for table, rows in tariff_tables(inputs.tariffs, run.calculation.rounded).items()
        for row in rows
    }


def _causes(run: Run, target: Target, clues: Clues, proposed: bool) -> list[tuple[str, Mask]]:
    """In order, each with the cells that it closes. A test that fits a figure works on what the earlier ones leave."""
    causes = [(DECIMALS, same(target.ours(run), excel_round(target.charges, DECIMAL_PLACES)))]

    def open_cells() -> Mask:
        return ~np.asarray(np.any([closed for _, closed in causes], axis=0))

    if clues.other_adders:
        causes.append((NOT_ADDERS if run.adders else ADDERS, target.matched_by(clues.other_adders)))
    fitted = clues.other_adders if clues.other_adders and clues.other_adders.adders else run
    other_years = [dataset for dataset in clues.every_year if dataset.year != run.dataset.year]
    causes += other_year(run, target, open_cells(), other_years)
    if proposed:
        causes += other_settings(fitted, target, open_cells())
    causes += other_revenue(fitted, target, open_cells())
    if clues.is_own_table:
        causes.append((OUT_OF_STEP, out_of_step(run, target)))
    elif not proposed:
        own_tariffs = run.dataset.own_tariffs
        own = {(table, name): own_tariffs[name].charges for table, name in target.keys if name in own_tariffs}
        causes.append((ALSO_IN_WORKBOOK, same(excel_round(grid(target.keys, own), DECIMAL_PLACES), target.charges)))
    return causes


def _differences(
    run: Run, ours: Array, target: Target, clues: Clues, proposed: bool
) -> dict[tuple[int, int], _Difference]:
    """By row and component. effect = (published − calculated) × the forecast volume, in £ a year."""
    differing = np.argwhere(~same(ours, target.charges)).tolist()
    if not differing:
        return {}
    causes, amounts = _causes(run, target, clues, proposed), np.round(target.charges - ours, 10)
    effects_gbp = (
        amounts * grid(target.keys, _volumes(run, proposed)) * gbp_per_price_volume(run.calculation.inputs.days)
    )
    return {
        (row, component): _Difference(
            float(amounts[row, component]),
            float(effects_gbp[row, component]) + 0.0,  # never -0.0
            next((why for why, closed in causes if closed[row, component]), clues.otherwise),
        )
        for row, component in differing
    }


def _one_sided(calculated: Collection[Key], theirs: Mapping[Key, StatedRow], tables: Tables) -> Iterator[Line]:
    """A line for each tariff that only one side has. Ours count only in the tables that were stated."""
    yield from (Line(*key, "", NOT_PUBLISHED) for key in calculated if key[0] in tables and key not in theirs)
    for key, row in theirs.items():
        if key not in calculated:
            yield Line(*key, "", NOT_CALCULATED, source=row.source(0))


def compare_cells(run: Run, stated: Tables, clues: Clues) -> Iterator[Line]:
    """A line for each cell of the stated tables. An empty cell equals zero: schedules use either for no charge."""
    calculated = {(table, row.name): row.charges for table, rows in run.tables().items() for row in rows}
    theirs = {(table, name): row for table, rows in stated.items() for name, row in rows.items()}
    keys = [key for key in calculated if key in theirs]
    target = Target(keys, grid(keys, {key: theirs[key].charges for key in keys}))
    proposed = not stated.keys().isdisjoint(LES_TABLES)
    differences = _differences(run, grid(keys, calculated), target, clues, proposed)
    for position, key in enumerate(keys):
        row = theirs[key]
        for component, (ours, published) in enumerate(zip(calculated[key].tolist(), row.charges.tolist(), strict=True)):
            status = DIFFERS if (position, component) in differences else SAME
            difference, effect_gbp, cause = differences.get((position, component), _NONE)
            yield Line(
                *key,
                COMPONENTS[component],
                status,
                ours,
                published,
                difference,
                effect_gbp,
                cause,
                row.source(component),
            )
    yield from _one_sided(calculated, theirs, stated)


def bill_lines(checks: Iterable[BillCheck]) -> Iterator[Line]:
    """A line for each typical bill that we calculate, with both figures to the places at which they were compared."""
    for check in checks:
        if math.isnan(check.calculated_gbp):
            continue
        key = ("ATW", check.tariff, TYPICAL_BILL)
        ours, theirs = excel_round([check.calculated_gbp, check.stated.bill_gbp], check.places).tolist()
        if check.differs:
            cause = check.cause or UNEXPLAINED
            yield Line(*key, DIFFERS, ours, theirs, round(theirs - ours, 2), cause=cause, source=check.stated.source)
        else:
            yield Line(*key, SAME, ours, theirs, 0.0, source=check.stated.source)


def trusted_adders(published: Run, calculated: Run) -> TrustedAdders:
    """amount on trust = Σ |published adder − calculated adder| × MPANs × days ÷ 100, over every route and tariff."""
    inputs = published.calculation.inputs
    gbp_per_adder = inputs.volumes[..., FIXED] * inputs.days / 100
    theirs, ours = (run.calculation.adders.charged * gbp_per_adder for run in (published, calculated))
    return TrustedAdders(float(theirs.sum()), float(ours.sum()), float(np.abs(theirs - ours).sum()))
