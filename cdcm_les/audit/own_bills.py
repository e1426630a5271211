"""A workbook's own typical bills against those that its inputs give."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np

from cdcm_les.base.arrays import Array
from cdcm_les.base.axes import gbp_per_price_volume
from cdcm_les.dataset import Dataset, StatedBill
from cdcm_les.model import Calculation
from cdcm_les.typical_bills import typical_customer

FROM_THE_TARIFF = "The tariff: the bill follows from the workbook's own tariff, which differs from its inputs"
UNROUNDED = "Unrounded tariffs: the bill follows from the charges before they are rounded"
BILL_ALONE = "The bill alone: it does not follow from the workbook's own tariff and volumes"
# So many bills are not all whole pounds by chance.
_FEWEST_IN_POUNDS = 3
_DUST_GBP = 1e-7


@dataclass(frozen=True)
class BillCheck:
    tariff: str
    stated: StatedBill
    calculated_gbp: float  # NaN if the tariff has no ATW MPANs, and so no typical customer
    places: int  # the decimal places of a pound to which the two are compared
    differs: bool
    cause: str = ""  # if the bill differs, and a test finds why


def _places(bills: Mapping[str, StatedBill]) -> int:
    """The decimal places to which the workbook gives its bills: none if all are whole pounds, and otherwise two."""
    amounts = [float(bill.bill_gbp) for bill in bills.values() if bill.bill_gbp]
    return 0 if len(amounts) >= _FEWEST_IN_POUNDS and all(gbp.is_integer() for gbp in amounts) else 2


def check_own_bills(dataset: Dataset, baseline: Calculation) -> Iterator[BillCheck]:
    """`baseline` has the ATW tariffs of today's CDCM. A bill agrees if it is within half its last place of ours."""
    inputs, places = baseline.inputs, _places(dataset.own_bills)
    gbp_per_charge = typical_customer(inputs) * gbp_per_price_volume(inputs.days)

    def gives(charges: Array, tariff: int, stated: StatedBill) -> bool:
        bill_gbp = np.nan_to_num(charges) @ gbp_per_charge[tariff]
        return bool(abs(bill_gbp - stated.bill_gbp) <= 0.5 * 10.0**-places + _DUST_GBP)

    for tariff, name in enumerate(inputs.tariffs.names):
        if (stated := dataset.own_bills.get(name)) is None:
            continue
        calculated_gbp = float(baseline.rounded.atw[tariff] @ gbp_per_charge[tariff])
        if np.isnan(calculated_gbp) or gives(baseline.rounded.atw[tariff], tariff, stated):
            yield BillCheck(name, stated, calculated_gbp, places, differs=False)
            continue
        own_tariff, cause = dataset.own_tariffs.get(name), ""
        if gives(baseline.unrounded.atw[tariff], tariff, stated):
            cause = UNROUNDED
        elif own_tariff:
            cause = FROM_THE_TARIFF if gives(own_tariff.charges, tariff, stated) else BILL_ALONE
        yield BillCheck(name, stated, calculated_gbp, places, differs=True, cause=cause)
