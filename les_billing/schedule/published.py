"""A distributor's published schedule of charges for one area and year."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from datetime import date
from typing import Generic, TypeVar

import numpy as np

from cdcm_les.base.arrays import Array
from cdcm_les.base.problems import InputError, Problem, Source, did_you_mean
from cdcm_les.base.provenance import InputFile
from les_billing.schedule.identifiers import Codes
from les_billing.schedule.time_bands import TimeBands

T = TypeVar("T")


@dataclass(frozen=True)
class Part(Generic[T]):
    """One part of a schedule. A fault in it stops only those who ask for it."""

    _value: T | None = None
    problems: tuple[Problem, ...] = ()  # why it cannot be used
    warnings: tuple[Problem, ...] = ()  # for whoever uses it to pass on
    absent: bool = False  # the file has no such part, and `problems` says so

    def require(self) -> T:
        """The part, or InputError with everything that is wrong with it."""
        if self.problems or self._value is None:
            raise InputError(self.problems)
        return self._value


@dataclass(frozen=True)
class PublishedTariff:
    """A row of Annex 1 or 4."""

    route: str  # "ATW", "LDNO LV", "LDNO HV", or an EHV boundary such as "LDNO HVplus"
    tariff: str  # our name, without the route; the published name if not `known`
    known: bool
    charges: Array  # [component] NaN where a charge does not apply
    sources: tuple[Source, ...]  # [component]
    published_name: str = ""  # exactly as printed, with any route
    open_ids: Codes = field(
        default_factory=Codes
    )  # LLFCs or DUoS tariff IDs; in Annex 4, the unique billing identifiers
    closed_ids: Codes = field(default_factory=Codes)
    profile_classes: Codes = field(default_factory=Codes)


@dataclass(frozen=True)
class PublishedAdder:
    """A row of Annex 7."""

    total: float  # p/MPAN/day
    parts: Mapping[str, float]  # by column heading
    source: Source


@dataclass(frozen=True)
class EhvSide:
    """An EHV site's import or its export."""

    identifier: str
    llfc: str
    mpans: tuple[str, ...]  # 13-digit cores
    # Super-red p/kWh, fixed p/day, capacity and exceeded capacity p/kVA/day. NaN where the cell is empty or a dash.
    charges: Array
    msids: tuple[str, ...] = ()  # of a site that is settled centrally
    printed_mpans: str = ""  # the cell of MPANs and MSIDs, as printed
    sources: Mapping[str, Source] = field(default_factory=dict)  # of "identifier", "llfc" and "mpans", if it has them
    charge_sources: tuple[Source, ...] = ()


@dataclass(frozen=True)
class EhvSite:
    """A row of Annex 2, or of Annex 6 (new or amended sites)."""

    name: str
    imports: EhvSide
    exports: EhvSide
    residual_band: int | None  # 0 for none; None if not stated
    source: Source
    effective_from: date | None = None  # Annex 6 only
    warnings: tuple[Problem, ...] = ()  # from `Schedule.ehv_site`, for whoever uses the site to pass on

    @property
    def mpans(self) -> tuple[str, ...]:
        return self.imports.mpans + self.exports.mpans

    @property
    def charges(self) -> Array:
        """[import or export, EHV component] Zero where there is no charge."""
        return np.nan_to_num(np.stack([self.imports.charges, self.exports.charges]))


@dataclass(frozen=True)
class TimeBandTables:
    metered: Part[TimeBands]  # red, amber, green
    unmetered: Part[TimeBands]  # black, yellow, green
    super_red: Part[TimeBands]  # super red, other


@dataclass(frozen=True)
class Schedule:
    file: InputFile
    company: str
    area: str | None  # such as "WMID"; None if the schedule does not show it
    year: str  # such as "2022/23"
    tariffs: Part[Mapping[str, PublishedTariff]]  # Annex 1, by our names
    ldno_tariffs: Part[Mapping[str, PublishedTariff]]  # Annex 4, such as "LDNO LV: Domestic Aggregated"
    adders: Part[Mapping[str, PublishedAdder]]  # Annex 7, by the same names
    ehv_sites: Part[tuple[EhvSite, ...]]  # Annex 2
    amended_ehv_sites: Part[tuple[EhvSite, ...]]  # Annex 6
    time_bands: TimeBandTables
    # Upper limits of bands 1 to 3, for those of "LV no MIC" (kWh), "LV MIC", "HV" and "EHV" (kVA) that are given.
    residual_bands: Part[Mapping[str, tuple[float, float, float]]]
    warnings: tuple[Problem, ...] = ()  # about the whole file; each part has its own too

    @property
    def start_year(self) -> int:
        return int(self.year[:4])

    def ehv_site(self, key: str, on: date | None = None) -> EhvSite:
        """The site with this name, identifier or MPAN core, as charged `on` a day (by default, 1 April).

        Annex 6 replaces Annex 2 from its effective date. The site's `warnings` say when Annex 6 has a bearing.
        """
        listed, amended = self.ehv_sites.require(), self.amended_ehv_sites
        changes = () if amended.problems else amended.require()
        found = _sites_called(key, listed) or _sites_called(key, changes)
        if not found:
            names = [site.name for site in (*listed, *changes)]
            fix = did_you_mean(key, names) if names else "This schedule lists no EHV sites."
            fix = fix if len(fix) < 300 else "Give its name, identifier or MPAN core as Annex 2 has it."
            problem = Problem("unknown-site", f'there is no EHV site "{key}"', fix, Source(self.file.path.name))
            raise InputError([problem, *(() if amended.absent else amended.problems)])
        site = found[0]
        if others := [other for other in found[1:] if other.name != site.name or not other.effective_from]:
            cause = f'"{key}" could be "{site.name}" here or "{others[0].name}" at {others[0].source.place}'
            raise InputError(Problem("ambiguous-site", cause, "Give a name or MPAN that only one has.", site.source))
        if amended.problems and not amended.absent:
            cause = f"Annex 6 could not be read, so any amendment to {site.name} is left out: {amended.problems[0]}"
            return replace(site, warnings=(Problem("amended-site", cause.rstrip(".")),))
        return _as_amended(site, changes, on or date(self.start_year, 4, 1))


def _sites_called(key: str, sites: tuple[EhvSite, ...]) -> list[EhvSite]:
    def squeezed(text: str) -> str:
        return "".join(text.casefold().split())

    wanted = squeezed(key)
    by_name = [site for site in sites if wanted in (squeezed(site.name), *site.mpans)]
    by_identifier = [s for s in sites if wanted in (squeezed(s.imports.identifier), squeezed(s.exports.identifier))]
    return (by_name or by_identifier) if wanted else []


def _as_amended(site: EhvSite, changes: tuple[EhvSite, ...], on: date) -> EhvSite:
    own = [row for row in changes if row.name.casefold() == site.name.casefold() or set(row.mpans) & set(site.mpans)]
    own.sort(key=lambda row: row.effective_from or date.min)
    used = next((row for row in reversed(own) if (row.effective_from or date.min) <= on), site)
    warnings = []
    for row in own:
        since = f" from {row.effective_from:%d/%m/%Y}" if row.effective_from else ""
        outcome = "they are used" if row is used else f"those at {used.source.place} are used"
        cause = f"Annex 6 gives charges for {row.name}{since}; {outcome}"
        warnings.append(Problem("amended-site", cause, source=row.source))
    return replace(used, warnings=tuple(warnings))
