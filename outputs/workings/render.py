"""Write the tables out as sheets, with a contents page."""

import math
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence

from xlsxwriter.utility import xl_rowcol_to_cell

from outputs.style.excel import (
    ALARM,
    BODY,
    HEADING,
    NOT_APPLICABLE,
    Cell,
    Column,
    Page,
    Report,
    Style,
    columns_of,
    decimals,
)
from outputs.workings.formulas import NO_NUMBER_TEXT, Term
from outputs.workings.tables import Block, FormulaBook, FormulaTable, Sheet

TYPED: Style = {"font_color": "#0000FF"}
_LINK: Style = BODY | {"font_color": "#0563C1", "underline": 1}
_NARROWEST_LABELS, _WIDEST_LABELS, _NUMBER_WIDTH = 26, 60, 14  # characters
_LEAST_COLUMNS = 7
_LONG_TABLE = 40  # rows; a longer table that has a sheet to itself keeps its header in view
_ROW_POINTS, _POINTS_PER_CHARACTER = 15, 5.6
_WIDEST_UPRIGHT = 10  # columns; on its side, a page of a narrower sheet is too short for a table of tariffs
_UPRIGHT, _ON_ITS_SIDE = 1.38, 0.64  # A4's printed height / width


def _places(cells: Iterable[Term]) -> int:
    """Decimal places for cells that are shown alike: fewer for large numbers, and no more than typed ones need."""
    numbers = [cell for cell in cells if not isinstance(cell.value, str) and not math.isnan(cell.value)]
    largest = max((abs(cell.value) for cell in numbers), default=0)
    most = 0 if largest >= 1e8 else 2 if largest >= 1e4 else 6
    if any(cell.text and not cell.constant for cell in numbers):
        return most
    fewest = 0 if largest >= 100 else 2
    enough = (n for n in range(fewest, most) if all(round(cell.value, n) == cell.value for cell in numbers))
    return next(enough, most)


def _cell(content: Term, places: int, prefix: str) -> Cell:
    if isinstance(content.value, str):
        return Cell(content.value or None, TYPED | {"num_format": "@"})
    if content.equals_constant(0):
        return Cell(None, NOT_APPLICABLE)
    style, missing = {"num_format": decimals(places), "align": "right"}, math.isnan(content.value)
    if content.constant:
        return Cell(content.value, style)
    if not content.text:
        return Cell(None if missing else content.value, style | TYPED)
    return Cell(NO_NUMBER_TEXT if missing else content.value + 0.0, style, "=" + content.text.replace(prefix, ""))


def _block_rows(block: Block, table: FormulaTable) -> Iterator[list[Cell]]:
    places = block.places or [_places(cell for row in block.cells for cell in row)] * len(block.headings)
    prefix = table.sheet.prefix
    for row in block.cells:
        if table.corner == "Input" and not block.places:  # Inputs in one column may differ greatly in size.
            places = [_places(row)] * len(row)
        yield [_cell(cell, n, prefix) for cell, n in zip(row, places, strict=True)]


def _sources(table: FormulaTable, tables: Mapping[str, FormulaTable]) -> str:
    if table.origins:
        return "Sources: the cells named beside each row, in the input workbook unless another file is named."
    numbers = table.sources
    return (
        "Sources: " + ("; ".join(f"{n} {t.title}" for n, t in tables.items() if n in numbers) or "no other table") + "."
    )


def _write_table(page: Page, table: FormulaTable, tables: Mapping[str, FormulaTable]) -> None:
    page.row = table.top
    page.heading(f"{table.number}  {table.title}", HEADING)
    page.note("\n".join(table.formulas) or "Values as read.")
    page.note(_sources(table, tables), {"italic": True})
    labels = [(table.corner, table.rows.values()), *([("Read from", table.origins)] if table.origins else [])]
    headings = [*(heading for heading, _ in labels), *(heading for block in table.blocks for heading in block.headings)]
    label_rows = zip(*(texts for _, texts in labels), strict=True)
    rows = zip(label_rows, *(_block_rows(block, table) for block in table.blocks), strict=True)
    freeze = len(table.sheet.tables) == 1 and len(table.rows) > _LONG_TABLE
    page.table(columns_of(headings), ([cell for part in row for cell in part] for row in rows), freeze)


def _height_points(table: FormulaTable) -> float:
    """An estimate, with its title, notes and header."""
    longest_heading = max(len(heading) for block in table.blocks for heading in block.headings)
    return _ROW_POINTS * (len(table.rows) + len(table.formulas) + 7 + longest_heading // _NUMBER_WIDTH)


def _page_breaks(sheet: Sheet, widths: Sequence[float], shape: float) -> list[int]:
    """Start a new page for each table that would not fit on the rest of this one."""
    room, used, breaks = sum(widths) * _POINTS_PER_CHARACTER * shape, 4.0 * _ROW_POINTS, []
    for table in sheet.tables:
        height = _height_points(table)
        if used + height > room and table is not sheet.tables[0]:
            breaks.append(table.top)
            used = 0
        used = (used + height) % room
    return breaks


def _label_width(labels: Iterable[str]) -> int:
    longest = max(map(len, labels), default=0)
    return min(max(longest + 2, _NARROWEST_LABELS), _WIDEST_LABELS)


def _add_sheet(
    report: Report, sheet: Sheet, tables: Mapping[str, FormulaTable], add_subtitle: Callable[[Page], None]
) -> None:
    columns = max(_LEAST_COLUMNS, *(table.width for table in sheet.tables))
    label_widths = (
        _label_width(label for table in sheet.tables for label in table.rows.values()),
        _label_width(origin for table in sheet.tables for origin in table.origins),
    )
    widths = (*label_widths[: sheet.label_columns], *[_NUMBER_WIDTH] * columns)
    # The house style keeps a sheet of this width upright only if it has page breaks.
    upright_breaks = _page_breaks(sheet, widths, _UPRIGHT) if columns <= _WIDEST_UPRIGHT else []
    page = report.page(sheet.name, sheet.title, widths, landscape=not upright_breaks)
    page.sheet.set_h_pagebreaks(upright_breaks or _page_breaks(sheet, widths, _ON_ITS_SIDE))
    page.sheet.freeze_panes(0, 1)
    page.sheet.ignore_errors({"number_stored_as_text": "A1:XFD1048576"})  # Codes such as 0011 must stay text.
    add_subtitle(page)
    for table in sheet.tables:
        _write_table(page, table, tables)


def add_sheets(report: Report, workings: FormulaBook, add_subtitle: Callable[[Page], None]) -> None:
    """The contents and every sheet. `add_subtitle` writes one row, saying whose sheet it is."""
    tables = {table.number: table for sheet in workings.sheets for table in sheet.tables}
    page = report.page("Contents", "Contents", (8, 22, 80), landscape=False)
    rows = page.table(
        [Column("Table"), Column("Sheet"), Column("Title")],
        ([number, table.sheet.name, table.title] for number, table in tables.items()),
        freeze=True,
    )
    for row, table in zip(rows, tables.values(), strict=True):
        page.sheet.write_url(
            row, 2, f"internal:{table.sheet.prefix}A{table.top + 1}", report.format(_LINK), table.title
        )

    for sheet in workings.sheets:
        _add_sheet(report, sheet, tables, add_subtitle)


def add_guide(page: Page, failures: Term, agrees: str, differs: str, facts: Iterable[tuple[str, str]] = ()) -> None:
    """On the cover: a live check, which says `agrees` while `failures` is zero, and how to read the sheets."""
    page.section("This workbook")
    page.sheet.fit_to_pages(1, 1)
    verdict = Cell(differs if failures.value else agrees, {}, f'=IF({failures.text}=0,"{agrees}","{differs}")')
    at = xl_rowcol_to_cell(page.row, 1)
    alarm = {"type": "formula", "criteria": f'=IFERROR({at}<>"{agrees}",TRUE)', "format": page.report.format(ALARM)}
    page.sheet.conditional_format(at, alarm)
    page.facts(
        [
            ("Live check", verdict),
            ("Blue numbers", Cell("Typed values. An input that you change flows to the results, unchecked.", TYPED)),
            ("Black numbers", "Formulas, or numbers that the method fixes. Follow them with Trace Precedents."),
            ("Grey cells", "These do not apply, and count as zero."),
            *facts,
        ]
    )
