"""Charge 1 as formulas, by FCP or LRIC. Locations are looked up by name, so a site can be moved to another."""

from collections.abc import Callable
from typing import NamedTuple

from edcm_les.inputs import Locations
from edcm_les.steps.charge_one import CHAIN_LENGTH
from outputs.edcm.workings.layout import ChargeOneRates, by_site, p_per_day
from outputs.workings.formulas import (
    Operand,
    Term,
    count_where,
    entry_at,
    greatest,
    is_empty,
    is_so,
    least,
    position_in,
    quotient,
    span,
    square_root,
    term,
    total,
    when,
    within,
)
from outputs.workings.tables import FormulaBook, FormulaTable, Quantity, Sheet

_FCP_GROUPS = ("Own group", "Parent", "Grandparent")
_ABOVE = _FCP_GROUPS[1:]


class _YearlyCharges(NamedTuple):
    """By site, in £/kVA/year."""

    local: Quantity
    remote: Quantity


class _LocationTable:
    """Figures by location. A last row of zeros stands for no location, so that every lookup finds a row."""

    def __init__(self, sheet: Sheet, locations: Locations) -> None:
        self.nowhere = len(locations.names) + 1  # as INDEX counts
        self._w = sheet.workings
        self._table = sheet.table("Locations", "Location", [*locations.names, "(no location)"])

    def row_of(self, name: Term) -> Term:
        if self.nowhere == 1:
            return term(self.nowhere)
        return when(is_empty(name), self.nowhere, position_in(self._w.one("location_names"), name))

    def column(
        self,
        name: str,
        heading: str,
        words: str,
        formula: Callable[[int], Operand],
        last: float = 0,
        places: int | None = None,
    ) -> Quantity:
        return self._table.column(
            name, heading, words, lambda row: last if row + 1 == self.nowhere else formula(row), places
        )


def _add_chains(w: FormulaBook, sheet: Sheet, by_location: _LocationTable, headings: list[str]) -> list[Quantity]:
    """For each step of the chain, each site's row in the table of locations."""
    words = "the row of this table that the location's link names, counting from 1, or the last row if it has none."
    links = by_location.column(
        "link_row", "Link row", words, lambda row: by_location.row_of(w["link"][row]), by_location.nowhere, 0
    ).down()
    table = by_site(sheet, "The locations that count for each site")
    table.formulas.append("The row of the site's own location in the table above, and then each one's link row.")
    steps = [table.column("chain 0", headings[0], "", lambda s: by_location.row_of(w["location"][s]), 0)]

    def add_step(heading: str, before: Quantity) -> Quantity:
        return table.column(f"chain {len(steps)}", heading, "", lambda s: entry_at(links, before[s]), 0)

    for heading in headings[1:]:
        steps.append(add_step(heading, steps[-1]))
    return steps


def _magnitude(kw: Term, kvar: Term) -> Term:
    return square_root(kw**2 + kvar**2)


def _add_fcp_groups(w: FormulaBook, by_location: _LocationTable) -> None:
    words = "the input, or 0 if that is negative."
    by_location.column("group_charge", "Charge 1\n£/kVA/year", words, lambda n: greatest(w["charge_1"][n], 0))
    words = "load + generation."
    kw = by_location.column("flow_kw", "Active flow\nkW", words, lambda n: w["kw"][n] + w["generation_kw"][n])
    kvar = by_location.column(
        "flow_kvar", "Reactive flow\nkVAr", words, lambda n: w["kvar"][n] + w["generation_kvar"][n]
    )
    words = "−kVAr ÷ √(kW² + kVAr²), or 0 if there is no flow."
    sin = by_location.column("sin", "Sine", words, lambda n: quotient(-kvar[n], _magnitude(kw[n], kvar[n])))
    by_location.column("cos", "Cosine", "√(1 − sine²).", lambda n: square_root(greatest(1 - sin[n] ** 2, 0)), 1)


def _add_fcp_shares(w: FormulaBook, sheet: Sheet, above: list[Quantity], kw: Quantity) -> None:
    """How much of the parent's and the grandparent's charges each site pays."""
    table = by_site(sheet, "Shares of the charges of the groups above (Schedule 17 ¶6.2)")
    words = "√(1 − (kW per kVA)²), or 0 if kW per kVA is above 1."
    most = table.column("most_kvar", "Most kVAr per kVA", words, lambda s: square_root(1 - least(kw[s] ** 2, 1)))
    words = "the input, held within plus or minus that."
    kvar = table.column("held_kvar", "kVAr per kVA", words, lambda s: within(w["kvar_per_kva"][s], -most[s], most[s]))
    sin, cos = w["sin"].down(), w["cos"].down()
    reactive = table.columns(
        "reactive",
        [f"{group}: reactive effect" for group in _ABOVE],
        "Reactive effect = kVAr per kVA × the group's sine.",
        lambda s, group: kvar[s] * entry_at(sin, above[group][s]),
    )
    table.columns(
        "local_share",
        [f"{group}: local share" for group in _ABOVE],
        "Local share = the reactive effect if kW per kVA is 0, and otherwise 0. It is never below zero.",
        lambda s, group: when(is_so(kw[s], "=", 0), greatest(reactive[s, group], 0), 0),
    )
    table.columns(
        "remote_share",
        [f"{group}: remote share" for group in _ABOVE],
        "Remote share = the group's cosine + the reactive effect ÷ kW per kVA (unless that is 0), never below zero.",
        lambda s, group: greatest(entry_at(cos, above[group][s]) + quotient(reactive[s, group], kw[s]), 0),
    )


def _add_fcp(w: FormulaBook, sheet: Sheet, by_location: _LocationTable, kw: Quantity) -> _YearlyCharges:
    _add_fcp_groups(w, by_location)
    chain = _add_chains(w, sheet, by_location, [f"{group}'s row" for group in _FCP_GROUPS])
    _add_fcp_shares(w, sheet, chain[1:], kw)

    table, by_group = by_site(sheet, "Charge 1 (£/kVA/year)"), w["group_charge"].down()
    words = "The first three columns are each group's charge 1."
    charges = table.columns("site_charges", _FCP_GROUPS, words, lambda s, step: entry_at(by_group, chain[step][s]))

    def from_above(s: int, shares: Quantity) -> Term:
        return total(charges[s, group + 1] * shares[s, group] for group in range(len(_ABOVE)))

    words = "the own group's charge + the other two × their local shares."
    local = table.column("local", "Local", words, lambda s: charges[s, 0] + from_above(s, w["local_share"]))
    words = "the parent's and grandparent's charges × their remote shares."
    remote = table.column("remote", "Remote", words, lambda s: from_above(s, w["remote_share"]))
    table.column("credit", "Credit", "all three charges.", lambda s: total(charges[s, n] for n in range(len(chain))))
    return _YearlyCharges(local, remote)


def _add_lric_locations(w: FormulaBook, by_location: _LocationTable) -> None:
    kw = by_location.column("load_kw", "Load\nkW", "−the active power flow.", lambda n: -w["kw"][n])
    kvar = by_location.column("flow_kvar", "Reactive flow\nkVAr", "the input.", lambda n: w["kvar"][n])
    kva = by_location.column("flow_kva", "Flow\nkVA", "√(kW² + kVAr²).", lambda n: _magnitude(kw[n], kvar[n]))

    def add_charge(part: str, given: str) -> None:
        words = "the input, or 0 if that is negative."
        heading = f"{part.capitalize()} charge 1\n£/kVA/year"
        charge = by_location.column(f"{part}_charge", heading, words, lambda n: greatest(w[given][n], 0))
        heading = f"Weighted {part} charge\n£/year"
        by_location.column(f"{part}_weighted", heading, "that × kVA.", lambda n: charge[n] * kva[n])

    add_charge("local", "charge_1")
    add_charge("remote", "remote_charge_1")


def _add_lric_totals(w: FormulaBook, table: FormulaTable, chain: list[Quantity], nowhere: int) -> None:
    table.column(
        "chain_length",
        "Locations",
        "how many count for the site. The other columns are totals over those locations.",
        lambda s: count_where(is_so(span(step[s] for step in chain), "<", nowhere)),
        0,
    )

    def add_total(name: str, heading: str) -> None:
        values = w[name].down()
        table.column(f"total {name}", heading, "", lambda s: total(entry_at(values, step[s]) for step in chain))

    add_total("load_kw", "Load\nkW")
    add_total("flow_kvar", "Reactive flow\nkVAr")
    add_total("flow_kva", "Flow\nkVA")
    for part in ("local", "remote"):
        add_total(f"{part}_charge", f"{part.capitalize()} charge 1\n£/kVA/year")
        add_total(f"{part}_weighted", f"Weighted {part} charge\n£/year")


def _add_lric(w: FormulaBook, sheet: Sheet, by_location: _LocationTable) -> _YearlyCharges:
    _add_lric_locations(w, by_location)
    headings = ["Own row", *(f"Link {step}" for step in range(1, CHAIN_LENGTH["LRIC"]))]
    chain = _add_chains(w, sheet, by_location, headings)
    _add_lric_totals(w, by_site(sheet, "Totals over each site's locations"), chain, by_location.nowhere)

    def average(part: str, s: int) -> Term:
        unweighted = quotient(w[f"total {part}_charge"][s], w["chain_length"][s])
        return quotient(w[f"total {part}_weighted"][s], w["total flow_kva"][s], unweighted)

    def power_factor(s: int) -> Term:
        kw = w["total load_kw"][s]
        return when(is_so(kw, ">", 0), kw / _magnitude(kw, w["total flow_kvar"][s]), 1)

    table = by_site(sheet, "Charge 1 in £/kVA/year (Schedule 18 ¶6.3)")
    words = "the weighted charge ÷ kVA, or with no flow the plain average."
    local = table.column("local", "Local", words, lambda s: average("local", s))
    network = table.column("average_remote", "Average remote", words, lambda s: average("remote", s))
    words = "load ÷ √(load² + reactive flow²), or 1 unless the load is above zero."
    factor = table.column("power_factor", "Power factor", words, power_factor)
    remote = table.column("remote", "Remote", "average remote ÷ power factor.", lambda s: network[s] / factor[s])
    table.column("credit", "Credit", "local + average remote.", lambda s: local[s] + network[s])
    return _YearlyCharges(local, remote)


def add_charge_one(w: FormulaBook, sheet: Sheet, locations: Locations, kw_per_kva: Quantity) -> ChargeOneRates:
    by_location = _LocationTable(sheet, locations)
    if locations.method == "FCP":
        yearly = _add_fcp(w, sheet, by_location, kw_per_kva)
    else:
        yearly = _add_lric(w, sheet, by_location)
    table, hours = by_site(sheet, "Charge 1 as rates"), w.one("super_red_hours")
    words = "100 × local ÷ days in the year."
    capacity = table.column("capacity_1", "Capacity rate\np/kVA/day", words, lambda s: p_per_day(w, yearly.local[s]))
    words = "100 × remote ÷ super-red hours in the year."
    super_red = table.column("super_red_1", "Super-red rate\np/kWh", words, lambda s: 100 * yearly.remote[s] / hours)
    return ChargeOneRates(capacity, super_red)
