"""Annexes 1, 3, 4 and 7, and the residual bands: the sheets that the CDCM and the PCDM fill."""

import math
from collections.abc import Sequence
from dataclasses import replace

from cdcm_les.base.axes import DECIMAL_PLACES, FIXED
from les_schedule.publish.adder_columns import AdderColumn
from les_schedule.publish.number_formats import old_column, shows_whole
from les_schedule.publish.parts import RESIDUAL_BANDS
from les_schedule.publish.previous import PreservedTable
from les_schedule.publish.residual_lines import ResidualLine
from les_schedule.publish.tariff_lines import TariffLine
from outputs.cdcm.tariff_sheets import charge_cell
from outputs.publish import template
from outputs.publish.template import TARIFF_COLUMNS, TEXT, ScheduleFrame, text_cell
from outputs.publish.time_bands import ANNEX_1_BANDS, ANNEX_4_BANDS, BandTable, add_bands
from outputs.style.excel import BOLD, HEADER, WARNING, Cell, Column, Page, columns_of, decimals
from outputs.style.named_columns import SheetColumn, add_table, widths_of

# Rows of the template's headers, counted from zero. Longer tables above push them down.
_ANNEX_1_HEADER, _ANNEX_4_HEADER, _SITE_SPECIFIC_TITLE = 10, 12, 10
_DAILY_PLACES, _RIGHT = int(DECIMAL_PLACES[FIXED]), {"align": "right"}
_CLOSED = "Closed LLFCs/DUoS Tariff Id"
_GROUP_LABELS = {
    "Domestic": "Domestic Aggregated",
    "LV no MIC": "Designated Properties connected at LV, billing with no MIC",
    "LV MIC": "Designated Properties connected at LV, billing with MIC",
    "HV": "Designated Properties connected at HV",
    "EHV": "Designated EHV Properties",
}


def _start_under_bands(frame: ScheduleFrame, page: Page, tables: Sequence[BandTable], header_row: int) -> None:
    previous, page.row = frame.schedule.previous, header_row
    for table, rows in zip(tables, (previous.metered_bands, previous.unmetered_bands), strict=True):
        add_bands(frame, page, table, rows)


def _label_columns(id_heading: str, widths: Sequence[float]) -> list[SheetColumn[TariffLine]]:
    name, ids, profile_classes = widths
    return [
        SheetColumn("Tariff name", lambda line: line.name, name),
        SheetColumn(id_heading, lambda line: text_cell(line.open_ids.printed), ids),
        SheetColumn("PCs", lambda line: text_cell(line.profile_classes.printed), profile_classes),
    ]


def _charge_columns(frame: ScheduleFrame, sheet: str, widths: Sequence[float]) -> list[SheetColumn[TariffLine]]:
    def column(c: int, shown: Column) -> SheetColumn[TariffLine]:
        return SheetColumn(shown.heading, lambda line: charge_cell(line.row, c, {}), widths[c], shown.number_format)

    return [column(c, shown) for c, shown in enumerate(frame.as_last_year(sheet, TARIFF_COLUMNS))]


def add_annex_1(frame: ScheduleFrame) -> range:
    """Returns the tariffs' rows."""
    columns = [
        *_label_columns("Open LLFCs/DUoS Tariff Id", (35, 18, 9)),
        *_charge_columns(frame, template.ANNEX_1, (10, 13, 9, 11, 12, 13, 13)),
        SheetColumn[TariffLine](_CLOSED, lambda line: text_cell(line.closed_ids.printed), 13),
    ]
    page = frame.sheet(template.ANNEX_1, "LV and HV charges", widths_of(columns))
    _start_under_bands(frame, page, ANNEX_1_BANDS, _ANNEX_1_HEADER)
    page.sheet.repeat_rows(page.row)
    rows = add_table(page, columns, frame.schedule.annex_1)
    frame.add_notes(page)
    return rows


def add_annex_4(frame: ScheduleFrame) -> None:
    columns = [
        *_label_columns("Unique billing identifier", (48, 13, 13)),
        *_charge_columns(frame, template.ANNEX_4, (13, 13, 9, 11, 13, 13, 13)),
    ]
    page = frame.sheet(template.ANNEX_4, "LDNO tariffs", widths_of(columns))
    _start_under_bands(frame, page, ANNEX_4_BANDS, _ANNEX_4_HEADER)
    page.sheet.repeat_rows(page.row)
    add_table(page, columns, frame.schedule.annex_4)
    frame.add_notes(page)


def _add_preserved(frame: ScheduleFrame, page: Page, title: str, table: PreservedTable, components: int) -> None:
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
    columns = [
        Column("Tariff name"),
        Column(_CLOSED),
        Column("PCs"),
        *frame.as_last_year(template.ANNEX_3, TARIFF_COLUMNS[:components]),
    ]
    page.table(columns, rows or [[None] * len(columns)])
    for n, note in enumerate(table.notes or [""]):
        page.write(page.row, 0, None if n else "Notes:", BOLD | {"valign": "top"})
        frame.across(page, page.row, 1, last, note or None, {"text_wrap": True, "valign": "top"})
        page.gap()


def add_annex_3(frame: ScheduleFrame) -> None:
    page = frame.sheet(template.ANNEX_3, "LV and HV preserved charges", (40, 22, 10, 12, 13, *[12] * 5))
    aggregated, site_specific = frame.schedule.preserved
    _add_preserved(frame, page, "Supercustomer", aggregated, FIXED + 1)
    page.row = max(page.row + 1, _SITE_SPECIFIC_TITLE)
    _add_preserved(frame, page, "Site Specific", site_specific, len(TARIFF_COLUMNS))
    frame.add_notes(page)


def _adder_column(position: int, column: AdderColumn) -> SheetColumn[TariffLine]:
    """Adders are not rounded, so any format that shows the fixed charge's two places will do."""
    number_format = column.number_format if shows_whole(column.number_format, _DAILY_PLACES) else decimals(4)
    return SheetColumn(column.heading, lambda line: line.adders[position], 12, number_format)


def add_annex_7(frame: ScheduleFrame) -> None:
    schedule = frame.schedule
    columns = [
        *_label_columns("Open LLFCs / LDNO unique billing identifier", (44, 15, 10)),
        *(_adder_column(position, column) for position, column in enumerate(schedule.adder_columns)),
    ]
    subject = "Supplier of Last Resort and Eligible Bad Debt pass-through costs"
    page = frame.sheet(template.ANNEX_7, subject, widths_of(columns), landscape=False)
    page.gap()
    add_table(page, columns, (line for line in (*schedule.annex_1, *schedule.annex_4) if line.in_annex_7), freeze=True)
    footnotes = [column.footnote for column in schedule.adder_columns]
    frame.add_notes(page, [*footnotes, "The fixed charges in Annexes 1 and 4 already include these adders."])


def _limit(limit: float) -> Cell:
    return Cell("-" if math.isnan(limit) else "∞" if math.isinf(limit) else limit, _RIGHT)


def _residual_charge_column(frame: ScheduleFrame) -> SheetColumn[ResidualLine]:
    """In £ a year, or in p/day if last year's was."""
    schedule, column = frame.schedule, Column("Residual Charge per MPAN (£)", decimals(2))
    scale = 1.0
    old = old_column(column.heading, schedule.previous.columns.get(RESIDUAL_BANDS, ()))
    if old and any(row.daily for row in schedule.previous.schedule.band_rows):
        column, scale = replace(column, heading=old.heading), 100 / float(schedule.last.cdcm.calculation.inputs.days)
    (shown,) = frame.as_last_year(template.RESIDUAL, [column])

    def charge(line: ResidualLine) -> object:
        return Cell("Not calculated", _RIGHT | WARNING) if math.isnan(line.gbp_per_year) else line.gbp_per_year * scale

    return SheetColumn(shown.heading, charge, 16, shown.number_format)


def _residual_rate_column(frame: ScheduleFrame, rate: int) -> SheetColumn[ResidualLine]:
    ours = Column(f"Residual Charge per Unit rate {rate + 1} (p/kWh)", decimals(3))
    (shown,) = frame.as_last_year(template.RESIDUAL, [ours])
    return SheetColumn(shown.heading, lambda line: line.p_per_kwh[rate], 16, shown.number_format)


def add_residual_bands(frame: ScheduleFrame) -> None:
    lines, last = frame.schedule.residuals, frame.schedule.previous.columns.get(RESIDUAL_BANDS, ())
    rates = [_residual_rate_column(frame, rate) for rate in range(FIXED)]
    on_units = any(abs(rate) > 0 for line in lines for rate in line.p_per_kwh) or old_column(rates[0].heading, last)
    limits = columns_of(("Lower Threshold*", "Upper Threshold*"), decimals(0))
    lower, upper = frame.as_last_year(template.RESIDUAL, limits)
    charge = _residual_charge_column(frame)
    columns: list[SheetColumn[ResidualLine]] = [
        SheetColumn("Voltage of Connection", lambda line: Cell(_GROUP_LABELS[line.group], TEXT), 60),
        SheetColumn("Band", lambda line: Cell(line.band or "Single band", {"align": "center"}), 13),
        SheetColumn("Units", lambda line: line.unit or "-", 8),
        SheetColumn(lower.heading, lambda line: _limit(line.lower), 12, lower.number_format),
        SheetColumn(upper.heading, lambda line: _limit(line.upper), 12, upper.number_format),
        charge,
        *(rates if on_units else []),
    ]
    page = frame.sheet(template.RESIDUAL, "Residual Charging Bands", widths_of(columns))
    page.gap()
    add_table(page, columns, lines)
    ours = ("* A site exactly on a threshold is in the lower band.", "Charges in £ are for a year; at EHV, for a site.")
    frame.add_notes(page, ours if "£" in charge.heading else ours[:1])
