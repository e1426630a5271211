from typing import Any

import typer

import les_tariffs
from les_tariffs.commands import shared
from les_tariffs.commands.shared import with_flags


@with_flags(year=shared.YEAR, layout=shared.LAYOUT)
def inspect(workbook: shared.AnyWorkbook = None, out: shared.Out = shared.RESULTS, **flags: Any) -> None:
    """Show what is read from a workbook, and write a layout file."""
    shared.announce_example(workbook)
    inspection = les_tariffs.inspect(workbook, **flags)
    inspection.show(inspection.write(out))
    if inspection.problems:
        raise typer.Exit(2)
