"""Show what is read from a workbook and from where, above all when it cannot be priced."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from itertools import count
from pathlib import Path
from typing import TYPE_CHECKING

from arp_inputs.cdcm.entry_names import indices_of, labels_of, shape_of, unit_of
from arp_inputs.cdcm.gathered_inputs import Readings
from arp_inputs.cdcm.packs import Draft, Pack
from arp_inputs.cdcm.workbook import MODEL
from arp_inputs.cdcm.years import means_every_year
from arp_inputs.tables.labelled.layout import FORMAT_VERSION, Index
from arp_inputs.tables.labelled.layout_lines import lines_for
from arp_inputs.tables.lines import Place
from cdcm_les.base.problems import InputError, Problem, with_years
from cdcm_les.base.provenance import Provenance
from cdcm_les.base.years import year_label
from cdcm_les.checks.inputs import WARNINGS, run_checks
from cdcm_les.dataset import Entry
from cdcm_les.inputs import INPUT_SPECS, LES
from cdcm_les.options import Options
from les_tariffs.base import PathName, Results, frame
from les_tariffs.model import open_workbook, price
from outputs.inspection.layout_file import LayoutInput, layout_bytes
from outputs.inspection.survey import MISSING, InputRow, Survey, print_survey, survey_files
from outputs.style.results_folder import Content

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, repr=False)
class Inspection(Results):
    _survey: Survey
    _layout: bytes

    def __repr__(self) -> str:
        return f"<Inspection: {self._survey.verdict}>"

    @property
    def inputs(self) -> "pd.DataFrame":
        """As in inspection.csv: a row for each value, found or missing."""
        return frame(InputRow._fields, self._survey.rows)

    @property
    def problems(self) -> list[str]:
        """What stops the workbook from being priced."""
        return list(map(str, self._survey.problems))

    @property
    def _provenance(self) -> Provenance:
        return self._survey.provenance

    def _files(self) -> Mapping[str, Content]:
        return survey_files(self._survey)

    def _print(self) -> None:
        print_survey(self._survey)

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


def _is_needed(name: str, readings: Readings) -> bool:
    return INPUT_SPECS[name].default is None or bool(readings.faults.get(name))


def _status(entry: Entry, readings: Readings) -> str:
    place = readings.places.get(entry)
    if entry not in readings.sources:
        return MISSING
    if entry in readings.given:
        return "given"
    if entry[0] in readings.carried:
        return "not forecast"
    return "worked out" if not place else "blank" if place.is_empty else "read" if place.times == 1 else "converted"


def _rows(draft: Draft) -> Iterator[InputRow]:
    readings, year = draft.readings, year_label(draft.year) if draft.year else ""
    for name in INPUT_SPECS:
        for index in indices_of(name, readings.tariffs):
            source = readings.sources.get((name, index))
            if source or (_is_needed(name, readings) and (INPUT_SPECS[name].default is None or not index)):
                value = float(readings.array(name)[index]) if source else math.nan
                place = "" if not source else source.place if source.file == draft.pack.book.name else source.file
                entry = ", ".join(labels_of(name, readings.tariffs, index))
                yield InputRow(year, name, entry, value, unit_of(name, index), place, _status((name, index), readings))


def _layout_input(name: str, readings: Readings) -> LayoutInput | None:
    """Cells in doubt are left to be found by label, so that a file passed back unchanged hides no problem."""
    spec, shape = INPUT_SPECS[name], shape_of(name, readings.tariffs)
    faults = list(dict.fromkeys(readings.faults.get(name, ())))
    trusted = not faults and name not in readings.carried and spec.group != LES
    cells: dict[Index, Place | float | None] = {}
    for index in indices_of(name, readings.tariffs):
        entry = (name, index)
        if entry in readings.sources and entry in readings.given:
            cells[index] = readings.places.get(entry, float(readings.array(name)[index]))
        elif entry in readings.places and trusted:
            cells[index] = readings.places[entry]
        elif entry not in readings.sources and (spec.default is None or (faults and not index)):
            cells[index] = None
    source = next((at for (found, _), at in readings.sources.items() if found == name), None)
    if not cells and (source is None or spec.group == LES):
        return None
    notes = [f"{spec.label[:1].upper()}{spec.label[1:]} ({spec.unit})."]
    lines = lines_for(shape, cells) if cells else [("", "", 1.0)]
    open_keys = [
        key.split(", ") for key, value, _ in lines if value == "" and key.count(", ") + bool(key) < len(shape.axes)
    ]
    for axis, labels in enumerate(shape.axes):
        if any(not {*key} & {*labels} for key in open_keys):
            used = sorted({index[axis] for index in indices_of(name, readings.tariffs)})
            notes.append(f"Order in a range: {'; '.join(labels[at] for at in used)}.")
    notes += [
        f"PROBLEM: {p.source.place + ': ' if p.source and p.source.place else ''}{p.cause}. {p.fix}" for p in faults[:3]
    ]
    if source and not cells:
        notes.append(f"Found by its labels at {source.place}, or worked out from there. To replace it, fill this in.")
    return LayoutInput(name, notes, lines)


def _layout_file(pack: Pack, drafts: list[Draft]) -> bytes:
    old = pack.layout
    settings: dict[str, object] = {"version": FORMAT_VERSION, "model": MODEL}
    if old.year or not pack.years:
        settings["year"] = year_label(old.year or drafts[0].year or 0) if old.year or drafts[0].year else ""
    chosen = {"company": old.company, "sheets": list(old.sheets), "tariff_sheet": old.tariff_sheet}
    tables = {
        year_label(draft.year) if draft.year and (len(pack.years) > 1 or old.years) else "": list(
            filter(None, (_layout_input(name, draft.readings) for name in INPUT_SPECS))
        )
        for draft in drafts
    }
    title = f"Where les-tariffs finds the inputs in {pack.book.name}."
    return layout_bytes(title, settings | {key: x for key, x in chosen.items() if x}, old.labels_as_typed, tables)


def inspect(workbook: PathName | None = None, *, year: str | None = None, layout: PathName | None = None) -> Inspection:
    """Read what can be read of one year, or of all. Missing and faulty inputs are in the result, not raised."""
    pack = open_workbook(workbook, layout)
    every = year is None or means_every_year(year)
    drafts = [
        pack.draft(one) for one in (pack.years if every and pack.years else [pack.choose_year(None if every else year)])
    ]
    problems: dict[str, list[Problem]] = {}
    warnings: dict[str, list[Problem]] = {}
    self_checks = {}
    for draft in drafts:
        label = year_label(draft.year) if draft.year else ""
        problems[label], warnings[label] = [], [*draft.readings.warnings]
        try:
            dataset = draft.dataset()
            warnings[label] += run_checks(WARNINGS, dataset.inputs, dataset.sources)
            self_checks[label] = price(dataset, Options()).self_check
        except InputError as error:
            problems[label] += error.problems
    main = next((draft for draft in drafts if draft.year == pack.shown_year), drafts[0])
    sheets = {place.sheet.name for draft in drafts for place in draft.readings.places.values()}
    provenance = Provenance(pack.files, with_years(warnings), self_checks)
    survey = Survey(
        pack.layout.company or pack.company, pack.kind, provenance, list(filter(None, problems)),
        year_label(main.year) if main.year else "", [name for name in pack.book.sheet_names if name in sheets],
        [row for draft in drafts for row in _rows(draft)], with_years(problems), pack.unknown_labels(),
    )  # fmt: skip
    return Inspection(survey, _layout_file(pack, drafts))
