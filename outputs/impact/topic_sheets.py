"""The sheets that compare areas, one for each part of the consultation's assessment."""

from collections.abc import Sequence

from cdcm_les.impact.assessment import LDNO_ROUTES, USAGES, AreaImpact, Assessment
from outputs.impact import measures
from outputs.impact.measures import DOMESTIC, demand_bills, demand_margins, first, les_bills, span
from outputs.style.charts import Chart, add_chart
from outputs.style.excel import BODY, BOLD, GBP, GBP_PENCE, PERCENT, Cell, Column, Page, Report, columns_of

_WHOLE_PERCENT, _BILL_PERCENT = "0%", "0.00%"
TYPICAL = "A typical customer has the tariff's forecast ATW volumes per MPAN, and is billed at the rounded tariffs."


def _page(report: Report, name: str, title: str, widths: Sequence[float], note: str) -> Page:
    page = report.page(name, title, widths, landscape=False)
    page.note(f"DCP 328 is proposed, not in force. {note}")
    page.gap()
    return page


def add_revenue(report: Report, assessment: Assessment, summary: Page) -> None:
    """The chart goes on the summary as well."""
    note = "Forecast revenue from the rounded tariffs, in £ a year. Solution A's is net of any rebates."
    page = _page(report, "Revenue", "Revenue against the baseline (§7.5–7.7)", (20, 17, *[13] * 6), note)
    names = ("Solution A", "Solution B", "Draft")
    rows = page.table(
        [
            Column("Area"),
            Column("Baseline", GBP),
            *(Column(f"{name} less baseline", GBP) for name in names),
            *columns_of(names, PERCENT),
        ],
        ([area.area, area.revenue[0], *area.revenue.changes_gbp, *area.revenue.changes] for area in assessment.areas),
    )
    total = assessment.total
    styles = [BODY | BOLD | {"num_format": number_format} for number_format in [GBP] * 5 + [PERCENT] * 3]
    page.line(["Total", total[0], *total.changes_gbp, *total.changes], styles)
    chart = Chart("column", "Change in revenue", rows, (5, 6, 7), "Share of baseline", _BILL_PERCENT)
    add_chart(page, chart)
    add_chart(summary, chart, source=page)


def add_les_bills(report: Report, assessment: Assessment) -> None:
    areas, boundaries = assessment.areas, assessment.boundaries
    widths = (38, *[10] * (2 * len(boundaries) + 1))
    page = _page(report, "LES bills", "LES against all-the-way bills (§7.8–7.9)", widths, TYPICAL)
    page.heading("A typical domestic customer's bill, £ a year")
    rows = page.table(
        [
            Column("Area"),
            Column("Baseline ATW", GBP_PENCE),
            *(Column(f"{solution}: LES at {name}", GBP_PENCE) for solution in "BA" for name in boundaries),
        ],
        (
            [
                area.area,
                first(demand_bills([area], "ATW", DOMESTIC), lambda bill: bill.baseline_gbp),
                *(first(les_bills([area], name, DOMESTIC), lambda bill: bill.solution_b_gbp) for name in boundaries),
                *(first(les_bills([area], name, DOMESTIC), lambda bill: bill.solution_a_gbp) for name in boundaries),
            ]
            for area in areas
        ),
    )
    columns = range(1, len(boundaries) + 2)
    add_chart(page, Chart("column", "Typical domestic bill under Solution B", rows, columns, "£ a year", GBP))
    page.heading("Solution B's LES bill against the baseline ATW bill: the range over areas")
    page.table(
        [
            Column("Tariff"),
            *(Column(f"{name}: {end}", _WHOLE_PERCENT) for name in boundaries for end in ("lowest", "highest")),
            Column("Largest gap, A to B", _BILL_PERCENT),
        ],
        (
            [
                tariff,
                *(
                    x
                    for name in boundaries
                    for x in span(map(measures.b_against_baseline, les_bills(areas, name, tariff)))
                ),
                span(abs(measures.a_against_b(bill)) for bill in demand_bills(areas, "LES", tariff))[1],
            ]
            for tariff in measures.demand_tariffs(areas)
        ),
    )
    page.note("Grey: the boundary's table does not list the tariff. The gap is a share of the ATW bill.")
    page.section("Generators behind an LES: the mean over areas and boundaries, £ a year")
    by_tariff = {x.tariff: list(measures.generator_bills(areas, x.tariff)) for x in measures.generator_bills(areas)}
    page.table(
        [
            Column("Tariff"),
            *columns_of(("Baseline ATW", "Solution A", "Solution B"), GBP),
            Column("Largest gap, A to B", _BILL_PERCENT),
        ],
        (
            [
                tariff,
                *(
                    measures.mean(getattr(x, f"{name}_gbp") for x in bills)
                    for name in ("baseline", "solution_a", "solution_b")
                ),
                span(abs(measures.a_against_b(bill)) for bill in bills)[1],
            ]
            for tariff, bills in by_tariff.items()
        ),
    )
    page.note("Credits are negative. A rebate is never negative, so Solution A leaves a generator its ATW credit.")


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
    rows = page.table(
        [Column("Units, as a share of the average", "0%"), *(Column(f"LES at {b}", GBP_PENCE) for b in boundaries)],
        (
            [
                usage,
                *(measures.mean(measures.domestic_a_less_b_gbp(a, name, usage) for a in areas) for name in boundaries),
            ]
            for usage in USAGES
        ),
    )
    title, columns = "Domestic bill under A less that under B", range(1, len(boundaries) + 1)
    add_chart(
        page, Chart("scatter", title, rows, columns, "£ a year", GBP, 0, "Units, as a share of the average", "0%")
    )
    page.heading("By area")
    cases = [(name, usage, words) for name in boundaries for usage, words in ((0.5, "half"), (2.0, "twice"))]
    page.table(
        [Column("Area"), *(Column(f"{name}: {words} the average", GBP_PENCE) for name, _, words in cases)],
        ([area.area, *(measures.domestic_a_less_b_gbp(area, name, use) for name, use, _ in cases)] for area in areas),
    )


def add_other_customers(report: Report, assessment: Assessment) -> None:
    note = (
        "Solution A leaves this year's ATW and LDNO tariffs alone. Next year is this year's inputs with A's shortfall "
        f"added to the target, without interest. {TYPICAL}"
    )
    page = _page(report, "Other customers", "Customers not behind an LES (§7.11–7.12)", (18, *[11] * 8), note)
    page.heading("Change in a typical domestic ATW bill, £ a year")

    def domestic(area: AreaImpact) -> list[object]:
        bill = next(demand_bills([area], "ATW", DOMESTIC), None)
        after = (bill.solution_a_next_year_gbp, bill.solution_b_gbp, bill.draft_gbp) if bill else ()
        changes = [gbp - bill.baseline_gbp for gbp in after] if bill else [None] * 3
        return [area.area, area.revenue.correction_gbp, bill.baseline_gbp if bill else None, *changes]

    headings = ("Baseline bill", "A, next year", "Solution B", "Draft")
    rows = page.table(
        [Column("Area"), Column("A's correction next year", GBP), *columns_of(headings, GBP_PENCE)],
        map(domestic, assessment.areas),
    )
    add_chart(page, Chart("column", "Change in a typical domestic ATW bill", rows, (3, 4, 5), "£ a year", GBP_PENCE))
    page.heading("Change in typical bills: the range over demand tariffs")
    ranges = {
        "A next year, ATW": (measures.next_year_against_baseline, "ATW"),
        "B, ATW": (measures.b_against_baseline, "ATW"),
        "B, LDNO": (measures.b_against_baseline, "LDNO"),
        "Draft, ATW": (measures.draft_against_baseline, "ATW"),
    }
    page.table(
        [
            Column("Area"),
            *(Column(f"{name}: {end}", _BILL_PERCENT) for name in ranges for end in ("lowest", "highest")),
        ],
        (
            [
                area.area,
                *(x for measure, route in ranges.values() for x in span(map(measure, demand_bills([area], route)))),
            ]
            for area in assessment.areas
        ),
    )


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
    add_chart(page, Chart("column", "Margin on a typical domestic customer", rows, range(1, 5), "£ a year", GBP))
    page.heading("Margin as a share of the ATW bill: the mean over areas")

    def shares(boundary: str, tariff: str) -> list[object]:
        found = [row for row in demand_margins(areas, boundary, tariff) if row.atw_gbp]
        return [
            measures.mean(row.les_margin_gbp / row.atw_gbp for row in found),
            measures.mean(row.ldno_margin_gbp / row.atw_gbp for row in found),
            Cell(f"{sum(row.les_gbp > row.ldno_gbp for row in found)} of {len(found)}", {"align": "right"})
            if found
            else float("nan"),
        ]

    headings = ("LES at {}", "LDNO at {}", "Areas where the LES bill is higher")
    page.table(
        [Column("Tariff"), *(Column(text.format(name), _WHOLE_PERCENT) for name in LDNO_ROUTES for text in headings)],
        (
            [tariff, *(share for boundary in LDNO_ROUTES for share in shares(boundary, tariff))]
            for tariff in measures.demand_tariffs(areas)
        ),
    )
