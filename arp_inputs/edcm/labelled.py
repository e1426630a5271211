"""The official EDCM model's input sheets, found by label, with a layout file to correct any miss."""

import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from arp_inputs.edcm.labelled_lists import Candidate, Kind, as_records, candidates, given_fields
from arp_inputs.edcm.places import Places, at
from arp_inputs.edcm.sites import EXTRAS
from arp_inputs.edcm.vocabulary import DESCRIPTION, LOCATION_COLUMNS, RESULT_COLUMNS, SITE_COLUMNS
from arp_inputs.files.books import Book
from arp_inputs.files.labels import charging_year
from arp_inputs.files.sheets import Sheet
from arp_inputs.tables.labelled.layout import Layout, Shape, read_layout
from arp_inputs.tables.labelled.picking import Picker
from arp_inputs.tables.labelled.search import Search, search
from arp_inputs.tables.labelled.sheet_roles import Role, role_of, subjects, title_cells
from arp_inputs.tables.labelled.vocabulary import years_in
from arp_inputs.tables.lines import title_of
from cdcm_les.base.problems import InputError, Problem, Source, raise_if_any
from cdcm_les.base.years import year_label
from edcm_les.headings import LINK_COLUMN
from edcm_les.inputs import GENERAL_SPECS, LOCATION_SPECS, SITE_SPECS

SITES = Kind("site", SITE_COLUMNS, SITE_SPECS, EXTRAS)
LOCATIONS = {method: Kind("location", columns, LOCATION_SPECS) for method, columns in LOCATION_COLUMNS.items()}
_RESULTS = Kind("site", RESULT_COLUMNS, {})
_LAYOUT_NAMES = [*GENERAL_SPECS, *(k.layout_name(c) for k in (SITES, *LOCATIONS.values()) for c in k.columns)]
_RESULT_SHEET = re.compile(r"ehv tariffs|^results?$", re.IGNORECASE)


def shape_of(name: str) -> Shape:
    levels = GENERAL_SPECS[name].levels
    return Shape([levels] if levels else [])


def _trust(one: Candidate) -> tuple[bool, bool, Role, bool]:
    """The model turns its lists round on sheets of their own, and keeps an empty one for the other method."""
    role = role_of(one.sheet, DESCRIPTION)
    if role >= Role.MARKED:  # A copy stands among tables of other kinds; a titled sheet's own list may be numbered.
        others = sum(title.kind != "input" for text in one.sheet.texts() if (title := title_of(text)))
        role = Role.INPUT if others <= (role is Role.INPUT) else Role.MARKED
    turned = any("transposed" in text.lower() for text in (one.sheet.name, *subjects(one.sheet)))
    return one.has_records, not one.length, role, not turned


def _one(found: Sequence[Candidate], what: str) -> Candidate | None:
    """Lists that are trusted alike must be the same, unless one has only a few of the columns."""
    best = max(map(_trust, found), default=None)
    alike = sorted((one for one in found if _trust(one) == best), key=lambda one: -len(one.fields))
    rivals = [one for one in alike[1:] if one.has_records and 2 * len(one.fields) > len(alike[0].fields)]
    own = alike[:1] + [one for one in rivals if not one.repeats(alike[0])]
    if len(own) > 1:
        cause = f'there are lists of {what} on both "{own[0].sheet.name}" and "{own[1].sheet.name}"'
        fix = 'Clear one, or name the input sheets in a layout file, like sheets = ["General inputs", ...].'
        raise InputError(Problem("repeated-table", cause, fix, Source(own[0].sheet.file)))
    return own[0] if own else None


def _settle(book: Book, layout: Layout, places: Places, kind: Kind, found: Sequence[Candidate]) -> None:
    """One list: what the layout file gives, and for the rest what was found."""
    name, problems = f"{kind.name}s", list[Problem]()
    given = given_fields(book, layout, kind, problems, places.warnings)
    complete = all(column in given or column in kind.optional for column in kind.columns)
    candidate = None if complete else _one(found, name)
    places.fields[name] = fields = (candidate.fields if candidate else {}) | given
    if not fields:
        fix = f"Give it with --{name}, or give its cells in a layout file: --inspect writes one."
        problems.append(Problem("missing-table", f"no list of {name} was found", fix, Source(book.name)))
    problems += [
        Problem("repeated-column", f'there are two "{column}" headings', "Name one in a layout file.", source)
        for column, source in (candidate.repeated.items() if candidate else ())
        if column not in given
    ]
    raise_if_any(problems)
    places.lists[name] = as_records(fields, kind, Source(book.name, candidate.sheet.name if candidate else ""), layout)


def _find_locations(book: Book, layout: Layout, places: Places, sheets: Sequence[Sheet]) -> list[Candidate]:
    """The two methods' lists share some headings, so each sheet counts for the method that it fits better."""
    best: dict[str, tuple[Kind, Candidate]] = {}
    for kind in LOCATIONS.values():
        for one in candidates(sheets, kind, layout.labels):
            if one.sheet.name not in best or len(one.fields) > len(best[one.sheet.name][1].fields):
                best[one.sheet.name] = kind, one
    found = [one for _, one in best.values()]
    stated = layout.inputs.get(None, {})
    with places.looking_for("locations"):
        kinds = [kind for method, kind in LOCATIONS.items() if stated.get(kind.layout_name(LINK_COLUMN[method]))]
        if not kinds and (chosen := _one(found, "locations")):
            kinds = [best[chosen.sheet.name][0]]
        kind = (*kinds, LOCATIONS["FCP"])[0]
        _settle(book, layout, places, kind, [one for own, one in best.values() if own is kind])
    return found


def _find_results(book: Book, layout: Layout, places: Places) -> None:
    """On a sheet that says that it holds the results or, failing that, the one list that has every charge."""
    said = [x for x in book.sheets() if any(_RESULT_SHEET.search(text.strip()) for text in (x.name, *subjects(x)[:1]))]
    said = [layout.sheet(book, layout.tariff_sheet)] if layout.tariff_sheet else said
    found = [one for one in candidates(said, _RESULTS, layout.labels) if one.has_records]
    if not found and not layout.tariff_sheet:
        found = candidates(list(book.sheets()), _RESULTS, layout.labels)
        found = [one for one in found if one.has_records and len(one.fields) == len(RESULT_COLUMNS)]
    if found or said:
        with places.looking_for("results"):
            best = _one(found, "charges")
            where = Source(book.name, (best.sheet if best else said[0]).name)
            places.lists["results"] = as_records(best.fields if best else {}, _RESULTS, where, layout)


def _find_general(found: Search, layout: Layout, places: Places) -> None:
    picker = Picker(found)
    for name, spec in GENERAL_SPECS.items():
        given = layout.entries(found.book, name, shape_of(name), None, places.faults_of(name))
        for level, label in enumerate(spec.levels or (None,)):
            keys = [(label,)] if label else [(None,), ("132kV/HV",)] if DESCRIPTION.inputs[name].axes else []
            if cell := given.get((level,) if label else ()):
                places.general[name, level] = cell
            elif value := picker.number(name, *keys, blank=0.0, required=spec.blank is None):
                places.general[name, level] = at(value.place)  # Whether it may be blank is settled when it is read.
    for name, problems in picker.problems_by_input().items():
        places.faults_of(name).extend(
            replace(p, fix=p.fix.replace("les-tariffs inspect", "--inspect")) for p in problems
        )


def _find_texts(found: Search, layout: Layout, places: Places) -> None:
    book = found.book
    sheets = found.with_covers()
    for name, labels in (("company", ("Company", "DNO name", "DNO")), ("data_version", ("Data version",))):
        if cells := found.texts(labels, sheets):
            places.texts[name] = cells[0].content, cells[0].source
    stated = {charging_year(cell.content): cell.source for cell in found.texts(("Charging year", "Year"), sheets)}
    stated.pop(None, None)
    titled = {y: Source(book.name, s.name) for s in sheets for text in title_cells(s)[:2] for y in years_in(text)}
    years = {layout.year: layout.source("year")} if layout.year else stated or titled
    if len(years) == 1:
        places.texts["year"] = next((year_label(year or 0), source) for year, source in years.items())
    else:
        cause = "the workbook shows more than one charging year" if years else "the charging year was not found"
        fix = 'Give it in a layout file, like year = "2022/23": --inspect writes one.'
        places.faults_of("year").append(Problem("year", cause, fix, Source(book.name)))
    if layout.company:
        places.texts["company"] = layout.company, layout.source("company")


def find_labelled(book: Book, layout_file: Path | None) -> Places:
    layout = read_layout(layout_file, DESCRIPTION.model) if layout_file else Layout()
    raise_if_any(layout.unknown_inputs(_LAYOUT_NAMES))
    if layout.years:
        cause = "an EDCM workbook holds one year, so there can be no tables by year"
        raise InputError(Problem("layout-setting", cause, "Put the inputs under [inputs].", layout.source("years")))
    places = Places("official", files=[layout.file] if layout.file else [])
    sheets = [layout.sheet(book, name) for name in layout.sheets] or [
        sheet for sheet in book.sheets() if role_of(sheet, DESCRIPTION) is not Role.OTHER
    ]
    sites = candidates(sheets, SITES, layout.labels)
    with places.looking_for("sites"):
        _settle(book, layout, places, SITES, sites)
    lists = (*sites, *_find_locations(book, layout, places, sheets))
    listed = {one.sheet for one in lists if one.has_records or not one.length}
    _find_results(book, layout, places)

    # The lists' sheets are long, and use the names of levels as headings.
    found = search(book, DESCRIPTION, layout, skip=() if listed.issuperset(sheets) else listed)
    _find_general(found, layout, places)
    _find_texts(found, layout, places)
    if not all(layout.inputs.get(None, {}).get(name) for name, spec in GENERAL_SPECS.items() if spec.blank is None):
        places.warnings += found.warnings
    return places
