"""The files that `schedule --check` adds, and what it prints."""

import math
from collections.abc import Container, Sequence

from cdcm_les.base.problems import Source
from cdcm_les.base.provenance import Provenance
from cdcm_les.base.wording import capitalised, counted
from les_schedule.checks.report import CHECKS, Finding, ScheduleCheck
from les_schedule.published import Schedule
from outputs.style.cover import add_cover, new_report
from outputs.style.excel import ALARM, BOLD, WARNING, Cell, Column, columns_of
from outputs.style.plain_text import csv_bytes
from outputs.style.terminal import print_table, say

CHECK_FILES = ("schedule-check.xlsx", "schedule-check.csv", "schedule-discounts.csv")
FINDING_COLUMNS = (
    "kind", "check", "cell", "published", "would_fit", "would_fit_from", "would_fit_to", "disagrees_with",
    "or_wrong_cell", "message",
)  # fmt: skip
DISCOUNT_COLUMNS = ("boundary", "users", "low", "high")
_MOST_PRINTED = 10  # of each check
_KINDS = (
    "A contradiction is between figures that cannot all be right, however they were rounded. "
    "A query is anything else to take up with the distributor."
)


def _kind(finding: Finding) -> str:
    return "contradiction" if finding.contradiction else "query"


def _places(sources: Sequence[Source], file: str) -> str:
    return "; ".join(source.place if source.file == file else str(source) for source in sources)


def finding_rows(check: ScheduleCheck, schedule: Schedule) -> list[list[object]]:
    file = schedule.file.path.name
    return [
        [
            _kind(finding),
            finding.check,
            finding.source.place if finding.source else "",
            *(math.nan if value == "" else value for value in (finding.published, finding.fits)),
            *finding.fits_between,
            _places(finding.against, file),
            _places(finding.or_else, file),
            str(finding),
        ]
        for finding in check.findings
    ]


def discount_rows(check: ScheduleCheck) -> list[list[object]]:
    return [[each.boundary, each.users, each.low, each.high] for each in check.discounts]


def _counts(findings: Sequence[Finding]) -> list[str]:
    contradictions = sum(finding.contradiction for finding in findings)
    queries = len(findings) - contradictions
    words = (counted(contradictions, "contradiction"), f"{queries:,} {'query' if queries == 1 else 'queries'}")
    return [text for text, number in zip(words, (contradictions, queries), strict=True) if number]


def verdict(check: ScheduleCheck) -> str:
    found = ["no contradiction"] * (not check.contradictions) + _counts(check.findings)
    unread = any(finding.check == "unread" for finding in check.findings)
    return f"Found {' and '.join(found)}." + " What could not be read was not checked." * unread


def _outcomes(check: ScheduleCheck) -> dict[str, str]:
    outcomes = {}
    for name, rule in CHECKS.items():
        found = ", ".join(_counts([finding for finding in check.findings if finding.check == name]))
        outcomes[rule] = found or (f"not checked: {check.not_made[name]}" if name in check.not_made else "holds")
    return outcomes


def check_summary(check: ScheduleCheck) -> dict[str, object]:
    return {
        "contradictions": check.contradictions,
        "queries": len(check.findings) - check.contradictions,
        "not_checked": check.not_made,
        "discounts": [dict(zip(DISCOUNT_COLUMNS, row, strict=True)) for row in discount_rows(check)],
    }


def check_files(check: ScheduleCheck, schedule: Schedule, provenance: Provenance) -> dict[str, bytes]:
    contents = (
        _workbook(check, schedule, provenance),
        csv_bytes(FINDING_COLUMNS, finding_rows(check, schedule)),
        csv_bytes(DISCOUNT_COLUMNS, discount_rows(check)),
    )
    return dict(zip(CHECK_FILES, contents, strict=True))


def _workbook(check: ScheduleCheck, schedule: Schedule, provenance: Provenance) -> bytes:
    report = new_report(f"Check of the schedule of charges for {schedule.year}", provenance)
    result = Cell(verdict(check), ALARM if check.contradictions else {})
    facts = [("Company", schedule.company), ("Area", schedule.area or "Not shown"), ("Result", result)]
    add_cover(report, provenance, facts, les=False)

    page = report.page("Checks", "What was checked", (72, 50))
    page.note(f"{_KINDS} A schedule that agrees with itself may still not follow from the distributor's inputs.")
    page.gap()
    page.table(columns_of(("What must hold", "Result")), ([a, capitalised(b)] for a, b in _outcomes(check).items()))

    page = report.page("Findings", "Findings", (14, 30, 15, 15, 76))
    page.note(_KINDS if check.findings else "None.")
    if check.findings:
        page.gap()
        page.filtered_table(
            columns_of(("Kind", "Cell", "Published", "Would fit", "Finding")),
            (
                [
                    Cell(capitalised(_kind(finding)), BOLD | WARNING if finding.contradiction else {}),
                    finding.source.place if finding.source else None,
                    finding.published,
                    finding.fits,
                    f"{capitalised(finding.cause)}. {finding.fix}",
                ]
                for finding in check.findings
            ),
        )

    if check.discounts:
        page = report.page("Discounts", "LDNO discounts that the charges allow", (16, 36, 16, 16), landscape=False)
        page.note(
            "Inferred from Annexes 1, 4 and 7, and not published. Each range allows for the rounding of every charge, "
            "and leaves out any figure that contradicts the rest."
        )
        page.gap()
        columns = [Column("LDNO boundary"), Column("Users"), *columns_of(("At least", "At most"), "0.00000%")]
        page.table(columns, discount_rows(check))
    return report.to_bytes()


def print_check(check: ScheduleCheck, warned_of: Container[tuple[Source | None, str]]) -> None:
    """Findings whose cell and cause are `warned_of` are printed as warnings afterwards."""
    if check.discounts:
        say()
        rows = [[each.boundary, each.users, f"{each.low:.4%}", f"{each.high:.4%}"] for each in check.discounts]
        print_table(("LDNO boundary", "Users", "Discount from", "to"), rows, text_columns=2)
    say()
    print_table(("Check", "Result"), map(list, _outcomes(check).items()), text_columns=2)
    say()
    alike: dict[tuple[str, str], list[Finding]] = {}
    for finding in check.findings:
        if (finding.source, finding.cause) not in warned_of:
            alike.setdefault((_kind(finding), finding.check), []).append(finding)
    for (kind, _), findings in alike.items():
        for finding in findings[:_MOST_PRINTED]:
            say(f"{capitalised(kind)}: {finding}")
        if findings[_MOST_PRINTED:]:
            say(f"... and {len(findings) - _MOST_PRINTED:,} more of that kind, in {CHECK_FILES[0]}.")
    say(verdict(check), "red" if check.contradictions else None)
