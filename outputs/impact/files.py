"""impact.xlsx and the CSV files beside it."""

from operator import attrgetter
from typing import Any, NamedTuple

from cdcm_les.base.arrays import excel_round
from cdcm_les.impact.assessment import AreaImpact, AreaRevenue, Assessment, Bill, Margin, Usage
from cdcm_les.impact.site_sizes import SiteSize
from outputs.impact import topic_sheets
from outputs.impact.answers import assumptions, findings
from outputs.impact.area_sheets import add_area
from outputs.impact.site_size_sheet import add_site_sizes
from outputs.style.cover import PROPOSAL, add_cover, new_report, option_facts
from outputs.style.excel import ALARM, WARNING, Column, Page, Report
from outputs.style.named_columns import DataColumn, names_of
from outputs.style.plain_text import csv_bytes, fixed


class AreaRow(NamedTuple):
    area: AreaImpact
    figures: Any  # a named tuple, whose fields are the table's columns


def _columns(fields: tuple[str, ...]) -> list[DataColumn[AreaRow]]:
    """The area's name, and then a column for each named field of the row's figures."""
    area = DataColumn[AreaRow]("area", lambda row: row.area.area)
    return [area, *(DataColumn(name, attrgetter(f"figures.{name}")) for name in fields)]


_COLUMNS = {
    "revenue": [
        *_columns(AreaRevenue._fields),
        DataColumn("solution_a_change_gbp", lambda row: row.figures.solution_a_gbp - row.figures.baseline_gbp),
        DataColumn("solution_b_change_gbp", lambda row: row.figures.solution_b_gbp - row.figures.baseline_gbp),
        DataColumn("draft_change_gbp", lambda row: row.figures.draft_gbp - row.figures.baseline_gbp),
        DataColumn("company", lambda row: row.area.run.dataset.company),
        DataColumn("year", lambda row: row.area.run.dataset.year),
    ],
    "bills": _columns(Bill._fields),
    "usage": _columns(Usage._fields),
    "margins": _columns(Margin._fields),
    "site_sizes": _columns(SiteSize._fields),
}


def _rows(assessment: Assessment, name: str) -> list[AreaRow]:
    """Every area's rows of the table called `name`, which is a key of _COLUMNS."""
    if name == "revenue":
        return [AreaRow(area, area.revenue) for area in assessment.areas]
    return [AreaRow(area, figures) for area in assessment.areas for figures in getattr(area, name)]


def impact_table(assessment: Assessment, name: str) -> tuple[tuple[str, ...], list[tuple[Any, ...]]]:
    """The columns and rows of "revenue", "bills", "usage", "margins" or "site_sizes", with money to the penny."""
    rows, by_column = _rows(assessment, name), []
    for column in _COLUMNS[name]:  # A whole column is rounded at once, since numpy is slow on one number.
        values = list(map(column.value, rows))
        by_column.append(excel_round(values, 2).tolist() if column.name.endswith(("_gbp", "_kva")) else values)
    return names_of(_COLUMNS[name]), list(zip(*by_column, strict=True))


def _csv(assessment: Assessment, name: str) -> bytes:
    names, rows = impact_table(assessment, name)
    is_money = [column.endswith("_gbp") for column in names]
    lines = ([fixed(cell, 2) if money else cell for cell, money in zip(row, is_money, strict=True)] for row in rows)
    return csv_bytes(names, lines)


def _add_summary(report: Report, title: str, assessment: Assessment) -> Page:
    page = report.page("Summary", title, (11, 24, 80), landscape=False)
    page.note(PROPOSAL)
    page.note(f"Areas: {', '.join(area.area for area in assessment.areas)}. {assumptions(assessment)}")
    page.note(
        "The baseline is the CDCM without DCP 328. Under Solution A suppliers pay all-the-way (ATW) tariffs and the "
        "network's operator claims a rebate. Under Solution B they pay LES tariffs. The draft legal text is B with no "
        "residual in LES tariffs. Sections are those of the second consultation; ranges are over areas and tariffs."
    )
    if changed := [area.area for area in assessment.areas if area.run.dataset.changes]:
        page.note(f"The inputs of {', '.join(changed)} were changed after reading, as the Sources sheet shows.")
    for alarm in assessment.provenance.alarms:
        page.note(alarm, ALARM)
    if warnings := assessment.provenance.other_warnings:
        page.note(f"Warnings to read on the Sources sheet: {len(warnings)}.", WARNING)
    page.gap()
    page.table([Column("Section"), Column("Question"), Column("Finding")], findings(assessment))
    return page


def _add_sources(report: Report, assessment: Assessment) -> None:
    datasets = {area.area: area.run.dataset for area in assessment.areas}
    facts = [
        (area, f"{dataset.company}, {dataset.year}, {dataset.data_version}".rstrip(", "))
        for area, dataset in datasets.items()
    ]
    facts += [
        (f"{area}, changed after reading", change) for area, dataset in datasets.items() for change in dataset.changes
    ]
    facts += [("LES volumes", assumptions(assessment))]
    add_cover(
        report, assessment.provenance, facts, option_facts(assessment.areas[0].run.calculation.options), "Sources"
    )


def impact_workbook(assessment: Assessment) -> bytes:
    years = sorted({area.run.dataset.year for area in assessment.areas})
    title = f"DCP 328 impact assessment, {', '.join(years)}"
    report = new_report(title, assessment.provenance)
    summary = _add_summary(report, title, assessment)
    topic_sheets.add_revenue(report, assessment, summary)
    topic_sheets.add_les_bills(report, assessment)
    topic_sheets.add_usage(report, assessment)
    topic_sheets.add_other_customers(report, assessment)
    topic_sheets.add_margins(report, assessment)
    add_site_sizes(report, assessment)
    _add_sources(report, assessment)
    for area in assessment.areas:
        add_area(report, area)
    return report.to_bytes()


def impact_files(assessment: Assessment) -> dict[str, bytes]:
    return {
        "impact.xlsx": impact_workbook(assessment),
        "impact.csv": _csv(assessment, "revenue"),
        "impact-bills.csv": _csv(assessment, "bills"),
        "impact-usage.csv": _csv(assessment, "usage"),
        "impact-margins.csv": _csv(assessment, "margins"),
        "impact-site-sizes.csv": _csv(assessment, "site_sizes"),
    }
