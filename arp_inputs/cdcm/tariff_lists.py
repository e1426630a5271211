"""Which list of tariffs a CDCM workbook has. It must be that of its year."""

from typing import TYPE_CHECKING, cast

from arp_inputs.files.labels import normalise
from arp_inputs.tables.models.packs import Pack
from cdcm_les.base.problems import InputError, Problem, Source
from cdcm_les.base.wording import first_few
from cdcm_les.base.years import year_label
from cdcm_les.rules import (
    ALL_TARIFFS,
    DOMESTIC,
    FIRST_YEAR,
    TARIFF_SETS,
    tariffs_for_year,
    tariffs_listing,
    years_in_words,
)
from cdcm_les.tariffs import TariffSet

if TYPE_CHECKING:
    from arp_inputs.tables.models.official import OfficialPack
    from arp_inputs.tables.models.template import TemplatePack

OLD_TARIFFS = ("Domestic Unrestricted", "Domestic Two Rate", "Small Non Domestic Unrestricted", "LV HH Metered")


def _too_old(name: str, source: Source) -> InputError:
    cause = f'"{name}" is a tariff from before 2021/22, which les-tariffs does not price'
    return InputError(Problem("old-tariffs", cause, "Use a workbook for 2021/22 or later.", source))


def _in_numbered(pack: Pack) -> set[str]:
    if (volumes := pack.table(1053, [])) is None:
        return set()
    if old := [name for name in OLD_TARIFFS if normalise(name) in volumes.rows]:
        raise _too_old(old[0], volumes.source)
    return {name for name in ALL_TARIFFS if normalise(name) in volumes.rows}


def _in_official(pack: "OfficialPack", year: int | None) -> set[str]:
    if not any(found.filled and found.key[1] == DOMESTIC.name for found in pack.search.all_of("volumes")):
        for name in OLD_TARIFFS:
            if place := pack.search.unknown_label(name):
                raise _too_old(name, place.source)
    entries = pack.picker(year).entries("volumes")
    rows = {(tariff, band) for (_, tariff, band, _), cells in entries.items() if any(x.place.number for x in cells)}
    # Beside a tariff's bands, a row with no band is their total.
    in_bands = {tariff for tariff, band in rows if band}
    return {f"{tariff} {band}" if band else str(tariff) for tariff, band in rows if band or tariff not in in_bands}


def _in_template(pack: "TemplatePack", year: int | None) -> set[str]:
    return {
        tariffs.names[t]
        for tariffs in TARIFF_SETS
        for key, (_, t, _) in pack.keys("volumes", tariffs).items()
        if pack.is_filled(key, year)
    }


def _listed(pack: Pack, year: int | None) -> set[str]:
    """The names of the tariffs in the volume forecast."""
    if pack.kind == "official":
        return _in_official(cast("OfficialPack", pack), year)
    if pack.kind == "template":
        return _in_template(cast("TemplatePack", pack), year)
    return _in_numbered(pack)


def _mismatch(tariffs: TariffSet, by_year: TariffSet | None) -> str:
    if by_year is None:
        return f"les-tariffs prices only {year_label(FIRST_YEAR)} onwards"
    if tariffs.banded != by_year.banded:
        difference = "with residual bands" if tariffs.banded else "with no residual bands"
    elif extra := [name for name in tariffs.names if name not in by_year.names]:
        difference = f"with {first_few(extra, 1)}"
    else:
        difference = f"without {first_few([name for name in by_year.names if name not in tariffs.names], 1)}"
    return f"the tariffs are those of {years_in_words(tariffs)}, {difference}"


def tariffs_of(pack: Pack, year: int | None, problems: list[Problem]) -> TariffSet:
    """Those that the volume forecast lists or, if it cannot be found, the year's."""
    tariffs = tariffs_listing(_listed(pack, year), year)
    if year and (by_year := tariffs_for_year(year)) != tariffs:
        cause = f"the year is {year_label(year)}, but {_mismatch(tariffs, by_year)}"
        source = pack.year_source or Source(pack.book.name)
        problems.append(Problem("year-and-tariffs", cause, "Correct the year or the tariff list.", source))
    return tariffs
