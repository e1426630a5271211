"""All that the new schedule takes from last year's, item by item, for somebody to review."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from cdcm_les.base.problems import Source
from cdcm_les.base.wording import capitalised, counted
from edcm_les.charges import SIDES
from les_schedule.publish.dropped import Dropped
from les_schedule.publish.new_schedule import NewSchedule
from les_schedule.publish.parts import NODAL_PRICES
from les_schedule.publish.previous import Previous
from les_schedule.stale_parts import LAST_YEAR_OF_KNOWN_LIMITS


class Carried(NamedTuple):
    part: str
    item: str
    what: str
    value: str
    place: str  # in last year's schedule


def _place(source: Source | None) -> str:
    return source.place if source else ""


def _one_line(text: str) -> str:
    return " ".join(text.split())


def place_names(previous: Previous) -> dict[str, str]:
    """The geographical name beside each node or zone of last year's nodal prices."""
    sheet = previous.sheets.get(NODAL_PRICES)
    rows = (row for row in sheet.rows[1:] if row[1:]) if sheet else ()
    return {str(row[0]).removesuffix(".0").strip(): row[1] for row in rows if row[1] and isinstance(row[1], str)}


def _time_bands(previous: Previous) -> Iterator[Carried]:
    tables = {
        "Time bands, metered": previous.metered_bands,
        "Time bands, unmetered": previous.unmetered_bands,
        "Time bands, EHV": previous.super_red_band,
    }
    for part, rows in tables.items():
        for row in rows:
            for band, times in row.times.items():
                yield Carried(part, _one_line(row.days), band, ", ".join(times.splitlines()), _place(row.source))


def _tariffs(schedule: NewSchedule) -> Iterator[Carried]:
    for part, lines in (("Annex 1", schedule.annex_1), ("Annex 4", schedule.annex_4)):
        for line in lines:
            listed = {"IDs": line.open_ids, "Closed IDs": line.closed_ids, "Profile classes": line.profile_classes}
            for what, codes in listed.items():
                if codes.printed:
                    yield Carried(part, line.name, what, _one_line(codes.printed), _place(codes.source))
    for (les_table, tariff), codes in schedule.les_ids.items():
        if codes.printed:
            yield Carried(les_table, tariff, "IDs", _one_line(codes.printed), _place(codes.source))
    for table in schedule.preserved:
        for row in table.rows:
            value = f"{row.closed_ids}; profile classes {row.profile_classes or 'not given'}"
            yield Carried("Annex 3", row.name, "Closed IDs", _one_line(value), _place(row.source))
        yield from (Carried("Annex 3", "Notes", "Text", _one_line(note), "Annex 3") for note in table.notes)


def _sites(schedule: NewSchedule) -> Iterator[Carried]:
    for site in schedule.sites:
        for name, side in zip(SIDES, site.sides, strict=True):
            if side.carried and site.last:
                given = {"identifier": side.identifier, "LLFC": side.llfc, "MPANs or MSIDs": side.mpans}
                value = "; ".join(f"{label} {_one_line(text)}" for label, text in given.items() if text)
                renamed = "" if site.last.name == site.name else f" (was {site.last.name})"
                yield Carried("Annex 2", site.name + renamed, f"{name.capitalize()} IDs", value, site.last.source.place)


def _whole_sheets(schedule: NewSchedule) -> Iterator[Carried]:
    previous, edcm = schedule.previous, schedule.last.edcm
    for part, sheet in previous.sheets.items():
        if part != NODAL_PRICES:
            rows = counted(sum(map(bool, sheet.rows)), "row")
            yield Carried(
                part, "The whole sheet", "Every cell", f"{rows}, with their number formats", sheet.source.place
            )
        elif edcm and (named := place_names(previous).keys() & set(edcm.calculation.inputs.locations.names)):
            yield Carried(part, counted(len(named), "location"), "Names", "Geographical names", sheet.source.place)
    old = previous.schedule
    if min(schedule.start_year, old.start_year) > LAST_YEAR_OF_KNOWN_LIMITS and not old.residual_bands.problems:
        for group, limits in old.residual_bands.require().items():
            yield Carried("Residual bands", group, "Upper limits", "; ".join(f"{x:,.0f}" for x in limits), "")


def _wording(previous: Previous, dropped: Sequence[Dropped]) -> Iterator[Carried]:
    lost = {(each.part, each.text) for each in dropped}
    for piece in previous.pieces:
        if piece.kind in ("note", "text box", "description") and (piece.part, piece.text) not in lost:
            yield Carried(piece.part, piece.about or "Notes", capitalised(piece.kind), piece.text, piece.source.place)


def carried_over(schedule: NewSchedule, dropped: Sequence[Dropped]) -> list[Carried]:
    previous = schedule.previous
    named = schedule.company == previous.schedule.company
    return [
        *([Carried("Overview", "Company", "Name", schedule.company, "")] if named else []),
        *_wording(previous, dropped),
        *_time_bands(previous),
        *_tariffs(schedule),
        *_sites(schedule),
        *_whole_sheets(schedule),
    ]
