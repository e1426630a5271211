"""What each check could not cover, so that it is never said to hold for more than it saw."""

import math
from collections.abc import Container, Iterator
from typing import Any, NamedTuple

from cdcm_les.base.wording import counted
from les_schedule.checks.report import HOST_ITSELF
from les_schedule.published import RESIDUAL_CHARGES, SUPER_RED_TIMES, Part, Schedule
from les_schedule.stale_parts import years_limits

# These repeat or amend Annex 2, or are new in 2022/23, so a whole schedule may be without them.
_OPTIONAL = ("Annex 2a", "Annex 2b", "Annex 6", "the residual bands")


class Gap(NamedTuple):
    check: str
    why: str
    whole: bool = False  # nothing of the check was made


def _unseen(name: str, part: Part[Any]) -> str:
    """Why some or all of a part was not seen; "" if all of it was."""
    if part.problems:
        return f"{name} {'was' if name.startswith('Annex') else 'were'} not found" if part.absent else _unread(name)
    rows = {row.labels or row.problem for row in part.left_out if row.problem.check != "no-charges"}
    read = part.require()
    unknown = sum(not getattr(row, "known", True) for row in read.values()) if isinstance(read, dict) else 0
    return _unread(f"{counted(len(rows) + unknown, 'row')} of {name}") if rows or unknown else ""


def _unread(what: str) -> str:
    return f"{what} could not be read"


def unread_parts(schedule: Schedule, except_for: Container[str] = ()) -> list[str]:
    """Each part that a schedule should have and that was not read whole, in words."""
    parts = schedule.checked_parts
    # A table that is missing with its whole annex is not named again.
    named = {name: part for name, part in parts.items() if not (part.absent and name in (*_OPTIONAL, SUPER_RED_TIMES))}
    return [why for name, part in named.items() if name not in except_for and (why := _unseen(name, part))]


def _gaps_in(check: str, schedule: Schedule, *names: str, needed: tuple[str, ...] = ()) -> Iterator[Gap]:
    """A check has nothing to work on without each part that is `needed`, and less than it should without `names`."""
    parts = schedule.checked_parts
    for name in (*needed, *names):
        if name in parts and (why := _unseen(name, parts[name])):
            yield Gap(check, why, name in needed and bool(parts[name].problems))


def _charges(schedule: Schedule) -> Iterator[Gap]:
    if schedule.ldno_tariffs.absent:
        yield Gap("discounts", "there is no Annex 4", True)
    else:
        yield from _gaps_in("discounts", schedule, needed=("Annex 1", "Annex 4"))
    yield from _gaps_in("bands", schedule, needed=("Annex 1",))
    if schedule.adders.problems:
        yield Gap("adders", "there is no Annex 7 that can be read", True)
    else:
        yield from _gaps_in("adders", schedule, "Annex 7")


def _residual_bands(schedule: Schedule) -> Iterator[Gap]:
    bands = schedule.residual_bands
    unreadable = _unread("the residual bands") if bands.problems and not bands.absent else ""
    blank = [row for row in schedule.band_rows if math.isnan(row.charge) and row.group not in ("Domestic", "EHV")]
    if schedule.unread_residual_charges:
        yield Gap("residual-charges", _unread(RESIDUAL_CHARGES), True)
    elif not schedule.residual_charges:
        yield Gap("residual-charges", unreadable or "no residual charges are given", True)
    elif blank:
        yield Gap("residual-charges", f"there is no figure for {counted(len(blank), 'band')}")
    if not bands.get({}):
        yield Gap("band-limits", unreadable or "no limits are given", True)
    elif not years_limits(schedule.start_year):
        yield Gap("band-limits", "the year's limits are not known", True)
    else:
        yield from _gaps_in("band-limits", schedule, "the residual bands")


def _sites(schedule: Schedule) -> Iterator[Gap]:
    extracts = schedule.extracts.values()
    if schedule.ehv_sites.problems:
        yield from _gaps_in("extracts", schedule, needed=("Annex 2",))
    elif not schedule.ehv_sites.require() or all(part.absent for part in extracts):
        yield Gap("extracts", "there are no sites to compare", True)
    else:
        nothing_read = all(part.problems for part in extracts)
        for gap in _gaps_in("extracts", schedule, "Annex 2", "Annex 2a", "Annex 2b"):
            yield gap._replace(whole=nothing_read)
    amendments = () if schedule.amended_ehv_sites.absent else ("Annex 6",)
    yield from _gaps_in("identifiers", schedule, "Annex 1", "Annex 2", "Annex 4", *amendments)


def _time_bands(schedule: Schedule) -> Iterator[Gap]:
    tables = [name for name in schedule.checked_parts if "time bands" in name]
    nothing_read = all(schedule.checked_parts[name].problems for name in tables)
    return (gap._replace(whole=nothing_read) for gap in _gaps_in("time-bands", schedule, *tables))


def _against_host(schedule: Schedule, host: Schedule | None) -> Iterator[Gap]:
    if not host:
        yield Gap("host", "no host's schedule was given", True)
        return
    for name, own in schedule.mirrored_parts.items():
        theirs = host.parts[name]
        if own.absent and theirs.absent:
            continue
        if why := _unseen(name, own):
            yield Gap("host", why)
        if why := _unseen(name, theirs):
            yield Gap("host", f"in the host's schedule, {why}")
    if schedule.unread_residual_charges or host.unread_residual_charges:
        yield Gap("host", _unread(RESIDUAL_CHARGES))
    elif bool(schedule.residual_charges) != bool(host.residual_charges):
        whose = "this" if schedule.residual_charges else "the host's"
        yield Gap("host", f"only {whose} schedule gives residual charges")
    for gap in _charges(host):
        yield Gap(HOST_ITSELF, gap.why)
    # What the host leaves out is no gap, but what could not be read is.
    for name, part in host.checked_parts.items():
        if name != "Annex 6" and not part.absent and (why := _unseen(name, part)):
            yield Gap(HOST_ITSELF, why)


def gaps(schedule: Schedule, host: Schedule | None) -> list[Gap]:
    found = (*_charges(schedule), *_residual_bands(schedule), *_sites(schedule), *_time_bands(schedule))
    return list(dict.fromkeys((*found, *_against_host(schedule, host))))
