"""What a bill needs for one charging year, gathered from schedules and from our own results."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from typing import Literal

from cdcm_les.base.arrays import Array
from cdcm_les.base.problems import InputError, Problem, Source, raise_if_any
from cdcm_les.base.years import year_label
from les_billing.period import Period
from les_schedule.published import EhvSite, LeftOut, TimeBandTables
from les_schedule.time_bands import TimeBands

BandTable = Literal["metered", "unmetered", "super_red"]


@dataclass(frozen=True)
class ChargeTable:
    charges: Mapping[str, Array]  # [component] by tariff; NaN where a charge does not apply
    source: Source
    problems: tuple[Problem, ...] = ()  # why it cannot be used
    warnings: tuple[Problem, ...] = ()  # for whoever uses it
    left_out: tuple[LeftOut, ...] = ()  # a schedule's faulty rows


@dataclass(frozen=True)
class EhvTariffs:
    site: Callable[[str, date], EhvSite]  # by name, as charged on a day; raises InputError
    source: Source
    changes: tuple[date, ...] = ()  # days on which some site's charges change
    warnings: tuple[Problem, ...] = ()  # each about one site


@dataclass(frozen=True)
class YearPrices:
    """Each lookup raises InputError, naming what to pass, if no source gave that part."""

    year: int
    tables: Mapping[str, ChargeTable] = field(default_factory=dict)  # "ATW", "146B.3" and so on
    ehv: EhvTariffs | None = None
    time_bands: TimeBandTables | None = None
    band_limits: Mapping[str, Sequence[float]] = field(default_factory=dict)
    solution: str | None = None  # that of the `run` behind the LES tables
    rebates_gbp: Mapping[tuple[str, str], float] = field(default_factory=dict)  # a year, by boundary and tariff
    rebate_warnings: tuple[Problem, ...] = ()  # for whoever uses those

    def table(self, name: str) -> ChargeTable:
        if name in self.tables:
            raise_if_any(self.tables[name].problems)
            return self.tables[name]
        fix = "Add --tariffs with that year's published schedule or the results folder of les-tariffs run."
        if name != "ATW":
            fix = (
                "LES tariffs are proposed, so no published schedule has them, and those that les-tariffs publish puts "
                "in a proposed one are not read. Add --tariffs with the results folder of les-tariffs run, for the "
                "same solution and LES volumes. Only at an LV or HV boundary under --solution A do suppliers pay ATW "
                "tariffs."
            )
        raise InputError(Problem("missing-tariffs", f"there is no {name} table for {year_label(self.year)}", fix))

    def ehv_tariffs(self) -> EhvTariffs:
        if self.ehv is None:
            fix = "Add --tariffs with that year's published schedule or the results folder of les-tariffs edcm."
            raise InputError(Problem("missing-tariffs", f"there are no EHV tariffs for {year_label(self.year)}", fix))
        return self.ehv

    def bands(self, table: BandTable) -> tuple[TimeBands, tuple[Problem, ...]]:
        """The time bands, and any warnings from reading them."""
        if self.time_bands is None:
            cause = f"there are no time bands for {year_label(self.year)}, since a results folder has none"
            fix = "Add --time-bands with the distributor's published schedule or a time bands file."
            raise InputError(Problem("missing-time-bands", cause, fix))
        part = getattr(self.time_bands, table)
        return part.require(), part.warnings


Prices = Mapping[int, YearPrices]


def check_years(prices: Prices, period: Period) -> None:
    """Refuse a period with a day in a charging year that has no tariffs."""
    missing = [year_label(year) for year in period.years if year not in prices]
    if not missing:
        return
    needed, given = (" and ".join(map(year_label, years)) for years in (period.years, sorted(prices)))
    spans = " spans 1 April, so it" if len(period.years) > 1 else ""
    cause = f"the period {period}{spans} needs the tariffs of {needed}, but those given are for {given}"
    fix = f"Add --tariffs for {' and '.join(missing)}, or choose other days with --from and --to."
    raise InputError(Problem("missing-year", cause, fix))
