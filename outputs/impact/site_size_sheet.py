"""The sheet on break-even capacity, and on who gains and loses within each band."""

from collections.abc import Callable, Sequence

from cdcm_les.impact.assessment import Assessment
from cdcm_les.impact.site_sizes import SiteSize
from outputs.impact.measures import change, mean
from outputs.style.charts import Chart, add_chart
from outputs.style.excel import GBP, Cell, Page, Report, decimals
from outputs.style.named_columns import SheetColumn, add_table, widths_of

_NOTE = (
    "Under Solution B, an LES fixed charge includes the capacity and reactive power charges of the tariff's average "
    "customer (¶88c). So a site below the break-even capacity pays more than at the all-the-way (ATW) tariff, and a "
    "larger one pays less. Each site here is the average customer scaled to its capacity. Figures are means over "
    "areas. Grey: the tariff has no upper limit."
)
_KVA, _CHANGE = decimals(0), "+0%;-0%;0%"
_FIGURE_WIDTH = 12
Sites = Sequence[SiteSize]  # a row of a table: one tariff at one boundary, in each area


def _mean_column(heading: str, figure: Callable[[SiteSize], float], number_format: str) -> SheetColumn[Sites]:
    """A column of one figure's mean over areas."""
    return SheetColumn(heading, lambda sites: mean(map(figure, sites)), _FIGURE_WIDTH, number_format)


def _areas_where_smallest_loses(sites: Sites) -> Cell:
    return Cell(f"{sum(site.smallest_loses for site in sites)} of {len(sites)}", {"align": "right"})


_CAPACITY_COLUMNS = [
    _mean_column("Smallest site (kVA)", lambda site: site.smallest_kva, _KVA),
    _mean_column("Break-even (kVA)", lambda site: site.break_even_kva, _KVA),
    _mean_column("Largest site (kVA)", lambda site: site.largest_kva, _KVA),
]
_GAP_COLUMNS = [
    _mean_column(
        "Smallest site: LES less ATW, a year", lambda site: site.smallest_les_gbp - site.smallest_atw_gbp, GBP
    ),
    _mean_column("Largest site: LES less ATW, a year", lambda site: site.largest_les_gbp - site.largest_atw_gbp, GBP),
]
_COLUMNS: list[SheetColumn[Sites]] = [
    SheetColumn("Tariff", lambda sites: sites[0].tariff, 34),
    *_CAPACITY_COLUMNS,
    _mean_column("Average site (kVA)", lambda site: site.average_kva, _KVA),
    *_GAP_COLUMNS,
    _mean_column(
        "Smallest site: change in bill", lambda site: change(site.smallest_les_gbp, site.smallest_atw_gbp), _CHANGE
    ),
    _mean_column(
        "Largest site: change in bill", lambda site: change(site.largest_les_gbp, site.largest_atw_gbp), _CHANGE
    ),
    SheetColumn("Areas where the smallest pays more", _areas_where_smallest_loses, _FIGURE_WIDTH),
]


def _add_table(page: Page, title: str, sites: Sequence[SiteSize]) -> range:
    by_tariff: dict[str, list[SiteSize]] = {}
    for site in sites:
        by_tariff.setdefault(site.tariff, []).append(site)
    page.section(title)
    return add_table(page, _COLUMNS, by_tariff.values())


def _add_charted_table(page: Page, name: str, sites: Sequence[SiteSize]) -> list[int]:
    """A table of some sites at the HV boundary, and its two charts. Returns the rows at which pages start."""
    capacities = [_COLUMNS.index(column) for column in _CAPACITY_COLUMNS]
    gaps = [_COLUMNS.index(column) for column in _GAP_COLUMNS]
    first_page = page.row
    rows = _add_table(page, f"LES at HV: {name} sites", sites)
    title = f"Break-even capacity against each band's limits: {name} sites"
    add_chart(page, Chart("column", title, rows, capacities, "kVA", _KVA), height_rows=14)
    second_page = page.row
    title = f"LES less ATW bill, for each band's smallest and largest site: {name} sites"
    add_chart(page, Chart("column", title, rows, gaps, "£ a year", GBP), height_rows=14)
    return [first_page, second_page]


def add_site_sizes(report: Report, assessment: Assessment) -> None:
    sites = [site for area in assessment.areas for site in area.site_sizes]
    page = report.page("Site size", "Who gains and who loses within each band (proposed)", widths_of(_COLUMNS))
    page.note(_NOTE)
    breaks = []
    for boundary in assessment.boundaries:
        here = [site for site in sites if site.boundary == boundary]
        if boundary != "HV":
            _add_table(page, f"LES at {boundary}", here)
            continue
        # Only this boundary's table has every tariff. HV sites are charted apart, being ten times the size.
        with_residual = [site for site in here if "No Residual" not in site.tariff]
        without_residual = [site for site in here if "No Residual" in site.tariff]
        for name, prefix in (("LV and LV Sub", "LV"), ("HV", "HV")):
            if charted := [site for site in with_residual if site.tariff.startswith(prefix)]:
                breaks += _add_charted_table(page, name, charted)
        _add_table(page, "LES at HV: sites that pay no residual", without_residual)
    page.sheet.set_h_pagebreaks(breaks)
