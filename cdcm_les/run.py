"""One network priced: its inputs, its results, its warnings and its self-check."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from cdcm_les.base.arrays import Array, excel_round, indices
from cdcm_les.base.axes import COMPONENT_LABELS, COMPONENTS, DECIMAL_PLACES, ROUTES
from cdcm_les.base.problems import Problem, Source
from cdcm_les.base.provenance import InputFile, Provenance
from cdcm_les.base.self_check import MISREAD, SelfCheck, unread_results
from cdcm_les.checks.marks import Mark, les_marks
from cdcm_les.dataset import Dataset, StatedTariff
from cdcm_les.inputs import INPUT_SPECS
from cdcm_les.les.site_capacity import BandLimits, SiteCapacity, site_capacities
from cdcm_les.model import Calculation, calculate
from cdcm_les.tariff_tables import TariffRow, tariff_tables
from cdcm_les.tariffs import route_name

if TYPE_CHECKING:
    from cdcm_les.pcdm.ldno_tariffs import LdnoTariffs


@dataclass(frozen=True)
class ScheduleAdders:
    """A schedule's Annex 7, by the tariffs' published names."""

    totals: Mapping[str, float]  # p/MPAN/day
    sources: Mapping[str, Source]
    file: InputFile
    warnings: tuple[Problem, ...] = ()

    def row_for(self, route: str, tariff: str) -> str | None:
        """An LDNO tariff with no row of its own takes its ATW tariff's."""
        return next((name for name in (route_name(route, tariff), tariff) if name in self.totals), None)

    def put_into(self, dataset: Dataset) -> Dataset:
        tariffs = dataset.inputs.tariffs
        given, sources = dataset.inputs.given_adders.copy(), dict(dataset.sources)
        for index in indices(INPUT_SPECS["given_adders"].applies(tariffs)):
            if row := self.row_for(ROUTES[index[0]], tariffs.names[index[1]]):
                given[index], sources["given_adders", index] = self.totals[row], self.sources[row]
        return replace(dataset, inputs=replace(dataset.inputs, given_adders=given), sources=sources)


@dataclass(frozen=True)
class EhvDiscounts:
    """Table 1181, and what the PCDM that gave it rests on."""

    discounts: Array  # [boundary, column]
    files: tuple[InputFile, ...] = ()
    warnings: tuple[Problem, ...] = ()
    self_check: SelfCheck = field(default_factory=SelfCheck)


@dataclass(frozen=True)
class Run:
    """One network's results, with everything that the outputs say about them."""

    dataset: Dataset  # its gross asset costs are as read; the calculation's are × `asset_scale`
    calculation: Calculation
    warnings: tuple[Problem, ...]
    self_check: SelfCheck  # of the workbook's own inputs
    band_limits: BandLimits = field(default_factory=dict)
    adders: ScheduleAdders | None = None
    pcdm: EhvDiscounts | None = None
    surplus: str = "keep"
    asset_scale: float = 1.0

    @property
    def asset_scale_was_found(self) -> bool:
        """Whether any factor on asset costs was found by trial, and not given by the user."""
        return self.surplus == "scale-assets"

    @cached_property
    def ehv_ldno(self) -> "LdnoTariffs | None":
        """The LDNO tariffs at EHV boundaries, if there is a PCDM."""
        if not self.pcdm:
            return None
        from cdcm_les.pcdm.ldno_tariffs import ldno_tariffs  # Only when needed, to keep start-up short.

        return ldno_tariffs(self.calculation, self.pcdm.discounts, self.adders.totals if self.adders else None)

    def tables(self, *, rounded: bool = True) -> dict[str, list[TariffRow]]:
        """Every table, by name. With a PCDM, "LDNO" ends with the rows for EHV boundaries."""
        calculation = self.calculation
        tables = tariff_tables(calculation.inputs.tariffs, calculation.rounded if rounded else calculation.unrounded)
        tables["LDNO"] += self.ehv_ldno.rows(rounded=rounded) if self.ehv_ldno else []
        return tables

    @cached_property
    def site_capacities(self) -> list[SiteCapacity]:
        calculation, prices = self.calculation, self.calculation.rounded
        return site_capacities(calculation.inputs, calculation.les, prices.atw, prices.les, self.band_limits)

    @cached_property
    def marks(self) -> list[Mark]:
        return les_marks(self.calculation, self.site_capacities)

    @property
    def self_checks(self) -> dict[str, SelfCheck]:
        return {"CDCM": self.self_check, "PCDM": self.pcdm.self_check} if self.pcdm else {"": self.self_check}

    @property
    def provenance(self) -> Provenance:
        return Provenance(self.dataset.files, self.warnings, self.self_checks)

    @property
    def self_check_failure(self) -> list[Problem]:
        """A failed or unreadable self-check as a warning to put among others; otherwise empty."""
        return [Problem("self-check", str(self.self_check).removesuffix("."))] if self.self_check.alarming else []


def baseline_of(calculation: Calculation) -> Calculation:
    """A calculation whose ATW and LDNO tariffs are those of today's CDCM: Solution A leaves them alone."""
    return calculate(calculation.inputs, replace(calculation.options, solution="A"), calculation.allocation)


def self_check(calculation: Calculation, stated: Mapping[str, StatedTariff]) -> SelfCheck:
    tables = tariff_tables(calculation.inputs.tariffs, baseline_of(calculation).rounded)
    rows = [row for row in tables["ATW"] + tables["LDNO"] if row.name in stated]
    shape, differences = (len(rows), len(COMPONENTS)), []
    ours = np.nan_to_num(np.reshape([row.charges for row in rows], shape))
    theirs = np.nan_to_num(np.reshape([stated[row.name].charges for row in rows], shape))
    for r, c in np.argwhere(ours != excel_round(theirs, DECIMAL_PLACES)).tolist():
        name, own = rows[r].name, stated[rows[r].name]
        cause = f"for {name}, {COMPONENT_LABELS[c].lower()} is {theirs[r, c]:.10g} there and {ours[r, c]:.10g} here"
        differences.append(Problem("self-check", cause, MISREAD, own.source))
    claim = "The baseline matches the workbook's own tariff table"
    return SelfCheck(len(rows) * len(COMPONENTS), tuple(differences), claim=claim)


def check_dataset(calculation: Calculation, dataset: Dataset) -> SelfCheck:
    if dataset.changes and not dataset.own_tariffs:
        return SelfCheck(why_not="the inputs were changed after they were read")
    return replace(self_check(calculation, dataset.own_tariffs), unread=unread_results(dataset.warnings))
