"""Inputs and fixed rules as typed numbers, which a user may overtype."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from cdcm_les.base.specs import InputSpec
from cdcm_les.base.wording import capitalised
from outputs.workings.formulas import anchored, typed
from outputs.workings.tables import Block, FormulaTable, Sheet


class SingleValue(NamedTuple):
    name: str  # by which formulas find it
    label: str
    value: float
    origin: str


def title_of(spec: InputSpec, separator: str = " ") -> str:
    """With its unit, unless the label says that already."""
    label = capitalised(spec.label)
    return label if spec.unit in spec.label.split() else f"{label}{separator}({spec.unit})"


def add_single_values(
    sheet: Sheet, title: str, values: Sequence[SingleValue], words: str = "", places: int | None = None
) -> None:
    table = sheet.table(title, "Input", [value.label for value in values])
    table.origins = [value.origin for value in values]
    block = Block(["Value"], [[typed(value.value)] for value in values], None if places is None else [places])
    cells = table.add(block, words)
    for value, (cell,) in zip(values, cells, strict=True):
        sheet.workings.quantities[value.name][()] = anchored(cell)


def add_flags(
    table: FormulaTable, name: str, headings: Sequence[str], words: str, holds: Callable[[int, int], bool]
) -> None:
    """A rule as ones and zeros, by row and column."""
    table.columns(name, headings, words, lambda row, column: typed(holds(row, column)), [0] * len(headings))
