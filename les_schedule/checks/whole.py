"""Every check on a schedule, and which of them it gives nothing to."""

import math
from collections.abc import Iterator

from cdcm_les.base.problems import Problem
from les_schedule.checks.extracts import check_extracts
from les_schedule.checks.host import check_host
from les_schedule.checks.ids import check_identifiers
from les_schedule.checks.report import Finding, ScheduleCheck
from les_schedule.checks.tariffs import check_tariffs
from les_schedule.published import Schedule
from les_schedule.stale_parts import TEMPLATE_TIMES, years_limits
from les_schedule.time_bands import GAP, OVERLAP, REPEAT


def check_schedule(schedule: Schedule, host: Schedule | None = None) -> ScheduleCheck:
    against_host = list(check_host(schedule, host)) if host else []
    findings, discounts = check_tariffs(schedule)
    findings += [*check_extracts(schedule), *against_host, *_band_limits(schedule), *_from_reading(schedule)]
    findings += check_identifiers(schedule)
    findings.sort(key=lambda finding: not finding.contradiction)
    return ScheduleCheck(tuple(findings), tuple(discounts), _not_made(schedule, host))


def _band_limits(schedule: Schedule) -> Iterator[Finding]:
    given, years = schedule.residual_bands.get({}), years_limits(schedule.start_year)
    for row in schedule.band_rows:
        if row.band < 4 and row.group in given and row.group in years:
            here, right = given[row.group][row.band - 1], years[row.group][row.band - 1]
            if here != right:
                cause = f"{row.group} band {row.band} ends at {here:,.10g}, which is not the limit for {schedule.year}"
                yield Finding("band-limits", False, row.limit_source, cause, f"{right:,} would fit.", here, right)


def _from_reading(schedule: Schedule) -> Iterator[Finding]:
    """What the reader noticed about time bands, and whatever it could not read, which no check has seen."""

    def query(check: str, problem: Problem) -> Finding:
        return Finding(check, False, problem.source, problem.cause, problem.fix)

    for name, row in {**schedule.tariffs.get({}), **schedule.ldno_tariffs.get({})}.items():
        if not row.known:
            yield Finding("unread", False, row.sources[0], f'"{name[:100]}" is not a known tariff, so was not checked')
    for part in (*schedule.parts.values(), *schedule.extracts.values()):
        for problem in () if part.absent else part.problems:
            yield query("time-bands" if problem.check in (GAP, OVERLAP, REPEAT) else "unread", problem)
        yield from (query("time-bands", x) for x in part.warnings if x.check in (REPEAT, TEMPLATE_TIMES))
        yield from (query("unread", row.problem) for row in part.left_out if row.problem.check != "no-charges")


def _not_made(schedule: Schedule, host: Schedule | None) -> dict[str, str]:
    extracts = schedule.ehv_sites.get(()) and any(not part.problems for part in schedule.extracts.values())
    charged = any(row.charge and not math.isnan(row.charge) for row in schedule.band_rows)
    wanting = {
        "discounts": (schedule.ldno_tariffs.get({}), "there is no Annex 4"),
        "residual-charges": (charged, "no residual charges are given"),
        "adders": (schedule.adders.get({}), "there is no Annex 7 that can be read"),
        "extracts": (extracts, "there are no sites to compare"),
        "band-limits": (
            schedule.residual_bands.get({}) and years_limits(schedule.start_year),
            "the year's limits are not known" if schedule.residual_bands.get({}) else "no limits are given",
        ),
        "host": (host, "no host's schedule was given"),
    }
    return {check: why for check, (given, why) in wanting.items() if not given}
