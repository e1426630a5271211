"""Every input as a number that can be overtyped, beside the cell that it was read from."""

from collections.abc import Sequence

import numpy as np

from cdcm_les.base.axes import COMPONENTS, VOLUME_LABELS
from cdcm_les.base.specs import InputSpec
from cdcm_les.base.wording import capitalised
from cdcm_les.dataset import Dataset
from cdcm_les.inputs import INPUT_SPECS, LES
from cdcm_les.run import Run
from outputs.cdcm.source_cells import source_cells
from outputs.cdcm.workings.tables import Workings
from outputs.workings.formulas import ZERO, Term, term, typed
from outputs.workings.tables import Block, Index, Sheet

_VOLUME_HEADINGS = dict(zip(COMPONENTS, VOLUME_LABELS, strict=True))
_NOTES = {
    "given_adders": "A number here replaces the calculated pass-through adders in the final tariff.",
    "les_average_volumes": "A number here replaces that average in the tariff's forecast.",
    "service_assets_gbp": "Where the workbook has service models, this is their costs × the tariff's row of weights.",
}


def _title(spec: InputSpec) -> str:
    unit = "" if spec.unit.startswith("by ") else f" ({spec.unit})"
    return capitalised(spec.label) + unit


def _single_values(sheet: Sheet, dataset: Dataset) -> None:
    names = [name for name, spec in INPUT_SPECS.items() if not spec.axes and name != "edcm_revenue_gbp"]
    table = sheet.table("Single values", "Input", [_title(INPUT_SPECS[name]) for name in names])
    table.origins = [source_cells(dataset, [(name, ())]) for name in names]
    block = Block(["Value"], [[typed(getattr(dataset.inputs, name))] for name in names], None)
    words = "Where the workbook lists the licence's revenue items, the target is their total."
    for name, (cell,) in zip(names, table.add(block, words), strict=True):
        sheet.workings.quantities[name][()] = cell


def _asset_scale(sheet: Sheet, run: Run) -> Term:
    if run.asset_scale == 1:
        return term(1)
    table = sheet.table("Surplus (DCP 450)", "Input", ["Factor on gross asset costs"])
    table.origins, words = ["given"], "Every gross asset cost is multiplied by it."
    if run.asset_scale_was_found:
        table.origins = ["found by trial"]
        words = "The largest factor, in steps of 0.0001, that returns the surplus. It does not follow the other inputs."
    return table.add(Block(["Value"], [[typed(run.asset_scale)]], None), words)[0][0]


def _grid(
    keywords: Sequence[str], labels: Sequence[Sequence[str]], prefix: Index
) -> tuple[str, Sequence[str], Sequence[str], list[list[Index]]]:
    """The axis down the side, the labels down and across, and each cell's entry. Tariffs always go down the side."""
    first = range(len(labels[0]))
    if len(keywords) == 1:
        return keywords[0], labels[0], ["Value"], [[(*prefix, row)] for row in first]
    second = range(len(labels[1]))
    if keywords[1] == "tariff":
        return keywords[1], labels[1], labels[0], [[(*prefix, column, row) for column in first] for row in second]
    return keywords[0], labels[0], labels[1], [[(*prefix, row, column) for column in second] for row in first]


def _array(sheet: Sheet, dataset: Dataset, name: str, prefix: Index) -> None:
    """One table: the input's last two axes, or its only one. `prefix` is the position on any axis before those."""
    spec, tariffs = INPUT_SPECS[name], dataset.inputs.tariffs
    labels = spec.labels(tariffs)
    values = getattr(dataset.inputs, name)
    side, down, across, entries = _grid(spec.keywords[len(prefix) :], labels[len(prefix) :], prefix)
    applies = spec.applies(tariffs)
    rows = {r: down[r] for r, row in enumerate(entries) if any(applies[index] for index in row)}
    if not rows:
        return
    title = _title(spec) + "".join(f": {labels[0][position]}" for position in prefix)
    table = sheet.table(title, side.capitalize(), rows)
    table.origins = [source_cells(dataset, ((name, index) for index in entries[r] if applies[index])) for r in rows]
    cells = [[typed(values[index]) if applies[index] else ZERO for index in entries[r]] for r in rows]
    block = Block([_VOLUME_HEADINGS.get(label, label) for label in across], cells, None)
    for r, references in zip(rows, table.add(block, _NOTES.get(name, "")), strict=True):
        sheet.workings.quantities[name].update(zip(entries[r], references, strict=True))


def add_inputs(workings: Workings, run: Run) -> None:
    general = workings.sheet("Inputs", "Inputs", label_columns=2)
    les = workings.sheet("LES inputs", "Inputs for Licence Exempt Systems", label_columns=2)
    _single_values(general, run.dataset)
    workings.quantities["asset_scale"][()] = _asset_scale(general, run)
    for name, spec in INPUT_SPECS.items():
        if spec.axes:
            for prefix in np.ndindex(spec.shape(workings.tariffs)[:-2]):
                _array(les if spec.group == LES else general, run.dataset, name, prefix)
