"""The formulas' charges and amounts against the engine's."""

from collections.abc import Sequence

import numpy as np

from edcm_les.charges import DECIMAL_PLACES, EXPORT
from edcm_les.les.embedded import Settlement
from edcm_les.outcome import Outcome
from edcm_les.run import Run, demand_revenue_gbp
from outputs.edcm.workings.layout import CHARGE_HEADINGS, by_site
from outputs.edcm.workings.networks import SHARE_HEADINGS, SHARE_PLACES, SHARED_KINDS, by_customer
from outputs.workings.checks import Checks
from outputs.workings.tables import FormulaBook, Quantity

_SAME_CHARGE = 1e-6  # far less than the last place of a rounded charge
_SAME_GBP = 0.01


def _side_by_side(w: FormulaBook, names: Sequence[str]) -> Quantity:
    """Quantities that are neighbouring columns of one table, by row and column. A single figure is in row 0."""
    return Quantity(
        {(*(row or (0,)), column): cell for column, name in enumerate(names) for row, cell in w[name].items()}
    )


def _check_model(w: FormulaBook, checks: Checks, run: Run) -> None:
    calculation = run.calculation
    revenue = {
        "unrounded_import_revenue_gbp": demand_revenue_gbp(calculation, calculation.unrounded),
        "import_revenue_gbp": demand_revenue_gbp(calculation, calculation.rounded),
        "export_revenue_gbp": float(calculation.revenue_gbp(calculation.rounded)[:, EXPORT].sum()),
    }
    table = checks.sheet.figures("The revenue in edcm-summary.json (£/year)")
    headings = ("Import before rounding", "Import", "Export")
    checks.compare(table, headings, [list(revenue.values())], _side_by_side(w, list(revenue)), _SAME_GBP, [2] * 3)
    table = by_site(checks.sheet, "The charges in edcm.csv")
    checks.compare(table, CHARGE_HEADINGS, calculation.rounded.tolist(), w["charges"], _SAME_CHARGE, DECIMAL_PLACES)


def _check_networks(w: FormulaBook, checks: Checks, settlements: Sequence[Settlement]) -> None:
    shares = np.vstack([one.own_side(one.shares.rounded)[:, SHARED_KINDS] for one in settlements])
    table = by_customer(checks.sheet, "Customers' shares of the boundary's charges", settlements)
    checks.compare(table, SHARE_HEADINGS, shares.tolist(), w["share"], _SAME_CHARGE, SHARE_PLACES)
    amounts = np.vstack([np.stack([one.share_gbp, one.paid_gbp], axis=-1) for one in settlements])
    table = by_customer(checks.sheet, "The amounts in edcm-embedded.csv (£/year)", settlements)
    live = _side_by_side(w, ("share_gbp", "paid_gbp"))
    checks.compare(table, ("Share", "Payable"), amounts.tolist(), live, _SAME_GBP, [2, 2])


def add_checks(w: FormulaBook, outcome: Outcome) -> None:
    checks = Checks(w)
    if outcome.run:
        _check_model(w, checks, outcome.run)
    if outcome.settlements:
        _check_networks(w, checks, outcome.settlements)
    checks.finish()
