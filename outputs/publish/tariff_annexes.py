"""Annexes 1, 3, 4 and 7, and the residual bands: the sheets that the CDCM and the PCDM fill."""

import math
from collections.abc import Sequence

from cdcm_les.base.axes import FIXED
from les_schedule.publish.previous import PreservedTable
from les_schedule.publish.residual_lines import ResidualLine
from les_schedule.publish.tariff_lines import TariffLine
from outputs.cdcm.tariff_sheets import charge_cells
from outputs.publish import template
from outputs.publish.template import TARIFF_COLUMNS, TEXT, Frame, text_cell
from outputs.publish.time_bands import ANNEX_1_BANDS, ANNEX_4_BANDS, BandTable, add_bands
from outputs.style.excel import BOLD, HEADER, WARNING, Cell, Column, Page, decimals

# Rows of the template's headers, counted from zero. Longer tables above push them down.
_ANNEX_1_HEADER, _ANNEX_4_HEADER, _SITE_SPECIFIC_TITLE = 10, 12, 10
_CLOSED = "Closed LLFCs/DUoS Tariff Id"
_GROUP_LABELS = {
    "Domestic": "Domestic Aggregated",
    "LV no MIC": "Designated Properties connected at LV, billing with no MIC",
    "LV MIC": "Designated Properties connected at LV, billing with MIC",
    "HV": "Designated Properties connected at HV",
    "EHV": "Designated EHV Properties",
}


def _start_under_bands(frame: Frame, page: Page, tables: Sequence[BandTable], header_row: int) -> None:
    previous, page.row = frame.schedule.previous, header_row
    for table, rows in zip(tables, (previous.metered_bands, previous.unmetered_bands), strict=True):
        add_bands(frame, page, table, rows)


def _labels(line: TariffLine) -> list[object]:
    return [line.name, text_cell(line.open_ids.printed), text_cell(line.profile_classes.printed)]


def add_annex_1(frame: Frame) -> range:
    """Returns the tariffs' rows."""
    page = frame.sheet(template.ANNEX_1, "LV and HV charges", (35, 18, 9, 10, 13, 9, 11, 12, 13, 13, 13))
    _start_under_bands(frame, page, ANNEX_1_BANDS, _ANNEX_1_HEADER)
    page.sheet.repeat_rows(page.row)
    return page.table(
        [Column("Tariff name"), Column("Open LLFCs/DUoS Tariff Id"), Column("PCs"), *TARIFF_COLUMNS, Column(_CLOSED)],
        ([*_labels(x), *charge_cells(x.row), text_cell(x.closed_ids.printed)] for x in frame.schedule.annex_1),
    )


def add_annex_4(frame: Frame) -> None:
    remark = "" if frame.schedule.last.pcdm else "The tariffs at EHV boundaries were not calculated."
    page = frame.sheet(template.ANNEX_4, "LDNO tariffs", (48, 13, 13, 13, 13, 9, 11, 13, 13, 13), remark)
    _start_under_bands(frame, page, ANNEX_4_BANDS, _ANNEX_4_HEADER)
    page.sheet.repeat_rows(page.row)
    page.table(
        [Column("Tariff name"), Column("Unique billing identifier"), Column("PCs"), *TARIFF_COLUMNS],
        ([*_labels(line), *charge_cells(line.row)] for line in frame.schedule.annex_4),
    )


def _add_preserved(frame: Frame, page: Page, title: str, table: PreservedTable, components: int) -> None:
    last = len(page.widths) - 1
    frame.across(page, page.row, 0, components + 2, f"{title} preserved charges/additional LLFCs", HEADER)
    page.gap()
    unpriced = [Cell("Not calculated", WARNING)] * components
    rows: list[list[object]] = [
        [
            *(row.name, text_cell(row.closed_ids), text_cell(row.profile_classes)),
            *(row.charges[:components].tolist() if row.tariff else unpriced),
        ]
        for row in table.rows
    ]
    columns = [Column("Tariff name"), Column(_CLOSED), Column("PCs"), *TARIFF_COLUMNS[:components]]
    page.table(columns, rows or [[None] * len(columns)])
    for n, note in enumerate(table.notes or [""]):
        page.write(page.row, 0, None if n else "Notes:", BOLD | {"valign": "top"})
        frame.across(page, page.row, 1, last, note or None, {"text_wrap": True, "valign": "top"})
        page.gap()


def add_annex_3(frame: Frame) -> None:
    page = frame.sheet(template.ANNEX_3, "LV and HV preserved charges", (40, 22, 10, 12, 13, *[12] * 5))
    aggregated, site_specific = frame.schedule.preserved
    _add_preserved(frame, page, "Supercustomer", aggregated, FIXED + 1)
    page.row = max(page.row + 1, _SITE_SPECIFIC_TITLE)
    _add_preserved(frame, page, "Site Specific", site_specific, len(TARIFF_COLUMNS))


def add_annex_7(frame: Frame) -> None:
    subject = "Supplier of Last Resort and Eligible Bad Debt pass-through costs"
    page = frame.sheet(template.ANNEX_7, subject, (50, 19, 10, 14, 14), landscape=False)
    page.gap()
    lines = (line for line in (*frame.schedule.annex_1, *frame.schedule.annex_4) if line.in_annex_7)
    page.table(
        [
            *map(Column, ("Tariff name", "Open LLFCs / LDNO unique billing identifier", "PCs")),
            Column("Supplier of Last Resort\nFixed charge adder*\np/MPAN/day", decimals(4)),
            Column("Eligible Bad Debt\nFixed charge adder**\np/MPAN/day", decimals(4)),
        ],
        ([*_labels(x), x.solr_adder or (0.0 if x.row.tariff.domestic else math.nan), x.bad_debt_adder] for x in lines),
        freeze=True,
    )
    page.gap()
    page.note("* Paid by domestic tariffs with a fixed charge. It includes any excess claim.")
    page.note("** Paid by every metered demand tariff with a fixed charge.")
    page.note("The fixed charges in Annexes 1 and 4 already include both.")


def _residual_cells(line: ResidualLine) -> list[object]:
    right = {"align": "right"}
    limits = [Cell("-" if math.isnan(x) else "∞" if math.isinf(x) else x, right) for x in (line.lower, line.upper)]
    charge = Cell("Not calculated", right | WARNING) if math.isnan(line.gbp_per_year) else line.gbp_per_year
    band = Cell(line.band or "Single band", {"align": "center"})
    return [Cell(_GROUP_LABELS[line.group], TEXT), band, line.unit or "-", *limits, charge]


def add_residual_bands(frame: Frame) -> None:
    lines = frame.schedule.residuals
    on_units = any(abs(rate) > 0 for line in lines for rate in line.p_per_kwh)
    rates = [Column(f"Residual Charge per Unit rate {n} (p/kWh)", decimals(3)) for n in (1, 2, 3) if on_units]
    page = frame.sheet(template.RESIDUAL, "Residual Charging Bands", (60, 13, 8, 12, 12, *[16] * (1 + len(rates))))
    page.gap()
    page.table(
        [
            *map(Column, ("Voltage of Connection", "Band", "Units")),
            *(Column(f"{end} Threshold*", decimals(0)) for end in ("Lower", "Upper")),
            Column("Residual Charge per MPAN (£)", decimals(2)),
            *rates,
        ],
        ([*_residual_cells(line), *line.p_per_kwh[: len(rates)]] for line in lines),
    )
    page.note("* A site exactly on a threshold is in the lower band. Charges in £ are for a year; at EHV, for a site.")
