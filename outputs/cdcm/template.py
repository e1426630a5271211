"""The CDCM's own part of its input workbook: the LES lists."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from cdcm_les.boundaries import BOUNDARY_NAMES
from outputs.inspection.template import EDITABLE, validation
from outputs.style.excel import BODY, BOLD, Cell, Column, Page, Report

_SPARE_ROWS = 20
_VALIDATED_ROWS = 1000  # below the table, for rows that the user adds


@dataclass(frozen=True)
class LesList:
    """A list in the format of a --les-volumes or --les-averages file."""

    name: str
    note: str
    columns: Sequence[str]
    rows: Sequence[Sequence[object]]


def _add_les_list(report: Report, les: LesList, choices: dict[str, object]) -> None:
    """A sheet to edit, with spare rows. A column in `choices` gets a drop-down list of them."""
    widths = [{"tariff": 44, "year": 9, "boundary": 11, "share": 10}.get(column, 14) for column in les.columns]
    page = report.page(les.name, les.name, widths)
    page.note(les.note)
    page.gap()
    formats = [{"share": "0.000#%", "year": "@"}.get(column, "General") for column in les.columns]
    rows = [*les.rows, *[[None] * len(les.columns)] * _SPARE_ROWS]
    written = page.table(
        [Column(column, number_format) for column, number_format in zip(les.columns, formats, strict=True)],
        ([Cell(value, EDITABLE) for value in row] for row in rows),
        freeze=True,
    )
    for position, column in enumerate(les.columns):
        if column != "year":
            rule = validation(0, 1 if column == "share" else math.inf)
            chosen = {"validate": "list", "source": choices[column]} if column in choices else rule
            page.sheet.data_validation(written[0], position, written[-1] + _VALIDATED_ROWS, position, chosen)


def add_les_sheets(report: Report, about: Page, les_lists: Sequence[LesList], tariffs: Sequence[str]) -> None:
    """A sheet for each list, and on the `about` sheet the tariff names that their drop-down lists offer."""
    about.gap()
    about.heading("Tariff names for the LES lists")
    for name in tariffs:
        about.line([name], [BODY | (BOLD if name == tariffs[0] else {})])
    names = f"=About!$A${about.row - len(tariffs) + 1}:$A${about.row}"
    for les in les_lists:
        _add_les_list(report, les, {"tariff": names, "boundary": list(BOUNDARY_NAMES)})
