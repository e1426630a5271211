from pathlib import Path
from typing import Annotated, Any

import typer

import les_tariffs
from cdcm_les.options import SOLUTIONS
from les_tariffs.commands import shared
from les_tariffs.commands.run import PRICING_FLAGS
from les_tariffs.commands.shared import file_flag, flag, switch, with_flags

_SOLUTION = "Add DCP 328's tables for private networks, and mark the whole schedule as proposed. " + " ".join(
    f"{solution.description}." for solution in SOLUTIONS.values()
)
_STRICT = "Exit with status 1 if a workbook's own results differ from ours, or the models do not settle."


@with_flags(
    previous=flag(Path, "SCHEDULE", "Last year's schedule of charges, for time bands, IDs and other sheets."),
    pcdm=file_flag("A PCDM workbook, for the LDNO discounts. It may be the CDCM workbook itself."),
    edcm=file_flag("An EDCM workbook, for EHV sites. Without one, Annex 2 says that it was not calculated."),
    ldno_volumes=file_flag("A CSV or workbook of volumes on LDNO networks with an EHV boundary, by tariff."),
    adders=PRICING_FLAGS["adders"],
    one_pass=switch("--one-pass", "Price each model once, on its workbook's own values, and not until they agree."),
    year=shared.YEAR,
    layout=shared.LAYOUT,
    pcdm_layout=file_flag("Says which of the PCDM's cells hold inputs not found by label."),
    edcm_layout=file_flag("Says which of the EDCM's cells hold inputs not found by label."),
    sites=file_flag("A list of EHV sites, in place of the EDCM workbook's."),
    locations=file_flag("A list of locations, in place of the EDCM workbook's."),
    interconnector_revenue=flag(float, "GBP", "A year's revenue that the CDCM deducts along with the EDCM's.", 0.0),
    surplus=PRICING_FLAGS["surplus"],
    asset_scale=PRICING_FLAGS["asset_scale"],
    floor_residual=switch("--floor-residual", "Hold a negative EDCM residual at zero, and report the over-recovery."),
    pool_bands=flag(list[str], "2,3", "Give these EHV residual bands one charge. Repeatable."),
    **(shared.LES_FLAGS | {"solution": flag(str, "|".join(SOLUTIONS), _SOLUTION)}),
)
def publish(
    workbook: shared.Workbook = None,
    strict: Annotated[bool, typer.Option("--strict", help=_STRICT)] = False,
    out: shared.Out = shared.RESULTS,
    **flags: Any,
) -> None:
    """Run the PCDM, CDCM and EDCM together, and write the schedule of charges."""
    shared.announce_example(workbook)
    result = les_tariffs.publish(workbook, **flags)
    shared.finish(result, result.write(out), strict)
    if strict and not (flags["one_pass"] or result.settled):
        raise typer.Exit(1)
