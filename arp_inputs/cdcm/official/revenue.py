"""The target revenue and pass-through amounts, as stated totals or from the licence's items."""

import math

from arp_inputs.cdcm.labels import item_name
from arp_inputs.cdcm.revenue_table import RIIO_ED1, RIIO_ED2, Item, amounts_gbp, index_problems, revenue_items
from arp_inputs.tables.labelled.picking import Picker, Value
from arp_inputs.tables.merged_amounts import counted_twice
from arp_inputs.tables.models.label_reader import LabelReader
from cdcm_les.base.money import pounds
from cdcm_les.base.problems import Problem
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


def read_revenue(reader: LabelReader) -> None:
    picker, gathered = reader.picker, reader.gathered

    def listed(item: Item) -> bool:
        return bool(picker.candidates(item_name(item), ()))

    forms = ([item for item in form if item.role != "subtotal"] for form in (RIIO_ED1, RIIO_ED2))
    items = max(forms, key=lambda form: sum(map(listed, form)))
    has_total = bool(picker.filled_keys(_TARGET)) or not gathered.lacks(_TARGET)
    started = any(listed(item) for item in items if item.role in ("required", "index"))
    add_up = gathered.lacks(_TARGET) and (all(map(listed, items)) if has_total else started)
    if not add_up:
        items_given = [item for item in items if item.gives and listed(item) and gathered.lacks(item.gives)]
        index = [item for item in items if item.role == "index" and any(item.indexed for item in items_given)]
        items = index + items_given
    values = {item: value for item in items if (value := _item(picker, item))}
    gathered.blame(_TARGET, counted_twice((f'"{item.label}"', value.place) for item, value in values.items()))
    complete = len(values) == len(items)
    unknown = _unknown_items(picker, values) if add_up and values else []
    for item in (item for item in values if item.role == "index"):
        gathered.blame(_TARGET, index_problems(values[item].number, values[item].place.source))
    numbers = {item: value.number for item, value in values.items()}
    worked_out = amounts_gbp(numbers) if complete else {}
    if not add_up or (unknown and has_total):
        worked_out.pop(_TARGET, None)
    else:
        gathered.blame(_TARGET, unknown)
        gathered.revenue_items = revenue_items(numbers, {item: value.place.source for item, value in values.items()})

    for name in _AMOUNTS:
        source = next((values[item].place.source for item in values if name in (item.gives, _TARGET)), None)
        from_items = add_up or any(item.gives == name for item in items)
        stated = reader.take(name, (), required=not from_items and INPUT_SPECS[name].default is None)
        if source is None or name not in worked_out:
            continue
        if stated is None:
            gathered.put(name, (), worked_out[name], source)
        elif not math.isclose(stated.number, worked_out[name], abs_tol=1.0):
            cause = (
                f"the {INPUT_SPECS[name].label} is {pounds(stated.number)} here, but {pounds(worked_out[name])} by the "
                f"licence's items from {source.place}"
            )
            fix = "Make them agree, recalculating the workbook, or name the right cell in a layout file."
            gathered.blame(name, [Problem("conflicting-values", cause, fix, stated.place.source)])
