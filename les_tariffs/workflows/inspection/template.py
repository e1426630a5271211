"""Fill our own input workbook from any workbook that can be read."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from arp_inputs.cdcm.description import CDCM
from arp_inputs.tables.models.packs import Model
from arp_inputs.tables.models.template import COMPANY_LABEL, DATA_VERSION_LABEL, FORMAT_VERSION, VERSION_LABEL
from arp_inputs.tables.models.years import for_each_year, means_every_year
from cdcm_les.base.problems import InputError, Problem, inspectable, with_years
from cdcm_les.base.provenance import Provenance
from cdcm_les.base.wording import without_flags
from les_tariffs.base import PathName, Results
from les_tariffs.changes_file import with_changed_inputs
from les_tariffs.model import Model as Loaded
from les_tariffs.model import open_workbook, read_dataset
from les_tariffs.public_calls import public
from les_tariffs.workflows.inspection.inspect import free_name
from les_tariffs.workflows.inspection.models import MODELS
from outputs.inspection.template import EDITABLE, EntryRow, add_template
from outputs.style.excel import Cell, Report
from outputs.style.terminal import say


def _entry_rows(model: Model, datasets: Sequence[Any]) -> Iterator[EntryRow]:
    """A row for each entry of each input, with a value for each year's dataset, or None if that year lacks the entry.

    Years may have different tariffs. The last year is taken first, so that the rows follow its order.
    """
    for name in (name for name in model.specs if name not in model.unlisted):
        spec = model.specs[name]
        rows: dict[tuple[str, ...], EntryRow] = {}
        values: dict[tuple[str, ...], list[float | None]] = {}
        for n, dataset in reversed(list(enumerate(datasets))):
            tariffs = getattr(dataset.inputs, "tariffs", None)
            for index in model.indices(name, tariffs):
                labels = model.entry_labels(name, tariffs, index)
                if labels not in rows:
                    values[labels] = [None] * len(datasets)
                    by_keyword = dict(zip(spec.keywords, labels, strict=True))
                    rows[labels] = EntryRow(spec, by_keyword, model.unit(name, index), spec.note, values[labels])
                values[labels][n] = float(np.asarray(getattr(dataset.inputs, name))[index])
        yield from rows.values()


@dataclass(frozen=True, repr=False)
class Template(Results):
    _datasets: tuple[Any, ...]
    _warnings: tuple[Problem, ...]
    _model: Model = CDCM

    _command = "template"

    def __repr__(self) -> str:
        return f"<Template: {self._datasets[0].company}, {', '.join(self.years)}>"

    @property
    def years(self) -> list[str]:
        return [dataset.year for dataset in self._datasets]

    @property
    def _provenance(self) -> Provenance:
        return Provenance(self._datasets[0].files, self._warnings)

    def _files(self) -> dict[str, bytes]:
        datasets, first, handling = self._datasets, self._datasets[0], MODELS[self._model]
        if handling.own_template:
            return {"template.xlsx": handling.own_template(first)}
        facts = [
            (COMPANY_LABEL, Cell(first.company, EDITABLE)),
            (DATA_VERSION_LABEL, Cell(first.data_version, EDITABLE)),
            (VERSION_LABEL, FORMAT_VERSION),
            ("Filled from", first.files[0].path.name),
            *(
                (f"Changed since, in {dataset.year}" if datasets[1:] else "Changed since", text)
                for dataset in datasets
                for text in dataset.changes
            ),
            *(("Warning when filled", without_flags(text)) for text in self.warnings),
        ]
        report = Report(title := self._model.template_title)
        about = add_template(report, title, facts, self.years, list(_entry_rows(self._model, datasets)))
        if handling.add_sheets:
            handling.add_sheets(report, about, datasets)
        return {"template.xlsx": report.to_bytes()}

    def _print(self) -> None:
        say(f"The template holds {', '.join(self.years)}. Edit it, then give it to {MODELS[self._model].command}.")

    @public
    def write(self, folder: PathName = "results") -> list[Path]:
        """Write template.xlsx (template-2.xlsx, if that would replace another)."""
        [content], inputs = self._files().values(), [file.path for file in self._provenance.files]
        return self._write(folder, {free_name(Path(folder), "template", ".xlsx", content, inputs): content})


def _reading_warnings(model: Model, dataset: Any) -> list[Problem]:
    check = MODELS[model].self_check(dataset)
    return [*([Problem("self-check", str(check).removesuffix("."))] if check.alarming else []), *dataset.warnings]


def _filled(model: Model, datasets: Sequence[Any], left_out: Sequence[Problem], changes: PathName | None) -> Template:
    """The self-check judges each year's inputs before any changes."""
    warnings = {dataset.year: _reading_warnings(model, dataset) for dataset in datasets}
    if changes is not None:
        if model is not CDCM:
            raise InputError(Problem("usage", "changes can be made only to a CDCM's inputs", "Leave them out."))
        datasets = [with_changed_inputs(changes, dataset, list(warnings)) for dataset in datasets]
        warnings = {dataset.year: [*warnings[dataset.year], *dataset.warnings] for dataset in datasets}
    return Template(tuple(datasets), (*left_out, *with_years(warnings)), model)


@public
@inspectable()
def template(
    workbook: PathName | Loaded | None = None,
    *,
    year: str | None = None,
    layout: PathName | None = None,
    changes: PathName | None = None,
) -> Template:
    """An input workbook with one year of any model's `workbook`, or all of them, or the bundled example.

    `changes`, a scenario file of one case, is applied to a CDCM's inputs first.
    """
    if isinstance(workbook, Loaded):
        loaded = read_dataset(workbook, year, layout)
        return _filled(CDCM, [loaded], [], changes)
    pack = open_workbook(workbook, layout, list(MODELS))
    read = MODELS[pack.model].dataset
    if year is None or means_every_year(year):
        datasets, left_out = for_each_year(pack, read)
    else:
        datasets, left_out = [read(pack.draft(pack.choose_year(year)))], []
    return _filled(pack.model, datasets, left_out, changes)
