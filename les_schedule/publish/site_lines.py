"""The rows of Annex 2: the EDCM's sites, each with the identifiers that it or last year's schedule gives."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import date

import numpy as np

from cdcm_les.base.arrays import Array
from edcm_les.charges import EXPORT, IMPORT, SIDES
from edcm_les.outcome import SiteTariff
from les_schedule.sites import EhvSide, EhvSite, histories, squeezed

_CORE = re.compile(r"(?<!\d)\d{13}(?!\d)")


@dataclass(frozen=True)
class SideLine:
    identifier: str
    llfc: str
    mpans: str
    charges: Array  # [EHV component] NaN if the site has no such side
    carried: bool  # some of the three above came from last year's schedule

    @property
    def charged(self) -> bool:
        return bool(np.isfinite(self.charges).any())

    @property
    def lacks_id(self) -> bool:
        return self.charged and not (self.identifier or self.llfc)


@dataclass(frozen=True)
class SiteLine:
    name: str
    band: int | None
    sides: tuple[SideLine, SideLine]  # import, export
    last: EhvSite | None


def latest_sites(listed: Sequence[EhvSite], amended: Sequence[EhvSite]) -> list[EhvSite]:
    """Annex 2 as Annex 6 left it at the end of its year."""
    return [max(reversed(rows), key=lambda row: row.effective_from or date.min) for rows in histories(listed, amended)]


def _pairs(ours: dict[int, Iterable[str]], theirs: dict[int, Iterable[str]]) -> dict[int, int]:
    """Sites that share a key with each other and with no third. A wrong ID would bill the wrong customer."""
    holders = defaultdict(set)
    for other, keys in theirs.items():
        for key in filter(None, keys):
            holders[key].add(other)
    found = {site: {other for key in keys for other in holders.get(key, ())} for site, keys in ours.items()}
    claims = Counter(other for others in found.values() for other in others)
    return {site: other for site, others in found.items() for other in others if len(others) == claims[other] == 1}


def _matches(sites: Sequence[SiteTariff], last: Sequence[EhvSite]) -> dict[int, int]:
    """By MPAN, then by name, then by a unique identifier that serves as the EDCM's name for the site."""
    cores = [_CORE.findall(" ".join(site.identifiers.get(f"{x}_mpans", "") for x in SIDES)) for site in sites]
    names = [[squeezed(site.name)] for site in sites]
    matched: dict[int, int] = {}
    for ours, theirs in (
        (cores, [list(site.mpans) for site in last]),
        (names, [[squeezed(site.name)] for site in last]),
        (names, [[squeezed(site.imports.identifier), squeezed(site.exports.identifier)] for site in last]),
    ):
        taken = set(matched.values())
        pairs = _pairs(
            {n: keys for n, keys in enumerate(ours) if n not in matched},
            {n: keys for n, keys in enumerate(theirs) if n not in taken},
        )
        # With other MPANs, a site of the same name may be another customer's.
        matched |= {
            n: old for n, old in pairs.items() if not (cores[n] and last[old].mpans) or {*cores[n]} & {*last[old].mpans}
        }
    return matched


def _side(site: SiteTariff, side: str, charges: Array, old: EhvSide | None) -> SideLine:
    own = [site.identifiers.get(f"{side}_{key}", "") for key in ("id", "llfc", "mpans")]
    theirs = [old.identifier, old.llfc, old.printed_mpans.strip()] if old else [""] * len(own)
    identifier, llfc, mpans = taken = [mine or other for mine, other in zip(own, theirs, strict=True)]
    return SideLine(identifier, llfc, mpans, charges, taken != own)


def site_lines(
    sites: Sequence[SiteTariff], last: Sequence[EhvSite]
) -> tuple[tuple[SiteLine, ...], tuple[EhvSite, ...]]:
    """This year's rows, and last year's sites that match none of them."""
    matched, lines = _matches(sites, last), []
    for n, site in enumerate(sites):
        old = last[matched[n]] if n in matched else None
        imports = _side(site, "import", site.charges[IMPORT], old.imports if old else None)
        exports = _side(site, "export", site.charges[EXPORT], old.exports if old else None)
        lines.append(SiteLine(site.name, site.band, (imports, exports), old))
    taken = set(matched.values())
    return tuple(lines), tuple(site for n, site in enumerate(last) if n not in taken)
