"""What the EDCM's tables of formulas have in common."""

from typing import NamedTuple

from edcm_les.charges import CHARGE_LABELS, CHARGE_UNITS
from outputs.workings.formulas import Term
from outputs.workings.tables import FormulaBook, FormulaTable, Quantity, Sheet

CHARGE_HEADINGS = [f"{label}\n{unit}" for label, unit in zip(CHARGE_LABELS, CHARGE_UNITS, strict=True)]


class ChargeOneRates(NamedTuple):
    """By site, before any reduction for demand-side management."""

    capacity: Quantity
    super_red: Quantity


class SideCharges(NamedTuple):
    """A side's unrounded charges by site, in the order of `edcm_les.charges.KINDS`."""

    super_red: Quantity
    fixed: Quantity
    capacity: Quantity
    exceeded: Quantity


def by_site(sheet: Sheet, title: str) -> FormulaTable:
    return sheet.table(title, "Site", sheet.workings.tariff_names)


def p_per_day(w: FormulaBook, gbp_per_year: Term) -> Term:
    return 100 * gbp_per_year / w.one("days")
