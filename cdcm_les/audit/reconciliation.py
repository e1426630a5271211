"""Our tariffs against somebody else's, cell by cell, with a cause wherever one can be tested."""

import math
from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass

import numpy as np

from cdcm_les.audit.causes import Key, Target, grid, other_revenue, other_settings, same
from cdcm_les.audit.charge_set import LES_TABLES, Tables
from cdcm_les.base.areas import area_named
from cdcm_les.base.arrays import Array, Mask, excel_round
from cdcm_les.base.axes import COMPONENTS, DECIMAL_PLACES, gbp_per_price_volume
from cdcm_les.base.problems import Problem, Source, with_years
from cdcm_les.base.provenance import InputFile, Provenance
from cdcm_les.run import Run
from cdcm_les.tariff_tables import tariff_tables

ADDERS = "Pass-through adders: the difference closes when the schedule's own adders (Annex 7) are used"
NOT_ADDERS = "Annex 7: the charge matches with the calculated adders, but not with the schedule's own"
DECIMALS = "Decimal places: the published figure rounds to ours, but is not itself rounded"
MISREAD = (
    "Reading of inputs: the workbook's own tariff table has the published figure, so check how the inputs were read"
)
UNEXPLAINED = "Not explained"
NOT_CALCULATED, NOT_PUBLISHED = "not calculated", "not published"


@dataclass(frozen=True)
class Line:
    """One cell on both sides, or a whole tariff that only one side has."""

    table: str  # such as "ATW" or "146B.1"
    tariff: str
    component: str  # "" for a whole tariff
    status: str  # "same", "differs", NOT_CALCULATED or NOT_PUBLISHED
    calculated: float = math.nan
    published: float = math.nan
    difference: float = math.nan  # published less calculated
    effect_gbp: float = math.nan  # a year, at forecast volumes; NaN at an LDNO's EHV boundary, which has none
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


def _total_gbp(lines: Iterable[Line]) -> float:
    return math.fsum(line.effect_gbp for line in lines if not math.isnan(line.effect_gbp))


@dataclass(frozen=True)
class Reconciliation:
    run: Run
    against: str  # in words
    name: str  # of the file or folder that it is in
    tables: tuple[str, ...]  # those compared
    files: tuple[InputFile, ...]
    lines: tuple[Line, ...]  # differences first, the largest in £ at the top
    adders: tuple[AdderLine, ...] = ()
    not_compared: int = 0  # LDNO tariffs at EHV boundaries, for want of a PCDM
    warnings: tuple[Problem, ...] = ()

    @property
    def provenance(self) -> Provenance:
        return Provenance(self.files, self.warnings)

    @property
    def area(self) -> str:
        """The company's name, if that does not show its area."""
        return area_named(self.run.dataset.company) or self.run.dataset.company

    @property
    def proposed(self) -> bool:
        return any(table in LES_TABLES for table in self.tables)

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
        return _total_gbp(self.differing)

    @property
    def causes(self) -> list[tuple[str, int, float]]:
        """Each cause, with its number of cells and their effect in £ a year."""
        lines = self.differing
        counts = Counter(line.cause for line in lines)
        return [(why, n, _total_gbp(x for x in lines if x.cause == why)) for why, n in counts.items()]


@dataclass(frozen=True)
class Reconciliations:
    """Many pairs of files, and the files that gave none."""

    pairs: tuple[Reconciliation, ...]
    unpaired: tuple[Problem, ...]
    faults: tuple[Problem, ...]

    @property
    def labels(self) -> list[str]:
        """Each pair's area, with as much more as it takes to tell the pairs apart."""
        full = [(x.area, x.run.dataset.year, f"against {x.name}", f"(pair {n})") for n, x in enumerate(self.pairs, 1)]
        needed = next(n for n in range(1, 5) if len({parts[:n] for parts in full}) == len(full))
        return [" ".join(parts[:needed]) for parts in full]

    @property
    def provenance(self) -> Provenance:
        files = dict.fromkeys(file for pair in self.pairs for file in pair.files)
        own = with_years({label: pair.warnings for label, pair in zip(self.labels, self.pairs, strict=True)})
        return Provenance(list(files), [*own, *self.unpaired, *self.faults])


def _volumes(run: Run, proposed: bool) -> dict[Key, Array]:
    """Each row's forecast. With LES tables, their volumes come out of the all-the-way ones."""
    inputs, les = run.calculation.inputs, run.calculation.les.volumes
    routes = inputs.volumes.copy()
    routes[0] -= les.sum(axis=0) * proposed
    return {
        (table, row.name): (les if table in LES_TABLES else routes)[row.index]
        for table, rows in tariff_tables(inputs.tariffs, run.calculation.rounded).items()
        for row in rows
    }


def _causes(
    run: Run, target: Target, other_adders: Run | None, own_tariffs: Mapping[str, Array], proposed: bool
) -> list[tuple[str, Mask]]:
    """In order, each with the cells that it closes."""
    ours = target.ours(run)
    causes = [(DECIMALS, same(ours, excel_round(target.charges, DECIMAL_PLACES)))]
    if other_adders:
        causes.append((NOT_ADDERS if run.adders else ADDERS, target.matched_by(other_adders)))
    own = {key: own_tariffs[key[1]] for key in target.keys if key[1] in own_tariffs and not proposed}
    causes.append((MISREAD, same(excel_round(grid(target.keys, own), DECIMAL_PLACES), target.charges)))
    fitted = other_adders if other_adders and other_adders.adders else run
    for test in (other_settings, other_revenue) if proposed else (other_revenue,):
        causes += test(fitted, target, ~np.logical_or.reduce([closed for _, closed in causes]))
    return causes


def compare_cells(
    run: Run,
    stated: Tables,
    *,
    other_adders: Run | None = None,
    own_tariffs: Mapping[str, Array] | None = None,
    otherwise: str = UNEXPLAINED,
) -> tuple[Line, ...]:
    """A line for each cell of the stated tables. An empty cell equals zero, since schedules use either for no charge.

    `other_adders` is the run with the schedule's adders if it has the calculated ones, or the other way round.
    `otherwise` is the cause if no test finds one.
    """
    calculated = {(table, row.name): row.charges for table, rows in run.tables().items() for row in rows}
    theirs = {(table, name): row for table, rows in stated.items() for name, row in rows.items()}
    keys, proposed = [key for key in calculated if key in theirs], any(table in LES_TABLES for table in stated)
    target = Target(keys, grid(keys, {key: row.charges for key, row in theirs.items()}))
    ours = target.ours(run)
    differs = ~same(ours, target.charges)
    causes = _causes(run, target, other_adders, own_tariffs or {}, proposed) if differs.any() else []

    difference = np.where(differs, np.round(target.charges - ours, 10), 0.0)
    per_price_gbp = grid(keys, _volumes(run, proposed)) * gbp_per_price_volume(run.calculation.inputs.days)
    effect_gbp = np.where(differs, difference * per_price_gbp + 0.0, 0.0)
    lines = []
    for (r, c), gap in np.ndenumerate(difference):
        key, status = keys[r], "differs" if differs[r, c] else "same"
        cause = next((why for why, closed in causes if closed[r, c]), otherwise) if differs[r, c] else ""
        sides, gaps = (float(calculated[key][c]), float(theirs[key].charges[c])), (float(gap), float(effect_gbp[r, c]))
        lines.append(Line(*key, COMPONENTS[c], status, *sides, *gaps, cause, theirs[key].source(c)))
    lines += [Line(*key, "", NOT_PUBLISHED) for key in calculated if key[0] in stated and key not in theirs]
    lines += [
        Line(*key, "", NOT_CALCULATED, source=row.source(0)) for key, row in theirs.items() if key not in calculated
    ]
    order = {"differs": 0, NOT_PUBLISHED: 1, NOT_CALCULATED: 1, "same": 2}
    return tuple(sorted(lines, key=lambda x: (order[x.status], 0 if math.isnan(x.effect_gbp) else -abs(x.effect_gbp))))
