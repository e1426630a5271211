"""Embedded customers' charges, and the proof that they add up, as tables."""

from collections.abc import Sequence

import numpy as np

from cdcm_les.base.arrays import Array
from cdcm_les.base.axes import COMPONENT_LABELS, COMPONENT_UNITS, COMPONENTS
from cdcm_les.base.axes import DECIMAL_PLACES as LES_PLACES
from edcm_les.charges import CAPACITY, FIXED, SIDES, SUPER_RED
from edcm_les.les.embedded import LES_COMPONENTS, Settlement
from outputs.edcm.tables import Field, FieldTable

SHARE = "share"


def _own_shares(settlement: Settlement) -> Array:
    """[customer, charge] Each customer's rounded share, or NaN if it pays an LES table in its place."""
    return np.where(settlement.on_les_table[:, None], np.nan, settlement.own_side(settlement.shares.rounded))


def customers_table(settlements: Sequence[Settlement]) -> FieldTable:
    """What each MPAN pays: its share of the boundary's tariff or, at LV and HV, an LES table's charges."""
    pairs = [(settlement, customer) for settlement in settlements for customer in settlement.network.customers]
    shares = np.vstack([_own_shares(settlement) for settlement in settlements])
    les = np.vstack([settlement.les_charges for settlement in settlements])
    on_table = np.concatenate([settlement.on_les_table for settlement in settlements])
    bases = [
        f"{settlement.les_table}: {customer.tariff}" if customer.tariff else SHARE for settlement, customer in pairs
    ]
    share_gbp = np.concatenate([settlement.share_gbp for settlement in settlements])
    paid_gbp = np.concatenate([settlement.paid_gbp for settlement in settlements])
    # An LES table's last charge is its fixed charge, which shares a column with the boundary's.
    unit_rates = [
        Field(COMPONENTS[c], f"{COMPONENT_LABELS[c]} ({COMPONENT_UNITS[c]})", les[:, c], LES_PLACES[c])
        for c in range(LES_COMPONENTS.stop - 1)
    ]
    return FieldTable(
        [
            Field("network", "Network", [settlement.network.name for settlement, _ in pairs]),
            Field("customer", "Customer", [customer.name for _, customer in pairs]),
            Field("mpan", "MPAN", [customer.mpan for _, customer in pairs]),
            Field("side", "Import or export", [SIDES[customer.side] for _, customer in pairs]),
            Field("installed_kva", "Installed capacity (kVA)", [customer.installed_kva for _, customer in pairs], 1),
            Field("pays", "Basis of charge", bases),
            Field("super_red", "Super-red unit charge (p/kWh)", shares[:, SUPER_RED], 3),
            Field("fixed", "Fixed charge (p/day)", np.where(on_table, les[:, -1], shares[:, FIXED]), 2),
            Field("capacity", "Capacity charge (p/kVA/day)", shares[:, CAPACITY], 2),
            *unit_rates,
            Field("share_gbp", "Share of the boundary's charges (£/year)", share_gbp, 2),
            Field("paid_gbp", "Amount payable (£/year)", paid_gbp, 2),
        ]
    )


def _proof_gbp(settlement: Settlement) -> Array:
    """Three rows of a year's charges: the boundary's, the sum of the unrounded shares, and that of the rounded ones."""
    shares = settlement.shares
    p_per_day = [
        shares.boundary_p_per_day,
        shares.unrounded_p_per_day.sum(axis=0),
        shares.rounded_p_per_day.sum(axis=0),
    ]
    return settlement.yearly_gbp(np.stack(p_per_day)).reshape(len(p_per_day), -1)


def proof_table(settlements: Sequence[Settlement]) -> FieldTable:
    """Each boundary charge against the sum of the customers' shares of it."""
    parts = [f"{side} {part}" for side in SIDES for part in ("fixed", "capacity")]
    boundary, unrounded, rounded = np.hstack([_proof_gbp(settlement) for settlement in settlements])
    return FieldTable(
        [
            Field("network", "Network", [settlement.network.name for settlement in settlements for _ in parts]),
            Field("charge", "Charge", parts * len(settlements)),
            Field("boundary_gbp", "At the boundary (£/year)", boundary, 2),
            Field("unrounded_shares_gbp", "Sum of unrounded shares (£/year)", unrounded, 2),
            Field("rounded_shares_gbp", "Sum of rounded shares (£/year)", rounded, 2),
            Field("left_over_gbp", "Left over by rounding (£/year)", np.round(boundary - rounded, 6) + 0.0, 2),
        ]
    )


def networks_table(settlements: Sequence[Settlement]) -> FieldTable:
    """From one bill at the boundary to what the customers pay together."""

    def difference(name: str, reason: str) -> Field:
        amounts = [settlement.differences_gbp[reason] for settlement in settlements]
        return Field(name, f"Plus: {reason} (£/year)", amounts, 2)

    names = ("rounding_gbp", "netting_gbp", "les_tables_gbp")
    reasons = zip(names, settlements[0].differences_gbp, strict=True)
    boundary_bills = [settlement.boundary_bill_gbp for settlement in settlements]
    paid = [float(settlement.paid_gbp.sum()) for settlement in settlements]
    return FieldTable(
        [
            Field("network", "Network", [settlement.network.name for settlement in settlements]),
            Field("boundary_bill_gbp", "One bill at the boundary (£/year)", boundary_bills, 2),
            *(difference(name, reason) for name, reason in reasons),
            Field("customers_pay_gbp", "Payable by the customers (£/year)", paid, 2),
        ]
    )
