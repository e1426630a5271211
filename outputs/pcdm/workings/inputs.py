"""The PCDM's inputs, beside the cells that they were read from, and the rules that the method fixes."""

from collections import defaultdict

import numpy as np

from cdcm_les.pcdm.inputs import INPUT_SPECS
from cdcm_les.pcdm.rules import ASSET_NAMES, ASSETS, COSTS, LEVELS, LV_SERVICES, SMART_METERS, UPPER_LEVELS
from cdcm_les.pcdm.run import Dataset
from outputs.cdcm.source_cells import source_cells
from outputs.workings.formulas import ZERO, Term, typed
from outputs.workings.inputs import SingleValue, add_flags, add_single_values, title_of
from outputs.workings.tables import FormulaBook, FormulaTable, Sheet

# The title of a table that holds several inputs, and the heading of its rows, by the first of those inputs.
_SHARED_TABLES = {
    "allocated_costs_gbp": ("Costs in 2007/08 (£/year)", "Cost"),
    "asset_quantity": ("Assets", "Asset"),
}


def _add_columns(table: FormulaTable, dataset: Dataset, name: str) -> None:
    spec, values = INPUT_SPECS[name], getattr(dataset.inputs, name)
    applies = spec.applies(dataset.inputs.rules)

    def cell(*index: int) -> Term:
        return typed(values[index]) if applies[index] else ZERO

    if len(spec.axes) == 1:
        table.column(name, title_of(spec, "\n"), "", cell)
    else:
        table.columns(name, [f"{title_of(spec)}: {label}" for label in spec.labels(None)[1]], "", cell)


def _add_table(sheet: Sheet, dataset: Dataset, names: list[str]) -> None:
    """Inputs that have the same rows, side by side. A row that none of them uses is left out."""
    first = INPUT_SPECS[names[0]]
    entries = defaultdict(list)
    for name in names:
        for index in np.argwhere(INPUT_SPECS[name].applies(dataset.inputs.rules)).tolist():
            entries[index[0]].append((name, tuple(index)))
    title, corner = _SHARED_TABLES.get(names[0], (title_of(first), first.keywords[0].capitalize()))
    table = sheet.table(title, corner, {row: first.labels(None)[0][row] for row in sorted(entries)})
    table.origins = [source_cells(dataset, entries[row]) for row in table.rows]
    for name in names:
        _add_columns(table, dataset, name)


def add_inputs(workings: FormulaBook, dataset: Dataset) -> None:
    sheet = workings.sheet("Inputs", "Inputs", label_columns=2)
    singles, by_rows = [], defaultdict(list)
    for name, spec in INPUT_SPECS.items():
        if spec.axes:
            by_rows[spec.axes[0]].append(name)
        elif spec.applies(dataset.inputs.rules):
            value = float(getattr(dataset.inputs, name))
            singles.append(SingleValue(name, title_of(spec), value, source_cells(dataset, [(name, ())])))
    add_single_values(sheet, "Single values", singles)
    for names in by_rows.values():
        _add_table(sheet, dataset, names)


def add_rules(workings: FormulaBook, dataset: Dataset) -> None:
    sheet = workings.sheet("Rules", "How the method treats each cost and asset")
    smart_meters = dataset.inputs.rules.smart_meter_costs
    in_use = {row: cost.name for row, cost in enumerate(COSTS) if smart_meters or cost.name != SMART_METERS}
    costs = sheet.table("Costs", "Cost", in_use)
    words = "The method fixes these. 1 means yes and 0 means no. With neither key, a cost's remainder is dropped."
    keys = ("meav", "services")
    headings = ("Remainder shared by MEAV", "Remainder to LV services")
    add_flags(costs, "key", headings, words, lambda row, key: COSTS[row].key == keys[key])
    costs.column("is_direct", "Direct", "", lambda row: typed(COSTS[row].direct), 0)
    costs.column("capitalised", "Proportion capitalised", "", lambda row: typed(COSTS[row].capitalised), 4)

    assets = sheet.table("Assets", "Asset", ASSET_NAMES)
    words = "The method fixes these. 1 marks an asset's level, and any upper level, which only step 7 uses."
    add_flags(assets, "at_level", LEVELS, words, lambda row, level: ASSETS[row].level == LEVELS[level])
    assets.column("is_service", "LV service", "", lambda row: typed(ASSET_NAMES[row] in LV_SERVICES), 0)
    headings_above = [f"Upper level: {level}" for level in UPPER_LEVELS]
    add_flags(
        assets, "at_upper_level", headings_above, "", lambda row, level: ASSETS[row].upper_level == UPPER_LEVELS[level]
    )
