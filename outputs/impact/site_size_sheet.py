"""The sheet on break-even capacity, and on who gains and loses within each band."""

from collections.abc import Sequence

from cdcm_les.impact.assessment import Assessment
from cdcm_les.impact.site_sizes import SiteSize
from outputs.impact.measures import change, mean
from outputs.style.charts import Chart, add_chart
from outputs.style.excel import GBP, Cell, Column, Page, Report, columns_of, decimals

_NOTE = (
    "Under Solution B, an LES fixed charge includes the capacity and reactive power charges of the tariff's average "
    "customer (¶88c). So a site below the break-even capacity pays more than at the all-the-way (ATW) tariff, and a "
    "larger one pays less. Each site here is the average customer scaled to its capacity. Figures are means over "
    "areas. Grey: the tariff has no upper limit."
)
_HEADINGS = ("Smallest site", "Break-even", "Largest site", "Average site")


def _row(tariff: str, sites: Sequence[SiteSize]) -> list[object]:
    return [
        tariff,
        *(mean(getattr(x, f"{size}_kva") for x in sites) for size in ("smallest", "break_even", "largest", "average")),
        mean(x.smallest_les_gbp - x.smallest_atw_gbp for x in sites),
        mean(x.largest_les_gbp - x.largest_atw_gbp for x in sites),
        mean(change(x.smallest_les_gbp, x.smallest_atw_gbp) for x in sites),
        mean(change(x.largest_les_gbp, x.largest_atw_gbp) for x in sites),
        Cell(f"{sum(x.smallest_loses for x in sites)} of {len(sites)}", {"align": "right"}),
    ]


def _add_table(page: Page, title: str, sites: Sequence[SiteSize]) -> range:
    by_tariff: dict[str, list[SiteSize]] = {}
    for site in sites:
        by_tariff.setdefault(site.tariff, []).append(site)
    page.section(title)
    columns = [
        Column("Tariff"),
        *columns_of((f"{heading} (kVA)" for heading in _HEADINGS), decimals(0)),
        *columns_of((f"{end} site: LES less ATW, a year" for end in ("Smallest", "Largest")), GBP),
        *columns_of((f"{end} site: change in bill" for end in ("Smallest", "Largest")), "+0%;-0%;0%"),
        Column("Areas where the smallest pays more"),
    ]
    return page.table(columns, (_row(tariff, its) for tariff, its in by_tariff.items()))


def add_site_sizes(report: Report, assessment: Assessment) -> None:
    sites = [site for area in assessment.areas for site in area.site_sizes]
    page = report.page("Site size", "Who gains and who loses within each band (proposed)", (34, *[12] * 9))
    page.note(_NOTE)
    breaks = []
    for boundary in assessment.boundaries:
        here = [site for site in sites if site.boundary == boundary]
        if boundary != "HV":
            _add_table(page, f"LES at {boundary}", here)
            continue
        # Only this boundary's table has every tariff. HV sites are charted apart, being ten times the size.
        for name, chosen in (("LV and LV Sub", "LV"), ("HV", "HV")):
            if its := [x for x in here if x.tariff.startswith(chosen) and "No Residual" not in x.tariff]:
                breaks.append(page.row)
                rows = _add_table(page, f"LES at HV: {name} sites", its)
                title = f"Break-even capacity against each band's limits: {name} sites"
                add_chart(page, Chart("column", title, rows, (1, 2, 3), "kVA", decimals(0)), height_rows=14)
                breaks.append(page.row)
                title = f"LES less ATW bill, for each band's smallest and largest site: {name} sites"
                add_chart(page, Chart("column", title, rows, (5, 6), "£ a year", GBP), height_rows=14)
        _add_table(page, "LES at HV: sites that pay no residual", [x for x in here if "No Residual" in x.tariff])
    page.sheet.set_h_pagebreaks(breaks)
