"""Find a workbook's own tariff tables by their labels, once for all its years."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from enum import IntEnum
from functools import cache

from arp_inputs.cdcm.labels import VOLUME_NAMES
from arp_inputs.cdcm.official.result_tables import ResultTable, add_tables, cells_by_title, tables_in, with_years
from arp_inputs.files.labels import normalise
from arp_inputs.files.sheets import Sheet
from arp_inputs.tables.labelled.description import Description, Input
from arp_inputs.tables.labelled.phrases import YEAR
from arp_inputs.tables.labelled.scanning import scan_sheet
from arp_inputs.tables.labelled.search import Search, is_searchable
from arp_inputs.tables.labelled.sheet_roles import MAX_TITLE_WORDS, subjects
from arp_inputs.tables.labelled.units import unit_named
from arp_inputs.tables.labelled.vocabulary import vocabulary_for
from arp_inputs.tables.lines import title_of
from arp_inputs.tables.models.packs import Pack
from cdcm_les.base import axes

CHARGE = "charge"
_NAMES = ("tariffsummary", "summaryoftariffs", "finaltariffs", "tarifftable")
_NOT_FINAL = re.compile(
    r"\b(before|pre\W?(match|scal|round)\w*|un(rounded|matched|scaled)|initial|compar\w+|previous|prior|last year)\b",
    re.IGNORECASE,
)
_CHARGE_UNIT = re.compile(r"(?<![a-z])p(ence)?\s*(/|per)\s*(kva|mpan|day|kwh)", re.IGNORECASE)
_MOST_DECIMALS, _LEAST_ROUNDED = 3, 0.9


class _Says(IntEnum):
    """What says that a table holds the tariffs, in order of trust."""

    NOTHING = 0
    SHEET_NAME = 1
    TITLE = 2


@dataclass(frozen=True)
class TariffSearch:
    search: Search  # which holds each year's likeliest tables
    said: Sequence[Sheet]  # the sheets that say that they hold the tariffs


@cache
def _description(cdcm: Description) -> Description:
    charge = Input(
        CHARGE,
        ["Tariff summary", "Final tariff", "Summary of tariffs", "Tariff table"],
        ["route", "tariff", "residual_band", "component"],
        optional=["residual_band"],
        defaults={"route": "ATW"},
        unit_of=dict(zip(VOLUME_NAMES, axes.COMPONENT_UNITS, strict=True)),
        unnamed=True,
    )
    return replace(cdcm, inputs={CHARGE: charge}, fillers=[*cdcm.fillers, "charge", "rounded", "LDNO tariff"])


def _is_rounded(table: ResultTable) -> bool:
    numbers = [number for found in table if (number := found.place.number)]
    rounded = sum(abs(number - round(number, _MOST_DECIMALS)) < 1e-9 for number in numbers)
    return rounded >= _LEAST_ROUNDED * len(numbers)


class _Finder:
    def __init__(self, pack: Pack) -> None:
        self.pack, self.description = pack, _description(pack.model.labels)
        self.vocabulary = vocabulary_for(self.description, pack.layout.labels_as_typed)
        book, layout = pack.book, pack.layout
        self.given = [layout.sheet(book, layout.tariff_sheet)] if layout.tariff_sheet else []
        self.titled = self.given or [x for x in book.sheets() if any(map(self._says_tariffs, subjects(x)))]
        self.said = self.given or [x for x in book.sheets() if x in self.titled or self._says_tariffs(x.name)]

    def _says_tariffs(self, text: str) -> bool:
        text = self.vocabulary.translated(text)
        text = YEAR.sub("", title.text if (title := title_of(text)) else text)
        return normalise(text.lower().split(" for ")[0]) == "tariffs" or any(x in normalise(text) for x in _NAMES)

    def _has_every_unit(self, sheet: Sheet) -> bool:
        is_taught = bool(self.pack.layout.labels_as_typed)
        texts = sheet.texts() if is_taught else filter(_CHARGE_UNIT.search, sheet.texts())
        stated = {unit for text in texts for unit in self.vocabulary.read(text).units}
        return stated.issuperset(map(unit_named, axes.COMPONENT_UNITS))

    def _headings(self, table: ResultTable) -> list[str]:
        """Without the notes on how it is calculated, which name other tables."""
        texts = (self.vocabulary.translated(label.text) for label in table[0].headings)
        return [text for text in texts if "=" not in text and len(text.split()) <= MAX_TITLE_WORDS + 2]

    def _tables_on(self, sheet: Sheet) -> Iterator[ResultTable]:
        """Those that could be final tariffs. On a sheet that the layout file names, all of them."""
        if not is_searchable(sheet) or not (sheet in self.said or self._has_every_unit(sheet)):
            return
        if not self.given and any(map(_NOT_FINAL.search, subjects(sheet)[:1])):
            return
        for cells in cells_by_title(scan_sheet(sheet, self.description, self.vocabulary), self.vocabulary):
            for table in (table for table in tables_in(cells) if any(found.filled for found in table)):
                is_final = _is_rounded(table) and not any(map(_NOT_FINAL.search, self._headings(table)))
                if self.given or (is_final and (sheet in self.said or self._is_in_pence(table))):
                    yield table

    @staticmethod
    def _is_in_pence(table: ResultTable) -> bool:
        """With nothing to say so, only a full set of charges in pence is a tariff table."""
        return len({found.key[3] for found in table if found.filled and found.unit_stated}) == len(axes.COMPONENTS)

    def _rank(self, table: ResultTable) -> tuple[_Says, int]:
        """Of tables that nothing marks, the longest is likeliest."""
        sheet = table[0].place.sheet
        if sheet in self.titled or any(map(self._says_tariffs, self._headings(table))):
            return _Says.TITLE, 0
        if sheet in self.said:
            return _Says.SHEET_NAME, 0
        return _Says.NOTHING, len({found.key[:3] for found in table if found.filled})

    def _candidates(self) -> list[ResultTable]:
        """The other sheets are slow to search, so that is done only if the titled ones leave a year with no table."""
        tables = [table for sheet in self.titled for table in self._tables_on(sheet)]
        dated = with_years(tables, self.pack, self.vocabulary)
        years = {found.year for table in dated for found in table}
        if self.given or None in years or (years and years.issuperset(self.pack.years)):
            return dated
        others = (sheet for sheet in self.pack.book.sheets() if sheet not in self.titled)
        return with_years(
            [*tables, *(x for sheet in others for x in self._tables_on(sheet))], self.pack, self.vocabulary
        )

    def likeliest(self) -> list[ResultTable]:
        """For each year, the cells of the tables that rank highest."""
        ranked = [(self._rank(table), table) for table in self._candidates()]
        shown = self.pack.shown_year
        best: dict[int | None, tuple[_Says, int]] = {}
        for rank, table in ranked:
            for year in {found.year or shown for found in table}:
                best[year] = max(rank, best.get(year, rank))
        return [[found for found in table if best[found.year or shown] == rank] for rank, table in ranked]


def find_own_tariffs(pack: Pack) -> TariffSearch:
    finder = _Finder(pack)
    search = Search(pack.book, finder.description, finder.vocabulary)
    add_tables(search, finder.likeliest())
    return TariffSearch(search, finder.said)
