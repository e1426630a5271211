"""The files that `schedule --check` adds, and what it prints."""

import math
from collections.abc import Container, Iterator, Sequence

from cdcm_les.base.problems import Source
from cdcm_les.base.provenance import Provenance
from cdcm_les.base.wording import capitalised, counted
from les_schedule.checks.report import CHECKS, HOST_ITSELF, Finding, ScheduleCheck, cells_text
from les_schedule.published import Schedule
from outputs.style.cover import add_cover, new_report
from outputs.style.excel import ALARM, BOLD, WARNING, Cell, Column, columns_of
from outputs.style.plain_text import csv_bytes
from outputs.style.terminal import print_table, say

CHECK_FILES = ("schedule-check.xlsx", "schedule-check.csv", "schedule-discounts.csv", "schedule-check-cells.csv")
FINDING_COLUMNS = (
    "kind", "check", "cell", "published", "would_fit", "would_fit_from", "would_fit_to", "disagrees_with",
    "or_wrong_cell", "message", "cells",
)  # fmt: skip
# The cells beneath each finding that has many. `finding` counts the rows of schedule-check.csv from 1.
CELL_COLUMNS = ("finding", *FINDING_COLUMNS[:-1])
DISCOUNT_COLUMNS = ("boundary", "users", "low", "high")
_MOST_PRINTED, _MOST_CELLS_PRINTED = 10, 3  # findings of each check, and cells of each finding
_KINDS = (
    "A contradiction is between figures that cannot all be right, however they were rounded. "
    "A query is anything else to take up with the distributor."
)


def _kind(finding: Finding) -> str:
    return "contradiction" if finding.contradiction else "query"


def _places(sources: Sequence[Source], file: str) -> str:
    return "; ".join(source.place if source.file == file else str(source) for source in sources)


def _fields(finding: Finding, file: str) -> dict[str, object]:
    own_file = "" if finding.check == HOST_ITSELF else file
    return {
        "kind": _kind(finding),
        "check": finding.check,
        "cell": finding.place,
        "published": math.nan if finding.published == "" else finding.published,
        "would_fit": math.nan if finding.fits == "" else finding.fits,
        "would_fit_from": finding.fits_between[0],
        "would_fit_to": finding.fits_between[1],
        "disagrees_with": _places(finding.against, own_file),
        "or_wrong_cell": _places(finding.or_else, own_file),
        "message": str(finding),
        "cells": cells_text(cell.source for cell in finding.cells if cell.source),
    }


def finding_rows(check: ScheduleCheck, schedule: Schedule) -> list[list[object]]:
    rows = (_fields(finding, schedule.file.path.name) for finding in check.findings)
    return [[row[column] for column in FINDING_COLUMNS] for row in rows]


def cell_rows(check: ScheduleCheck, schedule: Schedule) -> list[list[object]]:
    rows = (
        {"finding": number} | _fields(cell, schedule.file.path.name)
        for number, finding in enumerate(check.findings, 1)
        for cell in finding.cells
    )
    return [[row[column] for column in CELL_COLUMNS] for row in rows]


def discount_rows(check: ScheduleCheck) -> list[list[object]]:
    return [[each.boundary, each.users, each.low, each.high] for each in check.discounts]


def _counts(findings: Sequence[Finding]) -> list[str]:
    contradictions = sum(finding.contradiction for finding in findings)
    queries = len(findings) - contradictions
    words = (counted(contradictions, "contradiction"), f"{queries:,} {'query' if queries == 1 else 'queries'}")
    return [text for text, number in zip(words, (contradictions, queries), strict=True) if number]


def verdict(check: ScheduleCheck) -> str:
    """What was found, in whose schedule, and what was not seen."""
    found = _counts(check.findings) if check.contradictions else ["no contradiction", *_counts(check.findings)]
    sentences = [f"Found {' and '.join(found)}."]
    if check.contradictions and all(x.check == HOST_ITSELF for x in check.findings if x.contradiction):
        sentences.append("Only the host's schedule contradicts itself.")
    if check.unread:
        sentences.append(f"Some of it was not checked: {'; '.join(check.unread)}.")
    return " ".join(sentences)


def _outcome(check: ScheduleCheck, name: str) -> str:
    found = _counts([finding for finding in check.findings if finding.check == name])
    if name in check.not_made:
        how = "not checked in full" if name in check.made_in_part else "not checked"
        found.append(f"{how}: {check.not_made[name]}")
    elif name == "unread" and check.unread and not found:
        found.append(f"not checked in full: {'; '.join(check.unread)}")
    return ", ".join(found) or "holds"


def _outcomes(check: ScheduleCheck) -> dict[str, str]:
    return {rule: _outcome(check, name) for name, rule in CHECKS.items() if check.with_host or name != HOST_ITSELF}


def check_summary(check: ScheduleCheck) -> dict[str, object]:
    return {
        "contradictions": check.contradictions,
        "queries": len(check.findings) - check.contradictions,
        "not_checked": check.not_made,
        "unread": list(check.unread),
        "discounts": [dict(zip(DISCOUNT_COLUMNS, row, strict=True)) for row in discount_rows(check)],
    }


def check_files(check: ScheduleCheck, schedule: Schedule, provenance: Provenance) -> dict[str, bytes]:
    contents = (
        _workbook(check, schedule, provenance),
        csv_bytes(FINDING_COLUMNS, finding_rows(check, schedule)),
        csv_bytes(DISCOUNT_COLUMNS, discount_rows(check)),
        csv_bytes(CELL_COLUMNS, cell_rows(check, schedule)),
    )
    return dict(zip(CHECK_FILES, contents, strict=True))


def _sheet_rows(finding: Finding) -> Iterator[list[object]]:
    """A finding's row, and then one for each cell beneath it."""
    kind = Cell(capitalised(_kind(finding)), BOLD | WARNING if finding.contradiction else {})
    for label, each in ((kind, finding), *((Cell("Its cell", {"indent": 1}), cell) for cell in finding.cells)):
        text = Cell(f"{capitalised(each.cause)}. {each.fix}".strip(), BOLD if each.cells else {})
        yield [label, each.place or None, each.published, each.fits, text]


def _workbook(check: ScheduleCheck, schedule: Schedule, provenance: Provenance) -> bytes:
    report = new_report(f"Check of the schedule of charges for {schedule.year}", provenance)
    result = Cell(verdict(check), ALARM if check.contradictions else WARNING if check.unread else {})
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
        rows = (row for finding in check.findings for row in _sheet_rows(finding))
        page.filtered_table(columns_of(("Kind", "Cell", "Published", "Would fit", "Finding")), rows)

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
            for cell in finding.cells[:_MOST_CELLS_PRINTED]:
                say(f"  - {cell}")
            if more := finding.cells[_MOST_CELLS_PRINTED:]:
                say(f"  - and {len(more):,} more, in {CHECK_FILES[0]}.")
        if findings[_MOST_PRINTED:]:
            say(f"... and {len(findings) - _MOST_PRINTED:,} more of that kind, in {CHECK_FILES[0]}.")
    say(verdict(check), "red" if check.contradictions else None)
