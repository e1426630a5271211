"""Last year's wording: every piece of text outside the tables of charges, and which pieces are notes to carry over."""

import re
from collections.abc import Iterator
from datetime import date

from arp_inputs.files.labels import tidy
from arp_inputs.files.sheets import Sheet
from arp_inputs.publish.presentation import Presentation
from arp_inputs.publish.shown_book import part_named
from arp_inputs.schedule.columns import EHV_CHARGES, TARIFF_CHARGES, words
from arp_inputs.schedule.names import identify
from arp_inputs.schedule.tariffs import ID_HEADING
from cdcm_les.base.problems import Source
from les_schedule.publish import parts
from les_schedule.publish.previous import Kind, Piece
from les_schedule.publish.standing import is_our_remark

_HEAD_ROWS, _OVERVIEW_DETAILS_ROWS, _OVERVIEW_HEAD_ROWS = 3, 4, 6
_TITLE = re.compile(r"effective (from|between)|year beginning")
_INSTRUCTION = re.compile(r"^\W*(dnos? )?(copy|paste)\b|\bpaste\b.*\b(into|cells?)\b")
_ABOUT_LAYOUT = re.compile(r"\b(columns?|rows?|sheets?|tabs?) (has |have )?(been )?(removed|added|deleted|inserted)\b")
_DECIMAL = re.compile(r"\s*-?\d+\.\d+\s*")
_WORDED = re.compile(r"[^\W_]")
_NUMBER_TYPES = {int, float, bool}
_PROMPT = re.compile(r"\[(add|xx)|^EDCM (im|ex)port \d+$", re.IGNORECASE)
_COLUMN_WORDS = re.compile(
    "|".join([*(heading.pattern for heading in (*TARIFF_CHARGES, *EHV_CHARGES)), "adder|threshold|charge 1|llf period"])
)
_TEMPLATE_COLUMNS = re.compile(
    rf"{_COLUMN_WORDS.pattern}|{ID_HEADING}|\b(name|identifier|mpans|pcs|band|units|voltage|node|effective from)\b"
    "|^residual charge"
)
_FEWEST_WORDS_IN_A_NOTE, _MOST_WORDS_IN_A_NAME = 3, 11


def is_link_or_title(cell: object) -> bool:
    """A note may say when something is effective from, but is no title."""
    text = words(cell)
    return text == "back to overview" or (bool(_TITLE.search(text)) and not re.match(r"\*|note", tidy(cell).casefold()))


def _texts(sheet: Sheet, row: int) -> dict[int, str]:
    cells = enumerate(sheet.rows[row])
    return {c: cell.strip() for c, cell in cells if cell and isinstance(cell, str) and _WORDED.search(cell)}


def _has_number(sheet: Sheet, row: int) -> bool:
    cells = sheet.rows[row]
    return not _NUMBER_TYPES.isdisjoint(map(type, cells)) or any(_DECIMAL.fullmatch(str(x)) for x in cells if x)


def header_rows(sheet: Sheet) -> list[int]:
    """The rows that head a table of charges."""
    return [
        row
        for row in range(len(sheet.rows))
        if not _has_number(sheet, row)
        and len(texts := _texts(sheet, row)) > 2
        and any(len(text) < 100 and _COLUMN_WORDS.search(words(text)) for text in texts.values())
        and not identify(next(iter(texts.values()))).tariff
        and any(re.search(r"\b(name|identifier|llfcs?|band)\b", words(text)) for text in texts.values())
    ]


def _reads_as_a_note(text: str, part: str, under_the_table: bool) -> bool:
    """For a cell that is alone in its row, and so might be the name of a site or a node that has no charges."""
    count = len(text.split())
    if text.startswith("*") or words(text).startswith("note") or (text.endswith(".") and count > 4):
        return count >= _FEWEST_WORDS_IN_A_NOTE
    if part in (parts.NODAL_PRICES, parts.ANNEX_6) or identify(text[:200]).tariff:
        return False
    lists_sites = part in (parts.ANNEX_2, parts.ANNEX_2A, parts.ANNEX_2B)
    return count > _MOST_WORDS_IN_A_NAME or (under_the_table and not lists_sites and count >= _FEWEST_WORDS_IN_A_NOTE)


def _kind(text: str, otherwise: Kind) -> Kind:
    """Some text is never carried, wherever it stands."""
    plain = words(text)
    if is_our_remark(text):
        return "remark"
    if _INSTRUCTION.search(plain) or _PROMPT.search(text):
        return "instruction"
    if _ABOUT_LAYOUT.search(plain):
        return "about layout"
    return otherwise


def _table_sheet(part: str, sheet: Sheet) -> Iterator[Piece]:
    headers = header_rows(sheet)
    first_header = headers[0] if headers else len(sheet.rows)
    with_charges = [row for row in range(first_header, len(sheet.rows)) if _has_number(sheet, row)]
    table = range(with_charges[0], with_charges[-1] + 1) if with_charges else range(first_header + 1, first_header + 1)
    for row in range(len(sheet.rows)):
        has_number = _has_number(sheet, row)
        lists_charges = part in parts.LISTS_OF_CHARGES or (part == parts.ANNEX_6 and has_number)
        if has_number and lists_charges and row in table and row >= _HEAD_ROWS:
            continue
        texts = _texts(sheet, row)
        is_alone = len(texts) == 1 and not has_number
        for column, text in texts.items():
            kind: Kind
            if row in headers:
                kind = "heading" if _TEMPLATE_COLUMNS.search(words(text)) else "column"
            elif _is_title(text, row, is_alone):
                kind = "title"
            elif row < min(first_header, _HEAD_ROWS) or (is_alone and _reads_as_a_note(text, part, row >= table.stop)):
                # Annex 3's notes are carried with its tables.
                kind = _kind(text, "text" if part == parts.ANNEX_3 else "note")
            elif row in table and lists_charges:
                continue
            else:
                kind = _kind(text, "text")
            yield Piece(part, kind, text, sheet.source(row, column), "above" if row < first_header else "below")


def _is_title(text: str, row: int, is_alone: bool) -> bool:
    if row < _HEAD_ROWS and re.match(r"annex \d", words(text)):
        return True
    return is_link_or_title(text) and (row < _HEAD_ROWS or is_alone)


def _copied_sheet(part: str, sheet: Sheet) -> Iterator[Piece]:
    """Its cells are copied whole, except for the link and the title, and anything that shares their rows."""
    seen = set()
    for row in range(len(sheet.rows)):
        texts = _texts(sheet, row)
        beside_title = row < _HEAD_ROWS and any(map(is_link_or_title, texts.values()))
        for column, text in texts.items():
            if text in seen:  # The SSC lookup repeats a few words a thousand times.
                continue
            seen.add(text)
            kind: Kind = "title" if is_link_or_title(text) else _kind(text, "note") if beside_title else "text"
            yield Piece(part, kind, text, sheet.source(row, column))


def _overview(sheet: Sheet) -> Iterator[Piece]:
    """A row that names a sheet describes it. Text on its own under the last of those is a note."""
    rows = {row: texts for row in range(len(sheet.rows)) if (texts := _texts(sheet, row))}
    described = {row: part_named(next(iter(texts.values()))) for row, texts in rows.items() if len(texts) == 2}
    last_described = max((row for row, part in described.items() if part), default=_OVERVIEW_HEAD_ROWS)
    for row, texts in rows.items():
        for place, (column, text) in enumerate(texts.items()):
            source, about = sheet.source(row, column), described.get(row)
            if about and place:
                yield Piece(parts.OVERVIEW, _kind(text, "description"), text, source, about=about)
            else:
                kind: Kind = _kind(text, "note") if row > last_described else "heading"
                yield Piece(parts.OVERVIEW, "title" if row < _OVERVIEW_DETAILS_ROWS else kind, text, source)


def _outside_cells(part: str, sheet: Sheet, shown: Presentation) -> Iterator[Piece]:
    def place(what: str) -> Source:
        return Source(sheet.file, f"{sheet.name.strip()}, {what}")

    for text in shown.text_boxes:
        yield Piece(part, _kind(text, "text box"), text, place("text box"))
    for cell, text in shown.comments:
        yield Piece(part, "comment", text, place(f"comment on {cell}"))
    for text in shown.margins:
        kind: Kind = "note" if words(text).startswith("note") else "margin"
        yield Piece(part, kind, text, place("page header or footer"))
    if shown.pictures:
        yield Piece(part, "picture", f"Pictures: {shown.pictures}", place("pictures"))


def _number_formats(part: str, sheet: Sheet, shown: Presentation) -> Iterator[Piece]:
    """Each format that shows a number or a date, at its first cell."""
    first_cells: dict[str, Source] = {}
    for (row, column), number_format in shown.number_formats.items():
        if number_format not in first_cells and isinstance(sheet.cell(row, column), int | float | date):
            first_cells[number_format] = sheet.source(row, column)
    return (Piece(part, "number format", code, source) for code, source in first_cells.items())


def read_pieces(part: str, sheet: Sheet, shown: Presentation) -> list[Piece]:
    """Each distinct piece of a sheet. `part` is the sheet's own name if the template has no such sheet."""
    if part == parts.OVERVIEW:
        in_cells = _overview(sheet)
    elif part in parts.COPIED:
        in_cells = _copied_sheet(part, sheet)
    elif part in parts.TABLES:
        in_cells = _table_sheet(part, sheet)
    else:
        cells = ((row, column, text) for row in range(len(sheet.rows)) for column, text in _texts(sheet, row).items())
        in_cells = (Piece(part, "text", text, sheet.source(row, column)) for row, column, text in cells)
    distinct: dict[tuple[str, str], Piece] = {}
    for piece in (*in_cells, *_outside_cells(part, sheet, shown), *_number_formats(part, sheet, shown)):
        distinct.setdefault((tidy(piece.text), piece.about), piece)
    return list(distinct.values())
