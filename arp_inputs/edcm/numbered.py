"""The numbered layout: tables 1100-1135, then 911 or 913, 935 and 4501."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass

from arp_inputs.edcm.lists import in_use
from arp_inputs.edcm.places import Places, at
from arp_inputs.edcm.sites import EXTRAS
from arp_inputs.edcm.vocabulary import (
    GENERAL,
    LOCATION_COLUMNS,
    RESULT_COLUMNS,
    SITE_COLUMNS,
    TABLE_TITLES,
    level_names,
)
from arp_inputs.grid import Place
from arp_inputs.labels import normalise
from arp_inputs.numbered_tables import Table, one_table
from arp_inputs.records import Columns, Records, find_records
from arp_inputs.sheets import Sheet
from cdcm_les.problems import InputError, Problem, Source, raise_if_any
from edcm_les.inputs import GENERAL_SPECS, Method

Tables = dict[int, list[Table]]
_TEXTS = {"company": "Company", "year": "Year", "data_version": "Version"}
_POWER_FLOW: dict[int, Method] = {911: "FCP", 913: "LRIC"}
_OVERRIDE = 1132


@dataclass(frozen=True, eq=False)
class _Part(Sheet):
    """Some rows of a sheet, whose sources are still the true cells."""

    first_row: int = 0

    def source(self, row: int, column: int | None = None) -> Source:
        return super().source(self.first_row + row, column)


def is_numbered(tables: Tables) -> bool:
    return any(number in tables for number in (935, 1101, 1110, 1133))


def _cell(table: Table | None, headings: Sequence[str], problems: list[Problem]) -> Place | None:
    """The value in a table of one row, under whichever of the headings it has."""
    if table is None:
        return None
    heading = next((heading for heading in headings if normalise(heading) in table.columns), headings[0])
    row, column = table.row(None, problems), table.column(heading, problems)
    return None if row is None or column is None else Place(table.sheet, row, column)


def _find_general(tables: Tables, file: str, places: Places) -> None:
    for name, (number, label) in GENERAL.items():
        if number == _OVERRIDE and number not in tables:
            continue
        faults = places.faults_of(name)
        table = one_table(tables, number, TABLE_TITLES[number], file, faults)
        levels = ("132kV/HV",) if number == _OVERRIDE else GENERAL_SPECS[name].levels
        for level, headings in enumerate([level_names(level) for level in levels] or [(label,)]):
            if place := _cell(table, headings, faults):
                places.general[name, level] = at(place)
    for name, heading in _TEXTS.items():
        table = one_table(tables, 1100, TABLE_TITLES[1100], file, places.faults_of(name))
        if place := _cell(table, (heading,), places.faults_of(name)):
            places.texts[name] = place.content, place.source


def _list(tables: Tables, number: int, title: str, file: str, columns: Columns, optional: Collection[str]) -> Records:
    """The rows from a table's title down to the next title."""
    problems: list[Problem] = []
    table = one_table(tables, number, title, file, problems)
    raise_if_any(problems)
    assert table is not None
    sheet, start = table.sheet, table.title_row
    titles = [other.title_row for same in tables.values() for other in same if other.sheet is sheet]
    stop = min((row for row in titles if row > start), default=len(sheet.rows))
    part = _Part(sheet.file, sheet.name, sheet.rows[start:stop], sheet.decimal, first_row=start)
    found = find_records([part], columns, [name for name in columns if name not in optional])
    records = Records(sheet, start + found.header_row, found.columns, [start + row for row in found.rows])
    return in_use(records, f"table {number}")


def _power_flow_table(tables: Tables, file: str) -> int:
    found = [number for number in _POWER_FLOW if number in tables]
    if len(found) != 1:
        cause = "there is both a table 911 (FCP) and" if found else "there is neither a table 911 (FCP) nor"
        fix = "Keep the one for your method, or give the list with --locations."
        raise InputError(Problem("method", f"{cause} a table 913 (LRIC)", fix, Source(file)))
    return found[0]


def find_numbered(tables: Tables, file: str) -> Places:
    places = Places("numbered")
    _find_general(tables, file, places)
    with places.looking_for("locations"):
        number = _power_flow_table(tables, file)
        method = _POWER_FLOW[number]
        places.lists["locations"] = _list(tables, number, method, file, LOCATION_COLUMNS[method], ())
    with places.looking_for("sites"):
        places.lists["sites"] = _list(tables, 935, "Tariff data", file, SITE_COLUMNS, EXTRAS)
    if 4501 in tables:
        with places.looking_for("results"):
            places.lists["results"] = _list(tables, 4501, "EDCM charge", file, RESULT_COLUMNS, ())
    return places
