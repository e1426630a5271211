"""Single values that a workbook's defined names identify, such as `days_in_year`."""

import re
from collections.abc import Iterator

from arp_inputs.files.books import Book
from arp_inputs.files.sheets import column_number
from arp_inputs.tables.labelled.description import Description
from arp_inputs.tables.labelled.matching import Clue, matches
from arp_inputs.tables.labelled.scanning import Found
from arp_inputs.tables.labelled.vocabulary import Vocabulary, unit_only
from arp_inputs.tables.lines import Place

_ONE_CELL = re.compile(r"=?(?:'(.+)'|([^'!]+))!\$([A-Z]{1,3})\$([1-9]\d{0,6})")
_NEVER_SCALED = {"%", "factor", "days", "years", "hours"}


def named_cells(book: Book, description: Description, vocabulary: Vocabulary) -> Iterator[Found]:
    """A name is read as a label, with any unit stated in its cell's row."""
    for name, reference in book.defined_names.items():
        cell, label = _ONE_CELL.fullmatch(reference), vocabulary.read(name)
        if not cell or not label.names or (sheet := cell[2] or cell[1].replace("''", "'")) not in book.sheet_names:
            continue
        at = Place(book.sheet(sheet), int(cell[4]) - 1, column_number(cell[3]))
        if at.number is None:
            continue
        beside = (vocabulary.read(text) for text in at.sheet.rows[at.row] if isinstance(text, str))
        units = (Clue(unit_only(other)) for other in beside if other.units and not other.is_note)
        for match in matches(description, (Clue(label), *units), ()):
            # A heading further up may say "£m", which only the search by label would see.
            doubtful = not match.unit_stated and not _NEVER_SCALED.issuperset(match.spec.units or ())
            place = Place(at.sheet, at.row, at.column, match.times)
            yield Found(
                match.spec.name, match.key, label.year, place, True, (name,), at.row, match.unit_stated,
                match.shared_name, doubtful,
            )  # fmt: skip
