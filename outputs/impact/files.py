"""impact.xlsx and the CSV files beside it."""

from cdcm_les import __version__
from cdcm_les.arrays import excel_round
from cdcm_les.impact import AreaRevenue, Assessment, Bill, Margin, Usage
from outputs.cover import PROPOSAL, option_facts
from outputs.excel import ALARM, WARNING, Cell, Column, Page, Report
from outputs.impact import topic_sheets
from outputs.impact.area_sheets import add_area
from outputs.impact.findings import assumptions, findings
from outputs.plain_text import csv_bytes

Table = tuple[tuple[str, ...], list[tuple[object, ...]]]
_COLUMNS = {"bills": Bill._fields, "usage": Usage._fields, "margins": Margin._fields}
_REVENUE_COLUMNS = (
    *AreaRevenue._fields, "solution_a_change_gbp", "solution_b_change_gbp", "draft_change_gbp", "company", "year",
)  # fmt: skip


def impact_table(assessment: Assessment, name: str) -> Table:
    """The columns and rows of "revenue", "bills", "usage" or "margins", with money to the penny."""
    areas = assessment.areas
    columns = ("area", *_COLUMNS.get(name, _REVENUE_COLUMNS))
    rows = (
        [(a.area, *a.revenue, *a.revenue.changes_gbp, a.run.dataset.company, a.run.dataset.year) for a in areas]
        if name == "revenue"
        else [(area.area, *row) for area in areas for row in getattr(area, name)]
    )
    by_column = [
        excel_round(values, 2).tolist() if column.endswith("_gbp") else values
        for column, values in zip(columns, zip(*rows, strict=True), strict=False)
    ]
    return columns, list(zip(*by_column, strict=True))


def _csv(table: Table) -> bytes:
    columns, rows = table
    is_money = [column.endswith("_gbp") for column in columns]
    return csv_bytes(
        columns, ([f"{cell:.2f}" if money else cell for cell, money in zip(row, is_money, strict=True)] for row in rows)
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
    for warning in assessment.warnings:
        if warning.check == "self-check":
            page.note(str(warning), ALARM)
    if assessment.warnings:
        page.note(f"Warnings to read on the Sources sheet: {len(assessment.warnings)}.", WARNING)
    page.gap()
    page.table([Column("Section"), Column("Question"), Column("Finding")], findings(assessment))
    return page


def _add_sources(report: Report, assessment: Assessment) -> None:
    page = report.page("Sources", "Sources, options and warnings", (36, 66, 18, 22), landscape=False)
    rows = []
    for area in assessment.areas:
        dataset, check = area.run.dataset, area.run.self_check
        checked: object = "No tariff table"
        if check:
            checked = Cell(
                f"{len(check.differences)} of {check.cells} cells differ", ALARM if check.differences else {}
            )
        files = "\n".join(f"{file.path.name}\n{file.sha256}" for file in dataset.files)
        rows.append([f"{area.area}: {dataset.company}, {dataset.year}", files, dataset.data_version, checked])
    page.table([*map(Column, ("Area", "File and SHA-256", "Data version", "Baseline against its own tariffs"))], rows)
    page.gap()
    page.heading("Options, where the DCP 328 papers are silent")
    options = assessment.areas[0].run.calculation.options
    page.facts([*option_facts(options), ("Calculated by", f"les-tariffs {__version__}")])
    page.gap()
    page.heading("Warnings")
    for warning in assessment.warnings:
        page.note(str(warning), WARNING)
    if not assessment.warnings:
        page.note("None.")


def impact_workbook(assessment: Assessment) -> bytes:
    years = sorted({area.run.dataset.year for area in assessment.areas})
    title = f"DCP 328 impact assessment, {', '.join(years)}"
    report = Report(title)
    topic_sheets.add_revenue(report, assessment, _add_summary(report, title, assessment))
    topic_sheets.add_les_bills(report, assessment)
    topic_sheets.add_usage(report, assessment)
    topic_sheets.add_other_customers(report, assessment)
    topic_sheets.add_margins(report, assessment)
    _add_sources(report, assessment)
    for area in assessment.areas:
        add_area(report, area)
    return report.to_bytes()


def impact_files(assessment: Assessment) -> dict[str, bytes]:
    return {
        "impact.xlsx": impact_workbook(assessment),
        "impact.csv": _csv(impact_table(assessment, "revenue")),
        **{f"impact-{name}.csv": _csv(impact_table(assessment, name)) for name in _COLUMNS},
    }
