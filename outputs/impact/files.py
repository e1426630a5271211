"""impact.xlsx and the CSV files beside it."""

from cdcm_les.base.arrays import excel_round
from cdcm_les.impact.assessment import AreaRevenue, Assessment, Bill, Margin, Usage
from cdcm_les.impact.site_sizes import SiteSize
from outputs.impact import topic_sheets
from outputs.impact.answers import assumptions, findings
from outputs.impact.area_sheets import add_area
from outputs.impact.site_size_sheet import add_site_sizes
from outputs.style.cover import PROPOSAL, add_cover, new_report, option_facts
from outputs.style.excel import ALARM, WARNING, Column, Page, Report
from outputs.style.plain_text import csv_bytes

Table = tuple[tuple[str, ...], list[tuple[object, ...]]]
_COLUMNS = {"bills": Bill._fields, "usage": Usage._fields, "margins": Margin._fields, "site_sizes": SiteSize._fields}
_REVENUE_COLUMNS = (
    *AreaRevenue._fields, "solution_a_change_gbp", "solution_b_change_gbp", "draft_change_gbp", "company", "year",
)  # fmt: skip


def impact_table(assessment: Assessment, name: str) -> Table:
    """The columns and rows of "revenue", "bills", "usage", "margins" or "site_sizes", with money to the penny."""
    areas = assessment.areas
    columns = ("area", *_COLUMNS.get(name, _REVENUE_COLUMNS))
    rows = (
        [(a.area, *a.revenue, *a.revenue.changes_gbp, a.run.dataset.company, a.run.dataset.year) for a in areas]
        if name == "revenue"
        else [(area.area, *row) for area in areas for row in getattr(area, name)]
    )
    by_column = [
        excel_round(values, 2).tolist() if column.endswith(("_gbp", "_kva")) else values
        for column, values in zip(columns, zip(*rows, strict=True), strict=False)
    ]
    return columns, list(zip(*by_column, strict=True))


def _csv(table: Table) -> bytes:
    columns, rows = table
    is_money = [column.endswith("_gbp") for column in columns]
    return csv_bytes(
        columns,
        (
            [f"{cell:.2f}" if money and cell == cell else cell for cell, money in zip(row, is_money, strict=True)]
            for row in rows
        ),
    )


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
    facts = [(area, f"{x.company}, {x.year}, {x.data_version}".rstrip(", ")) for area, x in datasets.items()]
    facts += [(f"{area}, changed after reading", change) for area, x in datasets.items() for change in x.changes]
    facts += [("LES volumes", assumptions(assessment))]
    add_cover(
        report, assessment.provenance, facts, option_facts(assessment.areas[0].run.calculation.options), "Sources"
    )


def impact_workbook(assessment: Assessment) -> bytes:
    years = sorted({area.run.dataset.year for area in assessment.areas})
    title = f"DCP 328 impact assessment, {', '.join(years)}"
    report = new_report(title, assessment.provenance)
    topic_sheets.add_revenue(report, assessment, _add_summary(report, title, assessment))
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
        "impact.csv": _csv(impact_table(assessment, "revenue")),
        **{f"impact-{name.replace('_', '-')}.csv": _csv(impact_table(assessment, name)) for name in _COLUMNS},
    }
