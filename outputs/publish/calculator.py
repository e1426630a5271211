"""The charge calculator: live formulas that price a customer's quantities from Annex 1 or Annex 2."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from xlsxwriter.utility import xl_col_to_name, xl_range_abs, xl_rowcol_to_cell

from cdcm_les.base.arrays import Array
from outputs.publish import template
from outputs.publish.ehv_annexes import ehv_remark
from outputs.publish.template import EHV_COLUMNS, TARIFF_COLUMNS, TEXT, ScheduleFrame
from outputs.style.excel import BODY, BOLD, GBP_PENCE, HEADER, HEADING, NOTE, WARNING, Cell, Column, Page, Style

# Rows of the template, counted from zero. Quantities, charges and totals each have a current and a forecast row.
_TITLE, _RATES, _QUANTITIES, _CHARGES, _TOTALS, _FOOTNOTE = 3, 9, 12, 16, 20, 23
_PERIODS = ("Current", "Forecast")
_ENTRY: Style = BODY | {"bg_color": "#DDEBF7", "num_format": "#,##0.0##"}
_DAYS, _EXCEEDED = "Days in the period", "Exceeded capacity, daily average\nkVA"


@dataclass(frozen=True)
class _Calculator:
    title: str
    chooser: str
    left: int  # its column of labels
    annex: str
    name_column: int  # in the annex, as is the next
    first_charge_column: int
    rates: Sequence[Column]
    quantities: Sequence[str]
    days_for: Mapping[int, int]  # for each charge per kVA, the quantity that counts its days
    totals: Mapping[str, range]


_TARIFFS = _Calculator(
    "LV, HV and unmetered supplies", "Tariff", 1, template.ANNEX_1, 0, 3, TARIFF_COLUMNS,
    ("Red/black\nkWh", "Amber/yellow\nkWh", "Green\nkWh", _DAYS, "Agreed capacity\nkVA", _EXCEEDED,
     "Chargeable reactive units\nkVArh"),
    {4: 3, 5: 3}, {"Total charge\n£": range(7)},
)  # fmt: skip
_SITES = _Calculator(
    "Designated EHV properties", "Site", 11, template.ANNEX_2, 6, 8, EHV_COLUMNS,
    [x for side in ("Import", "Export") for x in (f"{side} super red\nkWh", _DAYS, f"{side} capacity\nkVA", _EXCEEDED)],
    {2: 1, 3: 1, 6: 5, 7: 5}, {"Import total charge\n£": range(4), "Export total charge\n£": range(4, 8)},
)  # fmt: skip


def _row(frame: ScheduleFrame, page: Page, row: int, left: int, cells: Sequence[object], style: Style) -> None:
    for column, cell in enumerate(cells, left):
        frame.across(page, row, column, column, cell, TEXT | BOLD if column == left and style != HEADER else style)


def _add_rates(frame: ScheduleFrame, page: Page, its: _Calculator, rows: range, first: str, charges: Array) -> None:
    def column(number: int) -> str:
        return f"'{its.annex}'!{xl_range_abs(rows[0], number, rows[-1], number)}"

    # MATCH would take * and ? in a site's name for wildcards.
    chosen = f"--EXACT({column(its.name_column)},{xl_rowcol_to_cell(_RATES, its.left, True, True)})"
    rates = [
        Cell(
            rate,
            {"num_format": heading.number_format},
            f"=IF(SUMPRODUCT({chosen})=1,SUMPRODUCT({chosen},{column(its.first_charge_column + c)}),NA())",
        )
        for c, (heading, rate) in enumerate(zip(its.rates, np.nan_to_num(charges).tolist(), strict=True))
    ]
    _row(frame, page, _RATES - 1, its.left, [its.chooser, *(heading.heading for heading in its.rates)], HEADER)
    _row(frame, page, _RATES, its.left, [Cell(first, {"bg_color": _ENTRY["bg_color"]}), *rates], BODY)
    page.sheet.set_row(_RATES, 30)
    names = {"validate": "list", "source": f"={column(its.name_column)}"}
    page.sheet.data_validation(_RATES, its.left, _RATES, its.left, names)


def _add_sums(frame: ScheduleFrame, page: Page, its: _Calculator) -> None:
    """No quantity is filled in, so every saved result is zero."""
    letters = [xl_col_to_name(its.left + 1 + c) for c in range(len(its.rates))]
    in_pounds = [f"{heading.heading.partition('charge')[0]}charge\n£" for heading in its.rates]
    _row(frame, page, _QUANTITIES - 1, its.left, ["Quantities", *its.quantities], HEADER)
    _row(frame, page, _CHARGES - 1, its.left, ["Charges", *in_pounds], HEADER)
    _row(frame, page, _TOTALS - 1, its.left, ["Totals", *its.totals], HEADER)
    money: Style = BODY | {"num_format": GBP_PENCE}
    for n, period in enumerate(_PERIODS):
        used, charged = _QUANTITIES + n + 1, _CHARGES + n + 1  # as Excel numbers them
        quantities = [Cell(0, formula=f"={x}{used - 1}") if n else None for x in letters]
        days = {c: f"*{letters[counted]}{used}" for c, counted in its.days_for.items()}
        charges = [Cell(0, formula=f"={x}${_RATES + 1}*{x}{used}{days.get(c, '')}/100") for c, x in enumerate(letters)]
        sums = (f"=SUM({letters[x[0]]}{charged}:{letters[x[-1]]}{charged})" for x in its.totals.values())
        _row(frame, page, _QUANTITIES + n, its.left, [period, *quantities], _ENTRY)
        _row(frame, page, _CHARGES + n, its.left, [period, *charges], money)
        _row(frame, page, _TOTALS + n, its.left, [period, *(Cell(0, formula=x) for x in sums)], money | BOLD)
    not_negative = {"validate": "decimal", "criteria": ">=", "value": 0}
    page.sheet.data_validation(_QUANTITIES, its.left + 1, _QUANTITIES + 1, its.left + len(letters), not_negative)


def _add(frame: ScheduleFrame, page: Page, its: _Calculator, rows: range, first: str, charges: Array) -> None:
    steps = (
        f"1. Choose a {its.chooser.lower()} from the list in the blue cell below.",
        "2. Type the quantities for the current period in the blue cells.",
        "3. The forecast repeats them: type over any that will differ.",
    )
    for row, text in enumerate(steps, _TITLE + 1):
        frame.across(page, row, its.left, its.left + len(its.rates), text, NOTE)
    _add_rates(frame, page, its, rows, first, charges)
    _add_sums(frame, page, its)
    footnote = "An estimate of distribution charges alone, before VAT. A negative amount is a credit."
    frame.across(page, _FOOTNOTE, its.left, its.left + len(its.rates), footnote, NOTE)


def add_calculator(frame: ScheduleFrame, tariff_rows: range, site_rows: range) -> None:
    schedule = frame.schedule
    page = frame.sheet(template.CALCULATOR, "Charge Calculator", (15, 26, *[12] * 7, 1, 1, 20, *[11] * 8))
    for its in (_TARIFFS, _SITES):
        page.write(_TITLE, its.left, its.title + (" (proposed)" if schedule.proposed else ""), HEADING)
    _add(frame, page, _TARIFFS, tariff_rows, schedule.annex_1[0].name, schedule.annex_1[0].row.charges)
    if site_rows:
        site = schedule.sites[0]
        _add(frame, page, _SITES, site_rows, site.name, np.hstack([side.charges for side in site.sides]))
    else:
        frame.across(page, _TITLE + 1, _SITES.left, len(page.widths) - 1, ehv_remark(frame), NOTE | WARNING)
    page.row = _FOOTNOTE + 1
    frame.add_notes(page)
