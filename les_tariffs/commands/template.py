from pathlib import Path
from typing import Annotated

import typer

import les_tariffs
from les_tariffs.commands import shared


def template(
    workbook: Annotated[Path | None, typer.Argument(help="Any model's workbook. Leave it out for the example.")] = None,
    year: shared.Year = None,
    layout: shared.Layout = None,
    out: shared.Out = shared.RESULTS,
) -> None:
    """Write an input workbook to edit, filled from any that can be read."""

    shared.announce_example(workbook)
    filled = les_tariffs.template(workbook, year=year, layout=layout)
    filled.show(filled.write(out))
