"""An independent distributor's schedule against that of the host whose charges it mirrors."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np

from cdcm_les.base.axes import COMPONENT_LABELS, DECIMAL_PLACES
from cdcm_les.base.problems import Problem, Source, raise_if_any
from cdcm_les.base.wording import counted, first_few
from les_schedule.checks.blocks import ranges
from les_schedule.checks.figures import adder_slack, residual_scale, residual_slack
from les_schedule.checks.report import Finding, as_one, cells_text, figure_text
from les_schedule.checks.time_bands import band_differences
from les_schedule.published import SUPER_RED_TIMES, Part, PublishedTariff, Schedule

Tariffs = Mapping[str, PublishedTariff]


def require_same_year_and_area(own: Schedule, host: Schedule) -> None:
    fix, source = "Give the host's schedule for the same year and area.", Source(host.file.path.name)
    raise_if_any(
        Problem(
            "wrong-host", f"the host's schedule is for {theirs}, but {own.file.path.name} is for {ours}", fix, source
        )
        for ours, theirs in ((own.year, host.year), (own.area, host.area))
        if ours and theirs and ours != theirs
    )


def check_host(
    own: Schedule, host: Schedule, own_faults: Sequence[Finding], hosts_faults: Sequence[Finding]
) -> Iterator[Finding]:
    """One finding for each table that differs. The faults are those that each schedule shows by itself."""
    for name in own.mirrored_parts:
        if host.parts[name].problems and not host.parts[name].absent:
            yield Finding("host", False, None, f"the host's schedule has a fault in {name}, so no comparison was made")
    differences = {
        "charges of Annex 1": _tariffs(own.tariffs, host.tariffs),
        "charges of Annex 4": _tariffs(own.ldno_tariffs, host.ldno_tariffs),
        "adders of Annex 7": _adders(own, host),
        "residual band limits": _band_limits(own, host),
        "residual charges": _residual_charges(own, host),
    }
    for what, found in differences.items():
        if cells := list(found):
            yield _summed_up(what, cells, _blamed(own_faults), _blamed(hosts_faults))
    yield from _unmatched("Annex 1", own.tariffs, host.tariffs)
    yield from _unmatched("Annex 4", own.ldno_tariffs, host.ldno_tariffs)
    for table, bands in own.time_bands.named.items():
        in_use = own.has_ehv_sites or f"the {table} time bands" != SUPER_RED_TIMES
        if in_use and not bands.problems and not (theirs := host.time_bands.named[table]).problems:
            yield from band_differences("host", bands.require(), theirs.require(), own.start_year, "The host's")


def _blamed(faults: Sequence[Finding]) -> set[Source]:
    return {cell.source for fault in faults for cell in fault.cells or (fault,) if cell.source}


def _summed_up(what: str, cells: Sequence[Finding], own_blamed: set[Source], hosts_blamed: set[Source]) -> Finding:
    """A difference is only a query if the host's side is at fault by itself and this side is not."""
    hosts_cells = [cell.against[0] for cell in cells]
    host_at_fault = not hosts_blamed.isdisjoint(hosts_cells) and own_blamed.isdisjoint(cell.source for cell in cells)
    advice = (
        "The host's schedule is itself at fault in that table, and this one is not, so do not copy the host's figures."
    )
    if host_at_fault:
        cells = [replace(x, contradiction=False, fix="", fits="", fits_between=(math.nan, math.nan)) for x in cells]
    if len(cells) == 1:
        return replace(cells[0], fix=advice) if host_at_fault else cells[0]
    there = tuple(ranges(hosts_cells))
    cause = f"{len(cells):,} {what} differ from the host's in {there[0].file}, {cells_text(there)}"
    fix = advice if host_at_fault else "Check that they were taken from the host's latest schedule for this year."
    return replace(as_one(cells, cause, fix), against=there)


def _differs(what: str, here: float, there: float, places: int, source: Source, hosts: Source) -> Finding:
    right = figure_text(there, places).rstrip(".")
    cause = f"{what} is {figure_text(here, places).rstrip('.')}, but the host's is {right} in {hosts}"
    return Finding("host", True, source, cause, f"{right} would fit.", here, there, (there, there), (hosts,))


def _tariffs(own: Part[Tariffs], hosts: Part[Tariffs]) -> Iterator[Finding]:
    for name, row in own.get({}).items():
        if other := hosts.get({}).get(name):
            ours, theirs = np.nan_to_num(row.charges).tolist(), np.nan_to_num(other.charges).tolist()
            for c, places in enumerate(map(int, DECIMAL_PLACES)):
                if abs(ours[c] - theirs[c]) > 0.5 * 10.0**-places + 1e-9:
                    what = f"the {COMPONENT_LABELS[c].lower()} for {name}"
                    yield _differs(what, ours[c], theirs[c], places, row.sources[c], other.sources[c])


def _unmatched(annex: str, own: Part[Tariffs], hosts: Part[Tariffs]) -> Iterator[Finding]:
    """The tariffs that only one of the two has."""
    if own.problems or hosts.problems:
        return
    ours, theirs = own.require(), hosts.require()
    if extra := [name for name in ours if name not in theirs]:
        cause = f"the host's schedule has no {first_few(extra, 4, '; ')} to compare with"
        yield Finding("host", False, ours[extra[0]].sources[0], cause)
    if missing := [name for name in theirs if name not in ours]:
        cause = f"{annex} lacks {counted(len(missing), 'tariff')} that the host has: {first_few(missing, 4, '; ')}"
        yield Finding("host", False, None, cause, against=tuple(theirs[name].sources[0] for name in missing[:4]))


def _adders(own: Schedule, host: Schedule) -> Iterator[Finding]:
    """One finding for all the rows that differ in the same way."""
    ours, theirs = own.adders.get({}), host.adders.get({})
    names: dict[tuple[float, float], list[str]] = {}
    for name, adder in ours.items():
        other = theirs.get(name)
        if other and abs(adder.total - other.total) > adder_slack(adder) + adder_slack(other) + 1e-9:
            names.setdefault((adder.total, other.total), []).append(name)
    for (here, there), alike in names.items():
        own_adder, hosts_adder = ours[alike[0]], theirs[alike[0]]
        what = f"the total adder for {first_few(alike, 1)}"
        yield _differs(what, here, there, 2, own_adder.source, hosts_adder.source)


def _band_limits(own: Schedule, host: Schedule) -> Iterator[Finding]:
    ours, theirs = own.residual_bands.get({}), host.residual_bands.get({})
    cells = {(row.group, row.band): row.limit_source for row in host.band_rows}
    for row in own.band_rows:
        if row.has_upper_limit and row.group in ours and row.group in theirs:
            here, there = ours[row.group][row.band - 1], theirs[row.group][row.band - 1]
            if here != there:
                what = f"the upper limit of {row.label}"
                yield _differs(what, here, there, 0, row.limit_source, cells[row.group, row.band])


def _residual_charges(own: Schedule, host: Schedule) -> Iterator[Finding]:
    """Either may be in £ a year or p/day. A schedule with no EHV site may leave those bands at zero."""
    ours, theirs = own.residual_charges, host.residual_charges
    hosts_rows = {row.label: row for row in theirs}
    for row in ours:
        other = hosts_rows.get(row.label)
        if not other or (row.group == "EHV" and not row.charge and not own.has_ehv_sites):
            continue
        scale, hosts_scale = residual_scale(row, own.start_year), residual_scale(other, own.start_year)
        slack = residual_slack(row, ours, own.start_year) + residual_slack(other, theirs, own.start_year)
        if abs(row.charge * scale - other.charge * hosts_scale) > slack:
            what = f"the residual charge for {row.label}, in {row.unit},"
            there = other.charge * hosts_scale / scale
            yield _differs(what, row.charge, there, 2, row.charge_source, other.charge_source)
