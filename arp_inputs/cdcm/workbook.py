"""The way in to every CDCM workbook: detect its layout."""

from contextlib import suppress
from pathlib import Path

from arp_inputs.cdcm.numbered import FORMS, NumberedPack, is_numbered
from arp_inputs.cdcm.packs import Pack
from arp_inputs.files.books import Book
from arp_inputs.tables.file_kinds import CDCM, RESULTS, is_template, kind_of
from arp_inputs.tables.labelled.layout import Layout, read_layout
from arp_inputs.tables.table_finding import find_tables
from cdcm_les.base.problems import InputError

MODEL = "CDCM"


def _pack(book: Book, layout: Layout) -> Pack:
    """The other readers are imported only when needed, so that a numbered workbook starts quickly."""
    sheets = [layout.sheet(book, name) for name in layout.sheets] or book.sheets()
    tables = find_tables(sheets, FORMS, layout.labels)
    if is_numbered(tables):
        return NumberedPack(book, layout, tables)
    if is_template(book):
        from arp_inputs.cdcm.template import TemplatePack

        return TemplatePack(book, layout)
    from arp_inputs.cdcm.official.pack import OfficialPack

    kind = None if layout.sheets or any(layout.inputs.values()) else kind_of(book)
    if kind is None:
        return OfficialPack(book, layout)
    with suppress(InputError):
        # Our results may repeat every input.
        if kind is not RESULTS and _holds_inputs(pack := OfficialPack(book, layout)):
            return pack
    raise InputError(kind.instead_of(CDCM, book))


def _holds_inputs(pack: Pack) -> bool:
    return pack.draft(pack.shown_year or next(iter(pack.years), None)).share_found > 0.5


def is_cdcm(book: Book) -> bool:
    try:
        return _holds_inputs(_pack(book, Layout()))
    except InputError as error:
        return error.problems[0].check in ("several-models", "old-tariffs")


def open_pack(path: Path, layout_path: Path | None = None) -> Pack:
    book = Book(path)
    return _pack(book, read_layout(layout_path, MODEL) if layout_path else Layout())
