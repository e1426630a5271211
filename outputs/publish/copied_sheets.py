"""Annex 5, the SSC lookup and the TNUoS mapping, which no model gives: last year's cells, in their places."""

import re
from collections.abc import Sequence

from cdcm_les.base.axes import RESIDUAL_BANDS
from cdcm_les.base.problems import Source
from cdcm_les.base.years import year_label
from cdcm_les.tariffs import Tariff
from les_schedule.publish.parts import LOSS_FACTORS, SSC_LOOKUP
from les_schedule.publish.previous import CopiedSheet
from outputs.publish import template
from outputs.publish.template import LINE_POINTS, TEXT, ScheduleFrame, lines_needed
from outputs.style.excel import HEADER, NOTE, Cell, Page, Style
from outputs.style.printing import FONT_POINTS

Rows = Sequence[Sequence[str | float]]

_HEADER = re.compile(r"time periods|metered voltage|site|standard settlement configuration id|duos tariff name")
_SSC_HEADER_ROW, _FIRST_ROW = 27, 2
_WIDEST, _NARROWEST = 36, 10
_LEAST_PAGE, _PORTRAIT_PAGE, _LANDSCAPE_PAGE = 80, 108, 156  # characters that print at 8 pt or more
_PIXELS_A_CHARACTER, _PIXELS_A_POINT, _TALLEST_ROW = 7, 4 / 3, 400
_BOX_FONT = {"font": {"size": FONT_POINTS}}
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


def _write(frame: ScheduleFrame, page: Page, sheet: CopiedSheet) -> None:
    merges = {(top, left): (bottom - top + 1, right) for top, left, bottom, right in _usable_merges(page, sheet)}
    covered = {
        (row, column)
        for (top, left), (height, right) in merges.items()
        for row in range(top, top + height)
        for column in range(left, right + 1)
    }
    table_width = 0
    for n, row in enumerate(sheet.rows):
        is_header = bool(row[1:] and _HEADER.fullmatch(str(row[0]).strip().casefold()))
        if is_header:
            table_width = next((c for c in range(2, len(row) - 1) if row[c] == row[c + 1] == ""), len(row))
        elif not row:
            table_width = 0
        if len(row) == 1 and isinstance(row[0], str) and not table_width and (n, 0) not in covered:
            frame.across(page, page.row, 0, len(page.widths) - 1, row[0], NOTE)
        else:
            for column, cell in enumerate([*row, *[""] * (table_width - len(row))]):
                if (n, column) in merges or (n, column) not in covered:
                    style = _style(cell, column, is_header, column < table_width, sheet.number_formats.get((n, column)))
                    height, last = merges.get((n, column), (1, column))
                    frame.across(page, page.row, column, last, cell if cell != "" else None, style, height)
        page.gap()


def _style(cell: str | float, column: int, is_header: bool, in_table: bool, number_format: str | None) -> Style:
    if cell == "":
        return TEXT if in_table and not is_header else {}
    style = HEADER if is_header else TEXT
    if not isinstance(cell, str):
        return style | {"num_format": number_format or "General"}
    # Without an indent, text would run on from a number before it.
    return style | {"indent": 1} if column and not is_header else style


def _usable_merges(page: Page, sheet: CopiedSheet) -> list[tuple[int, int, int, int]]:
    """Those that hold something, cut off at the sheet's last column."""
    filled = {(r, c) for r, row in enumerate(sheet.rows) for c, cell in enumerate(row) if cell != ""}
    last = len(page.widths) - 1
    return [(top, left, bottom, min(right, last)) for top, left, bottom, right in sheet.merges if (top, left) in filled]


def _add(frame: ScheduleFrame, name: str, subject: str | Cell, otherwise: Rows, remark: str = "") -> Page:
    sheet = frame.schedule.previous.sheets.get(template.PARTS[name]) or CopiedSheet(otherwise, Source(""))
    widths = _widths(sheet.rows)
    page_width = min(max(sum(widths), _LEAST_PAGE), max(_LANDSCAPE_PAGE, _NARROWEST * len(widths)))
    widths = [width * page_width / sum(widths) for width in widths]
    page = frame.sheet(name, subject, widths, remark, landscape=page_width > _PORTRAIT_PAGE)
    _write(frame, page, sheet)
    frame.add_notes(page)
    return page


def add_annex_5(frame: ScheduleFrame) -> None:
    """Factors that are another year's keep that year's title."""
    schedule, year = frame.schedule, frame.schedule.previous.loss_factor_year
    title: str | Cell = "Illustrative LLFs"
    remark = "" if LOSS_FACTORS in schedule.previous.sheets else "No line loss factors are given here."
    if year and schedule.has_old_loss_factors:
        title = Cell(f"{schedule.company} - Illustrative LLFs for year beginning 1 April {year}")
        remark = f"These are the factors for {year_label(year)}, not {schedule.year}: none was recalculated."
    periods = [f"Period {n}" for n in (1, 2, 3, 4)]
    empty: Rows = [[], ["Time periods", *periods], *[[]] * 9, ["Metered voltage", *periods, "Associated LLFC"]]
    _add(frame, template.ANNEX_5, title, empty, remark)


def add_ssc_lookup(frame: ScheduleFrame) -> None:
    previous = frame.schedule.previous
    header = ["Standard Settlement Configuration Id", "Standard Settlement Configuration Desc", "Common Decode"]
    remark = "" if SSC_LOOKUP in previous.sheets else "No configurations are given here."
    empty: Rows = [*[[]] * (_SSC_HEADER_ROW - _FIRST_ROW), header]
    page = _add(frame, template.SSC, "SSC unit rate lookup", empty, remark)
    rows = previous.sheets[SSC_LOOKUP].rows if SSC_LOOKUP in previous.sheets else empty
    spare_rows = next((n for n, row in enumerate(rows) if row), 0)
    _add_text_boxes(page, [box.text for box in previous.wording(SSC_LOOKUP, "text box")], spare_rows)


def _add_text_boxes(page: Page, texts: Sequence[str], spare_rows: int) -> None:
    """In the rows that the template leaves for them above the table, which are fitted to them; or else under it."""
    width = sum(page.widths)
    heights = [LINE_POINTS * (lines_needed(text, 0.9 * width) + 1) for text in texts]
    row_points = max(1, sum(heights) / max(spare_rows, 1))
    fits_above = spare_rows > 0 and row_points < _TALLEST_ROW
    for row in range(spare_rows if fits_above else 0):
        page.sheet.set_row(_FIRST_ROW + row, row_points + 0.5)
    for n, (text, height) in enumerate(zip(texts, heights, strict=True)):
        size = {"width": _PIXELS_A_CHARACTER * width, "height": height * _PIXELS_A_POINT}
        offset = {"y_offset": int(sum(heights[:n]) * _PIXELS_A_POINT)}
        page.sheet.insert_textbox(_FIRST_ROW if fits_above else page.row + 1, 0, text, size | offset | _BOX_FONT)


def _tnuos_band(tariff: Tariff) -> str:
    if tariff.kind == "unmetered":
        return "n/a (p/kWh charge)"
    if tariff.kind == "related" or not tariff.residual_group:
        return _NOT_FINAL_DEMAND
    group, _, band = tariff.residual_group.partition(" Band ")
    return _TNUOS_PREFIXES[group] + band if band else "Domestic" if tariff.domestic else "n/a (before residual bands)"


def add_tnuos_mapping(frame: ScheduleFrame) -> None:
    """Where last year's schedule has none, each tariff's residual band gives it."""
    ehv = enumerate(f"Designated EHV Site Specific {band}" for band in RESIDUAL_BANDS)
    rows: Rows = [
        ["DUoS Tariff name", "TNUoS Site Charging Band"],
        *([line.name, _tnuos_band(line.row.tariff)] for line in frame.schedule.annex_1),
        *([name, f"EHV{band}" if band else _NOT_FINAL_DEMAND] for band, name in ehv),
    ]
    _add(frame, template.TNUOS, "TNUoS Mapping", rows)
