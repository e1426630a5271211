"""Find the lists of sites, locations and results, in each layout."""

import re
from collections.abc import Collection, Sequence
from functools import partial

from arp_inputs.edcm.labelled_lists import Candidate, Fields, Kind, ListFinder, as_records, given_fields
from arp_inputs.edcm.labels import LOCATION_COLUMNS, RESULT_COLUMNS, SITE_COLUMNS
from arp_inputs.edcm.lists import in_use, list_form, records_of
from arp_inputs.edcm.locations import find_locations
from arp_inputs.edcm.sites import EXTRAS, find_sites
from arp_inputs.files.books import Book
from arp_inputs.files.labels import normalise
from arp_inputs.files.sheets import Sheet
from arp_inputs.tables.file_kinds import kind_of
from arp_inputs.tables.labelled.layout import Given
from arp_inputs.tables.labelled.sheet_roles import Role, role_of, subjects
from arp_inputs.tables.labelled.surroundings import unconfirmed
from arp_inputs.tables.lines import Place, title_of
from arp_inputs.tables.lists import Columns, Records, find_records
from arp_inputs.tables.models.packs import ListColumn, Lists, Pack
from arp_inputs.tables.numbered_tables import FoundTable
from arp_inputs.tables.old_copies import is_superseded
from arp_inputs.tables.table_finding import disagreement, untitled_lists
from cdcm_les.base.problems import InputError, Problem, Source, gathering, raise_if_any
from edcm_les.headings import LINK_COLUMN, VERSION
from edcm_les.inputs import LOCATION_SPECS, SITE_SPECS, Method

SITES = Kind("site", SITE_COLUMNS, SITE_SPECS, EXTRAS)
LOCATIONS = {method: Kind("location", columns, LOCATION_SPECS) for method, columns in LOCATION_COLUMNS.items()}
_RESULTS = Kind("site", RESULT_COLUMNS, {})
POWER_FLOW: dict[int, Method] = {911: "FCP", 913: "LRIC"}
_GENERAL_COLUMNS: Columns = {"Input": (), "Level": (), "Value": ()}
# By the name that our template gives its sheet: each list's form, and how many of its headings mark it.
_OUR_LISTS = {
    "general": (list_form("general inputs", _GENERAL_COLUMNS), 3),
    "locations": (list_form("locations", *LOCATION_COLUMNS.values()), 5),
    "sites": (list_form("sites", SITE_COLUMNS), 10),
}
_RESULT_SHEET = re.compile(r"ehv tariffs|^results?$", re.IGNORECASE)


def _trust(pack: Pack, one: Candidate) -> tuple[bool, bool, Role, bool]:
    """The model turns its lists round on sheets of their own, and keeps an empty one for the other method."""
    role = role_of(one.sheet, pack.model.labels)
    if role >= Role.MARKED:  # A copy stands among tables of other kinds; a titled sheet's own list may be numbered.
        others = sum(title.kind != "input" for text in one.sheet.texts() if (title := title_of(text)))
        role = Role.INPUT if others <= (role is Role.INPUT) else Role.MARKED
    turned = any("transposed" in text.lower() for text in (one.sheet.name, *subjects(one.sheet)))
    return one.has_records, not one.length, role, not turned


def _one(pack: Pack, found: Sequence[Candidate], what: str) -> Candidate | None:
    """Lists that are trusted alike must be the same, unless one has only a few of the columns."""
    best = max((_trust(pack, one) for one in found), default=None)
    alike = sorted((one for one in found if _trust(pack, one) == best), key=lambda one: -len(one.fields))
    rivals = [one for one in alike[1:] if one.has_records and 2 * len(one.fields) > len(alike[0].fields)]
    own = alike[:1] + [one for one in rivals if not one.repeats(alike[0])]
    if len(own) > 1 and what == "charges":  # They are only checked against, so a wrong choice shows.
        own = [one for one in own if not is_superseded(one.sheet, pack.shown_year)] or own
    if len(own) > 1:
        cause = f'there are lists of {what} on both "{own[0].sheet.name}" and "{own[1].sheet.name}"'
        fix = 'Clear one, or name the input sheets in a layout file, like sheets = ["General inputs", ...].'
        raise InputError(Problem("repeated-table", cause, fix, Source(own[0].sheet.file)))
    return own[0] if own else None


def _unconfirmed_columns(pack: Pack, kind: Kind, given: Fields, found: Sequence[Candidate]) -> dict[str, Given]:
    """The first cell of each column whose address has no recorded surroundings, and is under no heading of its own."""
    doubtful = {}
    for column, cells in given.items():
        headed = {cell.source for one in found for cell in one.fields.get(column, ())}
        first = cells[0]
        if first.place and first.address not in pack.layout.surroundings and first.source not in headed:
            doubtful[kind.layout_name(column)] = first
    return doubtful


def _settle(pack: Pack, lists: Lists, kind: Kind, found: Sequence[Candidate]) -> None:
    """One list: what the layout file gives, and for the rest what was found."""
    book, layout, name, problems = pack.book, pack.layout, f"{kind.name}s", list[Problem]()
    given = given_fields(book, layout, kind, problems, lists.warnings)
    lists.warnings += unconfirmed(layout, _unconfirmed_columns(pack, kind, given, found))
    complete = all(column in given or column in kind.optional for column in kind.columns)
    candidate = None if complete else _one(pack, found, name)
    fields = (candidate.fields if candidate else {}) | given
    lists.columns |= {kind.layout_name(column): cells for column, cells in fields.items()}
    if not fields:
        fix = f"Give it with --{name}, or give its cells in a layout file: les-tariffs inspect writes one."
        problems.append(Problem("missing-table", f"no list of {name} was found", fix, Source(book.name)))
    problems += [
        Problem("repeated-column", f'there are two "{column}" headings', "Name one in a layout file.", source)
        for column, source in (candidate.repeated.items() if candidate else ())
        if column not in given
    ]
    raise_if_any(problems)
    lists.records[name] = as_records(fields, kind, Source(book.name, candidate.sheet.name if candidate else ""), layout)


def _find_locations(pack: Pack, lists: Lists, sheets: Sequence[Sheet]) -> list[Candidate]:
    """The two methods' lists share some headings, so each sheet counts for the method that it fits better."""
    best: dict[str, tuple[Kind, Candidate]] = {}
    for kind in LOCATIONS.values():
        for one in ListFinder(pack, kind).candidates(sheets):
            if one.sheet.name not in best or len(one.fields) > len(best[one.sheet.name][1].fields):
                best[one.sheet.name] = kind, one
    found = [one for _, one in best.values()]
    stated = pack.layout.inputs.get(None, {})
    with gathering(lists.faults["locations"]):
        kinds = [kind for method, kind in LOCATIONS.items() if stated.get(kind.layout_name(LINK_COLUMN[method]))]
        if not kinds and (chosen := _one(pack, found, "locations")):
            kinds = [best[chosen.sheet.name][0]]
        kind = (*kinds, LOCATIONS["FCP"])[0]
        _settle(pack, lists, kind, [one for own, one in best.values() if own is kind])
    return found


def _find_results(pack: Pack, lists: Lists) -> None:
    """On a sheet that says that it holds the results or, failing that, the one list that has every charge."""
    book, layout = pack.book, pack.layout
    said = [x for x in book.sheets() if any(_RESULT_SHEET.search(text.strip()) for text in (x.name, *subjects(x)[:1]))]
    said = [layout.sheet(book, layout.tariff_sheet)] if layout.tariff_sheet else said
    found = [one for one in ListFinder(pack, _RESULTS).candidates(said) if one.has_records]
    if not found and not layout.tariff_sheet:
        found = ListFinder(pack, _RESULTS).candidates(list(book.sheets()))
        found = [one for one in found if one.has_records and len(one.fields) == len(RESULT_COLUMNS)]
    if found or said:
        with gathering(lists.faults["results"]):
            best = _one(pack, found, "charges")
            where = Source(book.name, (best.sheet if best else said[0]).name)
            lists.records["results"] = as_records(best.fields if best else {}, _RESULTS, where, layout)


def _by_label(pack: Pack) -> Lists:
    book, layout, lists = pack.book, pack.layout, Lists()
    sheets = [layout.sheet(book, name) for name in layout.sheets] or [
        sheet for sheet in book.sheets() if role_of(sheet, pack.model.labels) is not Role.OTHER
    ]
    sites = ListFinder(pack, SITES).candidates(sheets)
    with gathering(lists.faults["sites"]):
        _settle(pack, lists, SITES, sites)
    listed = {x.sheet for x in (*sites, *_find_locations(pack, lists, sheets)) if x.has_records or not x.length}
    _find_results(pack, lists)
    # The lists' sheets are long, and use the names of levels as headings.
    lists.sheets = set() if listed.issuperset(sheets) else listed
    return lists


def _records(table: FoundTable, columns: Columns, optional: Collection[str] = ()) -> Records:
    required = [name for name in columns if name not in optional]
    return in_use(records_of(table, partial(find_records, columns=columns, required=required)), f"table {table.number}")


def _numbered(pack: Pack, name: str) -> Records:
    numbers = [935] if name == "sites" else [number for number in POWER_FLOW if number in pack.found]
    if len(numbers) > 1:
        numbers = [number for number in numbers if pack.found[number][0].cells] or numbers
    if len(numbers) != 1:
        cause = "there is both a table 911 (FCP) and" if numbers else "there is neither a table 911 (FCP) nor"
        fix = "Keep the one for your method, or give the list with --locations."
        raise InputError(Problem("method", f"{cause} a table 913 (LRIC)", fix, Source(pack.book.name)))
    if (table := pack.table(numbers[0], problems := list[Problem]())) is None:
        raise InputError(problems)
    return _records(table, SITE_COLUMNS if name == "sites" else LOCATION_COLUMNS[POWER_FLOW[numbers[0]]], EXTRAS)


def _named(book: Book, name: str) -> list[Sheet]:
    return [book.sheet(found) for found in book.sheet_names if normalise(found) == name][:1]


def _tables(book: Book, name: str) -> list[FoundTable]:
    """The list on the sheet that we named for it, whatever else repeats it; or else on any sheet."""
    named = untitled_lists(_named(book, name), *_OUR_LISTS[name])
    if named and named[0].cells:
        return named
    return [table for table in untitled_lists(book.sheets(), *_OUR_LISTS[name]) if table.cells] or named


def general_sheets(book: Book) -> list[Sheet]:
    """Any model may have a list of inputs and values, but not with our sheet's name or a format version."""
    tables, own = _tables(book, "general"), _named(book, "general")
    if book.sheet_names == [""] and not kind_of(book):  # saved as CSV
        own = list(book.sheets())
    if not tables and any(VERSION in sheet.texts() for sheet in own):
        return [find_records(own, _GENERAL_COLUMNS, _GENERAL_COLUMNS).sheet]  # which names any heading that is lost
    names = {normalise(name) for table in tables for name, _ in table.cells}
    return [x.sheet for x in tables] if normalise(VERSION) in names or any(x.sheet in own for x in tables) else []


def _in_template(pack: Pack, name: str) -> Records:
    book, find = pack.book, find_sites if name == "sites" else find_locations
    tables = _tables(book, name) if book.sheet_names != [""] else []
    if problem := disagreement(tables):
        raise InputError(problem)
    if tables or _named(book, name):
        return records_of(tables[0], find) if tables else find(_named(book, name))
    fix = f"Add one, or give the list with --{name}."
    raise InputError(Problem("missing-sheet", f"there is no {name.title()} sheet", fix, Source(book.name)))


def find_lists(pack: Pack) -> Lists:
    if pack.kind == "official":
        return _by_label(pack)
    lists = Lists()
    for name in ("locations", "sites"):
        with gathering(lists.faults[name]):
            lists.records[name] = (_numbered if pack.kind == "numbered" else _in_template)(pack, name)
    with gathering(lists.faults["results"]):
        if (table := pack.results_table()) and not table.cells:
            raise InputError(Problem("blank-cell", "their table has no charges", "Recalculate it.", table.source))
        if table:
            lists.records["results"] = _records(table, RESULT_COLUMNS)
    return lists


def list_columns(pack: Pack) -> list[ListColumn]:
    """Each column's cells. Reading by label keeps whatever part of a list it can find."""
    lists, kinds = pack.lists, {"locations": LOCATIONS["FCP"], "sites": SITES}
    whole = pack.kind == "official" or kinds.keys() <= lists.records.keys()
    cells = dict(lists.columns if whole else _by_label(pack).columns)
    for name, records in lists.records.items() if pack.kind != "official" else ():
        rows = range(records.rows[0], records.rows[-1] + 1) if records.rows and name in kinds else ()
        for column, at in records.columns.items() if rows else ():
            cells[kinds[name].layout_name(column)] = [Given.at(Place(records.sheet, row, at)) for row in rows]
    method: Method = "LRIC" if {"location_linked", "location_remote_charge_1"} & cells.keys() else "FCP"
    return [
        ListColumn(x.layout_name(c), headings[0], x.name, c in x.optional, cells.get(x.layout_name(c), []))
        for x in (LOCATIONS[method], SITES)
        for c, headings in x.columns.items()
    ]
