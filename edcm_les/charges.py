"""A site's eight charges, in the order of a published Annex 2."""

from numpy.typing import ArrayLike

from cdcm_les.base.arrays import Array, excel_round

SIDES = ("import", "export")
KINDS = ("super_red", "fixed", "capacity", "exceeded_capacity")
SUPER_RED, FIXED, CAPACITY, EXCEEDED = range(4)
IMPORT, EXPORT = slice(0, 4), slice(4, 8)

CHARGES = tuple(f"{side}_{kind}" for side in SIDES for kind in KINDS)
CHARGE_LABELS = tuple(
    f"{side.capitalize()} {kind} charge"
    for side in SIDES
    for kind in ("super-red unit", "fixed", "capacity", "exceeded capacity")
)
CHARGE_UNITS = ("p/kWh", "p/day", "p/kVA/day", "p/kVA/day") * 2
DECIMAL_PLACES = (3, 2, 2, 2) * 2


def round_charges(charges: ArrayLike) -> Array:
    """[..., charge] As published. NaN, which means that a charge does not apply, stays NaN."""
    return excel_round(charges, DECIMAL_PLACES)
