"""The sheets that compare areas, one for each part of the consultation's assessment."""

from collections.abc import Callable, Iterable, Sequence

from cdcm_les.impact.assessment import LDNO_ROUTES, USAGES, AreaImpact, AreaRevenue, Assessment, Bill
from outputs.impact import measures
from outputs.impact.measures import DOMESTIC, demand_bills, demand_margins, first, les_bills, span
from outputs.style.charts import Chart, add_chart
from outputs.style.excel import BODY, BOLD, GBP, GBP_PENCE, PERCENT, Cell, Column, Page, Report, columns_of
from outputs.style.named_columns import SheetColumn, add_table

_WHOLE_PERCENT, _BILL_PERCENT = "0%", "0.00%"
_TARIFF_WIDTH, _BILL_WIDTH = 38, 10  # of the LES bills sheet's columns
TYPICAL = "A typical customer has the tariff's forecast ATW volumes per MPAN, and is billed at the rounded tariffs."


def _page(report: Report, name: str, title: str, widths: Sequence[float], note: str) -> Page:
    """A new sheet, with its note under the reminder that DCP 328 is only proposed."""
    page = report.page(name, title, widths, landscape=False)
    page.note(f"DCP 328 is proposed, not in force. {note}")
    page.gap()
    return page


def add_revenue(report: Report, assessment: Assessment, summary: Page) -> None:
    """The Revenue sheet, whose chart goes on the `summary` sheet as well."""
    note = "Forecast revenue from the rounded tariffs, in £ a year. Solution A's is net of any rebates."
    page = _page(report, "Revenue", "Revenue against the baseline (§7.5–7.7)", (20, 17, *[13] * 6), note)
    names = ("Solution A", "Solution B", "Draft")
    amounts = [Column("Baseline", GBP), *(Column(f"{name} less baseline", GBP) for name in names)]
    shares = columns_of(names, PERCENT)
    columns = [Column("Area"), *amounts, *shares]

    def row(label: str, revenue: AreaRevenue) -> list[object]:
        return [label, revenue.baseline_gbp, *revenue.changes_gbp, *revenue.changes]

    rows = page.table(columns, (row(area.area, area.revenue) for area in assessment.areas))
    number_formats = [GBP, *(column.number_format for column in (*amounts, *shares))]
    page.line(row("Total", assessment.total), [BODY | BOLD | {"num_format": each} for each in number_formats])
    charted = [columns.index(column) for column in shares]
    chart = Chart("column", "Change in revenue", rows, charted, "Share of baseline", _BILL_PERCENT)
    add_chart(page, chart)
    add_chart(summary, chart, source=page)


def _largest_gap(bills: Iterable[Bill]) -> float:
    """The most by which Solutions A and B differ on any of the bills, as a share of the ATW bill."""
    _, highest = span(abs(measures.a_against_b(bill)) for bill in bills)
    return highest


def _add_domestic_bills(page: Page, assessment: Assessment) -> None:
    def atw_bill(area: AreaImpact) -> float:
        return first(demand_bills([area], "ATW", DOMESTIC), lambda bill: bill.baseline_gbp)

    def les_column(solution: str, boundary: str, amount: Callable[[Bill], float]) -> SheetColumn[AreaImpact]:
        def les_bill(area: AreaImpact) -> float:
            return first(les_bills([area], boundary, DOMESTIC), amount)

        return SheetColumn(f"{solution}: LES at {boundary}", les_bill, _BILL_WIDTH, GBP_PENCE)

    baseline = SheetColumn("Baseline ATW", atw_bill, _BILL_WIDTH, GBP_PENCE)
    under_b = [les_column("B", boundary, lambda bill: bill.solution_b_gbp) for boundary in assessment.boundaries]
    under_a = [les_column("A", boundary, lambda bill: bill.solution_a_gbp) for boundary in assessment.boundaries]
    columns: list[SheetColumn[AreaImpact]] = [
        SheetColumn("Area", lambda area: area.area, _TARIFF_WIDTH),
        baseline,
        *under_b,
        *under_a,
    ]
    page.heading("A typical domestic customer's bill, £ a year")
    rows = add_table(page, columns, assessment.areas)
    charted = [columns.index(column) for column in (baseline, *under_b)]
    add_chart(page, Chart("column", "Typical domestic bill under Solution B", rows, charted, "£ a year", GBP))


def _add_bill_ranges(page: Page, assessment: Assessment) -> None:
    """For each demand tariff and boundary, the lowest and highest change in the bill in any area."""
    areas = assessment.areas

    def range_columns(boundary: str) -> list[SheetColumn[str]]:
        def ends(tariff: str) -> tuple[float, float]:
            return span(map(measures.b_against_baseline, les_bills(areas, boundary, tariff)))

        return [
            SheetColumn(f"{boundary}: lowest", lambda tariff: ends(tariff)[0], _BILL_WIDTH, _WHOLE_PERCENT),
            SheetColumn(f"{boundary}: highest", lambda tariff: ends(tariff)[1], _BILL_WIDTH, _WHOLE_PERCENT),
        ]

    def gap(tariff: str) -> float:
        return _largest_gap(demand_bills(areas, "LES", tariff))

    columns: list[SheetColumn[str]] = [
        SheetColumn("Tariff", lambda tariff: tariff, _TARIFF_WIDTH),
        *(column for boundary in assessment.boundaries for column in range_columns(boundary)),
        SheetColumn("Largest gap, A to B", gap, _BILL_WIDTH, _BILL_PERCENT),
    ]
    page.heading("Solution B's LES bill against the baseline ATW bill: the range over areas")
    add_table(page, columns, measures.demand_tariffs(areas))
    page.note("Grey: the boundary's table does not list the tariff. The gap is a share of the ATW bill.")


def _add_generator_bills(page: Page, areas: Sequence[AreaImpact]) -> None:
    def mean_column(heading: str, amount: Callable[[Bill], float]) -> SheetColumn[list[Bill]]:
        return SheetColumn(heading, lambda bills: measures.mean(map(amount, bills)), _BILL_WIDTH, GBP)

    columns: list[SheetColumn[list[Bill]]] = [
        SheetColumn("Tariff", lambda bills: bills[0].tariff, _TARIFF_WIDTH),
        mean_column("Baseline ATW", lambda bill: bill.baseline_gbp),
        mean_column("Solution A", lambda bill: bill.solution_a_gbp),
        mean_column("Solution B", lambda bill: bill.solution_b_gbp),
        SheetColumn("Largest gap, A to B", _largest_gap, _BILL_WIDTH, _BILL_PERCENT),
    ]
    by_tariff: dict[str, list[Bill]] = {}
    for bill in measures.generator_bills(areas):
        by_tariff.setdefault(bill.tariff, []).append(bill)
    page.section("Generators behind an LES: the mean over areas and boundaries, £ a year")
    add_table(page, columns, by_tariff.values())
    page.note("Credits are negative. A rebate is never negative, so Solution A leaves a generator its ATW credit.")


def add_les_bills(report: Report, assessment: Assessment) -> None:
    bill_columns = 1 + 2 * len(assessment.boundaries)  # the baseline, and each boundary under B and under A
    widths = (_TARIFF_WIDTH, *[_BILL_WIDTH] * bill_columns)
    page = _page(report, "LES bills", "LES against all-the-way bills (§7.8–7.9)", widths, TYPICAL)
    _add_domestic_bills(page, assessment)
    _add_bill_ranges(page, assessment)
    _add_generator_bills(page, assessment.areas)


def add_usage(report: Report, assessment: Assessment) -> None:
    areas, boundaries = assessment.areas, assessment.boundaries
    note = (
        "A domestic LES customer's bill under Solution A less that under B, in £ a year. A's rebate is the same for "
        "every customer on an aggregated tariff, whereas B's saving grows with use. Above zero, B is cheaper. "
        "There are no rebates at EHV boundaries, where suppliers pay LES tariffs under both."
    )
    widths = (24, *[13] * 2 * len(boundaries))
    page = _page(report, "Usage", "Customers who use more or less than average (§7.10)", widths, note)
    page.heading("The mean over areas")

    def mean_gbp(boundary: str, usage: float) -> float:
        return measures.mean(measures.domestic_a_less_b_gbp(area, boundary, usage) for area in areas)

    usage_heading = "Units, as a share of the average"
    rows = page.table(
        [Column(usage_heading, _WHOLE_PERCENT), *(Column(f"LES at {name}", GBP_PENCE) for name in boundaries)],
        ([usage, *(mean_gbp(name, usage) for name in boundaries)] for usage in USAGES),
    )
    chart = Chart(
        kind="scatter",
        title="Domestic bill under A less that under B",
        rows=rows,
        columns=range(1, len(boundaries) + 1),
        value_title="£ a year",
        value_format=GBP,
        label_title=usage_heading,
        label_format=_WHOLE_PERCENT,
    )
    add_chart(page, chart)
    page.heading("By area")
    cases = [(name, usage, words) for name in boundaries for usage, words in ((0.5, "half"), (2.0, "twice"))]
    page.table(
        [Column("Area"), *(Column(f"{name}: {words} the average", GBP_PENCE) for name, _, words in cases)],
        ([area.area, *(measures.domestic_a_less_b_gbp(area, name, use) for name, use, _ in cases)] for area in areas),
    )


def _add_other_ranges(page: Page, areas: Sequence[AreaImpact]) -> None:
    """For each area, the lowest and highest change in any demand tariff's ATW or LDNO bill."""
    ranges = {
        "A next year, ATW": (measures.next_year_against_baseline, "ATW"),
        "B, ATW": (measures.b_against_baseline, "ATW"),
        "B, LDNO": (measures.b_against_baseline, "LDNO"),
        "Draft, ATW": (measures.draft_against_baseline, "ATW"),
    }

    def row(area: AreaImpact) -> list[object]:
        cells: list[object] = [area.area]
        for measure, route in ranges.values():
            lowest, highest = span(map(measure, demand_bills([area], route)))
            cells += [lowest, highest]
        return cells

    headings = [f"{name}: {end}" for name in ranges for end in ("lowest", "highest")]
    page.heading("Change in typical bills: the range over demand tariffs")
    page.table([Column("Area"), *columns_of(headings, _BILL_PERCENT)], map(row, areas))


def add_other_customers(report: Report, assessment: Assessment) -> None:
    note = (
        "Solution A leaves this year's ATW and LDNO tariffs alone. Next year is this year's inputs with A's shortfall "
        f"added to the target, without interest. {TYPICAL}"
    )
    area_width, figure_width = 18, 11
    widths = (area_width, *[figure_width] * 8)  # for the table of ranges, which is the wider
    page = _page(report, "Other customers", "Customers not behind an LES (§7.11–7.12)", widths, note)
    page.heading("Change in a typical domestic ATW bill, £ a year")

    def domestic_column(heading: str, amount: Callable[[Bill], float]) -> SheetColumn[AreaImpact]:
        def value(area: AreaImpact) -> float | None:
            bill = next(demand_bills([area], "ATW", DOMESTIC), None)
            return amount(bill) if bill else None

        return SheetColumn(heading, value, figure_width, GBP_PENCE)

    changes = [
        domestic_column("A, next year", lambda bill: bill.solution_a_next_year_gbp - bill.baseline_gbp),
        domestic_column("Solution B", lambda bill: bill.solution_b_gbp - bill.baseline_gbp),
        domestic_column("Draft", lambda bill: bill.draft_gbp - bill.baseline_gbp),
    ]
    columns: list[SheetColumn[AreaImpact]] = [
        SheetColumn("Area", lambda area: area.area, area_width),
        SheetColumn("A's correction next year", lambda area: area.revenue.correction_gbp, figure_width, GBP),
        domestic_column("Baseline bill", lambda bill: bill.baseline_gbp),
        *changes,
    ]
    rows = add_table(page, columns, assessment.areas)
    charted = [columns.index(column) for column in changes]
    add_chart(page, Chart("column", "Change in a typical domestic ATW bill", rows, charted, "£ a year", GBP_PENCE))
    _add_other_ranges(page, assessment.areas)


def add_margins(report: Report, assessment: Assessment) -> None:
    areas = assessment.areas
    note = (
        "A margin is a typical customer's ATW bill less the LES or LDNO bill: what is left to the network's operator "
        "if it passes on the ATW charge. These are under Solution B. The CDCM has LDNO tariffs at LV and HV only."
    )
    page = _page(report, "LES and LDNO", "LES against LDNO tariffs (§7.13–7.14)", (38, *[11] * 6), note)
    page.heading("Margin on a typical domestic customer, £ a year")
    kinds = [f"{kind} at {boundary}" for boundary in LDNO_ROUTES for kind in ("LES", "LDNO")]

    def margins(area: AreaImpact, boundary: str) -> tuple[float, float]:
        found = list(demand_margins([area], boundary, DOMESTIC))
        return first(found, lambda row: row.les_margin_gbp), first(found, lambda row: row.ldno_margin_gbp)

    rows = page.table(
        [Column("Area"), *columns_of(kinds, GBP_PENCE)],
        ([area.area, *(gbp for boundary in LDNO_ROUTES for gbp in margins(area, boundary))] for area in areas),
    )
    charted = range(1, len(kinds) + 1)
    add_chart(page, Chart("column", "Margin on a typical domestic customer", rows, charted, "£ a year", GBP))
    page.heading("Margin as a share of the ATW bill: the mean over areas")

    def shares(boundary: str, tariff: str) -> list[object]:
        found = [row for row in demand_margins(areas, boundary, tariff) if row.atw_gbp]
        les_share = measures.mean(row.les_margin_gbp / row.atw_gbp for row in found)
        ldno_share = measures.mean(row.ldno_margin_gbp / row.atw_gbp for row in found)
        les_dearer = sum(row.les_gbp > row.ldno_gbp for row in found)
        areas_dearer = Cell(f"{les_dearer} of {len(found)}", {"align": "right"}) if found else float("nan")
        return [les_share, ldno_share, areas_dearer]

    headings = ("LES at {}", "LDNO at {}", "Areas where the LES bill is higher")
    page.table(
        [Column("Tariff"), *(Column(text.format(name), _WHOLE_PERCENT) for name in LDNO_ROUTES for text in headings)],
        (
            [tariff, *(share for boundary in LDNO_ROUTES for share in shares(boundary, tariff))]
            for tariff in measures.demand_tariffs(areas)
        ),
    )
