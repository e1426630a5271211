"""The target revenue and pass-through amounts, as stated totals or from the licence's items."""

import math
from collections.abc import Sequence

from arp_inputs.cdcm.labels import item_name
from arp_inputs.cdcm.revenue_table import RIIO_ED1, RIIO_ED2, Item, amounts_gbp, index_problems, revenue_items
from arp_inputs.tables.labelled.picking import Picker, Value
from arp_inputs.tables.merged_amounts import counted_twice
from arp_inputs.tables.models.gathered_inputs import Gathered
from arp_inputs.tables.models.label_reader import LabelReader
from cdcm_les.base.money import pounds
from cdcm_les.base.problems import Problem, Source
from cdcm_les.inputs import INPUT_SPECS

_TARGET = "target_revenue_gbp"
_AMOUNTS = (_TARGET, "solr_gbp", "bad_debt_gbp", "edcm_revenue_gbp")


def _item(picker: Picker, item: Item) -> Value | None:
    """In the item's usual unit (£m for most of RIIO-ED2), which is taken as meant unless another is stated."""
    name = item_name(item)
    value = picker.number(name, blank=0.0 if item.role == "optional" else None)
    if value and item.role != "index" and picker.candidates(name, ())[0].unit_stated:
        return Value(value.number / abs(item.gbp_per_unit), value.place)
    return value


def _unknown_items(picker: Picker, values: dict[Item, Value]) -> list[Problem]:
    """Rows among the items that would be left out of the sum."""
    cells = [picker.candidates(item_name(item), ())[0] for item in values]
    first, last = min(found.line for found in cells), max(found.line for found in cells)
    rows, columns = ({getattr(found.place, side) for found in cells} for side in ("row", "column"))
    is_upright = len(rows) > len(columns)
    fix = "Correct its label, or add its value to the item that it belongs with."
    return [
        Problem("unknown-row", f'"{unread.text[:80]}" is not a known revenue item', fix, unread.place.source)
        for unread in picker.search.unread
        if unread.place.sheet is cells[0].place.sheet
        and first < unread.line < last
        and "total" not in unread.text.lower()
        if any(
            place.number and (place.column in columns if is_upright else place.row in rows) for place in unread.values
        )
    ]


def _is_listed(picker: Picker, item: Item) -> bool:
    return bool(picker.candidates(item_name(item), ()))


def _licence_items(picker: Picker) -> list[Item]:
    """Those of whichever licence the workbook lists more of."""
    forms = ([item for item in form if item.role != "subtotal"] for form in (RIIO_ED1, RIIO_ED2))
    return max(forms, key=lambda form: sum(_is_listed(picker, item) for item in form))


def _adds_up(picker: Picker, gathered: Gathered, items: Sequence[Item]) -> bool:
    """Whether the items give the target: all are there to check a stated total, or some are and there is no total."""
    if not gathered.lacks(_TARGET):
        return False
    if picker.filled_keys(_TARGET):
        return all(_is_listed(picker, item) for item in items)
    return any(_is_listed(picker, item) for item in items if item.role in ("required", "index"))


def _for_their_own_sake(picker: Picker, gathered: Gathered, items: Sequence[Item]) -> list[Item]:
    """The items that give a pass-through amount, with the price index if any of them needs it."""
    giving = [item for item in items if item.gives and _is_listed(picker, item) and gathered.lacks(item.gives)]
    is_indexed = any(item.indexed for item in giving)
    return [item for item in items if item.role == "index" and is_indexed] + giving


def _item_values(picker: Picker, gathered: Gathered, items: Sequence[Item]) -> dict[Item, Value]:
    values = {item: value for item in items if (value := _item(picker, item))}
    gathered.blame(_TARGET, counted_twice((f'"{item.label}"', value.place) for item, value in values.items()))
    for item in (item for item in values if item.role == "index"):
        gathered.blame(_TARGET, index_problems(values[item].number, values[item].place.source))
    return values


def _sum_counts(picker: Picker, gathered: Gathered, values: dict[Item, Value]) -> bool:
    """A sum that would leave out an unknown row gives way to a stated total. With no total, that row is an error."""
    unknown = _unknown_items(picker, values) if values else []
    if unknown and picker.filled_keys(_TARGET):
        return False
    gathered.blame(_TARGET, unknown)
    numbers = {item: value.number for item, value in values.items()}
    gathered.revenue_items = revenue_items(numbers, {item: value.place.source for item, value in values.items()})
    return True


def _reconcile(gathered: Gathered, name: str, stated: Value | None, by_items_gbp: float, source: Source) -> None:
    if stated is None:
        gathered.put(name, (), by_items_gbp, source)
    elif not math.isclose(stated.number, by_items_gbp, abs_tol=1.0):
        cause = (
            f"the {INPUT_SPECS[name].label} is {pounds(stated.number)} here, but {pounds(by_items_gbp)} by the "
            f"licence's items from {source.place}"
        )
        fix = "Make them agree, recalculating the workbook, or name the right cell in a layout file."
        gathered.blame(name, [Problem("conflicting-values", cause, fix, stated.place.source)])


def read_revenue(reader: LabelReader) -> None:
    """Each amount is stated, or worked out from the licence's items. If it is both, they must agree."""
    picker, gathered = reader.picker, reader.gathered
    items = _licence_items(picker)
    adds_up = _adds_up(picker, gathered, items)
    if not adds_up:
        items = _for_their_own_sake(picker, gathered, items)
    values = _item_values(picker, gathered, items)
    by_items = amounts_gbp({item: value.number for item, value in values.items()}) if len(values) == len(items) else {}
    if not (adds_up and _sum_counts(picker, gathered, values)):
        by_items.pop(_TARGET, None)
    for name in _AMOUNTS:
        has_items = adds_up or any(item.gives == name for item in items)
        stated = reader.take(name, (), required=not has_items and INPUT_SPECS[name].default is None)
        if name in by_items:
            source = next(value.place.source for item, value in values.items() if name in (item.gives, _TARGET))
            _reconcile(gathered, name, stated, by_items[name], source)
