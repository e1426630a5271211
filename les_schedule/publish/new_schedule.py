"""Everything that goes in the new schedule: the last pass's charges, and what last year's schedule adds to them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from cdcm_les.base.areas import area_named
from cdcm_les.boundaries import BOUNDARIES
from cdcm_les.tariff_tables import TariffRow, tariff_tables
from edcm_les.outcome import site_tariffs
from les_schedule.identifiers import Codes
from les_schedule.publish import parts
from les_schedule.publish.adder_columns import AdderColumn, adder_columns
from les_schedule.publish.previous import PreservedTable, Previous
from les_schedule.publish.residual_lines import ResidualLine, residual_lines
from les_schedule.publish.site_lines import SiteLine, latest_sites, site_lines
from les_schedule.publish.tariff_lines import TariffLine, repriced, tariff_lines
from les_schedule.published import EhvSite, PublishedAdder
from les_schedule.yearly_round.links import Link, links
from les_schedule.yearly_round.loop import Models, Pass


@dataclass(frozen=True)
class NewSchedule:
    passes: tuple[Pass, ...]
    links: tuple[Link, ...]
    linked: bool  # the models were run in their loop, not on their workbooks' own values
    proposed: bool  # with DCP 328
    previous: Previous
    company: str
    annex_1: tuple[TariffLine, ...]
    annex_4: tuple[TariffLine, ...]
    preserved: tuple[PreservedTable, ...]  # a row with no `tariff` has no charges
    sites: tuple[SiteLine, ...]
    sites_gone: tuple[EhvSite, ...]
    residuals: tuple[ResidualLine, ...]
    adder_columns: tuple[AdderColumn, ...]

    @property
    def last(self) -> Pass:
        return self.passes[-1]

    @property
    def year(self) -> str:
        return self.last.cdcm.dataset.year

    @property
    def start_year(self) -> int:
        return int(self.year[:4])

    @property
    def rebated(self) -> bool:
        """Whether it is under Solution A, whose LES tariffs only work out rebates and so have no IDs."""
        return self.proposed and self.last.cdcm.calculation.options.rules.rebated

    @property
    def les_tables(self) -> dict[str, Sequence[TariffRow]]:
        """The rows of each LES table, such as "146B.1". There are none without DCP 328."""
        calculation = self.last.cdcm.calculation
        tables = tariff_tables(calculation.inputs.tariffs, calculation.rounded)
        return {boundary.table: tables[boundary.table] for boundary in BOUNDARIES if self.proposed}

    @property
    def les_ids(self) -> dict[tuple[str, str], Codes]:
        """By table and tariff, for each LES tariff that a supplier would move customers to."""
        tariffs = ((table, row.tariff.name) for table, rows in self.les_tables.items() for row in rows)
        return {} if self.rebated else {key: self.previous.les_ids.get(key, Codes()) for key in tariffs}

    @property
    def has_old_loss_factors(self) -> bool:
        return self.previous.loss_factor_year not in (None, self.start_year)

    @property
    def unsettled(self) -> bool:
        return self.linked and not self.last.settled


def new_schedule(
    models: Models,
    passes: tuple[Pass, ...],
    previous: Previous,
    given_adders: Mapping[str, PublishedAdder],
    *,
    linked: bool,
    proposed: bool,
) -> NewSchedule:
    last, old = passes[-1], previous.schedule
    dataset, calculation = last.cdcm.dataset, last.cdcm.calculation
    edcm = last.edcm.calculation if last.edcm else None
    old_tariffs = {**old.tariffs.require(), **old.ldno_tariffs.get({})}
    columns = adder_columns(previous.columns.get(parts.ANNEX_7, ()))
    annex_1, annex_4 = tariff_lines(calculation, last.ldno, old_tariffs, given_adders, columns)
    old_sites = latest_sites(old.ehv_sites.get(()), old.amended_ehv_sites.get(()))
    sites, gone = site_lines(site_tariffs(edcm), old_sites) if edcm else ((), ())
    # A schedule has the licensee's full name, which a model's workbook often shortens.
    same_company = old.company and old.area and old.area == area_named(dataset.company)
    return NewSchedule(
        passes=passes,
        links=links(models, last),
        linked=linked,
        proposed=proposed,
        previous=previous,
        company=old.company if same_company else dataset.company,
        annex_1=annex_1,
        annex_4=annex_4,
        preserved=tuple(repriced(table, annex_1) for table in previous.preserved),
        sites=sites,
        sites_gone=gone,
        residuals=residual_lines(calculation, edcm, int(dataset.year[:4]), old),
        adder_columns=columns,
    )
