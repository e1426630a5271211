"""Every check on a schedule, and on its host's."""

from collections.abc import Iterator
from dataclasses import replace

from cdcm_les.base.problems import Problem
from les_schedule.checks.coverage import gaps, unread_parts
from les_schedule.checks.extracts import check_extracts
from les_schedule.checks.host import check_host, require_same_year_and_area
from les_schedule.checks.ids import check_identifiers
from les_schedule.checks.report import CHECKS, HOST_ITSELF, Finding, ScheduleCheck, as_one
from les_schedule.checks.tariffs import check_tariffs
from les_schedule.checks.time_bands import check_copied_bands
from les_schedule.published import Schedule
from les_schedule.stale_parts import TEMPLATE_TIMES, years_limits
from les_schedule.time_bands import GAP, OVERLAP, REPEAT


def check_schedule(schedule: Schedule, host: Schedule | None = None) -> ScheduleCheck:
    """Raises InputError if `host` is for another year or area."""
    if host:
        require_same_year_and_area(schedule, host)
    findings, discounts = check_tariffs(schedule)
    findings += [*check_extracts(schedule), *check_copied_bands(schedule), *_band_limits(schedule)]
    unread = unread_parts(schedule)
    if host:
        hosts_faults = _faults_of(host)
        findings += [*hosts_faults, *check_host(schedule, host, findings, hosts_faults)]
        unread += [f"in the host's schedule, {why}" for why in unread_parts(host, except_for=["Annex 6"])]
    findings += [*_from_reading(schedule), *check_identifiers(schedule)]
    findings.sort(key=lambda finding: not finding.contradiction)

    reasons: dict[str, list[str]] = {}
    not_covered = gaps(schedule, host)
    for gap in not_covered:
        reasons.setdefault(gap.check, []).append(gap.why)
    return ScheduleCheck(
        tuple(findings),
        tuple(discounts),
        not_made={check: "; ".join(reasons[check]) for check in CHECKS if check in reasons},
        made_in_part=frozenset(reasons.keys() - {gap.check for gap in not_covered if gap.whole}),
        unread=tuple(unread),
        with_host=host is not None,
    )


def _faults_of(host: Schedule) -> list[Finding]:
    """Its contradictions, and its queries about what an independent distributor mirrors."""
    in_extracts = [finding for finding in check_extracts(host) if finding.contradiction]
    findings = [*check_tariffs(host)[0], *in_extracts, *check_copied_bands(host), *_band_limits(host)]
    return [
        replace(
            finding,
            check=HOST_ITSELF,
            cause=f"in the host's schedule, {finding.cause}",
            cells=tuple(replace(cell, check=HOST_ITSELF) for cell in finding.cells),
        )
        for finding in findings
    ]


def _band_limits(schedule: Schedule) -> list[Finding]:
    given, years = schedule.residual_bands.get({}), years_limits(schedule.start_year)
    cells = []
    for row in schedule.band_rows:
        if row.has_upper_limit and row.group in given and row.group in years:
            here, right = given[row.group][row.band - 1], years[row.group][row.band - 1]
            if here != right:
                cause = f"{row.group} band {row.band} ends at {here:,.10g}, which is not the limit for {schedule.year}"
                cells.append(
                    Finding("band-limits", False, row.limit_source, cause, f"{right:,} would fit.", here, right)
                )
    if len(cells) <= 1:
        return cells
    cause = f"{len(cells)} residual band limits are not those of {schedule.year}"
    return [as_one(cells, cause, "They may be left over from an earlier price control.")]


def _from_reading(schedule: Schedule) -> Iterator[Finding]:
    """What the reader noticed about time bands, and whatever it could not read, which no check has seen."""

    def query(check: str, problem: Problem) -> Finding:
        return Finding(check, False, problem.source, problem.cause, problem.fix)

    for name, row in {**schedule.tariffs.get({}), **schedule.ldno_tariffs.get({})}.items():
        if not row.known:
            yield Finding("unread", False, row.sources[0], f'"{name[:100]}" is not a known tariff, so was not checked')
    for part in schedule.checked_parts.values():
        for problem in () if part.absent else part.problems:
            yield query("time-bands" if problem.check in (GAP, OVERLAP, REPEAT) else "unread", problem)
        yield from (query("time-bands", x) for x in part.warnings if x.check in (REPEAT, TEMPLATE_TIMES))
        yield from (query("unread", row.problem) for row in part.left_out if row.problem.check != "no-charges")
