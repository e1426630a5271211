"""Steps 6 and 7 as formulas, and the check of their discounts against the engine's."""

from cdcm_les.base.axes import LDNO_DISCOUNTS
from cdcm_les.pcdm.model import Calculation
from cdcm_les.pcdm.rules import BOUNDARIES, HV, LDNO_NETWORKS, LV, SPLIT_LEVELS, UPPER_LEVELS, USERS
from cdcm_les.pcdm.run import LV_AND_HV, TOLERANCE
from outputs.pcdm.workings.allocation import TOP, add_shares
from outputs.workings.checks import Checks
from outputs.workings.formulas import Term, greatest, sum_product, term, total
from outputs.workings.tables import FormulaBook, Sheet

_BOUNDARY_ROWS = [f"Boundary {boundary}" for boundary in BOUNDARIES]
_PLACES = [6] * len(USERS)


def _add_lv_and_hv(w: FormulaBook, sheet: Sheet) -> None:
    services, mains, substations, hv, _ = (w["CDCM share"][level] for level in range(len(SPLIT_LEVELS)))
    table = sheet.figures("Step 6: the share of the price that the DNO avoids on its mains")
    lv_avoided = table.figure(
        "lv_avoided",
        "LV avoided",
        "LV mains' share of the price × (1 − DNO LV mains usage × the direct share at LV).",
        mains * (1 - w.one("lv_mains_usage") * w["CDCM direct"][LV]),
    )
    hv_avoided = table.figure(
        "hv_avoided",
        "HV avoided",
        "HV's share of the price × (1 − DNO HV mains usage × the direct share at HV).",
        hv * (1 - w.one("hv_mains_usage") * w["CDCM direct"][HV]),
    )
    lv = services + mains
    discounts = [
        ("LV services + LV avoided", services + lv_avoided),
        ("LV services + LV mains + HV/LV + HV avoided", lv + substations + hv_avoided),
        ("(HV/LV + HV avoided) ÷ (1 − LV services − LV mains)", (substations + hv_avoided) / (1 - lv)),
        ("HV avoided ÷ (1 − LV services − LV mains − HV/LV)", hv_avoided / (1 - lv - substations)),
    ]
    lines = [f"{name} = {words}." for name, (words, _) in zip(LDNO_DISCOUNTS, discounts, strict=True)]
    words = "\n".join(["Each level stands for its share of the price.", *lines])
    table = sheet.table("Discounts at the LV and HV boundaries (for the CDCM's table 1037)", "", [LV_AND_HV])
    table.columns("ldno_discount", LDNO_DISCOUNTS, words, lambda _, column: discounts[column][1], _PLACES)


def _add_avoided(w: FormulaBook, sheet: Sheet) -> None:
    share, networks = w["EDCM share"], list(LDNO_NETWORKS.values())
    table = sheet.table("Step 7: EHV&132 split into upper levels", "Upper level", UPPER_LEVELS)
    values = table.column(
        "upper_value",
        "MEAV\n£",
        "the total value of the upper level's assets.",
        lambda level: sum_product(w["value"].down(), w["at_upper_level"].down(level)),
        0,
    )
    meav = add_shares(table, "upper_meav", "Share of MEAV", values)
    words = "EHV&132's share of the price × the share of MEAV."
    upper = table.column("upper_share", "Share of the price", words, lambda level: share[TOP] * meav[level])

    def part_avoided(boundary: int, level: int) -> Term:
        if UPPER_LEVELS[level] == networks[boundary].joins:
            return 1 - w["EDCM direct"][TOP]
        return term(UPPER_LEVELS[level] in networks[boundary].provides)

    table = sheet.table("Step 7: the share of the price that the DNO avoids", "Boundary", _BOUNDARY_ROWS)
    words = "A level that the LDNO provides counts in full. The circuits that it joins count at 1 − the direct share."
    parts = table.columns("part_avoided", UPPER_LEVELS, words, part_avoided)

    def avoided(boundary: int) -> Term:
        above_hv = total(parts[boundary, level] * upper[level] for level in range(len(UPPER_LEVELS)))
        return total(share[level] for level in range(TOP)) + above_hv

    words = "the shares of the price of LV, HV/LV and HV + each upper level's × what it counts at."
    table.column("avoided", "Avoided", words, avoided)


def _add_ehv(w: FormulaBook, sheet: Sheet) -> None:
    _add_avoided(w, sheet)
    unused = sheet.table("Step 7: the share of the price that is not in a user's tariff", "User", USERS).column(
        "unused",
        "Unused",
        "the shares of the price of the levels below the user's own.",
        lambda user: total(w["EDCM share"][level] for level in range(user)),
    )
    sheet.table("Discounts at the EHV boundaries (table 1181)", "Boundary", _BOUNDARY_ROWS).columns(
        "ehv_discount",
        USERS,
        "1 − (1 − avoided) ÷ (1 − unused), but never above 1. Unmetered supplies take the discount for LV demand.",
        lambda boundary, user: 1 - greatest(0, (1 - w["avoided"][boundary]) / (1 - unused[user])),
        _PLACES,
    )


def add_discounts(w: FormulaBook) -> None:
    sheet = w.sheet("Discounts", "LDNO discounts")
    _add_lv_and_hv(w, sheet)
    _add_ehv(w, sheet)


def add_checks(w: FormulaBook, calculation: Calculation) -> None:
    checks = Checks(w)
    table = checks.sheet.table("The LV and HV boundaries' discounts in pcdm.csv", "", [LV_AND_HV])
    lower = [calculation.ldno_discount.tolist()]
    checks.compare(table, LDNO_DISCOUNTS, lower, w["ldno_discount"], TOLERANCE, _PLACES)
    table = checks.sheet.table("The EHV boundaries' discounts in pcdm.csv", "Boundary", _BOUNDARY_ROWS)
    checks.compare(table, USERS, calculation.ehv_discount.tolist(), w["ehv_discount"], TOLERANCE, _PLACES)
    checks.finish()
