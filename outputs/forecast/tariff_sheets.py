"""Each year's tariffs in the columns of a schedule of charges, and every year's typical bills."""

import math
from collections.abc import Iterator

from cdcm_les.audit.forecast import Forecast
from cdcm_les.base.axes import COMPONENT_LABELS, COMPONENT_UNITS, DECIMAL_PLACES, FIXED
from cdcm_les.boundaries import BOUNDARIES, CDCM_BOUNDARIES
from cdcm_les.run import Run
from outputs.cdcm.tariff_sheets import charge_cells, subtitle
from outputs.cdcm.years import year_folder
from outputs.forecast.figures import to_the_penny
from outputs.style.excel import BODY, GBP_PENCE, Column, Report, columns_of, decimals

BILL_COLUMNS = ("year", "table", "tariff", "bill_gbp")
_UNIT_CHARGES = ("Red/black unit charge", "Amber/ yellow unit charge", "Green unit charge")
_CHARGE_COLUMNS = [
    Column(f"{label}\n{unit}", decimals(places))
    for label, unit, places in zip(
        (*_UNIT_CHARGES, *COMPONENT_LABELS[FIXED:]), COMPONENT_UNITS, DECIMAL_PLACES, strict=True
    )
]
_TARIFF_WIDTHS = (46, 9.5, 8, 8, 12, 9.5, 9.5, 9)  # narrow enough to print upright on A4
# In order. Whatever reads these sheets knows each table by the words before the colon.
_TITLES = {
    "ATW": "ATW: all-the-way tariffs (Annex 1)",
    **{b.table: f"Table {b.table}: LES tariffs at the {b.name} boundary" for b in BOUNDARIES[:CDCM_BOUNDARIES]},
    "LDNO": "LDNO: tariffs for licensed embedded networks (Annex 4)",
    **{b.table: f"{b.table}: LES tariffs at the {b.name} boundary" for b in BOUNDARIES[CDCM_BOUNDARIES:]},
}
_STARTS_A_PAGE, _LAST_PRINTED = (BOUNDARIES[1].table, "LDNO"), "LDNO"
_BILLS = (
    "A typical bill is a tariff's charges on its all-the-way (ATW) volumes per MPAN. Behind an LES it is the same "
    "customer's bill at that boundary, as proposed by DCP 328. A tariff with no ATW MPANs has no typical customer: it "
    "is grey, or left out if no year has one."
)


def add_year_tariffs(report: Report, run: Run) -> None:
    page = report.page(f"Tariffs {year_folder(run)}", f"Tariffs for {run.dataset.year}", _TARIFF_WIDTHS, False)
    remark = (
        "LES tariffs are proposed by DCP 328. Those for boundaries above HV are at the foot of the sheet, outside the "
        "print area. Grey cells do not apply."
    )
    subtitle(page, run, remark)
    columns, page_starts = [Column("Tariff name"), *_CHARGE_COLUMNS], []
    page.table(columns, [], freeze=True)
    styles = [BODY | {"num_format": column.number_format} for column in columns]
    tables = run.tables()
    for table, title in _TITLES.items():
        if table in _STARTS_A_PAGE:
            page_starts.append(page.row)
        page.heading(title)
        for row in tables[table]:
            page.line([row.name, *charge_cells(row)], styles)
        if table == _LAST_PRINTED:
            page.sheet.print_area(0, 0, page.row - 1, len(columns) - 1)
    page.sheet.set_h_pagebreaks(page_starts)


def bill_rows(forecast: Forecast) -> Iterator[tuple[str, str, str, float]]:
    """Under BILL_COLUMNS."""
    for year, bills in zip(forecast.years, forecast.bills_gbp, strict=True):
        for (table, tariff), gbp in bills.items():
            yield year, table, tariff, to_the_penny(gbp)


def add_typical_bills(report: Report, forecast: Forecast) -> None:
    years, by_year = forecast.years, forecast.bills_gbp
    page = report.page("Typical bills", "Typical bills, £ a year", (13, 41, *[11.5] * max(len(years), 4)), False)
    first = forecast.runs[0]
    page.note(f"{first.dataset.company}. {_BILLS}")
    if first.calculation.options.rules.rebated:
        page.note("In Tables 146B.1–3, the bill is the all-the-way bill less the rebate.")
    in_any_year = dict.fromkeys(key for bills in reversed(by_year) for key in bills)
    rows = (
        [*key, *(to_the_penny(bills.get(key, math.nan)) for bills in by_year)]
        for key in sorted(in_any_year, key=lambda key: list(_TITLES).index(key[0]))
    )
    page.filtered_table([Column("Table"), Column("Tariff"), *columns_of(years, GBP_PENCE)], rows)
