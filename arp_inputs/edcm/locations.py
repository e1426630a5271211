"""The list of FCP network groups or LRIC locations."""

from collections.abc import Sequence

import numpy as np

from arp_inputs.edcm.labels import LOCATION_COLUMNS
from arp_inputs.edcm.lists import find_list, nearest, number_in, text_in, unique_names
from arp_inputs.files.labels import normalise
from arp_inputs.files.sheets import Sheet
from arp_inputs.tables.lists import HEADER_WITHIN_ROWS, Records
from cdcm_les.base.arrays import as_array
from cdcm_les.base.problems import Problem
from edcm_les.headings import LINK_COLUMN
from edcm_les.inputs import LOCATION_SPECS, NOWHERE, Index, Locations, Method

_OPTIONAL = ("generation_kw", "generation_kvar")


def method_of(records: Records) -> Method:
    return "LRIC" if LINK_COLUMN["LRIC"] in records.columns else "FCP"


def find_locations(sheets: Sequence[Sheet]) -> Records:
    """The list is LRIC's if it has a heading that only LRIC uses."""
    lric = {normalise(h) for name in ("linked", "remote_charge_1") for h in (name, *LOCATION_COLUMNS["LRIC"][name])}
    cells = (cell for sheet in sheets for row in sheet.rows[:HEADER_WITHIN_ROWS] for cell in row)
    columns = LOCATION_COLUMNS["LRIC" if any(isinstance(c, str) and normalise(c) in lric for c in cells) else "FCP"]
    return find_list(sheets, columns, [name for name in columns if name not in _OPTIONAL], "locations")


def locate(records: Records, column: str, names: Sequence[str], problems: list[Problem]) -> Index:
    """The location that each row names in `column`, or NOWHERE if that is blank."""
    known = {name.casefold(): index for index, name in enumerate(names)} | {"": NOWHERE}
    found = []
    for row in records.rows:
        name = text_in(records, row, column, problems)
        if name.casefold() not in known:
            fix = nearest(name, names, "Add it to the list of locations, or clear the cell.", problems)
            cause = f'"{name[:80]}" is not a known location'
            problems.append(Problem("unknown-location", cause, fix, records.source(row, column)))
        found.append(known.get(name.casefold(), NOWHERE))
    return np.array(found, dtype=np.intp)


def read_locations(records: Records, problems: list[Problem]) -> Locations:
    method = method_of(records)
    names = unique_names(records, "location", problems)
    rows = list(zip(records.rows, names, strict=True))
    numbers = {
        column: as_array([number_in(records, row, column, spec, problems, of=name) for row, name in rows])
        if column in records.columns
        else np.zeros(len(rows))
        for column, spec in LOCATION_SPECS.items()
    }
    return Locations(method, names, locate(records, LINK_COLUMN[method], names, problems), **numbers)
