"""Two tables of time bands that should give every half hour the same band."""

from collections.abc import Iterator
from dataclasses import replace

from les_schedule.checks.report import Finding, as_one
from les_schedule.published import Schedule
from les_schedule.time_bands import TimeBands, charging_year_half_hours, clock_time, when_text


def band_differences(check: str, own: TimeBands, other: TimeBands, start_year: int, whose: str) -> Iterator[Finding]:
    """A contradiction for each pair of bands that the two tables give to the same half hours."""
    year = charging_year_half_hours(start_year)
    ours, theirs, clock = own.band_of(year), other.band_of(year), clock_time(year)
    for here, there in sorted(set(zip(ours[ours != theirs].tolist(), theirs[ours != theirs].tolist(), strict=True))):
        times = clock[(ours == here) & (theirs == there)]
        band, fits = own.bands[here].lower(), other.bands[there].lower()
        source, against = own.source_at(times[0]), other.source_at(times[0])
        cause = f"the time band is {band} here, but {fits} in {against}, for {when_text(times)}"
        fix = f"{whose} times would fit: {other.times_of(fits if fits != 'other' else band)}."
        yield Finding(check, True, source, cause, fix, band, fits, against=(against,) if against else ())


def check_copied_bands(schedule: Schedule) -> Iterator[Finding]:
    """One finding for each of Annex 4's tables that is not Annex 1's. Nothing shows which of the two is right."""
    for table, copy in schedule.ldno_time_bands.items():
        original = schedule.time_bands.named[table]
        if copy.problems or original.problems:
            continue
        cells = list(
            band_differences("time-bands", copy.require(), original.require(), schedule.start_year, "Annex 1's")
        )
        if cells:
            cause = f"the {table} time bands of Annex 4 are not those of Annex 1"
            found = as_one(cells, cause, "Either could be the wrong one. The cells beneath take Annex 1 as right.")
            yield replace(found, or_else=tuple(dict.fromkeys(source for cell in cells for source in cell.against)))
