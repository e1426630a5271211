"""The list of customers embedded in fully settled private networks: a row for each MPAN."""

import math
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path

from arp_inputs.edcm.lists import find_list, number_in, text_in
from arp_inputs.files.books import Book
from arp_inputs.files.labels import by_key, normalise
from arp_inputs.schedule.typed_names import our_name
from arp_inputs.tables.lists import Columns, Records
from arp_inputs.tables.other_columns import Likenesses
from cdcm_les.base.arrays import as_array
from cdcm_les.base.problems import InputError, Problem, raise_if_any
from cdcm_les.base.provenance import InputFile
from cdcm_les.base.specs import InputSpec
from edcm_les.categories import LEVELS
from edcm_les.charges import SIDES
from edcm_les.inputs import level_names
from edcm_les.les.embedded import Customer, Network
from les_schedule.base.mpan import MpanError, parse_core

_BANDS = ("red_kwh", "amber_kwh", "green_kwh")
_COLUMNS: Columns = {
    "network": ("site", "boundary", "boundary site"),
    "customer": ("name", "customer name"),
    "side": ("direction", "import or export"),
    "installed_kva": ("installed capacity", "installed capacity (kVA)"),
    "mpan": ("MPAN core",),
    "tariff": ("CDCM tariff",),
    **dict.fromkeys((*_BANDS, "super_red_kwh"), ()),
    "agreed_kva": ("agreed capacity", "agreed capacity (kVA)", "boundary agreed capacity (kVA)"),
    "boundary_level": (),
    "billed_with": (),
}
_REQUIRED = ("network", "customer", "side", "installed_kva")
_INSTALLED = InputSpec("installed capacity", "kVA", low_allowed=False, high=1e7)
_AGREED = InputSpec("boundary's agreed capacity", "kVA", high=1e7, default=math.nan)
_UNITS = InputSpec("number of units", "kWh/year", high=1e12, default=math.nan)
_LEVELS = {normalise(name): level for level in LEVELS for name in level_names(level)}
_LIKENESSES = Likenesses(
    words={"agreed_kva": ("agreed", "mic", "kva"), "boundary_level": ("level", "voltage"), "mpan": ("mpan", "core")},
    labels={"boundary_level": _LEVELS},
)


def _core(records: Records, row: int, column: str, problems: list[Problem]) -> str:
    try:
        return parse_core(records.cell(row, column)) if records.text(row, column) else ""
    except MpanError as error:
        problems.append(Problem(error.check, error.cause, error.fix, records.source(row, column)))
        return ""


def _joined(customer: Customer, others: Iterable[Customer], problems: list[Problem]) -> Customer:
    """With the tariff of the MPAN that it is billed with."""
    if not customer.billed_with:
        return customer
    lead = next((other for other in others if customer.joins(other) and not other.billed_with), None)
    if lead and customer.tariff.casefold() in ("", lead.tariff.casefold()):
        return replace(customer, tariff=lead.tariff)
    why = "has another tariff" if lead else f"is not an {SIDES[customer.side]} MPAN of this network with its own bill"
    cause = f'"{customer.name}" is billed with MPAN {customer.billed_with}, which {why}'
    problems.append(Problem("billed-with", cause, "Correct one of the two rows.", customer.source))
    return customer


def _customer(records: Records, row: int, problems: list[Problem]) -> Customer:
    name = text_in(records, row, "customer", problems)
    for column in ("network", "customer"):
        if not records.text(row, column):
            problems.append(Problem("blank-cell", f"the {column} is blank", "Name it.", records.source(row, column)))
    return Customer(
        name=name,
        mpan=_core(records, row, "mpan", problems),
        side=SIDES.index(records.choice(row, "side", by_key(SIDES), problems) or SIDES[0]),
        installed_kva=number_in(records, row, "installed_kva", _INSTALLED, problems, of=name),
        tariff=our_name(records.text(row, "tariff")),
        band_kwh=as_array([number_in(records, row, column, _UNITS, problems, of=name) for column in _BANDS]),
        super_red_kwh=number_in(records, row, "super_red_kwh", _UNITS, problems, of=name),
        source=records.source(row, "customer"),
        billed_with=_core(records, row, "billed_with", problems),
    )


def _network(records: Records, customers: dict[int, Customer], problems: list[Problem]) -> Network:
    """What is true of the boundary need be on only one row; rows that repeat it must agree."""
    stated: dict[str, tuple[float | str, int]] = {}

    def state(what: str, value: float | str, row: int, column: str) -> None:
        first, at = stated.setdefault(what, (value, row))
        if first != value:
            cause = f"the boundary's {what} differs from that at {records.source(at, column).place}"
            problems.append(Problem("boundary-clash", cause, "Give it once.", records.source(row, column)))

    for row, customer in customers.items():
        # One capacity may be merged over a boundary's customers, but not over two boundaries, or import and export.
        merge = records.sheet.merge_over(row, records.columns.get("agreed_kva", -1))
        is_one_boundary = bool(merge and merge.top in customers and customers[merge.top].side == customer.side)
        kva = number_in(records, row, "agreed_kva", _AGREED, problems, may_be_shared=is_one_boundary)
        if not math.isnan(kva):
            state(f"agreed {SIDES[customer.side]} capacity", kva, row, "agreed_kva")
        if records.text(row, "boundary_level") and (level := records.choice(row, "boundary_level", _LEVELS, problems)):
            state("level", level, row, "boundary_level")
    top = next(iter(customers))
    return Network(
        name=text_in(records, top, "network", problems),
        customers=tuple(_joined(customer, customers.values(), problems) for customer in customers.values()),
        agreed_kva=as_array([stated.get(f"agreed {side} capacity", (math.nan,))[0] for side in SIDES]),
        level=str(stated.get("level", ("",))[0]),
        source=records.source(top, "network"),
    )


def read_networks(path: Path) -> tuple[list[Network], InputFile]:
    book = Book(path)
    records = find_list(book.sheets(), _COLUMNS, _REQUIRED, "customers", _LIKENESSES)
    if not records.rows:
        source = records.sheet.source(records.header_row)
        raise InputError(Problem("no-customers", "the list of customers is empty", "Add a row for each MPAN.", source))
    problems: list[Problem] = []
    by_network: dict[str, dict[int, Customer]] = {}
    seen: dict[tuple[object, ...], Customer] = {}
    for row in records.rows:
        customer, network = _customer(records, row, problems), records.text(row, "network").casefold()
        by_network.setdefault(network, {})[row] = customer
        first = seen.setdefault((customer.side, customer.mpan or (network, customer.name.casefold())), customer)
        if first is not customer:
            which = f"MPAN {customer.mpan}" if customer.mpan else f'"{customer.name}"'
            cause = f"the {SIDES[customer.side]} of {which} is repeated: it is also at {first.source.place}"
            fix = "Remove one, or give each its own MPAN."
            problems.append(Problem("repeated-customer", cause, fix, customer.source))
    networks = [_network(records, customers, problems) for customers in by_network.values()]
    raise_if_any(problems)
    return networks, replace(book.file, warnings=(*book.file.warnings, *records.notes))
