from pathlib import Path
from typing import Annotated

import typer

import les_tariffs
from les_tariffs.commands import shared


def inspect(
    workbook: Annotated[Path | None, typer.Argument(help="Any model's workbook. Leave it out for the example.")] = None,
    year: shared.Year = None,
    layout: shared.Layout = None,
    out: shared.Out = shared.RESULTS,
) -> None:
    """Show what is read from a workbook, and write a layout file."""

    shared.announce_example(workbook)
    inspection = les_tariffs.inspect(workbook, year=year, layout=layout)
    inspection.show(inspection.write(out))
    if inspection.problems:
        raise typer.Exit(2)
