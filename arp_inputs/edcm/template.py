"""Our own input workbook: a list of general inputs, and sheets of locations and sites."""

from collections.abc import Callable
from functools import partial

from arp_inputs.edcm.lists import list_form, nearest, records_of
from arp_inputs.edcm.locations import find_locations
from arp_inputs.edcm.places import Places, at
from arp_inputs.edcm.sites import find_sites
from arp_inputs.edcm.vocabulary import GENERAL, LOCATION_COLUMNS, SITE_COLUMNS, level_names
from arp_inputs.files.books import Book
from arp_inputs.files.cells import is_blank
from arp_inputs.files.labels import normalise
from arp_inputs.files.sheets import Sheet
from arp_inputs.tables.format_version import check_version
from arp_inputs.tables.lines import Place, lines_of
from arp_inputs.tables.lists import Records, find_records
from arp_inputs.tables.numbered_tables import Table
from arp_inputs.tables.table_finding import disagreement, heads_other_figures, untitled_lists
from cdcm_les.base.problems import InputError, Problem, Source, did_you_mean, raise_if_any
from edcm_les.dataset import Entry
from edcm_les.headings import COMPANY, DATA_VERSION, FORMAT_VERSION, GENERAL_COLUMNS, VERSION, YEAR, capitalised
from edcm_les.inputs import GENERAL_SPECS

_INPUT, _LEVEL, _, _VALUE = GENERAL_COLUMNS
_TEXTS = {"version": VERSION, "company": COMPANY, "year": YEAR, "data_version": DATA_VERSION}
_LABELS = _TEXTS | {name: capitalised(spec.label) for name, spec in GENERAL_SPECS.items()}
_NAMES = {normalise(label): name for name, (_, label) in GENERAL.items()} | {
    normalise(text): name for name, label in _LABELS.items() for text in (name, label)
}
_COLUMNS = dict.fromkeys(GENERAL_COLUMNS, ())
_find_general = partial(find_records, columns=_COLUMNS, required=(_INPUT, _LEVEL, _VALUE))
# By the name that we give its sheet: each list's form, and how many of its headings mark it.
_LISTS = {
    "general": (list_form("general inputs", {_INPUT: (), _LEVEL: (), _VALUE: ()}), 3),
    "locations": (list_form("locations", *LOCATION_COLUMNS.values()), 5),
    "sites": (list_form("sites", SITE_COLUMNS), 10),
}


def _named(book: Book, name: str) -> list[Sheet]:
    return [book.sheet(found) for found in book.sheet_names if normalise(found) == name][:1]


def _tables(book: Book, name: str) -> list[Table]:
    """The list on the sheet that we named for it, whatever else repeats it; or else on any sheet."""
    named = untitled_lists(_named(book, name), *_LISTS[name])
    if named and named[0].cells:
        return named
    return [table for table in untitled_lists(book.sheets(), *_LISTS[name]) if table.cells] or named


def is_template(book: Book) -> bool:
    """Any model may have a list of inputs and values, but not with our sheet's name or a format version."""
    return any(
        table.sheet in _named(book, "general") or normalise(VERSION) in {normalise(name) for name, _ in table.cells}
        for table in _tables(book, "general")
    )


def _records(book: Book, name: str, find: Callable[[list[Sheet]], Records]) -> Records:
    tables = _tables(book, name) if book.sheet_names != [""] else []
    if problem := disagreement(tables):
        raise InputError(problem)
    if tables:
        return records_of(tables[0], find)
    if sheets := _named(book, name) or (_named(book, "") if name == "general" else []):
        return find(sheets)
    fix = f"Add one, or give the list with --{name}."
    raise InputError(Problem("missing-sheet", f"there is no {name.title()} sheet", fix, Source(book.name)))


def _entry(records: Records, row: int, problems: list[Problem]) -> Entry | None:
    label, level = records.text(row, _INPUT), records.text(row, _LEVEL)
    name = _NAMES.get(normalise(label))
    if name is None:
        if not is_blank(records.cell(row, _VALUE)):
            fix = nearest(label, _LABELS.values(), "Compare it with a new template, or remove the row.")
            problems.append(
                Problem("unknown-input", f'"{label[:80]}" is not an input', fix, records.source(row, _INPUT))
            )
        return None
    levels = GENERAL_SPECS[name].levels if name in GENERAL_SPECS else ()
    known = {normalise(text): index for index, own in enumerate(levels) for text in level_names(own)}
    if levels and normalise(level) not in known:
        cause = f'"{level[:40]}" is not a level of the {GENERAL_SPECS[name].label}'
        problems.append(Problem("unknown-level", cause, did_you_mean(level, levels), records.source(row, _LEVEL)))
        return None
    return name, known.get(normalise(level), 0)


def _read_general(records: Records, places: Places) -> None:
    sheet, lines = records.sheet, lines_of(records.sheet)
    problems: list[Problem] = []
    found: dict[Entry, Place] = {}
    has_ended = False
    for row in records.rows:
        name = _NAMES.get(normalise(records.text(row, _INPUT)))
        has_ended |= not name and row in lines and heads_other_figures(sheet, lines, row, [records.columns[_VALUE]])
        entry = _entry(records, row, [] if has_ended else problems)
        # A row that names an input again only mentions it, if it has no value or is under other headings.
        if entry and not (entry in found and (has_ended or is_blank(records.cell(row, _VALUE)))):
            place = Place(sheet, row, records.columns[_VALUE])
            if found.setdefault(entry, place) is not place:
                cause = f"this input is also at {found[entry].source.place}"
                problems.append(Problem("repeated-row", cause, "Keep one of them.", place.source))
    if version := found.pop(("version", 0), None):
        check_version(version.content, FORMAT_VERSION, "template", version.source)
    raise_if_any(problems)
    places.texts = {name: (place.content, place.source) for (name, _), place in found.items() if name in _TEXTS}
    places.general = {entry: at(place) for entry, place in found.items() if entry[0] in GENERAL_SPECS}


def find_template(book: Book) -> Places:
    places = Places("template")
    _read_general(_records(book, "general", _find_general), places)
    for name, find in (("locations", find_locations), ("sites", find_sites)):
        with places.looking_for(name):
            places.lists[name] = _records(book, name, find)
    return places
