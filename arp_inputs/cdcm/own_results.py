"""A CDCM workbook's own tariffs and typical bills, against which each of its years is checked."""

from arp_inputs.cdcm.numbered import read_tariff_table
from arp_inputs.tables.models.packs import Draft, Pack


def _may_have_bills(pack: Pack) -> bool:
    """A quick look, which spares most workbooks the search."""
    texts = (text for sheet in pack.book.sheets() for text in (sheet.name, *sheet.texts()))
    return bool(pack.layout.labels_as_typed) or any("typical" in x and "bill" in x for x in map(str.lower, texts))


def read_own_results(draft: Draft) -> None:
    """Reading by label is imported only when needed, so that a numbered workbook starts quickly."""
    pack, gathered, year = draft.pack, draft.gathered, draft.year
    tariffs = read_tariff_table(pack.for_year(year), gathered) if pack.kind == "numbered" else None
    if tariffs is None:
        from arp_inputs.cdcm.official.own_tariffs import read_own_tariffs

        tariffs = read_own_tariffs(pack, gathered, year)
    draft.own_results.update(tariffs)
    if pack.once(_may_have_bills):
        from arp_inputs.cdcm.official.own_bills import read_own_bills

        draft.own_bills.update(read_own_bills(pack, gathered, year))
