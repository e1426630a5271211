"""Last year's schedule, with the parts that the models do not give kept in its own words."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal

from cdcm_les.base.arrays import Array
from cdcm_les.base.problems import Problem, Source
from les_schedule.identifiers import Codes
from les_schedule.published import Schedule

Kind = Literal[
    "note", "text box", "description", "column", "comment", "picture", "about layout", "heading", "text",
    "number format", "margin", "instruction", "remark", "title",
]  # fmt: skip
Position = Literal["above", "below"]


@dataclass(frozen=True)
class Piece:
    """Some text outside the tables of charges, or a number format. Notes, text boxes and descriptions are carried."""

    part: str  # one of parts.py's, or the name of a sheet that the template lacks
    kind: Kind
    text: str
    source: Source
    position: Position = "below"  # in relation to the sheet's table
    about: str = ""  # the part that a description on the Overview is of


@dataclass(frozen=True)
class OldColumn:
    heading: str
    number_format: str  # that of most of its figures; "" for General
    is_adder: bool


@dataclass(frozen=True)
class BandWording:
    """What stands above and under a table of time bands; "" if nothing does."""

    title: str = ""
    note: str = ""


@dataclass(frozen=True)
class TimeBandRow:
    """A row of a table of time bands."""

    days: str
    times: Mapping[str, str]  # by band
    source: Source | None


@dataclass(frozen=True)
class PreservedRow:
    """A row of Annex 3."""

    name: str
    tariff: str | None  # our name for it, if it is a tariff of Annex 1
    closed_ids: str
    profile_classes: str
    charges: Array  # [component] NaN where there is none
    source: Source


@dataclass(frozen=True)
class PreservedTable:
    rows: tuple[PreservedRow, ...] = ()
    notes: tuple[str, ...] = ()


@dataclass(frozen=True)
class CopiedSheet:
    rows: Sequence[Sequence[str | float]]  # from the third row down, under the link and the title
    source: Source
    number_formats: Mapping[tuple[int, int], str] = field(default_factory=dict)  # by row and column of `rows`
    merges: Sequence[tuple[int, int, int, int]] = ()  # the first row and column of each, and the last


@dataclass(frozen=True)
class Previous:
    schedule: Schedule
    metered_bands: tuple[TimeBandRow, ...]
    unmetered_bands: tuple[TimeBandRow, ...]
    super_red_band: tuple[TimeBandRow, ...]  # empty if it could not be read
    preserved: tuple[PreservedTable, PreservedTable]  # aggregated, then site-specific
    sheets: Mapping[str, CopiedSheet]  # its nodal prices, and those of `parts.COPIED` that it has
    warnings: tuple[Problem, ...]
    pieces: tuple[Piece, ...]
    columns: Mapping[str, tuple[OldColumn, ...]]  # by part
    band_wording: Mapping[str, BandWording]  # by "metered", "unmetered" or "super-red"
    les_ids: Mapping[tuple[str, str], Codes]  # by table, such as "146B.1", and our name for the tariff
    loss_factor_year: int | None  # the start of the year that Annex 5's factors are for; None if it gives none

    def wording(self, part: str, *kinds: Kind) -> list[Piece]:
        return [piece for piece in self.pieces if piece.part == part and piece.kind in kinds]
