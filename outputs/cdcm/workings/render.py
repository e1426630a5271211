"""Moved to outputs.workings.render."""

from cdcm_les.run import Run
from outputs.cdcm.tariff_sheets import subtitle
from outputs.style.excel import Report
from outputs.workings import render
from outputs.workings.tables import FormulaBook

TYPED = render.TYPED


def add_sheets(report: Report, workings: FormulaBook, run: Run) -> None:
    render.add_sheets(report, workings, lambda page: subtitle(page, run, "As proposed by DCP 328."))
