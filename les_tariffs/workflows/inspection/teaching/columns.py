"""Propose a meaning for each unknown heading of the EDCM's lists of sites and locations."""

from collections.abc import Iterator, Sequence
from functools import cache
from typing import NamedTuple

from arp_inputs.edcm.description import EDCM
from arp_inputs.edcm.labelled_lists import Kind
from arp_inputs.edcm.labels import UNUSED_HEADINGS
from arp_inputs.edcm.list_finding import LOCATIONS, SITES
from arp_inputs.files.labels import normalise
from arp_inputs.files.sheets import Sheet
from arp_inputs.tables.labelled.sheet_roles import Role, role_of
from arp_inputs.tables.lines import Place
from arp_inputs.tables.models.packs import Pack
from arp_inputs.tables.unknown_words.list_headings import (
    HeadingPair,
    ListedColumn,
    WantedColumn,
    lists_on,
    paired_headings,
    profile_of,
)
from les_tariffs.workflows.inspection.sheet_grid import address_of
from les_tariffs.workflows.inspection.teaching.pairs import COLUMNS, Pair, sample_of
from les_tariffs.workflows.inspection.teaching.usual import example_packs

_KINDS = {"sites": [SITES], "locations": list(LOCATIONS.values())}
_LEAST_SHARE_PAIRED = 0.5


class ListProposals(NamedTuple):
    pairs: Sequence[Pair]
    choices: dict[str, list[str]]
    sheets: set[Sheet]  # that hold nothing but a list


def _wanted(kind: Kind) -> list[WantedColumn]:
    cells = _example_cells()
    return [
        WantedColumn(headings, profile_of(cells.get(kind.layout_name(name), ())), name in kind.optional)
        for name, headings in kind.columns.items()
    ]


@cache
def _example_cells() -> dict[str, list[Place]]:
    columns = (column for pack in reversed(example_packs(EDCM)) for column in EDCM.list_columns(pack) if column.cells)
    return {column.name: [cell.place for cell in column.cells if cell.place] for column in columns}


def _pairs(found: Sequence[HeadingPair]) -> Iterator[Pair]:
    for column, ours, rival in found:
        doubt = f"It could be swapped with “{rival}”." if rival else ""
        yield Pair(column.text, ours, COLUMNS.key, address_of(column.heading), sample_of(column.cells), doubt)


class _Fit(NamedTuple):
    merit: float  # for each column
    columns: list[ListedColumn]
    pairs: Sequence[HeadingPair]


def _fits(pack: Pack, kind: Kind, lists: Sequence[list[ListedColumn]]) -> Iterator[_Fit]:
    """How well each of the workbook's lists would do as one kind of ours, with a pair for each column not yet read."""
    settled = {**dict.fromkeys(map(normalise, UNUSED_HEADINGS), ""), **pack.layout.labels}
    read = {headings[0] for x, headings in kind.columns.items() if pack.lists.columns.get(kind.layout_name(x))}
    wanted = _wanted(kind)
    for columns in lists:
        if len(columns) >= _LEAST_SHARE_PAIRED * (len(kind.columns) - len(kind.optional)):
            merit, pairs = paired_headings(columns, wanted, settled)
            unread = [pair for pair in pairs if pair.ours not in read]
            yield _Fit(merit / max(len(columns), len(kind.columns)), columns, unread)


def _fills_its_sheet(columns: Sequence[ListedColumn]) -> bool:
    filled = columns[0].heading.sheet.filled_cells
    return 2 * sum(len(column.cells) for column in columns) > filled


def list_proposals(pack: Pack) -> ListProposals:
    """Each list that could not be read is taken to be the one that fits it best."""
    unread = [name for name in _KINDS if pack.model is EDCM and pack.lists.faults.get(name)]
    sheets = [x for x in pack.book.sheets() if role_of(x, pack.model.labels) is not Role.OTHER] if unread else []
    lists = [columns for sheet in sheets for columns in lists_on(sheet)]
    pairs, choices, list_sheets = dict[str, Pair](), {}, set(pack.lists.sheets)
    for name in unread:
        fits = (fit for kind in _KINDS[name] for fit in _fits(pack, kind, lists))
        if best := max(fits, key=lambda fit: fit.merit, default=None):
            pairs |= {pair.theirs: pair for pair in _pairs(best.pairs)}
            lists.remove(best.columns)
            if _fills_its_sheet(best.columns):
                list_sheets.add(best.columns[0].heading.sheet)
        headings = (names[0] for kind in _KINDS[name] for names in kind.columns.values())
        choices[f"The list of {name}"] = list(dict.fromkeys(headings))
    return ListProposals(list(pairs.values()), choices, list_sheets)
