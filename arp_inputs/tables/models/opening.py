"""The way in to every model's workbook: detect its layout and, if need be, which model it holds."""

from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from arp_inputs.files.books import Book
from arp_inputs.tables.file_kinds import RESULTS, kind_of
from arp_inputs.tables.labelled.layout import Layout, read_layout
from arp_inputs.tables.models.numbered import NumberedPack, find_numbered_tables
from arp_inputs.tables.models.packs import Model, Pack
from arp_inputs.tables.table_finding import Tables
from cdcm_les.base.problems import InputError

_LEAST_TABLES = 3


def _numbered(model: Model, book: Book, layout: Layout, found: Tables) -> Pack:
    pack: Pack | None = None
    if model.forecasts and len({table.sheet for table in found.get(model.main_table, ())}) > 1:
        from arp_inputs.tables.models.numbered_years import pack_of_years

        pack = pack_of_years(model, book, layout, found)
    pack = pack or NumberedPack(model, book, layout, found)
    if layout.teaches:
        from arp_inputs.tables.models.partly_numbered import PartlyNumberedPack, absent_inputs

        years: Sequence[int | None] = pack.years
        if any(absent_inputs(pack.gather(year).gathered) for year in years or [None]):
            return PartlyNumberedPack(pack)
    return pack


def _recognised(model: Model, book: Book, layout: Layout) -> Pack | None:
    """The other layouts' readers are imported only when needed, so that a numbered workbook starts quickly."""
    if model.reads_by_label(layout):
        return None
    found = find_numbered_tables(model, book, layout)
    filled = [number for number in found if found[number][0].cells and number != model.results_table]
    if len(filled) >= min(_LEAST_TABLES, len(model.tables)):
        return _numbered(model, book, layout, found)
    if sheets := model.template_sheets(book):
        from arp_inputs.tables.models.template import TemplatePack

        return TemplatePack(model, book, layout, sheets)
    return None


def _holds_inputs(pack: Pack) -> bool:
    draft = pack.gather(pack.shown_year or next(iter(pack.years), None))
    return not pack.model.doubt(draft) and draft.share_found > (0 if pack.lists.columns else 0.5)


def open_pack(models: Sequence[Model], path: Path, layout_path: Path | None = None) -> Pack:
    return pack_in(models, Book(path), read_layout(layout_path, *(model.name for model in models)))


def pack_in(models: Sequence[Model], book: Book, layout: Layout) -> Pack:
    """The first of the models that the workbook holds. If it seems to hold none, the likeliest."""
    models = [model for model in models if layout.model in ("", model.name)]
    if pack := next(filter(None, (_recognised(model, book, layout) for model in models)), None):
        return pack
    from arp_inputs.tables.models.official import OfficialPack

    kind = None if layout.sheets or layout.gives_inputs else kind_of(book)
    likeliest = next((model for model in models if kind in (None, model.kind)), None)
    tried: dict[str, Pack] = {}
    # A model may mention another kind's signs, and our results may repeat every input.
    for model in () if kind is RESULTS or list(models) == [likeliest] else models:
        with suppress(InputError):
            pack = tried[model.name] = OfficialPack(model, book, layout)
            if _holds_inputs(pack):
                return pack
    if kind and not likeliest:
        raise InputError(kind.instead_of(models[0].kind, book))
    model = likeliest or models[0]
    return tried.get(model.name) or OfficialPack(model, book, layout)
