"""The numbered layout: tables 1100-1135, then 911 or 913, 935 and 4501."""

from collections.abc import Collection, Sequence
from functools import partial

from arp_inputs.edcm.lists import in_use, list_form, records_of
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
from arp_inputs.files.books import Book
from arp_inputs.files.labels import normalise
from arp_inputs.tables.labelled.layout import Layout
from arp_inputs.tables.lines import Place
from arp_inputs.tables.lists import Columns, Records, find_records
from arp_inputs.tables.numbered_tables import Table
from arp_inputs.tables.table_finding import (
    Form,
    Tables,
    disagreement,
    find_tables,
    named_like,
    one_table,
    several_models,
    untitled_lists,
)
from cdcm_les.base.problems import InputError, Problem, Source
from edcm_les.inputs import GENERAL_SPECS, Method

_TEXTS = {"company": "Company", "year": "Year", "data_version": "Version"}
_POWER_FLOW: dict[int, Method] = {911: "FCP", 913: "LRIC"}
_OVERRIDE = 1132
_SITES, _RESULTS = 935, 4501


def _forms() -> dict[int, Form]:
    headings = {1100: list(_TEXTS.values()), _OVERRIDE: ["132kV/HV"]}
    for name, (number, label) in GENERAL.items():
        levels = [text for level in GENERAL_SPECS[name].levels for text in level_names(level)]
        headings.setdefault(number, []).extend(levels or [label])
    forms = {number: Form(title, headings[number]) for number, title in TABLE_TITLES.items()}
    forms |= {number: list_form(method, LOCATION_COLUMNS[method]) for number, method in _POWER_FLOW.items()}
    return forms | {_SITES: list_form("Tariff data", SITE_COLUMNS), _RESULTS: list_form("", RESULT_COLUMNS)}


_FORMS = _forms()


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


def _records(table: Table, columns: Columns, optional: Collection[str] = ()) -> Records:
    required = [name for name in columns if name not in optional]
    return in_use(records_of(table, partial(find_records, columns=columns, required=required)), f"table {table.number}")


def _list(tables: Tables, number: int, file: str, columns: Columns, optional: Collection[str] = ()) -> Records:
    problems: list[Problem] = []
    table = one_table(tables, number, _FORMS[number].title, file, problems)
    if table is None:
        raise InputError(problems)
    return _records(table, columns, optional)


def _power_flow_table(tables: Tables, file: str) -> int:
    found = [number for number in _POWER_FLOW if number in tables]
    found = [number for number in found if tables[number][0].cells] or found
    if len(found) != 1:
        cause = "there is both a table 911 (FCP) and" if found else "there is neither a table 911 (FCP) nor"
        fix = "Keep the one for your method, or give the list with --locations."
        raise InputError(Problem("method", f"{cause} a table 913 (LRIC)", fix, Source(file)))
    return found[0]


def find_results(book: Book, layout: Layout, places: Places) -> None:
    """Table 4501 or, failing that, a list with most of its headings."""
    sheets = [layout.sheet(book, layout.tariff_sheet)] if layout.tariff_sheet else list(book.sheets())
    titled = find_tables(sheets, {_RESULTS: _FORMS[_RESULTS]}).get(_RESULTS, [])
    tables = [table for table in titled if table.cells]
    if not tables:
        untitled = untitled_lists(sheets, list_form("charges", RESULT_COLUMNS), len(RESULT_COLUMNS) - 2)
        tables = [table for table in untitled if table.cells] or titled
    if layout.sheets:
        tables = named_like(tables, layout.sheet(book, layout.sheets[0]))
    with places.looking_for("results"):
        if problem := disagreement(tables):
            raise InputError(problem)
        if tables and not tables[0].cells:
            raise InputError(Problem("blank-cell", "their table has no charges", "Recalculate it.", tables[0].source))
        if tables:
            places.lists["results"] = _records(tables[0], RESULT_COLUMNS)


def find_numbered(book: Book, layout: Layout) -> Places | None:
    """None if the workbook is not in this layout."""
    sheets = [layout.sheet(book, name) for name in layout.sheets] or book.sheets()
    tables, file = find_tables(sheets, {n: form for n, form in _FORMS.items() if n != _RESULTS}), book.name
    if not any(tables[number][0].cells for number in (_SITES, 1101, 1110, 1133) if number in tables):
        return None
    if problem := several_models(tables, 1101, file):
        raise InputError(problem)
    places = Places("numbered", files=[layout.file] if layout.file else [])
    _find_general(tables, file, places)
    with places.looking_for("locations"):
        number = _power_flow_table(tables, file)
        places.lists["locations"] = _list(tables, number, file, LOCATION_COLUMNS[_POWER_FLOW[number]])
    with places.looking_for("sites"):
        places.lists["sites"] = _list(tables, _SITES, file, SITE_COLUMNS, EXTRAS)
    find_results(book, layout, places)
    return places
