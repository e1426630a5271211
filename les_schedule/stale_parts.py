"""Parts of a schedule that were left as the template, or an earlier year, had them."""

from calendar import MONDAY
from dataclasses import replace

from cdcm_les.bands.banding import GROUP_UNITS, PUBLISHED, published_boundaries
from cdcm_les.base.problems import Problem
from les_schedule.band_periods import times_text
from les_schedule.published import TimeBandTables
from les_schedule.time_bands import TimeBands

TEMPLATE_TIMES, OTHER_LIMITS = "template-times", "band-limits"
_MIDSUMMER = (7, 15)
# The limits are reviewed for each price control, and the last that we have are for five years.
LAST_YEAR_OF_KNOWN_LIMITS = max(PUBLISHED) + 4


def _summer_peak(bands: TimeBands) -> set[int]:
    """The half hours of a summer weekday that are in a table's first band."""
    rules = (rule for rule in bands.rules if rule.band == bands.bands[0] and MONDAY in rule.weekdays)
    return {half_hour for rule in rules if _MIDSUMMER in rule.dates for half_hour in rule.half_hours}


def with_template_warning(tables: TimeBandTables) -> TimeBandTables:
    """The template has a summer super-red period. An area that really has one has a black band at those times too."""
    if tables.super_red.problems:
        return tables
    super_red = tables.super_red.require()
    summer = _summer_peak(super_red)
    rule = next((rule for rule in super_red.rules if _MIDSUMMER in rule.dates and (4, 15) not in rule.dates), None)
    if not rule or tables.unmetered.problems or summer <= _summer_peak(tables.unmetered.require()):
        return tables
    cause = (
        f"the super-red times seem to be the template's, not the area's: they include {times_text(summer)} in summer, "
        "which is not in the black time band"
    )
    warning = Problem(TEMPLATE_TIMES, cause, "Take them from the host distributor's own schedule.", rule.source)
    return replace(tables, super_red=replace(tables.super_red, warnings=(*tables.super_red.warnings, warning)))


def years_limits(start_year: int) -> dict[str, tuple[int, int, int]]:
    """The published upper limits of bands 1 to 3; none for a year that we have no limits for."""
    return published_boundaries(start_year) if min(PUBLISHED) <= start_year <= LAST_YEAR_OF_KNOWN_LIMITS else {}


def limits_text(group: str, limits: tuple[float, ...]) -> str:
    return f"{group} {' / '.join(f'{limit:,.10g}' for limit in limits)} {GROUP_UNITS[group]}"
