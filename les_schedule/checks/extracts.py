"""Annexes 2a and 2b against Annex 2."""

from collections import Counter
from collections.abc import Iterator, Sequence

import numpy as np

from cdcm_les.base.wording import counted
from les_schedule.checks.blocks import MOST_SLIPS, blocks, ranges
from les_schedule.checks.report import Finding, as_one, cells_text, figure_text
from les_schedule.published import Schedule
from les_schedule.sites import EhvSide, EhvSite, squeezed

_FEWEST_ROWS_IN_A_COLUMN = 3
_SIDES = {"Annex 2a": (0, "import"), "Annex 2b": (1, "export")}
_CHARGES = (("super-red unit charge", 3), ("fixed charge", 2), ("capacity charge", 2), ("exceeded capacity charge", 2))


def check_extracts(schedule: Schedule) -> Iterator[Finding]:
    for annex, part in schedule.extracts.items():
        if not part.problems and not schedule.ehv_sites.problems:
            yield from _by_cause(list(_check_extract(schedule, annex)), annex)


def _by_cause(findings: Sequence[Finding], annex: str) -> Iterator[Finding]:
    """Charges that differ side by side are one finding. So are many queries about one sheet."""
    charges = [finding for finding in findings if finding.contradiction]
    for block in blocks([finding.source for finding in charges]):
        cells = [charges[n] for n in block]
        if len(cells) == 1:
            yield cells[0]
            continue
        there = tuple(ranges(cell.against[0] for cell in cells))
        cause = f"{len(cells):,} charges of {annex} differ from those of Annex 2 at {cells_text(there)}"
        fix = "One of the two is out of date. The values that would fit take Annex 2 as right."
        yield as_one(cells, cause, fix, or_else=there)
    by_sheet: dict[str, list[Finding]] = {}
    for query in (finding for finding in findings if not finding.contradiction):
        by_sheet.setdefault(query.place.rpartition("!")[0], []).append(query)
    for queries in by_sheet.values():
        if len(queries) <= MOST_SLIPS:
            yield from queries
        else:
            cause = f"{annex} and Annex 2 differ in {len(queries):,} places over which sites or meters they list"
            yield as_one(queries, cause, "One of the two may be out of date.")


def _check_extract(schedule: Schedule, annex: str) -> Iterator[Finding]:
    (side, word), rows = _SIDES[annex], schedule.extracts[annex].require()
    sites, changes = schedule.ehv_sites.require(), schedule.amended_ehv_sites.get(())
    pairs = _paired(rows, sites, side)
    left_out = {squeezed(label) for row in schedule.ehv_sites.left_out for label in row.labels}
    lost = _empty_columns(rows, side)
    yield from _lost_charges(pairs, annex, lost)
    for row, site in pairs:
        if not site:
            if _is_charged(row.sides[side]) and squeezed(row.name) not in left_out:
                cause = f"{row.name} is in {annex}, but not in Annex 2"
                yield Finding("extracts", False, row.source, cause, "List it in both or in neither.", row.name)
        elif not any(squeezed(new.name) == squeezed(row.name) and _agree(new, row, side) for new in changes):
            yield from _differences(row, site, annex, lost)
    matched = {id(site) for _, site in pairs}
    for site in sites:
        if id(site) not in matched and _is_charged(site.sides[side]):
            cause = f"{site.name} has {word} charges in Annex 2, but none in {annex}"
            yield Finding("extracts", False, site.source, cause, f"Add them to {annex}.", site.name)


def _empty_columns(rows: Sequence[EhvSite], side: int) -> list[int]:
    """The extracts are made by formulas, and one that looks in the wrong place empties a whole column."""
    if len(rows) < _FEWEST_ROWS_IN_A_COLUMN:
        return []
    return [c for c in range(len(_CHARGES)) if all(np.isnan(row.sides[side].charges[c]) for row in rows)]


def _lost_charges(
    pairs: Sequence[tuple[EhvSite, EhvSite | None]], annex: str, lost: Sequence[int]
) -> Iterator[Finding]:
    side, word = _SIDES[annex]
    for c in lost:
        if missed := [(row, site) for row, site in pairs if site and site.charges[side, c]]:
            here, there = (each.sides[side].charge_sources[c] for each in missed[0])
            value, (label, places) = float(missed[0][1].charges[side, c]), _CHARGES[c]
            cause = f"the column of {word} {label}s is empty, but Annex 2 has one for {counted(len(missed), 'site')}"
            fix = f"{figure_text(value, places)} would fit here. Take the charges from Annex 2."
            yield Finding("extracts", False, here, cause, fix, fits=value, against=(there,))


def _paired(rows: Sequence[EhvSite], sites: Sequence[EhvSite], side: int) -> list[tuple[EhvSite, EhvSite | None]]:
    """Each row of an extract, with the site that shares most of its labels."""
    by_label: dict[str, list[int]] = {}
    for number, site in enumerate(sites):
        for label in _labels(site, side):
            by_label.setdefault(label, []).append(number)
    pairs: list[tuple[EhvSite, EhvSite | None]] = []
    taken = set()
    for row in rows:
        shared = Counter(number for label in _labels(row, side) for number in by_label.get(label, ()))
        most = max(shared.values(), default=0)
        best = [(n not in taken, _agree(sites[n], row, side), -n) for n, count in shared.items() if count == most]
        chosen = -max(best)[-1] if best else None
        pairs.append((row, None if chosen is None else sites[chosen]))
        taken.add(chosen)
    return pairs


def _labels(site: EhvSite, side: int) -> set[str]:
    own = site.sides[side]
    texts = {"name": site.name, "identifier": own.identifier, "llfc": own.llfc}
    return {*own.meters, *(f"{kind} {squeezed(text)}" for kind, text in texts.items() if text)}


def _is_charged(side: EhvSide) -> bool:
    return bool(np.nan_to_num(side.charges).any())


def _differing(one: EhvSite, other: EhvSite, side: int) -> list[int]:
    gaps = np.abs(one.charges[side] - other.charges[side]).tolist()
    return [c for c, (_, places) in enumerate(_CHARGES) if gaps[c] > 0.5 * 10.0**-places + 1e-9]


def _agree(one: EhvSite, other: EhvSite, side: int) -> bool:
    return not _differing(one, other, side)


def _differences(row: EhvSite, site: EhvSite, annex: str, lost: Sequence[int]) -> Iterator[Finding]:
    side, word = _SIDES[annex]
    copy, own = row.sides[side], site.sides[side]
    for c in (c for c in _differing(row, site, side) if c not in lost):
        (label, places), here, there = _CHARGES[c], float(row.charges[side, c]), float(site.charges[side, c])
        source, right = own.charge_sources[c], figure_text(there, places)
        cause = f"the {word} {label} for {row.name} is {figure_text(here, places)}, but {right} in {source.place}"
        fix = f"{right} would fit, unless Annex 2 is the wrong one."
        yield Finding(
            "extracts", True, copy.charge_sources[c], cause, fix, here, there, (there, there), (source,), (source,)
        )
    for key, what, copied, given in (
        ("mpans", "MPANs or MSIDs", copy.meters, own.meters),
        ("llfc", "LLFCs", copy.llfcs, own.llfcs),
    ):
        if copied != given and key in copy.sources and key in own.sources:
            listed, fits, source = " ".join(sorted(copied)), " ".join(sorted(given)), own.sources[key]
            cause = f"the {word} {what} of {row.name} are not those in {source.place}"
            fix = f"{fits or 'An empty cell'} would fit."
            yield Finding("extracts", False, copy.sources[key], cause, fix, listed, fits, against=(source,))
