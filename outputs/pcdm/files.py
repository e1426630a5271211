"""The files that `pcdm` writes, and what it prints."""

from collections.abc import Iterator
from typing import NamedTuple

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


class Discount(NamedTuple):
    """A row of pcdm.csv, whose fields are its columns."""

    boundary: str
    user: str
    discount: float


class LevelShare(NamedTuple):
    """A row of the result's `allocation`, whose fields are its columns."""

    run: str
    level: str
    net_capex: float
    opex: float
    units_kwh: float
    p_per_kwh: float
    allocation: float


def discount_rows(calculation: Calculation) -> Iterator[Discount]:
    """The four discounts at the LV and HV boundaries, and then those at EHV (table 1181), row by row."""
    for name, discount in zip(LDNO_DISCOUNTS, calculation.ldno_discount.tolist(), strict=True):
        boundary, user = name.removeprefix("LDNO ").split(": ")
        yield Discount(boundary, user, discount)
    for boundary, discounts in zip(BOUNDARIES, calculation.ehv_discount.tolist(), strict=True):
        for user, discount in zip(USERS, discounts, strict=True):
            yield Discount(boundary, user, discount)


def allocation_rows(calculation: Calculation) -> Iterator[LevelShare]:
    for name, run in (("CDCM", calculation.for_cdcm), ("EDCM", calculation.for_edcm)):
        for position, level in enumerate(run.levels):
            yield LevelShare(
                run=name,
                level=level,
                net_capex=run.net_capex[position],
                opex=run.opex[position],
                units_kwh=run.units_kwh[position],
                p_per_kwh=run.p_per_kwh[position],
                allocation=run.share[position],
            )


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
        "discounts": [row._asdict() for row in discount_rows(calculation)],
        **self_check_json(run.self_check),
        "self_check_tolerance": TOLERANCE,
        **provenance_json(run.provenance),
    }


def pcdm_files(run: Run, workings: bool) -> dict[str, bytes]:
    files = {
        "pcdm.xlsx": pcdm_workbook(run),
        "pcdm.csv": csv_bytes(Discount._fields, discount_rows(run.calculation)),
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
