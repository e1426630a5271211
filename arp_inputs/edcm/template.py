"""Our own input workbook: a list of general inputs, and sheets of locations and sites."""

from arp_inputs.books import Book
from arp_inputs.cells import is_blank
from arp_inputs.edcm.lists import nearest
from arp_inputs.edcm.locations import find_locations
from arp_inputs.edcm.places import Places, at
from arp_inputs.edcm.sites import find_sites
from arp_inputs.edcm.vocabulary import GENERAL, level_names
from arp_inputs.format_version import check_version
from arp_inputs.grid import Place
from arp_inputs.labels import normalise
from arp_inputs.records import Records, find_records
from arp_inputs.sheets import Sheet
from cdcm_les.problems import InputError, Problem, Source, did_you_mean, raise_if_any
from edcm_les.dataset import Entry
from edcm_les.headings import COMPANY, DATA_VERSION, FORMAT_VERSION, GENERAL_COLUMNS, VERSION, YEAR, capitalised
from edcm_les.inputs import GENERAL_SPECS

_INPUT, _LEVEL, _, _VALUE = GENERAL_COLUMNS
_TEXTS = {"version": VERSION, "company": COMPANY, "year": YEAR, "data_version": DATA_VERSION}
_LABELS = _TEXTS | {name: capitalised(spec.label) for name, spec in GENERAL_SPECS.items()}
_NAMES = {normalise(label): name for name, (_, label) in GENERAL.items()} | {
    normalise(text): name for name, label in _LABELS.items() for text in (name, label)
}


def _sheet(book: Book, name: str) -> Sheet | None:
    return next((book.sheet(found) for found in book.sheet_names if normalise(found) == normalise(name)), None)


def is_template(book: Book) -> bool:
    """A text file can only be our list of general inputs."""
    return book.sheet_names == [""] or _sheet(book, "General") is not None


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


def _find_general(sheet: Sheet, places: Places) -> None:
    records = find_records([sheet], dict.fromkeys(GENERAL_COLUMNS, ()), (_INPUT, _LEVEL, _VALUE))
    problems: list[Problem] = []
    found: dict[Entry, Place] = {}
    for row in records.rows:
        if entry := _entry(records, row, problems):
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
    _find_general(_sheet(book, "General") or book.sheet(""), places)
    for name, find in (("locations", find_locations), ("sites", find_sites)):
        with places.looking_for(name):
            if (sheet := _sheet(book, name)) is None:
                fix = f"Add one, or give the list with --{name}."
                raise InputError(Problem("missing-sheet", f"there is no {name.title()} sheet", fix, Source(book.name)))
            places.lists[name] = find([sheet])
    return places
