"""The LDNO tariffs at EHV boundaries as formulas, from the PCDM's discounts."""

from cdcm_les.base.axes import DECIMAL_PLACES, FIXED
from cdcm_les.pcdm.ldno_tariffs import EHV_ROUTES, discount_columns, has_ldno_tariff
from cdcm_les.pcdm.rules import USERS
from cdcm_les.run import Run
from cdcm_les.tariffs import route_name
from outputs.cdcm.workings.charges import CHARGE_HEADINGS
from outputs.cdcm.workings.tables import Workings
from outputs.workings.formulas import ZERO, Term, rounded, typed


def add_ehv_ldno(w: Workings, run: Run) -> None:
    if not (pcdm := run.pcdm):
        return
    tariffs, given = w.tariffs, run.adders.totals if run.adders else {}
    sheet = w.sheet("LDNO above HV", "LDNO tariffs at EHV boundaries, as proposed")
    discounts = sheet.table("Discounts", "Boundary", EHV_ROUTES).columns(
        "ehv_discounts", USERS, "These are the PCDM's results.", lambda e, user: typed(pcdm.discounts[e, user])
    )

    def adder(t: int, e: int) -> Term:
        name = route_name(EHV_ROUTES[e], tariffs.names[t])
        return typed(given[name]) if name in given else w["charged_adders"][t, 0]

    table = sheet.by_tariff("Pass-through adders (p/MPAN/day)", has_ldno_tariff(tariffs) & tariffs.components[:, FIXED])
    words = "The schedule's adder for the tariff, if one was given, and otherwise the ATW tariff's."
    adders, columns = table.columns("ehv_adders", EHV_ROUTES, words, adder), discount_columns(tariffs)

    def add_boundary(e: int) -> None:
        def charge(t: int, c: int) -> Term:
            matched = w["before_matching"][t, c] + w["elements"][t, c]
            whole = matched * (1 - discounts[e, columns[t]]) + (adders[t, e] if c == FIXED else ZERO)
            return rounded(whole, DECIMAL_PLACES[c]) if tariffs.components[t, c] else ZERO

        words = "(ATW charge before matching + residual element) × (1 − discount) + the adders, rounded once."
        table = sheet.by_tariff(f"{EHV_ROUTES[e]} tariffs", has_ldno_tariff(tariffs), e)
        table.columns("ehv_ldno", CHARGE_HEADINGS, words, charge, DECIMAL_PLACES)

    for e in reversed(range(len(EHV_ROUTES))):
        add_boundary(e)
