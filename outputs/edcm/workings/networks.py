"""Private networks' boundary charges, shared among their customers, as formulas (DCP 328 §4.43).

A boundary has a row for import and one for export. Customers' rows are together by network.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from cdcm_les.base import axes
from edcm_les.charges import CAPACITY, DECIMAL_PLACES, FIXED, KINDS, SIDES, SUPER_RED
from edcm_les.les.embedded import LES_COMPONENTS, Customer, Settlement
from edcm_les.outcome import Outcome
from outputs.cdcm.source_cells import in_brief
from outputs.workings.formulas import (
    NO_NUMBER,
    Term,
    anchored_span,
    count_in,
    is_number,
    is_so,
    number_or_zero,
    quotient,
    rounded,
    span,
    sum_of,
    sum_product,
    sum_where,
    term,
    typed,
    when,
)
from outputs.workings.tables import FormulaBook, FormulaTable, Quantity, Sheet

SHARED_KINDS = (SUPER_RED, FIXED, CAPACITY)  # DCP 328 does not pass on the exceeded capacity charge.
SHARE_HEADINGS = ("Super-red\np/kWh", "Fixed\np/day", "Capacity\np/kVA/day")
SHARE_PLACES = [DECIMAL_PLACES[kind] for kind in SHARED_KINDS]
_TIME_BANDS = ("Red", "Amber", "Green")


class _CustomerRow(NamedTuple):
    customer: Customer
    network: int
    position: int  # within its network

    @property
    def boundary_row(self) -> int:
        return self.network * len(SIDES) + self.customer.side


def _customer_rows(settlements: Sequence[Settlement]) -> list[_CustomerRow]:
    return [
        _CustomerRow(customer, network, position)
        for network, settlement in enumerate(settlements)
        for position, customer in enumerate(settlement.network.customers)
    ]


def by_customer(
    sheet: Sheet, title: str, settlements: Sequence[Settlement], on_les_tables: bool = False
) -> FormulaTable:
    """With a row for every MPAN, or only for those that pay an LES table."""
    labels = {
        n: f"{settlements[row.network].network.name}: {row.customer.name}, {SIDES[row.customer.side]}"
        for n, row in enumerate(_customer_rows(settlements))
        if row.customer.tariff or not on_les_tables
    }
    return sheet.table(title, "Customer", labels)


def _by_boundary(sheet: Sheet, title: str, settlements: Sequence[Settlement]) -> FormulaTable:
    return sheet.table(title, "Boundary", [f"{one.network.name}, {side}" for one in settlements for side in SIDES])


def _add_les_inputs(sheet: Sheet, settlements: Sequence[Settlement]) -> None:
    rows = _customer_rows(settlements)
    table = by_customer(sheet, "LV and HV customers' LES tariffs and units (§4.45)", settlements, on_les_tables=True)
    table.origins = [f"{settlements[rows[n].network].les_table}: {rows[n].customer.tariff}" for n in table.rows]
    charges = range(LES_COMPONENTS.stop)
    table.columns(
        "les_charge",
        [f"{axes.COMPONENT_LABELS[c]}\n{axes.COMPONENT_UNITS[c]}" for c in charges],
        "The charges are the CDCM's results. An MPAN that is billed with another has no fixed charge of its own.",
        lambda n, c: typed(np.nan_to_num(settlements[rows[n].network].les_charges[rows[n].position, c])),
        [axes.DECIMAL_PLACES[c] for c in charges],
    )
    headings = [f"{band} units\nkWh/year" for band in _TIME_BANDS]
    table.columns("band_kwh", headings, "", lambda n, band: typed(rows[n].customer.band_kwh[band]))


def add_inputs(w: FormulaBook, outcome: Outcome) -> None:
    settlements, rows = outcome.settlements, _customer_rows(outcome.settlements)
    sheet = w.sheet("Network inputs", "Inputs for private networks' customers", label_columns=2)
    table = by_customer(sheet, "Customers", settlements)
    table.origins = [in_brief([row.customer.source], outcome.files) for row in rows]
    table.formulas.append(
        "Super-red units are empty if they are not known. Any half-hourly data replaces those listed."
    )
    table.column("side", "Import (1) or export (2)", "", lambda n: term(rows[n].customer.side + 1), 0)
    table.column("installed", "Installed capacity\nkVA", "", lambda n: typed(rows[n].customer.installed_kva))
    table.column("customer_kwh", "Super-red units\nkWh/year", "", lambda n: typed(rows[n].customer.super_red_kwh))
    if any(row.customer.tariff for row in rows):
        _add_les_inputs(sheet, settlements)


def _of_network(cells: Quantity, rows: Sequence[_CustomerRow]) -> list[Term]:
    """For each network, the range of its customers' cells."""
    by_network: dict[int, list[Term]] = {}
    for n, row in enumerate(rows):
        by_network.setdefault(row.network, []).append(cells[n])
    return [anchored_span(its) for its in by_network.values()]


def _add_boundaries(w: FormulaBook, sheet: Sheet, settlements: Sequence[Settlement]) -> None:
    """A calculated boundary follows its site. A published one, and metered units, are typed."""
    places = [(one.boundary, side) for one in settlements for side in range(len(SIDES))]

    def charge(row: int, kind: int) -> Term:
        boundary, side = places[row]
        column = side * len(KINDS) + SHARED_KINDS[kind]
        if boundary.site is None:
            return typed(np.nan_to_num(boundary.charges[column]))
        return w["charges"][boundary.site, column]

    def agreed_kva(row: int) -> Term:
        boundary, side = places[row]
        if boundary.site is None:
            return typed(boundary.agreed_kva[side])
        return w[("agreed", "chargeable")[side]][boundary.site]

    def super_red_kwh(row: int) -> Term:
        boundary, side = places[row]
        if boundary.site is None or boundary.metered:
            return typed(boundary.super_red_kwh[side])
        return w[("import_kwh", "super_red_export_kwh")[side]][boundary.site]

    def days(row: int) -> Term:
        boundary, _ = places[row]
        return typed(boundary.days) if boundary.site is None else w.one("days") - w["days_not_customer"][boundary.site]

    published = settlements[0].boundary.site is None
    table = _by_boundary(sheet, "Each boundary's tariff (§4.42)", settlements)
    words = "The charges are as published in Annex 2." if published else "The charges are those of the boundary's site."
    table.columns("boundary_charge", SHARE_HEADINGS, words, charge, SHARE_PLACES)
    words = "that in the list of customers." if published else "the site's, without any exempt export."
    table.column("boundary_kva", "Agreed capacity\nkVA", words, agreed_kva, 2)
    words = "the customers' net flow, if there is half-hourly data, and otherwise "
    words += "not known." if published else "the site's."
    table.column("boundary_kwh", "Super-red units\nkWh/year", words, super_red_kwh, 0)
    table.column("boundary_days", "Days", "those for which the boundary is a customer.", days, 0)

    rows = _customer_rows(settlements)
    sides, installed = _of_network(w["side"], rows), _of_network(w["installed"], rows)

    def installed_kva(row: int) -> Term:
        network, side = divmod(row, len(SIDES))
        return sum_where(sides[network], term(side + 1), installed[network])

    table.column(
        "total_installed", "Installed capacity\nkVA", "that of all its customers on that side.", installed_kva, 2
    )


def _add_customer_charges(w: FormulaBook, sheet: Sheet, settlements: Sequence[Settlement]) -> None:
    rows, at_boundary = _customer_rows(settlements), w["boundary_charge"]

    def share(n: int, kind: int) -> Term:
        row = rows[n].boundary_row
        if SHARED_KINDS[kind] == SUPER_RED:
            return at_boundary[row, kind]
        kva = w["installed"][n] if SHARED_KINDS[kind] == FIXED else w["boundary_kva"][row]
        return at_boundary[row, kind] * quotient(kva, w["total_installed"][row])

    words = (
        "Super-red = the boundary's.\n"
        "Fixed = the boundary's × the customer's installed capacity ÷ the total installed on its side.\n"
        "Capacity = the boundary's × its agreed capacity ÷ the total installed. It is paid on installed capacity."
    )
    table = by_customer(sheet, "Customers' shares before rounding (§4.43)", settlements)
    unrounded = table.columns("unrounded_share", SHARE_HEADINGS, words, share, [places + 2 for places in SHARE_PLACES])
    by_customer(sheet, "Customers' shares", settlements).columns(
        "share",
        SHARE_HEADINGS,
        "Rounded as the boundary's charges are. An LV or HV customer pays its LES tariff instead.",
        lambda n, kind: rounded(unrounded[n, kind], SHARE_PLACES[kind]),
        SHARE_PLACES,
    )


def _units_gbp(p_per_kwh: Term, kwh: Term) -> Term:
    return when(is_so(p_per_kwh, "=", 0), 0, when(is_number(kwh), p_per_kwh * kwh / 100, NO_NUMBER))


def _standing_gbp(charges: Quantity, row: int, kva: Term, days: Term) -> Term:
    return (charges[row, FIXED] + charges[row, CAPACITY] * kva) * days / 100


def _add_customer_amounts(w: FormulaBook, sheet: Sheet, settlements: Sequence[Settlement]) -> None:
    rows = _customer_rows(settlements)
    days = [w["boundary_days"][row.boundary_row] for row in rows]
    table = by_customer(sheet, "What each customer pays (£/year)", settlements)

    def add_standing(name: str, heading: str, charges: Quantity) -> Quantity:
        words = "(the fixed charge + the capacity rate × installed capacity) × days ÷ 100."
        return table.column(name, heading, words, lambda n: _standing_gbp(charges, n, w["installed"][n], days[n]), 2)

    add_standing("unrounded_standing", "Fixed and capacity before rounding", w["unrounded_share"])
    standing = add_standing("standing", "Fixed and capacity", w["share"])
    words = 'the rate × the units ÷ 100, or "none" if there is a rate and the units are not known.'
    units = table.column(
        "units_gbp", "Super-red", words, lambda n: _units_gbp(w["share"][n, SUPER_RED], w["customer_kwh"][n]), 2
    )
    words = "fixed and capacity + super-red, where that is known."
    share = table.column("share_gbp", "Share", words, lambda n: standing[n] + number_or_zero(units[n]), 2)

    def paid_gbp(n: int) -> Term:
        if not rows[n].customer.tariff:
            return share[n]
        rates, kwh = (span(w[name][n, band] for band in range(len(_TIME_BANDS))) for name in ("les_charge", "band_kwh"))
        return (sum_product(rates, kwh) + w["les_charge"][n, axes.FIXED] * days[n]) / 100

    table.column("paid_gbp", "Payable", "the share or, at LV and HV, a year of the LES tariff.", paid_gbp, 2)


def _add_proof(w: FormulaBook, sheet: Sheet, settlements: Sequence[Settlement]) -> None:
    rows = _customer_rows(settlements)
    sides, charges = _of_network(w["side"], rows), w["boundary_charge"]
    table = _by_boundary(sheet, "The shares against the boundary's charges (£/year)", settlements)
    owed = table.column(
        "boundary_standing",
        "Fixed and capacity at the boundary",
        "(the fixed charge + the capacity rate × agreed capacity) × days ÷ 100.",
        lambda row: _standing_gbp(charges, row, w["boundary_kva"][row], w["boundary_days"][row]),
        2,
    )

    def add_sum(name: str, heading: str) -> Quantity:
        amounts = _of_network(w[name], rows)

        def of_side(row: int) -> Term:
            network, side = divmod(row, len(SIDES))
            return sum_where(sides[network], term(side + 1), amounts[network])

        return table.column(f"all {name}", heading, "its customers' fixed and capacity amounts.", of_side, 2)

    add_sum("unrounded_standing", "Sum of unrounded shares")
    collected = add_sum("standing", "Sum of rounded shares")
    words = "the boundary's amount − the sum of rounded shares."
    table.column("left_over", "Left over by rounding", words, lambda row: rounded(owed[row] - collected[row], 6), 2)
    table.column(
        "boundary_units_gbp",
        "Super-red at the boundary",
        'the rate × the units ÷ 100, or "none" if there is a rate and the units are not known.',
        lambda row: _units_gbp(charges[row, SUPER_RED], w["boundary_kwh"][row]),
        2,
    )


def _add_network_totals(w: FormulaBook, sheet: Sheet, settlements: Sequence[Settlement]) -> None:
    rows = _customer_rows(settlements)
    units, shares, paid = (_of_network(w[name], rows) for name in ("units_gbp", "share_gbp", "paid_gbp"))

    def both_sides(name: str, network: int) -> Term:
        return span(w[name][network * len(SIDES) + side] for side in range(len(SIDES)))

    def netting_gbp(network: int) -> Term:
        at_boundary = both_sides("boundary_units_gbp", network)
        cells = len(settlements[network].network.customers) + len(SIDES)
        known = is_so(count_in(units[network]) + count_in(at_boundary), "=", cells)
        return when(known, sum_of(units[network]) - sum_of(at_boundary), NO_NUMBER)

    def bill_gbp(network: int) -> Term:
        super_red = when(
            is_number(netting[network]), sum_of(both_sides("boundary_units_gbp", network)), sum_of(units[network])
        )
        return sum_of(both_sides("boundary_standing", network)) + super_red

    title = "What the customers pay, against one bill at the boundary (£/year)"
    table = sheet.table(title, "Network", [settlement.network.name for settlement in settlements])
    words = "the customers' super-red amounts − the boundary's, or \"none\" unless all are known."
    netting = table.column("netting_gbp", "Super-red units before netting", words, netting_gbp, 2)
    table.column("rounding_gbp", "Rounding", "−what is left over.", lambda n: -sum_of(both_sides("left_over", n)), 2)
    words = "what is payable − the shares."
    table.column(
        "les_tables_gbp", "LES tariffs in place of shares", words, lambda n: sum_of(paid[n]) - sum_of(shares[n]), 2
    )
    words = "its fixed, capacity and super-red amounts. Unless all super-red units are known, it takes the customers'."
    table.column("boundary_bill_gbp", "One bill at the boundary", words, bill_gbp, 2)
    words = "the total of what each pays, which equals the four columns before."
    table.column("customers_pay_gbp", "Payable by the customers", words, lambda n: sum_of(paid[n]), 2)


def add_shares(w: FormulaBook, settlements: Sequence[Settlement]) -> None:
    sheet = w.sheet("Private networks", "Charges on fully settled private networks, as proposed by DCP 328")
    _add_boundaries(w, sheet, settlements)
    _add_customer_charges(w, sheet, settlements)
    _add_customer_amounts(w, sheet, settlements)
    _add_proof(w, sheet, settlements)
    _add_network_totals(w, sheet, settlements)
