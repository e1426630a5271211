"""Fill our own input workbook from any workbook that can be read."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from arp_inputs.cdcm.entry_names import indices_of, labels_of, unit_of
from arp_inputs.cdcm.les_volumes import ALL_TARIFFS, AVERAGES_SHEET, VOLUME_COLUMNS, VOLUMES_SHEET
from arp_inputs.cdcm.template import COMPANY_LABEL, DATA_VERSION_LABEL, FORMAT_VERSION, LISTED_INPUTS, VERSION_LABEL
from arp_inputs.cdcm.years import for_each_year, means_every_year
from arp_inputs.tables.file_kinds import TEMPLATE_TITLE
from cdcm_les.base.axes import FIXED
from cdcm_les.base.problems import Problem, inspectable, with_years
from cdcm_les.base.provenance import Provenance
from cdcm_les.boundaries import BOUNDARY_NAMES, CDCM_BOUNDARIES, listed
from cdcm_les.dataset import Dataset
from cdcm_les.inputs import INPUT_SPECS
from cdcm_les.les.charges import les_volumes
from cdcm_les.options import Options
from les_tariffs.base import PathName, Results
from les_tariffs.model import open_workbook, price
from les_tariffs.workflows.inspection.inspect import free_name
from outputs.cdcm.template import EDITABLE, EntryRow, LesList, template_workbook
from outputs.style.excel import Cell
from outputs.style.terminal import say

_VOLUMES_NOTE = (
    "The part of the ATW forecast that is behind a Licence Exempt System. Give each row either a share of the "
    "tariff's ATW volumes, or its own volumes (MWh, MPANs, kVA and MVArh). A row with no year holds in every year."
)
_AVERAGES_NOTE = (
    "Optional. One average customer's volumes for a year (MWh, kVA and MVArh), for a tariff that has no ATW MPANs. "
    "A blank keeps the average over the tariff's bands."
)
_AVERAGE_COMPONENTS = [c for c in range(len(VOLUME_COLUMNS)) if c != FIXED]


def _entry_rows(datasets: Sequence[Dataset]) -> Iterator[EntryRow]:
    for name in LISTED_INPUTS:
        rows: dict[tuple[str, ...], EntryRow] = {}
        values: dict[tuple[str, ...], list[float | None]] = {}
        for n, dataset in reversed(list(enumerate(datasets))):
            tariffs = dataset.inputs.tariffs
            for index in indices_of(name, tariffs):
                labels = labels_of(name, tariffs, index)
                if labels not in rows:
                    values[labels] = [None] * len(datasets)
                    by_keyword = dict(zip(INPUT_SPECS[name].keywords, labels, strict=True))
                    rows[labels] = EntryRow(name, by_keyword, unit_of(name, index), values[labels])
                values[labels][n] = float(getattr(dataset.inputs, name)[index])
        yield from rows.values()


def _les_volume_rows(dataset: Dataset) -> Iterator[list[object]]:
    inputs, none = dataset.inputs, [None] * len(VOLUME_COLUMNS)
    has_volume, totals = INPUT_SPECS["les_volumes"].applies(inputs.tariffs), les_volumes(inputs)
    for b, boundary in enumerate(BOUNDARY_NAMES):
        chosen = np.flatnonzero(listed(inputs.tariffs)[b]).tolist()
        shares = set(inputs.les_share[b, chosen].tolist())
        if len(shares) == 1 and not inputs.les_volumes[b].any():
            if shares != {0.0} or b < CDCM_BOUNDARIES:
                yield [boundary, ALL_TARIFFS, shares.pop(), *none]
            continue
        for t in chosen:
            if inputs.les_volumes[b, t].any():
                volumes = [float(x) if has else None for x, has in zip(totals[b, t], has_volume[b, t], strict=True)]
                yield [boundary, inputs.tariffs.names[t], None, *volumes]
            elif inputs.les_share[b, t]:
                yield [boundary, inputs.tariffs.names[t], float(inputs.les_share[b, t]), *none]


def _les_average_rows(dataset: Dataset) -> Iterator[list[object]]:
    averages = dataset.inputs.les_average_volumes[:, _AVERAGE_COMPONENTS].tolist()
    for name, values in zip(dataset.inputs.tariffs.names, averages, strict=True):
        if not all(map(math.isnan, values)):
            yield [name, *(None if math.isnan(value) else value for value in values)]


def _dated(rows: dict[str, list[list[object]]]) -> list[list[object]]:
    """With no year, if every year's rows are the same."""
    first = next(iter(rows.values()))
    if all(own == first for own in rows.values()):
        return [[None, *row] for row in first]
    return [[year, *row] for year, own in rows.items() for row in own]


def _les_lists(datasets: Sequence[Dataset]) -> list[LesList]:
    volumes, averages = (
        _dated({dataset.year: list(rows(dataset)) for dataset in datasets})
        for rows in (_les_volume_rows, _les_average_rows)
    )
    average_columns = [VOLUME_COLUMNS[c] for c in _AVERAGE_COMPONENTS]
    return [
        LesList(VOLUMES_SHEET, _VOLUMES_NOTE, ("year", "boundary", "tariff", "share", *VOLUME_COLUMNS), volumes),
        LesList(AVERAGES_SHEET, _AVERAGES_NOTE, ("year", "tariff", *average_columns), averages),
    ]


@dataclass(frozen=True, repr=False)
class Template(Results):
    _datasets: tuple[Dataset, ...]
    _warnings: tuple[Problem, ...]

    def __repr__(self) -> str:
        return f"<Template: {self._datasets[0].company}, {', '.join(self.years)}>"

    @property
    def years(self) -> list[str]:
        return [dataset.year for dataset in self._datasets]

    @property
    def _provenance(self) -> Provenance:
        return Provenance(self._datasets[0].files, self._warnings)

    def _files(self) -> dict[str, bytes]:
        datasets, first = self._datasets, self._datasets[0]
        facts = [
            (COMPANY_LABEL, Cell(first.company, EDITABLE)),
            (DATA_VERSION_LABEL, Cell(first.data_version, EDITABLE)),
            (VERSION_LABEL, FORMAT_VERSION),
            ("Filled from", first.files[0].path.name),
            *(("Warning when filled", text) for text in self.warnings),
        ]
        names = dict.fromkeys(name for dataset in reversed(datasets) for name in dataset.inputs.tariffs.names)
        rows = list(_entry_rows(datasets))
        content = template_workbook(
            TEMPLATE_TITLE, facts, self.years, rows, _les_lists(datasets), [ALL_TARIFFS, *names]
        )
        return {"template.xlsx": content}

    def _print(self) -> None:
        say(f"The template holds {', '.join(self.years)}. Edit its yellow cells, then give it to run.")

    def write(self, folder: PathName = "results") -> list[Path]:
        """Write template.xlsx (template-2.xlsx, if that would replace another)."""
        [content], inputs = self._files().values(), [file.path for file in self._provenance.files]
        return self._write(folder, {free_name(Path(folder), "template", ".xlsx", content, inputs): content})


def _reading_warnings(dataset: Dataset) -> list[Problem]:
    return [*price(dataset, Options()).self_check_failure, *dataset.warnings]


@inspectable()
def template(workbook: PathName | None = None, *, year: str | None = None, layout: PathName | None = None) -> Template:
    """An input workbook with one year of `workbook`, or all of them, or the bundled example."""
    pack = open_workbook(workbook, layout)
    if year is None or means_every_year(year):
        datasets, left_out = for_each_year(pack, lambda dataset: dataset)
    else:
        datasets, left_out = [pack.dataset(year)], []
    warnings = with_years({dataset.year: _reading_warnings(dataset) for dataset in datasets})
    return Template(tuple(datasets), (*left_out, *warnings))
