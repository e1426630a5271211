"""Show what is read from a workbook and from where, above all when it cannot be priced."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import count
from pathlib import Path
from typing import Any

import numpy as np

from arp_inputs.files.labels import charging_year, tidy
from arp_inputs.tables.labelled.layout import Layout
from arp_inputs.tables.models.gathered_inputs import Gathered
from arp_inputs.tables.models.official import likely_cells
from arp_inputs.tables.models.packs import Draft, ListColumn, Pack
from arp_inputs.tables.models.years import means_every_year
from cdcm_les.base.problems import InputError, Problem, Source, gathering, with_years
from cdcm_les.base.provenance import Provenance
from cdcm_les.base.years import year_label
from cdcm_les.dataset import Dataset, Entry
from les_tariffs.base import Frame, PathName, Results, frame
from les_tariffs.model import Model, open_workbook, read_dataset
from les_tariffs.public_calls import public
from les_tariffs.workflows.inspection.layout_writing import layout_file, layout_to_edit
from les_tariffs.workflows.inspection.models import MODELS
from les_tariffs.workflows.inspection.pointing import Pointing, to_be_taught
from les_tariffs.workflows.inspection.teaching.lesson import Lesson
from outputs.inspection.survey import MISSING, InputRow, Survey, print_proposals, print_survey, survey_files
from outputs.style.results_folder import Content


@dataclass(frozen=True, repr=False)
class Inspection(Results):
    _survey: Survey
    _drafts: Sequence[Draft]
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
        draft = next(x for x in self._drafts if x.year == charging_year(self.year))
        return Pointing(draft, self._survey.problems)

    @cached_property
    def _lesson(self) -> Lesson:
        """Of the year that has most to be taught, which is the main year if there is nothing to choose between them."""
        drafts = sorted(self._drafts, key=lambda draft: draft.year != charging_year(self.year))
        wanted = [(draft, to_be_taught(draft.gathered, self._survey.problems)) for draft in drafts]
        return Lesson(*max(wanted, key=lambda pair: len(pair[1])))

    def _layout_file(self, layout: Layout) -> bytes:
        return layout_file(self._pack, layout)

    @cached_property
    def _layout(self) -> bytes:
        return layout_to_edit(self._pack, self._drafts, self._lesson)

    @property
    def _provenance(self) -> Provenance:
        return self._survey.provenance

    def _files(self) -> Mapping[str, Content]:
        return survey_files(self._survey)

    def _print(self) -> None:
        print_survey(self._survey)
        steps = self._lesson.steps
        print_proposals(
            sum(x.proposed for x in steps), sum(x.doubtful for x in steps), self._lesson.proposals.reproduces
        )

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


def _inspect_loaded(dataset: Dataset) -> Inspection:
    """Its workbook is read again for the cells, and the model's changes are shown in their place."""
    workbook, layout = dataset.files[0].path, next((file.path for file in dataset.files[1:]), None)
    pack = open_workbook(workbook, layout)
    if pack.files != dataset.files[:2]:
        cause = "the workbook or its layout file has changed since the model was loaded"
        raise InputError(Problem("changed-file", cause, "Load it again.", Source(workbook.name)))
    survey, drafts = survey_of(pack, dataset.year, lambda draft: dataset)
    rows = {(row.input, row.entry): row for row in survey.rows}
    [draft] = drafts
    original, gathered = draft.dataset().inputs, draft.gathered
    for name in pack.model.specs:
        was, now = np.asarray(getattr(original, name)), np.asarray(getattr(dataset.inputs, name))
        for index in gathered.indices(name):
            if not np.array_equal(was[index], now[index], equal_nan=True):
                entry = ", ".join(pack.model.entry_labels(name, gathered.tariffs, index))
                unit = pack.model.unit(name, index)
                rows[name, entry] = InputRow(dataset.year, name, entry, float(now[index]), unit, "", "changed")
    order = list(pack.model.specs)
    return Inspection(replace(survey, rows=sorted(rows.values(), key=lambda x: order.index(x.input))), drafts, pack)


@public
def inspect(
    workbook: PathName | Model | None = None, *, year: str | None = None, layout: PathName | None = None
) -> Inspection:
    """Read what can be read of any model, for one year or all. Missing and faulty inputs are in the result."""
    if isinstance(workbook, Model):
        return _inspect_loaded(read_dataset(workbook, year, layout))
    pack = open_workbook(workbook, layout, list(MODELS))
    return Inspection(*survey_of(pack, year, MODELS[pack.model].dataset), pack)


def _sheets_read(pack: Pack, drafts: Sequence[Draft], columns: Sequence[ListColumn]) -> list[str]:
    sheets = {place.sheet.name for draft in drafts for place in draft.gathered.places.values()}
    sheets |= {cell.place.sheet.name for column in columns for cell in column.cells[:1] if cell.place}
    return [name for name in pack.book.sheet_names if name in sheets]


def survey_of(pack: Pack, year: str | None, read: Callable[[Draft], Any]) -> tuple[Survey, list[Draft]]:
    """What was found, and each year as far as it was read. `read` gives a year's dataset, or raises its problems."""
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
    main_year = year_label(main.year) if main.year else ""
    rows = [row for draft in drafts for row in _rows(draft)] + [x for c in columns for x in _list_rows(c, main_year)]
    survey = Survey(
        pack.company_name, pack.kind, Provenance(pack.files, with_years(warnings), self_checks),
        list(filter(None, problems)), main_year, _sheets_read(pack, drafts, columns), rows,
        with_years(problems), pack.unknown_labels(), {name: spec.label for name, spec in pack.model.specs.items()},
    )  # fmt: skip
    return survey, drafts
