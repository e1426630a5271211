"""Every ID and MPAN against the others, and each MPAN against its check digit."""

from collections.abc import Hashable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from cdcm_les.base.problems import Source
from cdcm_les.base.wording import first_few
from cdcm_les.rules import ALL_TARIFFS
from cdcm_les.tariffs import Tariff, route_name
from les_schedule.base.mpan import check_digit
from les_schedule.checks.report import Finding, cells_text
from les_schedule.identifiers import code_key
from les_schedule.published import Schedule
from les_schedule.sites import EhvSide, histories

_LLFC = "LLFC or tariff ID"


class _Use(NamedTuple):
    kind: str
    code: str
    owner: Hashable  # a code may be used again by its own owner
    name: str
    source: Source


def check_identifiers(schedule: Schedule) -> Iterator[Finding]:
    """A code is queried only if it leaves doubt about which charges apply."""
    uses = list(_tariff_uses(schedule))
    for number, rows in enumerate(histories(schedule.ehv_sites.get(()), schedule.amended_ehv_sites.get(()))):
        for site in rows:
            for side, word in zip(site.sides, ("import", "export"), strict=True):
                name, cells = f"the {word} of {site.name}", side.sources
                # EHV sites are billed by MPAN, so distributors let them share an LLFC, or a metering system's MSID.
                uses += [_Use(_LLFC, code, "any EHV site", name, cells["llfc"]) for code in sorted(side.llfcs)]
                if np.nan_to_num(side.charges).any():
                    uses += [_Use("MPAN", core, (number, word), name, cells["mpans"]) for core in side.mpans]
                yield from _check_digits(side, name)
    yield from _repeats(uses)


def _tariff_uses(schedule: Schedule) -> Iterator[_Use]:
    """An aggregated and a site-specific tariff for one kind of generator may share an ID: their meters differ."""
    for kind, part in ((_LLFC, schedule.tariffs), ("billing identifier", schedule.ldno_tariffs)):
        for tariff, row in part.get({}).items():
            known = ALL_TARIFFS.get(row.tariff)
            aggregated_twin = known and known.aggregated_generation and _site_specific_twin(known)
            owner = route_name(row.route, aggregated_twin) if aggregated_twin else tariff
            for status, codes in (("", row.open_ids), (" (closed)", row.closed_ids)):
                for code in codes.listed:
                    if codes.source:
                        yield _Use(kind, code_key(code), owner + status, tariff + status, codes.source)


def _site_specific_twin(aggregated: Tariff) -> str:
    """The name of the tariff for half-hourly generators at the same voltage; "" if there is none."""
    generation = (tariff for tariff in ALL_TARIFFS.values() if tariff.kind == "generation" and tariff.reactive)
    return next((tariff.name for tariff in generation if tariff.voltage == aggregated.voltage), "")


def _check_digits(side: EhvSide, name: str) -> Iterator[Finding]:
    for core in side.mpans:
        if (fits := core[:12] + check_digit(core)) != core:
            cause = f"the MPAN {core}, for {name}, fails its check digit"
            fix = f"{fits} would fit, but any one of its digits may be the wrong one."
            yield Finding("identifiers", False, side.sources["mpans"], cause, fix, core, fits)


def _repeats(uses: Sequence[_Use]) -> Iterator[Finding]:
    """One finding for each set of cells, however many codes they share."""
    by_code: dict[tuple[str, str], list[_Use]] = {}
    for use in uses:
        by_code.setdefault((use.kind, use.code), []).append(use)
    codes: dict[tuple[_Use, ...], list[str]] = {}
    for (_, code), alike in by_code.items():
        if len({use.owner for use in alike}) > 1:
            codes.setdefault(tuple(use._replace(code="") for use in alike), []).append(code)
    for cells, shared in codes.items():
        own = next(use for use in cells if use.owner != cells[0].owner)
        others = [use for use in cells if use.owner != own.owner]
        against = tuple(use.source for use in others)
        names = first_few(list(dict.fromkeys(use.name for use in others)), 3)
        cause = (
            f"the {own.kind} {', '.join(shared)} is given to {own.name}, and also to {names} at {cells_text(against)}"
        )
        fix = "Unless only one has it, it does not show which charges apply."
        yield Finding("identifiers", False, own.source, cause, fix, " ".join(shared), against=against)
