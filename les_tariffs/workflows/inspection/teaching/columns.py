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


def list_proposals(pack: Pack) -> ListProposals:
    """Each list that could not be read is taken to be the one that fits it best."""
    unread = [name for name in _KINDS if pack.model is EDCM and pack.lists.faults.get(name)]
    sheets = [x for x in pack.book.sheets() if role_of(x, pack.model.labels) is not Role.OTHER] if unread else []
    lists = [columns for sheet in sheets for columns in lists_on(sheet)]
    pairs, choices, list_sheets = list[Pair](), {}, set(pack.lists.sheets)
    settled = {**dict.fromkeys(map(normalise, UNUSED_HEADINGS), ""), **pack.layout.labels}
    for name in unread:
        fits = [
            (*paired_headings(columns, wanted, settled), columns, kind)
            for kind, wanted in ((kind, _wanted(kind)) for kind in _KINDS[name])
            for columns in lists
            if len(columns) >= _LEAST_SHARE_PAIRED * (len(kind.columns) - len(kind.optional))
        ]
        if fits:
            _, found, columns, kind = max(fits, key=lambda fit: fit[0] / max(len(fit[2]), len(fit[3].columns)))
            read = {names[0] for x, names in kind.columns.items() if pack.lists.columns.get(kind.layout_name(x))}
            pairs += _pairs([pair for pair in found if pair.ours not in read])
            lists.remove(columns)
            sheet = columns[0].heading.sheet
            filled = sum(len(row) - row.count("") for row in sheet.rows)
            list_sheets |= {sheet} if sum(len(x.cells) for x in columns) > _LEAST_SHARE_PAIRED * filled else set()
        headings = (names[0] for kind in _KINDS[name] for names in kind.columns.values())
        choices[f"The list of {name}"] = list(dict.fromkeys(headings))
    return ListProposals(list({pair.theirs: pair for pair in pairs}.values()), choices, list_sheets)
