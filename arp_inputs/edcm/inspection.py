"""What a workbook was taken to say, input by input, even if some of it is missing."""

from collections.abc import Iterator
from dataclasses import dataclass
from textwrap import shorten

from arp_inputs.edcm.labelled import LOCATIONS, SITES, shape_of
from arp_inputs.edcm.labelled_lists import Kind
from arp_inputs.edcm.places import Fields, Places, at, content
from arp_inputs.files.labels import tidy
from arp_inputs.tables.labelled.layout import Given, Index, Shape
from arp_inputs.tables.labelled.layout_lines import LayoutLine, lines_for
from arp_inputs.tables.lines import Place
from edcm_les.headings import LINK_COLUMN, capitalised
from edcm_les.inputs import GENERAL_SPECS


@dataclass(frozen=True)
class Reading:
    name: str  # in a layout file
    description: str
    lines: list[LayoutLine]
    values: list[str]  # as text; empty if it was not found


def _target(given: Given | None) -> Place | float | None:
    return None if given is None else given.place or given.number


def _shown(given: Given) -> str:
    cell = content(given)
    return f"{cell:.10g}" if isinstance(cell, float) else shorten(tidy(cell), 24, placeholder="...") or "blank"


def _general(places: Places) -> Iterator[Reading]:
    for name, spec in GENERAL_SPECS.items():
        cells = {(n,) if spec.levels else (): places.general.get((name, n)) for n in range(len(spec.levels) or 1)}
        description = f"{capitalised(spec.label)} ({spec.unit})" + (
            f": {', '.join(spec.levels)}" if spec.levels else ""
        )
        lines = lines_for(shape_of(name), {index: _target(given) for index, given in cells.items()})
        yield Reading(name, description, lines, [_shown(given) for given in cells.values() if given])


def _fields(places: Places, name: str) -> Fields:
    records = places.lists.get(name)
    if name in places.fields or records is None or not records.rows:
        return places.fields.get(name, {})
    rows = range(records.rows[0], records.rows[-1] + 1)
    return {column: [at(Place(records.sheet, row, c)) for row in rows] for column, c in records.columns.items()}


def _list(kind: Kind, fields: Fields) -> Iterator[Reading]:
    for column, headings in kind.columns.items():
        cells = fields.get(column, [])
        shape = Shape([[str(n) for n in range(len(cells))]] if len(cells) > 1 else [])
        targets: dict[Index, Place | float | None] = {
            (n,) if shape.axes else (): _target(given) for n, given in enumerate(cells)
        }
        lines = lines_for(shape, targets or {(): None})
        description = f"{headings[0]}: a cell for each {kind.name}" + (" (optional)" if column in kind.optional else "")
        # Cells that form no one range are left to be found by label.
        lines = lines if len(lines) == 1 else [("", "", 1.0)]
        yield Reading(kind.layout_name(column), description, lines, [_shown(given) for given in cells])


def readings(places: Places) -> list[Reading]:
    locations = _fields(places, "locations")
    kind = LOCATIONS["LRIC" if {LINK_COLUMN["LRIC"], "remote_charge_1"} & locations.keys() else "FCP"]
    return [*_general(places), *_list(kind, locations), *_list(SITES, _fields(places, "sites"))]
