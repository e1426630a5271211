"""One year's charges as plain tables, whether calculated here or read from somebody's file."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from cdcm_les.base.areas import area_named
from cdcm_les.base.arrays import Array
from cdcm_les.base.problems import Problem, Source
from cdcm_les.base.provenance import InputFile
from cdcm_les.boundaries import BOUNDARIES
from cdcm_les.run import Run

INPUTS, SCHEDULE, TABLES = "calculated from inputs", "schedule of charges", "set of tariff tables"
LES_TABLES = tuple(boundary.table for boundary in BOUNDARIES)
SITES = "EHV sites"


@dataclass(frozen=True)
class StatedRow:
    charges: Array  # [component] NaN where the cell is empty
    sources: Sequence[Source] = ()  # [component], if the cells are known

    def source(self, component: int) -> Source | None:
        return self.sources[component] if self.sources else None


Tables = Mapping[str, Mapping[str, StatedRow]]  # by table, such as "ATW" or "146B.1", then by tariff


@dataclass(frozen=True)
class Site:
    name: str
    identifiers: frozenset[str]  # MPAN cores and MSIDs
    charges: Mapping[str, float]  # by the EDCM's names for them; NaN where there is none
    band: int | None = None  # its residual band: 0 for no residual, and None if the file does not say


@dataclass(frozen=True)
class ChargeSet:
    kind: str
    name: str  # of the file or folder
    tables: Tables
    files: Sequence[InputFile]
    company: str = ""  # empty, like the next three, if the file does not say
    area: str | None = None
    year: str = ""
    solution: str | None = None
    sites: Sequence[Site] = ()
    warnings: Sequence[Problem] = ()
    site_warnings: Sequence[Problem] = ()  # for whoever uses the sites
    band_limits: Mapping[str, Sequence[float]] = field(default_factory=dict)  # by group, if the file states them

    @property
    def whose(self) -> str:
        return ", ".join(filter(None, (self.company or self.name, self.year)))

    @property
    def proposed(self) -> bool:
        """Whether it has any of DCP 328's tables."""
        return any(table in LES_TABLES for table in self.tables)


def calculated_charges(run: Run) -> ChargeSet:
    dataset, calculation = run.dataset, run.calculation
    tables = run.tables()
    return ChargeSet(
        INPUTS,
        dataset.files[0].path.name,
        {table: {row.name: StatedRow(row.charges) for row in rows} for table, rows in tables.items()},
        dataset.files,
        dataset.company,
        area_named(dataset.company),
        dataset.year,
        calculation.options.solution,
        warnings=run.warnings,
    )
