"""A distributor's published schedule of charges for one area and year."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from datetime import date
from typing import Any, Generic, TypeVar

from cdcm_les.base.arrays import Array
from cdcm_les.base.problems import InputError, Problem, Source, did_you_mean
from cdcm_les.base.provenance import InputFile
from les_schedule.identifiers import Codes
from les_schedule.sites import EhvSide, EhvSite, find_site, squeezed
from les_schedule.time_bands import TimeBands

__all__ = [
    "BandRow", "EhvSide", "EhvSite", "LeftOut", "Part", "PublishedAdder", "PublishedTariff", "Schedule",
    "TimeBandTables",
]  # fmt: skip

T = TypeVar("T")
RESIDUAL_CHARGES = "the residual charges"
SUPER_RED_TIMES = "the super-red time bands"  # as `Schedule.parts` calls them


@dataclass(frozen=True)
class LeftOut:
    """A row that could not be used."""

    problem: Problem
    labels: tuple[str, ...] = ()  # what it may be sought by: our name for a tariff; a site's name and MPANs


@dataclass(frozen=True)
class Part(Generic[T]):
    """One part of a schedule. A fault in it stops only those who ask for it, and a bad row costs only that row."""

    _value: T | None = None
    problems: tuple[Problem, ...] = ()  # why it cannot be used
    warnings: tuple[Problem, ...] = ()  # for whoever uses it to pass on
    absent: bool = False  # the file has no such part, and `problems` says so
    left_out: tuple[LeftOut, ...] = ()  # `warnings` announces each

    def get(self, otherwise: T) -> T:
        """The part, or `otherwise` if it is absent or faulty."""
        return otherwise if self.problems or self._value is None else self._value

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
    part_sources: tuple[Source, ...] = ()


@dataclass(frozen=True)
class BandRow:
    """A row of the residual bands sheet."""

    group: str  # such as "LV MIC"
    band: int  # 0 for "Domestic", which has only one
    limit_source: Source
    charge: float  # the residual charge for each MPAN; NaN if the sheet gives none
    daily: bool  # the charge is in p/day, not £ a year
    charge_source: Source

    @property
    def label(self) -> str:
        return f"{self.group} band {self.band}" if self.band else self.group

    @property
    def unit(self) -> str:
        return "p/day" if self.daily else "£ a year"

    @property
    def has_upper_limit(self) -> bool:
        return self.band in (1, 2, 3)


@dataclass(frozen=True)
class TimeBandTables:
    metered: Part[TimeBands]  # red, amber, green
    unmetered: Part[TimeBands]  # black, yellow, green
    super_red: Part[TimeBands]  # super red, other

    @property
    def named(self) -> dict[str, Part[TimeBands]]:
        return {"metered": self.metered, "unmetered": self.unmetered, "super-red": self.super_red}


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
    band_rows: tuple[BandRow, ...] = ()
    extracts: Mapping[str, Part[tuple[EhvSite, ...]]] = field(default_factory=dict)  # Annexes 2a and 2b, if asked for
    # Annex 4's copies of the "metered" and "unmetered" time bands, if it has any and they were asked for.
    ldno_time_bands: Mapping[str, Part[TimeBands]] = field(default_factory=dict)
    unread_residual_charges: Problem | None = None  # looked for only along with the extracts

    @property
    def start_year(self) -> int:
        return int(self.year[:4])

    @property
    def parts(self) -> dict[str, Part[Any]]:
        """Each part but those that repeat another, by what a message calls it."""
        return {
            "Annex 1": self.tariffs,
            "Annex 4": self.ldno_tariffs,
            **{f"the {table} time bands": part for table, part in self.time_bands.named.items()},
            "Annex 2": self.ehv_sites,
            "Annex 6": self.amended_ehv_sites,
            "Annex 7": self.adders,
            "the residual bands": self.residual_bands,
        }

    @property
    def has_ehv_sites(self) -> bool:
        """Whether it has any, or may have some that could not be read."""
        annexes = (self.ehv_sites, self.amended_ehv_sites)
        return any(part.get(()) or part.left_out or (part.problems and not part.absent) for part in annexes)

    @property
    def parts_in_use(self) -> dict[str, Part[Any]]:
        """Super-red times price nothing until the network has an EHV site, so many are left as the template's."""
        return {name: part for name, part in self.parts.items() if self.has_ehv_sites or name != SUPER_RED_TIMES}

    @property
    def parts_only_checked(self) -> dict[str, Part[Any]]:
        """The parts that price nothing, and so are read only to be checked."""
        copies = {f"the {table} time bands of Annex 4": part for table, part in self.ldno_time_bands.items()}
        parts: dict[str, Part[Any]] = {**self.extracts, **copies}
        if self.unread_residual_charges:
            parts[RESIDUAL_CHARGES] = Part(None, (self.unread_residual_charges,))
        return parts

    @property
    def checked_parts(self) -> dict[str, Part[Any]]:
        return self.parts_in_use | self.parts_only_checked

    @property
    def mirrored_parts(self) -> dict[str, Part[Any]]:
        """The parts that an independent distributor takes from its host. Its sites are its own."""
        return {name: part for name, part in self.parts_in_use.items() if name not in ("Annex 2", "Annex 6")}

    @property
    def residual_charges(self) -> list[BandRow]:
        """The rows of the residual bands sheet that give a charge. A column of zeros was never filled in."""
        rows = [row for row in self.band_rows if not math.isnan(row.charge)]
        return rows if any(row.charge for row in rows) else []

    def ehv_site(self, key: str, on: date | None = None) -> EhvSite:
        """The site with this name, identifier, MPAN core or MSID, as charged `on` a day (by default, 1 April).

        Annex 6 replaces Annex 2 from its effective date. The site's `warnings` say when Annex 6 has a bearing.
        """
        listed, amended = self.ehv_sites.require(), self.amended_ehv_sites
        changes = amended.get(())
        site = find_site(key, listed, changes, on or date(self.start_year, 4, 1))
        labels = {squeezed(key), *((squeezed(site.name), *site.mpans) if site else ())}
        left_out = (*self.ehv_sites.left_out, *amended.left_out)
        faults = [row.problem for row in left_out if labels & set(map(squeezed, row.labels))]
        if not site:
            names = [other.name for other in (*listed, *changes)]
            fix = did_you_mean(key, names) if names else "This schedule lists no EHV sites."
            fix = fix if len(fix) < 300 else "Give its name, identifier or MPAN core as Annex 2 has it."
            problem = Problem("unknown-site", f'there is no EHV site "{key}"', fix, Source(self.file.path.name))
            raise InputError(faults or [problem, *(() if amended.absent else amended.problems)])
        warnings = list(site.warnings)
        if amended.problems and not amended.absent:
            cause = f"Annex 6 could not be read, so any amendment to {site.name} is left out: {amended.problems[0]}"
            warnings.append(Problem("amended-site", cause.rstrip(".")))
        for fault in faults:
            cause = f"this row may be for {site.name}, but is not used: {fault.cause}"
            warnings.append(Problem("amended-site", cause, f"Those at {site.source.place} are used.", fault.source))
        return replace(site, warnings=tuple(warnings))
