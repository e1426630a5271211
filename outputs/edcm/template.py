"""Our own EDCM input workbook, filled in from a dataset."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

from edcm_les import headings
from edcm_les.categories import CATEGORIES
from edcm_les.inputs import NOWHERE, SITE_SPECS, Index, Locations, Sites
from edcm_les.run import Run
from outputs.edcm.workbook import general_rows, number_cell
from outputs.style.excel import Cell, Column, Report

_TEXT = {"num_format": "@"}
_SPARE_ROWS = 1000
Columns = dict[str, Sequence[Any]]


def _named(locations: Locations, positions: Index) -> list[str]:
    """The name of the location at each position; empty for NOWHERE."""
    return ["" if position == NOWHERE else locations.names[position] for position in positions.tolist()]


def location_columns(locations: Locations) -> Columns:
    texts = {"location": locations.names, headings.LINK_COLUMN[locations.method]: _named(locations, locations.link)}
    names = headings.LOCATION_HEADINGS[locations.method]
    return {name: texts[name] if name in texts else getattr(locations, name).tolist() for name in names}


def site_columns(sites: Sites, locations: Locations) -> Columns:
    columns: Columns = {
        "site": sites.names,
        "location": _named(locations, sites.location),
        "category": [CATEGORIES[category] for category in sites.category],
        "generation_dominated": [{1: "yes", 0: "no"}.get(flag, "") for flag in sites.generation_dominated.tolist()],
        **{name: getattr(sites, name).tolist() for name in SITE_SPECS},
        **dict(zip(headings.USE_FACTOR_COLUMNS, sites.use_factor.T.tolist(), strict=True)),
        **sites.identifiers,
    }
    return {name: columns[name] for name in headings.SITE_HEADINGS}


def _cell(value: str | float) -> object:
    if isinstance(value, str):
        return Cell(value or None, _TEXT)
    return None if math.isnan(value) else number_cell(value)


def _add_list(report: Report, name: str, note: str, titles: Mapping[str, str], columns: Columns) -> None:
    """A sheet of sites or locations to edit. `titles` has each column's heading; two columns get drop-down lists."""
    widths = [26 if column in ("site", "location", "parent", "linked") else 14 for column in columns]
    page = report.page(name, name, widths)
    page.note(note)
    page.gap()
    lines = ([_cell(value) for value in row] for row in zip(*columns.values(), strict=True))
    rows = page.table([Column(titles[column]) for column in columns], lines, freeze=True)
    for column, choices in (("category", sorted(CATEGORIES)), ("generation_dominated", ["yes", "no"])):
        if column in columns:
            at = list(columns).index(column)
            page.sheet.set_column(at, at, widths[at], report.format(_TEXT))  # or Excel drops leading zeros
            page.sheet.data_validation(
                rows.start, at, rows.stop + _SPARE_ROWS, at, {"validate": "list", "source": choices}
            )


def template_workbook(run: Run) -> bytes:
    dataset, locations = run.dataset, run.dataset.inputs.locations
    report = Report(f"EDCM inputs: {dataset.company}, {dataset.year}")
    page = report.page("General", "EDCM inputs", (44, 14, 12, 26), landscape=False)
    page.note("Edit the values, save, and give this file to les-tariffs edcm. Inputs taken from a CDCM may be blank.")
    page.gap()
    about = {
        headings.COMPANY: dataset.company,
        headings.YEAR: dataset.year,
        headings.DATA_VERSION: dataset.data_version,
    }
    page.table(
        [Column(heading) for heading in headings.GENERAL_COLUMNS],
        [
            (headings.VERSION, None, None, headings.FORMAT_VERSION),
            *((label, None, None, _cell(text)) for label, text in about.items()),
            *((label, level or None, unit, number_cell(value)) for label, level, unit, value, _ in general_rows(run)),
        ],
        freeze=True,
    )
    note = f"{locations.method} power-flow results at maximum demand. Load is negative kW."
    _add_list(report, "Locations", note, headings.LOCATION_HEADINGS[locations.method], location_columns(locations))
    note = "A row for each site. Leave a capacity blank if the site has none. Band 0 pays no residual."
    _add_list(report, "Sites", note, headings.SITE_HEADINGS, site_columns(dataset.inputs.sites, locations))
    return report.to_bytes()
