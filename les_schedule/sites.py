"""EHV sites, and which row of Annex 2 or 6 prices one on a given day."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from itertools import combinations

import numpy as np

from cdcm_les.base.arrays import Array
from cdcm_les.base.problems import InputError, Problem, Source
from les_schedule.identifiers import code_key, list_codes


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

    @property
    def meters(self) -> set[str]:
        return {*self.mpans, *self.msids}

    @property
    def llfcs(self) -> set[str]:
        """Where a site has no LLFC, the cell holds a placeholder, or repeats its MSID."""
        return {code_key(code) for code in list_codes(self.llfc) if len(code) <= 3} - {
            code_key(msid.lstrip("0")) for msid in self.msids
        }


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
    def sides(self) -> tuple[EhvSide, EhvSide]:
        return self.imports, self.exports

    @property
    def mpans(self) -> tuple[str, ...]:
        return self.imports.mpans + self.exports.mpans

    @property
    def meters(self) -> set[str]:
        """MPAN cores and MSIDs."""
        return self.imports.meters | self.exports.meters

    @property
    def charges(self) -> Array:
        """[import or export, EHV component] Zero where there is no charge."""
        return np.nan_to_num(np.stack([self.imports.charges, self.exports.charges]))


def squeezed(text: str) -> str:
    return "".join(text.casefold().split())


def _likeness(one: EhvSite, other: EhvSite) -> int:
    """How surely two rows are for one site; 0 if they are not. Any one label may be a slip, so a second must agree."""
    pairs = list(zip(one.sides, other.sides, strict=True))
    meter, llfc = any(a.meters & b.meters for a, b in pairs), any(a.llfcs & b.llfcs for a, b in pairs)
    other_meter = any(a.meters and b.meters and not a.meters & b.meters for a, b in pairs)
    if squeezed(one.name) == squeezed(other.name):
        return 2 + meter + llfc if meter or llfc or not (one.meters and other.meters) else 0
    return int(meter and llfc and not other_meter)


def histories(listed: Sequence[EhvSite], changes: Sequence[EhvSite]) -> list[list[EhvSite]]:
    """Each site's rows: its own in Annex 2, if it has one, and then those in Annex 6."""
    sites = [[site] for site in listed]
    by_label: dict[str, list[int]] = {}
    for number, site in enumerate(listed):
        for label in (squeezed(site.name), *site.meters):
            by_label.setdefault(label, []).append(number)
    for row in changes:
        labels = (squeezed(row.name), *row.meters)
        scores = {n: _likeness(row, sites[n][0]) for label in labels for n in by_label.get(label, ())}
        best = [number for number, score in scores.items() if score == max(1, *scores.values())]
        if len(best) == 1:
            sites[best[0]].append(row)
        else:
            for label in labels:
                by_label.setdefault(label, []).append(len(sites))
            sites.append([row])
    return sites


def find_site(key: str, listed: Sequence[EhvSite], changes: Sequence[EhvSite], on: date) -> EhvSite | None:
    """The row in force `on` a day for the site with this name, MPAN core, MSID or identifier."""
    wanted, sites = squeezed(key), histories(listed, changes)

    def matching(labels: Mapping[int, set[str]]) -> list[tuple[EhvSite, list[EhvSite]]]:
        rows = ((next((row for row in own if wanted in labels[id(row)]), None), own) for own in sites)
        return [(row, own) for row, own in rows if row and wanted]

    rows = (*listed, *changes)
    found = matching({id(row): {squeezed(row.name), *row.mpans} for row in rows}) or matching(
        {id(row): {*row.meters, *(squeezed(side.identifier) for side in row.sides)} for row in rows}
    )
    for (one, own), (other, others) in combinations(found, 2):
        # An amendment is the row that would be used, so it is the one to name.
        one, other = (mine[-1] if wanted in mine[-1].meters else row for row, mine in ((one, own), (other, others)))
        cause = f'"{key}" could be "{one.name}" here or "{other.name}" at {other.source.place}'
        raise InputError(Problem("ambiguous-site", cause, "Give a name or MPAN that only one has.", one.source))
    return _as_amended(found[0][1], changes, on) if found else None


def _as_amended(own: list[EhvSite], changes: Sequence[EhvSite], on: date) -> EhvSite:
    site, its = own[0], set(map(id, own))
    amendments = sorted((row for row in changes if id(row) in its), key=lambda row: row.effective_from or date.min)
    used = next((row for row in reversed(amendments) if (row.effective_from or date.min) <= on), site)
    warnings = []
    for row in amendments:
        since = f" from {row.effective_from:%d/%m/%Y}" if row.effective_from else ""
        outcome = "they are used" if row is used else f"those at {used.source.place} are used"
        cause = f"Annex 6 gives charges for {row.name}{since}; {outcome}"
        warnings.append(Problem("amended-site", cause, source=row.source))
    for row in changes:
        if id(row) not in its and (row.meters & site.meters or squeezed(row.name) == squeezed(site.name)):
            shared = min(row.meters & site.meters, default="its name")
            cause = f"{row.name} shares {shared} with {site.name} at {used.source.place}, but seems to be another site"
            fix = "Its charges are not used. If it is the same site, ask the distributor to correct its row."
            warnings.append(Problem("amended-site", cause, fix, row.source))
    return replace(used, warnings=tuple(warnings))
