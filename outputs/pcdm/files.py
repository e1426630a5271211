"""The files that `pcdm` writes, and what it prints."""

from cdcm_les.base.areas import area_named
from cdcm_les.base.axes import LDNO_DISCOUNTS
from cdcm_les.pcdm.allocation import cdcm_share_of_ehv
from cdcm_les.pcdm.model import Calculation
from cdcm_les.pcdm.rules import BOUNDARIES, USERS
from cdcm_les.pcdm.run import TOLERANCE, Run
from outputs.pcdm.workbook import pcdm_workbook
from outputs.style.cover import provenance_json, self_check_json
from outputs.style.plain_text import csv_bytes, json_bytes
from outputs.style.terminal import print_table, say

DISCOUNT_COLUMNS = ("boundary", "user", "discount")
ALLOCATION_COLUMNS = ("run", "level", "net_capex", "opex", "units_kwh", "p_per_kwh", "allocation")


def discount_rows(calculation: Calculation) -> list[tuple[str, str, float]]:
    """The four for the CDCM, and then table 1181 row by row."""
    pairs = [name.removeprefix("LDNO ").split(": ") for name in LDNO_DISCOUNTS]
    pairs += [[boundary, user] for boundary in BOUNDARIES for user in USERS]
    discounts = [*calculation.ldno_discount.tolist(), *calculation.ehv_discount.ravel().tolist()]
    return [(boundary, user, discount) for (boundary, user), discount in zip(pairs, discounts, strict=True)]


def allocation_rows(calculation: Calculation) -> list[tuple[object, ...]]:
    return [
        (name, *row)
        for name, run in (("CDCM", calculation.for_cdcm), ("EDCM", calculation.for_edcm))
        for row in zip(run.levels, run.net_capex, run.opex, run.units_kwh, run.p_per_kwh, run.share, strict=True)
    ]


def pcdm_summary(run: Run) -> dict[str, object]:
    dataset, calculation = run.dataset, run.calculation
    return {
        "company": dataset.company,
        "area": area_named(dataset.company),
        "year": dataset.year,
        "data_version": dataset.data_version,
        "dcp_395": dataset.inputs.rules.smart_meter_costs,
        "cdcm_share_of_ehv_assets": float(cdcm_share_of_ehv(dataset.inputs)),
        "ldno_discounts": calculation.ldno_discount.tolist(),
        "discounts": [dict(zip(DISCOUNT_COLUMNS, row, strict=True)) for row in discount_rows(calculation)],
        **self_check_json(run.self_check),
        "self_check_tolerance": TOLERANCE,
        **provenance_json(run.provenance),
    }


def pcdm_files(run: Run, workings: bool) -> dict[str, bytes]:
    files = {
        "pcdm.xlsx": pcdm_workbook(run),
        "pcdm.csv": csv_bytes(DISCOUNT_COLUMNS, discount_rows(run.calculation)),
        "pcdm-summary.json": json_bytes(pcdm_summary(run)),
    }
    if workings:
        from outputs.pcdm.workings import workings_workbook  # Only when asked for, to keep start-up short.

        files["workings.xlsx"] = workings_workbook(run)
    return files


def print_pcdm(run: Run) -> None:
    calculation = run.calculation
    say(f"{run.dataset.company}, {run.dataset.year}. LDNO discounts.\n")
    lower = zip(LDNO_DISCOUNTS, calculation.ldno_discount, strict=True)
    print_table(("Boundary and user", "Discount"), [(name, f"{discount:.3%}") for name, discount in lower])
    say()
    upper = zip(BOUNDARIES, calculation.ehv_discount, strict=True)
    header = ("Boundary", *(user.replace(" demand or ", ", ").replace("generation", "gen.") for user in USERS))
    print_table(header, [(boundary, *(f"{discount:.3%}" for discount in row)) for boundary, row in upper])
    say()
