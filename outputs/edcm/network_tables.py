"""Embedded customers' charges, and the proof that they add up, as tables."""

from collections.abc import Sequence

import numpy as np

from cdcm_les.base.axes import COMPONENT_LABELS, COMPONENT_UNITS, COMPONENTS
from cdcm_les.base.axes import DECIMAL_PLACES as LES_PLACES
from edcm_les.charges import CAPACITY, FIXED, SIDES, SUPER_RED
from edcm_les.les.embedded import LES_COMPONENTS, Settlement
from outputs.edcm.tables import Field, FieldTable

SHARE = "share"


def customers_table(settlements: Sequence[Settlement]) -> FieldTable:
    """What each MPAN pays: its share of the boundary's tariff or, at LV and HV, an LES table's charges."""
    pairs = [(settlement, customer) for settlement in settlements for customer in settlement.network.customers]
    shares = np.vstack([np.where(s.on_les_table[:, None], np.nan, s.own_side(s.shares.rounded)) for s in settlements])
    les = np.vstack([settlement.les_charges for settlement in settlements])
    on_table = np.concatenate([settlement.on_les_table for settlement in settlements])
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
            Field("pays", "Basis of charge", [f"{s.les_table}: {c.tariff}" if c.tariff else SHARE for s, c in pairs]),
            Field("super_red", "Super-red unit charge (p/kWh)", shares[:, SUPER_RED], 3),
            Field("fixed", "Fixed charge (p/day)", np.where(on_table, les[:, -1], shares[:, FIXED]), 2),
            Field("capacity", "Capacity charge (p/kVA/day)", shares[:, CAPACITY], 2),
            *unit_rates,
            Field(
                "share_gbp",
                "Share of the boundary's charges (£/year)",
                np.concatenate([s.share_gbp for s in settlements]),
                2,
            ),
            Field("paid_gbp", "Amount payable (£/year)", np.concatenate([s.paid_gbp for s in settlements]), 2),
        ]
    )


def proof_table(settlements: Sequence[Settlement]) -> FieldTable:
    """Each boundary charge against the sum of the customers' shares of it."""
    parts = [f"{side} {part}" for side in SIDES for part in ("fixed", "capacity")]
    boundary, unrounded, rounded = np.hstack(
        [
            s.yearly_gbp(
                np.stack(
                    [
                        s.shares.boundary_p_per_day,
                        s.shares.unrounded_p_per_day.sum(0),
                        s.shares.rounded_p_per_day.sum(0),
                    ]
                )
            ).reshape(3, -1)
            for s in settlements
        ]
    )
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
    names = ("rounding_gbp", "netting_gbp", "les_tables_gbp")
    reasons = zip(names, settlements[0].differences_gbp, strict=True)
    return FieldTable(
        [
            Field("network", "Network", [settlement.network.name for settlement in settlements]),
            Field(
                "boundary_bill_gbp", "One bill at the boundary (£/year)", [s.boundary_bill_gbp for s in settlements], 2
            ),
            *(
                Field(name, f"Plus: {reason} (£/year)", [s.differences_gbp[reason] for s in settlements], 2)
                for name, reason in reasons
            ),
            Field(
                "customers_pay_gbp",
                "Payable by the customers (£/year)",
                [float(s.paid_gbp.sum()) for s in settlements],
                2,
            ),
        ]
    )
