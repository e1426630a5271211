"""An independent distributor's schedule against that of the host whose charges it mirrors."""

from collections.abc import Iterator, Mapping

import numpy as np

from cdcm_les.base.axes import COMPONENT_LABELS, DECIMAL_PLACES
from cdcm_les.base.problems import Problem, Source, raise_if_any
from cdcm_les.base.wording import counted, first_few
from les_schedule.checks.figures import adder_slack
from les_schedule.checks.report import Finding, figure_text
from les_schedule.published import Part, PublishedTariff, Schedule
from les_schedule.time_bands import TimeBands, charging_year_half_hours, clock_time, when_text


def check_host(own: Schedule, host: Schedule) -> Iterator[Finding]:
    """Raises InputError if the two are not for one year and area."""
    fix, source = "Give the host's schedule for the same year and area.", Source(host.file.path.name)
    raise_if_any(
        Problem(
            "wrong-host", f"the host's schedule is for {theirs}, but {own.file.path.name} is for {ours}", fix, source
        )
        for ours, theirs in ((own.year, host.year), (own.area, host.area))
        if ours and theirs and ours != theirs
    )
    for name, read in host.parts.items():
        if read.problems and not read.absent and name not in ("Annex 2", "Annex 6"):
            yield Finding("host", False, None, f"the host's schedule has a fault in {name}, so no comparison was made")
    for annex, part, hosts in (("1", own.tariffs, host.tariffs), ("4", own.ldno_tariffs, host.ldno_tariffs)):
        if not part.problems and not hosts.problems:
            yield from _tariffs(part.require(), hosts.require())
            yield from _missing(f"Annex {annex}", part, hosts.require())
    yield from _adders(own, host)
    yield from _band_limits(own, host)
    # Super-red times price nothing until the network has an EHV site.
    in_use = {
        "metered": True,
        "unmetered": True,
        "super-red": bool(own.ehv_sites.get(()) or own.amended_ehv_sites.get(())),
    }
    for table, bands in own.time_bands.named.items():
        if not bands.problems and not (theirs := host.time_bands.named[table]).problems:
            yield from _time_bands(bands.require(), theirs.require(), own.start_year, in_use[table])


def _differs(what: str, here: float, there: float, places: int, source: Source, hosts: Source) -> Finding:
    right = figure_text(there, places).rstrip(".")
    cause = f"{what} is {figure_text(here, places).rstrip('.')}, but the host's is {right} in {hosts}"
    return Finding("host", True, source, cause, f"{right} would fit.", here, there, (there, there), (hosts,))


def _tariffs(own: Mapping[str, PublishedTariff], hosts: Mapping[str, PublishedTariff]) -> Iterator[Finding]:
    for name, row in own.items():
        if not (other := hosts.get(name)):
            yield Finding("host", False, row.sources[0], f"the host's schedule has no {name} to compare with")
            continue
        ours, theirs = np.nan_to_num(row.charges).tolist(), np.nan_to_num(other.charges).tolist()
        for c, places in enumerate(map(int, DECIMAL_PLACES)):
            if abs(ours[c] - theirs[c]) > 0.5 * 10.0**-places + 1e-9:
                what = f"the {COMPONENT_LABELS[c].lower()} for {name}"
                yield _differs(what, ours[c], theirs[c], places, row.sources[c], other.sources[c])


def _missing(
    annex: str, own: Part[Mapping[str, PublishedTariff]], hosts: Mapping[str, PublishedTariff]
) -> Iterator[Finding]:
    if missing := [name for name in hosts if name not in own.require()]:
        cause = f"{annex} lacks {counted(len(missing), 'tariff')} that the host has: {first_few(missing, 4, '; ')}"
        yield Finding("host", False, None, cause, against=tuple(hosts[name].sources[0] for name in missing[:4]))


def _adders(own: Schedule, host: Schedule) -> Iterator[Finding]:
    """One finding for all the rows that differ in the same way."""
    ours, theirs = own.adders.get({}), host.adders.get({})
    names: dict[tuple[float, float], list[str]] = {}
    for name, adder in ours.items():
        if (
            name in theirs
            and abs(adder.total - theirs[name].total) > adder_slack(adder) + adder_slack(theirs[name]) + 1e-9
        ):
            names.setdefault((adder.total, theirs[name].total), []).append(name)
    for (here, there), alike in names.items():
        what = f"the total adder for {first_few(alike, 1)}"
        yield _differs(what, here, there, 2, ours[alike[0]].source, theirs[alike[0]].source)


def _band_limits(own: Schedule, host: Schedule) -> Iterator[Finding]:
    ours, theirs = own.residual_bands.get({}), host.residual_bands.get({})
    cells = {(row.group, row.band): row.limit_source for row in host.band_rows}
    for row in own.band_rows:
        if row.band < 4 and row.group in ours and row.group in theirs:
            here, there = ours[row.group][row.band - 1], theirs[row.group][row.band - 1]
            if here != there:
                what = f"the upper limit of {row.group} band {row.band}"
                yield _differs(what, here, there, 0, row.limit_source, cells[row.group, row.band])


def _time_bands(own: TimeBands, hosts: TimeBands, start_year: int, in_use: bool) -> Iterator[Finding]:
    year = charging_year_half_hours(start_year)
    ours, theirs, clock = own.band_of(year), hosts.band_of(year), clock_time(year)
    for here, there in sorted(set(zip(ours[ours != theirs].tolist(), theirs[ours != theirs].tolist(), strict=True))):
        times = clock[(ours == here) & (theirs == there)]
        band, fits = own.bands[here].lower(), hosts.bands[there].lower()
        source, against = own.source_at(times[0]), hosts.source_at(times[0])
        cause = f"the time band is {band} here, but {fits} in {against}, for {when_text(times)}"
        fix = "The host's times would fit: " + hosts.times_of(fits if fits != "other" else band) + "."
        yield Finding("host", in_use, source, cause, fix, band, fits, against=(against,) if against else ())
