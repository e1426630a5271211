"""The CDCM's inputs as the tables that an analyst knows, laid out from each input's record."""

import re
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from arp_inputs.cdcm.description import TABLES
from cdcm_les.base.arrays import indices
from cdcm_les.base.axes import COMPONENT_LABELS, COMPONENTS, VOLUME_LABELS
from cdcm_les.base.specs import InputSpec
from cdcm_les.base.wording import capitalised
from cdcm_les.dataset import Dataset, Entry
from cdcm_les.inputs import INPUT_SPECS
from cdcm_les.tariffs import TariffSet, route_name

_CELL = re.compile(r"(.+)![A-Z]+(\d+)")


@dataclass(frozen=True)
class InputTable:
    rows: tuple[str, ...]
    columns: tuple[str, ...]
    entries: Mapping[tuple[int, int], Entry]  # by row and column; a cell that means nothing has none
    workbook_rows: tuple[int, ...]  # where the rows stand on the workbook's sheet; empty if not one below another


@dataclass(frozen=True)
class TableTitle:
    key: str  # the name of its first input
    number: int | None  # in the numbered layout
    title: str
    inputs: tuple[str, ...]

    def __str__(self) -> str:
        return f"{self.number} {self.title}" if self.number else self.title


def _title(names: Sequence[str]) -> TableTitle:
    first = INPUT_SPECS[names[0]]
    number = first.place.numbers[0] if first.place else None
    if number and names[1:]:
        title = TABLES[number].title
    else:
        title = capitalised(first.label) if number or first.axes else "Other optional inputs"
    return TableTitle(names[0], number, title, tuple(names))


def table_titles(tariffs: TariffSet) -> list[TableTitle]:
    """Inputs with the same place share a table. Of those with none, the single values share the last."""
    groups: dict[object, list[str]] = defaultdict(list)
    for name, spec in INPUT_SPECS.items():
        if spec.applies(tariffs).any():
            own_table = name if spec.axes else ""
            groups[tuple(spec.place.numbers) if spec.place else own_table].append(name)
    titles = [_title(names) for names in groups.values()]
    return sorted(titles, key=lambda x: (x.number is None, x.number or 0, not INPUT_SPECS[x.key].axes))


def _component_label(spec: InputSpec, component: str) -> str:
    """Only a volume is in MWh and the like. A share of one is not."""
    labels = VOLUME_LABELS if spec.unit.startswith("by component") else COMPONENT_LABELS
    return labels[COMPONENTS.index(component)]


def _row_and_column(spec: InputSpec, labels: dict[str, str], alone: bool) -> tuple[str, str]:
    """From an entry's labels by keyword. Tariffs always run down the side; otherwise the last axis runs across."""
    if not spec.axes:
        return capitalised(spec.label), "Value"
    if len(labels) == 1:
        return next(iter(labels.values())), "Value" if alone else capitalised(spec.label)
    across = [key for key in labels if key != "tariff"][-1]
    column = labels.pop(across)
    row = route_name(*labels.values()) if list(labels) == ["route", "tariff"] else ": ".join(labels.values())
    return row, _component_label(spec, column) if across == "component" else column


def _workbook_rows(dataset: Dataset, by_row: Mapping[str, Mapping[str, Entry]]) -> dict[str, int]:
    """Each row's number on the sheet that it was read from, if every one has a row of its own there."""
    places = {}
    for row, entries in by_row.items():
        source = dataset.sources.get(next(iter(entries.values())))
        if not source or not (cell := _CELL.fullmatch(source.place)):
            return {}
        places[row] = (cell[1], int(cell[2]))
    on_one_sheet = len({sheet for sheet, _ in places.values()}) == 1
    if not on_one_sheet or len(set(places.values())) < len(places):
        return {}
    return {row: number for row, (_, number) in places.items()}


def _columns(by_row: Mapping[str, Mapping[str, Entry]], names: Sequence[str]) -> list[str]:
    """In the order of the inputs and of their own axes, whichever row is the first to have each."""
    first_entry: dict[str, tuple[int, tuple[int, ...]]] = {}
    for entries in by_row.values():
        for column, (name, index) in entries.items():
            if column not in first_entry:
                along = [at for key, at in zip(INPUT_SPECS[name].keywords, index, strict=True) if key != "tariff"]
                first_entry[column] = (names.index(name), tuple(along[-1:]))
    return sorted(first_entry, key=first_entry.__getitem__)


def input_table(dataset: Dataset, title: TableTitle) -> InputTable:
    """Rows keep the workbook's own order where it has one, so that a block copied from it fits."""
    tariffs = dataset.inputs.tariffs
    by_row: dict[str, dict[str, Entry]] = defaultdict(dict)
    for name in title.inputs:
        spec = INPUT_SPECS[name]
        axes = list(zip(spec.keywords, spec.labels(tariffs), strict=True))
        for index in indices(spec.applies(tariffs)):
            labels = {keyword: names[at] for (keyword, names), at in zip(axes, index, strict=True)}
            row, column = _row_and_column(spec, labels, alone=len(title.inputs) == 1)
            by_row[row][column] = (name, index)
    numbers = _workbook_rows(dataset, by_row)
    rows, columns = sorted(by_row, key=lambda row: numbers.get(row, 0)), _columns(by_row, title.inputs)
    entries = {(r, columns.index(column)): x for r, row in enumerate(rows) for column, x in by_row[row].items()}
    return InputTable(tuple(rows), tuple(columns), entries, tuple(sorted(numbers.values())))
