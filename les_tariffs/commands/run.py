from pathlib import Path
from typing import Annotated, Any

import typer

import les_tariffs
from cdcm_les.options import SURPLUS
from les_tariffs.commands import shared
from les_tariffs.commands.shared import file_flag, flag, with_flags

CHANGES = file_flag("A scenario file of one case, whose changes are made to the inputs before they are priced.")
PRICING_FLAGS = {
    "adders": flag(Path, "SCHEDULE", "Use the pass-through adders in Annex 7 of this year's schedule of charges."),
    "pcdm": file_flag("A PCDM workbook, for the LDNO tariffs at EHV boundaries. It may be the CDCM workbook itself."),
    "surplus": flag(
        str,
        "|".join(SURPLUS),
        "Leave a surplus that charges at zero cannot return, or lower all asset values until they can (DCP 450).",
        "keep",
    ),
    "asset_scale": flag(float, "0.83", "Multiply every gross asset cost by this factor, chosen under DCP 450."),
}


@with_flags(
    year=flag(str, "2023/24|all", "The charging year, or every year."),
    layout=shared.LAYOUT,
    **shared.LES_FLAGS,
    changes=CHANGES,
    **PRICING_FLAGS,
)
def run(
    workbook: shared.Workbook = None,
    workings: Annotated[bool, typer.Option("--workings", help="Also write the whole model as Excel formulas.")] = False,
    strict: shared.Strict = False,
    out: shared.Out = shared.RESULTS,
    **flags: Any,
) -> None:
    """Price a CDCM workbook and write Tables 146B.1-3."""
    from arp_inputs.tables.models.years import means_every_year

    shared.announce_example(workbook)
    every = means_every_year(year := flags.pop("year"))
    result = les_tariffs.run_years(workbook, **flags) if every else les_tariffs.run(workbook, year=year, **flags)
    shared.finish(result, result.write(out, workings=workings), strict)
