"""Which list of tariffs a CDCM workbook has. It must be that of its year."""

from typing import TYPE_CHECKING, cast

from arp_inputs.files.labels import normalise
from arp_inputs.tables.models.packs import Pack
from cdcm_les.base.problems import InputError, Problem, Source
from cdcm_les.base.years import year_label
from cdcm_les.tariffs import BANDED, RULES_FROM, UNBANDED, TariffSet, tariffs_for_year

if TYPE_CHECKING:
    from arp_inputs.tables.models.official import OfficialPack
    from arp_inputs.tables.models.template import TemplatePack

FIRST_YEAR = min(RULES_FROM)
OLD_TARIFFS = ("Domestic Unrestricted", "Domestic Two Rate", "Small Non Domestic Unrestricted", "LV HH Metered")


def _too_old(name: str, source: Source) -> InputError:
    cause = f'"{name}" is a tariff from before 2021/22, which les-tariffs does not price'
    return InputError(Problem("old-tariffs", cause, "Use a workbook for 2021/22 or later.", source))


def _in_numbered(pack: Pack) -> TariffSet | None:
    if (volumes := pack.table(1053, [])) is None:
        return None
    if old := [name for name in OLD_TARIFFS if normalise(name) in volumes.rows]:
        raise _too_old(old[0], volumes.source)
    return max((BANDED, UNBANDED), key=lambda s: sum(normalise(n) in volumes.rows for n in s.names) / len(s))


def _in_official(pack: "OfficialPack", year: int | None) -> TariffSet | None:
    if not any(found.filled and found.key[1] == BANDED.names[0] for found in pack.search.all_of("volumes")):
        for name in OLD_TARIFFS:
            if place := pack.search.unknown_label(name):
                raise _too_old(name, place.source)
    split, entries = {x.family for x in BANDED.tariffs if x.band}, pack.picker(year).entries("volumes")
    bands = {bool(key[2]) for key, cells in entries.items() if key[1] in split and any(x.place.number for x in cells)}
    return None if not bands else BANDED if True in bands else UNBANDED


def _in_template(pack: "TemplatePack", year: int | None) -> TariffSet | None:
    banded, unbanded = (pack.keys("volumes", tariffs).keys() for tariffs in (BANDED, UNBANDED))
    counts = [sum(pack.is_filled(key, year) for key in keys) for keys in (banded - unbanded, unbanded - banded)]
    return None if not any(counts) else BANDED if counts[0] >= counts[1] else UNBANDED


def tariffs_of(pack: Pack, year: int | None, problems: list[Problem]) -> TariffSet:
    """Those that the volume forecast lists or, if it cannot be found, the year's."""
    if pack.kind == "official":
        listed = _in_official(cast("OfficialPack", pack), year)
    else:
        listed = _in_template(cast("TemplatePack", pack), year) if pack.kind == "template" else _in_numbered(pack)
    by_year = tariffs_for_year(year) if year else None
    tariffs = listed or by_year or BANDED
    if year and by_year is not tariffs:
        cause = f"the year is {year_label(year)}, but "
        if by_year is None:
            cause += f"les-tariffs prices only {year_label(FIRST_YEAR)} onwards"
        elif tariffs.banded:
            cause += "the tariffs are those of 2022/23 onwards, with residual bands"
        else:
            cause += "the tariffs are those of 2021/22, with no residual bands"
        source = pack.year_source or Source(pack.book.name)
        problems.append(Problem("year-and-tariffs", cause, "Correct the year or the tariff list.", source))
    return tariffs
