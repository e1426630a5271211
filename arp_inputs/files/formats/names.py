"""Defined names, written as .xlsx writes them whatever the format."""

from collections import Counter
from collections.abc import Iterable
from typing import NamedTuple

from arp_inputs.files.formats.limits import Position
from arp_inputs.files.sheets import column_letters


class DefinedName(NamedTuple):
    name: str
    reference: str
    is_local: bool  # to one sheet


def reference(sheet: str, first: Position, last: Position) -> str:
    corners = dict.fromkeys(f"${column_letters(column)}${row + 1}" for row, column in (first, last))
    if not sheet.isidentifier():
        sheet = "'" + sheet.replace("'", "''") + "'"
    return f"{sheet}!{':'.join(corners)}"


def by_name(names: Iterable[DefinedName]) -> dict[str, str]:
    """The workbook's names, and a sheet's own where nothing else has that name. Excel's built-ins are left out."""
    names = [each for each in names if not each.name.startswith("_xl")]
    uses = Counter(each.name.casefold() for each in names)
    return {name: target for name, target, is_local in names if not is_local or uses[name.casefold()] == 1}
