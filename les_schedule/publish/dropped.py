"""What last year's schedule had and the new one does not, with the reason for each."""

from collections.abc import Collection, Iterable, Sequence
from typing import NamedTuple

from cdcm_les.base.wording import capitalised
from les_schedule.publish import parts
from les_schedule.publish.previous import Kind, Piece

# Those most likely to matter come first.
_REASONS: dict[Kind, str] = {
    "note": "The new schedule has no place for it.",
    "text box": "The new schedule has no place for it.",
    "column": "The template has no such column, and no model gives it.",
    "comment": "Comments on cells are not carried over.",
    "picture": "Pictures are not carried over.",
    "about layout": "It describes last year's layout.",
    "description": "The new schedule has no such sheet, or it was not calculated.",
    "heading": "The new schedule has the template's heading instead.",
    "text": "The new schedule has its own wording here.",
    "number format": "A column takes its commonest format, unless that hides a digit. IDs and dates are text.",
    "margin": "The new schedule's pages have their own footer.",
    "instruction": "It is the template's prompt to the distributor.",
    "remark": "It was about last year's standing.",
    "title": "The new schedule has this year's title.",
}
_CALCULATOR, _NO_SUCH_SHEET = "The new schedule has its own calculator.", "The new schedule has no such sheet."


class Written(NamedTuple):
    """A sheet of the new schedule, as read back."""

    part: str
    texts: Sequence[str]
    number_formats: Collection[str]


class Dropped(NamedTuple):
    part: str
    what: str
    text: str
    place: str  # in last year's schedule
    reason: str


def _one_line(text: str) -> str:
    return " ".join(text.split())


def is_start_of(note: str, other: str) -> bool:
    """A page's footer often repeats the first sentence of a note, and need not be written twice."""
    return note.endswith(".") and other.startswith(f"{note} ")


def dropped(pieces: Sequence[Piece], written: Iterable[Written]) -> list[Dropped]:
    """Each piece that is not on the same sheet of the new schedule."""
    kept = {sheet.part: set(map(_one_line, {*sheet.texts, *sheet.number_formats})) for sheet in written}

    def is_kept(piece: Piece) -> bool:
        text, on_sheet = _one_line(piece.text), kept.get(piece.part, set())
        return text in on_sheet or (piece.kind == "note" and any(is_start_of(text, other) for other in on_sheet))

    lost = [piece for piece in pieces if not is_kept(piece)]
    lost.sort(key=lambda piece: (piece.part == parts.CALCULATOR, piece.part in kept, list(_REASONS).index(piece.kind)))

    def reason(piece: Piece) -> str:
        if piece.part not in kept:
            return _NO_SUCH_SHEET
        return _CALCULATOR if piece.part == parts.CALCULATOR else _REASONS[piece.kind]

    return [Dropped(x.part, capitalised(x.kind), x.text, x.source.place, reason(x)) for x in lost]
