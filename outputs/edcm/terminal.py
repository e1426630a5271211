"""What `edcm` prints."""

from itertools import islice

from cdcm_les.base.money import pounds
from edcm_les.outcome import Outcome
from edcm_les.run import Run, demand_revenue_gbp, total_revenue_gbp
from outputs.edcm.tables import charges_table
from outputs.style.terminal import print_table, say

_SHOWN, _LONGEST_NAME = 8, 40
# The charges that are printed, by their columns in edcm.csv.
_HEADINGS = {
    "import_super_red": "Import p/kWh",
    "import_fixed": "p/day",
    "import_capacity": "p/kVA/day",
    "export_super_red": "Export p/kWh",
    "export_fixed": "p/day",
    "export_capacity": "p/kVA/day",
}


def _more_or_less(gbp: float) -> str:
    return f"{pounds(abs(gbp))} {'less' if gbp < 0 else 'more'}"


def _print_revenue(run: Run) -> None:
    calculation, deduction = run.calculation, run.dataset.cdcm_deduction_gbp
    demand, pot = demand_revenue_gbp(calculation, calculation.rounded), calculation.pot.total_gbp
    total = total_revenue_gbp(calculation)
    say(f"Import revenue is {pounds(demand)}, {_more_or_less(demand - pot)} than the demand pot.")
    against = "" if deduction is None else f", {_more_or_less(total - deduction)} than the CDCM deducts for it"
    say(f"With export, EDCM revenue is {pounds(total)}{against}.")
    if before := run.without_dcp_229:
        change = (calculation.revenue_gbp(calculation.rounded) - before.revenue_gbp(before.rounded)).sum(axis=1)
        generic = calculation.generic
        say(
            f"Under DCP 229 (proposed), {generic.sum():,} generation-dominated sites pay "
            f"{_more_or_less(change[generic].sum())} a year, and the others {_more_or_less(change[~generic].sum())}."
        )


def print_edcm(outcome: Outcome) -> None:
    run, count = outcome.run, len(outcome.tariffs)
    how = run.dataset.inputs.locations.method if run else "As published in Annex 2"
    say(f"{outcome.company}, {outcome.year}. {how}, {count:,} {'site' if count == 1 else 'sites'}.\n")
    table = charges_table(outcome)
    sites = (dict(zip(table.names, row, strict=True)) for row in islice(table.text_rows(), _SHOWN))
    rows = [[site["site"][:_LONGEST_NAME], *(site[name] for name in _HEADINGS)] for site in sites]
    print_table(("Site", *_HEADINGS.values()), rows)
    say(f"... and {count - _SHOWN:,} more.\n" if count > _SHOWN else "")
    if run:
        _print_revenue(run)
    for settlement in outcome.settlements[:_SHOWN]:
        paid = float(settlement.paid_gbp.sum())
        say(
            f"{settlement.network.name} (DCP 328, proposed): its MPANs pay {pounds(paid)} a year, "
            f"{_more_or_less(paid - settlement.boundary_bill_gbp)} than one boundary bill"
            + ("." if settlement.netting_known else ". Not all super-red units are known, so netting is left out.")
        )
