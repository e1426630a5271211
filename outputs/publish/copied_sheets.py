"""Annex 5, the SSC lookup and the TNUoS mapping, which no model gives: last year's cells, in their places."""

import re
from collections.abc import Sequence

from cdcm_les.base.axes import RESIDUAL_BANDS
from cdcm_les.tariffs import Tariff
from les_schedule.publish.previous import LOSS_FACTORS, SSC_LOOKUP, TNUOS_MAPPING
from outputs.publish import template
from outputs.publish.template import TEXT, Frame
from outputs.style.excel import BODY, HEADER, NOTE, Page

Rows = Sequence[Sequence[str | float]]

_HEADER = re.compile(r"time periods|metered voltage|site|standard settlement configuration id|duos tariff name")
_SSC_HEADER_ROW, _FIRST_ROW = 27, 2
_WIDEST, _NARROWEST = 36, 10
_LEAST_PAGE, _PORTRAIT_PAGE, _LANDSCAPE_PAGE = 80, 108, 156  # characters that print at 8 pt or more
_NOT_FINAL_DEMAND = "n/a (Non-Final Demand Site)"
_TNUOS_PREFIXES = {"LV no MIC": "LV_NoMIC_", "LV MIC": "LV", "HV": "HV"}


def _widths(rows: Rows) -> list[float]:
    """Wide enough for most cells of each column; the rest wrap."""
    widths = [18.0, *[3.0] * (max(2, *map(len, rows)) - 1)]
    for column in range(len(widths)):
        if lengths := sorted(len(str(row[column])) for row in rows if len(row) > max(column, 1) and row[column] != ""):
            wanted = max(lengths[len(lengths) * 9 // 10] + 2, lengths[-1] // 3)
            widths[column] = max(widths[column], _NARROWEST, min(_WIDEST, wanted))
    return widths


def _write(frame: Frame, page: Page, rows: Rows) -> None:
    last, table_width = len(page.widths) - 1, 0
    for n, row in enumerate(rows):
        if not row:
            table_width = 0
            if n and not rows[n - 1]:
                page.sheet.set_row(page.row, 1)  # The template leaves room for a text box.
            page.gap()
        elif _HEADER.fullmatch(str(row[0]).strip().casefold()) and row[1:]:
            table_width = next((c for c in range(2, len(row) - 1) if row[c] == row[c + 1] == ""), len(row))
            page.line([cell if cell != "" else None for cell in row], [HEADER if x != "" else {} for x in row])
        elif len(row) == 1 and not table_width:
            frame.across(page, page.row, 0, last, row[0], NOTE)
            page.gap()
        else:
            cells = [*(cell if cell != "" else None for cell in row), *[None] * (table_width - len(row))]
            page.line(cells, [BODY if c < table_width else {} if x is None else TEXT for c, x in enumerate(cells)])


def _add(frame: Frame, part: str, name: str, subject: str, otherwise: Rows, remark: str = "") -> None:
    copied = frame.schedule.previous.sheets.get(part)
    rows = copied.rows if copied else otherwise
    widths = _widths(rows)
    page_width = min(max(sum(widths), _LEAST_PAGE), max(_LANDSCAPE_PAGE, _NARROWEST * len(widths)))
    widths = [width * page_width / sum(widths) for width in widths]
    _write(frame, frame.sheet(name, subject, widths, remark, landscape=page_width > _PORTRAIT_PAGE), rows)


def add_annex_5(frame: Frame) -> None:
    previous = frame.schedule.previous
    remark = "No line loss factors are given here."
    if LOSS_FACTORS in previous.sheets:
        remark = f"Carried over from the schedule for {previous.schedule.year}: no factor here was recalculated."
    periods = [f"Period {n}" for n in (1, 2, 3, 4)]
    empty: Rows = [[], ["Time periods", *periods], *[[]] * 9, ["Metered voltage", *periods, "Associated LLFC"]]
    _add(frame, LOSS_FACTORS, template.ANNEX_5, "Illustrative LLFs", empty, remark)


def add_ssc_lookup(frame: Frame) -> None:
    header = ["Standard Settlement Configuration Id", "Standard Settlement Configuration Desc", "Common Decode"]
    remark = "" if SSC_LOOKUP in frame.schedule.previous.sheets else "No configurations are given here."
    empty: Rows = [*[[]] * (_SSC_HEADER_ROW - _FIRST_ROW), header]
    _add(frame, SSC_LOOKUP, template.SSC, "SSC unit rate lookup", empty, remark)


def _tnuos_band(tariff: Tariff) -> str:
    if tariff.kind == "unmetered":
        return "n/a (p/kWh charge)"
    if tariff.kind == "related" or not tariff.residual_group:
        return _NOT_FINAL_DEMAND
    group, _, band = tariff.residual_group.partition(" Band ")
    return _TNUOS_PREFIXES[group] + band if band else "Domestic" if tariff.domestic else "n/a (before residual bands)"


def add_tnuos_mapping(frame: Frame) -> None:
    """Where last year's schedule has none, each tariff's residual band gives it."""
    ehv = enumerate(f"Designated EHV Site Specific {band}" for band in RESIDUAL_BANDS)
    rows: Rows = [
        ["DUoS Tariff name", "TNUoS Site Charging Band"],
        *([line.name, _tnuos_band(line.row.tariff)] for line in frame.schedule.annex_1),
        *([name, f"EHV{band}" if band else _NOT_FINAL_DEMAND] for band, name in ehv),
    ]
    _add(frame, TNUOS_MAPPING, template.TNUOS, "TNUoS Mapping", rows)
