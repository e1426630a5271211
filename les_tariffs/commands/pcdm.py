from pathlib import Path
from typing import Annotated, Any

import typer

import les_tariffs
from les_tariffs.commands import shared
from les_tariffs.commands.shared import with_flags


@with_flags(year=shared.YEAR, layout=shared.LAYOUT)
def pcdm(
    workbook: Annotated[Path | None, typer.Argument(help="A PCDM workbook. Leave it out for the example.")] = None,
    workings: Annotated[bool, typer.Option("--workings", help="Also write the whole model as Excel formulas.")] = False,
    strict: shared.Strict = False,
    out: shared.Out = shared.RESULTS,
    **flags: Any,
) -> None:
    """Calculate the discounts for licensed networks (LDNOs)."""
    shared.announce_example(workbook)
    result = les_tariffs.pcdm(workbook, **flags)
    shared.finish(result, result.write(out, workings=workings), strict)
