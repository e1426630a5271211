"""Our baseline tariffs against somebody else's, cell by cell, with a cause wherever one can be tested."""

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from cdcm_les.base.arrays import Array, Mask, excel_round
from cdcm_les.base.axes import COMPONENTS, DECIMAL_PLACES, FIXED, ROUTES, gbp_per_price_volume
from cdcm_les.base.money import pounds
from cdcm_les.base.problems import Problem, Source
from cdcm_les.base.provenance import InputFile, Provenance
from cdcm_les.dataset import Dataset
from cdcm_les.inputs import Inputs
from cdcm_les.model import Calculation, calculate
from cdcm_les.tariff_tables import tariff_tables
from cdcm_les.tariffs import route_name

ADDERS = "Pass-through adders: the difference closes when the schedule's own adders (Annex 7) are used"
NOT_ADDERS = "Annex 7: the charge matches with the calculated adders, but not with the schedule's own"
DECIMALS = "Decimal places: the published figure rounds to ours, but is not itself rounded"
MISREAD = "The workbook's own tariff table has the published figure, so check how the inputs were read"
UNEXPLAINED = "Not explained"
NOT_CALCULATED, NOT_PUBLISHED = "not calculated", "not published"

# Far below the last published place, and far above the dust on a stored decimal.
_DUST = 1e-9
# One free number can always close one cell, so a change of revenue is named only if it closes several.
_FEWEST_CLOSED = 5


@dataclass(frozen=True)
class StatedRow:
    charges: Array  # [component] NaN where the cell is empty
    sources: Sequence[Source]  # [component]


@dataclass(frozen=True)
class Line:
    """One cell on both sides, or a whole tariff that only one side has."""

    table: str  # "ATW" or "LDNO"
    tariff: str
    component: str  # "" for a whole tariff
    status: str  # "same", "differs", NOT_CALCULATED or NOT_PUBLISHED
    calculated: float = math.nan
    published: float = math.nan
    difference: float = math.nan  # published less calculated
    effect_gbp: float = math.nan  # a year, at forecast volumes
    cause: str = ""
    source: Source | None = None


@dataclass(frozen=True)
class AdderLine:
    """In p/MPAN/day."""

    tariff: str
    calculated: float
    published: float
    parts: Mapping[str, float]
    source: Source


@dataclass(frozen=True)
class Reconciliation:
    dataset: Dataset
    against: str  # in words
    files: tuple[InputFile, ...]
    published_adders: bool
    lines: tuple[Line, ...]  # differences first, the largest in £ at the top
    adders: tuple[AdderLine, ...] = ()
    not_compared: int = 0  # LDNO tariffs at EHV boundaries
    warnings: tuple[Problem, ...] = ()

    @property
    def provenance(self) -> Provenance:
        return Provenance(self.files, self.warnings)

    @property
    def cells(self) -> int:
        return sum(bool(line.component) for line in self.lines)

    @property
    def differing(self) -> list[Line]:
        return [line for line in self.lines if line.status == "differs"]

    @property
    def missing(self) -> list[Line]:
        return [line for line in self.lines if not line.component]

    @property
    def differences(self) -> int:
        return len(self.differing) + len(self.missing)

    @property
    def effect_gbp(self) -> float:
        return math.fsum(line.effect_gbp for line in self.differing)

    @property
    def causes(self) -> list[tuple[str, int, float]]:
        """Each cause, with its number of cells and their effect in £ a year."""
        lines = self.differing
        counts = Counter(line.cause for line in lines)
        return [(why, n, math.fsum(x.effect_gbp for x in lines if x.cause == why)) for why, n in counts.items()]


def adder_payers(inputs: Inputs) -> dict[str, tuple[int, int]]:
    """The (route, tariff) index of every tariff with a fixed charge, by its published name."""
    tariffs = inputs.tariffs
    payers = np.argwhere(tariffs.on_route & tariffs.components[:, FIXED]).tolist()
    return {route_name(ROUTES[route], tariffs.names[t]): (route, t) for route, t in payers}


def with_adders(baseline: Calculation, adders: Mapping[str, float]) -> Calculation:
    """The baseline with these adders (p/MPAN/day, by tariff name). An LDNO tariff not named takes its ATW one's."""
    inputs = baseline.inputs
    given = inputs.given_adders.copy()
    for name, (route, t) in adder_payers(inputs).items():
        given[route, t] = adders.get(name, adders.get(inputs.tariffs.names[t], given[route, t]))
    return calculate(replace(inputs, given_adders=given), baseline.options, baseline.allocation)


def _grid(baseline: Calculation, charges: Mapping[str, Array]) -> Array:
    """[route, tariff, component] Zero for an empty cell, and NaN for a tariff that is not there."""
    tariffs = baseline.inputs.tariffs
    grid = np.full(baseline.rounded.routes.shape, np.nan)
    for route, t in np.argwhere(tariffs.on_route).tolist():
        if (name := route_name(ROUTES[route], tariffs.names[t])) in charges:
            grid[route, t] = np.nan_to_num(charges[name])
    return grid


def _same(ours: Array, theirs: Array) -> Mask:
    return np.abs(ours - theirs) < _DUST


def _other_revenue(calculation: Calculation, published: Array, open_cells: Mask) -> tuple[float, Mask]:
    """The change of target revenue (£) that best fits the published charges, and the cells that it closes."""

    def priced(change_gbp: float) -> Calculation:
        inputs = calculation.inputs
        changed = replace(inputs, target_revenue_gbp=inputs.target_revenue_gbp + change_gbp)
        return calculate(changed, calculation.options, calculation.allocation)

    last_places = 10.0 ** np.array(DECIMAL_PLACES) * ~np.isnan(published)
    change_gbp, step_gbp = 0.0, 1000.0
    for _ in range(4):  # Charges are linear in revenue until a floor binds, so a few steps are enough.
        now = priced(change_gbp).unrounded.routes
        slope = (priced(change_gbp + step_gbp).unrounded.routes - now) * last_places / step_gbp
        if slope.any():
            change_gbp += float((slope * np.nan_to_num(published - now) * last_places).sum() / (slope**2).sum())
    closed = open_cells & _same(priced(change_gbp).rounded.routes, published)
    return change_gbp, closed & (closed.sum() >= max(_FEWEST_CLOSED, 0.9 * open_cells.sum()))


def compare_cells(
    baseline: Calculation,
    stated: Mapping[str, StatedRow],
    *,
    tables: Sequence[str] = ("ATW", "LDNO"),
    published: Calculation | None = None,
    use_published: bool = False,
    own_tariffs: Mapping[str, Array] | None = None,
    otherwise: str = UNEXPLAINED,
) -> tuple[Line, ...]:
    """A line for each cell of `tables`. An empty cell equals zero, since schedules use either for "no charge".

    `published` is the baseline with the schedule's adders. `otherwise` is the cause if no test finds one.
    """
    used = published if published and use_published else baseline
    ours, theirs = used.rounded.routes, _grid(used, {name: row.charges for name, row in stated.items()})
    differs = ~np.isnan(theirs) & ~_same(ours, theirs)
    causes = [(DECIMALS, _same(ours, excel_round(theirs, DECIMAL_PLACES)))]
    if published:
        why, other = (NOT_ADDERS, baseline) if use_published else (ADDERS, published)
        causes.append((why, _same(other.rounded.routes, theirs)))
    if own_tariffs:
        causes.append((MISREAD, _same(excel_round(_grid(used, own_tariffs), DECIMAL_PLACES), theirs)))
    open_cells = differs & ~np.logical_or.reduce([closed for _, closed in causes])
    if open_cells.sum() >= _FEWEST_CLOSED:
        change_gbp, closed = _other_revenue(published or baseline, theirs, open_cells)
        change = f"{pounds(abs(round(change_gbp, -3)))} {'higher' if change_gbp > 0 else 'lower'}"
        also = " and the schedule's own adders" if published else ""
        causes.append((f"Target revenue: the difference closes with a target about {change}{also}", closed))

    difference = np.where(differs, np.round(theirs - ours, 10), 0.0)
    effect_gbp = difference * used.inputs.volumes * gbp_per_price_volume(used.inputs.days) + 0.0
    rows = tariff_tables(used.inputs.tariffs, used.rounded)
    lines = []
    for table, row in [(name, row) for name in tables for row in rows[name]]:
        if row.name not in stated:
            lines.append(Line(table, row.name, "", NOT_PUBLISHED))
            continue
        for c, component in enumerate(COMPONENTS):
            at = (*row.index, c)
            cause = next((why for why, closed in causes if closed[at]), otherwise) if differs[at] else ""
            sides = float(row.charges[c]), float(stated[row.name].charges[c])
            gaps = float(difference[at]), float(effect_gbp[at])
            status, source = "differs" if differs[at] else "same", stated[row.name].sources[c]
            lines.append(Line(table, row.name, component, status, *sides, *gaps, cause, source))
    names = {line.tariff for line in lines}
    lines += [
        Line("LDNO" if name.startswith("LDNO") else "ATW", name, "", NOT_CALCULATED, source=row.sources[0])
        for name, row in stated.items()
        if name not in names
    ]
    order = {"differs": 0, NOT_PUBLISHED: 1, NOT_CALCULATED: 1, "same": 2}
    return tuple(sorted(lines, key=lambda line: (order[line.status], -abs(np.nan_to_num(line.effect_gbp)))))
