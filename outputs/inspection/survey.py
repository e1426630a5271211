"""What `inspect` writes and prints: each input, its value and its cell, and what is missing."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import groupby
from typing import NamedTuple

from cdcm_les.base.problems import Problem, Source
from cdcm_les.base.provenance import Provenance
from cdcm_les.base.wording import capitalised, counted
from outputs.style.cover import add_cover
from outputs.style.excel import ALARM, WARNING, Cell, Column, Report, decimals
from outputs.style.plain_text import csv_bytes
from outputs.style.terminal import print_errors, print_table, say

MISSING = "missing"


class InputRow(NamedTuple):
    year: str
    input: str
    entry: str
    value: float | str  # NaN if missing; text only in a list
    unit: str
    source: str
    status: str  # MISSING, "read", "blank", "converted", "worked out", "given", "not forecast" or "changed"


@dataclass(frozen=True)
class Survey:
    company: str
    layout: str
    provenance: Provenance
    years: Sequence[str]
    main_year: str
    sheets_read: Sequence[str]
    rows: Sequence[InputRow]
    problems: Sequence[Problem]
    unknown_labels: Sequence[tuple[str, Source]]
    labels: Mapping[str, str]  # of the inputs, by name

    @property
    def verdict(self) -> str:
        if self.problems:
            count = counted(len(self.problems), "problem")
            return f"The workbook cannot be priced yet: {count}. Correct the workbook, or use a layout file."
        if any(check.differences for check in self.provenance.self_checks.values()):
            return "Every input was found, but the self-check failed: compare the values with the workbook's."
        return "Every input was found, and the workbook can be priced."


def _cells(row: InputRow) -> list[object]:
    large = not isinstance(row.value, str) and abs(row.value) >= 1000
    value = Cell(row.value, {"num_format": decimals(2) if large else "General"})
    status = Cell(row.status, WARNING if row.status == MISSING else {})
    return [row.year, row.input, row.entry, value, row.unit, row.source, status]


def _workbook(survey: Survey) -> bytes:
    title = f"Inputs read from {survey.provenance.files[0].path.name}"
    report = Report(title)
    facts = [
        ("Result", Cell(survey.verdict, ALARM if survey.problems else {})),
        ("Company", survey.company),
        ("Charging years", ", ".join(survey.years) or "Not stated"),
        ("Layout", survey.layout),
        ("Sheets read", ", ".join(survey.sheets_read) or "None"),
    ]
    add_cover(report, survey.provenance, facts, les=False)
    if survey.problems:
        page = report.page("Problems", "What stops the workbook from being priced", (32, 60, 70))
        lines = ([p.source.place if p.source else "", capitalised(p.cause), p.fix] for p in survey.problems)
        page.table(list(map(Column, ("Where", "Problem", "What to do"))), lines, freeze=True)
    page = report.page("Inputs", "Every input and where it came from", (10, 32, 52, 17, 15, 26, 13))
    rows = page.table(
        [Column(heading.capitalize()) for heading in InputRow._fields],
        map(_cells, survey.rows),
        freeze=True,
    )
    page.sheet.autofilter(rows.start - 1, 0, rows.stop - 1, len(InputRow._fields) - 1)
    if survey.unknown_labels:
        page = report.page("Unknown labels", "Labels that have values but were not read", (80, 40), landscape=False)
        page.note("If one of these is a missing input, say so under [labels] in the layout file.")
        page.table([Column("Label"), Column("Cell")], ([text, at.place] for text, at in survey.unknown_labels), True)
    return report.to_bytes()


def survey_files(survey: Survey) -> dict[str, bytes]:
    return {"inspection.xlsx": _workbook(survey), "inspection.csv": csv_bytes(InputRow._fields, survey.rows)}


def _shown(value: float | str) -> str:
    return (value[:24] or "blank") if isinstance(value, str) else f"{value:,.10g}"


def print_survey(survey: Survey) -> None:
    say(f"{survey.company}, {', '.join(survey.years) or 'year not stated'}: the {survey.layout} layout.")
    if len(survey.years) > 1:
        say(f"This is {survey.main_year}; inspection.xlsx has every year.")
    lines = []
    for name, group in groupby((row for row in survey.rows if row.year == survey.main_year), lambda row: row.input):
        rows = list(group)
        found = [row for row in rows if row.status != MISSING]
        count = "MISSING" if not found else f"{len(found)} of {len(rows)}" if len(found) < len(rows) else str(len(rows))
        more = ", ..." if len(found) > 1 else ""
        value, place = (_shown(found[0].value) + more, found[0].source + more) if found else ("", "")
        lines.append([survey.labels.get(name, name), count, value, place])
    say()
    print_table(("Input", "Found", "Value", "From"), lines, text_columns=4)
    say()
    print_errors(survey.problems)
    say(survey.verdict)


def print_proposals(proposed: int, doubtful: int, reproduces: bool | None) -> None:
    """`reproduces` is whether they give the workbook's own tariffs, or None if that could not be tried."""
    if not proposed:
        return
    tried = {
        True: ", which together reproduce its own tariffs",
        False: ", but they do not reproduce its own tariffs",
        None: "",
    }
    say(f"The layout file has {counted(proposed, 'proposal')} for its words and units{tried[reproduces]}.")
    checks = f", settle the {doubtful:,} marked CHECK," if doubtful else ""
    say(f"Read them{checks} and pass the file back with --layout. Or pair the words on a page: les-tariffs app.")
