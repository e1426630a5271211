"""The way in to every CDCM workbook: detect its layout."""

from pathlib import Path

from arp_inputs.books import Book
from arp_inputs.kinds import is_template, wrong_kind
from arp_inputs.labelled.layout import Layout, read_layout
from arp_inputs.numbered import NumberedPack, is_numbered
from arp_inputs.numbered_tables import find_tables
from arp_inputs.packs import Pack
from cdcm_les.problems import InputError

MODEL = "CDCM"


def open_pack(path: Path, layout_path: Path | None = None) -> Pack:
    """The other readers are imported only when needed, so that a numbered workbook starts quickly."""
    book = Book(path)
    layout = read_layout(layout_path, MODEL) if layout_path else Layout()
    sheets = [layout.sheet(book, name) for name in layout.sheets] or book.sheets()
    tables = find_tables(sheets, layout.labels)
    if is_numbered(tables):
        return NumberedPack(book, layout, tables)
    if is_template(book):
        from arp_inputs.template import TemplatePack

        return TemplatePack(book, layout)
    if not layout.sheets and not any(layout.inputs.values()) and (problem := wrong_kind(book, tables)):
        raise InputError(problem)
    from arp_inputs.official.pack import OfficialPack

    return OfficialPack(book, layout)
