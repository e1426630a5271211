"""Show what is read from a workbook and from where, above all when it cannot be priced."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import count
from pathlib import Path
from typing import Any

import numpy as np

from arp_inputs.files.labels import tidy
from arp_inputs.tables.labelled.layout import FORMAT_VERSION, Index, Shape
from arp_inputs.tables.labelled.layout_lines import lines_for
from arp_inputs.tables.lines import Place
from arp_inputs.tables.models.gathered_inputs import Gathered
from arp_inputs.tables.models.official import likely_cells
from arp_inputs.tables.models.packs import Draft, ListColumn, Pack
from arp_inputs.tables.models.years import means_every_year
from cdcm_les.base.problems import InputError, Problem, Source, gathering, with_years
from cdcm_les.base.provenance import Provenance
from cdcm_les.base.wording import capitalised
from cdcm_les.base.years import year_label
from cdcm_les.dataset import Dataset, Entry
from les_tariffs.base import Frame, PathName, Results, frame
from les_tariffs.model import Model, open_workbook, read_dataset
from les_tariffs.public_calls import public
from les_tariffs.workflows.inspection.models import MODELS
from les_tariffs.workflows.inspection.pointing import Pointing
from outputs.inspection.layout_file import LayoutInput, layout_bytes
from outputs.inspection.survey import MISSING, InputRow, Survey, print_survey, survey_files
from outputs.style.results_folder import Content


@dataclass(frozen=True, repr=False)
class Inspection(Results):
    _survey: Survey
    _layout: bytes
    _pack: Pack

    _command = "inspect"
    _main_tables = ("inputs",)

    def __repr__(self) -> str:
        return f"<Inspection: {self._survey.verdict}>"

    @property
    def inputs(self) -> Frame:
        """As in inspection.csv: a row for each value, found or missing."""
        return frame(InputRow._fields, self._survey.rows)

    @property
    def problems(self) -> list[str]:
        """What stops the workbook from being priced."""
        return list(map(str, self._survey.problems))

    @property
    def model(self) -> str:
        """The model that the workbook was taken for, such as "CDCM"."""
        return self._pack.model.name

    @property
    def problem_details(self) -> Sequence[Problem]:
        """Each problem as its `check`, `cause`, `fix` and `source`."""
        return self._survey.problems

    @property
    def likely_cells(self) -> dict[str, list[tuple[str, Source]]]:
        """For each input with an entry missing, the labels that are likeliest to be its own, and their cells."""
        return likely_cells(self._pack, [row.input for row in self._survey.rows if row.status == MISSING])

    @property
    def years(self) -> list[str]:
        """Every charging year that the workbook holds."""
        return list(map(year_label, self._pack.years))

    @property
    def year(self) -> str:
        """The year asked for, or else the one that the workbook shows, or its first. Empty if nothing says."""
        return self._survey.main_year

    @cached_property
    def pointing(self) -> Pointing:
        """That year's sheets, and ways to turn a choice of cells into a layout file."""
        return Pointing(self._pack, self.year, self._survey.problems)

    @property
    def _provenance(self) -> Provenance:
        return self._survey.provenance

    def _files(self) -> Mapping[str, Content]:
        return survey_files(self._survey)

    def _print(self) -> None:
        print_survey(self._survey)

    @public
    def write(self, folder: PathName = "results") -> list[Path]:
        """Write inspection.xlsx, inspection.csv and layout.toml (layout-2.toml, if that would replace another)."""
        inputs = [file.path for file in self._provenance.files]
        name = free_name(Path(folder), "layout", ".toml", self._layout, inputs)
        return self._write(folder, {**self._files(), name: self._layout})


def free_name(folder: Path, stem: str, suffix: str, content: bytes, inputs: list[Path]) -> str:
    """A name for a file that users edit: one that is already there may hold their work."""

    def is_free(path: Path) -> bool:
        try:
            unchanged = path.stat().st_size == len(content) and path.read_bytes() == content
            return unchanged and not any(path.samefile(other) for other in inputs)
        except OSError:
            return True  # Absent, or else writing it will say what is wrong.

    names = (f"{stem}{suffix}" if n == 1 else f"{stem}-{n}{suffix}" for n in count(1))
    return next(name for name in names if is_free(folder / name))


def _status(entry: Entry, gathered: Gathered) -> str:
    place = gathered.places.get(entry)
    if entry not in gathered.sources:
        return MISSING
    if entry in gathered.given:
        return "given"
    if entry[0] in gathered.carried:
        return "not forecast"
    return "worked out" if not place else "blank" if place.is_empty else "read" if place.times == 1 else "converted"


def _rows(draft: Draft) -> Iterator[InputRow]:
    gathered, year = draft.gathered, year_label(draft.year) if draft.year else ""
    model = gathered.model
    for name, spec in model.specs.items():
        for index in gathered.indices(name):
            source = gathered.sources.get((name, index))
            if source or spec.default is None or (gathered.faults.get(name) and not index):
                value = float(gathered.array(name)[index]) if source else math.nan
                place = "" if not source else source.place if source.file == draft.pack.book.name else source.file
                entry = ", ".join(model.entry_labels(name, gathered.tariffs, index))
                yield InputRow(
                    year, name, entry, value, model.unit(name, index), place, _status((name, index), gathered)
                )


def _list_rows(column: ListColumn, year: str) -> Iterator[InputRow]:
    if not column.cells and not column.optional:
        yield InputRow(year, column.name, "", math.nan, "", "", MISSING)
    for n, cell in enumerate(column.cells, 1):
        value = cell.content if isinstance(cell.content, float) else tidy(cell.content)
        status = (
            "given" if not cell.place else "blank" if value == "" else "read" if cell.place.times == 1 else "converted"
        )
        yield InputRow(year, column.name, f"{column.each} {n}", value, "", cell.source.place, status)


def _list_input(column: ListColumn) -> LayoutInput:
    """Cells that form no one range are left to be found by label."""
    shape = Shape([list(map(str, range(len(column.cells))))] if len(column.cells) > 1 else [])
    lines = lines_for(shape, {(n,) if shape.axes else (): x.place or x.number for n, x in enumerate(column.cells)})
    note = f"{column.heading}: a cell for each {column.each}{' (optional)' * column.optional}."
    return LayoutInput(column.name, [note], lines if len(lines) == 1 else [("", "", 1.0)])


def _layout_input(name: str, gathered: Gathered) -> LayoutInput | None:
    """Cells in doubt are left to be found by label, so that a file passed back unchanged hides no problem."""
    spec, shape = gathered.model.specs[name], gathered.model.shape(name, gathered.tariffs)
    faults = list(dict.fromkeys(gathered.faults.get(name, ())))
    trusted = not faults and name not in gathered.carried and name not in gathered.model.unlisted
    cells: dict[Index, Place | float | None] = {}
    for index in gathered.indices(name):
        entry = (name, index)
        if entry in gathered.sources and entry in gathered.given:
            cells[index] = gathered.places.get(entry, float(gathered.array(name)[index]))
        elif entry in gathered.places and trusted:
            cells[index] = gathered.places[entry]
        elif entry not in gathered.sources and (spec.default is None or (faults and not index)):
            cells[index] = None
    source = next((at for (found, _), at in gathered.sources.items() if found == name), None)
    if not cells and (source is None or name in gathered.model.unlisted):
        return None
    notes = [f"{capitalised(spec.label)} ({spec.unit})."]
    lines = lines_for(shape, cells) if cells else [("", "", 1.0)]
    open_keys = [
        key.split(", ") for key, value, _ in lines if value == "" and key.count(", ") + bool(key) < len(shape.axes)
    ]
    for axis, labels in enumerate(shape.axes):
        if any(not {*key} & {*labels} for key in open_keys):
            used = sorted({index[axis] for index in gathered.indices(name)})
            notes.append(f"Order in a range: {'; '.join(labels[at] for at in used)}.")
    notes += [
        f"PROBLEM: {p.source.place + ': ' if p.source and p.source.place else ''}{p.cause}. {p.fix}" for p in faults[:3]
    ]
    if source and not cells:
        notes.append(f"Found by its labels at {source.place}, or worked out from there. To replace it, fill this in.")
    return LayoutInput(name, notes, lines)


def _layout_file(pack: Pack, drafts: list[Draft], columns: Sequence[ListColumn]) -> bytes:
    old = pack.layout
    settings: dict[str, object] = {"version": FORMAT_VERSION, "model": pack.model.name}
    if old.year or not pack.years:
        settings["year"] = year_label(old.year or drafts[0].year or 0) if old.year or drafts[0].year else ""
    chosen = {"company": old.company, "sheets": list(old.sheets), "tariff_sheet": old.tariff_sheet}
    tables = {
        year_label(draft.year) if draft.year and (len(pack.years) > 1 or old.years) else "": list(
            filter(None, (_layout_input(name, draft.gathered) for name in pack.model.specs))
        )
        for draft in drafts
    }
    if columns:
        tables[""] = [*tables.get("", ()), *map(_list_input, columns)]
    title = f"Where les-tariffs finds the inputs in {pack.book.name}."
    return layout_bytes(title, settings | {key: x for key, x in chosen.items() if x}, old.labels_as_typed, tables)


def _inspect_loaded(dataset: Dataset) -> Inspection:
    """Its workbook is read again for the cells, and the model's changes are shown in their place."""
    workbook, layout = dataset.files[0].path, next((file.path for file in dataset.files[1:]), None)
    pack = open_workbook(workbook, layout)
    if pack.files != dataset.files[:2]:
        cause = "the workbook or its layout file has changed since the model was loaded"
        raise InputError(Problem("changed-file", cause, "Load it again.", Source(workbook.name)))
    survey, layout_file = survey_of(pack, dataset.year, lambda draft: dataset)
    rows = {(row.input, row.entry): row for row in survey.rows}
    draft = pack.draft(pack.choose_year(dataset.year))
    original, gathered = draft.dataset().inputs, draft.gathered
    for name in pack.model.specs:
        was, now = np.asarray(getattr(original, name)), np.asarray(getattr(dataset.inputs, name))
        for index in gathered.indices(name):
            if not np.array_equal(was[index], now[index], equal_nan=True):
                entry = ", ".join(pack.model.entry_labels(name, gathered.tariffs, index))
                unit = pack.model.unit(name, index)
                rows[name, entry] = InputRow(dataset.year, name, entry, float(now[index]), unit, "", "changed")
    order = list(pack.model.specs)
    return Inspection(
        replace(survey, rows=sorted(rows.values(), key=lambda x: order.index(x.input))), layout_file, pack
    )


@public
def inspect(
    workbook: PathName | Model | None = None, *, year: str | None = None, layout: PathName | None = None
) -> Inspection:
    """Read what can be read of any model, for one year or all. Missing and faulty inputs are in the result."""
    if isinstance(workbook, Model):
        return _inspect_loaded(read_dataset(workbook, year, layout))
    pack = open_workbook(workbook, layout, list(MODELS))
    return Inspection(*survey_of(pack, year, MODELS[pack.model].dataset), pack)


def survey_of(pack: Pack, year: str | None, read: Callable[[Draft], Any]) -> tuple[Survey, bytes]:
    """What was found, and a layout file that says so. `read` gives a year's dataset, or raises its problems."""
    handling, columns = MODELS[pack.model], pack.model.list_columns(pack)
    every = year is None or means_every_year(year)
    drafts = [
        pack.draft(one) for one in (pack.years if every and pack.years else [pack.choose_year(None if every else year)])
    ]
    problems: dict[str, list[Problem]] = {}
    warnings: dict[str, list[Problem]] = {}
    self_checks = {}
    for draft in drafts:
        label = year_label(draft.year) if draft.year else ""
        problems[label], warnings[label] = [], [*draft.gathered.warnings]
        with gathering(problems[label]):
            dataset = read(draft)
            warnings[label] += handling.warnings(dataset)
            self_checks[label] = handling.self_check(dataset)
    main = next((draft for draft in drafts if draft.year == pack.shown_year), drafts[0])
    sheets = {place.sheet.name for draft in drafts for place in draft.gathered.places.values()}
    sheets |= {cell.place.sheet.name for column in columns for cell in column.cells[:1] if cell.place}
    main_year = year_label(main.year) if main.year else ""
    rows = [row for draft in drafts for row in _rows(draft)] + [x for c in columns for x in _list_rows(c, main_year)]
    survey = Survey(
        pack.company_name, pack.kind, Provenance(pack.files, with_years(warnings), self_checks),
        list(filter(None, problems)), main_year, [name for name in pack.book.sheet_names if name in sheets], rows,
        with_years(problems), pack.unknown_labels(), {name: spec.label for name, spec in pack.model.specs.items()},
    )  # fmt: skip
    return survey, _layout_file(pack, drafts, columns)
