"""The licence's revenue items, which give the target and the pass-through amounts, and table 1001, which lists them."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

from arp_inputs.files.cells import is_blank
from arp_inputs.files.labels import normalise
from arp_inputs.tables.lines import Place, is_value
from arp_inputs.tables.merged_amounts import counted_twice
from arp_inputs.tables.models.gathered_inputs import Gathered
from arp_inputs.tables.numbered_tables import FoundTable
from cdcm_les.base.money import pounds
from cdcm_les.base.problems import Problem, Source
from cdcm_les.dataset import RevenueItem


@dataclass(frozen=True)
class Item:
    """A row whose label starts with `label`. An indexed item is multiplied by the price index."""

    label: str
    gbp_per_unit: float = 1.0
    indexed: bool = False
    gives: str | None = None
    role: Literal["required", "optional", "index", "subtotal"] = "optional"
    code: str = ""  # of a spare row, whose label is the distributor's to write


def _items(labels: str, **properties: object) -> list[Item]:
    return [Item(label, **properties) for label in labels.split("|")]  # type: ignore[arg-type]


_TARGET = "target_revenue_gbp"
TOTAL = Item("Latest forecast of CDCM Revenue", role="subtotal")
_EDCM = "Revenue raised outside CDCM - EDCM"
RIIO_ED1 = (
    Item("Price index adjustment", role="index"),
    Item("Base Demand Revenue before inflation", indexed=True, role="required"),
    *_items("Annual Iteration adjustment before inflation|RPI True-up before inflation", indexed=True),
    *_items(
        "Pass-Through Licence Fees|Pass-Through Business Rates|Pass-Through Transmission Connection Point|"
        "Pass-through Smart Meter Communication|Pass-through Smart Meter IT|Pass-through Ring Fence|"
        "Pass-Through Others|Broad Measure of Customer Service|Quality of Service|Connections Engagement|"
        "Time to Connect|Losses Discretionary Reward|Network Innovation Allowance|Low Carbon Network Fund - Tier 1|"
        "Low Carbon Network Fund - Tier 2|Connection Guaranteed Standards|"
        "Residual Losses and Growth Incentive - Losses|Residual Losses and Growth Incentive - Growth|"
        "Correction Factor"
    ),
    *(Item(f"Other {number}", code=f"F{number}") for number in range(1, 6)),
    Item("Pass-through Supplier of Last Resort", gives="solr_gbp"),
    Item("Pass-through Eligible Bad Debt", gives="bad_debt_gbp"),
    Item(f"1. {_EDCM}", -1, gives="edcm_revenue_gbp"),
    *(Item(f"{number}. Revenue raised outside CDCM", -1, code=f"H{number}") for number in (2, 3, 4)),
    *_items(
        "Base demand revenue|Allowed Pass-Through Items|Incentive Revenue and Other Adjustments|Total allowed Revenue|"
        "Total other revenue|Total Revenue for Use of System|Total Revenue to be raised outside",
        role="subtotal",
    ),
    TOTAL,
)
RIIO_ED2 = (
    Item("Real to nominal prices conversion factor", role="index"),
    *_items("Fast money|Depreciation|Return", gbp_per_unit=1e6, indexed=True, role="required"),
    *_items(
        "Licence Fee Payments|Prescribed Rates|Pass-through Transmission Connection Point|Smart Meter Communication|"
        "Smart Meter Information Technology|Ring Fence Costs|Pension Scheme Established Deficit|"
        "Shetland Variable Energy|Return Adjustment|Equity issuance costs|Business plan incentive|"
        "Output delivery incentive|Other revenue allowances|Directly Remunerated Services|Tax allowance|"
        "Tax allowance adjustment",
        gbp_per_unit=1e6,
        indexed=True,
    ),
    Item("Supplier of Last Resort Net Costs", 1e6, indexed=True, gives="solr_gbp"),
    Item("Valid Bad Debt Claims", 1e6, indexed=True, gives="bad_debt_gbp"),
    *_items("Failed Supplier Recovered Costs|Assistance for high-cost distributors", gbp_per_unit=-1e6, indexed=True),
    *_items("Correction term|Forecasting penalty|Legacy Allowed Revenue", gbp_per_unit=1e6),
    Item(_EDCM, -1, gives="edcm_revenue_gbp"),
    TOTAL,
)
DIRECT = (
    Item("CDCM target revenue", role="required"),
    Item("Supplier of Last Resort pass-through", 0, gives="solr_gbp", role="required"),
    Item("Eligible bad debt pass-through", 0, gives="bad_debt_gbp", role="required"),
)


def _item_of(key: str, items: tuple[Item, ...]) -> Item | None:
    return max((i for i in items if key.startswith(normalise(i.label))), key=lambda i: len(i.label), default=None)


def amounts_gbp(values: Mapping[Item, float]) -> dict[str, float]:
    """The target, and each amount that an item gives, by input name. Values are in the items' own units."""
    index = next((value for item, value in values.items() if item.role == "index"), 1.0)
    amounts = {"target_revenue_gbp": 0.0}
    for item, value in values.items():
        amount = value * (index if item.indexed else 1.0)
        if item.role != "index":
            amounts["target_revenue_gbp"] += amount * item.gbp_per_unit
        if item.gives:
            amounts[item.gives] = amount * (abs(item.gbp_per_unit) or 1)
    return amounts


def revenue_items(values: Mapping[Item, float], sources: Mapping[Item, Source]) -> list[RevenueItem]:
    """Each item with what it adds to the target, in the order of their cells."""
    index = {item: value for item, value in values.items() if item.role == "index"}
    in_order = sorted(values.items(), key=lambda pair: (len(sources[pair[0]].place), sources[pair[0]].place))
    return [
        RevenueItem(
            item.label,
            value,
            None if item in index else amounts_gbp({**index, item: value})["target_revenue_gbp"],
            sources[item],
        )
        for item, value in in_order
    ]


def index_problems(index: float, source: Source) -> list[Problem]:
    cause = f"the price index is {index:.10g}; it must be between 0.5 and 5"
    return [] if 0.5 <= index <= 5 else [Problem("out-of-range", cause, "Give it as a factor.", source)]


def _by_its_code(table: FoundTable, row: int, items: tuple[Item, ...]) -> Item | None:
    """A spare row that has been given a description still has its code, such as H3, in the next cell."""
    codes = [str(place.content).split()[0] for place in table.places(row)[:1]]
    return next((item for item in items if item.code in codes), None)


def _item_rows(table: FoundTable, column: int, items: tuple[Item, ...], problems: list[Problem]) -> dict[Item, int]:
    rows: dict[Item, int] = {}
    for key, row in ((key, row) for key, found in table.rows.items() for row in found):
        item, source = (
            _item_of(key, items) or _by_its_code(table, row, items),
            table.sheet.source(row, table.label_column),
        )
        if item is None and not is_blank(cell := table.sheet.cell(row, column)) and is_value(cell, table.sheet):
            fix = "Correct its label, or add its value to the item that it belongs with."
            problems.append(Problem("unknown-row", f'"{table.label(row)}" is not a known revenue item', fix, source))
        elif item in rows:
            problems.append(Problem("repeated-row", f'"{table.label(row)}" is there twice', "Keep one row.", source))
        elif item:
            rows[item] = row
    return rows


def _item_value(table: FoundTable, item: Item, row: int, column: int, gathered: Gathered) -> float | None:
    """In the item's usual unit, from any other that a layout file gives the table."""
    blank = 0.0 if item.role == "optional" else None
    value = table.sheet.number(row, column, f'"{table.label(row)}"', gathered.problems, blank)
    taught = gathered.taught_unit(item.gives or _TARGET, (), table, row, column) if item.role != "index" else None
    return value * taught.times / (abs(item.gbp_per_unit) or 1) if value and taught else value


def _put_amounts(values: Mapping[Item, float], places: Mapping[Item, Place], gathered: Gathered) -> None:
    """The amounts that single items give. Each keeps its cell, unless it has been scaled."""
    amounts = amounts_gbp(values)
    for item, value in values.items():
        place = places[item]
        if item.role == "index":
            gathered.problems += index_problems(value, place.source)
        elif item.gives:
            amount = amounts[item.gives]
            gathered.put(item.gives, (), amount, place.source, place if amount == (place.number or 0) else None)


def read_revenue(table: FoundTable, gathered: Gathered) -> None:
    """The table is taken as whichever licence's has most of its rows."""
    if (column := table.column("Value", gathered.problems)) is None:
        return
    form = max((RIIO_ED1, RIIO_ED2, DIRECT), key=lambda form: len({_item_of(key, form) for key in table.rows} - {None}))
    rows = _item_rows(table, column, form, gathered.problems)
    items = [item for item in form if item.role != "subtotal"]
    values: dict[Item, float] = {}
    for item in items:
        if item not in rows:
            table.row(item.label, gathered.problems)  # which says that it is missing, and names the nearest
        elif (value := _item_value(table, item, rows[item], column, gathered)) is not None:
            values[item] = value
    places = {item: Place(table.sheet, rows[item], column) for item in values}
    gathered.problems += counted_twice((f'"{item.label}"', place) for item, place in places.items())
    _put_amounts(values, places, gathered)
    if len(values) < len(items):
        return
    target_gbp, first = amounts_gbp(values)[_TARGET], places[items[0]]
    if form is DIRECT:
        gathered.put(_TARGET, (), target_gbp, first.source, first if first.number == target_gbp else None)
    else:
        gathered.revenue_items = revenue_items(values, {item: place.source for item, place in places.items()})
        top, bottom = gathered.revenue_items[0].source, gathered.revenue_items[-1].source
        gathered.put(_TARGET, (), target_gbp, Source(top.file, f"{top.place}:{bottom.place.rpartition('!')[2]}"))
        _compare_with_total(table, rows.get(TOTAL), target_gbp, gathered)


def _compare_with_total(table: FoundTable, row: int | None, target_gbp: float, gathered: Gathered) -> None:
    """The items are the inputs, so say if somebody has changed only the total, or it is out of date."""
    for column in (*table.columns.get("value", ()), *table.columns.get("calculationsyear", ())):
        stated = table.sheet.cell(row, column) if row is not None else None
        if row is not None and (taught := gathered.taught_unit(_TARGET, (), table, row, column)):
            stated = taught.number
        if row is not None and isinstance(stated, float | int) and abs(stated - target_gbp) > 1:
            cause = f"the total is {pounds(stated)}, but the items above it add up to {pounds(target_gbp)}"
            fix = "The items were used. If the total is the one meant, correct them."
            gathered.warnings.append(Problem("revenue-total", cause, fix, table.sheet.source(row, column)))
