"""What stood around an address when a layout file was written, so that it stops working if the cells move."""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from typing import Any

from arp_inputs.files.books import Book
from arp_inputs.files.cells import is_blank
from arp_inputs.files.labels import tidy
from arp_inputs.files.sheets import column_letters, column_number
from arp_inputs.tables.labelled.layout import Given, Layout, LayoutError
from arp_inputs.tables.labelled.phrases import key_of
from arp_inputs.tables.labelled.vocabulary import years_in
from arp_inputs.tables.lines import Place, is_value, runs_of_years
from cdcm_les.base.problems import InputError, Problem
from cdcm_les.base.wording import first_few

_LOOKED_BACK = 300  # cells, to the left or above
_LEFT_LABELS = 3  # A row's label may be followed by a reference and a unit.
_LONGEST_TEXT = 80
_TITLE_ROWS = 3
_EXAMPLES_SHOWN = 6


def _is_text(place: Place) -> bool:
    return not is_blank(place.content) and not is_value(place.content, place.sheet)


def _is_bare_year(place: Place) -> bool:
    """A heading like 2025 is a number, and is told from a value by its neighbours: 2024 or 2026."""
    sheet, row, column = place.sheet, place.row, place.column
    if not 2000 < (place.number or 0) < 2100:
        return False
    near = {
        r: {c: sheet.cell(r, c) for c in range(max(column - 1, 0), column + 2)} for r in range(max(row - 1, 0), row + 2)
    }
    return any((row, column) in run for run in runs_of_years(near))


def labels_before(place: Place, down: int, across: int) -> Iterator[Place]:
    """The cells of text above a cell, or to its left, the nearest first."""
    for step in range(1, min(_LOOKED_BACK, place.row if down else place.column) + 1):
        before = Place(place.sheet, place.row - down * step, place.column - across * step)
        if before.content != "" and (_is_text(before) or _is_bare_year(before)):
            yield before


def _landmarks(rows: list[list[Place]]) -> Iterator[Place]:
    """Each row's labels, each column's heading with the start of its row, and any title that names a year."""
    first = rows[0][0]
    for line in rows:
        yield from list(labels_before(line[0], 0, 1))[:_LEFT_LABELS]
    for top in rows[0]:
        for heading in list(labels_before(top, 1, 0))[:1]:
            yield heading
            yield from list(labels_before(heading, 0, 1))[-1:]
    for row, cells in enumerate(first.sheet.rows[: min(_TITLE_ROWS, first.row)]):
        dated = (column for column, cell in enumerate(cells) if isinstance(cell, str) and years_in(cell))
        yield from (Place(first.sheet, row, column) for column in dated)


def _empty_neighbours(rows: list[list[Place]]) -> Iterator[Place]:
    """Where cells have no labels, only the emptiness at their ends can show that a row or column has been put in."""
    first, last = rows[0][0], rows[-1][-1]
    ends = []
    if not next(labels_before(last, 0, 1), None):
        ends += [(first.row - 1, first.column), (last.row + 1, last.column)]
    if not next(labels_before(last, 1, 0), None):
        ends += [(first.row, first.column - 1), (last.row, last.column + 1)]
    places = (Place(first.sheet, row, column) for row, column in ends if row >= 0 and column >= 0)
    return (place for place in places if is_blank(place.content))


def _text(place: Place) -> str:
    return tidy(place.content)[:_LONGEST_TEXT]


def surroundings_of(book: Book, addresses: Iterable[str]) -> dict[str, dict[str, str]]:
    """A layout file's [surroundings]. An address that cannot be followed, or has no text near it, gets none."""
    recorded = {}
    for address in addresses:
        with suppress(LayoutError, InputError):
            rows = Layout().cells(book, address)
            if landmarks := list(_landmarks(rows)):
                around = (*landmarks, *_empty_neighbours(rows))
                recorded[address] = {f"{column_letters(x.column)}{x.row + 1}": _text(x) for x in around}
    return recorded


def _addresses(value: Any) -> Iterator[str]:
    if isinstance(value, str) and value:
        yield value
    elif isinstance(value, Mapping | list):
        for part in value.values() if isinstance(value, Mapping) else value:
            yield from _addresses(part)


def with_surroundings(book: Book, layout: Layout) -> Layout:
    """The layout with surroundings for each of its addresses. Those that it has are kept, right or wrong."""
    addresses = dict.fromkeys(_addresses(layout.inputs))
    kept = {address: around for address, around in layout.surroundings.items() if address in addresses}
    return replace(layout, surroundings=kept | surroundings_of(book, (x for x in addresses if x not in kept)))


def _change(book: Book, layout: Layout, address: str) -> tuple[Place, str] | None:
    """The first cell around an address that is not as it was, and what it said."""
    sheet = layout.cells(book, address)[0][0].sheet
    for cell, was in layout.surroundings[address].items():
        letters = cell.replace("$", "").rstrip("0123456789")
        place = Place(sheet, int(cell.replace("$", "").removeprefix(letters)) - 1, column_number(letters))
        if (key_of(_text(place)) or _text(place)) != (key_of(was) or was):
            return place, was
    return None


def moved_addresses(book: Book, layout: Layout, given: Iterable[Given], name: str) -> Iterator[Problem]:
    """A problem for each address of the input `name` whose surroundings have changed."""
    for address in dict.fromkeys(one.address for one in given):
        if address in layout.surroundings and (change := _change(book, layout, address)):
            place, was = change
            then = f'said "{was}"' if was else "was empty"
            now = f'now says "{_text(place)}"' if _text(place) else "is now empty"
            cause = (
                f"the layout file takes {name} from {address}, but the sheet has changed since that was written: "
                f"this cell {then}, and {now}"
            )
            fix = "Give the address again, or delete its line and say what the workbook's words mean under [labels]."
            yield Problem("layout-moved", cause, fix, place.source)


def _labelled(name: str, one: Given) -> str:
    """Shows a user what an address points at today."""
    left = list(labels_before(one.place, 0, 1))[-1:] if one.place else []
    label = next(iter(left or (labels_before(one.place, 1, 0) if one.place else ())), None)
    return f"{name} from {one.source.place}" + (f' ("{_text(label)}")' if label else "")


def unconfirmed(layout: Layout, examples: Mapping[str, Given]) -> list[Problem]:
    """One warning for all the inputs whose addresses have neither recorded surroundings nor a label that we know."""
    if not examples:
        return []
    shown = first_few([_labelled(name, one) for name, one in examples.items()], _EXAMPLES_SHOWN, "; ")
    cause = f"nothing confirms these addresses, which are wrong if a row or column has moved: {shown}"
    fix = (
        "Check them. Then say what the workbook's words mean under [labels] and delete the addresses, or give this "
        "file to les-tariffs inspect, which records what stands around each."
    )
    return [Problem("layout-unconfirmed", cause, fix, layout.source(""))]
